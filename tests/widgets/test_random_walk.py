"""Random inputs, controls and gestures: no exception, and outputs that agree with the picture."""

import random

import numpy as np
import pytest
from AnyQt.QtCore import QPointF, Qt
from AnyQt.QtTest import QTest
from AnyQt.QtWidgets import QAbstractButton, QComboBox, QDoubleSpinBox
from Orange.classification import KNNLearner, NaiveBayesLearner, TreeLearner

from orangecontrib.riskvis.core.risk.statistics import counts
from orangecontrib.riskvis.views.painted import Painted
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owriskexplorer import OWRiskExplorer
from orangecontrib.riskvis.widgets.owriskmosaic import OWRiskMosaic
from orangecontrib.riskvis.widgets.owvoronoiscatter import OWVoronoiScatter
from tests.driver import drag, hover, wheel
from tests.tables import AWKWARD, blobs

TABLES = [None, blobs(3500), *(data for data, _ in AWKWARD.values())]
LEARNERS = [KNNLearner(3), NaiveBayesLearner(), TreeLearner(max_depth=2)]
KEYS = [Qt.Key_Left, Qt.Key_Right, Qt.Key_Up, Qt.Key_Down, Qt.Key_Space]


def gesture(rng, widget):
    view = rng.choice([each for each in widget.findChildren(Painted) if each.isVisible()])
    points = [
        QPointF(rng.uniform(0, view.width()), rng.uniform(0, view.height())) for _ in range(3)
    ]
    modifiers = rng.choice([Qt.NoModifier, Qt.ShiftModifier, Qt.AltModifier])
    rng.choice(
        [
            lambda: drag(view, *points[: rng.randint(1, 3)], modifiers=modifiers),
            lambda: drag(view, *points, button=Qt.MiddleButton),
            lambda: wheel(view, points[0], rng.randint(-6, 12)),
            lambda: QTest.keyClick(view, rng.choice(KEYS), modifiers),
            lambda: hover(view, points[0]),
            lambda: view.tooltip_at(points[0]),
        ]
    )()


def usable(each):
    """Not Orange's own buttons, nor one whose menu would wait for a user."""
    window = each.window()
    ours = window.controlArea.isAncestorOf(each) or window.mainArea.isAncestorOf(each)
    return ours and each.isEnabled() and each.isVisible() and not getattr(each, "menu", bool)()


def control(rng, widget):
    controls = widget.findChildren((QAbstractButton, QComboBox, QDoubleSpinBox))
    controls = [each for each in controls if each.window() is widget]
    chosen = rng.choice([each for each in controls if usable(each)])
    if isinstance(chosen, QAbstractButton):
        chosen.click()
    elif isinstance(chosen, QDoubleSpinBox):
        chosen.setValue(rng.choice([0, 1, 7, 100, 1e9]))
    elif chosen.count():
        chosen.setCurrentIndex(index := rng.randrange(chosen.count()))
        chosen.activated[int].emit(index)


def check_outputs(ui, owner):
    annotated = ui.output(owner, "annotated_data")
    assert (annotated is None) == (owner.link is None)
    if annotated is not None:
        outcomes, weights = annotated.get_column("Outcome"), owner.link.cases.scores.weights
        sent = [weights[outcomes == kind].sum() for kind in range(4)]
        assert sent == pytest.approx(counts(owner.link.cases, owner.link.point.threshold))
        assert np.flatnonzero(annotated.get_column("Selected")).tolist() == owner.selection.tolist()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "classes",
    [(OWOperatingPoint, OWVoronoiScatter), (OWRiskExplorer, OWRiskMosaic)],
    ids=["det", "explorer"],
)
def test_random_walk(ui, classes, seed):
    rng = random.Random(seed)
    owner, follower = map(ui.make, classes)
    ui.send(owner, data=blobs(), learner=LEARNERS[0])
    passed = None
    for _ in range(200):
        widget, roll = rng.choice([owner, follower]), rng.random()
        if roll < 0.06:
            ui.send(owner, data=rng.choice(TABLES), learner=rng.choice(LEARNERS), wait=False)
        elif roll < 0.08:
            widget.resize(rng.randint(300, 1300), rng.randint(300, 800))
        else:
            (gesture if roll < 0.65 else control)(rng, widget)
        if rng.random() < 0.2:
            continue
        ui.wait()
        if (assessment := ui.output(owner, "assessment")) is not passed:
            ui.send(follower, assessment=(passed := assessment))
        check_outputs(ui, owner)
        assert follower.link is owner.link
