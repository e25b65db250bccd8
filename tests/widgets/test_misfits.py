"""Data that does not fit the model is matched where it can be, and else named."""

import ast
import pickle

import numpy as np
import pytest
from Orange.classification import CN2Learner, LogisticRegressionLearner, TreeLearner
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table
from Orange.data.table import DomainTransformationError
from Orange.preprocess import Discretize, Impute, Normalize, Remove
from Orange.preprocess.discretize import EqualFreq, EqualWidth
from Orange.widgets.data.owfeatureconstructor import FeatureFunc

from orangecontrib.riskvis import NearestMeanLearner, ThresholdModel, read_tree
from orangecontrib.riskvis.core.columns import spellings
from orangecontrib.riskvis.core.editing.conditions import Condition, Cut, Interval
from orangecontrib.riskvis.core.models import shared_rows
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owloadtree import OWLoadTree
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel
from orangecontrib.riskvis.widgets.owspctree import OWSPCTree
from orangecontrib.riskvis.widgets.owvoronoiscatter import OWVoronoiScatter
from tests.driver import messages
from tests.tables import classless, respelt, table

EDITORS = [OWBendedTree, OWSPCTree, OWRuleParallel]
APPLIERS = [*EDITORS, OWOperatingPoint, OWVoronoiScatter]


def model_signal(widget_class):
    return "tree" if widget_class in (OWBendedTree, OWSPCTree) else "model"


def applied(ui, widget_class, model, training, test):
    tables = {"data": training, "test_data": test} if widget_class in EDITORS else {"data": test}
    return ui.send(ui.make(widget_class), **tables, **{model_signal(widget_class): model})


def decisions(ui, widget):
    if isinstance(widget, OWVoronoiScatter):
        return widget.link.cases.decisions(np.inf)
    return ui.output(widget, "annotated_data").get_column("Decision")


def purged(data):
    flags = Remove.RemoveUnusedValues | Remove.SortValues
    return Remove(attr_flags=flags, class_flags=flags)(data)


def in_metres(data):
    return Table.from_numpy(data.domain, data.X / 100, data.Y)


def with_zeros(data):
    """As where 0 stands for a missing value. In smaller units the range is then a part of this."""
    return Table.from_numpy(data.domain, data.X * (np.arange(len(data)) > 1)[:, None], data.Y)


def test_spellings_leave_what_is_ambiguous():
    known = ["normal", "High", "HIGH"]
    names = [" Normal ", "normal", "HIGH", "high", "low"]
    assert spellings(names, known) == ["normal", "normal", "HIGH", "high", "low"]


@pytest.mark.parametrize("widget_class", APPLIERS)
@pytest.mark.parametrize("change", [respelt, purged], ids=lambda each: each.__name__)
def test_other_spellings_give_the_same_decisions(ui, heart, widget_class, change):
    training, test = heart[:150], heart[150:]
    model = TreeLearner(max_depth=3)(training)
    clean, other = (applied(ui, widget_class, model, training, t) for t in (test, change(test)))
    np.testing.assert_array_equal(decisions(ui, other), decisions(ui, clean))
    assert messages(other) == messages(clean)
    if widget_class is not OWVoronoiScatter:
        sent = pickle.loads(pickle.dumps(ui.output(other, model_signal(widget_class))))
        np.testing.assert_array_equal(sent(classless(change(test))), decisions(ui, clean)[-153:])


@pytest.mark.parametrize("widget_class", [*EDITORS, OWOperatingPoint])
def test_classes_match_in_any_case(ui, iris, widget_class):
    training, test = iris[::2], iris[1::2]
    model, shouted = TreeLearner(max_depth=2)(training), respelt(test, classes=True)
    clean, other = (applied(ui, widget_class, model, training, t) for t in (test, shouted))
    assert messages(other) == messages(clean)
    ours, theirs = (ui.output(each, "annotated_data") for each in (clean, other))
    np.testing.assert_array_equal(theirs.get_column("Decision"), ours.get_column("Decision"))
    np.testing.assert_array_equal(theirs.Y, ours.Y)
    sent = ui.output(other, model_signal(widget_class))
    np.testing.assert_array_equal(sent(shouted), ours.get_column("Decision")[-75:])


@pytest.mark.parametrize("seed", range(5))
def test_sent_models_read_any_mix_of_spellings(heart, seed):
    """Each row draws its own spelling, and the categories come in a new order."""
    rng, x, variables = np.random.default_rng(seed), heart.X.copy(), []
    for index, variable in enumerate(heart.domain.attributes):
        if variable.is_discrete:
            spells = [str, lambda name: f"{name.title()} ", lambda name: f"\t{name.upper()}"]
            names = np.array([spell(name) for name in variable.values for spell in spells])
            order, known = rng.permutation(len(names)), ~np.isnan(x[:, index])
            drawn = 3 * x[known, index].astype(int) + rng.integers(3, size=known.sum())
            x[known, index] = np.argsort(order)[drawn]
            variable = DiscreteVariable(variable.name, names[order].tolist())
        variables.append(variable)
    mixed = Table.from_numpy(Domain(variables, heart.domain.class_var), x, heart.Y)
    for model in (
        NearestMeanLearner()(heart),
        ThresholdModel(LogisticRegressionLearner()(heart), "1", 0.3),
        ThresholdModel(TreeLearner()(Discretize()(heart)), "1", 0.3),
    ):
        np.testing.assert_array_equal(model(mixed), model(heart))
        assert model(mixed[seed]) == model(heart)[seed]


def test_a_sent_model_refuses_unrelated_data(heart, iris):
    with pytest.raises(DomainTransformationError, match="none of the model's columns"):
        ThresholdModel(TreeLearner()(heart), "1", 0.5)(classless(iris))


@pytest.mark.parametrize("widget_class", APPLIERS)
def test_unknown_categories_and_empty_columns_are_counted(ui, heart, widget_class):
    training, test = heart[:150], heart[150:]
    model = TreeLearner(max_depth=2, binarize=True)(training)
    name = model.root.attr.name
    strange = respelt(
        test, lambda value: f"{value}!" if value == model.root.attr.values[0] else value
    )
    rows = (test.get_column(name) == 0).sum()
    warnings = messages(applied(ui, widget_class, model, training, strange), "Warning")
    assert f"In {rows} rows of the" in warnings
    assert f"“{name}” has a category that the model does not know" in warnings
    empty = test.copy()
    with empty.unlocked():
        empty.set_column(name, np.nan)
    warnings = messages(applied(ui, widget_class, model, training, empty), "Warning")
    assert f"no value of “{name}” in all 153 rows" in warnings


@pytest.mark.parametrize("widget_class", APPLIERS)
def test_an_unknown_class_and_other_units_are_named(ui, iris, widget_class):
    training, test = iris[::2], iris[1::2]
    model = TreeLearner(max_depth=2)(training)
    british = respelt(test, lambda name: name.replace("color", "colour"), classes=True)
    warnings = messages(applied(ui, widget_class, model, training, british), "Warning")
    assert "In 25 rows of the" in warnings
    assert "“Iris-versicolour”" in warnings
    warnings = messages(applied(ui, widget_class, model, training, in_metres(test)), "Warning")
    assert "“petal length”" in warnings
    assert "Check the units" in warnings
    assert not messages(applied(ui, widget_class, model, training, test[25:]), "Warning")


@pytest.mark.parametrize("widget_class", APPLIERS)
def test_a_formula_without_its_inputs_is_named(ui, iris, widget_class):
    sepal, other, length, width = iris.domain.attributes
    product = FeatureFunc("a * b", [("a", length), ("b", width)])
    area = ContinuousVariable("area", compute_value=product)
    training = iris[::2].transform(Domain([area, sepal, other], iris.domain.class_var))
    model = TreeLearner(max_depth=4, min_samples_leaf=1)(training)
    assert "area" not in messages(applied(ui, widget_class, model, training, iris[1::2]), "Warning")
    test = iris[1::2].transform(Domain([sepal, other, length], iris.domain.class_var))
    warnings = messages(applied(ui, widget_class, model, training, test), "Warning")
    assert "lacks “petal width”" in warnings
    assert "“area” cannot be computed" in warnings
    assert "all 75 rows" in warnings


@pytest.mark.parametrize("widget_class", APPLIERS)
@pytest.mark.parametrize("purge_training", [False, True])
def test_a_purged_class_is_just_scored(ui, iris, widget_class, purge_training):
    training = purged(iris[50::2]) if purge_training else iris[::2]
    model = TreeLearner(max_depth=2)(training)
    widget = applied(ui, widget_class, model, training, purged(iris[51::2]))
    assert not messages(widget, "Error", "Warning")
    if widget_class in EDITORS:
        data = ui.output(widget, "annotated_data")[-50:]
        names = [str(row["Decision"]) == str(row.get_class()) for row in data]
        assert sum(names) == (model(classless(iris[51::2])) + purge_training == iris.Y[51::2]).sum()


@pytest.mark.parametrize("columns", range(4, 11))
@pytest.mark.parametrize("sizes", [(300, 700), (700, 300), (30, 700)])
def test_coarse_rows_that_are_equal_by_chance_are_no_leak(columns, sizes):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        training, test = (table(rng.random((n, columns)), rng.integers(2, size=n)) for n in sizes)
        assert shared_rows(test, Discretize(EqualFreq(3))(training)) == 0
    leaky = table(np.r_[training.X, test.X], np.r_[training.Y, test.Y])
    assert shared_rows(leaky, training) == sizes[0]


def binned(data, count):
    return Discretize(EqualWidth(count))(data)


def from_a_file(data):
    """The same values, with no trace of how they were made."""
    variables = [variable.copy(compute_value=None) for variable in data.domain.attributes]
    return Table.from_numpy(Domain(variables, data.domain.class_var), data.X.copy(), data.Y.copy())


CHANGES = {
    "more bins": (lambda data: binned(data, 3), lambda data: binned(data, 4)),
    "more bins in a file": (
        lambda d: from_a_file(binned(d, 3)),
        lambda d: from_a_file(binned(d, 4)),
    ),
    "other units": (with_zeros, lambda data: in_metres(with_zeros(data))),
    "normalised": (lambda data: data, Normalize()),
    "no longer normalised": (Normalize(), lambda data: data),
    "normalised otherwise": (Normalize(), Normalize(norm_type=Normalize.NormalizeBySpan)),
    "normalised in a file": (lambda data: data, lambda data: from_a_file(Normalize()(data))),
}


def edited_by_hand(ui, widget_class, data):
    widget = ui.send(ui.make(widget_class), data=data)
    if widget_class is OWRuleParallel:
        widget.controller.add_rule(low_petals(data))
    else:
        widget.grow(2, ())
    ui.wait()
    return widget


def low_petals(data):
    variable = data.domain["petal length"]
    if variable.is_discrete:
        return {variable.name: Condition(variable.values[:1], False)}
    cut = Cut(variable.name, float(data.get_column(variable)[:50].max()))
    return {variable.name: Condition(Interval(None, cut), False)}


def reopened(ui, widget):
    return ui.make(type(widget), ast.literal_eval(repr(widget.settingsHandler.pack_data(widget))))


@pytest.mark.parametrize("widget_class", EDITORS)
@pytest.mark.parametrize("change", CHANGES)
def test_edits_wait_while_their_column_means_something_else(ui, iris, widget_class, change):
    before, after = (prepare(iris) for prepare in CHANGES[change])
    widget = edited_by_hand(ui, widget_class, before)
    edited = decisions(ui, widget)
    assert (edited == iris.Y).mean() > 0.6
    for each in (reopened(ui, widget), widget):
        ui.send(each, data=after)
        assert each.controller.history.edited is None
        assert len(each.controller.history.versions) == 1
        assert "other bins, units or categories" in messages(each, "Information")
        assert "“petal" in messages(each, "Information")
        again = ui.send(reopened(ui, each), data=before)
        np.testing.assert_array_equal(decisions(ui, again), edited)
        assert not again.controller.history.versions


@pytest.mark.parametrize("widget_class", EDITORS)
@pytest.mark.parametrize(
    "change", [lambda data: data[:60], lambda data: data[::20], Impute(), purged, respelt]
)
def test_edits_stay_while_it_means_the_same(ui, iris, widget_class, change):
    for data in (iris, from_a_file(Discretize()(iris)))[change is respelt :]:
        widget = edited_by_hand(ui, widget_class, data)
        edited = dict(zip(map(bytes, data.X), decisions(ui, widget), strict=True))
        ui.send(widget, data=(changed := change(data)))
        assert not widget.controller.history.versions
        rows = changed.X if change is respelt else data[np.isin(data.ids, changed.ids)].X
        assert decisions(ui, widget).tolist() == [edited[bytes(row)] for row in rows]


def test_only_comparable_versions_can_be_restored(ui, iris):
    widget = edited_by_hand(ui, OWBendedTree, Normalize()(iris))
    ui.send(widget, data=iris)
    with pytest.raises(ValueError, match="other bins, units or categories"):
        widget.restore_version(0)
    assert "Kept, but" in widget.controller.version_rows()[-1][1]
    ui.send(widget, data=Normalize()(iris[::2]))
    widget.restore_version(0)
    assert (decisions(ui, widget) == iris.Y[::2]).mean() > 0.9


def test_a_new_category_without_a_branch_is_counted(ui, heart):
    common = purged(heart[heart.get_column("thal") != 2])
    widget = ui.send(
        ui.make(OWBendedTree),
        data=common.transform(Domain([common.domain["thal"]], common.domain.class_var)),
    )
    widget.grow(1, ())
    ui.send(widget, data=heart)
    rows = (heart.get_column("thal") == 2).sum()
    assert f"In {rows} rows, “thal” has a category that the tree has no branch" in messages(widget)


@pytest.mark.parametrize("change", CHANGES)
def test_brushes_wait_too(ui, iris, change):
    before, after = (prepare(iris) for prepare in CHANGES[change])
    widget = ui.send(ui.make(OWRuleParallel), data=before)
    widget.state.set_brushes(low_petals(before))
    assert len(ui.output(widget, "selected_data")) == 50
    widget = ui.send(reopened(ui, widget), data=after)
    assert not widget.state.brushes
    assert "“petal length” has other bins" in messages(widget, "Information")
    assert len(ui.output(ui.send(widget, data=before), "selected_data")) == 50
    assert not messages(widget)


def test_unedited_rules_are_sent_as_they_came_if_the_data_fits(ui, heart):
    model = CN2Learner()(heart[:80])
    widget = applied(ui, OWRuleParallel, model, heart[:80], heart[80:])
    assert ui.output(widget, "model") is model
    ui.send(widget, test_data=respelt(heart[80:]))
    np.testing.assert_array_equal(ui.output(widget, "model")(respelt(heart)), model(heart))


TEXT = """petal length < 2.45 then iris = Iris-setosa
petal length >= 2.45 then iris = Iris-virginica"""


def test_a_written_tree_in_other_units(ui, iris):
    widget = ui.send(ui.make(OWLoadTree), data=iris)
    widget.set_text(TEXT)
    assert not messages(widget)
    ui.send(widget, data=Normalize()(iris))
    assert "“petal length” lie beyond the values of all 150 rows" in messages(widget, "Warning")


@pytest.mark.parametrize("widget_class", APPLIERS)
def test_a_written_tree_on_later_rows_with_missing_values(ui, iris, widget_class, tmp_path):
    (path := tmp_path / "tree.txt").write_text(TEXT)
    training, test = iris[::2], iris[1::2].copy()
    with test.unlocked():
        test.X[:7, 2] = np.nan
    widget = applied(ui, widget_class, read_tree(path, training), training, test)
    assert "concerns 7 rows of the" in messages(widget, "Warning")


class Series(Table):
    """Sorts what is built from arrays, as Orange3-Timeseries does."""

    @classmethod
    def from_numpy(cls, *args, **kwargs):
        return cls.from_table_rows(Table.from_numpy(*args, **kwargs), slice(None, None, -1))


@pytest.mark.parametrize("widget_class", APPLIERS)
def test_outputs_keep_a_tables_subclass(ui, iris, widget_class):
    training, test = (Series.from_table_rows(iris, slice(start, None, 2)) for start in (0, 1))
    widget = applied(ui, widget_class, TreeLearner()(training), training, test)
    widget.select([1, 70])
    for name in ("selected_data", "annotated_data"):
        assert type(ui.output(widget, name)) is Series
    np.testing.assert_array_equal(ui.output(widget, "annotated_data").X[-75:], test.X)
