"""Drawing the splits of a bended tree. No label overlaps another: what lacks room is left out."""

from copy import copy
from functools import partial

import numpy as np
from AnyQt.QtCore import QLineF, QPointF, QRectF, Qt
from AnyQt.QtGui import QFont, QPainter

from ...core.dots import Rgb
from ...core.editing.wording import BRIEF, number
from ...core.trees.bended.flows import links
from ...core.trees.bended.picture import BendedPicture
from ...core.trees.bended.shapes import Arms, BentAxis, Fan
from ...core.trees.margins import leaf_ranges, slack
from ...core.trees.wording import branch_phrase
from ..axes import ticker_of
from ..ink import Ink, colour, pen
from ..labels import LabelPlacer
from ..marks import Mark, draw_line
from ..text import CENTRE, SMALL, Writer, metrics_of, one_line
from .drag_memory import DragMemory
from .node_marks import IDLE, LOCKED, MISSING, Padlock, split_style

#: The knob stands above the bend, where it hides no borderline case.
KNOB_LIFT = 8
_BESIDE_KNOB = 7
_PADDING = 6
#: The legend's labels.
THRESHOLD, SLACK, UNSEEN = "threshold", "slack", "never seen"


def knob(ink: Ink, current: bool = False) -> Mark:
    """Return the mark by which a threshold is dragged."""
    return Mark("circle", 9, ink.text if current else ink.base, ink.text, 1.8)


def unseen_colour(ink: Ink) -> Rgb:
    """Return the colour for values that a leaf decides but has not seen."""
    return ink.series(2)


def tag_rect(arms: Arms, font: QFont) -> QRectF:
    """Place a split's attribute over the bend, as far as the node's own room allows."""
    bounds, metrics = arms.bounds, metrics_of(font, bold=True)
    needed = metrics.horizontalAdvance(one_line(arms.split.attribute)) + _PADDING
    width = min(needed, bounds.right - bounds.left)
    left = min(max(arms.bend - width / 2, bounds.left), bounds.right - width)
    return QRectF(left, bounds.top, width, metrics.height())


class NodePainter:
    """Paints the axes, links and labels of a `BendedPicture`."""

    def __init__(
        self, painter: QPainter, picture: BendedPicture, ink: Ink, exporting: bool
    ) -> None:
        self._painter, self._picture, self._ink, self._exporting = painter, picture, ink, exporting
        self._routed, self._font = picture.routed, QFont(painter.font())
        self._attributes = tuple(
            {each.split.attribute for each in picture.in_view if isinstance(each, Arms)}
        )
        self._current = picture.scene.marked_index
        #: The places and texts of all labels.
        self.labels: list[tuple[QRectF, str]] = []
        #: The legend's labels of the marks that were drawn.
        self.marks: set[str] = set()
        painter.setRenderHint(QPainter.Antialiasing)

    def draw_links(self, memory: DragMemory) -> None:
        """Draw the dotted lines that extend each arm to its child."""
        picture = self._picture
        splits = [each for each in picture.shapes.values() if isinstance(each, Arms)]
        self._links([each for each in splits if each.index == self._current], self._painter)
        others = [each for each in splits if each.index != self._current]
        # The root's bend is the only one at which no link ends.
        bends = tuple(each.bend for each in splits if each.index or self._current)
        key = "links", picture.layout, picture.frame, bends, self._current
        room = QRectF(0, 0, picture.frame.width, picture.frame.height)
        memory.paint(self._painter, key, room, partial(self._links, others))

    def _links(self, splits: list[Arms], painter: QPainter) -> None:
        shapes, children = self._picture.shapes, self._routed.outline.children
        pairs = [
            (arms, tip, shapes[child])
            for arms in splits
            for tip, child in zip(arms.tips, children[arms.index], strict=True)
        ]
        if not pairs:
            return
        line, frame = pen(self._ink.faint, 1, Qt.DotLine), self._picture.frame
        curves = links(pairs)
        seen = (curves.max(axis=1) > 0) & (curves.min(axis=1) < (frame.width, frame.height))
        for curve in curves[seen.all(axis=1)]:
            draw_line(painter, curve, line)

    def draw_shapes(self) -> None:
        for shape in self._picture.in_view:
            if isinstance(shape, BentAxis):
                self._axis(shape)
            elif isinstance(shape, Fan):
                self._fan(shape)
            if isinstance(shape, Arms) and shape.index in self._routed.idle:
                self.marks.add(IDLE)
            if isinstance(shape, Arms) and shape.pocket is not None:
                self._pocket(shape, *shape.pocket)
        for shape in self._picture.in_view:
            if not self._routed.outline.children[shape.index]:
                self._unseen(shape.index)

    def draw_labels(self, memory: DragMemory) -> None:
        """Draw the splits' tests, ticks and knobs. They lie over the cases' marks."""
        shapes = self._picture.in_view if self._picture.has_text else []
        splits = [s for s in shapes if isinstance(s, Arms) and s.bounds.right - s.bounds.left > 40]
        if self._picture.scene.is_sampled:
            for shape in splits:
                box, used = shape.bounds, self._unplaced(shape) > 0
                key = shape.index, shape.split, box, shape.bend, used, self._current
                room = QRectF(box.left, box.top, box.right - box.left, self._picture.pitch)
                room.adjust(-8, -4, 8, 4)
                memory.paint(self._painter, key, room, partial(self._label_alone, shape))
        else:
            self._label(splits)
        for each in shapes:
            if self._routed.outline.nodes[each.index].locked:
                x = each.bend + 14 if isinstance(each, Arms) else each.bounds.right - 5
                self.marks.add(LOCKED)
                Padlock(self._ink).draw(self._painter, x, each.bounds.apex - 7)

    def _label_alone(self, arms: Arms, painter: QPainter) -> None:
        own = copy(self)
        own._painter, own.labels = painter, []
        own._label([arms])
        self.labels += own.labels

    def _label(self, splits: list[Arms]) -> None:
        for shape in splits:
            self._tag(shape)
        fixed = [rect for rect, _ in self.labels]
        for shape in splits:
            bounds = shape.bounds
            room = QRectF(
                QPointF(bounds.left, bounds.apex), QPointF(bounds.right, bounds.base + 40)
            )
            if not self._picture.scene.is_draft:
                self._labels_under(shape, LabelPlacer(filter(room.intersects, fixed)))
            if isinstance(shape, BentAxis) and not self._picture.scene.in_figure:
                self.marks.add(THRESHOLD)
                mark = knob(self._ink, shape.index == self._current)
                self._painter.setPen(pen(self._ink.text, 1.5))
                y = shape.bounds.apex - KNOB_LIFT
                self._painter.drawLine(QLineF(shape.bend, y, shape.bend, shape.bounds.apex))
                mark.draw_one(self._painter, shape.bend, y, self._exporting)

    def _axis(self, axis: BentAxis) -> None:
        ink = self._ink
        if self._picture.style.slack:
            self._band(axis, *slack(self._routed.whole, axis.index), ink.cost, 9)
            self.marks.add(SLACK)
        style = split_style(self._routed, axis.index)
        draw_line(
            self._painter, axis.line, pen(ink.text, 1.5 if self._picture.has_text else 1, style)
        )

    def _band(self, axis: BentAxis, low: float, high: float, rgb: Rgb, width: float) -> None:
        """Highlight a range of values along the arms."""
        left, right = axis.scale.x_of(low), axis.scale.x_of(high)
        inner = axis.line[(axis.line[:, 0] > left) & (axis.line[:, 0] < right), 0]
        x = np.r_[left - 0.4, inner, right + 0.4]
        line = pen(rgb, width)
        line.setColor(colour(rgb, 0.5))
        draw_line(self._painter, np.c_[x, np.interp(x, *axis.line.T)], line)

    def _fan(self, fan: Fan) -> None:
        painter, ink, bounds = self._painter, self._ink, fan.bounds
        # Many arms in full strength would be a black wedge.
        rgb = ink.text if len(fan.tips) <= 8 else ink.faint
        line = pen(rgb, 1, split_style(self._routed, fan.index))
        for (left, right), tip in zip(fan.feet, fan.tips, strict=True):
            way = np.linspace(0, 1, 12 if self._picture.style.smooth else 2)
            drop = way**2 if self._picture.style.smooth else way
            x, y = (
                fan.bend + way * (tip - fan.bend),
                bounds.apex + drop * (bounds.base - bounds.apex),
            )
            draw_line(painter, np.c_[x, y], line)
            painter.setPen(pen(ink.text, 2))
            painter.drawLine(QLineF(left, bounds.base, right, bounds.base))
        painter.setPen(pen(ink.text))
        for each in fan.stretches:
            if each.right - each.left > 4:
                for end in (each.left, each.right):
                    painter.drawLine(QLineF(end, bounds.base - 3, end, bounds.base + 3))
        dot = Mark("square", 7, ink.text if fan.index == self._current else ink.base, ink.text, 1.5)
        dot.draw_one(painter, fan.bend, bounds.apex, self._exporting)

    def _unplaced(self, arms: Arms) -> int:
        """Count the pane's cases that pass through a split's pocket."""
        if (pocket := arms.pocket) is None:
            return 0
        x = self._picture.flows.crossings[arms.index]
        return int(np.count_nonzero((x >= pocket[0]) & (x <= pocket[1])))

    def _pocket(self, arms: Arms, left: float, right: float) -> None:
        if self._unplaced(arms):
            self.marks.add(MISSING)
            y = arms.bounds.base
            cup = np.array([(left, y - 4), (left, y + 3), (right, y + 3), (right, y - 4)])
            stops = len(self._picture.flows.node_rows.ending(arms.index))
            style = Qt.SolidLine if stops else Qt.DotLine
            draw_line(self._painter, cup, pen(self._ink.text, 1.5, style))

    def _unseen(self, leaf: int) -> None:
        """Mark where a leaf decides without training cases, and the limits that it has."""
        outline, shapes = self._routed.outline, self._picture.shapes
        limits, current = outline.nodes[leaf].limits, leaf == self._current
        if not (current or limits or self._picture.style.reach):
            return
        above = [shapes[index] for index in outline.line(leaf)[:-1]]
        axes = [each for each in (above if current else above[-1:]) if isinstance(each, BentAxis)]
        found = {each.attribute: each for each in leaf_ranges(self._routed.whole, leaf)}
        for axis in axes:
            name = axis.split.attribute
            if name in found and (current or self._picture.style.reach):
                for low, high in found[name].beyond(axis.span.low, axis.span.high):
                    self._band(axis, low, high, unseen_colour(self._ink), 7)
                    self.marks.add(UNSEEN)
            for value, inwards in zip(limits.get(name, ()), (4, -4), strict=False):
                x = axis.scale.x_of(value)
                y = float(axis.y_at(np.array(x)))
                bracket = [(x + inwards, y - 8), (x, y - 8), (x, y + 8), (x + inwards, y + 8)]
                self.marks.add(UNSEEN)
                draw_line(self._painter, np.array(bracket), pen(unseen_colour(self._ink), 2))

    def _write(self, writer: Writer, rect: QRectF, text: str, backing: float = 0.0) -> None:
        if backing:
            self._painter.fillRect(rect.toRect(), colour(self._ink.base, backing))
        writer.at(rect.left(), rect.center().y(), rect.width(), text, CENTRE)
        self.labels.append((rect, text))

    def _tag(self, arms: Arms) -> None:
        ink, rect, name = self._ink, tag_rect(arms, self._font), arms.split.attribute
        current = arms.index == self._current
        if isinstance(arms, BentAxis):
            self._arm_labels(arms)
        self._painter.setPen(Qt.NoPen)
        self._painter.setBrush(colour(ink.text) if current else colour(ink.base, 0.85))
        self._painter.drawRoundedRect(rect, 3, 3)
        writer = Writer(self._painter, self._font, ink.base if current else ink.text, bold=True)
        self._write(writer, rect, writer.shortened(name, rect.width(), self._attributes))

    def _arm_labels(self, axis: BentAxis) -> None:
        """Write each arm's test beside the knob, or under an arm that is too short for that.

        A number is rounded to fit, but never cut.
        """
        writer, bounds = Writer(self._painter, self._font, self._ink.text), axis.bounds
        room = (bounds.right - bounds.left) / 2 - _BESIDE_KNOB
        for digits in (BRIEF, 3, 2):
            tests = [branch_phrase(axis.split, b, axis.cases.domain, digits) for b in (0, 1)]
            if (width := max(map(writer.width, tests)) + 2) <= room:
                break
        else:
            return
        for text, wanted in zip(
            tests, (axis.bend - _BESIDE_KNOB - width, axis.bend + _BESIDE_KNOB), strict=True
        ):
            left = min(max(wanted, bounds.left), bounds.right - width)
            top = bounds.apex - 14
            if left != wanted:
                top = np.interp([left, left + width], *axis.line.T).max() + 3
            self._write(writer, QRectF(left, top, width, min(writer.height - 2, 13)), text, 0.85)

    def _labels_under(self, arms: Arms, placer: LabelPlacer) -> None:
        """Write a split's ticks or categories, where they find room."""
        painter, bounds = self._painter, arms.bounds

        def put(writer: Writer, text: str, x: float, y: float) -> bool:
            width = writer.width(one_line(text)) + 3
            left = min(max(x - width / 2, bounds.left), bounds.right - width)
            rect = QRectF(left, y, width, writer.height - 2)
            if left < bounds.left - 0.01 or not placer.claim(rect, across=2):
                return False
            self._write(writer, rect, text, 0.72)
            return True

        small = Writer(painter, self._font, self._ink.text, SMALL)
        if arms.pocket is not None and (count := self._unplaced(arms)):
            text = "?" if self._picture.scene.is_sampled else f"? {count:,}"
            put(small, text, sum(arms.pocket) / 2, bounds.base + 6)
        if isinstance(arms, Fan):
            parts = _foot_names(arms, small)
            names = [name for name, *_ in parts]
            for name, start, stop in parts:
                x, y = (start + stop) / 2, bounds.base + 5
                if (room := stop - start + 2) >= min(small.width(name) + 3, 3 * small.height):
                    put(small, small.shortened(name, room - 3, names), x, y)
                else:
                    self._upright(small, name, names, QPointF(x, y), placer)
        elif isinstance(arms, BentAxis):
            small = Writer(painter, self._font, self._ink.muted, SMALL)
            for value, text in self._ticks(arms):
                x = arms.scale.x_of(value)
                y = float(np.interp(x, *arms.line.T))
                if abs(x - arms.bend) > small.height and put(small, text, x, y + 6):
                    painter.drawLine(QLineF(x, y, x, y + 4))

    def _upright(
        self, writer: Writer, name: str, among: list[str], top: QPointF, placer: LabelPlacer
    ) -> None:
        """Write a category upright under its narrow foot, in the room above the next level."""
        text = writer.shortened(name, 0.75 * self._picture.pitch - 2.6 * writer.height, among)
        breadth = writer.height - 2
        rect = QRectF(top.x() - breadth / 2, top.y(), breadth, writer.width(text) + 2)
        if placer.claim(rect):
            self._painter.fillRect(rect.toRect(), colour(self._ink.base, 0.72))
            writer.upwards(rect, text)
            self.labels.append((rect, text))

    def _ticks(self, axis: BentAxis) -> list[tuple[float, str]]:
        """Return (value, text) for the axis's ends, and then for round values on each arm."""
        span, variable = axis.span, self._routed.cases.domain[axis.split.attribute]
        ticks = [(end, number(variable, end, 3)) for end in dict.fromkeys((span.low, span.high))]
        if span.size <= abs(span.low) * 1e-9:
            return ticks
        ticker = ticker_of(variable)
        knots = np.clip(axis.scale.values, span.low, span.high)
        for low, high, room in zip(knots, knots[1:], np.diff(axis.scale.places), strict=False):
            if room > 70 and high - low > max(abs(low), span.size) * 1e-9:
                most = (high - low) / span.step if span.step else 40
                ticks += ticker(low, high, int(min(room / 60, most)))
        # An arm that spans few whole numbers would else get a half between them.
        return [each for each in ticks if each[0] % 1 == 0 or span.step < 1 or span.low % 1]


def _foot_names(fan: Fan, writer: Writer) -> list[tuple[str, float, float]]:
    """Return each category's name with its left and right, or a whole foot's if they are long."""
    found = []
    for branch, group in enumerate(fan.groups):
        parts = [(s.category, s.left, s.right) for s in fan.stretches if s.branch == branch]
        if any(writer.width(name) + 7 > stop - start for name, start, stop in parts):
            parts = [(", ".join(group), *fan.feet[branch])]
        if not group and fan.split.missing == branch:
            parts = [("missing", *fan.feet[branch])]
        found += parts
    return found
