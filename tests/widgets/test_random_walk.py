"""Random inputs, controls and gestures: no exception, and outputs that agree with the picture."""

import random
import re

import numpy as np
import pytest
from AnyQt.QtCore import QPointF, Qt
from AnyQt.QtGui import QContextMenuEvent
from AnyQt.QtTest import QTest
from AnyQt.QtWidgets import QAbstractButton, QComboBox, QDoubleSpinBox, QFileDialog, QMenu, QSlider
from Orange.classification import KNNLearner, NaiveBayesLearner, TreeLearner
from Orange.data import Domain

from orangecontrib.riskvis import NearestMeanLearner
from orangecontrib.riskvis.core.editing.cases import TRAINING
from orangecontrib.riskvis.core.risk.statistics import counts
from orangecontrib.riskvis.core.wording import percent
from orangecontrib.riskvis.views.drag_handles import InteractiveDiagram
from orangecontrib.riskvis.views.painted import Painted
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owclassimap import OWClassiMap
from orangecontrib.riskvis.widgets.owloadtree import OWLoadTree
from orangecontrib.riskvis.widgets.owlocalpattern import OWLocalPattern
from orangecontrib.riskvis.widgets.ownearestmean import OWNearestMean
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owriskexplorer import OWRiskExplorer
from orangecontrib.riskvis.widgets.owriskmosaic import OWRiskMosaic
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel
from orangecontrib.riskvis.widgets.owspctree import OWSPCTree
from orangecontrib.riskvis.widgets.owvoronoiscatter import OWVoronoiScatter
from tests.core.test_rules import learned
from tests.core.test_tree_reading import TEXTS
from tests.driver import double_click, drag, hover, in_plot, wheel
from tests.tables import AWKWARD, blobs
from tests.trees import mixed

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
    controls = widget.findChildren((QAbstractButton, QComboBox, QDoubleSpinBox, QSlider))
    controls = [each for each in controls if each.window() is widget]
    chosen = rng.choice([each for each in controls if usable(each)])
    if isinstance(chosen, QAbstractButton):
        chosen.click()
    elif isinstance(chosen, QDoubleSpinBox):
        chosen.setValue(rng.choice([0, 1, 7, 100, 1e9]))
    elif isinstance(chosen, QSlider):
        chosen.setValue(rng.randint(chosen.minimum(), chosen.maximum()))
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
        elif roll < 0.075:
            ui.send(owner, test_data=rng.choice(TABLES), wait=False)
        elif roll < 0.13:
            owner.show_tab(rng.choice(owner.evidence.tabs))
        elif roll < 0.15:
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


def aimed_gesture(rng, widget):
    """At a label or just under it, where the things to take hold of are."""
    plot = rng.choice(
        [each for each in widget.findChildren(InteractiveDiagram) if each.isVisible()]
    )
    if not plot.has_axes or not plot.labels:
        return
    centre = (rect := rng.choice(plot.labels)[0]).center()
    x = rng.choice([centre.x(), centre.x(), rect.left() - 7, rect.left() - 20])
    start = in_plot(plot, x, centre.y() + rng.choice([0, 0, 13, -12, -25]))
    end = start + QPointF(rng.uniform(-90, 90), rng.uniform(-60, 60))
    if (roll := rng.random()) < 0.5:
        drag(plot, start, end, release=roll < 0.45)
    elif roll < 0.65:
        double_click(plot, start)
    else:
        plot.contextMenuEvent(
            QContextMenuEvent(QContextMenuEvent.Mouse, start.toPoint(), start.toPoint())
        )
    for menu in plot.findChildren(QMenu):
        if menu.isVisible():
            rng.choice(menu.actions()).trigger()
            menu.close()


def check_tree_outputs(ui, widget):
    annotated, model = ui.output(widget, "annotated_data"), ui.output(widget, "tree")
    assert (annotated is None) == (model is None) == (not widget.plot.has_axes)
    assert not re.search("failed|cannot be compared", widget.tree_controls.panel.remark.text())
    assert not any(each.tb for each in widget.Error.active)
    if model is not None:
        data, routed = widget.controller.routed.cases.training, widget.controller.routed
        decisions = annotated.get_column("Decision")[: len(data)]
        np.testing.assert_array_equal(model(model.instances.X), decisions)
        right = routed.cases.weights[: len(data)] @ (
            annotated.get_column("Outcome")[: len(data)] == 0
        )
        assert right == pytest.approx(routed.outcomes[TRAINING, 0, 0])
        assert (
            np.flatnonzero(annotated.get_column("Selected")).tolist() == widget.selection.tolist()
        )


def check_rule_outputs(ui, widget):
    annotated, model = ui.output(widget, "annotated_data"), ui.output(widget, "model")
    assert not any(each.tb for each in widget.Error.active)
    if annotated is not None and not widget.plot.in_gesture:
        assert (
            np.flatnonzero(annotated.get_column("Selected")).tolist()
            == widget.state.scene().selection.tolist()
        )
    if model is not None:
        data = widget.state.prepared.cases.training
        decisions = model(data.transform(Domain(data.domain.attributes, None, data.domain.metas)))
        np.testing.assert_array_equal(decisions, annotated.get_column("Decision")[: len(data)])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "widget_class", [OWBendedTree, OWSPCTree, OWRuleParallel], ids=lambda each: each.__name__
)
def test_random_walk_with_edits(ui, widget_class, seed, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: ("", ""))
    rng, widget, rules = random.Random(seed), ui.make(widget_class), widget_class is OWRuleParallel
    widget.buttonsArea.hide()
    signal, model = (
        "model" if rules else "tree",
        TreeLearner(max_depth=4, binarize=bool(seed % 2))(mixed(seed)),
    )
    if rules and seed > 1:
        model = learned(("ordered", "unordered")[seed % 2])
    usual = {
        signal: model,
        "data": mixed(seed),
        "test_data": mixed(9, 60),
        "data_subset": mixed(8, 3),
    }
    ui.send(widget, **usual)
    for _ in range(250):
        if (roll := rng.random()) < 0.03:
            ui.send(widget, **{signal: None}, data=rng.choice(TABLES), wait=False)
        elif roll < 0.09:
            ui.send(widget, **{k: v if rng.random() < 0.8 else None for k, v in usual.items()})
        elif roll < 0.11:
            widget.resize(rng.randint(300, 1300), rng.randint(300, 800))
        elif roll < 0.16:
            (widget if rules else widget.tree_controls).tabs.setCurrentIndex(rng.randrange(4))
            widget.tools.buttons["select"].click()
        elif roll < 0.24 and rules:
            widget.rule_table.view.selectRow(rng.randrange(5))
        else:
            (gesture if roll < 0.35 else aimed_gesture if roll < 0.65 else control)(rng, widget)
        if rng.random() < 0.8:
            ui.wait()
            (check_rule_outputs if rules else check_tree_outputs)(ui, widget)


def drag_a_slider(rng, widget):
    for sliders in (widget.figure.limits, widget.figure.slopes):
        if sliders.isVisible():
            row = rng.choice(sliders.rows_shown())
            for place in sliders.handles(sliders.state, row)[rng.randrange(2) :]:
                start = QPointF(sliders.x_of(place), sliders.middle(row))
                drag(
                    sliders,
                    start,
                    start + QPointF(rng.uniform(-250, 250), 0),
                    release=rng.random() < 0.9,
                )
                break


def check_local_outputs(ui, widget):
    annotated, neighbours = ui.output(widget, "annotated_data"), ui.output(widget, "neighbours")
    assert not any(each.tb for each in widget.Error.active)
    assert (annotated is None) == (not widget.plot.has_axes)
    if annotated is not None:
        focus = widget.controller.focus
        ids = [] if neighbours is None else neighbours.ids.tolist()
        assert ids == widget.controller.data.ids[focus.neighbours].tolist()
        assert annotated.get_column("Neighbours")[focus.row] == len(ids)
        surprise = annotated.get_column("Surprise")[focus.row]
        assert surprise == pytest.approx(focus.fits.surprise[0], rel=1e-3, abs=1e-6, nan_ok=True)
        assert (
            np.flatnonzero(annotated.get_column("Selected")).tolist() == widget.selection.tolist()
        )


@pytest.mark.parametrize("seed", range(4))
def test_random_walk_among_neighbours(ui, seed):
    rng, widget = random.Random(seed), ui.make(OWLocalPattern)
    widget.buttonsArea.hide()
    usual = {"data": mixed(seed), "model": NaiveBayesLearner()(mixed(seed))}
    ui.send(widget, **usual)
    for _ in range(250):
        if (roll := rng.random()) < 0.05:
            ui.send(widget, model=None, data=rng.choice(TABLES), wait=False)
        elif roll < 0.09:
            ui.send(widget, **usual, data_subset=usual["data"][: rng.randrange(3)])
        elif roll < 0.11:
            widget.resize(rng.randint(300, 1300), rng.randint(300, 800))
        elif roll < 0.25:
            rng.choice([widget.tabs, widget.figure.tabs]).setCurrentIndex(rng.randrange(3))
            widget.neighbour_page.columns.setCurrentRow(rng.randrange(5))
        else:
            (gesture if roll < 0.5 else drag_a_slider if roll < 0.65 else control)(rng, widget)
        if rng.random() < 0.8:
            ui.wait()
            check_local_outputs(ui, widget)


def check_map_outputs(ui, widget):
    annotated, placed = ui.output(widget, "annotated_data"), ui.output(widget, "placed_data")
    assert not any(each.tb for each in (*widget.Error.active, *widget.Warning.active))
    assert (annotated is None) == (not widget.plot.has_axes)
    if annotated is not None:
        embedding, unit = widget.plot.embedding, widget.controller.inputs.space.unit
        np.testing.assert_array_equal(
            annotated.get_column("ClassiMap-y"), embedding.places[:, 1] * unit
        )
        np.testing.assert_array_equal(
            annotated.get_column("Tear Pressure"), embedding.pressures.tears
        )
        assert np.flatnonzero(annotated.get_column("Selected")).tolist() == (
            widget.plot.state.selection.tolist()
        )
        assert (placed is None) == (widget.plot.state.new_cases is None)
        assert {each.pressures.radius for each in widget.figure.quality_table.embeddings} == {
            widget.radius
        }


@pytest.mark.parametrize("seed", range(4))
def test_random_walk_on_a_map(ui, seed):
    rng, widget = random.Random(seed), ui.make(OWClassiMap)
    widget.buttonsArea.hide()
    tables = [each for each in TABLES if each is None or len(each) < 1000]
    usual = {"data": (data := mixed(seed)), "new_data": mixed(9, 20), "data_subset": data[:9]}
    ui.send(widget, **usual)
    for _ in range(200):
        if (roll := rng.random()) < 0.05:
            ui.send(widget, **{rng.choice(list(usual)): rng.choice(tables)}, wait=False)
        elif roll < 0.09:
            ui.send(widget, **usual, wait=False)
        elif roll < 0.11:
            widget.resize(rng.randint(300, 1300), rng.randint(300, 800))
        elif roll < 0.22:
            rng.choice([widget.tabs, widget.figure.tabs]).setCurrentIndex(rng.randrange(3))
        else:
            (gesture if roll < 0.6 else control)(rng, widget)
        if rng.random() < 0.6:
            ui.wait()
            check_map_outputs(ui, widget)


@pytest.mark.parametrize("seed", range(2))
def test_random_walk_through_a_written_tree(ui, iris, seed, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: ("", ""))
    rng, widget, data = random.Random(seed), ui.make(OWLoadTree), None
    for _ in range(200):
        if (roll := rng.random()) < 0.2:
            ui.send(widget, data=(data := rng.choice([iris, iris, rng.choice(TABLES)])))
        elif roll < 0.6:
            widget.set_text(rng.choice(list(TEXTS.values())))
        elif roll < 0.85:
            cursor = widget.editor.textCursor()
            cursor.setPosition(rng.randint(0, len(widget.editor.toPlainText())))
            widget.editor.setTextCursor(cursor)
            QTest.keyClick(widget.editor, rng.choice([Qt.Key_Delete, Qt.Key_7, Qt.Key_Return]))
            widget.settingsAboutToBePacked.emit()
        else:
            rng.choice([widget.open_button, widget.reload_button]).click()
        ui.wait()
        assert not any(each.tb for each in widget.Error.active)
        model = ui.output(widget, "tree")
        assert (model is None) == (not widget.rules.toPlainText())
        if model is not None:
            decided = model(data.transform(Domain(data.domain.attributes)))
            assert percent((decided == data.Y).mean()) in widget.summary.text()


@pytest.mark.parametrize("seed", range(2))
def test_random_walk_of_the_learner(ui, seed):
    rng, widget, data = random.Random(seed), ui.make(OWNearestMean), None
    widget.buttonsArea.hide()
    for _ in range(150):
        if rng.random() < 0.4:
            ui.send(widget, data=(data := rng.choice(TABLES)))
        else:
            rng.choice(
                [each for each in widget.findChildren(QAbstractButton) if is_choice(each)]
            ).click()
        ui.wait()
        model = ui.output(widget, "model")
        assert data is None or (model is None) == bool(widget.Error.active)
        if model is not None:
            shown = NearestMeanLearner(
                ("nearest_mean", "fisher")[widget.method], widget.standardize
            )
            np.testing.assert_array_equal(model(data), shown(data)(data))


def is_choice(button):
    return button.isCheckable() and button.isEnabled() and button.text() != ""
