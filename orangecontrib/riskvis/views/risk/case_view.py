"""What every view of single cases is told, and what it may ask for."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from AnyQt.QtCore import QEvent, QPointF, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent

from ...controllers.photos import Photos
from ...core.risk.cases import Cases, Point
from ...core.selection import NOTHING
from ..painted import Painted, event_position
from .tooltips import cases_tooltip

if TYPE_CHECKING:
    _Base = Painted
else:
    # PyQt loses the signals of a class that reaches QWidget along two paths.
    _Base = object


@dataclass(frozen=True, eq=False)
class Highlights:
    """Sorted cases. With a subset, the cases outside it recede."""

    selection: np.ndarray
    subset: np.ndarray | None = None


class CaseView(_Base):
    """Comes before a `Painted` among a view's bases. Case -1 is none."""

    cases_picked = Signal(object, str)
    case_hovered = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.cases: Cases | None = None
        self.point, self.previewing = Point(), False
        self.highlights, self.hovered = Highlights(NOTHING), -1
        self.photos: Photos | None = None
        self.setMouseTracking(True)

    def case_at(self, position: QPointF) -> int:
        return -1

    def point_changed(self) -> None:
        self.update()

    def marks_changed(self) -> None:
        """The selection, the subset or the hovered case is another."""
        self.update()

    def set_point(self, point: Point, previewing: bool = False) -> None:
        self.point = point
        if previewing != self.previewing:
            self.previewing = previewing
            self.refresh()
        self.point_changed()

    def set_highlights(self, highlights: Highlights) -> None:
        earlier, self.highlights = self.highlights, highlights
        if (earlier.subset is None) != (highlights.subset is None):
            self.refresh()
        self.marks_changed()

    def set_hovered(self, case: int) -> None:
        if case != self.hovered:
            self.hovered = case
            self.marks_changed()

    def set_photos(self, photos: Photos | None) -> None:
        self.photos = photos

    def photo_loaded(self) -> None:
        pass

    def cases_tooltip(self, which: np.ndarray, first: tuple = ()) -> str:
        if self.cases is None or not len(which):
            return ""
        photo = None if self.photos is None else self.photos.of("pointer", which[:1])[0]
        return cases_tooltip(self.cases, which, self.point.threshold, first, photo)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() == Qt.NoButton and self.cases is not None:
            self.case_hovered.emit(self.case_at(event_position(event)))
        super().mouseMoveEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.case_hovered.emit(-1)
