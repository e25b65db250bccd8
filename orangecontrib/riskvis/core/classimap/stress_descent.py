"""Descent on the paper's stress: on a few cases first, and ever more while gamma falls."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..progress import Progress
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
from .neighbour_labels import NeighbourLabels

#: On a large table, so many landmarks are mapped exactly. The rest are placed among them, and then
#: all are pulled by their nearest neighbours and a fresh sample of the others.
_LANDMARKS, _MOST_ANCHORS, _SAMPLED_SOURCES = 1500, 300, 400
_FIRST_CASES = 200
_GROWING_STEPS, _FALLING_STEPS, _EXACT_STEPS, _SAMPLED_STEPS = 105, 125, 145, 64
_JOIN_EVERY = 15
_MOMENTUM = 0.8


class StressDescent:
    """The steps that minimise the stress."""

    def __init__(self, knn: NeighbourLabels, mds: ClassicalMDS, exact_rows: int) -> None:
        self.knn, self._mds = knn, mds
        order, is_exact = knn.space.order, len(knn.space) <= exact_rows
        self.steps = _EXACT_STEPS + (0 if is_exact else _SAMPLED_STEPS)
        self._mapped_exactly = order if is_exact else order[: min(_LANDMARKS, max(exact_rows, 2))]
        self._distances: np.ndarray | None = None

    @cached_property
    def _falloff(self) -> Falloff:
        return Falloff.of(self.knn.space)

    def _falloff_at(self, step: int) -> Falloff:
        gamma = np.interp(step, (0, _FALLING_STEPS), (FIRST_GAMMA, LAST_GAMMA))
        return replace(self._falloff, gamma=float(gamma))

    def rows_at(self, step: int) -> np.ndarray:
        if step >= _EXACT_STEPS:
            return self.knn.space.order
        last = len(self._mapped_exactly)
        first, grown = min(last, _FIRST_CASES), min(1, (step - step % _JOIN_EVERY) / _GROWING_STEPS)
        return self._mapped_exactly[: round(first * (last / first) ** grown)]

    def place(
        self, step: int, new: np.ndarray, placed: np.ndarray, cases: MapPoints, progress: Progress
    ) -> np.ndarray:
        space, own = self.knn.space, cases[new]
        anchors = Anchors(space, self._mds, self._falloff_at(step), placed, cases, _MOST_ANCHORS)
        return anchors.place(space.points[new], own.members, own.free, progress)

    def velocities(
        self, step: int, cases: MapPoints, before: np.ndarray, progress: Progress
    ) -> np.ndarray:
        if step >= _EXACT_STEPS:
            # Samples differ, so the steps must shrink for the map to come to rest.
            pace = (self.steps - step) / _SAMPLED_STEPS
            forces = self._sampled_forces(cases, step, progress)
            return pace * (_MOMENTUM * before + displacements(forces))
        rows, after = self.rows_at(step), before.copy()
        forces = self._exact_forces(cases[rows], self._falloff_at(step), progress)
        after[rows] = _MOMENTUM * before[rows] + displacements(forces)
        return after

    def _exact_forces(self, cases: MapPoints, falloff: Falloff, progress: Progress) -> np.ndarray:
        if self._distances is None:
            space, rows = self.knn.space, self._mapped_exactly
            self._distances = space.distances_to(rows).of_all(space.points[rows], progress)
        return ForceSources(cases, falloff).mutual_forces(self._distances, progress)

    def _sampled_forces(self, cases: MapPoints, step: int, progress: Progress) -> np.ndarray:
        """Forces from each case's nearest neighbours, and from a fresh sample of the rest."""
        space, near, falloff = self.knn.space, self.knn.nearest, self._falloff_at(step)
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

    def release(self) -> None:
        self._distances = None
