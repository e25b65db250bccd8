"""What every view of single cases is told, and what it may ask for."""

from typing import TYPE_CHECKING

import numpy as np
from AnyQt.QtCore import QEvent, QPointF, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent

from ...controllers.photos import Photos
from ...controllers.risk.link_controller import Highlights, LinkController
from ...core.risk.cases import OperatingPoint, RankedCases
from ...core.selection import NOTHING
from ..painted import Painted, event_position
from .tooltips import cases_tooltip

if TYPE_CHECKING:
    _Base = Painted
else:
    # PyQt loses the signals of a class that reaches QWidget along two paths.
    _Base = object


class CaseView(_Base):
    """A mixin for views of single cases, with the state that a link shares.

    It comes before a `Painted` among a view's bases. Case -1 is none.
    """

    cases_picked = Signal(object, str)
    case_hovered = Signal(int)
    draws_photos = False

    def __init__(self) -> None:
        super().__init__()
        self.cases: RankedCases | None = None
        self.point, self.previewing = OperatingPoint(), False
        self.highlights, self.hovered = Highlights(NOTHING), -1
        self.photos: Photos | None = None
        self.setMouseTracking(True)

    def follow(self, linked: LinkController) -> None:
        """Show the state of a widget's link from now on, and select and hover through it."""
        linked.point_changed.connect(self.set_point)
        linked.highlights_changed.connect(self.set_highlights)
        linked.hovered.connect(self.set_hovered)
        linked.photos_changed.connect(self.set_photos)
        self.cases_picked.connect(linked.select)
        self.case_hovered.connect(linked.hover)

    def case_at(self, position: QPointF) -> int:
        return -1

    def point_changed(self) -> None:
        self.update()

    def marks_changed(self) -> None:
        """Repaint for another selection, subset or hovered case."""
        self.update()

    def set_point(self, point: OperatingPoint, previewing: bool = False) -> None:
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
        if photos is not None and self.draws_photos:
            photos.loaded.connect(self.update)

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
