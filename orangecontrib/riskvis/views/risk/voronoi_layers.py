"""Painting a prepared Voronoi picture at a threshold, as vectors or as pixels."""

import numpy as np
from AnyQt.QtCore import Qt
from AnyQt.QtGui import QBrush, QImage, QPainter, QPolygonF

from ...core.risk.cases import OperatingPoint
from ...core.risk.picture import mark_size
from ...core.risk.salient import FEW_SHARE, Salient, SalientCases
from ...core.risk.voronoi_picture import RasterPicture, VectorPicture, VoronoiPicture, VoronoiStyle
from ...core.selection import NOTHING
from ..ink import Ink, colour, mix
from ..marks import as_image, draw_pixels, draw_segments, polygon, translucent
from .layers import MARKED_LIMIT, Layers

STRIPE_TINT = 0.8


class VoronoiLayers(Layers):
    """What both kinds of scatter paint last: a rare class and the errors, on top of the crowd."""

    def __init__(self, picture: VoronoiPicture, ink: Ink, style: VoronoiStyle) -> None:
        super().__init__(picture, ink)
        self._style, self._salient = style, SalientCases(picture)

    def marked(self, threshold: float) -> Salient:
        """The cases that get a mark on top."""
        salient = self._salient.at(threshold)
        if self._style.only_errors:
            return salient._replace(rare=NOTHING).markable(None)
        return salient.markable(len(self.picture.shown))

    def _draw_salient(
        self, painter: QPainter, salient: Salient, threshold: float, exporting: bool
    ) -> None:
        for places in salient:
            few = len(places) <= FEW_SHARE * len(self.picture.shown)
            size = mark_size(self.picture.frame, len(places)) if few else self._marks.size
            self._draw_cases(painter, places, threshold, exporting, size)


class VectorLayers(VoronoiLayers):
    """Paints each cell as a polygon, and each case as a mark."""

    picture: VectorPicture

    def __init__(self, picture: VectorPicture, ink: Ink, style: VoronoiStyle) -> None:
        super().__init__(picture, ink, style)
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

    def _draw(self, painter: QPainter, point: OperatingPoint, exporting: bool) -> None:
        picture, threshold = self.picture, point.threshold
        decisions, strength, minority = picture.fills(threshold)
        self._draw_cells(painter, decisions, strength, minority, exporting)
        if self._style.edges:
            draw_segments(painter, picture.cells.ridges, self._colours.edge, False, exporting)
        self._draw_boundary(painter, picture.cells.boundary(decisions), exporting)
        # In a file, the cells' outlines reach half a pixel beyond the frame.
        veiled = self._rect.adjusted(-1, -1, 1, 1) if exporting else self._rect
        painter.drawImage(veiled, self._veil(painter.device().devicePixelRatioF()))

        places = np.arange(len(picture.shown))
        critical = places[picture.critical(point)]
        raised = np.zeros(len(places), bool)
        raised[critical] = raised[self.selected] = True
        salient = Salient(*(each[~raised[each]] for each in self.marked(threshold)))
        crowd = ~raised & (not self._style.only_errors)
        crowd[np.concatenate(salient)] = False
        self._draw_cases(painter, places[crowd], threshold, exporting)
        self._draw_salient(painter, salient, threshold, exporting)
        self._draw_rings(painter, self._marks.critical, critical, threshold, exporting)
        self._draw_cases(painter, places[raised], threshold, exporting)
        self._draw_rings(painter, self._marks.selected, self.selected, threshold, exporting)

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


class RasterLayers(VoronoiLayers):
    """Paints cells and cases as one image, with marks for the few that must stand out."""

    picture: RasterPicture
    opaque = True

    def _unmarked(self, places: np.ndarray) -> np.ndarray:
        return places

    def _draw(self, painter: QPainter, point: OperatingPoint, exporting: bool) -> None:
        picture, threshold = self.picture, point.threshold
        changed = picture.critical(point)
        few_critical = len(picture.risk[changed]) <= MARKED_LIMIT
        pixels = picture.pixels(threshold, slice(0, 0) if few_critical else changed)
        draw_pixels(painter, pixels, self._rect, opaque=True)
        salient = self.marked(threshold)
        if self._style.only_errors:
            self._draw_error_dots(painter, salient, threshold)
        self._draw_overlay(painter)
        self._draw_boundary(painter, picture.boundary(threshold), exporting)
        if few_critical:
            critical = np.r_[changed]
            self._draw_rings(painter, self._marks.critical, critical, threshold, exporting)
            self._draw_cases(painter, critical, threshold, exporting)
        self._draw_salient(painter, salient, threshold, exporting)
        self._draw_raised(painter, threshold, exporting)

    def _draw_error_dots(self, painter: QPainter, marked: Salient, threshold: float) -> None:
        """Draw the errors that are too many to mark."""
        kinds = zip(self._salient.at(threshold)[1:], marked[1:], strict=True)
        if unmarked := [errors for errors, marks in kinds if len(errors) > len(marks)]:
            count, colours = self.picture.dots(np.concatenate(unmarked), self._colours)
            draw_pixels(painter, translucent(colours, count > 0), self._rect)
