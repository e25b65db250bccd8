"""The summary of a mosaic's cells: a bar for each true class, filled up to its error rate."""

from collections.abc import Callable

import numpy as np

from ..frame import Frame
from .cases import PinnedDecisions, RankedCases

#: With more classes than this, one bar stands for them all.
_MOST_BARS = 3
#: In pixels, so that a rare class and a rare error can be seen.
_LEAST_WIDTH, _LEAST_HEIGHT = 10, 3
_GOLDEN = (np.sqrt(5) - 1) / 2


class Bars:
    """The cases of each cell, divided by their true class.

    A bar's cases stand with the errors first, in an order that suits every threshold: misses by
    rising risk, and false alarms by falling risk. So a threshold only cuts each bar in two blocks.
    `members` lists the cases bar by bar. Other arrays are shaped (cells, bars), and hold places in
    `members` or weights.
    """

    def __init__(self, cases: RankedCases, cell_of: np.ndarray, cells: int) -> None:
        self._cases, count = cases, len(cases.order)
        actual, rank = cases.scores.actual[cases.order], np.arange(count)
        #: Each bar's true class; -1 for several. A further bar may hold the unlabelled cases.
        self.classes = np.unique(actual[actual >= 0]).tolist()
        if cases.target is not None:
            self.classes, bar = [cases.other, cases.target], (actual == cases.target).astype(int)
            place = np.where(bar, rank, count - 1 - rank)
        else:
            bar = np.searchsorted(self.classes, actual)
            place = (actual == cases.fallback[cases.order]).astype(int)
            if len(self.classes) > _MOST_BARS:
                self.classes, bar = [-1], 0 * bar
        bar = np.where(actual < 0, len(self.classes), bar)
        shape = cells, len(self.classes) + int((actual < 0).any())
        keys = (cell_of * shape[1] + bar) * (count + 1) + place
        ranks = np.argsort(keys, kind="stable")
        self._keys, self.members = keys[ranks], cases.order[ranks]
        self._bases = np.arange(cells * shape[1]).reshape(shape) * (count + 1)
        self.starts = self._keys.searchsorted(self._bases)
        self.stops = self._keys.searchsorted(self._bases + count + 1)
        #: Each case's place in `members`, by its row.
        self.place_of = np.zeros(len(cases), np.intp)
        self.place_of[self.members] = rank
        self._running = self.running()
        self.weights = self.between(self.starts, self.stops)

    def running(self, counted: np.ndarray | bool = True) -> np.ndarray:
        """The weight of the `members` before each place, or of those that are `counted`."""
        return np.r_[0, np.cumsum(self._cases.scores.weights[self.members] * counted)]

    def between(self, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
        return self._running[stops] - self._running[starts]

    def cuts(self, threshold: float) -> np.ndarray:
        """Where each bar's errors end."""
        limits = np.zeros(self.starts.shape[1], np.intp)
        if self._cases.target is None:
            limits[: len(self.classes)] = 1
        else:
            cleared = self._cases.rising_risk.searchsorted(threshold)
            limits[:2] = len(self.members) - cleared, cleared
        return self._keys.searchsorted(self._bases + limits)

    def differing(self, pinned: PinnedDecisions) -> tuple[np.ndarray, np.ndarray]:
        """The `running` weights of the cases that differ from pinned decisions.

        The first holds before a bar's turn, and the second after it; see `turns`.
        """
        flags, target = pinned.flags[self.members], self._cases.is_target[self.members]
        return self.running(flags == target), self.running(flags == ~target)

    def turns(self, threshold: float) -> np.ndarray:
        """Where the decision changes along each bar. All start flagged, but for the target's."""
        cleared = self._cases.rising_risk.searchsorted(threshold)
        limits = np.full(self.starts.shape[1], len(self.members) - cleared)
        limits[1] = cleared
        return self._keys.searchsorted(self._bases + limits)

    def errors(self, threshold: float) -> np.ndarray:
        """The weight of each bar's errors."""
        return self.between(self.starts, self.cuts(threshold))


class Blocks:
    """The bars of some cells, in the pixels of one frame.

    A bar is as wide as its class is common in the cell, and as high as the cell. So the heights of
    the errors are rates, which compare along a row. `cells` are those that are summarised; `left`,
    `right`, `top` and `bottom` are shaped (those cells, bars).
    """

    def __init__(self, bars: Bars, cells: np.ndarray, corners: np.ndarray, frame: Frame) -> None:
        self.bars, self.cells = bars, cells
        self.starts, self.stops = bars.starts[cells], bars.stops[cells]
        self.weights = bars.weights[cells]
        left, top, right, bottom = corners.T[..., None]
        edges = left + np.cumsum(_widths(self.weights, self.stops > self.starts, right - left), 1)
        self.left, self.right = np.rint(np.hstack([left, edges[:, :-1]])), np.rint(edges)
        self.top, self.bottom = (np.rint(each) + 0 * edges for each in (top, bottom))
        self._height = self.bottom - self.top
        self._scale = self._height / np.where(self.weights > 0, self.weights, np.inf)
        self._least = np.minimum(_LEAST_HEIGHT, np.ceil(self._height / 4))
        self._limits = np.array([frame.width, frame.height] * 2)

    def cut(self, threshold: float) -> tuple[np.ndarray, np.ndarray]:
        """Where each bar's errors end: as a place among the members, and as a height in pixels."""
        cuts = self.bars.cuts(threshold)[self.cells]
        height = np.rint(self.bars.between(self.starts, cuts) * self._scale)
        height = np.maximum(height, self._least * (cuts > self.starts))
        return cuts, self.bottom - np.minimum(height, self._height - (cuts < self.stops))

    def boxes(
        self, top: np.ndarray, bottom: np.ndarray, right: np.ndarray | None = None
    ) -> np.ndarray:
        """A part of each bar as whole pixels within the frame, shaped (bars, cells, 4)."""
        corners = np.array([self.left, top, self.right if right is None else right, bottom]).T
        return np.minimum(np.maximum(corners + 0.5, 0), self._limits).astype(np.intp)

    def shares(
        self, running: Callable[[np.ndarray], np.ndarray], cuts: np.ndarray, level: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The top and bottom of some cases' share of both blocks, which meet at the `level`.

        `running` gives their weight before a place in each bar.
        """
        reaches = []
        for end, edge in ((self.stops, self.top), (self.starts, self.bottom)):
            whole = self.bars.between(cuts, end)
            share = (running(end) - running(cuts)) / np.where(whole != 0, whole, np.inf)
            reaches.append(level + (edge - level) * share)
        return reaches[0], reaches[1]

    def locate(
        self, cases: np.ndarray, threshold: float, middle: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """A pixel for each of some cases, somewhere in its block or in the block's `middle`."""
        place = self.bars.place_of[cases]
        bar = self.stops.ravel().searchsorted(place, side="right")
        start, cut, level, stop, left, right, top, bottom = (
            each.ravel()[bar]
            for each in (
                *(self.starts, *self.cut(threshold), self.stops),
                *(self.left, self.right, self.top, self.bottom),
            )
        )
        wrong = place < cut
        first, last = np.where(wrong, start, cut), np.where(wrong, cut, stop)
        low, high = np.where(wrong, bottom, level), np.where(wrong, level, top)
        up = 0.5 if middle else (place - first + 0.5) / (last - first)
        across = 0.5 if middle else 0.2 + 0.6 * (place * _GOLDEN % 1)
        return left + (right - left) * across, low + (high - low) * up

    def cases_at(self, px: float, py: float, threshold: float) -> np.ndarray | None:
        """The cases of the block at a pixel, if there is one."""
        inside = (self.left <= px) & (px < self.right) & (self.top <= py) & (py < self.bottom)
        if not inside.any():
            return None
        start, cut, level, stop = (
            each[inside][0] for each in (self.starts, *self.cut(threshold), self.stops)
        )
        return self.bars.members[start:cut] if py >= level else self.bars.members[cut:stop]


def _widths(weights: np.ndarray, occupied: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Each cell's `room` divided among its bars by their weights, but with a least width."""
    weights = weights + 1e-12 * occupied
    least = np.minimum(_LEAST_WIDTH, room / (2 * occupied.sum(axis=1, keepdims=True)))
    narrow = occupied & (weights / weights.sum(axis=1, keepdims=True) * room < least)
    rest, wide = room - least * narrow.sum(axis=1, keepdims=True), weights * ~narrow
    return np.where(narrow, least, rest * wide / wide.sum(axis=1, keepdims=True))
