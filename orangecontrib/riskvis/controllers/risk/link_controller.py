"""One widget's end of a link."""

from dataclasses import dataclass

import numpy as np
from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal
from Orange.data import Table

from ...core.risk.cases import OperatingPoint
from ...core.selection import NOTHING, Mode, restore
from ..options import Options
from .link import Link


@dataclass(frozen=True, eq=False)
class Highlights:
    """The selected cases and the data subset, as rising indices. Cases outside a subset recede."""

    selection: np.ndarray
    subset: np.ndarray | None = None


class LinkController(QObject):
    """Passes the state of the present link to a widget's views, and their requests back.

    Links come and go with the cases, while views stay connected to this. It adds what one widget
    has to itself: the stored selection, the data subset, and the preview of a flip, which is the
    least move of the threshold that puts one case on the other side.
    """

    #: Views must let go of the old cases before they hear of the new ones' state.
    detached = Signal()
    closed = Signal()
    selected = Signal()
    #: The point to show, and whether it is only a preview.
    point_changed = Signal(object, bool)
    highlights_changed = Signal(object)
    hovered = Signal(int)
    photos_changed = Signal(object)
    #: `preview` or `why_no_flip` may have changed.
    flip_changed = Signal()

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._options = options
        self._subset: np.ndarray | None = None
        self._connections: list[tuple] = []
        self.link: Link | None = None
        self.preview: OperatingPoint | None = None
        self.closed.connect(self.cancel_flip)

    @property
    def data(self) -> Table | None:
        return None if self.link is None else self.link.cases.scores.data

    @property
    def selection(self) -> np.ndarray:
        return NOTHING if self.link is None else self.link.selection.rows

    @property
    def is_loading(self) -> bool:
        return self.link is not None and self.link.photos is not None and self.link.photos.busy

    def set_link(self, link: Link | None, restoring: bool = True) -> None:
        """Turn to another link. If `restoring`, one with no selection gets the stored one."""
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self.link, self.preview, self._connections = link, None, []
        self.detached.emit()
        if link is not None:
            if restoring and not len(self.selection):
                self.select(restore(self._options.stored_selection, self.data))
            else:
                self._options.set(stored_selection=link.options.stored_selection)
            self._connect(link)
            self.point_changed.emit(link.point, False)
        self.flip_changed.emit()
        self.set_subset(None)
        self.hovered.emit(-1 if link is None else link.hovered_case)
        self.photos_changed.emit(link and link.photos)

    def _connect(self, link: Link) -> None:
        self._connections = [
            (link.moved, self._moved),
            (link.selection.changed, self._selected),
            (link.hovered, self.hovered),
            (link.photos_changed, self.photos_changed),
            (link.closed, self.closed),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)

    def set_subset(self, rows: np.ndarray | None) -> None:
        self._subset = rows
        self.highlights_changed.emit(Highlights(self.selection, rows))

    def select(self, cases: np.ndarray, mode: Mode = "replace") -> None:
        if self.link is not None:
            self.link.selection.select(cases, mode)

    def hover(self, case: int) -> None:
        if self.link is not None:
            self.link.hover(case)

    def _moved(self, point: OperatingPoint) -> None:
        if self.preview is None:
            self.point_changed.emit(point, False)
        else:
            self.cancel_flip()

    def _selected(self) -> None:
        assert self.link is not None
        self._options.set(stored_selection=self.link.options.stored_selection)
        self.cancel_flip()
        self.set_subset(self._subset)
        self.selected.emit()

    def why_no_flip(self, any_case: bool = False) -> str:
        """Why the selected case cannot be flipped, or with `any_case` why none can; else empty."""
        if (link := self.link) is None:
            return "There are no decided cases yet."
        if link.cases.target is None:
            return "Connect the Assessment of DET Operating Point, which owns the threshold."
        if not link.is_open:
            return "The widget that owns the threshold is gone, or has not sent its new cases."
        single = len(self.selection) == 1 and link.cases.fallback[self.selection[0]] >= 0
        return "" if any_case or single else "Select exactly one case."

    def preview_flip(self) -> None:
        """Show this widget's views the point at which the selected case changes sides."""
        if self.link is not None and not self.why_no_flip():
            point = self.link.point
            threshold = self.link.cases.threshold_to_flip(int(self.selection[0]), point.threshold)
            self.preview = OperatingPoint(threshold, point.threshold, point.costs)
            self.flip_changed.emit()
            self.point_changed.emit(self.preview, True)

    def accept_flip(self) -> None:
        """Ask the owner of the threshold to move it to the previewed point."""
        if self.link is not None and self.preview is not None:
            self.link.threshold_requested.emit(self.preview.threshold)
        self.cancel_flip()

    def cancel_flip(self) -> None:
        """Drop any preview, which a move, another selection or a closed link makes stale."""
        previewed, self.preview = self.preview, None
        self.flip_changed.emit()
        if self.link is not None and previewed is not None:
            self.point_changed.emit(self.link.point, False)
