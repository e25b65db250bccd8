"""Placing cases by the divergence, on a map that stays as it is."""

import numpy as np

from ..progress import Progress, part
from .blocks import by_rows
from .divergence import Neighbourhoods, Sources, displacements
from .forces import MapPoints
from .initialization import ClassicalMDS, beside_anchors
from .metric_space import MetricSpace

_PERPLEXITY, _STEPS, _MOMENTUM = 12, 5, 0.5
#: No Gaussian is narrower than this share of the mean distance.
_LEAST_WIDTH = 1e-4


class Landmarks:
    """The cases of a map that others take as their neighbours.

    `rows` says which they are, and `cases` covers all rows of the `space`.
    """

    def __init__(
        self, space: MetricSpace, mds: ClassicalMDS, rows: np.ndarray, cases: MapPoints
    ) -> None:
        self._space, self._mds, self._rows, self._cases = space, mds, rows, cases[rows]
        self._targets = space.distances_to(rows)
        self._largest_precision = max(_LEAST_WIDTH * space.mean_distance, 1e-15) ** -2

    def _around(
        self, points: np.ndarray, own: MapPoints, perplexity: float, first: int | None = None
    ) -> Neighbourhoods:
        d_data = self._targets.of(points)
        return Neighbourhoods(own, self._cases, d_data, perplexity, self._largest_precision, first)

    def around_own(self, block: slice, perplexity: float) -> Neighbourhoods:
        """The neighbourhoods of a block of the landmarks themselves."""
        points = self._space.points[self._rows[block]]
        return self._around(points, self._cases[block], perplexity, block.start)

    def place(
        self, points: np.ndarray, members: np.ndarray, free: np.ndarray, progress: Progress
    ) -> np.ndarray:
        """Optimise the place of each point by itself. Returns shape (points, 2).

        `members` and `free` are the points' own, as in `MapPoints`.
        """
        sources, starting = Sources(self._cases.places), part(progress, 0, 8)
        starts = beside_anchors(
            self._space, self._mds, self._rows, sources.places, points, starting
        )
        own = MapPoints(starts, members, free)
        usual = self.around_own(slice(0, 64), _PERPLEXITY).usual_precision

        def work(rows: slice) -> np.ndarray:
            around = self._around(points[rows], own[rows], _PERPLEXITY)
            places, velocity = starts[rows], np.zeros(2)
            for _ in range(_STEPS):
                velocity = _MOMENTUM * velocity + displacements(
                    around.forces(places, sources, usual)
                )
                places = places + velocity
            return places

        return by_rows(work, len(points), len(self._rows), part(progress, 1 / 7, 8 / 7))
