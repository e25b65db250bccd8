"""A finished map, with the checks on it."""

from dataclasses import dataclass, replace

import numpy as np

from ..progress import Progress, part, unwatched
from .metric_space import MetricSpace
from .neighbour_labels import NeighbourLabels
from .overplotting import spread_coincident
from .overview import Overview
from .pressures import Pressures, usual_radius
from .quality import MapQuality


@dataclass(frozen=True, eq=False)
class Embedding:
    """A finished map by any method, with its quality measures and pressures.

    Attributes
    ----------
    places : ndarray of shape (rows, 2)
        The coordinates, in the units of `in_data.space`.
    spread : ndarray of shape (rows, 2)
        The same for drawing, with coincident cases spread into discs.
    in_data, on_map : NeighbourLabels
        The neighbourhoods in the original space, and on the map.
    """

    title: str
    places: np.ndarray
    spread: np.ndarray
    in_data: NeighbourLabels
    on_map: NeighbourLabels
    quality: MapQuality
    pressures: Pressures
    overview: Overview

    @classmethod
    def of(
        cls,
        title: str,
        places: np.ndarray,
        in_data: NeighbourLabels,
        radius: float,
        progress: Progress = unwatched,
    ) -> "Embedding":
        """Measure a map. `radius` is that of the pressures, as a multiple of the usual one."""
        space, labels = MetricSpace(places, "euclidean", in_data.space.seed), in_data.labels
        on_map = NeighbourLabels.of(space, labels, in_data.classes, originals=in_data.originals)
        quality = MapQuality.of(in_data, on_map, part(progress, 0, 2))
        pressures = Pressures.of(in_data, on_map, radius, part(progress, 1, 2))
        spread = spread_coincident(space, labels)
        overview = Overview.of(places, spread, on_map)
        return cls(title, places, spread, in_data, on_map, quality, pressures, overview)

    @property
    def reach(self) -> float:
        """The radius of the pressures, in the units of the places."""
        return self.pressures.radius * usual_radius(self.in_data)

    def with_radius(self, radius: float, progress: Progress = unwatched) -> "Embedding":
        """The same map, with its pressures measured at another radius."""
        if radius == self.pressures.radius:
            return self
        return replace(self, pressures=Pressures.of(self.in_data, self.on_map, radius, progress))
