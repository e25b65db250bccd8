"""Restating a file's tests in the data's columns and categories."""

import re
from dataclasses import replace
from functools import cached_property

import numpy as np
from Orange.data import Table, Variable

from ....wording import listed
from ...document import TreeFileError
from ..names import NameIndex
from ..parsed import NUMBER, number_value, quoted
from .logic import Among, Below, Predicate, Test, Truth, either_way, truth_of, with_tests

#: A numeric column with more different values is not taken for numbered categories.
_MOST_CODES = 1000


def as_number(name: str | float) -> float | None:
    """Return the number that a category stands for, with 1 for "true"; None if there is none."""
    if not isinstance(name, str):
        return name
    if re.fullmatch(NUMBER, name := name.strip()):
        return number_value(name)
    return {"true": 1.0, "false": 0.0}.get(name.lower())


def _r_name(name: str) -> str:
    """Return the name that R gives a column when it reads a file."""
    return re.sub(r"[^\w.]", ".", name if re.match(r"[^\W\d_]|\.(?!\d)", name) else f"X{name}")


class DataColumns:
    """The numeric and categorical columns of a table, found by the names that a file gives them."""

    def __init__(self, data: Table) -> None:
        self.data = data
        columns = (*data.domain.variables, *data.domain.metas)
        self._variables = {each.name: each for each in columns if each.is_primitive()}
        self._names = NameIndex(self._variables)
        self._by_r_name: dict[str, list[str]] = {}
        for name in self._variables:
            self._by_r_name.setdefault(_r_name(name), []).append(name)
        self._codes_of: dict[str, np.ndarray] = {}
        self._values: dict[str, np.ndarray] = {}
        self._indexes: dict[str, NameIndex] = {}
        #: By column, the categories that the file has named, and where it first did.
        self._named: dict[str, dict[str, str]] = {}

    def find(self, field: str, place: str) -> Variable | None:
        if (name := self._names.find(field, place)) is None:
            alike = self._by_r_name.get(field, [])
            name = alike[0] if len(alike) == 1 else None
        return None if name is None else self._variables[name]

    def values(self, name: str) -> np.ndarray:
        if name not in self._values:
            self._values[name] = np.asarray(self.data.get_column(name), dtype=float)
        return self._values[name]

    def categories(self, name: str) -> tuple[str, ...]:
        """Return a column's categories, and after them those that only the file has."""
        return tuple(dict.fromkeys((*self._variables[name].values, *self._named.get(name, ()))))

    def category(self, variable: Variable | None, stated: str, place: str) -> str | None:
        """Return a category as the data spells it, if the column has it."""
        if variable is None or not variable.is_discrete:
            return None
        if variable.name not in self._indexes:
            self._indexes[variable.name] = NameIndex(variable.values)
        found = self._indexes[variable.name].find(stated, place)
        if found is None and (number := as_number(stated)) in (0, 1):
            found = next((each for each in variable.values if as_number(each) == number), None)
        return found

    @cached_property
    def all_categories(self) -> set[str]:
        return {name for v in self._variables.values() if v.is_discrete for name in v.values}

    def matched(self, predicate: Predicate, place: str) -> Predicate:
        """Restate a predicate in the data's names. Only numeric columns are left with a `Below`."""
        return with_tests(predicate, lambda test: self._matched(test, place))

    def _matched(self, test: Test, place: str) -> Predicate:
        if (variable := self.find(test.field, place)) is None:
            return self._one_hot(test, place)
        name = variable.name
        if isinstance(test, Among):
            stated = sorted(map(str, test.values))
            find = self._named_categories if variable.is_discrete else self._codes
            return Among(name, frozenset(find(variable, stated, place)))
        if isinstance(test, Below) and variable.is_discrete:
            # Orange reads a column of 0 and 1, or of 1 and 2, as categories.
            numbers = {each: as_number(each) for each in variable.values}
            if None in numbers.values():
                raise TreeFileError(f"{place}: “{name}” is categorical in the data, not numeric.")
            below = (each for each, n in numbers.items() if truth_of(test, n) is Truth.TRUE)
            return Among(name, frozenset(below))
        return replace(test, field=name)

    def _named_categories(self, variable: Variable, stated: list[str], place: str) -> list[str]:
        names = [self.category(variable, each, place) or each for each in stated]
        for name in names:
            self._named.setdefault(variable.name, {}).setdefault(name, place)
        return names

    def _codes(self, variable: Variable, stated: list[str], place: str) -> list[float]:
        """Return the numbers of categories that Orange has read as a numeric column."""
        numbers = [number for each in stated if (number := as_number(each)) is not None]
        if len(numbers) < len(stated) or len(self.codes(variable.name)) > _MOST_CODES:
            raise TreeFileError(
                f"{place}: “{variable.name}” is numeric in the data, not categorical."
            )
        return numbers

    def codes(self, name: str) -> np.ndarray:
        """Return the different values of a numeric column."""
        if name not in self._codes_of:
            values = self.values(name)
            self._codes_of[name] = np.unique(values[np.isfinite(values)])
        return self._codes_of[name]

    def _one_hot(self, test: Test, place: str) -> Predicate:
        """Turn a test of a column such as "colour=red" into one of "colour"."""
        for joint in re.finditer("[=_]", test.field[:200]):
            variable = self.find(test.field[: joint.start()], place)
            category = self.category(variable, test.field[joint.end() :], place)
            if variable is None or category is None:
                continue
            if isinstance(test, Among):
                numbers = (as_number(each) for each in test.values)
                test = Among(test.field, frozenset(n for n in numbers if n is not None))
            elif not isinstance(test, Below):
                return replace(test, field=variable.name)
            has_it = Among(variable.name, frozenset([category]))
            return either_way(has_it, truth_of(test, 1.0), truth_of(test, 0.0))
        nearest = self._names.nearest(test.field)
        hint = f" The nearest is “{nearest}”." if nearest else ""
        raise TreeFileError(f"{place}: the data has no column {quoted(test.field)}.{hint}")

    def category_notes(self) -> list[str]:
        """Warn where the file and the data each have a category that the other lacks."""
        notes = []
        for name, places in self._named.items():
            own = self._variables[name].values
            absent = [each for each in places if each not in own]
            if absent and (unnamed := [each for each in own if each not in places]):
                notes.append(
                    f"No row of the data has “{name}” = {listed(absent)}. Check that this is not "
                    f"another spelling of {listed(unnamed)}."
                )
        return notes

    def check_categories(self) -> None:
        """Raise `TreeFileError` if a column has none of the several that the file has named."""
        for name, places in self._named.items():
            own = self._variables[name].values
            if own and len(places) > 1 and places.keys().isdisjoint(own):
                stated, place = next(iter(places.items()))
                raise TreeFileError(
                    f"{place}: “{name}” has no category {quoted(stated)} in the data, "
                    f"but {listed(own)}."
                )
