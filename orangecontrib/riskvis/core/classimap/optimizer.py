"""The optimiser: it takes the steps of a descent, and can stop and resume at any of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from ..progress import Progress, part, unwatched
from .divergence_descent import DivergenceDescent
from .forces import MapPoints
from .initialization import ClassicalMDS
from .metric_space import equal_rows
from .neighbour_labels import NeighbourLabels
from .stress_descent import StressDescent

SUPERVISIONS = ("evidence", "labels", "none")
#: Up to this many cases, every pair counts at every step.
EXACT_ROWS = 3000
#: With fewer cases, the divergence tends to smooth the classes' overlap away.
ADAPTIVE_ROWS = 300


def adapts(supervision: str, adaptive: bool, rows: int) -> bool:
    """Whether a map minimises the divergence. The paper's own supervision keeps its stress."""
    return adaptive and supervision != "labels" and rows >= ADAPTIVE_ROWS


@dataclass(frozen=True)
class Checkpoint:
    """The optimiser's state after some steps.

    Both arrays have shape (rows, 2). Cases that have not joined the map yet are at NaN.
    """

    step: int
    places: np.ndarray
    velocities: np.ndarray


class Descent(Protocol):
    """A cost, with a schedule of `steps` for minimising it. `cases` are always all rows."""

    steps: int

    def rows_at(self, step: int) -> np.ndarray:
        """The rows that are on the map in a step. Those of a later step begin with them."""

    def place(
        self, step: int, new: np.ndarray, placed: np.ndarray, cases: MapPoints, progress: Progress
    ) -> np.ndarray:
        """Places for the `new` rows among the `placed` ones, shape (new, 2)."""

    def velocities(
        self, step: int, cases: MapPoints, before: np.ndarray, progress: Progress
    ) -> np.ndarray:
        """How far each case moves in a step, shape (rows, 2)."""

    def release(self) -> None:
        """Free the memory that the steps needed."""


class Optimizer:
    """Makes a map in `steps` steps, each `Checkpoint` from the one before.

    Where it `adapts`, it minimises ClassNeRV's divergence, and else the paper's stress.
    """

    def __init__(
        self,
        knn: NeighbourLabels,
        supervision: str,
        adaptive: bool,
        exact_rows: int = EXACT_ROWS,
    ) -> None:
        self.knn, self.supervision, self._mds = knn, supervision, ClassicalMDS(knn.space)
        #: The rows among which the divergence places new cases; None under the stress.
        self.landmarks: np.ndarray | None = None
        self._descent: Descent
        if adapts(supervision, adaptive, len(knn.space)):
            self._descent = descent = DivergenceDescent(
                knn.space, self._mds, self._members[0], exact_rows
            )
            self.landmarks = descent.landmarks
        else:
            self._descent = StressDescent(knn, self._mds, exact_rows)
        self.steps = self._descent.steps

    @cached_property
    def _members(self) -> tuple[np.ndarray, np.ndarray]:
        return self.knn.memberships(self.supervision)

    def start(self) -> Checkpoint:
        """The checkpoint of step 0, with the first cases placed by classical MDS."""
        rows = self._descent.rows_at(0)
        return self._checkpoint(0, rows, self._mds(self.knn.space.points[rows]))

    def resumed(self, step: int, places: np.ndarray) -> Checkpoint:
        """The checkpoint of a map that was stopped at `step`, and then `completed`."""
        rows = self._descent.rows_at(step := min(step, self.steps))
        return self._checkpoint(step, rows, places[rows])

    def _checkpoint(self, step: int, rows: np.ndarray, own: np.ndarray) -> Checkpoint:
        places = np.full((len(self.knn.space), 2), np.nan)
        places[rows] = own
        return Checkpoint(step, places, np.zeros_like(places))

    def _grown(self, checkpoint: Checkpoint, rows: np.ndarray, progress: Progress) -> np.ndarray:
        """A checkpoint's places, with any of the `rows` that it lacks."""
        places = checkpoint.places.copy()
        if (new := np.isnan(places[rows, 0])).any():
            step, cases = checkpoint.step, MapPoints(checkpoint.places, *self._members)
            places[rows[new]] = self._descent.place(step, rows[new], rows[~new], cases, progress)
        return places

    def after(self, checkpoint: Checkpoint, progress: Progress = unwatched) -> Checkpoint:
        """Take one step from a checkpoint, and return the next."""
        step = checkpoint.step
        places = self._grown(checkpoint, self._descent.rows_at(step), progress)
        cases = MapPoints(places, *self._members)
        velocities = self._descent.velocities(step, cases, checkpoint.velocities, progress)
        return Checkpoint(step + 1, places + velocities, velocities)

    def completed(self, checkpoint: Checkpoint, progress: Progress = unwatched) -> np.ndarray:
        """The places of all cases, even if the checkpoint is not the last."""
        self._descent.release()
        rows = self._descent.rows_at(self.steps)
        places, groups = self._grown(checkpoint, rows, progress), self.knn.space.groups
        if self.supervision == "labels":
            groups = equal_rows(np.column_stack([groups, self.knn.labels]))
        # Equal cases differ in evidence only by their own label, which must not part them.
        rows = np.sort(rows)
        places = places[rows[np.unique(groups[rows], return_index=True)[1]][groups]]
        # Workflows store single precision.
        return places.astype(np.float32).astype(float)

    def run(self, progress: Progress = unwatched) -> np.ndarray:
        """Take all steps, and return the places."""
        checkpoint = self.start()
        while checkpoint.step < self.steps:
            checkpoint = self.after(checkpoint, part(progress, checkpoint.step, self.steps))
        return self.completed(checkpoint)
