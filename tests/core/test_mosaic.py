from datetime import timedelta, timezone

import numpy as np
import pytest
from Orange.classification import KNNLearner
from Orange.data import ContinuousVariable, DiscreteVariable, TimeVariable
from scipy.stats.contingency import association

from orangecontrib.riskvis.core.bins import MISSING
from orangecontrib.riskvis.core.frame import Frame
from orangecontrib.riskvis.core.risk.bands import Banding, Bands
from orangecontrib.riskvis.core.risk.cases import OperatingPoint, PinnedDecisions, RankedCases
from orangecontrib.riskvis.core.risk.importance import by_importance, by_similarity
from orangecontrib.riskvis.core.risk.inputs import ScoringInputs
from orangecontrib.riskvis.core.risk.mosaic import Mosaic
from orangecontrib.riskvis.core.risk.mosaic_picture import BLOCKS, DOTS, MARKS, MosaicPicture
from orangecontrib.riskvis.core.risk.mosaic_wording import headlines
from orangecontrib.riskvis.core.risk.overview import OverviewImage
from orangecontrib.riskvis.core.times import parse_time
from tests.core.test_voronoi import COLOURS
from tests.tables import blobs, given_cases, table

FRAME = Frame(0, 1, 0, 1, 600, 500)
NUMBER = ContinuousVariable("number")


def random_mosaic(seed, rows=300, proportional=False):
    """Two axes, each categorical or numeric, with missing values and tied scores."""
    rng = np.random.default_rng(seed)
    kinds = [(3, 4), (5, 0), (0, 2), (0, 0)][seed % 4]
    points = np.column_stack([rng.integers(0, k, rows) if k else rng.random(rows) for k in kinds])
    points = np.where(rng.random(points.shape) < 0.05, np.nan, points)
    cases = given_cases(rng.random(rows).round(2), rng.integers(0, 2, rows), points)
    return Mosaic(
        cases, *cases.scores.data.domain.attributes[:2], proportional=proportional
    ), points


def painted(boxes):
    image = np.zeros((FRAME.height, FRAME.width), int)
    for x0, y0, x1, y1 in boxes:
        image[y0:y1, x0:x1] += 1
    return image


@pytest.mark.parametrize("seed", range(16))
def test_every_case_lies_on_its_side_of_its_cell(seed):
    mosaic, _ = random_mosaic(seed, proportional=seed >= 8)
    picture, cells = MosaicPicture(mosaic, FRAME), np.flatnonzero(mosaic.sizes)
    assert sorted(picture.shown) == list(range(300))
    assert len(set(zip(picture.px, picture.py, strict=True))) == 300
    for threshold in (0, 0.25, 0.5, 0.77, 2):
        cuts = mosaic.cuts(threshold)
        cleared, flagged = map(painted, picture.runs(cells, cuts[cells, :-1].T, cuts[cells, 1:].T))
        assert (cleared + flagged).max() == 1
        whole = picture.boxes(cells, np.outer((0, 0, 1, 1), np.ones(len(cells))))
        np.testing.assert_array_equal(cleared + flagged, painted(whole))
        for case, x, y in zip(picture.shown, picture.px, picture.py, strict=True):
            cell, place = picture.place_at(x, y)
            assert mosaic.cell_cases(cell)[place] == case
            assert (place >= cuts[cell, 1]) == (mosaic.cases.risk[case] >= threshold)
            own = flagged if place >= cuts[cell, 1] else cleared
            assert own[max(0, int(y) - 1) : int(y) + 2, max(0, int(x) - 1) : int(x) + 2].any()


def test_sides_are_in_proportion_and_the_grid_follows_the_margins():
    mosaic, points = random_mosaic(0)
    codes = np.nan_to_num(points, nan=9)
    for bands, column in zip((mosaic.x, mosaic.y), codes.T, strict=True):
        np.testing.assert_allclose(
            np.diff(bands.edges), np.unique(column, return_counts=True)[1] / 300
        )
        assert bands.names[-1] == MISSING
    picture, cuts, cases = MosaicPicture(mosaic, FRAME), mosaic.cuts(0.4), mosaic.cases
    for column, row in np.ndindex(3, 4):
        inside, cell = (codes == (column, row)).all(axis=1), np.array([column * 5 + row])
        runs = picture.runs(cell, cuts[cell, :-1].T, cuts[cell, 1:].T)
        cleared, flagged = (painted(boxes).sum() for boxes in runs)
        assert flagged / (cleared + flagged) == pytest.approx(
            (cases.risk[inside] >= 0.4).mean(), abs=0.02
        )
        outcomes = np.bincount(cases.outcomes(0.4)[inside], minlength=4)
        assert mosaic.bars.errors(0.4)[cell[0]].tolist() == outcomes[[1, 3]].tolist()


@pytest.mark.parametrize("seed", [1, 2])
def test_cases_stand_at_their_true_value(seed):
    mosaic, points = random_mosaic(seed)
    picture = MosaicPicture(mosaic, FRAME)
    bands, axis = (mosaic.x, 0) if mosaic.upwards else (mosaic.y, 1)
    values = points[picture.shown, axis]
    known = np.isfinite(values)
    ticks = np.array([bands.position(value) for value in values[known]])
    expected = FRAME.py(ticks) if axis else FRAME.px(ticks)
    np.testing.assert_allclose((picture.px, picture.py)[axis][known], expected, atol=1e-6)


def test_areas_can_follow_the_counts():
    rng = np.random.default_rng(0)
    x = rng.integers(0, 3, 2000)
    y = np.where(rng.random(2000) < 0.6, x, rng.integers(0, 2, 2000))
    cases = given_cases(rng.random(2000), x % 2, np.c_[x, y])
    mosaic = Mosaic(cases, *cases.scores.data.domain.attributes[:2], proportional=True)
    left, top, right, bottom = MosaicPicture(mosaic, FRAME).corners.T
    areas, counts = (right - left) * (bottom - top), np.histogram2d(x, y, 3)[0].ravel()
    np.testing.assert_allclose(areas / areas.sum(), counts / 2000, atol=0.007)
    assert not areas[counts == 0].any()


@pytest.mark.parametrize("seed", range(6))
def test_a_blocks_height_is_its_weighted_error_rate(seed):
    rng = np.random.default_rng(seed)
    points, risk, weights = rng.integers(0, 3, (900, 2)), rng.random(900).round(2), rng.random(900)
    actual = np.where(rng.random(900) < 0.05, np.nan, rng.random(900) < 0.1 + 0.3 * points[:, 0])
    cases = given_cases(risk, actual, points, weights)
    mosaic = Mosaic(cases, *cases.scores.data.domain.attributes[:2], proportional=bool(seed % 2))
    picture, threshold = MosaicPicture(mosaic, FRAME, True), rng.uniform(0.2, 0.8)
    blocks, wrong = picture.blocks, (risk >= threshold) != actual
    heights = (blocks.bottom - blocks.cut(threshold)[1]) / (blocks.bottom - blocks.top)
    for cell, true in np.ndindex(9, 2):
        inside = (points @ (3, 1) == cell) & (actual == true)
        rate = np.average(wrong[inside], weights=weights[inside])
        assert heights[cell, true] == pytest.approx(rate, abs=0.025)
    px, py = picture.locate(np.arange(0, 900, 7), threshold)
    for case, x, y in zip(picture.shown[::7], px, py, strict=True):
        alike = (points == points[case]).all(axis=1) & (wrong == wrong[case])
        alike &= np.nan_to_num(actual, nan=2) == np.nan_to_num(actual[case], nan=2)
        assert sorted(blocks.cases_at(x, y, threshold)) == np.flatnonzero(alike).tolist()


def test_equal_cases_form_no_streaks():
    actual, folds = np.arange(1000) >= 500, np.arange(1000) % 10
    cases = given_cases(0.4 + folds / 1000, actual, np.zeros((1000, 2)))
    members = Mosaic(cases, *cases.scores.data.domain.attributes[:2]).members
    assert (np.diff(cases.risk[members]) >= 0).all()
    assert np.diff(actual[members]).mean() == pytest.approx(0.5, abs=0.05)


def test_the_headline_names_no_cell_by_luck():
    group = np.repeat([0, 1, 2], [200, 200, 2])
    for missed, expected in (
        ((20, 100), "in “x0 = 1”: 100 of 200 “bad” (50%); 30%"),
        ((50, 55), "no cell"),
    ):
        risk = np.r_[np.arange(200) >= missed[0], np.arange(200) >= missed[1], 0, 0]
        cases = given_cases(np.r_[risk, 0], np.r_[[1] * 402, 0], np.c_[np.r_[group, 0]])
        variable = cases.scores.data.domain[0]
        assert expected in headlines(Mosaic(cases, variable, variable), 0.5)[0]


def test_crowded_cells_become_blocks_until_zoomed():
    mosaic, _ = random_mosaic(0, 40_000)
    assert set(MosaicPicture(mosaic, FRAME).kinds) == {BLOCKS}
    assert set(MosaicPicture(mosaic, Frame(0, 0.2, 0, 0.2, 600, 500)).kind_of) == {MARKS}
    assert DOTS in MosaicPicture(random_mosaic(1, 40_000)[0], FRAME).kinds


def test_a_model_without_a_threshold_has_a_side_for_each_class():
    data = blobs(300, 4)
    data = table(data.X.round(), data.Y, data.domain.class_var.values)
    model = KNNLearner()(data)
    mosaic = Mosaic(
        RankedCases(ScoringInputs(data, [model]).score()[0][0]), *data.domain.attributes[1:]
    )
    for cell, cuts in enumerate(mosaic.cuts(np.inf)):
        decided = model(data)[mosaic.cell_cases(cell)]
        assert decided.tolist() == np.repeat(mosaic.sides, np.diff(cuts)).tolist()


@pytest.mark.parametrize("seed", range(25))
def test_bin_names_tell_the_truth(seed):
    rng = np.random.default_rng(seed)
    values = rng.exponential(size=200).round(rng.integers(0, 5)) * 10.0 ** rng.integers(-6, 9)
    values[rng.random(200) < seed % 3 * 0.45] = 0
    bands = Bands(NUMBER, values, values, Banding("bins", int(rng.integers(2, 12))))
    assert len(bands) >= 2
    assert np.bincount(bands.band_of).all()
    for value, band in zip(values, bands.band_of, strict=True):
        words = bands.names[band].split()
        low = -np.inf if words[0] == "<" else float(words[words[0] == "≥"])
        assert low <= value < (np.inf if words[0] == "≥" else float(words[-1]))


@pytest.mark.parametrize(
    ("seconds", "letters"), [(3e7, 10), (3e5, 16), (3e3, 16), (100, 19), (2, 21)]
)
@pytest.mark.parametrize("hours", [0, 5.5])
def test_bins_of_times_are_round_and_true(seconds, letters, hours):
    variable = TimeVariable("seen", have_date=True, have_time=True)
    variable.timezone = timezone(timedelta(hours=hours))
    values = 1.7e9 + seconds * np.random.default_rng(0).random(500)
    bands = Bands(variable, values, values, Banding("bins"))
    texts = [name.removeprefix("≥ ").split(" to ")[0] for name in bands.names[1:]]
    assert (len(texts), max(map(len, texts))) == (4, letters)
    cuts = [parse_time(text, variable, None) for text in texts]
    np.testing.assert_array_equal(bands.band_of, np.searchsorted(cuts, values, "right"))


def test_orders_and_limits_of_categories():
    variable, values = (
        DiscreteVariable("v", ("a", "unused", "b", "c")),
        np.repeat([0.0, 2, 3], [2, 5, 3]),
    )
    score = np.repeat([0.9, 0.5, 0.1], [2, 5, 3])
    names = {
        order: Bands(variable, values, score, Banding(order=order)).names
        for order in ("own", "risk", "size")
    }
    assert names == {"own": ["a", "b", "c"], "risk": ["c", "b", "a"], "size": ["b", "c", "a"]}
    assert Bands(NUMBER, values, score, Banding(order="risk")).names == ["0", "2", "3"]

    many, values = (
        DiscreteVariable("v", list(map(str, range(300)))),
        np.r_[0:300, [7] * 5000].astype(float),
    )
    bands = Bands(many, values, values, Banding())
    assert (len(bands), bands.names[-1]) == (100, "(201 rarer)")
    assert np.diff(bands.edges).min() > 0.008


def test_importance_and_similarity():
    rng = np.random.default_rng(0)
    a, b, noise = rng.integers(0, 4, (3, 2000))
    columns = np.column_stack([noise, a, b, np.where(rng.random(2000) < 0.8, a, noise), b, 0 * a])
    data = table(columns, a % 2)
    variables = data.domain.attributes
    ranked = by_importance(data, a // 2, variables)
    assert (ranked[:2], ranked[-1]) == ([variables[1], variables[3]], variables[5])
    order = [variables.index(each) for each in by_similarity(data, variables[1:5])]
    for pair in ((1, 3), (2, 4)):
        assert association(np.histogram2d(*columns[:, pair].T, bins=4)[0].astype(int)) > 0.7
        assert abs(order.index(pair[0]) - order.index(pair[1])) == 1


def test_miniatures_follow_the_threshold():
    rng = np.random.default_rng(0)
    points = np.column_stack([rng.random(9000), rng.random(9000), rng.integers(0, 2, 9000)])
    cases = given_cases(points[:, 0], np.full(9000, np.nan), points)
    overview = OverviewImage(cases, cases.scores.data.domain.attributes[:3], 300, COLOURS)
    side = overview.side
    for threshold in (0.3, 0.7):
        pixels = overview.pixels(OperatingPoint(threshold))
        flagged = (pixels >> 16 & 255) > (pixels & 255)
        across, upward, mosaic = (
            flagged[150, 5:89],
            flagged[5:89, 150],
            flagged[50, 200 : 200 + side],
        )
        for line in (across, upward, mosaic):
            assert line.mean() == pytest.approx(1 - threshold, abs=0.05)
        assert across[-1] and upward[0] and not across[0]
        assert not pixels[:100, :100].any()
        x, y = overview.boundary(threshold).reshape(-1, 2).T
        in_scatter = (x < 100) & (y > 110) & (y < 185)
        np.testing.assert_allclose(x[in_scatter], side * (threshold + 0.05) / 1.1, atol=2)
    assert len(overview.places(np.array([0]))[0]) == 6


@pytest.mark.parametrize("seed", range(4))
def test_cases_that_differ_from_pinned_decisions(seed):
    rng = np.random.default_rng(seed)
    points, risk, weights = rng.integers(0, 3, (900, 2)), rng.random(900).round(2), rng.random(900)
    actual = np.where(rng.random(900) < 0.1, np.nan, rng.integers(0, 2, 900))
    cases = given_cases(risk, actual, points, weights)
    picture = MosaicPicture(Mosaic(cases, *cases.scores.data.domain.attributes[:2]), FRAME, True)
    bars = picture.blocks.bars
    for threshold in (-1, *rng.choice(risk, 3), 2):
        pinned = PinnedDecisions("other", rng.integers(-1, 2, 900), (0, 0, 0, 0))
        point = OperatingPoint(threshold, pinned=pinned)
        differs = (pinned.flags >= 0) & (pinned.flags != (risk >= threshold))
        listed = cases.critical(point)
        assert sorted(listed) == np.flatnonzero(differs).tolist()
        assert (np.diff(np.abs(risk[listed] - threshold)) >= 0).all()
        assert sorted(picture.shown[picture.critical(point)]) == sorted(listed)
        (first, second), turns = bars.differing(pinned), bars.turns(threshold)
        counted = first[turns] - first[bars.starts] + second[bars.stops] - second[turns]
        bar = points @ (9, 3) + np.nan_to_num(actual, nan=2).astype(int)
        assert counted.ravel() == pytest.approx(np.bincount(bar, weights * differs, 27))
