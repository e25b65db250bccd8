"""The paper's table: a cell for each combination of categories."""

from functools import cached_property

import numpy as np

from ..editing.conditions import Region
from .axes import CategoryAxis
from .rules import allows
from .scene import RuleScene

MOST_CELLS = 4096


class Grid:
    """The layout of the table view: nested rows and columns of categories, with their cases.

    It takes the shown categorical attributes, from the left, for as long as the cells fit.
    The cases' cells are taken from the grid `before`, if it has the same ones.
    """

    def __init__(self, scene: RuleScene, before: "Grid | None" = None) -> None:
        self.scene = scene
        #: Each attribute's values; None is a missing one.
        self.values: dict[str, list[str | None]] = {}
        #: The shown attributes that are numeric, or for which there is no room.
        self.others: list[str] = []
        cells = 1
        for name in scene.names:
            variable = scene.cases.domain[name]
            if variable.is_discrete and cells * max(len(variable.values), 1) <= MOST_CELLS:
                axis = scene.axes.get(name, scene.setup)
                assert isinstance(axis, CategoryAxis)
                values: list[str | None] = [*axis.slots, *([None] if axis.span.has_missing else [])]
                if values and cells * len(values) <= MOST_CELLS:
                    self.values[name], cells = values, cells * len(values)
                    continue
            self.others.append(name)
        #: From the outside in, so the attributes with most values stand at the margins.
        self.across: list[str] = []
        self.down: list[str] = []
        for name in sorted(self.values, key=lambda each: -len(self.values[each])):
            is_narrow = self.count(self.across) <= 1.6 * self.count(self.down)
            (self.across if is_narrow else self.down).append(name)
        #: Each case's cell, numbered row by row; shape (cases,).
        self.cells: np.ndarray
        same = before is not None and list(before.values.items()) == list(self.values.items())
        if before and same and before.scene.cases is scene.cases:
            self.cells = before.cells
        else:
            self.cells = self._numbers([*self.down, *self.across])

    def count(self, names: list[str]) -> int:
        """The number of combinations of some attributes' values."""
        return int(np.prod([len(self.values[name]) for name in names]))

    @cached_property
    def shape(self) -> tuple[int, int]:
        return self.count(self.down), self.count(self.across)

    def _numbers(self, names: list[str]) -> np.ndarray:
        cases = self.scene.cases
        numbers = np.zeros(len(cases), np.intp)
        for name in names:
            values = self.values[name]
            places = [values.index(each) for each in cases.domain[name].values] + [len(values) - 1]
            axis = self.scene.axes.get(name, self.scene.setup)
            assert isinstance(axis, CategoryAxis)
            numbers *= len(values)
            numbers += np.take(places, axis.numbers)
        return numbers

    @cached_property
    def counts(self) -> np.ndarray:
        """The number of shown cases, shape (rows, columns, colours + 1)."""
        scene, kinds = self.scene, len(self.scene.colour_variable.values) + 1
        keys = (self.cells * kinds + scene.kinds)[scene.shown]
        return np.bincount(keys, minlength=np.prod(self.shape) * kinds).reshape(*self.shape, kinds)

    def covered(self, conditions: Region) -> np.ndarray:
        """Which cells meet a rule's conditions on the table's attributes; shape (rows, columns)."""

        def along(names: list[str]) -> np.ndarray:
            passing = np.ones(1, dtype=bool)
            for name in names:
                own = [allows(conditions.get(name), each) for each in self.values[name]]
                passing = np.outer(passing, own).ravel()
            return passing

        return np.outer(along(self.down), along(self.across))

    def is_whole(self, conditions: Region) -> bool:
        """Whether a rule asks nothing of other attributes, and so covers its cells entirely."""
        return all(name in self.values for name in conditions)

    def combination(self, row: int, column: int) -> dict[str, str | None]:
        """Each attribute's value in a cell; None is a missing one."""
        found: dict[str, str | None] = {}
        for names, number in ((self.down, row), (self.across, column)):
            for name in reversed(names):
                number, place = divmod(number, len(self.values[name]))
                found[name] = self.values[name][place]
        return {name: found[name] for name in self.values}
