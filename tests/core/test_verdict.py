"""The paired comparison, against SciPy's exact test and in simulated test sets."""

import numpy as np
import pytest
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table
from scipy.stats import binomtest

from orangecontrib.riskvis.core.editing.cases import TEST, TrainTestCases
from orangecontrib.riskvis.core.editing.figures import Comparison
from orangecontrib.riskvis.core.editing.objective import Objective
from orangecontrib.riskvis.core.editing.paired import beyond_chance, mean_difference
from orangecontrib.riskvis.core.editing.verdict import compare

DOMAIN = Domain([ContinuousVariable("x")], DiscreteVariable("state", ("well", "ill")))


def cases_of(actual, weights=None):
    """One training case, and then the test cases."""
    test = Table.from_numpy(DOMAIN, np.zeros((len(actual), 1)), np.array(actual, float), W=weights)
    return TrainTestCases(DOMAIN, test[:1], test)


def judge(actual, now, before, aim=None, weights=None):
    decisions = (np.r_[0, each].astype(np.intp) for each in (now, before))
    return compare(cases_of(actual, weights), *decisions, aim or Objective(), "tree")


@pytest.mark.parametrize("total", [25, 400])
def test_the_interval_excludes_zero_exactly_if_mcnemars_test_says_so(total):
    for gained, lost in np.ndindex(14, 12):
        differences = np.repeat([1.0, -1, 0], [gained, lost, total - gained - lost])
        value, low, high = mean_difference(differences, np.ones(total))
        clear = gained + lost > 0 and binomtest(gained, gained + lost).pvalue < 0.05
        assert value == pytest.approx((gained - lost) / total)
        assert -1 <= low < value < high <= 1
        assert (low > 0 or high < 0) == clear == beyond_chance(gained, lost, gained + lost)


@pytest.mark.parametrize("size", [30, 200, 2000])
@pytest.mark.parametrize("kind", ["accuracy", "weighted", "costs", "no_miss"])
def test_equally_good_trees_are_told_apart_in_at_most_5_percent(kind, size):
    """Both trees put one threshold on x, on either side of the best place and at equal loss."""
    rng, claims, runs = np.random.default_rng(size), 0, 400
    # The risk is x itself, so loss grows with the square of the distance from the best place.
    best, reach = (1 / 6, 0.15) if kind == "costs" else (0.5, 0.2)
    aim = Objective(kind.replace("weighted", "accuracy"), 1, 5.0, 1.0)
    for _ in range(runs):
        x, other = rng.random((2, size))
        now, before = x > best - reach, x > best + reach
        if kind == "no_miss":
            now, before = other < 0.7, other > 0.3
        weights = rng.lognormal(size=size) if kind == "weighted" else None
        verdict = judge(rng.random(size) < x, now, before, aim, weights)
        claims += verdict.outcome != "no clear difference"
    assert claims / runs <= 0.06


def test_the_interval_covers_a_true_gain_and_finds_it():
    rng, covered, found = np.random.default_rng(0), 0, 0
    for _ in range(400):
        gain = mean_difference(rng.choice([1.0, -1, 0], 300, p=[0.15, 0.06, 0.79]), np.ones(300))
        covered, found = covered + (gain.low < 0.09 < gain.high), found + (gain.low > 0)
    assert covered >= 0.94 * 400
    assert found >= 0.85 * 400


def test_the_sentence_for_each_aim():
    actual = np.repeat([1, 0], [40, 60])
    now, before = np.arange(100) < 70, np.arange(100) < 25
    assert judge(actual, now, before).sentence.startswith(
        "Worse: on 100 test cases, your tree gets 70.0% right, against 85.0% for the incoming one "
        "(−15.0 points, 95% interval −2"
    )
    costs = judge(actual, now, before, Objective("costs", 1, 10, 1)).sentence
    assert costs.startswith("Better: on 100 test cases, your tree costs 0.3 a case, against 1.5")
    misses = judge(actual, now, before, Objective("no_miss", 1)).sentence
    assert misses.startswith("Better: on 40 ill test cases, your tree misses 0, against 15")
    assert misses.endswith("with 30 false alarms against 0.")
    assert judge(actual, now, now).outcome == "no clear difference"
    assert "refuses 70" in judge(actual, 2 * now, before).sentence
    assert judge([np.nan] * 3, [0] * 3, [1] * 3) is None


def test_the_figures_have_wilsons_intervals():
    actual = np.repeat([1, 0], [40, 60])
    cases, decided = cases_of(actual), np.r_[0, np.repeat([0, 1, 0], [7, 45, 48])]
    found = Comparison(cases, TEST, decided, decided, cases.confusion(decided, TEST)).figures(1)
    counts = {"Accuracy": (81, 100), "Miss rate": (7, 40), "False alarm rate": (12, 60)}
    for name, (part, whole) in (counts | {"Precision": (33, 45)}).items():
        ends = binomtest(part, whole).proportion_ci(method="wilson")
        assert found[name][0] == pytest.approx((part / whole, *ends))
