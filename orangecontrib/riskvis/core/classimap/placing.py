"""Placing more cases on a map that stays as it is."""

from dataclasses import dataclass, replace

import numpy as np

from ..progress import Progress, part, unwatched
from .blocks import by_rows
from .forces import Cases, Falloff, Partners, moves
from .scaling import Scaling
from .space import Space

#: How many of a case's nearest neighbours are tried as its first place.
_STARTS = 5
_STEPS = 12
_MOMENTUM = 0.5


@dataclass(frozen=True)
class Anchors:
    """The `rows` of a space that have their place on a map."""

    space: Space
    scaling: Scaling
    falloff: Falloff
    rows: np.ndarray
    #: Of all the space's cases.
    cases: Cases

    def starts(self, points: np.ndarray, progress: Progress = unwatched) -> np.ndarray:
        """Beside a near neighbour, as the flat guess has it; so a flat map grows without error.

        Of several neighbours, the one amid the others is taken: their mean may lie in a tear.
        """
        near = self.space.nearest(points, _STARTS, self.rows, progress).rows
        around = self.cases.places[near]
        apart = np.linalg.norm(around[:, :, None] - around[:, None], axis=3)
        chosen = near[
            np.arange(len(near)), (apart @ np.arange(near.shape[1], 0, -1)).argmin(axis=1)
        ]
        guides, which = np.unique(chosen, return_inverse=True)
        shifts = self.cases.places[guides] - self.scaling(self.space.points[guides])
        return self.scaling(points) + shifts[which]

    def settle(
        self, points: np.ndarray, own: Cases, most: int, progress: Progress = unwatched
    ) -> np.ndarray:
        """Move each case by itself, against up to `most` anchors."""
        columns = self.rows[:most]
        targets, partners = self.space.towards(columns), Partners(self.cases[columns], self.falloff)

        def work(rows: slice) -> np.ndarray:
            true, moving, speed = targets.of(points[rows]), own[rows], np.zeros(2)
            for _ in range(_STEPS):
                speed = _MOMENTUM * speed + moves(partners.pull(moving, true))
                moving = replace(moving, places=moving.places + speed)
            return moving.places

        return by_rows(work, len(points), len(columns), progress)

    def place(
        self,
        points: np.ndarray,
        members: np.ndarray,
        free: np.ndarray,
        most: int,
        progress: Progress = unwatched,
    ) -> np.ndarray:
        starts = self.starts(points, part(progress, 0, 4))
        return self.settle(points, Cases(starts, members, free), most, part(progress, 1 / 3, 4 / 3))
