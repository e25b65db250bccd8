"""Conditions on columns: a threshold, the interval between two, and a set of conditions."""

import math
from dataclasses import dataclass, replace

import numpy as np

#: The threshold that every known value lies below: the largest number that scikit-learn takes.
ALL_KNOWN = float(np.finfo(np.float32).max)


@dataclass(frozen=True)
class Cut:
    """A threshold on a numeric attribute.

    Branch 0 takes the values up to `threshold`; if `strict`, only those below it.
    """

    attribute: str
    threshold: float
    strict: bool = False
    #: The branch that a missing value takes. With None, the case stops here.
    missing: int | None = None

    @property
    def asks_if_known(self) -> bool:
        """Whether it only parts the known values from the missing ones."""
        return self.threshold == ALL_KNOWN


@dataclass(frozen=True)
class Interval:
    """The values between two cuts, either of which may be absent."""

    above: Cut | None = None
    below: Cut | None = None

    @classmethod
    def empty(cls, attribute: str) -> "Interval":
        return cls(Cut(attribute, 1), Cut(attribute, 0))

    @property
    def low(self) -> float:
        return self.above.threshold if self.above else -math.inf

    @property
    def high(self) -> float:
        return self.below.threshold if self.below else math.inf

    @property
    def is_empty(self) -> bool:
        if self.above and self.below and self.low == self.high:
            return self.below.strict or not self.above.strict
        return self.low > self.high

    def narrowed(self, cut: Cut, branch: int) -> "Interval":
        """The part of the interval that takes one branch of a cut."""
        tighter = min if branch == 0 else max
        present = self.below if branch == 0 else self.above
        cut = tighter(present or cut, cut, key=lambda each: (each.threshold, not each.strict))
        return replace(self, below=cut) if branch == 0 else replace(self, above=cut)


@dataclass(frozen=True)
class Condition:
    """The values of one attribute that a rule or a path allows: an interval, or categories."""

    allowed: Interval | tuple[str, ...]
    or_missing: bool

    @property
    def categories(self) -> tuple[str, ...]:
        return self.allowed if isinstance(self.allowed, tuple) else ()


#: By attribute, in the order of their first use.
Region = dict[str, Condition]
