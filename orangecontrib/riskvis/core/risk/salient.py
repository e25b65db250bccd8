"""The cases of a picture that must not get lost in a crowd: the errors, and a rare class."""

from typing import NamedTuple, Protocol

import numpy as np

from ..selection import NOTHING
from .cases import RankedCases
from .picture import VECTOR_LIMIT

#: A class is rare if it has less than this share of what an even split would give it.
_RARE = 0.2
#: Marks for more than this share of the cases would make the errors look like the rule.
_MARKED_SHARE = 0.15
#: More misses than this, marked beside unmarked false alarms, would look like the main error.
_FEW_MISSES = 60
#: A kind of case with no more than this share gets larger marks than the crowd.
FEW_SHARE = 0.05


def rare_classes(cases: RankedCases) -> np.ndarray:
    """Whether each class is rare, followed by False for an unknown class."""
    weights = cases.scores.class_weights
    return np.r_[weights < _RARE * weights.sum() / max(1, np.count_nonzero(weights)), False]


class Salient(NamedTuple):
    """Places in a picture's `shown`, in the order in which they are drawn."""

    #: Cases of a rare class that are decided rightly.
    rare: np.ndarray
    other_errors: np.ndarray
    #: Errors among the class to find, or without one among the rare classes.
    misses: np.ndarray

    def markable(self, among: int | None) -> "Salient":
        """Without the kinds that are too many to stand out `among` so many cases, or to mark."""
        most = VECTOR_LIMIT if among is None else min(VECTOR_LIMIT, _MARKED_SHARE * among)
        marked = Salient(*(places if len(places) <= most else NOTHING for places in self))
        if len(self.other_errors) > most and len(self.misses) > _FEW_MISSES:
            return marked._replace(misses=NOTHING)
        return marked


class ShownCases(Protocol):
    """A picture of the cases `shown`, which run by rising `risk`."""

    cases: RankedCases
    shown: np.ndarray
    risk: np.ndarray


class SalientCases:
    """Gives the salient cases at any threshold. They are sorted by risk, so it only searches."""

    def __init__(self, picture: ShownCases) -> None:
        cases, shown = picture.cases, picture.shown
        actual = cases.scores.actual[shown]
        rare, target = rare_classes(cases)[actual], cases.is_target[shown]
        sought = rare if cases.target is None else target
        wrong = (actual >= 0) & (cases.fallback[shown] != actual)
        # For each kind, those who belong to it while cleared, and those while flagged.
        kinds = (
            (rare & ~wrong, rare & target),
            (wrong & ~sought, (actual >= 0) & ~target),
            (wrong & sought, np.zeros_like(wrong)),
        )
        self._risk = picture.risk
        self._kinds = [tuple(map(np.flatnonzero, masks)) for masks in kinds]

    def at(self, threshold: float) -> Salient:
        cut = self._risk.searchsorted(threshold)
        runs = (
            (cleared[: cleared.searchsorted(cut)], flagged[flagged.searchsorted(cut) :])
            for cleared, flagged in self._kinds
        )
        # Among two classes one run is empty, and the other need not be copied.
        return Salient(*(np.r_[a, b] if len(a) and len(b) else a if len(a) else b for a, b in runs))
