"""The optimisation: a few cases first, then ever more while gamma falls."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..progress import Progress, part, unwatched
from .blocks import by_rows
from .evidence import Evidence
from .forces import FIRST_GAMMA, LAST_GAMMA, Cases, Falloff, Partners, moves, neighbours_pull
from .placing import Anchors
from .scaling import Scaling
from .space import Neighbours, equal_rows

SUPERVISIONS = ("evidence", "labels", "none")
#: Up to this many cases, every pair counts at every step.
EXACT_ROWS = 3000
#: Beyond, so many landmarks are mapped exactly. The rest are placed among them, and then all are
#: pulled by their nearest neighbours and a fresh sample of the others.
_LANDMARKS, _PLACING_PARTNERS, _SAMPLED_PARTNERS = 1500, 300, 400
_FIRST_CASES = 200
_GROWING_STEPS, _FALLING_STEPS, _EXACT_STEPS, _SAMPLED_STEPS = 105, 125, 145, 64
_STAGE = 15
_MOMENTUM = 0.8


@dataclass(frozen=True)
class Stage:
    """A map after some steps. Cases that have not joined it yet are at NaN."""

    step: int
    places: np.ndarray
    speeds: np.ndarray


@dataclass(frozen=True)
class Settling:
    """Makes each `Stage` from the one before, so it can be stopped and resumed anywhere."""

    evidence: Evidence
    nearest: Neighbours
    supervision: str
    exact_rows: int = EXACT_ROWS
    _cache: dict[str, np.ndarray] = field(default_factory=dict, compare=False)

    @property
    def is_exact(self) -> bool:
        return len(self.evidence.labels) <= self.exact_rows

    @property
    def steps(self) -> int:
        return _EXACT_STEPS + (0 if self.is_exact else _SAMPLED_STEPS)

    @cached_property
    def _mapped_exactly(self) -> np.ndarray:
        order = self.evidence.space.order
        return order if self.is_exact else order[: min(_LANDMARKS, max(self.exact_rows, 2))]

    @cached_property
    def scaling(self) -> Scaling:
        return Scaling(self.evidence.space)

    @cached_property
    def _falloff(self) -> Falloff:
        return Falloff.of(self.evidence.space)

    @cached_property
    def _members(self) -> tuple[np.ndarray, np.ndarray]:
        return self.evidence.memberships(self.supervision)

    def falloff_at(self, step: int) -> Falloff:
        gamma = np.interp(step, (0, _FALLING_STEPS), (FIRST_GAMMA, LAST_GAMMA))
        return replace(self._falloff, gamma=float(gamma))

    def anchors(self, places: np.ndarray, step: int) -> Anchors:
        space = self.evidence.space
        rows = space.order[~np.isnan(places[space.order, 0])]
        return Anchors(
            space, self.scaling, self.falloff_at(step), rows, Cases(places, *self._members)
        )

    def _count_at(self, step: int) -> int:
        """How many cases take part in a step."""
        if step >= _EXACT_STEPS:
            return len(self.evidence.labels)
        last = len(self._mapped_exactly)
        first = min(last, _FIRST_CASES)
        return round(first * (last / first) ** min(1, step // _STAGE * _STAGE / _GROWING_STEPS))

    def start(self) -> Stage:
        space = self.evidence.space
        places, rows = np.full((len(space), 2), np.nan), space.order[: self._count_at(0)]
        places[rows] = self.scaling(space.points[rows])
        return Stage(0, places, np.zeros_like(places))

    def resumed(self, step: int, places: np.ndarray) -> Stage:
        """The stage of a map that was stopped at `step`, and then `completed`."""
        places = places.copy()
        places[self.evidence.space.order[self._count_at(step) :]] = np.nan
        return Stage(step, places, np.zeros_like(places))

    def _grown(self, stage: Stage, count: int, progress: Progress) -> np.ndarray:
        space, places = self.evidence.space, stage.places.copy()
        new = space.order[:count][np.isnan(places[space.order[:count], 0])]
        if len(new):
            members, free = (each[new] for each in self._members)
            places[new] = self.anchors(stage.places, stage.step).place(
                space.points[new], members, free, _PLACING_PARTNERS, progress
            )
        return places

    def after(self, stage: Stage, progress: Progress = unwatched) -> Stage:
        step, count = stage.step, self._count_at(stage.step)
        rows = self.evidence.space.order[:count]
        places, speeds = self._grown(stage, count, progress), stage.speeds.copy()
        cases, falloff = Cases(places, *self._members), self.falloff_at(step)
        if step < _EXACT_STEPS:
            pulls = self._exact_pulls(cases[rows], falloff, progress)
            speeds[rows] = _MOMENTUM * speeds[rows] + moves(pulls)
        else:
            # Samples differ, so the steps must shrink for the map to come to rest.
            pace = (self.steps - step) / _SAMPLED_STEPS
            speeds = pace * (_MOMENTUM * speeds + moves(self._sampled_pulls(cases, step, progress)))
        return Stage(step + 1, places + speeds, speeds)

    def _exact_pulls(self, cases: Cases, falloff: Falloff, progress: Progress) -> np.ndarray:
        if "distances" not in self._cache:
            space, rows = self.evidence.space, self._mapped_exactly
            self._cache["distances"] = space.towards(rows).of_all(space.points[rows], progress)
        return Partners(cases, falloff).pull_each_other(self._cache["distances"], progress)

    def _sampled_pulls(self, cases: Cases, step: int, progress: Progress) -> np.ndarray:
        space, near, falloff = self.evidence.space, self.nearest, self.falloff_at(step)
        count = len(space)
        rng = np.random.default_rng([space.seed, step])
        columns = rng.choice(count, min(count, _SAMPLED_PARTNERS), replace=False)
        targets = space.towards(columns)
        partners = Partners(cases[columns], falloff)

        def far(rows: slice) -> np.ndarray:
            return count / len(columns) * partners.pull(cases[rows], targets.of(space.points[rows]))

        def close(rows: slice) -> np.ndarray:
            return neighbours_pull(
                cases[rows], cases[near.rows[rows]], near.distances[rows], falloff
            )

        width = near.rows.shape[1] * (2 + cases.members.shape[1])
        return by_rows(far, count, len(columns), progress) + by_rows(close, count, width)

    def completed(self, stage: Stage, progress: Progress = unwatched) -> np.ndarray:
        """The places of all cases, even if the map has not settled."""
        self._cache.clear()
        places, groups = self._grown(stage, len(stage.places), progress), self.evidence.space.groups
        if self.supervision == "labels":
            groups = equal_rows(np.column_stack([groups, self.evidence.labels]))
        # Equal cases differ in evidence only by their own label, which must not part them.
        places = places[np.unique(groups, return_index=True)[1][groups]]
        # Workflows store single precision.
        return places.astype(np.float32).astype(float)

    def run(self, progress: Progress = unwatched) -> np.ndarray:
        stage = self.start()
        while stage.step < self.steps:
            stage = self.after(stage, part(progress, stage.step, self.steps))
        return self.completed(stage)
