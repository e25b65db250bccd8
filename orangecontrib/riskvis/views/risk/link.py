"""Two-way linking over a one-way canvas."""

from dataclasses import dataclass

import numpy as np
from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal

from ...controllers.photos import Photos
from ...core.risk.cases import Cases, Point
from ...core.selection import NOTHING


class Link(QObject):
    """The live state that views of the same cases share.

    Anyone may select and hover. Only the widget that made the link moves its point; the others
    ask it to.
    """

    moved = Signal()
    selected = Signal()
    hovered = Signal()
    photos_changed = Signal()
    photo_loaded = Signal()
    closed = Signal()
    threshold_requested = Signal(float)

    def __init__(self, cases: Cases, point: Point, selection: np.ndarray = NOTHING) -> None:
        super().__init__()
        self.cases, self.point, self.selection = cases, point, selection
        self.is_open, self.pointed = True, -1
        self.photos: Photos | None = None

    def move(self, point: Point) -> None:
        if point != self.point:
            self.point = point
            self.moved.emit()

    def select(self, selection: np.ndarray) -> None:
        if not np.array_equal(selection, self.selection):
            self.selection = selection
            self.selected.emit()

    def hover(self, case: int) -> None:
        if case != self.pointed:
            self.pointed = case
            if self.photos is not None and case >= 0:
                # So that it is there by the time the tooltip appears.
                self.photos.of("pointer", [case])
            self.hovered.emit()

    def set_photos(self, photos: Photos | None) -> None:
        if self.photos is not None:
            self.photos.stop()
        self.photos = photos
        if photos is not None:
            photos.loaded.connect(self.photo_loaded)
        self.photos_changed.emit()

    def request_threshold(self, threshold: float) -> None:
        if self.is_open:
            self.threshold_requested.emit(threshold)

    def close(self) -> None:
        """The owner has moved on or is gone. Views keep what they show."""
        self.is_open = False
        if self.photos is not None:
            self.photos.stop()
        self.closed.emit()


@dataclass(frozen=True, eq=False)
class Assessment:
    """The signal: scored cases, the point when it was sent, and the link that keeps it live."""

    cases: Cases
    point: Point
    link: Link
