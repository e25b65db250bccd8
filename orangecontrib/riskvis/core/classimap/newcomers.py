"""New cases on a map, and what their neighbours take them for."""

from dataclasses import dataclass

import numpy as np
from Orange.data import Table

from ..checks import Unsuitable
from ..models import absent_from
from ..progress import Progress, part
from ..wording import listed
from .chart import Chart
from .coordinates import Placement
from .evidence import NEIGHBOURS
from .study import MOST_ROWS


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
    absent: tuple[str, ...]

    @classmethod
    def of(cls, data: Table, placement: Placement, chart: Chart, progress: Progress) -> "Newcomers":
        attributes, space = placement.encoding.attributes, chart.data.space
        absent = absent_from(data.domain, attributes)
        if len(data) > MOST_ROWS:
            raise Unsuitable(f"New Data has over {MOST_ROWS:,} rows.")
        places = placement(data, part(progress, 0, 1.5)) / space.unit
        placed = ~np.isnan(places[:, 0])
        if not placed.any():
            names = listed([each.name for each in attributes])
            raise Unsuitable(f"New Data has no value of {names}.")
        points = space.prepared(placement.encoding(data)[0])
        neighbours = space.nearest(points, NEIGHBOURS, progress=part(progress, 4, 6)).rows
        in_data = chart.data.evidence.shares_around(points, part(progress, 5, 6)) * placed[:, None]
        on_map = np.zeros_like(in_data)
        on_map[placed] = chart.drawn.evidence.shares_around(
            chart.drawn.space.prepared(places[placed])
        )
        votes, map_votes = (
            np.where(each.any(axis=1), each.argmax(axis=1), -1) for each in (in_data, on_map)
        )
        shares = np.where(votes >= 0, in_data.max(axis=1).astype(float).round(6), np.nan)
        return cls(data, places, neighbours, votes, shares, map_votes, absent)

    @property
    def placed(self) -> np.ndarray:
        return np.flatnonzero(~np.isnan(self.places[:, 0]))
