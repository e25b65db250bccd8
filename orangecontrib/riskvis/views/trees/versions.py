"""Named versions of a tree, compared in a table."""

from collections.abc import Sequence

from AnyQt.QtCore import QSignalBlocker, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..controls import button, set_available
from ..painted import plain_tooltip

#: The original and the present tree come before the versions.
_FIXED = 2


class VersionTable(QWidget):
    """Lists the versions of a tree, and asks to restore, delete or rename them."""

    restore_wanted = Signal(int)
    delete_wanted = Signal(int)
    renamed = Signal(int, str)

    def __init__(self) -> None:
        super().__init__()
        self.table = table = QTableWidget(showGrid=False, wordWrap=False)
        table.setSelectionBehavior(QTableWidget.SelectRows)
        table.setSelectionMode(QTableWidget.SingleSelection)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        table.horizontalHeader().setHighlightSections(False)
        table.horizontalHeader().setMinimumSectionSize(40)
        table.itemSelectionChanged.connect(self._enable)
        table.itemChanged.connect(lambda item: self.renamed.emit(item.row() - _FIXED, item.text()))
        restore = "Go on from this version. Undo brings the present tree back."
        self.restore = button("Restore", restore, lambda: self.restore_wanted.emit(self._chosen))
        delete = "Remove this version. Undo brings it back."
        self.delete = button("Delete", delete, lambda: self.delete_wanted.emit(self._chosen))
        self._unusable: set[int] = set()
        layout, buttons = QHBoxLayout(self, spacing=4), QVBoxLayout()
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(table)
        layout.addLayout(buttons)
        buttons.addWidget(self.restore)
        buttons.addWidget(self.delete)
        buttons.addStretch()

    @property
    def _chosen(self) -> int:
        rows = self.table.selectionModel().selectedRows()
        return rows[0].row() - _FIXED if rows else -1

    def show_rows(self, rows: Sequence[Sequence[str]]) -> None:
        """Show a header and then rows. A row of two cells is a name, and why it has no figures."""
        table, (header, *body) = self.table, rows
        self._unusable = {i - _FIXED for i, row in enumerate(body) if len(row) < len(header)}
        with QSignalBlocker(table):
            table.clearSpans()
            table.setColumnCount(len(header))
            table.setRowCount(len(body))
            table.setHorizontalHeaderLabels([each.replace(", ", ",\n") for each in header])
            table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeToContents)
            # A reason that spans the columns would otherwise widen the first of them.
            table.horizontalHeader().setSectionResizeMode(1, QHeaderView.Fixed)
            table.setColumnWidth(1, self.fontMetrics().horizontalAdvance(header[1]) + 16)
            table.horizontalHeader().setSectionResizeMode(0, QHeaderView.Stretch)
            for place, row in enumerate(body):
                for column in range(len(header)):
                    self._fill(place, column, row[column] if column < len(row) else "")
                if len(row) < len(header):
                    table.setSpan(place, 1, 1, len(header) - 1)
        lines = min(len(body), 5) * table.verticalHeader().defaultSectionSize()
        bars = table.horizontalHeader(), table.horizontalScrollBar()
        self.setFixedHeight(lines + sum(each.sizeHint().height() for each in bars) + 2)
        self._enable()

    def _fill(self, row: int, column: int, text: str) -> None:
        if (item := self.table.item(row, column)) is None:
            self.table.setItem(row, column, item := QTableWidgetItem())
        editable, usual = column == 0 and row >= _FIXED, Qt.ItemIsEnabled | Qt.ItemIsSelectable
        item.setText(text)
        item.setFlags(usual | Qt.ItemIsEditable if editable else usual)
        item.setToolTip(plain_tooltip(f"{text}\nDouble-click to rename." if editable else text))
        item.setTextAlignment(int((Qt.AlignHCenter if column else Qt.AlignLeft) | Qt.AlignVCenter))

    def name_last(self) -> None:
        """Let the user type a name for the newest version."""
        item = self.table.item(self.table.rowCount() - 1, 0)
        self.table.setCurrentItem(item)
        self.table.editItem(item)

    def _enable(self) -> None:
        why_not = "" if self._chosen >= 0 else "Choose one of your versions in the table."
        set_available(self.delete, why_not)
        unusable = "This version does not fit the data." if self._chosen in self._unusable else ""
        set_available(self.restore, why_not or unusable)
