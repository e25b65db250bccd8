"""An imported tree predicts as its source does, and the exported model works across Orange."""

import copy
import pickle

import numpy as np
import pytest
from Orange.base import Model
from Orange.classification import RandomForestLearner, SklTreeLearner, TreeLearner
from Orange.data import Domain, Table
from Orange.preprocess import Continuize, Discretize, Impute, Normalize
from Orange.regression import SklTreeRegressionLearner
from Orange.regression import TreeLearner as RegressionTree
from Orange.widgets.visualize.utils.tree.treeadapter import TreeAdapter

from orangecontrib.riskvis import EditableTree, ThresholdModel
from orangecontrib.riskvis.core.checks import Unsuitable
from orangecontrib.riskvis.core.progress import unwatched
from orangecontrib.riskvis.core.risk.predicting import score_model
from orangecontrib.riskvis.core.trees import edits
from orangecontrib.riskvis.core.trees.importing import import_tree, single_precision_bound
from orangecontrib.riskvis.core.trees.routing import RoutedTree
from tests.trees import MIXED, mixed, on_thresholds, random_tree, routed, walk_row


def unimputed(data):
    learner = SklTreeLearner(random_state=0)
    learner.preprocessors = [Continuize()]
    return learner(data)


SOURCES = {
    "multiway": TreeLearner(),
    "value sets": TreeLearner(binarize=True),
    "empty branches": TreeLearner(min_samples_leaf=6),
    "imputed": TreeLearner(preprocessors=[Impute()]),
    "normalised": TreeLearner(preprocessors=[Normalize(), Continuize()]),
    "discretised": TreeLearner(preprocessors=[Discretize()], binarize=True),
    "scikit-learn": SklTreeLearner(random_state=0),
    "best first": SklTreeLearner(random_state=0, max_leaf_nodes=12),
    "own missing values": unimputed,
    "normalised scikit-learn": SklTreeLearner(
        random_state=0, preprocessors=[Normalize(), Continuize(), Impute()]
    ),
    "forest member": lambda data: RandomForestLearner(3, random_state=0)(data).trees[1],
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", SOURCES)
def test_predicts_as_its_source(name, seed):
    data = mixed(seed)
    source = SOURCES[name](data)
    # Other rows as Data must not change the probabilities either.
    ours = EditableTree(routed(source, mixed(seed + 20, 50)), "ours")
    probe = on_thresholds(mixed(seed + 10), ours.tree, seed)
    values, probabilities = source(probe, Model.ValueProbs)
    for model in (ours, pickle.loads(pickle.dumps(ours))):
        np.testing.assert_array_equal(model(probe), values)
        np.testing.assert_allclose(model(probe, Model.Probs), probabilities, atol=1e-12)
    if name != "discretised":
        assert ours.domain.attributes == MIXED.attributes


@pytest.mark.parametrize("name", ["multiway", "value sets", "empty branches"])
def test_oranges_nodes_in_the_output_route_alike(name):
    data = mixed(1)
    source = SOURCES[name](data)
    ours = EditableTree(routed(source), "ours")
    probe = on_thresholds(mixed(2), ours.tree)
    np.testing.assert_array_equal(ours.get_values(probe.X), source.get_values(probe.X))
    assert sorted(ours.root.children[0].subset) == sorted(source.root.children[0].subset)


@pytest.mark.parametrize("name", ["multiway", "value sets"])
def test_children_shuffled_by_pythagorean_tree(name):
    source = SOURCES[name](mixed(0))
    before = import_tree(source)[0]
    TreeAdapter(source).shuffle_children()
    assert import_tree(source)[0] == before


def test_single_precision_bound_is_the_last_that_goes_left():
    rng = np.random.default_rng(0)
    for threshold in [
        0.0,
        5.0999999,
        1.75,
        -0.1,
        *(rng.normal(size=300) * 10.0 ** rng.integers(-9, 9, 300)),
    ]:
        bound = single_precision_bound(threshold)
        assert (
            float(np.float32(bound)) <= threshold < float(np.float32(np.nextafter(bound, np.inf)))
        )


def test_forest_member_that_never_saw_a_class(iris):
    two = iris[iris.Y != 1]
    forest = RandomForestLearner(1, random_state=0)(two)
    member = forest.trees[0]
    np.testing.assert_array_equal(EditableTree(routed(member, two), "")(iris), forest(iris))
    with pytest.raises(Unsuitable, match="never saw some of the classes"):
        routed(member, iris)


@pytest.mark.parametrize(
    "learner", [RegressionTree(max_depth=2), SklTreeRegressionLearner(max_depth=2)]
)
def test_regression_trees_are_refused(learner):
    with pytest.raises(Unsuitable, match="regression tree"):
        routed(learner(Table("housing")))


@pytest.mark.parametrize("seed", range(8))
def test_edited_models_follow_the_definitions(seed):
    tree = random_tree(seed)
    model = EditableTree(tree, "edited")
    probe = on_thresholds(mixed(seed + 50, 60), tree.root)
    expected = [walk_row(tree.root, row)[1] for row in probe]
    numbers = [np.nan if each is None else MIXED.class_var.values.index(each) for each in expected]
    for each in (model, pickle.loads(pickle.dumps(model)), copy.deepcopy(model)):
        np.testing.assert_array_equal(each(probe), numbers)
    classless = probe.transform(Domain(MIXED.attributes))
    values, probabilities = model(classless, Model.ValueProbs)
    assert [model.domain.class_var.values[int(v)] for v in values] == [
        e or "refused" for e in expected
    ]
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)
    np.testing.assert_array_equal(model(classless.to_sparse()), values)
    assert model(classless[0]) == values[0]
    again = routed(model, mixed(seed + 1, 30))
    assert again.cases.classes == ("a", "b", "c")
    np.testing.assert_array_equal(EditableTree(again, "")(classless, Model.Probs), probabilities)
    assert model.print_tree().count("\n") == model.node_count() - 1


def test_an_edit_recounts_only_below_itself():
    source = TreeLearner(max_depth=2)(mixed(0, missing=0))
    tree = routed(source, mixed(1, 40, missing=0))
    counted = RoutedTree(edits.prune(tree, (0,)), tree.cases).counted()
    assert counted.at((1,)) == tree.root.at((1,))
    assert sum(counted.at((0,)).counts.values()) == len(tree.node_rows.through(1))


def test_refusals_survive_the_risk_widgets(heart):
    tree = routed(TreeLearner(max_depth=1)(heart))
    tree = RoutedTree(edits.set_decision(tree, (0,), None), tree.cases)
    model = EditableTree(tree, "")
    scores = score_model(heart, model, unwatched)
    assert scores.class_var.values == ("0", "1")
    np.testing.assert_array_equal(~scores.scored, tree.refused)
    for threshold in (0, 0.5):
        np.testing.assert_array_equal(
            np.isnan(ThresholdModel(model, "1", threshold)(heart)), tree.refused
        )
