"""Out-of-sample placement: adding cases to a map that stays as it is."""

from dataclasses import dataclass, replace

import numpy as np

from ..progress import Progress, part
from .blocks import by_rows
from .forces import Falloff, ForceSources, MapPoints, displacements
from .initialization import ClassicalMDS
from .metric_space import MetricSpace

#: How many of a case's nearest neighbours are tried as its first place.
_STARTS = 5
_STEPS = 12
_MOMENTUM = 0.5


@dataclass(frozen=True)
class Anchors:
    """The cases that have a place already, against which others are placed.

    `rows`, shape (anchors,), says which they are. `cases` covers all rows of the `space`.
    """

    space: MetricSpace
    mds: ClassicalMDS
    falloff: Falloff
    rows: np.ndarray
    cases: MapPoints

    def starts(self, points: np.ndarray, progress: Progress) -> np.ndarray:
        """First guesses at the places of `points`, shape (points, 2).

        Each lies beside a near anchor, at the offset that classical MDS gives, so a flat map grows
        without error. Of several anchors the medoid is taken, since their mean may lie in a tear.
        """
        near = self.space.nearest(points, _STARTS, self.rows, progress).rows
        around = self.cases.places[near]
        apart = np.linalg.norm(around[:, :, None] - around[:, None], axis=3)
        medoids = (apart @ np.arange(near.shape[1], 0, -1)).argmin(axis=1)
        guides, which = np.unique(near[np.arange(len(near)), medoids], return_inverse=True)
        shifts = self.cases.places[guides] - self.mds(self.space.points[guides])
        return self.mds(points) + shifts[which]

    def place(
        self,
        points: np.ndarray,
        members: np.ndarray,
        free: np.ndarray,
        most: int,
        progress: Progress,
    ) -> np.ndarray:
        """Optimise the place of each point by itself, against up to `most` anchors.

        `members` and `free` are the points' own, as in `MapPoints`. Returns shape (points, 2).
        """
        own = MapPoints(self.starts(points, part(progress, 0, 4)), members, free)
        columns = self.rows[:most]
        targets = self.space.distances_to(columns)
        sources = ForceSources(self.cases[columns], self.falloff)

        def work(rows: slice) -> np.ndarray:
            d_data, moving, velocity = targets.of(points[rows]), own[rows], np.zeros(2)
            for _ in range(_STEPS):
                velocity = _MOMENTUM * velocity + displacements(sources.forces_on(moving, d_data))
                moving = replace(moving, places=moving.places + velocity)
            return moving.places

        return by_rows(work, len(points), len(columns), part(progress, 1 / 3, 4 / 3))
