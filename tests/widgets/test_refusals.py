"""A model that refuses, in Orange's own widgets."""

import pickle

import numpy as np
import pytest
from Orange.base import Model
from Orange.classification import TreeLearner
from Orange.classification.calibration import ThresholdClassifier
from Orange.data import Table
from Orange.widgets.evaluate.owcalibrationplot import OWCalibrationPlot
from Orange.widgets.evaluate.owconfusionmatrix import OWConfusionMatrix, confusion_matrix
from Orange.widgets.evaluate.owliftcurve import OWLiftCurve
from Orange.widgets.evaluate.owpredictions import OWPredictions
from Orange.widgets.evaluate.owrocanalysis import OWROCAnalysis
from Orange.widgets.visualize.owpythagorastree import OWPythagorasTree
from Orange.widgets.visualize.owtreeviewer import OWTreeGraph

from orangecontrib.riskvis import EditableRules
from orangecontrib.riskvis.core.trees import edits
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel
from tests.driver import messages
from tests.tables import classless


def refusing_tree(ui, original):
    widget = ui.send(ui.make(OWBendedTree), tree=original)
    path = widget.controller.routed.outline.paths[widget.controller.routed.outline.leaves[1]]
    widget.controller.apply("", lambda tree, at: edits.set_decision(tree, at, None), path)
    return widget, ui.output(widget, "tree")


def refusing_rules(ui, original):
    widget = ui.send(ui.make(OWRuleParallel), model=original)
    widget.set_decision(1, None)
    return widget, ui.output(widget, "model")


def refusing_threshold(ui, original):
    det = ui.make(OWOperatingPoint)
    ui.send(det, data=original.instances, model=refusing_tree(ui, original)[1])
    det.set_target(original.domain.class_var.values[-1])
    det.set_threshold(0.5)
    return det, ui.output(det, "model")


@pytest.fixture(params=["heart_disease", "iris"])
def data(request):
    return Table(request.param)


@pytest.fixture
def original(data):
    return TreeLearner(max_depth=2, binarize=True)(data)


@pytest.fixture(params=[refusing_tree, refusing_rules, refusing_threshold])
def model(request, ui, original):
    widget, model = request.param(ui, original)
    assert "count a refused case as its likeliest class" in messages(widget, "Information")
    return pickle.loads(pickle.dumps(model))


def predicted(ui, model, data):
    predictions = ui.send(ui.make(OWPredictions, size=None), data=data, predictors=model)
    assert not messages(predictions)
    return predictions


def check_curves(ui, results, data):
    for curve in (OWROCAnalysis, OWLiftCurve, OWCalibrationPlot):
        widget = ui.send(ui.make(curve, size=None), evaluation_results=results)
        assert not messages(widget, "Error")
        if (calibrated := ui.output(widget, "calibrated_model")) is not None:
            predicted(ui, pickle.loads(pickle.dumps(calibrated)), data)


def test_one_row_is_refused_as_many_are(model, data):
    refused = np.isnan(model(data))
    assert 0 < refused.sum() < len(data)
    row, other = data[int(refused.argmax())], data[int(refused.argmin())]
    assert np.isnan(model(row))
    assert np.isnan(model(row, Model.ValueProbs)[0])
    assert model(other) == model(data)[refused.argmin()]
    assert model.domain.class_var.values[int(model(classless(data))[refused.argmax()])] == "refused"


def test_predictions_scores_a_refusal_as_the_leaf_would_have_decided(
    ui, model, original, data, tmp_path
):
    results = ui.output(predicted(ui, model, data), "evaluation_results")
    np.testing.assert_array_equal(results.predicted[0], original(data))
    smoothing = 0.04 * isinstance(model, EditableRules)  # an edited rule's shares are Laplace's
    np.testing.assert_allclose(
        results.probabilities[0], original(data, Model.Probs), atol=smoothing
    )
    matrix = ui.send(ui.make(OWConfusionMatrix, size=None), evaluation_results=results)
    assert confusion_matrix(matrix.results, 0).sum() == len(data)
    ui.output(matrix, "annotated_data").save(str(tmp_path / "rows.tab"))
    assert len(Table(str(tmp_path / "rows.tab"))) == len(data)
    check_curves(ui, results, data)


@pytest.mark.parametrize("through_predictions", [False, True])
def test_det_sends_refusals_as_a_column(ui, model, data, through_predictions):
    det, refused = ui.make(OWOperatingPoint), np.isnan(model(data))
    if through_predictions:
        ui.send(det, evaluation_results=ui.output(predicted(ui, model, data), "evaluation_results"))
    else:
        ui.send(det, data=data, model=model)
    assert f"refuses {refused.sum()} rows" in messages(det, "Warning")
    decisions = [str(row["Decision"]) for row in ui.output(det, "annotated_data")]
    np.testing.assert_array_equal(np.array(decisions) == "refused", refused)
    results = ui.output(det, "evaluation_results")
    matrix = ui.send(ui.make(OWConfusionMatrix, size=None), evaluation_results=results)
    counts = confusion_matrix(matrix.results, 0)
    assert (counts.sum(), counts[:, -1].sum()) == (len(data), refused.sum())
    plot = ui.send(ui.make(OWCalibrationPlot, size=None), evaluation_results=results)
    assert ui.output(plot, "calibrated_model") is None  # it would take refusals for a class
    second = ui.send(ui.make(OWOperatingPoint), evaluation_results=results)
    np.testing.assert_array_equal(ui.output(second, "model")(data), ui.output(det, "model")(data))
    check_curves(ui, results, data)


def test_other_models_meet_orange_as_it_is(ui, iris):
    refusing_tree(ui, original := TreeLearner()(iris))
    with pytest.raises(ValueError, match="binary"):
        ThresholdClassifier(original, 0.5)


@pytest.mark.parametrize("viewer", [OWTreeGraph, OWPythagorasTree])
def test_viewers_show_a_subtree_that_no_row_reaches(ui, iris, viewer):
    widget = ui.send(ui.make(OWBendedTree), tree=TreeLearner(max_depth=3)(iris))
    widget.set_threshold((), 100)
    shown = ui.send(ui.make(viewer), tree=ui.output(widget, "tree"))
    assert not messages(shown, "Error")
    adapter, outline = shown.tree_adapter, widget.controller.routed.outline
    leaves = adapter.leaves(adapter.root)
    classes = [iris.domain.class_var.values[leaf.value.argmax()] for leaf in leaves]
    assert classes == [outline.nodes[leaf].decision for leaf in outline.leaves]
    assert [adapter.num_samples(leaf) for leaf in leaves] == [150, 0, 0, 0]
