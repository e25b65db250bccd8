"""A finished map, on which new cases can be placed. Saved models name this module."""

from functools import cached_property
from typing import Any

import numpy as np

from ..progress import Progress, part, unwatched
from ..versioned import Versioned
from .anchors import Anchors
from .forces import LAST_GAMMA, Falloff, MapPoints
from .initialization import ClassicalMDS
from .landmarks import Landmarks
from .metric_space import MetricSpace, Neighbours
from .neighbour_labels import NeighbourLabels, find_originals

#: A new case is pulled by at most this many of the map's cases.
_MOST_ANCHORS = 2000


class FixedMap(Versioned):
    """The cases of a finished map, with all that is needed to place more.

    It is saved as plain arrays. `places` are in the space's units, and results in the data's.
    Cases are placed by the divergence among the `landmarks`, or without them by the stress.
    """

    FORMAT_VERSION = 2

    def __init__(
        self,
        knn: NeighbourLabels,
        supervision: str,
        places: np.ndarray,
        landmarks: np.ndarray | None,
    ) -> None:
        space, near = knn.space, knn.neighbours
        self.values, self.metric, self.seed = space.values, space.metric, space.seed
        self.labels, self.classes = knn.labels, knn.classes
        self.neighbours, self.distances = near.rows, near.distances
        self.supervision, self.places, self.landmarks = supervision, places, landmarks
        self.knn = knn

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        return {name: state[name] for name in state if name not in ("knn", "_anchors")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"landmarks": None, **state})

    @cached_property
    def knn(self) -> NeighbourLabels:
        """The neighbourhoods, rebuilt from the saved arrays after loading."""
        space = MetricSpace(self.values, self.metric, self.seed)
        near = Neighbours(self.neighbours, self.distances)
        originals = find_originals(space, self.labels)
        # Only the labelled neighbours are saved, since placing needs no others.
        return NeighbourLabels(space, self.labels, self.classes, near.first(0), near, originals)

    @cached_property
    def _anchors(self) -> Anchors | Landmarks:
        space, memberships = self.knn.space, self.knn.memberships(self.supervision)
        mds, cases = ClassicalMDS(space), MapPoints(self.places, *memberships)
        if self.landmarks is not None:
            return Landmarks(space, mds, self.landmarks, cases)
        return Anchors(space, mds, Falloff.of(space, LAST_GAMMA), space.order, cases, _MOST_ANCHORS)

    @property
    def coordinates(self) -> np.ndarray:
        """The places in the data's units, shape (rows, 2)."""
        return self.places * self.knn.space.unit

    def place(self, values: np.ndarray, progress: Progress = unwatched) -> np.ndarray:
        """Coordinates, shape (rows, 2), for `values` of shape (rows, columns).

        Each row is placed by itself. One that equals a case of the map takes that case's place.
        """
        knn, space = self.knn, self.knn.space
        if not len(values):
            return np.empty((0, 2))
        points = space.to_points(values)
        nearest = space.nearest(points, 1, progress=part(progress, 0, 4))
        places, new = self.places[nearest.rows[:, 0]], nearest.distances[:, 0] > 0
        if new.any():
            members, _ = knn.vote(points[new], part(progress, 1, 4))
            free = np.full(len(members), self.supervision == "none" or not knn.known.any())
            places[new] = self._anchors.place(points[new], members, free, part(progress, 1, 2))
        return places * space.unit
