"""All that the views of Local Pattern show at one moment."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.local.analysis import FeatureSpace, LocalAnalysis
from ...core.local.choices import Choices
from ...core.local.focus import Focus
from ...core.local.listing import Listing
from ...core.local.wording import verdict_text

LOWER, ORDINARY, HIGHER, UNJUDGED = range(4)


@dataclass(frozen=True)
class GlyphStyle:
    """What the local plot's marks stand for. Measures go by their names in `Focus.measures`."""

    glyph: str = "bars"
    across: str = "angle"
    up: str = "difference"
    #: A measure, "verdict", or "" for each value against the focal case's.
    colour: str = ""
    size: str = ""


@dataclass(frozen=True, eq=False)
class LocalViewState:
    """An immutable snapshot for the views. Selection, subset and shortlist are rising rows."""

    analysis: LocalAnalysis
    #: Ahead of the analysis's while these are being dragged or worked out.
    choices: Choices
    #: The pinned case, or one that is previewed.
    focus: Focus
    pinned: int
    score: str
    #: None until the user has said.
    high_is_good: bool | None
    #: "expected" or "angles".
    plot_kind: str
    style: GlyphStyle
    #: On a large table, it follows the user's filters and order after a moment.
    listing: Listing
    selection: np.ndarray
    subset: np.ndarray
    shortlist: np.ndarray

    @property
    def space(self) -> FeatureSpace:
        return self.analysis.space

    @property
    def listed(self) -> np.ndarray:
        """The star grid's rows, in its order."""
        return self.listing.rows

    @property
    def order(self) -> tuple[str, bool]:
        """The key of that order, and whether it descends."""
        return self.listing.choices.sort_key, self.listing.choices.descending

    @property
    def passes(self) -> np.ndarray:
        """Whether each row passes the range filters."""
        return self.listing.passes

    @property
    def verdicts(self) -> np.ndarray:
        return self.analysis.verdicts[self.score]

    @cached_property
    def neighbours(self) -> np.ndarray:
        """The focal case's neighbours in rising order, as selections are."""
        return np.sort(self.focus.neighbours)

    def measure(self, name: str) -> np.ndarray:
        """A measure of the focal case and then its neighbours, shape (1 + neighbours,).

        A neighbour with no angle takes the focal case's.
        """
        own, values = self.focus.own(name), self.focus.measures[name]
        return np.append(own, np.where(np.isnan(values), own, values))

    def ratings(self, rows: np.ndarray | int) -> np.ndarray:
        """The rows' verdicts as `LOWER`, `ORDINARY`, `HIGHER` or `UNJUDGED`."""
        return np.fmin(ORDINARY + self.verdicts[rows], UNJUDGED).astype(np.intp)

    def stand_out(self, rows: np.ndarray | int) -> np.ndarray:
        """Whether the rows survive the false-discovery control, which the paper's z lacks."""
        return self.analysis.discoveries.stand_out[rows] & (self.score == "surprise")

    def is_good(self, rating: int) -> bool | None:
        """Whether a rating is good or bad; None if it is neither, or the user has not said."""
        if self.high_is_good is None or rating not in (LOWER, HIGHER):
            return None
        return (rating == HIGHER) == self.high_is_good

    def rating_text(self, rating: int) -> str:
        if rating == UNJUDGED and not self.analysis.is_judged:
            return "not judged yet"
        note = {True: " (good)", False: " (bad)", None: ""}[self.is_good(rating)]
        return verdict_text(np.nan if rating == UNJUDGED else rating - ORDINARY) + note
