"""Drags among many cases in Rule Parallel Coords: exact at each step, and fresh at the end."""

import threading

import numpy as np
import pytest
from AnyQt.QtCore import QEvent, QPointF
from AnyQt.QtWidgets import QApplication
from Orange.classification import TreeLearner

from orangecontrib.riskvis import rule_coverage
from orangecontrib.riskvis.core.rules import reading_ahead, tally
from orangecontrib.riskvis.core.rules.model import EditableRules
from orangecontrib.riskvis.views.rules import parallel_plot, strokes
from orangecontrib.riskvis.views.rules.axis_painter import HANDLE_SHIFT
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel
from tests.core.test_rules import learned
from tests.driver import drag, mouse, on_screen, rgb
from tests.trees import mixed
from tests.widgets.test_rule_parallel import on_axis, selected

SIZE = 1200, 700


@pytest.fixture(scope="module")
def data():
    return mixed(0, 25_000)


@pytest.fixture
def checked_counts(monkeypatch):
    """Compares all counts that get drawn with a histogram of the lines, and lists their layers."""
    counts, layers = strokes._counts, []

    def checked(picture, panel, layer, mask):
        found = counts(picture, panel, layer, mask)
        ends = [1 - picture.places(panel, axis)[mask] for axis in picture.axes]
        kinds = picture.scene.kinds[mask] * (found.shape[1] > 1)
        reach = 0, (1 - picture.floor) / (1 - 1e-9)
        for n, own in enumerate(found):
            ranges = [(0, len(own)), reach, reach]
            expected, _ = np.histogramdd([kinds, *ends[n : n + 2]], own.shape, ranges)
            np.testing.assert_array_equal(own, expected)
        layers.append(layer)
        return found

    monkeypatch.setattr(strokes, "_counts", checked)
    return layers


def move(widget, place):
    mouse(widget.plot, QEvent.MouseMove, place)
    QApplication.processEvents()


def assert_as_if_fresh(ui, widget, **inputs):
    ui.wait()
    drawn = on_screen(widget.plot)
    again = ui.make(OWRuleParallel, widget.settingsHandler.pack_data(widget), size=SIZE)
    np.testing.assert_array_equal(drawn, rgb(ui.send(again, **inputs).plot.grab()))


@pytest.mark.parametrize("split", [False, True])
def test_a_brush(ui, data, checked_counts, split):
    widget = ui.send(ui.make(OWRuleParallel, {"split": split}, size=SIZE), data=data)
    name, values = data.domain[0].name, data.X[:, 0]
    drag(widget.plot, on_axis(widget, name, -1), release=False)
    for value in (0.5, 0.6, 3, 2.9, -2.5, 0.8):
        checked_counts.clear()
        move(widget, end := on_axis(widget, name, value))
        limits = widget.state.brushes[name].allowed
        inside = (values >= limits.low) & (values <= limits.high)
        assert widget.plot.heading().startswith(f"{inside.sum():,} of 25,000")
        assert {"aside", "covered"} <= set(checked_counts)
    mouse(widget.plot, QEvent.MouseButtonRelease, end)
    assert_as_if_fresh(ui, widget, data=data)
    assert selected(ui, widget) == np.flatnonzero(inside).tolist()


@pytest.mark.parametrize("source", ["tree", "ordered", "unordered"])
def test_a_limit(ui, data, checked_counts, source):
    model = TreeLearner(max_depth=3)(data[:500]) if source == "tree" else learned(source)
    widget = ui.make(OWRuleParallel, {"own_axes_first": False}, size=SIZE)
    ui.send(widget, data=data, model=model)
    (index,), name = widget.state.chosen, data.domain[0].name
    old = widget.plot.scene.edited_conditions.get(name)
    start = on_axis(widget, name, min(old.allowed.high if old else 99, 99), -HANDLE_SHIFT)
    drag(widget.plot, start, release=False)
    for down in (30, 34, -20, 60):
        checked_counts.clear()
        move(widget, end := start + QPointF(0, down))
        shown, figures = widget.controller.editor.shown, widget.rule_table.rules.figures
        edited = EditableRules(shown.counted, shown.cases.domain, "")
        matches, right = rule_coverage(edited, data), edited(data) == data.Y
        assert f"matches {matches[index].sum():,} of" in widget.plot.heading()
        assert figures[:-1, 0].tolist() == matches[:-1].sum(axis=1).tolist()
        assert figures[-1, 0] == (~matches[:-1].any(axis=0)).sum()
        if source != "unordered":
            deciders = np.bincount(matches.argmax(axis=0), minlength=len(matches))
            assert figures[:, 1].tolist() == deciders.tolist()
        assert f"Accuracy: {right.mean():.1%}" in widget.rule_table.summary.text()
        assert "aside" in checked_counts
    mouse(widget.plot, QEvent.MouseButtonRelease, end)
    assert widget.controller.history.edited is not None
    assert_as_if_fresh(ui, widget, data=data, model=model)


def test_a_step_counts_only_the_cases_that_change(ui, data, monkeypatch):
    widget = ui.send(ui.make(OWRuleParallel, size=SIZE), data=data)
    name, values, sizes = data.domain[0].name, data.X[:, 0], set()
    widget.drag_brush(name, 0, 1)
    ui.wait()
    monkeypatch.setattr(tally._Change, "apply", lambda change, *_: sizes.add(change.size))
    widget.drag_brush(name, 0, 1.01)
    ui.wait()
    assert sizes - {0} == {((values > 1) & (values <= 1.01)).sum()}


def test_the_axes_that_a_drag_keeps_look_as_if_drawn_anew(ui, heart, monkeypatch):
    widget = ui.send(ui.make(OWRuleParallel, size=SIZE), data=heart)
    for name, low in (("age", 40), ("rest SBP", 110), ("rest SBP", 130)):
        widget.drag_brush(name, low, low + 20)
        kept = rgb(widget.plot.grab()).astype(int)
    monkeypatch.setattr(parallel_plot.IdleAxes, "draw", lambda *_: None)
    widget.plot.refresh()
    # Some screens smooth text in colour, which a clear image cannot hold.
    assert np.abs((kept - rgb(widget.plot.grab())).mean(axis=2)).max() < 60


def test_a_large_table_is_counted_in_the_background(ui, data, monkeypatch):
    released, count_ahead = threading.Event(), parallel_plot.count_ahead
    with monkeypatch.context() as patched:
        patched.setattr(parallel_plot, "_MOST_AT_ONCE", 0)
        patched.setattr(reading_ahead, "_FEW_VALUES", 0)
        widget = ui.send(ui.make(OWRuleParallel, size=SIZE), data=data)
        before = on_screen(widget.plot)[widget.plot.area.top() :]
        patched.setattr(
            parallel_plot, "count_ahead", lambda *given: released.wait(60) and count_ahead(*given)
        )
        widget.set_brush(data.domain[0].name, 0, 1)
        QApplication.processEvents()
        meanwhile = on_screen(widget.plot)[widget.plot.area.top() :]
        released.set()
    np.testing.assert_array_equal(meanwhile, before)
    assert_as_if_fresh(ui, widget, data=data)


def test_brushing_from_a_script(ui, iris):
    widget, (length, width) = ui.send(ui.make(OWRuleParallel), data=iris), iris.X[:, 2:].T
    widget.set_brush("petal width", None, 1.5)
    widget.drag_brush("petal length", 4, 4.7)
    inside = (length >= 4) & (length <= 4.7) & (width <= 1.5)
    assert widget.plot.heading().startswith(f"{inside.sum()} of 150")
    assert selected(ui, widget) == np.flatnonzero(width <= 1.5).tolist()
    widget.set_brush("petal length", 4, 4.7)
    assert selected(ui, widget) == np.flatnonzero(inside).tolist()
    widget.set_brush("petal width", None, None)
    for wrong in (("iris", 0, 1), ("?", 0, 1), *(("petal width", v, 1) for v in (2, np.nan, "0"))):
        with pytest.raises(ValueError):
            widget.drag_brush(*wrong)
    assert list(widget.state.brushes) == ["petal length"]
