"""The overview matrix: a miniature of each pair of attributes, with their names on the diagonal."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from AnyQt.QtCore import QPoint, QPointF, QRect, QRectF, QSize, Qt, QTimer
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QContextMenuEvent, QMouseEvent, QPainter
from Orange.data import Variable

from ...controllers.background import Background
from ...core.risk.cases import Cases
from ...core.risk.overview import Overview
from ..ink import colour, pen
from ..marks import Mark, draw_pixels, draw_segments
from ..painted import Painted, event_position, plain_tooltip
from ..text import CENTRE, Writer, wrap, write
from .case_view import CaseView
from .layers import boundary_colour, picture_colours

_MARGIN = 6
#: Up to this many selected cases are ringed in every miniature; more are dotted.
_RINGED = 12


class Matrix(CaseView, Painted):
    """Click a miniature to enlarge it. Drag a name along the diagonal to move it."""

    pair_chosen = Signal(str, str)
    pair_menu_requested = Signal(str, str, QPoint)
    name_moved = Signal(int, int)
    name_clicked = Signal(int, QPoint)

    def __init__(self) -> None:
        super().__init__()
        self.variables: Sequence[Variable] = ()
        self.overview: Overview | None = None
        self.background = Background(self)
        self._later = QTimer(self, singleShot=True, interval=0, timeout=self._request)
        self._requested: tuple | None = None
        self._enlarged: dict[int, tuple[str, str]] = {}
        self._selected: tuple | None = None
        self._pressed: tuple[int, int] | None = None
        self._destination: int | None = None
        self.setCursor(Qt.PointingHandCursor)

    def set_cases(self, cases: Cases | None, variables: Sequence[Variable] = ()) -> None:
        if cases is self.cases and list(variables) == list(self.variables):
            return
        self.background.cancel()
        self.cases, self.variables = cases, variables
        self.overview = self._requested = self._pressed = None
        self.refresh()
        if self.isVisible():
            self._request()

    def set_enlarged(self, pairs: dict[int, tuple[str, str]]) -> None:
        """The pairs in the large plots, by the plots' numbers."""
        self._enlarged = pairs
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(320, 320)

    def minimumSizeHint(self) -> QSize:
        return QSize(140, 140)

    def _pitch(self) -> int:
        return max(
            4, (min(self.width(), self.height()) - 2 * _MARGIN) // max(1, len(self.variables))
        )

    def _square(self) -> QRect:
        size = self._pitch() * len(self.variables)
        return QRect((self.width() - size) // 2 + 1, _MARGIN, size, size)

    def tile_rect(self, column: int, row: int) -> QRect:
        pitch, square = self._pitch(), self._square()
        side = Overview.side_for(pitch)
        return QRect(square.left() + column * pitch, square.top() + row * pitch, side, side)

    def _tile_at(self, position: QPointF) -> tuple[int, int] | None:
        offset = position.toPoint() - self._square().topLeft()
        column, row = offset.x() // self._pitch(), offset.y() // self._pitch()
        count = len(self.variables)
        return (
            (column, row)
            if count > 1 and 0 <= min(column, row) <= max(column, row) < count
            else None
        )

    def _wanted(self) -> tuple | None:
        if self.cases is None or len(self.variables) < 2:
            return None
        size = round(self._pitch() * self.devicePixelRatioF()) * len(self.variables)
        return size, picture_colours(self.cases, self.ink)

    @property
    def awaits_first_picture(self) -> bool:
        return self.background.busy and self.overview is None

    def _request(self, wait: bool = False) -> None:
        wanted = self._wanted()
        if (
            self.cases is None
            or wanted is None
            or (wanted == self._requested and not (wait and self.background.busy))
        ):
            return
        self._requested = wanted
        job = partial(Overview, self.cases, self.variables, *wanted)
        self.background.run(job, self._prepared, self._failed, at_once=wait)

    def _prepared(self, overview: Overview) -> None:
        self.overview = overview
        self.update()

    def _failed(self, error: Exception) -> None:
        raise error

    def refresh(self) -> None:
        super().refresh()
        self._later.start()

    def resizeEvent(self, event: object) -> None:
        self._later.start()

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
        if self.cases is not None and len(self.variables) < 2:
            write(
                painter, self.rect(), "The overview needs two attributes.", self.ink.muted, CENTRE
            )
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
            self._request(wait=True)
        super().draw(painter, exporting)
        if (overview := self.overview) is None:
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
        self, painter: QPainter, overview: Overview, scale: float, exporting: bool
    ) -> None:
        ink, selection = self.ink, self.highlights.selection
        if self._selected is None or self._selected[:2] != (overview, self.highlights):
            self._selected = overview, self.highlights, overview.overlay(selection, ink.text)
        if len(selection) > _RINGED:
            size = overview.size * scale
            draw_pixels(painter, self._selected[2], QRectF(0, 0, size, size))
        elif len(selection):
            x, y = overview.places(selection)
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
