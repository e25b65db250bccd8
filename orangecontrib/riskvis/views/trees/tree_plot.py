"""The base of both tree plots."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from operator import is_not
from typing import Any

import numpy as np
from AnyQt.QtCore import QEvent, QPointF, QSize
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent
from AnyQt.QtWidgets import QMenu

from ...core.dots import Rgb
from ...core.editing.cases import TEST, TRACED, TRAINING
from ...core.frame import Frame
from ...core.selection import Mode
from ...core.trees.arranging import Arrangement
from ...core.trees.nodes import Path
from ...core.trees.routing import RoutedTree
from ...core.trees.sample import CaseSample
from ...core.trees.scene import TreeScene
from ...core.wording import counted
from ..drag_handles import InteractiveDiagram
from ..ink import UNKNOWN, class_colours, mix
from ..legend import Entry, Key, Stroke, shortened
from ..painted import Painted, event_position
from .case_drawing import DrawingLoader
from .case_styles import test_mark
from .drag_memory import DragMemory
from .glide import Glide
from .node_marks import MISSING, TEST_CASE, node_mark_entries
from .tooltips import tree_case_tooltip
from .wording import path_sentence

#: With up to so many splits.
_SMALL_TREE = 15
#: The drawing of more cases is worked out in the background. A node takes as long as some cases.
_QUICK_CASES, _NODE_COST = 120_000, 10
#: The sizes that a figure tries, across and down, in multiples of the usual one.
_FIGURE_GROWTH = (1, 1), (1, 1.3), (1.25, 1), (1.25, 1.3), (1, 1.7), (1.5, 1.3), (1.5, 2.2)


class TreePlot(InteractiveDiagram):
    """A diagram of a `TreeScene` that traces and picks cases, and emits the user's edits."""

    #: Both carry a threshold for each of the paths.
    thresholds_dragged = Signal(object)
    thresholds_set = Signal(object)
    drag_abandoned = Signal()
    node_chosen = Signal(object)
    #: A path, a category, and its new branch.
    category_moved = Signal(object, str, int)
    #: A menu to be filled with the edits for a path.
    menu_opening = Signal(object, object)
    arranged = Signal(object)
    tidy_wanted = Signal()
    #: A sentence on why a gesture did nothing.
    advised = Signal(str)
    marks_changed = Signal()
    recoloured = Signal()

    quiet_heading = True
    arrangement: Arrangement
    #: Makes the drawing of the cases from a picture, the ink, `exporting` and `hurried`.
    drawing: Callable[..., Any]

    def __init__(self) -> None:
        super().__init__()
        self.scene: TreeScene | None = None
        self.sources: tuple[int, ...] = (TRAINING,)
        #: The legend's labels of the marks that were last drawn.
        self.marks: set[str] = set()
        # A step of a glide changes only the drawing, so the layout and the picture stay cached.
        self.glide = Glide(self, lambda: Painted.refresh(self))
        self.loader = DrawingLoader(self, lambda: Painted.refresh(self))
        self.memory = DragMemory()
        self._sample: tuple[TreeScene, CaseSample] | None = None

    @property
    def routed(self) -> RoutedTree:
        assert self.scene is not None
        return self.scene.routed

    @property
    def is_draft(self) -> bool:
        return self.scene is not None and self.scene.is_draft

    # For subclasses.

    def picture(self) -> Any:
        """Return the geometry of all cases in the present frame, which is kept until a refresh."""
        raise NotImplementedError

    def picture_of(self, scene: TreeScene, layout: Any, frame: Frame) -> Any:
        raise NotImplementedError

    def path_of(self, key: int) -> Path:
        """Return the path that stands for one of the layout's boxes."""
        raise NotImplementedError

    def node_at(self, position: QPointF) -> int | None:
        """Return the number of the node at a position in the frame, if any."""
        raise NotImplementedError

    def toggle_fold_at(self, position: QPointF) -> bool:
        """Fold or unfold the branch at a position, and return whether there was one."""
        raise NotImplementedError

    def mark_entries(self) -> list[Entry]:
        """Return the legend's entries for all marks that the tree can get, drawn or not."""
        raise NotImplementedError

    def shown_splits(self) -> int:
        """Count the splits that are not folded away."""
        raise NotImplementedError

    def advice(self) -> str:
        """Return the sentence in the heading that says what to do next."""
        return ""

    def reveal(self, path: tuple[int, ...]) -> None:
        """Make sure that a node which was just edited can be seen."""

    # Showing.

    def show_scene(self, scene: TreeScene, sources: tuple[int, ...]) -> None:
        if self.scene is None or scene.routed.cases is not self.scene.routed.cases:
            self.abandon_gesture()
            self.hovered = None
            self.glide.forget()
        elif self.isVisible() and (
            scene.is_draft != self.is_draft
            or scene.routed.outline.after != self.routed.outline.after
        ):
            self.glide.begin()
        if not scene.dragged:
            self.memory.forget()
        self.scene, self.sources = scene, sources
        self.show_diagram()

    def show_placeholder(self, text: str) -> None:
        super().show_placeholder(text)
        self.scene = self.hovered = self._sample = None

    def to_draw(self, exporting: bool) -> tuple[Any, Any]:
        """Return the picture to paint now, and the drawing of its cases.

        A sample stands in for a large table during a gesture, and until its drawing is ready.
        """
        picture = self.picture()
        scene, layout, frame = picture.scene, picture.layout, picture.frame
        is_step = scene.is_large and scene.dragged and not scene.fleeting
        self.memory.next_step(is_step and not (exporting or self.in_figure))
        if exporting or self.in_figure:
            return picture, self.drawing(picture, self.ink, exporting, False)
        if gliding := self.glide.place(layout.boxes, self.path_of, frame):
            layout = copy(layout)
            layout.boxes, frame = gliding
        elif ready := self.loader.drawing_of(picture):
            return picture, ready
        hurried = bool(gliding) or self.in_gesture or scene.dragged
        if not hurried and self.is_waiting:
            self.loader.request(picture, partial(self.drawing, picture, self.ink, False, False))
            hurried = True
        if hurried and scene.is_large:
            picture = self.picture_of(self._sampled(scene), layout, frame)
        elif gliding:
            picture = self.picture_of(scene, layout, frame)
        return picture, self.drawing(picture, self.ink, False, hurried)

    def _is_slow(self) -> bool:
        scene = self.scene
        assert scene is not None
        drawn = len(scene.routed.cases) + len(scene.selection) + len(scene.subset)
        return scene.is_large and drawn + _NODE_COST * len(scene.routed.outline) > _QUICK_CASES

    @property
    def is_waiting(self) -> bool:
        """Whether the places of all cases are still to be worked out in the background."""
        return self._is_slow() and not self.loader.drawing_of(self.picture())

    def quick_scene(self) -> TreeScene:
        """Return the scene, or a sample of it if the window cannot wait for all its cases."""
        scene = self.scene
        assert scene is not None
        return self._sampled(scene) if self._is_slow() else scene

    def _sampled(self, scene: TreeScene) -> TreeScene:
        def sources(each: TreeScene) -> tuple:
            return each.routed.cases, each.selection, each.subset

        if self._sample is None or any(map(is_not, sources(self._sample[0]), sources(scene))):
            self._sample = scene, CaseSample(*sources(scene))
        return scene.sampled(self._sample[1])

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.PaletteChange:
            self.recoloured.emit()

    def figure_size(self, room: QSize) -> QSize:
        """Grow until a small tree is whole, and a large one has as many splits as the window."""
        if self.scene is None:
            return room
        outline = self.routed.outline
        splits = len(outline) - outline.leaf_count()
        wanted, best = splits if splits <= _SMALL_TREE else self.shown_splits(), (-1, room)
        for across, down in _FIGURE_GROWTH:
            size = QSize(int(across * room.width()), int(down * room.height()))
            with self.posed(size):
                shown = self.shown_splits()
            if shown >= wanted:
                return size
            if shown > best[0]:
                best = shown, size
        return best[1] if best[0] >= self.shown_splits() else room.expandedTo(self.size())

    def figure_state(self) -> dict[str, object]:
        scene = self.scene and replace(self.scene, in_figure=True)
        return {**super().figure_state(), "marks": set(), "scene": scene}

    def heading(self) -> str:
        if self.scene is None:
            return ""
        if self.hovered is not None:
            return path_sentence(self.scene.routed, self.hovered)
        cases = self.scene.routed.cases
        names = {TRAINING: "training case", TEST: "test case"}
        whom = " and ".join(counted(cases.size(each), names[each]) for each in self.sources)
        hides_classes = set(self.scene.hidden) & set(cases.classes)
        if self.scene.only in ("errors", "borderline") or hides_classes:
            shown = int(self.scene.shown(self.sources)[: cases.starts[TRACED]].sum())
            kinds = {"errors": "the errors", "borderline": "the borderline cases"}
            whom = f"Only {kinds.get(self.scene.only, 'some classes')}: {shown:,} of {whom}"
        elif self.in_figure and len(self.sources) == len(self.scene.judged):
            return self.advice()  # the figure's own words count these cases
        return f"{whom}. {self.advice()}"

    def legend_entries(self) -> Sequence[Sequence[Entry]]:
        if self.scene is None:
            return []
        cases = self.scene.routed.cases
        colours = class_colours(cases.class_var)
        keys = map(self.class_key, colours)
        present = self.scene.routed.counts[:, 0].sum(axis=0)
        # Selected cases are drawn even if their class is hidden.
        hidden = () if len(self.scene.selection) + len(self.scene.subset) else self.scene.hidden
        named = [
            Entry(name, key)
            for name, key, has_cases in zip(cases.classes, keys, present, strict=False)
            if has_cases and name not in hidden
        ]
        classes = [Entry(f"True {cases.class_var.name}:"), *shortened(named)]
        if cases.has_unlabelled:
            classes.append(Entry("unknown", self.class_key(UNKNOWN)))
        return [classes, *([entry] for entry in self.mark_entries())]

    def class_key(self, rgb: Rgb) -> Key:
        return Stroke(rgb, 2.5)

    def shared_entries(self, missing_means: str) -> list[Entry]:
        """Return the legend's entries for marked nodes, test and bold cases, and missing values."""
        assert self.scene is not None
        scene, ink = self.scene, self.ink
        entries = node_mark_entries(scene.routed, ink)
        if len(self.sources) > 1:
            meaning = "Test cases also have darker lines."
            entries.append(Entry(TEST_CASE, test_mark(UNKNOWN, ink), meaning))
        if bold := self._bold_cases():
            entries.append(Entry(bold, Stroke(mix(UNKNOWN, ink.text, 0.6), 2.5)))
        if any(scene.routed.cases.span(name).has_missing for name in scene.routed.root.attributes):
            entries.append(Entry(MISSING, None, missing_means))
        return entries

    def _bold_cases(self) -> str:
        assert self.scene is not None
        bold = ["data subset"] if len(self.scene.subset) else []
        return "; ".join(bold + ["centre, lowest, highest"] * (self.scene.only == "extremes"))

    def note_marks(self, marks: set[str]) -> None:
        """Tell the legend which marks a painting had. During a gesture it stays as it is."""
        if not self.in_gesture and (marks := marks | {self._bold_cases()}) != self.marks:
            self.marks = marks
            if not self.in_figure:
                self.marks_changed.emit()

    def folding_advice(self, folded: str) -> str:
        """Say how many of the splits are shown, unless all are."""
        outline, shown = self.routed.outline, self.shown_splits()
        splits = len(outline) - outline.leaf_count()
        hint = "" if self.in_figure else f"; double-click {folded} for more"
        return f"Showing {shown:,} of {splits:,} splits{hint}." if shown < splits else ""

    def describe(self, position: QPointF) -> str:
        assert self.scene is not None
        which = self.cases_at(position)
        return tree_case_tooltip(self.scene, which) if len(which) else ""

    # Gestures.

    def pick(self, cases: np.ndarray, mode: Mode) -> None:
        self.picked.emit(cases[cases < self.routed.cases.starts[TRACED]], mode)

    def choose(self, index: int, mode: Mode) -> None:
        """Make a node the current one, and select its cases."""
        assert self.scene is not None
        routed, shown = self.scene.routed, self.scene.shown(self.sources)
        rows = routed.node_rows.through(index)
        self.node_chosen.emit(routed.outline.paths[index])
        self.pick(np.sort(rows[shown[rows]]), mode)

    def tool_at(self, position: QPointF) -> str:
        self.glide.stop()
        return super().tool_at(position)

    def traces_at(self, position: QPointF) -> bool:
        return not self.is_waiting and self.node_at(position) is None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        where = event_position(event)
        if not (self.is_in_area(where) and self.toggle_fold_at(self.in_frame(where))):
            self.mousePressEvent(event)

    def fill_menu(self, menu: QMenu, position: QPointF) -> None:
        """Add the edits for the node at a position. A subclass adds those of its layout."""
        if (index := self.node_at(position)) is not None:
            path = self.routed.outline.paths[index]
            self.node_chosen.emit(path)
            self.menu_opening.emit(menu, path)
            menu.addSeparator()
