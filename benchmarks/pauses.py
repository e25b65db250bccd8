"""The longest gap in the event loop, which a user feels as a frozen window."""

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from AnyQt.QtCore import QEventLoop, Qt, QTimer
from Orange.classification import SklTreeLearner
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table
from orangewidget.utils.signals import notify_input_helper
from sklearn.datasets import make_classification
from sklearn.tree import export_text

from orangecontrib.riskvis.controllers.risk.link import Assessment
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owclassimap import OWClassiMap
from orangecontrib.riskvis.widgets.owloadtree import OWLoadTree
from orangecontrib.riskvis.widgets.owlocalpattern import OWLocalPattern
from orangecontrib.riskvis.widgets.ownearestmean import OWNearestMean
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owriskexplorer import OWRiskExplorer
from orangecontrib.riskvis.widgets.owriskmosaic import OWRiskMosaic
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel
from orangecontrib.riskvis.widgets.owspctree import OWSPCTree
from orangecontrib.riskvis.widgets.owvoronoiscatter import OWVoronoiScatter

from .harness import discard, finish, show_goal, shown, standard_model, standard_table

#: What a user does with a widget, in order: each step's name and its action.
Steps = Iterator[tuple[str, Callable[[], object]]]
Session = Callable[[Any, Table], Steps]

_GOAL = 100
#: A step is over when the widget has been idle for so many seconds, since some work is deferred.
_QUIET = 0.3


def long_table() -> Table:
    return standard_table(1_000_000)


def wide_table() -> Table:
    x, y = make_classification(200, 10_000, n_informative=6, flip_y=0.05, random_state=0)
    features = [ContinuousVariable(f"x{index}") for index in range(x.shape[1])]
    return Table.from_numpy(Domain(features, DiscreteVariable("class", ("good", "bad"))), x, y)


def longest_gap(widget: Any, action: Callable[[], object]) -> tuple[float, float]:
    """The longest gap in milliseconds, from an action until the widget has finished.

    It is given by the clock, and by the GUI thread's own processor time. The first also has the
    waits for Python's lock, which a worker may hold, and for a busy machine.
    """
    ticks, loop = [(time.perf_counter(), time.thread_time())], QEventLoop()
    action()
    last_busy = time.perf_counter()

    def tick() -> None:
        nonlocal last_busy
        ticks.append((now := time.perf_counter(), time.thread_time()))
        if widget.processingState or widget.isInvalidated():
            last_busy = now
        elif now - last_busy > _QUIET:
            loop.quit()

    timer = QTimer(interval=1, timerType=Qt.PreciseTimer, timeout=tick)
    timer.start()
    loop.exec()
    timer.stop()
    clock, own = 1000 * np.diff(ticks, axis=0).max(axis=0)
    return clock, own


@contextmanager
def collections() -> Iterator[list[float]]:
    """The milliseconds of each run of Python's garbage collector, which stops all threads."""
    times: list[float] = []

    def note(phase: str, _details: dict) -> None:
        now = 1000 * time.perf_counter()
        times.append(now if phase == "start" else now - times.pop())

    gc.callbacks.append(note)
    yield times
    gc.callbacks.remove(note)


def _send(widget: Any, **inputs: object) -> None:
    for name, value in inputs.items():
        notify_input_helper(getattr(widget.Inputs, name), widget, value, key=0)
    widget.handleNewSignals()


def _save(widget: Any) -> str:
    """What the Canvas does with a widget when the workflow is saved."""
    return repr(widget.settingsHandler.pack_data(widget))


def _third(data: Table) -> np.ndarray:
    return np.flatnonzero(np.random.default_rng(0).random(len(data)) < 1 / 3)


def _selecting(widget: Any, data: Table) -> Steps:
    yield "selecting a third of the rows", partial(widget.select, _third(data))
    if hasattr(widget.Inputs, "data_subset"):
        yield "a third as the subset", partial(_send, widget, data_subset=data[_third(data)])


def _owner(widget: Any, data: Table) -> Steps:
    yield "new inputs", partial(_send, widget, data=data, model=standard_model(data))
    yield "a step of a drag", partial(widget.drag_to, 0.3)
    yield "a new threshold", partial(widget.set_threshold, 0.3)
    yield from _selecting(widget, data)
    other = standard_model(data[:50])
    yield "pinning", partial(widget.controller.set_pinned, True)
    yield "another model", partial(_send, widget, model=other)
    yield "a step against pinned decisions", partial(widget.drag_to, 0.4)
    yield "its release", partial(widget.set_threshold, 0.4)


def _follower(widget: Any, data: Table) -> Steps:
    model = standard_model(data)
    yield "new inputs", partial(_send, widget, data=data, model=model)
    yield "other axes", partial(widget.set_axes, "x1", "x2")
    owner = shown(OWOperatingPoint)
    owner.hide()
    _send(owner, data=data, model=model)
    finish(owner)
    assessment = Assessment(owner.link.cases, owner.link.point, owner.link)
    yield "an assessment", partial(_send, widget, assessment=assessment)
    yield "a new threshold", partial(owner.set_threshold, 0.3)
    yield from _selecting(widget, data)
    discard(owner)


def _nearest_mean(widget: Any, data: Table) -> Steps:
    yield "new inputs", partial(_send, widget, data=data)
    yield "not normalised", widget.controls.standardize.click
    yield "the other method", widget.controls.method.buttons[1].click


def _grown(data: Table, leaves: int) -> Any:
    return SklTreeLearner(max_leaf_nodes=leaves, random_state=0)(data[:100_000])


def _tree(widget: Any, data: Table, leaves: int = 16) -> Steps:
    yield "new inputs", partial(_send, widget, data=data, tree=_grown(data, leaves))
    middle = float(np.median(data.get_column(widget.controller.routed.root.split.attribute)))
    yield "a step of a drag at the root", partial(widget.drag_to, (), middle)
    yield "its release", partial(widget.set_threshold, (), middle)
    yield from _selecting(widget, data)
    yield "undo", widget.undo
    yield "redo", widget.redo


def _load_tree(widget: Any, data: Table, leaves: int = 16) -> Steps:
    names = [each.name for each in data.domain.attributes]
    text = export_text(_grown(data, leaves).skl_model, feature_names=names, max_depth=1000)
    yield "new inputs", partial(_send, widget, data=data)
    yield "a pasted tree", partial(widget.set_text, text)


def _rules(widget: Any, data: Table) -> Steps:
    yield "new inputs", partial(_send, widget, data=data, model=_grown(data, 16))
    yield "another rule", partial(widget.choose_rules, [1])
    yield "a deleted rule", partial(widget.delete_rules, [0])
    yield from _selecting(widget, data)


def _local(widget: Any, data: Table) -> Steps:
    *features, target = data.domain.attributes
    data = data.transform(Domain(features, target))
    yield "new inputs", partial(_send, widget, data=data)
    yield "another focus", partial(widget.set_focus, 7)
    yield from _selecting(widget, data)


def _map(widget: Any, data: Table) -> Steps:
    yield "new inputs", partial(_send, widget, data=data)
    yield "another radius", partial(widget.set_radius, 2.0)
    yield from _selecting(widget, data)


def _longest_of_session(widget_class: type, session: Session, data: Table, note: str = "") -> float:
    print(f"  {widget_class.name}, {len(data):,} x {len(data.domain.attributes):,}{note}")
    widget, gaps = shown(widget_class), []

    def measure(label: str, action: Callable[[], object]) -> None:
        gc.collect()  # or the step would pay for the garbage of making its tables and models
        with collections() as collected:
            clock, own = longest_gap(widget, action)
        parts = f"GUI thread {own:.0f}, garbage collector {max(collected, default=0):.0f}"
        print(f"    {label:<56}{clock:9.1f} ms   ({parts})", flush=True)
        gaps.append(clock)

    for label, action in session(widget, data):
        measure(label, action)
    measure("saving", partial(_save, widget))
    discard(widget)
    return max(gaps)


def _benchmark(widget_class: type, session: Session, leaves: int = 0) -> Callable[[], bool]:
    """With `leaves`, there is a third session, on a tree of that size."""

    def run() -> bool:
        longest = partial(_longest_of_session, widget_class)
        gaps = [longest(session, table()) for table in (long_table, wide_table)]
        if leaves:
            large_tree = partial(session, leaves=leaves)
            gaps.append(longest(large_tree, standard_table(100_000), f", {leaves:,} leaves"))
        return show_goal("the longest gap, ms", max(gaps), f"under {_GOAL}", max(gaps) < _GOAL)

    run.__doc__ = f"The longest gap in the event loop, over a session with {widget_class.name}."
    return run


BENCHMARKS = {
    "pauses-det": _benchmark(OWOperatingPoint, _owner),
    "pauses-scatter": _benchmark(OWVoronoiScatter, _follower),
    "pauses-mosaic": _benchmark(OWRiskMosaic, _follower),
    "pauses-explorer": _benchmark(OWRiskExplorer, _owner),
    "pauses-nearest-mean": _benchmark(OWNearestMean, _nearest_mean),
    "pauses-bended": _benchmark(OWBendedTree, _tree, leaves=3000),
    "pauses-spc": _benchmark(OWSPCTree, _tree, leaves=3000),
    "pauses-load-tree": _benchmark(OWLoadTree, _load_tree, leaves=3000),
    "pauses-rules": _benchmark(OWRuleParallel, _rules),
    "pauses-local": _benchmark(OWLocalPattern, _local),
    "pauses-map": _benchmark(OWClassiMap, _map),
}
