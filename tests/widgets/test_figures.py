"""What Save Image, Copy, the report and `riskvis render` draw: a figure, and not the editor."""

import re
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest
from Orange.classification import NaiveBayesLearner, TreeLearner
from Orange.data import DiscreteVariable, Table
from orangewidget.io import SvgFormat

from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel
from orangecontrib.riskvis.widgets.owspctree import OWSPCTree
from tests.driver import click, hover, in_plot, rgb, wheel
from tests.widgets.test_every_widget import VIEWERS, feed, plots

HINT = re.compile(r"(?i)\b(drag|click|zoom|scroll|hover|press|choose|connect|point at)\b")
CUT = re.compile(r"\S…")


@pytest.fixture(params=VIEWERS, ids=lambda widget_class: widget_class.__name__)
def widget(request, ui, heart):
    return feed(ui, ui.make(request.param), heart, NaiveBayesLearner())


@pytest.fixture
def texts(tmp_path):
    """Gives the text elements of a figure's SVG file."""

    def read(slide):
        SvgFormat.write(path := str(tmp_path / "figure.svg"), slide)
        return ElementTree.parse(path).findall(".//{*}text")

    return read


@pytest.fixture
def words(texts):
    return lambda slide: [each.text or "" for each in texts(slide)]


def test_a_figure_has_a_title_and_a_source_but_no_hints(widget, words):
    for name, slide in widget.slides().items():
        lines = words(slide)
        assert slide.width() >= 1600
        assert len(slide.text.title.split()) > 3
        assert slide.text.title in " ".join(lines)
        assert "“heart_disease”, 303 rows" in " ".join(lines)
        assert not list(filter(HINT.search, lines)), name
        sentences = Counter(line.rstrip(".") for line in lines if len(line.split()) > 7)
        assert not [line for line, count in sentences.items() if count > 1 or CUT.search(line)], (
            name
        )


def test_type_can_be_read_on_a_slide(ui, widget, iris, texts):
    slide = feed(ui, widget, iris).slide
    drawn = texts(slide)
    assert "Sans Serif" not in {each.get("font-family") for each in drawn}
    pixels = [float(each.get("font-size")) for each in drawn]
    # A slide is 960 points wide, and the page is drawn at twice its size.
    assert min(pixels) * 2 * 960 / slide.width() >= 10


def test_the_mouse_leaves_no_mark(ui, widget):
    before = rgb(widget.slide.grab())
    for plot in plots(widget):
        for across, down in np.random.default_rng(0).random((3, 2)):
            hover(plot, in_plot(plot, across * plot.frame.width, down * plot.frame.height))
            np.testing.assert_array_equal(rgb(widget.slide.grab()), before)


def test_saving_leaves_the_window_as_it_was(ui, widget):
    plot = widget.tools.plots[0]
    wheel(plot, in_plot(plot, 60, 60), 2)
    ui.wait()
    before, frame = rgb(widget.mainArea.grab()), plot.frame
    for slide in widget.slides().values():
        slide.grab()
    ui.wait()
    assert plot.frame == frame
    np.testing.assert_array_equal(rgb(widget.mainArea.grab()), before)


def test_a_window_that_was_never_opened_gives_the_same_words(ui, widget, heart, words):
    unopened = feed(ui, ui.make(type(widget), size=None), heart, NaiveBayesLearner())
    assert words(unopened.slide) == words(widget.slide)


def test_a_zoomed_plot_says_so(ui, scatter, words):
    assert "part of the whole" not in " ".join(words(scatter.slide))
    wheel(scatter.plot, in_plot(scatter.plot, 200, 200), 3)
    assert "part of the whole" in " ".join(words(scatter.slide))


def test_the_threshold_is_the_title_and_its_baseline_is_named(ui, det, scatter, words):
    det.set_threshold(0.5)
    det.set_threshold(0.25)
    ui.wait()
    for slide in (det.slide, scatter.slide):
        assert slide.text.title.endswith("gives it a risk ≥ 0.25")
        assert "baseline, risk ≥ 0.5." in " ".join(words(slide))


def test_groups_that_were_scrolled_away_are_there(ui, heart, words):
    wards = DiscreteVariable("ward", [f"ward {n}" for n in range(30)])
    data = heart.add_column(wards, np.arange(len(heart)) % 30, to_metas=True)
    det = ui.send(ui.make(OWOperatingPoint), data=data, learner=NaiveBayesLearner())
    det.set_groups("ward")
    ui.wait()
    bar = det.dashboard.tabs.page.plot.bar
    bar.setValue(9)
    assert set(wards.values) <= set(words(det.slide))
    assert bar.value() == 9


@pytest.mark.parametrize("tab", ["measures", "stability", "groups", "calibration"])
def test_an_open_tab_is_whole_or_left_out(ui, det, words, tab):
    det.choose("miss_at_most", 0.1)
    det.show_tab(tab)
    ui.wait()
    lines = words(det.slide)
    assert (det.dashboard.tabs.page.sentence.text() in " ".join(lines)) == (tab != "groups")
    assert not [line for line in lines if "…" in line or HINT.search(line)]


@pytest.fixture(params=[OWBendedTree, OWSPCTree], ids=lambda widget_class: widget_class.__name__)
def tree_widget(request, ui, iris):
    return ui.send(ui.make(request.param, size=(800, 500)), data=iris, tree=TreeLearner()(iris))


def test_a_tree_is_whole_and_marks_no_current_node(ui, tree_widget, words):
    before = rgb(tree_widget.slide.grab())
    assert not [line for line in words(tree_widget.slide) if "Showing" in line]
    plot = tree_widget.tools.plots[0]
    wheel(plot, in_plot(plot, 60, 60), 4)
    for path in ((1,), (0,)):
        tree_widget.choose_node(path)
        ui.wait()
        np.testing.assert_array_equal(rgb(tree_widget.slide.grab()), before)


def test_a_flowchart_has_every_threshold_and_leaf(ui, tree_widget, iris, words):
    def nodes(node):
        return [node, *(each for child in node.children for each in nodes(child))]

    every = nodes(TreeLearner()(iris).root)
    click(tree_widget.tree_controls.report.plain)
    lines = words(tree_widget.slide)
    drawn = sorted(float(line[2:]) for line in lines if line.startswith("≤ "))
    assert drawn == pytest.approx(sorted(node.threshold for node in every if node.children))
    leaves = [np.bincount(iris.Y[node.subset].astype(int)) for node in every if not node.children]
    tallies = [f"training {counts.max():.0f} of {counts.sum():.0f}" for counts in leaves]
    assert sorted(line for line in lines if line.startswith("training ")) == sorted(tallies)


def test_a_rule_is_its_own_title_and_can_be_drawn_without_cases(ui, iris, words, tmp_path):
    widget = ui.send(ui.make(OWRuleParallel), data=iris, model=TreeLearner(max_depth=1)(iris))
    widget.choose_rules([0])
    assert widget.slide.text.title == "If petal length ≤ 1.9, then iris = Iris-setosa"
    counts = []
    for _ in range(2):
        assert "≤ 1.9" in words(widget.slide)
        counts.append((tmp_path / "figure.svg").read_text(encoding="utf-8").count("<polyline"))
        click(widget.view_controls.report.plain)
    assert counts[0] - counts[1] >= len(iris)


@pytest.mark.parametrize("count", [30, 70])
def test_axes_that_were_scrolled_away_are_there_in_legible_strips(ui, words, count):
    data = Table.from_numpy(None, np.random.default_rng(0).random((20, count)))
    widget = ui.send(ui.make(OWRuleParallel), data=data)
    assert widget.figure.bar.maximum() > 0
    lines = words(slide := widget.slide)
    assert {each.name for each in data.domain.attributes[:64]} <= set(lines)
    assert ("the first 64 of 70" in " ".join(lines)) == (count > 64)
    assert slide.width() < 2200
