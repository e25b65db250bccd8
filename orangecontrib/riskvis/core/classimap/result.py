"""One run of the optimiser and its result: storing it in a workflow, and its output tables."""

import base64
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from Orange.data import ContinuousVariable, Table, Variable

from ..checks import Unsuitable
from ..progress import Progress, part
from ..tables import decision_variable, with_metas
from .coordinates import MapAxis, Placement
from .embedding import Embedding
from .fixed import FixedMap
from .inputs import MapInputs, MapParams, digest
from .optimizer import Checkpoint, Optimizer
from .out_of_sample import NewCases

TITLE = "ClassiMap"
MEASURES = ("Tear Pressure", "False Neighbour Pressure", "Label Doubt")


class EmbeddingRun:
    """A background job that makes a map, or restores it from `EmbeddingResult.store`.

    Another thread may read `checkpoint`, and set `stopping`. Calling it again resumes it.
    """

    def __init__(
        self, inputs: MapInputs, params: MapParams, stored: dict[str, Any] | None = None
    ) -> None:
        self.inputs, self.supervision = inputs, inputs.supervision(params.supervision)
        self.checkpoint: Checkpoint | None = None
        self.stopping = False
        self._adaptive, self._stored = params.adaptive, stored or {}

    @cached_property
    def optimizer(self) -> Optimizer:
        return Optimizer(self.inputs.knn, self.supervision, self._adaptive)

    def _restore(self) -> np.ndarray | None:
        """Take up the stored map, and return its places. A damaged one is made anew."""
        with suppress(KeyError, TypeError, ValueError):
            places = np.frombuffer(base64.b64decode(self._stored["places"]), "<f4").astype(float)
            places, step = places.reshape(len(self.inputs.data), 2), int(self._stored["step"])
            if np.isfinite(places).all() and places.any() and step >= 0:
                self.checkpoint = self.optimizer.resumed(step, places)
                return places
        return None

    def __call__(self, radius: float, progress: Progress) -> "EmbeddingResult":
        """Optimise until the last step, or until `stopping`.

        The first call gives a stored map as it was.
        """
        optimizer, places = self.optimizer, self._restore()
        self.checkpoint = last = self.checkpoint or optimizer.start()
        if places is None:
            while last.step < optimizer.steps and not self.stopping:
                share = part(progress, last.step, 1.1 * optimizer.steps)
                self.checkpoint = last = optimizer.after(last, share)
            places = optimizer.completed(last, lambda _: progress(0.9))
        embedding = Embedding.of(TITLE, places, self.inputs.knn, radius, part(progress, 9, 10))
        self._stored = {}
        return EmbeddingResult(
            self.inputs,
            self.supervision,
            last.step,
            optimizer.steps,
            embedding,
            optimizer.landmarks,
        )


@dataclass(frozen=True, eq=False)
class EmbeddingResult:
    """The widget's own map, after `step` of the optimiser's `steps`, with its inputs.

    `landmarks` are the optimiser's.
    """

    inputs: MapInputs
    supervision: str
    step: int
    steps: int
    embedding: Embedding
    landmarks: np.ndarray | None

    def __post_init__(self) -> None:
        # The window would otherwise pause for these.
        _ = self.placement, self._places_text

    @property
    def is_adaptive(self) -> bool:
        return self.landmarks is not None

    @property
    def key(self) -> str:
        """The fingerprint under which the map is stored."""
        return self.inputs.key(self.supervision, self.is_adaptive)

    @property
    def is_finished(self) -> bool:
        return self.step >= self.steps

    @property
    def reach(self) -> float:
        """The radius of the pressures, in the units of the data."""
        return self.embedding.reach * self.inputs.space.unit

    def store(self) -> dict[str, Any]:
        """The map as plain values for a setting.

        Workflows keep the map itself, since another processor may arrive at another one.
        """
        return {"step": self.step, "places": self._places_text}

    @cached_property
    def _places_text(self) -> str:
        return base64.b64encode(self.embedding.places.astype("<f4").tobytes()).decode("ascii")

    def with_radius(self, radius: float, progress: Progress) -> "EmbeddingResult":
        return replace(self, embedding=self.embedding.with_radius(radius, progress))

    @cached_property
    def placement(self) -> Placement | None:
        """What places other tables on this map.

        None for a map of given distances, which say nothing about new cases.
        """
        inputs, places = self.inputs, self.embedding.places
        if inputs.encoding is None:
            return None
        names = (each.name for each in inputs.encoding.attributes)
        key = digest(self.key, places, inputs.encoding.means, *names)
        fixed = FixedMap(inputs.knn, self.supervision, places, self.landmarks)
        return Placement(inputs.encoding, fixed, key)

    def place(self, data: Table, progress: Progress) -> NewCases:
        if self.placement is None:
            raise Unsuitable("New Data cannot be placed: Distances has none for its cases.")
        return NewCases.of(data, self.placement, self.embedding, progress)

    def _coordinates(self, places: np.ndarray) -> list[tuple[Variable, np.ndarray]]:
        columns = []
        for axis, name in enumerate((f"{TITLE}-x", f"{TITLE}-y")):
            compute = self.placement and MapAxis(self.placement, axis)
            variable = ContinuousVariable(name, compute_value=compute)
            columns.append((variable, places[:, axis] * self.inputs.space.unit))
        return columns

    def measures(self) -> dict[str, np.ndarray]:
        """The values of each of the `MEASURES`, shape (rows,)."""
        pressures = self.embedding.pressures
        values = pressures.tears, pressures.false, self.inputs.knn.doubt
        return dict(zip(MEASURES, values, strict=True))

    def cases_table(self, rows: np.ndarray) -> Table:
        """Some rows of the data, with their coordinates and `measures` as metas."""
        measures = [(ContinuousVariable(name, 3), v[rows]) for name, v in self.measures().items()]
        columns = [*self._coordinates(self.embedding.places[rows]), *measures]
        return with_metas(self.inputs.data[rows], columns)

    def new_cases_table(self, new: NewCases, rows: np.ndarray) -> Table:
        """Some rows of New Data, with their coordinates and votes as metas."""
        columns = self._coordinates(new.places[rows])
        if (variable := self.inputs.class_var) is not None:
            for name, votes in (("Vote", new.votes[rows]), ("Vote on Map", new.map_votes[rows])):
                voted = decision_variable(name, variable)
                columns.append((voted, np.where(votes < 0, np.nan, votes)))
            columns.insert(3, (ContinuousVariable("Vote Share", 2), new.shares[rows]))
        return with_metas(new.data[rows], columns)
