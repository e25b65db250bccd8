"""CheckViz: where a map tears near cases apart, and where it brings far ones together."""

from dataclasses import dataclass

import numpy as np

from ..progress import Progress, part, unwatched
from .blocks import by_rows, scratch
from .quality import View
from .settling import EXACT_ROWS

#: On a larger map, the pairs beyond a case's nearest neighbours come from this many cases.
_SAMPLED = 600


def usual_radius(data: View) -> float:
    """The mean distance to the fifth neighbour, in the space's units."""
    radius = float(data.nearest.distances[:, :5][:, -1].mean(dtype=float))
    # Where most cases have five twins, reach the nearest that differ instead.
    return max(radius, float(data.space.sampled_distances.min()))


@dataclass(frozen=True)
class Pressures:
    """Root mean square errors of each case's near pairs, as shares of the data's mean distance.

    `tears` has by how much pairs within the radius in the data are stretched, and `false` by how
    much pairs within it on the map are squeezed. `radius` is a multiple of the usual one.
    """

    radius: float
    tears: np.ndarray
    false: np.ndarray

    @classmethod
    def of(
        cls, data: View, drawn: View, radius: float, progress: Progress = unwatched
    ) -> "Pressures":
        reach, scale = radius * usual_radius(data), drawn.space.unit
        typical = max(float(data.space.sampled_distances.mean(dtype=float)), 1e-30)
        tears = _excess(data, drawn, reach, scale, part(progress, 0, 2))
        false = _excess(drawn, data, reach / scale, 1 / scale, part(progress, 1, 2)) * scale
        return cls(radius, (tears / typical).round(4), (false / typical).round(4))


def _excess(here: View, there: View, reach: float, scale: float, progress: Progress) -> np.ndarray:
    """How much longer the pairs within `reach` are `there`, whose unit is `scale` of ours."""
    count, near = len(here.space), here.nearest
    columns = here.space.order[: count if count <= EXACT_ROWS else _SAMPLED]
    ours, theirs = here.space.towards(columns), there.space.towards(columns)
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
        return count / len(columns) * sums(own, other, counted) + sums(
            closest, apart, closest <= limits[rows]
        )

    squares, pairs = by_rows(work, count, len(columns), progress).T
    return np.sqrt(squares / np.maximum(pairs, 1))
