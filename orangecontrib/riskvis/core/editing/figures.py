"""A model's results on one source of cases, in the words of DET Operating Point."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..confusion import ConfusionMatrix
from ..grouping import Grouping
from ..intervals import Estimate
from .cases import SOURCES, TrainTestCases
from .paired import beyond_chance

#: What each figure means, with a place for the class to find.
MEANINGS = {
    "Accuracy": "The share of all cases that are decided right. A refused case is not right.",
    "Miss rate": "Of the true {} cases that are decided, the share that are missed.",
    "False alarm rate": "Of the other cases that are decided, the share flagged as {}.",
    "Precision": "Of the cases flagged as {}, the share that truly are.",
}


def rates(counts: ConfusionMatrix, squares: ConfusionMatrix, target: int) -> dict[str, Estimate]:
    """Return the figures of `MEANINGS`, each with Wilson's 95% interval.

    `squares` has the sums of the squared weights, which give the effective numbers of cases.
    """

    def rate(part: float, whole: float, squared: float) -> Estimate:
        return Estimate.of_share(float(part), float(whole), float(whole**2 / (squared or 1)))

    two, squared = (each.against_rest(target)[:, :2] for each in (counts, squares))
    found = (
        rate(np.trace(counts.matrix), counts.total, squares.total),
        rate(two[0, 1], two[0].sum(), squared[0].sum()),
        rate(two[1, 0], two[1].sum(), squared[1].sum()),
        rate(two[0, 0], two[:, 0].sum(), squared[:, 0].sum()),
    )
    return dict(zip(MEANINGS, found, strict=True))


def interval_texts(figures: Sequence[Estimate]) -> list[str]:
    """Write some intervals briefly, all with a decimal if all are narrow.

    One whose ends would read alike gets more decimals.
    """
    fewest = int(not any(each.high - each.low > 0.05 for each in figures))

    def text(low: float, high: float) -> str:
        for places in range(fewest, 3):
            if (start := f"{100 * low:.{places}f}") != (end := f"{100 * high:.{places}f}"):
                break
        return f"{start}–{end}%"

    return ["" if math.isnan(low) else text(low, high) for _, low, high in figures]


@dataclass(frozen=True, eq=False)
class Comparison:
    """The decisions of the present and the incoming model, on one source of cases."""

    cases: TrainTestCases
    source: int
    #: For all cases, shape (cases,).
    decided: np.ndarray
    before: np.ndarray
    #: The matrix of `before`, which outlasts a drag.
    original: ConfusionMatrix

    @property
    def title(self) -> str:
        return SOURCES[self.source].title()

    @cached_property
    def now(self) -> ConfusionMatrix:
        return self.cases.confusion(self.decided, self.source)

    @cached_property
    def _squares(self) -> ConfusionMatrix:
        weighted = self.cases.is_weighted
        return self.cases.confusion(self.decided, self.source, 2) if weighted else self.now

    def figures(self, target: int) -> dict[str, tuple[Estimate, float]]:
        """Return the figures of `MEANINGS`, each with its change."""
        old = rates(self.original, self.original, target)
        new = rates(self.now, self._squares, target)
        return {name: (each, each.value - old[name].value) for name, each in new.items()}

    def by_group(
        self, grouping: Grouping, target: int
    ) -> Iterator[tuple[str, float, dict[str, Estimate]]]:
        """Yield each group's name, its labelled weight, and its figures of `MEANINGS`."""
        cases, rows = self.cases, np.arange(self.cases.size(self.source))
        codes, names = grouping.divide(cases.tables[self.source], rows)
        for code, name in enumerate(names):
            own = cases.starts[self.source] + rows[codes == code]
            parts, weights = (cases.actual[own], self.decided[own]), cases.weights[own]
            counts, squares = (
                ConfusionMatrix.of(*parts, weights**power, len(cases.classes)) for power in (1, 2)
            )
            yield name, counts.total, rates(counts, squares, target)

    @cached_property
    def _moves(self) -> tuple[np.ndarray, ...]:
        """The ways in which labelled cases are decided otherwise.

        Each has a class, a new and an old decision, and the sums of its weights and their squares.
        """
        cases, (start, stop) = self.cases, self.cases.starts[self.source : self.source + 2]
        rows = start + np.flatnonzero(self.decided[start:stop] != self.before[start:stop])
        rows, side = rows[cases.actual[rows] < len(cases.classes)], len(cases.classes) + 1
        keys = (cases.actual[rows] * side + self.decided[rows]) * side + self.before[rows]
        sums, squares = (np.bincount(keys, cases.weights[rows] ** power) for power in (1, 2))
        ways = np.flatnonzero(sums)
        return *np.unravel_index(ways, (side,) * 3), sums[ways], squares[ways]

    def is_clear(self, cells: np.ndarray) -> bool:
        """Whether the count in some cells has changed by more than chance.

        `cells` is a mask of the confusion matrix, shape (classes, classes + 1).
        """
        actual, decided, before, sums, squares = self._moves
        inside, was = cells[actual, decided], cells[actual, before]
        gained, lost = sums[inside & ~was].sum(), sums[was & ~inside].sum()
        return beyond_chance(gained, lost, squares[inside != was].sum())
