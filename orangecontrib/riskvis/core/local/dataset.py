"""A table's columns with a target, and what is assumed of them until the user says otherwise."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import filterfalse

import numpy as np
import scipy.sparse as sp
from Orange.data import Table, Variable

from ..checks import Unsuitable
from ..copies import is_original, originals_of
from ..progress import Progress, unwatched
from ..tables import axis_variables, row_keys
from .columns import Column

#: More rays than this make a star hard to read, so only the strongest attributes are used at first.
DEFAULT_ATTRIBUTES = 12
_MOST_ORDERED = 12
#: Defaults are judged on about this many rows, evenly spread.
_SAMPLE_ROWS = 20_000


def _has_own_order(variable: Variable) -> bool:
    """Whether the order of a variable's categories means something.

    Orange sorts the categories of a plain file, so another order was somebody's choice.
    """
    values = list(variable.values)
    numbered = all(re.match(r"\W*\d", value) for value in values)
    return len(values) <= 2 or numbered or values != sorted(values)


def _attribute_values(data: Table) -> list[np.ndarray]:
    return [row_keys(data.X)] if sp.issparse(data.X) else list(data.X.T)


def _is_row_number(values: np.ndarray) -> bool:
    whole = np.isfinite(values).all() and (values == values.round()).all()
    return bool(whole and np.ptp(values) >= len(values) - 1 == len(np.unique(values)) - 1)


def _strength(column: Column, target: Column, rows: np.ndarray) -> float:
    """How much of the target a column explains alone; negative if it is of no use."""
    x, y = column.values[rows], target.values[rows]
    known = ~np.isnan(x + y)
    if known.sum() < 0.5 * (~np.isnan(y)).sum() or not known.any() or not np.ptp(x[known]):
        return -1
    x, y = x[known], y[known] - y[known].mean()
    if column.categories:
        codes = x.astype(np.intp)
        return float((np.bincount(codes, y) ** 2 / np.bincount(codes).clip(min=1)).sum() / len(y))
    x = x - x.mean()
    return float((x @ y / (np.sqrt(x @ x) or 1)) ** 2 / len(y))


def orders_by_effect(columns: Sequence[Column], target: Column) -> dict[str, tuple[str, ...]]:
    """Each column's categories, from the one that lowers the target most, other things equal.

    Plain means would mislead: the clearest diamonds are cheapest, because they are small.
    """
    rows = np.flatnonzero(~np.isnan(target.values) & target.distinct)
    rows = rows[:: max(1, len(rows) // _SAMPLE_ROWS)]
    parts = []
    for column in columns:
        values = column.values[rows]
        if column.categories:
            parts.append(sp.csr_matrix(values[:, None] == np.arange(len(column.categories))))
        else:
            centred = values.clip(*column.robust_range) - np.mean(column.robust_range)
            parts.append(sp.csr_matrix(np.nan_to_num(centred / column.spread)[:, None]))
    design = sp.hstack([*parts, np.ones((len(rows), 1))], "csr", float)
    # A slight ridge keeps a rare category near the middle.
    gram = (design.T @ design).toarray() + np.eye(design.shape[1])
    effects = np.linalg.solve(gram, design.T @ (target.values[rows] - target.values[rows].mean()))
    pieces = np.split(effects / target.spread, np.cumsum([part.shape[1] for part in parts]))
    return {
        column.name: tuple(column.categories[i] for i in own.round(9).argsort(kind="stable"))
        for column, own in zip(columns, pieces, strict=False)
        if column.categories
    }


class LocalDataset:
    """A table with its target, and the default attributes and orders of categories.

    It does not depend on the user's `Choices`, so it serves many analyses.
    """

    def __init__(self, data: Table, target: Column, progress: Progress = unwatched) -> None:
        if not len(target.known):
            raise Unsuitable(f"“{target.name}” has no known value.")
        self.data = data
        values = _attribute_values(data)
        self._originals = originals_of([*values, target.values])
        self._is_original = is_original(self._originals)
        self.target = target = self._without_copies(target)
        #: Tells cases apart that differ only in ignored attributes. A row's number does not.
        self.identities = originals_of([*filterfalse(_is_row_number, values), target.values])
        variables = (*axis_variables(data.domain), *data.domain.class_vars)
        self.variables = {each.name: each for each in variables if each.name != target.name}
        self._columns: dict[str, tuple[tuple[str, ...], Column]] = {}
        strengths, many_valued, rows = {}, [], np.flatnonzero(self._is_original)
        rows = rows[:: max(1, len(rows) // _SAMPLE_ROWS)]
        for index, each in enumerate(data.domain.attributes):
            progress(index / len(data.domain.attributes))
            if each.is_discrete and len(each.values) > _MOST_ORDERED:
                many_valued.append(each.name)
            elif each.name in self.variables:
                strengths[each.name] = _strength(Column.of(data, each), target, rows)
        useful = [name for name, strength in strengths.items() if strength >= 0]
        strongest = sorted(useful, key=lambda name: -strengths[name])[:DEFAULT_ATTRIBUTES]
        #: The attributes that are used unless the user says otherwise.
        self.default_attributes = frozenset(strongest)
        self.left_out = [name for name in useful if name not in strongest] + many_valued
        used = [self._read(name) for name in useful if name in strongest]
        guessed = [c.name for c in used if c.categories and not _has_own_order(c.variable)]
        orders = orders_by_effect(used, target) if guessed else {}
        #: For categories that came in alphabetical order.
        self.guessed_orders = {name: orders[name] for name in guessed}

    def _without_copies(self, column: Column) -> Column:
        if self._is_original.all():
            return column
        if np.array_equal(column.values, column.values[self._originals], equal_nan=True):
            return replace(column, distinct=self._is_original)
        return replace(column, distinct=is_original(originals_of([self._originals, column.values])))

    def _read(self, name: str, order: Sequence[str] = ()) -> Column:
        return self._without_copies(Column.of(self.data, self.variables[name], order))

    def column(self, name: str, order: Sequence[str] = ()) -> Column:
        """Read a column by its name, with categories in `order` or the guessed one. Cached."""
        if name == self.target.name:
            return self.target
        order = tuple(order) or self.guessed_orders.get(name, ())
        if name not in self._columns or self._columns[name][0] != order:
            self._columns[name] = order, self._read(name, order)
        return self._columns[name][1]
