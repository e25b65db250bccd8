"""The figures, pressures, lists and rival maps, against brute force and scikit-learn."""

from itertools import permutations

import numpy as np
import pytest
from Orange.data import ContinuousVariable, DiscreteVariable, Table
from scipy.spatial.distance import cdist, pdist, squareform
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.manifold import trustworthiness

from orangecontrib.riskvis.core.classimap import pressures, rivals
from orangecontrib.riskvis.core.classimap.backdrop import FULL, backdrop, colour_table
from orangecontrib.riskvis.core.classimap.chart import Chart
from orangecontrib.riskvis.core.classimap.encoding import Encoding
from orangecontrib.riskvis.core.classimap.study import Recipe, Study
from orangecontrib.riskvis.core.progress import unwatched
from tests.tables import table

RAW = Recipe(normalise=False)


def projected(rows=300, classes=3):
    """A study, and a poor map of it."""
    rng = np.random.default_rng(0)
    labels = rng.integers(0, classes, rows)
    points = rng.normal(size=(rows, 5)) + labels[:, None] * [1, 0, 1, 0, 0]
    points[:, 3] += labels == 1
    study = Study(table(points, labels, "abc"[:classes]), None, RAW)
    return study, points, labels, 1.7 * points[:, :2]


def chart_of(study, places, radius=1.0):
    return Chart.of("", places / study.space.unit, study.view, radius)


def test_figures():
    study, points, labels, places = projected()
    figures = chart_of(study, places).figures
    # Distances that are equal in single precision share a rank, and one rank is 1.2e-6.
    expected = [trustworthiness(*each, n_neighbors=10) for each in permutations([points, places])]
    assert [figures.trustworthiness, figures.continuity] == pytest.approx(expected, abs=3e-6)
    true, drawn = (squareform(pdist(each)).argsort().argsort() for each in (points, places))
    alike, worst = labels[:, None] == labels, 300 * 10 * (600 - 31) / 2
    false = (true - 10)[(drawn <= 10) & (true > 10) & ~alike].sum()
    lost = (drawn - 10)[(true <= 10) & (drawn > 10) & alike].sum()
    assert figures.class_trustworthiness == pytest.approx(1 - false / worst, abs=3e-6)
    assert figures.class_continuity == pytest.approx(1 - lost / worst, abs=3e-6)
    assert figures.map_agreement == pytest.approx(alike[(drawn > 0) & (drawn <= 10)].mean())
    assert figures.data_agreement == pytest.approx(alike[(true > 0) & (true <= 10)].mean())
    assert figures.chance_agreement == pytest.approx(alike[true > 0].mean())
    assert not figures.flatters
    assert chart_of(study, places + 9 * labels[:, None]).figures.flatters


def brute_pressures(points, places, radius):
    true, drawn = cdist(points, points), cdist(places, places)
    reach, others = radius * np.sort(true)[:, 5].mean(), ~np.eye(len(true), dtype=bool)
    for here, there in ((true, drawn), (drawn, true)):
        near = (here <= np.maximum(reach, np.sort(here)[:, [1]])) & others
        squares = (near * (there - here).clip(min=0) ** 2).sum(axis=1)
        yield np.sqrt(squares / near.sum(axis=1)) / pdist(points).mean()


@pytest.mark.parametrize("radius", [0.25, 1, 3])
def test_pressures(radius):
    study, points, _, places = projected()
    found = chart_of(study, places, radius).pressures
    expected = np.array(list(brute_pressures(points, places, radius)))
    assert np.quantile(np.abs([found.tears, found.false] - expected), 0.99) < 2e-4


def test_sampled_pressures_are_close(monkeypatch):
    monkeypatch.setattr(pressures, "EXACT_ROWS", 10)
    study, points, _, places = projected(1500)
    found = chart_of(study, places).pressures
    for ours, exact in zip(
        (found.tears, found.false), brute_pressures(points, places, 1), strict=True
    ):
        assert np.corrcoef(ours, exact)[0, 1] > 0.93
        assert ours.mean() == pytest.approx(exact.mean(), rel=0.05)


def test_a_faithful_map_has_no_pressure_even_with_ties():
    grid = np.tile(np.mgrid[:9, :9].reshape(2, -1).T, (2, 1))
    chart = chart_of(Study(table(grid, np.arange(162) % 2), None, RAW), grid)
    assert not chart.pressures.tears.any()
    assert not chart.pressures.false.any()
    assert chart.figures.trustworthiness == chart.figures.continuity == 1


def channels(pixel):
    return [int(pixel) >> shift & 255 for shift in (16, 8, 0)]


def test_the_background_is_each_cases_cell():
    pixels, base = np.array([(10.0, 10), (30, 10), (10, 30), (30, 30)]), (255, 255, 255)
    forces = pressures.Pressures(1, FULL * np.array([0, 1, 0, 1]), FULL * np.array([0, 0, 1, 1]))
    image = backdrop(pixels, forces, (40, 120), 40, base)
    faithful, torn, false, both = (channels(image[y, x]) for y in (18, 22) for x in (18, 22))
    assert faithful == channels(image[10, 110]) == list(base)
    assert torn[1] > max(torn[0], torn[2]) + 50
    assert false[1] < min(false[0], false[2]) - 30
    assert max(both) < 120
    assert channels(colour_table((35, 38, 41))[0, 0]) == [35, 38, 41]


def test_the_lists():
    study, points, labels, _ = projected()
    doubt, suspects = study.evidence.doubt, study.suspects
    around = np.eye(3)[labels[cdist(points, points).argsort()[:, 1:11]]]
    shares = np.arange(10, 0, -1) @ around / 55
    own, rival = shares[range(300), labels], (shares * (1 - np.eye(3)[labels])).max(axis=1)
    np.testing.assert_allclose(doubt, (1 + rival - own) / 2, atol=1e-5)
    assert doubt[suspects.wrong[:, 0]].tolist() == sorted(doubt[doubt >= 0.7], reverse=True)
    assert set(suspects.boundary[:, 0]) == set(np.flatnonzero(abs(doubt - 0.49999) < 0.2))
    first, second = suspects.pairs.T
    assert (labels[first] != labels[second]).all()
    assert len(set(suspects.pairs.ravel())) == suspects.pairs.size
    apart = np.linalg.norm(points[first] - points[second], axis=1)
    np.testing.assert_allclose(suspects.pair_distances, np.sort(apart), rtol=1e-5)
    assert apart[0] == cdist(points, points)[labels[:, None] != labels].min()


@pytest.mark.parametrize("classes", [2, 3])
def test_projections_are_scikit_learns(classes):
    study, points, labels, _ = projected(classes=classes)
    charts = rivals.projections(study, 1, unwatched)
    for chart, peer in zip(charts, (PCA(2), LinearDiscriminantAnalysis()), strict=True):
        for ours, theirs in zip(chart.places.T, peer.fit_transform(points, labels).T, strict=False):
            assert abs(np.corrcoef(ours, theirs)[0, 1]) > 0.9999
        assert chart.places.std(axis=0).min() > 0.1 * chart.places.std(axis=0).max()


@pytest.mark.parametrize(("metric", "power"), [("euclidean", 2), ("manhattan", 1)])
def test_categories_and_missing_values(metric, power):
    variables = [
        ContinuousVariable("size"),
        DiscreteVariable("kind", "abc"),
        ContinuousVariable("no"),
    ]
    rows = [[1, 0, np.nan], [3, 0, np.nan], [np.inf, 2, np.nan], [np.nan, 1, np.nan]]
    data = table(rows, [0, 1, 0, 1], variables=variables)
    values, lacking = Encoding(data, True, metric)(data)
    assert lacking.tolist() == [0, 0, 1, 1]
    np.testing.assert_allclose(
        pdist(values, "minkowski", p=power) ** power, [2**power, 2, 2, 2, 2, 1]
    )


def test_many_equal_cases_are_judged_by_all_their_twins():
    data = Table("titanic")
    study = Study(data, None, Recipe())
    twins = (data.X[0] == data.X).all(axis=1)
    expected = ((data.Y[twins] == data.Y[0]).sum() - 1) / (twins.sum() - 1)
    assert study.evidence.agreement[0] == pytest.approx(expected)


def test_missing_labels_do_not_flatter_the_figures_by_class():
    study, points, labels, places = projected()
    fewer = table(points, np.where(np.arange(300) % 2, labels, np.nan), study.class_var.values)
    whole, half = (
        chart_of(each, places).figures
        for each in (study, Study(fewer, None, Recipe(normalise=False)))
    )
    assert 1 - half.class_trustworthiness == pytest.approx(1 - whole.class_trustworthiness, rel=0.3)
