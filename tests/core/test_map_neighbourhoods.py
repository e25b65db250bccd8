"""ClassNeRV's divergence and the approximate neighbour search, against brute force."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime, brentq
from scipy.spatial.distance import cdist
from scipy.special import softmax
from scipy.stats import entropy
from sklearn.datasets import (
    load_breast_cancer,
    load_iris,
    load_wine,
    make_blobs,
    make_classification,
)
from sklearn.metrics import pairwise_distances
from sklearn.neighbors import NearestNeighbors

from orangecontrib.riskvis import ClassiMap
from orangecontrib.riskvis.core.classimap import blocks, cell_index, divergence, metric_space
from orangecontrib.riskvis.core.classimap.divergence import Neighbourhoods, Sources
from orangecontrib.riskvis.core.classimap.forces import MapPoints
from orangecontrib.riskvis.core.classimap.inputs import MapInputs, MapParams
from orangecontrib.riskvis.core.classimap.metric_space import METRICS, MetricSpace
from orangecontrib.riskvis.core.classimap.result import EmbeddingRun
from orangecontrib.riskvis.core.progress import unwatched
from tests.core.test_classimap import accuracy
from tests.tables import table


def test_forces_are_the_slope_of_the_divergence(monkeypatch):
    monkeypatch.setattr(divergence, "_SPRING_STIFFNESS", 0)
    monkeypatch.setattr(divergence, "_LARGEST_LOG_RATIO", 1e3)
    rng = np.random.default_rng(0)
    points, labels = rng.normal(size=(40, 4)), rng.integers(0, 2, 40)
    places, others = points[:, :2] + rng.normal(0, 0.2, (40, 2)), ~np.eye(40, dtype=bool)

    def squares(rows):
        return cdist(rows, rows, "sqeuclidean")[others].reshape(40, 39)

    def precision(row):
        return brentq(lambda beta: entropy(softmax(-beta * row)) - np.log(12), 1e-3, 1e3)

    betas = np.array([[precision(row)] for row in squares(points)])
    p = softmax(-betas * squares(points), axis=1)
    tears = 0.55 * (labels[:, None] == labels)[others].reshape(40, 39)

    def cost(flat):
        q = softmax(-betas * squares(flat.reshape(40, 2)), axis=1)
        torn, false = p * np.log(p / q) + q - p, q * np.log(q / p) + p - q
        return (tears * torn + (1 - tears) * false).sum()

    cases = MapPoints(places, np.eye(2, dtype=np.float32)[labels], np.zeros(40, bool))
    around = Neighbourhoods(cases, cases, cdist(points, points).astype(np.float32), 12, 1e9, 0)
    forces = around.mutual_forces(Sources(places), 1)[:, :2]
    slopes = approx_fprime(places.ravel(), cost).reshape(40, 2)
    np.testing.assert_allclose(-2 * forces, slopes, atol=0.01 * np.abs(slopes).max())


@pytest.mark.parametrize("exact_rows", [3000, 200])
def test_an_outlier_stays_far_out(exact_rows):
    points = np.random.default_rng(0).normal(size=(600, 10))
    points[:3, :3] = 40 * np.eye(3)
    drawn = ClassiMap(exact_rows=exact_rows).fit_transform(points)
    reach = np.linalg.norm(drawn - np.median(drawn, axis=0), axis=1)
    assert reach[:3].min() > 2 * reach[3:].max()


@pytest.mark.parametrize("seed", range(12))
def test_any_table_gives_finite_places(seed):
    rng = np.random.default_rng(seed)
    distinct = rng.standard_cauchy(([2, 3, 20, 300][seed % 4], rng.integers(1, 5))).round(seed % 3)
    distinct[0], distinct[1] = 1, -1
    points, metric = np.resize(distinct, (300, distinct.shape[1])), METRICS[seed % 3]
    estimator = ClassiMap(metric=metric, exact_rows=rng.choice([2, 99, 999]))
    drawn = estimator.fit_transform(points, rng.integers(-1, 3, 300))
    assert 0 < np.ptp(drawn) < 4 * pairwise_distances(points, metric=metric).max()
    assert np.isfinite(estimator.transform(points * 1e30)).all()


@pytest.mark.parametrize("load", [load_iris, load_wine, load_breast_cancer])
def test_real_classes_are_not_exaggerated(load):
    inputs = MapInputs(table(*load(return_X_y=True), "abc"), None, MapParams())
    result = EmbeddingRun(inputs, MapParams())(1, unwatched)
    assert result.embedding.quality.exaggeration is None


def test_rare_classes_of_a_large_table_keep_their_own_places():
    points, labels = make_blobs([1500] * 4 + [15] * 10, 12, cluster_std=2, random_state=0)
    drawn = ClassiMap().fit_transform(points, labels)
    nearest = cdist(drawn[labels > 3], drawn).argsort()[:, 1]
    assert (labels[nearest] == labels[labels > 3]).mean() > 0.9


@pytest.fixture
def indexed(monkeypatch):
    """A few thousand cases count as many."""
    monkeypatch.setattr(metric_space, "EXACT_SEARCH", 500)
    monkeypatch.setattr(cell_index, "_COMPARED", 100)
    monkeypatch.setattr(cell_index, "_BATCH", 1000)


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "cosine"])
def test_the_index_finds_nearly_all_neighbours(indexed, metric):
    points = make_classification(4000, 30, n_informative=6, random_state=0)[0]
    space, true = MetricSpace(points, metric), pairwise_distances(points, metric=metric)
    near = space.nearest(None, 10)
    found = np.take_along_axis(true, near.rows, 1)
    assert 0.9 < (found <= np.sort(true)[:, [10]]).mean() < 1
    assert (np.diff(found) > -1e-4).all()
    assert (np.diff(np.sort(np.c_[near.rows, np.arange(4000)])) > 0).all()
    np.testing.assert_allclose(near.distances * space.unit, found, rtol=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_the_index_takes_copies_and_wild_values(indexed, seed):
    rng = np.random.default_rng(seed)
    distinct = rng.standard_cauchy((rng.choice([2, 30, 900]), 6)).round(rng.integers(0, 2))
    points = np.vstack([distinct, distinct[rng.integers(0, 2, 900)]])
    near = MetricSpace(points, "euclidean").nearest(None, 10)
    true = cdist(points, points)
    assert (np.take_along_axis(true, near.rows, 1) <= np.sort(true)[:, [10]]).mean() > 0.97
    assert (np.diff(np.sort(np.c_[near.rows, np.arange(len(points))])) > 0).all()


def test_a_large_map_invents_no_separation_on_any_number_of_cores(indexed, monkeypatch):
    rng = np.random.default_rng(0)
    points, labels, maps = rng.normal(size=(4000, 30)), rng.integers(0, 2, 4000), []
    for count in (1, 3):
        monkeypatch.setattr(blocks, "cores", lambda own=count: own)
        maps.append(ClassiMap().fit_transform(points, labels))
    np.testing.assert_array_equal(*maps)
    assert accuracy(maps[0], labels) < 0.53


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
def test_a_large_table_of_few_columns_gets_its_exact_neighbours(metric, monkeypatch):
    monkeypatch.setattr("orangecontrib.riskvis.core.classimap.metric_space._LARGE_TREE_ROWS", 100)
    points = np.random.default_rng(0).normal(size=(500, 3))
    expected = NearestNeighbors(n_neighbors=5, metric=metric).fit(points).kneighbors()[1]
    np.testing.assert_array_equal(MetricSpace(points, metric).nearest(None, 5).rows, expected)
