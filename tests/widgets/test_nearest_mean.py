import ast

import numpy as np
import pytest
from Orange.preprocess import Discretize
from Orange.widgets.evaluate.owtestandscore import OWTestAndScore
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from orangecontrib.riskvis.widgets.ownearestmean import OWNearestMean
from tests.driver import messages
from tests.tables import AWKWARD, MARKUP


@pytest.fixture
def widget(ui):
    return ui.make(OWNearestMean, size=None)


@pytest.mark.parametrize(("method", "name"), [(0, "Nearest Mean"), (1, "Fisher")])
def test_works_in_test_and_score(ui, widget, heart, method, name):
    widget.controls.method.buttons[method].click()
    tester = ui.send(
        ui.make(OWTestAndScore, size=None), train_data=heart, learner=ui.output(widget, "learner")
    )
    while (results := ui.output(tester, "evaluations_results")) is None:
        ui.wait()
    assert results.learner_names == [name]
    assert (results.predicted[0] == results.actual).mean() > 0.8
    assert widget.controls.standardize.isEnabled() == (method == 0)


def test_model_preprocessor_settings_and_report(ui, widget, iris):
    widget.controls.standardize.click()
    widget.learner_name = MARKUP
    ui.send(widget, data=iris, preprocessor=Discretize())
    assert len(ui.output(widget, "model").domain.attributes) > 4
    assert (ui.output(widget, "model")(iris) == iris.Y).mean() > 0.8
    settings = ast.literal_eval(repr(widget.settingsHandler.pack_data(widget)))
    again = ui.send(ui.make(OWNearestMean, settings, size=None), data=iris)
    assert ui.output(again, "learner").params["standardize"] is False
    widget.create_report_html()
    assert "&lt;b&gt;bold" in widget.report_html


@pytest.mark.parametrize("name", AWKWARD)
def test_any_table(ui, widget, iris, name):
    ui.send(widget, data=AWKWARD[name][0])
    assert (ui.output(widget, "model") is None) == bool(messages(widget, "Error"))
    ui.send(widget, data=iris)
    assert ui.output(widget, "model") is not None


def test_a_large_table_is_fitted_in_the_background(ui, widget, iris):
    large = iris[np.arange(30_000) % 150]
    ui.send(widget, data=large, wait=False)
    assert widget.isInvalidated() and widget.model is None
    widget.controls.method.buttons[1].click()
    ui.wait()
    model, expected = ui.output(widget, "model"), LinearDiscriminantAnalysis().fit(iris.X, iris.Y)
    assert model.name == "Fisher" and (model(iris) == expected.predict(iris.X)).all()
    ui.send(widget, data=large[::-1], wait=False)
    ui.send(widget, data=None)
    assert ui.output(widget, "model") is None and not widget.processingState
