"""The risk widgets beside Calibration Plot and Scatter Plot."""

import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from Orange.classification import LogisticRegressionLearner
from Orange.data import DiscreteVariable, Table
from Orange.evaluation import TestOnTrainingData
from Orange.widgets.evaluate.owcalibrationplot import OWCalibrationPlot
from Orange.widgets.visualize.owscatterplot import OWScatterPlot

from orangecontrib.riskvis.controllers.risk.link import Assessment
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owriskexplorer import OWRiskExplorer
from orangecontrib.riskvis.widgets.owriskmosaic import OWRiskMosaic
from orangecontrib.riskvis.widgets.owvoronoiscatter import OWVoronoiScatter

from .harness import (
    Contender,
    discard,
    finish,
    flush,
    peak_megabytes,
    race,
    show_goal,
    show_times,
    shown,
    standard_model,
    standard_table,
    time_steps,
    with_photos,
)

ROWS = 100_000


def _owner(widget_class: type, data: Table) -> Any:
    owner = shown(widget_class)
    owner.set_data(data)
    owner.insert_model(0, standard_model(data))
    owner.handleNewSignals()
    finish(owner)
    return owner


def _linked_drag(data: Table, follower_class: type = OWVoronoiScatter) -> Contender:
    det, follower = _owner(OWOperatingPoint, data), shown(follower_class)
    follower.set_assessment(Assessment(det.link.cases, det.link.point, det.link))
    follower.handleNewSignals()
    finish(det, follower)
    board = det.dashboard
    views = [board.curve, board.cost, board.counts, board.metrics, board.critical, follower.plot]
    label = f"DET and {follower.name}, {len(data):,} rows"
    return Contender(label, det.drag_to, views, [det, follower])


def _calibration_drag(data: Table) -> Contender:
    peer = shown(OWCalibrationPlot, score=1)
    peer.set_results(TestOnTrainingData(store_data=True)(data, [LogisticRegressionLearner()]))
    finish(peer)
    label = f"Calibration Plot, {len(data):,} rows"
    return Contender(label, peer.line.setPos, [peer.plotview.viewport()], [peer])


def drag() -> bool:
    """One step of a threshold drag, with every view repainted."""
    data = standard_table(ROWS)
    ours, peer = race(_linked_drag(data), _calibration_drag(data))
    return show_goal("times faster", peer / ours, "20 or more", peer / ours >= 20)


def mosaic() -> bool:
    """A drag step with the mosaic: as it opens, and with both attributes binned."""
    data = standard_table(ROWS)
    opened, binned = (_linked_drag(data, OWRiskMosaic) for _ in range(2))
    binned.label += ", binned"
    binned.widgets[1].controls.summary.click()
    finish(*binned.widgets)
    *ours, peer = race(opened, binned, _calibration_drag(data))
    ratio = peer / max(ours)
    return show_goal("times faster, the slower of the two", ratio, "20 or more", ratio >= 20)


def _grouped_drag(data: Table, column: str) -> Contender:
    det = _owner(OWOperatingPoint, data)
    det.set_groups(column)
    finish(det)
    board = det.dashboard
    lower = [board.tabs.page.plot] if column else [board.counts, board.metrics, board.critical]
    label = f"DET, {len(data):,} rows, {f'by {column}' if column else 'without groups'}"
    return Contender(label, det.drag_to, [board.curve, board.cost, *lower], [det])


def groups() -> bool:
    """A drag step with the groups showing, beside one without. There are 4 groups, and 40."""
    met = True
    for rows in (ROWS, 10 * ROWS):
        data = standard_table(rows)
        for count in (4, 40):
            variable = DiscreteVariable(f"{count} groups", [f"group {n}" for n in range(count)])
            codes = np.random.default_rng(0).integers(count, size=rows)
            data = data.add_column(variable, codes, to_metas=True)
        plain, *grouped = race(*(_grouped_drag(data, c) for c in ("", "4 groups", "40 groups")))
        ratio = max(grouped) / plain
        met &= show_goal("times as long, the slower of the two", ratio, "1.5 or less", ratio <= 1.5)
    return met


def explorer() -> bool:
    """A drag step in Risk Explorer, with a 6 x 6 overview and three large plots."""
    data = standard_table(ROWS)
    widget = _owner(OWRiskExplorer, data)
    widget.options.set(overview_size=6)
    widget.show_pane("plot 2")
    widget.show_pane("plot 3")
    widget.select([0, 1])
    finish(widget)
    window = widget.explorer
    plots = [pane.plot for pane in window.plot_panes]
    assert len(window.matrix.loader.picture.variables) == 6
    assert all(plot.is_complete for plot in plots)
    panels = [window.curve, window.counts, window.metrics, window.critical, window.details]
    label = f"Risk Explorer, {ROWS:,} rows"
    ours = Contender(label, widget.drag_to, [window.matrix, *plots, *panels], [widget])
    step, peer = race(ours, _calibration_drag(data))
    return show_goal("times faster", peer / step, "10 or more", peer / step >= 10)


def gallery() -> bool:
    """Scrolling through 20,000 critical cases, each with a 640 x 480 JPEG file of its own."""
    data = standard_table(20_000)
    with tempfile.TemporaryDirectory() as folder:
        widget = _owner(OWOperatingPoint, with_photos(data, Path(folder)))
        widget.set_threshold(0)
        widget.set_threshold(2)
        view = widget.dashboard.critical
        finish(widget)
        assert len(view.listed) == len(data)

        def scroll(row: int) -> None:
            view.bar.setValue(row)

        rows = [*range(1, 300), *range(300, view.bar.maximum(), view.bar.maximum() // 300)]
        times = time_steps(scroll, rows, [view])
        start = time.perf_counter()
        while widget.is_loading:
            flush()
        print(f"  the last page was loaded {1000 * (time.perf_counter() - start):.0f} ms later")
        discard(widget)
    show_times("one scroll step", times)
    return show_goal("the longest step, ms", max(times), "under 100", max(times) < 100)


def drag_small() -> bool:
    """The same step where each case is drawn as a vector."""
    race(*(_linked_drag(standard_table(rows)) for rows in (300, 3000)))
    return True


def first_picture() -> bool:
    """From new inputs to a painted picture. Ours also predicts every row and picks the axes."""
    data = standard_table(ROWS)
    model = standard_model(data)

    def once(widget_class: type) -> float:
        widget = shown(widget_class)
        start = time.perf_counter()
        widget.set_data(data)
        if widget_class is OWVoronoiScatter:
            widget.set_model(model)
        widget.handleNewSignals()
        finish(widget)
        elapsed = 1000 * (time.perf_counter() - start)
        assert widget_class is OWScatterPlot or widget.plot.is_complete
        discard(widget)
        return elapsed

    contenders = OWVoronoiScatter, OWScatterPlot
    rounds = zip(*([once(each) for each in contenders] for _ in range(5)), strict=True)
    ours, peer = (
        show_times(f"{each.name}, {ROWS:,} rows", list(times))
        for each, times in zip(contenders, rounds, strict=True)
    )
    return show_goal("times faster", peer / ours, "3 or more", peer / ours >= 3)


def million() -> bool:
    """A drag step with ten times the rows."""
    small, large = race(*(_linked_drag(standard_table(rows)) for rows in (ROWS, 10 * ROWS)))
    scales = show_goal("times slower", large / small, "2 or less", large / small <= 2)
    return (
        show_goal("peak memory, MB", peak_megabytes(), "under 2,000", peak_megabytes() < 2000)
        and scales
    )


BENCHMARKS = {
    "drag": drag,
    "drag-small": drag_small,
    "first-picture": first_picture,
    "million": million,
    "mosaic": mosaic,
    "groups": groups,
    "explorer": explorer,
    "gallery": gallery,
}
