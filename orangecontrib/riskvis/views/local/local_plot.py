"""The local plot: one of two pictures of the focal case, and the mouse in it."""

from collections.abc import Sequence

from AnyQt.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent, QPainter

from ...controllers.local.view_state import LocalViewState
from ...core.frame import Frame
from ...core.local.wording import headline
from ...core.selection import NOTHING, Mode
from ..legend import Entry
from ..navigation import InteractivePlot
from ..painted import event_position
from .angle_picture import AnglePicture
from .expected_picture import DotLayout, ExpectedPicture
from .glyph_layout import GlyphLayout
from .tooltips import local_tooltip


def _axes_key(state: LocalViewState) -> tuple[str, str, str]:
    return state.plot_kind, state.style.across, state.style.up


class LocalPlot(InteractivePlot):
    """The focal case and its neighbours, as actual against expected or in the angle view."""

    #: The rows and a selection mode.
    picked = Signal(object, str)
    pinned = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.state: LocalViewState | None = None
        self.hovered: int | None = None
        self.picture: AnglePicture | ExpectedPicture | None = None
        self._glyphs: GlyphLayout | DotLayout | None = None

    def show_state(self, state: LocalViewState) -> None:
        before, self.state = self.state, state
        moved = before is None or before.focus.offsets is not state.focus.offsets
        if moved:
            self.hovered = None
            self.abandon_gesture()
        self.picture = (AnglePicture if state.plot_kind == "angles" else ExpectedPicture)(state)
        same = before is not None and _axes_key(before) == _axes_key(state)
        self.set_axes(*self.picture.axes(), same and not moved)

    def show_placeholder(self, text: str) -> None:
        self.state = self.picture = self.hovered = None
        super().show_placeholder(text)

    def refresh(self) -> None:
        self._glyphs = None
        super().refresh()

    def minimumSizeHint(self) -> QSize:
        return QSize(280, 220)

    def glyph_layout(self) -> GlyphLayout | DotLayout:
        """The cases' places in the present frame. Cached."""
        assert self.picture is not None
        if self._glyphs is None or self._glyphs.frame != self.frame:
            self._glyphs = self.picture.laid_out(self.frame, self.font())
        return self._glyphs

    def heading(self) -> str:
        # A figure has it as its title.
        return "" if self.state is None or self.in_figure else headline(self.state.focus)

    def legend(self) -> Sequence[Sequence[Entry]]:
        return [] if self.picture is None else self.picture.legend(self.ink)

    def notes(self) -> str:
        return "" if self.picture is None else self.picture.notes()

    def overflows(self) -> bool:
        return self._zoom is not None

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        if self.picture is not None:
            self.picture.draw_under(painter, frame, self.ink)
            self.glyph_layout().draw(painter, self.ink, exporting)

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        if self.hovered is not None and not exporting:
            self.glyph_layout().draw_hovered(painter, self.hovered, self.ink)

    def describe(self, position: QPointF) -> str:
        glyphs = self.glyph_layout()
        if (index := glyphs.at(position.x(), position.y())) is None:
            return ""
        return local_tooltip(glyphs.state, int(glyphs.rows[index]), compared=True)

    def select_at(self, position: QPointF, mode: Mode) -> None:
        index = self.glyph_layout().at(position.x(), position.y())
        self.picked.emit(NOTHING if index is None else self.glyph_layout().rows[[index]], mode)

    def select_within(self, rect: QRectF, mode: Mode) -> None:
        corners = rect.getCoords()
        self.picked.emit(self.glyph_layout().within(corners[:2], corners[2:]), mode)

    def _index_at(self, event: QMouseEvent) -> int | None:
        if not self.is_in_area(event_position(event)):
            return None
        position = self.in_frame(event_position(event))
        return self.glyph_layout().at(position.x(), position.y())

    def _hover(self, index: int | None) -> None:
        if index != self.hovered:
            self.hovered = index
            self.repaint_moving()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._hover(None if self.in_gesture else self._index_at(event))
        super().mouseMoveEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        chosen = event.button() == Qt.LeftButton and self.tool == "select"
        if chosen and (index := self._index_at(event)):
            self.pinned.emit(int(self.glyph_layout().rows[index]))
        else:
            super().mouseDoubleClickEvent(event)
