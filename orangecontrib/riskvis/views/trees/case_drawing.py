"""The drawing of a tree's cases, which can be worked out in the background and painted later."""

from collections.abc import Callable
from typing import Any

from AnyQt.QtCore import QTimer
from AnyQt.QtGui import QPainter
from AnyQt.QtWidgets import QWidget

from ...controllers.background import Background


class Strokes:
    """Calls that wait for a painter, which each takes as its first argument."""

    def __init__(self) -> None:
        self._calls: list[tuple[Callable[..., None], tuple]] = []

    def add(self, draw: Callable[..., None], *arguments: object) -> None:
        self._calls.append((draw, arguments))

    def paint(self, painter: QPainter) -> None:
        for draw, arguments in self._calls:
            draw(painter, *arguments)


class DrawingLoader:
    """Works out the drawing of one picture at a time, and calls `redraw` when it is there."""

    def __init__(self, plot: QWidget, redraw: Callable[[], None]) -> None:
        self.worker, self._redraw = Background(plot), redraw
        # A job shows a progress bar, and no widget may change during a paint event.
        self._later = QTimer(plot, singleShot=True, interval=0, timeout=self._start)
        self._wanted: tuple[object, Callable[[], Any]] | None = None
        self._drawing: Any = None

    def drawing_of(self, picture: object) -> Any:
        """Return a picture's drawing, or None if that is not ready."""
        return self._drawing if self._wanted and self._wanted[0] is picture else None

    def request(self, picture: object, make: Callable[[], Any]) -> None:
        if self._wanted is None or self._wanted[0] is not picture:
            self._wanted, self._drawing = (picture, make), None
            self._later.start()

    def _start(self) -> None:
        if (wanted := self._wanted) is None:
            return

        def done(drawing: Any) -> None:
            if wanted is self._wanted:
                self._drawing = drawing
                self._redraw()

        self.worker.run(lambda _progress: wanted[1](), done, self._failed)

    def _failed(self, error: Exception) -> None:
        """Without memory for all cases, the plot keeps its sample of them."""
        if not isinstance(error, MemoryError):
            raise error
