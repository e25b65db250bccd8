"""What mistakes cost."""

import math
from dataclasses import dataclass

import numpy as np

from ..frame import Values
from .curve import ErrorCurve


@dataclass(frozen=True)
class Costs:
    """The price of each mistake, and the target's real share if the data does not reflect it."""

    false_positive: float = 1.0
    false_negative: float = 1.0
    prevalence: float | None = None

    def __post_init__(self) -> None:
        for cost in (self.false_positive, self.false_negative):
            if not 0 <= cost < math.inf:
                raise ValueError(f"a cost must be a finite number, 0 or more, not {cost}")
        if self.prevalence is not None and not 0 < self.prevalence < 1:
            raise ValueError(f"prevalence must lie between 0 and 1, not {self.prevalence}")

    def class_scales(self, curve: ErrorCurve) -> tuple[float, float]:
        """Factors for negatives and positives that give the prevalence and keep the total."""
        if self.prevalence is None:
            return 1.0, 1.0
        total = curve.positives + curve.negatives
        return (
            (1 - self.prevalence) * total / curve.negatives,
            self.prevalence * total / curve.positives,
        )

    def total(self, curve: ErrorCurve, fp: Values, fn: Values) -> Values:
        """The cost of so many false positives and false negatives, at the real prevalence."""
        negative, positive = self.class_scales(curve)
        return fp * (negative * self.false_positive) + fn * (positive * self.false_negative)

    def cheapest(self, curve: ErrorCurve) -> int:
        """The cheapest operating point; among equals, the one with the fewest mistakes."""
        cost = self.total(curve, curve.fp, curve.fn)
        equals = np.flatnonzero(cost <= cost.min() * (1 + 1e-12))
        return int(equals[np.argmin(curve.fp[equals] + curve.fn[equals])])
