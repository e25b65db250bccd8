"""Descent on the divergence: landmarks settle in stages, and the others are placed among them."""

from dataclasses import dataclass

import numpy as np

from ..progress import Progress
from .blocks import in_parallel, row_blocks
from .divergence import Neighbourhoods, Sources, displacements
from .forces import MapPoints
from .initialization import ClassicalMDS, beside_anchors
from .landmarks import Landmarks
from .metric_space import MetricSpace


@dataclass(frozen=True)
class _Stage:
    """Some steps on the first `cases` landmarks, or with None on all."""

    cases: int | None
    perplexity: float
    steps: int


_STAGES = [
    _Stage(200, 60, 15),
    _Stage(200, 20, 20),
    _Stage(400, 20, 20),
    _Stage(900, 20, 16),
    _Stage(None, 20, 7),
]
_STAGE_AT = [stage for stage in _STAGES for _ in range(stage.steps)]
#: On a large table, so many cases settle, and the rest join in so many steps.
_LANDMARKS, _JOINING_STEPS = 1500, 16
#: A class needs about so many landmarks to keep a place of its own.
_LEAST_OF_CLASS = 20
_MOMENTUM = 0.8


def _rare_classes_early(rows: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Reorder rows so that each class, going by the evidence, has enough among the landmarks."""
    votes = members[rows].argmax(axis=1)
    expected = np.bincount(votes)[votes] * _LANDMARKS / len(rows)
    turns = np.arange(len(rows)) * np.minimum(expected / _LEAST_OF_CLASS, 1)
    return rows[turns.argsort(kind="stable")]


class DivergenceDescent:
    """The steps that minimise the divergence. Of equal cases, only one takes part.

    `landmarks` are the rows that settle together.
    """

    def __init__(
        self, space: MetricSpace, mds: ClassicalMDS, members: np.ndarray, exact_rows: int
    ) -> None:
        self._space, self._mds = space, mds
        firsts = np.unique(space.groups[space.order], return_index=True)[1]
        self._order = self.landmarks = space.order[np.sort(firsts)]
        self.steps = len(_STAGE_AT)
        if len(self._order) > exact_rows:
            self._order = _rare_classes_early(self._order, members)
            self.landmarks = self._order[: min(_LANDMARKS, max(exact_rows, 2))]
            self.steps += _JOINING_STEPS
        self._prepared: dict[_Stage, list[Neighbourhoods]] = {}

    def rows_at(self, step: int) -> np.ndarray:
        if step < len(_STAGE_AT):
            return self.landmarks[: _STAGE_AT[step].cases]
        settled, share = len(self.landmarks), (step + 1 - len(_STAGE_AT)) / _JOINING_STEPS
        return self._order[: settled + round(share * (len(self._order) - settled))]

    def place(
        self, step: int, new: np.ndarray, placed: np.ndarray, cases: MapPoints, progress: Progress
    ) -> np.ndarray:
        space, mds, rows = self._space, self._mds, placed[: len(self.landmarks)]
        points, own = space.points[new], cases[new]
        if len(placed) + len(new) <= len(self.landmarks):
            return beside_anchors(space, mds, rows, cases.places[rows], points, progress)
        return Landmarks(space, mds, rows, cases).place(points, own.members, own.free, progress)

    def velocities(
        self, step: int, cases: MapPoints, before: np.ndarray, progress: Progress
    ) -> np.ndarray:
        after = np.zeros_like(before)
        if step < len(_STAGE_AT):
            rows = self.rows_at(step)
            forces = self._mutual_forces(_STAGE_AT[step], rows, cases, progress)
            after[rows] = _MOMENTUM * before[rows] + displacements(forces)
        return after

    def _mutual_forces(
        self, stage: _Stage, rows: np.ndarray, cases: MapPoints, progress: Progress
    ) -> np.ndarray:
        if stage not in self._prepared:
            self.release()
            landmarks, blocks = (
                Landmarks(self._space, self._mds, rows, cases),
                row_blocks(len(rows), len(rows)),
            )
            made = in_parallel(
                lambda own: landmarks.around_own(own, stage.perplexity), blocks, progress
            )
            self._prepared[stage] = list(made)
        prepared, sources = self._prepared[stage], Sources(cases.places[rows])
        usual = prepared[0].usual_precision
        forces = in_parallel(lambda each: each.mutual_forces(sources, usual), prepared, progress)
        return sum(forces, np.zeros(3))

    def release(self) -> None:
        self._prepared = {}
