import pytest
from Orange.classification import NaiveBayesLearner

from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owvoronoiscatter import OWVoronoiScatter


@pytest.fixture
def det(ui, heart):
    return ui.send(ui.make(OWOperatingPoint), data=heart, learner=NaiveBayesLearner())


@pytest.fixture
def scatter(ui, det):
    widget = ui.make(OWVoronoiScatter, {"axes": ["max HR", "cholesterol"]})
    return ui.send(widget, assessment=ui.output(det, "assessment"))
