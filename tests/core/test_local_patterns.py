"""Local patterns, against a plain fit for each case."""

import numpy as np
import pytest
from scipy import stats
from sklearn.linear_model import LinearRegression
from sklearn.neighbors import NearestNeighbors

from orangecontrib.riskvis import local_patterns
from orangecontrib.riskvis.core.local.cells import BoxedPoints
from orangecontrib.riskvis.core.local.neighbours import Neighbourhood, NeighbourSearch
from orangecontrib.riskvis.core.wording import parse_number

SLOPES = np.array([3, -2, 0.5])
BOX = [0.25, 0.25, 0.25, np.inf]


def plane(rows=400, noise=0.0, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.random((rows, 3))
    return x, x @ SLOPES + 7 + noise * rng.normal(size=rows)


def in_box(x, y, widths, row):
    points = np.c_[x, y]
    inside = (np.abs(points - points[row]) <= np.asarray(widths) * (1 + 1e-9)).all(axis=1)
    return np.setdiff1d(np.flatnonzero(inside), row)


def test_a_plane_has_exact_slopes_and_no_anomalies():
    found = local_patterns(*plane(), BOX)
    judged = found.counts >= 7
    assert judged.mean() > 0.95
    np.testing.assert_allclose(found.slopes[judged], np.tile(SLOPES, (judged.sum(), 1)), atol=1e-9)
    assert not found.surprise[judged].any()
    assert not found.z[judged].any()


@pytest.mark.parametrize(("seed", "limit"), [(0, np.inf), (1, 0.8), (2, np.inf)])
def test_every_figure_equals_a_fit_for_each_case(seed, limit):
    x, y = plane(250, 0.2, seed)
    y += np.sin(5 * x[:, 0])
    widths = [0.3, 0.4, np.inf if seed == 2 else 0.35, limit]
    found, angles = local_patterns(x, y, widths), {}
    for row in range(len(y)):
        near = in_box(x, y, widths, row)
        assert found.counts[row] == len(near)
        if len(near) < 7:
            assert np.isnan([found.surprise[row], found.z[row]]).all()
            continue
        model = LinearRegression().fit(x[near], y[near])
        design, own = np.c_[x[near], np.ones(len(near))], np.r_[x[row], 1]
        variance = ((model.predict(x[near]) - y[near]) ** 2).sum() / (len(near) - 4)
        covariance = variance * np.linalg.inv(design.T @ design)
        expected = model.predict(x[[row]])[0]
        surprise = (y[row] - expected) / np.sqrt(variance + own @ covariance @ own)
        np.testing.assert_allclose(found.slopes[row], model.coef_, rtol=1e-8)
        np.testing.assert_allclose(found.errors[row], np.sqrt(np.diag(covariance))[:3], rtol=1e-8)
        assert (found.expected[row], found.surprise[row]) == pytest.approx((expected, surprise))
        assert found.quality[row] == pytest.approx(model.score(x[near], y[near]))
        flagged = 2 * stats.t.sf(abs(surprise), len(near) - 4) < 0.05
        assert found.verdicts()[row] == np.sign(surprise) * flagged
        u, dy = model.coef_ * (x[near] - x[row]), y[near] - y[row]
        angles[row] = np.arccos((u.sum(axis=1) - dy) / np.sqrt((u**2).sum(axis=1) + dy**2) / 2)
    everyone = np.concatenate(list(angles.values()))
    for row, own in angles.items():
        size = len(own) * len(everyone) / (len(everyone) - len(own))
        z = (own.mean() - everyone.mean()) / everyone.std() * np.sqrt(size)
        assert found.z[row] == pytest.approx(z, abs=1e-7)


def test_units_do_not_matter():
    x, y = plane(noise=0.1)
    scales = np.array([1e6, 1e-5, -3])
    first = local_patterns(x, y, [0.25, 0.25, 0.25, 1])
    second = local_patterns(x * scales + 40, y * 1e3 - 5, [*(0.25 * np.abs(scales)), 1e3])
    np.testing.assert_allclose(second.z, first.z, atol=1e-6)
    np.testing.assert_allclose(second.surprise, first.surprise, atol=1e-6)
    np.testing.assert_allclose(second.slopes * scales / 1e3, first.slopes, atol=1e-6)


def test_collinear_and_constant_attributes_have_no_slope_and_spoil_nothing():
    x, y = plane(noise=0.1)
    plain = local_patterns(x, y, BOX)
    found = local_patterns(np.c_[x, 2 * x[:, 0] + 1, np.full(len(x), 0.1)], y, [*BOX, 1, np.inf])
    assert np.isnan(found.slopes[:, [0, 3, 4]]).all()
    np.testing.assert_allclose(found.slopes[:, 1:3], plain.slopes[:, 1:3], atol=1e-7)
    np.testing.assert_allclose(found.errors[:, 1:3], plain.errors[:, 1:3], atol=1e-7)
    np.testing.assert_allclose(found.surprise, plain.surprise, atol=1e-7)


def test_a_case_that_differs_as_no_neighbour_does_gets_no_verdict():
    x, y = plane(noise=0.1)
    odd = np.arange(len(x)) == 5
    for extra in (odd * 1.0, x[:, 0] + 0.01 * odd):
        found = local_patterns(np.c_[x, extra], y, [*BOX, np.inf])
        assert found.counts[5] > 10
        assert np.isnan([found.surprise[5], found.expected[5], found.slopes[5, 3]]).all()


def test_equal_attributes_isolated_cases_and_missing_values():
    x = np.r_[np.zeros(30), 50, np.nan, 0]
    y = np.r_[np.linspace(1, 3, 29), 9, 1, 1, np.inf]
    found = local_patterns(x, y, [1, np.inf])
    assert found.counts.tolist() == [29] * 30 + [0] * 3
    assert np.isnan(found.slopes).all()
    assert found.expected[29] == pytest.approx(2)
    assert found.verdicts()[:30].tolist() == [0] * 29 + [1]
    assert np.isnan([found.surprise[30:], found.z[30:]]).all()
    same = local_patterns(np.ones((9, 2)), np.ones(9), [1, 1, 1])
    assert not same.counts.any()
    assert np.isnan([same.surprise, same.z]).all()
    for rows in (0, 1):
        assert local_patterns(np.ones((rows, 2)), np.ones(rows), [1, 1, 1]).counts.sum() == 0


@pytest.mark.parametrize("seed", range(3))
def test_surprise_flags_one_in_twenty_and_finds_planted_bargains(seed):
    x, y = plane(3000, 0.1, seed)
    found = local_patterns(x, y, [0.15, 0.15, 0.15, np.inf])
    assert 0.03 < (np.abs(found.verdicts()) == 1).mean() < 0.08
    assert 0.03 < (np.abs(found.surprise) > 1.96).mean() < 0.08
    assert (np.abs(found.verdicts("z")) == 1).mean() > 0.5
    y[:20] -= 0.7
    found = local_patterns(x, y, [0.15, 0.15, 0.15, np.inf])
    assert (np.argsort(found.surprise)[:20] < 20).sum() >= 18
    assert (found.verdicts("z")[:20] == -1).all()


@pytest.mark.parametrize("seed", range(24))
def test_the_tree_finds_the_neighbours_that_a_scan_does(seed):
    rng, shape = np.random.default_rng(seed), ("nearest", "box", "sphere")[seed % 3]
    points = np.c_[rng.normal(size=(600, 2)), rng.integers(0, 4, (600, 2)) / 10]
    widths = np.r_[rng.uniform(0.3, 3), rng.choice([1, np.inf]), rng.choice([0, 0.1, np.inf], 2)]
    sides, most = rng.choice([-1, 0, 0, 1], 4), int(rng.choice([5, 40, 700]))
    neighbourhood, rows = Neighbourhood(shape, widths, sides, most), rng.permutation(600)[:40]
    for row, found, capped in zip(
        rows, *NeighbourSearch(points, neighbourhood).find(rows), strict=True
    ):
        offsets = points - points[row]
        scaled = offsets / np.where(widths > 0, widths, 1)
        distances = np.linalg.norm(scaled, np.inf if shape == "box" else 2, axis=1)
        allowed = (sides * offsets >= 0).all(axis=1) & ~offsets[:, widths == 0].any(axis=1)
        allowed &= (np.arange(600) != row) & (shape == "nearest" or distances <= 1 + 1e-9)
        found = found[found != row]
        scanned, within = neighbourhood.scan(points, row)
        assert within == allowed.sum()
        nearest = np.sort(distances[allowed])[:most]
        for own in (found, scanned):
            assert allowed[own].all()
            np.testing.assert_allclose(distances[own], nearest, atol=1e-9)
            assert len(set(own)) == len(own)
        assert capped == (shape != "nearest" and allowed.sum() > most)


def test_the_nearest_are_scikit_learns():
    x, _ = plane()
    found, _ = NeighbourSearch(x, Neighbourhood("nearest", np.ones(3), np.zeros(3), 12)).find(
        np.arange(400)
    )
    np.testing.assert_array_equal(found, NearestNeighbors(n_neighbors=12).fit(x).kneighbors()[1])


def awkward_points(kind):
    rng = np.random.default_rng(0)
    points = rng.normal(size=(5003, 5))
    if kind == "rounded":
        return points.round(1)
    if kind == "pile":
        points[:1500] = 0.5
    elif kind == "far and tight":
        points[:700] = 300 + points[:700] / 1000
    elif kind == "long tails":
        return points / rng.uniform(0.001, 1, (5003, 1))
    return points


@pytest.mark.parametrize("kind", ["normal", "rounded", "pile", "far and tight", "long tails"])
def test_many_cases_at_once_get_the_neighbours_that_each_gets_alone(kind):
    points = awkward_points(kind)
    search = NeighbourSearch(points, Neighbourhood("nearest", np.ones(5), np.zeros(5), 40))
    farthest = NearestNeighbors(n_neighbors=40, algorithm="ball_tree").fit(points).kneighbors()[0]
    np.testing.assert_array_equal(np.sort(np.concatenate(search.blocks())), np.arange(len(points)))
    for rows in search.blocks():
        found = search.find(rows)[0]
        distances = np.linalg.norm(points[found] - points[rows, None], axis=2)
        np.testing.assert_allclose(np.sort(distances), farthest[rows], rtol=1e-9, atol=1e-12)
        for row, own in zip(rows[::9], found[::9], strict=True):
            assert set(own) == set(search.find(np.array([row]))[0][0])


def test_cells_leave_little_but_ties_to_the_tree():
    points, rows = awkward_points("rounded"), np.arange(5003)
    last, following = NearestNeighbors(n_neighbors=41).fit(points).kneighbors()[0][:, -2:].T
    tied, sure = np.isclose(last, following, rtol=1e-11), BoxedPoints(points).nearest(rows, 41)[1]
    assert tied.sum() > 100
    assert not sure[tied].any()
    assert sure[~tied].mean() > 0.99


def test_the_order_of_the_rows_does_not_choose_among_equally_near_cases():
    found = local_patterns(np.zeros(2000), np.arange(2000.0), [1, np.inf], most=200)
    assert found.capped.all()
    assert np.abs(found.expected - 1000).max() < 120


@pytest.mark.parametrize(
    ("y", "widths", "message"),
    [
        (np.ones(4), [1, 1], "needs 3 values"),
        (np.ones(4), [1, -1, 1], "negative"),
        (np.ones(4), [1, np.nan, 1], "missing"),
        (np.ones(5), [1, 1, 1], "a row for each"),
    ],
)
def test_bad_arguments(y, widths, message):
    with pytest.raises(ValueError, match=message):
        local_patterns(np.ones((4, 2)), y, widths)


def test_typed_numbers():
    typed = ["0,15", " 1 500 ", "1,500.0", "0,150", "−2", "1e3", "12,345.5"]
    assert list(map(parse_number, typed)) == [0.15, 1500, 1500, 0.15, -2, 1000, 12345.5]
    for text in ("", "nan", "inf", "two"):
        with pytest.raises(ValueError, match="not a number"):
            parse_number(text)
