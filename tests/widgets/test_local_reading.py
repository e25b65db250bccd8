"""What Local Pattern says at a glance, against fits and counts made apart from it."""

import re

import numpy as np
import pytest
from AnyQt.QtCore import QPointF
from Orange.classification import LogisticRegressionLearner
from scipy import stats
from sklearn.linear_model import LinearRegression

from orangecontrib.riskvis import local_patterns
from orangecontrib.riskvis.core.local.choices import Choices
from orangecontrib.riskvis.core.local.discoveries import q_values
from orangecontrib.riskvis.tutorials import examples
from orangecontrib.riskvis.views.local.badges import plot_entries
from orangecontrib.riskvis.views.local.glyphs import tint, verdict_colours
from orangecontrib.riskvis.widgets.owlocalpattern import OWLocalPattern
from tests.core.test_local_patterns import in_box, plane
from tests.driver import click, double_click, drag, in_plot, pick, rgb
from tests.project.test_frozen import FROZEN
from tests.widgets.test_copies import numeric
from tests.widgets.test_local_pattern import DIAMONDS, glyph, legend_labels, rows_of

LAPTOP = 1366, 700


def shown(ui, data, **settings):
    return ui.send(ui.make(OWLocalPattern, settings, size=LAPTOP), data=data)


def planted(count):
    """A noisy plane whose first rows lie far below it."""
    x, y = plane(1500, 0.1)
    y[:count] -= 1
    return numeric(x, y)


@pytest.mark.parametrize(("width", "side"), [(0.3, 0), (np.inf, -1), (0.4, 1)])
def test_a_limit_on_the_target_chooses_the_neighbours_but_not_the_fit(ui, width, side):
    x, y = plane(300, 0.2)
    data, box = numeric(x, y), [0.3, 0.3, 0.3]
    name = data.domain.class_var.name
    choices = Choices("box", widths=dict.fromkeys(("x0", "x1", "x2"), 0.3))
    widget = shown(ui, data, stored_choices=choices.store())
    widget.set_focus(row := int(np.abs(x - 0.5).sum(axis=1).argmin()))
    widget.set_choices(choices := choices.with_width(name, width).with_side(name, side))
    ui.wait()
    near, free = (in_box(x, y, [*box, limit], row) for limit in (width, np.inf))
    near = near[side * (y[near] - y[row]) >= 0]
    assert sorted(rows_of(ui, widget, "neighbours")) == near.tolist()
    assert sorted(widget.plot.glyph_layout().rows[1:]) == near.tolist()
    model, focus = LinearRegression().fit(x[free], y[free]), widget.controller.focus
    for each in (focus, focus.with_choices(choices)):
        np.testing.assert_allclose(each.fits.slopes[0], model.coef_)
    assert f"{len(free)} similar cases suggest" in widget.plot.heading()
    sent, unlimited = ui.output(widget, "annotated_data"), local_patterns(x, y, [*box, np.inf])
    assert sent.get_column("Expected")[row] == pytest.approx(model.predict(x[[row]])[0])
    np.testing.assert_allclose(sent.get_column("Surprise"), unlimited.surprise, atol=1e-8)
    np.testing.assert_allclose(sent.get_column("Slope of x0"), unlimited.slopes[:, 0])
    if not side:
        np.testing.assert_allclose(
            sent.get_column("Angle z"), local_patterns(x, y, [*box, width]).z
        )


def test_the_diamond_example_opens_on_calibrated_flags_and_true_slopes(opened):
    widget = opened(examples()["buy-a-diamond"])["Local Pattern"]
    state = widget.controller.state
    assert 0.04 < (np.abs(state.verdicts) == 1).mean() < 0.06
    assert 480 < 0.1 * np.nanmedian(state.analysis.patterns.slopes[:, 0]) < 620
    assert (state.plot_kind, state.verdicts[state.pinned]) == ("expected", -1)


@pytest.mark.parametrize("seed", range(5))
def test_q_values_give_the_step_up_procedure(seed):
    p = np.random.default_rng(seed).random(200).round(2) ** 4
    q = q_values(np.r_[np.nan, p])
    assert np.isnan(q[0])
    for level in (0.011, 0.051, 0.31):
        passed = [each for k, each in enumerate(np.sort(p), 1) if each <= level * k / len(p)]
        np.testing.assert_array_equal(q[1:] <= level, p <= max(passed))


def test_the_headline_sets_the_flags_against_chance(ui):
    widget = shown(ui, planted(0))
    flagged = int((ui.output(widget, "annotated_data").get_column("Verdict") != 1).sum())
    text = widget.figure.headline.text()
    assert text.startswith("No case stands out")
    assert f"flags {flagged} of 1,500 cases as unusual, and chance alone about 75" in text
    assert "stands out" not in legend_labels(widget)
    pick(widget.case_page.score, "The paper's z")
    assert widget.figure.headline.text().startswith("The paper's z flags")


def test_planted_cases_stand_out_and_come_first(ui):
    widget = shown(ui, planted(6))
    sent, grid = ui.output(widget, "annotated_data"), widget.figure.star_grid
    p = 2 * stats.t.sf(np.abs(sent.get_column("Surprise")), sent.get_column("Neighbours") - 4)
    np.testing.assert_allclose(sent.get_column("Surprise q-value"), q_values(p))
    assert widget.figure.headline.text().startswith("6 cases stand out")
    rows, centres = grid.in_view()
    assert sorted(rows[:6]) == [*range(6)]
    assert widget.controller.focus.row < 6
    corners = (centres + np.array([-10, 11])).astype(int)
    tinted = rgb(grid.grab())[corners[:, 1], corners[:, 0]] == tint(
        verdict_colours(grid.ink, None)[0], grid.ink
    )
    assert set(rows[tinted.all(axis=1)]) | {widget.controller.focus.row} == set(range(6))


@pytest.mark.parametrize("limits", [[0.5, None], [0.999, None]])
def test_the_headline_counts_apart_the_cases_that_filters_hide(ui, limits):
    data = planted(6)
    text = shown(ui, data, filters={"x0": limits}).figure.headline.text()
    if listed := int((data.X[:6, 0] >= limits[0]).sum()):
        assert text.startswith(f"{listed} case")
        assert f"The filters hide {6 - listed} more." in text
    else:
        assert text.startswith("No listed case stands out: the filters hide the 6 that do.")


def test_copies_are_tested_once(ui):
    data = planted(6)
    once, twice = (
        ui.output(shown(ui, each), "annotated_data").get_column("Surprise q-value")
        for each in (data, data[np.r_[:1500, 100:900]])
    )
    np.testing.assert_allclose(twice, np.r_[once, once[100:900]])


def test_nothing_is_good_until_the_user_says_so_of_that_target(ui):
    def judges(widget):
        return any("good" in label or "bad" in label for label in legend_labels(widget))

    widget = shown(ui, DIAMONDS[::8], plot_kind="angles")
    assert not judges(widget)
    assert (-1, 1, "Higher price, but lower for what it is") in widget.plot.picture.quadrants()
    pick(widget.target_box.good, "Lower")
    assert "lower than expected (good)" in legend_labels(widget)
    assert not judges(ui.send(widget, data=planted(0)))
    assert widget.target_box.good.currentText() == "(Not set)"
    assert judges(ui.send(ui.reopened(widget), data=DIAMONDS[::8]))
    pick(widget.target_box.good, "Lower")
    assert judges(widget)


def test_settings_of_version_1_keep_their_view(ui):
    state = shown(ui, DIAMONDS[::8], __version__=1, descending=True).controller.state
    assert (state.plot_kind, state.high_is_good) == ("angles", False)
    assert (np.diff(state.space.data.Y[state.listed]) <= 0).all()


def test_a_saved_workflow_keeps_its_plot_and_what_is_good(ui, opened):
    widget = opened(FROZEN / "local-good-2.ows")["Local Pattern"]
    state = widget.controller.state
    assert (state.plot_kind, state.order[0], state.high_is_good) == ("angles", "rank", True)
    ui.watched.append(widget)
    pick(widget.target_box.target, "cholesterol")
    ui.wait()
    assert widget.controller.state.high_is_good is None


def test_each_case_lies_at_its_expected_and_actual_target(ui):
    widget = shown(ui, DIAMONDS[::8])
    plot, sent = widget.plot, ui.output(widget, "annotated_data")
    rows, (x, y) = plot.glyph_layout().rows, plot.glyph_layout().centres.T
    assert rows.tolist() == [widget.controller.focus.row, *rows_of(ui, widget, "neighbours")]
    np.testing.assert_allclose(plot.frame.x_at(x), sent.get_column("Expected")[rows])
    np.testing.assert_allclose(plot.frame.y_at(y), sent.Y[rows])
    drag(plot, in_plot(plot, 1, 1), in_plot(plot, plot.frame.width, plot.frame.py(6500.5)))
    assert widget.selection.tolist() == sorted(rows[sent.Y[rows] > 6500.5])
    double_click(plot, glyph(widget, other := int(rows[y.argmax()])))
    assert widget.controller.focus.row == other
    for row in range(0, 890, 11):
        widget.set_focus(row)
        low, high = plot.picture.usual
        if not np.isnan(low):
            assert (low <= sent.Y[row] <= high) == (sent[row]["Verdict"] == "as expected")


def test_the_angle_view_is_one_click_away_and_is_kept(ui):
    widget = shown(ui, DIAMONDS[::8])
    tabs = widget.figure.plot_tabs
    click(tabs, QPointF(tabs.tabRect(1).center()))
    again = ui.send(ui.reopened(widget), data=DIAMONDS[::8])
    assert again.plot.picture.axes()[0].title.startswith("Angle")
    assert again.figure.plot_tabs.currentIndex() == 1


def test_uncertain_slopes_come_last_with_one_digit(ui):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(400, 6))
    widget = shown(ui, numeric(x, x @ [0, 0.3, 0, 0.4, 2, 0] + rng.normal(size=400)))
    for row in range(20):
        widget.set_focus(row)
        lines = [widget.figure.slopes.sentence(widget.controller.state, n) for n in range(6)]
        doubts = ["uncertain" in line for line in lines]
        assert doubts == sorted(doubts)
        for line in lines[doubts.count(False) :]:
            low, high = re.fullmatch(r".*: uncertain, −([\d.]+) to \+([\d.]+)", line).groups()
            assert [len(each.strip("0.")) for each in (low, high)] == [1, 1]


def test_a_new_order_scrolls_to_its_top(ui):
    widget = shown(ui, DIAMONDS[::8])
    page, bar = widget.case_page, widget.figure.star_grid.bar
    for change in (page.descending.click, lambda: pick(page.sort, "carat"), page.descending.click):
        bar.setValue(40)
        change()
        widget.resize(widget.width(), widget.height() - 5)
        ui.wait()
        assert bar.value() == 0


def test_the_legend_lists_only_the_marks_in_use(ui):
    widget = shown(ui, planted(0))
    before, size = legend_labels(widget), widget.plot.size()
    assert not {"no verdict", "selected", "shortlisted", "data subset"} & set(before)
    widget.select([3])
    ui.wait()
    assert (legend_labels(widget), widget.plot.size()) == ([*before, "selected"], size)


def test_the_shortlist_has_expected_and_every_attribute(ui, heart):
    widget = ui.make(OWLocalPattern, size=(900, 700))
    ui.send(widget, data=heart, model=LogisticRegressionLearner()(heart))
    assert len(widget.controller.state.space.attributes) < len(heart.domain.attributes)
    widget.select([4, 9])
    click(widget.focus_buttons.add)
    ui.wait()
    pane = widget.figure.shortlist
    columns = {title: [cell.text for cell in cells] for title, cells in pane.table(pane.state)}
    assert sorted(list(columns)[3:]) == sorted(each.name for each in heart.domain.attributes)
    expected = ui.output(widget, "shortlist").get_column("Expected")
    assert columns["Expected"][1] == f"{expected[1]:.1%}"
    assert columns["age"] == ["41", "53"]
    before = rgb(pane.grab())[: pane.height() // 2]
    assert pane.across.isVisible()
    pane.across.setValue(pane.across.maximum())
    assert (rgb(pane.grab())[: pane.height() // 2] != before).any()
    # A figure cannot scroll, so it grows until the last column fits.
    with pane.posed(widget.slide.places[pane].size()):
        assert pane.across.value() == 0
        assert pane._widths(pane.table(pane.state))[0].sum() <= pane._span[1] + 1


def test_a_figure_names_only_the_marks_of_its_plot(ui):
    widget = shown(ui, planted(6))
    near = widget.controller.focus.neighbours
    for row, named in ((np.setdiff1d(np.arange(6, 1500), near)[0], []), (near[0], ["selected"])):
        widget.select([row])
        (entries,) = plot_entries(widget.controller.state, widget.figure.ink)
        assert [entry.label for entry in entries] == ["stands out", "focus", *named]


def test_before_all_cases_are_judged_nothing_is_claimed_or_sent(ui, monkeypatch):
    monkeypatch.setattr("orangecontrib.riskvis.controllers.local.controller._LONG_ROWS", 100)
    widget, early = ui.make(OWLocalPattern, size=LAPTOP), {}

    def look():
        if (state := widget.controller.state) and not state.analysis.is_judged:
            widget.set_focus(3)
            widget.select([1, 2])
            widget.grab()
            early.update(heading=widget.plot.heading(), labels=legend_labels(widget))
            early.update(sent=[ui.output(widget, name) for name in vars(widget.Outputs)])

    widget.controller.analysis_changed.connect(look)
    ui.send(widget, data=planted(5))
    assert "similar cases suggest" in early["heading"]
    assert early["heading"] == widget.plot.heading()
    assert "not judged yet" in early["labels"]
    assert early["sent"] == [None] * 4
    assert "not judged yet" not in legend_labels(widget)
    assert ui.output(widget, "selected_data").get_column("Verdict").tolist() == [0, 0]
