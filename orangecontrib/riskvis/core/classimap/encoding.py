"""A table's attributes as plain numbers. Saved models name this module."""

import numpy as np
from Orange.data import Domain, Table, Variable

from ..checks import Unsuitable
from ..columns import conform
from ..tables import LARGEST, dense
from ..versioned import Versioned
from .space import check_size


def _raw(data: Table, attributes: tuple[Variable, ...]) -> np.ndarray:
    # Columns with other categories compare equal.
    if list(map(id, data.domain.attributes)) != list(map(id, attributes)):
        data = conform(data, Domain(attributes))
    values = np.asarray(dense(data.X), dtype=float)
    return np.where(np.abs(values) < LARGEST, values, np.nan)


class Encoding(Versioned):
    """Two different categories are 1 apart, and a missing value is its column's mean."""

    FORMAT_VERSION = 1

    def __init__(self, data: Table, normalise: bool, metric: str) -> None:
        attributes = data.domain.attributes
        check_size(len(data), sum(len(v.values) if v.is_discrete else 1 for v in attributes))
        raw = _raw(data, attributes)
        known = ~np.isnan(raw).all(axis=0)
        self.attributes = tuple(each for each, kept in zip(attributes, known, strict=True) if kept)
        if not self.attributes:
            raise Unsuitable("The data has no attribute with a known value.")
        columns = self._spread(raw[:, known])
        numeric = np.concatenate(
            [[False] * len(v.values) if v.is_discrete else [True] for v in self.attributes]
        )
        self.means = np.nanmean(columns, axis=0)
        varies = np.nanmax(columns, axis=0) > np.nanmin(columns, axis=0)
        scaled = numeric & normalise
        self.offsets = np.where(scaled, self.means, 0)
        self.scales = np.where(numeric, 1.0, 2 if metric == "manhattan" else np.sqrt(2))
        self.scales[scaled & varies] = np.nanstd(columns[:, scaled & varies], axis=0).clip(1e-150)

    def _spread(self, raw: np.ndarray) -> np.ndarray:
        """With a column for each category."""
        if not any(each.is_discrete for each in self.attributes):
            return raw
        return np.hstack(
            [
                np.where(np.isnan(column), np.nan, column == np.arange(len(variable.values)))
                if variable.is_discrete
                else column
                for variable, column in zip(self.attributes, raw.T[..., None], strict=True)
            ]
        )

    def __call__(self, data: Table) -> tuple[np.ndarray, np.ndarray]:
        """The rows as numbers, and how many values each one lacks."""
        check_size(len(data), len(self.means))
        raw = _raw(data, self.attributes)
        columns = self._spread(raw)
        filled = np.where(np.isnan(columns), self.means, columns)
        return (filled - self.offsets) / self.scales, np.isnan(raw).sum(axis=1)
