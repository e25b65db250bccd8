"""Work off the GUI thread, for views and widgets alike."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from AnyQt.QtCore import QObject, QTimer
from AnyQt.QtCore import pyqtSignal as Signal

from ..core.progress import Cancelled, Progress, unwatched

Job = Callable[[Progress], Any]


class _Run:
    """What the worker shares with the GUI thread. It holds no Qt object."""

    def __init__(self) -> None:
        self.share, self.cancelled = 0.0, False

    def progress(self, share: float) -> None:
        if self.cancelled:
            raise Cancelled
        self.share = share


class Background(QObject):
    """Runs one job at a time; a new one supersedes the last.

    Unlike with Orange's mixin, a job's callback may start the next, a new job need not wait for
    a fit that cannot be interrupted, and deleting the owner never blocks.
    """

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._executor = ThreadPoolExecutor(max_workers=2)
        self._current: tuple[_Run, Future, Callable, Callable] | None = None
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
            run = _Run()
            self._current = run, self._executor.submit(job, run.progress), done, failed
            self._timer.start()
            self.changed.emit()

    def cancel(self) -> None:
        if self.busy:
            self._drop()
            self.changed.emit()

    def _drop(self) -> None:
        if self._current is not None:
            self._current[0].cancelled = True
            self._current[1].cancel()
        self._current = None
        self._timer.stop()

    def _poll(self) -> None:
        if self._current is None:
            return
        _, future, done, failed = self._current
        try:
            if future.done():
                self._drop()
                if (error := future.exception()) is not None:
                    failed(error)
                else:
                    done(future.result())
        finally:
            self.changed.emit()
