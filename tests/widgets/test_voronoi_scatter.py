import numpy as np
import pytest
from AnyQt.QtCore import QPointF, Qt
from AnyQt.QtGui import QImage, QPainter
from Orange import evaluation
from Orange.classification import KNNLearner, LogisticRegressionLearner, NaiveBayesLearner
from Orange.data import Domain
from Orange.widgets.visualize.utils.vizrank import RunState
from scipy.spatial.distance import cdist
from scipy.special import expit

from orangecontrib.riskvis import ThresholdModel
from orangecontrib.riskvis.core.frame import Frame
from orangecontrib.riskvis.core.risk.cases import FN, TN, TP
from orangecontrib.riskvis.core.risk.voronoi_picture import RasterPicture, VectorPicture
from orangecontrib.riskvis.views.labels import draw_labels
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owvoronoiscatter import OWVoronoiScatter
from tests.driver import (
    case_position,
    click,
    context_menu,
    drag,
    in_plot,
    messages,
    pick,
    rgb,
    wheel,
)
from tests.tables import AWKWARD, blobs, given_scores


def linked(ui, data, model):
    det = ui.send(ui.make(OWOperatingPoint), data=data, model=model)
    scatter = ui.make(OWVoronoiScatter, {"axes": ["x0", "x1"]})
    return det, ui.send(scatter, assessment=ui.output(det, "assessment"))


def lit_pixels(plot):
    pixels = rgb(plot.grab(plot.area))
    return ((pixels[..., 0] > 240) & (abs(pixels[..., 1] - 200) < 15) & (pixels[..., 2] < 60)).sum()


def test_painted_cells_take_the_nearest_cases_decision(ui):
    rng = np.random.default_rng(0)
    points, risk = rng.random((60, 2)) * (1000, 0.01), rng.random(60)
    det, scatter = linked(ui, *given_scores(risk, np.arange(60) % 2, points))
    plot, spans = scatter.plot, np.ptp(points, axis=0)
    distances = cdist(plot.frame.pixel_centres()[::7, ::7].reshape(-1, 2) / spans, points / spans)
    first, second = np.sort(distances, axis=1)[:, :2].T
    clear = (first > 0.03) & (first < 0.1) & (second - first > 0.02)
    assert clear.sum() > 1000
    for threshold in (0.2, 0.7):
        det.drag_to(threshold)
        pixels = rgb(plot.grab(plot.area))[::7, ::7].reshape(-1, 3)
        expected = risk[distances.argmin(axis=1)] >= threshold
        np.testing.assert_array_equal((pixels[:, 0] > pixels[:, 2])[clear], expected[clear])


def test_far_space_fades(ui):
    points = np.r_[np.random.default_rng(0).random((300, 2)), [(9, 9)]]
    _, scatter = linked(ui, *given_scores(np.linspace(0, 1, 301), np.arange(301) % 2, points))
    scatter.options.set(scale="whole")
    scatter.set_axes("x0", "x1")
    ui.wait()
    pixels = rgb(scatter.plot.grab(scatter.plot.area))
    assert (pixels[:100, :100] == 255).all()


@pytest.mark.parametrize("rows", [300, 20_000])
def test_follows_a_drag_and_lights_the_critical(ui, rows):
    data = blobs(rows)
    det, scatter = linked(ui, data, KNNLearner(30)(data[:200]))
    assert isinstance(scatter.plot.picture(), VectorPicture if rows < 3000 else RasterPicture)
    assert lit_pixels(scatter.plot) == 0
    start, heading, sent = det.threshold, scatter.plot.heading(), len(ui.outputs.log)
    det.drag_to(0.1)
    assert lit_pixels(scatter.plot) > 500
    assert scatter.plot.heading() != heading
    det.drag_to(start)
    assert lit_pixels(scatter.plot) == 0
    assert len(ui.outputs.log) == sent


def test_zooming_into_many_cases_draws_them_singly(ui):
    data = blobs(20_000)
    _, scatter = linked(ui, data, NaiveBayesLearner()(data))
    plot = scatter.plot
    wheel(plot, plot.area.center(), 12)
    ui.wait()
    assert plot.is_complete
    assert isinstance(plot.picture(), VectorPicture)
    inside = np.flatnonzero(plot.frame.contains(data.X[:, 0], data.X[:, 1]))
    assert sorted(plot.picture().shown) == inside.tolist()


@pytest.mark.parametrize("rows", [300, 20_000])
def test_mouse_selects_real_rows(ui, rows):
    data = blobs(rows)
    det, scatter = linked(ui, data, NaiveBayesLearner()(data))
    plot, (x, y) = scatter.plot, data.X[:, :2].T

    def corner(left, top):
        return in_plot(plot, plot.frame.px(left), plot.frame.py(top))

    drag(plot, corner(-1, 2), corner(1, 0))
    expected = (abs(x) <= 1) & (abs(y - 1) <= 1)
    drag(plot, corner(0, 2), corner(2, -1), modifiers=Qt.AltModifier)
    expected &= x < 0
    click(plot, case_position(plot, x.argmax()), Qt.ControlModifier)
    expected[x.argmax()] = True
    assert ui.output(scatter, "selected_data").ids.tolist() == data.ids[expected].tolist()
    assert ui.output(det, "selected_data").ids.tolist() == data.ids[expected].tolist()
    assert f"Row {x.argmax() + 1}<" in plot.tooltip_at(case_position(plot, x.argmax()))
    click(plot, in_plot(plot, 1, 1))
    assert ui.output(scatter, "selected_data") is None


def test_new_outputs_keep_zoom_axes_and_selection(ui, det, scatter, heart):
    click(det.dashboard.counts, det.dashboard.counts.cell_rect(FN).center())
    wheel(scatter.plot, scatter.plot.area.center(), 2)
    zoom, selection, casemap = (
        scatter.plot.viewed(),
        scatter.selection.tolist(),
        scatter.plot.source,
    )
    assert len(ui.output(scatter, "selected_data")) == len(selection) > 5
    det.set_threshold(0.2)
    ui.send(scatter, assessment=ui.output(det, "assessment"))
    assert scatter.plot.source is casemap
    for change in (lambda: det.set_target("0"), lambda: ui.send(det, learner=KNNLearner())):
        change()
        ui.send(scatter, assessment=ui.output(det, "assessment"))
        assert scatter.plot.source is not casemap
        assert (scatter.plot.viewed(), scatter.selection.tolist()) == (zoom, selection)
        assert scatter.axes == ["max HR", "cholesterol"]


def test_moving_a_case_previews_and_then_moves_the_threshold(ui, det, scatter):
    cases, start, flip = det.link.cases, det.threshold, scatter.flip_controls
    case = int(np.flatnonzero(cases.outcomes(start) == FN)[0])
    assert "exactly one case" in flip.start.toolTip()
    click(scatter.plot, case_position(scatter.plot, case))
    click(flip.start)
    others = ((cases.risk >= cases.risk[case]) & (cases.risk < start)).sum() - 1
    assert f"{others} other cases would be flagged" in flip.summary.text()
    assert det.threshold == start
    assert lit_pixels(scatter.plot) > 0
    click(flip.cancel)
    assert lit_pixels(scatter.plot) == 0

    context_menu(scatter.plot, case_position(scatter.plot, case), "Move Case")
    click(flip.accept)
    assert det.threshold < cases.risk[case]
    assert len(ui.output(det, "critical_cases")) == others + 1
    click(det.threshold_controls.undo_row.undo)
    assert scatter.plot.point.threshold == start


def test_keeps_its_picture_when_the_link_is_gone(ui, det, scatter):
    scatter.select([4])
    before = rgb(scatter.plot.grab())
    ui.delete(det)
    np.testing.assert_array_equal(rgb(scatter.plot.grab()), before)
    assert "is gone" in scatter.flip_controls.start.toolTip()
    scatter.select([5])
    assert len(ui.output(scatter, "selected_data")) == 1


def test_a_deleted_view_leaves_the_link(ui, det, scatter):
    ui.delete(scatter)
    det.set_threshold(0.3)
    det.select([1])
    assert ui.output(det, "model").threshold == 0.3


def test_a_models_own_decisions_on_unlabelled_rows(ui, iris):
    model = ThresholdModel(KNNLearner(15)(iris), "Iris-virginica", 0.1)
    unlabelled = iris.transform(Domain(iris.domain.attributes))
    scatter = ui.send(ui.make(OWVoronoiScatter), data=unlabelled, model=model)
    np.testing.assert_array_equal(scatter.link.cases.decisions(np.inf), model(iris))
    assert "petal" in "".join(scatter.axes)
    assert "unknown" in [entry.label for entry in scatter.plot.legend()[0]]
    scatter.select([0])
    assert "owns the threshold" in scatter.flip_controls.start.toolTip()


def test_rows_that_are_not_drawn_are_counted(ui, scatter):
    pick(scatter.axis_boxes[1], "major vessels colored")
    assert len(scatter.plot.picture().shown) == 299
    assert "4 cases with a missing value" in scatter.plot.notes()


def test_an_empty_axis_is_explained_and_can_be_changed(ui):
    scatter = ui.make(OWVoronoiScatter, {"axes": ["x0", "x1"]})
    ui.send(scatter, data=AWKWARD["all-missing column"][0], learner=KNNLearner())
    assert "No case has a value for both “x0” and “x1”" in messages(scatter, "Error")
    pick(scatter.axis_boxes[0], "x2")
    assert scatter.plot.has_axes
    assert not messages(scatter, "Error")


def test_results_without_data_cannot_be_drawn(ui, heart):
    results = evaluation.CrossValidation()(heart, [KNNLearner()])
    det = ui.send(ui.make(OWOperatingPoint), evaluation_results=results)
    scatter = ui.send(ui.make(OWVoronoiScatter), assessment=ui.output(det, "assessment"))
    assert "no attributes" in messages(scatter, "Error")


def test_repeated_tests_of_a_row_are_sent_once(ui, iris):
    results = evaluation.ShuffleSplit(
        n_resamples=10, train_size=None, test_size=0.3, store_data=True
    )(iris, [KNNLearner()])
    det = ui.send(ui.make(OWOperatingPoint), evaluation_results=results)
    scatter = ui.send(ui.make(OWVoronoiScatter), assessment=ui.output(det, "assessment"))
    scatter.select(np.arange(450))
    assert ui.output(scatter, "selected_data").ids.tolist() == sorted(
        set(iris.ids[results.row_indices])
    )


@pytest.mark.parametrize("rows", [300, 5000])
def test_each_option_changes_the_picture(ui, rows):
    data = blobs(rows)
    _, scatter = linked(ui, data, NaiveBayesLearner()(data))
    scatter.select([0, 1, 2])
    changes = [
        scatter.controls.shade.click,
        scatter.controls.edges.click,
        lambda: scatter.controls.jitter.setValue(5),
        lambda: pick(scatter.label_box, "(Case name)"),
        lambda: pick(scatter.label_box, "x2"),
        lambda: ui.send(scatter, data_subset=data[:20]),
        lambda: ui.send(scatter, data_subset=data[:250]),
        lambda: scatter.select(np.arange(280)),
    ]
    for change in changes:
        before = rgb(scatter.plot.grab())
        change()
        ui.wait()
        assert (rgb(scatter.plot.grab()) != before).any()
    ui.send(scatter, data_subset=blobs(7))
    assert "subset has 7 rows" in messages(scatter, "Warning")


def test_labels_never_overlap(ui, scatter):
    places = np.random.default_rng(0).random((300, 2)) * 400
    image = QImage(400, 400, QImage.Format_RGB32)
    with QPainter(image) as painter:
        labels = [(x, y, "a name" * (index % 9)) for index, (x, y) in enumerate(places)]
        rects = draw_labels(painter, Frame(0, 1, 0, 1, 400, 400), labels, scatter.plot.ink)
    assert len(rects) > 30
    assert not any(a.intersects(b) for index, a in enumerate(rects) for b in rects[:index])


def test_timestamps_are_labelled_as_dates(ui):
    scatter = ui.make(OWVoronoiScatter, {"axes": ["when", "u"]})
    plot = ui.send(scatter, data=AWKWARD["times"][0], learner=KNNLearner()).plot
    below = (QPointF(x, plot.area.bottom() + 12) for x in range(0, plot.width(), 5))
    assert any("2023" in plot.tooltip_at(position) for position in below)


def test_vizrank_ranks_by_the_stated_faithfulness(ui, scatter):
    click(scatter.vizrank_button())
    dialog = scatter.vizrank_dialog
    while dialog.run_state.state != RunState.Done:
        ui.wait()
    rows = [dialog.rank_model.item(row).text() for row in range(dialog.rank_model.rowCount())]
    assert len(rows) == 15
    assert rows == sorted(rows, key=lambda text: -int(text[:2]))
    assert rows[0].endswith(", ".join(scatter.axes))
    dialog.rank_table.selectRow(next(i for i, row in enumerate(rows) if "vessels" not in row))
    assert f"{scatter.faithfulness:.0%}   {', '.join(scatter.axes)}" in rows


def test_says_when_it_no_longer_follows(ui, det, scatter):
    det.controls.auto_send.click()
    det.set_target("0")
    assert "no longer follows" in messages(scatter, "Information")
    det.commit.now()
    ui.send(scatter, assessment=ui.output(det, "assessment"))
    assert not messages(scatter)


def test_a_cleared_selection_stays_cleared(ui, det, scatter):
    scatter.select([1, 2])
    ui.send(scatter, assessment=None)
    det.select([])
    ui.send(scatter, assessment=ui.output(det, "assessment"))
    assert not len(det.selection)


def rare_misses():
    """10,000 cases with outliers. Of the 120 to find, the first 20 hide in the crowd."""
    rng = np.random.default_rng(0)
    points, actual = rng.normal(size=(10_000, 2)), np.arange(10_000) < 120
    points[:20] = np.mgrid[-1:1:5j, -1:1:4j].reshape(2, -1).T
    points[20:120] += 2.5
    points[-10:] *= 200
    return given_scores(expit(points.sum(axis=1) - 2.5), actual, points)


@pytest.mark.parametrize("only_errors", [False, True])
def test_each_of_20_misses_among_10000_cases_is_visible(ui, only_errors):
    det, scatter = linked(ui, *rare_misses())
    det.set_threshold(0.5)
    scatter.controls.only_errors.setChecked(only_errors)
    ui.wait()
    plot = scatter.plot
    places = [case_position(plot, case).toPoint() for case in range(20)]
    pixels = rgb(plot.grab())
    red = (pixels[..., 0] > pixels[..., 2] + 80) & (pixels[..., 1] < 130)
    for at in places:
        assert red[at.y() - 6 : at.y() + 7, at.x() - 6 : at.x() + 7].sum() >= 20
    assert plot.heading().startswith(f"Misses {(det.link.cases.outcomes(0.5) == FN).sum()} of the")


def test_only_errors_hides_the_right_cases(ui, det, scatter):
    def inked(case):
        at = case_position(scatter.plot, case).toPoint()
        return rgb(scatter.plot.grab())[at.y(), at.x()].min() < 130

    outcomes = det.link.cases.outcomes(det.threshold)
    lone, missed = det.link.cases.scores.data.get_column("cholesterol").argmax(), outcomes.argmax()
    assert outcomes[lone] in (TP, TN)
    assert outcomes[missed] == FN
    assert (inked(lone), inked(missed)) == (True, True)
    scatter.controls.only_errors.click()
    assert (inked(lone), inked(missed)) == (False, True)


def test_outliers_lie_at_the_edge_are_counted_and_can_be_picked(ui):
    det, scatter = linked(ui, *rare_misses())
    plot = scatter.plot
    assert plot.frame.right < 6
    assert f"Beyond the axes: {plot.source.beyond} cases" in plot.notes()
    farthest = det.link.cases.scores.data.X[:, 0].argmax()
    click(plot, case_position(plot, farthest))
    assert scatter.selection.tolist() == [farthest]
    pick(scatter.scale_box, "Whole range")
    ui.wait()
    assert plot.frame.right > 100
    assert "Beyond" not in plot.notes()


def test_a_weak_pair_is_called_weak_and_a_new_widget_avoids_it(ui, heart):
    det = ui.send(ui.make(OWOperatingPoint), data=heart, learner=LogisticRegressionLearner())
    scatter = ui.make(OWVoronoiScatter)
    assert scatter.faithfulness is None
    ui.send(scatter, assessment=ui.output(det, "assessment"))
    assert scatter.axes == ["(Main direction)", "(Second direction)"]
    assert scatter.faithfulness > 0.9
    assert "no pair shows the decisions well" in scatter.plot.notes()
    again = ui.send(ui.reopened(scatter), assessment=ui.output(det, "assessment"))
    assert again.faithfulness == scatter.faithfulness
    scatter.set_axes("age", "cholesterol")
    assert scatter.faithfulness < 0.65
    assert scatter.plot.subheading().startswith("A weak pair")
    pick(scatter.axis_boxes[1], "(Risk)")
    assert "by construction" in scatter.plot.subheading()
    assert "age" in scatter.plot.tooltip_at(case_position(scatter.plot, 0))


def test_the_legend_lists_what_is_drawn_and_the_plot_stays_still(ui, det, scatter):
    def listed():
        return {entry.label for group in scatter.plot.legend() for entry in group if entry.shown}

    area = scatter.plot.area
    assert {"missed", "false alarm"} <= listed()
    assert not {"selected", "changed sides"} & listed()
    scatter.select([3])
    det.set_threshold(0.2)
    assert {"selected", "changed sides"} <= listed()
    assert scatter.plot.area == area
