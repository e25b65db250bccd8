"""Cases that share a place, laid out so that none hides the others."""

import numpy as np
from scipy.spatial import cKDTree

from ..dots import sunflower
from .space import Space

#: As shares of the map's size: the radius that one case needs, and that of the largest disc.
_ROOM, _LARGEST = 0.005, 0.1


def spread_piles(space: Space, labels: np.ndarray) -> np.ndarray:
    """The map's places, with each pile as a disc in which every class has its slice.

    A disc's area follows its count, but it never reaches halfway to the next place.
    """
    places, piles = space.values, space.groups
    _, first, sizes = np.unique(piles, return_index=True, return_counts=True)
    if sizes.max() == 1:
        return places
    gaps = cKDTree(places[first]).query(places[first], k=2)[0][:, 1]
    room = np.ptp(places, axis=0).max() * min(_ROOM, _LARGEST / np.sqrt(sizes.max()))
    radii = np.minimum(room * np.sqrt(sizes), 0.45 * gaps)
    rows = np.lexsort((labels, piles))
    pile = piles[rows]
    offsets = sunflower(np.arange(len(rows)) - np.searchsorted(pile, pile), sizes[pile])
    by_angle = np.lexsort((np.arctan2(*offsets.T), pile))
    spread = places.copy()
    spread[rows] += offsets[by_angle] * radii[pile, None]
    return spread
