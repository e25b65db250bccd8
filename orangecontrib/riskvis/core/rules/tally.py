"""Counting the lines between parallel axes, at the cost of the cases that change."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..selection import NOTHING

#: Lines are counted by the bins of their two ends.
BINS = 128
#: A line is an outlier if few others start and end near it, on a grid of this many cells each way.
_COARSE = 16
_OUTLIERS = 40
#: Up to this share of all cases, it is quicker to go through them than through their cells.
_FEW = 0.06


def bins_of(places: np.ndarray, floor: float) -> np.ndarray:
    """The bins of places that run from `floor` to 1, numbered from the top."""
    return ((1 - places) * (BINS * (1 - 1e-9) / (1 - floor))).astype(np.uint8)


def halved(counts: np.ndarray) -> np.ndarray:
    """Counts shaped (..., bins, bins), in bins of twice the size."""
    rows = counts[..., ::2, :] + counts[..., 1::2, :]
    return rows[..., ::2] + rows[..., 1::2]


class Segments:
    """All cases' lines between two neighbouring axes, from their ends' bins, shape (cases,)."""

    def __init__(self, starts: np.ndarray, ends: np.ndarray) -> None:
        self.pairs = starts * np.uint16(BINS) + ends
        size = BINS // _COARSE
        #: Each line's cell on the coarse grid.
        self.cells = starts // size * _COARSE + ends // size
        self._total: tuple[np.ndarray, np.ndarray] | None = None

    def total(self, kinds: np.ndarray, count: int) -> np.ndarray:
        """All lines of each of `count` kinds, shape (count, BINS, BINS)."""
        if (total := self._total) is None or total[0] is not kinds:
            counts = np.bincount(kinds * BINS**2 + self.pairs, minlength=count * BINS**2)
            total = self._total = kinds, counts.astype(np.float32).reshape(count, BINS, BINS)
        return total[1]

    @cached_property
    def _by_cell(self) -> tuple[np.ndarray, list[int]]:
        """The cases in the order of their cells, and where each cell begins."""
        order = self.cells.argsort(kind="stable")
        starts = self.cells.searchsorted(np.arange(_COARSE**2, dtype=np.uint8), sorter=order)
        return order.astype(np.int32), [*starts.tolist(), len(order)]

    def members(self, cells: np.ndarray) -> np.ndarray:
        """The cases whose lines are in some cells."""
        order, starts = self._by_cell
        return np.concatenate(
            [NOTHING, *(order[starts[n] : starts[n + 1]] for n in cells.tolist())]
        )


def outliers(gaps: Sequence[Segments], mask: np.ndarray, counts: np.ndarray) -> list[np.ndarray]:
    """For each gap, the cases of a mask in its emptiest cells, as long as these hold few in all.

    `counts` are the mask's lines, shape (gaps, bins, bins), in `BINS` or in larger bins.
    """
    while counts.shape[-1] > _COARSE:
        counts = halved(counts)
    counts = counts.reshape(len(gaps), -1)
    ranked = np.sort(counts)
    most = ranked.max(axis=1, where=ranked.cumsum(axis=1) <= _OUTLIERS, initial=0, keepdims=True)
    most -= counts.sum(axis=1, where=counts <= most, keepdims=True) > 2 * _OUTLIERS
    rare = (counts > 0) & (counts <= most)
    if np.count_nonzero(mask) < _FEW * len(mask):
        # Their emptiest cells may be full of other cases.
        rows = np.flatnonzero(mask)
        return [rows[own.take(gap.cells.take(rows))] for gap, own in zip(gaps, rare, strict=True)]
    found = []
    for gap, own in zip(gaps, rare, strict=True):
        rows = gap.members(np.flatnonzero(own))
        found.append(rows[mask.take(rows)])
    return found


class _Change:
    """The cases that enter and leave, between two masks. `kinds` is None for a single kind."""

    def __init__(self, old: np.ndarray | bool, new: np.ndarray, kinds: np.ndarray | None) -> None:
        self._new, self._kinds, self._differs = new, kinds, new ^ old
        self.size = np.count_nonzero(self._differs)

    @cached_property
    def _entries(self) -> tuple[np.ndarray, np.ndarray | np.intp, np.ndarray]:
        rows = np.flatnonzero(self._differs)
        offsets = np.intp(0) if self._kinds is None else self._kinds.take(rows) * BINS**2
        return rows, offsets, self._new.take(rows) * np.float32(2) - 1

    def apply(self, counts: np.ndarray, gap: Segments) -> None:
        rows, offsets, signs = self._entries
        np.add.at(counts.reshape(-1), offsets + gap.pairs.take(rows), signs)


class Tally:
    """The lines of a changing set of cases, counted in each gap.

    A count starts from the nearest one that is known: the last, that of no case, or that of all.
    `kinds` are the cases' colours, below `count`; unless `by_kind`, they are counted together.
    """

    def __init__(self, kinds: np.ndarray, count: int, by_kind: bool) -> None:
        self.kinds, self._count, self._by_kind = kinds, count, by_kind
        #: A mask, gaps and counts. They are replaced as one, since two threads may be counting.
        self._last: tuple[np.ndarray | bool, list[Segments], np.ndarray] = False, [], NOTHING

    def counts(self, mask: np.ndarray, gaps: Sequence[Segments]) -> np.ndarray:
        """The lines of a mask's cases, shape (gaps, kinds, BINS, BINS). Do not change them."""
        (last, counted, before), kinds = self._last, self.kinds if self._by_kind else None
        since = _Change(last, mask, kinds)
        if not since.size and list(gaps) == counted:
            return before
        from_all = 2 * int(np.count_nonzero(mask)) > len(mask)
        afresh, known = _Change(from_all, mask, kinds), dict(zip(counted, before, strict=True))
        # Single precision holds whole numbers exactly, up to 16 million in a bin.
        counts = np.zeros((len(gaps), self._count if self._by_kind else 1, BINS, BINS), np.float32)
        for gap, own in zip(gaps, counts, strict=True):
            if gap in known and since.size <= afresh.size:
                own[:] = known[gap]
                since.apply(own, gap)
                continue
            if from_all:
                total = gap.total(self.kinds, self._count)
                own[:] = total if self._by_kind else total.sum(axis=0)
            afresh.apply(own, gap)
        self._last = mask, list(gaps), counts
        return counts
