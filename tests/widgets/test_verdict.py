"""The verdict, the looks at the test figures, the log and the learner, in all three editors."""

import ast

import numpy as np
import pytest
from AnyQt.QtCore import QPointF
from AnyQt.QtTest import QTest
from Orange.classification import TreeLearner
from Orange.widgets.evaluate.owtestandscore import OWTestAndScore
from scipy.stats import binomtest

from orangecontrib.riskvis.views.painted import Painted
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel
from orangecontrib.riskvis.widgets.owspctree import OWSPCTree
from tests.driver import click, messages
from tests.trees import default_tree


def feed(ui, widget, heart):
    name = "model" if isinstance(widget, OWRuleParallel) else "tree"
    training, test = heart[::2], heart[1::2]
    return ui.send(widget, **{name: default_tree(training)}, data=training, test_data=test)


@pytest.fixture(params=[OWBendedTree, OWSPCTree, OWRuleParallel], ids=lambda each: each.__name__)
def widget(request, ui, heart):
    return feed(ui, ui.make(request.param), heart)


def controls(widget):
    return getattr(widget, "verdict_controls", None) or widget.tree_controls.verdict


def sent(ui, widget):
    ui.wait()
    return ui.output(widget, "model" if isinstance(widget, OWRuleParallel) else "tree")


def report(widget):
    widget.create_report_html()
    return widget.report_html


def reopen(ui, widget, heart):
    settings = ast.literal_eval(repr(widget.settingsHandler.pack_data(widget)))
    return feed(ui, ui.send(ui.make(type(widget), settings), data=heart[::2]), heart)


def test_one_sentence_compares_the_two_case_by_case(ui, widget):
    test, seen = widget.test_data, set()
    before = sent(ui, widget)(test) == test.Y
    assert widget.verdict == ""
    for size in (6, 0 if isinstance(widget, OWRuleParallel) else 1):
        widget.simplify(size)
        now = sent(ui, widget)(test) == test.Y
        gained, lost = (now & ~before).sum(), (before & ~now).sum()
        clear = binomtest(gained, gained + lost).pvalue < 0.05
        seen.add(
            word := ("Better" if gained > lost else "Worse") if clear else "No clear difference"
        )
        assert widget.verdict.startswith(f"{word}: on 151 test cases")
        assert f"{now.mean():.1%} right, against {before.mean():.1%}" in widget.verdict
        assert widget.verdict == controls(widget).headline.text()
        assert f"{word}: on 151 test cases, the edited " in report(widget)
        assert f"{now.mean():.1%} right, against {before.mean():.1%} for the baseline" in report(
            widget
        )
    assert len(seen) == 2


def test_hidden_figures_show_nowhere_until_check(ui, widget, heart):
    click(controls(widget).hide)
    widget.simplify(4)
    accuracy = f"{(sent(ui, widget)(widget.test_data) == widget.test_data.Y).mean():.1%}"
    if hasattr(widget, "keep_version"):
        widget.keep_version()

    def everything():
        widget.grab()
        views = [view for view in widget.findChildren(Painted) if view.isVisible()]
        places = [QPointF(x, y) for x in range(5, 900, 43) for y in range(5, 500, 23)]
        return report(widget) + "".join(v.tooltip_at(at) for v in views for at in places)

    assert widget.verdict == ""
    assert [each for each in (accuracy, "test case") if each in everything()] == []
    click(controls(widget).check)
    assert "your first look" in widget.verdict
    assert accuracy in everything()
    widget.simplify(2)
    ui.wait()
    assert controls(widget).check.isVisible()
    again = reopen(ui, widget, heart)
    assert again.verdict == ""
    again.check()
    assert "2 looks" in again.verdict
    assert "Looks at the test figures:</b> 2" in report(again)


def test_every_edit_in_view_is_a_look_that_undo_does_not_take_back(ui, widget, heart):
    for size in (6, 4, 2):
        widget.simplify(size)
        ui.wait()
    widget.undo()
    widget.redo()
    assert "3 looks" in widget.verdict
    assert "first look" in ui.send(widget, test_data=heart[1::4]).verdict
    widget.simplify(5)
    ui.wait()
    assert "2 looks" in widget.verdict
    assert "3 looks" in ui.send(widget, test_data=heart[1::2]).verdict


def test_the_log_keeps_effects_and_reasons(ui, widget, heart):
    log, data = controls(widget).log, widget.data
    before = sent(ui, widget)(data)
    widget.simplify(4)
    after = sent(ui, widget)(data)
    QTest.keyClicks(log.reason, "fits on a <b>card")
    widget.round_thresholds(3)
    ui.wait()
    text = log.entries.item(0).text()
    assert (log.entries.count(), text[:17]) == (2, "1. Simplify: from")
    assert f"{(before != after).sum()} training decisions change" in text
    assert f"from {(before == data.Y).mean():.1%} to {(after == data.Y).mean():.1%}" in text
    widget.undo()
    assert log.entries.count() == 1
    again = reopen(ui, widget, heart)
    assert controls(again).log.entries.item(0).text() == text
    assert "fits on a &lt;b&gt;card" in report(again)
    # The log is set aside with its edits, and returns with them.
    name = "model" if isinstance(widget, OWRuleParallel) else "tree"
    assert not ui.send(again, **{name: TreeLearner(max_depth=1)(data)}).controller.history.log
    assert controls(reopen(ui, again, heart)).log.entries.item(0).text() == text


def test_test_and_score_takes_the_learner(ui, widget, heart):
    widget.simplify(4)
    model, learner = sent(ui, widget), ui.output(widget, "learner")
    assert "flattered" in learner.name
    np.testing.assert_array_equal(learner(widget.data)(heart), model(heart))
    scorer = ui.send(ui.make(OWTestAndScore), train_data=heart, learner=learner)
    assert not messages(scorer, "Error", "Warning")
    results = ui.output(scorer, "evaluations_results")
    assert (results.predicted[0] == results.actual).mean() > 0.65


def test_only_a_change_beyond_chance_is_coloured(ui, iris):
    data, test = iris[50::2], iris[51::2]
    widget = ui.make(OWBendedTree, size=(1300, 700))
    ui.send(widget, tree=TreeLearner(max_depth=1)(data), data=data, test_data=test)
    statistics, threshold = widget.figure.statistics, widget.controller.routed.root.split.threshold

    def colours(moved):
        widget.set_threshold((), moved)
        statistics.grab()
        return {better for _, better in statistics.changes}

    assert colours(threshold + 0.11) == {None}
    assert False in colours(100)


def test_the_matrix_is_in_the_order_of_det(ui, heart):
    widget = ui.send(ui.make(OWBendedTree), tree=(tree := TreeLearner(max_depth=2)(heart)))
    statistics = widget.figure.statistics
    statistics.grab()
    places = (QPointF(x, y) for y in range(0, statistics.height(), 4) for x in range(0, 200, 9))
    cells = [t for t in dict.fromkeys(map(statistics.tooltip_at, places)) if "decided as" in t]
    for cell, (actual, decided) in zip(cells, [(1, 0), (1, 1), (0, 0), (0, 1)], strict=True):
        count = ((actual == heart.Y) & (tree(heart) == decided)).sum()
        assert f">{count} cases of {actual}, decided as {decided}" in cell
    assert "False alarm rate" in report(widget)
    assert "Recall" not in report(widget)


def test_each_size_that_a_drag_shows_is_a_look(ui, heart):
    tree = ui.send(ui.make(OWBendedTree), tree=TreeLearner()(heart[::2]), test_data=heart[1::2])
    sizes = tree.sizes.prunings.sizes[:4].tolist()
    for size in (*sizes, sizes[-1]):
        tree.sizes.drag(size)
    tree.simplify(sizes[-1])
    assert "4 looks" in tree.verdict


def test_a_verdict_on_training_rows_says_so_first(ui, heart):
    tree = ui.send(ui.make(OWBendedTree), tree=TreeLearner()(heart), test_data=heart[:100])
    tree.simplify(3)
    assert tree.verdict.startswith("Not a fair test: the training data holds 100 test rows too.")
