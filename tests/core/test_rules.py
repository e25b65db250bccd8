"""Rules against Orange's own, and against the trees that they come from."""

import pickle
from functools import cache

import numpy as np
import pytest
from Orange.base import Model
from Orange.classification import KNNLearner, SklTreeLearner
from Orange.classification import rules as cn2
from Orange.data import Table
from Orange.preprocess import Discretize, Normalize
from Orange.widgets.model.owrules import OWRuleLearner

from orangecontrib.riskvis import EditableRules, EditableTree, rule_coverage
from orangecontrib.riskvis.core.editing.cases import TEST, TRAINING
from orangecontrib.riskvis.core.rules import edits
from orangecontrib.riskvis.core.rules.axes import AxisSetup
from orangecontrib.riskvis.core.rules.coverage import Coverage
from orangecontrib.riskvis.core.rules.document import from_json, to_json
from orangecontrib.riskvis.core.rules.inputs import prepare_rules
from orangecontrib.riskvis.core.rules.ordering import ordered_axes
from orangecontrib.riskvis.core.rules.rules import Rule, RuleList, sentence
from tests.tables import table
from tests.trees import MIXED, mixed, on_thresholds, random_tree

LEARNERS = {
    "ordered": cn2.CN2Learner,
    "unordered": cn2.CN2UnorderedLearner,
    "subgroups": cn2.CN2SDLearner,
    "unordered subgroups": cn2.CN2SDUnorderedLearner,
    "not imputed": lambda: cn2.CN2Learner(preprocessors=[Discretize()]),
    "normalised": lambda: cn2.CN2UnorderedLearner(preprocessors=[Normalize(), cn2.Impute()]),
}


@cache
def learned(name):
    learner = LEARNERS[name]()
    learner.rule_finder.general_validator.min_covered_examples = 4
    learner.rule_finder.general_validator.max_rule_length = 3
    return learner(mixed(0, 70))


def as_ours(model, data):
    coverage = prepare_rules(model, data).original
    return EditableRules(coverage.counted, coverage.cases.domain, "ours")


def assert_same_predictions(ours, source, probe):
    for model in (ours, pickle.loads(pickle.dumps(ours))):
        np.testing.assert_array_equal(model(probe), source(probe))
        np.testing.assert_allclose(
            model(probe, Model.Probs), source(probe, Model.Probs), atol=1e-12
        )


@pytest.mark.parametrize("name", LEARNERS)
def test_cn2_coverage_and_predictions(name):
    source = learned(name)
    probe = Table.concatenate([mixed(0, 70), mixed(1)])
    seen = source.data_to_model_domain(probe).X
    expected = [rule.evaluate_data(seen) for rule in source.rule_list]
    np.testing.assert_array_equal(rule_coverage(source, probe), expected)
    assert_same_predictions(as_ours(source, mixed(2, 30)), source, probe)


@pytest.mark.parametrize("ordering", [0, 1])
@pytest.mark.parametrize("covering", [0, 1])
def test_the_cn2_widgets_four_kinds(ui, iris, ordering, covering):
    settings = {"rule_ordering": ordering, "covering_algorithm": covering, "gamma": 0.6}
    source = ui.output(ui.send(ui.make(OWRuleLearner, settings), data=iris[::3]), "model")
    ours = as_ours(source, iris)
    assert_same_predictions(ours, source, iris)
    assert (ours.rules.ordered, ours.rules.by_class) == (not ordering and not covering, ordering)
    assert ours.rules.kept == 0.6 * covering


@pytest.mark.parametrize("name", ["ordered", "unordered", "subgroups", "unordered subgroups"])
def test_stepping_retraces_the_covering_algorithm(name):
    """Each of Orange's rules remembers the class weights that it covered when it was learned."""
    source = learned(name)
    coverage = prepare_rules(source, mixed(0, 70)).original
    for step, rule in enumerate(source.rule_list[:-1]):
        rows = coverage.members[step]
        left = np.bincount(coverage.cases.actual[rows], coverage.remaining(step)[rows], 3)
        np.testing.assert_allclose(left, rule.curr_class_dist)


@pytest.mark.parametrize("seed", range(6))
def test_a_trees_rules_predict_as_the_tree(seed):
    tree = random_tree(seed)
    source, probe = EditableTree(tree, "tree"), on_thresholds(mixed(seed + 9, 80), tree.root)
    assert_same_predictions(as_ours(source, tree.cases.training), source, probe)
    covered = rule_coverage(source, tree.cases.training)
    limited = np.array([bool(node.limits) for node in tree.outline.nodes])[tree.ends]
    decisive = np.array([node.decision is not None for node in tree.outline.nodes])[tree.ends]
    sure = (~limited | decisive)[:300]
    expected = (tree.ends == np.array(tree.outline.leaves)[:, None]) & ~(limited & tree.refused)
    np.testing.assert_array_equal(covered[:, sure], expected[:, :300][:, sure])


def test_scikit_learn_leaves():
    data = mixed(0)
    source = SklTreeLearner(max_depth=4, random_state=0)(data)
    leaves = source.skl_model.apply(source.data_to_model_domain(data).X)
    np.testing.assert_array_equal(rule_coverage(source, data), np.unique(leaves)[:, None] == leaves)
    with pytest.raises(ValueError, match="has no rules"):
        rule_coverage(KNNLearner()(data), data)


@pytest.mark.parametrize("name", ["ordered", "unordered"])
def test_figures_and_explanations_by_brute_force(name):
    source, test = learned(name), mixed(5, 90)
    coverage = prepare_rules(source, mixed(0, 70), test).original
    matches, rules = rule_coverage(source, test)[:-1], coverage.rules
    figures = coverage.figures(TEST)
    assert coverage.accuracy(TEST) == pytest.approx((source(test) == test.Y).mean())
    assert figures[:, 1].sum() == 90
    for index, rule in enumerate(rules.rules):
        own = matches[index] & ~matches[:index].any(axis=0) if rules.ordered else matches[index]
        kind = "abc".index(rule.decision)
        precision = (test.Y[own] == kind).mean() if own.any() else np.nan
        expected = matches[index].sum(), precision, precision / (kind == test.Y).mean()
        assert figures[index, [0, 2, 3]] == pytest.approx(expected, nan_ok=True)
        assert not rules.ordered or figures[index, 1] == own.sum()
    seen = source.data_to_model_domain(test).X
    for row in range(0, 90, 7):
        explanation = coverage.explanation(70 + row)
        assert explanation.matches == np.flatnonzero(matches[:, row]).tolist()
        failures = [
            {
                source.domain[s.column].name
                for s in rule.selectors
                if not s.filter_instance(seen[row])
            }
            for rule in source.rule_list[:-1]
        ]
        assert set(explanation.failing) == failures[explanation.nearest]
        assert len(explanation.failing) == min(len(each) for each in failures if each)
    own_rules = [index for index, rule in enumerate(rules.rules) if rule.decision == "b"]
    uncovered = np.flatnonzero((test.Y == 1) & ~matches[own_rules].any(axis=0))
    assert [case - 70 for case in coverage.uncovered("b") if case >= 70] == uncovered.tolist()


def test_editing_conditions():
    tenths, colour = MIXED["tenths"], MIXED["colour"]
    region = edits.with_limit(edits.with_limit({}, tenths, False, 1), tenths, True, 4.5)
    region = edits.toggled(region, colour, "red")
    assert sentence(region, MIXED) == "1 ≤ tenths ≤ 4.5 and colour is not red"
    region = edits.toggled(edits.with_limit(region, tenths, False, None), tenths, None)
    assert sentence(region, MIXED) == "tenths ≤ 4.5 (or missing) and colour is not red"
    assert edits.toggled(edits.with_limit(region, tenths, True, None), colour, "red") == {}
    assert sentence(edits.toggled({}, tenths, None), MIXED) == "tenths is known"


@pytest.mark.parametrize("name", ["ordered", "unordered"])
@pytest.mark.parametrize("decision", ["c", None])
def test_an_edited_list_predicts_what_it_shows(name, decision):
    data = mixed(0, 70)
    coverage = prepare_rules(learned(name), data).original
    rules = edits.add_rule(coverage, edits.with_limit({}, MIXED["smooth"], True, -0.3), 0)
    rules = edits.set_decision(edits.delete_rules(edits.move_rule(rules, 3, 1), [2]), 0, decision)
    edited = Coverage(rules, coverage.cases, coverage)
    model = EditableRules(edited.counted, edited.cases.domain, "")
    decided = edited.decisions.decided
    np.testing.assert_array_equal(model(data), np.where(decided == 3, np.nan, decided))
    np.testing.assert_array_equal(Coverage(rules, coverage.cases).decisions.decided, decided)
    low = data.X[:, 0] <= -0.3
    assert max(edited.counted.rules[0].shares.items(), key=lambda each: each[1])[0] == (
        "c" if decision and name == "unordered" else "a"
    )
    assert (name, decision) == ("unordered", "c") or (decided[low] == (2 if decision else 3)).all()
    assert from_json(to_json(edited.counted)) == edited.counted
    assert edited.figures(TRAINING)[0, 0] == low.sum()


def test_automatic_order_follows_a_chain_and_flips_to_agree():
    steps = np.random.default_rng(0).normal(size=(600, 4))
    chain = steps.cumsum(axis=1) * [1, 1, -1, 1]
    cases = prepare_rules(None, table(chain[:, [2, 0, 3, 1]], chain[:, 0] > 0)).cases
    setup = ordered_axes(cases, ["x0", "x1", "x2", "x3"], AxisSetup())
    assert (setup.order, setup.flipped) == (("x1", "x3", "x0", "x2"), {"x0"})


def test_edits_refuse_a_missing_rule_and_record_no_idle_step():
    rules = RuleList((Rule({}, "a"), Rule({}, "b")), Rule({}, "a"))
    for index in (-1, 3):
        with pytest.raises(ValueError, match="no rule"):
            edits.set_decision(rules, index, "b")
    assert edits.set_decision(rules, 2, "b").default.decision == "b"
    assert edits.delete_rules(rules, []) is edits.move_rule(rules, 1, 1) is rules


@pytest.mark.parametrize("name", ["unordered", "unordered subgroups"])
def test_a_vote_that_is_held_again_in_part_equals_a_whole_one(name):
    coverage, rng = prepare_rules(learned(name), mixed(1, 2000)).original, np.random.default_rng(0)
    for _ in range(25):
        rules, _ = coverage.rules, coverage.decisions
        one, other = rng.integers(len(rules.rules), size=2).tolist()
        conditions = rules.rules[other].conditions
        changed = [
            edits.set_conditions(rules, one, dict([*conditions.items()][:1])),
            edits.set_decision(rules, one, rng.choice([*coverage.cases.classes, None])),
            edits.add_rule(coverage, conditions, one),
            edits.move_rule(rules, one, other),
            edits.delete_rules(rules, [one]),
        ][rng.integers(5)]
        coverage = Coverage(changed, coverage.cases, coverage)
        whole = Coverage(changed, coverage.cases).decisions
        np.testing.assert_array_equal(coverage.decisions.decided, whole.decided)
        np.testing.assert_array_equal(coverage.decisions.deciders, whole.deciders)
