"""How a map should look: the user's choices, and the columns that they stand for."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from Orange.data import ContinuousVariable, Table, Variable

from ...core.classimap.result import MEASURES
from ...core.images import is_image
from ...core.tables import case_name, numbers, text_reader


@dataclass(frozen=True)
class MapStyle:
    """The user's choices of how a map looks. Workflows store the fields by name.

    `colour`, `shape`, `size` and `label` are keys of channels: "", "class", "name", or "column:" or
    "measure:" followed by a name.
    """

    colour: str = "class"
    shape: str = ""
    size: str = ""
    label: str = ""
    label_all: bool = False
    class_names: bool = True
    #: These run from 0 to 10.
    symbol: int = 4
    opacity: int = 9
    jitter: int = 0
    background: bool = True
    #: Whether the background has the paper's cells and colours, rather than a grey haze.
    checkviz: bool = False
    mark_doubtful: bool = True
    quality_table: bool = False
    #: Whether the map opens zoomed in, if a few far cases would squeeze the rest.
    opens_on_bulk: bool = True

    @property
    def has_checkviz(self) -> bool:
        return self.background and self.checkviz

    def fitted(self, data: Table) -> "MapStyle":
        """The style for a table: the class stands in for a column of colours that it lacks."""
        lacking = self.colour.startswith("column:") and _variable(self.colour, data) is None
        return replace(self, colour="class") if lacking else self


@dataclass(frozen=True)
class Channel:
    """The variable that colour, shape or size shows, with its values, shape (rows,)."""

    variable: Variable
    values: np.ndarray

    def levels(self, count: int) -> np.ndarray:
        """Each case's category, or one of `count` steps through the range; -1 if unknown."""
        if count not in self._levels:
            values = self.values
            if self.variable.is_continuous:
                low, high = self.limits()
                values = (values - low) / (high - low or 1) * (count - 1)
                np.rint(values, out=values)
            levels = self._levels[count] = np.empty(len(values), np.intp)
            np.fmax(values, -1, out=levels, casting="unsafe")
        return self._levels[count]

    @cached_property
    def _levels(self) -> dict[int, np.ndarray]:
        return {}

    def limits(self) -> tuple[float, float]:
        return float(np.nanmin(self.values)), float(np.nanmax(self.values))

    def named_levels(self, count: int) -> dict[int, str]:
        """The legend's levels: the categories that occur, or the range's ends and middle."""
        present = (np.flatnonzero(np.bincount(self.levels(count) + 1)) - 1).tolist()
        if self.variable.is_discrete:
            names = {level: self.variable.values[level] for level in present if level >= 0}
        else:
            low, high = self.limits()
            levels = (0, count // 2, count - 1) if high > low else (0,)
            names = {n: self.variable.str_val(low + (high - low) * n / (count - 1)) for n in levels}
        return names | ({-1: "unknown"} if present[0] < 0 else {})


def channel(key: str, data: Table, measures: dict[str, np.ndarray]) -> Channel | None:
    """The channel of a key in `MapStyle`; None if it names no known values."""
    kind, _, name = key.partition(":")
    if kind == "measure" and name in measures:
        found = Channel(ContinuousVariable(name, 2), measures[name])
    elif (variable := _variable(key, data)) is not None and variable.is_primitive():
        found = Channel(variable, numbers(data, variable))
    else:
        return None
    return None if np.isnan(found.values).all() else found


def _variable(key: str, data: Table) -> Variable | None:
    kind, _, name = key.partition(":")
    if kind == "class":
        return data.domain.class_var
    return data.domain[name] if kind == "column" and name in data.domain else None


def label_reader(key: str, data: Table) -> Callable[[int], str] | None:
    """A function from a row to its label's text; None if the key names no column."""
    if key == "name":
        return lambda row: case_name(data, row)
    return None if (variable := _variable(key, data)) is None else text_reader(data, variable)


def channel_choices(field: str, data: Table | None) -> dict[str, str]:
    """The keys that a channel of `MapStyle` may take, with their labels."""
    choices = {"": "(None)", "name": "(Case name)"} if field == "label" else {"": "(Same)"}
    if data is None:
        return choices
    kinds = {"shape": "is_discrete", "size": "is_continuous"}
    domain = data.domain
    for variable in (*domain.class_vars, *domain.metas, *domain.attributes):
        if field == "label":
            suits = not is_image(variable)
        else:
            suits = getattr(variable, kinds[field]) if field in kinds else variable.is_primitive()
        if suits:
            key = "class" if variable is domain.class_var else f"column:{variable.name}"
            choices[key] = variable.name
    measures = {f"measure:{name}": f"({name})" for name in MEASURES if field in ("colour", "size")}
    first = dict(list(choices.items())[: 1 + ("class" in choices)])
    return first | measures | choices
