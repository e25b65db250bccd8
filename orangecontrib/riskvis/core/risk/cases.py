"""Cases ranked by risk, and the decisions that a threshold makes of them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from Orange.data import Table, Variable

from ..tables import feature_variables
from .costs import Costs
from .curve import ErrorCurve, curve_of_sorted
from .importance import by_importance, sample
from .realisable import Realisable
from .scores import Scores, likeliest_other

OUTCOMES = ("TP", "FP", "TN", "FN")
TP, FP, TN, FN = range(4)
_SAMPLED_CASES = 2000


@dataclass(frozen=True)
class OperatingPoint:
    """An operating point, and the one it is compared with. The default flags nothing."""

    threshold: float = np.inf
    reference: float | None = None
    costs: Costs = field(default_factory=Costs)

    @property
    def lowered(self) -> bool:
        """Whether the critical cases became flagged, rather than cleared."""
        return self.reference is not None and self.threshold < self.reference

    def critical_run(self, rising_risk: np.ndarray) -> slice:
        """Where, among sorted scores, the cases lie that changed sides since the reference."""
        reference = self.threshold if self.reference is None else self.reference
        ends = sorted((self.threshold, reference))
        return slice(*rising_risk.searchsorted(ends).tolist())


class RankedCases:
    """Scored cases ranked by their risk for one target class.

    Without a target, the model's decisions stand. `risk`, `fallback` and `score` have the shape
    (cases,). `order` lists the scored cases by rising risk, so that what a move of the threshold
    changes is always one run of it.
    """

    def __init__(self, scores: Scores, target: int | None = None) -> None:
        self.scores = scores
        self.target = target
        if target is None:
            risk, fallback = np.zeros(len(scores)), scores.predicted
        else:
            risk = scores.probabilities[:, target]
            fallback = likeliest_other(scores.probabilities, target)
        decided = scores.scored & (fallback >= 0)
        self.risk = np.where(decided, risk, np.nan)
        #: The class that each case takes while it is not flagged.
        self.fallback = np.where(decided, fallback, -1)
        scored = np.flatnonzero(decided)
        #: What cases are ordered by: their risk, or else the last class's probability.
        self.score = scores.probabilities[:, -1] if target is None else self.risk
        self.order = scored[np.argsort(self.score[scored], kind="stable")]
        if target is None:
            self.order = self.order[np.argsort(self.fallback[self.order], kind="stable")]
        self.rising_risk = self.risk[self.order]

    def __len__(self) -> int:
        return len(self.scores)

    @cached_property
    def is_target(self) -> np.ndarray:
        return self.scores.actual == self.target

    @cached_property
    def is_other(self) -> np.ndarray:
        return (self.scores.actual >= 0) & ~self.is_target

    @cached_property
    def curve(self) -> ErrorCurve:
        """The errors at every threshold.

        Unlabelled cases are never errors, but a threshold can pass them, so they add points.
        """
        weights = self.scores.weights[self.order]
        positive, negative = self.is_target[self.order], self.is_other[self.order]
        curve = curve_of_sorted(self.rising_risk, weights * positive, weights * negative)
        return curve.with_levels(self._realisable.further_levels)

    @cached_property
    def _realisable(self) -> Realisable:
        return Realisable(self.scores, self.target, self.risk)

    @cached_property
    def points(self) -> ErrorCurve:
        """The part of `curve` that the sent model can realise, for rules and gestures."""
        return self.curve.restricted(self._realisable.indices(self.curve))

    def flagged_by_final(self, threshold: float) -> int | None:
        """How many cases the sent model flags, if it is not the one that scored them."""
        risk = self._realisable.final_risk
        return None if risk is None else int((risk >= threshold).sum())

    @cached_property
    def own_errors(self) -> tuple[float, float] | None:
        """The model's own false alarms and misses, if it does not just take the likeliest class."""
        scores, own = self.scores, self.scores.own_threshold
        if own is None and not scores.overruled:
            return None
        flagged = scores.predicted == self.target
        if (threshold := scores.own_threshold_for(self.target_name)) is not None:
            flagged = self.risk >= threshold
        weights = scores.weights * scores.scored
        false_alarms, misses = flagged & self.is_other, ~flagged & self.is_target
        return float(weights @ false_alarms), float(weights @ misses)

    @cached_property
    def flagged(self) -> np.ndarray:
        """The weight of all flagged cases, labelled or not, at each of `points`."""
        from_top = np.r_[np.cumsum(self.scores.weights[self.order][::-1])[::-1], 0]
        return from_top[np.searchsorted(self.rising_risk, self.points.thresholds)]

    @cached_property
    def effective_sizes(self) -> tuple[float, float]:
        """How many independent negatives and positives the cases are worth (Kish).

        Uneven weights, and several tests of one row, carry less evidence than their sum.
        """
        sizes = []
        for members in (self.is_other, self.is_target):
            by_row = np.bincount(
                self.scores.rows, self.scores.weights * members * self.scores.scored
            )
            sizes.append(float(by_row.sum() ** 2 / ((by_row**2).sum() or 1)))
        return sizes[0], sizes[1]

    @cached_property
    def sample(self) -> Table:
        """Enough of the scored cases to judge attributes by."""
        return self.scores.data[sample(self.order, _SAMPLED_CASES)]

    @cached_property
    def key_variables(self) -> list[Variable]:
        """The attributes, those that say most about the risk first."""
        score = self.score[sample(self.order, _SAMPLED_CASES)]
        thirds = np.quantile(score, [1 / 3, 2 / 3])
        levels = thirds.searchsorted(score, "left") + thirds.searchsorted(score, "right")
        return by_importance(self.sample, levels, feature_variables(self.sample.domain))

    @property
    def other(self) -> int:
        """The class that is not the target, or -1 if there are several."""
        binary = len(self.scores.class_var.values) == 2
        return 1 - self.target if binary and self.target is not None else -1

    @property
    def target_name(self) -> str:
        return "" if self.target is None else self.scores.class_var.values[self.target]

    @cached_property
    def target_phrase(self) -> str:
        return "" if self.target is None else self.scores.class_phrase(self.target)

    @cached_property
    def other_phrase(self) -> str:
        return "other" if self.other < 0 else self.scores.class_phrase(self.other)

    def decisions(self, threshold: float, cases: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The class index that a threshold gives each of some cases; -1 for one without a score."""
        if self.target is None:
            return self.fallback[cases]
        return np.where(self.risk[cases] >= threshold, self.target, self.fallback[cases])

    def outcomes(self, threshold: float, cases: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The outcome of each of some cases, as an index into `OUTCOMES`; -1 if it has none."""
        flagged, cleared = self.risk[cases] >= threshold, self.risk[cases] < threshold
        target, other = self.is_target[cases], self.is_other[cases]
        kinds = [flagged & target, flagged & other, cleared & other, cleared & target]
        return np.select(kinds, [TP, FP, TN, FN], -1)

    def critical(self, point: OperatingPoint) -> np.ndarray:
        """The cases that changed sides, those nearest the threshold first."""
        run = self.order[point.critical_run(self.rising_risk)]
        return run if point.lowered else run[::-1]

    def threshold_to_flip(self, case: int, threshold: float) -> float:
        """The nearest operating point with this case on the other side."""
        risk, thresholds = self.risk[case], self.points.thresholds
        return float(thresholds[thresholds.searchsorted(risk, "right") - int(risk < threshold)])
