"""CheckViz: where a map tears near cases apart, and where it brings far ones together."""

from dataclasses import dataclass

import numpy as np

from ..progress import Progress, part
from .blocks import by_rows, scratch
from .neighbour_labels import NeighbourLabels
from .optimizer import EXACT_ROWS

#: On a larger map, the pairs beyond a case's nearest neighbours come from this many cases.
_SAMPLED = 600


def usual_radius(in_data: NeighbourLabels) -> float:
    """The mean distance to the fifth neighbour, in the space's units."""
    radius = float(in_data.nearest.distances[:, :5][:, -1].mean(dtype=float))
    # Where most cases have five duplicates, reach the nearest that differ instead.
    return max(radius, float(in_data.space.sampled_distances.min()))


@dataclass(frozen=True)
class Pressures:
    """The distortion around each case, shape (rows,), as a share of the data's mean distance.

    Each is a root mean square error. `tears` has by how much pairs within the radius in the data
    are stretched, and `false` by how much pairs within it on the map are squeezed. `radius` is a
    multiple of the usual one.
    """

    radius: float
    tears: np.ndarray
    false: np.ndarray

    @classmethod
    def of(
        cls, in_data: NeighbourLabels, on_map: NeighbourLabels, radius: float, progress: Progress
    ) -> "Pressures":
        reach, scale = radius * usual_radius(in_data), on_map.space.unit
        typical = max(in_data.space.mean_distance, 1e-30)
        tears = _excess(in_data, on_map, reach, scale, part(progress, 0, 2))
        false = _excess(on_map, in_data, reach / scale, 1 / scale, part(progress, 1, 2)) * scale
        return cls(radius, (tears / typical).round(4), (false / typical).round(4))


def _excess(
    here: NeighbourLabels, there: NeighbourLabels, reach: float, scale: float, progress: Progress
) -> np.ndarray:
    """For each case, by how much its pairs within `reach` `here` are longer `there`.

    It is a root mean square in our units, and their unit is `scale` of ours.
    """
    count, near = len(here.space), here.nearest
    columns = here.space.order[: count if count <= EXACT_ROWS else _SAMPLED]
    ours, theirs = here.space.distances_to(columns), there.space.distances_to(columns)
    # A case with nothing in reach would look faithful, so its nearest neighbour always counts.
    limits = np.maximum(near.distances[:, :1], np.float32(reach)) * np.float32(1 + 1e-5)

    def sums(own: np.ndarray, other: np.ndarray, counted: np.ndarray) -> np.ndarray:
        other *= np.float32(scale)
        other -= own
        np.maximum(other, 0, out=other)
        other *= counted
        return np.column_stack([np.einsum("ij,ij->i", other, other), counted.sum(axis=1)])

    def work(rows: slice) -> np.ndarray:
        own, other = ours.of(here.space.points[rows]), theirs.of(there.space.points[rows], "drawn")
        counted = np.less_equal(own, limits[rows], out=scratch("alike", own.shape))
        if len(columns) == count:
            return sums(own, other, counted) - (0, 1)
        closest = near.distances[rows]
        counted *= own > closest[:, -1:] * np.float32(1 + 1e-5) + 1e-7
        apart = there.space.paired(there.space.points[rows], near.rows[rows])
        sampled = count / len(columns) * sums(own, other, counted)
        return sampled + sums(closest, apart, closest <= limits[rows])

    squares, pairs = by_rows(work, count, len(columns), progress).T
    return np.sqrt(squares / np.maximum(pairs, 1))
