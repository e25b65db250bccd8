"""What both pictures of a tree do: trace and pick cases, and pass on the user's edits."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from AnyQt.QtCore import QEvent, QPoint, QPointF, QRectF, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QContextMenuEvent, QMouseEvent, QPainter
from AnyQt.QtWidgets import QMenu

from ...core.dots import Rgb
from ...core.frame import Frame
from ...core.selection import NOTHING, Mode
from ...core.trees.arranging import Arrangement
from ...core.trees.cases import TEST, TRACED, TRAINING
from ...core.trees.scene import Scene
from ...core.wording import counted
from ..ink import UNKNOWN, class_colours, mix
from ..legend import Entry, Key, Stroke
from ..navigation import selection_mode
from ..painted import event_position
from ..sheet import Sheet
from .tones import test_mark
from .tooltips import case_tooltip, path_sentence

_LISTED_CLASSES = 20
_CLICK_SLACK = 4
_GRIPPING = "select", "draw"


class Grip(Protocol):
    """Something that the mouse has taken hold of."""

    cursor: Qt.CursorShape

    def move(self, position: QPointF) -> None: ...

    def release(self, mode: Mode) -> None: ...

    def click(self, mode: Mode) -> None: ...

    def abandon(self) -> None: ...


class TreePlot(Sheet):
    #: Both carry a threshold for each of one or two paths.
    thresholds_dragged = Signal(object)
    thresholds_set = Signal(object)
    drag_abandoned = Signal()
    node_chosen = Signal(object)
    #: The cases and a selection mode.
    picked = Signal(object, str)
    #: A path, a category, and its new branch.
    category_moved = Signal(object, str, int)
    #: A menu to be filled with the edits for a path.
    menu_opening = Signal(object, object)
    arranged = Signal(object)
    tidy_wanted = Signal()
    zoomed = Signal(object)

    arrangement: Arrangement

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.scene: Scene | None = None
        self.sources: tuple[int, ...] = (TRAINING,)
        self.hovered: int | None = None
        self._grip: Grip | None = None
        self._pressed: QPointF | None = None
        self._moved = False
        self._mode: Mode = "replace"

    # For subclasses.

    def grip_at(self, position: QPointF) -> Grip | None:
        raise NotImplementedError

    def node_at(self, position: QPointF) -> int | None:
        raise NotImplementedError

    def cases_at(self, position: QPointF) -> np.ndarray:
        raise NotImplementedError

    def cases_within(self, rect: QRectF) -> np.ndarray:
        raise NotImplementedError

    def draw_trace(self, painter: QPainter, case: int) -> None:
        raise NotImplementedError

    def mark_entries(self) -> list[Entry]:
        raise NotImplementedError

    def spare_entries(self) -> list[Entry]:
        """Those that a click may add at the end of the legend."""
        return []

    def fill_menu(self, menu: QMenu, position: QPointF) -> None:
        """Add what concerns the picture rather than the tree."""

    def advice(self) -> str:
        return ""

    def reveal(self, path: tuple[int, ...]) -> None:
        """Make sure that a node which was just edited can be seen."""

    # Showing.

    def show_scene(self, scene: Scene, sources: tuple[int, ...]) -> None:
        if self.scene is None or scene.routed.cases is not self.scene.routed.cases:
            self.abandon_gesture()
            self.hovered = None
        self.scene, self.sources = scene, sources
        self.show_sheet()

    def show_placeholder(self, text: str) -> None:
        super().show_placeholder(text)
        self.scene = self.hovered = None

    def heading(self) -> str:
        if self.scene is None:
            return ""
        if self.hovered is not None:
            return path_sentence(self.scene.routed, self.hovered)
        cases = self.scene.routed.cases
        names = {TRAINING: "training case", TEST: "test case"}
        whom = " and ".join(counted(cases.size(each), names[each]) for each in self.sources)
        if self.scene.only in ("errors", "borderline") or set(self.scene.hidden) & set(
            cases.classes
        ):
            shown = int(self.scene.shown(self.sources)[: cases.starts[TRACED]].sum())
            kinds = {"errors": "the errors", "borderline": "the borderline cases"}
            whom = f"Only {kinds.get(self.scene.only, 'some classes')}: {shown:,} of {whom}"
        return f"{whom}. {self.advice()}"

    def legend_entries(self) -> Sequence[Sequence[Entry]]:
        if self.scene is None:
            return []
        cases = self.scene.routed.cases
        colours = class_colours(cases.class_var)
        classes = [Entry("True class:")] + [
            Entry(name, self.class_key(rgb))
            for name, rgb in zip(cases.classes[:_LISTED_CLASSES], colours, strict=False)
        ]
        if more := len(cases.classes[_LISTED_CLASSES:]):
            classes.append(Entry(f"and {more} more"))
        if cases.has_unlabelled:
            classes.append(Entry("unknown", self.class_key(UNKNOWN)))
        return [classes, *([entry] for entry in self.mark_entries())]

    def class_key(self, rgb: Rgb) -> Key:
        return Stroke(rgb, 2.5)

    def shared_entries(self, missing_means: str) -> list[Entry]:
        assert self.scene is not None
        scene, ink, entries = self.scene, self.ink, []
        if len(self.sources) > 1:
            entries.append(
                Entry("test case", test_mark(UNKNOWN, ink), "Test cases also have darker lines.")
            )
        bold = ["data subset"] * bool(len(scene.subset))
        bold += ["centre, lowest, highest"] * (scene.only == "extremes")
        if bold:
            entries.append(Entry("; ".join(bold), Stroke(mix(UNKNOWN, ink.text, 0.6), 2.5)))
        if any(scene.routed.cases.span(name).has_missing for name in scene.routed.root.attributes):
            entries.append(Entry("? = value missing", None, missing_means))
        return entries

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        if self.hovered is not None and not exporting:
            self.draw_trace(painter, self.hovered)

    def describe(self, position: QPointF) -> str:
        assert self.scene is not None
        which = self.cases_at(position)
        return case_tooltip(self.scene, which) if len(which) else ""

    def zoom_to(self, frame: Frame | None) -> None:
        before = self.zoom
        super().zoom_to(frame)
        if self.zoom != before:
            self.zoomed.emit(self.zoom)

    # Gestures.

    def tool_at(self, position: QPointF) -> str:
        self._grip = self.grip_at(position) if self.tool in _GRIPPING else None
        self._pressed, self._moved = position, False
        self._hover(None)
        return "drag" if self._grip else "select" if self.tool in _GRIPPING else self.tool

    def drag_at(self, position: QPointF) -> None:
        assert self._pressed is not None
        if not self._moved and (position - self._pressed).manhattanLength() >= _CLICK_SLACK:
            self._moved = True
            self.hold_still(True)
        if self._moved and self._grip is not None:
            self._grip.move(position)

    def end_drag(self, keep: bool) -> None:
        grip, self._grip = self._grip, None
        self.hold_still(False)
        if grip is not None and not keep:
            grip.abandon()
        elif grip is not None:
            (grip.release if self._moved else grip.click)(self._mode)
        self.refresh()

    def pick(self, cases: np.ndarray, mode: Mode) -> None:
        assert self.scene is not None
        self.picked.emit(cases[cases < self.scene.routed.cases.starts[TRACED]], mode)

    def choose(self, index: int, mode: Mode) -> None:
        """Make a node the current one, and select its cases."""
        assert self.scene is not None
        routed, shown = self.scene.routed, self.scene.shown(self.sources)
        rows = routed.streams.through(index)
        self.node_chosen.emit(routed.outline.paths[index])
        self.pick(np.sort(rows[shown[rows]]), mode)

    def select_at(self, position: QPointF, mode: Mode) -> None:
        self.pick(self.cases_at(position), mode)

    def select_within(self, rect: QRectF, mode: Mode) -> None:
        self.pick(self.cases_within(rect), mode)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._mode = selection_mode(event.modifiers())
        super().mouseReleaseEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        where = event_position(event)
        if self.in_gesture:
            super().mouseMoveEvent(event)
        elif self.is_in_area(where) and self.tool in _GRIPPING:
            position = self.in_frame(where)
            grip = self.grip_at(position)
            self.setCursor(Qt.ArrowCursor if grip is None else grip.cursor)
            which = self.cases_at(position) if self.traces_at(position) else NOTHING
            self._hover(int(which[0]) if len(which) else None)
        else:
            self._hover(None)

    def traces_at(self, position: QPointF) -> bool:
        return self.node_at(position) is None

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def _hover(self, case: int | None) -> None:
        if case != self.hovered:
            self.hovered = case
            self.repaint_moving()

    def new_menu(self) -> QMenu:
        menu = QMenu(self)
        menu.setAttribute(Qt.WA_DeleteOnClose)
        return menu

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.scene is None or self.in_gesture or not self.is_in_area(QPointF(event.pos())):
            return
        position = self.in_frame(QPointF(event.pos()))
        menu = self.new_menu()
        if (index := self.node_at(position)) is not None:
            path = self.scene.routed.outline.paths[index]
            self.node_chosen.emit(path)
            self.menu_opening.emit(menu, path)
            menu.addSeparator()
        self.fill_menu(menu, position)
        menu.popup(QPoint(event.globalPos()))
