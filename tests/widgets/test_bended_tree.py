"""The bended picture and its gestures."""

import itertools

import numpy as np
import pytest
from AnyQt.QtCore import QEvent, QPointF, Qt
from AnyQt.QtTest import QTest
from Orange.classification import SklTreeLearner, TreeLearner

from orangecontrib.riskvis import EditableTree
from orangecontrib.riskvis.core.line_density import BINS, count_lines, density_images
from orangecontrib.riskvis.core.trees import edits
from orangecontrib.riskvis.core.trees.bended.layout import BendedLayout
from orangecontrib.riskvis.core.trees.bended.shapes import BentAxis, Card, Fan
from orangecontrib.riskvis.tutorials import examples
from orangecontrib.riskvis.views.trees import bended_cases
from orangecontrib.riskvis.views.trees.bended_cards import card_rect
from orangecontrib.riskvis.views.trees.bended_nodes import tag_rect
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from tests.driver import (
    click,
    context_menu,
    double_click,
    drag,
    hover,
    in_plot,
    mouse,
    pick,
    rgb,
    type_into,
)
from tests.tables import blobs
from tests.trees import assert_no_overlap, listed, mixed, random_tree


@pytest.fixture
def widget(ui):
    return ui.make(OWBendedTree, size=(1200, 700))


@pytest.fixture
def flowers(ui, widget, iris):
    return ui.send(widget, tree=TreeLearner(max_depth=2)(iris), data=iris)


def shape(widget, path):
    return widget.plot.picture().shapes[widget.controller.editor.shown.outline.index(path)]


def on_arm(widget, path, value):
    axis = shape(widget, path)
    x = axis.scale.x_of(value)
    return in_plot(widget.plot, x, axis.y_at(np.array(x)))


def knob(widget, path):
    return on_arm(widget, path, shape(widget, path).split.threshold)


def on_node(widget, path):
    plot, found = widget.plot, shape(widget, path)
    font = plot.font()
    rect = (
        card_rect(found, plot.picture(), font) if isinstance(found, Card) else tag_rect(found, font)
    )
    return in_plot(plot, rect.center().x(), rect.center().y())


@pytest.mark.parametrize("seed", range(5))
def test_the_layout_never_overlaps(seed):
    outline = random_tree(seed, 60).outline
    splits = frozenset(i for i, children in enumerate(outline.children) if children)
    boxes = BendedLayout(outline, splits, 70).boxes
    assert len(boxes) == len(outline)
    for level in {box.top for box in boxes.values()}:
        row = [box for _, box in sorted(boxes.items()) if box.top == level]
        assert all(
            a.centre + a.width / 2 < b.centre - b.width / 2 for a, b in itertools.pairwise(row)
        )


@pytest.mark.parametrize("seed", range(4))
def test_each_curve_passes_its_value_on_the_arm_that_it_takes(ui, seed):
    tree, odd = random_tree(seed), bool(seed % 2)
    widget = ui.make(OWBendedTree, {"equal_arms": odd, "smooth": seed > 1, "levels": 99})
    ui.send(widget, tree=EditableTree(tree, ""), test_data=tree.cases.tables[1])
    picture, outline = widget.plot.picture(), tree.outline
    flows = picture.flows.flows
    for case in range(0, 380, 7):
        passed = [flow.target.index for flow in flows if case in flow.rows]
        assert passed == outline.line(int(tree.ends[case]))[1:]
    for flow in flows:
        arms, branch = flow.source, outline.paths[flow.target.index][-1]
        values = tree.cases.column(arms.split.attribute)[flow.rows]
        known, (low, high) = ~np.isnan(values), arms.reach(branch)
        assert ((flow.x0[known] >= low - 1e-3) & (flow.x0[known] <= high + 1e-3)).all()
        assert all(arms.pocket[0] <= x <= arms.pocket[1] for x in flow.x0[~known])
        if isinstance(arms, BentAxis):
            read = [arms.scale.value(x) for x in flow.x0[known]]
            np.testing.assert_allclose(
                read, values[known], atol=0.45 * arms.span.step + 1e-5 * arms.span.size
            )


FREE = Qt.ShiftModifier


@pytest.mark.parametrize("equal", [False, True])
def test_dragging_the_bend(ui, flowers, iris, equal):
    flowers.tree_controls.checks["equal_arms"].setChecked(equal)
    plot, end = flowers.plot, on_arm(flowers, (), 4.25)
    drag(plot, knob(flowers, ()), on_arm(flowers, (), 3), end, modifiers=FREE, release=False)
    assert shape(flowers, ()).bend == pytest.approx(plot.in_frame(end).x(), abs=1)
    short = iris.X[:, 2] <= 4.25
    assert flowers.figure.statistics.comparisons[0].now.matrix[:, 0].sum() == short.sum()
    assert ui.output(flowers, "tree").name == "tree"
    mouse(plot, QEvent.MouseButtonRelease, end, FREE)
    model = ui.output(flowers, "tree")
    np.testing.assert_array_equal(model(iris) == 0, short)
    assert model.tree.split.threshold == round(model.tree.split.threshold, 3)
    flowers.undo()
    assert not flowers.controller.history.to_undo


def test_a_drag_snaps_to_a_round_value_unless_shift_is_held(flowers):
    found = []
    for modifiers in (Qt.NoModifier, FREE):
        drag(flowers.plot, knob(flowers, ()), on_arm(flowers, (), 3.97), modifiers=modifiers)
        found.append(flowers.controller.routed.root.split.threshold)
        flowers.undo()
    assert found == [4, pytest.approx(3.97, abs=0.011)]


def test_escape_abandons_a_drag_and_a_click_moves_nothing(ui, flowers):
    before = rgb(flowers.figure.grab())
    drag(flowers.plot, knob(flowers, ()), on_arm(flowers, (), 5), release=False)
    QTest.keyClick(flowers.plot, Qt.Key_Escape)
    np.testing.assert_array_equal(rgb(flowers.figure.grab()), before)
    click(flowers.plot, knob(flowers, (1,)) + QPointF(3, 0))
    assert (flowers.controller.current, flowers.controller.history.edited) == ((1,), None)


def test_undo_during_a_drag(flowers):
    flowers.controller.apply("Prune", edits.prune, (1,))
    flowers.undo()
    start, end = knob(flowers, (1,)), on_arm(flowers, (1,), 1)
    drag(flowers.plot, start, end, release=False)
    flowers.redo()
    mouse(flowers.plot, QEvent.MouseMove, start)
    mouse(flowers.plot, QEvent.MouseButtonRelease, start)
    assert flowers.controller.editor.shown.outline.leaf_count() == 2


def test_selecting_a_node_a_stretch_and_a_rectangle(ui, flowers, iris):
    plot, length = flowers.plot, iris.X[:, 2]
    click(plot, on_node(flowers, (0,)))
    assert flowers.selection.tolist() == list(range(50))
    assert flowers.tree_controls.panel.title.text() == "Leaf 1: Iris-setosa"
    drag(plot, on_arm(flowers, (), 4.45), on_arm(flowers, (), 5.55))
    assert flowers.selection.tolist() == np.flatnonzero((length > 4.45) & (length < 5.55)).tolist()
    click(plot, on_node(flowers, (1, 0)), Qt.AltModifier)
    assert (iris.X[flowers.selection, 3] > 1.7).all()
    card = shape(flowers, (0,)).bounds
    drag(
        plot,
        in_plot(plot, card.left - 30, card.apex - 8),
        in_plot(plot, card.right + 2, card.apex - 3),
    )
    assert flowers.selection.tolist() == list(range(50))
    click(plot, in_plot(plot, 2, 2))
    assert ui.output(flowers, "selected_data") is None


def test_hover_traces_a_case_and_a_click_selects_it(flowers, iris):
    plot, case = flowers.plot, int(iris.X[:, 2].argmax())
    curve = plot.picture().flows.of_case(case)[0].curves()[0]
    before, place = rgb(plot.grab()), in_plot(plot, *curve[3])
    hover(plot, place)
    assert plot.heading() == (
        "Row 119, Iris-virginica (right).   petal length: 6.9 > 1.9  →  petal width: 2.3 > 1.7"
    )
    assert (rgb(plot.grab()) != before).any(axis=2).sum() > 500
    assert "6.9 &gt; 1.9" in plot.tooltip_at(place)
    click(plot, place)
    assert flowers.selection.tolist() == [case]


def test_subset_rows_are_traced_even_from_elsewhere(ui, widget, iris):
    ui.send(widget, tree=TreeLearner(max_depth=2)(iris), data=iris[:120])
    before = rgb(widget.figure.grab())
    ui.send(widget, data_subset=iris[[3, 140]])
    assert widget.controller.scene().subset.tolist() == [3, 120]
    assert len(widget.plot.picture().flows.of_case(120)) == 2
    assert (rgb(widget.figure.grab()) != before).any()
    click(widget.plot, on_node(widget, ()))
    assert (
        len(ui.output(widget, "selected_data")) == len(ui.output(widget, "annotated_data")) == 120
    )


def test_missing_values_stop_in_a_pocket_and_are_counted(ui, widget, heart):
    ui.send(widget, tree=TreeLearner(max_depth=2)(heart))
    fan = shape(widget, ())
    assert isinstance(fan, Fan)
    widget.plot.grab()
    assert "? 2" in [text for _, text in widget.plot.labels]
    tip = widget.plot.tooltip_at(in_plot(widget.plot, sum(fan.pocket) / 2, fan.bounds.base + 10))
    assert "2 cases with no value of thal" in tip
    leaves = [str(row["Leaf"]) for row in ui.output(widget, "annotated_data")]
    assert leaves.count("Stops at Split 1") == 2


def test_dragging_a_category_to_another_branch(ui, widget, heart):
    ui.send(widget, tree=TreeLearner(max_depth=1)(heart))
    fan = shape(widget, ())
    start, end = (in_plot(widget.plot, fan.tips[b], fan.bounds.base + 11) for b in (2, 0))
    click(widget.plot, start)
    assert widget.selection.tolist() == np.flatnonzero(heart.get_column("thal") == 2).tolist()
    drag(widget.plot, start, end)
    assert widget.controller.routed.root.split.branches == (
        ("normal", "fixed defect"),
        ("reversable defect",),
    )


def test_the_context_menu_edits(flowers):
    context_menu(flowers.plot, on_node(flowers, (0,)), "Iris-virginica")
    context_menu(flowers.plot, on_node(flowers, (1,)), "Prune")
    context_menu(flowers.plot, on_node(flowers, (1,)), "Refuse")
    assert [child.decision for child in flowers.controller.routed.root.children] == [
        "Iris-virginica",
        None,
    ]


def test_moving_and_folding_come_back(ui, flowers):
    plot, start = flowers.plot, on_node(flowers, (1,))
    drag(plot, start, start + QPointF(60, 20), release=False)
    assert (on_node(flowers, (1,)) - start - QPointF(60, 20)).manhattanLength() < 1
    mouse(plot, QEvent.MouseButtonRelease, start + QPointF(60, 20))
    double_click(plot, on_node(flowers, (1,)))
    assert isinstance(shape(flowers, (1,)), Card)
    again = ui.send(ui.reopened(flowers), data=flowers.data)
    ui.send(again, tree=flowers.tree)
    assert again.plot.arrangement == plot.arrangement
    click(again.tree_controls.automatic)
    assert len(again.plot.picture().shapes) == 5


def test_a_200_leaf_tree_opens_readable_and_every_leaf_can_be_reached(ui, widget):
    ui.send(
        widget,
        tree=SklTreeLearner(max_leaf_nodes=200, random_state=0)(data := mixed(0, 2500)),
        data=data,
    )
    outline, plot = widget.controller.routed.outline, widget.plot
    assert outline.leaf_count() == 200
    assert "of 199 splits" in plot.heading()
    deepest = max(outline.paths, key=len)
    for depth in range(len(deepest)):
        assert plot.picture().has_text
        assert_no_overlap(widget.plot)
        if isinstance(shape(widget, deepest[:depth]), Card):
            while not plot.is_in_area(on_node(widget, deepest[:depth])):
                shift = QPointF(plot.area.center()) - on_node(widget, deepest[:depth])
                drag(plot, in_plot(plot, 5, 5), in_plot(plot, 5, 5) + shift, button=Qt.MiddleButton)
            double_click(plot, on_node(widget, deepest[:depth]))
    assert shape(widget, deepest) in plot.picture().in_view
    widget.tree_controls.tabs.setCurrentIndex(1)
    click(widget.tree_controls.automatic)
    assert (plot.zoom, plot.arrangement.opened) == (None, ())
    double_click(plot, on_node(widget, ()))
    type_into(widget.tree_controls.levels, "2")
    assert len(plot.picture().shapes) == 7
    type_into(widget.tree_controls.levels, "99")
    assert len(plot.picture().shapes) == len(outline)
    assert rgb(plot.grab()).std() > 5


def test_the_case_study_removes_the_missed_cancers_by_dragging(opened):
    widget = opened(examples()["remove-missed-cancers"])["Bended Tree"]
    widget.show()
    widget.resize(1200, 700)
    QTest.qWait(10)

    def missed():
        return [each.now.missed(1) for each in widget.figure.statistics.comparisons]

    seen = [missed()]
    while seen[-1] != [0, 0] and len(seen) < 40:
        start = knob(widget, ())
        drag(widget.plot, start, start - QPointF(9, 0), start - QPointF(2, 0), modifiers=FREE)
        seen.append(missed())
    # As in the paper, the test data still has a miss when the training data has none.
    assert (seen[0], seen[-1]) == ([3, 5], [0, 0])
    assert [0, 1] in seen
    assert widget.figure.statistics.comparisons[1].now.accuracy > 0.6


@pytest.mark.parametrize("size", [(800, 560), (1200, 700), (1900, 1000)])
def test_labels_never_overlap(ui, heart, size):
    for learner in (TreeLearner(), TreeLearner(binarize=True), SklTreeLearner(random_state=0)):
        widget = ui.make(OWBendedTree, size=size)
        assert_no_overlap(ui.send(widget, tree=learner(heart), test_data=heart[:50]).plot)


def test_side_by_side_shows_each_sample_in_its_pane(ui, flowers, iris):
    ui.send(flowers, data=iris[::2], test_data=iris[1::2])
    pick(flowers.tree_controls.panes, "Side by side")
    ui.wait()
    left, right = (plot.picture() for plot in flowers.figure.plots)
    assert sorted(left.flows.node_rows.rows) == list(range(75))
    assert sorted(right.flows.node_rows.rows) == list(range(75, 150))
    pick(flowers.tree_controls.only, "Only errors")
    errors = np.flatnonzero(flowers.tree(iris[1::2]) != iris.Y[1::2])
    assert sorted(flowers.figure.plots[1].picture().flows.node_rows.rows) == (errors + 75).tolist()


@pytest.mark.parametrize(
    ("mark", "label"),
    [("show_slack", "slack"), ("show_borderline", "borderline"), ("show_reach", "never seen")],
)
def test_marks_are_drawn_and_explained(flowers, mark, label):
    before, entries = rgb(flowers.plot.grab()), listed(flowers)
    flowers.tree_controls.checks[mark].click()
    after = rgb(flowers.plot.grab())
    assert listed(flowers) - entries == {label}
    assert after.shape != before.shape or (after != before).any(axis=2).sum() > 50


def test_density_counts_every_line():
    rng = np.random.default_rng(0)
    starts, ends, kinds = *rng.integers(0, BINS, (2, 500)), rng.integers(0, 2, 500)
    by_kind = density_images(count_lines(starts, ends, kinds, 2), (17, BINS))
    count = by_kind.sum(axis=0)
    np.testing.assert_allclose(count.sum(axis=1), 500, rtol=1e-5)
    np.testing.assert_allclose(count[0], np.bincount(starts, minlength=BINS), atol=1e-4)
    np.testing.assert_allclose(count[8] @ np.arange(BINS), (starts + ends).sum() / 2, rtol=1e-5)
    np.testing.assert_allclose(
        by_kind[0, -1], np.bincount(ends[kinds == 0], minlength=BINS), atol=1e-4
    )


def test_density_lies_where_the_curves_do(ui, widget, monkeypatch):
    data = blobs(2500)
    ui.send(widget, tree=TreeLearner(max_depth=2)(data), data=data)
    curves = rgb(widget.plot.grab()).min(axis=2) < 250
    monkeypatch.setattr(bended_cases, "MOST_CURVES", 100)
    widget.plot.refresh()
    density = rgb(widget.plot.grab()).min(axis=2) < 250
    assert (curves & density).sum() > 0.97 * curves.sum()
    assert curves.sum() < density.sum() < 1.35 * curves.sum()
