"""Work off the GUI thread, for views and widgets alike."""

import atexit
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import cache
from typing import Any

from AnyQt.QtCore import QCoreApplication, QObject, QTimer
from AnyQt.QtCore import pyqtSignal as Signal

from ..core.progress import Cancelled, Progress, unwatched

Job = Callable[[Progress], Any]


#: So many superseded jobs may still be winding down before a new one waits for them; and it waits
#: no longer than this many seconds, since some learners cannot be stopped.
_WINDING_DOWN, _PATIENCE = 1, 1.0


class _Run:
    """What the worker shares with the GUI thread. It holds no Qt object."""

    def __init__(self, job: Job) -> None:
        self.share, self.cancelled, self.asked = 0.0, False, time.monotonic()
        self.future: Future = Future()
        self._job = job

    def progress(self, share: float) -> None:
        if self.cancelled:
            raise Cancelled
        self.share = share

    def start(self) -> None:
        self.future.set_running_or_notify_cancel()
        _hear_of_quitting()
        _running.add(self)
        # Python would wait for any other thread before `_wind_down` could stop it.
        threading.Thread(target=self._work, daemon=True).start()

    def _work(self) -> None:
        try:
            self.future.set_result(self._job(self.progress))
        except BaseException as error:
            self.future.set_exception(error)
        finally:
            _running.discard(self)


_running: set[_Run] = set()
_quit = threading.Event()


def _stop_all() -> list[Future]:
    runs = list(_running)
    for run in runs:
        run.cancelled = True
    return [run.future for run in runs]


class _Exit:
    """Ends the process without unloading anything, if it is `armed` when Python drops it.

    As the argument of an `atexit` function, it is dropped after all those functions have run.
    """

    armed = False

    def __del__(self) -> None:
        if self.armed:
            for stream in (sys.stdout, sys.stderr):
                with suppress(AttributeError, OSError, ValueError):
                    stream.flush()
            os._exit(0)


def _wind_down(at_once: _Exit) -> None:
    """Stop all jobs before Python unloads its libraries, which crashes libsvm in mid-fit.

    A script waits for them, and so keeps its exit status. A user who has quit does not.
    """
    at_once.armed = bool(wait(_stop_all(), _PATIENCE if _quit.is_set() else None).not_done)


atexit.register(_wind_down, _Exit())


@cache
def _hear_of_quitting() -> None:
    if (application := QCoreApplication.instance()) is not None:
        application.aboutToQuit.connect(_quit.set)


class Background(QObject):
    """Runs one job at a time; a new one supersedes the last.

    Unlike with Orange's mixin, a job's callback may start the next, a new job need not wait for
    a fit that cannot be interrupted, and deleting the owner never blocks.
    """

    changed = Signal()

    def __init__(self, parent: QObject, patient: bool = False) -> None:
        """A `patient` one starts a job only when the window has dealt with the present event.

        That suits long loops in Python, which slow all else down to half its speed or less.
        """
        super().__init__(parent)
        self._patient = patient
        self._current: tuple[_Run, Callable, Callable] | None = None
        self._superseded: list[Future] = []
        self._timer = QTimer(self, interval=10, timeout=self._poll)

    @property
    def busy(self) -> bool:
        return self._current is not None

    @property
    def share(self) -> float:
        return self._current[0].share if self._current else 1.0

    def run(
        self,
        job: Job,
        done: Callable[[Any], None],
        failed: Callable[[Exception], object],
        at_once: bool = False,
    ) -> None:
        """Call `done` with the job's result. `at_once` is for jobs too quick to be worth a wait."""
        if at_once:
            self.cancel()
            try:
                result = job(unwatched)
            except Exception as error:
                failed(error)
            else:
                done(result)
        else:
            self._drop()
            self._current = _Run(job), done, failed
            if not self._patient:
                self._start(self._current[0])
            self._timer.start()
            self.changed.emit()

    def _start(self, run: _Run) -> None:
        if len(self._superseded) <= _WINDING_DOWN or time.monotonic() - run.asked > _PATIENCE:
            run.start()

    def finish(self) -> None:
        """Wait for the job, and call its callback now. This is for scripts, since it blocks."""
        while self._current is not None:
            wait([self._current[0].future], timeout=0.01)
            self._poll()

    def cancel(self) -> None:
        if self.busy:
            self._drop()
            self.changed.emit()

    def _drop(self) -> None:
        if self._current is not None:
            run = self._current[0]
            run.cancelled = True
            if run.future.running():
                self._superseded.append(run.future)
                run.future.add_done_callback(self._superseded.remove)
        self._current = None
        self._timer.stop()

    def _poll(self) -> None:
        if self._current is None:
            return
        run, done, failed = self._current
        if not ((future := run.future).running() or future.done()):
            self._start(run)
        try:
            if future.done():
                self._drop()
                if (error := future.exception()) is not None:
                    failed(error)
                else:
                    done(future.result())
        finally:
            self.changed.emit()


class Workers(QObject):
    """All the background work of one widget, for its progress bar and for stopping it."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._workers: list[tuple[Background, Callable[[], bool]]] = []

    def add(self, holds_outputs: bool = True, patient: bool = False) -> Background:
        """Make a worker. While one that `holds_outputs` is busy, widgets downstream wait."""
        worker = Background(self, patient)
        self.watch(worker, lambda: holds_outputs and worker.busy)
        return worker

    def watch(self, worker: Background, holds_outputs: Callable[[], bool]) -> None:
        """Take in a worker that a view has made."""
        self._workers.append((worker, holds_outputs))
        worker.changed.connect(self.changed)

    @property
    def share(self) -> float | None:
        """The progress of the slowest job, from 0 to 1; None if all are idle."""
        return min((worker.share for worker, _ in self._workers if worker.busy), default=None)

    @property
    def hold_outputs(self) -> bool:
        return any(holds() for _, holds in self._workers)

    def cancel(self) -> None:
        for worker, _ in self._workers:
            worker.cancel()
