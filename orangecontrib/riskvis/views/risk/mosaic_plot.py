"""Cases in a grid of categories, each on its side of its cell's boundary."""

from collections.abc import Callable
from functools import partial

import numpy as np
from AnyQt.QtCore import QPointF, QRect, Qt
from AnyQt.QtGui import QMouseEvent, QRegion
from AnyQt.QtWidgets import QMenu

from ...core.progress import Progress
from ...core.risk.bands import Bands
from ...core.risk.cases import OperatingPoint
from ...core.risk.mosaic import Mosaic
from ...core.risk.mosaic_picture import BLOCKS, MosaicPicture
from ...core.risk.picture import VECTOR_LIMIT, CasePicture
from ...core.selection import NOTHING, Mode
from ...core.ticks import Tick
from ..axes import Axis, ticker_of
from ..legend import Entry
from ..navigation import selection_mode
from ..painted import event_position
from .case_plot import CasePlot
from .layers import Layers
from .legends import mosaic_legend
from .mosaic_layers import MosaicLayers
from .tooltips import cell_tooltip


def _ticks(bands: Bands, low: float, high: float, count: int) -> list[Tick]:
    """A name in the middle of what shows of each band, and numbers along the true values."""
    starts, ends = bands.edges[:-1].clip(low, high), bands.edges[1:].clip(low, high)
    named = [
        i
        for i in np.argsort(starts - ends, kind="stable")
        if bands.names[i] and ends[i] > starts[i]
    ]
    ticks = [(float(starts[i] + ends[i]) / 2, bands.names[i]) for i in named]
    if bands.span is not None:
        first, last = bands.value(starts[-1]), bands.value(ends[-1])
        if last - first > 1e-13 * abs(last):
            ticker = ticker_of(bands.variable)
            ticks += [(bands.position(value), text) for value, text in ticker(first, last, count)]
    return ticks


def _axis(bands: Bands) -> Axis:
    ticker = partial(_ticks, bands)
    return Axis(bands.variable.name, 0, 1, ticker, names=bands.span is None, grid=False)


class MosaicPlot(CasePlot):
    """A mosaic of decided cases. Its style is whether every cell is summarised in blocks."""

    def __init__(self) -> None:
        super().__init__(False)
        self._earlier = self.point

    def axes_of(self, source: Mosaic) -> tuple[Axis, Axis]:
        return _axis(source.x), _axis(source.y)

    def picture_job(self) -> Callable[[Progress], CasePicture]:
        arguments = self.source, self.frame, self._style, self.devicePixelRatioF()
        return lambda _progress: MosaicPicture(*arguments)

    def layers_of(self, picture: MosaicPicture) -> Layers:
        return MosaicLayers(picture, self.ink)

    def set_point(self, point: OperatingPoint, previewing: bool = False) -> None:
        """Show a point, and renew the legend if the critical cases went the other way.

        Their light hides the side's fill, so only the legend tells which way they went.
        """
        turned = point.lowered != self.point.lowered or (point.reference is None) != (
            self.point.reference is None
        )
        self._earlier = self.point
        super().set_point(point, previewing)
        if turned and not self.compact:
            self.refresh()

    def point_changed(self) -> None:
        """Repaint only the strips that the boundaries swept, since blending many dots is slow."""
        boxes, layers, earlier = None, self.loader.picture, self._earlier
        if (
            isinstance(layers, MosaicLayers)
            and self.covers_area()
            and earlier.reference == self.point.reference
            and earlier.pinned is self.point.pinned is None
        ):
            boxes = layers.picture.swept(earlier.threshold, self.point.threshold)
        region = None if boxes is None else QRegion()
        for left, top, right, bottom in [] if boxes is None else boxes.tolist():
            # Wide enough for the mark of a selected case, which may change its shape.
            region += QRect(left - 8, top - 8, right - left + 16, bottom - top + 16)
        self.repaint_moving(region)

    def may_have_blocks(self) -> bool:
        """Whether some cell may be summarised in blocks.

        It is judged on a quarter of the widget, since the legend must be known before the frame is.
        """
        return self._style or self.source.crowded(self.width() * self.height() / 4)

    def legend(self) -> list[list[Entry]]:
        return [] if self.compact else mosaic_legend(self, self.may_have_blocks())

    def remarks(self) -> list[str]:
        mosaic = self.source
        remarks = [
            f"In each cell, risk rises {'upwards' if mosaic.upwards else 'to the right'}."
            if mosaic.cases.target is not None
            else "In each cell, cases are ordered by decision and score.",
            "A cell's area is not its count.",
        ]
        if self.may_have_blocks() and not self._style:
            remarks.append(
                "Where cases would be too small, blocks stand for them; zoom in to see each."
            )
        if len(mosaic) > VECTOR_LIMIT and (mosaic.x.span or mosaic.y.span):
            remarks.append(f"With over {VECTOR_LIMIT:,} in view, cases are dots.")
        return remarks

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
        side = cuts.searchsorted(place, side="right")
        return cases, cases[cuts[side - 1] : cuts[side]]

    def select_at(self, position: QPointF, mode: Mode) -> None:
        picked = self.picture().block_at(position.x(), position.y(), self.point.threshold)
        if picked is None:
            near = self.cases_near(position)[:1]
            picked = near if len(near) else self._cell_and_side(position)[1]
        self.cases_picked.emit(picked, mode)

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
