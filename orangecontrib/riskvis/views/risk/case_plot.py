"""A plot of decided cases on two attributes: what the scatter and the mosaic share."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from AnyQt.QtCore import QPointF, QRectF, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QContextMenuEvent, QPainter
from AnyQt.QtWidgets import QMenu

from ...core.frame import Frame
from ...core.progress import Progress
from ...core.risk.coordinates import is_model_axis
from ...core.risk.picture import VECTOR_LIMIT
from ...core.selection import NOTHING, Mode
from ...core.wording import counted, percent
from ..axes import Axis
from ..marks import hover_mark
from ..navigation import InteractivePlot
from ..picture_loader import PictureLoader
from ..text import CENTRE, write
from .case_view import CaseView
from .layers import Layers

_PICK_RADIUS = 8


class CasePlot(CaseView, InteractivePlot):
    """The base of the scatter and the mosaic: picking, tooltips, and the picture of each frame.

    Large pictures are prepared in the background; until then the last one is stretched. `source` is
    the subclass's layout of the cases, a `CaseMap` or a `Mosaic`.
    """

    #: A context menu is about to open on a case; listeners may add to it.
    menu_opening = Signal(QMenu, int)
    source_changed = Signal()

    def __init__(self, style: Any) -> None:
        super().__init__()
        self.source: Any = None
        self.loader = PictureLoader(
            self, self._wanted, self.picture_job, self.show_placeholder, self.layers_of
        )
        self._style = style
        self._subject: tuple = ()

    def axes_of(self, source: Any) -> tuple[Axis, Axis]:
        raise NotImplementedError

    def picture_job(self) -> Callable[[Progress], Any]:
        """A job that prepares the present frame. It must not touch the widget."""
        raise NotImplementedError

    def layers_of(self, prepared: Any, /) -> Layers:
        raise NotImplementedError

    def remarks(self) -> list[str]:
        """Whatever the picture leaves out or changes."""
        return []

    def extend_menu(self, menu: QMenu, position: QPointF) -> None:
        pass

    def set_source(self, source: Any, keep_zoom: bool = True) -> None:
        """Show a layout. The zoom can stay only if the attributes and the rows do."""
        ids, earlier = source.cases.scores.data.ids, self._subject
        self._subject = (*(each.name for each in source.variables), len(ids), ids[0], ids[-1])
        self.loader.reset(quick=len(source) <= VECTOR_LIMIT)
        self.source, self.cases = source, source.cases
        self.set_axes(*self.axes_of(source), keep_zoom and self._subject == earlier)
        if self.isVisible():
            self.loader.request()
        self.source_changed.emit()

    def show_placeholder(self, text: str) -> None:
        self.loader.reset()
        super().show_placeholder(text)
        self.source = self.cases = None
        self.source_changed.emit()

    def set_style(self, style: Any) -> None:
        self._style = style
        self.refresh()

    def point_changed(self) -> None:
        self.repaint_moving()

    def marks_changed(self) -> None:
        self.repaint_moving()

    @property
    def is_complete(self) -> bool:
        """Whether the picture of the present frame is ready."""
        return self.loader.is_complete

    def picture(self) -> Any:
        """The picture of the present frame, prepared now if it is not ready."""
        self.loader.request(wait=True)
        return self.loader.picture.picture

    def _wanted(self) -> tuple | None:
        if self.source is None:
            return None
        return self.frame, self._style, self.ink, self.devicePixelRatioF()

    def heading(self) -> str:
        return self.faithfulness_text(brief=self.compact)

    def figure_headings(self) -> Sequence[str]:
        return [self.faithfulness_text()]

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
        if self.in_figure:  # which has a source line of its own
            return " ".join(self.remarks())
        return "" if self.compact else " ".join([self.source.cases.scores.source, *self.remarks()])

    def draw(self, painter: QPainter, exporting: bool) -> None:
        if self.source is not None and (exporting or len(self.source) <= VECTOR_LIMIT):
            self.loader.request(wait=True)
        else:
            self.loader.request_later()
        super().draw(painter, exporting)

    def covers_area(self) -> bool:
        layers = self.loader.picture
        return layers is not None and layers.opaque and layers.picture.frame == self.frame

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        if (layers := self.loader.picture) is None:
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
            px, py = picture.locate(place, self.point.threshold)
            hover_mark(self.ink).draw(painter, px, py, exporting)

    def cases_near(self, position: QPointF) -> np.ndarray:
        """The cases at a place in the frame, the nearest first."""
        picture = self.picture()
        return picture.shown[picture.near(position.x(), position.y(), _PICK_RADIUS)]

    def case_at(self, position: QPointF) -> int:
        """The nearest case, or -1; never at the price of a wait for the picture."""
        ready = self.is_in_area(position) and self.is_complete
        return int(next(iter(self.cases_near(self.in_frame(position))), -1)) if ready else -1

    def select_at(self, position: QPointF, mode: Mode) -> None:
        self.cases_picked.emit(self.cases_near(position)[:1], mode)

    def select_within(self, rect: QRectF, mode: Mode) -> None:
        self.cases_picked.emit(self.picture().within(rect.getCoords(), self.point.threshold), mode)

    def describe(self, position: QPointF) -> str:
        near = self.cases_near(position) if self.is_complete else NOTHING
        columns = tuple(each for each in self.source.variables if not is_model_axis(each))
        return self.cases_tooltip(near, columns)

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
