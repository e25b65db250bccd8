"""The model that a threshold's owner sends does what its window says."""

import numpy as np
import pytest
from AnyQt.QtCore import Qt
from AnyQt.QtTest import QTest
from Orange import evaluation
from Orange.base import Model
from Orange.classification import (
    KNNLearner,
    LogisticRegressionLearner,
    NaiveBayesLearner,
    RandomForestLearner,
    TreeLearner,
)
from Orange.classification.calibration import ThresholdClassifier, ThresholdLearner
from Orange.data import Table
from Orange.modelling import RandomForestLearner as ForestFitter
from Orange.widgets.evaluate.owpredictions import OWPredictions

from orangecontrib.riskvis import ThresholdModel
from orangecontrib.riskvis.core.trees import edits
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owriskexplorer import OWRiskExplorer
from orangecontrib.riskvis.widgets.owvoronoiscatter import OWVoronoiScatter
from tests.driver import click, drag, in_plot, messages, pick
from tests.tables import blobs, classless, reference_table, table, with_classes


def shown(ui, owner):
    data, target = ui.output(owner, "annotated_data"), ui.output(owner, "model").target
    return data.get_column("Decision") == data.domain["Decision"].values.index(target)


def sent(ui, owner, data):
    model = ui.output(owner, "model")
    return model(classless(data)) == model.domain.class_var.values.index(model.target)


def every_point(ui, det):
    """Goes from flagging all to flagging none with the arrow key."""
    det.choose("miss_at_most", 0)
    for _ in range(100):
        QTest.keyClick(det.dashboard.cost, Qt.Key_Down)
    last = None
    while last != (last := det.threshold):
        yield last
        QTest.keyClick(det.dashboard.cost, Qt.Key_Up)


@pytest.mark.parametrize("owner", [OWOperatingPoint, OWRiskExplorer])
def test_a_stump_that_cannot_keep_the_limit_flags_all(ui, heart, owner):
    det = ui.send(ui.make(owner), data=heart, learner=TreeLearner(max_depth=1))
    det.choose("miss_at_most", 0.2)
    assert shown(ui, det).sum() == sent(ui, det, heart).sum() == 303
    assert messages(det).startswith("Only flagging every case keeps this limit. The nearest useful")


@pytest.mark.parametrize(
    "load", [lambda: reference_table("pima.csv", "diabetes"), lambda: blobs(768)]
)
def test_no_part_of_a_leaf_is_flagged(ui, load):
    data = load()
    det = ui.send(ui.make(OWOperatingPoint), data=data, learner=TreeLearner(max_depth=2))
    det.choose("flag_at_most", 100)
    assert shown(ui, det).sum() == sent(ui, det, data).sum() == 0
    assert "can only be flagged together" in messages(det, "Information")
    det.set_threshold(1.001)
    assert "(never " in ui.output(det, "model").name


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_each_step_of_the_keys_is_another_model(ui, heart, depth):
    det = ui.send(ui.make(OWOperatingPoint), data=heart, learner=TreeLearner(max_depth=depth))
    counts = []
    for _ in every_point(ui, det):
        counts.append(int(sent(ui, det, heart).sum()))
        assert abs(counts[-1] - shown(ui, det).sum()) < 16 or f"flags {counts[-1]}" in messages(det)
    assert (counts[0], counts[-1]) == (303, 0)
    assert counts == sorted(set(counts), reverse=True)
    assert len(ui.output(det, "curve")) == len(counts)


def test_drags_and_flips_land_on_those_steps(ui, heart):
    det = ui.send(ui.make(OWOperatingPoint), data=heart, learner=TreeLearner(max_depth=1))
    steps = set(every_point(ui, det))
    for plot in (det.dashboard.curve, det.dashboard.cost):
        for x in range(5, plot.frame.width, 9):
            drag(plot, in_plot(plot, x, 100))
            assert det.threshold in steps
    cases = det.link.cases
    for case in range(0, 303, 7):
        flipped = cases.threshold_to_flip(case, 0.5)
        assert flipped in steps
        assert (cases.risk[case] >= flipped) != (cases.risk[case] >= 0.5)


@pytest.mark.parametrize("through_results", [False, True])
@pytest.mark.parametrize(
    "learner", [TreeLearner(), NaiveBayesLearner(), LogisticRegressionLearner()], ids=repr
)
def test_identical_passengers_are_never_parted(ui, learner, through_results):
    data, det = Table("titanic"), ui.make(OWOperatingPoint)
    results = evaluation.CrossValidation(store_data=True)(data, [learner])
    ui.send(
        det, data=data, learner=learner, evaluation_results=results if through_results else None
    )
    for _ in every_point(ui, det):
        np.testing.assert_array_equal(shown(ui, det), sent(ui, det, data))
        assert not messages(det, "Warning")
    assert len(ui.output(det, "curve")) >= 8


def a_third_identical():
    data = blobs(900)
    return table(np.where(np.arange(900)[:, None] < 300, 0.4, data.X), data.Y)


@pytest.mark.parametrize(
    "load", [a_third_identical, lambda: reference_table("mammography.csv", "calcification")]
)
def test_a_smooth_model_keeps_all_points_but_those_among_identical_rows(ui, load):
    data = load()
    det = ui.send(ui.make(OWOperatingPoint), data=data, learner=LogisticRegressionLearner())
    _, group, sizes = np.unique(data.X, axis=0, return_inverse=True, return_counts=True)
    risk = ui.output(det, "annotated_data").get_column("Risk")
    theirs = risk[group.ravel() == sizes.argmax()]
    thresholds = ui.output(det, "curve").get_column("Threshold")
    assert not ((thresholds > theirs.min()) & (thresholds <= theirs.max())).any()
    assert len(thresholds) > 0.85 * len(np.unique(risk))


@pytest.mark.parametrize(
    "learner",
    [LogisticRegressionLearner(), KNNLearner(), RandomForestLearner(50, random_state=0)],
    ids=repr,
)
def test_points_that_new_cases_can_reach_stay(ui, heart, learner):
    det = ui.send(ui.make(OWOperatingPoint), data=heart, learner=learner)
    risk = ui.output(det, "annotated_data").get_column("Risk")
    assert len(ui.output(det, "curve")) == len(np.unique(risk)) + 1


def test_a_model_unlike_its_folds_is_measured(ui, heart):
    det = ui.send(
        ui.make(OWOperatingPoint), data=heart, learner=RandomForestLearner(random_state=0)
    )
    det.choose("miss_at_most", 0.1)
    counts = f"flags {sent(ui, det, heart).sum()} of these rows, not {shown(ui, det).sum()}"
    assert counts in messages(det, "Warning")
    ui.send(det, learner=TreeLearner(max_depth=1, binarize=True))
    risk = ui.output(det, "annotated_data").get_column("Risk")
    det.set_threshold(np.median(risk[risk < 0.5]))  # typed into the midst of a leaf
    assert f"flags {sent(ui, det, heart).sum()} of these rows" in messages(det, "Warning")


def test_a_class_that_the_test_data_lacks(ui, iris):
    model, values = LogisticRegressionLearner()(iris), iris.domain.class_var.values
    test = with_classes(iris[:100], values[:2])
    predictions = ui.send(ui.make(OWPredictions, size=None), data=test, predictors=model)
    results = ui.output(predictions, "evaluation_results")
    det = ui.send(ui.make(OWOperatingPoint), evaluation_results=results)
    det.set_target(values[1])
    det.set_threshold(0.9)
    expected = model(iris[:100], Model.Probs)[:, 1] >= 0.9
    assert expected.sum() < (results.probabilities[0, :, 1] >= 0.9).sum()
    np.testing.assert_array_equal(shown(ui, det), expected)
    np.testing.assert_array_equal(sent(ui, det, test), expected)
    np.testing.assert_array_equal(ui.output(det, "model")(test) == 1, expected)
    assert "applied again" in messages(det, "Information")


@pytest.mark.parametrize("owner", [OWOperatingPoint, OWRiskExplorer])
@pytest.mark.parametrize(
    "wrap",
    [
        lambda base: ThresholdModel(base, "0", 0.82),
        lambda base: ThresholdModel(base, "1", 0.82),
        lambda base: ThresholdClassifier(base, 0.82),
    ],
)
def test_a_new_widget_starts_at_the_models_own_threshold(ui, heart, wrap, owner):
    model, test = wrap(NaiveBayesLearner()(heart[:150])), heart[150:]
    det = ui.send(ui.make(owner), data=test, model=model)
    assert det.threshold == 0.82
    np.testing.assert_array_equal(ui.output(det, "model")(test), model(test))
    own = det.threshold_controls.rules["own"]
    assert own.isVisible() and own.isChecked()
    det.set_threshold(0.3)
    assert "0.82" not in det.link.cases.scores.source + ui.output(det, "model").name
    click(own)
    assert ui.send(ui.reopened(det), data=test, model=model).threshold == 0.82


def test_own_thresholds_of_learners_results_and_rivals(ui, det, heart):
    assert not det.threshold_controls.rules["own"].isVisible()
    learner = ThresholdLearner(LogisticRegressionLearner())
    ui.send(det, key=1, learner=learner)
    pick(det.threshold_controls.model, learner.name)
    assert det.threshold == learner(heart).threshold
    det.set_threshold(0.2)
    second = ui.make(OWOperatingPoint)
    ui.send(second, evaluation_results=ui.output(det, "evaluation_results"))
    assert second.threshold == 0.2
    assert not messages(second, "Warning")


def test_an_own_threshold_survives_a_change_of_class(ui, heart, iris):
    model = ThresholdModel(KNNLearner()(heart), "1", 0.4)  # many cases lie on the threshold
    det = ui.send(ui.make(OWOperatingPoint), data=heart, model=model)
    det.set_target("0")
    np.testing.assert_array_equal(ui.output(det, "model")(heart), model(heart))
    model = ThresholdModel(KNNLearner()(iris), "Iris-virginica", 0.3)
    ui.send(det, data=iris, model=model).set_target("Iris-setosa")
    assert "own threshold is for “Iris-virginica”" in messages(det, "Information")


def test_going_over_the_limit_is_always_said(ui, det, heart):
    for limit in range(40, 140, 3):
        det.choose("flag_at_most", limit)
        count = sent(ui, det, heart).sum()
        assert count <= limit or f"flags {count} of these rows" in messages(det, "Warning")


def test_repeated_sampling_is_sent_on_as_such(ui, heart):
    sampling = evaluation.ShuffleSplit(
        n_resamples=5, train_size=None, test_size=0.4, store_data=True
    )
    results = sampling(heart, [NaiveBayesLearner()])
    first = ui.send(ui.make(OWOperatingPoint), evaluation_results=results)
    first.choose("flag_at_most", 100)
    rows = len(
        set(ui.output(first, "annotated_data").ids[first.link.cases.risk >= first.threshold])
    )
    assert f"are of only {rows} rows" in messages(first, "Information")
    second = ui.make(OWOperatingPoint)
    ui.send(second, evaluation_results=ui.output(first, "evaluation_results"))
    assert second.dashboard.source.text() == first.dashboard.source.text()


def test_a_saved_rule_outranks_the_models_threshold(ui, heart):
    settings = {"stored_choice": {"rule": "equal_error"}, "__version__": 1}
    model = ThresholdModel(NaiveBayesLearner()(heart), "1", 0.99)
    assert ui.send(ui.make(OWOperatingPoint, settings), data=heart, model=model).threshold < 0.9


def test_overruled_decisions_are_shown_and_named(ui, heart):
    original = TreeLearner(max_depth=1, binarize=True)(heart)
    tree = ui.send(ui.make(OWBendedTree), tree=original)
    other = "1" if tree.controller.routed.root.at((0,)).decision == "0" else "0"
    tree.controller.apply("", lambda routed, at: edits.set_decision(routed, at, other), (0,))
    model = ui.output(tree, "tree")
    det = ui.send(ui.make(OWOperatingPoint), data=heart, model=model)
    decided = model(heart)
    assert "A threshold replaces the model's own decisions" in messages(det, "Warning")
    assert f"decided {(decided != original(heart)).sum()} cases against" in messages(det, "Warning")
    wrong = decided != heart.Y
    assert det.link.cases.own_errors == (wrong[heart.Y == 0].sum(), wrong[heart.Y == 1].sum())
    assert "model's own" in [row[0].label for row in det.dashboard.curve.legend()]
    ui.send(det, model=original)
    assert "replaces" not in messages(det)
    assert "model's own" not in [row[0].label for row in det.dashboard.curve.legend()]


@pytest.mark.parametrize("widget", [OWOperatingPoint, OWRiskExplorer, OWVoronoiScatter])
def test_an_unseeded_learner_is_named(ui, heart, widget):
    shown = ui.send(ui.make(widget), data=heart, learner=ForestFitter())
    assert "Replicable training" in messages(shown, "Warning")
    for steady in (ForestFitter(random_state=0), LogisticRegressionLearner()):
        assert "Replicable" not in messages(ui.send(shown, learner=steady))


def test_leave_one_out_is_sent_on_as_such(ui):
    data, learner = blobs(40), NaiveBayesLearner()
    results = evaluation.LeaveOneOut(store_data=True)(data, [learner])
    first = ui.send(ui.make(OWOperatingPoint), evaluation_results=results, learner=learner)
    passed = ui.output(first, "evaluation_results")
    second = ui.send(ui.make(OWOperatingPoint), evaluation_results=passed)
    assert (
        second.dashboard.source.text()
        == "naive bayes: evaluation results, leave-one-out on 40 rows."
    )
    assert not messages(second, "Warning")
    assert evaluation.AUC(passed) == pytest.approx(evaluation.AUC(results))


def test_a_threshold_model_reads_its_base_models_own_columns(ui, heart):
    base = LogisticRegressionLearner()(heart)
    model, preprocessed = ThresholdModel(base, "1", 0.2), heart.transform(base.domain)
    np.testing.assert_array_equal(model(preprocessed), model(heart))
    det = ui.send(ui.make(OWOperatingPoint), data=preprocessed, model=model)
    np.testing.assert_array_equal(shown(ui, det), model(heart))
    assert "lacks" not in messages(det)
