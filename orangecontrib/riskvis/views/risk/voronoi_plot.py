"""Cases on two axes, each in a cell that is filled by its decision."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from AnyQt.QtCore import QLineF, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QPainter, QRegion

from ...core.frame import Frame
from ...core.progress import Progress
from ...core.risk.casemap import CaseMap
from ...core.risk.coordinates import RISK, Coordinate, is_model_axis
from ...core.risk.faithfulness import GOOD_ENOUGH, above_chance
from ...core.risk.picture import VECTOR_LIMIT, CasePicture
from ...core.risk.sites import AttributeRange
from ...core.risk.statistics import errors_sentence
from ...core.risk.voronoi_picture import RasterPicture, VectorPicture, VoronoiStyle, prepare
from ...core.wording import counted
from ..axes import Axis
from ..ink import pen
from ..labels import draw_labels
from ..legend import Entry
from .case_plot import CasePlot
from .layers import Layers, picture_colours
from .legends import Drawn, voronoi_legend
from .voronoi_layers import RasterLayers, VectorLayers

_LABEL_ATTEMPTS = 400
#: From so far on the way from chance to perfect, few cases lie on the wrong side of the line.
_CLEAR = 0.8


def _axis(coordinate: Coordinate, span: AttributeRange, margin: float) -> Axis:
    axis = Axis.of(coordinate.variable, span.low, span.size, margin)
    ticker = coordinate.scale.ticker(axis.ticker)
    return replace(axis, title=coordinate.title, short_title=coordinate.short_title, ticker=ticker)


class VoronoiPlot(CasePlot):
    """A scatter plot whose Voronoi cells show the decisions."""

    #: What `drawn` gives has changed.
    drawn_changed = Signal()

    def __init__(self) -> None:
        super().__init__(VoronoiStyle())
        self._label: Callable[[int], str] | None = None
        self._label_all = False
        self._drawn = Drawn()
        self.loader.ready = self._picture_ready

    def axes_of(self, source: CaseMap) -> tuple[Axis, Axis]:
        x, y = map(_axis, source.coordinates, source.sites.ranges, source.margins)
        return x, y

    def picture_job(self) -> Callable[[Progress], CasePicture]:
        colours, ratio = picture_colours(self.source.cases, self.ink), self.devicePixelRatioF()
        return partial(prepare, self.source, self.frame, self._style, colours, ratio)

    def layers_of(self, picture: VectorPicture | RasterPicture) -> Layers:
        if isinstance(picture, VectorPicture):
            return VectorLayers(picture, self.ink, self._style)
        return RasterLayers(picture, self.ink, self._style)

    def set_labels(self, label: Callable[[int], str] | None, label_all: bool) -> None:
        self._label, self._label_all = label, label_all
        self.refresh()

    def heading(self) -> str:
        if self.compact:
            return self._compact_heading()
        if not (errors := errors_sentence(self.source.cases, self.point.threshold)):
            return super().heading()
        return f"Preview. {errors}" if self.previewing else errors

    def _compact_heading(self) -> str:
        """The faithfulness and, as there are no notes, what the axes alone do not explain."""
        casemap = self.source
        parts = [self.faithfulness_text(brief=True)]
        if not (self._drawn.errors or self._style.only_errors):
            parts.append("False alarms unmarked" if self._drawn.misses else "Errors unmarked")
        if casemap.beyond:
            parts.append(f"{counted(casemap.beyond, 'case')} past the dotted line")
        if casemap.reason and any(map(is_model_axis, casemap.variables)):
            parts.append("No good pair of attributes was found")
        return ". ".join(filter(None, parts))

    def _has_risk_axis(self) -> bool:
        casemap = self.source
        return any(each is RISK for each in casemap.variables) and casemap.cases.target is not None

    def subheading(self) -> str:
        text = "" if self.compact else self.faithfulness_text()
        return "" if self.heading().endswith(text) else text

    def faithfulness_text(self, brief: bool = False) -> str:
        if not (text := super().faithfulness_text(brief)):
            return ""
        if brief and self._is_weak():
            return f"{text}: weak"
        if brief:
            return f"{text.split(' (')[0]}, by construction" if self._has_risk_axis() else text
        text = text.removeprefix("Preview. ")
        if self._is_weak():
            return f"A weak pair, whose line says little: only {text}"
        if self._has_risk_axis():
            return f"A risk axis separates the decisions by construction: {text.split(' (')[0]}"
        return (
            f"The line can be trusted: {text}"
            if self._gain() >= _CLEAR
            else f"A rough line: {text}"
        )

    def _gain(self) -> float:
        return above_chance(*self.source.faithfulness(self.point.threshold))

    def _is_weak(self) -> bool:
        return self._gain() < GOOD_ENOUGH

    def drawn(self) -> Drawn:
        """What the picture has now, of the things that come and go."""
        layers, threshold = self.loader.picture, self.point.threshold
        if layers is None:
            return Drawn()
        salient, every = layers.marked(threshold), isinstance(layers, VectorLayers)
        return Drawn(
            errors=every or len(salient.other_errors) > 0,
            misses=every or len(salient.misses) > 0,
            mixed=self.source.has_mixed_cells(threshold),
            selected=len(self.highlights.selection) > 0,
            critical=len(layers.picture.risk[layers.picture.critical(self.point)]) > 0,
        )

    def legend(self) -> list[list[Entry]]:
        if self.compact:
            return []
        return voronoi_legend(self, self._style, self.source.sites.coinciding, self._drawn)

    def _follow_drawn(self) -> None:
        if self.has_axes and (drawn := self.drawn()) != self._drawn:
            self._drawn = drawn
            self.drawn_changed.emit()
            self.refresh()

    def repaint_moving(self, part: QRegion | None = None) -> None:
        self._follow_drawn()
        super().repaint_moving(part)

    def _picture_ready(self) -> None:
        self._follow_drawn()
        self.update()

    def _marks_remark(self) -> str:
        """What is marked in a crowd, since marks take more than their share of the ink."""
        if self._drawn.errors:
            return "Errors and a rare class are drawn larger than the rest"
        kind = "False alarms" if self._drawn.misses and self.source.cases.other >= 0 else "Errors"
        return f"{kind} are too many to mark: they are dots on the other colour"

    def remarks(self) -> list[str]:
        casemap, style = self.source, self._style
        remarks = [casemap.reason] if casemap.reason and not self.in_figure else []
        if casemap.unplaced:
            remarks.append(f"Not drawn: {counted(casemap.unplaced, 'case')} with a missing value.")
        if casemap.beyond:
            outliers = counted(casemap.beyond, "case")
            remarks.append(f"Beyond the axes: {outliers}, drawn past the dotted line.")
        if style.only_errors:
            remarks.append("Cases that are decided rightly are hidden.")
        elif len(casemap) > VECTOR_LIMIT:
            hint = "" if self.in_figure else "; zoom in for detail"
            remarks.append(f"{self._marks_remark()}{hint}.")
        if style.jitter:
            remarks.append("Jittered marks may leave their cells.")
        elif style.spread and casemap.sites.coinciding:
            remarks.append("Coinciding cases are spread within their cell.")
        if self._label and self._label_all:
            remarks.append("Labels that would overlap are left out.")
        return remarks

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        super().draw_moving(painter, frame, exporting)
        self._draw_cuts(painter, frame)
        layers, label = self.loader.picture, self._label
        if layers is None or label is None or layers.picture.frame != frame:
            return
        picture = layers.picture
        groups = [layers.selected, np.r_[picture.critical(self.point)], layers.in_subset]
        if self._label_all and isinstance(layers, VectorLayers):
            groups.append(np.argsort(picture.shown))
        places = dict.fromkeys(p for group in groups for p in group[:_LABEL_ATTEMPTS].tolist())
        labels = ((picture.px[p], picture.py[p], label(picture.shown[p])) for p in places)
        draw_labels(painter, frame, labels, self.ink)

    def _draw_cuts(self, painter: QPainter, frame: Frame) -> None:
        """Draw where the scales end, and the strips of outliers begin."""
        if self.loader.picture is None or self.loader.picture.picture.frame != frame:
            return
        xs, ys = (each.cuts for each in self.source.coordinates)
        lines = [QLineF(x, 0, x, frame.height) for x in map(frame.px, xs) if 0 < x < frame.width]
        lines += [QLineF(0, y, frame.width, y) for y in map(frame.py, ys) if 0 < y < frame.height]
        dotted = pen(self.ink.muted)
        dotted.setStyle(Qt.DotLine)
        painter.setRenderHint(QPainter.Antialiasing, False)
        painter.setPen(dotted)
        for line in lines:
            painter.drawLine(line)
