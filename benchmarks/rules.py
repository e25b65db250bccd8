"""Rule Parallel Coords beside Line Plot."""

from typing import Any

import numpy as np
from Orange.classification import CN2Learner
from Orange.data import Table
from Orange.widgets.visualize.owlineplot import OWLinePlot

from orangecontrib.riskvis.core.editing.conditions import Condition, Cut, Interval
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel

from .harness import discard, finish, show_goal, show_times, shown, standard_table, time_steps

ROWS = 100_000


def _feed(widget: Any, data: Table, model: Any = None) -> None:
    widget.set_data(data)
    if model is not None:
        widget.set_model(model)
    widget.handleNewSignals()
    finish(widget)


def _broad_rules(data: Table) -> Any:
    """Rules that each match thousands of rows, which is the hard case for drawing."""
    learner = CN2Learner()
    learner.rule_finder.general_validator.min_covered_examples = 40
    learner.rule_finder.general_validator.max_rule_length = 2
    return learner(data[:600])


def _round(data: Table, model: Any) -> tuple[list[float], ...]:
    """Times of Line Plot's picture, and of our first picture, brush steps and changes of rule."""
    peer = shown(OWLinePlot, show_profiles=True, show_range=False, show_mean=False)
    peers = time_steps(lambda _: _feed(peer, data), [0], [peer.graph.viewport()])
    discard(peer)
    widget = shown(OWRuleParallel)
    first = time_steps(lambda _: _feed(widget, data, model), [0], [widget.plot])
    assert len(widget.plot.picture().axes) == 10
    widget.choose_rules([])
    finish(widget)

    def brush(low: float) -> None:
        interval = Interval(Cut("x3", low, strict=True), Cut("x3", low + 2))
        widget.state.drag_brushes({"x3": Condition(interval, False)})

    def choose(index: int) -> None:
        widget.choose_rules([index])
        finish(widget)

    brushes = time_steps(brush, np.linspace(-2, 0, 10).tolist(), [widget.plot])
    widget.state.set_brushes({})
    finish(widget)
    rules = time_steps(choose, range(len(model.rule_list) - 1), [widget.plot])
    discard(widget)
    return peers, first, brushes, rules


def parallel() -> bool:
    """The first picture with rules, a brush step, and a change of rule with its outputs sent."""
    data = standard_table(ROWS)
    model = _broad_rules(data)
    rounds = [_round(data, model) for _ in range(3)]
    peers, *ours = ([time for part in each for time in part] for each in zip(*rounds, strict=True))
    peer, met = show_times(f"Line Plot with lines, first picture, {ROWS:,} rows", peers), True
    labels = ("first picture", "brush step", "change of rule")
    for label, times, goal in zip(labels, ours, (5, 20, 20), strict=True):
        ratio = peer / show_times(f"Rule Parallel Coords, {label}", times)
        met &= show_goal("times faster", ratio, f"{goal} or more", ratio >= goal)
    return met


BENCHMARKS = {"parallel": parallel}
