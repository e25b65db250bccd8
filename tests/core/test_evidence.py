"""The statistics that defend a threshold, against SciPy, scikit-learn, R and Fairlearn."""

import csv
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, StringVariable, Table
from scipy import stats
from sklearn.calibration import calibration_curve
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score, roc_curve

from orangecontrib.riskvis import net_benefit
from orangecontrib.riskvis.core.grouping import Grouping
from orangecontrib.riskvis.core.intervals import Estimate
from orangecontrib.riskvis.core.progress import unwatched
from orangecontrib.riskvis.core.risk.bootstrap import bootstrap
from orangecontrib.riskvis.core.risk.calibration import miscalibration, risk_bins
from orangecontrib.riskvis.core.risk.cases import RankedCases
from orangecontrib.riskvis.core.risk.comparison import auc_difference, holm
from orangecontrib.riskvis.core.risk.evidence import EvidenceInputs
from orangecontrib.riskvis.core.risk.group_rates import FALSE_ALARMS, MISSED, GroupRates
from orangecontrib.riskvis.core.risk.measures import Measures
from orangecontrib.riskvis.core.risk.measures_table import measures_table
from orangecontrib.riskvis.core.risk.score_column import find_units, score_column
from orangecontrib.riskvis.core.risk.statistics import counts
from orangecontrib.riskvis.core.risk.threshold_params import ThresholdParams
from orangecontrib.riskvis.core.risk.threshold_rules import allowed_miss_rate, cases_needed
from tests.tables import reference_file, reference_table, table

PROMISE = ThresholdParams(rule="miss_at_most", miss_limit=0.1, confidence=0.95)


def ranked(data, name="x0", rising=True, target=1):
    return RankedCases(score_column(data, find_units(data.domain, name, rising)), target)


def scored(scores, y, weights=None):
    return ranked(table(np.reshape(scores, (-1, 1)), y, weights=weights))


def binormal(rng, positives, negatives, shift=1.0):
    y = np.r_[np.ones(positives, int), np.zeros(negatives, int)]
    return rng.normal(shift * y), y


def grouped(scores, y, groups, weights=None):
    names = [f"g{index}" for index in range(groups.max() + 1)]
    variables = [ContinuousVariable("x0"), DiscreteVariable("group", names)]
    data = table(np.column_stack([scores, groups]), y, weights=weights, variables=variables)
    return GroupRates(ranked(data), Grouping(data, "group"))


# The promise.


@pytest.mark.parametrize(("limit", "confidence"), [(0.1, 0.95), (0.02, 0.9), (0.3, 0.99)])
def test_the_allowed_misses_are_those_of_the_exact_bound(limit, confidence):
    for count in (*range(1, 200), 500, 10_000):
        misses = round(allowed_miss_rate(count, limit, confidence) * count)
        assert (misses >= 0) == (count >= cases_needed(limit, confidence))
        assert misses < 0 or stats.beta.ppf(confidence, misses + 1, count - misses) <= limit
        assert stats.beta.ppf(confidence, misses + 2, max(count - misses - 1, 1e-9)) > limit
    assert cases_needed(0.1, 0.95) == 29


@pytest.mark.parametrize("positives", [30, 100, 500])
def test_the_promise_is_broken_in_at_most_one_sample_of_twenty(positives):
    rng, runs, broken = np.random.default_rng(positives), 300, np.zeros(2)
    for _ in range(runs):
        cases = scored(*binormal(rng, positives, 2 * positives))
        thresholds = [p.threshold_for(cases) for p in (PROMISE, replace(PROMISE, confidence=None))]
        broken += stats.norm.cdf(thresholds, loc=1) > 0.1
        allowed = max(k for k in range(60) if stats.binom.cdf(k, positives, 0.1) <= 0.05)
        assert counts(cases, thresholds[0])[3] == allowed
    assert broken[0] <= stats.binom.ppf(0.99, runs, 0.05)
    assert broken[1] > 0.35 * runs


def test_weights_add_no_confidence():
    scores, y = binormal(np.random.default_rng(0), 60, 100)
    plain, heavy = (PROMISE.threshold_for(scored(scores, y, w)) for w in (None, np.full(160, 50.0)))
    assert plain == heavy
    uneven = scored(scores, y, np.where(np.arange(160) < 5, 100.0, 1))
    assert PROMISE.allowed_misses(uneven) < 0


@pytest.mark.parametrize("seed", range(10))
def test_youden_and_auc_equal_scikit_learn(seed):
    rng = np.random.default_rng(seed)
    scores, y = binormal(rng, 40, 70)
    scores, weights = scores.round(seed % 3), rng.uniform(0.2, 3, 110) if seed % 2 else None
    cases, (fpr, tpr, _) = scored(scores, y, weights), roc_curve(y, scores, sample_weight=weights)
    tp, fp, tn, fn = counts(cases, ThresholdParams(rule="youden").threshold_for(cases))
    assert tp / (tp + fn) - fp / (fp + tn) == pytest.approx((tpr - fpr).max())
    assert cases.auc.value == pytest.approx(roc_auc_score(y, scores, sample_weight=weights))


# AUC.


def delong_by_pairs(y, *scores):
    wins = np.array([np.sign(np.subtract.outer(s[y == 1], s[y == 0])) / 2 + 0.5 for s in scores])
    by_class = (wins.mean(axis=axis) for axis in (2, 1))
    return wins.mean(axis=(1, 2)), sum(np.cov(each) / each.shape[1] for each in by_class)


@pytest.mark.parametrize("seed", range(5))
def test_delong_equals_a_count_of_all_pairs(seed):
    rng = np.random.default_rng(seed)
    first, y = binormal(rng, 30, 50)
    first, second = first.round(1), (first + rng.normal(size=80)).round(seed % 2)
    aucs, covariance = delong_by_pairs(y, first, second)
    interval = stats.norm.interval(0.95, aucs[0], covariance[0, 0] ** 0.5)
    assert scored(first, y).auc == pytest.approx((aucs[0], *interval))
    error = (np.array([1, -1]) @ covariance @ [1, -1]) ** 0.5
    found = auc_difference(scored(first, y), scored(second, y))
    assert found.p == pytest.approx(2 * stats.norm.sf(abs(aucs[0] - aucs[1]) / error))

    known = rng.random(80) < 0.8
    partly = auc_difference(scored(first, y), scored(np.where(known, second, np.nan), y))
    alone = auc_difference(scored(first[known], y[known]), scored(second[known], y[known]))
    assert (*partly.estimate, partly.p) == pytest.approx((*alone.estimate, alone.p))


def test_delong_and_youden_equal_proc(heart, tmp_path):
    ask = ["Rscript", "-e", "library(pROC)"]
    if not shutil.which("Rscript") or subprocess.run(ask, capture_output=True).returncode:
        pytest.skip("needs R with pROC")
    columns = [heart.get_column(name) for name in ("ST by exercise", "max HR")]
    np.savetxt(tmp_path / "heart.txt", np.column_stack([heart.Y, *columns]))
    script = (
        'library(pROC); d <- read.table("heart.txt"); a <- roc(d$V1, d$V2, direction="<");'
        'b <- roc(d$V1, -d$V3, direction="<"); options(digits=12);'
        'cat(ci.auc(a), ci.auc(b), roc.test(a, b)$p.value, coords(a, "best")$threshold)'
    )
    printed = subprocess.check_output(["Rscript", "-e", script], cwd=tmp_path, text=True)
    first, second = ranked(heart, "ST by exercise"), ranked(heart, "max HR", rising=False)
    ours = [each for auc in (first.auc, second.auc) for each in (auc.low, auc.value, auc.high)]
    ours += [auc_difference(first, second).p, ThresholdParams(rule="youden").threshold_for(first)]
    assert ours == pytest.approx([float(each) for each in printed.split()])


def test_the_published_figures_of_the_biopsy_marker():
    cases = ranked(reference_table("biopsy-simulated.csv", "cancer"), "marker")
    threshold = ThresholdParams(rule="youden").threshold_for(cases)
    measures = Measures.of(counts(cases, threshold), cases.effective_sizes, cases.auc, None)
    assert (threshold, *cases.auc) == pytest.approx((1.2276, 0.7087, 0.6495, 0.7680), abs=5e-5)
    published = [0.6381, 0.7705, 0.3116, 0.9290]
    assert [each.value for each in measures[:4]] == pytest.approx(published, abs=5e-5)


def test_holm():
    assert holm([0.04, np.nan, 0.01, 0.03]) == pytest.approx(
        [0.06, np.nan, 0.03, 0.06], nan_ok=True
    )


# Measures.


def test_the_intervals_are_wilsons():
    tp, fp, tn, fn = outcomes = 30, 25, 100, 12
    measures = Measures.of(outcomes, (125, 42), Estimate(), None)
    for found, (right, wrong) in zip(
        measures, ((tp, fn), (tn, fp), (tp, fp), (tn, fn)), strict=False
    ):
        interval = stats.binomtest(right, right + wrong).proportion_ci(method="wilson")
        assert found == pytest.approx((right / (right + wrong), *interval))


@pytest.mark.parametrize(("sensitivity", "specificity"), [(0.8, 0.7), (0.98, 0.97)])
def test_predictive_values_at_a_real_prevalence_cover_the_truth(sensitivity, specificity):
    caught, alarms = 0.02 * sensitivity, 0.98 * (1 - specificity)
    truth = caught / (caught + alarms), (0.98 - alarms) / (1 - caught - alarms)
    rng, covered = np.random.default_rng(0), np.zeros(2)
    for tp, tn in rng.binomial(80, (sensitivity, specificity), (1000, 2)).tolist():
        found = Measures.of((tp, 80 - tn, tn, 80 - tp), (80, 80), Estimate(), (1.96, 0.04))
        assert found.ppv.value == pytest.approx(0.02 * tp / (0.02 * tp + 0.98 * (80 - tn)))
        covered += [e.low <= t <= e.high for e, t in zip(found[2:4], truth, strict=True)]
    assert (covered >= 925).all()


# Resampling.


@pytest.mark.parametrize("rule", ["youden", "equal_error", "miss_at_most"])
def test_the_bootstrap_equals_a_plain_one(rule):
    rng, params = np.random.default_rng(1), replace(PROMISE, rule=rule)
    scores, y = binormal(rng, 80, 160)
    spread, plain = bootstrap(params, scored(scores, y)), []
    for _ in range(300):
        drawn = np.concatenate([rng.choice(np.flatnonzero(y == c), (y == c).sum()) for c in (0, 1)])
        threshold = params.threshold_for(scored(scores[drawn], y[drawn]))
        out = np.setdiff1d(np.arange(240), drawn)
        flagged = scores[out] >= threshold
        plain.append((threshold, 1 - flagged[y[out] == 1].mean(), flagged[y[out] == 0].mean()))
    thresholds, misses, alarms = np.transpose(plain)
    assert ((thresholds >= spread.low - 0.03) & (thresholds <= spread.high + 0.03)).mean() >= 0.9
    assert spread.high - spread.low < 1.3 * np.ptp(np.quantile(thresholds, [0.025, 0.975]))
    assert spread.miss_rate == pytest.approx(misses.mean(), abs=0.02)
    assert spread.false_alarm_rate == pytest.approx(alarms.mean(), abs=0.02)


# Groups.


def fairlearn_rates(y, flagged, groups, weights=None):
    metrics = pytest.importorskip("fairlearn.metrics")
    rates = metrics.false_negative_rate, metrics.false_positive_rate, metrics.selection_rate
    frame = metrics.MetricFrame(
        metrics=dict(enumerate(rates)),
        y_true=y.astype(int),
        y_pred=flagged.astype(int),
        sensitive_features=groups,
        sample_params={index: {"sample_weight": weights} for index in range(3)},
    )
    return frame.by_group


@pytest.mark.parametrize("seed", range(4))
def test_group_rates_equal_fairlearn(seed):
    rng = np.random.default_rng(seed)
    scores, y = binormal(rng, 150, 250)
    scores, groups, weights = scores.round(1), rng.integers(5, size=400), rng.uniform(0, 2, 400)
    rates = grouped(scores, y, groups, weights)
    expected = fairlearn_rates(y, scores >= 0.4, groups, weights).to_numpy()
    np.testing.assert_allclose((rates.parts(0.4) / rates.totals).T, expected)
    aucs = [roc_auc_score(y[m], scores[m], sample_weight=weights[m]) for m in groups == np.c_[:5]]
    assert [each.value for each in rates.aucs] == pytest.approx(aucs)


@pytest.mark.parametrize("column", ["race", "sex", "workclass"])
def test_the_measures_of_adults_equal_fairlearn(column):
    data = reference_table("adult.csv", "income")
    cases, params = ranked(data, "education-num"), ThresholdParams(rule="youden")
    evidence = EvidenceInputs(cases, (cases,), column, None).gather({}, unwatched)
    names = [data.domain[column].str_val(each) for each in data.get_column(column)]
    flagged = data.get_column("education-num") >= params.threshold_for(cases)
    expected = fairlearn_rates(data.Y, flagged, names)
    rows = measures_table(evidence, params)[1:]
    assert len(rows) == len(expected)
    for row in rows:
        tp, fp, tn, fn = (float(row[name]) for name in ("TP", "FP", "TN", "FN"))
        ours = 1 - row["Sensitivity"], 1 - row["Specificity"], (tp + fp) / (tp + fp + tn + fn)
        theirs = expected.loc[str(row["Group"]).replace("(missing)", "?")].tolist()
        # Where a group has no case to find, Fairlearn says 0 and we say unknown.
        assert np.nan_to_num(ours) == pytest.approx(theirs)


@pytest.mark.parametrize(
    ("shares", "positives", "threshold"),
    [
        ([1, 1], 2000, 0.5),
        ([1] * 10, 300, 0.5),
        ([50, 5, 2, 1, 1], 400, -0.6),
        ([1] * 40, 2000, 2),
        ([200] + [1] * 12, 300, 2.2),
    ],
)
def test_a_gap_is_seldom_named_in_noise(shares, positives, threshold):
    rng, named = np.random.default_rng(0), 0
    for _ in range(200):
        scores, y = binormal(rng, positives, positives)
        rates = grouped(
            scores, y, rng.choice(len(shares), len(y), p=np.divide(shares, sum(shares)))
        )
        named += rates.largest_gap(rates.parts(threshold)) is not None
    assert named <= stats.binom.ppf(0.99, 200, 0.05)


@pytest.mark.parametrize(("rate", "shift"), [(MISSED, -1), (FALSE_ALARMS, 1)])
def test_a_real_gap_is_named(rate, shift):
    rng = np.random.default_rng(0)
    scores, y = binormal(rng, 400, 400)
    groups = rng.integers(6, size=800)
    rates = grouped(scores + shift * (groups == 4) * (y == (rate == MISSED)), y, groups)
    assert rates.largest_gap(rates.parts(0.5))[:2] == (rate, 4)


def test_a_tiny_group_can_differ_beyond_chance():
    flagged, groups = np.r_[np.ones(8), np.zeros(197)], np.r_[np.ones(4, int), np.zeros(201, int)]
    rates = grouped(flagged, np.arange(205) == 204, groups)
    assert rates.largest_gap(rates.parts(1)) == (FALSE_ALARMS, 1, 0)


def test_other_tables_are_grouped_by_the_same_names_and_cuts():
    def made(ages, towns):
        domain = Domain([ContinuousVariable("age")], None, [StringVariable("town")])
        return Table.from_numpy(domain, np.c_[ages], metas=np.array(towns, object)[:, None])

    data = made(np.arange(20.0, 60), ["Ely", "All"] * 20)
    test = made([99, 20, np.nan, 30], ["ely ", "Bath", "", "Ely"])
    for column, expected in (
        ("age", ["≥ 50", "< 30", "(missing)", "30 to < 40"]),
        ("town", ["Ely", "Bath", "(missing)", "Ely"]),
    ):
        codes, names = Grouping(data, column).divide(test, np.arange(4))
        assert [names[code] for code in codes] == expected
    assert Grouping(data, "town").divide(data, np.arange(40))[1] == ["“All”", "Ely"]
    many = made(np.zeros(500), [f"town {index % 150}" for index in range(500)])
    codes, names = Grouping(many, "town").divide(many, np.arange(500))
    assert (len(names), names[-1], (codes == 99).sum()) == (100, "(51 rarer)", 153)


# Calibration and net benefit.


@pytest.mark.parametrize("seed", range(5))
def test_net_benefit_equals_its_definition(seed):
    rng = np.random.default_rng(seed)
    risks, weights = rng.random(60).round(1), rng.uniform(0, 2, 60)
    y, thresholds = rng.random(60) < risks, rng.permutation(10) / 10
    gains = [weights @ ((risks >= t) * np.where(y, 1, -t / (1 - t))) for t in thresholds]
    assert net_benefit(y, risks, thresholds, weights) == pytest.approx(gains / weights.sum())
    assert net_benefit([1, 0], [1, 0.5], [1]).tolist() == [0.5]


def test_net_benefit_equals_dcurves():
    data = reference_table("biopsy-simulated.csv", "cancer")
    age = data.get_column("age")[:, None]
    fitted = LogisticRegression(C=1e12, tol=1e-12, solver="newton-cg").fit(age, data.Y)
    risks = {"all": np.ones(750), "age": fitted.predict_proba(age)[:, 1]}
    with reference_file("data/biopsy-net-benefit.csv").open() as file:
        rows = list(csv.DictReader(file))
    for name, risk in risks.items():
        own = [(r["threshold"], r["net_benefit"]) for r in rows if r["variable"] == name]
        thresholds, published = np.array(own, float).T
        np.testing.assert_allclose(net_benefit(data.Y, risk, thresholds), published, atol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([0, 1], [0.2, 3], [0.1]), "risks must be probabilities"),
        (([0, 1], [0.2, 0.3], [10]), "thresholds must be probabilities"),
        (([0, 1], [0.2, np.nan], [0.1]), "risks has a missing"),
        (([0, 1], [0.2], [0.1]), "actual has 2 values, but risks has 1"),
        (([0, 2], [0.2, 0.3], [0.1]), "only 0 and 1"),
        (([0, 1], [0.2, 0.3], [0.1], [0, 0]), "weights are all 0"),
    ],
)
def test_net_benefit_names_bad_input(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        net_benefit(*arguments)


def test_calibration_equals_scikit_learn_and_tells_true_risks_from_false():
    rng = np.random.default_rng(0)
    risks = np.r_[rng.uniform(0.1, 1, 1999), 1]
    y = rng.random(2000) < risks
    bins = risk_bins(scored(risks, y))
    ours = [(each.observed.value, each.predicted) for each in bins]
    np.testing.assert_allclose(np.transpose(ours), calibration_curve(y, risks, n_bins=10))
    assert not miscalibration(bins)[1]
    gap, clear = miscalibration(risk_bins(scored(risks**2, y)))
    assert clear
    assert gap == pytest.approx((risks - risks**2).mean(), abs=0.02)
