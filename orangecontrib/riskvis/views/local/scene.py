"""All that the views of Local Pattern show at one moment."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...core.dots import Rgb
from ...core.local.choices import Choices
from ...core.local.focus import Focus
from ...core.local.phrases import verdict_text
from ...core.local.study import Space, Study
from ..ink import Ink, mix

GOOD, USUAL, BAD, UNJUDGED = range(4)


@dataclass(frozen=True)
class Look:
    """What the marks of the local view stand for. Measures go by their names in `Focus`."""

    glyph: str = "bars"
    across: str = "angle"
    up: str = "difference"
    #: A measure, "verdict", or "" for each value against the focal case's.
    colour: str = ""
    size: str = ""


@dataclass(frozen=True, eq=False)
class Scene:
    study: Study
    #: Ahead of the study's while these are being dragged or worked out.
    choices: Choices
    #: The pinned case, or one that is previewed.
    focus: Focus
    pinned: int
    score: str
    high_is_good: bool
    look: Look
    #: The overview's rows in its order, and the key of that order.
    listed: np.ndarray
    sort_key: str
    #: Whether each row passes the range filters.
    passes: np.ndarray
    selection: np.ndarray
    subset: np.ndarray
    shortlist: np.ndarray

    @property
    def space(self) -> Space:
        return self.study.space

    @property
    def verdicts(self) -> np.ndarray:
        return self.study.verdicts[self.score]

    @cached_property
    def neighbours(self) -> np.ndarray:
        """Sorted, as selections are."""
        return np.sort(self.focus.neighbours)

    def measure(self, name: str) -> np.ndarray:
        """For the focal case, and then its neighbours. One with no angle takes the focal case's."""
        own, values = self.focus.own(name), self.focus.measures[name]
        return np.append(own, np.where(np.isnan(values), own, values))

    def kinds(self, rows: np.ndarray) -> np.ndarray:
        kinds = USUAL + self.verdicts[rows] * (-1 if self.high_is_good else 1)
        return np.fmin(kinds, UNJUDGED).astype(np.intp)

    def verdict_of(self, kind: int) -> float:
        return np.nan if kind == UNJUDGED else (kind - USUAL) * (-1 if self.high_is_good else 1)

    def kind_text(self, kind: int) -> str:
        return verdict_text(self.verdict_of(kind)) + {GOOD: " (good)", BAD: " (bad)"}.get(kind, "")


@lru_cache(maxsize=4)
def verdict_colours(ink: Ink) -> tuple[Rgb, ...]:
    good, bad = ((95, 170, 255), (255, 115, 100)) if ink.dark else ((20, 105, 210), (210, 45, 35))
    return good, mix(ink.text, ink.base, 0.5), bad, ink.faint
