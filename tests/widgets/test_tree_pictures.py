"""What the two pictures of a tree say at a glance, against the true numbers."""

import numpy as np
import pytest
from AnyQt.QtGui import QColor, QPalette
from AnyQt.QtWidgets import QApplication
from Orange.classification import SklTreeLearner, TreeLearner
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table
from sklearn.metrics import confusion_matrix

from orangecontrib.riskvis.core.editing.figures import interval_texts
from orangecontrib.riskvis.core.intervals import Estimate
from orangecontrib.riskvis.core.trees.arranging import Arrangement, unfold
from orangecontrib.riskvis.core.trees.bended.shapes import BentAxis, Card
from orangecontrib.riskvis.views.text import Writer
from orangecontrib.riskvis.views.trees.bended_cards import card_rect
from orangecontrib.riskvis.views.trees.node_marks import WRONG_CASE, WRONG_CASES
from orangecontrib.riskvis.views.trees.spc_panels import qrect
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owspctree import OWSPCTree
from tests.driver import rgb
from tests.tables import table
from tests.trees import assert_no_overlap, listed

LAPTOP = 1366, 700
BOTH = pytest.mark.parametrize("kind", [OWBendedTree, OWSPCTree])


def labels(widget):
    widget.plot.grab()
    return widget.plot.labels


def texts_in(widget, rect):
    return [text for place, text in labels(widget) if rect.contains(place.center())]


def leaf_cards(widget):
    picture = widget.plot.picture()
    leaves = (picture.shapes[index] for index in picture.routed.outline.leaves)
    return [card_rect(card, picture, widget.plot.font()) for card in leaves]


def pixels_of(plot):
    return rgb(plot.grab(plot.area)).astype(int)


def wards(count):
    """Deaths by wards whose names begin alike."""
    rng = np.random.default_rng(0)
    ward = DiscreteVariable("ward", [f"General Hospital ward {n}" for n in range(count)])
    domain = Domain([ward, ContinuousVariable("age")], DiscreteVariable("died", ("no", "yes")))
    x = np.c_[np.arange(2000) % count, rng.normal(60, 10, 2000)]
    return Table.from_numpy(domain, x, (x[:, 0] % 2 == (x[:, 1] > 75)).astype(float))


def test_each_arm_says_which_values_it_takes(ui, iris):
    widget = ui.send(ui.make(OWBendedTree), tree=TreeLearner(max_depth=2)(iris))
    places = {text: rect.center().x() for rect, text in labels(widget)}
    axes = [each for each in widget.plot.picture().in_view if isinstance(each, BentAxis)]
    for axis, threshold in zip(axes, ("1.9", "1.7"), strict=True):
        assert places[f"≤ {threshold}"] < axis.bend < places[f"> {threshold}"]


def test_a_leafs_bar_and_its_figures_count_the_same_cases(ui):
    x = np.arange(60.0)[:, None]
    training = table(x, x[:, 0] >= 40, ("no", "yes"))
    test = Table.from_numpy(training.domain, x[:30], (x[:30, 0] < 12).astype(float))
    widget = ui.send(ui.make(OWBendedTree), tree=TreeLearner()(training), test_data=test)
    rect, target = leaf_cards(widget)[0], training.domain.class_var
    words = ["class: no", "40 cases", "100% right", "test: 60% right"]
    assert texts_in(widget, rect) == words
    bar = pixels_of(widget.plot)[int(rect.top()) + 4, int(rect.left()) + 3 : int(rect.right()) - 3]
    assert (bar == target.colors[0]).all()


def test_a_folded_branch_says_what_it_holds(ui, heart):
    tree = TreeLearner(binarize=True)(heart)
    widget = ui.send(ui.make(OWBendedTree, {"levels": 1}), tree=tree)
    picture = widget.plot.picture()
    cards = [each for each in picture.in_view if isinstance(each, Card)]
    for card, node in zip(cards, tree.root.children, strict=True):
        title, cases, majority = texts_in(widget, card_rect(card, picture, widget.plot.font()))
        assert title.endswith(" leaves")
        counts = np.array(node.value)
        assert cases == f"{counts.sum():.0f} cases"
        assert majority == f"{counts.max() / counts.sum():.0%} are “{counts.argmax()}”"


@pytest.mark.parametrize("room", [3, 6, 9])
def test_the_splits_with_most_cases_unfold_first(ui, heart, room):
    tree = SklTreeLearner(random_state=0)(heart)
    routed = ui.send(ui.make(OWBendedTree), tree=tree, data=heart).controller.routed
    below = routed.outline.children.__getitem__
    shown = unfold(routed, Arrangement(), 0, (room, 1), below, lambda some: (len(some), 1), 99)
    theirs = tree.skl_model.tree_
    heaviest = np.sort(theirs.n_node_samples[theirs.children_left >= 0])[-room:]
    assert sorted(len(routed.node_rows.through(index)) for index in shown) == heaviest.tolist()


def test_a_leaf_lists_its_cases_with_the_wrong_ones_first(ui):
    zoo = Table("zoo")
    zoo = zoo[np.isin(zoo.Y, [1, 3])]  # birds and insects
    with zoo.unlocked():
        zoo.Y[-1] = 4 - zoo.Y[-1]
    tree = TreeLearner(max_depth=1)(zoo)
    widget, names = ui.send(ui.make(OWBendedTree), tree=tree), zoo.metas[:, 0]
    assert not set(names) & {text for _, text in labels(widget)}
    widget.tree_controls.checks["show_names"].click()
    decided, found = tree(zoo), []
    for rect, leaf in zip(leaf_cards(widget), tree.root.children, strict=True):
        under = texts_in(widget, rect.adjusted(0, rect.height(), 0, 900))
        own = decided == leaf.value.argmax()
        expected = [*names[own & (decided != zoo.Y)], *names[own & (decided == zoo.Y)]]
        if under != expected:
            assert under[:-1] == expected[: len(under) - 1]
            assert under[-1] == f"and {len(expected) - len(under) + 1} more"
        found.append(under[0])
    assert names[-1] in found
    assert_no_overlap(widget.plot)


@BOTH
@pytest.mark.parametrize("count", [3, 7, 50])
def test_every_category_has_a_name_of_its_own(ui, kind, count):
    widget = ui.send(ui.make(kind, size=LAPTOP), tree=TreeLearner(max_depth=2)(wards(count)))
    names = [text for _, text in labels(widget) if text.startswith("Gen")]
    assert sorted(int(name.split()[-1]) for name in names) == list(range(count))
    assert_no_overlap(widget.plot)


def test_spc_opens_on_plots_that_can_be_read(ui, heart):
    widget = ui.send(ui.make(OWSPCTree, size=LAPTOP), tree=TreeLearner(binarize=True)(heart))
    panels, line = widget.plot.picture().panels.values(), widget.plot.fontMetrics().height()
    assert 2 <= len(panels) <= 7
    for placed in panels:
        assert min(placed.rect.width, placed.rect.height) >= 7 * line
        written = " ".join(texts_in(widget, qrect(placed.outer)))
        assert all(name in written for name in placed.panel.attributes)


def test_no_mark_hides_a_zones_name(ui):
    x = np.random.default_rng(0).random((2500, 2))
    data = table(x, (x > 0.5).all(axis=1), ("well", "ill"))
    plot = (widget := ui.send(ui.make(OWSPCTree), tree=TreeLearner()(data))).plot
    names = [rect.toRect() for rect, text in labels(widget) if text.endswith(("well", "ill"))]
    dots = np.abs(pixels_of(plot)[:, :, None] - data.domain.class_var.colors).max(axis=3) < 40
    assert len(names) == 3
    assert dots.sum() > 5000
    for rect in names:
        assert not dots[rect.top() : rect.bottom(), rect.left() : rect.right()].any()


def test_a_rare_class_shows_in_a_cloud_that_outliers_do_not_squeeze(ui):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(12_000, 2))
    rule = TreeLearner()(table(x, (x > 0).all(axis=1), ("no", "yes")))
    x[:20], x[-1] = np.c_[np.linspace(-1.5, 1.5, 20), np.full(20, -0.5)], 500
    data = Table.from_numpy(rule.domain, x, (np.arange(12_000) < 20).astype(float))
    widget = ui.send(ui.make(OWSPCTree, size=LAPTOP), tree=rule, data=data)
    picture = widget.plot.picture()
    (placed,) = picture.panels.values()
    points = picture.points(placed)
    assert (np.ptp(np.percentile(points, [1, 99], axis=1), axis=0) > placed.rect.height / 2).all()
    assert sum(text.startswith("≥") for _, text in labels(widget)) == 2
    pixels = pixels_of(widget.plot)
    for across, down in points[:, picture.rows(placed) < 20].T.astype(int):
        around = pixels[down - 2 : down + 3, across - 2 : across + 3]
        assert (around[..., 0] > around[..., 2] + 80).sum() >= 4


@BOTH
def test_the_legend_lists_only_what_is_drawn(ui, kind, iris):
    widget = ui.send(ui.make(kind), tree=TreeLearner(max_depth=2)(iris), data=iris)
    wrong = WRONG_CASES if kind is OWBendedTree else WRONG_CASE
    assert {wrong, "Iris-virginica"} <= listed(widget)
    ui.send(widget, data=iris[:60])
    unused = {wrong, "Iris-virginica", "never seen", "needs another plot", "test case"}
    assert not unused & listed(widget)
    assert {each.label for group in widget.figure.drawn_entries() for each in group} == listed(
        widget
    )


@BOTH
def test_a_figure_folds_no_more_than_the_window(ui, kind, heart):
    widget = ui.send(ui.make(kind, size=LAPTOP), tree=TreeLearner(binarize=True)(heart))
    plot, before = widget.plot, listed(widget)
    shown = plot.shown_splits()
    with plot.posed(widget.slide.places[plot].size()):
        assert plot.shown_splits() >= shown
        assert "click" not in plot.heading()
    assert (plot.shown_splits(), listed(widget)) == (shown, before)


@BOTH
def test_the_heading_and_the_legend_follow_a_switch_to_dark(ui, kind, iris):
    widget = ui.send(ui.make(kind), tree=TreeLearner(max_depth=2)(iris))
    light, dark = QApplication.palette(), QPalette(QColor(40, 40, 40))
    try:
        QApplication.setPalette(dark)
        ui.wait()
        title = rgb(widget.tree_controls.panel.title.grab())
        assert title.max() > np.median(title) + 120
        assert widget.figure.legend.groups == widget.plot.legend_entries()
    finally:
        QApplication.setPalette(light)


def test_three_classes_have_their_right_decisions_on_the_diagonal(ui, iris, monkeypatch):
    tree = TreeLearner(max_depth=2)(iris)
    panel = ui.send(ui.make(OWBendedTree, size=LAPTOP), tree=tree).figure.statistics
    written, write = [], Writer.at

    def spy(self, left, middle, room, text, *align):
        written.append((middle, left, text))
        return write(self, left, middle, room, text, *align)

    monkeypatch.setattr(Writer, "at", spy)
    panel.grab()
    texts, classes = [text for *_, text in sorted(written)], list(iris.domain.class_var.values)
    assert "decided as" in texts
    assert [text for text in texts if text in classes] == classes * 2
    counts = [int(text) for text in texts if text.isdigit()]
    assert counts == confusion_matrix(iris.Y, tree(iris)).ravel().tolist()


def test_a_high_accuracy_does_not_hide_that_all_rare_cases_are_missed(ui):
    data = table(np.arange(200.0)[:, None], np.arange(200) >= 196, ("well", "ill"))
    widget = ui.send(ui.make(OWBendedTree), tree=TreeLearner(sufficient_majority=0.95)(data))
    assert "But it misses all 4 training cases" in widget.tree_controls.verdict.headline.text()


def test_the_ends_of_a_narrow_interval_differ():
    figures = [Estimate(0.996, 0.9951, 0.9973), Estimate(0.138, 0.102, 0.186)]
    assert interval_texts(figures) == ["99.5–99.7%", "10–19%"]


def test_only_a_new_widget_has_equal_arms(ui):
    assert ui.make(OWBendedTree).equal_arms
    assert not ui.make(OWBendedTree, {"__version__": 1, "equal_arms": False}).equal_arms
