"""A tree whose splits are axes bent at their thresholds, with each case as a curve."""

import math
from dataclasses import replace

import numpy as np
from AnyQt.QtCore import QPointF, QRectF, QSize, Qt
from AnyQt.QtGui import QPainter
from AnyQt.QtWidgets import QMenu

from ...core.editing.conditions import Cut
from ...core.editing.wording import BRIEF, number, range_phrase
from ...core.frame import Frame
from ...core.trees.arranging import Arrangement, unfold
from ...core.trees.bended.layout import LEVEL, MOST_SPLITS, BendedLayout
from ...core.trees.bended.picture import BendedPicture, BendedStyle
from ...core.trees.bended.shapes import Arms, AxisScale, BentAxis, Card, Fan
from ...core.trees.nodes import Path
from ...core.trees.scene import TreeScene
from ..drag_handles import DragHandle
from ..ink import UNKNOWN, class_colours, colour, mix, pen
from ..legend import Entry, Stroke
from ..marks import Mark, draw_curves, draw_line, wrong_mark
from ..painted import plain_tooltip
from ..text import CENTRE, SMALL, Writer, metrics_of, one_line
from .bended_cards import CardPainter, card_rect
from .bended_cases import BORDERLINE, MOST_CURVES, BendedCaseDrawing
from .bended_handles import ArmHandle, BendHandle, CategoryHandle, NodeHandle
from .bended_nodes import (
    KNOB_LIFT,
    SLACK,
    THRESHOLD,
    UNSEEN,
    NodePainter,
    knob,
    tag_rect,
    unseen_colour,
)
from .node_marks import WRONG_CASES
from .tooltips import edit_hint, node_tooltip, stop_tooltip
from .tree_plot import TreePlot
from .wording import decision_forms

#: The share of the natural scale down to which a tree reads well, across and down.
_READABLE = 0.85, 0.72
_REACH = 5
_DRAFT_SPLITS = 8


class BendedPlot(TreePlot):
    """One pane of Bended Tree: it lays out, draws and hit-tests a `BendedPicture`."""

    drawing = BendedCaseDrawing
    largest = 2.2, 1.7
    # However wide a split is, its levels keep the height that their text needs.
    stretch = math.inf

    def __init__(self) -> None:
        super().__init__()
        self._style, self.arrangement = BendedStyle(), Arrangement()
        #: The scale of the axis whose bend is being dragged.
        self.drag_scales: dict[int, AxisScale] = {}
        self._picture: BendedPicture | None = None
        self._unfolded: tuple[tuple, frozenset[int]] | None = None
        self._tree_layout: tuple[tuple, BendedLayout] | None = None
        self._stretch: tuple[Arms, float, float, str] | None = None

    def refresh(self) -> None:
        self._picture = None
        super().refresh()

    def arrange(self, style: BendedStyle, arrangement: Arrangement) -> None:
        self._style, self.arrangement = style, arrangement
        self.refresh()

    # Layout.

    def _leaf_width(self) -> float:
        metrics = metrics_of(self.font(), SMALL, bold=True)
        class_var = self.routed.cases.class_var
        titles = (one_line(decision_forms(class_var, each)[0]) for each in class_var.values)
        longest = max(map(metrics.horizontalAdvance, titles))
        least = 88 if len(self.sources) == 1 else 112
        return min(max(least, (longest + 4) / self.natural / _READABLE[0]), 124)

    def extent(self, room: QSize) -> QRectF:
        """Lay the tree out for `room`, and return its bounds at natural scale."""
        routed, leaf_width, listing = self.routed, self._leaf_width(), self._style.names
        # Text keeps its size, so the cards of the last level need fixed room.
        line = self.fontMetrics().height()
        above, below = 4, (3 + len(self.sources)) * line + 30
        height = max(room.height() - above - below, 1)
        free = room.width() / (_READABLE[0] * self.natural), height / (_READABLE[1] * self.natural)
        arguments = replace(self.arrangement, shifts={}), self._style.levels, free
        most = _DRAFT_SPLITS if self.is_draft else MOST_SPLITS
        # No count is in the key, so that nothing folds while a threshold moves.
        key: tuple = routed.outline.after, routed.cases, leaf_width, listing, arguments, most

        def measure(unfolded: frozenset[int]) -> tuple[float, float]:
            trial = BendedLayout(routed.outline, unfolded, leaf_width, listing=listing)
            return trial.width, trial.height

        if self._unfolded is None or self._unfolded[0] != key:
            children = routed.outline.children.__getitem__
            self._unfolded = key, unfold(routed, *arguments, children, measure, most)
        parts = self._unfolded[1], leaf_width, self.arrangement.shifts, listing
        key = key, parts, [type(routed.outline.nodes[index].split) for index in parts[0]]
        if self._tree_layout is None or self._tree_layout[0] != key:
            self._tree_layout = key, BendedLayout(routed.outline, *parts)
        layout = self._tree_layout[1]
        unit = max(layout.height / height, 1 / self.largest[1] / self.natural)
        extent = QRectF(layout.left, layout.top, layout.width, layout.height)
        extent.adjust(-3, -above * unit, 3, below * unit)
        return extent if layout.unfolded else extent.adjusted(-leaf_width, -LEVEL, leaf_width, 0)

    def tree_layout(self) -> BendedLayout:
        self.extent(self.area.size())
        assert self._tree_layout is not None
        return self._tree_layout[1]

    def picture(self) -> BendedPicture:
        if self._picture is None or self._picture.frame != self.frame:
            assert self.scene is not None
            self._picture = self.picture_of(self.scene, self.tree_layout(), self.frame)
        return self._picture

    def picture_of(self, scene: TreeScene, layout: BendedLayout, frame: Frame) -> BendedPicture:
        parts = scene, self.sources, layout, frame, self._style
        return BendedPicture(*parts, self.fontMetrics().height(), dict(self.drag_scales))

    def path_of(self, key: int) -> Path:
        return self.routed.outline.paths[key]

    def reveal(self, path: Path) -> None:
        if self.scene is None:
            return
        outline, layout = self.routed.outline, self.tree_layout()
        index = outline.index(path)
        if index not in (layout.unfolded if outline.children[index] else layout.boxes):
            self.unfold(outline.paths[index])

    def unfold(self, path: Path) -> None:
        """Unfold a node, and zoom to it if it would be cramped or out of view."""
        self.arranged.emit(self.arrangement.opening(path))
        picture = self.picture()
        index = picture.routed.outline.index(path)
        box, frame = self.tree_layout().boxes[index], self.frame
        across = frame.width / (frame.right - frame.left) / self.natural
        least_pitch = _READABLE[1] * LEVEL * self.natural - 0.5
        cramped = across < 0.8 * _READABLE[0] or picture.pitch < least_pitch
        family = (index, *picture.routed.outline.children[index])
        if cramped or any(picture.shapes[each] not in picture.in_view for each in family):
            self.look_at(QPointF(box.centre, box.top), 0.85)

    def toggle(self, index: int) -> None:
        """Fold or unfold a split."""
        path = self.routed.outline.paths[index]
        if index in self.tree_layout().unfolded:
            self.arranged.emit(self.arrangement.closing(path))
        else:
            self.unfold(path)

    # Drawing.

    def shown_splits(self) -> int:
        return len(self.picture().layout.unfolded)

    def advice(self) -> str:
        picture = self.picture()
        outline = picture.routed.outline
        if len(outline) == 1 and not self.in_figure:
            return "Choose a split on the left to begin the tree."
        if folding := self.folding_advice("a grey box"):
            return folding + f" The limit is {MOST_SPLITS}." * (self.shown_splits() >= MOST_SPLITS)
        if self.in_figure:
            return ""
        if any(isinstance(outline.nodes[index].split, Cut) for index in picture.layout.unfolded):
            return "Drag a round knob to move its threshold."
        return "Drag a category's name to another branch."

    def mark_entries(self) -> list[Entry]:
        assert self.scene is not None
        ink, routed, scene = self.ink, self.scene.routed, self.scene
        splits = [node.split for node in routed.outline.nodes if node.split]
        has_cuts = any(isinstance(split, Cut) for split in splits)
        entries = []

        def add(wanted: object, label: str, key: Mark | Stroke | None, meaning: str) -> None:
            entries.extend([Entry(label, key, meaning)] if wanted else [])

        add(has_cuts, THRESHOLD, knob(ink), "Drag it. It snaps to round values; Shift frees it.")
        wrong = "Such a case is marked on its last arm. The mark is larger where there are more."
        add(splits or self._style.names, WRONG_CASES, wrong_mark(UNKNOWN, ink), wrong)
        slack = "The threshold can move this far without changing any training case's path."
        add(has_cuts and self._style.slack, SLACK, Stroke(mix(ink.cost, ink.base, 0.5), 7), slack)
        near = f"Within {100 * scene.margin:g}% of the attribute's range from the threshold above."
        add(has_cuts and self._style.borderline, BORDERLINE, Stroke(ink.critical, 5), near)
        dense = len(routed.wrong) > MOST_CURVES
        widths = "Every branch has the same room, so a stream's width is not its count."
        add(splits and dense, "Deeper, not wider, is more cases.", None, widths)
        entries += self.shared_entries(
            "Cases with no place on the axis pass, or stop, in a cup beside it."
        )
        unseen = (
            "The leaf decides here although none of its training cases lies here: it "
            "overgeneralises. Brackets are a tightened leaf's limits."
        )
        add(has_cuts, UNSEEN, Stroke(mix(unseen_colour(ink), ink.base, 0.5), 7), unseen)
        return entries

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        picture, cases = self.to_draw(exporting)
        nodes = NodePainter(painter, picture, self.ink, exporting)
        cards = CardPainter(painter, picture, self.ink, exporting)
        nodes.draw_links(self.memory)
        cases.curves.paint(painter)
        cards.draw(self.memory)
        nodes.draw_shapes()
        cases.outcomes.paint(painter)
        nodes.draw_labels(self.memory)
        self.labels = cards.labels + nodes.labels
        if not picture.scene.is_sampled:
            self.note_marks(nodes.marks | cases.marks | cards.marks)

    def draw_trace(self, painter: QPainter, case: int) -> None:
        picture, ink = self.picture(), self.ink
        cases = picture.routed.cases
        rgb = class_colours(cases.class_var)[cases.actual[case]]
        flows = picture.flows.of_case(case)
        curves = np.array([flow.curves(fine=True)[0] for flow in flows])
        draw_curves(painter, curves, ink.base, 0.9, 6, False)
        draw_curves(painter, curves, mix(rgb, ink.text, 0.25), 1, 2.6, False)
        for index, x in picture.flows_of(np.array([case])).crossings.items():
            arms = picture.shapes[index]
            if len(x) and isinstance(arms, Arms):
                y, name = float(arms.y_at(x)[0]), arms.split.attribute
                Mark("circle", 8, rgb, ink.text, 1.4).draw_one(painter, x[0], y, False)
                value = number(cases.domain[name], cases.column(name)[case], BRIEF)
                rightwards = x[0] >= arms.bend
                self._tag(painter, value, x[0] + (9 if rightwards else -9), y - 11, rightwards)

    def _tag(self, painter: QPainter, text: str, x: float, y: float, rightwards: bool) -> None:
        width = min(160, self.fontMetrics().horizontalAdvance(one_line(text)) + 8)
        left = min(max(0, x if rightwards else x - width), self.frame.width - width)
        height = self.fontMetrics().height()
        painter.setPen(Qt.NoPen)
        painter.setBrush(colour(self.ink.text))
        painter.drawRoundedRect(QRectF(left, y - height / 2, width, height), 3, 3)
        Writer(painter, self.font(), self.ink.base).at(left, y, width, text, CENTRE)

    def show_stretch(self, stretch: tuple[Arms, float, float] | None, text: str = "") -> None:
        """Highlight a split's arms between two x during a drag; None ends that."""
        self._stretch = stretch and (*stretch, text)
        self.repaint_moving()

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        super().draw_moving(painter, frame, exporting)
        if self._stretch is None:
            return
        arms, left, right, text = self._stretch
        x = np.linspace(max(left, arms.bounds.left), min(right, arms.bounds.right), 40)
        line = pen(self.ink.text, 11)
        line.setColor(colour(self.ink.text, 0.3))
        draw_line(painter, np.c_[x, arms.y_at(x)], line)
        if isinstance(arms, BentAxis):
            variable = arms.cases.domain[arms.split.attribute]
            text = range_phrase(variable, arms.scale.value(left), arms.scale.value(right), 3)
        if text:
            self._tag(painter, text, x[0], float(arms.y_at(x).min()) - 16, True)

    # What is where.

    def node_at(self, position: QPointF) -> int | None:
        picture = self.picture()
        for shape in picture.in_view:
            if isinstance(shape, Card):
                rect = card_rect(shape, picture, self.font())
            else:
                assert isinstance(shape, Arms)
                rect = tag_rect(shape, self.font()) if picture.has_text else QRectF()
                if _knob_rect(shape).contains(position):
                    return shape.index
            if rect.contains(position):
                return shape.index
        return None

    def handle_at(self, position: QPointF) -> DragHandle | None:
        picture, x, y = self.picture(), position.x(), position.y()
        for shape in picture.in_view:
            if isinstance(shape, BentAxis) and _knob_rect(shape).contains(position):
                return BendHandle(self, shape, position, self.drag_scales)
        if (index := self.node_at(position)) is not None:
            return NodeHandle(self, index, position)
        for shape in picture.in_view:
            if isinstance(shape, Arms) and shape.bounds.left <= x <= shape.bounds.right:
                below = y - float(shape.y_at(np.array(x)))
                if isinstance(shape, Fan) and _REACH < below < _REACH + self.fontMetrics().height():
                    for stretch in shape.stretches:
                        if stretch.left <= x <= stretch.right:
                            return CategoryHandle(self, shape, stretch, position, self.show_stretch)
                if abs(below) <= _REACH:
                    return ArmHandle(self, shape, position, self.show_stretch)
        return None

    def cases_at(self, position: QPointF) -> np.ndarray:
        return self.picture().flows.near(position.x(), position.y(), _REACH)

    def cases_within(self, rect: QRectF) -> np.ndarray:
        return self.picture().flows.within(*rect.getCoords())

    def describe(self, position: QPointF) -> str:
        picture, x, y = self.picture(), position.x(), position.y()
        if (index := self.node_at(position)) is not None:
            folds = bool(self.routed.outline.children[index])
            return node_tooltip(picture.scene, index, edit_hint(folds))
        for arms in picture.in_view:
            if isinstance(arms, Arms) and 3 < y - arms.bounds.base < 20:
                if arms.pocket and arms.pocket[0] - 4 <= x <= arms.pocket[1] + 4:
                    rows = picture.flows.node_rows.through(arms.index)
                    return stop_tooltip(picture.routed, arms.index, rows)
                for each in arms.stretches if isinstance(arms, Fan) else ():
                    if each.left <= x <= each.right:
                        advice = "Click to select its cases, or drag it to another branch."
                        return plain_tooltip(f"{arms.split.attribute}: {each.category}\n{advice}")
        return super().describe(position)

    def toggle_fold_at(self, position: QPointF) -> bool:
        if (index := self.node_at(position)) is None or not self.routed.outline.children[index]:
            return False
        self.toggle(index)
        return True

    def fill_menu(self, menu: QMenu, position: QPointF) -> None:
        super().fill_menu(menu, position)
        index, outline = self.node_at(position), self.picture().routed.outline
        if index is not None and outline.children[index]:
            path, unfolded = outline.paths[index], index in self.tree_layout().unfolded
            if unfolded:
                menu.addAction("Fold", lambda: self.arranged.emit(self.arrangement.closing(path)))
            else:
                menu.addAction("Unfold", lambda: self.unfold(path))
        menu.addAction("Automatic Layout", self.tidy_wanted.emit)


def _knob_rect(arms: Arms) -> QRectF:
    return QRectF(arms.bend - 8, arms.bounds.apex - KNOB_LIFT - 6, 16, KNOB_LIFT + 10)
