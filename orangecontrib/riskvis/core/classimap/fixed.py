"""A finished map, on which new cases can be placed. Saved models name this module."""

from functools import cached_property
from typing import Any

import numpy as np

from ..progress import Progress, part, unwatched
from ..versioned import Versioned
from .evidence import Evidence, find_originals
from .forces import LAST_GAMMA, Cases, Falloff
from .placing import Anchors
from .scaling import Scaling
from .space import Neighbours, Space

#: A new case is pulled by at most this many of the map's cases.
_PARTNERS = 2000


class FixedMap(Versioned):
    """It is saved as plain arrays. `places` are in the space's units, and results in the data's."""

    FORMAT_VERSION = 1

    def __init__(self, evidence: Evidence, supervision: str, places: np.ndarray) -> None:
        space, near = evidence.space, evidence.neighbours
        self.values, self.metric, self.seed = space.values, space.metric, space.seed
        self.labels, self.classes = evidence.labels, evidence.classes
        self.neighbours, self.distances = near.rows, near.distances
        self.supervision, self.places = supervision, places
        self.evidence = evidence

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        return {name: state[name] for name in state if name not in ("evidence", "_anchors")}

    @cached_property
    def evidence(self) -> Evidence:
        space = Space(self.values, self.metric, self.seed)
        near = Neighbours(self.neighbours, self.distances)
        return Evidence(space, self.labels, self.classes, near, find_originals(space, self.labels))

    @cached_property
    def _anchors(self) -> Anchors:
        space = self.evidence.space
        cases = Cases(self.places, *self.evidence.memberships(self.supervision))
        return Anchors(space, Scaling(space), Falloff.of(space, LAST_GAMMA), space.order, cases)

    @property
    def coordinates(self) -> np.ndarray:
        return self.places * self.evidence.space.unit

    def place(self, values: np.ndarray, progress: Progress = unwatched) -> np.ndarray:
        """Each row by itself. One that equals a case of the map takes that case's place."""
        evidence, space = self.evidence, self.evidence.space
        if not len(values):
            return np.empty((0, 2))
        points = space.prepared(values)
        nearest = space.nearest(points, 1, progress=part(progress, 0, 4))
        places, new = self.places[nearest.rows[:, 0]], nearest.distances[:, 0] > 0
        if new.any():
            members, _ = evidence.around(points[new], part(progress, 1, 4))
            free = np.full(len(members), self._anchors.cases.free.all())
            places[new] = self._anchors.place(
                points[new], members, free, _PARTNERS, part(progress, 1, 2)
            )
        return places * space.unit
