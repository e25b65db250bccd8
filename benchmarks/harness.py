"""Shown widgets, the standard table, and a clock that includes the painting."""

import os
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from AnyQt.QtCore import QEvent, QObject
from AnyQt.QtGui import QImage
from AnyQt.QtWidgets import QApplication, QWidget
from Orange.classification import LogisticRegressionLearner
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, StringVariable, Table
from sklearn.datasets import make_classification

SIZE = 1100, 750
_TURN = 10

#: One sweep of a drag. Calibration Plot moves in hundredths, so all take those steps.
SWEEP = np.round(np.r_[np.arange(0.49, 0.295, -0.01), np.arange(0.31, 0.705, 0.01)], 2).tolist()


def standard_table(rows: int) -> Table:
    x, y = make_classification(rows, 10, n_informative=6, flip_y=0.05, random_state=0)
    features = [ContinuousVariable(f"x{index}") for index in range(10)]
    return Table.from_numpy(Domain(features, DiscreteVariable("class", ("good", "bad"))), x, y)


def with_photos(data: Table, folder: Path) -> Table:
    """Each row names a file of its own. They are links to one image, to spare the disk."""
    shades = np.add.outer(np.arange(480), np.arange(640)) // 5
    noisy = (shades + np.random.default_rng(0).integers(0, 30, shades.shape)).astype(np.uint8)
    names = [f"{row}.jpg" for row in range(len(data))]
    for row, name in enumerate(names):
        if row % 1000 == 0:
            QImage(noisy.data, 640, 480, 640, QImage.Format_Grayscale8).save(str(folder / name))
        else:
            os.link(folder / names[row - row % 1000], folder / name)
    photo = StringVariable("photo")
    photo.attributes.update(type="image", origin=str(folder))
    return data.add_column(photo, np.array(names, dtype=object))


def standard_model(data: Table) -> Any:
    return LogisticRegressionLearner()(data)


def shown(widget_class: type, **settings: Any) -> Any:
    widget = widget_class.__new__(widget_class, stored_settings=settings)
    widget.__init__()
    widget.show()
    widget.resize(*SIZE)
    finish(widget)
    return widget


def discard(*widgets: Any) -> None:
    for widget in widgets:
        widget.onDeleteWidget()
        widget.close()
        widget.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.DeferredDelete)


def flush() -> None:
    """Several rounds, since a scene asks for its repaint only in the first."""
    for _ in range(3):
        QApplication.processEvents()


def finish(*widgets: Any) -> None:
    """Wait for background work, and for the painting of its result."""
    flush()
    while any(widget.processingState or widget.isInvalidated() for widget in widgets):
        time.sleep(0.002)
        flush()


def timed(work: Callable[[], object], times: int = 1) -> list[float]:
    """Milliseconds for each time."""
    taken = []
    for _ in range(times):
        start = time.perf_counter()
        work()
        taken.append(1000 * (time.perf_counter() - start))
    return taken


class _PaintCounter(QObject):
    count = 0

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        self.count += event.type() == QEvent.Paint
        return False


def time_steps(step: Callable[[Any], None], values: Iterable, views: list[QWidget]) -> list[float]:
    """Milliseconds for each step. Fails unless every view is repainted within each."""
    counters = [_PaintCounter(view) for view in views]
    for view, counter in zip(views, counters, strict=True):
        view.installEventFilter(counter)
    times = []
    for value in values:
        before = [counter.count for counter in counters]
        start = time.perf_counter()
        step(value)
        flush()
        times.append(1000 * (time.perf_counter() - start))
        for view, counter, count in zip(views, counters, before, strict=True):
            assert counter.count > count, f"{type(view).__name__} was not repainted"
    for view, counter in zip(views, counters, strict=True):
        view.removeEventFilter(counter)
    return times


@dataclass
class Contender:
    label: str
    step: Callable[[float], None]
    views: list[QWidget]
    widgets: list[QWidget]


def race(*contenders: Contender) -> list[float]:
    """The median step of each. They take turns, since a machine's speed drifts during a run."""
    times: list[list[float]] = [[] for _ in contenders]
    for start in range(0, len(SWEEP), _TURN):
        for each, own in zip(contenders, times, strict=True):
            own += time_steps(each.step, SWEEP[start : start + _TURN], each.views)
    for each in contenders:
        discard(*each.widgets)
    return [show_times(each.label, own) for each, own in zip(contenders, times, strict=True)]


def peak_megabytes() -> float:
    import psutil

    if peak := getattr(psutil.Process().memory_info(), "peak_wset", 0):
        return peak / 1e6
    import resource
    import sys

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 976.6
    )


def show_times(label: str, times: list[float]) -> float:
    middle = median(times)
    print(f"  {label:<58}{middle:9.1f} ms   (median of {len(times)}, worst {max(times):.0f})")
    return middle


def show_goal(label: str, value: float, goal: str, met: bool) -> bool:
    print(f"  {label:<58}{value:9.1f}      goal {goal}: {'met' if met else 'MISSED'}")
    return met
