"""The one message on top of an editing window, with the buttons that answer it."""

from AnyQt.QtCore import QPointF
from AnyQt.QtGui import QPainter, QResizeEvent
from AnyQt.QtWidgets import QHBoxLayout, QPushButton, QSizePolicy

from .ink import pen
from .painted import Painted, plain_tooltip
from .text import Writer, wrap

_MARGIN = 12
#: In a window narrower than so many lines are high, the text gets a third line.
_WIDE = 60


class Headline(Painted):
    """Plain text beside some buttons. New words never change its height."""

    def __init__(self, *buttons: QPushButton) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)
        self._text = self._details = ""
        self._buttons, self._lines = buttons, 2
        layout = QHBoxLayout(self, spacing=4)
        layout.setContentsMargins(_MARGIN, 0, _MARGIN, 0)
        layout.addStretch()
        for each in buttons:
            layout.addWidget(each)
            each.hide()
        self._fit()

    def text(self) -> str:
        return self._text

    def show_text(self, text: str, details: str = "") -> None:
        """Show a message, with `details` in its tooltip. Words before a colon are bold."""
        self._text, self._details = text, details
        self.setAccessibleName(text)
        self.update()

    def _fit(self) -> None:
        line = self.fontMetrics().height()
        self._lines = 2 if self.width() >= _WIDE * line else 3
        self.setFixedHeight(self._lines * line + 8)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def tooltip_at(self, position: QPointF) -> str:
        return plain_tooltip(f"{self._text}\n\n{self._details}".strip())

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        painter.setPen(pen(self.ink.grid))
        painter.drawLine(_MARGIN, self.height() - 1, self.width() - _MARGIN, self.height() - 1)
        edges = [each.x() for each in self._buttons if each.isVisibleTo(self)]
        width, metrics = min(edges, default=self.width()) - 2 * _MARGIN, self.fontMetrics()
        lead, colon, _ = self._text[:40].partition(":")
        lead = (lead + colon) * bool(colon)
        lines = wrap(self._text, metrics, width - metrics.horizontalAdvance(lead) // 5, self._lines)
        for index, line in enumerate(lines):
            left, middle = (
                _MARGIN,
                (self.height() + (2 * index + 1 - len(lines)) * metrics.height()) / 2,
            )
            if not index and lead and line.startswith(lead):
                left += Writer(painter, self.font(), self.ink.text, bold=True).at(
                    left, middle, width, lead
                )
                line = line.removeprefix(lead)
            Writer(painter, self.font(), self.ink.text).at(
                left, middle, width + _MARGIN - left, line
            )
