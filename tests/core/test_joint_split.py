"""Joint splits and drawn rectangles."""

import itertools
import math

import numpy as np
import pytest
from sklearn.tree import DecisionTreeClassifier

from orangecontrib.riskvis.core.checks import Unsuitable
from orangecontrib.riskvis.core.editing.conditions import Cut
from orangecontrib.riskvis.core.trees import joint
from orangecontrib.riskvis.core.trees.edits import move_threshold
from orangecontrib.riskvis.core.trees.joint import best_pair, joint_split, split_jointly
from orangecontrib.riskvis.core.trees.nodes import Node
from orangecontrib.riskvis.core.trees.rectangles import paint_rectangle
from orangecontrib.riskvis.core.trees.routing import RoutedTree
from orangecontrib.riskvis.core.trees.spc.panels import Pairing
from tests.tables import blobs, table
from tests.trees import mixed, random_tree, routed


def impurity(classes, weights):
    counts = np.bincount(classes, weights)
    return counts.sum() - (counts**2).sum() / counts.sum() if counts.sum() else 0


def gain(x, y, classes, weights, point):
    quadrant = 2 * (x > point[0]) + (y > point[1])
    after = sum(impurity(classes[quadrant == q], weights[quadrant == q]) for q in range(4))
    return impurity(classes, weights) - after


@pytest.mark.parametrize("seed", range(8))
def test_the_joint_split_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    data = mixed(seed, 45)
    data = table(data.X[:, :2], data.Y, "abc", weights=rng.random(45) if seed % 2 else None)
    tree = routed(None, data)
    found = joint_split(tree.cases, tree.training_rows(0), ("x0", "x1"))
    known = ~np.isnan(data.X).any(axis=1)
    sample = *data.X[known].T, data.Y[known].astype(int), tree.cases.weights[known]
    points = itertools.product(np.unique(sample[0])[:-1], np.unique(sample[1])[:-1])
    best = max(gain(*sample, point) for point in points)
    assert found.gain == pytest.approx(best)
    assert gain(*sample, (found.first.threshold, found.second.threshold)) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(3))
def test_the_binned_search_comes_close_to_the_exact_one(seed, monkeypatch):
    tree = routed(None, blobs(800, 2, seed))
    exact = joint_split(tree.cases, tree.training_rows(0), ("x0", "x1"))
    monkeypatch.setattr(joint, "EXACT_COUNTS", 0)
    binned = joint_split(tree.cases, tree.training_rows(0), ("x0", "x1"))
    assert 0.99 * exact.gain <= binned.gain <= exact.gain + 1e-9


@pytest.mark.parametrize("rows", [400, 30_000])
def test_a_noisy_xor_among_useless_attributes(rows):
    rng = np.random.default_rng(0)
    x = rng.random((rows, 8))
    y = (x[:, 2] > 0.5) ^ (x[:, 6] > 0.5) ^ (rng.random(rows) < 0.05)
    tree = routed(None, table(x, y))
    split = RoutedTree(split_jointly(tree, (), None), tree.cases)
    assert sorted(split.root.attributes) == ["x2", "x6"]
    assert (split.decided == y).mean() > 0.92
    greedy = DecisionTreeClassifier(max_depth=1, random_state=0).fit(x, y)
    assert greedy.score(x, y) < 0.6


def test_categories_and_hopeless_data():
    data = mixed(0, missing=0)
    y = np.isin(data.X[:, 3], (0, 3)) & (data.X[:, 1] > 2)
    tree = routed(None, table(data.X, y, variables=data.domain.attributes))
    found = best_pair(tree.cases, tree.training_rows(0))
    assert (found.first.attribute, found.second.branches[0]) == ("tenths", ("red", "grey"))
    for hopeless in (table(data.X[:, :1], y), table(np.ones((300, 2)), y), table(data.X, 0 * y)):
        with pytest.raises(Unsuitable, match="No point"):
            split_jointly(routed(None, hopeless), (), None)


@pytest.mark.parametrize("seed", range(25))
def test_a_rectangle_changes_the_decisions_inside_and_no_others(seed):
    tree, rng = random_tree(seed, 10), np.random.default_rng(seed)
    cases, pairing = tree.cases, Pairing(tree.outline, tree.cases.domain, {}, ("smooth", "colour"))
    panel = pairing[rng.choice([0, *pairing[0].onward])]
    inside, unknown, rectangle = np.zeros(len(cases), bool), np.zeros(len(cases), bool), {}
    inside[tree.node_rows.through(panel.top)] = True
    for name in panel.attributes:
        values, variable = cases.column(name), cases.domain[name]
        unknown |= np.isnan(values)
        if variable.is_discrete:
            chosen = rng.choice(len(variable.values), 2)
            rectangle[name] = frozenset(variable.values[each] for each in chosen)
            inside &= np.isin(values, chosen) | np.isnan(values)
        else:
            low, high = np.nanquantile(values, [0.2, 0.8], method="nearest").tolist()
            rectangle[name] = low, high = (-math.inf if seed % 3 == 0 else low), high
            inside &= ~((values <= low) | (values > high))
    decision = [None, "b"][seed % 2]
    wanted = [*cases.classes, None].index(decision)
    try:
        root = paint_rectangle(tree, tree.outline.paths[panel.top], rectangle, decision)
    except Unsuitable:
        root = tree.root
    decided = RoutedTree(root, cases).decided
    stopped = np.isin(tree.ends, panel.splits)
    assert (decided[inside & ~unknown & ~stopped] == wanted).all()
    np.testing.assert_array_equal(decided[~inside], tree.decided[~inside])


def test_shrinking_a_rectangle_uncovers_the_old_decisions():
    tree = routed(None, blobs(300))
    inner = Node("good", Cut("x1", 0.5), (Node("good"), Node("bad")))
    tree = RoutedTree(Node("good", Cut("x2", 0), (inner, Node("bad"))), tree.cases)
    painted = RoutedTree(paint_rectangle(tree, (), {"x1": (-1, 1)}, None), tree.cases)
    shrunk = RoutedTree(move_threshold(painted, (1,), -1), tree.cases)
    np.testing.assert_array_equal(shrunk.decided, tree.decided)
