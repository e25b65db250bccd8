"""Letting a tree's picture glide to its new layout, so that the eye can follow an edit."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from AnyQt.QtCore import QEasingCurve, QObject, QVariantAnimation
from AnyQt.QtGui import QGuiApplication

from ...core.frame import Frame
from ...core.trees.nodes import Path

Box = TypeVar("Box")


def _between(old: Any, new: Any, share: float) -> Any:
    """Return the dataclass `new`, with its floats only a share of the way from those of `old`."""
    moving = ((name, end) for name, end in vars(new).items() if isinstance(end, float))
    return replace(
        new, **{name: end + (getattr(old, name) - end) * (1 - share) for name, end in moving}
    )


class Glide(QVariantAnimation):
    """Remembers where a plot drew its boxes, and leads them from there to their new places.

    Only the drawing glides. The mouse and exports meet the new layout at once.
    """

    def __init__(self, plot: QObject, redraw: Callable[[], None]) -> None:
        super().__init__(plot, startValue=0.0, endValue=1.0, duration=300)
        self.setEasingCurve(QEasingCurve(QEasingCurve.OutCubic))
        #: Without a screen, a picture that is taken right after an edit must be the final one.
        self.enabled = QGuiApplication.platformName() != "offscreen"
        #: The boxes by path, and their frame, as they were last drawn.
        self.drawn: tuple[dict[Path, Any], Frame] | None = None
        self._origin: tuple[dict[Path, Any], Frame] | None = None
        self.valueChanged.connect(lambda _share: redraw())
        self.stateChanged.connect(lambda *_states: redraw())

    def begin(self) -> None:
        """Set out from what is on screen, which may be the middle of another glide."""
        self.stop()
        self._origin = self.drawn
        if self.enabled and self.drawn is not None:
            self.start()

    def forget(self) -> None:
        self.stop()
        self.drawn = None

    def place(
        self, boxes: Mapping[int, Box], path_of: Callable[[int], Path], frame: Frame
    ) -> tuple[dict[int, Box], Frame] | None:
        """Return the boxes and the frame to draw now; None if they are the given ones.

        A new box comes out of its nearest ancestor's.
        """
        moved = None
        if self.state() == QVariantAnimation.Running and self._origin is not None:
            (old, old_frame), share = self._origin, self.currentValue()

            def origin(path: Path, box: Box) -> Box:
                line = (path[:depth] for depth in range(len(path), -1, -1))
                return next((old[each] for each in line if each in old), box)

            boxes = {k: _between(origin(path_of(k), box), box, share) for k, box in boxes.items()}
            moved = boxes, frame = boxes, _between(old_frame, frame, share)
        self.drawn = {path_of(key): box for key, box in boxes.items()}, frame
        return moved
