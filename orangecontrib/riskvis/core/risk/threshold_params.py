"""The parameters that set an operating point, and the threshold that follows from them."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import numpy as np

from ..columns import spellings
from ..tables import default_target
from .cases import OperatingPoint, RankedCases
from .costs import Costs
from .curve import ErrorCurve
from .scores import Scores
from .threshold_rules import allowed_miss_rate, equal_error, miss_at_most, youden
from .units import ScoreUnits

#: "own" is the threshold that the model came with, and equal error rates if it has none.
RULES = ("own", "equal_error", "youden", "cheapest", "miss_at_most", "flag_at_most", "manual")
CONFIDENCE = 0.95


@dataclass(frozen=True)
class ThresholdParams:
    """The score, the target class, the rule that sets the threshold, and the costs.

    This is all that undo restores and a workflow keeps, under the names of these fields. Classes,
    models and columns go by name. Thresholds are risks; see `ScoreUnits`.
    """

    variable: str = ""
    target: str = ""
    #: The active score: a model's name, or that of the column.
    model: str = ""
    rule: str = "own"
    threshold: float = 0.5
    reference: float | None = None
    pinned: bool = False
    costs: Costs = field(default_factory=Costs)
    miss_limit: float = 0.1
    flag_limit: int = 100
    #: How sure it must be that `miss_limit` holds on new cases; None to hold it on these alone.
    confidence: float | None = None
    #: A column that serves as a score, and whether its high values are the risky ones.
    column: str = ""
    rising: bool = True
    #: The key of the units that `threshold` is in, and the thresholds in other units by theirs.
    units: str = ""
    other_thresholds: dict[str, float] = field(default_factory=dict)
    #: The pinned reference's decisions; see `pinning.py`.
    pin: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.rule not in RULES:
            raise ValueError(f"unknown rule {self.rule!r}; choose from {', '.join(RULES)}")
        if not math.isfinite(self.threshold):
            raise ValueError(f"a threshold must be a finite number, not {self.threshold}")
        if not 0 <= self.miss_limit <= 1:
            raise ValueError(f"the share missed must lie between 0 and 1, not {self.miss_limit}")
        if self.flag_limit < 0:
            raise ValueError(f"the number flagged must be 0 or more, not {self.flag_limit}")
        if self.confidence is not None and not 0 < self.confidence < 1:
            raise ValueError(f"the confidence must lie between 0 and 1, not {self.confidence}")

    @property
    def point(self) -> OperatingPoint:
        return OperatingPoint(self.threshold, self.reference, self.costs)

    @property
    def value(self) -> float:
        """The threshold as the user sees it."""
        return ScoreUnits.of_key(self.units).value(self.threshold)

    def stored(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "ThresholdParams":
        """The parameters that `stored` gave. Without a rule, they mean equal error rates.

        Only a new widget, which has stored nothing, promises its limit for new cases.
        """
        if not stored:
            return cls(confidence=CONFIDENCE)
        values = {each.name: stored[each.name] for each in fields(cls) if each.name in stored}
        values.setdefault("rule", "equal_error")
        return cls(**{**values, "costs": Costs(**stored.get("costs", {}))})

    def with_target(self, variable: str, target: str) -> "ThresholdParams":
        """These parameters for another target class.

        A threshold set by hand, and any reference, belong to the target they were set for.
        """
        if (variable, target) == (self.variable, self.target):
            return self
        rule = "equal_error" if self.rule == "manual" else self.rule
        moved = replace(self, variable=variable, target=target, rule=rule, other_thresholds={})
        return replace(moved, reference=None, pinned=False, pin={})

    def with_model(self, name: str) -> "ThresholdParams":
        """These parameters with another active score. Only a pinned reference stays."""
        return replace(self, model=name, reference=self.reference if self.pinned else None)

    def in_units(self, key: str, threshold: float) -> "ThresholdParams":
        """These parameters with a threshold in some units. One in other units is remembered."""
        if key == self.units:
            return replace(self, threshold=threshold)
        others = {**self.other_thresholds, self.units: self.threshold}
        others.pop(key, None)
        moved = replace(self, units=key, threshold=threshold, other_thresholds=others)
        return moved if self.pin else replace(moved, reference=None, pinned=False)

    def fitted_to(self, candidates: Sequence[Scores]) -> "ThresholdParams":
        """These parameters, with a model, a target and a rule that exist among the scores."""
        scores = next((each for each in candidates if each.name == self.model), candidates[0])
        fitted = replace(self, model=scores.name)._with_class_of(scores)
        if fitted.rule == "own" and scores.own_threshold_for(fitted.target) is None:
            return replace(fitted, rule="equal_error")
        return fitted

    def _with_class_of(self, scores: Scores) -> "ThresholdParams":
        variable, own = scores.class_var, scores.own_threshold
        (target,) = spellings([self.target], variable.values)
        if self.variable in ("", variable.name) and target in variable.values:
            return replace(self, variable=variable.name, target=target)
        default = variable.values[default_target(scores.class_weights)]
        if self.rule == "own" and own is not None:
            default = own.target
        if not self.target:
            return replace(self, variable=variable.name, target=default)
        return self.with_target(variable.name, default)

    def resolved(self, cases: RankedCases, others: Sequence[RankedCases] = ()) -> "ThresholdParams":
        """These parameters, with the threshold that their rule gives on the cases.

        Scores in other units get theirs too, which they keep once this one is set by hand.
        """
        fitted = self.in_units(cases.units.key, self.threshold_for(cases))
        firsts = {each.units.key: each for each in reversed(others)}
        firsts.pop(fitted.units, None)
        found = {key: fitted.threshold_for(each) for key, each in firsts.items()}
        return replace(fitted, other_thresholds=fitted.other_thresholds | found)

    def threshold_for(self, cases: RankedCases) -> float:
        """The threshold that the rule gives for any score. If it gives none, equal error rates."""
        given = None
        if self.rule == "own":
            given = cases.scores.own_threshold_for(cases.target_name)
        elif self.rule == "manual":
            given = {**self.other_thresholds, self.units: self.threshold}.get(cases.units.key)
        if given is not None:
            return given
        points = cases.points
        flagged = cases.flagged if self.rule == "flag_at_most" else points.fp
        return float(points.thresholds[self.pick(points, flagged, self.allowed_misses(cases))])

    def allowed_misses(self, cases: RankedCases) -> float:
        """The share of these cases that "miss_at_most" may miss; negative if they are too few."""
        if self.confidence is None:
            return self.miss_limit
        return allowed_miss_rate(cases.effective_sizes[1], self.miss_limit, self.confidence)

    def pick(self, curve: ErrorCurve, flagged: np.ndarray, allowed_misses: float) -> int:
        """The rule's point on a curve, given the weight that is `flagged` at each."""
        if self.rule == "youden":
            return youden(curve)
        if self.rule == "cheapest":
            return self.costs.cheapest(curve)
        if self.rule == "miss_at_most":
            return miss_at_most(curve, allowed_misses)
        if self.rule == "flag_at_most":
            return int(np.argmax(flagged <= self.flag_limit + 1e-9))
        return equal_error(curve)

    def after(self, earlier: "ThresholdParams") -> "ThresholdParams":
        """These parameters as a gesture from `earlier`, the new reference unless one is pinned."""
        if self.pinned or self.threshold == earlier.threshold or self.units != earlier.units:
            return self
        return replace(self, reference=earlier.threshold)
