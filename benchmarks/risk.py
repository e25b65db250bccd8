"""The risk widgets beside Calibration Plot and Scatter Plot."""

import time
from typing import Any

from Orange.classification import LogisticRegressionLearner
from Orange.data import Table
from Orange.evaluation import TestOnTrainingData
from Orange.widgets.evaluate.owcalibrationplot import OWCalibrationPlot
from Orange.widgets.visualize.owscatterplot import OWScatterPlot

from orangecontrib.riskvis.views.risk.link import Assessment
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owvoronoiscatter import OWVoronoiScatter

from .harness import (
    Contender,
    discard,
    finish,
    peak_megabytes,
    race,
    show_goal,
    show_times,
    shown,
    standard_model,
    standard_table,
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
    views = [board.curve, board.cost, board.counts, board.figures, board.critical, follower.plot]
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
}
