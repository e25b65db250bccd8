"""Cases divided into groups by a column."""

import numpy as np
from Orange.data import Domain, Table, Variable

from .bins import MISSING, MOST_CATEGORIES, bins_of, is_categorical, value_name
from .columns import spellings
from .images import is_image
from .tables import numbers

EVERYONE = "All"
_BINS = 4


def group_variables(domain: Domain) -> list[Variable]:
    """The columns that can divide the cases: all but the target and images."""
    shown = (v for v in domain.attributes + domain.metas if not v.attributes.get("hidden"))
    return [variable for variable in shown if not is_image(variable)]


class Grouping:
    """The groups that a column gives in `data`: its categories, or bins of its numbers.

    It divides other tables by the same names and cuts.
    """

    def __init__(self, data: Table, name: str) -> None:
        self.name, variable = name, data.domain[name]
        self._cuts: np.ndarray | None = None
        self._names: list[str] = []
        if variable.is_continuous and not is_categorical(
            variable, values := numbers(data, variable)
        ):
            self._cuts, self._names = bins_of(variable, values[~np.isnan(values)], _BINS)
        else:
            self._names = self._read(data)[1]

    def fits(self, data: Table) -> bool:
        """Whether another table has the column, and with numbers if those were binned."""
        if self.name not in data.domain:
            return False
        return self._cuts is None or data.domain[self.name].is_continuous

    def _read(self, data: Table) -> tuple[np.ndarray, list[str]]:
        """Each row's place among some names, or -1 if its value is missing."""
        variable = data.domain[self.name]
        if variable.is_string:
            texts = np.array([variable.str_val(each) for each in data.get_column(variable)])
            distinct, codes = np.unique(texts, return_inverse=True)
            return np.where(texts == "?", -1, codes), distinct.tolist()
        values = numbers(data, variable)
        known, codes = ~np.isnan(values), np.full(len(data), -1)
        if self._cuts is not None:
            codes[known] = self._cuts.searchsorted(values[known], side="right")
            return codes, self._names
        distinct, codes[known] = np.unique(values[known], return_inverse=True)
        return codes, [value_name(variable, value) for value in distinct]

    def divide(self, data: Table, counted: np.ndarray) -> tuple[np.ndarray, list[str]]:
        """The group of each of the `counted` rows, and the groups' names. None is empty."""
        codes, names = self._read(data)
        names = [*spellings(names, self._names), MISSING]
        places = {name: place for place, name in enumerate(dict.fromkeys(self._names + names))}
        codes, names = np.array([places[name] for name in names])[codes[counted]], list(places)
        sizes = np.bincount(codes, minlength=len(names))
        kept = np.flatnonzero(sizes)
        if (rarer := len(kept) - MOST_CATEGORIES + 1) > 1:
            kept = np.sort(np.argsort(-sizes, kind="stable")[: MOST_CATEGORIES - 1])
        group = np.full(len(names), len(kept))
        group[kept] = np.arange(len(kept))
        names = [names[place] for place in kept] + [f"({rarer} rarer)"] * (rarer > 1)
        return group[codes], [f"“{name}”" if name == EVERYONE else name for name in names]
