"""Which cases the overview shows, and in what order."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .columns import Column
from .study import Study

#: Sort keys other than "column:" and a name; the target is "".
SCORES = {
    "surprise": "Surprise",
    "z": "The paper's z",
    "counts": "Number of neighbours",
    "quality": "Fit quality",
    "row": "Row number",
}
#: By a column's name: its lowest and highest value or category, or None for no limit.
Filters = Mapping[str, Sequence[Any]]


def column_of(study: Study, name: str) -> Column | None:
    material = study.space.material
    if name in material.variables or name == material.target.name:
        return material.column(name, study.choices.orders.get(name, ()))
    return None


def sort_keys(study: Study) -> dict[str, str]:
    """Each with its title."""
    space = study.space
    return {
        "": space.target.name,
        **SCORES,
        **{f"column:{name}": name for name in space.material.variables},
        **{f"slope:{column.name}": f"Slope of {column.name}" for column in space.attributes},
    }


def sort_column(study: Study, key: str) -> Column | None:
    """None for a score or slope. A key that these data lack stands for the target."""
    if not key or key not in sort_keys(study):
        return study.space.target
    return column_of(study, key.partition(":")[2]) if key.startswith("column:") else None


def sort_values(study: Study, key: str) -> np.ndarray:
    if (column := sort_column(study, key)) is not None:
        return column.values
    if key.startswith("slope:"):
        names = [column.name for column in study.space.attributes]
        return study.patterns.slopes[:, names.index(key.partition(":")[2])]
    return np.arange(1, len(study.space.data) + 1) if key == "row" else getattr(study.patterns, key)


def limits_of(column: Column, stored: Sequence[Any]) -> tuple[float, float]:
    """A limit that does not suit the column is none."""

    def number(limit: Any, otherwise: float) -> float:
        if column.categories:
            return column.categories.index(limit) if limit in column.categories else otherwise
        return limit if isinstance(limit, int | float) else otherwise

    return number(stored[0], -np.inf), number(stored[1], np.inf)


def active_filters(study: Study, filters: Filters) -> list[tuple[Column, float, float]]:
    columns = [(column_of(study, name), limits) for name, limits in filters.items()]
    ranges = [(column, *limits_of(column, limits)) for column, limits in columns if column]
    return [each for each in ranges if np.isfinite(each[1:]).any()]


def passing(study: Study, filters: Filters) -> np.ndarray:
    passes = np.ones(len(study.space.data), bool)
    for column, low, high in active_filters(study, filters):
        passes &= (column.values >= low) & (column.values <= high)
    return passes


def in_order(study: Study, shown: np.ndarray, key: str, descending: bool) -> np.ndarray:
    """Unknown values come last either way."""
    rows = np.flatnonzero(shown)
    return rows[(sort_values(study, key)[rows] * (-1 if descending else 1)).argsort(kind="stable")]
