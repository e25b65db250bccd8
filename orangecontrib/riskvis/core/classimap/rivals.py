"""Maps to hold beside ours: the same with shuffled labels, and two flat projections."""

from dataclasses import replace

import numpy as np
from scipy.linalg import eigh
from scipy.spatial.distance import pdist, squareform
from sklearn.utils.extmath import randomized_svd

from ..progress import Progress, part
from .chart import Chart
from .quality import View
from .scaling import Scaling
from .settling import Settling
from .study import Study

#: LDA works on at most this many principal components.
_LDA_COLUMNS = 200
_FITTED = 500


def shuffled(study: Study, supervision: str, radius: float, progress: Progress) -> list[Chart]:
    evidence, labels = study.evidence, study.evidence.labels.copy()
    labels[evidence.voters] = np.random.default_rng(0).permutation(labels[evidence.voters])
    evidence = replace(evidence, labels=labels[evidence.originals])
    places = Settling(evidence, study.nearest, supervision).run(part(progress, 0, 1.2))
    view = View(study.nearest, evidence)
    return [Chart.of("Shuffled labels", places, view, radius, part(progress, 5, 6))]


def projections(study: Study, radius: float, progress: Progress) -> list[Chart]:
    """Distances alone allow only classical scaling, and LDA needs classes."""
    space, maps = study.space, {}
    if study.encoding is None:
        maps["Classical scaling"] = Scaling(space)(space.points)
    else:
        values = (space.values - space.values.mean(axis=0)) / np.ptp(space.values, axis=0).max()
        maps["PCA"] = _components(values, 2)
        if study.has_classes:
            maps["LDA"] = _discriminants(values, study.evidence.labels)
    maps = {title: places for title, places in maps.items() if np.ptp(places, axis=0).any()}
    return [
        Chart.of(title, _to_scale(places, study), study.view, radius, part(progress, n, len(maps)))
        for n, (title, places) in enumerate(maps.items())
    ]


def _components(centred: np.ndarray, count: int) -> np.ndarray:
    axes = randomized_svd(centred, min(count, *centred.shape), n_oversamples=40, random_state=0)[2]
    return np.pad(centred @ axes.T, ((0, 0), (0, max(0, 2 - len(axes)))))


def _discriminants(values: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Two classes have one discriminant, so the second axis is the main direction of the rest."""
    if values.shape[1] > _LDA_COLUMNS:
        values = _components(values, _LDA_COLUMNS)
    spreads = values.std(axis=0)
    standard = values / np.where(spreads > 1e-12, spreads, np.inf)
    known, classes = standard[labels >= 0], np.unique(labels[labels >= 0], return_inverse=True)[1]
    means = np.array([known[classes == each].mean(axis=0) for each in range(classes.max() + 1)])
    within, between = known - means[classes], means[classes] - known.mean(axis=0)
    ridge = 1e-6 * len(known) * np.eye(values.shape[1])
    places = standard @ eigh(between.T @ between, within.T @ within + ridge)[1][:, :-3:-1]
    if len(means) > 2 and places.shape[1] == 2:
        return places
    first = places[:, 0] / max(np.linalg.norm(places[:, 0]), 1e-300)
    second = _components(values - np.outer(first, first @ values), 1)[:, 0]
    return np.column_stack([first, second / max(np.linalg.norm(second), 1e-6)])


def _to_scale(places: np.ndarray, study: Study) -> np.ndarray:
    """At the size that fits the data's distances best, so that the pressures are fair."""
    rows = study.space.order[:_FITTED]
    true = study.space.towards(rows).of_all(study.space.points[rows])
    drawn = squareform(pdist(places[rows]))
    return places * ((true * drawn).sum() / (drawn**2).sum() if drawn.any() else 1)
