"""The errors in each group of cases, and whether they differ beyond chance."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, xlogy

from ..grouping import Grouping
from ..intervals import Estimate
from .auc import auc_of
from .cases import RankedCases

RATES = ("Miss rate", "False alarm rate", "Share flagged")
MISSED, FALSE_ALARMS, FLAGGED = range(3)
#: A rate that rests on fewer cases is called small.
SMALL = 20
_ALPHA = 0.05


class Gap(NamedTuple):
    """Two groups whose errors of one kind differ beyond chance, as indices."""

    rate: int
    worse: int
    better: int


class GroupRates:
    """Ranked cases in groups, so that the counts at a threshold take one search for each group.

    Arrays shaped (3, groups) follow `RATES`: the cases to find, the others, and all of them.
    """

    def __init__(self, cases: RankedCases, grouping: Grouping) -> None:
        self.cases, self.column = cases, grouping.name
        codes, self.names = grouping.divide(cases.scores.data, cases.order)
        ranks = np.argsort(codes, kind="stable")
        self._members, self._keys = cases.order[ranks], codes[ranks] * len(cases) + ranks
        self._firsts = np.arange(len(self.names)) * len(cases)
        self._starts = np.r_[self._keys.searchsorted(self._firsts), len(ranks)]
        positive, negative = (each[ranks] for each in cases.ranked_weights())
        weights = positive, negative, cases.scores.weights[self._members]
        self._running = np.zeros((3, len(ranks) + 1))
        np.cumsum(weights, axis=1, out=self._running[:, 1:])
        #: The weight that each rate is out of, and how many independent cases that is worth.
        self.totals = np.diff(self._running[:, self._starts]).round(9)
        self.sizes = np.zeros_like(self.totals)
        self.aucs: list[Estimate] = []
        for group in range(len(self)):
            members, run = self.members(group), slice(*self._starts[group : group + 2])
            negatives, positives = sizes = cases.sizes_among(members)
            self.sizes[:, group] = positives, negatives, cases.scores.effective_size(members)
            self.aucs.append(auc_of(cases.risk[members], positive[run], negative[run], sizes))
        self._pairs = self._tested_pairs()
        self._critical = chdtri(1, _ALPHA / max(self._pairs.shape[1], 1))

    def __len__(self) -> int:
        return len(self.names)

    def members(self, group: int) -> np.ndarray:
        return self._members[self._starts[group] : self._starts[group + 1]]

    def parts(self, threshold: float) -> np.ndarray:
        """The weights that are missed, flagged falsely, and flagged; shape (3, groups)."""
        cuts = self._keys.searchsorted(
            self._firsts + self.cases.rising_risk.searchsorted(threshold)
        )
        cleared = self._running[:, cuts] - self._running[:, self._starts[:-1]]
        cleared[1:] = self.totals[1:] - cleared[1:]
        # Differences of long sums of weights must still be 0 where nobody is counted.
        return cleared.round(9).clip(0, self.totals)

    def counts(self, threshold: float) -> np.ndarray:
        """The weights of the four outcomes, in the order of `OUTCOMES`; shape (groups, 4)."""
        (fn, fp, _), (positives, negatives, _) = self.parts(threshold), self.totals
        return np.column_stack([positives - fn, fp, negatives - fp, fn])

    def estimate(self, parts: np.ndarray, rate: int, group: int) -> Estimate:
        """One rate of one group, given the result of `parts`."""
        return Estimate.of_share(*(a.item(rate, group) for a in (parts, self.totals, self.sizes)))

    def counted_in(self, rate: int, group: int, threshold: float) -> np.ndarray:
        """The cases of a group that one of its rates counts."""
        cases, members = self.cases, self.members(group)
        flagged = cases.risk[members] >= threshold
        kinds = cases.is_target[members] & ~flagged, cases.is_other[members] & flagged, flagged
        return members[kinds[rate]]

    def _tested_pairs(self) -> np.ndarray:
        """The kind of error and the two groups of each comparison; shape (3, pairs)."""
        first, second = np.triu_indices(len(self), 1)
        pairs = np.hstack([[np.full_like(first, r), first, second] for r in (MISSED, FALSE_ALARMS)])
        return pairs[:, (self.sizes[pairs[0], pairs[1:]] > 0).all(axis=0)]

    @property
    def testable(self) -> bool:
        return bool(self._pairs.size)

    def largest_gap(self, parts: np.ndarray) -> Gap | None:
        """The largest gap in misses or false alarms among those that are beyond chance.

        Each pair of groups gets a likelihood-ratio test with Yates's correction, which stays close
        to Fisher's exact one, and Bonferroni's correction allows for the number of pairs.
        """
        if not self.testable:
            return None
        where = self._pairs[0], self._pairs[1:]
        rates, sizes = parts[where] / self.totals[where], self.sizes[where]
        errors = rates * sizes
        expected = sizes * (errors.sum(axis=0) / sizes.sum(axis=0))
        errors -= (errors - expected).clip(-0.5, 0.5)
        seen, expected = (
            np.vstack([each, sizes - each]).clip(1e-12) for each in (errors, expected)
        )
        statistic = 2 * xlogy(seen, seen / expected).sum(axis=0)
        gaps = np.abs(rates[0] - rates[1]) * (statistic > self._critical)
        if not gaps[best := int(gaps.argmax())]:
            return None
        rate, *groups = self._pairs[:, best].tolist()
        return Gap(rate, *(groups if rates[0, best] > rates[1, best] else groups[::-1]))
