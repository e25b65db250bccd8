"""A sample that is drawn in place of a large table, while there is no time to draw it all."""

from collections.abc import Callable

import numpy as np

from ..editing.cases import TRACED, TrainTestCases, ValueRange
from ..lazy import lazy
from .routing import Fact, RoutedTree

SAMPLE_SIZE = 10_000
#: A small source gets at least so many cases, and so many of the selected ones are added.
_LEAST, _SPECIAL = 2000, 200


class CaseSample(TrainTestCases):
    """A repeatable sample of some cases, numbered anew. Its attributes keep their whole ranges."""

    def __init__(self, whole: TrainTestCases, *special: np.ndarray) -> None:
        """Each of `special` has rows that stand out, and must not vanish for being few."""
        rng, parts = np.random.default_rng(0), [e[:: 1 + len(e) // _SPECIAL] for e in special]
        for source, start in enumerate(whole.starts[:-1]):
            size = whole.size(source)
            wanted = min(size, max(SAMPLE_SIZE * size // len(whole), _LEAST))
            parts.append(start + rng.choice(size, wanted, replace=False))
        self.whole, self.rows = whole, np.unique(np.concatenate(parts))
        self.domain, self.class_var = whole.domain, whole.class_var
        self.starts = self.rows.searchsorted(whole.starts).tolist()
        self.source, self.actual = whole.source[self.rows], whole.actual[self.rows]
        self.weights, self.has_unlabelled = whole.weights[self.rows], whole.has_unlabelled
        self._columns = {}
        #: The `special` rows that it has, by their new numbers.
        self.special = [np.flatnonzero(np.isin(self.rows, each, kind="table")) for each in special]

    def column(self, name: str) -> np.ndarray:
        if name not in self._columns:
            self._columns[name] = self.whole.column(name).take(self.rows)
        return self._columns[name]

    def span(self, name: str, last: int = TRACED) -> ValueRange:
        return self.whole.span(name, last)


class SampledTree(RoutedTree):
    """A routed tree on a sample of its cases. Its counts are still those of them all."""

    def __init__(self, whole: RoutedTree, sample: CaseSample) -> None:
        self.root, self.outline, self.cases = whole.root, whole.outline, sample
        self.ends, self.tally, self._whole = whole.ends.take(sample.rows), whole.tally, whole

    @property
    def whole(self) -> RoutedTree:
        return self._whole

    @lazy
    def idle(self) -> frozenset[int]:
        return self._whole.idle

    def fact(self, index: int, name: str, find: Callable[[], Fact]) -> Fact:
        """Return what is known of all cases at a node, or else what the sample tells."""
        known = self._whole._facts
        return known[index, name] if (index, name) in known else find()
