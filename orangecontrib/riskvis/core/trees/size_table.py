"""The least loss of a tree's prunings for each number of leaves, merged from the leaves up."""

from collections.abc import Sequence

import numpy as np

from ..progress import Progress, unwatched

#: So many sizes of a branch are tried at once, which bounds the memory.
_BLOCK = 64


class SizeTable:
    """Finds the best pruning of every size, by dynamic programming.

    `children` lists each node's, and a parent has a lower number. `as_leaf` has each node's losses
    if it is made a leaf, and `as_split` those of the cases that stop at it. Both have shape
    (nodes, losses). The first loss is minimised, and is infinite for a node that must stay a
    split. The others are only summed.
    """

    def __init__(
        self,
        children: Sequence[Sequence[int]],
        as_leaf: np.ndarray,
        as_split: np.ndarray,
        progress: Progress = unwatched,
    ) -> None:
        self._children = children
        #: For each branch but a split's first: its leaves, by those of it and all before it.
        self._shares: dict[int, np.ndarray] = {}
        tables: dict[int, np.ndarray] = {}
        for index in range(len(children) - 1, -1, -1):
            if not children[index]:
                tables[index] = as_leaf[index : index + 1]
                continue
            progress(1 - index / len(children))
            table = tables.pop(children[index][0])
            for child in children[index][1:]:
                table, self._shares[child] = _merged(table, tables.pop(child))
            tables[index] = table = table + as_split[index]
            table[0] = as_leaf[index]
        #: Row n has the losses of the best pruning with exactly n + 1 leaves.
        self.losses = tables[0]
        least = np.minimum.accumulate(np.r_[np.inf, self.losses[:-1, 0]])
        #: The sizes that do better than all smaller ones, rising.
        self.sizes = 1 + np.flatnonzero(self.losses[:, 0] * (1 + 1e-12) + 1e-9 < least)

    def at_most(self, leaves: int | np.ndarray) -> np.ndarray:
        """Return the size of the best pruning within a limit; the smallest, if none keeps it."""
        return self.sizes[(np.searchsorted(self.sizes, leaves, "right") - 1).clip(min=0)]

    def branches(self, index: int, leaves: int) -> list[int]:
        """Return how many leaves each branch gets in a split's best pruning with so many."""
        shares = []
        for child in self._children[index][:0:-1]:
            shares.append(int(self._shares[child][leaves - 1]))
            leaves -= shares[-1]
        return [leaves, *shares[::-1]]


def _merged(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the table of two branches together, and the second's leaves for each of its sizes."""
    short, long = (first, second) if len(first) < len(second) else (second, first)
    count = len(short) + len(long) - 1
    best, taken = np.full(count, np.inf), np.zeros(count, np.intp)
    for start in range(0, len(short), _BLOCK):
        block = short[start : start + _BLOCK, 0]
        # Read with rows that are one shorter, each column holds the sums for one size.
        width = len(long) + len(block) - 1
        sums = np.full((len(block), width + 1), np.inf)
        sums[:, : len(long)] = block[:, None] + long[:, 0]
        sums = sums.ravel()[: len(block) * width].reshape(-1, width)
        better = np.flatnonzero((least := sums.min(axis=0)) < best[start : start + width])
        best[start + better], taken[start + better] = (
            least[better],
            start + sums.argmin(axis=0)[better],
        )
    rest = (np.arange(count) - taken).clip(max=len(long) - 1)
    table = np.empty((count + 1, first.shape[1]))
    table[0], table[1:] = np.inf, short[taken] + long[rest]
    table[1:, 0] = best
    return table, np.r_[0, 1 + (rest if long is second else taken)].astype(np.int32)
