"""What users have stored must open in every later release. Never regenerate these samples."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from Orange.data import Table
from Orange.preprocess import Normalize
from scipy.spatial.distance import cdist

from orangecontrib.riskvis import ThresholdModel, read_tree
from orangecontrib.riskvis.core.classimap.optimizer import Optimizer
from orangecontrib.riskvis.core.editing.conditions import Cut
from tools.workflows import registry

FROZEN = Path(__file__).parents[1] / "frozen"


def test_threshold_workflow_version_1(opened):
    widgets = opened(FROZEN / "threshold-1.ows")
    det, scatter = widgets["DET Operating Point"], widgets["Voronoi Boundary Scatter"]
    choice = det.controller.params
    assert (choice.target, choice.rule, choice.threshold) == ("0", "manual", 0.7)
    assert (choice.reference, choice.pinned, choice.miss_limit) == (0.4, True, 0.05)
    assert vars(choice.costs) == {"false_positive": 2, "false_negative": 5, "prevalence": 0.3}
    assert det.normal_deviates
    assert det.selection.tolist() == scatter.selection.tolist() == [1, 10, 300]
    assert [each.name for each in scatter.plot.source.variables] == ["age", "rest SBP"]
    assert (scatter.shade, scatter.jitter, scatter.label_box.currentText()) == (True, 3, "gender")
    assert (scatter.plot.point.threshold, scatter.scale) == (0.7, "whole")


def test_scatter_workflow_version_2(opened):
    scatter = opened(FROZEN / "scatter-2.ows")["Voronoi Boundary Scatter"]
    assert [each.name for each in scatter.plot.source.variables] == ["(Main direction)", "(Risk)"]
    assert (scatter.plot.source.scaling, scatter.only_errors) == ("rank", True)


def test_explorer_workflow_version_1(opened):
    widgets = opened(FROZEN / "explorer-1.ows")
    explorer, mosaic = widgets["Risk Explorer"], widgets["Risk Mosaic"]
    window, source = explorer.explorer, mosaic.plot.source
    assert (explorer.threshold, explorer.link.cases.scores.name) == (0.3, "Fisher")
    assert [each.name for each in window.matrix.variables] == ["age", "thal", "gender"]
    assert [each.name for each in window.plot_panes[2].plot.source.variables] == ["age", "gender"]
    assert "details" not in explorer.panes
    assert explorer.proportions[0] == [400, 200]
    assert explorer.selection.tolist() == mosaic.selection.tolist() == [2, 20]
    assert (source.x.kind, len(source.x), source.y.names[-1]) == ("bins", 3, "asymptomatic")
    assert not source.proportional
    assert (explorer.scale, explorer.opened_on) == ("whole", None)


def test_explorer_workflow_version_2(opened):
    widgets = opened(FROZEN / "explorer-2.ows")
    explorer, mosaic = widgets["Risk Explorer"], widgets["Risk Mosaic"].plot.source
    source = explorer.explorer.plot_panes[0].plot.source
    assert [each.name for each in source.variables] == ["age", "(Risk)"]
    assert (source.scaling, explorer.only_errors) == ("rank", True)
    assert list(mosaic.x.names[:2]) == ["typical ang", "asymptomatic"]
    assert mosaic.proportional and len(mosaic.y) == 1


@pytest.mark.parametrize(("name", "right"), [("nearest-mean", 128), ("fisher", 147)])
def test_nearest_mean_models_version_1(name, right, iris):
    saved = pickle.loads((FROZEN / f"{name}-model-1.pkcls").read_bytes())
    assert (saved(iris) == iris.Y).sum() == right


def test_threshold_model_version_1():
    saved = pickle.loads((FROZEN / "threshold-model-1.pkcls").read_bytes())
    data = Table("titanic")
    assert (saved.target, saved.threshold, saved.name) == ("yes", 0.2, "naive bayes (yes from 0.2)")
    assert saved(data).tolist() == (saved.base_model(data, saved.Probs)[:, 1] >= 0.2).tolist()
    assert 0 < saved(data).sum() < len(data)


def test_a_model_from_a_later_release_is_refused(monkeypatch):
    monkeypatch.setattr(ThresholdModel, "FORMAT_VERSION", 0)
    with pytest.raises(ValueError, match="newer Orange3-RiskVis"):
        pickle.loads((FROZEN / "threshold-model-1.pkcls").read_bytes())


REFUSED = 2


def edited_tree(heart):
    """What the frozen tree decides, worked out from the columns."""
    thal, age, pulse = (heart.get_column(name) for name in ("thal", "age", "max HR"))
    normal = np.where((age < 29) | ((age > 55) & (age < 55.5)), REFUSED, 0)
    defect = np.where(pulse < 150, 1, REFUSED)
    return np.select([np.isnan(thal), thal == 0], [0, normal], defect)


def edited_rules(heart):
    thal, age, pulse = (heart.get_column(name) for name in ("thal", "age", "max HR"))
    first = ((thal == 0) | np.isnan(thal)) & (age >= 40) & (age <= 60)
    return np.select([first, pulse > 170], [0, REFUSED], 1)


def decisions(model, data):
    return np.nan_to_num(model(data), nan=REFUSED)


def test_tree_file_and_model_version_1(heart):
    saved = pickle.loads((FROZEN / "tree-model-1.pkcls").read_bytes())
    assert (saved.name, len(saved.instances)) == ("Pasted tree (edited)", 303)
    with heart.unlocked():
        heart.X[::7, 0] = 20
    for tree in (saved, read_tree(FROZEN / "tree-1.json", heart)):
        np.testing.assert_array_equal(decisions(tree, heart), edited_tree(heart))


def test_rules_model_version_1(heart):
    saved = pickle.loads((FROZEN / "rules-model-1.pkcls").read_bytes())
    np.testing.assert_array_equal(decisions(saved, heart), edited_rules(heart))


def test_trees_and_rules_workflow_version_1(opened, heart):
    widgets = opened(FROZEN / "trees-and-rules-1.ows")
    assert widgets["Load Tree"].editor.toPlainText().startswith("thal in [normal]")

    bended = widgets["Bended Tree"]
    assert (bended.equal_arms, bended.target, bended.aim) == (True, "1", "costs")
    assert [each.name for each in bended.controller.history.versions] == ["younger"]
    assert bended.controller.routed.root.at((0,)).split.threshold == 55.5
    assert bended.plot.arrangement.shifts == {(1,): (20, 10)}
    assert bended.selection.tolist() == [3, 30]

    paired = widgets["SPC Tree"]
    assert paired.controller.routed.root.at((1,)).split.threshold == 140.5
    assert paired.plot.arrangement.pairs == {(1,): ("max HR", "rest SBP")}
    assert paired.plot.arrangement.condensed == {(1,)}
    assert (paired.shade, paired.context) == ("purity", ["cholesterol"])

    rules = widgets["Rule Parallel Coords"]
    assert [each.decision for each in rules.controller.coverage.rules.listed] == ["0", None, "1"]
    assert (rules.state.chosen, list(rules.state.brushes)) == ((0,), ["gender"])
    assert (rules.state.setup.order, rules.state.setup.flipped) == (("thal", "age"), {"age"})
    assert rules.state.setup.categories["thal"][0] == "fixed defect"
    assert "gender" not in rules.state.ticked_axes()


def test_edited_columns_and_own_threshold_version_2(ui, opened, iris):
    widgets = opened(FROZEN / "columns-and-own-threshold-2.ows")
    ui.watched += widgets.values()
    for name in ("DET Operating Point", "Risk Explorer"):
        choice = widgets[name].controller.params
        assert (choice.rule, choice.target, choice.threshold) == ("own", "Iris-versicolor", 0.3)
    for name in ("Bended Tree", "SPC Tree"):
        assert widgets[name].controller.routed.outline.leaf_count() == 3
        assert (
            ui.send(widgets[name], data=Normalize()(iris)).controller.routed.outline.leaf_count()
            == 2
        )
    rules = widgets["Rule Parallel Coords"]
    assert (len(rules.controller.coverage.rules.rules), list(rules.state.brushes)) == (
        1,
        ["sepal width"],
    )
    ui.send(rules, data=Normalize()(iris))
    assert (rules.controller.coverage.rules.rules, rules.state.brushes) == ((), {})


def test_simplified_workflow_version_2(ui, opened):
    widgets = opened(FROZEN / "simplified-2.ows")
    ui.watched += widgets.values()
    for name in ("Bended Tree", "SPC Tree"):
        tree = widgets[name]
        root, log = tree.controller.routed.root, tree.controller.history.log
        assert (root.locked, root.at((1, 0)).split) == (True, Cut("ST by exercise", 3, strict=True))
        assert (root.at((0,)).chosen, root.at((0,)).decision) == (True, None)
        assert (log[0].edit, log[0].reason) == ("Simplify: from 27 to 5 leaves", "For a card")
        assert (len(log), tree.grow_attributes, tree.verdict) == (4, ["age"], "")
        tree.check()
        assert "3 looks" in tree.verdict
        tree.simplify(100)
        assert tree.controller.routed.outline.leaf_count() > 10
    rules = widgets["Rule Parallel Coords"]
    assert [each.edit for each in rules.controller.history.log] == ["Simplify: from 27 to 3 rules"]
    assert (rules.hide_test, rules.opens_on_rule, rules.controller.verdicts.looks) == (
        True,
        True,
        1,
    )


@pytest.mark.parametrize("kind", ["tree", "rules"])
def test_learners_version_1(kind, iris):
    learner = pickle.loads((FROZEN / f"{kind}-learner-1.pkcls").read_bytes())
    length, width = iris.X[:, 2:].T
    expected = np.select([length <= 1.9, width <= 1.7], [1, 1], 2)  # the first was set by hand
    np.testing.assert_array_equal(learner(iris[::2])(iris), expected)


def test_score_column_version_2(ui, opened, heart):
    ui.watched.append(det := opened(FROZEN / "score-column-2.ows")["DET Operating Point"])
    ui.wait()
    point, params, flagged = (
        det.link.point,
        det.controller.params,
        heart.get_column("max HR") <= 150,
    )
    assert (det.threshold, params.confidence, params.other_thresholds) == (150, 0.95, {"": 0.3})
    assert (point.pinned.model, det.controller.colours.of("Naive Bayes")) == ("Naive Bayes", 2)
    assert len(det.link.cases.critical(point)) == (point.pinned.flags != flagged).sum() > 0
    assert det.dashboard.tabs.page.plot.groups.names == ["female", "male"]


def test_cutoff_model_version_1(heart):
    saved = pickle.loads((FROZEN / "cutoff-model-1.pkcls").read_bytes())
    decisions, probabilities = saved(heart, saved.ValueProbs)
    assert saved.name == "max HR ≤ 150"
    assert decisions.tolist() == (heart.get_column("max HR") <= 150).tolist()
    assert probabilities[:, 1].mean() == pytest.approx(heart.Y.mean(), abs=0.001)


def test_local_pattern_workflow_version_1(opened):
    widget = opened(FROZEN / "local-1.ows")["Local Pattern"]
    space, choices = widget.controller.analysis.space, widget.choices
    assert (space.target.name, widget.high_is_good, widget.score) == ("max HR", True, "z")
    assert (choices.shape, choices.most, choices.sides) == ("sphere", 50, {"age": -1})
    assert choices.widths == {"age": 12, "cholesterol": np.inf}
    assert [column.name for column in space.matched] == ["gender"]
    assert space.attributes[-1].categories == ("fixed defect", "normal", "reversable defect")
    assert (widget.controller.focus.row, widget.selection.tolist()) == (40, [1, 2])
    assert widget.controller.shortlist.rows.tolist() == [7, 70]
    assert (widget.controller.style.glyph, widget.controller.style.size) == ("stars", "distance")
    assert widget.figure.shortlist.isVisibleTo(widget)
    assert (widget.plot_kind, widget.controller.state.high_is_good) == ("angles", True)
    listed = widget.controller.data[widget.controller.state.listed]
    assert (listed.get_column("age")[[0, -1]] == (77, 50)).all()
    assert listed.get_column("thal").max() == 1


def test_classimap_workflow_version_1(ui, opened, monkeypatch):
    monkeypatch.delattr(Optimizer, "after")  # the map is stored, and must not be made anew
    widget = opened(FROZEN / "classimap-1.ows")["ClassiMap"]
    assert vars(widget.controller.params) == {
        "supervision": "labels",
        "metric": "manhattan",
        "normalise": True,
        "adaptive": False,
        "exact_search": True,
    }
    assert (widget.radius, widget.comparison, widget.listed) == (2, "projections", "pairs")
    assert (widget.controller.style.shape, widget.controller.style.size) == (
        "column:thal",
        "measure:Label Doubt",
    )
    assert (widget.controller.style.jitter, widget.controller.style.background) == (2, False)
    assert widget.selection.tolist() == [4, 44, 244]
    assert widget.controller.result.is_finished
    np.testing.assert_allclose(
        widget.controller.result.embedding.places[0], [-1.024016, -1.329196], atol=1e-5
    )


def test_classimap_workflow_version_2(opened, monkeypatch):
    monkeypatch.delattr(Optimizer, "after")
    widget = opened(FROZEN / "classimap-2.ows")["ClassiMap"]
    style = widget.controller.style
    assert (style.background, style.checkviz, style.quality_table) == (True, False, True)
    assert (widget.listed, len(widget.figure.state.doubtful)) == ("boundary", 30)
    assert widget.controller.result.is_adaptive


@pytest.mark.parametrize("version", [1, 2])
def test_classimap_estimator(iris, version):
    saved = pickle.loads((FROZEN / f"classimap-estimator-{version}.pkcls").read_bytes())
    assert saved.get_params()["adaptive"] == (saved.map_.landmarks is not None) == (version == 2)
    np.testing.assert_array_equal(saved.transform(iris.X[::2]), saved.embedding_[:75])
    nearest = cdist(saved.transform(iris.X[1::2]), saved.embedding_[:75]).argmin(axis=1)
    assert (iris.Y[::2][nearest] == iris.Y[1::2]).mean() > 0.9


def test_model_on_a_map_version_1(iris):
    saved = pickle.loads((FROZEN / "map-model-1.pkcls").read_bytes())
    assert [each.name for each in saved.domain.attributes] == ["ClassiMap-x", "ClassiMap-y"]
    assert (saved(iris[::2]) == iris.Y[::2]).sum() == 70
    assert (saved(iris[1::2]) == iris.Y[1::2]).mean() > 0.75


def test_export_workflow_version_1(ui, opened):
    ui.watched.append(widget := opened(FROZEN / "export-1.ows")["Export Model"])
    ui.wait()
    assert (Path(widget.filename), widget.auto_save) == (FROZEN / "out" / "iris.sql", False)
    assert widget.format_buttons[".sql"].isChecked()
    assert widget.preview.text().endswith("FROM `garden`.`flowers` AS c\n")


def test_every_widget_has_a_frozen_workflow(application):
    frozen = "".join(path.read_text(encoding="utf-8") for path in FROZEN.glob("*.ows"))
    for each in registry().widgets("Risk Vis"):
        assert f'qualified_name="{each.qualified_name}"' in frozen
