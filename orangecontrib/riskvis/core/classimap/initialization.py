"""The optimiser's initialisation: a flat first guess at the map, and at the place of a new case."""

import numpy as np
from scipy.linalg import eigh

from ..progress import Progress
from .blocks import by_rows
from .metric_space import MetricSpace

_LANDMARKS = 400
#: How many of a case's nearest neighbours are tried as its first place.
_STARTS = 5


class ClassicalMDS:
    """Classical multidimensional scaling, fitted to some landmarks.

    For Euclidean distances, that is their PCA.
    """

    def __init__(self, space: MetricSpace) -> None:
        self._is_plane = space.metric == "euclidean" and space.points.shape[1] == 2
        rows = space.order[:_LANDMARKS]
        self._landmarks = space.distances_to(rows)
        squares = self._landmarks.of_all(space.points[rows]).astype(float) ** 2
        self._means = squares.mean(axis=0)
        products = (self._means + self._means[:, None] - self._means.mean() - squares) / 2
        values, vectors = eigh(products, subset_by_index=(len(rows) - 2, len(rows) - 1))
        values, vectors = values[::-1], vectors[:, ::-1]
        # The solver may give either sign.
        vectors = vectors * np.sign(vectors[np.abs(vectors).argmax(axis=0), [0, 1]])
        real = values > max(1e-6 * values[0], 0)
        self._axes = vectors * np.where(real, -0.5 / np.sqrt(np.where(real, values, 1)), 0)

    def __call__(self, cases: np.ndarray) -> np.ndarray:
        """Project cases, as `MetricSpace.to_points` gives them, to shape (cases, 2)."""
        if self._is_plane:
            return cases.copy()

        def project(rows: slice) -> np.ndarray:
            return (self._landmarks.of(cases[rows]).astype(float) ** 2 - self._means) @ self._axes

        return by_rows(project, len(cases), len(self._means))


def beside_anchors(
    space: MetricSpace,
    mds: ClassicalMDS,
    rows: np.ndarray,
    places: np.ndarray,
    points: np.ndarray,
    progress: Progress,
) -> np.ndarray:
    """First guesses at the places of `points`, shape (points, 2), among `rows` at `places`.

    Each lies beside a near anchor, at the offset that classical MDS gives, so a flat map grows
    without error. Of several anchors the medoid is taken, since their mean may lie in a tear.
    """
    near = space.search(points, min(_STARTS, len(rows)), rows, progress)
    around = places[near]
    apart = np.linalg.norm(around[:, :, None] - around[:, None], axis=3)
    medoids = (apart @ np.arange(near.shape[1], 0, -1)).argmin(axis=1)
    guides, which = np.unique(near[np.arange(len(near)), medoids], return_inverse=True)
    return mds(points) + (places[guides] - mds(space.points[rows[guides]]))[which]
