"""The map's axes as Orange variables that compute themselves. Saved models name this module."""

from typing import Any

import numpy as np
from Orange.data import Table
from Orange.data.util import SharedComputeValue

from ..progress import Progress, unwatched
from ..versioned import Versioned
from .encoding import Encoding
from .fixed import FixedMap


class Placement(Versioned):
    """A function from a table to its rows' coordinates on a map, which both axes share.

    Equal maps have an equal `key`, also after saving.
    """

    FORMAT_VERSION = 1

    def __init__(self, encoding: Encoding, fixed: FixedMap, key: str) -> None:
        self.encoding, self.fixed, self.key = encoding, fixed, key

    def __call__(self, data: Table, progress: Progress = unwatched) -> np.ndarray:
        """Coordinates in the data's units, shape (rows, 2); NaN for a row with no known value."""
        values, lacking = self.encoding(data)
        places, known = np.full((len(data), 2), np.nan), lacking < len(self.encoding.attributes)
        places[known] = self.fixed.place(values[known], progress)
        return places

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Placement) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


class MapAxis(SharedComputeValue):
    """The `compute_value` of one coordinate: axis 0 or 1 of a `Placement`."""

    def __init__(self, placement: Placement, axis: int) -> None:
        super().__init__(placement)
        self.axis = axis

    def compute(self, data: Table, shared_data: np.ndarray) -> np.ndarray:
        return shared_data[:, self.axis]

    def __eq__(self, other: Any) -> bool:
        return super().__eq__(other) and self.axis == other.axis

    def __hash__(self) -> int:
        return hash((super().__hash__(), self.axis))
