"""The overview matrix: a miniature of each pair of attributes, with their names on the diagonal."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from AnyQt.QtCore import QPoint, QPointF, QRect, QRectF, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QContextMenuEvent, QMouseEvent, QPainter
from Orange.data import Variable

from ...controllers.background import Job
from ...core.risk.axis_scales import Scaling
from ...core.risk.cases import RankedCases
from ...core.risk.overview import OverviewImage
from ..ink import colour, pen
from ..marks import Mark, draw_pixels, draw_segments
from ..painted import Painted, event_position, plain_tooltip
from ..picture_loader import PictureLoader
from ..text import CENTRE, Writer, wrap, write
from .case_view import CaseView
from .layers import boundary_colour, picture_colours

_MARGIN = 6
#: Up to this many selected cases are ringed in every miniature; more are dotted.
_RINGED = 12


class OverviewMatrix(CaseView, Painted):
    """A scatter plot matrix of miniatures.

    Click a miniature to enlarge it. Drag a name along the diagonal to move it.
    """

    pair_chosen = Signal(str, str)
    pair_menu_requested = Signal(str, str, QPoint)
    name_moved = Signal(int, int)
    name_clicked = Signal(int, QPoint)

    def __init__(self) -> None:
        super().__init__()
        self.variables: Sequence[Variable] = ()
        self.loader = PictureLoader(self, self._wanted, self._picture_job, self._show_problem)
        self._problem = ""
        self._style: tuple[Scaling, bool] = "whole", False
        self._enlarged: dict[int, list[str]] = {}
        self._selected: tuple | None = None
        self._pressed: tuple[int, int] | None = None
        self._destination: int | None = None
        self.setCursor(Qt.PointingHandCursor)

    def set_cases(self, cases: RankedCases | None, variables: Sequence[Variable] = ()) -> None:
        if cases is self.cases and list(variables) == list(self.variables):
            return
        self.loader.reset()
        self.cases, self.variables, self._pressed = cases, variables, None
        too_few = cases is not None and len(variables) < 2
        self._show_problem("The overview needs two attributes." if too_few else "")
        if self.isVisible():
            self.loader.request()

    def set_style(self, scaling: Scaling, only_errors: bool) -> None:
        if (scaling, only_errors) != self._style:
            self._style = scaling, only_errors
            self.refresh()

    def _show_problem(self, text: str) -> None:
        self._problem = text
        self.refresh()

    def set_enlarged(self, pairs: dict[int, list[str]]) -> None:
        """Frame the pairs that are in the large plots, given by the plots' numbers."""
        self._enlarged = pairs
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(320, 320)

    def minimumSizeHint(self) -> QSize:
        return QSize(140, 140)

    def figure_size(self, room: QSize) -> QSize:
        return QSize(room.width(), max(room.height(), min(room.width(), 110 * len(self.variables))))

    def figure_state(self) -> dict[str, object]:
        return {"_enlarged": {}}

    def _pitch(self) -> int:
        return max(
            4, (min(self.width(), self.height()) - 2 * _MARGIN) // max(1, len(self.variables))
        )

    def _square(self) -> QRect:
        size = self._pitch() * len(self.variables)
        return QRect((self.width() - size) // 2 + 1, _MARGIN, size, size)

    def tile_rect(self, column: int, row: int) -> QRect:
        pitch, square = self._pitch(), self._square()
        side = OverviewImage.side_for(pitch)
        return QRect(square.left() + column * pitch, square.top() + row * pitch, side, side)

    def _tile_at(self, position: QPointF) -> tuple[int, int] | None:
        offset = position.toPoint() - self._square().topLeft()
        column, row = offset.x() // self._pitch(), offset.y() // self._pitch()
        count = len(self.variables)
        inside = count > 1 and 0 <= min(column, row) <= max(column, row) < count
        return (column, row) if inside else None

    def _wanted(self) -> tuple | None:
        if self.cases is None or len(self.variables) < 2:
            return None
        size = round(self._pitch() * self.devicePixelRatioF()) * len(self.variables)
        return size, picture_colours(self.cases, self.ink), *self._style

    def _picture_job(self) -> Job:
        assert self.cases is not None
        return partial(OverviewImage, self.cases, self.variables, *self._wanted() or ())

    def refresh(self) -> None:
        super().refresh()
        self.loader.request_later()

    def resizeEvent(self, event: object) -> None:
        self.loader.request_later()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.LeftButton:
            self._pressed = self._tile_at(event_position(event))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        tile = self._tile_at(event_position(event))
        if self._pressed is not None and self._pressed[0] == self._pressed[1] and tile is not None:
            start = self._pressed[0]
            self._destination = max(tile, key=lambda index: abs(index - start))
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, destination = self._pressed, self._destination
        self._pressed = self._destination = None
        self.update()
        if pressed is None:
            return
        if pressed[0] != pressed[1]:
            self.pair_chosen.emit(*(self.variables[index].name for index in pressed))
        elif destination not in (None, pressed[0]):
            self.name_moved.emit(pressed[0], destination)
        else:
            self.name_clicked.emit(
                pressed[0], self.mapToGlobal(self.tile_rect(*pressed).bottomLeft())
            )

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if (tile := self._tile_at(QPointF(event.pos()))) is not None and tile[0] != tile[1]:
            self.pair_menu_requested.emit(
                *(self.variables[i].name for i in tile), event.globalPos()
            )

    def tooltip_at(self, position: QPointF) -> str:
        if (tile := self._tile_at(position)) is None:
            return ""
        x, y = (self.variables[index].name for index in tile)
        if tile[0] == tile[1]:
            return plain_tooltip(f"{x}\nDrag to move it, or click to show another attribute here.")
        return plain_tooltip(
            f"Axis x: {x}\nAxis y: {y}\nClick to enlarge; right-click to choose where."
        )

    def draw_backdrop(self, painter: QPainter, exporting: bool) -> None:
        if self._problem:
            write(painter, self.rect(), self._problem, self.ink.muted, CENTRE)
            return
        for index, variable in enumerate(self.variables):
            tile = self.tile_rect(index, index)
            painter.fillRect(tile, colour(self.ink.grid))
            text = Writer(painter, self.font(), self.ink.text, 1 if tile.width() > 75 else 0.85)
            lines = wrap(
                variable.name, text.metrics, tile.width() - 2, max(1, tile.height() // text.height)
            )
            for place, line in enumerate(lines):
                middle = tile.center().y() + 1 + (place - (len(lines) - 1) / 2) * text.height
                text.at(tile.left() + 1, middle, tile.width() - 2, line, CENTRE)

    def draw(self, painter: QPainter, exporting: bool) -> None:
        if exporting:
            self.loader.request(wait=True)
        super().draw(painter, exporting)
        if (overview := self.loader.picture) is None or self._problem:
            return
        square, scale = self._square(), self._square().width() / overview.size
        painter.save()
        painter.translate(square.topLeft())
        draw_pixels(
            painter, overview.pixels(self.point), QRectF(0, 0, square.width(), square.height())
        )
        boundary = overview.boundary(self.point.threshold) * scale
        draw_segments(painter, boundary, boundary_colour(self.ink), False, exporting)
        self._draw_highlights(painter, overview, scale, exporting)
        painter.restore()
        self._draw_frames(painter)

    def _draw_highlights(
        self, painter: QPainter, overview: OverviewImage, scale: float, exporting: bool
    ) -> None:
        ink, selection = self.ink, self.highlights.selection
        if self._selected is None or self._selected[:2] != (overview, self.highlights):
            many = len(selection) > _RINGED
            drawn = overview.overlay(selection, ink.text) if many else overview.places(selection)
            self._selected = overview, self.highlights, drawn
        if len(selection) > _RINGED:
            size = overview.size * scale
            draw_pixels(painter, self._selected[2], QRectF(0, 0, size, size))
        elif len(selection):
            x, y = self._selected[2]
            Mark("circle", 5, None, ink.text, 1.3).draw(painter, x * scale, y * scale, exporting)
        if self.hovered >= 0 and not exporting:
            x, y = overview.places(np.array([self.hovered]))
            Mark("circle", 6, ink.text, ink.base).draw(painter, x * scale, y * scale, exporting)

    def _draw_frames(self, painter: QPainter) -> None:
        ink, names = self.ink, [variable.name for variable in self.variables]
        painter.setRenderHint(QPainter.Antialiasing, False)
        painter.setBrush(Qt.NoBrush)
        for number, pair in self._enlarged.items():
            if set(pair) <= set(names) and pair[0] != pair[1]:
                tile = self.tile_rect(*map(names.index, pair))
                painter.setPen(pen(ink.text))
                painter.drawRect(tile.adjusted(-1, -1, 0, 0))
                badge = QRect(tile.left(), tile.top(), 11, 13)
                painter.fillRect(badge, colour(ink.text))
                text = Writer(painter, self.font(), ink.base, 0.8, bold=True)
                text.at(badge.left(), badge.top() + 6, badge.width(), str(number), CENTRE)
        if self._destination is not None:
            painter.setPen(pen(ink.text, 2, Qt.DashLine))
            painter.drawRect(self.tile_rect(self._destination, self._destination))
