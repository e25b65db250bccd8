"""Rule Parallel Coords beside Line Plot and Datashader.

At these sizes we draw the density of the lines, from counts by the bins of their ends, and only
the outliers as lines. Both peers draw every line.
"""

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from Orange.classification import CN2Learner
from Orange.data import Table
from Orange.widgets.visualize.owlineplot import OWLinePlot

from orangecontrib.riskvis.core.rules.edits import with_limit
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel

from .harness import (
    discard,
    finish,
    show_goal,
    show_times,
    shown,
    standard_table,
    time_steps,
    timed,
)

ROWS = 100_000
#: The lower ends of a brush that holds about half the rows. A step is 9 pixels, a quick drag, in
#: which up to a tenth of all rows enter or leave.
_LOWS = np.linspace(-2, 0, 10).tolist()
_BRUSHED, _LENGTH = "x3", 2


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
    """Times of Line Plot's picture, and of our first picture and changes of rule."""
    peer = shown(OWLinePlot, show_profiles=True, show_range=False, show_mean=False)
    peers = time_steps(lambda _: _feed(peer, data), [0], [peer.graph.viewport()])
    discard(peer)
    widget = shown(OWRuleParallel)
    first = time_steps(lambda _: _feed(widget, data, model), [0], [widget.plot])
    assert len(widget.plot.picture().axes) == 10

    def choose(index: int) -> None:
        widget.choose_rules([index])
        finish(widget)

    rules = time_steps(choose, range(len(model.rule_list) - 1), [widget.plot])
    discard(widget)
    return peers, first, rules


def parallel() -> bool:
    """The first picture, as density where Line Plot draws every line; and a change of rule."""
    data = standard_table(ROWS)
    model = _broad_rules(data)
    rounds = [_round(data, model) for _ in range(3)]
    peers, first, rules = (list(chain(*each)) for each in zip(*rounds, strict=True))
    peer = show_times(f"Line Plot with lines, first picture, {ROWS:,} rows", peers)
    ratio = peer / show_times("Rule Parallel Coords, first picture", first)
    show_times("Rule Parallel Coords, change of rule, with outputs", rules)
    return show_goal("first picture, times faster", ratio, "5 or more", ratio >= 5)


def _datashader(data: Table, width: int, height: int) -> Callable[[float], int]:
    """A brush step in Datashader, already compiled. It returns the number of lines.

    It colours the brushed lines by class as we do, on as many pixels. It has no other lines, axes
    or window to paint.
    """
    import datashader
    import pandas

    names, values = [each.name for each in data.domain.attributes], data.get_column(_BRUSHED)
    places = (data.X - data.X.min(axis=0)) / np.ptp(data.X, axis=0)
    frame, xs = pandas.DataFrame(places, columns=names), np.arange(len(names), dtype=float)
    frame["class"] = pandas.Categorical(data.Y)
    canvas = datashader.Canvas(width, height, x_range=(0, xs[-1]), y_range=(0, 1))

    def step(low: float) -> int:
        brushed = frame[(values >= low) & (values <= low + _LENGTH)]
        counts = canvas.line(brushed, x=xs, y=names, axis=1, agg=datashader.by("class"))
        datashader.transfer_functions.shade(counts, how="log")
        return len(brushed)

    step(3)
    return step


def _limit_steps(widget: Any) -> list[float]:
    """Times of dragging a limit of the busiest rule, with the figures of all rules following."""
    coverage = widget.controller.coverage
    index, variable = coverage.busiest_rule, coverage.cases.domain[_BRUSHED]
    widget.choose_rules([index])
    finish(widget)

    def step(low: float) -> None:
        conditions = with_limit(coverage.rules.rules[index].conditions, variable, False, low)
        widget.controller.drag_conditions(index, conditions)

    return time_steps(step, _LOWS + _LOWS[-2::-1], [widget.plot])


def _brushing(rows: int, goal: int) -> bool:
    data, widget = standard_table(rows), shown(OWRuleParallel)
    _feed(widget, data, _broad_rules(data))
    widget.choose_rules([])
    finish(widget)
    assert len(widget.plot.picture().axes) == 10
    peer = _datashader(data, widget.plot.area.width(), widget.plot.area.height())
    ours, peers = [], []

    def step(low: float) -> None:
        widget.drag_brush(_BRUSHED, low, low + _LENGTH)

    def peer_step(low: float) -> None:
        assert widget.plot.heading().startswith(f"{peer(low):,} of")

    # They take turns. We go there and back in each, since our steps are so much shorter.
    for turn, low in enumerate(_LOWS):
        ours += time_steps(
            step, _LOWS[turn + 1 :] + _LOWS[-2::-1] + _LOWS[1 : turn + 1], [widget.plot]
        )
        peers += timed(partial(peer_step, low))
    ratio = show_times(f"Datashader, every brushed line, {rows:,} rows", peers)
    ratio /= show_times("Rule Parallel Coords, a brush step, as density", ours)
    widget.set_brush(_BRUSHED, None, None)
    show_times("Rule Parallel Coords, a step of a rule's limit", _limit_steps(widget))
    discard(widget)
    return show_goal("brush step, times faster", ratio, f"{goal} or more", ratio >= goal)


def brush() -> bool:
    """A brush step: we shade the density of all lines, and Datashader draws each brushed one."""
    return all([_brushing(ROWS, 15), _brushing(1_000_000, 100)])


BENCHMARKS = {"parallel": parallel, "brush": brush}
