"""Where a map lies as a whole: its corners, its bulk, and the middle of each class."""

from dataclasses import dataclass

import numpy as np

from ..frame import Frame
from .neighbour_labels import NeighbourLabels

#: The share of the cases on each side that the first view may leave out.
_FAR = 0.001
#: A class is named if its cases' agreement on the map goes this far from chance to perfect.
_COMPACT = 0.6
_MOST_CLASSES = 30
#: About so many of a class's cases are offered as the place of its name.
_ANCHORS = 60


def corners_of(places: np.ndarray) -> np.ndarray:
    """The lowest and the highest known coordinates, shape (2, 2). By columns it is far quicker."""
    return np.array([[end(each) for each in places.T] for end in (np.nanmin, np.nanmax)])


def bulk_of(places: np.ndarray) -> Frame | None:
    """The window on all but the farthest cases; None unless those would squeeze the rest."""
    low, high = np.quantile(places, (_FAR, 1 - _FAR), axis=0, method="nearest")
    size = (high - low).max()
    (left, bottom), (right, top) = low - 0.15 * size, high + 0.15 * size
    near = Frame(left, right, bottom, top, 1, 1).contains(*places.T)
    if near.all():
        return None
    low, high = corners_of(places.compress(near, axis=0))
    (left, bottom), (right, top) = low - size / 30, high + size / 30
    squeezed = 0 < max(right - left, top - bottom) < 0.75 * np.ptp(corners_of(places), axis=0).max()
    return Frame(left, right, bottom, top, 1, 1) if squeezed else None


def _name_anchors(places: np.ndarray, knn: NeighbourLabels) -> dict[int, np.ndarray]:
    """For each compact class, some rows near which its name may go, the most central first.

    A name on a mixed crowd would suggest a cluster.
    """
    rows, anchors = np.flatnonzero(knn.voters), {}
    labels = knn.labels[rows]
    present = np.unique(labels).tolist()
    for label in present if 1 < len(present) <= _MOST_CLASSES else ():
        own = labels == label
        agreement, chance = knn.agreement[own], own.mean()
        if agreement.mean() >= chance + _COMPACT * (1 - chance):
            core = rows[own][agreement >= np.median(agreement)]
            apart = np.hypot(*(places[core] - np.median(places[core], axis=0)).T)
            core = core[np.argsort(apart, kind="stable")]
            anchors[label] = core[: -(-len(core) * 9 // 10) : -(-len(core) // _ANCHORS)]
    return anchors


@dataclass(frozen=True, eq=False)
class Overview:
    """What the window needs to open on a map, and would otherwise pause for."""

    corners: np.ndarray
    bulk: Frame | None
    name_anchors: dict[int, np.ndarray]

    @classmethod
    def of(cls, places: np.ndarray, spread: np.ndarray, on_map: NeighbourLabels) -> "Overview":
        """See `Embedding` for the arguments."""
        return cls(corners_of(spread), bulk_of(spread), _name_anchors(places, on_map))
