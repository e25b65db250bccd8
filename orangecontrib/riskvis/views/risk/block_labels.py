"""The error rates of a mosaic's bars, written at the top of their errors."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from AnyQt.QtGui import QFont, QPainter

from ...core.dots import Rgb
from ...core.risk.mosaic_blocks import Blocks
from ...core.wording import amount, percent
from ..ink import Ink, mix
from ..text import CENTRE, RIGHT, SMALL, Writer, metrics_of

#: With more bars than this in view, their figures would be clutter, and slow a drag.
_LABELLED_BARS, _COUNTED_BARS = 40, 20
_WHITE = (255, 255, 255)
#: The width of the strip at a bar's left that shows the critical cases. Figures keep clear of it.
STRIP = 7


class _LabelRoom(NamedTuple):
    """The room for one bar's figures, which lies over bar number `host`, and what fits in it."""

    cell: int
    bar: int
    host: int
    left: int
    top: int
    right: int
    bottom: int
    word: str
    lines: int


@lru_cache(maxsize=512)
def _figures(errors: float, weight: float, word: str) -> tuple[str, str]:
    return percent(errors / weight, 0) + word, f"{amount(errors)} of {amount(weight)}"


class BlockLabels:
    """Writes each bar's rate and counts, as far as they fit. `fills` are the bars' dark colours.

    The figures of a rare class to find stand left of its bar, in its colour.
    """

    def __init__(
        self, blocks: Blocks, has_target: bool, fills: list[Rgb], font: QFont, ink: Ink
    ) -> None:
        self._blocks, self._font, self._ink = blocks, font, ink
        self._weights = blocks.weights.tolist()
        self._tints = [mix(fill, ink.text, 0.55 if ink.dark else 0.25) for fill in fills]
        self._on_fill = [_WHITE if np.dot(fill, (3, 6, 1)) < 1500 else (0, 0, 0) for fill in fills]
        words = (
            [" false alarms", " missed"] if has_target else [" wrong"] * len(blocks.bars.classes)
        )
        bold, small = metrics_of(font, bold=True), metrics_of(font, SMALL)
        self._line, least = bold.height(), bold.horizontalAdvance("100%") + 4
        slots, boxes = [], blocks.boxes(blocks.top, blocks.bottom).tolist()
        for bar, word in enumerate(words):
            worded = least + 2 * STRIP + bold.horizontalAdvance(word)
            for cell in np.flatnonzero(blocks.weights[:, bar]).tolist():
                width = boxes[bar][cell][2] - boxes[bar][cell][0]
                host = 0 if has_target and 0 < width < least else bar
                left, top, right, bottom = boxes[host][cell]
                lines = (bottom - top - 2) // self._line // (1 + (host != bar))
                if right - left >= least and lines > 0:
                    counts = _figures(*[self._weights[cell][bar]] * 2, "")[1]
                    both = lines > 2 and small.horizontalAdvance(counts) < right - left - 4
                    fitting = word if right - left >= worded else ""
                    slots.append(
                        _LabelRoom(cell, bar, host, left, top, right, bottom, fitting, 1 + both)
                    )
        largest = sorted(slots, key=lambda s: (s.left - s.right) * (s.bottom - s.top))
        crowded = len(slots) > _COUNTED_BARS
        self._slots = sorted(
            s._replace(lines=1) if crowded else s for s in largest[:_LABELLED_BARS]
        )

    def draw(self, painter: QPainter, cuts: np.ndarray, level: np.ndarray) -> None:
        errors = self._blocks.bars.between(self._blocks.starts, cuts).tolist()
        levels, line = level.tolist(), self._line
        wanted: dict[tuple[Rgb, int], list[tuple]] = {}
        taken = -1, 0.0, 0.0
        for cell, bar, host, left, top, right, bottom, word, lines in self._slots:
            height, edge = lines * line + 2, min(max(levels[cell][host], top), bottom)
            start = self._start(min(max(levels[cell][bar], top), bottom), top, bottom, height)
            if host != bar:
                # Clear of the host's own figures, and of the edge between its blocks.
                first, last = (
                    (min(edge, taken[1]), max(edge, taken[2])) if taken[0] == cell else (edge, edge)
                )
                if first - height < start < last:
                    start = first - height if first - height >= top else last
                if start + height > bottom:
                    continue
            taken = cell, start, start + height
            shade = self._ink.text if host == bar else self._tints[bar]
            shade = self._on_fill[host] if start + height / 2 > edge else shade
            texts = _figures(errors[cell][bar], self._weights[cell][bar], word)
            for index in range(lines):
                place = left + 2, start + 1 + (index + 0.5) * line, right - left - 4, texts[index]
                wanted.setdefault((shade, index), []).append(
                    (*place, CENTRE if host == bar else RIGHT)
                )
        painter.save()
        for (shade, index), labels in wanted.items():
            text = Writer(painter, self._font, shade, SMALL if index else 1, bold=not index)
            for label in labels:
                text.at(*label)
        painter.restore()

    @staticmethod
    def _start(level: float, top: int, bottom: int, height: int) -> float:
        """The top of a label: just above the errors, or just inside if that has more room."""
        above = level - top >= min(height, bottom - level)
        return min(max(level - height if above else level, top), bottom - height)
