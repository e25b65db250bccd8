"""The log of edits as a list, with a field for the reason."""

from AnyQt.QtCore import QSize, Qt
from AnyQt.QtWidgets import QLineEdit, QListWidget, QSizePolicy, QVBoxLayout, QWidget

from ..core.editing.log import Log, LogEntry
from .controls import set_available


def _text(number: int, entry: LogEntry) -> str:
    lines = (
        f"{number}. {entry.edit}",
        f"→ {entry.effect}",
        entry.reason and f"Reason: {entry.reason}",
    )
    return "\n".join(filter(None, lines))


class EditLog(QWidget):
    """Lists the edits with their effects. What the user types becomes the chosen one's reason."""

    def __init__(self) -> None:
        super().__init__()
        self._log: Log = ()
        self.entries = view = QListWidget(wordWrap=True, alternatingRowColors=True, spacing=3)
        view.setHorizontalScrollBarPolicy(Qt.ScrollBarAlwaysOff)
        view.setVerticalScrollMode(QListWidget.ScrollPerPixel)
        view.setTextElideMode(Qt.ElideNone)
        view.setResizeMode(QListWidget.Adjust)
        view.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Ignored)
        view.setMinimumSize(QSize(0, 6 * self.fontMetrics().height()))
        self.reason = QLineEdit(placeholderText="Your reason (optional)")
        self.reason.setToolTip(
            "Why you made the chosen edit. It is saved, and goes into the report."
        )
        layout = QVBoxLayout(self, spacing=4)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(view, 1)
        layout.addWidget(self.reason)
        view.currentRowChanged.connect(self._show_reason)
        self.reason.textEdited.connect(self._typed)
        self.show_log(())

    def show_log(self, log: Log) -> None:
        texts = [_text(number, entry) for number, entry in enumerate(log, 1)]
        shown = [self.entries.item(row).text() for row in range(self.entries.count())]
        if log == self._log and texts == shown and log:
            return
        self._log = log
        self.entries.clear()
        self.entries.addItems(texts or ["No edits yet."])
        if log:
            self.entries.setCurrentRow(len(log) - 1)
        else:
            self.entries.item(0).setFlags(Qt.NoItemFlags)
        self._show_reason()

    def _chosen(self) -> LogEntry | None:
        row = self.entries.currentRow()
        return self._log[row] if 0 <= row < len(self._log) else None

    def _show_reason(self) -> None:
        entry = self._chosen()
        self.reason.setText(entry.reason if entry else "")
        set_available(self.reason, "" if entry else "Make an edit first.")

    def _typed(self, text: str) -> None:
        if entry := self._chosen():
            entry.reason = text.strip()
            self.entries.currentItem().setText(_text(self.entries.currentRow() + 1, entry))
