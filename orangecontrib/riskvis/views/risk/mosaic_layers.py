"""Painting a prepared mosaic at a threshold."""

from typing import NamedTuple

import numpy as np
from AnyQt.QtGui import QFont, QPainter

from ...controllers.risk.link_controller import Highlights
from ...core.dots import Rgb, pack
from ...core.risk.cases import OperatingPoint
from ...core.risk.mosaic_picture import BLOCKS, DOTS, FULL_SIZE, MARKS, MosaicPicture
from ...core.risk.picture import plain_tint
from ...core.selection import NOTHING
from ..ink import Ink, colour, mix
from ..marks import Mark, draw_boxes, draw_pixels, translucent
from .block_painter import BlockPainter
from .layers import MARKED_LIMIT, Layers, boundary_colour, picture_colours


def critical_fill(ink: Ink) -> Rgb:
    return mix(ink.base, ink.critical, 0.55)


class PreparedMosaic(NamedTuple):
    """A picture, and the pixels of its dots if it has any."""

    picture: MosaicPicture
    dots: np.ndarray | None


def prepare_mosaic(picture: MosaicPicture, ink: Ink) -> PreparedMosaic:
    """Do all for the layers that reads every case. This needs no Qt, so it suits a worker."""
    picture.rare(np.inf)
    if (picture.kinds == BLOCKS).any():
        _ = picture.blocks
    if not (picture.kinds == DOTS).any():
        return PreparedMosaic(picture, None)
    dotted = np.flatnonzero(picture.kind_of == DOTS)
    cover, colours = picture.dot_cover(dotted, picture_colours(picture.cases, ink))
    return PreparedMosaic(picture, translucent(colours, cover))


class MosaicLayers(Layers):
    """Paints a mosaic's sides, blocks, cases and boundaries."""

    picture: MosaicPicture

    def __init__(self, prepared: PreparedMosaic, ink: Ink, font: QFont) -> None:
        picture, self._dots = prepared
        super().__init__(picture, ink)
        self._mosaic = mosaic = picture.mosaic
        occupied = mosaic.sizes > 0
        empty = np.flatnonzero(~occupied)
        self._empty = picture.boxes(empty, np.outer((0, 0, 1, 1), np.ones(len(empty))))
        summarised = (occupied & (picture.kinds == BLOCKS)).any()
        self._blocks = (
            BlockPainter(picture.blocks, picture.cases, font, ink) if summarised else None
        )
        self._plain = np.flatnonzero(occupied & (picture.kinds != BLOCKS))
        marked = np.flatnonzero(picture.kind_of == MARKS)
        sizes = picture.sizes[marked]
        self._by_size = [(float(size), marked[sizes == size]) for size in np.unique(sizes)]
        classes = self._colours.classes
        self._fills = [
            mix(ink.base, classes[side], float(plain_tint(picture.cases, side)))
            for side in mosaic.sides
        ]
        self._fills.append(critical_fill(ink))

    def _unmarked(self, places: np.ndarray) -> np.ndarray:
        return places[self.picture.kind_of[places] != MARKS]

    def _dotted(self, places: np.ndarray) -> np.ndarray:
        return places[self.picture.kind_of[places] == DOTS]

    def _take(self, highlights: Highlights) -> None:
        super()._take(highlights)
        if self._blocks is not None:
            many = len(self._unmarked(self.selected)) > MARKED_LIMIT
            self._blocks.shade(highlights.selection if many else NOTHING, highlights.subset)
        self._ringed = [
            (size, np.intersect1d(places, self.selected)) for size, places in self._by_size
        ]

    def _draw(self, painter: QPainter, point: OperatingPoint, exporting: bool) -> None:
        picture, threshold = self.picture, point.threshold
        draw_boxes(painter, self._empty, colour(mix(self._ink.base, self._ink.text, 0.035)))
        if len(self._plain):
            self._draw_sides(painter, point)
        if self._blocks is not None:
            self._blocks.draw(painter, point)
        if self._dots is not None:
            draw_pixels(painter, self._dots, self._rect)
        self._draw_overlay(painter)
        if point.pinned is not None:
            self._draw_disagreements(painter, point, exporting)
        for size, places in self._by_size:
            self._draw_cases(painter, places, threshold, exporting, size)
        if len(self._plain):
            boundary = picture.boundary(picture.cuts(threshold))
            draw_boxes(painter, boundary, colour(boundary_colour(self._ink)))
            for places in picture.rare(threshold):
                if places is not None:
                    self._draw_cases(painter, places, threshold, exporting, FULL_SIZE)
        for size, places in self._ringed:
            ring = self._marks.sized(size).close_ring
            self._draw_rings(painter, ring, places, threshold, exporting)
        self._draw_raised(painter, threshold, exporting)

    def _draw_sides(self, painter: QPainter, point: OperatingPoint) -> None:
        picture, cells = self.picture, self._plain
        cuts = picture.cuts(point.threshold)
        # Each side is a run of a cell's cases, and so are the critical cases.
        start, stop = cuts.T[:-1], cuts.T[1:]
        if point.reference is not None:
            before = picture.cuts(point.reference)[:, 1]
            critical = (cuts[:, 1], before) if point.lowered else (before, cuts[:, 1])
            start, stop = np.array([*start, critical[0]]), np.array([*stop, critical[1]])
        runs = picture.runs(cells, start[:, cells], stop[:, cells])
        for boxes, fill in zip(runs, self._fills, strict=False):
            draw_boxes(painter, boxes, colour(fill))

    def _draw_disagreements(
        self, painter: QPainter, point: OperatingPoint, exporting: bool
    ) -> None:
        """Light the cases that a pinned model decided otherwise, which are no run of a cell."""
        picture, light = self.picture, critical_fill(self._ink)
        critical = np.r_[picture.critical(point)]
        for size, places in self._by_size:
            lit = Mark("square", size + 3, light)
            marked = np.intersect1d(places, critical, assume_unique=True)
            self._draw_rings(painter, lit, marked, point.threshold, exporting)
        if len(dotted := self._dotted(critical)):
            fill = pack(*np.array(self._ink.critical))
            draw_pixels(painter, picture.dotted(dotted) * fill, self._rect)
