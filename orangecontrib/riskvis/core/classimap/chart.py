"""A finished map, with the checks on it."""

from dataclasses import dataclass, replace

import numpy as np

from ..progress import Progress, part, unwatched
from .evidence import NEIGHBOURS, Evidence
from .piles import spread_piles
from .pressures import Pressures, usual_radius
from .quality import Figures, View
from .space import Space


@dataclass(frozen=True, eq=False)
class Chart:
    """`places` are in the units of the data's space. To be seen, equal ones are `spread`."""

    title: str
    places: np.ndarray
    spread: np.ndarray
    data: View
    drawn: View
    figures: Figures
    pressures: Pressures

    @classmethod
    def of(
        cls,
        title: str,
        places: np.ndarray,
        data: View,
        radius: float,
        progress: Progress = unwatched,
    ) -> "Chart":
        space, evidence = Space(places, "euclidean", data.space.seed), data.evidence
        nearest = space.nearest(None, NEIGHBOURS)
        on_map = Evidence.of(
            space, evidence.labels, evidence.classes, nearest, originals=evidence.originals
        )
        drawn = View(nearest, on_map)
        figures = Figures.of(data, drawn, part(progress, 0, 2))
        pressures = Pressures.of(data, drawn, radius, part(progress, 1, 2))
        spread = spread_piles(space, evidence.labels)
        return cls(title, places, spread, data, drawn, figures, pressures)

    @property
    def reach(self) -> float:
        """The radius of the pressures, in the units of the places."""
        return self.pressures.radius * usual_radius(self.data)

    def with_radius(self, radius: float, progress: Progress = unwatched) -> "Chart":
        if radius == self.pressures.radius:
            return self
        return replace(self, pressures=Pressures.of(self.data, self.drawn, radius, progress))
