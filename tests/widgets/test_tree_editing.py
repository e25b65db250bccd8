"""What both tree widgets do, whatever their picture."""

import ast
import pickle
import re
import threading

import numpy as np
import pytest
from AnyQt.QtCore import Qt
from AnyQt.QtTest import QTest
from AnyQt.QtWidgets import QFileDialog, QLineEdit
from Orange.classification import SklTreeLearner, TreeLearner
from Orange.data import Domain, Table
from Orange.preprocess import Discretize, Normalize
from Orange.regression import TreeLearner as RegressionTree
from Orange.widgets.evaluate.owconfusionmatrix import OWConfusionMatrix, confusion_matrix
from Orange.widgets.evaluate.owpredictions import OWPredictions
from Orange.widgets.visualize.owpythagorastree import OWPythagorasTree
from Orange.widgets.visualize.owtreeviewer import OWTreeGraph
from scipy.stats import binomtest

from orangecontrib.riskvis import read_tree
from orangecontrib.riskvis.core.editing.conditions import Cut
from orangecontrib.riskvis.core.trees import edits, inputs
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owspctree import OWSPCTree
from tests.driver import click, messages, pick, type_into
from tests.tables import blobs
from tests.trees import mixed


@pytest.fixture(params=[OWBendedTree, OWSPCTree], ids=lambda each: each.__name__)
def widget(request, ui):
    return ui.make(request.param)


@pytest.fixture
def halves(iris):
    return iris[::2], iris[1::2]


@pytest.fixture
def flowers(ui, widget, halves):
    """Petal length parts setosa from the rest, and petal width the other two."""
    training, test = halves
    return ui.send(widget, tree=TreeLearner(max_depth=2)(training), data=training, test_data=test)


def reopen(ui, widget):
    settings = ast.literal_eval(repr(widget.settingsHandler.pack_data(widget)))
    return ui.make(type(widget), settings)


def table_rows(widget):
    table = widget.area.version_table.table
    columns = range(table.columnCount())
    return [[table.item(row, c).text() for c in columns] for row in range(table.rowCount())]


def test_with_no_data_it_uses_the_trees_own_rows(ui, widget, heart):
    source = TreeLearner()(heart)
    ui.send(widget, tree=source)
    annotated = ui.output(widget, "annotated_data")
    assert annotated.ids.tolist() == heart.ids.tolist()
    np.testing.assert_array_equal(annotated.get_column("Decision"), source(heart))
    assert ui.output(widget, "tree").name == source.name
    ui.send(widget, tree=pickle.loads(pickle.dumps(SklTreeLearner()(heart))))
    assert "Connect Data" in messages(widget, "Error")


def test_a_regression_tree_gets_a_message(ui, widget):
    ui.send(widget, tree=RegressionTree(max_depth=2)(Table("housing")))
    assert "regression tree" in messages(widget, "Error")
    assert "regression tree" in widget.plot.placeholder


def test_a_drag_step_updates_the_statistics_and_sends_nothing(ui, flowers, halves):
    sent = len(ui.outputs.log)
    flowers.drag_to((), 4.0)
    for comparison, data in zip(flowers.figure.statistics.comparisons, halves, strict=True):
        short = data.X[:, 2] <= 4
        assert (
            comparison.now.matrix[:, 0].tolist()
            == np.bincount(data.Y[short].astype(int), minlength=3).tolist()
        )
        change = comparison.figures(1)["Accuracy"][1]
        assert change == pytest.approx(-(short & (data.Y == 1)).mean())
    assert len(ui.outputs.log) == sent
    flowers.set_threshold((), 4.0)
    model = ui.output(flowers, "tree")
    assert model.name == "tree (edited)"
    np.testing.assert_array_equal(model(halves[1]) == 0, halves[1].X[:, 2] <= 4)


def test_wrong_paths_and_thresholds_are_refused(flowers):
    for path, threshold in (((0,), 1), ((5,), 1), ((), np.nan), ((), np.inf)):
        with pytest.raises(ValueError, match=r"threshold|no node"):
            flowers.set_threshold(path, threshold)
    assert flowers.controller.history.edited is None


def test_typing_undo_redo_and_reset(ui, flowers):
    def threshold():
        return ui.output(flowers, "tree").tree.split.threshold

    row, first = flowers.tree_controls.undo_row, threshold()
    type_into(flowers.tree_controls.panel.threshold, "3,5")
    type_into(flowers.tree_controls.panel.threshold, "much")
    assert (threshold(), flowers.tree_controls.panel.threshold.text()) == (3.5, "3.5")
    assert "not a number" in flowers.tree_controls.panel.remark.text()
    for button, expected in (
        (row.undo, first),
        (row.redo, 3.5),
        (row.reset, first),
        (row.undo, 3.5),
    ):
        click(button)
        assert threshold() == expected
    click(row.undo)
    assert not row.undo.isEnabled()
    assert not row.reset.isEnabled()
    assert ui.output(flowers, "tree").name == "tree"


def test_building_a_tree_from_nothing(ui, widget, iris):
    ui.send(widget, data=iris)
    panel = widget.tree_controls.panel
    first = panel.suggested.topLevelItem(0)
    assert first.text(0) == "petal length ≤ 2.5"
    QTest.mouseClick(
        panel.suggested.viewport(),
        Qt.LeftButton,
        pos=panel.suggested.visualItemRect(first).center(),
    )
    widget.choose_node((1,))
    pick(panel.attribute, "petal width")
    assert (ui.output(widget, "tree")(iris) == iris.Y).sum() == 144
    pick(panel.attribute, "sepal width")
    assert ui.output(widget, "tree").tree.at((1,)).split.attribute == "sepal width"
    click(panel.prune)
    assert ui.output(widget, "tree").leaf_count() == 2
    click(panel.grow)
    ui.wait()
    assert ui.output(widget, "tree").leaf_count() == 5
    widget.choose_node((0,))
    click(panel.grow)
    assert "No split" in panel.remark.text()
    pick(panel.decision, "Iris-virginica")
    assert set(ui.output(widget, "tree")(iris[:50])) == {2}
    ui.send(widget, data=iris[::3])
    assert ui.output(widget, "tree").leaf_count() == 5


def test_categories_and_missing_values_from_the_panel(ui, widget, heart):
    ui.send(widget, tree=TreeLearner(max_depth=1)(heart))
    panel = widget.tree_controls.panel
    pick(panel.category, "fixed defect")
    pick(panel.branch, "reversable defect")
    pick(panel.fallback, "(Refuse to decide)")
    unknown = np.isnan(heart.get_column("thal"))
    np.testing.assert_array_equal(np.isnan(ui.output(widget, "tree")(heart)), unknown)
    pick(panel.missing, "With reversable defect or fixed defect")
    np.testing.assert_array_equal(ui.output(widget, "tree")(heart), heart.get_column("thal") != 0)


@pytest.mark.parametrize(
    ("aim", "weight"), [("Accuracy", 1), ("Least cost", 5), ("No missed case", 1000)]
)
def test_best_threshold_for_each_aim(ui, widget, aim, weight):
    data = blobs(100)
    ui.send(widget, data=data)
    widget.controller.apply(
        "Split", lambda tree, path: edits.split_with(tree, path, Cut("x0", 1.5))
    )
    pick(widget.tree_controls.aim, aim)
    click(widget.tree_controls.panel.best)
    x, bad = data.X[:, 0], data.Y == 1

    def cost(flagged):
        return weight * (bad & ~flagged).sum() + (~bad & flagged).sum()

    flagged = ui.output(widget, "tree")(data) == 1
    assert cost(flagged) == min(cost(x > t) for t in x)


def test_refusals_in_oranges_widgets(ui, flowers, halves):
    flowers.choose_node((1, 0))
    pick(flowers.tree_controls.panel.decision, "(Refuse to decide)")
    flowers.choose_node((0,))
    click(flowers.tree_controls.panel.tighten)
    test, model = halves[1], ui.output(flowers, "tree")
    refused = np.isnan(model(test))
    assert refused.sum() > 20
    right = (model(test) == test.Y).mean()
    assert flowers.figure.statistics.comparisons[1].now.accuracy == pytest.approx(right)

    matrix = ui.send(
        ui.make(OWConfusionMatrix), evaluation_results=ui.output(flowers, "evaluation_results")
    )
    assert matrix.headers[3] == "refused"
    counts = confusion_matrix(matrix.results, 0)
    assert (counts[:, 3].sum(), np.trace(counts) / counts.sum()) == (refused.sum(), right)

    predictions = ui.send(ui.make(OWPredictions), data=test, predictors=model)
    assert not messages(predictions, "Error")
    # Its scores have no place for a refusal, so they take the class that the leaf had before.
    assert "count a refused case as its likeliest class" in messages(flowers, "Information")
    scores = predictions.score_table.model
    assert f"{(flowers.tree(test) == test.Y).mean():.3f}" in [
        scores.item(0, column).text() for column in range(scores.columnCount())
    ]
    shown = ui.output(predictions, "selected_predictions")
    assert [str(row[model.name]) == "refused" for row in shown] == refused.tolist()

    det = ui.send(ui.make(OWOperatingPoint), data=test, model=model)
    assert f"refuses {refused.sum()} rows" in messages(det, "Warning")
    results = ui.output(flowers, "evaluation_results")
    det = ui.send(ui.make(OWOperatingPoint), evaluation_results=results)
    assert f"refuses {refused.sum()} rows" in messages(det, "Warning")
    assert det.link.cases.scores.class_var.values == test.domain.class_var.values

    chained = ui.send(ui.make(type(flowers)), tree=model, test_data=test)
    assert chained.controller.inputs.prepared.cases.classes == test.domain.class_var.values
    assert ui.output(chained, "tree").domain.class_var.values == model.domain.class_var.values


@pytest.mark.parametrize("viewer", [OWTreeGraph, OWPythagorasTree])
def test_the_output_in_oranges_tree_viewers(ui, widget, viewer):
    data = mixed(0)
    ui.send(widget, tree=TreeLearner(max_depth=4, min_samples_leaf=4)(data))
    cut = next(
        p
        for p in widget.controller.routed.outline.paths
        if isinstance(widget.controller.routed.root.at(p).split, Cut)
    )
    widget.set_threshold(cut, -1e6)
    for leaf, decision in zip(
        widget.controller.routed.outline.leaves[-2:], (None, "a"), strict=True
    ):
        path = widget.controller.routed.outline.paths[leaf]
        widget.controller.apply(
            "", lambda tree, at, d=decision: edits.set_decision(tree, at, d), path
        )
    model = ui.output(widget, "tree")
    before = model(data)
    shown = ui.send(ui.make(viewer), tree=model)
    assert not messages(shown, "Error")
    assert len(ui.output(shown, "annotated_data")) == len(data)
    shown.tree_adapter.shuffle_children()
    np.testing.assert_array_equal(model(data), before)


def test_versions(ui, flowers):
    pick(flowers.tree_controls.target, "Iris-virginica")
    flowers.set_threshold((), 4.0)
    kept = ui.output(flowers, "tree")
    click(flowers.tree_controls.keep_button)
    type_into(flowers.area.version_table.findChild(QLineEdit), "<b>bold")
    ui.wait()
    flowers.controller.apply("Prune", edits.prune, (1,))
    header = flowers.area.version_table.table.horizontalHeaderItem(5).text()
    assert header == "Missed Iris-virginica,\ntraining / test"

    def figures(model):
        samples = flowers.data, flowers.test_data
        missed = " / ".join(str(((each.Y == 2) & (model(each) != 2)).sum()) for each in samples)
        alarms = " / ".join(str(((each.Y != 2) & (model(each) == 2)).sum()) for each in samples)
        training, test = (model(each) == each.Y for each in samples)
        rates = with_interval(test), with_interval(~test[samples[1].Y == 2])
        return [f"{training.mean():.1%}", rates[0], missed, alarms, rates[1], "0 / 0"]

    def with_interval(mask):
        low, high = binomtest(int(mask.sum()), len(mask)).proportion_ci(method="wilson")
        return f"{mask.mean():.1%} ({100 * low:.1f} – {100 * high:.1f})"

    assert table_rows(flowers) == [
        ["As it came in", "3", "2", *figures(flowers.tree)],
        ["Now", "2", "1", *figures(ui.output(flowers, "tree"))],
        ["<b>bold", "3", "2", *figures(kept)],
    ]
    again = ui.send(reopen(ui, flowers), data=flowers.data)
    ui.send(again, tree=flowers.tree, test_data=flowers.test_data)
    assert table_rows(again) == table_rows(flowers)
    assert not messages(again)
    again.area.version_table.table.selectRow(2)
    click(again.area.version_table.restore)
    assert table_rows(again)[1][1:] == table_rows(again)[2][1:]
    click(again.area.version_table.delete)
    assert not again.area.version_table.isVisible()
    assert ui.output(again, "tree").tree.split.threshold == 4
    again.undo()
    assert table_rows(again)[2][0] == "<b>bold"


def test_undo_survives_a_disconnection(ui, flowers):
    source = flowers.tree
    flowers.set_threshold((), 4.0)
    flowers.reset_tree()
    ui.send(flowers, tree=None)
    assert not flowers.controller.history.to_undo
    ui.send(flowers, tree=source).undo()
    assert ui.output(flowers, "tree").tree.split.threshold == 4


def test_preprocessing_before_the_learner_is_undone_or_named(ui, widget, heart):
    source = TreeLearner(max_depth=4)(Normalize()(heart))
    ui.send(widget, tree=source, data=heart)
    assert ui.output(widget, "tree").domain.attributes == heart.domain.attributes
    np.testing.assert_array_equal(ui.output(widget, "tree")(heart), source(heart))
    assert not messages(widget)
    ui.send(widget, tree=TreeLearner(max_depth=4)(Discretize()(heart)))
    assert "after preprocessing" in messages(widget, "Information")


def test_counts_from_other_rows_are_explained(ui, flowers, tmp_path):
    ui.send(flowers, data=flowers.data[::5])
    assert not messages(flowers)
    flowers.set_threshold((1,), 1.5)
    assert "learned from other rows" in messages(flowers, "Information")
    flowers.save_tree(tmp_path / "rules.txt")
    counts = re.findall(r"(\d+) training case", (tmp_path / "rules.txt").read_text("utf-8"))
    assert sum(map(int, counts)) == 15


def test_a_new_tree_keeps_the_edited_one_as_a_version(ui, flowers, heart):
    source, data = flowers.tree, flowers.data
    flowers.set_threshold((), 4.0)
    ui.send(flowers, tree=TreeLearner(max_depth=3)(flowers.test_data))
    assert "kept as the version “tree (edited)”" in messages(flowers, "Information")
    assert ui.output(flowers, "tree").tree.split.threshold != 4
    ui.send(flowers, tree=TreeLearner()(heart), data=heart, test_data=None)
    assert table_rows(flowers)[2][1].startswith("Kept, but the data has no")
    flowers.area.version_table.table.selectRow(2)
    assert not flowers.area.version_table.restore.isEnabled()
    again = ui.send(reopen(ui, flowers), tree=source, data=data)
    assert ui.output(again, "tree").tree.split.threshold == 4
    assert not again.controller.history.versions


def test_test_rows_are_selected_and_annotated_too(ui, flowers, halves):
    flowers.select([1, 77])
    selected = ui.output(flowers, "selected_data")
    assert selected.ids.tolist() == [halves[0].ids[1], halves[1].ids[2]]
    assert [str(row["Source"]) for row in selected] == ["training", "test"]
    assert len(ui.output(flowers, "annotated_data")) == 150
    again = ui.send(reopen(ui, flowers), tree=flowers.tree, data=halves[0], test_data=halves[1])
    assert again.selection.tolist() == [1, 77]
    model = ui.output(again, "tree")
    again.select([5])
    assert ui.output(again, "tree") is model


def test_caveats_about_the_test_data(ui, flowers, iris, heart):
    ui.send(flowers, test_data=iris)
    assert "75 test rows too" in messages(flowers, "Warning")
    ui.send(flowers, test_data=heart)
    assert "test data is left out" in messages(flowers, "Warning")
    assert len(ui.output(flowers, "annotated_data")) == 75
    ui.send(flowers, test_data=iris[1::2].transform(Domain(iris.domain.attributes[:3])))
    assert "lacks “petal width”" in messages(flowers, "Warning")
    assert "75 rows with no known class" in messages(flowers, "Information")
    assert "training" in ui.output(flowers, "evaluation_results").learner_names[0]


def test_saving(ui, flowers, iris, tmp_path, monkeypatch):
    flowers.set_threshold((), 4.0)
    (tmp_path / "mine.txt").write_text("keep me")
    for kind in ("Tree that Load Tree can open (*.json)", "If-then rules to read (*.txt)"):
        monkeypatch.setattr(
            QFileDialog, "getSaveFileName", lambda *_, k=kind: (str(tmp_path / "mine"), k)
        )
        click(flowers.tree_controls.save_button)
    assert read_tree(tmp_path / "mine.json", iris).tree == ui.output(flowers, "tree").tree
    assert (tmp_path / "mine.txt").read_text() == "keep me"
    assert "IF   petal length ≤ 4\n" in (tmp_path / "mine (2).txt").read_text(encoding="utf-8")
    with pytest.raises(ValueError, match="for people"):
        read_tree(tmp_path / "mine (2).txt", iris)
    flowers.save_tree(tmp_path / "nowhere" / "tree.json")
    assert "“tree.json” was not saved" in messages(flowers, "Error")


def test_large_inputs_wait_in_the_background_and_are_superseded(ui, widget, iris, monkeypatch):
    gate, usual = threading.Event(), inputs.import_tree
    monkeypatch.setattr(inputs, "import_tree", lambda *given: gate.wait(60) and usual(*given))
    large = blobs(20_000)
    try:
        ui.send(widget, wait=False, tree=TreeLearner(max_depth=2)(large), data=large)
        assert widget.isInvalidated()
        ui.send(widget, tree=None, data=iris)
    finally:
        gate.set()
    ui.wait()
    assert len(ui.output(widget, "annotated_data")) == 150
    ui.send(widget, data=large)
    widget.grow(3)
    assert widget.isInvalidated()
    ui.wait()
    assert ui.output(widget, "tree").leaf_count() == 8


@pytest.mark.parametrize("height", [580, 610, 700])
@pytest.mark.parametrize("widget_class", [OWBendedTree, OWSPCTree])
def test_no_node_widens_the_controls(ui, heart, widget_class, height):
    widget = ui.send(
        ui.make(widget_class, size=(1100, height)), tree=TreeLearner(max_depth=3)(heart)
    )
    width = widget.controlArea.sizeHint().width()
    for path in widget.controller.routed.outline.paths:
        widget.choose_node(path)
        ui.wait()
        assert widget.controlArea.sizeHint().width() == width
        assert widget.controlArea.width() <= widget.controlArea.parentWidget().width()
        assert widget.controlArea.sizeHint().width() <= widget.controlArea.width()
