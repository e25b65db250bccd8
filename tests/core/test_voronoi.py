import numpy as np
import pytest
from matplotlib.path import Path
from Orange.classification import KNNLearner
from scipy.spatial.distance import cdist

from orangecontrib.riskvis.core.frame import Frame
from orangecontrib.riskvis.core.risk.casemap import CaseMap
from orangecontrib.riskvis.core.risk.cases import OperatingPoint, RankedCases
from orangecontrib.riskvis.core.risk.cells import Cells
from orangecontrib.riskvis.core.risk.inputs import ScoringInputs
from orangecontrib.riskvis.core.risk.pairs import PairScorer, default_scatter_pair
from orangecontrib.riskvis.core.risk.picture import PictureColours
from orangecontrib.riskvis.core.risk.raster import nearest_sites, pixel_ranks
from orangecontrib.riskvis.core.risk.sites import Sites
from orangecontrib.riskvis.core.risk.voronoi_picture import RasterPicture, VoronoiStyle, prepare
from tests.tables import blobs, given_cases

WHOLE = Frame(-0.1, 1.1, -0.1, 1.1, 61, 47)
ZOOMED = Frame(0.4, 0.47, 0.2, 0.31, 61, 47)
COLOURS = PictureColours(
    (255, 255, 255), (90, 90, 90), (255, 200, 0), ((0, 0, 255), (255, 0, 0), (9, 9, 9))
)


def _layouts():
    rng = np.random.default_rng(0)
    line = rng.random(30)
    return {
        "random": rng.random((300, 2)),
        "unequal ranges": rng.random((80, 2)) * (1e6, 1e-6),
        "one": np.array([[3.0, 4.0]]),
        "two": np.array([[0.0, 0.0], [1.0, 2.0]]),
        "collinear": np.c_[line, 2 * line],
        "constant": np.c_[line, 0 * line],
        "grid": rng.integers(0, (4, 15), (400, 2)).astype(float),
        "timestamps": rng.random((50, 2)) * (60, 1) + (1.7e9, 0),
        "nearly coinciding": np.r_[rng.random((20, 2)), 0.5 + 1e-15 * rng.random((5, 2))],
    }


LAYOUTS = _layouts()


def unit_scaled(points):
    spans = np.ptp(points, axis=0)
    return np.where(spans > 0, (points - points.min(axis=0)) / np.where(spans, spans, 1), 0.5)


def mapped(risk, points):
    cases = given_cases(risk, np.arange(len(risk)) % 2, points)
    return CaseMap(cases, *cases.scores.data.domain.attributes[:2])


@pytest.mark.parametrize("frame", [WHOLE, ZOOMED], ids=["whole", "zoomed"])
@pytest.mark.parametrize("name", LAYOUTS)
def test_cells_equal_brute_force_nearest_neighbour(name, frame):
    sites, places = Sites(*LAYOUTS[name].T), frame.pixel_centres().reshape(-1, 2)
    nearest = cdist(places, unit_scaled(LAYOUTS[name])).min(axis=1)

    cells, covered = Cells(sites, frame), np.zeros(len(places), bool)
    pixels = frame.to_pixels(places) + np.array([1e-7, 3e-7])
    for site, corners in zip(cells.sites, cells.polygons(), strict=True):
        inside = Path(corners).contains_points(pixels)
        covered |= inside
        distances = np.hypot(*(places[inside] - sites.points[site]).T)
        np.testing.assert_allclose(distances, nearest[inside], atol=1e-6)
    assert covered.all()

    owner, certainty = (image.ravel() for image in nearest_sites(sites, frame))
    known = nearest < sites.reach
    distances = np.hypot(*(places - sites.points[owner]).T)
    np.testing.assert_allclose(distances[known], nearest[known], atol=1e-9)
    np.testing.assert_array_equal(certainty > 0, known)


def test_boundary_is_as_near_to_either_decision():
    rng = np.random.default_rng(1)
    sites, decisions = Sites(*rng.random((2, 100))), rng.integers(0, 2, 100)
    cells = Cells(sites, WHOLE)
    px, py = cells.boundary(decisions[cells.sites]).mean(axis=1).T
    middles = np.c_[WHOLE.x_at(px), WHOLE.y_at(py)]
    to_each = [cdist(middles, sites.points[decisions == side]).min(axis=1) for side in (0, 1)]
    assert len(middles) > 80
    np.testing.assert_allclose(*to_each, atol=1e-9)


@pytest.mark.parametrize("name", LAYOUTS)
def test_spread_cases_stay_in_their_cell(name):
    sites = Sites(*LAYOUTS[name].repeat(3, axis=0).T)
    moved = sites.points[sites.site_of] + sites.spread_offsets
    own = np.hypot(*sites.spread_offsets.T)
    np.testing.assert_allclose(cdist(moved, sites.points).min(axis=1), own, atol=1e-12)
    if name != "nearly coinciding":
        assert len(np.unique(moved, axis=0)) == len(moved)


@pytest.mark.parametrize("target", [None, 0, 2])
def test_faithfulness_equals_brute_force(target):
    data = blobs(200, 3)
    cases = RankedCases(ScoringInputs(data, [KNNLearner(7)(data)]).score()[0][0], target)
    pair = data.domain.attributes[:2]
    distances = cdist(*[unit_scaled(data.X[:, :2])] * 2) + 9 * np.eye(200)
    for threshold in (np.inf,) if target is None else (0, 0.2, 3 / 7, 0.9, 2):
        decisions = cases.decisions(threshold)
        share = (decisions == decisions[distances.argmin(axis=1)]).mean()
        chance = (decisions == decisions[:, None]).mean()
        assert CaseMap(cases, *pair).faithfulness(threshold) == pytest.approx((share, chance))
        assert PairScorer(cases, threshold, 1000).faithfulness(*pair) == pytest.approx(share)


def test_sorted_coinciding_cases_do_not_look_faithful():
    casemap = mapped(np.linspace(0, 1, 1000), np.zeros((1000, 2)))
    assert casemap.faithfulness(0.5)[0] == pytest.approx(0.5, abs=0.05)


def test_opening_pair_finds_the_attributes_that_decide():
    points = np.random.default_rng(0).random((3000, 12))
    cases = given_cases((points[:, 3] + points[:, 9]) / 2, np.arange(3000) % 2, points)
    pair = default_scatter_pair(cases, 0.5, cases.scores.data.domain.attributes[:12])
    assert {variable.name for variable in pair} == {"x3", "x9"}


def test_mixed_cells_show_both_decisions():
    points = np.array([[0, 0]] * 50 + [[1, 1]] * 2, dtype=float)
    casemap = mapped([0.9] + [0.1] * 49 + [0.8, 0.7], points)
    majority, _, minority = prepare(casemap, WHOLE, VoronoiStyle(), COLOURS).fills(0.5)
    assert (majority.tolist(), minority.tolist()) == ([0, 1], [1, -1])
    striped = casemap.risk[pixel_ranks(casemap, np.zeros((16, 16), int))] >= 0.5
    assert 0 < striped.mean() < 0.2


def test_raster_after_any_drag_equals_a_fresh_one():
    rng = np.random.default_rng(0)
    casemap, frame = mapped(rng.random(4000), rng.random((4000, 2))), Frame(0, 1, 0, 1, 150, 110)

    def pixels(picture, point):
        return picture.pixels(point.threshold, point.critical_run(picture.risk))

    dragged = prepare(casemap, frame, VoronoiStyle(), COLOURS)
    assert isinstance(dragged, RasterPicture)
    reference = 0.5
    for step in range(25):
        reference = rng.random() if step % 6 == 0 else reference
        point = OperatingPoint(rng.random(), reference)
        fresh = prepare(casemap, frame, VoronoiStyle(), COLOURS)
        np.testing.assert_array_equal(pixels(dragged, point), pixels(fresh, point))


def test_raster_colours_and_boundary_follow_the_decisions():
    points = np.random.default_rng(0).random((20_000, 2))
    casemap, frame = mapped(points[:, 0], points), Frame(0, 1, 0, 1, 600, 400)
    picture = prepare(casemap, frame, VoronoiStyle(), COLOURS)
    assert len(picture.shown) == 20_000
    bare = picture.dots(slice(None), COLOURS)[0] == 0
    nearest_risk = casemap.site_risk[picture.owner]
    for threshold in (0.3, 0.8):
        pixels = picture.pixels(threshold, slice(0, 0))
        redder = (pixels >> 16 & 255) > (pixels & 255)
        np.testing.assert_array_equal(redder[bare], (nearest_risk >= threshold)[bare])
        line = picture.boundary(threshold)
        assert np.abs(line[..., 0] - 600 * threshold).max() < 5
        assert np.ptp(line[..., 1]) > 380
