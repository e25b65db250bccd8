"""A scatter's scales, and the axes that come from the model."""

import numpy as np
import pytest
from Orange.base import Model
from scipy.special import expit
from scipy.stats import rankdata
from sklearn.decomposition import PCA

from orangecontrib.riskvis.core.risk.axis_scales import fitted_scale
from orangecontrib.riskvis.core.risk.casemap import CaseMap
from orangecontrib.riskvis.core.risk.cases import FN, FP, RankedCases
from orangecontrib.riskvis.core.risk.coordinates import MAIN_DIRECTION, RISK, SECOND_DIRECTION
from orangecontrib.riskvis.core.risk.inputs import ScoringInputs
from orangecontrib.riskvis.core.risk.opening import opening_map
from orangecontrib.riskvis.core.risk.salient import SalientCases
from orangecontrib.riskvis.core.risk.voronoi_picture import VoronoiStyle, prepare
from orangecontrib.riskvis.core.ticks import number_ticks
from tests.core.test_voronoi import COLOURS, WHOLE
from tests.tables import given_cases, table


def cases_of(risk, points):
    """The risk is no column, or a blend would simply take it."""
    data = table(points, (risk > 0.5).astype(int))
    model = Model(data.domain)
    model.predict = lambda _x: np.column_stack([1 - risk, risk])
    return RankedCases(ScoringInputs(data, [model]).score()[0][0], 1)


@pytest.mark.parametrize("scaling", ["bulk", "whole", "log", "rank"])
@pytest.mark.parametrize("seed", range(8))
def test_a_scale_keeps_the_order_and_its_ticks_name_their_places(scaling, seed):
    rng = np.random.default_rng(seed)
    values = np.sort(rng.standard_cauchy(400) * 10.0 ** rng.integers(-2, 4))
    values = np.abs(values).round(3) if seed % 2 else values
    values.sort()
    scale = fitted_scale(scaling, values, np.zeros(400, int))
    places = scale.place(values)
    assert np.isfinite(places).all()
    assert (np.sign(np.diff(places)) == np.sign(np.diff(values))).all()
    ticks = scale.ticker(number_ticks)(places[0], places[-1], 8)
    assert len(ticks) >= 2
    for place, text in ticks:
        named = np.array(float(text.replace(",", "").replace("−", "-")))
        assert scale.place(named) == pytest.approx(place, abs=1e-6 * np.ptp(places))


def test_ranks_are_scipys():
    values = np.random.default_rng(0).poisson(3, 200) * 1.0
    places = fitted_scale("rank", values, np.zeros(200, int)).place(values)
    np.testing.assert_allclose(places, (rankdata(values) - 0.5) / 200)


def test_the_bulk_fills_the_axis_and_a_rare_class_stays_on_it():
    rng = np.random.default_rng(0)
    values = np.r_[rng.normal(size=5000), rng.normal(8, 1, 25), 500, 900]
    scale = fitted_scale("bulk", values, np.r_[np.zeros(5000, int), np.ones(25, int), 0, 0])
    assert np.ptp(scale.place(values)) < 16
    assert scale.beyond(values)[-2:].all()
    assert scale.beyond(values)[5000:5025].mean() <= 0.2


def test_the_main_direction_is_a_linear_models_own_and_the_second_the_principal_rest():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(2000, 5)) @ rng.normal(size=(5, 5)) * (1, 1000, 0.01, 1, 1)
    standard = (points - points.mean(axis=0)) / points.std(axis=0)
    logits = standard @ (0.5, -2, 1, 0, 0)
    cases = cases_of(expit(logits), points)
    main, second = (blend.values(cases.scores.data) for blend in cases.directions)
    assert np.corrcoef(main, logits)[0, 1] > 0.9999
    assert cases.directions[0].label(2) == "− x1  + x2  …"
    rest = standard - np.outer(logits, logits @ standard / (logits @ logits))
    assert abs(np.corrcoef(second, PCA(1).fit_transform(rest)[:, 0])[0, 1]) > 0.999


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (lambda x: x[:, 3] - x[:, 7], {"x3", "x7"}),
        (lambda x: x.sum(axis=1), {MAIN_DIRECTION.name, SECOND_DIRECTION.name}),
        (lambda x: np.cbrt(x[:, :6].prod(axis=1)), {RISK.name}),
    ],
    ids=["pair", "blend", "risk"],
)
def test_a_scatter_opens_on_the_first_axes_that_show_the_decisions(rule, expected):
    points = np.random.default_rng(0).normal(size=(1500, 12))
    cases = cases_of(expit(rule(points)), points)
    casemap = opening_map(cases, 0.5, cases.scores.data.domain.attributes, "bulk")
    assert expected <= {variable.name for variable in casemap.variables}
    assert casemap.faithfulness(0.5)[0] > 0.9
    assert casemap.reason


def test_constant_attributes_still_give_a_risk_axis():
    cases = cases_of(np.linspace(0, 1, 50), np.ones((50, 2)))
    domain = cases.scores.data.domain
    assert opening_map(cases, 0.5, domain.attributes, "bulk").variables[1] is RISK


def test_the_salient_cases_are_the_errors_and_the_rare_class_at_any_threshold():
    rng = np.random.default_rng(0)
    actual = (rng.random(600) < 0.05).astype(int)
    cases = given_cases(rng.random(600), actual, rng.random((600, 2)))
    casemap = CaseMap(cases, *cases.scores.data.domain.attributes)
    picture = prepare(casemap, WHOLE, VoronoiStyle(), COLOURS)
    for threshold in (0, 0.3, 0.8, 2):
        rare, alarms, misses = (set(picture.shown[p]) for p in SalientCases(picture).at(threshold))
        outcomes = cases.outcomes(threshold)
        assert (alarms, misses) == tuple(set(np.flatnonzero(outcomes == k)) for k in (FP, FN))
        assert rare == set(np.flatnonzero(actual)) - misses
