"""Out-of-sample cases: their places on a map, and their neighbours' vote."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from Orange.data import Table

from ..checks import Unsuitable
from ..columns import misfits
from ..progress import Progress, part
from ..tables import case_namer
from ..wording import listed
from .coordinates import Placement
from .embedding import Embedding
from .inputs import MOST_ROWS
from .neighbour_labels import NEIGHBOURS
from .pressures import usual_radius

#: A new case is far if it lies this many times further from the data than the most isolated case.
_FAR = 2


@dataclass(frozen=True, eq=False)
class NewCases:
    """The rows of New Data, placed on a map and classified by their labelled neighbours.

    Attributes
    ----------
    places : ndarray of shape (rows, 2)
        NaN for a case with no known value.
    neighbours : ndarray of shape (rows, 10)
        The nearest of the map's cases, in the data.
    votes, map_votes : ndarray of shape (rows,)
        The winning label in the data, and on the map; -1 where there is none.
    shares : ndarray of shape (rows,)
        The winner's share in the data.
    far : ndarray of shape (rows,)
        Whether a case lies far from all the data.
    misfits : list of str
        Sentences on the columns that do not fit the map's.
    incomplete : int
        How many of the placed lack a value, or have a new category.
    """

    data: Table
    places: np.ndarray
    neighbours: np.ndarray
    votes: np.ndarray
    shares: np.ndarray
    map_votes: np.ndarray
    far: np.ndarray
    misfits: list[str]
    incomplete: int

    @classmethod
    def of(
        cls, data: Table, placement: Placement, embedding: Embedding, progress: Progress
    ) -> "NewCases":
        """Place a table's rows. Raises `Unsuitable` if they are too many, or none has a value."""
        attributes, in_data = placement.encoding.attributes, embedding.in_data
        if len(data) > MOST_ROWS:
            raise Unsuitable(f"New Data has over {MOST_ROWS:,} rows.")
        places = placement(data, part(progress, 0, 1.5)) / in_data.space.unit
        placed = ~np.isnan(places[:, 0])
        if not placed.any():
            names = listed([each.name for each in attributes])
            raise Unsuitable(f"New Data has no value of {names}.")
        values, lacking = placement.encoding(data)
        points = in_data.space.to_points(values)
        near = in_data.space.nearest(points, NEIGHBOURS, progress=part(progress, 4, 6))
        class_shares, votes = in_data.vote(points, part(progress, 5, 6), near)
        votes, map_votes = np.where(placed, votes, -1), np.full(len(data), -1)
        map_points = embedding.on_map.space.to_points(places[placed])
        _, map_votes[placed] = embedding.on_map.vote(map_points)
        shares = np.where(votes >= 0, class_shares.max(axis=1).astype(float).round(6), np.nan)
        widest_gap = max(in_data.nearest.distances[:, 0].max(), usual_radius(in_data))
        far = placed & (near.distances[:, 0] > _FAR * widest_gap)
        incomplete = int((placed & (lacking > 0)).sum())
        unfit = misfits(data, attributes, "New Data")
        return cls(data, places, near.rows, votes, shares, map_votes, far, unfit, incomplete)

    @cached_property
    def far_names(self) -> str:
        """The `far` cases, listed for a sentence."""
        return listed(list(map(case_namer(self.data), np.flatnonzero(self.far).tolist())))
