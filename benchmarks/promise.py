"""How often "Miss at most 10%" is exceeded on new cases, with the promise and without."""

import os
from pathlib import Path

import numpy as np
from Orange.classification import LogisticRegressionLearner, RandomForestLearner
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table
from scipy import stats
from sklearn.model_selection import StratifiedShuffleSplit

from orangecontrib.riskvis.core.risk.cases import RankedCases
from orangecontrib.riskvis.core.risk.inputs import ScoringInputs
from orangecontrib.riskvis.core.risk.outputs import threshold_model
from orangecontrib.riskvis.core.risk.score_column import find_units, score_column
from orangecontrib.riskvis.core.risk.threshold_params import ThresholdParams

from .harness import show_goal

LIMIT, SAMPLES, SPLITS = 0.1, 2000, 100
RULES = [ThresholdParams(rule="miss_at_most", miss_limit=LIMIT, confidence=c) for c in (0.95, None)]
TABLES = {"pima.csv": "diabetes", "mammography.csv": "calcification"}


def _simulated(positives: int) -> bool:
    rng, y = np.random.default_rng(positives), np.repeat([1.0, 0], [positives, 2 * positives])
    domain = Domain([ContinuousVariable("score")], DiscreteVariable("class", ("no", "yes")))
    units, thresholds = find_units(domain, "score", True), []
    for _ in range(SAMPLES):
        data = Table.from_numpy(domain, rng.normal(y)[:, None], y)
        cases = RankedCases(score_column(data, units), 1)
        thresholds.append([rule.threshold_for(cases) for rule in RULES])
    promised, plain = 100 * (stats.norm.cdf(thresholds, loc=1) > LIMIT).mean(axis=0)
    met = promised <= 100 * stats.binom.ppf(0.99, SAMPLES, 0.05) / SAMPLES
    label = f"% exceeded, {positives} to find ({plain:.0f} without the promise)"
    return show_goal(label, promised, "5 or less, within chance", met)


def _cross_validated(path: Path, target: str) -> None:
    data = Table(str(path))
    features = [each for each in data.domain.attributes if each.name != target]
    data = data.transform(Domain(features, data.domain[target]))
    halves = StratifiedShuffleSplit(SPLITS, test_size=0.5, random_state=0)
    for learner in (LogisticRegressionLearner(), RandomForestLearner(random_state=0)):
        rates = []
        for chosen_on, held_out in halves.split(data.X, data.Y):
            cases = RankedCases(ScoringInputs(data[chosen_on], (), [learner]).score()[0][0], 1)
            new = data[held_out]
            flags = [threshold_model(cases, rule.threshold_for(cases))(new) for rule in RULES]
            rates.append([(1 - each[new.Y == 1].mean(), each[new.Y == 0].mean()) for each in flags])
        for name, (misses, alarms) in zip(
            ("promise", "plain"), np.transpose(rates, (1, 2, 0)), strict=True
        ):
            print(
                f"  {path.name}, {learner.name}, {name}: exceeded in {(misses > LIMIT).sum()} of "
                f"{SPLITS} halves; misses {misses.mean():.1%}, false alarms {alarms.mean():.0%}"
            )


def promise() -> bool:
    """Normal scores, whose true miss rate is known; then learners on real tables, split in half."""
    met = [_simulated(positives) for positives in (30, 50, 100, 200, 500)]
    for name, target in TABLES.items():
        if (path := Path(os.environ.get("RISKVIS_REFERENCE_DATA", ""), "data", name)).exists():
            _cross_validated(path, target)
        else:
            print(f"  {name} is left out; see the reference data in CONTRIBUTING.md")
    return all(met)


BENCHMARKS = {"promise": promise}
