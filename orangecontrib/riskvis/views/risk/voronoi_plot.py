"""Cases on two attributes, each in a cell that is filled by its decision."""

from collections.abc import Callable
from functools import partial

import numpy as np
from AnyQt.QtGui import QPainter

from ...core.frame import Frame
from ...core.progress import Progress
from ...core.risk.casemap import CaseMap
from ...core.risk.picture import VECTOR_LIMIT, CasePicture
from ...core.risk.voronoi_picture import RasterPicture, VectorPicture, VoronoiStyle, prepare
from ...core.wording import counted
from ..axes import Axis
from ..labels import draw_labels
from ..legend import Entry
from .case_plot import CasePlot
from .layers import Layers, picture_colours
from .legends import voronoi_legend
from .voronoi_layers import RasterLayers, VectorLayers

_LABEL_ATTEMPTS = 400


class VoronoiPlot(CasePlot):
    """A scatter plot whose Voronoi cells show the decisions."""

    def __init__(self) -> None:
        super().__init__(VoronoiStyle())
        self._label: Callable[[int], str] | None = None
        self._label_all = False

    def axes_of(self, source: CaseMap) -> tuple[Axis, Axis]:
        ranges = zip(source.variables, source.sites.ranges, source.margins, strict=True)
        x, y = (Axis.of(variable, span.low, span.size, margin) for variable, span, margin in ranges)
        return x, y

    def picture_job(self) -> Callable[[Progress], CasePicture]:
        colours, ratio = picture_colours(self.source.cases, self.ink), self.devicePixelRatioF()
        return partial(prepare, self.source, self.frame, self._style, colours, ratio)

    def layers_of(self, picture: VectorPicture | RasterPicture) -> Layers:
        if isinstance(picture, VectorPicture):
            return VectorLayers(picture, self.ink, self._style.edges)
        return RasterLayers(picture, self.ink)

    def set_labels(self, label: Callable[[int], str] | None, label_all: bool) -> None:
        self._label, self._label_all = label, label_all
        self.refresh()

    def legend(self) -> list[list[Entry]]:
        coinciding = self.source.sites.coinciding
        return [] if self.compact else voronoi_legend(self, self._style.shade, coinciding)

    def remarks(self) -> list[str]:
        casemap, style, remarks = self.source, self._style, []
        if casemap.unplaced:
            remarks.append(f"Not drawn: {counted(casemap.unplaced, 'case')} with a missing value.")
        if len(casemap) > VECTOR_LIMIT:
            remarks.append(
                f"With over {VECTOR_LIMIT:,} in view, cases are dots, and the line follows the "
                "local majority; zoom in for detail."
            )
        if style.jitter:
            remarks.append("Jittered marks may leave their cells.")
        elif style.spread and casemap.sites.coinciding:
            remarks.append("Coinciding cases are spread within their cell.")
        if self._label and self._label_all:
            remarks.append("Labels that would overlap are left out.")
        return remarks

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        super().draw_moving(painter, frame, exporting)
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
