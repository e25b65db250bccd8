"""What every widget does. A widget is found by discovery, so a new one inherits all of this."""

import ast
import itertools
import re
import threading
from html import escape

import numpy as np
import pytest
from AnyQt.QtCore import QPointF, QSize, Qt
from AnyQt.QtGui import QImage, QPainter
from AnyQt.QtSvg import QSvgRenderer
from AnyQt.QtTest import QTest
from AnyQt.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLabel,
    QLineEdit,
    QTabBar,
)
from Orange.classification import KNNLearner, NaiveBayesLearner, TreeLearner
from Orange.data import Table
from Orange.widgets.tests.base import datasets
from orangecanvas.styles import breeze_dark
from orangecanvas.utils import name_lookup
from orangewidget.io import PdfFormat, PngFormat, SvgFormat

from orangecontrib.riskvis.views.legend import LegendStrip
from orangecontrib.riskvis.views.painted import Painted
from orangecontrib.riskvis.views.plot import Plot
from tests.driver import click, drag, in_plot, messages, rgb, wheel
from tests.tables import AWKWARD, MARKUP, blobs, marked_up
from tools.workflows import registry

WIDGETS = [name_lookup(each.qualified_name) for each in registry().widgets("Risk Vis")]
VIEWERS = [each for each in WIDGETS if each.graph_name]
MODELLED = [each for each in VIEWERS if not hasattr(each.Inputs, "distances")]
SCORERS = [each for each in VIEWERS if hasattr(each.Inputs, "learner")]


@pytest.fixture(params=VIEWERS, ids=lambda widget_class: widget_class.__name__)
def widget(request, ui):
    return ui.make(request.param)


@pytest.fixture(params=SCORERS, ids=lambda widget_class: widget_class.__name__)
def scorer(request, ui):
    return ui.make(request.param)


def model_input(widget):
    return "tree" if hasattr(widget.Inputs, "tree") else "model"


def method(widget, data, learner=None):
    """The input that a widget needs beside `data`. Others than scorers get a tree of that name."""
    if type(widget) not in MODELLED:
        return {}
    if type(widget) in SCORERS:
        return {"learner": learner or KNNLearner(3)}
    if not (data and data.domain.has_discrete_class and np.isfinite(data.Y).any()):
        return {model_input(widget): None}
    tree = TreeLearner(max_depth=3)(data)
    tree.name = learner.name if learner else "tree"
    return {model_input(widget): tree}


def feed(ui, widget, data, learner=None, **options):
    return ui.send(widget, data=data, **method(widget, data, learner), **options)


def feed_unselected(ui, widget, data):
    if hasattr(widget, "opens_on_rule"):
        widget.opens_on_rule = False
    return feed(ui, widget, data)


def plots(widget):
    return [view for view in widget.findChildren(Plot) if view.isVisible()]


def saved_part(widget):
    return getattr(widget, widget.graph_name)


def has_picture(widget):
    return all(plot.has_axes for plot in plots(widget))


def work_on(ui, widget):
    """Drag across every plot, which moves a threshold or selects, and select a few cases."""
    for plot in plots(widget):
        frame = plot.frame
        drag(plot, in_plot(plot, 5, 5), in_plot(plot, frame.width * 0.4, frame.height * 0.8))
    widget.select([0, 1][: len(ui.output(widget, "annotated_data"))], "add")
    ui.wait()


def tooltips(widget):
    for view in widget.findChildren(Painted):
        if view.isVisible():
            for x, y in itertools.product(range(5, view.width(), 31), range(5, view.height(), 17)):
                yield view.tooltip_at(QPointF(x, y))


def report(widget):
    widget.create_report_html()
    return widget.report_html


def test_empty_widget_says_what_to_connect(ui, widget, iris):
    assert any("Connect" in plot.placeholder for plot in plots(widget))
    ui.send(widget, data=iris)
    assert has_picture(widget) or any("Learner" in plot.placeholder for plot in plots(widget))
    assert has_picture(widget) != (type(widget) in SCORERS)
    assert not messages(widget)
    assert widget.name in report(widget)


def test_first_sight(ui, widget, heart):
    feed(ui, widget, heart, NaiveBayesLearner())
    assert has_picture(widget)
    assert not messages(widget, "Error", "Warning")
    strips = widget.findChildren(LegendStrip)
    assert any(plot.legend() for plot in plots(widget)) or any(each.groups for each in strips)
    assert ("cross-validation" if type(widget) in SCORERS else "training data") in report(widget)
    assert "<img" in report(widget)


def test_disabled_controls_say_why(ui, widget, heart):
    kinds = (QAbstractButton, QComboBox, QAbstractSpinBox, QLineEdit)
    for data in (None, heart):
        feed(ui, widget, data)
        for control in widget.controlArea.findChildren(kinds):
            if not control.isEnabled() and not isinstance(control.parent(), (*kinds, QTabBar)):
                assert control.toolTip()
                assert control.toolTip() != control.property("usual tooltip")


def test_fits_a_small_screen(ui, widget, heart):
    feed(ui, widget, heart)
    hint, least = widget.sizeHint(), widget.minimumSizeHint()
    assert hint.width() <= 1366
    assert hint.height() <= 700
    assert least.width() < 800
    assert least.height() < 700
    widget.resize(least)
    ui.wait()
    assert all(min(plot.frame.width, plot.frame.height) >= 20 for plot in plots(widget))


@pytest.mark.parametrize("name", AWKWARD)
def test_any_table(ui, widget, name):
    data, must_draw = AWKWARD[name]
    # Scores need two classes, but a tree may have just one.
    if name in ("one row", "one class") and type(widget) not in SCORERS:
        must_draw = True
    if name.endswith(("target", "known class")) and hasattr(widget.Outputs, "rules"):
        must_draw = True  # parallel coordinates need no class
    # These need no class either, but an attribute that varies.
    if hasattr(widget.Outputs, "neighbours") or type(widget) not in MODELLED:
        must_draw = name.endswith(("target", "known class")) or must_draw
        must_draw = name not in ("one row", "all constant") and must_draw
    if name == "negative weights" and type(widget) not in MODELLED:
        must_draw = True  # a map uses no weights
    feed(ui, widget, data)
    assert has_picture(widget) != bool(messages(widget, "Error"))
    assert must_draw in (None, has_picture(widget)), messages(widget)
    assert not any(each.tb for each in widget.Error.active)
    if has_picture(widget):
        work_on(ui, widget)
        assert len(ui.output(widget, "annotated_data")) == len(data)
    report(widget)
    feed(ui, widget, blobs(30))
    assert has_picture(widget)
    assert not messages(widget, "Error")


def test_oranges_own_awkward_tables(ui, widget):
    for data in datasets.datasets():
        feed(ui, widget, data, TreeLearner())
        assert has_picture(widget) != bool(messages(widget, "Error"))
        assert not any(each.tb for each in widget.Error.active)


@pytest.mark.parametrize("widget_class", MODELLED)
def test_data_that_does_not_fit_the_model(ui, widget_class, heart, iris):
    widget, scores = ui.make(widget_class), widget_class in SCORERS
    ui.send(widget, data=heart, **{model_input(widget): TreeLearner()(iris)})
    assert "predicts “iris”" in messages(widget, "Error")
    ui.send(widget, data=iris)
    assert has_picture(widget)
    assert not scores or "trained on these same rows" in messages(widget, "Warning")
    assert "training data" in report(widget)


def test_names_stay_text(ui, widget):
    learner = KNNLearner()
    learner.name = MARKUP
    work_on(ui, feed(ui, widget, marked_up(), learner))
    for texts in ("".join(tooltips(widget)), report(widget)):
        assert escape(MARKUP) in texts
        assert "<b>bold" not in texts
    for label in widget.controlArea.findChildren(QLabel):
        assert "<b>" not in label.text() or label.textFormat() == Qt.PlainText


def test_selection_outputs_and_untouched_input(ui, widget, heart):
    before = heart.copy()
    feed_unselected(ui, widget, heart)
    assert ui.output(widget, "selected_data") is None
    for rows, mode in (([len(heart)], "add"), ([-1], "add"), ([3], "toggle")):
        with pytest.raises(ValueError, match=r"no such row|mode must be"):
            widget.select(rows, mode)
    widget.select([3, 5])
    assert ui.output(widget, "selected_data").ids.tolist() == heart.ids[[3, 5]].tolist()
    annotated = ui.output(widget, "annotated_data")
    assert np.flatnonzero(annotated.get_column("Selected")).tolist() == [3, 5]
    np.testing.assert_array_equal(heart.X, before.X)
    assert heart.domain == before.domain
    feed(ui, widget, None)
    assert all(ui.output(widget, name) is None for name in vars(widget.Outputs))


def test_auto_send(ui, widget, heart):
    widget.controls.auto_send.click()
    feed_unselected(ui, widget, heart)
    assert len(ui.output(widget, "annotated_data")) == len(heart)
    widget.select([3])
    assert ui.output(widget, "selected_data") is None
    widget.commit.now()
    assert len(ui.output(widget, "selected_data")) == 1


def test_nothing_is_lost(ui, widget, heart):
    work_on(ui, feed(ui, widget, heart))
    settings = widget.settingsHandler.pack_data(widget)
    assert "np." not in repr(settings)
    again = ui.make(type(widget), ast.literal_eval(repr(settings)))
    # Inputs arrive in stages when a workflow opens, and a file read again has new row ids.
    ui.send(again, data=Table("heart_disease"))
    ui.send(again, **method(again, heart))
    assert again.selection.tolist() == widget.selection.tolist()
    np.testing.assert_array_equal(rgb(again.mainArea.grab()), rgb(widget.mainArea.grab()))


def test_zoom_and_pan(ui, widget, heart):
    feed(ui, widget, heart)
    plot = widget.tools.plots[0]
    whole = plot.frame
    wheel(plot, in_plot(plot, 50, 50), 3)
    assert plot.frame.right - plot.frame.left < 0.6 * (whole.right - whole.left)
    left = plot.frame.left
    click(widget.tools.buttons["pan"])
    drag(plot, in_plot(plot, 100, 50), in_plot(plot, 40, 50))
    assert plot.frame.left > left
    click(widget.tools.buttons["fit"])
    assert plot.frame == whole
    click(widget.tools.buttons["zoom"])
    drag(plot, in_plot(plot, 10, 10), in_plot(plot, 90, 70))
    ends = pytest.approx((whole.x_at(10), whole.x_at(90))), pytest.approx(whole.y_at(70))
    fits = (plot.frame.left, plot.frame.right) == ends[0], plot.frame.bottom == ends[1]
    # A map keeps its two scales equal, so it shows more than the rectangle one way.
    assert (all if type(widget) in MODELLED else any)(fits)
    for notches in [20] * 12 + [-20] * 24:
        wheel(plot, in_plot(plot, 50, 50), notches)
        ui.wait()
    assert plot.has_axes


@pytest.mark.parametrize("rows", [200, 4000])
def test_save_image(ui, widget, rows, tmp_path):
    work_on(ui, feed(ui, widget, blobs(rows), NaiveBayesLearner()))
    for writer in (PngFormat, SvgFormat, PdfFormat):
        assert writer in widget.graph_writers
        writer.write(str(tmp_path / f"view{writer.EXTENSIONS[0]}"), saved_part(widget))
    saved = rgb(QImage(str(tmp_path / "view.png")))[15:-15, 15:-15]
    assert saved.shape[1] >= 1600
    assert np.abs(saved - rgb(widget.slide.grab())).mean() < 1
    svg = (tmp_path / "view.svg").read_text(encoding="utf-8", errors="replace")
    assert "<text" in svg
    assert rows > 3000 or len(re.findall("<(circle|ellipse|path|polyline)", svg)) > 40
    assert (tmp_path / "view.pdf").read_bytes().startswith(b"%PDF")
    widget.copy_to_clipboard()
    assert QApplication.clipboard().image().width() >= 1600


def test_a_zoomed_svg_stays_within_its_plot(ui, widget, heart, tmp_path):
    plot = feed(ui, widget, heart).tools.plots[0]
    wheel(plot, in_plot(plot, plot.frame.width / 2, plot.frame.height / 2), 4)
    ui.wait()
    SvgFormat.write(str(tmp_path / "view.svg"), widget.slide)
    renderer = QSvgRenderer(str(tmp_path / "view.svg"))
    image = QImage(widget.slide.size() + QSize(30, 30), QImage.Format_RGB32)
    image.fill(Qt.white)
    with QPainter(image) as painter:
        renderer.render(painter)
    saved = rgb(image)
    assert all(edge.min() > 250 for edge in (saved[:9], saved[-9:], saved[:, :9], saved[:, -9:]))


def test_hints_in_text_fields_suit_both_themes(widget):
    for field in widget.findChildren(QLineEdit):
        assert 100 < field.palette().placeholderText().color().value() < 170


def test_dark_palette(ui, widget, heart):
    feed(ui, widget, heart)
    assert all(rgb(view.grab()).mean() > 200 for view in [widget.mainArea, widget.slide])
    widget.setPalette(breeze_dark())
    ui.wait()
    for dark in (rgb(view.grab()) for view in [widget.mainArea, *widget.slides().values()]):
        assert dark.mean() < 80
        assert (dark.min(axis=2) > 180).any()


class Gated(NaiveBayesLearner):
    """Fits only when the test lets it."""

    gate, fits = threading.Event(), []

    def fit_storage(self, table):
        self.fits.append(threading.current_thread())
        assert self.gate.wait(60)
        return super().fit_storage(table)


@pytest.fixture
def gated():
    Gated.gate.clear()
    Gated.fits.clear()
    yield Gated()
    Gated.gate.set()


def test_slow_work_is_in_the_background_and_superseded(ui, scorer, heart, iris, gated):
    feed(ui, scorer, heart, gated, wait=False)
    assert scorer.isInvalidated()
    assert scorer.processingState
    feed(ui, scorer, iris)
    assert len(ui.output(scorer, "annotated_data")) == 150
    gated.gate.set()
    ui.wait()
    assert len(ui.output(scorer, "annotated_data")) == 150
    assert threading.current_thread() not in gated.fits
    assert len(gated.fits) <= 1


def test_learners_that_cannot_be_stopped_do_not_hold_up_the_next(ui, scorer, heart, iris, gated):
    for count in (1, 2):
        feed(ui, scorer, heart, gated, wait=False)
        while len(gated.fits) < count:
            QTest.qWait(5)
    assert len(ui.output(feed(ui, scorer, iris), "annotated_data")) == 150
    assert all(thread.is_alive() for thread in gated.fits)


def test_deleting_does_not_wait_for_slow_work(ui, scorer, heart, gated):
    feed(ui, scorer, heart, gated, wait=False)
    sent = len(ui.outputs.log)
    ui.delete(scorer)
    gated.gate.set()
    ui.wait()
    assert len(ui.outputs.log) == sent


def test_inputs_may_vanish_during_a_drag(ui, widget, heart):
    feed(ui, widget, heart)
    plot = widget.tools.plots[0]
    start, end = in_plot(plot, 20, 20), in_plot(plot, 80, 90)
    drag(plot, start, end, release=False)
    feed(ui, widget, None)
    drag(plot, end, start)
    assert not plot.has_axes
    assert ui.output(widget, "annotated_data") is None
