"""The optimiser's initialisation: a flat first guess at the map."""

import numpy as np
from scipy.linalg import eigh

from .blocks import by_rows
from .metric_space import MetricSpace

_LANDMARKS = 400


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
