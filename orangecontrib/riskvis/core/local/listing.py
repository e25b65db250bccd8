"""The cases of the star grid, in its order."""

from dataclasses import dataclass

import numpy as np

from ..progress import Progress, unwatched
from .analysis import LocalAnalysis
from .filtering import Filters, in_order, passing, sort_values


@dataclass(frozen=True)
class ListChoices:
    """Which cases the user wants listed, and in what order."""

    filters: Filters
    score: str
    only_anomalies: bool
    sort_key: str
    descending: bool


class Listing:
    """All that a pass over every row tells of the listed cases.

    Attributes
    ----------
    passes : ndarray of shape (rows,)
        Whether each row passes the range filters.
    rows : ndarray of shape (listed,)
        The listed rows, in their order.
    keys : ndarray of shape (rows,)
        The values by which they are sorted.
    lower, higher : int
        How many of them have these verdicts.
    examples : ndarray
        A passing row of each verdict, and one that stands out: all that a legend needs.
    """

    def __init__(
        self, analysis: LocalAnalysis, choices: ListChoices, _progress: Progress = unwatched
    ) -> None:
        self.choices, verdicts = choices, analysis.verdicts[choices.score]
        shown = self.passes = passing(analysis, choices.filters)
        if choices.only_anomalies:
            shown = shown & (np.abs(verdicts) == 1)
        self.rows = in_order(analysis, shown, choices.sort_key, choices.descending)
        self.keys = sort_values(analysis, choices.sort_key)
        if choices.sort_key == "rank" and analysis.is_judged:
            # Ranks among all cases would leap where the filters hide some.
            self.keys = np.zeros(len(shown))
            self.keys[self.rows] = np.arange(len(self.rows)) + 1
        self.lower, self.higher = (int((verdicts[shown] == each).sum()) for each in (-1, 1))
        kinds = 2 * np.nan_to_num(verdicts, nan=2) + analysis.discoveries.stand_out
        firsts = np.unique(kinds[self.passes].astype(np.int8), return_index=True)[1]
        self.examples = np.flatnonzero(self.passes)[firsts]
