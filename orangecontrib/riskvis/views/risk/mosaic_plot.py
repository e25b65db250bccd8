"""Cases in a grid of categories, each on its side of its cell's boundary."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from AnyQt.QtCore import QPointF, QRect, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QKeyEvent, QMouseEvent, QPainter, QRegion
from AnyQt.QtWidgets import QMenu

from ...controllers.risk.link_controller import Highlights
from ...core.frame import Frame
from ...core.progress import Progress
from ...core.risk.cases import OperatingPoint
from ...core.risk.mosaic import Mosaic
from ...core.risk.mosaic_picture import BLOCKS, MosaicPicture
from ...core.risk.mosaic_wording import headlines
from ...core.risk.picture import VECTOR_LIMIT
from ...core.selection import NOTHING, Mode
from ..axes import Axis
from ..ink import colour
from ..legend import Entry
from ..navigation import selection_mode
from ..painted import event_position, plain_tooltip
from ..text import CENTRE, SMALL, Writer
from .case_plot import CasePlot
from .layers import Layers
from .legends import mosaic_legend
from .mosaic_axes import band_axis
from .mosaic_layers import MosaicLayers, PreparedMosaic, prepare_mosaic
from .tooltips import cell_tooltip

#: About what the axes and the words around a mosaic take, in lines across and down.
_AROUND, _AROUND_COMPACT = (7, 10), (7, 5)


@dataclass
class _Move:
    """A category's name that is dragged along axis 0 or 1, from one place to another."""

    axis: int
    start: int
    end: int


class MosaicPlot(CasePlot):
    """A mosaic of decided cases. Its style is whether every cell is summarised in blocks."""

    #: An attribute's name, and its categories in the order that the user has dragged them into.
    reordered = Signal(str, list)
    #: After a zoom, other cells may be blocks.
    summary_changed = Signal()

    def __init__(self, can_reorder: bool = False) -> None:
        super().__init__(False)
        self._earlier, self._can_reorder = self.point, can_reorder
        self._move: _Move | None = None
        self._said: tuple[tuple, tuple[str, ...]] = (), ()

    def axes_of(self, source: Mosaic) -> tuple[Axis, Axis]:
        return (
            band_axis(source.x, lambda: source.columns_in(self._lowest_row())),
            band_axis(source.y, lambda: source.rows),
        )

    def _lowest_row(self) -> int:
        """The row in view whose cells the horizontal axis names."""
        return self.source.row_at(self.viewed().bottom)

    def summarised(self) -> np.ndarray:
        """Which cells are blocks.

        It is judged on about the frame's size, since the legend must be known before the frame is.
        """
        line, around = self.fontMetrics().height(), _AROUND_COMPACT if self.compact else _AROUND
        width, height = self.width() - around[0] * line, self.height() - around[1] * line
        frame = replace(self.viewed(), width=max(20, width), height=max(20, height))
        return self.source.crowded(frame) | self._style

    def kinds_drawn(self) -> tuple[bool, bool]:
        """Whether some cells show cases, and whether some show blocks."""
        summarised = self.summarised()[self.source.sizes > 0]
        return not summarised.all(), bool(summarised.any())

    def zoom_to(self, frame: Frame | None) -> None:
        super().zoom_to(frame)
        self.summary_changed.emit()

    def set_highlights(self, highlights: Highlights) -> None:
        super().set_highlights(highlights)
        if not self.compact:
            self.refresh()  # for the legend

    def picture_job(self) -> Callable[[Progress], PreparedMosaic]:
        arguments = self.source, self.frame, self.summarised(), self.devicePixelRatioF()
        ink = self.ink
        return lambda _progress: prepare_mosaic(MosaicPicture(*arguments), ink)

    def layers_of(self, prepared: PreparedMosaic) -> Layers:
        return MosaicLayers(prepared, self.ink, self.font())

    def set_point(self, point: OperatingPoint, previewing: bool = False) -> None:
        """Show a point, and renew the legend if the critical cases went the other way.

        Their light hides the side's fill, so only the legend tells which way they went.
        """
        turned = len({(p.lowered, p.reference is None, p.pinned) for p in (point, self.point)}) > 1
        self._earlier = self.point
        super().set_point(point, previewing)
        if turned and not self.compact:
            self.refresh()

    def point_changed(self) -> None:
        """Repaint only the strips that the boundaries swept, since blending many dots is slow."""
        boxes, layers, earlier = None, self.loader.picture, self._earlier
        if (
            isinstance(layers, MosaicLayers)
            and layers.picture.frame == self.frame
            and earlier.reference == self.point.reference
            and earlier.pinned is self.point.pinned is None
        ):
            boxes = layers.picture.swept(earlier.threshold, self.point.threshold)
        region = None if boxes is None else QRegion()
        for left, top, right, bottom in [] if boxes is None else boxes.tolist():
            # Wide enough for the mark of a selected case, which may change its shape.
            region += QRect(left - 8, top - 8, right - left + 16, bottom - top + 16)
        self.repaint_moving(region)

    def _headlines(self) -> tuple[str, ...]:
        """Kept for the present threshold, since a step of a drag asks several times."""
        if self._said[0] != (key := (self.source, self.point.threshold)):
            self._said = key, headlines(*key)
        return self._said[1]

    def heading(self) -> str:
        return "Preview. " * self.previewing + self._headlines()[0]

    def subheading(self) -> str:
        return "" if self.compact else "".join(self._headlines()[1:])

    def figure_headings(self) -> tuple[str, ...]:
        return self._headlines()

    def heading_tooltip(self) -> str:
        said = *self._headlines(), self.faithfulness_text()
        return " ".join([*(f"{text}." for text in said if text), *self.remarks()])

    def legend(self) -> list[list[Entry]]:
        return [] if self.compact else mosaic_legend(self, self.source, *self.kinds_drawn())

    def remarks(self) -> list[str]:
        mosaic, (cases, blocks) = self.source, self.kinds_drawn()
        remarks = []
        if cases and mosaic.cases.target is not None:
            remarks.append(
                f"In each cell, risk rises {'up' if mosaic.upwards else 'to the right'}."
            )
        if not (mosaic.proportional or mosaic.valued.any()):
            remarks.append("A cell's area is not its count.")
        elif blocks:
            remarks.append("Thin bars are widened, and grey with under 5 cases.")
        if blocks and not (self._style or self.in_figure):
            remarks.append("Zoom in to see each case.")
        if cases and len(mosaic) > VECTOR_LIMIT and mosaic.valued.any():
            remarks.append(f"With over {VECTOR_LIMIT:,} in view, all but rare cases are dots.")
        return remarks

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        """Name the cells under each upper row, where they do not line up with the axis."""
        mosaic = self.source
        if not mosaic.proportional:
            return
        text = Writer(painter, self.font(), self.ink.muted, SMALL)
        for row in range(self._lowest_row() + 1, len(mosaic.y)):
            top, bottom = frame.py(mosaic.rows[row, 0]), frame.py(mosaic.rows[row - 1, 1])
            if top < 0 or bottom - top < text.height - 5:
                continue
            ends = frame.px(mosaic.columns_in(row)).clip(0, frame.width).tolist()
            for name, (left, right) in zip(mosaic.x.names, ends, strict=True):
                if right - left >= min(text.width(name), 45):
                    text.name_at(
                        left, top + text.height / 2 - 3, right - left, name, CENTRE, mosaic.x.names
                    )

    def cases_near(self, position: QPointF) -> np.ndarray:
        """The cases whose mark covers a place. The space between marks is left for their side."""
        picture = self.picture()
        x, y = position.x(), position.y()
        places = picture.near(x, y, 6)
        reach = np.maximum(picture.sizes[places] / 2 + 0.5, 1.5)
        hit = np.hypot(picture.px[places] - x, picture.py[places] - y) <= reach
        return picture.shown[places[hit & (picture.kind_of[places] != BLOCKS)]]

    def _cell_and_side(self, position: QPointF) -> tuple[np.ndarray, np.ndarray]:
        if (found := self.picture().place_at(position.x(), position.y())) is None:
            return NOTHING, NOTHING
        cell, place = found
        cases, cuts = self.source.cell_cases(cell), self.source.cuts(self.point.threshold)[cell]
        block = self.picture().blocks.cases_at(position.x(), position.y(), self.point.threshold)
        if block is not None:
            place = np.flatnonzero(cases == block[0])[0]
        side = cuts.searchsorted(place, side="right")
        return cases, cases[cuts[side - 1] : cuts[side]]

    def select_at(self, position: QPointF, mode: Mode) -> None:
        picked = self.picture().blocks.cases_at(position.x(), position.y(), self.point.threshold)
        if picked is None:
            near = self.cases_near(position)[:1]
            picked = near if len(near) else self._cell_and_side(position)[1]
        self.cases_picked.emit(picked, mode)

    def _band_at(self, axis: int, position: QPointF) -> int:
        """The band that lies level with a place in the widget, or the nearest one."""
        mosaic, at = self.source, self.in_frame(position)
        if axis:
            return mosaic.row_at(self.frame.y_at(at.y()))
        x = min(max(self.frame.x_at(at.x()), 0), 1 - 1e-9)
        return int(mosaic.columns_in(self._lowest_row())[:, 1].searchsorted(x, "right"))

    def _movable_at(self, position: QPointF) -> _Move | None:
        """The category whose name is at a place, as a move that has yet to go anywhere."""
        if not (self._can_reorder and self.has_axes) or self.is_in_area(position):
            return None
        axis = int(position.x() < self.area.left() and position.y() <= self.area.bottom())
        bands, name = (self.source.x, self.source.y)[axis], self.label_at(position)
        if name not in bands.movable:
            return None
        return _Move(axis, *[bands.movable.index(name)] * 2)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.LeftButton:
            self._move = self._movable_at(event_position(event))
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (move := self._move) is not None:
            last = len((self.source.x, self.source.y)[move.axis].movable) - 1
            move.end = min(self._band_at(move.axis, event_position(event)), last)
            self.repaint_moving()
        super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        move, self._move = self._move, None
        if move is not None and move.start != move.end:
            bands = (self.source.x, self.source.y)[move.axis]
            names = list(bands.movable)
            names.insert(move.end, names.pop(move.start))
            self.repaint_moving()
            self.reordered.emit(bands.variable.name, names)
        super().mouseReleaseEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key_Escape and self._move is not None:
            self.abandon_gesture()
        else:
            super().keyPressEvent(event)

    def abandon_gesture(self) -> None:
        self._move = None
        super().abandon_gesture()

    def set_source(self, source: Mosaic, keep_zoom: bool = True) -> None:
        self._move = None
        super().set_source(source, keep_zoom)

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        super().draw_moving(painter, frame, exporting)
        if (move := self._move) is not None and move.start != move.end:
            # A line where the dragged category will go.
            ends = self.source.rows if move.axis else self.source.columns_in(self._lowest_row())
            edge, ink = ends[move.end, int(move.end > move.start)], colour(self.ink.text)
            if move.axis:
                painter.fillRect(0, round(frame.py(edge)) - 2, frame.width, 4, ink)
            else:
                painter.fillRect(round(frame.px(edge)) - 2, 0, 4, frame.height, ink)

    def tooltip_at(self, position: QPointF) -> str:
        if self._movable_at(position) is None:
            return super().tooltip_at(position)
        return plain_tooltip(f"{self.label_at(position)}\nDrag to change the order.")

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        position = event_position(event)
        if self.is_in_area(position) and self.tool == "select" and event.button() == Qt.LeftButton:
            cell = self._cell_and_side(self.in_frame(position))[0]
            self.cases_picked.emit(cell, selection_mode(event.modifiers()))
        else:
            super().mouseDoubleClickEvent(event)

    def extend_menu(self, menu: QMenu, position: QPointF) -> None:
        cell, side = self._cell_and_side(position)
        for text, cases in (
            ("Select This Side of the Cell", side),
            ("Select the Whole Cell", cell),
        ):
            if len(cases):
                menu.addAction(text, partial(self.cases_picked.emit, cases, "replace"))

    def describe(self, position: QPointF) -> str:
        cell = self.source.cell_at(self.frame.x_at(position.x()), self.frame.y_at(position.y()))
        if cell is None:
            return ""
        mosaic = self.source
        name, members = mosaic.cell_name(cell), mosaic.cell_cases(cell)
        counts = cell_tooltip(mosaic.cases, name, members, self.point.threshold)
        hint = "<i>Click for a case, side or block; double-click for the cell.</i>"
        parts = super().describe(position), counts, hint if len(members) else ""
        return "<hr>".join(filter(None, parts))
