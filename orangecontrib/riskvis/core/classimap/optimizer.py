"""The optimiser: descent with momentum, on a few cases first and ever more while gamma falls."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..progress import Progress, part, unwatched
from .anchors import Anchors
from .blocks import by_rows
from .forces import (
    FIRST_GAMMA,
    LAST_GAMMA,
    Falloff,
    ForceSources,
    MapPoints,
    displacements,
    neighbour_forces,
)
from .initialization import ClassicalMDS
from .metric_space import equal_rows
from .neighbour_labels import NeighbourLabels

SUPERVISIONS = ("evidence", "labels", "none")
#: Up to this many cases, every pair counts at every step.
EXACT_ROWS = 3000
#: Beyond, so many landmarks are mapped exactly. The rest are placed among them, and then all are
#: pulled by their nearest neighbours and a fresh sample of the others.
_LANDMARKS, _MOST_ANCHORS, _SAMPLED_SOURCES = 1500, 300, 400
_FIRST_CASES = 200
_GROWING_STEPS, _FALLING_STEPS, _EXACT_STEPS, _SAMPLED_STEPS = 105, 125, 145, 64
_JOIN_EVERY = 15
_MOMENTUM = 0.8


@dataclass(frozen=True)
class Checkpoint:
    """The optimiser's state after some steps.

    Both arrays have shape (rows, 2). Cases that have not joined the map yet are at NaN.
    """

    step: int
    places: np.ndarray
    velocities: np.ndarray


class Optimizer:
    """Minimises ClassiMap's stress in `steps` steps.

    Each `Checkpoint` is made from the one before, so a run can be stopped and resumed anywhere.
    """

    def __init__(
        self, knn: NeighbourLabels, supervision: str, exact_rows: int = EXACT_ROWS
    ) -> None:
        self.knn, self.supervision = knn, supervision
        order, is_exact = knn.space.order, len(knn.space) <= exact_rows
        self.steps = _EXACT_STEPS + (0 if is_exact else _SAMPLED_STEPS)
        self._mapped_exactly = order if is_exact else order[: min(_LANDMARKS, max(exact_rows, 2))]
        self._distances: np.ndarray | None = None

    @cached_property
    def mds(self) -> ClassicalMDS:
        return ClassicalMDS(self.knn.space)

    @cached_property
    def _falloff(self) -> Falloff:
        return Falloff.of(self.knn.space)

    @cached_property
    def _members(self) -> tuple[np.ndarray, np.ndarray]:
        return self.knn.memberships(self.supervision)

    def falloff_at(self, step: int) -> Falloff:
        gamma = np.interp(step, (0, _FALLING_STEPS), (FIRST_GAMMA, LAST_GAMMA))
        return replace(self._falloff, gamma=float(gamma))

    def _count_at(self, step: int) -> int:
        """How many cases take part in a step."""
        if step >= _EXACT_STEPS:
            return len(self.knn.labels)
        last = len(self._mapped_exactly)
        first = min(last, _FIRST_CASES)
        return round(first * (last / first) ** min(1, (step - step % _JOIN_EVERY) / _GROWING_STEPS))

    def start(self) -> Checkpoint:
        """The checkpoint of step 0, with the first cases placed by classical MDS."""
        space = self.knn.space
        places, rows = np.full((len(space), 2), np.nan), space.order[: self._count_at(0)]
        places[rows] = self.mds(space.points[rows])
        return Checkpoint(0, places, np.zeros_like(places))

    def resumed(self, step: int, places: np.ndarray) -> Checkpoint:
        """The checkpoint of a map that was stopped at `step`, and then `completed`."""
        step, places = min(step, self.steps), places.copy()
        places[self.knn.space.order[self._count_at(step) :]] = np.nan
        return Checkpoint(step, places, np.zeros_like(places))

    def _grown(self, checkpoint: Checkpoint, count: int, progress: Progress) -> np.ndarray:
        """A checkpoint's places, with more cases placed until there are `count`."""
        space, places = self.knn.space, checkpoint.places.copy()
        new = space.order[:count][np.isnan(places[space.order[:count], 0])]
        if len(new):
            members, free = (each[new] for each in self._members)
            rows = space.order[~np.isnan(places[space.order, 0])]
            cases = MapPoints(checkpoint.places, *self._members)
            anchors = Anchors(space, self.mds, self.falloff_at(checkpoint.step), rows, cases)
            places[new] = anchors.place(space.points[new], members, free, _MOST_ANCHORS, progress)
        return places

    def after(self, checkpoint: Checkpoint, progress: Progress = unwatched) -> Checkpoint:
        """Take one step from a checkpoint, and return the next."""
        step, count = checkpoint.step, self._count_at(checkpoint.step)
        rows = self.knn.space.order[:count]
        places, velocities = self._grown(checkpoint, count, progress), checkpoint.velocities.copy()
        cases, falloff = MapPoints(places, *self._members), self.falloff_at(step)
        if step < _EXACT_STEPS:
            forces = self._exact_forces(cases[rows], falloff, progress)
            velocities[rows] = _MOMENTUM * velocities[rows] + displacements(forces)
        else:
            # Samples differ, so the steps must shrink for the map to come to rest.
            pace = (self.steps - step) / _SAMPLED_STEPS
            forces = self._sampled_forces(cases, step, progress)
            velocities = pace * (_MOMENTUM * velocities + displacements(forces))
        return Checkpoint(step + 1, places + velocities, velocities)

    def _exact_forces(self, cases: MapPoints, falloff: Falloff, progress: Progress) -> np.ndarray:
        if self._distances is None:
            space, rows = self.knn.space, self._mapped_exactly
            self._distances = space.distances_to(rows).of_all(space.points[rows], progress)
        return ForceSources(cases, falloff).mutual_forces(self._distances, progress)

    def _sampled_forces(self, cases: MapPoints, step: int, progress: Progress) -> np.ndarray:
        """Forces from each case's nearest neighbours, and from a fresh sample of the rest."""
        space, near, falloff = self.knn.space, self.knn.nearest, self.falloff_at(step)
        count = len(space)
        rng = np.random.default_rng([space.seed, step])
        columns = rng.choice(count, min(count, _SAMPLED_SOURCES), replace=False)
        targets = space.distances_to(columns)
        sources = ForceSources(cases[columns], falloff)

        def far(rows: slice) -> np.ndarray:
            d_data = targets.of(space.points[rows])
            return count / len(columns) * sources.forces_on(cases[rows], d_data)

        def close(rows: slice) -> np.ndarray:
            others = cases[near.rows[rows]]
            return neighbour_forces(cases[rows], others, near.distances[rows], falloff)

        width = near.rows.shape[1] * (2 + cases.members.shape[1])
        return by_rows(far, count, len(columns), progress) + by_rows(close, count, width)

    def completed(self, checkpoint: Checkpoint, progress: Progress = unwatched) -> np.ndarray:
        """The places of all cases, even if the checkpoint is not the last."""
        self._distances = None
        places = self._grown(checkpoint, len(checkpoint.places), progress)
        groups = self.knn.space.groups
        if self.supervision == "labels":
            groups = equal_rows(np.column_stack([groups, self.knn.labels]))
        # Equal cases differ in evidence only by their own label, which must not part them.
        places = places[np.unique(groups, return_index=True)[1][groups]]
        # Workflows store single precision.
        return places.astype(np.float32).astype(float)

    def run(self, progress: Progress = unwatched) -> np.ndarray:
        """Take all steps, and return the places."""
        checkpoint = self.start()
        while checkpoint.step < self.steps:
            checkpoint = self.after(checkpoint, part(progress, checkpoint.step, self.steps))
        return self.completed(checkpoint)
