import numpy as np
import pytest

from orangecontrib.riskvis.core.risk.traits import common_traits
from tests.tables import given_cases


def random_cases(seed):
    rng = np.random.default_rng(seed)
    points = np.c_[rng.normal(size=(600, 4)), rng.integers(0, 3, 600)]
    points[rng.random(points.shape) < 0.1] = np.nan
    return given_cases(rng.random(600), rng.integers(0, 2, 600), points), points


@pytest.mark.parametrize("seed", range(5))
def test_a_traits_words_give_its_shares(seed):
    cases, points = random_cases(seed)
    chosen = (points[:, 0] > 0.3) & (points[:, 4] == 2) & np.isfinite(points[:, 1])
    traits = common_traits(cases, np.flatnonzero(chosen))
    assert {each.attribute for each in traits[:2]} == {"x0", "x4"}
    for trait in traits:
        sign, number = trait.condition.split()
        compare = {"<": np.less, "≥": np.greater_equal, "=": np.equal}[sign]
        met = compare(cases.scores.data.get_column(trait.attribute), float(number))
        assert (trait.share, trait.others) == (met[chosen].mean(), met[~chosen].mean())


def test_cases_of_one_class_are_set_against_the_rest_of_it():
    cases, points = random_cases(0)
    positive = cases.scores.actual == 1
    chosen = positive & np.isnan(points[:, 2])
    trait = common_traits(cases, np.flatnonzero(chosen))[0]
    assert (trait.attribute, trait.condition, trait.share, trait.others) == (
        "x2",
        "is missing",
        1,
        0,
    )


def test_chance_seldom_gives_a_trait():
    cases, rng = random_cases(0)[0], np.random.default_rng(1)
    found = [common_traits(cases, np.sort(rng.choice(600, 12, False))) for _ in range(100)]
    assert sum(map(bool, found)) <= 5
    assert common_traits(cases, np.arange(600)) == []
