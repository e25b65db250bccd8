"""The parameters that set an operating point, and the threshold that follows from them."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import numpy as np

from ..columns import spellings
from ..tables import default_target
from ..wording import amount, counted, percent
from .cases import OperatingPoint, RankedCases
from .costs import Costs
from .curve import ErrorCurve
from .scores import Scores

#: "own" is the threshold that the model came with, and equal error rates if it has none.
RULES = ("own", "equal_error", "cheapest", "miss_at_most", "flag_at_most", "manual")

#: The sent model is unlike its folds if they differ in this share of all cases, or of the flagged.
_UNLIKE_OF_ALL, _UNLIKE_OF_FLAGGED = 0.05, 0.2
_UNLIKE_AT_LEAST = 5


def equal_error(curve: ErrorCurve) -> int:
    """The point whose two rates differ least; among equals, the one with the lowest rates."""
    gap = np.abs(curve.fpr - curve.fnr)
    equals = np.flatnonzero(gap <= gap.min() + 1e-12)
    return int(equals[np.argmin(curve.fpr[equals] + curve.fnr[equals])])


@dataclass(frozen=True)
class ThresholdParams:
    """The model, the target class, the rule that sets the threshold, and the costs.

    This is all that undo restores and a workflow keeps, under the names of these fields. Classes
    and models go by name.
    """

    variable: str = ""
    target: str = ""
    model: str = ""
    rule: str = "own"
    threshold: float = 0.5
    reference: float | None = None
    pinned: bool = False
    costs: Costs = field(default_factory=Costs)
    miss_limit: float = 0.1
    flag_limit: int = 100

    def __post_init__(self) -> None:
        if self.rule not in RULES:
            raise ValueError(f"unknown rule {self.rule!r}; choose from {', '.join(RULES)}")
        if not math.isfinite(self.threshold):
            raise ValueError(f"a threshold must be a finite number, not {self.threshold}")
        if not 0 <= self.miss_limit <= 1:
            raise ValueError(f"the share missed must lie between 0 and 1, not {self.miss_limit}")
        if self.flag_limit < 0:
            raise ValueError(f"the number flagged must be 0 or more, not {self.flag_limit}")

    @property
    def point(self) -> OperatingPoint:
        return OperatingPoint(self.threshold, self.reference, self.costs)

    def stored(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "ThresholdParams":
        """The parameters that `stored` gave. Without a rule, they mean equal error rates."""
        values = {each.name: stored[each.name] for each in fields(cls) if each.name in stored}
        if stored:
            values.setdefault("rule", "equal_error")
        return cls(**{**values, "costs": Costs(**stored.get("costs", {}))})

    def with_target(self, variable: str, target: str) -> "ThresholdParams":
        """These parameters for another target class.

        A threshold set by hand, and any reference, belong to the target they were set for.
        """
        if (variable, target) == (self.variable, self.target):
            return self
        rule = "equal_error" if self.rule == "manual" else self.rule
        return replace(
            self, variable=variable, target=target, rule=rule, reference=None, pinned=False
        )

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

    def resolved(self, cases: RankedCases) -> "ThresholdParams":
        """These parameters, with the threshold that their rule gives on the cases."""
        curve, own = cases.points, cases.scores.own_threshold_for(cases.target_name)
        if self.rule == "own" and own is not None:
            return replace(self, threshold=own)
        if self.rule in ("own", "equal_error"):
            index = equal_error(curve)
        elif self.rule == "cheapest":
            index = self.costs.cheapest(curve)
        elif self.rule == "miss_at_most":
            index = int(np.searchsorted(curve.fnr, self.miss_limit + 1e-12, side="right")) - 1
        elif self.rule == "flag_at_most":
            index = int(np.argmax(cases.flagged <= self.flag_limit + 1e-9))
        else:
            return self
        return replace(self, threshold=float(curve.thresholds[index]))

    def differing_counts(self, cases: RankedCases) -> tuple[int, int] | None:
        """How many cases the sent model flags and how many its folds do, if the gap matters."""
        if (sent := cases.flagged_by_final(self.threshold)) is None:
            return None
        shown = int((cases.rising_risk >= self.threshold).sum())
        gap = min(_UNLIKE_OF_ALL * len(cases), _UNLIKE_OF_FLAGGED * max(sent, shown))
        over_limit = self.rule == "flag_at_most" and sent > max(self.flag_limit, shown)
        matters = over_limit or abs(sent - shown) >= max(gap, _UNLIKE_AT_LEAST)
        return (sent, shown) if matters else None

    def limit_note(self, cases: RankedCases) -> str:
        """A sentence on a limit that gives another point than one would expect; else empty."""
        points = cases.points
        index = points.index_at(self.threshold)
        if self.rule == "miss_at_most" and index == 0 and self.miss_limit:
            missed = percent(points.fnr[1], 0)
            return f"Only flagging every case keeps this limit. The next point misses {missed}."
        if self.rule != "flag_at_most" or not self.flag_limit:
            return ""
        if index == len(points) - 1:
            group = amount(cases.flagged[-2])
            return f"No case is flagged, since the riskiest {group} can only be flagged together."
        if cases.scores.repeats:
            rows = counted(len(np.unique(cases.scores.rows[cases.risk >= self.threshold])), "row")
            return f"The limit counts tests, and the flagged ones are of only {rows}."
        return ""

    def after(self, earlier: "ThresholdParams") -> "ThresholdParams":
        """These parameters as a gesture from `earlier`, the new reference unless one is pinned."""
        if self.pinned or self.threshold == earlier.threshold:
            return self
        return replace(self, reference=earlier.threshold)
