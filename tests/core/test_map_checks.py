"""The quality measures, pressures, lists and baselines, against brute force and scikit-learn."""

from itertools import permutations

import numpy as np
import pytest
from Orange.data import ContinuousVariable, DiscreteVariable, Table
from scipy.spatial.distance import cdist, pdist, squareform
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.manifold import trustworthiness

from orangecontrib.riskvis.core.classimap import baselines, pressures
from orangecontrib.riskvis.core.classimap.checkviz import (
    FULL_PRESSURE,
    checkviz_image,
    colour_table,
)
from orangecontrib.riskvis.core.classimap.embedding import Embedding
from orangecontrib.riskvis.core.classimap.encoding import Encoding
from orangecontrib.riskvis.core.classimap.inputs import MapInputs, MapParams
from orangecontrib.riskvis.core.progress import unwatched
from tests.tables import table

RAW = MapParams(normalise=False)


def projected(rows=300, classes=3):
    """Inputs, and a poor map of it."""
    rng = np.random.default_rng(0)
    labels = rng.integers(0, classes, rows)
    points = rng.normal(size=(rows, 5)) + labels[:, None] * [1, 0, 1, 0, 0]
    points[:, 3] += labels == 1
    inputs = MapInputs(table(points, labels, "abc"[:classes]), None, RAW)
    return inputs, points, labels, 1.7 * points[:, :2]


def embedding_of(inputs, places, radius=1.0):
    return Embedding.of("", places / inputs.space.unit, inputs.knn, radius)


def test_quality_measures():
    inputs, points, labels, places = projected()
    quality = embedding_of(inputs, places).quality
    # Distances that are equal in single precision share a rank, and one rank is 1.2e-6.
    expected = [trustworthiness(*each, n_neighbors=10) for each in permutations([points, places])]
    assert [quality.trustworthiness, quality.continuity] == pytest.approx(expected, abs=3e-6)
    true, drawn = (squareform(pdist(each)).argsort().argsort() for each in (points, places))
    alike, worst = labels[:, None] == labels, 300 * 10 * (600 - 31) / 2
    false = (true - 10)[(drawn <= 10) & (true > 10) & ~alike].sum()
    lost = (drawn - 10)[(true <= 10) & (drawn > 10) & alike].sum()
    assert quality.class_trustworthiness == pytest.approx(1 - false / worst, abs=3e-6)
    assert quality.class_continuity == pytest.approx(1 - lost / worst, abs=3e-6)
    assert quality.map_agreement == pytest.approx(alike[(drawn > 0) & (drawn <= 10)].mean())
    assert quality.data_agreement == pytest.approx(alike[(true > 0) & (true <= 10)].mean())
    assert quality.chance_agreement == pytest.approx(alike[true > 0].mean())
    assert quality.exaggeration is None
    assert embedding_of(inputs, places + 9 * labels[:, None]).quality.exaggeration is not None


def brute_pressures(points, places, radius):
    true, drawn = cdist(points, points), cdist(places, places)
    reach, others = radius * np.sort(true)[:, 5].mean(), ~np.eye(len(true), dtype=bool)
    for here, there in ((true, drawn), (drawn, true)):
        near = (here <= np.maximum(reach, np.sort(here)[:, [1]])) & others
        squares = (near * (there - here).clip(min=0) ** 2).sum(axis=1)
        yield np.sqrt(squares / near.sum(axis=1)) / pdist(points).mean()


@pytest.mark.parametrize("radius", [0.25, 1, 3])
def test_pressures(radius):
    inputs, points, _, places = projected()
    found = embedding_of(inputs, places, radius).pressures
    expected = np.array(list(brute_pressures(points, places, radius)))
    assert np.quantile(np.abs([found.tears, found.false] - expected), 0.99) < 2e-4


def test_sampled_pressures_are_close(monkeypatch):
    monkeypatch.setattr(pressures, "EXACT_ROWS", 10)
    inputs, points, _, places = projected(1500)
    found = embedding_of(inputs, places).pressures
    for ours, exact in zip(
        (found.tears, found.false), brute_pressures(points, places, 1), strict=True
    ):
        assert np.corrcoef(ours, exact)[0, 1] > 0.93
        assert ours.mean() == pytest.approx(exact.mean(), rel=0.05)


def test_a_faithful_map_has_no_pressure_even_with_ties():
    grid = np.tile(np.mgrid[:9, :9].reshape(2, -1).T, (2, 1))
    embedding = embedding_of(MapInputs(table(grid, np.arange(162) % 2), None, RAW), grid)
    assert not embedding.pressures.tears.any()
    assert not embedding.pressures.false.any()
    assert embedding.quality.trustworthiness == embedding.quality.continuity == 1


def channels(pixel):
    return [int(pixel) >> shift & 255 for shift in (16, 8, 0)]


def test_the_background_is_each_cases_cell():
    pixels, base = np.array([(10.0, 10), (30, 10), (10, 30), (30, 30)]), (255, 255, 255)
    forces = pressures.Pressures(
        1, FULL_PRESSURE * np.array([0, 1, 0, 1]), FULL_PRESSURE * np.array([0, 0, 1, 1])
    )
    image = checkviz_image(pixels, forces, (40, 120), 40, base)
    faithful, torn, false, both = (channels(image[y, x]) for y in (18, 22) for x in (18, 22))
    assert faithful == channels(image[10, 110]) == list(base)
    assert torn[1] > max(torn[0], torn[2]) + 50
    assert false[1] < min(false[0], false[2]) - 30
    assert max(both) < 120
    assert channels(colour_table((35, 38, 41))[0, 0]) == [35, 38, 41]


def test_the_lists():
    inputs, points, labels, _ = projected()
    doubt, doubtful = inputs.knn.doubt, inputs.doubtful
    around = np.eye(3)[labels[cdist(points, points).argsort()[:, 1:11]]]
    shares = np.arange(10, 0, -1) @ around / 55
    own, other = shares[range(300), labels], (shares * (1 - np.eye(3)[labels])).max(axis=1)
    np.testing.assert_allclose(doubt, (1 + other - own) / 2, atol=1e-5)
    assert doubt[doubtful.wrong[:, 0]].tolist() == sorted(doubt[doubt >= 0.7], reverse=True)
    assert set(doubtful.boundary[:, 0]) == set(np.flatnonzero(abs(doubt - 0.49999) < 0.2))
    first, second = doubtful.pairs.T
    assert (labels[first] != labels[second]).all()
    assert len(set(doubtful.pairs.ravel())) == doubtful.pairs.size
    apart = np.linalg.norm(points[first] - points[second], axis=1)
    np.testing.assert_allclose(doubtful.pair_distances, np.sort(apart), rtol=1e-5)
    assert apart[0] == cdist(points, points)[labels[:, None] != labels].min()


@pytest.mark.parametrize("classes", [2, 3])
def test_projections_are_scikit_learns(classes):
    inputs, points, labels, _ = projected(classes=classes)
    embeddings = baselines.projections(inputs, 1, unwatched)
    for embedding, peer in zip(embeddings, (PCA(2), LinearDiscriminantAnalysis()), strict=True):
        for ours, theirs in zip(
            embedding.places.T, peer.fit_transform(points, labels).T, strict=False
        ):
            assert abs(np.corrcoef(ours, theirs)[0, 1]) > 0.9999
        assert embedding.places.std(axis=0).min() > 0.1 * embedding.places.std(axis=0).max()


@pytest.mark.parametrize("rows", [3, 30])
def test_lda_takes_a_class_for_each_case(rows):
    points = np.random.default_rng(0).normal(size=(rows, 4))
    inputs = MapInputs(table(points, np.arange(rows), list(map(str, range(rows)))), None, RAW)
    _, lda = baselines.projections(inputs, 1, unwatched)
    assert len(np.unique(lda.places, axis=0)) == rows


def test_lda_finds_a_column_that_is_constant_within_the_classes():
    labels = np.arange(60) % 2
    points = np.column_stack([np.random.default_rng(0).normal(size=(60, 3)), labels])
    _, lda = baselines.projections(MapInputs(table(points, labels), None, RAW), 1, unwatched)
    assert abs(np.corrcoef(lda.places[:, 0], labels)[0, 1]) > 0.9999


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


def test_many_equal_cases_are_judged_by_all_of_them():
    data = Table("titanic")
    inputs = MapInputs(data, None, MapParams())
    equal_cases = (data.X[0] == data.X).all(axis=1)
    expected = ((data.Y[equal_cases] == data.Y[0]).sum() - 1) / (equal_cases.sum() - 1)
    assert inputs.knn.agreement[0] == pytest.approx(expected)


def test_missing_labels_do_not_improve_the_measures_by_class():
    inputs, points, labels, places = projected()
    fewer = table(points, np.where(np.arange(300) % 2, labels, np.nan), inputs.class_var.values)
    whole, half = (
        embedding_of(each, places).quality
        for each in (inputs, MapInputs(fewer, None, MapParams(normalise=False)))
    )
    assert 1 - half.class_trustworthiness == pytest.approx(1 - whole.class_trustworthiness, rel=0.3)
