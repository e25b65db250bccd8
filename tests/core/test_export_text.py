"""Trees from scikit-learn, as text and as models, against its own predictions."""

import re

import numpy as np
import pytest
from Orange.base import Model
from Orange.classification import SklTreeLearner, TreeLearner
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table
from Orange.preprocess import Normalize
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor, export_text

from orangecontrib.riskvis.core.trees.document import TreeFileError, to_json
from orangecontrib.riskvis.core.trees.margins import Margins
from orangecontrib.riskvis.core.trees.reading import load_text
from orangecontrib.riskvis.core.trees.wording import if_then_text
from tests.trees import mixed, routed


def table_of(x, y, classes="abc"):
    columns = [ContinuousVariable(name) for name in "xyz"[: np.shape(x)[1]]]
    domain = Domain(columns, DiscreteVariable("kind", tuple(classes)))
    return Table.from_numpy(domain, np.array(x, float), np.array(y, float))


def fitted(data, **options):
    return DecisionTreeClassifier(random_state=0, **options).fit(data.X, data.Y)


def printed(source, data, **options):
    names = [each.name for each in data.domain.attributes]
    classes = [data.domain.class_var.values[int(each)] for each in source.classes_]
    options = {"decimals": 9, "max_depth": 99, "class_names": classes, **options}
    return export_text(source, feature_names=names, **options)


def with_telling_gaps(seed=0):
    """Class b is exactly the rows that have no x."""
    rng = np.random.default_rng(seed)
    x, gaps = rng.normal(5, 1, (120, 2)).round(1), np.arange(120) % 4 == 0
    y = np.where(gaps, 1, 2 * (x[:, 1] > 5))
    x[gaps, 0] = np.nan
    return table_of(x, y)


@pytest.mark.parametrize("decimals", [9, 10, 12, 20])
def test_a_value_midway_between_two_training_values(decimals):
    data, probe = table_of([[4.8], [5.0]], [0, 1]), table_of([[4.9]], [0])
    source = fitted(data)
    for bound_to in (data, probe):
        loaded = load_text(printed(source, data, decimals=decimals), bound_to, "")
        assert loaded.model(probe) == source.predict(probe.X) == 0
        assert not loaded.notes


@pytest.mark.parametrize("scale", [1e-4, 1e-3, 0.01, 0.1, 1, 1e3, 1e7 + 1])
@pytest.mark.parametrize("seed", range(3))
def test_every_midpoint_goes_as_in_scikit_learn(scale, seed):
    rng = np.random.default_rng(seed)
    data = table_of(rng.integers(-30, 60, (150, 2)) * scale, rng.integers(0, 3, 150))
    probe = table_of(rng.integers(-60, 120, (4000, 2)) * scale / 2, np.zeros(4000))
    source = fitted(data)
    for decimals, bound_to in ((9, data), (20, probe)):
        loaded = load_text(printed(source, data, decimals=decimals), bound_to, "")
        np.testing.assert_array_equal(loaded.model(probe), source.predict(probe.X))
        assert not loaded.notes


def test_nine_decimals_are_too_few_for_small_values_of_other_rows():
    data = table_of([[0.001], [0.003]], [0, 1])
    notes = load_text(printed(fitted(data), data), table_of([[0], [1]], [0, 1]), "").notes
    assert ["decimals=20" in note for note in notes] == [True]


@pytest.mark.parametrize("how", ["text", "model", "scaled model"])
def test_a_split_on_being_missing(how):
    data = with_telling_gaps()
    if how == "text":
        loaded = load_text(printed(fitted(data), data), data, "")
        tree = loaded.routed
        assert not loaded.notes
    else:
        learner = SklTreeLearner(preprocessors=[Normalize()] * (how != "model"), random_state=0)
        tree = routed(learner(data), data)
    np.testing.assert_array_equal(tree.decided, data.Y)
    assert np.nanmax(Margins.of(tree).shares) <= 1
    rules = if_then_text(tree.root, data.domain, "")
    assert {"x is known", "x is missing"} == set(re.findall(r"\bx .*", rules))


@pytest.mark.parametrize("seed", range(12))
def test_rows_with_missing_values_agree_or_are_counted(seed):
    rng = np.random.default_rng(seed)
    x = np.where(rng.random((150, 3)) < 0.2, np.nan, rng.integers(0, 5, (150, 3)) / 10)
    data = table_of(x, rng.integers(0, 3, 150))
    source = fitted(data)
    loaded = load_text(printed(source, data, show_weights=True), data, "")
    stopped = ~np.isin(loaded.routed.ends, loaded.routed.outline.leaves)
    np.testing.assert_array_equal(loaded.model(data)[~stopped], source.predict(x)[~stopped])
    assert f"concerns {stopped.sum()} rows" in loaded.notes[0]
    # With missing values, scikit-learn 1.5 can state counts that its own tree does not give.
    sizes = np.bincount(source.apply(x), minlength=source.tree_.node_count)
    miscounts = (sizes != source.tree_.n_node_samples)[source.tree_.children_left < 0].any()
    assert len(loaded.notes) == 1 or miscounts
    model = SklTreeLearner(preprocessors=[], random_state=seed)(data)
    tree = routed(model, data)
    np.testing.assert_array_equal(tree.decided, model.skl_model.predict(x))
    assert "e+38" not in if_then_text(tree.root, data.domain, "")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("class_weight", [None, "balanced"])
@pytest.mark.parametrize("by_name", [False, True])
def test_weights_give_the_probabilities(seed, class_weight, by_name):
    rng = np.random.default_rng(seed)
    data, other = (table_of(rng.random((n, 2)), rng.integers(0, 3, n), "cab") for n in (200, 30))
    y = np.array(list("cab"))[data.Y.astype(int)] if by_name else data.Y.astype(int)
    source = DecisionTreeClassifier(max_depth=3, class_weight=class_weight, random_state=0)
    text = export_text(source.fit(data.X, y), decimals=20, show_weights=True)
    expected = source.predict_proba(other.X)[:, [2, 0, 1] if by_name else [0, 1, 2]]
    np.testing.assert_allclose(load_text(text, other, "").model(other, Model.Probs), expected)


STUMP = (
    "|--- x <= 0.50\n|   |--- weights: {} class: a\n|--- x >  0.50\n|   |--- weights: {} class: {}"
)


def test_shares_in_place_of_weights():
    data = table_of([[0], [0], [1]], [0, 0, 1], "ab")
    loaded = load_text(STUMP.format("[0.75, 0.25]", "[0.40, 0.60]", "b"), data, "")
    np.testing.assert_allclose(loaded.model(data, Model.Probs)[:, 0], [0.75, 0.75, 0.4])
    assert not any("do not fit" in note for note in loaded.notes)


def test_weights_of_classes_that_win_no_leaf():
    text = STUMP.format("[3.00, 2.00, 0.00]", "[3.00, 0.00, 1.00]", "a")
    data = table_of([[0]] * 5 + [[1]] * 4, [0, 0, 0, 2, 2, 0, 0, 0, 1], "acb")
    assert load_text(text, data, "").model.tree.counts == {"a": 6, "b": 2, "c": 1}
    assert "which class each weight" in " ".join(load_text(text, data[:3], "").notes)


def test_several_outputs_are_refused_by_name():
    rng = np.random.default_rng(0)
    x, y = rng.random((40, 1)), rng.integers(0, 2, (40, 2))
    one, source = table_of(x, y[:, 0], "01"), DecisionTreeClassifier().fit(x, y)
    targets = [DiscreteVariable(name, ("0", "1")) for name in "pq"]
    both = Table.from_numpy(Domain(one.domain.attributes, targets), x, y)
    for text, data in (
        (export_text(source, max_depth=99), both),
        (export_text(source, max_depth=99, show_weights=True), one),
        (export_text(DecisionTreeRegressor(max_depth=2).fit(x, y)), one),
    ):
        with pytest.raises(TreeFileError, match="multi-output"):
            load_text(text, data, "")


def test_several_outputs_that_the_text_does_not_betray():
    x = np.random.default_rng(0).random((200, 2))
    data = table_of(x, x[:, 0] > 0.5, "01")
    for y, warned in ((1 * (x > 0.5), True), (1 * (x[:, 0] > 0.5), False)):
        text = export_text(
            DecisionTreeClassifier().fit(x, y), feature_names=["x", "y"], decimals=20
        )
        assert ("multi-output" in " ".join(load_text(text, data, "").notes)) == warned


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("learner", [None, TreeLearner(), TreeLearner(binarize=True)], ids=str)
@pytest.mark.parametrize("weighted", [False, True])
def test_a_saved_tree_fits_its_own_data(seed, learner, weighted):
    data, rng = mixed(seed).copy(), np.random.default_rng(seed)
    with data.unlocked():
        data.Y[rng.random(len(data)) < 0.2] = np.nan
        if weighted:
            data.set_weights(1)
            data.W[:] = rng.uniform(0.2, 3, len(data))
    tree = routed((learner or SklTreeLearner(max_depth=4))(data), data)
    for recount in (False, True):
        text = to_json(tree.counted(recount=recount), "", "kind", tree.cases.classes)
        assert not load_text(text, data, "").notes
        assert "do not fit" in load_text(text, data[:150], "").notes[0]
