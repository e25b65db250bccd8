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
from .decision_pairs import DecisionPairs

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


def _with_changes(
    now: ConfusionMatrix, squares: ConfusionMatrix, original: ConfusionMatrix, target: int
) -> dict[str, tuple[Estimate, float]]:
    old, new = rates(original, original, target), rates(now, squares, target)
    return {name: (each, each.value - old[name].value) for name, each in new.items()}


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
    #: The matrix of `before`.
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
        return _with_changes(self.now, self._squares, self.original, target)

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


class PairedComparison:
    """A `Comparison` from counts alone, which also tells a change from chance."""

    def __init__(self, pairs: DecisionPairs, source: int) -> None:
        self.cases, self.source, self.title = pairs.cases, source, SOURCES[source].title()
        groups, classes = pairs.groups(source), len(pairs.cases.classes)
        self.now = groups.confusion(groups.now, classes)
        self.original = groups.confusion(groups.before, classes)
        self._squares = groups.confusion(groups.now, classes, power=2)
        self.is_clear = groups.is_clear

    def figures(self, target: int) -> dict[str, tuple[Estimate, float]]:
        """Return the figures of `MEANINGS`, each with its change."""
        return _with_changes(self.now, self._squares, self.original, target)
