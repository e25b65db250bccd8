"""The list of rules in plain words, with their figures."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from AnyQt.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QSize,
    QSortFilterProxyModel,
    Qt,
)
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QResizeEvent
from AnyQt.QtWidgets import (
    QAbstractItemView,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from ...core.editing.cases import TRAINING
from ...core.editing.wording import BRIEF
from ...core.rules.coverage import CaseExplanation, Coverage
from ...core.rules.outputs import FIGURES, rule_text
from ...core.wording import amount, percent
from ..ink import colour
from ..painted import Caption, plain_tooltip
from .axis_painter import rule_colour
from .wording import decision_text

_TEXT_COLUMNS = 3
_MEANINGS = (
    "The cases that meet the rule's conditions.",
    "Those of them that it decides: as the first match, or as the strongest vote for the winner.",
    "The share of its class among the cases that it decides; if rules vote, that it matches.",
    "Its precision, over the share of its class among all cases.",
)


def figure_text(column: int, value: float) -> str:
    """A rule's figure as text. `column` counts through `FIGURES`, for training and then test."""
    if math.isnan(value):
        return "–"
    if column % 4 < 2:
        return amount(value)
    return percent(value, 0) if column % 4 == 2 else f"{value:.2f}"


class _RulesModel(QAbstractTableModel):
    """The Qt model of the listed rules: number, conditions, decision and figures."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.coverage: Coverage | None = None
        self.figures = np.zeros((0, 4))
        self.explanation: CaseExplanation | None = None
        self._texts: dict[int, str] = {}

    def show(
        self, coverage: Coverage | None, explanation: CaseExplanation | None, sources: Sequence[int]
    ) -> None:
        same = coverage is self.coverage and explanation == self.explanation
        if same and self.figures.shape[1] == 4 * len(sources):
            return
        figures = np.zeros((0, 4))
        if coverage is not None:
            figures = np.hstack([coverage.figures(source) for source in sources])
        reshaped = figures.shape != self.figures.shape
        if reshaped:
            self.beginResetModel()
        self.coverage, self.figures, self.explanation = coverage, figures, explanation
        self._texts = {}
        if reshaped:
            self.endResetModel()
        elif len(figures):
            last = self.index(len(figures) - 1, self.columnCount() - 1)
            self.dataChanged.emit(self.index(0, 0), last)

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.figures)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return _TEXT_COLUMNS + self.figures.shape[1]

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.DisplayRole
    ) -> Any:
        figure = section - _TEXT_COLUMNS
        if orientation != Qt.Horizontal:
            return None
        if role == Qt.DisplayRole:
            if figure < 0:
                return ("#", "If", "Then")[section]
            name, source = FIGURES[figure % 4], ("Training", "Test")[figure // 4]
            return name if self.figures.shape[1] == 4 else f"{source}\n{name.lower()}"
        return _MEANINGS[figure % 4] if role == Qt.ToolTipRole and figure >= 0 else None

    def _role_of(self, row: int) -> str:
        """What a rule is to the picked case."""
        if (explanation := self.explanation) is None:
            return ""
        if row == explanation.decider:
            return "decides"
        if row in explanation.matches:
            return "matches"
        return "nearest miss" if row == explanation.nearest else ""

    def text(self, row: int, column: int) -> str:
        assert self.coverage is not None
        if column == 0:
            return str(row + 1) if row < len(self.figures) - 1 else "else"
        if column == 1:
            if row not in self._texts:
                role, text = self._role_of(row), rule_text(self.coverage, row, BRIEF)
                self._texts[row] = f"[{role}]  {text}" if role else text
            return self._texts[row]
        if column == 2:
            return decision_text(self.coverage.rules.listed[row].decision)
        figure = column - _TEXT_COLUMNS
        return figure_text(figure, float(self.figures[row, figure]))

    def data(self, index: QModelIndex, role: int = Qt.DisplayRole) -> Any:
        row, column, coverage = index.row(), index.column(), self.coverage
        if coverage is None or not index.isValid():
            return None
        if role == Qt.DisplayRole:
            return self.text(row, column)
        if role == Qt.UserRole:
            if column >= _TEXT_COLUMNS:
                return float(np.nan_to_num(self.figures[row, column - _TEXT_COLUMNS], nan=-1))
            return self.text(row, column) if column else row
        if role == Qt.ToolTipRole and column in (1, 2):
            return plain_tooltip(f"If {rule_text(coverage, row)}\nthen {self.text(row, 2)}")
        if role == Qt.DecorationRole and column == 2:
            return colour(rule_colour(coverage, row))
        if role == Qt.TextAlignmentRole and column not in (1, 2):
            return int(Qt.AlignRight | Qt.AlignVCenter)
        return None


class _Filter(QSortFilterProxyModel):
    """Sorts the rules, and keeps those whose text contains all `words`."""

    words: list[str] = []

    def filterAcceptsRow(self, row: int, _parent: QModelIndex) -> bool:
        if not self.words:
            return True
        rules = self.sourceModel()
        text = f"{rules.text(row, 1)} then {rules.text(row, 2)}".casefold()
        return all(word in text for word in self.words)


class RuleTable(QWidget):
    """A sortable table of the rules, under a summary and a filter field."""

    #: The numbers of the rules that the user has selected.
    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.rules, self._filter, self._updating = _RulesModel(self), _Filter(self), False
        self._filter.setSourceModel(self.rules)
        self._filter.setSortRole(Qt.UserRole)
        # A rule that is being edited must not jump about in the list.
        self._filter.setDynamicSortFilter(False)
        self._selected: tuple[int, ...] = ()
        self.search = QLineEdit(
            placeholderText="Filter by words…",
            toolTip="Shows the rules that contain all these words, such as “age then yes”.",
            clearButtonEnabled=True,
            maximumWidth=200,
        )
        self.search.textChanged.connect(self._filter_changed)
        self.summary = Caption()
        self.view = view = QTableView(
            showGrid=False, wordWrap=False, sortingEnabled=True, alternatingRowColors=True
        )
        view.setModel(self._filter)
        view.sortByColumn(0, Qt.AscendingOrder)
        view.setSelectionBehavior(QTableView.SelectRows)
        view.setIconSize(QSize(10, 10))
        view.verticalHeader().hide()
        view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        view.horizontalHeader().setHighlightSections(False)
        view.horizontalHeader().setMinimumSectionSize(30)
        view.selectionModel().selectionChanged.connect(self._selection_changed)
        top, layout = QHBoxLayout(spacing=4), QVBoxLayout(self, spacing=2)
        layout.setContentsMargins(0, 0, 0, 0)
        top.addWidget(self.summary, 1)
        top.addWidget(self.search)
        layout.addLayout(top)
        layout.addWidget(view)

    def show_rules(
        self,
        coverage: Coverage | None,
        chosen: tuple[int, ...],
        explanation: CaseExplanation | None,
        summary: str,
        sources: Sequence[int] = (TRAINING,),
    ) -> None:
        self._updating, columns = True, self.rules.columnCount() if self.rules.coverage else 0
        earlier = self.rules.coverage
        # New inputs may yet shrink the list, which would hide a rule in its last row.
        is_new = earlier is None or coverage is None or earlier.cases is not coverage.cases
        hint = QAbstractItemView.PositionAtTop if is_new else QAbstractItemView.EnsureVisible
        self.rules.show(coverage, explanation, sources)
        self.summary.setText(summary)
        if coverage is not None and columns != self.rules.columnCount():
            self._fit_columns()
        moved, self._selected = chosen != self._selected, chosen
        self._show_selection()
        if moved and chosen:
            self.view.scrollTo(self._filter.mapFromSource(self.rules.index(chosen[-1], 0)), hint)
        self._updating = False

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if selected := self.view.selectionModel().selectedRows():
            self.view.scrollTo(selected[-1])

    def _fit_columns(self) -> None:
        header, measure = self.view.horizontalHeader(), self.fontMetrics().horizontalAdvance
        assert self.rules.coverage is not None
        longest = max(measure(each) for each in (*self.rules.coverage.cases.classes, "Then"))
        widths = [measure("0000") + 12, 0, min(longest + 34, 140), *[measure("Precision") + 14] * 8]
        for column in range(self.rules.columnCount()):
            header.resizeSection(column, widths[column])
        header.setSectionResizeMode(1, QHeaderView.Stretch)

    def _show_selection(self) -> None:
        selection, last = QItemSelection(), self.rules.columnCount() - 1
        for row in self._selected:
            selection.select(self.rules.index(row, 0), self.rules.index(row, last))
        mapped = self._filter.mapSelectionFromSource(selection)
        self.view.selectionModel().select(mapped, QItemSelectionModel.ClearAndSelect)

    def _filter_changed(self, text: str) -> None:
        self._updating, self._filter.words = True, text.casefold().split()
        self._filter.invalidate()
        self._show_selection()
        self._updating = False

    def _selection_changed(self) -> None:
        if not self._updating:
            rows = self.view.selectionModel().selectedRows()
            self._selected = tuple(sorted(self._filter.mapToSource(each).row() for each in rows))
            self.chosen.emit(self._selected)
