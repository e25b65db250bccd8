"""Filtering and sorting the cases of the star grid."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .analysis import LocalAnalysis
from .columns import Column

#: Sort keys other than "column:" and a name; the target is "".
SCORES = {
    "rank": "Most surprising",
    "surprise": "Surprise",
    "z": "The paper's z",
    "counts": "Number of neighbours",
    "quality": "Fit quality",
    "row": "Row number",
}
#: By a column's name: its lowest and highest value or category, or None for no limit.
Filters = Mapping[str, Sequence[Any]]


def column_of(analysis: LocalAnalysis, name: str) -> Column | None:
    """A column by its name, in the user's order of categories; None if the data lacks it."""
    dataset = analysis.space.dataset
    if name in dataset.variables or name == dataset.target.name:
        return dataset.column(name, analysis.choices.orders.get(name, ()))
    return None


def sort_keys(analysis: LocalAnalysis) -> dict[str, str]:
    """The keys by which cases can be sorted, each with its title."""
    space = analysis.space
    return {
        "": space.target.name,
        **SCORES,
        **{f"column:{name}": name for name in space.dataset.variables},
        **{f"slope:{column.name}": f"Slope of {column.name}" for column in space.attributes},
    }


def sort_column(analysis: LocalAnalysis, key: str) -> Column | None:
    """The column that a key sorts by, or None for a score or slope.

    A key that these data lack stands for the target.
    """
    if not key or key not in sort_keys(analysis):
        return analysis.space.target
    return column_of(analysis, key.partition(":")[2]) if key.startswith("column:") else None


def sort_values(analysis: LocalAnalysis, key: str) -> np.ndarray:
    """The values that a key sorts by, shape (rows,)."""
    if (column := sort_column(analysis, key)) is not None:
        return column.values
    if key.startswith("slope:"):
        names = [column.name for column in analysis.space.attributes]
        return analysis.patterns.slopes[:, names.index(key.partition(":")[2])]
    if key == "rank":
        return analysis.discoveries.ranks
    if key == "row":
        return np.arange(1, len(analysis.space.data) + 1)
    return getattr(analysis.patterns, key)


def limits_of(column: Column, stored: Sequence[Any]) -> tuple[float, float]:
    """A stored filter as two numbers. A limit that does not suit the column is infinite."""

    def number(limit: Any, otherwise: float) -> float:
        if column.categories:
            return column.categories.index(limit) if limit in column.categories else otherwise
        return limit if isinstance(limit, int | float) else otherwise

    return number(stored[0], -np.inf), number(stored[1], np.inf)


def active_filters(analysis: LocalAnalysis, filters: Filters) -> list[tuple[Column, float, float]]:
    """The column and the two limits of each filter that applies to these data."""
    columns = [(column_of(analysis, name), limits) for name, limits in filters.items()]
    ranges = [(column, *limits_of(column, limits)) for column, limits in columns if column]
    return [each for each in ranges if np.isfinite(each[1:]).any()]


def passing(analysis: LocalAnalysis, filters: Filters) -> np.ndarray:
    """Whether each row passes all filters, shape (rows,)."""
    passes = np.ones(len(analysis.space.data), bool)
    for column, low, high in active_filters(analysis, filters):
        passes &= (column.values >= low) & (column.values <= high)
    return passes


def in_order(analysis: LocalAnalysis, shown: np.ndarray, key: str, descending: bool) -> np.ndarray:
    """Sort the rows of the mask `shown`. Unknown values come last either way."""
    rows, sign = np.flatnonzero(shown), -1 if descending else 1
    return rows[(sign * sort_values(analysis, key)[rows]).argsort(kind="stable")]
