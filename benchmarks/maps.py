"""ClassiMap beside openTSNE on the same cores, with quality next to time."""

from collections.abc import Callable

import numpy as np
from sklearn.datasets import load_digits, make_classification
from sklearn.manifold import trustworthiness
from sklearn.neighbors import NearestNeighbors

from orangecontrib.riskvis import ClassiMap
from orangecontrib.riskvis.core.cores import cores

from .harness import peak_megabytes, show_goal, show_times, timed

Mapping = Callable[[np.ndarray, np.ndarray], np.ndarray]
#: scikit-learn's trustworthiness needs all pairs, so it is taken within a sample of this size.
_RANKED = 3000


def _table(rows: int) -> tuple[np.ndarray, np.ndarray]:
    return make_classification(rows, 30, n_informative=6, flip_y=0.05, random_state=0)


def _accuracy(points: np.ndarray, labels: np.ndarray) -> float:
    """Leave-one-out, by the 10 nearest neighbours."""
    around = labels[NearestNeighbors(n_neighbors=10).fit(points).kneighbors()[1]]
    return float(np.mean([np.bincount(row).argmax() for row in around] == labels))


def _open_tsne(x: np.ndarray, _y: np.ndarray) -> np.ndarray:
    from openTSNE import TSNE

    return np.asarray(TSNE(n_jobs=cores(), random_state=0).fit(x))


def _compare(
    x: np.ndarray, y: np.ndarray, methods: dict[str, Mapping], rounds: int = 1
) -> tuple[list[float], list[float]]:
    """Each method's median time and its accuracy. They take turns."""
    times: dict[str, list[float]] = {name: [] for name in methods}
    maps = {}
    for name in list(methods) * rounds:
        times[name] += timed(lambda own=name: maps.update({own: methods[own](x, y)}))
    medians, accuracies = [], [_accuracy(maps[name], y) for name in methods]
    for name, accuracy in zip(methods, accuracies, strict=True):
        medians.append(show_times(name, times[name]))
        trust = trustworthiness(x[:_RANKED], maps[name][:_RANKED], n_neighbors=10)
        print(f"    accuracy {accuracy:.3f}, trustworthiness {trust:.3f}")
    print(f"  accuracy in the data itself: {_accuracy(x, y):.3f}")
    return medians, accuracies


def _beside_open_tsne(x: np.ndarray, y: np.ndarray, rounds: int, goal: int) -> bool:
    import openTSNE  # noqa: F401 (so that importing it is not timed)

    methods = {"ClassiMap": ClassiMap().fit_transform, "openTSNE": _open_tsne}
    (ours, peer), _ = _compare(x, y, methods, rounds)
    return show_goal("times faster", peer / ours, f"{goal} or more", peer / ours >= goal)


def map_digits() -> bool:
    """The 1,797 digits, mapped exactly."""
    return _beside_open_tsne(*load_digits(return_X_y=True), 3, 2)


def map_large() -> bool:
    """20,000 rows of 30 attributes."""
    return _beside_open_tsne(*_table(20_000), 1, 5)


def map_sampling() -> bool:
    """The same rows, with sampled pairs and with all pairs. The latter needs 4 GB."""
    exact = ClassiMap(exact_rows=20_000).fit_transform
    _, (ours, best) = _compare(
        *_table(20_000), {"sampled": ClassiMap().fit_transform, "exact": exact}
    )
    gap = 100 * abs(best - ours)
    return show_goal("percentage points of accuracy apart", gap, "3 or less", gap <= 3)


def map_memory() -> bool:
    """100,000 rows of 30 attributes."""
    _compare(*_table(100_000), {"ClassiMap": ClassiMap().fit_transform})
    return show_goal("peak megabytes", peak := peak_megabytes(), "under 2,000", peak < 2000)


BENCHMARKS = {
    "map-digits": map_digits,
    "map-large": map_large,
    "map-sampling": map_sampling,
    "map-memory": map_memory,
}
