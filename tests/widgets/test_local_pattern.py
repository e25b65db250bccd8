"""Local Pattern, worked with the mouse and the keyboard."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from AnyQt.QtCore import QEvent, QPointF, QRectF, Qt
from AnyQt.QtTest import QTest
from Orange.classification import LogisticRegressionLearner
from Orange.data import Domain, Table
from Orange.regression import LinearRegressionLearner
from sklearn.linear_model import LinearRegression

from orangecontrib.riskvis.tutorials import examples
from orangecontrib.riskvis.widgets.owlocalpattern import OWLocalPattern
from tests.driver import (
    click,
    double_click,
    drag,
    hover,
    in_plot,
    messages,
    mouse,
    pick,
    rgb,
    type_into,
    wheel,
)
from tests.tables import blobs, reference_table, table
from tools.diamonds import GRADES
from tools.workflows import TUTORIALS

DIAMONDS = Table(str(TUTORIALS / "data" / "diamonds.tab"))


@pytest.fixture
def widget(ui):
    return ui.make(OWLocalPattern, size=(1200, 700))


@pytest.fixture
def stones(ui, widget):
    widget.high_is_good = False
    return ui.send(widget, data=DIAMONDS[::8])


@pytest.fixture
def angles(stones):
    """The same, turned to the paper's view."""
    tabs = stones.figure.plot_tabs
    click(tabs, QPointF(tabs.tabRect(1).center()))
    return stones


def star(widget, row):
    rows, centres = widget.figure.star_grid.in_view()
    return QPointF(*centres[rows.tolist().index(row)])


def glyph(widget, row):
    glyphs = widget.plot.glyph_layout()
    return in_plot(widget.plot, *glyphs.centres[glyphs.rows.tolist().index(row)])


def handle(sliders, row, which=0):
    return QPointF(sliders.x_of(sliders.handles(sliders.state, row)[which]), sliders.middle(row))


def rows_of(ui, widget, output):
    sent = ui.output(widget, output)
    return (
        []
        if sent is None
        else [widget.controller.data.ids.tolist().index(each) for each in sent.ids]
    )


def legend_labels(widget):
    return [entry.label for group in widget.figure.legend.groups for entry in group]


def column_page(widget, name):
    widget.tabs.setCurrentIndex(1)
    page = widget.neighbour_page
    page.columns.setCurrentItem(page.columns.findItems(name, Qt.MatchStartsWith)[0])
    return page


def offsets(widget):
    """Of every row from the focus: carat, colour, clarity, cut and price."""
    values = np.c_[widget.controller.data.X, widget.controller.data.Y]
    return values - values[widget.controller.focus.row]


def assert_neighbours(ui, widget, allowed):
    ui.wait()
    expected = np.setdiff1d(np.flatnonzero(allowed), widget.controller.focus.row).tolist()
    assert sorted(rows_of(ui, widget, "neighbours")) == expected
    counts = ui.output(widget, "annotated_data").get_column("Neighbours")
    assert counts[widget.controller.focus.row] == len(expected)
    assert f"{len(expected)} neighbour" in widget.neighbour_page.count.text()


def test_the_figures_are_those_of_a_fit_to_the_sent_neighbours(ui, stones):
    near, row = (
        ui.output(stones, "neighbours"),
        ui.output(stones, "annotated_data")[stones.controller.focus.row],
    )
    model = LinearRegression().fit(near.X, near.Y)
    assert float(row["Slope of carat"]) == pytest.approx(model.coef_[0])
    assert float(row["Expected"]) == pytest.approx(model.predict([row.x])[0])
    assert row["Verdict"] == "lower than expected"
    np.testing.assert_allclose(
        near.get_column("Residual"), near.Y - model.predict(near.X), atol=1e-6
    )
    assert (np.diff(near.get_column("Distance")) >= -1e-9).all()
    sentence = f"0.1 more carat adds {round(model.coef_[0] / 10, -1):,.0f} to price"
    assert stones.figure.slopes.sentence(stones.controller.state, 0) == sentence


def test_neighbours_lie_right_if_dearer_than_the_trend_and_above_if_dearer(angles):
    stones = angles
    glyphs, moves = stones.plot.glyph_layout(), offsets(stones)[stones.controller.focus.neighbours]
    x, y = (glyphs.centres[1:] - glyphs.centres[0]).T
    frame = stones.plot.frame
    assert tuple(glyphs.centres[0]) == pytest.approx((frame.width / 2, frame.height / 2))
    above = moves[:, -1] - moves[:, :-1] @ stones.controller.focus.fits.weights[0]
    np.testing.assert_array_equal(np.sign(x), np.sign(above))
    np.testing.assert_array_equal(np.sign(-y), np.sign(moves[:, -1]))
    assert (-1, 1, "Higher price, but better for what it is") in stones.plot.picture.quadrants()


def test_hover_previews_and_a_click_pins(ui, stones):
    star_grid, first = stones.figure.star_grid, stones.controller.focus.row
    row, sent = next(int(r) for r in star_grid.in_view()[0] if r != first), len(ui.outputs.log)
    hover(star_grid, star(stones, row))
    assert stones.plot.heading().startswith(f"Row {row + 1}:")
    assert (stones.controller.focus.row, len(ui.outputs.log)) == (first, sent)
    hover(star_grid, QPointF(3, 3))
    assert stones.plot.heading().startswith(f"Row {first + 1}:")
    click(star_grid, star(stones, row))
    assert (stones.controller.focus.row, rows_of(ui, stones, "selected_data")) == (row, [row])
    click(star_grid, star(stones, first), Qt.ControlModifier)
    assert (stones.controller.focus.row, stones.selection.tolist()) == (row, sorted([first, row]))
    shown = star_grid.in_view()[0]
    drag(star_grid, star(stones, shown[0]) - QPointF(5, 5), star(stones, shown[2]) + QPointF(5, 5))
    assert stones.selection.tolist() == sorted(shown[:3])


def test_a_new_focus_is_painted_before_its_neighbours_are_sent(ui, stones, monkeypatch):
    sent, seen, draw = len(ui.outputs.log), [], stones.plot.draw_still
    monkeypatch.setattr(
        stones.plot, "draw_still", lambda *a: (seen.append(len(ui.outputs.log)), draw(*a))
    )
    stones.set_focus(3)
    assert (seen, ui.outputs.log[sent:]) == ([sent], [(stones, "Neighbours")])


def test_brush_visit_and_go_back(ui, angles):
    stones = angles
    plot, first = stones.plot, stones.controller.focus.row
    drag(plot, in_plot(plot, 1, 1), in_plot(plot, plot.frame.width, plot.frame.height / 2 - 0.01))
    near = stones.controller.focus.neighbours
    assert rows_of(ui, stones, "selected_data") == sorted(near[offsets(stones)[near, -1] > 0])
    other = int(plot.glyph_layout().rows[plot.glyph_layout().shown[3]])
    double_click(plot, glyph(stones, other))
    assert stones.controller.focus.row == other
    assert other in stones.figure.star_grid.in_view()[0]
    click(stones.focus_buttons.back)
    assert (stones.controller.focus.row, stones.focus_buttons.back.isEnabled()) == (first, False)


@pytest.mark.parametrize("kind", ["Comparative bars", "Profiles", "Stars"])
def test_glyphs_never_overlap_and_every_neighbour_can_be_pointed_at(ui, stones, kind):
    stones.set_choices(replace(stones.choices, nearest=200))
    ui.wait()
    pick(stones.style_page.boxes["glyph"], kind)
    pick(stones.style_page.boxes["size"], "Residual")
    glyphs = stones.plot.glyph_layout()
    boxes = [
        QRectF(*box) for box in np.c_[glyphs.places - glyphs.radii, 2 * glyphs.radii][glyphs.shown]
    ]
    assert not any(a.intersects(b) for a, b in itertools.combinations(boxes, 2))
    assert len(glyphs.shown) > 10
    assert len(np.union1d(glyphs.shown, glyphs.dots)) == 201
    assert not any(box.contains(*at) for box in boxes[1:] for at in glyphs.centres[glyphs.dots])
    assert ((glyphs.places - glyphs.centres[0]) * (glyphs.centres - glyphs.centres[0]) >= 0).all()
    for centre in glyphs.centres:
        assert np.hypot(*(glyphs.centres[glyphs.at(*centre)] - centre)) <= 3


def test_other_measures_change_the_picture(angles):
    stones = angles
    seen = [rgb(stones.plot.grab())]
    for field, text in (("across", "Distance"), ("up", "Residual"), ("colour", "Residual")):
        pick(stones.style_page.boxes[field], text)
        seen.append(rgb(stones.plot.grab()))
        assert (seen[-1] != seen[-2]).any()
    x = stones.plot.frame.x_at(stones.plot.glyph_layout().centres[1:, 0])
    moves = offsets(stones)[stones.controller.focus.neighbours, :-1] / stones.controller.data.X.std(
        axis=0
    )
    np.testing.assert_allclose(x, np.linalg.norm(moves, axis=1), rtol=0.08, atol=1e-9)


def test_typed_limits_sides_and_matches(ui, stones):
    for name, text in (("carat", "0,15"), ("color", "1"), ("clarity", "any"), ("price", "500")):
        type_into(column_page(stones, name).width, text)
    pick(column_page(stones, "cut").role, "Ignore")
    moves = offsets(stones)
    allowed = (np.abs(moves) <= [0.1501, 1, 99, 99, 500]).all(axis=1)
    assert_neighbours(ui, stones, allowed)
    assert "come from a fit without it" in messages(stones, "Information")
    pick(column_page(stones, "price").side, "Only higher")
    assert_neighbours(ui, stones, allowed & (moves[:, 4] >= 0))
    assert not messages(stones, "Warning")
    pick(stones.case_page.score, "The paper's z")
    assert "biased" in messages(stones, "Warning")
    pick(column_page(stones, "cut").role, "Must match")
    assert_neighbours(ui, stones, allowed & (moves[:, 4] >= 0) & (moves[:, 3] == 0))
    page = column_page(stones, "carat")
    type_into(page.width, "a lot")
    assert ("not a number" in page.count.text(), stones.choices.widths["carat"]) == (True, 0.15)


def test_the_cap_is_stated(ui, stones):
    page = column_page(stones, "carat")
    pick(page.shape, "In a sphere")
    type_into(page.most, "8")
    ui.wait()
    assert ui.output(stones, "annotated_data").get_column("Neighbours").max() == 8
    assert "only the nearest 8" in messages(stones, "Information")


@pytest.mark.parametrize("shape", ["In a box", "In a sphere"])
def test_the_default_box_judges_most_cases(ui, stones, shape):
    pick(column_page(stones, "carat").shape, shape)
    ui.wait()
    assert np.isnan(ui.output(stones, "annotated_data").get_column("Surprise")).mean() < 0.1


def test_dragging_the_box(ui, stones):
    stones.set_focus(int(np.abs(stones.controller.data.X - [1.2, 3, 3, 3]).sum(axis=1).argmin()))
    pick(column_page(stones, "carat").shape, "In a box")
    ui.wait()
    box, sent, before = (
        stones.figure.limits,
        len(ui.outputs.log),
        stones.neighbour_page.count.text(),
    )
    start = handle(box, 0, 1)
    drag(box, start, start - QPointF(12, 0), release=False)
    live = stones.neighbour_page.count.text()
    assert (live != before, len(ui.outputs.log)) == (True, sent)
    QTest.keyClick(box, Qt.Key_Escape)
    assert (stones.neighbour_page.count.text(), stones.choices.widths) == (before, {})
    drag(box, start, start - QPointF(12, 0))
    ui.wait()
    assert stones.neighbour_page.count.text() == live
    assert handle(box, 0, 1).x() == pytest.approx(start.x() - 12, abs=2)

    drag(box, handle(box, 4, 1), QPointF(box.x_of(0), box.middle(4)))
    ui.wait()
    assert (offsets(stones)[rows_of(ui, stones, "neighbours"), 4] <= 0).all()
    drag(box, handle(box, 4, 1), QPointF(box.x_of(1) + 30, box.middle(4)))
    assert (stones.choices.sides["price"], stones.choices.widths["price"]) == (0, np.inf)


@pytest.mark.parametrize("kind", ["expected", "angles"])
def test_dragging_coefficients_and_resetting(ui, stones, kind):
    stones.plot_kind = kind
    sliders, fitted = stones.figure.slopes, stones.plot.glyph_layout().centres
    heavier, sent = offsets(stones)[stones.controller.focus.neighbours, 0], len(ui.outputs.log)
    before = stones.controller.focus.measures["residual"]
    drag(
        sliders,
        handle(sliders, 0),
        middle := QPointF(sliders.x_of(0.5), sliders.middle(0)),
        release=False,
    )
    assert sliders.sentence(sliders.state, 0) == "0.1 more carat makes no difference"
    assert (stones.plot.glyph_layout().centres != fitted).any()
    mouse(sliders, QEvent.MouseButtonRelease, middle)
    slope = stones.controller.focus.fits.slopes[0, 0]
    np.testing.assert_allclose(
        stones.controller.focus.measures["residual"], before + slope * heavier, atol=1e-6
    )
    click(stones.focus_buttons.reset)
    np.testing.assert_array_equal(stones.plot.glyph_layout().centres, fitted)
    angles = stones.controller.focus.measures["angle"]
    drag(sliders, handle(sliders, 4), QPointF(sliders.x_of(1), sliders.middle(4)))
    assert stones.controller.focus.measures["angle"].mean() < angles.mean() - 10
    assert len(ui.outputs.log) == sent


def test_unreliable_and_unknown_slopes_say_so(ui, widget):
    rng = np.random.default_rng(1)
    x = np.c_[rng.normal(size=(200, 2)), np.arange(200) < 100]
    ui.send(widget, data=table(np.c_[x, 5 * x[:, 0] + rng.normal(size=200)], np.zeros(200)))
    widget.set_focus(int(np.abs(x[:, :2]).sum(axis=1).argmin()))
    sentences = [widget.figure.slopes.sentence(widget.controller.state, row) for row in range(3)]
    assert widget.controller.focus.reliable.tolist() == [True, False, False]
    assert [each.split()[2] for each in sentences if "uncertain" in each] == ["x1:"]
    assert sentences[2] == "Unknown: x2 does not vary here"
    assert np.isnan(ui.output(widget, "annotated_data")[widget.controller.focus.row]["Slope of x2"])


def test_sorting_filtering_and_the_meaning_of_blue(ui, stones):
    page, annotated = stones.case_page, ui.output(stones, "annotated_data")
    surprise, verdict = annotated.get_column("Surprise"), annotated.get_column("Verdict")
    pick(page.sort, "price")
    assert (np.diff(stones.controller.data.Y[stones.controller.state.listed]) >= 0).all()
    pick(page.sort, "Surprise")
    stones.case_page.descending.click()
    assert stones.controller.state.listed[0] == np.nanargmax(surprise)
    stones.case_page.only_anomalies.click()
    type_into(page.numbers[1], "7000")
    pick(page.column, "color")
    pick(page.categories[0], "G")
    wanted = (
        np.isin(verdict, (0, 2))
        & (stones.controller.data.Y <= 7000)
        & (stones.controller.data.X[:, 1] >= 3)
    )
    assert sorted(stones.controller.state.listed) == np.flatnonzero(wanted).tolist()
    assert page.summary.text() == "price up to 7,000; color from G"
    assert "lower than expected (good)" in legend_labels(stones)
    pick(stones.target_box.good, "Higher")
    assert "higher than expected (good)" in legend_labels(stones)
    click(page.clear)
    pick(page.score, "The paper's z")
    assert (
        len(stones.controller.state.listed)
        == (np.abs(annotated.get_column("Angle z")) > 1.96).sum()
    )


def test_the_overview_scrolls_to_every_case(ui, widget):
    star_grid, seen = ui.send(widget, data=blobs(900)).figure.star_grid, set()
    star_grid.bar.setValue(0)
    for _ in range(60):
        seen.update(star_grid.in_view()[0].tolist())
        wheel(star_grid, QPointF(80, 80), -1)
    assert len(seen) == 900


def test_the_shortlist(ui, stones):
    data, shortlist = stones.controller.data, stones.figure.shortlist
    stones.select([4, 9, 30])
    click(stones.focus_buttons.add)
    assert (shortlist.isVisible(), rows_of(ui, stones, "shortlist")) == (True, [4, 9, 30])
    click(shortlist, QPointF(60, shortlist.middle(1)))
    assert stones.controller.focus.row == 9
    double_click(shortlist, QPointF(shortlist.body().right() - 8, shortlist.middle(0)))
    assert rows_of(ui, stones, "shortlist") == [9, 30]
    ui.send(stones, data=blobs())
    assert ui.output(stones, "shortlist") is None
    click(stones.focus_buttons.add)
    again = ui.send(ui.reopened(stones), data=data)
    assert (rows_of(ui, again, "shortlist"), again.controller.focus.row) == ([9, 30], 9)


def test_alphabetical_categories_are_put_in_order_and_can_be_moved(ui, widget, tmp_path):
    rows = [
        ",".join(map(str, [*(row[v] for v in DIAMONDS.domain.variables)])) for row in DIAMONDS[::3]
    ]
    (tmp_path / "stones.csv").write_text("\n".join(["carat,color,clarity,cut,price", *rows]))
    ui.send(widget, data=Table(str(tmp_path / "stones.csv")))
    assert widget.controller.target.name == "price"
    assert "is guessed from the target" in messages(widget, "Information")
    page = column_page(widget, "color")
    assert tuple(page.order.item(n).text() for n in range(7)) == GRADES["color"]
    page.order.setCurrentRow(0)
    click(page.down)
    ui.wait()
    assert widget.controller.analysis.space.attributes[1].categories[:2] == ("I", "J")
    click(page.guess)
    assert widget.choices.orders["color"] == GRADES["color"]


def test_a_linear_model_is_explained_by_its_own_coefficients(ui, widget):
    data = Table("housing")
    data = data.transform(
        Domain([data.domain[n] for n in ("RM", "LSTAT", "AGE")], data.domain.class_var)
    )
    model = LinearRegressionLearner()(data)
    annotated = ui.output(ui.send(widget, data=data, model=model), "annotated_data")
    np.testing.assert_allclose(annotated.get_column("predicted MEDV"), model(data))
    np.testing.assert_allclose(annotated.get_column("Slope of RM"), model.coefficients[0])
    assert (annotated.get_column("Verdict") == 1).all()
    pick(widget.target_box.target, "MEDV")
    ui.wait()
    assert (ui.output(widget, "annotated_data").get_column("Verdict") != 1).any()


def test_a_risk_around_one_patient(ui, widget, heart):
    model = LogisticRegressionLearner()(heart)
    ui.send(widget, data=heart, model=model, data_subset=heart[[17]])
    assert (widget.controller.focus.row, widget.controller.target.key) == (17, "class:1")
    risks = ui.output(widget, "annotated_data").get_column(widget.controller.target.name)
    np.testing.assert_allclose(risks, model(heart, model.Probs)[:, 1])
    assert "6 rows with a missing value" in messages(widget, "Information")
    assert ui.send(widget, data_subset=heart[[87]]).controller.focus.row == 87
    assert "it has a missing value" in widget.plot.heading()
    assert ui.output(widget, "neighbours") is None


def test_a_new_single_subset_takes_the_focus_once(ui, stones):
    data = stones.controller.data
    stones.set_focus(5)
    assert ui.send(stones, data=data, data_subset=data[[20]]).controller.focus.row == 20
    stones.set_focus(77)
    again = ui.send(ui.reopened(stones), data=data)
    assert ui.send(again, data_subset=data[[20]]).controller.focus.row == 77


def test_the_opening_focus_stays_through_other_choices_and_reopening(ui, stones):
    first = stones.controller.focus.row
    pick(stones.target_box.good, "Higher")
    assert ui.send(ui.reopened(stones), data=stones.controller.data).controller.focus.row == first
    pick(stones.target_box.target, "carat")
    ui.wait()
    assert stones.controller.focus.row == first


def test_after_going_back_the_focus_is_shortlisted(angles):
    stones = angles
    first, glyphs = stones.controller.focus.row, stones.plot.glyph_layout()
    double_click(stones.plot, glyph(stones, glyphs.rows[glyphs.shown[2]]))
    click(stones.focus_buttons.back)
    click(stones.focus_buttons.add)
    assert stones.controller.shortlist.rows.tolist() == [first]


def test_the_shortlist_follows_its_cases_into_a_part_of_the_table(ui, stones):
    stones.set_shortlist([1, 300, 400])
    whole = stones.controller.data
    for start in range(95, 101):
        ui.send(stones, data=whole[start:])
    assert stones.controller.shortlist.rows.tolist() == [200, 300]
    assert ui.send(ui.reopened(stones), data=whole[100:]).controller.shortlist.rows.tolist() == [
        200,
        300,
    ]
    assert ui.send(stones, data=whole).controller.shortlist.rows.tolist() == [1, 300, 400]


def test_another_target_waits_for_the_send_button(ui, stones):
    stones.controls.auto_send.click()
    sent = len(ui.outputs.log)
    pick(stones.target_box.target, "carat")
    ui.wait()
    assert len(ui.outputs.log) == sent


def test_probabilities_are_typed_and_shown_as_percentages(ui, widget, heart):
    ui.send(widget, data=heart, model=LogisticRegressionLearner()(heart))
    type_into(widget.case_page.numbers[0], "1")
    assert widget.filters == {widget.controller.target.name: [0.01, None]}
    widget.set_focus(int(np.nanargmin(widget.controller.analysis.patterns.expected)))
    assert widget.plot.heading().endswith("suggest about 0%.")


def test_the_controls_keep_their_width(ui, stones):
    width = stones.controlArea.sizeHint().width()
    for name in ("color", "price"):
        type_into(column_page(stones, name).width, "1")
        ui.wait()
        assert stones.controlArea.sizeHint().width() <= width


def test_ignoring_every_attribute_can_be_undone(ui, widget):
    ui.send(widget, data=blobs())
    for name in ("x0", "x1"):
        pick(column_page(widget, name).role, "Ignore")
    assert "No attribute is left" in messages(widget, "Error")
    pick(column_page(widget, "x0").role, "Attribute")
    assert (widget.plot.has_axes, messages(widget, "Error")) == (True, "")


def test_the_papers_walk_through(opened):
    widgets = opened(examples()["buy-a-diamond"])
    widget = widgets["Local Pattern"]
    data, state = widget.controller.data, widget.controller.state
    carat, color, clarity, price = (
        data.get_column(n) for n in ("carat", "color", "clarity", "price")
    )
    wanted = (price >= 6000) & (price <= 7000) & (carat >= 1.1) & (color >= 2) & (clarity >= 2)
    assert sorted(state.listed) == np.flatnonzero(wanted).tolist()
    assert state.passes[widget.controller.focus.row]

    widget.score, widget.plot_kind = "z", "angles"
    state = widget.controller.state

    # He starts from a blue stone, and finds one that is larger and cheaper on its left.
    def better(row):
        moves = np.c_[data.X, data.Y][near := widget.controller.analysis.neighbours(row)] - [
            *data.X[row],
            price[row],
        ]
        return near[
            wanted[near] & (moves[:, :4] >= 0).all(axis=1) & (moves[:, 0] > 0) & (moves[:, 4] < 0)
        ]

    first = next(
        int(row) for row in state.listed[::-1] if state.verdicts[row] == -1 and len(better(row))
    )
    widget.figure.star_grid.reveal(first)
    click(widget.figure.star_grid, star(widget, first))
    click(widget.focus_buttons.add)
    assert (
        np.abs(offsets(widget)[widget.controller.focus.neighbours]) <= [0.1501, 1, 9, 9, 500]
    ).all()
    second = int(better(first)[-1])
    assert glyph(widget, second).x() < glyph(widget, first).x()
    assert glyph(widget, second).y() > glyph(widget, first).y()
    widget.select([second])
    double_click(widget.plot, glyph(widget, second))
    click(widget.focus_buttons.add)
    assert (widget.controller.focus.row, widget.controller.shortlist.rows.tolist()) == (
        second,
        sorted([first, second]),
    )


def test_a_change_matters_most_to_a_middling_risk(opened):
    widget = opened(examples()["explain-a-risk"])["Local Pattern"]
    space = widget.controller.analysis.space
    risks, slopes = (
        space.target.values,
        widget.controller.analysis.patterns.slopes[:, space.ranking[0]],
    )
    assert space.target.is_share
    assert (
        np.nanmedian(slopes[abs(risks - 0.5) < 0.15]) > 1.2 * np.nanmedian(slopes[risks < 0.05]) > 0
    )


def test_all_diamonds_from_a_plain_file(ui, widget):
    ui.send(widget, data=reference_table("diamonds.csv", "price"))
    assert len(widget.controller.state.listed) == 53_940
    assert np.nanmedian(widget.controller.analysis.patterns.slopes[:, 0]) > 0
    assert widget.controller.dataset.guessed_orders["clarity"] == GRADES["clarity"]
    assert 0.03 < (np.abs(widget.controller.analysis.verdicts["surprise"]) == 1).mean() < 0.08
