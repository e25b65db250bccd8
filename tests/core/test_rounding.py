"""Round thresholds, against trying round numbers one by one; and zeros that may be missing."""

from datetime import UTC, datetime

import numpy as np
import pytest
from Orange.classification import CN2Learner, CN2UnorderedLearner, SklTreeLearner, TreeLearner
from Orange.data import ContinuousVariable, Table, TimeVariable

from orangecontrib.riskvis.core.editing.cases import TRAINING
from orangecontrib.riskvis.core.editing.conditions import Cut
from orangecontrib.riskvis.core.editing.rounding import rounded_cut, roundest
from orangecontrib.riskvis.core.editing.zeros import stray_zeros
from orangecontrib.riskvis.core.rules import rounding as rule_rounding
from orangecontrib.riskvis.core.rules.coverage import Coverage
from orangecontrib.riskvis.core.rules.inputs import prepare_rules
from orangecontrib.riskvis.core.trees import edits
from orangecontrib.riskvis.core.trees.rounding import round_thresholds
from orangecontrib.riskvis.core.trees.routing import RoutedTree
from orangecontrib.riskvis.tutorials import examples
from tests.trees import default_tree, mixed, pima, random_tree, routed, walk_row


@pytest.mark.parametrize(
    ("low", "high", "near", "expected"),
    [
        (26.1, 31.9, 27, 30),
        (122.5, 128.2, 127, 125),
        (126.2, 128.9, 127.6, 128),
        (0.28, 0.34, 0.33, 0.3),
        (-0.7, 3, 2, 0),
        (-1049, -951, -960, -1000),
        (1.2e-9, 2.2e-9, 1.3e-9, 2e-9),
        (0.1234, 0.1234, 0.1234, 0.1234),
        (10, 40, 33, 30),
    ],
)
def test_the_roundest_number(low, high, near, expected):
    assert roundest(low, high, near) == expected


def test_a_time_goes_to_midnight_or_to_the_hour():
    variable, start = TimeVariable("t", have_date=1, have_time=1), 1_700_000_123
    for span, expected in ((200_000, "00:00:00"), (3000, "23:00:00")):
        moment = datetime.fromtimestamp(roundest(start, start + span, start, variable), UTC)
        assert f"{moment:%X}" == expected


def test_the_operator_changes_only_for_a_rounder_number():
    bmi = ContinuousVariable("bmi")
    assert rounded_cut(Cut("bmi", 29.9), 29.9, 30, bmi) == Cut("bmi", 30, strict=True)
    assert rounded_cut(Cut("bmi", 30.1, True), 30, 30.1, bmi) == Cut("bmi", 30)
    assert rounded_cut(Cut("bmi", 27.4, True), 27, 28, bmi) == Cut("bmi", 28, strict=True)
    assert rounded_cut(Cut("bmi", 27.4), 27, 28, bmi) == Cut("bmi", 27)


def decisions(root, data):
    return [walk_row(root, row)[1] for row in data]


@pytest.mark.parametrize("seed", range(12))
def test_rounding_changes_no_training_decision(seed):
    learner = (TreeLearner(), SklTreeLearner(max_depth=6, random_state=0))[seed % 2]
    tree = random_tree(seed) if seed > 3 else routed(learner(mixed(seed)))
    root, data = round_thresholds(tree), tree.cases.training
    assert decisions(root, data) == decisions(tree.root, data)
    assert round_thresholds(RoutedTree(root, tree.cases)) is root


def test_no_number_with_fewer_digits_would_do():
    data = mixed(1, missing=0)
    tree = routed(SklTreeLearner(max_leaf_nodes=9, random_state=0)(data))
    tree = RoutedTree(edits.merge_splits(tree), tree.cases)
    rounded, tried = RoutedTree(round_thresholds(tree), tree.cases), 0
    for path, node in zip(rounded.outline.paths, rounded.outline.nodes, strict=True):
        if isinstance(node.split, Cut) and (threshold := node.split.threshold):
            places = next(n for n in range(-9, 9) if round(threshold, n) == threshold) - 1
            for way in (np.floor, np.ceil):
                shorter = way(threshold * 10.0**places) / 10.0**places
                moved = RoutedTree(edits.move_threshold(rounded, path, shorter), tree.cases)
                assert (moved.decided != tree.decided).any()
                tried += 1
    assert tried >= 8


def test_coarser_values_are_shorter_and_locked_ones_stay():
    data = Table(str(examples()["remove-missed-cancers"].parent / "data" / "breast-cancer.tab"))
    tree = routed(default_tree(data))
    tree = RoutedTree(edits.set_locked(tree, (), True), tree.cases)
    roots = [tree.root, *(round_thresholds(tree, coarseness) for coarseness in range(4))]
    cuts = [[node.split.threshold for node in root.walk() if node.split] for root in roots]
    digits = [sum(len(f"{each:g}".replace(".", "").strip("0")) for each in own) for own in cuts]
    assert digits == sorted(digits, reverse=True)
    assert digits[-1] < digits[1] < digits[0]
    assert {root.split for root in roots} == {tree.root.split}
    assert RoutedTree(roots[-1], tree.cases).confusion(TRAINING).accuracy > 0.9


@pytest.mark.parametrize("learner", [CN2Learner, CN2UnorderedLearner, TreeLearner])
def test_rounded_rules_decide_the_training_cases_alike(learner):
    data = mixed(2, 120)
    before = prepare_rules(learner()(data), data, mixed(3)).original
    after = Coverage(rule_rounding.round_thresholds(before), before.cases)
    np.testing.assert_array_equal(after.decisions.decided[:120], before.decisions.decided[:120])

    def length(coverage):
        cuts = (cut for rule in coverage.rules.rules for cut in rule_rounding.limits_of(rule))
        return sum(len(repr(cut.threshold)) for cut in cuts)

    assert length(after) < 0.6 * length(before)
    if learner is TreeLearner:  # and new cases still match one rule, or stop
        assert after.match_counts.max() == 1
        assert (after.decisions.deciders != len(after.rules.rules)).all()


def test_zeros_far_from_the_other_values():
    rng = np.random.default_rng(0)
    assert stray_zeros(np.r_[rng.normal(70, 12, 500).round(), np.zeros(9), np.nan]) == 9
    for genuine in (
        rng.poisson(3, 500),
        rng.poisson(0.2, 500),
        np.r_[rng.exponential(50, 500), np.zeros(200)],
        np.r_[rng.normal(0, 5, 500), np.zeros(50)],
        rng.integers(0, 30, 500) * 50,
    ):
        assert stray_zeros(genuine.astype(float)) == 0


def test_the_zeros_of_the_pima_data():
    data = pima()
    found = {each.name for each in data.domain.attributes if stray_zeros(data.get_column(each))}
    assert found == {"glucose", "pressure", "skin", "insulin", "bmi"}
