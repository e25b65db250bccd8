"""The focal case's star, large and with its rays named: the key to all the small ones."""

import numpy as np
from AnyQt.QtCore import QLineF, QPointF, QSize
from AnyQt.QtGui import QPainter
from AnyQt.QtWidgets import QSizePolicy

from ...controllers.local.view_state import LocalViewState
from ..ink import mix, pen
from ..painted import Painted
from ..text import LEFT, RIGHT, Writer
from .glyphs import draw_stars, ray_directions, star_tips, verdict_colours
from .tooltips import local_tooltip

_SCALE = 0.85
#: With more rays than twice this, only the tooltip has room for all names.
_MOST_A_SIDE = 8


class FocusStar(Painted):
    """The focal case's star, with each ray's name and value."""

    def __init__(self) -> None:
        super().__init__()
        self.state: LocalViewState | None = None
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)

    def show_state(self, state: LocalViewState | None) -> None:
        before, self.state = self.sizeHint(), state
        if self.sizeHint() != before:
            self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        count = 0 if self.state is None else -(-len(self.state.space.shown) // 2)
        return QSize(200, min(max(count, 6), _MOST_A_SIDE) * (self.fontMetrics().height() - 1) + 8)

    def tooltip_at(self, position: QPointF) -> str:
        return "" if self.state is None else local_tooltip(self.state, self.state.focus.row)

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        if (state := self.state) is None:
            return
        row, columns = state.focus.row, state.space.shown
        centre = np.array([[self.width() / 2, self.height() / 2 + 2]])
        radius = min(self.height() / 2 - 10, self.width() / 10)
        ends = centre + radius * ray_directions(len(columns))
        half = max(-(-len(columns) // 2), 2)
        painter.setPen(pen(self.ink.grid))
        painter.drawLine(QLineF(8, 0.5, self.width() - 8, 0.5))
        for side, indices in ((1, range(half)), (-1, range(len(columns) - 1, half - 1, -1))):
            indices = indices[:: -(-len(indices) // _MOST_A_SIDE) or 1]
            for place, index in enumerate(indices):
                y = 4 + (place + 0.5) * (self.height() - 4) / len(indices)
                x, column = centre[0, 0] + side * (radius + 10), columns[index]
                painter.setRenderHint(QPainter.Antialiasing)
                painter.setPen(pen(mix(self.ink.faint, self.ink.base, 0.3), 0))
                painter.drawLine(QLineF(*centre[0], *ends[index]))
                painter.drawLine(QLineF(*ends[index], x - 2 * side, y))
                self._label(painter, x, y, side, column.short_name, column.text(column.values[row]))
        tips = star_tips(centre, state.space.normalised(np.array([row])), radius)
        ink = verdict_colours(self.ink, state.high_is_good)[state.ratings(row)]
        draw_stars(painter, centre, tips, ink, np.array([False]), exporting, True)

    def _label(
        self, painter: QPainter, x: float, y: float, side: int, name: str, value: str
    ) -> None:
        writer = Writer(painter, self.font(), self.ink.muted, _SCALE)
        room = (self.width() - x if side > 0 else x) - 4
        for_value = min(writer.width(value), max(room / 2, room - writer.width(name) - 4))
        for_name = min(writer.width(name), room - for_value - 4)
        left = x if side > 0 else x - for_name - 4 - for_value
        writer.at(left, y, for_name, name, LEFT)
        writer = Writer(painter, self.font(), self.ink.text, _SCALE)
        writer.at(left + for_name + 4, y, for_value, value, RIGHT)
