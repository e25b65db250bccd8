"""Painting a prepared mosaic at a threshold."""

import numpy as np
from AnyQt.QtGui import QColor, QPainter

from ...controllers.risk.link_controller import Highlights
from ...core.dots import Rgb
from ...core.risk.cases import OperatingPoint
from ...core.risk.mosaic_picture import BLOCKS, DOTS, MARKS, MosaicPicture
from ...core.risk.picture import plain_tint
from ...core.selection import includes
from ..ink import UNKNOWN, Ink, colour, mix
from ..legend import Swatch
from ..marks import Mark, draw_boxes, draw_pixels, translucent
from .layers import MARKED_LIMIT, Layers, boundary_colour


def critical_fill(ink: Ink) -> Rgb:
    return mix(ink.base, ink.critical, 0.55)


def block_colours(
    ink: Ink, classes: tuple[Rgb, ...], decided: int, true: int
) -> tuple[Swatch, Swatch]:
    """The blocks of one side, each in its cases' true colour: right, and wrong with stripes."""
    wrong = mix(classes[true], (0, 0, 0), 0.3)
    stripes = mix(wrong, (255, 255, 255), 0.6)
    return Swatch(mix(ink.base, classes[decided], 0.55)), Swatch(wrong, stripes)


class MosaicLayers(Layers):
    """Paints a mosaic's sides, blocks, cases and boundaries."""

    picture: MosaicPicture
    opaque = True

    def __init__(self, picture: MosaicPicture, ink: Ink) -> None:
        super().__init__(picture, ink)
        self._mosaic = mosaic = picture.mosaic
        occupied = mosaic.sizes > 0
        empty = np.flatnonzero(~occupied)
        self._empty = picture.boxes(empty, np.outer((0, 0, 1, 1), np.ones(len(empty))))
        self._blocks = np.flatnonzero(occupied & (picture.kinds == BLOCKS))
        self._plain = np.flatnonzero(occupied & (picture.kinds != BLOCKS))
        marked = np.flatnonzero(picture.kind_of == MARKS)
        sizes = picture.sizes[marked]
        self._by_size = [(float(size), marked[sizes == size]) for size in np.unique(sizes)]
        classes, target = self._colours.classes, picture.cases.target
        self._fills = [
            mix(ink.base, classes[side], float(plain_tint(picture.cases, side)))
            for side in mosaic.sides
        ]
        self._fills.append(critical_fill(ink))
        wrong = [-1] * len(mosaic.sides) if target is None else mosaic.sides[::-1]
        unlabelled = Swatch(mix(ink.base, UNKNOWN, 0.4))
        self._block_fills = [
            fill
            for decided, true in zip(mosaic.sides, wrong, strict=True)
            for fill in (*block_colours(ink, classes, decided, true), unlabelled)
        ] + [Swatch(ink.critical)]
        self._dots = None
        if (picture.kinds == DOTS).any():
            cover, colours = picture.dot_cover(
                np.flatnonzero(picture.kind_of == DOTS), self._colours
            )
            self._dots = translucent(colours, cover)

    def _unmarked(self, places: np.ndarray) -> np.ndarray:
        return places[self.picture.kind_of[places] != MARKS]

    def _dotted(self, places: np.ndarray) -> np.ndarray:
        return places[self.picture.kind_of[places] == DOTS]

    def _take(self, highlights: Highlights) -> None:
        super()._take(highlights)
        self._shaded, mosaic = [], self._mosaic
        if len(self._blocks) and highlights.subset is not None:
            outside = ~includes(highlights.subset, mosaic.members)
            self._shaded.append((mosaic.running(outside), colour(self._ink.base, 0.6)))
        if len(self._blocks) and len(self._unmarked(self.selected)) > MARKED_LIMIT:
            selected = includes(highlights.selection, mosaic.members)
            self._shaded.append((mosaic.running(selected), colour(self._ink.text, 0.55)))
        self._ringed = [
            (size, np.intersect1d(places, self.selected)) for size, places in self._by_size
        ]

    def _draw(self, painter: QPainter, point: OperatingPoint, exporting: bool) -> None:
        picture, threshold = self.picture, point.threshold
        cuts = picture.cuts(threshold)
        # Each side is a run of a cell's cases, and so are the critical cases.
        start, stop = cuts.T[:-1], cuts.T[1:]
        if point.reference is not None:
            before = picture.cuts(point.reference)[:, 1]
            critical = (cuts[:, 1], before) if point.lowered else (before, cuts[:, 1])
            start, stop = np.array([*start, critical[0]]), np.array([*stop, critical[1]])
        draw_boxes(painter, picture.gaps, colour(self._ink.base))
        draw_boxes(painter, self._empty, colour(mix(self._ink.base, self._ink.text, 0.035)))
        if len(cells := self._plain):
            runs = picture.runs(cells, start[:, cells], stop[:, cells])
            for boxes, fill in zip(runs, self._fills, strict=False):
                draw_boxes(painter, boxes, colour(fill))
        if len(self._blocks):
            self._draw_blocks(painter, cuts, start, stop, exporting)
        if self._dots is not None:
            draw_pixels(painter, self._dots, self._rect)
        self._draw_overlay(painter)
        if point.pinned is not None:
            self._draw_disagreements(painter, point, cuts, exporting)
        for size, places in self._by_size:
            self._draw_cases(painter, places, threshold, exporting, size)
        draw_boxes(painter, picture.boundary(cuts), colour(boundary_colour(self._ink)))
        for size, places in self._ringed:
            ring = self._marks.sized(size).close_ring
            self._draw_rings(painter, ring, places, threshold, exporting)
        self._draw_raised(painter, threshold, exporting)

    def _draw_disagreements(
        self, painter: QPainter, point: OperatingPoint, cuts: np.ndarray, exporting: bool
    ) -> None:
        """Light the cases that a pinned model decided otherwise, which are no run of a cell."""
        picture, mosaic, light = self.picture, self._mosaic, critical_fill(self._ink)
        critical = np.r_[picture.critical(point)]
        for size, places in self._by_size:
            lit = Mark("square", size + 3, light)
            marked = np.intersect1d(places, critical, assume_unique=True)
            self._draw_rings(painter, lit, marked, point.threshold, exporting)
        if len(dotted := self._dotted(critical)):
            lit_pixels = picture.dots(dotted, self._colours)[0] > 0
            fill = np.array(self._ink.critical)[:, None, None]
            draw_pixels(painter, translucent(fill, 1.0 * lit_pixels), self._rect)
        if len(self._blocks):
            running = mosaic.running(includes(np.sort(picture.shown[critical]), mosaic.members))
            self._shade_blocks(painter, cuts, running, colour(self._ink.critical))

    def _draw_blocks(
        self,
        painter: QPainter,
        cuts: np.ndarray,
        start: np.ndarray,
        stop: np.ndarray,
        exporting: bool,
    ) -> None:
        mosaic, picture, cells = self._mosaic, self.picture, self._blocks
        parts = picture.block_parts(cuts)[..., cells].reshape(-1, 4, len(cells))
        if len(start) > len(mosaic.sides):
            # Only a strip for the critical cases, which leaves the blocks readable.
            u0, u1 = (ends[-1, cells] / mosaic.sizes[cells] for ends in (start, stop))
            parts = np.concatenate([parts, [(u0, 0 * u0, u1, 0 * u0 + 0.14)]])
        for boxes, fill in zip(picture.boxes(cells, parts), self._block_fills, strict=False):
            for brush in fill.brushes(exporting):
                draw_boxes(painter, boxes, brush)
        for running, shade in self._shaded:
            self._shade_blocks(painter, cuts, running, shade)

    def _shade_blocks(
        self, painter: QPainter, cuts: np.ndarray, running: list[np.ndarray], shade: QColor
    ) -> None:
        """Shade a share of each block, which stands for cases that are too many to mark."""
        mosaic, picture, cells = self._mosaic, self.picture, self._blocks
        shares = mosaic.block_sizes(cuts, running) / np.maximum(mosaic.block_sizes(cuts), 1)
        shares = shares[..., cells].reshape(-1, len(cells))
        shaded = picture.block_parts(cuts)[..., cells].reshape(-1, 4, len(cells))
        shaded[:, 1] = shaded[:, 3] - (shaded[:, 3] - shaded[:, 1]) * shares
        draw_boxes(painter, picture.boxes(cells, shaded).reshape(-1, 4), shade)
