"""Two-way linking of widgets over Orange's one-way canvas."""

from dataclasses import dataclass

from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal

from ...core.risk.cases import OperatingPoint, RankedCases
from ..options import Options
from ..photos import Photos
from ..selection import SelectionModel


class Link(QObject):
    """The live state that all widgets which show the same cases share.

    Anyone may select and hover. Only the widget that made the link moves its point; the others
    ask it to.
    """

    moved = Signal(object)
    hovered = Signal(int)
    photos_changed = Signal(object)
    closed = Signal()
    threshold_requested = Signal(float)

    def __init__(self, cases: RankedCases, point: OperatingPoint) -> None:
        super().__init__()
        self.cases, self.point = cases, point
        self.is_open, self.hovered_case = True, -1
        self.photos: Photos | None = None
        #: A link has no settings, so each widget copies the stored selection from here.
        self.options = Options(stored_selection={})
        self.selection = SelectionModel(self.options)
        self.selection.set_tables(cases.scores.data)

    def move(self, point: OperatingPoint) -> None:
        if point != self.point:
            self.point = point
            self.moved.emit(point)

    def hover(self, case: int) -> None:
        if case != self.hovered_case:
            self.hovered_case = case
            if self.photos is not None and case >= 0:
                # So that it is there by the time the tooltip appears.
                self.photos.of("pointer", [case])
            self.hovered.emit(case)

    def set_photos(self, photos: Photos | None) -> None:
        if self.photos is not None:
            self.photos.stop()
        self.photos = photos
        self.photos_changed.emit(photos)

    def close(self) -> None:
        """Tell the views that the owner has moved on or is gone. They keep what they show."""
        self.is_open = False
        if self.photos is not None:
            self.photos.stop()
        self.closed.emit()


@dataclass(frozen=True, eq=False)
class Assessment:
    """The signal: scored cases, the point when it was sent, and the link that keeps it live."""

    cases: RankedCases
    point: OperatingPoint
    link: Link
