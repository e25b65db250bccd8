"""ClassiMap beside PaCMAP and UMAP on the same cores, with quality next to time."""

from collections.abc import Callable
from functools import partial

import numpy as np
from sklearn.datasets import load_digits, make_classification
from sklearn.manifold import trustworthiness
from sklearn.neighbors import NearestNeighbors

from orangecontrib.riskvis import ClassiMap

from .harness import peak_megabytes, show_goal, show_times, timed

Mapping = Callable[[np.ndarray, np.ndarray], np.ndarray]
#: scikit-learn's trustworthiness needs all pairs, so it is taken within a sample of this size.
_RANKED = 3000
#: Enough rows for the peers to compile the code that they use on large tables.
_WARMING = 5000


def _table(rows: int) -> tuple[np.ndarray, np.ndarray]:
    x, y = make_classification(max(rows, 100_000), 30, n_informative=6, flip_y=0.05, random_state=0)
    return x[:rows], y[:rows]


def _accuracy(points: np.ndarray, labels: np.ndarray) -> float:
    """Leave-one-out, by the 10 nearest neighbours."""
    around = labels[NearestNeighbors(n_neighbors=10).fit(points).kneighbors()[1]]
    return float(np.mean([np.bincount(row).argmax() for row in around] == labels))


def _ours(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return ClassiMap().fit_transform(x, y)


def _pacmap(x: np.ndarray, _y: np.ndarray) -> np.ndarray:
    from pacmap import PaCMAP

    return PaCMAP().fit_transform(x)


def _umap(x: np.ndarray, _y: np.ndarray) -> np.ndarray:
    from umap import UMAP

    return UMAP().fit_transform(x)


def _compare(
    x: np.ndarray, y: np.ndarray, methods: dict[str, Mapping], rounds: int = 1
) -> list[tuple[float, float, float]]:
    """Each method's median time, accuracy and trustworthiness. They warm up, and take turns."""
    times: dict[str, list[float]] = {name: [] for name in methods}
    maps = {name: method(x[:_WARMING], y[:_WARMING]) for name, method in methods.items()}
    for name in list(methods) * rounds:
        times[name] += timed(lambda own=name: maps.update({own: methods[own](x, y)}))
    results = []
    for name, drawn in maps.items():
        trust = trustworthiness(x[:_RANKED], drawn[:_RANKED], n_neighbors=10)
        results.append((show_times(name, times[name]), _accuracy(drawn, y), trust))
        print(f"    accuracy {results[-1][1]:.3f}, trustworthiness {trust:.3f}")
    return results


def _beside(
    peers: dict[str, Mapping],
    table: tuple[np.ndarray, np.ndarray],
    rounds: int,
    faster: float,
    least: float,
) -> bool:
    (time, _, trust), *others = _compare(*table, {"ClassiMap": _ours, **peers}, rounds)
    ratio = min(others)[0] / time
    is_fast = show_goal(
        "times faster than the fastest", ratio, f"{faster} or more", ratio >= faster
    )
    goal = f"{100 * least:.1f} or more"
    return show_goal("trustworthiness in per cent", 100 * trust, goal, trust >= least) and is_fast


def map_digits() -> bool:
    """The 1,797 digits."""
    return _beside({"PaCMAP": _pacmap}, load_digits(return_X_y=True), 5, 1, 0.965)


def map_large() -> bool:
    """20,000 rows of 30 attributes."""
    return _beside({"PaCMAP": _pacmap}, _table(20_000), 3, 1.5, 0.845)


def map_larger() -> bool:
    """100,000 rows of 30 attributes."""
    return _beside({"PaCMAP": _pacmap, "UMAP": _umap}, _table(100_000), 1, 1.5, 0.845)


def map_sampling() -> bool:
    """20,000 rows, with landmarks and with all pairs. The latter needs 6 GB."""
    methods = {"landmarks": _ours, "all pairs": ClassiMap(exact_rows=20_000).fit_transform}
    (_, ours, _), (_, best, _) = _compare(*_table(20_000), methods)
    gap = 100 * abs(best - ours)
    return show_goal("percentage points of accuracy apart", gap, "3 or less", gap <= 3)


def _recall(x: np.ndarray, found: np.ndarray) -> float:
    """The share of the true 10 nearest neighbours that were found, for the first 1,000 rows."""
    true = NearestNeighbors(n_neighbors=11).fit(x).kneighbors(x[:1000])[1][:, 1:]
    return float((true[:, :, None] == found[:1000, None]).any(axis=2).mean())


def map_million() -> bool:
    """1,000,000 rows of 30 attributes, beside their first 100,000."""
    (x, y), times = _table(1_000_000), []
    for rows in (100_000, 1_000_000):
        estimator = ClassiMap()
        times.append(
            show_times(f"{rows:,} rows", timed(partial(estimator.fit, x[:rows], y[:rows])))
        )
        trust = trustworthiness(x[:_RANKED], estimator.embedding_[:_RANKED], n_neighbors=10)
        recall = _recall(x[:rows], estimator.map_.knn.nearest.rows)
        print(f"    recall of the neighbours {recall:.3f}, trustworthiness {trust:.3f}")
    ratio, peak = times[1] / times[0], peak_megabytes()
    is_fast = show_goal("times as long", ratio, "12 or less", ratio <= 12)
    return show_goal("peak megabytes", peak, "under 4,000", peak < 4000) and is_fast


BENCHMARKS = {
    "map-digits": map_digits,
    "map-large": map_large,
    "map-larger": map_larger,
    "map-sampling": map_sampling,
    "map-million": map_million,
}
