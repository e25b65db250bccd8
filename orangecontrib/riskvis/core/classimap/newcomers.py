"""New cases on a map, and what their neighbours take them for."""

from dataclasses import dataclass

import numpy as np
from Orange.data import Table

from ..checks import Unsuitable
from ..columns import misfits
from ..progress import Progress, part
from ..wording import listed
from .chart import Chart
from .coordinates import Placement
from .evidence import NEIGHBOURS
from .pressures import usual_radius
from .study import MOST_ROWS

#: A new case is far if it lies this many times further from the data than its loneliest case.
_FAR = 2


@dataclass(frozen=True, eq=False)
class Newcomers:
    """A case with no known value has no place. A vote is -1 where there is none."""

    data: Table
    #: In the units of the chart's.
    places: np.ndarray
    #: The nearest cases in the data.
    neighbours: np.ndarray
    #: Of the nearest labelled cases: in the data with the winner's share, and on the map.
    votes: np.ndarray
    shares: np.ndarray
    map_votes: np.ndarray
    far: np.ndarray
    #: Sentences on the columns that do not fit the map's.
    misfits: list[str]
    #: How many of the placed lack a value, or have a new category.
    incomplete: int

    @classmethod
    def of(cls, data: Table, placement: Placement, chart: Chart, progress: Progress) -> "Newcomers":
        attributes, space = placement.encoding.attributes, chart.data.space
        if len(data) > MOST_ROWS:
            raise Unsuitable(f"New Data has over {MOST_ROWS:,} rows.")
        places = placement(data, part(progress, 0, 1.5)) / space.unit
        placed = ~np.isnan(places[:, 0])
        if not placed.any():
            names = listed([each.name for each in attributes])
            raise Unsuitable(f"New Data has no value of {names}.")
        values, lacking = placement.encoding(data)
        points = space.prepared(values)
        near = space.nearest(points, NEIGHBOURS, progress=part(progress, 4, 6))
        in_data, votes = chart.data.evidence.around(points, part(progress, 5, 6), near)
        votes, map_votes = np.where(placed, votes, -1), np.full(len(data), -1)
        on_map = chart.drawn.space.prepared(places[placed])
        _, map_votes[placed] = chart.drawn.evidence.around(on_map)
        shares = np.where(votes >= 0, in_data.max(axis=1).astype(float).round(6), np.nan)
        loneliest = max(chart.data.nearest.distances[:, 0].max(), usual_radius(chart.data))
        far = placed & (near.distances[:, 0] > _FAR * loneliest)
        incomplete = int((placed & (lacking > 0)).sum())
        unfit = misfits(data, attributes, "New Data")
        return cls(data, places, near.rows, votes, shares, map_votes, far, unfit, incomplete)

    @property
    def placed(self) -> np.ndarray:
        return np.flatnonzero(~np.isnan(self.places[:, 0]))
