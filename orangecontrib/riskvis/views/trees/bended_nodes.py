"""Drawing the nodes of a bended tree. No label overlaps another: what lacks room is left out."""

import math

import numpy as np
from AnyQt.QtCore import QLineF, QPointF, QRectF, Qt
from AnyQt.QtGui import QFont, QPainter

from ...core.dots import Rgb
from ...core.editing.wording import BRIEF, number
from ...core.trees.bended.flows import links
from ...core.trees.bended.picture import BendedPicture
from ...core.trees.bended.shapes import Arms, BentAxis, Card, Fan, Shape
from ...core.trees.margins import leaf_ranges, slack
from ...core.trees.routing import REFUSED, RIGHT, WRONG
from ...core.trees.wording import branch_phrase
from ...core.wording import amount, counted, percent
from ..axes import ticker_of
from ..ink import Ink, class_colours, colour, mix, pen
from ..labels import LabelPlacer
from ..marks import Mark, draw_line
from ..text import CENTRE, SMALL, Writer, metrics_of, one_line
from .node_marks import Padlock, split_style

#: The knob stands above the bend, where it hides no borderline case.
KNOB_LIFT = 8
_BAR = 7
_PADDING = 6
_NARROW_CARD = 26


def knob(ink: Ink, current: bool = False) -> Mark:
    """Return the mark by which a threshold is dragged."""
    return Mark("circle", 9, ink.text if current else ink.base, ink.text, 1.8)


def unseen_colour(ink: Ink) -> Rgb:
    """Return the colour for values that a leaf decides but has not seen."""
    return ink.series(2)


def tag_lines(arms: Arms, font: QFont) -> list[str]:
    """Word a split's test, on two lines if need be. A number is shortened but never cut."""
    name, room = one_line(arms.split.attribute), arms.bounds.right - arms.bounds.left - _PADDING
    if not isinstance(arms, BentAxis):
        return [name]
    width = metrics_of(font, bold=True).horizontalAdvance
    tests = (branch_phrase(arms.split, 0, arms.cases.domain, digits) for digits in (BRIEF, 3, 2))
    test = next((each for each in tests if width(each) <= room), "")
    whole = f"{name} {test}"
    return [whole.strip()] if not test or width(whole) <= room else [name, test]


def tag_rect(arms: Arms, font: QFont) -> QRectF:
    """Place a split's label over the bend, as far as the node's own room allows."""
    bounds, metrics, lines = arms.bounds, metrics_of(font, bold=True), tag_lines(arms, font)
    width = min(max(map(metrics.horizontalAdvance, lines)) + _PADDING, bounds.right - bounds.left)
    left = min(max(arms.bend - width / 2, bounds.left), bounds.right - width)
    above = (len(lines) - 1) * (metrics.height() - 1)
    return QRectF(left, bounds.top - above, width, metrics.height() + above)


def card_rect(card: Card, picture: BendedPicture, font: QFont) -> QRectF:
    """Return a card's rectangle, which is lower if it has no room for text."""
    bounds = card.bounds
    has_text = picture.has_text and bounds.right - bounds.left >= _NARROW_CARD
    lines = metrics_of(font).height() + 2 * metrics_of(font, SMALL).height()
    height = _BAR + (lines + 3 if has_text else min(10, picture.pitch / 4))
    return QRectF(bounds.left, bounds.apex, bounds.right - bounds.left, height)


class NodePainter:
    """Paints the axes, cards, links and labels of a `BendedPicture`."""

    def __init__(
        self, painter: QPainter, picture: BendedPicture, ink: Ink, exporting: bool
    ) -> None:
        self._painter, self._picture, self._ink, self._exporting = painter, picture, ink, exporting
        self._routed, self._font = picture.routed, QFont(painter.font())
        self._colours = class_colours(picture.routed.cases.class_var)
        self._current = picture.scene.current_index
        #: The places and texts of all labels.
        self.labels: list[tuple[QRectF, str]] = []
        painter.setRenderHint(QPainter.Antialiasing)

    def draw_links(self) -> None:
        """Draw the dotted lines that extend each arm to its child."""
        shapes, children = self._picture.shapes, self._routed.outline.children
        pairs = [
            (arms, tip, shapes[child])
            for arms in shapes.values()
            if isinstance(arms, Arms)
            for tip, child in zip(arms.tips, children[arms.index], strict=True)
        ]
        if not pairs:
            return
        line, frame = pen(self._ink.muted, 1, Qt.DotLine), self._picture.frame
        curves = links(pairs)
        seen = (curves.max(axis=1) > 0) & (curves.min(axis=1) < (frame.width, frame.height))
        for curve in curves[seen.all(axis=1)]:
            draw_line(self._painter, curve, line)

    def draw_shapes(self) -> None:
        for shape in self._picture.in_view:
            if isinstance(shape, BentAxis):
                self._axis(shape)
            elif isinstance(shape, Fan):
                self._fan(shape)
            elif isinstance(shape, Card):
                self._card(shape)
            if isinstance(shape, Arms) and shape.pocket is not None:
                self._pocket(shape, *shape.pocket)
        for shape in self._picture.in_view:
            if not self._routed.outline.children[shape.index]:
                self._unseen(shape.index)

    def draw_labels(self) -> None:
        """Draw the splits' tests, ticks and knobs. They lie over the cases' marks."""
        shapes = self._picture.in_view if self._picture.has_text else []
        splits = [s for s in shapes if isinstance(s, Arms) and s.bounds.right - s.bounds.left > 40]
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
            if isinstance(shape, BentAxis):
                mark = knob(self._ink, shape.index == self._current)
                self._painter.setPen(pen(self._ink.text, 1.5))
                y = shape.bounds.apex - KNOB_LIFT
                self._painter.drawLine(QLineF(shape.bend, y, shape.bend, shape.bounds.apex))
                mark.draw_one(self._painter, shape.bend, y, self._exporting)
        for each in shapes:
            if self._routed.outline.nodes[each.index].locked:
                x = each.bend + 14 if isinstance(each, Arms) else each.bounds.right - 5
                Padlock(self._ink).draw(self._painter, x, each.bounds.apex - 7)

    def _axis(self, axis: BentAxis) -> None:
        ink = self._ink
        if self._picture.style.slack:
            self._band(axis, *slack(self._routed, axis.index), ink.cost, 9)
        style = split_style(self._routed, axis.index)
        draw_line(
            self._painter, axis.line, pen(ink.text, 2 if self._picture.has_text else 1, style)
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
        for (left, right), tip in zip(fan.feet, fan.tips, strict=True):
            way = np.linspace(0, 1, 12 if self._picture.style.smooth else 2)
            drop = way**2 if self._picture.style.smooth else way
            x, y = (
                fan.bend + way * (tip - fan.bend),
                bounds.apex + drop * (bounds.base - bounds.apex),
            )
            draw_line(
                painter, np.c_[x, y], pen(ink.text, 1.2, split_style(self._routed, fan.index))
            )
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
        x, pocket = self._picture.flows.crossings[arms.index], arms.pocket
        return 0 if pocket is None else int(((x >= pocket[0]) & (x <= pocket[1])).sum())

    def _pocket(self, arms: Arms, left: float, right: float) -> None:
        if self._unplaced(arms):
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
        found = {each.attribute: each for each in leaf_ranges(self._routed, leaf)}
        for axis in axes:
            name = axis.split.attribute
            if name in found and (current or self._picture.style.reach):
                for low, high in found[name].beyond(axis.span.low, axis.span.high):
                    self._band(axis, low, high, unseen_colour(self._ink), 7)
            for value, inwards in zip(limits.get(name, ()), (4, -4), strict=False):
                x = axis.scale.x_of(value)
                y = float(axis.y_at(np.array(x)))
                bracket = [(x + inwards, y - 8), (x, y - 8), (x, y + 8), (x + inwards, y + 8)]
                draw_line(self._painter, np.array(bracket), pen(unseen_colour(self._ink), 2))

    def _write(self, writer: Writer, rect: QRectF, text: str, backing: float = 0.0) -> None:
        if backing:
            self._painter.fillRect(rect.toRect(), colour(self._ink.base, backing))
        writer.at(rect.left(), rect.center().y(), rect.width(), text, CENTRE)
        self.labels.append((rect, text))

    def _tag(self, arms: Arms) -> None:
        ink, rect, lines = self._ink, tag_rect(arms, self._font), tag_lines(arms, self._font)
        current = arms.index == self._current
        if current:
            self._painter.setPen(Qt.NoPen)
            self._painter.setBrush(colour(ink.text))
            self._painter.drawRoundedRect(rect, 3, 3)
        writer = Writer(self._painter, self._font, ink.base if current else ink.text, bold=True)
        height = rect.height() / len(lines)
        for place, text in enumerate(lines):
            spare = max(0, rect.width() - writer.width(text) - 4) / 2
            top = rect.y() + place * height
            line = QRectF(rect.x() + spare, top, rect.width() - 2 * spare, height)
            self._write(writer, line, text, 0 if current else 0.78)

    def _labels_under(self, arms: Arms, placer: LabelPlacer) -> None:
        """Write a split's ticks or categories, where they find room."""
        painter, bounds = self._painter, arms.bounds

        def put(writer: Writer, text: str, x: float, y: float, room: float = math.inf) -> bool:
            width = min(writer.width(one_line(text)) + 3, room)
            left = min(max(x - width / 2, bounds.left), bounds.right - width)
            rect = QRectF(left, y, width, writer.height - 2)
            if left < bounds.left - 0.01 or not placer.claim(rect, across=2):
                return False
            self._write(writer, rect, text, 0.72)
            return True

        small = Writer(painter, self._font, self._ink.text, SMALL)
        if arms.pocket is not None and (count := self._unplaced(arms)):
            put(small, f"? {count:,}", sum(arms.pocket) / 2, bounds.base + 6)
        if isinstance(arms, Fan):
            for branch, group in enumerate(arms.groups):
                own = [each for each in arms.stretches if each.branch == branch]
                parts = [(each.category, each.left, each.right) for each in own]
                if any(small.width(name) + 7 > stop - start for name, start, stop in parts):
                    parts = [(", ".join(group), *arms.feet[branch])]
                if not group and arms.split.missing == branch:
                    parts = [("missing", *arms.feet[branch])]
                for name, start, stop in parts:
                    if stop - start > 14:
                        put(small, name, (start + stop) / 2, bounds.base + 5, stop - start + 2)
        elif isinstance(arms, BentAxis):
            for value, text in self._ticks(arms):
                x = arms.scale.x_of(value)
                y = float(np.interp(x, *arms.line.T))
                if put(small, text, x, y + 6):
                    painter.drawLine(QLineF(x, y, x, y + 4))

    def _ticks(self, axis: BentAxis) -> list[tuple[float, str]]:
        """Return (value, text) for the axis's ends, and then for round values on each arm."""
        span, variable = axis.span, self._routed.cases.domain[axis.split.attribute]
        ticks = [(end, number(variable, end, 3)) for end in dict.fromkeys((span.low, span.high))]
        if span.size <= abs(span.low) * 1e-9:
            return ticks
        ticker = ticker_of(variable)
        knots = np.clip(axis.scale.values, span.low, span.high)
        for low, high, room in zip(knots, knots[1:], np.diff(axis.scale.places), strict=False):
            if room > 50 and high - low > max(abs(low), span.size) * 1e-9:
                most = (high - low) / span.step if span.step else 40
                ticks += ticker(low, high, int(min(room / 36, most)))
        return ticks

    def _card(self, card: Card) -> None:
        painter, ink, outline = self._painter, self._ink, self._routed.outline
        node, rect = outline.nodes[card.index], card_rect(card, self._picture, self._font)
        classes, folded = self._routed.cases.classes, bool(node.children)
        plain = folded or node.decision is None
        rgb = ink.muted if plain else self._colours[classes.index(node.decision or "")]
        current = card.index == self._current
        style = Qt.DashLine if plain and not folded else Qt.SolidLine
        painter.setBrush(colour(mix(ink.base, rgb, 0.08 if plain else 0.2)))
        painter.setPen(pen(rgb, 1, style))
        if folded:
            painter.drawRoundedRect(rect.adjusted(3, 3, -3, 3), 3, 3)
        painter.setPen(pen(ink.text, 2.2, style) if current else pen(rgb, 1, style))
        painter.drawRoundedRect(rect, 3, 3)
        for kind in np.flatnonzero(np.diff(card.edges)).tolist():
            left, right = card.edges[kind : kind + 2]
            bar = QRectF(QPointF(left, rect.top() + 0.5), QPointF(right, rect.top() + _BAR))
            painter.fillRect(bar, colour(self._colours[kind]))
        if rect.height() < _BAR + 12:
            return
        title = "refuses" if node.decision is None else node.decision
        title = f"+ {outline.leaf_count(card.index):,} leaves" if folded else title
        writer, top = Writer(painter, self._font, ink.text, bold=not folded), rect.top() + _BAR + 1
        line = QRectF(rect.left() + 1, top, rect.width() - 2, writer.height)
        for bold in (not folded, False):
            if writer.width(one_line(title)) > line.width():
                writer = Writer(painter, self._font, ink.text, SMALL, bold)
        if folded and writer.width(title) > line.width():
            title = title.removesuffix(" leaves")
        self._write(writer, line, title)
        top += line.height()
        writer = Writer(painter, self._font, ink.text, SMALL)
        wordy = writer.width("100% right") <= rect.width() - 3
        for forms in self._card_lines(card, wordy):
            if text := next((t for t in forms if writer.width(t) <= rect.width() - 3), ""):
                self._write(writer, QRectF(rect.left(), top, rect.width(), writer.height), text)
            top += writer.height

    def _card_lines(self, card: Shape, wordy: bool) -> list[list[str]]:
        """Word a card's two lines, each in ever shorter forms.

        A cut-off number would be a wrong one.
        """
        figures = []
        for source in self._picture.sources:
            outcomes = self._routed.outcomes[source, card.index]
            decided = outcomes[RIGHT] + outcomes[WRONG]
            share = percent(outcomes[RIGHT] / decided, 0) if decided else ""
            figures.append((outcomes.sum(), share, outcomes[REFUSED]))
        if len(figures) > 1:
            first, second = (amount(n) + (share and f" · {share}") for n, share, _ in figures)
            test_line = [f"test {second}", f"◇ {second}", f"◇ {amount(figures[1][0])}"]
            return [[first, amount(figures[0][0])], test_line]
        count, share, refused = figures[0]
        first_line = ([counted(count, "case")] if wordy else []) + [amount(count)]
        second_line = [f"{share} right" if wordy else share] if share else []
        if refused and share:
            second_line.insert(0, f"{share}, {amount(refused)} refused")
        return [first_line, second_line]
