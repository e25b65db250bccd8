"""Against overplotting: cases that share a place are laid out so that none hides the others."""

import numpy as np
from scipy.spatial import cKDTree

from ..dots import sunflower
from .metric_space import MetricSpace

#: As shares of the map's size: the radius that one case needs, and that of the largest disc.
_ROOM, _LARGEST = 0.005, 0.1


def spread_coincident(space: MetricSpace, labels: np.ndarray) -> np.ndarray:
    """A map's places, shape (rows, 2), with each set of equal ones spread into a disc.

    Every class has its slice. A disc's area follows its count, but it never reaches halfway to the
    next place.
    """
    places, groups = space.values, space.groups
    _, first, sizes = np.unique(groups, return_index=True, return_counts=True)
    if sizes.max() == 1:
        return places
    gaps = cKDTree(places[first]).query(places[first], k=2)[0][:, 1]
    room = np.ptp(places, axis=0).max() * min(_ROOM, _LARGEST / np.sqrt(sizes.max()))
    radii = np.minimum(room * np.sqrt(sizes), 0.45 * gaps)
    rows = np.lexsort((labels, groups))
    group = groups[rows]
    offsets = sunflower(np.arange(len(rows)) - np.searchsorted(group, group), sizes[group])
    by_angle = np.lexsort((np.arctan2(*offsets.T), group))
    spread = places.copy()
    spread[rows] += offsets[by_angle] * radii[group, None]
    return spread
