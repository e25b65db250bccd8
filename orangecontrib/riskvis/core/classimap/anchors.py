"""Out-of-sample placement: adding cases to a map that stays as it is."""

from dataclasses import dataclass, replace

import numpy as np

from ..progress import Progress, part
from .blocks import by_rows
from .forces import Falloff, ForceSources, MapPoints, displacements
from .initialization import ClassicalMDS, beside_anchors
from .metric_space import MetricSpace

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
    #: A case is pulled by at most so many of them.
    most: int

    def place(
        self, points: np.ndarray, members: np.ndarray, free: np.ndarray, progress: Progress
    ) -> np.ndarray:
        """Optimise the place of each point by itself.

        `members` and `free` are the points' own, as in `MapPoints`. Returns shape (points, 2).
        """
        places = self.cases.places[self.rows]
        starts = beside_anchors(
            self.space, self.mds, self.rows, places, points, part(progress, 0, 4)
        )
        own = MapPoints(starts, members, free)
        columns = self.rows[: self.most]
        targets = self.space.distances_to(columns)
        sources = ForceSources(self.cases[columns], self.falloff)

        def work(rows: slice) -> np.ndarray:
            d_data, moving, velocity = targets.of(points[rows]), own[rows], np.zeros(2)
            for _ in range(_STEPS):
                velocity = _MOMENTUM * velocity + displacements(sources.forces_on(moving, d_data))
                moving = replace(moving, places=moving.places + velocity)
            return moving.places

        return by_rows(work, len(points), len(columns), part(progress, 1 / 3, 4 / 3))
