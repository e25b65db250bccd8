"""The steps from ClassiMap's inputs to a checked map."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal
from Orange.data import Table
from Orange.misc import DistMatrix

from ...core.classimap import baselines
from ...core.classimap.embedding import Embedding
from ...core.classimap.inputs import MapInputs, MapParams, cases_of
from ...core.classimap.optimizer import SUPERVISIONS
from ...core.classimap.out_of_sample import NewCases
from ...core.classimap.result import EmbeddingResult, EmbeddingRun
from ...core.progress import Progress
from ..background import Workers
from ..options import Options, with_latest
from ..selection import SelectionModel
from .style import MapStyle

COMPARISONS = ("", "shuffled", "projections")


class MapController(QObject):
    """Makes a map in the background, and keeps it in step with the inputs and the options.

    Each step starts the next: reading the inputs, optimising, measuring the pressures at the
    present radius, and placing new cases. Baselines are made on the side, and hold no output up.

    Attributes
    ----------
    inputs, run, result, new_cases
        What the steps have given so far; None before.
    subset : ndarray of shape (rows,) or None
        The rows that are in the Data Subset.
    baselines : dict
        The embeddings for each of the `COMPARISONS` that has been made.
    error, placing_error, baseline_error : Exception or None
        Why there is no map, no new cases, or no baseline.
    """

    #: Anything that a view shows may have changed.
    changed = Signal()
    #: `inputs` or `error` was replaced.
    inputs_changed = Signal()
    #: `result`, `new_cases` or the error of a later step was replaced.
    result_changed = Signal()
    #: The last step is done, with a map or without.
    finished = Signal()

    def __init__(self, options: Options, workers: Workers) -> None:
        super().__init__()
        self.options, self.selection = options, SelectionModel(options)
        self.data: Table | None = None
        self.distances: DistMatrix | None = None
        self.new_data: Table | None = None
        self.subset: np.ndarray | None = None
        self.inputs: MapInputs | None = None
        self.run: EmbeddingRun | None = None
        self.result: EmbeddingResult | None = None
        self.new_cases: NewCases | None = None
        self.baselines: dict[str, list[Embedding]] = {}
        self.error: Exception | None = None
        self.placing_error: Exception | None = None
        self.baseline_error: Exception | None = None
        self.worker, self._baseline_worker = workers.add(), workers.add(holds_outputs=False)
        self._reading_is_due, self._placing_is_due = True, False
        self.selection.changed.connect(self.changed)
        options.on_change(self._compare, "comparison", "radius")
        options.on_change(self._finish, "radius")
        options.on_change(self.changed.emit, "stored_look")

    @property
    def params(self) -> MapParams:
        return MapParams(**self.options.stored_recipe)

    @property
    def style(self) -> MapStyle:
        """The chosen style, as far as the data allows it."""
        style = MapStyle(**self.options.stored_look)
        return style if self.inputs is None else style.fitted(self.inputs.data)

    @property
    def comparison(self) -> str:
        """The chosen comparison, unless the data has no labels to shuffle."""
        chosen, unlabelled = self.options.comparison, self.inputs and not self.inputs.has_classes
        return "" if chosen == "shuffled" and unlabelled else chosen

    @property
    def embeddings(self) -> list[Embedding]:
        """Our map, followed by the baselines of the `comparison` that are ready."""
        ours = [] if self.result is None else [self.result.embedding]
        return ours + self.baselines.get(self.comparison, [])

    @property
    def is_running(self) -> bool:
        return self.run is not None and self.result is None

    @property
    def is_stopped(self) -> bool:
        return self.result is not None and not self.result.is_finished

    # Inputs arrive one by one, and `apply_inputs` acts on them together.

    def set_data(self, data: Table | None) -> None:
        self.data, self._reading_is_due = data, True

    def set_distances(self, distances: DistMatrix | None) -> None:
        self.distances, self._reading_is_due = distances, True

    def set_new_data(self, data: Table | None) -> None:
        self.new_data, self.new_cases, self._placing_is_due = data, None, True

    def apply_inputs(self) -> None:
        if self._reading_is_due:
            self._read()
        elif self._placing_is_due:
            self._finish()

    def set_subset(self, rows: np.ndarray | None) -> None:
        self.subset = rows
        self.changed.emit()

    # What the user does.

    def set_params(self, **fields: Any) -> None:
        """Change fields of `MapParams`. A new method alone keeps the neighbours."""
        before, params = self.params, replace(self.params, **fields)
        if params.supervision not in SUPERVISIONS or params.metric not in MapParams.METRICS:
            raise ValueError(f"no map can be made with {fields}")
        self.options.set(stored_recipe=asdict(params))
        method = replace(before, supervision=params.supervision, adaptive=params.adaptive)
        if self.inputs is None or method != params:
            self._read()
        elif before != params:
            self._start(self.inputs)

    def set_style(self, **fields: Any) -> None:
        """Change fields of `MapStyle`."""
        self.options.set(stored_look=asdict(MapStyle(**self.options.stored_look | fields)))

    def set_radius(self, radius: float) -> None:
        if not 0 < radius < np.inf:
            raise ValueError("the radius must be a positive number")
        self.options.set(radius=float(radius))

    def set_comparison(self, comparison: str) -> None:
        if comparison not in COMPARISONS:
            raise ValueError(f"“{comparison}” is not one of {COMPARISONS}")
        self.options.set(comparison=comparison)

    def stop(self) -> None:
        if self.run is not None:
            self.run.stopping = True
            self.changed.emit()

    def resume(self) -> None:
        if self.run is not None and self.is_stopped:
            self._optimize(self.run)

    # The steps.

    def _read(self) -> None:
        self._reading_is_due = False
        if (data := cases_of(self.data, self.distances)) is None:
            self._give_up(None)
        else:
            self._drop_map()
            job = partial(MapInputs, data, self.distances, self.params)
            self.worker.run(job, self._on_read, self._give_up)
            self._set_inputs(None)

    def _set_inputs(self, inputs: MapInputs | None, error: Exception | None = None) -> None:
        self.inputs, self.error, self.run, self.subset = inputs, error, None, None
        self.selection.set_tables(None if inputs is None else inputs.data)
        self.inputs_changed.emit()
        self.changed.emit()

    def _drop_map(self) -> None:
        self.worker.cancel()
        self._baseline_worker.cancel()
        self.result = self.new_cases = self.placing_error = self.baseline_error = None
        self.baselines, self._placing_is_due = {}, True
        self.result_changed.emit()

    def _give_up(self, error: Exception | None) -> None:
        self._drop_map()
        self._set_inputs(None, error)
        self.finished.emit()

    def _on_read(self, inputs: MapInputs) -> None:
        self._set_inputs(inputs)
        self._start(inputs)

    def _start(self, inputs: MapInputs) -> None:
        params = self.params
        stored = self.options.stored_maps.get(inputs.key(params.supervision, params.adaptive))
        self._optimize(EmbeddingRun(inputs, params, stored))

    def _optimize(self, run: EmbeddingRun) -> None:
        self._drop_map()
        self.run, run.stopping = run, False
        self.worker.run(partial(run, self.options.radius), self._on_optimized, self._give_up)
        self.changed.emit()

    def _on_optimized(self, result: EmbeddingResult) -> None:
        self.result, key = result, result.key
        self.options.set(stored_maps=with_latest(self.options.stored_maps, key, result.store()))
        self._compare()
        self._finish()

    def _finish(self) -> None:
        """Catch up with the radius and with New Data, which may have changed meanwhile."""
        if (result := self.result) is None:
            return
        self.worker.cancel()
        if result.embedding.pressures.radius != self.options.radius:
            job = partial(result.with_radius, self.options.radius)
            self.worker.run(job, self._on_measured, self._give_up)
        elif not self._placing_is_due:
            self.finished.emit()
        elif self.new_data:
            placing = partial(result.place, self.new_data)
            self.worker.run(placing, self._on_placed, partial(self._on_placed, None))
        else:
            self._on_placed(None)
        self.changed.emit()

    def _on_measured(self, result: EmbeddingResult) -> None:
        self.result = result
        self._finish()

    def _on_placed(self, new_cases: NewCases | None, error: Exception | None = None) -> None:
        self.new_cases, self.placing_error, self._placing_is_due = new_cases, error, False
        self.result_changed.emit()
        self._finish()

    def _compare(self) -> None:
        """Make the baselines of the `comparison`, or bring them to the present radius."""
        result, kind, radius = self.result, self.comparison, self.options.radius
        made = self.baselines.get(kind)

        def job(result: EmbeddingResult, progress: Progress) -> list[Embedding]:
            if made:
                return [each.with_radius(radius, progress) for each in made]
            if kind == "shuffled":
                return baselines.shuffled(
                    result.inputs, result.supervision, result.is_adaptive, radius, progress
                )
            return baselines.projections(result.inputs, radius, progress)

        def done(embeddings: list[Embedding], error: Exception | None = None) -> None:
            self.baselines[kind] = embeddings
            self._set_baseline_error(error)

        self._baseline_worker.cancel()
        if result is not None and kind:
            self._baseline_worker.run(partial(job, result), done, partial(done, []))
        self._set_baseline_error(None)

    def _set_baseline_error(self, error: Exception | None) -> None:
        self.baseline_error = error
        self.result_changed.emit()
        self.changed.emit()
