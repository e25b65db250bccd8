import numpy as np
import pytest
from AnyQt.QtCore import QEvent, QPointF
from Orange.classification import KNNLearner, NaiveBayesLearner
from Orange.widgets.visualize.utils.vizrank import RunState

from orangecontrib.riskvis.core.risk.cases import FN
from orangecontrib.riskvis.core.risk.mosaic_picture import BLOCKS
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
from tests.tables import AWKWARD, blobs


@pytest.fixture
def mosaic(ui, det):
    widget = ui.make(OWRiskMosaic, {"axes": ["gender", "chest pain"]})
    return ui.send(widget, assessment=ui.output(det, "assessment"))


def beside(plot, case):
    """A place in a case's own slot, but off its mark."""
    return case_position(plot, case) + QPointF(0, 6.5)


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
    assert "Neither" in mosaic.bins_box.toolTip()
    pick(mosaic.numeric_boxes[1], "Bins")
    type_into(mosaic.bins_box, "3")
    assert mosaic.plot.source.y.names == ["< 51", "51 to < 59", "≥ 59"]
    pick(mosaic.numeric_boxes[0], "True values")
    assert mosaic.plot.source.upwards
    pick(mosaic.numeric_boxes[1], "True values")
    assert "is binned" in messages(mosaic, "Information")


def test_summary_blocks_have_the_outcomes_areas(ui, det, mosaic):
    mosaic.set_axes("gender", "gender")
    click(mosaic.controls.summary)
    plot, cases = mosaic.plot, det.link.cases
    assert set(plot.picture().kinds) == {BLOCKS}
    assert "Blocks:" in [group[0].label for group in plot.legend()]
    edge = plot.source.x.edges[1]
    left, bottom = int(plot.frame.px(edge)) + 4, int(plot.frame.py(edge)) - 4
    pixels = rgb(plot.grab(plot.area))[4:bottom, left:-4]
    male = cases.scores.data.X[:, 1] == 1
    shares = np.bincount(cases.outcomes(det.threshold)[male]) / male.sum()
    for entry, share in zip(plot.legend()[-1][1:5], shares[[2, 3, 0, 1]], strict=True):
        fill = np.isclose(pixels, entry.key.fill).all(axis=2)
        stripes = np.isclose(pixels, entry.key.stripes or entry.key.fill).all(axis=2)
        assert (fill | stripes).mean() == pytest.approx(share, abs=0.015), entry.label


def test_order_of_categories(mosaic):
    pick(mosaic.order_box, "By risk")
    assert mosaic.plot.source.y.names[-1] == "asymptomatic"
    pick(mosaic.order_box, "By size")
    assert mosaic.plot.source.y.names[0] == "asymptomatic"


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
    for outcome, entry in zip((2, 3, 0, 1), plot.legend()[-1][1:5], strict=True):
        det.select([])
        block = np.flatnonzero(cell & (outcomes == outcome))
        at = case_position(plot, block[len(block) // 2])
        assert tuple(rgb(plot.grab())[int(at.y()), int(at.x())]) in (
            entry.key.fill,
            entry.key.stripes,
        )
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
    wrong = plot.legend()[-1][2].key
    striped = (before == wrong.fill).all(axis=2) | (before == wrong.stripes).all(axis=2)
    assert changed.sum() > 10_000
    np.testing.assert_array_equal(changed, striped)


def test_a_double_click_outside_selects_nothing(det, mosaic):
    det.select([3])
    mouse(mosaic.plot, QEvent.MouseButtonDblClick, QPointF(2, 2))
    assert det.selection.tolist() == [3]


def test_the_legend_says_which_way_cases_went(det, mosaic):
    frame = mosaic.plot.frame
    for threshold, words in ((0.1, "now flagged"), (0.9, "now cleared")):
        det.drag_to(threshold)
        assert mosaic.plot.legend()[2][0].label == words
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
