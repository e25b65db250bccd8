import numpy as np
import pytest
from AnyQt.QtCore import QEvent, QPoint, QPointF, QRectF, Qt
from AnyQt.QtWidgets import QApplication, QMenu, QScrollArea, QSplitter
from Orange.base import Model
from Orange.classification import NaiveBayesLearner
from Orange.data import Table
from scipy import ndimage

from orangecontrib.riskvis import NearestMeanLearner
from orangecontrib.riskvis.core.risk.cases import FN, FP, TP
from orangecontrib.riskvis.views.risk.mosaic_plot import MosaicPlot
from orangecontrib.riskvis.views.risk.statistics import CountsPanel
from orangecontrib.riskvis.views.risk.voronoi_plot import VoronoiPlot
from orangecontrib.riskvis.views.text import Writer
from orangecontrib.riskvis.widgets.owriskexplorer import OWRiskExplorer
from orangecontrib.riskvis.widgets.owriskmosaic import OWRiskMosaic
from tests.driver import case_position, choose, click, context_menu, drag, hover, in_plot, pick, rgb
from tests.tables import given_scores, table


@pytest.fixture
def explorer(ui, heart):
    widget = ui.make(OWRiskExplorer, {"overview_size": 6}, size=(1500, 900))
    widget.show_pane("plot 2")
    widget.show_pane("plot 3")
    return ui.send(widget, data=heart, learner=NearestMeanLearner())


def names(variables):
    return [variable.name for variable in variables]


def isolated(plot, cases):
    """Those that a click can only mean."""
    return [
        int(c) for c in cases if len(plot.cases_near(plot.in_frame(case_position(plot, c)))) == 1
    ]


def test_the_papers_usage_scenario(ui, explorer, heart):
    window, cases, start = explorer.explorer, explorer.link.cases, explorer.threshold
    plots = [pane.plot for pane in window.plot_panes]
    scatter, wired = (
        plots[0],
        ui.send(ui.make(OWRiskMosaic), assessment=ui.output(explorer, "assessment")),
    )
    everywhere = [*plots, window.matrix, wired.plot]

    # She selects two false positives, and sees them everywhere.
    before = [rgb(view.grab()) for view in everywhere]
    alarms = sorted(isolated(scatter, np.flatnonzero(cases.outcomes(start) == FP))[:2])
    for case in alarms:
        click(scatter, case_position(scatter, case), Qt.ShiftModifier)
    assert ui.output(explorer, "selected_data").ids.tolist() == heart.ids[alarms].tolist()
    for view, earlier in zip(everywhere, before, strict=True):
        rows, columns = (rgb(view.grab()) != earlier).any(axis=2).nonzero()
        assert len(rows) > 20
        if view is not window.matrix:
            # Below the plot, the legend gains an entry.
            rows, columns = (each[rows <= view.area.bottom()] for each in (rows, columns))
            places = [case_position(view, case) for case in alarms]
            distances = np.array([np.hypot(columns - at.x(), rows - at.y()) for at in places])
            assert distances.min(axis=0).max() < 13
            assert distances.min(axis=1).max() < 13

    # She opens their details.
    rows = map(window.details.row, range(window.details.row_count()))
    details = {name: values for name, *values in rows}
    assert (details["True class"], details["Decision"]) == (["0", "0"], ["1", "1"])
    assert details["Outcome"] == ["false alarm"] * 2
    assert details["age"] == [f"{age:.0f}" for age in heart.X[alarms, 0]]
    assert set(names(heart.domain.attributes)) <= set(details)

    # She drags towards fewer misses, and the critical cases appear.
    here = cases.curve.index_at(start)
    drag(
        window.curve, *(in_plot(window.curve, *window.curve.pixels(here - n)) for n in (0, 12, 25))
    )
    dragged = explorer.threshold
    assert (cases.outcomes(dragged) == FN).sum() < (cases.outcomes(start) == FN).sum()
    assert (
        sorted(window.critical.listed)
        == np.flatnonzero((cases.risk >= dragged) & (cases.risk < start)).tolist()
    )
    assert all(view.point.threshold == dragged for view in everywhere)

    # She forces a missed patient into the flagged.
    missed = isolated(plots[1], np.flatnonzero(cases.outcomes(dragged) == FN))[0]
    context_menu(plots[1], case_position(plots[1], missed), "Move Case")
    assert "would be flagged" in window.critical.heading()
    assert explorer.threshold == dragged
    click(explorer.flip_controls.accept)
    assert cases.outcomes(explorer.threshold)[missed] == TP
    assert cases.risk[cases.risk >= explorer.threshold].min() == cases.risk[missed]

    # The model that leaves has her threshold.
    risk = NearestMeanLearner()(heart)(heart, Model.Probs)[:, 1]
    np.testing.assert_array_equal(ui.output(explorer, "model")(heart), risk >= explorer.threshold)


def test_plots_suit_their_types(explorer):
    kinds = [
        (type(pane.plot), names(pane.plot.source.variables))
        for pane in explorer.explorer.plot_panes
    ]
    assert [kind for kind, _ in kinds] == [VoronoiPlot, MosaicPlot, MosaicPlot]
    assert explorer.explorer.plot_panes[2].plot.source.y.kind == "values"


def opened_on(widget):
    return names(widget.explorer.plot_panes[0].plot.source.variables)


def test_opens_on_a_pair_if_one_will_do_and_else_on_blends(ui):
    x = np.random.default_rng(0).normal(size=(600, 10))
    widget = ui.make(OWRiskExplorer)
    plot = widget.explorer.plot_panes[0].plot
    ui.send(widget, data=table(x, x.sum(axis=1) > 0), learner=NearestMeanLearner())
    assert opened_on(widget) == ["(Main direction)", "(Second direction)"]
    assert "No good pair" in plot.heading() and "Opened on blends" in plot.heading_tooltip()
    assert plot.source.faithfulness(widget.threshold)[0] > 0.9

    simple = table(x, x[:, 3] + x[:, 7] > 0)
    again = ui.send(ui.reopened(widget), data=simple, learner=NearestMeanLearner())
    assert opened_on(again) == opened_on(widget)
    ui.send(widget, data=simple)
    assert sorted(opened_on(widget)) == ["x3", "x7"]
    widget.show_pair(1, "x0", "(Risk)")
    ui.send(widget, learner=NaiveBayesLearner())
    assert opened_on(widget) == ["x0", "(Risk)"] and "by construction" in plot.heading()


def test_only_a_workflow_of_version_1_keeps_its_axes(ui, heart):
    for stored, axes, scale in (
        ({"pairs": {}}, ["ST by exercise", "max HR"], "whole"),
        ({}, ["(Main direction)", "(Second direction)"], "bulk"),
    ):
        widget = ui.make(OWRiskExplorer, {"__version__": 1, **stored})
        ui.send(widget, data=heart, learner=NearestMeanLearner())
        assert (sorted(opened_on(widget)), widget.scale) == (axes, scale)


def test_categories_open_on_a_mosaic(ui):
    widget = ui.send(ui.make(OWRiskExplorer), data=Table("titanic"), learner=NaiveBayesLearner())
    assert isinstance(widget.explorer.plot_panes[0].plot, MosaicPlot)
    assert sorted(opened_on(widget)) == ["sex", "status"]


@pytest.fixture
def screening(ui):
    """20 misses, which come first, among 10,000 cases. The last three are far outliers."""
    rng = np.random.default_rng(0)
    points, index = rng.random((10_000, 2)), np.arange(10_000)
    points[:20] = np.column_stack([index[:20] % 5 + 0.5, index[:20] // 5 + 1]) / 5
    points[-3:] = 500
    data, model = given_scores(np.where((index >= 20) & (index < 60), 0.9, 0.1), index < 60, points)
    widget = ui.send(ui.make(OWRiskExplorer, size=(1366, 700)), data=data, model=model)
    pair = names(data.domain.attributes[:2])
    widget.pane_controller.set_order("manual", pair)
    widget.set_threshold(0.5)
    widget.show_pair(1, *pair)
    ui.wait()
    return widget


def reddish(view):
    red, green, _ = np.moveaxis(rgb(view.grab()).astype(int), 2, 0)
    return (red > 1.8 * green) & (red > 100)


def test_each_of_20_misses_is_visible_in_the_plot_and_its_miniature(ui, screening):
    plot, matrix = screening.explorer.plot_panes[0].plot, screening.explorer.matrix
    assert "3 cases past the dotted line" in plot.heading()
    red = reddish(plot)
    for at in (case_position(plot, case).toPoint() for case in range(20)):
        assert red[at.y() - 4 : at.y() + 5, at.x() - 4 : at.x() + 5].sum() >= 12

    def triangles():
        tile = matrix.tile_rect(0, 1)
        within = reddish(matrix)[tile.top() : tile.bottom(), tile.left() : tile.right()]
        return (np.bincount(ndimage.label(within)[0].ravel())[1:] >= 9).sum()

    assert triangles() >= 20
    pick(screening.explorer.scatter_options.scale_box, "Whole range")
    ui.wait()
    assert triangles() <= 1 and "dotted" not in plot.heading()


def test_only_errors_hides_the_rest_everywhere(ui, screening):
    window = screening.explorer
    views = window.plot_panes[0].plot, window.matrix
    before = [ndimage.label(reddish(view))[1] for view in views]
    box = window.scatter_options.errors_box
    click(box, QPoint(8, box.height() // 2))
    ui.wait()
    after = [ndimage.label(reddish(view))[1] for view in views]
    assert after[0] == 20 and before[0] > 45 and after[1] < before[1]
    shown = [entry.label for entry in window.legend.entries()[0] if entry.shown]
    assert shown == ["missed"]


def test_choosing_pairs(ui, explorer):
    window = explorer.explorer
    matrix, panes = window.matrix, window.plot_panes
    shown = names(matrix.variables)
    click(panes[1].badge)
    click(matrix, matrix.tile_rect(4, 0).center())
    assert names(panes[1].plot.source.variables) == [shown[4], shown[0]]
    context_menu(matrix, matrix.tile_rect(1, 2).center(), "Show in Plot 3")
    assert names(panes[2].plot.source.variables) == [shown[1], shown[2]]
    pick(panes[0].axis_boxes[0], "gender")
    assert names(panes[0].plot.source.variables) == ["gender", "(Second direction)"]
    assert isinstance(panes[0].plot, VoronoiPlot)
    pick(panes[0].axis_boxes[1], "age")
    assert isinstance(panes[0].plot, MosaicPlot)
    again = ui.send(
        ui.reopened(explorer), data=explorer.link.cases.scores.data, learner=NearestMeanLearner()
    )
    assert [names(p.plot.source.variables) for p in again.explorer.plot_panes] == [
        names(p.plot.source.variables) for p in panes
    ]


def test_ordering_the_overview(ui, explorer):
    matrix = explorer.explorer.matrix
    best = names(matrix.variables)
    pick(explorer.explorer.overview.order_box, "By similarity")
    alike = names(matrix.variables)
    assert sorted(alike) == sorted(best)
    assert abs(alike.index("ST by exercise") - alike.index("slope peak exc ST")) == 1
    drag(matrix, *(matrix.tile_rect(index, index).center() for index in (0, 1, 2)))
    assert names(matrix.variables) == [alike[1], alike[2], alike[0], *alike[3:]]
    assert explorer.explorer.overview.order_box.currentText() == "By hand"
    click(matrix, matrix.tile_rect(5, 5).center())
    choose(explorer.findChild(QMenu, "overview menu"), "cholesterol")
    assert matrix.variables[5].name == "cholesterol"
    explorer.explorer.overview.size_box.setValue(3)
    pick(explorer.explorer.overview.order_box, "By importance")
    ui.wait()
    assert names(matrix.loader.picture.variables) == best[:3]


def test_a_wide_table_shows_its_best_attributes(ui):
    x = np.random.default_rng(0).normal(size=(400, 250))
    widget = ui.send(
        ui.make(OWRiskExplorer),
        data=table(x, x[:, 77] + x[:, 201] > 0),
        learner=NaiveBayesLearner(),
    )
    assert set(names(widget.explorer.matrix.variables)[:2]) == {"x77", "x201"}


def test_hover_is_shared(ui, explorer):
    window = explorer.explorer
    mosaic, others = window.plot_panes[1].plot, [window.plot_panes[0].plot, window.matrix]
    before = [rgb(view.grab()) for view in others]
    hover(mosaic, case_position(mosaic, 7))
    assert window.details.shown().tolist() == [7]
    assert all(
        (rgb(view.grab()) != earlier).any() for view, earlier in zip(others, before, strict=True)
    )
    mosaic.event(QEvent(QEvent.Leave))
    assert not len(window.details.shown())


def test_details_page_through_a_large_selection(explorer):
    details, seen = explorer.explorer.details, []
    explorer.select(np.arange(10, 21))
    click(details, details.arrow_rect(1).center())
    while len(seen) < 11:
        seen += details.shown().tolist()
        click(details, details.arrow_rect(1).center())
    assert seen == list(range(10, 21))
    click(details, details.arrow_rect(1).center())
    explorer.select(np.arange(20))
    assert details.heading() == "What the 20 selected share"


def test_details_sum_up_a_selection(explorer, heart):
    details = explorer.explorer.details
    chosen = heart.get_column("exerc ind ang") == 1
    explorer.select(np.flatnonzero(chosen))
    rows = [details.row(index) for index in range(details.row_count())]
    assert rows[0] == ["exerc ind ang = 1", "100%", "0%"]
    silent = heart.get_column("chest pain") == 0
    shares = [f"{silent[side].mean():.0%}" for side in (chosen, ~chosen)]
    assert ["chest pain = asymptomatic", *shares] in rows
    explorer.select(np.arange(0, 303, 9))
    assert details.sums_up() and not details.row_count()


def test_what_many_cases_share_is_found_in_the_background(ui, heart):
    data = heart[np.arange(6060) % 303]
    data.ids = np.arange(len(data))
    widget = ui.send(ui.make(OWRiskExplorer), data=data, model=NearestMeanLearner()(heart))
    details = widget.explorer.details
    widget.select(np.flatnonzero(data.get_column("gender") == 1))
    assert details.sums_up() and not details.traits()
    QApplication.processEvents()
    widget.select(np.flatnonzero(data.get_column("exerc ind ang") == 1))
    ui.wait()
    assert details.row(0) == ["exerc ind ang = 1", "100%", "0%"]


def test_empty_panes_wait_and_move_nothing_when_they_appear(ui, heart):
    widget = ui.make(OWRiskExplorer, size=(1366, 700))
    window = ui.send(widget, data=heart, learner=NearestMeanLearner()).explorer
    plots = window.curve, window.plot_panes[0].plot
    areas = [plot.area for plot in plots]
    assert areas[1].width() > 550 and areas[1].height() > 250
    assert not window.critical.isVisible() and not window.details.isVisible()
    widget.drag_to(0.2)
    ui.wait()
    assert window.critical.isVisible() and not window.details.isVisible()
    widget.select([5])
    ui.wait()
    assert window.details.isVisible()
    assert [plot.area for plot in plots] == areas


def test_the_controls_fit_a_laptop(ui, heart):
    widget = ui.send(
        ui.make(OWRiskExplorer, size=(1366, 700)), data=heart, learner=NearestMeanLearner()
    )
    ui.send(widget, key=1, learner=NaiveBayesLearner())
    widget.threshold_controls.rules["miss_at_most"].click()
    widget.select([5])
    ui.wait()
    assert widget.flip_controls.start.isVisible()
    assert not widget.left_side.findChild(QScrollArea).verticalScrollBar().maximum()


def test_panes_are_hidden_resized_and_remembered(ui, explorer, heart):
    window = explorer.explorer
    for action in window.chooser.menu().actions():
        if action.text() in ("Overview", "Details"):
            action.trigger()
    ui.wait()
    assert not window.matrix.isVisible()
    assert window.matrix.loader.picture is None
    splitter = window.curve.parent()
    assert isinstance(splitter, QSplitter)
    width = window.curve.width()
    drag(splitter.handle(1), QPoint(1, 50), QPoint(121, 50))
    ui.wait()
    assert window.curve.width() > width + 60
    resized = window.curve.width()
    explorer.show_pair(1, "age", "thal")
    ui.send(explorer, learner=NearestMeanLearner())
    assert window.curve.width() == pytest.approx(resized, abs=3)
    again = ui.make(OWRiskExplorer, explorer.settingsHandler.pack_data(explorer), size=(1500, 900))
    ui.send(again, data=heart, learner=NearestMeanLearner())
    assert not again.explorer.details.isVisible()
    assert again.explorer.curve.width() == pytest.approx(window.curve.width(), abs=6)


def test_a_subset_does_not_score_again(ui, explorer, heart):
    link, plot = explorer.link, explorer.explorer.plot_panes[0].plot
    before = rgb(plot.grab())
    ui.send(explorer, data_subset=heart[:20])
    assert explorer.link is link
    assert plot.highlights.subset.tolist() == list(range(20))
    assert (rgb(plot.grab()).min(axis=2) < 90).sum() < 0.9 * (before.min(axis=2) < 90).sum()


def test_cards_have_names_and_key_values(explorer, heart):
    critical = explorer.explorer.critical
    explorer.set_threshold(0.2)
    case = int(critical.listed[0])
    assert critical.key_values(case)[0].startswith(f"thal: {heart[case]['thal']}, ")
    assert f"Row {case + 1}<" in critical.tooltip_at(QPointF(critical.item_rect(0).center()))


@pytest.mark.parametrize("size", [(250, 100), (200, 90), (130, 90), (270, 190)])
def test_a_count_and_its_change_never_overlap(ui, explorer, size, monkeypatch):
    explorer.set_threshold(0.05)
    panel, written, write = CountsPanel(), [], Writer.at
    panel.resize(*size)
    panel.set_cases(explorer.link.cases, explorer.link.point)
    panel.grab()

    def record(writer, left, middle, room, text, align):
        width = write(writer, left, middle, room, text, align)
        written.append(QRectF(left + (room - width) * align, middle - 5, width, 10))

    with monkeypatch.context() as patch:
        patch.setattr(Writer, "at", record)
        panel.grab()
    assert len(written) >= 4
    assert not any(a.intersects(b) for index, a in enumerate(written) for b in written[:index])


@pytest.mark.parametrize("maker", ["matrix.OverviewImage.__init__", "voronoi_plot.prepare"])
def test_a_picture_that_lacks_memory_is_explained(ui, heart, monkeypatch, maker):
    def fail(*_arguments):
        raise MemoryError("no room")

    written, write = [], Writer.at
    monkeypatch.setattr(f"orangecontrib.riskvis.views.risk.{maker}", fail)
    monkeypatch.setattr(Writer, "at", lambda *each: written.append(each[4]) or write(*each))
    widget = ui.send(ui.make(OWRiskExplorer), data=heart, learner=NearestMeanLearner())
    widget.grab()
    shown = [*written, *(plot.placeholder for plot in widget.explorer.case_plots)]
    assert any(text.startswith("There is not enough memory") for text in shown)
