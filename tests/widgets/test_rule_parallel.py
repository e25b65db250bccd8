"""Parallel coordinates, the list of rules, and their gestures."""

import ast
from dataclasses import replace

import numpy as np
import pytest
from AnyQt.QtCore import QEvent, QPointF, Qt
from AnyQt.QtTest import QTest
from matplotlib.path import Path as Outline
from Orange.classification import CN2Learner, CN2UnorderedLearner, TreeLearner
from Orange.data import DiscreteVariable, Domain, Table
from Orange.widgets.evaluate.owpredictions import OWPredictions

from orangecontrib.riskvis import EditableTree, rule_coverage
from orangecontrib.riskvis.core.editing.conditions import Condition, Cut, Interval
from orangecontrib.riskvis.tutorials import examples
from orangecontrib.riskvis.views.rules.axis_painter import HANDLE_SHIFT
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel
from tests.core.test_rules import learned
from tests.driver import (
    click,
    context_menu,
    double_click,
    drag,
    hover,
    in_plot,
    messages,
    mouse,
    on_screen,
    pick,
    rgb,
)
from tests.tables import blobs, reference_table, table
from tests.trees import assert_no_overlap, mixed, random_tree


@pytest.fixture
def widget(ui):
    return ui.make(OWRuleParallel, size=(1200, 700))


@pytest.fixture
def flowers(ui, widget, iris):
    """Three rules: petal length up to 1.9; and beyond that, petal width up to 1.7 or more."""
    return ui.send(widget, model=TreeLearner(max_depth=2)(iris), data=iris)


def on_axis(widget, name, value, shift=0):
    """The place of a value or a category."""
    picture = widget.plot.picture()
    number = [axis.name for axis in picture.axes].index(name)
    axis = picture.axes[number]
    place = sum(axis.slots[value]) / 2 if isinstance(value, str) else axis.place(value)
    return in_plot(widget.plot, picture.xs[number] + shift, picture.y(0, place))


def name_of(widget, name):
    picture = widget.plot.picture()
    return in_plot(widget.plot, picture.xs[[axis.name for axis in picture.axes].index(name)], 20)


def selected(ui, widget):
    column = ui.output(widget, "annotated_data").get_column("Selected")
    return np.flatnonzero(column).tolist()


def click_rule(widget, row, modifiers=Qt.NoModifier):
    view = widget.rule_table.view
    centre = view.visualRect(view.model().index(row, 1)).center()
    QTest.mouseClick(view.viewport(), Qt.LeftButton, modifiers, centre)


@pytest.mark.parametrize("source", [0, 1, 2, "ordered", "unordered", "not imputed"])
def test_a_line_lies_inside_the_area_exactly_when_the_rule_covers_it(ui, widget, source):
    rng = np.random.default_rng(0)
    if isinstance(source, str):
        model, data = learned(source), Table.concatenate([mixed(0, 70), mixed(3, 80)])
    else:
        model, data = EditableTree(random_tree(source, 12), ""), mixed(source, 150)
    ui.send(widget, model=model, data=data)
    covered = rule_coverage(model, data)
    for index in range(min(len(widget.controller.coverage.rules.rules), 10)):
        names = widget.state.all_axes()
        orders = {"colour": tuple(rng.permutation(data.domain["colour"].values))}
        flipped, hidden = (frozenset(rng.choice(names, 2)) for _ in range(2))
        widget.state.set_setup(
            replace(widget.state.setup, flipped=flipped, switched=hidden, categories=orders)
        )
        widget.rule_page.own_axes_first.click()
        widget.choose_rules([index])
        picture = widget.plot.picture()
        lines = picture.lines(0, np.arange(len(data)))
        ways = np.array([1e-11, 0.3, 0.7, 1 - 1e-11])[:, None, None, None]
        points = lines[:, :-1] * (1 - ways) + lines[:, 1:] * ways
        inside = np.zeros(points.shape[:-1], dtype=bool)
        for corners in picture.area(0, widget.controller.coverage.rules.rules[index].conditions):
            inside |= Outline(corners).contains_points(points.reshape(-1, 2)).reshape(inside.shape)
        np.testing.assert_array_equal(inside.all(axis=(0, 2)), covered[index])
        assert selected(ui, widget) == np.flatnonzero(covered[index]).tolist()


def test_the_saturday_mornings(opened):
    widgets = opened(examples()["saturday-mornings"])
    rules = widgets["Rule List"].input.table
    assert rules.get_column("Matched").tolist() == [3, 2, 2, 4, 3, 0]
    assert rules.get_column("Precision")[:5].tolist() == [1] * 5
    assert rules[0]["If"] == "outlook is sunny and humidity is high"
    results = widgets["Predictions"].predictors[0].results
    np.testing.assert_array_equal(results.predicted[0], results.actual)


@pytest.mark.parametrize("flipped", [False, True])
def test_brushing_several_axes(ui, widget, iris, flipped):
    ui.send(widget, data=iris)
    if flipped:
        double_click(widget.plot, name_of(widget, "petal length"))
    length, width = iris.X[:, 2], iris.X[:, 1]
    end = on_axis(widget, "petal length", 5.05)
    drag(widget.plot, on_axis(widget, "petal length", 3.95), end, release=False)
    assert f"{((length > 3.95) & (length < 5.05)).sum()} of 150" in widget.plot.heading()
    assert not selected(ui, widget)
    mouse(widget.plot, QEvent.MouseButtonRelease, end)
    drag(
        widget.plot,
        on_axis(widget, "sepal width", 2.95),
        on_axis(widget, "sepal width", 9) - QPointF(0, 9),
    )
    assert (
        selected(ui, widget)
        == np.flatnonzero((length > 3.95) & (length < 5.05) & (width > 2.95)).tolist()
    )
    click(widget.plot, on_axis(widget, "sepal width", 2.2))
    drag(widget.plot, on_axis(widget, "petal length", 4.5), on_axis(widget, "petal length", 5.5))
    assert selected(ui, widget) == np.flatnonzero((length > 4.95) & (length < 6.05)).tolist()
    drag(widget.plot, on_axis(widget, "petal length", 6.05), on_axis(widget, "petal length", 5.55))
    assert selected(ui, widget) == np.flatnonzero((length > 4.95) & (length < 5.55)).tolist()
    before = selected(ui, widget)
    drag(
        widget.plot,
        on_axis(widget, "sepal width", 3),
        on_axis(widget, "sepal width", 4),
        release=False,
    )
    QTest.keyClick(widget.plot, Qt.Key_Escape)
    assert (list(widget.state.brushes), selected(ui, widget)) == (["petal length"], before)


def test_categories_and_missing_values(ui, widget):
    data = mixed(0)
    ui.send(widget, data=data)
    colours = data.get_column("colour")
    click(widget.plot, on_axis(widget, "colour", "red"))
    click(widget.plot, on_axis(widget, "colour", "blue", 15))
    assert selected(ui, widget) == np.flatnonzero(np.isin(colours, (0, 2))).tolist()
    context_menu(widget.plot, on_axis(widget, "colour", "red"), "Clear")
    picture = widget.plot.picture()
    click(widget.plot, in_plot(widget.plot, picture.xs[0], picture.y(0, -0.07)))
    assert selected(ui, widget) == np.flatnonzero(np.isnan(data.X[:, 0])).tolist()
    drag(
        widget.plot,
        on_axis(widget, "colour", "red", 15),
        on_axis(widget, "colour", "blue", 15) - QPointF(0, 5),
    )
    assert list(widget.plot.picture().axes[3].slots) == ["green", "blue", "red", "grey", "rare"]


def test_choosing_moving_and_ordering_axes(ui, widget, iris):
    ui.send(widget, data=iris)
    drag(
        widget.plot, name_of(widget, "petal width"), name_of(widget, "sepal width") - QPointF(30, 0)
    )
    widget.axis_page.names.item(0).setCheckState(Qt.Unchecked)
    assert widget.state.scene().names == ("petal width", "sepal width", "petal length")
    click(widget.axis_page.buttons[3])
    assert widget.state.scene().names == ("petal width", "petal length", "sepal width")
    assert widget.state.setup.flipped == {"sepal width"}
    again = ui.make(
        OWRuleParallel, ast.literal_eval(repr(widget.settingsHandler.pack_data(widget)))
    )
    assert ui.send(again, data=iris).state.scene().names == widget.state.scene().names


def test_a_hundred_attributes_scroll(ui, widget):
    ui.send(widget, data=table(np.random.default_rng(0).random((50, 100)), np.arange(50) % 2))
    assert_no_overlap(widget.plot)
    assert len(widget.plot.picture().axes) < 15
    widget.figure.bar.setValue(widget.figure.bar.maximum())
    assert_no_overlap(widget.plot)
    assert "x99" in [text for _, text in widget.plot.labels]


def test_an_outlier_among_many_rows_stays_visible_and_can_be_picked(ui, widget):
    data = blobs(30_000)
    x = data.X.copy()
    x[123, :2] = 15
    ui.send(widget, data=table(x, data.Y))
    picture = widget.plot.picture()
    middle = in_plot(widget.plot, *picture.lines(0, np.array([123]))[0, :2].mean(axis=0))
    around = rgb(widget.plot.grab())[int(middle.y()) - 2 : int(middle.y()) + 3, int(middle.x())]
    assert around.min() < 200
    assert "Row 124" in widget.plot.tooltip_at(middle)
    click(widget.plot, middle)
    ui.wait()
    assert selected(ui, widget) == [123]


def test_a_panel_for_each_class_or_rule(flowers, iris):
    flowers.choose_rules([])
    flowers.view_controls.split.click()
    panels = flowers.state.scene().panels
    assert [each.title for each in panels] == list(iris.domain.class_var.values)
    assert np.flatnonzero(panels[1].masks["plain"]).tolist() == list(range(50, 100))
    click_rule(flowers, 1)
    click_rule(flowers, 2, Qt.ControlModifier)
    panels = flowers.state.scene().panels
    assert [(each.title, each.count("covered"), each.count("wrong")) for each in panels] == [
        ("Rule 2", 49, 5),
        ("Rule 3", 45, 1),
    ]
    assert_no_overlap(flowers.plot)


def test_sorting_and_filtering_the_list(flowers):
    view = flowers.rule_table.view
    view.sortByColumn(5, Qt.AscendingOrder)
    assert [view.model().index(row, 5).data() for row in range(4)] == ["–", "91%", "98%", "100%"]
    flowers.rule_table.search.setText("WIDTH virginica")
    assert view.model().rowCount() == 1
    click_rule(flowers, 0)
    assert flowers.state.chosen == (2,)
    assert flowers.state.scene().names[:2] == ("petal length", "petal width")


def test_a_cases_story_and_imputed_values(ui, widget, heart):
    model = CN2Learner()(heart[:90])
    ui.send(widget, model=model, data=heart)
    assert not messages(widget)
    thal = widget.state.scene().axes.get("thal", widget.state.setup)
    assert thal.imputed.tolist() == np.flatnonzero(np.isnan(heart.get_column("thal"))).tolist()
    widget.select([87])
    first = rule_coverage(model, heart)[:, 87].argmax()
    assert f"by rule {first + 1}." in widget.figure.caption.text()
    assert "Nearest miss: rule" in widget.figure.caption.text()
    assert widget.rule_table.rules.text(first, 1).startswith("[decides]")


def test_uncovered_cases(ui, flowers):
    pick(flowers.rule_page.uncovered, "Iris-virginica")
    assert selected(ui, flowers) == [106, 119, 129, 133, 134]
    assert "match no rule for it" in flowers.plot.heading()


def test_stepping_and_playing(ui, widget):
    model, data = learned("ordered"), mixed(0, 70)
    ui.send(widget, model=model, data=data)
    covered = rule_coverage(model, data)
    for _ in range(3):
        click(widget.rule_page.forward)
    masks = widget.state.scene().panels[0].masks
    np.testing.assert_array_equal(masks["gone"], covered[0])
    np.testing.assert_array_equal(masks["aside"], covered[1] & ~covered[0])
    np.testing.assert_array_equal(masks["faded"], ~covered[:3].any(axis=0))
    widget.state.player.setInterval(1)
    click(widget.rule_page.play)
    for _ in range(500):
        QTest.qWait(5 * widget.state.player.isActive())
    assert (widget.state.chosen, widget.rule_page.play.text()) == ((len(covered) - 1,), "Play")


def test_the_tree_view(flowers):
    flowers.choose_rules([])
    pick(flowers.view_controls.view, "Axes in tree order")
    assert flowers.state.scene().names == ("petal length", "petal width")
    flowers.plot.grab()
    assert {"≤ 1.9", "≤ 1.7"} <= {text for _, text in flowers.plot.labels}
    hover(
        flowers.plot,
        in_plot(flowers.plot, *flowers.plot.picture().lines(0, np.array([118]))[0].T @ [0.9, 0.1]),
    )
    assert "petal length: 6.9 > 1.9  →  petal width: 2.3 > 1.7" in flowers.plot.heading()


def test_the_table_view(ui, widget):
    data = Table("titanic")
    model = CN2Learner()(data)
    pick(ui.send(widget, model=model, data=data).view_controls.view, "Table of categories")
    ui.wait()
    plot = widget.figure.table
    assert plot.grid.counts.sum() == len(data)
    for rule, covered in zip(
        widget.controller.coverage.rules.rules, rule_coverage(model, data), strict=False
    ):
        np.testing.assert_array_equal(
            plot.grid.covered(rule.conditions).ravel()[plot.grid.cells], covered
        )
    place = in_plot(plot, plot.frame.px(20.0), plot.frame.py(-60.0))
    assert plot.grid.combination(1, 0) == {"status": "crew", "age": "adult", "sex": "male"}
    assert "862 cases" in plot.tooltip_at(place)
    click(plot, place)
    assert {tuple(map(str, row.attributes())) for row in ui.output(widget, "selected_data")} == {
        ("0.0", "0.0", "1.0")
    }
    assert_no_overlap(plot)
    ui.send(widget, model=None, data=reference_table("lymphography.csv", "class"))
    assert 1000 < np.prod(plot.grid.shape) <= 4096
    assert "Left out" in plot.notes()


def test_a_limit_snaps_and_its_operator_can_change(ui, flowers, iris):
    click_rule(flowers, 0)
    start, end = (on_axis(flowers, "petal length", value, -HANDLE_SHIFT) for value in (1.93, 4.47))
    drag(flowers.plot, start, end)
    np.testing.assert_array_equal(ui.output(flowers, "model")(iris) == 0, iris.X[:, 2] <= 4.5)
    context_menu(flowers.plot, on_axis(flowers, "petal length", 6), "Change to petal length < 4.5")
    np.testing.assert_array_equal(ui.output(flowers, "model")(iris) == 0, iris.X[:, 2] < 4.5)


def test_an_unused_axis_shows_its_handles_under_the_pointer(flowers):
    click_rule(flowers, 0)
    spot = on_axis(flowers, "sepal width", 9, -HANDLE_SHIFT)
    x, y = round(spot.x()), round(spot.y())

    def has_handle():
        return on_screen(flowers.plot)[y - 5 : y + 5, x - 5 : x].min() < 150

    assert not has_handle()
    hover(flowers.plot, spot + QPointF(30, 20))
    assert has_handle()


def test_the_opening_rule_is_in_view_in_a_long_list(ui, widget, heart):
    ui.send(widget, model=CN2Learner()(heart), data=heart)
    view, (row,) = widget.rule_table.view, widget.state.chosen
    assert view.viewport().rect().contains(view.visualRect(view.model().index(row, 1)).center())


def test_close_limits_are_told_apart(flowers):
    limits = Interval(Cut("sepal width", 3.00001), Cut("sepal width", 3.00004))
    flowers.controller.set_conditions(0, {"sepal width": Condition(limits, False)})
    assert flowers.rule_table.rules.text(0, 1) == "3.00001 < sepal width ≤ 3.00004"


def test_dragging_a_limit(ui, flowers, iris):
    assert ui.output(flowers, "model") is flowers.model
    click_rule(flowers, 0)
    start, end = (on_axis(flowers, "petal length", value, -HANDLE_SHIFT) for value in (1.93, 4.28))
    drag(flowers.plot, start, end, modifiers=Qt.ShiftModifier, release=False)
    short = iris.X[:, 2] < 4.25
    assert flowers.rule_table.rules.text(0, 3) == str(short.sum())
    assert ui.output(flowers, "model") is flowers.model
    mouse(flowers.plot, QEvent.MouseButtonRelease, end)
    np.testing.assert_array_equal(ui.output(flowers, "model")(iris) == 0, short)
    names = flowers.state.scene().names
    drag(
        flowers.plot,
        *(on_axis(flowers, "sepal width", value, -HANDLE_SHIFT) for value in (0, 3.05)),
    )
    assert flowers.state.scene().names == names
    assert selected(ui, flowers) == np.flatnonzero(short & (iris.X[:, 1] > 3.05)).tolist()
    drag(flowers.plot, end, on_axis(flowers, "petal length", 99, -HANDLE_SHIFT) - QPointF(0, 8))
    assert list(flowers.controller.coverage.rules.rules[0].conditions) == ["sepal width"]
    for _ in range(3):
        click(flowers.undo_row.undo)
    assert ui.output(flowers, "model") is flowers.model


def test_rules_by_hand_reach_predictions_and_come_back(ui, widget):
    data = Table("titanic")
    ui.send(widget, data=data)
    assert ui.output(widget, "model") is None
    for name, category in (("sex", "female"), ("age", "child")):
        click(widget.plot, on_axis(widget, name, category))
        widget.rule_page.add.click()
        ui.wait()
    click(widget.plot, on_axis(widget, "status", "third", -HANDLE_SHIFT))
    pick(widget.rule_page.decision, "no")
    click(widget.rule_page.up)
    ui.wait()
    rules = ui.output(widget, "rules")
    assert [(str(row["If"]), str(row["Then"])) for row in rules] == [
        ("age is child and status is not third", "no"),
        ("sex is female", "yes"),
        ("no other rule matches", "no"),
    ]
    status, age, sex = data.X.T
    expected = (sex == 0) & ~((age == 1) & (status != 3))
    predictions = ui.send(ui.make(OWPredictions), data=data, predictors=ui.output(widget, "model"))
    np.testing.assert_array_equal(predictions.predictors[0].results.predicted[0], expected)
    again = ui.send(ui.reopened(widget), data=data)
    assert again.state.chosen == (0,)
    click(again.rule_page.delete)
    ui.wait()
    np.testing.assert_array_equal(ui.output(again, "model")(data), sex == 0)


def test_edits_outlast_another_model(ui, flowers, iris):
    source = flowers.model
    flowers.delete_rules([1])
    ui.send(flowers, model=TreeLearner(max_depth=3)(iris))
    assert "edited rules are kept" in messages(flowers, "Information")
    click(flowers.rule_page.earlier)
    assert len(ui.output(flowers, "rules")) == 3
    again = ui.send(ui.reopened(flowers), data=iris)
    assert len(ui.output(ui.send(again, model=source), "rules")) == 3


def test_data_without_classes_and_other_colours(ui, widget, heart):
    ui.send(widget, data=heart.transform(Domain(heart.domain.attributes)))
    assert not messages(widget)
    assert "categorical target" in widget.rule_page.add.toolTip()
    pick(widget.view_controls.colour, "gender")
    np.testing.assert_array_equal(widget.state.scene().kinds, heart.get_column("gender"))
    ui.send(widget, data=Table("housing"))
    assert widget.state.scene().names[-1] == "MEDV"


def test_the_tree_view_drops_its_thresholds_once_rules_are_edited(flowers):
    pick(flowers.view_controls.view, "Axes in tree order")
    assert flowers.state.scene().tree is not None
    flowers.set_decision(0, "Iris-virginica")
    assert flowers.state.scene().tree is None
    flowers.undo()
    assert flowers.state.scene().tree is not None


def test_a_vote_is_led_by_a_rule_for_the_winning_class(ui, widget):
    data = Table("titanic")
    coverage = ui.send(widget, model=CN2UnorderedLearner()(data), data=data).controller.coverage
    rules, decisions = coverage.rules.listed, coverage.decisions
    for case in range(0, len(data), 7):
        winner = data.domain.class_var.values[decisions.decided[case]]
        if any(rules[index].decision == winner for index in coverage.explanation(case).matches):
            assert rules[decisions.deciders[case]].decision == winner


def test_rules_by_hand_draft_the_next_and_move_the_default(ui, widget, iris):
    ui.send(widget, data=iris)
    for name, low, high in (("petal length", 1, 2.5), ("petal width", 1.75, 2.5)):
        drag(widget.plot, on_axis(widget, name, low - 0.02), on_axis(widget, name, high + 0.02))
        assert len(selected(ui, widget)) in (50, 46)
        widget.state.rule_from_brushes()
        ui.wait()
    assert widget.controller.coverage.rules.default.decision == "Iris-versicolor"
    assert (ui.output(widget, "model")(iris) == iris.Y).sum() == 144


def test_an_edit_without_known_classes_keeps_the_rules_vote(ui, widget, iris):
    bare = iris.transform(Domain(iris.domain.attributes))
    ui.send(widget, model=CN2UnorderedLearner()(iris), data=bare)
    rule = widget.controller.coverage.rules.rules[0]
    widget.controller.set_conditions(
        0, {**rule.conditions, "sepal width": Condition(Interval(), True)}
    )
    edited = widget.controller.coverage.counted.rules[0]
    assert (edited.weight, edited.shares) == (rule.weight, {rule.decision: 1})


def test_a_step_sends_the_cases_that_it_takes(ui, widget, iris):
    ui.send(widget, model=CN2Learner()(iris), data=iris).choose_rules([2])
    assert "Earlier rules decide 49 of them" in widget.plot.heading()
    widget.step(1)
    assert len(selected(ui, widget)) == 8


def test_undo_keeps_the_same_rule_selected(flowers):
    flowers.move_rule(2, 1)
    flowers.undo()
    assert flowers.state.chosen == (2,)
    flowers.controller.add_rule(flowers.controller.coverage.rules.rules[0].conditions)
    flowers.undo()
    assert flowers.state.chosen == ()


def test_closing_the_window_stops_playing(flowers):
    click(flowers.rule_page.play)
    flowers.hide()
    assert not flowers.state.player.isActive()


def test_narrow_category_names_are_written(ui):
    grade = DiscreteVariable("grade", ("H", "I", "J"))
    data = table(np.arange(60).reshape(30, 2) % 3, [0] * 30, variables=[grade, grade.renamed("b")])
    widget = ui.send(ui.make(OWRuleParallel), data=data)
    assert {text for _, text in widget.plot.labels} >= set(grade.values)


def test_other_columns_may_arrive_during_a_drag(ui, heart, iris):
    widget = ui.send(ui.make(OWRuleParallel), data=heart)
    start = on_axis(widget, "age", 50)
    drag(widget.plot, start, start - QPointF(0, 40), release=False)
    assert "age" in widget.state.brushes
    ui.send(widget, data=iris)
    assert widget.plot.scene.names == tuple(each.name for each in iris.domain.attributes)
