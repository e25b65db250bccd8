import numpy as np
import pytest
from AnyQt.QtCore import QEvent, QPointF, Qt
from AnyQt.QtTest import QTest
from Orange import evaluation
from Orange.base import Model
from Orange.classification import KNNLearner, NaiveBayesLearner, SVMLearner, TreeLearner
from Orange.data import Table
from Orange.widgets.evaluate.owconfusionmatrix import OWConfusionMatrix
from Orange.widgets.evaluate.owpredictions import OWPredictions
from Orange.widgets.model.owloadmodel import OWLoadModel
from Orange.widgets.model.owsavemodel import OWSaveModel

from orangecontrib.riskvis.controllers.risk import threshold_controller
from orangecontrib.riskvis.core.risk.cases import FN, FP
from orangecontrib.riskvis.core.risk.statistics import counts
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from tests.driver import click, drag, in_plot, messages, mouse, on_screen, pick, rgb, type_into
from tests.tables import blobs, given_scores, marked_up, table


def on_curve(det, index):
    plot = det.dashboard.curve
    return in_plot(plot, *plot.pixels(index))


def labels(data, name):
    return np.array([data.domain[name].str_val(value) for value in data.get_column(name)])


def flagged(ui, det):
    return labels(ui.output(det, "annotated_data"), "Decision") == det.controller.params.target


def test_starts_at_equal_error(ui, det, heart):
    wrong = flagged(ui, det) != heart.Y
    assert wrong[heart.Y == 0].mean() == pytest.approx(wrong[heart.Y == 1].mean(), abs=0.005)
    assert f"{wrong[heart.Y == 1].sum()} are missed" in det.dashboard.sentence.text()
    assert ui.output(det, "critical_cases") is None


@pytest.mark.parametrize("deviates", [False, True])
def test_drag_is_live_and_sends_once(ui, det, deviates):
    det.controls.normal_deviates.setChecked(deviates)
    plot, curve, before = det.dashboard.curve, det.link.cases.curve, flagged(ui, det)
    start, sent = det.threshold, len(ui.outputs.log)
    drag(plot, on_curve(det, 150), on_curve(det, 120), on_curve(det, 100), release=False)
    assert det.threshold == det.link.point.threshold == curve.thresholds[100]
    assert det.link.point.reference == start
    assert len(ui.outputs.log) == sent
    mouse(plot, QEvent.MouseButtonRelease, on_curve(det, 100))
    assert ui.outputs.log[sent:].count((det, "Model")) == 1
    assert ui.output(det, "model").threshold == curve.thresholds[100]
    critical = ui.output(det, "critical_cases")
    changed = ui.output(det, "annotated_data").ids[before != flagged(ui, det)]
    assert sorted(critical.ids) == sorted(changed)
    assert set(labels(critical, "Change")) == {"now flagged"}
    click(det.threshold_controls.undo_row.undo)
    assert det.threshold == start
    assert det.threshold_controls.rules["equal_error"].isChecked()
    click(det.threshold_controls.undo_row.redo)
    assert ui.output(det, "model").threshold == curve.thresholds[100]


def test_partial_repaints_leave_no_trace(ui, det):
    det.resize(780, 640)
    det.move(0, 0)
    ui.wait()
    for threshold in (0.3, 0.1, 0.45, 0.55, 0.97, 1.0, 0.0, 0.62):
        det.drag_to(threshold)
        ui.wait()
        for plot in (det.dashboard.curve, det.dashboard.cost):
            np.testing.assert_array_equal(on_screen(plot), rgb(plot.grab()))


def test_escape_abandons_a_drag(det):
    start = det.threshold
    drag(det.dashboard.curve, on_curve(det, 100), on_curve(det, 80), release=False)
    QTest.keyClick(det.dashboard.curve, Qt.Key_Escape)
    assert det.link.point.threshold == start
    assert det.isVisible()
    assert not det.threshold_controls.undo_row.undo.isEnabled()


def test_drag_on_the_cost_view(ui, det):
    plot = det.dashboard.cost
    drag(plot, *(in_plot(plot, plot.frame.px(t), 30) for t in (0.5, 0.8)))
    risk = ui.output(det, "annotated_data").get_column("Risk")
    np.testing.assert_array_equal(flagged(ui, det), risk >= 0.8)
    edges, others, targets = plot.histograms(plot.frame)
    for side, bars in enumerate((others, targets)):
        assert (
            bars.tolist()
            == np.histogram(risk[det.link.cases.scores.actual == side], edges)[0].tolist()
        )


def test_a_rare_class_has_bars_of_full_height(ui):
    actual = np.arange(5000) < 50
    data, model = given_scores(np.where(actual, 0.9, 0.1), actual)
    plot = ui.send(ui.make(OWOperatingPoint), data=data, model=model).dashboard.cost
    assert "own scale" in plot.legend()[0][0].label
    image = rgb(plot.grab(plot.area))
    rare, common = ((image == fill).all(axis=2).sum(axis=0).max() for fill in plot._bar_colours())
    assert rare == pytest.approx(common, abs=1) and rare > 30


def test_arrow_keys_move_the_point_their_way(ui, det):
    curve = det.link.cases.curve
    start = curve.index_at(det.threshold)
    for plot, key, step in (
        (det.dashboard.curve, Qt.Key_Right, -1),
        (det.dashboard.curve, Qt.Key_Down, -2),
        (det.dashboard.cost, Qt.Key_Right, -1),
        (det.dashboard.cost, Qt.Key_Up, 0),
    ):
        QTest.keyClick(plot, key)
        assert ui.output(det, "model").threshold == curve.thresholds[start + step]


@pytest.mark.parametrize("text", ["0.2", "0,2", "20%"])
def test_typed_threshold_is_kept_as_typed(ui, det, text):
    field = det.threshold_controls.threshold
    type_into(field, text)
    for nonsense in ("many", "35", "-1", "nan"):
        type_into(field, nonsense)
    assert ui.output(det, "model").threshold == 0.2
    assert field.text() == "0.2"


def test_rules_from_the_controls(ui, det, heart):
    controls = det.threshold_controls
    type_into(controls.flag_limit, "40")
    assert 35 < flagged(ui, det).sum() <= 40
    type_into(controls.miss_limit, "5")
    assert (~flagged(ui, det) & (heart.Y == 1)).sum() == 2
    click(controls.promise)
    assert (~flagged(ui, det) & (heart.Y == 1)).sum() == 6
    click(controls.rules["cheapest"])
    even = det.threshold
    type_into(controls.miss_cost, "9")
    curve = ui.output(det, "curve")
    cost = curve.get_column("Cost")
    np.testing.assert_array_equal(cost, curve.get_column("FP") + 9 * curve.get_column("FN"))
    assert cost[curve.get_column("Threshold") == det.threshold] == cost.min()
    assert det.threshold < even
    click(controls.use_prevalence)
    type_into(controls.prevalence, "1")
    assert det.threshold > even


def test_pinned_reference(det):
    det.set_threshold(0.5)
    click(det.threshold_controls.pin)
    det.set_threshold(0.3)
    det.set_threshold(0.7)
    assert det.link.point.reference == 0.5
    click(det.threshold_controls.pin)
    det.set_threshold(0.6)
    assert det.link.point.reference == 0.7


def test_scripted_gestures(ui, det):
    start = det.threshold
    det.set_prevalence(np.float64(0.2))
    assert det.threshold_controls.prevalence.value() == 20
    det.drag_to(np.float64(0.1))
    det.set_threshold(np.float64(0.1))
    assert det.link.point.reference == start
    for call, cause in (
        (lambda: det.set_target("2"), "not a class"),
        (lambda: det.set_threshold(np.nan), "finite"),
        (lambda: det.set_costs(-1, 1), "0 or more"),
        (lambda: det.choose("best"), "unknown rule"),
        (lambda: det.set_active_model("other"), "not among"),
    ):
        with pytest.raises(ValueError, match=cause):
            call()
    assert ui.output(det, "model").threshold == 0.1


def test_any_class_is_a_target_and_undo_returns(ui, det, heart):
    det.set_threshold(0.2)
    pick(det.threshold_controls.target, "0")
    assert det.threshold_controls.rules["equal_error"].isChecked()
    det.set_threshold(0.9)
    model = ui.output(det, "model")
    np.testing.assert_array_equal(model(heart) == 0, model(heart, Model.Probs)[:, 0] >= 0.9)
    for _ in range(2):
        click(det.threshold_controls.undo_row.undo)
    assert (ui.output(det, "model").target, det.threshold) == ("1", 0.2)


def test_large_targets_are_ranked_in_the_background(ui, det, monkeypatch):
    monkeypatch.setattr(threshold_controller, "_QUICK_SCORES", 0)
    det.set_target("0")
    det.set_threshold(0.7)
    assert det.isInvalidated()
    ui.wait()
    model = ui.output(det, "model")
    assert (model.target, model.threshold) == ("0", 0.7)


def test_choice_outlives_other_data(ui, det, heart, iris):
    det.set_threshold(0.2)
    ui.send(det, data=iris)
    assert det.threshold_controls.rules["equal_error"].isChecked()
    ui.send(det, data=heart)
    assert det.threshold == 0.2


def test_absent_target_can_be_changed(ui):
    data = blobs(60, 3)
    det = ui.send(ui.make(OWOperatingPoint), data=data[data.Y < 2], learner=KNNLearner())
    pick(det.threshold_controls.target, "class 2")
    assert "No case is “class 2”" in messages(det, "Error")
    assert ui.output(det, "model") is None
    pick(det.threshold_controls.target, "class 0")
    assert not messages(det, "Error")
    assert ui.output(det, "model").target == "class 0"


def test_clicking_a_count_selects_its_cases(ui, det):
    panel = det.dashboard.counts
    click(panel, panel.cell_rect(FN).center())
    click(panel, panel.cell_rect(FP).center(), Qt.ShiftModifier)
    outcomes = labels(ui.output(det, "annotated_data"), "Outcome")
    assert det.selection.tolist() == np.flatnonzero(np.isin(outcomes, ("FP", "FN"))).tolist()


def test_critical_list_names_and_selects(ui):
    det = ui.send(ui.make(OWOperatingPoint), data=marked_up(), learner=NaiveBayesLearner())
    det.set_threshold(0.99)
    listing, critical = det.dashboard.critical, ui.output(det, "critical_cases")
    assert listing.heading().endswith("critical cases now cleared")
    assert f"&lt;15.75 {listing.listed[1]} " in listing.tooltip_at(
        QPointF(listing.item_rect(1).center())
    )
    click(listing, listing.item_rect(1).center())
    click(listing, listing.item_rect(2).center(), Qt.ShiftModifier)
    assert sorted(ui.output(det, "selected_data").ids) == sorted(critical.ids[1:3])
    click(listing, QPointF(30, 10))
    assert len(det.selection) == len(critical)


@pytest.mark.parametrize("name", ["heart_disease", "iris"])
@pytest.mark.parametrize("store_data", [True, False])
def test_confusion_matrix_shows_the_same_counts(ui, name, store_data):
    results = evaluation.CrossValidation(store_data=store_data)(Table(name), [KNNLearner(7)])
    det = ui.send(ui.make(OWOperatingPoint), evaluation_results=results)
    det.set_threshold(1 / 7)
    assert ui.output(det, "model") is None
    assert "No model is sent" in messages(det, "Information")
    matrix = ui.make(OWConfusionMatrix, size=None)
    ui.send(matrix, evaluation_results=ui.output(det, "evaluation_results"))
    classes = range(len(results.domain.class_var.values))
    shown = np.array(
        [[int(matrix.tablemodel.item(2 + r, 2 + c).text()) for c in classes] for r in classes]
    )
    tp, fp, _, fn = counts(det.link.cases, det.threshold)
    assert (shown[-1, -1], shown[:-1, -1].sum(), shown[-1, :-1].sum()) == (tp, fp, fn)


def test_model_works_in_predictions_after_saving(ui, det, heart, tmp_path):
    det.set_threshold(0.15)
    saver = ui.send(ui.make(OWSaveModel, size=None), model=ui.output(det, "model"))
    saver.filename = str(tmp_path / "model.pkcls")
    saver.do_save()
    loader = ui.make(OWLoadModel, size=None)
    loader.add_path(saver.filename)
    loader.open_file()
    model = ui.output(loader, "model")
    predictions = ui.send(ui.make(OWPredictions, size=None), data=heart, predictors=model)
    decided = ui.output(predictions, "evaluation_results").predicted[0]
    np.testing.assert_array_equal(
        decided, NaiveBayesLearner()(heart)(heart, Model.Probs)[:, 1] >= 0.15
    )


def test_results_of_predictions_with_a_failed_model(ui, heart, iris):
    predictions, good = ui.make(OWPredictions, size=None), KNNLearner()(heart[:200])
    ui.send(predictions, data=heart[200:], predictors=TreeLearner()(iris))
    ui.send(predictions, key=1, predictors=good)
    results = ui.output(predictions, "evaluation_results")
    det = ui.send(ui.make(OWOperatingPoint), evaluation_results=results)
    assert ui.output(det, "model").base_model is good
    assert not messages(det)


def test_several_models(ui, det, heart):
    ui.send(det, key=1, learner=KNNLearner())
    ui.send(det, key=2, learner=KNNLearner(9))
    ui.send(det, model=SVMLearner()(heart))
    names = [cases.scores.name for cases in det.controller.cases_by_model]
    assert names == ["svm", "naive bayes", "knn (1)", "knn (2)"]
    assert "only hard labels" in messages(det, "Warning")
    pick(det.threshold_controls.model, "knn (2)")
    assert not messages(det)
    assert ui.output(det, "model").base_model.skl_model.n_neighbors == 9
    ui.send(det, key=1, learner=det.Inputs.learner.closing_sentinel)
    ui.send(det, model=None)
    assert [cases.scores.name for cases in det.controller.cases_by_model] == ["naive bayes", "knn"]


def test_weights_and_unlabelled_rows(ui):
    weights = np.array([2, 3, 0.5, 4, 9])
    data, model = given_scores([0.1, 0.6, 0.4, 0.9, 0.7], [0, 0, 1, 1, np.nan], weights=weights)
    det = ui.send(ui.make(OWOperatingPoint), data=data, model=model)
    det.set_threshold(0.5)
    assert det.dashboard.sentence.text() == (
        "Of 4.5 bad cases, 0.5 are missed; of 5 good ones, 3 are flagged."
    )
    assert labels(ui.output(det, "annotated_data"), "Outcome").tolist() == [
        "TN",
        "FP",
        "FN",
        "TP",
        "?",
    ]
    assert "1 row is unknown" in messages(det, "Information")
    assert len(ui.output(det, "evaluation_results").actual) == 4


def test_large_outputs_are_right(ui):
    rng = np.random.default_rng(0)
    data, model = given_scores(rng.random(25_000), rng.integers(0, 2, 25_000))
    det = ui.send(ui.make(OWOperatingPoint), data=table(data.X, data.Y), model=model)
    det.set_threshold(0.3)
    np.testing.assert_array_equal(flagged(ui, det), data.X[:, -1] >= 0.3)
    assert len(ui.output(det, "curve")) == 25_001
    drag(det.dashboard.curve, on_curve(det, 20_000))
    assert det.link.cases.curve.index_at(det.threshold) == pytest.approx(20_000, abs=100)


def test_warns_when_another_model_inherits_the_threshold(ui, det):
    det.set_threshold(0.9)
    ui.send(det, learner=KNNLearner())
    assert "set for “naive bayes”, which is gone" in messages(det, "Warning")
    det.set_threshold(0.8)
    assert not messages(det)


def test_says_what_it_makes_of_inputs_beside_results(ui, det, heart, iris):
    results = evaluation.CrossValidation(store_data=True)(heart, [NaiveBayesLearner()])
    ui.send(det, evaluation_results=results)
    assert "lacks any preprocessor" in messages(det, "Information")
    assert "not used" not in messages(det)
    ui.send(det, data=iris)
    assert "Data is not used" in messages(det, "Information")


def test_wide_outputs_are_built_only_on_demand(ui):
    x = np.random.default_rng(0).random((20, 600))
    det = ui.send(ui.make(OWOperatingPoint), data=table(x, np.arange(20) % 2), learner=KNNLearner())
    assert not ui.outputs.values[det, "Data"].is_cached
    np.testing.assert_array_equal(ui.output(det, "annotated_data").X, x)
