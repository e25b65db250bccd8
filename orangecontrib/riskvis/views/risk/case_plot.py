"""A plot of decided cases on two attributes: what the scatter and the mosaic share."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from AnyQt.QtCore import QPointF, QRectF, Qt, QTimer
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QContextMenuEvent, QPainter
from AnyQt.QtWidgets import QMenu

from ...controllers.background import Background
from ...core.frame import Frame
from ...core.progress import Progress
from ...core.risk.picture import VECTOR_LIMIT, Picture
from ...core.selection import NOTHING, Mode
from ...core.wording import cause, counted, percent
from ..axes import Axis
from ..marks import hover_mark
from ..navigation import InteractivePlot
from ..text import CENTRE, write
from .case_view import CaseView
from .layers import Layers

_PICK_RADIUS = 8


class CasePlot(CaseView, InteractivePlot):
    """Large pictures are prepared in the background; until then the last one is stretched.

    `source` is the subclass's layout of the cases, such as a `CaseMap` or a `Mosaic`.
    """

    #: A context menu is about to open on a case; listeners may add to it.
    menu_opening = Signal(QMenu, int)

    def __init__(self, options: Any) -> None:
        super().__init__()
        self.source: Any = None
        self.background = Background(self)
        self.background.changed.connect(self._show_if_ready)
        self._later = QTimer(self, singleShot=True, interval=0, timeout=self._request)
        self._options = options
        self._requested: tuple | None = None
        self._subject: tuple = ()
        self._layers: Layers | None = None

    def axes_of(self, source: Any) -> tuple[Axis, Axis]:
        raise NotImplementedError

    def preparation(self) -> Callable[[Progress], Picture]:
        """A job that prepares the present frame. It must not touch the widget."""
        raise NotImplementedError

    def layers_of(self, picture: Any) -> Layers:
        raise NotImplementedError

    def remarks(self) -> list[str]:
        """Whatever the picture leaves out or changes."""
        return []

    def extend_menu(self, menu: QMenu, position: QPointF) -> None:
        pass

    def set_source(self, source: Any, keep_zoom: bool = True) -> None:
        """The zoom can stay only if the attributes and the rows do."""
        ids, earlier = source.cases.scores.data.ids, self._subject
        self._subject = (*(each.name for each in source.variables), len(ids), ids[0], ids[-1])
        self.background.cancel()
        self.source, self.cases, self._layers, self._requested = source, source.cases, None, None
        self.set_axes(*self.axes_of(source), keep_zoom and self._subject == earlier)
        if self.isVisible():
            self._request()

    def show_placeholder(self, text: str) -> None:
        self.background.cancel()
        super().show_placeholder(text)
        self.source = self.cases = self._layers = self._requested = None

    def set_options(self, options: Any) -> None:
        self._options = options
        self.refresh()

    def point_changed(self) -> None:
        self.repaint_moving()

    def marks_changed(self) -> None:
        self.repaint_moving()

    @property
    def awaits_first_picture(self) -> bool:
        return self.background.busy and self._layers is None

    @property
    def is_complete(self) -> bool:
        """Whether the picture of the present frame is ready."""
        return not self.background.busy and self._wanted() == self._requested

    def picture(self) -> Any:
        """The picture of the present frame, prepared now if it is not ready."""
        self._request(wait=True)
        assert self._layers is not None
        return self._layers.picture

    def _wanted(self) -> tuple | None:
        if self.source is None:
            return None
        return self.frame, self._options, self.ink, self.devicePixelRatioF()

    def _request(self, wait: bool = False) -> None:
        wanted = self._wanted()
        if wanted is None or (wanted == self._requested and not (wait and self.background.busy)):
            return
        self._requested = wanted
        at_once = wait or len(self.source) <= VECTOR_LIMIT
        self.background.run(self.preparation(), self._prepared, self._failed, at_once)

    def _prepared(self, picture: Picture) -> None:
        self._layers = self.layers_of(picture)

    def _show_if_ready(self) -> None:
        if not self.background.busy:
            self.update()

    def _failed(self, error: Exception) -> None:
        if not isinstance(error, MemoryError):
            raise error
        self.show_placeholder(f"There is not enough memory to draw this: {cause(error)}")

    def heading(self) -> str:
        return self.faithfulness_text(brief=self.compact)

    def faithfulness_text(self, brief: bool = False) -> str:
        if len(self.source) < 2:
            return ""
        share, chance = (percent(x, 0) for x in self.source.faithfulness(self.point.threshold))
        if brief:
            undrawn = len(self.source.cases.order) - len(self.source)
            text = f"{share} faithful" + (
                f", {undrawn:,} not drawn" if undrawn else f" ({chance} by chance)"
            )
        else:
            text = f"{share} of cases are decided like their nearest neighbour ({chance} by chance)"
        return f"Preview. {text}" if self.previewing else text

    def heading_tooltip(self) -> str:
        return " ".join([f"{self.faithfulness_text()}.", *self.remarks()])

    def notes(self) -> str:
        return "" if self.compact else " ".join([self.source.cases.scores.source, *self.remarks()])

    def draw(self, painter: QPainter, exporting: bool) -> None:
        if self.source is not None and (exporting or len(self.source) <= VECTOR_LIMIT):
            self._request(wait=True)
        elif self._wanted() != self._requested:
            # Not now: a job shows a progress bar, and widgets must not change while one paints.
            self._later.start()
        super().draw(painter, exporting)

    def covers_area(self) -> bool:
        layers = self._layers
        return layers is not None and layers.opaque and layers.picture.frame == self.frame

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        if (layers := self._layers) is None:
            waiting = f"Drawing {counted(len(self.source), 'case')}…"
            write(painter, QRectF(0, 0, frame.width, frame.height), waiting, self.ink.muted, CENTRE)
            return
        picture = layers.picture
        if (old := picture.frame) != frame:
            left, top = frame.px(old.left), frame.py(old.top)
            painter.translate(left, top)
            painter.scale(
                (frame.px(old.right) - left) / old.width, (frame.py(old.bottom) - top) / old.height
            )
        layers.draw(painter, self.point, self.highlights, exporting)
        if self.hovered >= 0 and not exporting:
            place = np.flatnonzero(picture.shown == self.hovered)
            hover_mark(self.ink).draw(
                painter, *picture.locate(place, self.point.threshold), exporting
            )

    def cases_near(self, position: QPointF) -> np.ndarray:
        """The cases at a place in the frame, the nearest first."""
        picture = self.picture()
        return picture.shown[picture.near(position.x(), position.y(), _PICK_RADIUS)]

    def _ready_near(self, position: QPointF) -> np.ndarray:
        """As `cases_near`, but never at the price of a wait."""
        inside = self.is_in_area(position)
        return self.cases_near(self.in_frame(position)) if inside and self.is_complete else NOTHING

    def case_at(self, position: QPointF) -> int:
        return int(next(iter(self._ready_near(position)), -1))

    def select_at(self, position: QPointF, mode: Mode) -> None:
        self.cases_picked.emit(self.cases_near(position)[:1], mode)

    def select_within(self, rect: QRectF, mode: Mode) -> None:
        self.cases_picked.emit(self.picture().within(rect.getCoords(), self.point.threshold), mode)

    def describe(self, position: QPointF) -> str:
        near = self.cases_near(position) if self.is_complete else NOTHING
        return self.cases_tooltip(near, self.source.variables)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not self.is_in_area(QPointF(event.pos())):
            return
        menu = QMenu(self, objectName="case menu", toolTipsVisible=True)
        menu.setAttribute(Qt.WA_DeleteOnClose)
        position = self.in_frame(QPointF(event.pos()))
        if len(near := self.cases_near(position)):
            self.menu_opening.emit(menu, int(near[0]))
        self.extend_menu(menu, position)
        menu.addAction("Show the Whole Plot", partial(self.zoom_to, None))
        menu.popup(event.globalPos())
