"""Painting the summarised cells of a mosaic."""

from functools import lru_cache

import numpy as np
from AnyQt.QtGui import QFont, QPainter

from ...core.dots import Rgb
from ...core.risk.cases import OperatingPoint, RankedCases
from ...core.risk.mosaic_blocks import Blocks
from ...core.selection import includes
from ..ink import Ink, class_colours, colour, mix
from ..marks import draw_boxes
from .block_labels import STRIP, BlockLabels

_FEW_CASES = 5


def block_colours(ink: Ink, true: Rgb) -> tuple[Rgb, Rgb]:
    """The colours of a class's two blocks: strong for the wrong cases, and pale for the right."""
    return mix(true, (0, 0, 0), 0.22), mix(ink.base, true, 0.28)


class BlockPainter:
    """Paints `Blocks` at an operating point."""

    def __init__(self, blocks: Blocks, cases: RankedCases, font: QFont, ink: Ink) -> None:
        self._blocks, self._ink = blocks, ink
        self._differing = lru_cache(maxsize=1)(blocks.bars.differing)
        colours = class_colours(cases.scores.class_var)
        classes = [*blocks.bars.classes, -1][: blocks.weights.shape[1]]
        self._fills = [block_colours(ink, colours[each]) for each in classes]
        # The rate of a handful of cases says little, however high its block is.
        sizes = blocks.stops - blocks.starts
        few = (sizes > 0) & (sizes < _FEW_CASES)
        top, bottom = (np.broadcast_to(each, few.shape) for each in (blocks.top, blocks.bottom))
        self._few = blocks.boxes(top, np.where(few, bottom, top)).reshape(-1, 4)
        self._shades: list[tuple[np.ndarray, Rgb]] = []
        width = blocks.right - blocks.left
        self._strip_end = blocks.left + np.minimum(STRIP, np.ceil(width / 2))
        dark = [fills[0] for fills in self._fills]
        self._labels = BlockLabels(blocks, cases.target is not None, dark, font, ink)

    def shade(self, selection: np.ndarray, subset: np.ndarray | None) -> None:
        """Darken the share of each block that is selected, and veil that outside the subset."""
        bars, self._shades = self._blocks.bars, []
        if subset is not None:
            self._shades.append((bars.running(~includes(subset, bars.members)), self._ink.base))
        if len(selection):
            self._shades.append((bars.running(includes(selection, bars.members)), self._ink.text))

    def draw(self, painter: QPainter, point: OperatingPoint) -> None:
        blocks = self._blocks
        cuts, level = blocks.cut(point.threshold)
        parts = blocks.boxes(level, blocks.bottom), blocks.boxes(blocks.top, level)
        for bar, fills in enumerate(self._fills):
            for boxes, fill in zip(parts, fills, strict=True):
                draw_boxes(painter, boxes[bar], colour(fill))
        draw_boxes(painter, self._few, colour(mix(self._ink.base, self._ink.text, 0.25), 0.85))
        for running, shade in self._shades:
            boxes = blocks.boxes(*blocks.shares(running.take, cuts, level))
            draw_boxes(painter, boxes.reshape(-1, 4), colour(shade, 0.55))
        if (ends := self._critical(point, cuts, level)) is not None:
            # Only a strip, which leaves the blocks' heights readable.
            boxes = blocks.boxes(*ends, self._strip_end).reshape(-1, 4)
            draw_boxes(painter, boxes, colour(self._ink.critical))
        self._labels.draw(painter, cuts, level)

    def _critical(
        self, point: OperatingPoint, cuts: np.ndarray, level: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray] | None:
        """The top and bottom of the cases that changed sides, in the blocks that now hold them."""
        blocks = self._blocks
        if point.pinned is not None:
            first, second = self._differing(point.pinned)
            turns = blocks.bars.turns(point.threshold)[blocks.cells]

            def running(places: np.ndarray) -> np.ndarray:
                return first[np.minimum(places, turns)] + second[np.maximum(places, turns)]

            return blocks.shares(running, cuts, level)
        if point.reference is None:
            return None
        before = blocks.cut(point.reference)[1]
        return np.minimum(level, before), np.maximum(level, before)
