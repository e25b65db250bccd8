"""Baselines to hold beside our map: the same with shuffled labels, PCA, LDA and classical MDS."""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import pdist, squareform
from sklearn.covariance import EmpiricalCovariance
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from ..progress import Progress, part
from .embedding import Embedding
from .initialization import ClassicalMDS
from .inputs import MapInputs
from .metric_space import MetricSpace
from .optimizer import Optimizer

#: LDA works on at most this many principal components.
_LDA_COLUMNS = 200
_FITTED = 500


def shuffled(
    inputs: MapInputs, supervision: str, adaptive: bool, radius: float, progress: Progress
) -> list[Embedding]:
    """The map that the same method makes of shuffled labels. Copies keep sharing a label."""
    knn, labels = inputs.knn, inputs.knn.labels.copy()
    labels[knn.voters] = np.random.default_rng(0).permutation(labels[knn.voters])
    knn = replace(knn, labels=labels[knn.originals])
    places = Optimizer(knn, supervision, adaptive).run(part(progress, 0, 1.2))
    return [Embedding.of("Shuffled labels", places, knn, radius, part(progress, 5, 6))]


def projections(inputs: MapInputs, radius: float, progress: Progress) -> list[Embedding]:
    """The PCA and LDA maps, or from given distances the classical MDS map.

    LDA needs classes, and a projection that puts all cases in one place is left out.
    """
    space, maps = inputs.space, {}
    if inputs.encoding is None:
        maps["Classical scaling"] = ClassicalMDS(space)(space.points)
    else:
        values = (space.values - space.values.mean(axis=0)) / np.ptp(space.values, axis=0).max()
        maps["PCA"] = _pca(values, 2)
        if inputs.has_classes:
            maps["LDA"] = _lda(values, inputs.knn.labels)
    maps = {title: _to_scale(xy, space) for title, xy in maps.items() if np.ptp(xy, axis=0).any()}
    return [
        Embedding.of(title, places, inputs.knn, radius, part(progress, n, len(maps)))
        for n, (title, places) in enumerate(maps.items())
    ]


# scikit-learn divides by the total variance, which may be 0, for a ratio that we do not use.
@np.errstate(divide="ignore", invalid="ignore")
def _pca(values: np.ndarray, count: int) -> np.ndarray:
    """Principal component scores, shape (rows, up to `count`), padded with zeros to two columns.

    The largest score of each component is positive, whatever sign the solver gives.
    """
    pca = PCA(min(count, *values.shape), svd_solver="randomized", n_oversamples=40, random_state=0)
    scores = pca.fit(values).transform(values)
    scores *= np.sign(scores[np.abs(scores).argmax(axis=0), np.arange(scores.shape[1])])
    return np.pad(scores, ((0, 0), (0, max(0, 2 - scores.shape[1]))))


class _RidgeCovariance(EmpiricalCovariance):
    """A covariance that can be inverted even if columns are constant within the classes."""

    def fit(self, X: np.ndarray, y: None = None) -> "_RidgeCovariance":
        self.covariance_ = np.cov(X.T, bias=True) + 1e-6 * np.eye(X.shape[1])
        return self


@np.errstate(divide="ignore", invalid="ignore")
def _lda(values: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The first two linear discriminants of centred `values`, shape (rows, 2).

    Two classes have only one, so the second axis is then the main direction of the rest.
    """
    if values.shape[1] > _LDA_COLUMNS:
        values = _pca(values, _LDA_COLUMNS)
    spreads = values.std(axis=0)
    standard = values / np.where(spreads > 1e-12, spreads, np.inf)
    known, classes = np.flatnonzero(labels >= 0), len(np.unique(labels[labels >= 0]))
    # scikit-learn wants several rows for each class, and repeating all changes no covariance.
    known = known.repeat(1 + 2 * classes // len(known))
    lda = LinearDiscriminantAnalysis("eigen", covariance_estimator=_RidgeCovariance())
    places = standard @ lda.fit(standard[known], labels[known]).scalings_[:, :2]
    if classes > 2 and places.shape[1] == 2:
        return places
    first = places[:, 0] / max(np.linalg.norm(places[:, 0]), 1e-300)
    second = _pca(values - np.outer(first, first @ values), 1)[:, 0]
    return np.column_stack([first, second / max(np.linalg.norm(second), 1e-6)])


def _to_scale(places: np.ndarray, space: MetricSpace) -> np.ndarray:
    """Scale places to fit the data's distances best, so that their pressures are fair."""
    rows = space.order[:_FITTED]
    d_data = space.distances_to(rows).of_all(space.points[rows])
    d_map = squareform(pdist(places[rows]))
    return places * ((d_data * d_map).sum() / (d_map**2).sum() if d_map.any() else 1)
