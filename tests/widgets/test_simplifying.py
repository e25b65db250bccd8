"""From a large tree or rule list to a small, round one, with the mouse."""

import numpy as np
import pytest
from AnyQt.QtCore import QPointF, Qt
from AnyQt.QtTest import QTest
from AnyQt.QtWidgets import QApplication
from Orange.classification import CN2Learner, SklTreeLearner, TreeLearner
from Orange.data import Table

from orangecontrib.riskvis.core.trees import edits
from orangecontrib.riskvis.views.trees.node_marks import Padlock
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel
from orangecontrib.riskvis.widgets.owspctree import OWSPCTree
from tests.driver import click, drag, messages, pick, type_into
from tests.tables import AWKWARD, blobs
from tests.trees import default_tree


@pytest.fixture(params=[OWBendedTree, OWSPCTree], ids=lambda each: each.__name__)
def widget(request, ui):
    return ui.make(request.param)


@pytest.fixture
def large(ui, widget, heart):
    ui.send(widget, tree=default_tree(heart))
    widget.tree_controls.tabs.setCurrentWidget(widget.tree_controls.simplify_tab)
    return widget


def leaves(ui, widget):
    ui.wait()
    return ui.output(widget, "tree").leaf_count()


def at_size(widget, size):
    return QPointF(float(widget.tree_controls.simplify.plot.x_of(size)), 50)


def legend(widget):
    return [entry.label for group in widget.figure.legend.groups for entry in group]


def test_a_large_tree_is_sent_unchanged_and_one_click_simplifies_it(ui, large, heart):
    controls, whole, suggested = large.tree_controls, leaves(ui, large), large.suggested_leaves
    np.testing.assert_array_equal(ui.output(large, "tree")(heart), large.tree(heart))
    said = controls.verdict.headline.text()
    assert f"{whole} leaves gets {(large.tree(heart) == heart.Y).mean():.0%}" in said
    assert f"expect about {1 - large.sizes.estimate.unpruned:.0%}; with {suggested} leaves" in said
    assert "cross-validated" in controls.simplify.remark.text()
    click(controls.offer)
    assert leaves(ui, large) == suggested < 12 < whole
    assert not controls.offer.isVisible()


def test_the_size_is_live_goes_back_up_and_is_one_step_of_undo(ui, large):
    page, whole, sent = large.tree_controls.simplify, leaves(ui, large), len(ui.outputs.log)
    drag(page.plot, at_size(large, 20), at_size(large, 2), release=False)
    assert (large.plot.routed.outline.leaf_count(), page.leaves.value()) == (2, 2)
    assert large.figure.statistics.comparisons[0].now.accuracy < 0.8
    QTest.keyClick(page.plot, Qt.Key_Escape)
    assert (large.plot.routed.outline.leaf_count(), len(ui.outputs.log)) == (whole, sent)

    drag(page.plot, at_size(large, 20), at_size(large, 2))
    assert leaves(ui, large) == 2
    QTest.keyClick(page.leaves, Qt.Key_Up)
    assert 2 < leaves(ui, large) < 6
    type_into(page.leaves, "12")
    assert 6 < leaves(ui, large) <= 12
    assert len(large.controller.history.log) == 1
    large.undo()
    assert (leaves(ui, large), large.controller.history.to_undo) == (whole, "")
    for size in (3, 1000):
        large.simplify(size)
    assert (ui.output(large, "tree").name, large.controller.history.to_undo) == ("tree", "")
    for wrong in (0, 2.5):
        with pytest.raises(ValueError, match="whole number"):
            large.simplify(wrong)


def test_a_large_table_is_drafted_during_a_drag_but_counted_whole(ui, widget):
    data = blobs(25_000)
    ui.send(widget, tree=SklTreeLearner(max_leaf_nodes=60, random_state=0)(data), data=data)
    widget.sizes.drag(30)
    widget.grab()
    assert widget.plot.to_draw(False)[0].shown.sum() == 10_000
    shown = widget.figure.statistics.comparisons[0].now
    widget.simplify(30)
    ui.wait()
    assert widget.plot.to_draw(False)[0].shown.sum() == 25_000
    assert (shown.total, shown.accuracy) == (
        25_000,
        (ui.output(widget, "tree")(data) == data.Y).mean(),
    )


def test_branches_come_back_after_other_edits_and_reopening(ui, large):
    whole = leaves(ui, large)
    large.simplify(6)
    large.round_thresholds(3)
    large.lock((1,))
    again = ui.send(ui.reopened(large), tree=large.tree)
    assert again.controller.routed.root == large.controller.routed.root
    again.simplify(1)
    assert leaves(ui, again) == 3
    assert "locked nodes need 3 leaves" in again.tree_controls.simplify.remark.text()
    again.simplify(whole)
    assert leaves(ui, again) > 20


def test_the_size_follows_the_aim(ui, large, heart):
    found = {}
    for aim in ("Accuracy", "Least cost", "No missed case"):
        pick(large.tree_controls.simplify.aim.aim, aim)
        large.simplify(8)
        found[aim] = ((ui.output(large, "tree")(heart) == 0) & (heart.Y == 1)).sum()
    large.reset_tree()
    ui.wait()
    assert not large.tree_controls.offer.isVisible()
    assert found["Accuracy"] > found["Least cost"] >= found["No missed case"] == 0


def test_idle_splits_are_marked_and_merged_and_locks_hold(ui, widget, iris, monkeypatch):
    ui.send(widget, tree=TreeLearner(max_depth=2)(iris)).choose_node((1, 1))
    page, panel = widget.tree_controls.simplify, widget.tree_controls.panel
    assert "changes no decision" not in legend(widget)
    pick(panel.decision, "Iris-versicolor")
    before = ui.output(widget, "tree")(iris)
    assert "changes no decision" in legend(widget)
    assert page.merge.text() == "Merge 1 Dashed Split"
    widget.choose_node((1,))
    padlocks = []
    monkeypatch.setattr(Padlock, "draw", lambda _self, _painter, x, y: padlocks.append((x, y)))
    click(panel.lock)
    padlocks.clear()
    widget.plot.refresh()
    widget.plot.grab()
    assert ("locked" in legend(widget), len(padlocks)) == (True, 1)
    assert not (page.merge.isEnabled() or panel.best.isEnabled())
    click(panel.lock)
    widget.tree_controls.tabs.setCurrentWidget(widget.tree_controls.simplify_tab)
    click(page.merge)
    assert leaves(ui, widget) == widget.tree.leaf_count() - 1
    np.testing.assert_array_equal(ui.output(widget, "tree")(iris), before)
    assert "changes no decision" not in legend(widget)


def test_grow_and_the_suggestions_keep_to_the_chosen_attributes(ui, widget, iris):
    panel = ui.send(widget, data=iris).tree_controls.panel
    panel.usable.toggle_name("sepal width")
    assert panel.suggested.topLevelItemCount() == 1
    click(panel.grow)
    ui.wait()
    assert ui.output(widget, "tree").tree.attributes == ["sepal width"]
    with pytest.raises(ValueError, match="no attribute"):
        widget.grow(1, (0, 0), ["stem"])


def test_after_a_prune_the_picture_glides(ui, large):
    plot = large.plot
    large.resize(1500, 900)  # room for enough plots that some must move
    ui.wait()
    plot.glide.enabled = True

    def places():
        plot.repaint()
        boxes, frame = plot.glide.drawn
        tops = {
            path: (getattr(box, "centre", 0) + getattr(box, "left", 0), box.top)
            for path, box in boxes.items()
        }
        return {path: np.array([frame.px(x), frame.py(-y)]) for path, (x, y) in tops.items()}

    before = places()
    large.controller.apply("Prune", edits.prune, (0,))
    plot.glide.pause()
    seen = []
    for moment in (0, 60, plot.glide.duration()):
        plot.glide.resume()
        plot.glide.setCurrentTime(moment)
        seen.append(places())
        if moment < plot.glide.duration():
            plot.glide.pause()
    moved = [max(np.hypot(*(now[p] - before[p])) for p in now if p in before) for now in seen]
    assert moved[0] == pytest.approx(0, abs=1e-6)
    assert 5 < moved[1] < moved[2]


def test_round_and_coarser(ui, widget):
    data = blobs(300)
    ui.send(widget, tree=TreeLearner(max_depth=2)(data))
    page = widget.tree_controls.simplify
    widget.tree_controls.tabs.setCurrentWidget(widget.tree_controls.simplify_tab)
    click(page.rounding.round)
    ui.wait()
    np.testing.assert_array_equal(ui.output(widget, "tree")(data), widget.tree(data))
    assert len(repr(ui.output(widget, "tree").tree.split.threshold)) < 7
    assert "No training decision changes" in page.remark.text()
    click(page.rounding.coarser)
    ui.wait()
    menu = QApplication.activePopupWidget()
    offer, cost = [action for action in menu.actions() if action.text()][-2:]
    cost = cost.text()
    offer.trigger()
    menu.close()
    ui.wait()
    decided = ui.output(widget, "tree")(data)
    assert cost.startswith(f"{(decided != widget.tree(data)).sum()} training decision")
    assert f"to {(decided == data.Y).mean():.1%}" in cost
    with pytest.raises(ValueError, match="coarseness"):
        widget.round_thresholds(9)


def test_the_operator_is_clicked_or_typed(ui, widget, iris):
    panel = ui.send(widget, tree=TreeLearner(max_depth=1)(iris)).tree_controls.panel
    length = iris.X[:, 2]
    type_into(panel.threshold, ">= 4.5")
    np.testing.assert_array_equal(ui.output(widget, "tree")(iris) != 0, length >= 4.5)
    assert panel.operator.text() == "<"
    click(panel.operator)
    np.testing.assert_array_equal(ui.output(widget, "tree")(iris) != 0, length > 4.5)
    widget.set_operator((), "<")
    assert widget.controller.history.log[-1].edit.endswith("≤ 4.5 becomes petal length < 4.5")
    with pytest.raises(ValueError, match="operator"):
        widget.set_operator((), "=")


@pytest.mark.parametrize("name", AWKWARD)
def test_any_table_can_be_simplified_and_rounded(ui, name):
    data, widget, remarks = AWKWARD[name][0], ui.make(OWBendedTree), []
    widget.controller.remarked.connect(remarks.append)
    if ui.send(widget, data=data, test_data=data).controller.editor.committed is None:
        assert messages(widget, "Error")
        return
    widget.grow(4, ())
    ui.wait()
    for aim in ("costs", "no_miss", "accuracy"):
        widget.aim = aim
        widget.simplify(widget.suggested_leaves or 1)
        widget.simplify(3)
        widget.round_thresholds(2)
        ui.wait()
        assert "nan" not in widget.tree_controls.verdict.headline.text()
        widget.tree_controls.simplify.plot.grab()
    assert leaves(ui, widget) <= 3
    assert not [each for each in remarks if "failed" in each or "cannot" in each]


def test_stray_zeros_are_pointed_out(ui, widget, heart):
    assert "Zeros" not in messages(ui.send(widget, tree=default_tree(heart)))
    x = heart.X.copy()
    x[np.flatnonzero(heart.Y)[:30], heart.domain.index("cholesterol")] = 0
    ui.send(widget, tree=default_tree(Table.from_numpy(heart.domain, x, heart.Y)))
    assert "missing values in “cholesterol” (30)." in messages(widget, "Information")


def test_a_long_rule_list_opens_on_its_busiest_rule_and_can_be_cut(ui, heart):
    model = CN2Learner()(heart)
    widget, count = ui.send(ui.make(OWRuleParallel), model=model), len(model.rule_list) - 1
    sizes = [rule.curr_class_dist.sum() for rule in model.rule_list[:-1]]
    assert widget.state.chosen == (np.argmax(sizes),)
    assert widget.rule_table.summary.text().startswith(f"{count} rules;")
    widget.simplify(1)
    ui.wait()
    again = ui.send(ui.reopened(widget), model=model)
    again.simplify(4)
    ui.wait()
    assert len(ui.output(again, "model").rules.rules) == 4
    for size in (2, 6):
        type_into(widget.simplify_page.count, str(size))
        ui.wait()
        assert len(ui.output(widget, "model").rules.rules) == size
    before = ui.output(widget, "model")(heart)
    assert (before == heart.Y).mean() > 0.75
    click(widget.simplify_page.rounding.round)
    ui.wait()
    np.testing.assert_array_equal(ui.output(widget, "model")(heart), before)
    assert [each.edit.partition(":")[0] for each in widget.controller.history.log] == [
        "Simplify",
        "Round Thresholds",
    ]
    widget.undo()
    widget.undo()
    assert ui.output(widget, "model") is model


def test_a_workflow_of_version_1_opens_on_no_rule(ui, iris):
    widget = ui.send(ui.make(OWRuleParallel, {"__version__": 1}), model=TreeLearner()(iris))
    assert (widget.state.chosen, ui.output(widget, "selected_data")) == ((), None)


def test_a_script_simplifies_the_tree_that_is_on_its_way(ui, iris):
    widget, data = ui.send(ui.make(OWBendedTree), tree=TreeLearner()(iris)), blobs(9000)
    ui.send(widget, wait=False, tree=TreeLearner(max_depth=4)(data))
    widget.simplify(2)
    ui.wait()
    sent = ui.output(widget, "tree")
    assert (sent.leaf_count(), sent.domain.class_var.name) == (2, "class")


def test_a_new_size_shows_the_whole_tree(ui, heart):
    widget = ui.send(ui.make(OWBendedTree), tree=TreeLearner()(heart))
    widget.plot.look_at(QPointF(0, 300), 1)
    widget.simplify(4)
    assert widget.plot.zoom is None
