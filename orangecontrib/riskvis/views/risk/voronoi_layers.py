"""Painting a prepared Voronoi picture at a threshold, as vectors or as pixels."""

from dataclasses import dataclass

import numpy as np
from AnyQt.QtCore import QRectF, Qt
from AnyQt.QtGui import QBrush, QImage, QPainter, QPolygonF

from ...core.risk.cases import Point
from ...core.risk.picture import Colours, Options, Picture, RasterPicture, VectorPicture
from ...core.selection import NOTHING, includes
from ..ink import Ink, colour, mix
from ..marks import Mark, as_image, draw_pixels, draw_segments, polygon, translucent
from .case_marks import CaseMarks

#: Over a raster, up to this many highlighted cases get a mark of their own; more become dots.
MARKED_LIMIT = 200
STRIPE_TINT = 0.8


@dataclass(frozen=True, eq=False)
class Highlights:
    """Sorted cases. With a subset, the cases outside it recede."""

    selection: np.ndarray
    subset: np.ndarray | None


class Layers:
    """Cells, boundary and cases, in the pixels of the picture's own frame."""

    def __init__(self, picture: Picture, options: Options, colours: Colours, ink: Ink) -> None:
        self.picture, self._options, self._colours, self._ink = picture, options, colours, ink
        self._cases = picture.casemap.cases
        self._rect = QRectF(0, 0, picture.frame.width, picture.frame.height)
        room = np.sqrt(picture.frame.width * picture.frame.height / max(1, len(picture.shown)))
        size = float(np.clip(round(0.3 * room * 2) / 2, 4.5, 9))
        self._marks = CaseMarks(ink, colours.classes, size)
        self._highlights: Highlights | None = None
        #: Places in `picture.shown`.
        self.selected = self.in_subset = np.empty(0, np.intp)

    def draw(
        self, painter: QPainter, point: Point, highlights: Highlights, exporting: bool
    ) -> None:
        if highlights is not self._highlights:
            self._highlights = highlights
            self._take(highlights)
        self._draw(painter, point, exporting)

    def _take(self, highlights: Highlights) -> None:
        shown = self.picture.shown
        self.selected = np.flatnonzero(includes(highlights.selection, shown))
        self._has_subset = highlights.subset is not None
        subset = NOTHING if highlights.subset is None else highlights.subset
        self.in_subset = np.flatnonzero(includes(subset, shown))

    def _draw(self, painter: QPainter, point: Point, exporting: bool) -> None:
        raise NotImplementedError

    def _draw_cases(
        self,
        painter: QPainter,
        places: np.ndarray,
        point: Point,
        exporting: bool,
        hollow: bool = False,
    ) -> None:
        picture = self.picture
        pixels = picture.px[places], picture.py[places]
        which = picture.shown[places]
        self._marks.draw(painter, self._cases, which, pixels, point.threshold, exporting, hollow)

    def _draw_rings(
        self, painter: QPainter, mark: Mark, places: np.ndarray, exporting: bool
    ) -> None:
        mark.draw(painter, self.picture.px[places], self.picture.py[places], exporting)

    def _draw_boundary(self, painter: QPainter, segments: np.ndarray, exporting: bool) -> None:
        draw_segments(painter, segments, boundary_colour(self._ink), True, exporting)


def boundary_colour(ink: Ink) -> tuple[int, int, int]:
    return mix(ink.text, ink.base, 0.15)


class VectorLayers(Layers):
    picture: VectorPicture

    def __init__(
        self, picture: VectorPicture, options: Options, colours: Colours, ink: Ink
    ) -> None:
        super().__init__(picture, options, colours, ink)
        self._polygons = [polygon(corners) for corners in picture.cells.polygons()]
        self._veils: dict[float, QImage] = {}

    def _veil(self, ratio: float) -> QImage:
        """The background's colour, opaque far from any case. Enlarged once, as that is slow."""
        if ratio not in self._veils:
            pixels = translucent(
                np.array(self._ink.base)[:, None, None], 1 - self.picture.certainty
            )
            size = (self._rect.size() * ratio).toSize()
            self._veils[ratio] = (
                as_image(pixels).scaled(size, transformMode=Qt.SmoothTransformation).copy()
            )
        return self._veils[ratio]

    def _draw(self, painter: QPainter, point: Point, exporting: bool) -> None:
        picture = self.picture
        decisions, strength, minority = picture.fills(point.threshold)
        self._draw_cells(painter, decisions, strength, minority, exporting)
        if self._options.edges:
            draw_segments(painter, picture.cells.ridges, self._colours.edge, False, exporting)
        self._draw_boundary(painter, picture.cells.boundary(decisions), exporting)
        painter.drawImage(self._rect, self._veil(painter.device().devicePixelRatioF()))

        places = np.arange(len(picture.shown))
        critical = places[point.critical_run(picture.risk)]
        filled = np.zeros(len(places), bool) if self._has_subset else np.ones(len(places), bool)
        filled[self.in_subset] = True
        raised = np.zeros(len(places), bool)
        raised[critical] = raised[self.selected] = True
        for layer in (~raised, raised):
            if layer is raised:
                self._draw_rings(painter, self._marks.critical, critical, exporting)
            self._draw_cases(painter, places[layer & ~filled], point, exporting, hollow=True)
            self._draw_cases(painter, places[layer & filled], point, exporting)
        self._draw_rings(painter, self._marks.selected, self.selected, exporting)

    def _draw_cells(
        self,
        painter: QPainter,
        decisions: np.ndarray,
        strength: np.ndarray,
        minority: np.ndarray,
        exporting: bool,
    ) -> None:
        base, classes, polygons = self._ink.base, self._colours.classes, self._polygons
        if exporting:
            # Not every writer clips.
            bounds = QPolygonF(self._rect)
            polygons = [
                cell if self._rect.contains(cell.boundingRect()) else cell.intersected(bounds)
                for cell in polygons
            ]
        # Antialiased neighbours would leave a seam between them.
        painter.setRenderHint(QPainter.Antialiasing, False)
        painter.setPen(Qt.NoPen)
        shades = decisions * 101 + np.rint(strength * 100).astype(np.intp)
        for shade in np.unique(shades).tolist():
            fill = colour(mix(base, classes[shade // 101], shade % 101 / 100))
            painter.setBrush(fill)
            if exporting:
                painter.setPen(fill)
            for cell in np.flatnonzero(shades == shade).tolist():
                painter.drawConvexPolygon(polygons[cell])
        painter.setPen(Qt.NoPen)
        for cell in np.flatnonzero(minority >= 0).tolist():
            stripes = colour(mix(base, classes[minority[cell]], STRIPE_TINT))
            painter.setBrush(QBrush(stripes, Qt.BDiagPattern))
            painter.drawConvexPolygon(polygons[cell])


class RasterLayers(Layers):
    picture: RasterPicture

    def _take(self, highlights: Highlights) -> None:
        """Prepare one overlay for the subset and the selection, if they are too many for marks."""
        super()._take(highlights)
        self._overlay = None
        if not self._has_subset and len(self.selected) <= MARKED_LIMIT:
            return
        (subset, colours), (selected, _) = (
            self.picture.dots(places if len(places) > MARKED_LIMIT else slice(0), self._colours)
            for places in (self.in_subset, self.selected)
        )
        base, text = (np.array(rgb)[:, None, None] for rgb in (self._ink.base, self._ink.text))
        colours = np.where(selected > 0, text, np.where(subset > 0, colours, base))
        opacity = np.where(subset > 0, 1.0, 0.5 * self._has_subset)
        self._overlay = translucent(colours, np.where(selected > 0, 0.6, opacity))

    def _draw(self, painter: QPainter, point: Point, exporting: bool) -> None:
        picture = self.picture
        run = point.critical_run(picture.risk)
        few_critical = run.stop - run.start <= MARKED_LIMIT
        pixels = picture.pixels(point.threshold, slice(0, 0) if few_critical else run)
        draw_pixels(painter, pixels, self._rect, opaque=True)
        if self._overlay is not None:
            draw_pixels(painter, self._overlay, self._rect)
        self._draw_boundary(painter, picture.boundary(point.threshold), exporting)

        if self._has_subset and len(self.in_subset) <= MARKED_LIMIT:
            self._draw_cases(painter, self.in_subset, point, exporting)
        if few_critical:
            critical = np.arange(run.start, run.stop)
            self._draw_rings(painter, self._marks.critical, critical, exporting)
            self._draw_cases(painter, critical, point, exporting)
        if len(self.selected) <= MARKED_LIMIT:
            self._draw_cases(painter, self.selected, point, exporting)
            self._draw_rings(painter, self._marks.selected, self.selected, exporting)


def layers_for(picture: Picture, options: Options, colours: Colours, ink: Ink) -> Layers:
    if isinstance(picture, VectorPicture):
        return VectorLayers(picture, options, colours, ink)
    return RasterLayers(picture, options, colours, ink)
