"""Pruning to a size, against a search of all prunings; and the estimate, against held-out rows."""

import itertools
import pickle
from dataclasses import replace

import numpy as np
import pytest
from Orange.classification import CN2Learner, CN2UnorderedLearner, TreeLearner
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table
from Orange.evaluation import CA, CrossValidation
from sklearn.datasets import make_classification

from orangecontrib.riskvis import EditableRulesLearner, EditableTreeLearner
from orangecontrib.riskvis.core.checks import Unsuitable
from orangecontrib.riskvis.core.editing.cases import TEST, TRAINING
from orangecontrib.riskvis.core.editing.conditions import Cut
from orangecontrib.riskvis.core.editing.objective import Objective
from orangecontrib.riskvis.core.rules import edits as rule_edits
from orangecontrib.riskvis.core.rules.coverage import Coverage
from orangecontrib.riskvis.core.rules.inputs import prepare_rules
from orangecontrib.riskvis.core.rules.simplifying import _Choice, simplify
from orangecontrib.riskvis.core.trees import edits, size_table
from orangecontrib.riskvis.core.trees.document import from_json, to_json
from orangecontrib.riskvis.core.trees.joint import split_jointly
from orangecontrib.riskvis.core.trees.model import EditableTree
from orangecontrib.riskvis.core.trees.nodes import Node
from orangecontrib.riskvis.core.trees.pruning import Prunings
from orangecontrib.riskvis.core.trees.routing import RoutedTree
from orangecontrib.riskvis.core.trees.size_estimate import GrowthLimits, estimate_sizes
from orangecontrib.riskvis.core.trees.threshold_search import best_threshold
from tests.trees import default_tree, mixed, pima, random_tree, routed, walk_row

AIMS = Objective(), Objective("costs", 1, 4.0, 1.5), Objective("no_miss", 2)


def loss(aim, data, decided):
    """The Aim's loss of some named decisions, from its definition; as a tuple, to be compared."""
    names, weights = data.domain.class_var.values, data.W if data.has_weights() else 1
    actual = np.array(names)[data.Y.astype(int)]
    wrong = actual != np.array(decided)
    missed = wrong & (actual == names[aim.target])
    misses, errors = (round(float((each * weights).sum()), 6) for each in (missed, wrong))
    if aim.kind == "costs":
        return 0, round(aim.miss_cost * misses + aim.alarm_cost * (errors - misses), 4)
    return misses * (aim.kind == "no_miss"), errors


def every_pruning(node, data, aim):
    """(leaves, loss) of each pruning that keeps the locked nodes, with the best class in a leaf."""
    found = []
    if not any(each.locked for each in node.walk()):
        found.append((1, min(loss(aim, data, name) for name in data.domain.class_var.values)))
    if not node.children:
        return found or [(1, loss(aim, data, node.decision))]
    stump = replace(node, children=(Node(None),) * len(node.children))
    branches = np.array([(*walk_row(stump, row)[0], -1)[0] for row in data])
    stopped = loss(aim, data[branches == -1], node.decision)
    below = (every_pruning(c, data[branches == b], aim) for b, c in enumerate(node.children))
    for parts in itertools.product(*below):
        total = np.sum([stopped, *(each for _, each in parts)], axis=0).round(4)
        found.append((sum(leaves for leaves, _ in parts), tuple(total)))
    return found


@pytest.mark.parametrize("aim", AIMS, ids=lambda aim: aim.kind)
@pytest.mark.parametrize("seed", range(6))
def test_simplify_equals_a_search_of_all_prunings(seed, aim, monkeypatch):
    monkeypatch.setattr(size_table, "_BLOCK", 2)
    data, rng = mixed(seed, 120), np.random.default_rng(seed)
    tree = routed(TreeLearner(max_depth=3 + seed % 2, binarize=seed % 2, min_samples_leaf=3)(data))
    if seed > 3:
        data = Table.from_numpy(data.domain, data.X, data.Y, W=rng.integers(1, 9, 120) / 4)
        tree = routed(EditableTreeLearner(tree, "weighted")(data))
    if seed % 3 == 2:
        path = tree.outline.paths[rng.integers(len(tree.outline))]
        tree = RoutedTree(edits.set_locked(tree, path, True), tree.cases)
    searched, prunings = every_pruning(tree.root, data, aim), Prunings(tree, aim)
    least, most = min(searched)[0], tree.outline.leaf_count()
    assert most >= 6
    for limit in range(1, most + 1):
        best, leaves = min((each, n) for n, each in searched if n <= max(limit, least))
        found = prunings.tree(limit)
        decided = [walk_row(found.root, row)[1] for row in data]
        assert loss(aim, data, decided) == pytest.approx(best)
        assert found is tree or found.outline.leaf_count() == leaves
        np.testing.assert_array_equal(found.ends, RoutedTree(found.root, tree.cases).ends)


@pytest.mark.parametrize("seed", range(8))
def test_a_pruned_tree_goes_back_up_even_after_saving(seed):
    tree = random_tree(seed)
    for aim in AIMS:
        small = Prunings(tree, aim).tree(2)
        again = Prunings(RoutedTree(from_json(to_json(small.root)), tree.cases), Objective())
        assert again.full.root == tree.root
        assert "pruned" not in to_json(EditableTree(small, "sent").tree)


def test_test_data_has_no_say():
    data, found = mixed(0), []
    for test in (None, mixed(1)):
        tree = routed(default_tree(data), data, test)
        estimate = estimate_sizes(tree.cases, GrowthLimits.of(tree), Objective())
        found.append((Prunings(tree, Objective()).tree(6).root, estimate.losses.tolist()))
    assert found[0] == found[1]


def noisy(rows=768):
    x, y = make_classification(rows, 8, n_informative=2, flip_y=0.4, class_sep=1.5, random_state=0)
    columns = [ContinuousVariable(f"x{index}") for index in range(8)]
    return Table.from_numpy(Domain(columns, DiscreteVariable("y", ("no", "yes"))), x, y)


def suggestion(tree):
    prunings = Prunings(tree, Objective())
    estimate = estimate_sizes(tree.cases, GrowthLimits.of(tree), Objective())
    return prunings.tree(estimate.suggested(prunings.sizes)), estimate


@pytest.mark.parametrize("make", [noisy, pima])
def test_the_suggested_tree_is_small_and_beats_the_full_one_on_held_out_rows(make):
    data, figures = make(), []
    for seed in range(10):
        order = np.random.default_rng(seed).permutation(len(data))
        training, test = data[order[:538]], data[order[538:]]
        full = routed(default_tree(training), training, test)
        small, estimate = suggestion(full)
        assert small.outline.leaf_count() <= 12 < 40 < full.outline.leaf_count()
        held_out = [each.confusion(TEST).accuracy for each in (small, full)]
        figures.append([*held_out, 1 - estimate.unpruned])
    small, full, expected = np.mean(figures, axis=0)
    assert small > full + 0.02
    assert expected == pytest.approx(full, abs=0.025)


def test_the_pima_figures():
    full = routed(default_tree(pima()))
    small, estimate = suggestion(full)
    assert (full.outline.leaf_count(), round(full.confusion(TRAINING).accuracy, 2)) == (107, 0.95)
    assert small.outline.leaf_count() <= 12
    assert [1 - estimate.unpruned, 1 - estimate.loss(5)] == pytest.approx([0.71, 0.76], abs=0.015)


@pytest.mark.parametrize("name", ["heart_disease", "titanic", "zoo", "iris"])
def test_the_estimate_agrees_with_oranges_cross_validation(name):
    data = Table(name)
    learner = TreeLearner(binarize=True, min_samples_leaf=2, min_samples_split=5)
    estimate = suggestion(routed(learner(data)))[1]
    own = np.mean([CA(CrossValidation(k=5, random_state=n)(data, [learner]))[0] for n in range(2)])
    assert 1 - estimate.unpruned == pytest.approx(own, abs=0.05)


@pytest.mark.parametrize("seed", range(10))
def test_merging_changes_no_decision_and_leaves_no_idle_split(seed):
    tree = random_tree(seed)
    merged = RoutedTree(edits.merge_splits(tree), tree.cases)
    training = slice(tree.cases.size(TRAINING))
    np.testing.assert_array_equal(merged.decided[training], tree.decided[training])
    assert not merged.idle
    assert len(merged.outline) <= len(tree.outline) - 2 * len(tree.idle)


def test_locks_hold_against_every_search(iris):
    tree = routed(TreeLearner(max_depth=2)(iris))
    tree = RoutedTree(edits.set_decision(tree, (1, 1), "Iris-versicolor"), tree.cases)
    assert [tree.outline.paths[index] for index in tree.idle] == [(1,)]
    for path in ((1,), (1, 0)):
        tree = RoutedTree(edits.set_locked(tree, path, True), tree.cases)
    assert edits.merge_splits(tree) is tree.root
    assert Prunings(tree, Objective()).tree(1).root == tree.root
    for search in (
        lambda: edits.grow(tree, (1, 0), 2),
        lambda: best_threshold(tree, tree.outline.index((1,)), Objective()),
        lambda: split_jointly(tree, (), None),
    ):
        with pytest.raises(Unsuitable, match="locked"):
            search()
    assert edits.move_threshold(tree, (1,), 1.0).at((1,)).locked


def test_grow_keeps_to_the_chosen_attributes(iris):
    names = ["sepal length", "sepal width"]
    assert sorted(edits.grow(routed(None, iris), (), 4, attributes=names).attributes) == names


def test_the_tree_learner_keeps_what_was_made_by_hand_and_recounts_the_rest(iris):
    tree = routed(TreeLearner(max_depth=2)(iris))
    for decision in (None, "Iris-setosa"):  # by hand, although it is the majority's
        tree = RoutedTree(edits.set_decision(tree, (0,), decision), tree.cases)
    learner = pickle.loads(pickle.dumps(EditableTreeLearner(tree, "mine")))
    shifted = Table.from_numpy(iris.domain, iris.X, (iris.Y + 1) % 3)
    model = learner(shifted)
    assert [node.split for node in model.tree.walk()] == [n.split for n in tree.root.walk()]
    np.testing.assert_array_equal(model(iris), np.array([0, 2, 0])[tree.decided])
    np.testing.assert_allclose(model(iris[:1], model.Probs), [[0, 1, 0]])
    assert CA(CrossValidation(k=5)(iris, [learner]))[0] == pytest.approx(0.96)


@pytest.mark.parametrize("seed", range(6))
def test_on_its_own_rows_the_learner_gives_the_same_tree(seed):
    tree = random_tree(seed)
    data, test = tree.cases.tables[:2]
    model = EditableTreeLearner(tree, "again")(data)
    np.testing.assert_array_equal(model(test), EditableTree(tree, "sent").without_refusal()(test))
    assert 0 < CA(CrossValidation(k=3)(data, [EditableTreeLearner(tree, "scored")]))[0] < 1


def test_a_learner_names_the_data_that_it_cannot_use(iris, heart):
    learner = EditableTreeLearner(routed(TreeLearner()(iris)), "mine")
    with pytest.raises(ValueError, match="predicts “iris”"):
        learner(heart)
    with pytest.raises(ValueError, match="categorical target"):
        learner(Table("housing"))


@pytest.mark.parametrize("learner", [CN2Learner, CN2UnorderedLearner, TreeLearner])
def test_each_kept_rule_is_the_best_to_add(heart, learner):
    whole = prepare_rules(learner()(heart[::2]), heart[::2]).original
    listed, kept, choice = whole.rules.rules, set(), _Choice(whole)
    busiest = sorted(range(len(listed)), key=lambda n: -whole.decided[n, TRAINING].sum())

    def accuracy(numbers):
        rules = replace(whole.rules, rules=tuple(listed[n] for n in sorted(numbers)), leftovers=())
        rules = rule_edits.with_fitting_default(rules, whole)
        return Coverage(rules, whole.cases, whole).accuracy(TRAINING)

    for count in range(1, 6):
        rules = simplify(whole, count)
        numbers = [n for rule in rules.rules for n, each in enumerate(listed) if each is rule]
        assert numbers == sorted(numbers)
        assert len(numbers) == count
        choice.take_best()
        taken = set(np.flatnonzero(choice.taken).tolist())
        best = max(accuracy(kept | {n}) for n in range(len(listed)) if n not in kept)
        assert kept < taken
        assert accuracy(taken) == pytest.approx(best)
        kept = taken
        better = max(best, accuracy(busiest[:count]))
        assert Coverage(rules, whole.cases).accuracy(TRAINING) == pytest.approx(better)
    assert simplify(whole, len(listed)) is whole.rules


def test_the_rule_learner_keeps_what_was_made_by_hand_and_recounts_the_rest(iris):
    coverage = prepare_rules(TreeLearner(max_depth=2)(iris), iris).original
    rules = rule_edits.set_decision(coverage.rules, 0, "Iris-virginica")
    coverage = Coverage(rule_edits.set_decision(rules, 1, None), coverage.cases)
    learner = pickle.loads(pickle.dumps(EditableRulesLearner(coverage, "mine")))
    model = learner(Table.from_numpy(iris.domain, iris.X, (iris.Y + 1) % 3))
    np.testing.assert_array_equal(model(iris[[0, 50, 100]]), [2, 2, 0])
    assert CA(CrossValidation(k=5)(iris, [learner]))[0] > 0.6


def test_an_operator_sends_the_equal_values(iris):
    tree = routed(None, iris)
    tree = RoutedTree(edits.split_with(tree, (), Cut("sepal width", 3.0)), tree.cases)
    strict = RoutedTree(edits.set_operator(tree, (), "<"), tree.cases)
    np.testing.assert_array_equal(strict.ends == 2, iris.X[:, 1] >= 3)
    assert edits.set_operator(strict, (), "<=") == tree.root
