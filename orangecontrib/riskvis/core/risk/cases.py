"""Cases ranked by risk, and the decisions that a threshold makes of them."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial

import numpy as np
from Orange.data import Table, Variable
from scipy.stats import rankdata

from ..intervals import Estimate
from ..tables import feature_variables
from ..times import is_datetime
from .auc import auc_of
from .blends import Blend, main_directions
from .costs import Costs
from .curve import ErrorCurve, curve_of_sorted
from .importance import by_importance, sample
from .platt import Sigmoid, class_probabilities, fit_sigmoid
from .realisable import Realisable
from .scores import Scores, likeliest_other
from .units import are_probabilities

OUTCOMES = ("TP", "FP", "TN", "FN")
TP, FP, TN, FN = range(4)
#: For another class and then the target, each cleared and then flagged.
_OUTCOME_OF = np.array([TN, FP, FN, TP])
_SAMPLED_CASES = 2000
_BLENDED_CASES, _BLENDED_ATTRIBUTES = 5000, 100


@dataclass(frozen=True, eq=False)
class PinnedDecisions:
    """A reference that is no threshold of the present scores: what another model decided."""

    model: str
    #: Shape (cases,): 1 for flagged, 0 for cleared, and -1 for undecided.
    flags: np.ndarray
    #: The weights of the four outcomes, in the order of `OUTCOMES`.
    counts: tuple[float, float, float, float]


@dataclass(frozen=True)
class OperatingPoint:
    """An operating point, and what it is compared with. The default flags nothing."""

    threshold: float = np.inf
    reference: float | None = None
    costs: Costs = field(default_factory=Costs)
    #: Takes the place of `reference`.
    pinned: PinnedDecisions | None = None

    @property
    def lowered(self) -> bool:
        """Whether the critical cases became flagged, rather than cleared."""
        return self.reference is not None and self.threshold < self.reference

    def critical_run(self, rising_risk: np.ndarray) -> slice:
        """Where, among sorted scores, the cases lie between the threshold and the reference."""
        reference = self.threshold if self.reference is None else self.reference
        ends = sorted((self.threshold, reference))
        return slice(*rising_risk.searchsorted(ends).tolist())


class CriticalPlaces:
    """Finds where, among some `cases` with these sorted scores, those lie that changed sides.

    It reads pinned decisions once, so that a step of a drag only searches.
    """

    def __init__(self, rising_risk: np.ndarray, cases: np.ndarray) -> None:
        self._risk = rising_risk
        self._sides = lru_cache(maxsize=1)(partial(_pinned_sides, cases))

    def at(self, point: OperatingPoint) -> slice | np.ndarray:
        if point.pinned is None:
            return point.critical_run(self._risk)
        cleared, flagged = self._sides(point.pinned)
        cut = self._risk.searchsorted(point.threshold)
        return np.r_[flagged[: flagged.searchsorted(cut)], cleared[cleared.searchsorted(cut) :]]


def _pinned_sides(cases: np.ndarray, pinned: PinnedDecisions) -> tuple[np.ndarray, np.ndarray]:
    """The places among `cases` of those that are pinned as cleared, and as flagged."""
    flags = pinned.flags[cases]
    return np.flatnonzero(flags == 0), np.flatnonzero(flags == 1)


class RankedCases:
    """Scored cases ranked by their risk for one target class.

    Without a target, the model's decisions stand. `risk`, `fallback` and `score` have the shape
    (cases,). `order` lists the scored cases by rising risk, so that what a move of the threshold
    changes is always one run of it.
    """

    def __init__(self, scores: Scores, target: int | None = None) -> None:
        self.scores = scores
        self.target, self.units = target, scores.units
        if target is None:
            risk, fallback = np.zeros(len(scores)), scores.predicted
        else:
            risk = scores.probabilities[:, target] if scores.risks is None else scores.risks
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
        self._critical = CriticalPlaces(self.rising_risk, self.order)

    def __len__(self) -> int:
        return len(self.scores)

    @cached_property
    def is_target(self) -> np.ndarray:
        return self.scores.actual == self.target

    @cached_property
    def is_other(self) -> np.ndarray:
        return (self.scores.actual >= 0) & ~self.is_target

    def ranked_weights(self) -> tuple[np.ndarray, np.ndarray]:
        """Each case's weight as a positive and as a negative, by rising risk."""
        weights = self.scores.weights[self.order]
        return weights * self.is_target[self.order], weights * self.is_other[self.order]

    @cached_property
    def curve(self) -> ErrorCurve:
        """The errors at every threshold.

        Unlabelled cases are never errors, but a threshold can pass them, so they add points.
        """
        curve = curve_of_sorted(self.rising_risk, *self.ranked_weights())
        if self.units.is_column:
            return replace(curve, thresholds=self.units.thresholds(curve.levels))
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
    def own_error_count(self) -> tuple[float, float]:
        """The weight of the cases that are wrong while not flagged, and of all labelled ones."""
        actual, weights = self.scores.actual[self.order], self.scores.weights[self.order]
        weights = weights * (actual >= 0)
        return float(weights @ (actual != self.fallback[self.order])), float(weights.sum())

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
        return self.sizes_among(self.order)

    def sizes_among(self, which: np.ndarray) -> tuple[float, float]:
        """The `effective_sizes` of some of the scored cases."""
        negatives, positives = which[self.is_other[which]], which[self.is_target[which]]
        return self.scores.effective_size(negatives), self.scores.effective_size(positives)

    @cached_property
    def auc(self) -> Estimate:
        return auc_of(self.rising_risk, *self.ranked_weights(), self.effective_sizes)

    @cached_property
    def has_probabilities(self) -> bool:
        """Whether the risks claim to be the probabilities of the target."""
        return self.units.rising and are_probabilities(self.rising_risk)

    @cached_property
    def sigmoid(self) -> Sigmoid | None:
        """What turns a column's values into probabilities, unless they already are."""
        if self.has_probabilities:
            return None
        return fit_sigmoid(self.rising_risk, *self.ranked_weights())

    @cached_property
    def probabilities(self) -> np.ndarray:
        """The probabilities of the sent model's kind, shape (cases, classes)."""
        if not self.units.is_column or self.target is None:
            return self.scores.probabilities
        return class_probabilities(self.risk, self.sigmoid, self.target, self.scores.class_weights)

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

    @cached_property
    def directions(self) -> tuple[Blend, Blend] | None:
        """The blend of attributes that the risk follows, and the one that varies most beside it."""
        chosen = sample(self.order, _BLENDED_CASES)
        variables = feature_variables(self.scores.data.domain)
        # With as many attributes as cases, a blend could follow anything.
        if len(variables) > (most := min(_BLENDED_ATTRIBUTES, max(2, len(chosen) // 4))):
            variables = self.key_variables[:most]
        risk = self.score[chosen]
        if self.target is not None and not self.has_probabilities:
            risk = (rankdata(risk) - 0.5) / len(risk)
        return main_directions(self.scores.data[chosen], variables, risk)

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

    def _shortened(self, threshold: float) -> float:
        return threshold if is_datetime(self.units.variable) else float(self.curve.text(threshold))

    def threshold_text(self, threshold: float) -> str:
        """A threshold in the score's units, and in as few digits as give the same decisions."""
        if not self.units.is_column:
            return self.curve.text(threshold)
        return self.units.text(self._shortened(threshold))

    def condition(self, threshold: float) -> str:
        """What a flagged case has, such as "marker ≥ 1.23" or "risk ≥ 0.25"."""
        if not self.units.is_column:
            return f"risk ≥ {self.curve.text(threshold)}"
        return self.units.condition(self._shortened(threshold))

    @property
    def risk_name(self) -> str:
        return self.units.name or "Risk"

    def risk_text(self, case: int) -> str:
        risk = float(self.risk[case])
        if (variable := self.units.variable) is None:
            return f"{risk:.3f}"
        return str(variable.str_val(self.units.value(risk)))

    def decisions(self, threshold: float, cases: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The class index that a threshold gives each of some cases; -1 for one without a score."""
        if self.target is None:
            return self.fallback[cases]
        return np.where(self.risk[cases] >= threshold, self.target, self.fallback[cases])

    def outcomes(self, threshold: float, cases: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The outcome of each of some cases, as an index into `OUTCOMES`; -1 if it has none."""
        risk = self.risk[cases]
        flagged, target = risk >= threshold, self.is_target[cases]
        known = (target | self.is_other[cases]) & ~np.isnan(risk)
        return np.where(known, _OUTCOME_OF.take(np.uint8(2) * target + flagged), -1)

    def critical(self, point: OperatingPoint) -> np.ndarray:
        """The cases that changed sides, those nearest the threshold first."""
        changed = self.order[places := self._critical.at(point)]
        if point.pinned is not None:
            distance = np.abs(self.rising_risk[places] - point.threshold)
            return changed[np.argsort(distance, kind="stable")]
        return changed if point.lowered else changed[::-1]

    def threshold_to_flip(self, case: int, threshold: float) -> float:
        """The nearest operating point with this case on the other side."""
        risk, thresholds = self.risk[case], self.points.thresholds
        return float(thresholds[thresholds.searchsorted(risk, "right") - int(risk < threshold)])
