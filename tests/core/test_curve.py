import numpy as np
import pytest
from Orange.classification import KNNLearner, LogisticRegressionLearner, TreeLearner
from Orange.evaluation import CrossValidation
from scipy.stats import binomtest
from sklearn.metrics import confusion_matrix, det_curve, precision_score, roc_curve

from orangecontrib.riskvis import error_curve
from orangecontrib.riskvis.core.risk.cases import OperatingPoint, RankedCases
from orangecontrib.riskvis.core.risk.costs import Costs
from orangecontrib.riskvis.core.risk.inputs import ScoringInputs
from orangecontrib.riskvis.core.risk.statistics import (
    consequences,
    rate_intervals,
    sentence,
    statistics_at,
)
from orangecontrib.riskvis.core.risk.threshold_params import ThresholdParams
from tests.tables import given_cases, reference_table


def sample(seed):
    rng = np.random.default_rng(seed)
    rows = rng.integers(2, 80)
    actual = rng.permutation(np.r_[0, 1, rng.integers(0, 2, rows)])
    scores = rng.random(rows + 2).round(rng.integers(0, 4))
    return actual, scores, rng.random(rows + 2) + 0.1 if seed % 2 else None


@pytest.mark.parametrize("seed", range(30))
def test_counts_equal_brute_force_and_scikit_learn(seed):
    actual, scores, weights = sample(seed)
    curve = error_curve(actual, scores, weights)
    weight = np.ones(len(actual)) if weights is None else weights
    assert len(curve) == len(set(scores)) + 1
    for threshold, fp, fn in zip(curve.thresholds, curve.fp, curve.fn, strict=True):
        flagged = scores >= threshold
        assert fp == pytest.approx(weight[flagged & (actual == 0)].sum())
        assert fn == pytest.approx(weight[~flagged & (actual == 1)].sum())
    fpr, tpr, _ = roc_curve(actual, scores, sample_weight=weights, drop_intermediate=False)
    np.testing.assert_allclose(curve.fpr[::-1], fpr, atol=1e-12)
    np.testing.assert_allclose(curve.fnr[::-1], 1 - tpr, atol=1e-12)


@pytest.mark.parametrize("target", [0, 1])
@pytest.mark.parametrize("learner", [TreeLearner(max_depth=3), KNNLearner(4)], ids=["tree", "knn"])
def test_tied_models_equal_scikit_learn(heart, learner, target):
    cases = RankedCases(ScoringInputs(heart, learners=[learner]).score()[0][0], target)
    curve, actual = cases.curve, target == heart.Y
    assert len(curve) < len(heart) / 2
    for threshold in [*curve.thresholds, *curve.levels]:
        tn, fp, fn, tp = confusion_matrix(actual, cases.risk >= threshold).ravel()
        now = statistics_at(cases, threshold, Costs())
        assert (now.tp, now.fp, now.tn, now.fn) == (tp, fp, tn, fn)
        assert np.bincount(cases.outcomes(threshold), minlength=4).tolist() == [tp, fp, tn, fn]
    for fpr, fnr, threshold in zip(*det_curve(actual, cases.risk), strict=True):
        index = curve.index_at(threshold)
        assert (curve.fpr[index], curve.fnr[index]) == pytest.approx((fpr, fnr))


@pytest.mark.parametrize(
    "scores", [[0.0, 1.0], [0.3, np.nextafter(0.3, 1)], [-5.0, 1e300], [0, 5e-324], [2.0, 2.0]]
)
def test_thresholds_part_extreme_scores(scores):
    curve = error_curve([0, 1], scores)
    flagged = [(np.array(scores) >= threshold).sum() for threshold in curve.thresholds]
    assert flagged == ([2, 1, 0] if scores[0] < scores[1] else [2, 0])
    assert np.isfinite(curve.thresholds).all()


def test_thresholds_lie_midway_and_survive_retyping():
    curve = error_curve([0, 1, 1], [0.2, 0.4000001, 0.4000003])
    assert curve.thresholds[1:3] == pytest.approx([0.30000005, 0.4000002])
    for index, threshold in enumerate(curve.thresholds):
        assert curve.index_at(float(curve.text(threshold))) == index


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([0, 1], [0.5]), "scores has 1"),
        (([0, 2], [0.1, 0.5]), "only 0 and 1"),
        ((["a", "b"], [0.1, 0.5]), "actual must hold numbers"),
        (([0, 1], [0.1, np.nan]), "scores has a missing"),
        (([0, 1], [[0.1, 0.9]] * 2), "one dimension"),
        (([0, 1], [0.1, 0.2], [1, -1]), "negative"),
        (([], []), "no cases"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        error_curve(*arguments)


@pytest.mark.parametrize("seed", range(20))
def test_rules_equal_brute_force(seed):
    actual, scores, weights = sample(seed)
    cases = given_cases(scores, actual, weights=weights)
    weight = np.ones(len(actual)) if weights is None else weights

    def rates(threshold):
        flagged = scores >= threshold
        fpr = np.average(flagged[actual == 0], weights=weight[actual == 0])
        fnr = np.average(~flagged[actual == 1], weights=weight[actual == 1])
        return fpr, fnr, weight[flagged].sum()

    def chosen(**values):
        return rates(ThresholdParams(**values).resolved(cases).threshold)

    every = [rates(threshold) for threshold in [*scores, 2]]
    fpr, fnr, _ = chosen(rule="equal_error")
    assert abs(fpr - fnr) == pytest.approx(min(abs(a - b) for a, b, _ in every))
    fpr, fnr, _ = chosen(rule="cheapest", costs=Costs(2, 7, 0.2))
    assert 1.6 * fpr + 1.4 * fnr == pytest.approx(min(1.6 * a + 1.4 * b for a, b, _ in every))
    fpr, fnr, _ = chosen(rule="miss_at_most", miss_limit=0.25)
    assert fnr <= 0.25
    assert fpr == pytest.approx(min(a for a, b, _ in every if b <= 0.25))
    assert chosen(rule="flag_at_most", flag_limit=5)[2] == max(n for *_, n in every if n <= 5)


@pytest.mark.parametrize("seed", range(10))
def test_critical_cases_and_the_least_move(seed):
    actual, scores, _ = sample(seed)
    cases, (start, end) = given_cases(scores, actual), np.random.default_rng(seed).random(2)
    changed = np.flatnonzero((scores >= start) != (scores >= end))
    assert sorted(cases.critical(OperatingPoint(end, start))) == changed.tolist()
    for case, score in enumerate(scores):
        moved = cases.threshold_to_flip(case, start)
        between = (scores >= score) & (scores < start) | (scores <= score) & (scores >= start)
        np.testing.assert_array_equal((scores >= moved) != (scores >= start), between)


def test_intervals_and_precision():
    actual, scores, _ = sample(2)
    cases = given_cases(scores, actual)
    now = statistics_at(cases, 0.4, Costs())
    fpr_interval, fnr_interval = rate_intervals(cases, now)
    for interval, errors, size in (
        (fnr_interval, now.fn, now.fn + now.tp),
        (fpr_interval, now.fp, now.fp + now.tn),
    ):
        assert interval == pytest.approx(
            binomtest(int(errors), int(size)).proportion_ci(method="wilson")
        )
    assert now.precision == pytest.approx(precision_score(actual, scores >= 0.4))
    scaled = given_cases(scores, actual, weights=np.full(len(actual), 1000.0))
    intervals = rate_intervals(scaled, statistics_at(scaled, 0.4, Costs()))
    assert intervals[1] == pytest.approx(fnr_interval)


def test_prevalence_follows_bayes():
    cases = given_cases([0.9] * 9 + [0.1] + [0.9] + [0.1] * 9, [1] * 10 + [0] * 10)
    now = statistics_at(cases, 0.5, Costs(1, 10, 0.01))
    assert now.precision == pytest.approx(0.009 / (0.009 + 0.099))
    assert now.cost == pytest.approx(20 * (0.01 * 0.1 * 10 + 0.99 * 0.1))
    assert (now.fp, now.fn) == (1, 1)


def test_words():
    cases = given_cases([0.1, 0.3, 0.6, 0.4, 0.7, 0.9], [0, 0, 0, 1, 1, 1])
    assert sentence(cases, 0.2) == "Of 3 bad cases, 0 are missed; of 3 good ones, 2 are flagged."
    assert sentence(cases, 0.5) == "Of 3 bad cases, 1 is missed; of 3 good ones, 1 is flagged."
    text = consequences(cases, OperatingPoint(0.2, 0.5, Costs(1, 5)))
    assert "1 other case would be flagged too" in text
    assert "Total cost: 6 → 2" in text


def test_german_credit_costs():
    data = reference_table("german-credit.csv", "class")
    scores = ScoringInputs(data, learners=[LogisticRegressionLearner()]).score()[0][0]
    cases, costs = RankedCases(scores, data.domain.class_var.values.index("bad")), Costs(1, 5)
    thresholds = 0.5, 1 / 6, cases.curve.thresholds[costs.cheapest(cases.curve)]
    totals = [statistics_at(cases, threshold, costs).cost for threshold in thresholds]
    stock = CrossValidation(k=10)(data, [LogisticRegressionLearner()])
    risk, bad = stock.probabilities[0, :, cases.target], stock.actual == cases.target
    brute = [5 * (bad & (risk < t)).sum() + (~bad & (risk >= t)).sum() for t in (0.5, 1 / 6, *risk)]
    assert totals == [brute[0], brute[1], min(brute)]
    # The solver stops before it converges, so these depend on the machine and on scikit-learn.
    assert totals == pytest.approx([897, 545, 519], rel=0.03)


def test_weighted_rates_agree_with_scikit_learn():
    actual, scores, _ = sample(3)
    weights = np.random.default_rng(3).uniform(0.1, 5, len(actual))
    now = statistics_at(given_cases(scores, actual, weights=weights), 0.4, Costs())
    shares = confusion_matrix(actual, scores >= 0.4, sample_weight=weights, normalize="true")
    assert (now.fpr, now.fnr) == pytest.approx((shares[0, 1], shares[1, 0]))
