import numpy as np
import pytest
from AnyQt.QtCore import QEvent, QPointF
from Orange.classification import KNNLearner, NaiveBayesLearner
from Orange.widgets.visualize.utils.vizrank import RunState

from orangecontrib.riskvis.core.risk.cases import FN
from orangecontrib.riskvis.views.text import Writer
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owriskmosaic import OWRiskMosaic
from tests.driver import (
    case_position,
    click,
    context_menu,
    drag,
    in_plot,
    messages,
    mouse,
    on_screen,
    pick,
    rgb,
    type_into,
)
from tests.tables import AWKWARD, blobs, given_scores


@pytest.fixture
def mosaic(ui, det):
    widget = ui.make(OWRiskMosaic, {"axes": ["gender", "chest pain"], "proportional": False})
    return ui.send(widget, assessment=ui.output(det, "assessment"))


def beside(plot, case):
    """A place in a case's own slot, but off its mark."""
    return case_position(plot, case) + QPointF(0, 6.5)


def keys(plot):
    return {entry.label: entry.key for group in plot.legend() for entry in group if entry.shown}


def painted_with(plot, label):
    return (rgb(plot.grab(plot.area)) == keys(plot)[label].fill).all(axis=2)


def following(ui, settings, *scores):
    data, model = given_scores(*scores)
    det = ui.send(ui.make(OWOperatingPoint, size=None), data=data, model=model)
    det.set_target(data.domain.class_var.values[1])
    det.set_threshold(0.5)
    det.threshold_controls.pin.click()
    widget = ui.make(OWRiskMosaic, settings, size=(900, 660))
    return det, ui.send(widget, assessment=ui.output(det, "assessment"))


def test_opens_on_the_telling_categories(ui, heart):
    widget = ui.send(ui.make(OWRiskMosaic), data=heart, learner=NaiveBayesLearner())
    assert all(heart.domain[name].is_discrete for name in widget.axes)
    assert "thal" in widget.axes
    assert len(widget.plot.picture().shown) == 303


def test_painted_sides_follow_a_drag(ui, det, mosaic):
    plot, risk = mosaic.plot, det.link.cases.risk
    places = [beside(plot, case).toPoint() for case in range(303)]
    det.set_threshold(0.5)
    det.threshold_controls.pin.click()
    for threshold in (0.5, 0.1, 0.95):
        det.drag_to(threshold)
        image = rgb(plot.grab())
        red, green, blue = np.array([image[at.y(), at.x()] for at in places]).T
        lit = (red > 240) & (green > 210) & (blue < 150)
        critical = (risk >= threshold) != (risk >= 0.5)
        assert (lit == critical).mean() > 0.97
        assert ((red > blue) == (risk >= threshold))[~critical].mean() > 0.97


def test_a_case_a_side_or_a_cell_is_selected(ui, det, mosaic, heart):
    plot, flagged = mosaic.plot, det.link.cases.risk >= det.threshold
    cell = (heart.X[:, 1:3] == heart.X[4, 1:3]).all(axis=1)
    click(plot, case_position(plot, 4))
    assert det.selection.tolist() == [4]
    click(plot, beside(plot, 4))
    assert det.selection.tolist() == np.flatnonzero(cell & (flagged == flagged[4])).tolist()
    mouse(plot, QEvent.MouseButtonDblClick, beside(plot, 4))
    mouse(plot, QEvent.MouseButtonRelease, beside(plot, 4))
    assert ui.output(mosaic, "selected_data").ids.tolist() == heart.ids[cell].tolist()
    context_menu(plot, case_position(plot, 4), "Select This Side")
    assert len(det.selection) == (cell & (flagged == flagged[4])).sum()


def test_a_cells_tooltip_has_its_counts_and_rates(det, mosaic, heart):
    cell = (heart.X[:, 1:3] == heart.X[1, 1:3]).all(axis=1)
    flagged, ill = det.link.cases.risk[cell] >= det.threshold, heart.Y[cell] == 1
    text = mosaic.plot.tooltip_at(beside(mosaic.plot, 1)).replace(":&nbsp;</td><td>", " ")
    assert f"gender: male, chest pain: asymptomatic</b><br>{cell.sum()} cases" in text
    assert f"missed {(ill & ~flagged).sum()}<" in text
    assert f"false alarm rate {flagged[~ill].mean():.1%}" in text


def test_moving_a_case_to_the_other_side(det, mosaic):
    cases = det.link.cases
    case = int(np.flatnonzero(cases.outcomes(det.threshold) == FN)[0])
    context_menu(mosaic.plot, case_position(mosaic.plot, case), "Move Case")
    assert mosaic.plot.heading().startswith("Preview")
    click(mosaic.flip_controls.accept)
    assert cases.curve.index_at(det.threshold) == cases.curve.index_at(cases.risk[case])


def test_numeric_attributes(ui, mosaic):
    mosaic.set_axes("major vessels colored", "age")
    source = mosaic.plot.source
    assert (source.x.names, source.y.kind) == (["0", "1", "2", "3", "(missing)"], "values")
    assert not mosaic.bins_box.isVisible()
    pick(mosaic.numeric_boxes[1], "Bins")
    type_into(mosaic.bins_box, "3")
    assert mosaic.plot.source.y.names == ["< 51", "51 to < 59", "≥ 59"]
    pick(mosaic.numeric_boxes[0], "True values")
    assert mosaic.plot.source.upwards
    pick(mosaic.numeric_boxes[1], "True values")
    assert "is binned" in messages(mosaic, "Information")


def two_groups(ui):
    """Groups whose false alarms are 73% and 49%, although the first has the rarer negatives."""
    group = np.repeat([0, 0, 1, 1], [1000, 3000, 2000, 500])
    actual = np.repeat([0, 1, 0, 1], [1000, 3000, 2000, 500])
    ranges = (0.23, 1000), (0.4, 3000), (-0.01, 2000), (0.2, 500)
    risk = np.concatenate([low + (np.arange(count) + 0.5) / count for low, count in ranges])
    settings = {"axes": ["x0", "x0"], "summary": True}
    return following(ui, settings, risk.clip(0, 1), actual, np.c_[group])


def test_blocks_are_as_high_as_their_rates_and_say_so(ui, monkeypatch):
    plot = two_groups(ui)[1].plot
    written, write = [], Writer.at
    monkeypatch.setattr(Writer, "at", lambda *each: written.append(each[4]) or write(*each))
    edge = int(plot.frame.px(4000 / 6500))
    for label, rates in (("false alarms", (0.73, 0.49)), ("missed", (0.1, 0.3))):
        heights = painted_with(plot, label).mean(axis=0)
        assert (heights[:edge].max(), heights[edge:].max()) == pytest.approx(rates, abs=0.015)
    assert {"73%", "730 of 1,000", "49% false alarms", "10% missed"} <= set(written)
    shares = {"false alarms": 1710, "cleared": 1290, "missed": 450, "caught": 3050}
    for label, count in shares.items():
        assert painted_with(plot, label).mean() == pytest.approx(count / 6500, abs=0.025), label
    assert not {"boundary", "selected"} & set(keys(plot))
    assert plot.heading() == "Misses are likeliest in “x0 = 1”: 150 of 500 “bad” (30%); 13% overall"
    assert plot.subheading().startswith("False alarms are likeliest in “x0 = 0”: ")
    assert plot.subheading().endswith(" others (73%); 57% overall")


@pytest.mark.parametrize(
    ("threshold", "label", "blocks"),
    [
        (0.42, "now flagged", ("false alarms", "caught")),
        (0.6, "now cleared", ("cleared", "missed")),
    ],
)
def test_cases_that_changed_sides_lie_in_their_new_blocks(ui, threshold, label, blocks):
    det, widget = two_groups(ui)
    det.drag_to(threshold)
    lit = painted_with(widget.plot, label)
    beside = np.roll(lit, 1, axis=1) & ~lit
    counts = [painted_with(widget.plot, block)[beside].sum() for block in blocks]
    others = {"false alarms", "caught", "cleared", "missed"} - set(blocks)
    assert not any(painted_with(widget.plot, block)[beside].any() for block in others)
    for count in counts:
        assert count / lit.shape[0] == pytest.approx(2 * abs(threshold - 0.5), abs=0.015)


@pytest.mark.parametrize("positives", [200, 4000])
@pytest.mark.parametrize("axes", [["x0", "x1"], ["x0", "x0"]], ids=["dots", "blocks"])
def test_each_of_20_misses_among_10_000_cases_is_visible(ui, axes, positives):
    rng, actual = np.random.default_rng(0), np.arange(10_000) < positives
    risk = rng.random(10_000) / 2.1 + 0.52 * (actual & (np.arange(10_000) >= 20))
    points = np.c_[rng.integers(0, 5, 10_000), rng.normal(size=10_000)]
    plot = following(ui, {"axes": axes}, risk, actual, points)[1].plot
    red, green, _ = np.moveaxis(rgb(plot.grab()), 2, 0)
    strong = red - green > 90
    for case in range(20):
        at = case_position(plot, case).toPoint()
        assert strong[at.y() - 4 : at.y() + 5, at.x() - 4 : at.x() + 5].sum() >= 12


def test_one_attribute_alone(ui, mosaic, heart):
    pick(mosaic.axis_boxes[1], "(None)")
    pick(mosaic.axis_boxes[0], "chest pain")
    assert mosaic.plot.source.sizes.tolist() == np.bincount(heart.X[:, 2].astype(int)).tolist()
    pick(mosaic.axis_boxes[1], "gender")
    assert mosaic.axes == ["chest pain", "gender"]


def test_numbers_open_on_one_binned_attribute(ui):
    widget = ui.send(ui.make(OWRiskMosaic), data=blobs(), learner=NaiveBayesLearner())
    assert (widget.plot.source.sizes.size, widget.axis_boxes[1].currentText()) == (5, "(None)")


def test_order_of_categories(mosaic):
    pick(mosaic.order_box, "By risk")
    assert mosaic.plot.source.y.names[-1] == "asymptomatic"
    pick(mosaic.order_box, "By size")
    assert mosaic.plot.source.y.names[0] == "asymptomatic"


@pytest.mark.parametrize("proportional", [False, True])
def test_categories_are_dragged_into_order(ui, det, mosaic, proportional):
    mosaic.proportional = proportional
    pick(mosaic.order_box, "By size")
    plot = mosaic.plot
    first, *rest = plot.source.y.names
    rows = [in_plot(plot, -15, y) for y in plot.frame.py(plot.source.rows.mean(axis=1))]
    drag(plot, rows[0], rows[1], rows[2])
    ordered = [*rest[:2], first, rest[2]]
    assert (plot.source.x.names, plot.source.y.names) == (["male", "female"], ordered)
    middles = plot.frame.px(plot.source.columns_in(0).mean(axis=1))
    drag(plot, *(in_plot(plot, x, plot.frame.height + 12) for x in middles))
    assert mosaic.order_box.currentText() == "By hand"
    source = ui.send(ui.reopened(mosaic), assessment=ui.output(det, "assessment")).plot.source
    assert (source.x.names, source.y.names) == (["female", "male"], ordered)


def test_only_a_saved_workflow_keeps_the_grid(ui):
    assert not ui.make(OWRiskMosaic, {"__version__": 1, "axes": ["a", "b"]}).proportional
    OWRiskMosaic.migrate_settings(defaults := {"bins": 4}, 1)
    assert ui.make(OWRiskMosaic, defaults).proportional


@pytest.mark.parametrize("axes", [("place", "u"), ("u", "place")])
def test_forty_categories_are_all_named(ui, axes):
    data = AWKWARD["50 categories"][0]
    widget = ui.make(OWRiskMosaic, {"axes": list(axes)})
    plot = ui.send(widget, data=data[data.X[:, 0] < 40], learner=KNNLearner()).plot
    along = [QPointF(x, plot.area.bottom() + 20) for x in range(plot.width())]
    along += [QPointF(plot.area.left() - 20, y) for y in range(plot.height())]
    assert len({tip for tip in map(plot.tooltip_at, along) if "place number" in tip}) == 40


def test_many_rows_still_resolve_to_real_ones(ui):
    data = blobs(30_000)
    widget = ui.make(OWRiskMosaic, {"axes": ["x0", "x1"], "summary": True})
    plot = ui.send(widget, data=data, model=NaiveBayesLearner()(data)).plot
    context_menu(plot, in_plot(plot, 20, 20), "Select the Whole Cell")
    selected = ui.output(widget, "selected_data")
    x_cut, y_cut = float(plot.source.x.names[0][2:]), float(plot.source.y.names[-1][2:])
    assert (
        selected.ids.tolist() == data.ids[(data.X[:, 0] < x_cut) & (data.X[:, 1] >= y_cut)].tolist()
    )


def test_vizrank_ranks_categories(ui, mosaic, heart):
    click(mosaic.vizrank_button())
    while mosaic.vizrank_dialog.run_state.state != RunState.Done:
        ui.wait()
    assert mosaic.vizrank_dialog.rank_model.item(0).text().endswith(", ".join(mosaic.axes))
    assert all(heart.domain[name].is_discrete for name in mosaic.axes)


def test_blocks_select_and_show_their_own_cases(ui, det, mosaic, heart):
    click(mosaic.controls.summary)
    plot, outcomes = mosaic.plot, det.link.cases.outcomes(det.threshold)
    cell = (heart.X[:, 1:3] == heart.X[1, 1:3]).all(axis=1)
    for outcome, label in enumerate(("caught", "false alarms", "cleared", "missed")):
        det.select([])
        block = np.flatnonzero(cell & (outcomes == outcome))
        at = case_position(plot, block[len(block) // 2])
        x, y = int(plot.in_frame(at).x()), int(plot.in_frame(at).y())
        assert painted_with(plot, label)[y, x - 3 : x + 4].any()
        click(plot, at)
        assert det.selection.tolist() == block.tolist()
    picture = plot.picture()
    x, y = picture.locate(np.flatnonzero(picture.shown == block[0]), det.threshold, middle=True)
    det.select([])
    drag(plot, in_plot(plot, x[0] - 4, y[0] - 4), in_plot(plot, x[0] + 4, y[0] + 4))
    assert det.selection.tolist() == block.tolist()


def test_many_selected_cases_darken_only_their_blocks(ui):
    data = blobs(30_000)
    widget = ui.make(OWRiskMosaic, {"axes": ["x0", "x1"], "summary": True})
    plot = ui.send(widget, data=data, model=NaiveBayesLearner()(data)).plot
    before = rgb(plot.grab(plot.area))
    widget.select(np.flatnonzero(widget.link.cases.fallback != data.Y))
    changed = (rgb(plot.grab(plot.area)) != before).any(axis=2)
    fills = {"wrong": [], "right": []}
    for entry in (entry for group in plot.legend() for entry in group if entry.label in fills):
        fills[entry.label].append((before == entry.key.fill).all(axis=2))
    assert changed.sum() > 10_000
    assert changed[np.any(fills["wrong"], axis=0)].all()
    assert not changed[np.any(fills["right"], axis=0)].any()


def test_a_double_click_outside_selects_nothing(det, mosaic):
    det.select([3])
    mouse(mosaic.plot, QEvent.MouseButtonDblClick, QPointF(2, 2))
    assert det.selection.tolist() == [3]


def test_the_legend_says_which_way_cases_went(det, mosaic):
    frame = mosaic.plot.frame
    for threshold, words in ((0.1, "now flagged"), (0.9, "now cleared")):
        det.drag_to(threshold)
        assert words in keys(mosaic.plot)
        assert mosaic.plot.frame == frame


@pytest.mark.parametrize("summary", [False, True])
def test_partial_repaints_leave_no_trace(ui, summary):
    data = blobs(20_000)
    det = ui.send(ui.make(OWOperatingPoint, size=None), data=data, model=NaiveBayesLearner()(data))
    widget = ui.make(OWRiskMosaic, {"axes": ["x0", "x1"], "summary": summary}, size=(780, 640))
    widget.move(0, 0)
    ui.send(widget, assessment=ui.output(det, "assessment")).select(np.arange(100))
    for threshold in (0.3, 0.31, 0.1, 0.45, 0.8, 0.79, 1.0, 0.0):
        det.drag_to(threshold)
        ui.wait()
        np.testing.assert_array_equal(on_screen(widget.plot), rgb(widget.plot.grab()))
