"""The method, against brute force, scikit-learn and the paper's claims."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.spatial import procrustes
from scipy.spatial.distance import cdist, pdist, squareform
from scipy.stats import norm
from sklearn.base import clone
from sklearn.datasets import load_breast_cancer, load_digits, load_iris, make_classification
from sklearn.manifold import trustworthiness
from sklearn.metrics import pairwise_distances
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import KNeighborsClassifier, NearestNeighbors
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

from orangecontrib.riskvis import ClassiMap
from orangecontrib.riskvis.core.classimap import blocks
from orangecontrib.riskvis.core.classimap.forces import (
    Falloff,
    ForceSources,
    MapPoints,
    neighbour_forces,
)
from orangecontrib.riskvis.core.classimap.metric_space import MetricSpace
from orangecontrib.riskvis.core.classimap.neighbour_labels import NeighbourLabels
from orangecontrib.riskvis.core.classimap.optimizer import SUPERVISIONS
from orangecontrib.riskvis.core.progress import unwatched

DIGITS, DIGIT_LABELS = load_digits(return_X_y=True)
IRIS, SPECIES = load_iris(return_X_y=True)


def accuracy(points, labels):
    """Leave-one-out, by the 10 nearest neighbours."""
    around = labels[NearestNeighbors(n_neighbors=10).fit(points).kneighbors()[1]]
    return np.mean([np.bincount(row).argmax() for row in around] == labels)


def noise():
    rng = np.random.default_rng(0)
    return rng.normal(size=(600, 30)), rng.integers(0, 2, 600)


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "cosine", "precomputed"])
@pytest.mark.parametrize("columns", [3, 20])
def test_distances_and_neighbours_are_scikit_learns(metric, columns):
    points = np.random.default_rng(0).normal(5, 1000, (700, columns))
    points[3] = 0
    true = pairwise_distances(points, metric=metric.replace("precomputed", "chebyshev"))
    space = MetricSpace(true if metric == "precomputed" else points, metric)
    found = space.distances_to(np.arange(700)).of_all(space.points) * space.unit
    np.testing.assert_allclose(found, true, rtol=1e-5, atol=1e-6 * true.max())
    near = space.nearest(None, 10)
    np.testing.assert_allclose(near.distances * space.unit, np.sort(true)[:, 1:11], rtol=1e-4)
    np.testing.assert_allclose(np.take_along_axis(true, near.rows, 1), np.sort(true)[:, 1:11])


@pytest.mark.parametrize("gamma", [0.9, 0.4, 0.1])
@pytest.mark.parametrize("supervision", SUPERVISIONS)
def test_forces_are_those_of_the_papers_stress(supervision, gamma):
    rng = np.random.default_rng(1)
    space, labels = MetricSpace(rng.normal(size=(500, 12)), "euclidean"), rng.integers(-1, 3, 500)
    places, true = rng.normal(0, 0.3, (500, 2)), squareform(pdist(space.points))
    known, drawn = labels >= 0, squareform(pdist(places))
    order = np.argsort(np.where(known & ~np.eye(500, dtype=bool), true, np.inf))[:, :10]
    shares = np.eye(3)[labels[order]].mean(axis=1)
    alike = shares @ shares.T if supervision == "evidence" else labels[:, None] == labels
    mean, spread = pdist(space.points).mean(), pdist(space.points).std()
    falloff = norm(mean - 2 * (1 - gamma) * spread, 2 * gamma * spread).sf
    weights = np.where(
        known & known[:, None] & (supervision != "none"),
        alike * falloff(true) + (1 - alike) * falloff(drawn),
        falloff(np.minimum(true, drawn)),
    )
    springs = weights * (true - drawn) / (drawn + np.eye(500))
    forces = (springs[..., None] * (places[:, None] - places)).sum(axis=1)
    expected = np.column_stack([forces, weights.sum(axis=1)])

    knn = NeighbourLabels.of(space, labels, 3)
    cases, ours = MapPoints(places, *knn.memberships(supervision)), Falloff.of(space, gamma)
    single, everyone = true.astype(np.float32), np.tile(np.arange(500), (500, 1))
    for forces in (
        ForceSources(cases, ours).forces_on(cases, single),
        ForceSources(cases, ours).mutual_forces(single, unwatched),
        neighbour_forces(cases, cases[everyone], single, ours),
    ):
        np.testing.assert_allclose(forces / 2, expected, rtol=0.02, atol=0.015 * abs(forces).max())


def test_the_falloff_keeps_some_pairs_near_on_iris():
    falloff = Falloff.of(MetricSpace(IRIS, "euclidean"), 0.1)
    assert falloff.mean - 1.8 * falloff.spread < 0 < falloff.middle
    assert replace(falloff, gamma=0.9).middle == pytest.approx(falloff.mean - 0.2 * falloff.spread)


@pytest.mark.parametrize("exact_rows", [3000, 100])
@pytest.mark.parametrize("supervision", SUPERVISIONS)
@pytest.mark.parametrize("adaptive", [True, False])
def test_figure_2_a_grid_is_mapped_to_itself(adaptive, supervision, exact_rows):
    rng = np.random.default_rng(0)
    grid, labels = np.mgrid[:18, :18].reshape(2, -1).T - 8.5, rng.permutation(324) % 2
    estimator = ClassiMap(supervision, exact_rows=exact_rows, adaptive=adaptive)
    flat = estimator.fit_transform(grid, labels)
    np.testing.assert_allclose(flat - flat.mean(axis=0), grid, atol=1e-3)
    rotated = grid @ np.linalg.qr(rng.normal(size=(10, 2)))[0].T + 100
    np.testing.assert_allclose(
        pdist(estimator.fit_transform(rotated, labels)), pdist(grid), atol=1e-3
    )


@pytest.mark.parametrize(
    ("columns", "low", "high"), [(0, 0.47, 0.53), (2, 0.47, 0.53), (3, 0.7, 0.85), (5, 0.95, 1)]
)
def test_random_labels_stay_mixed_in_a_plane_and_part_in_more_dimensions(columns, low, high):
    """Without columns of noise, it is the grid of the paper's Figure 2."""
    rng = np.random.default_rng(0)
    labels, grid = rng.permutation(400) % 2, np.mgrid[:20, :20].reshape(2, -1).T
    points = rng.normal(size=(400, columns)) if columns else grid

    def agreement(supervision):
        drawn = ClassiMap(supervision).fit_transform(points, labels)
        return (
            labels[NearestNeighbors(n_neighbors=10).fit(drawn).kneighbors()[1].T] == labels
        ).mean()

    assert low < agreement("labels") <= high
    assert 0.47 < agreement("evidence") < 0.53


def test_digits():
    assert accuracy(ClassiMap("labels").fit_transform(DIGITS, DIGIT_LABELS), DIGIT_LABELS) >= 0.99
    for adaptive, least in ((False, 0.92), (True, 0.975)):
        drawn = ClassiMap(adaptive=adaptive).fit_transform(DIGITS, DIGIT_LABELS)
        assert accuracy(drawn, DIGIT_LABELS) >= 0.96
        assert trustworthiness(DIGITS, drawn, n_neighbors=10) >= least


def test_evidence_invents_no_separation_but_labels_do():
    shuffled = np.random.default_rng(0).permutation(DIGIT_LABELS)
    assert accuracy(ClassiMap().fit_transform(DIGITS, shuffled), shuffled) <= 0.14
    points, labels = noise()
    assert accuracy(ClassiMap().fit_transform(points, labels), labels) <= 0.58
    assert accuracy(ClassiMap("labels").fit_transform(points, labels), labels) > 0.9


@pytest.mark.parametrize("seed", range(5))
def test_label_doubt_finds_changed_labels(seed):
    rng, labels = np.random.default_rng(seed), DIGIT_LABELS.copy()
    changed = rng.choice(len(labels), 36, replace=False)
    labels[changed] = (labels[changed] + rng.integers(1, 10, 36)) % 10
    space = MetricSpace(DIGITS, "euclidean")
    doubt = NeighbourLabels.of(space, labels, 10).doubt
    assert doubt.min() == 0
    assert doubt.max() == 1
    assert np.isin(np.argsort(-doubt)[:36], changed).mean() >= 0.85


@pytest.mark.parametrize("supervision", ["evidence", "labels"])
def test_held_out_digits_get_the_right_vote(supervision):
    held = np.random.default_rng(0).random(len(DIGITS)) < 0.25
    fitted = ClassiMap(supervision).fit(DIGITS[~held], DIGIT_LABELS[~held])
    before, placed = fitted.embedding_.copy(), fitted.transform(DIGITS[held])
    voters = KNeighborsClassifier(10).fit(fitted.embedding_, DIGIT_LABELS[~held])
    assert voters.score(placed, DIGIT_LABELS[held]) >= 0.9
    np.testing.assert_array_equal(fitted.transform(DIGITS[~held]), before)
    np.testing.assert_allclose(fitted.transform(DIGITS[held][5:9]), placed[5:9], atol=0.01)


@pytest.mark.parametrize("supervision", SUPERVISIONS)
@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "cosine"])
def test_iris_is_sound(metric, supervision):
    drawn = ClassiMap(supervision, metric=metric).fit_transform(IRIS, SPECIES)
    assert trustworthiness(IRIS, drawn, n_neighbors=10, metric=metric) > 0.96
    assert accuracy(drawn, SPECIES) > 0.92
    assert (
        np.corrcoef(pdist(drawn), pdist(IRIS, metric.replace("manhattan", "cityblock")))[0, 1]
        > 0.95
    )


def test_two_classes_are_sound():
    points, labels = load_breast_cancer(return_X_y=True)
    points = points / points.std(axis=0)
    drawn = ClassiMap().fit_transform(points, labels)
    assert trustworthiness(points, drawn, n_neighbors=10) > 0.86
    assert accuracy(drawn, labels) == pytest.approx(accuracy(points, labels), abs=0.025)


def test_duplicates_share_a_place_whatever_their_labels():
    rng = np.random.default_rng(0)
    points, labels = np.tile(IRIS[::3], (14, 1)), rng.integers(0, 2, 700)
    fitted = ClassiMap().fit(points, labels)
    drawn = fitted.embedding_.reshape(14, 50, 2)
    assert (drawn == drawn[0]).all()
    assert trustworthiness(IRIS[::3], drawn[0]) > 0.95
    others = (labels.reshape(14, 50) == labels[:50]).sum(axis=0) - 1
    np.testing.assert_allclose(fitted.label_doubt_[:50], 1 - others / 13, atol=1e-5)


def test_precomputed_distances_give_the_same_map():
    points = IRIS + np.random.default_rng(0).normal(0, 0.01, IRIS.shape)
    known, new = points[::2], points[1::2]
    plain = ClassiMap().fit(known, SPECIES[::2])
    given = ClassiMap(metric="precomputed").fit(cdist(known, known), SPECIES[::2])
    np.testing.assert_allclose(given.embedding_, plain.embedding_, atol=0.02)
    np.testing.assert_allclose(given.transform(cdist(new, known)), plain.transform(new), atol=0.05)


@pytest.mark.parametrize("unknown", [-1, np.nan, None])
def test_unlabelled_rows_take_part(unknown):
    labels = [unknown if row % 2 else label for row, label in enumerate(SPECIES.tolist())]
    fitted = ClassiMap("labels").fit(IRIS, labels)
    assert fitted.classes_.tolist() == [0, 1, 2]
    assert np.isnan(fitted.label_doubt_).tolist() == [False, True] * 75
    assert accuracy(fitted.embedding_, SPECIES) > 0.92
    unsupervised = ClassiMap("none").fit_transform(IRIS, SPECIES)
    np.testing.assert_array_equal(ClassiMap().fit_transform(IRIS), unsupervised)


def test_any_names_of_classes():
    numbered = ClassiMap().fit_transform(IRIS[50:], SPECIES[50:])
    for labels in (2 * SPECIES[50:] - 3, np.array(["", "a", "b"])[SPECIES[50:]]):
        np.testing.assert_array_equal(ClassiMap().fit_transform(IRIS[50:], labels), numbered)


@pytest.mark.parametrize("adaptive", [True, False])
def test_sampling_is_nearly_as_good_as_the_exact_method(adaptive):
    points, labels = make_classification(2000, 30, n_informative=6, flip_y=0.05, random_state=0)
    exact, sampled = (
        ClassiMap(exact_rows=n, adaptive=adaptive).fit_transform(points, labels)
        for n in (2000, 600)
    )
    assert not np.array_equal(exact, sampled)
    assert accuracy(sampled, labels) == pytest.approx(accuracy(exact, labels), abs=0.03)
    assert trustworthiness(points, sampled) == pytest.approx(
        trustworthiness(points, exact), abs=0.03
    )


def test_the_number_of_cores_changes_nothing(monkeypatch):
    points, labels = noise()
    maps = []
    for count in (1, 3):
        monkeypatch.setattr(blocks, "cores", lambda own=count: own)
        maps.append(ClassiMap().fit_transform(points, labels))
    np.testing.assert_array_equal(*maps)


@pytest.mark.parametrize("scale", [1e-120, 1e-3, 1e120])
def test_units_do_not_matter(scale):
    plain, scaled = (ClassiMap().fit_transform(IRIS[::2] * s, SPECIES[::2]) / s for s in (1, scale))
    assert procrustes(plain, scaled)[2] < 0.01
    assert pdist(scaled).mean() == pytest.approx(pdist(plain).mean(), rel=0.03)


@pytest.mark.parametrize("seed", range(25))
def test_any_small_table_gives_finite_places(seed):
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(3, 30), rng.integers(1, 5)
    points = rng.standard_cauchy((rows, columns)).round(rng.integers(0, 3))
    points[0], points[1] = 1, -1
    metric = ("euclidean", "manhattan", "cosine")[seed % 3]
    estimator = ClassiMap(rng.choice(SUPERVISIONS), metric=metric, exact_rows=rng.choice([2, 99]))
    drawn = estimator.fit_transform(points, rng.integers(-1, 3, rows))
    assert pdist(drawn).max() < 4 * pairwise_distances(points, metric=metric).max()
    assert np.isfinite(estimator.transform(points * 1e30)).all()


def test_it_is_a_scikit_learn_estimator():
    estimator = ClassiMap("labels", 3)
    assert clone(estimator).get_params()["random_state"] == 3
    for metric, points in (("euclidean", sp.csr_matrix(IRIS)), ("precomputed", cdist(IRIS, IRIS))):
        pipeline = make_pipeline(ClassiMap(metric=metric), KNeighborsClassifier())
        assert cross_val_score(pipeline, points, SPECIES, cv=3).mean() > 0.9
    again = pickle.loads(pickle.dumps(estimator.fit(IRIS, SPECIES)))
    np.testing.assert_array_equal(again.transform(IRIS + 0.03), estimator.transform(IRIS + 0.03))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
@pytest.mark.parametrize("metric", ["euclidean", "cosine", "precomputed"])
def test_scikit_learns_own_checks(metric):
    estimator = ClassiMap(metric=metric)
    estimator_checks.check_estimator(estimator)
    for check in (
        estimator_checks.check_dataframe_column_names_consistency,
        estimator_checks.check_get_feature_names_out_error,
        estimator_checks.check_transformer_get_feature_names_out,
        estimator_checks.check_transformer_get_feature_names_out_pandas,
        estimator_checks.check_set_output_transform,
        estimator_checks.check_set_output_transform_pandas,
        estimator_checks.check_global_output_transform_pandas,
    ):
        check("ClassiMap", estimator)
    assert estimator.fit(cdist(IRIS, IRIS)).get_feature_names_out().tolist() == [
        "classimap0",
        "classimap1",
    ]


@pytest.mark.parametrize(
    ("options", "points", "labels", "cause"),
    [
        ({"supervision": "some"}, IRIS, None, "supervision must be one of"),
        ({"metric": "hamming"}, IRIS, None, "metric must be one of"),
        ({}, IRIS[:2], None, "minimum of 3"),
        ({}, IRIS * np.nan, None, "NaN"),
        ({}, IRIS * 0, None, "All cases are alike"),
        ({}, IRIS, SPECIES[1:], "one label for each"),
        ({}, IRIS, IRIS[:, 0], "not continuous"),
        ({"metric": "precomputed"}, IRIS, None, "square"),
        ({"metric": "precomputed"}, -cdist(IRIS, IRIS), None, "negative"),
        ({"metric": "precomputed"}, np.triu(cdist(IRIS, IRIS)), None, "both ways"),
        ({"metric": "precomputed"}, IRIS @ IRIS.T, None, "from themselves"),
    ],
)
def test_bad_input_names_its_cause(options, points, labels, cause):
    with pytest.raises(ValueError, match=cause):
        ClassiMap(**options).fit(points, labels)


def test_data_frames():
    points, labels = load_iris(return_X_y=True, as_frame=True)
    named = labels.astype("string").mask(labels.index == 7)
    for given in (named, named.astype(object).fillna(-1), (labels + 1).mask(labels.index == 7, -1)):
        fitted = ClassiMap().fit(points, given)
        assert len(fitted.classes_) == 3
        assert np.flatnonzero(np.isnan(fitted.label_doubt_)).tolist() == [7]
    np.testing.assert_array_equal(fitted.transform(points), fitted.embedding_)
    with pytest.raises(ValueError, match="feature names"):
        fitted.transform(points[points.columns[::-1]])
