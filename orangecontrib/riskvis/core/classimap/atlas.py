"""The widget's own map: making it, keeping it in a workflow, and sending it on."""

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
from .chart import Chart
from .coordinates import MapAxis, Placement
from .fixed import FixedMap
from .newcomers import Newcomers
from .settling import Settling, Stage
from .study import Study, digest

TITLE = "ClassiMap"
MEASURES = ("Tear Pressure", "False Neighbour Pressure", "Label Doubt")


class Run:
    """A map in the making. Another thread may read `stage`, and set `stopping`."""

    def __init__(
        self, study: Study, supervision: str, stored: dict[str, Any] | None = None
    ) -> None:
        self.study, self.supervision = study, study.supervision(supervision)
        self.settling = Settling(study.evidence, study.nearest, self.supervision)
        self.stage: Stage | None = None
        self.stopping = False
        self._restored: np.ndarray | None = None
        # A damaged map is made anew.
        with suppress(KeyError, TypeError, ValueError):
            places = np.frombuffer(base64.b64decode((stored or {})["places"]), "<f4")
            places, step = places.reshape(len(study.data), 2), int((stored or {})["step"])
            if np.isfinite(places).all() and places.any() and step >= 0:
                self._restored = places.astype(float)
                self.stage = self.settling.resumed(min(step, self.settling.steps), self._restored)

    def __call__(self, radius: float, progress: Progress) -> "Atlas":
        """Go on until the map has settled or is stopped. A stored map is first given as it was."""
        settling, places = self.settling, self._restored
        self.stage = stage = self.stage or settling.start()
        if places is None:
            while stage.step < settling.steps and not self.stopping:
                self.stage = stage = settling.after(
                    stage, part(progress, stage.step, 1.1 * settling.steps)
                )
            places = settling.completed(stage, lambda _: progress(0.9))
        chart = Chart.of(TITLE, places, self.study.view, radius, part(progress, 9, 10))
        self._restored = None
        return Atlas(self.study, self.supervision, stage.step, settling.steps, chart)


@dataclass(frozen=True, eq=False)
class Atlas:
    study: Study
    supervision: str
    step: int
    steps: int
    chart: Chart

    @property
    def has_settled(self) -> bool:
        return self.step >= self.steps

    def store(self) -> dict[str, Any]:
        """Workflows keep the map itself, since another processor may settle on another one."""
        places = base64.b64encode(self.chart.places.astype("<f4").tobytes()).decode("ascii")
        return {"step": self.step, "places": places}

    def with_radius(self, radius: float, progress: Progress) -> "Atlas":
        return replace(self, chart=self.chart.with_radius(radius, progress))

    @cached_property
    def placement(self) -> Placement | None:
        """None for a map of given distances, which say nothing about new cases."""
        study, places = self.study, self.chart.places
        if study.encoding is None:
            return None
        names = (each.name for each in study.encoding.attributes)
        key = digest(study.key(self.supervision), places, study.encoding.means, *names)
        return Placement(study.encoding, FixedMap(study.evidence, self.supervision, places), key)

    def place(self, data: Table, progress: Progress) -> Newcomers:
        if self.placement is None:
            raise Unsuitable("New Data cannot be placed: Distances has none for its cases.")
        return Newcomers.of(data, self.placement, self.chart, progress)

    def _coordinates(self, places: np.ndarray) -> list[tuple[Variable, np.ndarray]]:
        return [
            (
                ContinuousVariable(
                    f"{TITLE}-{name}",
                    compute_value=self.placement and MapAxis(self.placement, axis),
                ),
                places[:, axis] * self.study.space.unit,
            )
            for axis, name in enumerate("xy")
        ]

    def measures(self) -> dict[str, np.ndarray]:
        pressures = self.chart.pressures
        values = pressures.tears, pressures.false, self.study.evidence.doubt
        return dict(zip(MEASURES, values, strict=True))

    def cases_table(self, rows: np.ndarray) -> Table:
        measures = [(ContinuousVariable(name, 3), v[rows]) for name, v in self.measures().items()]
        columns = [*self._coordinates(self.chart.places[rows]), *measures]
        return with_metas(self.study.data[rows], columns)

    def newcomers_table(self, new: Newcomers, rows: np.ndarray) -> Table:
        columns = self._coordinates(new.places[rows])
        if (variable := self.study.class_var) is not None:
            for name, votes in (("Vote", new.votes[rows]), ("Vote on Map", new.map_votes[rows])):
                voted = decision_variable(name, variable)
                columns.append((voted, np.where(votes < 0, np.nan, votes)))
            columns.insert(3, (ContinuousVariable("Vote Share", 2), new.shares[rows]))
        return with_metas(new.data[rows], columns)
