"""Preparing a view's picture in the background."""

from collections.abc import Callable
from typing import Any

from AnyQt.QtCore import QTimer
from AnyQt.QtWidgets import QWidget

from ..controllers.background import Background, Job, Workers
from ..core.wording import cause


class PictureLoader:
    """Keeps the `picture` of a view up to date with what the view wants to show.

    `wanted` gives all that the picture depends on, or None if there is nothing to draw; `job`
    makes the job that prepares it. `finish` runs on the result in the GUI thread, and `failed`
    gets a sentence to show in the picture's place.
    """

    def __init__(
        self,
        view: QWidget,
        wanted: Callable[[], tuple | None],
        job: Callable[[], Job],
        failed: Callable[[str], None],
        finish: Callable[[Any], Any] = lambda picture: picture,
    ) -> None:
        self._view, self._wanted, self._job = view, wanted, job
        self._explain, self._finish = failed, finish
        #: Called when a new picture is there.
        self.ready: Callable[[], None] = view.update
        self._worker = Background(view)
        self._later = QTimer(view, singleShot=True, interval=0)
        self._later.timeout.connect(self.request)
        self.reset()

    def reset(self, quick: bool = False) -> None:
        """Forget the picture. If the next ones are `quick`, they are prepared at once."""
        self._worker.cancel()
        self._quick = quick
        self._requested: tuple | None = None
        self.picture: Any = None

    def report_to(self, workers: Workers) -> None:
        """Show the progress in a widget, whose outputs then wait for the first picture."""
        workers.watch(self._worker, lambda: self._worker.busy and self.picture is None)

    @property
    def is_complete(self) -> bool:
        return not self._worker.busy and self._wanted() == self._requested

    def request(self, wait: bool = False) -> None:
        """Start on the wanted picture, unless that is done. With `wait`, also finish it."""
        wanted = self._wanted()
        if wanted is not None and (wanted != self._requested or (wait and self._worker.busy)):
            self._requested = wanted
            self._worker.run(self._job(), self._prepared, self._failed, wait or self._quick)

    def request_later(self) -> None:
        """Request from a paint event: a job shows a progress bar, and no widget may change now."""
        if self._wanted() != self._requested:
            self._later.start()

    def _prepared(self, picture: Any) -> None:
        self.picture = self._finish(picture)
        self.ready()

    def _failed(self, error: Exception) -> None:
        if not isinstance(error, MemoryError):
            raise error
        self._explain(f"There is not enough memory to draw this: {cause(error)}")
