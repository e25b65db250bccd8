"""A table's attributes as plain numbers. Saved models name this module."""

import numpy as np
from Orange.data import Domain, Table, Variable

from ..checks import Unsuitable
from ..columns import conform
from ..tables import LARGEST, dense
from ..versioned import Versioned
from .metric_space import check_size


def _values(data: Table, attributes: tuple[Variable, ...]) -> np.ndarray:
    """A table's values of `attributes`, shape (rows, attributes); NaN if missing or too large."""
    # Columns with other categories compare equal.
    if list(map(id, data.domain.attributes)) != list(map(id, attributes)):
        data = conform(data, Domain(attributes))
    values = np.asarray(dense(data.X), dtype=float)
    return np.where(np.abs(values) < LARGEST, values, np.nan)


class Encoding(Versioned):
    """One-hot encoding, imputation and scaling, fitted to one table and applied to any.

    Two different categories are 1 apart, and a missing value is its column's mean.
    """

    FORMAT_VERSION = 1

    def __init__(self, data: Table, normalise: bool, metric: str) -> None:
        attributes = data.domain.attributes
        check_size(len(data), sum(len(v.values) if v.is_discrete else 1 for v in attributes))
        raw = _values(data, attributes)
        known = ~np.isnan(raw).all(axis=0)
        self.attributes = tuple(each for each, kept in zip(attributes, known, strict=True) if kept)
        if not self.attributes:
            raise Unsuitable("The data has no attribute with a known value.")
        columns = self._one_hot(raw[:, known])
        numeric = np.concatenate(
            [[False] * len(v.values) if v.is_discrete else [True] for v in self.attributes]
        )
        self.means = np.nanmean(columns, axis=0)
        varies = np.nanmax(columns, axis=0) > np.nanmin(columns, axis=0)
        scaled = numeric & normalise
        self.offsets = np.where(scaled, self.means, 0)
        self.scales = np.where(numeric, 1.0, 2 if metric == "manhattan" else np.sqrt(2))
        self.scales[scaled & varies] = np.nanstd(columns[:, scaled & varies], axis=0).clip(1e-150)

    def _one_hot(self, raw: np.ndarray) -> np.ndarray:
        """Replace each categorical column by one column for each of its categories."""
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
        """The encoded rows, shape (rows, columns), and how many values each one lacks."""
        check_size(len(data), len(self.means))
        raw = _values(data, self.attributes)
        columns = self._one_hot(raw)
        filled = np.where(np.isnan(columns), self.means, columns)
        return (filled - self.offsets) / self.scales, np.isnan(raw).sum(axis=1)
