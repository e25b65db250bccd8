"""Drawing the axes with their labels, brushes, and a rule's area and handles."""

from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np
from AnyQt.QtCore import QLineF, QPointF, QRectF, Qt
from AnyQt.QtGui import QFont, QPainter, QPainterPath

from ...core.dots import Rgb
from ...core.editing.conditions import Condition, Cut, Interval
from ...core.editing.wording import BRIEF, number, side
from ...core.rules.axes import MISSING, CategoryAxis, NumberAxis, ParallelAxis
from ...core.rules.coverage import Coverage
from ...core.rules.picture import ParallelPicture
from ...core.rules.rules import allows
from ..axes import ticker_of
from ..ink import Ink, class_colours, colour, mix, pen
from ..labels import LabelPlacer
from ..marks import Mark, polygon
from ..text import CENTRE, LEFT, SMALL, Writer, one_line, wrap

#: A rule's handles stand this far left of the axis.
HANDLE_SHIFT = 13
_BRUSH = 6


def rule_colour(coverage: Coverage | None, index: int) -> Rgb:
    """The colour of a listed rule's class."""
    assert coverage is not None
    return class_colours(coverage.cases.class_var)[coverage.class_of(index)]


def limit_places(
    axis: NumberAxis, condition: Condition | None
) -> dict[bool, tuple[float, Cut | None]]:
    """For the lower and the upper limit: its place, and its cut if there is one."""
    allowed = condition.allowed if condition else Interval()
    assert isinstance(allowed, Interval)
    ends = {False: (allowed.above, axis.low), True: (allowed.below, axis.high)}
    return {
        upper: (axis.edge(cut) if cut else axis.place(end), cut)
        for upper, (cut, end) in ends.items()
    }


def switches(axis: ParallelAxis) -> list[tuple[str | None, float]]:
    """What can be switched on and off on an axis, with its place. None is a missing value."""
    slots: dict = dict(axis.slots) if isinstance(axis, CategoryAxis) else {}
    slots |= {None: MISSING} if axis.span.has_missing else {}
    return [(name, (low + high) / 2) for name, (low, high) in slots.items()]


class AxisPainter:
    """Paints a picture's axes with their ticks, names and brushes, and the rules on them."""

    def __init__(
        self, painter: QPainter, picture: ParallelPicture, ink: Ink, exporting: bool
    ) -> None:
        self._painter, self._picture, self._ink, self._exporting = painter, picture, ink, exporting
        self._scene, self._font = picture.scene, QFont(painter.font())
        self._line = painter.fontMetrics().height()
        #: The places and texts of all labels.
        self.labels: list[tuple[QRectF, str]] = []
        self._placer = LabelPlacer()
        self._header = 2 * self._line + 2
        handles = (HANDLE_SHIFT + 7) * (self._scene.edited is not None and not exporting)
        #: The width for a label between its axis and the next one's handles.
        self._room = min(picture.pitch, 260) - _BRUSH - 10 - handles

    def draw_area(self, panel: int, index: int, strength: float = 1.0) -> None:
        """Shade the area of a listed rule. The default has none."""
        rules, painter = self._scene.rules, self._painter
        if index == len(rules) - 1:
            return
        path = QPainterPath()
        path.setFillRule(Qt.WindingFill)
        for corners in self._picture.area(panel, rules[index].conditions):
            path.addPolygon(polygon(corners))
            path.closeSubpath()
        painter.setRenderHint(QPainter.Antialiasing)
        painter.fillPath(path, colour(rule_colour(self._scene.coverage, index), 0.1 * strength))

    def _label(
        self, writer: Writer, text: str, x: float, y: float, room: float, among: Sequence[str] = ()
    ) -> bool:
        """Write a label from x on, unless another is in the way, and say whether it was.

        A category is shortened so that it still differs from those `among` it.
        """
        room = min(room, self._picture.frame.width - x) if text[:1].isalpha() else room
        width, height = min(writer.width(one_line(text)) + 3, room), writer.height - 2
        rect = QRectF(x, y - height / 2, width, height)
        if room < 9 or rect.top() < self._header or not self._placer.claim(rect):
            return False
        self.labels.append((rect, text))
        self._painter.fillRect(rect.toRect(), colour(self._ink.base, 0.72))
        short = writer.shortened(text, width - 1, among) if among else text
        writer.at(rect.left() + 1, y, width - 1, short, LEFT)
        return True

    def draw_axes(self, panel: int, only: Container[str] | None = None) -> None:
        """Draw a panel's axes, or `only` some. Earlier labels keep later ones out."""
        picture, scene = self._picture, self._scene
        rules = scene.panels[panel].rules
        single = rules[0] if len(rules) == 1 and scene.coverage is not None else None
        conditions = scene.rules[single].conditions if single is not None else {}
        self._placer = LabelPlacer()
        has_handles = single is not None and single == scene.edited and not self._exporting
        self._draw_title(panel)
        for axis, x in zip(picture.axes, picture.xs.tolist(), strict=True):
            if only is not None and axis.name not in only:
                continue
            self._draw_spine(panel, axis, x)
            for index in rules:
                self._draw_bands(panel, axis, x, index)
            if axis.name in scene.brushes:
                self._draw_brush(panel, axis, x)
            if single is not None and isinstance(axis, NumberAxis) and axis.name in conditions:
                self._draw_limits(panel, axis, x, conditions[axis.name])
            if has_handles and axis.name in conditions:
                self._draw_handles(panel, axis, x, conditions[axis.name])
            if scene.tree is not None and isinstance(axis, NumberAxis):
                self._draw_thresholds(panel, axis, x)
            self._draw_ticks(panel, axis, x, conditions.get(axis.name))

    def _draw_title(self, panel: int) -> None:
        if title := self._scene.panels[panel].title:
            writer = Writer(self._painter, self._font, self._ink.text, bold=True)
            self._label(writer, title, 2, self._picture.rows[panel][0] - self._line / 2 - 3, 300)

    def _draw_spine(self, panel: int, axis: ParallelAxis, x: float) -> None:
        picture, painter = self._picture, self._painter
        parts = list(axis.slots.values()) if isinstance(axis, CategoryAxis) else [(0.0, 1.0)]
        painter.setRenderHint(QPainter.Antialiasing, False)
        painter.setPen(pen(self._ink.text, 3 if isinstance(axis, CategoryAxis) else 1))
        for top, bottom in picture.y(panel, np.reshape(parts, (-1, 2))).tolist():
            painter.drawLine(QLineF(x, top, x, bottom))
        if axis.span.has_missing:
            top, bottom = picture.y(panel, np.array(MISSING)).tolist()
            painter.setPen(pen(self._ink.muted, 3))
            painter.drawLine(QLineF(x, top, x, bottom))

    def _draw_bands(self, panel: int, axis: ParallelAxis, x: float, index: int) -> None:
        if (condition := self._scene.rules[index].conditions.get(axis.name)) is not None:
            rgb = mix(rule_colour(self._scene.coverage, index), self._ink.text, 0.25)
            self._painter.setPen(pen(rgb, 6))
            for low, high in self._picture.bands(panel, axis, condition):
                self._painter.drawLine(QLineF(x, low + 0.5, x, high - 0.5))

    def _draw_limits(self, panel: int, axis: NumberAxis, x: float, condition: Condition) -> None:
        writer = Writer(self._painter, self._font, self._ink.text, bold=True)
        for upper, (place, cut) in limit_places(axis, condition).items():
            if cut is not None and not cut.asks_if_known:
                y = float(self._picture.y(panel, place))
                self._label_cut(writer, axis, cut, int(not upper), x, y)

    def _label_cut(
        self, writer: Writer, axis: NumberAxis, cut: Cut, branch: int, x: float, y: float
    ) -> None:
        """Write one side of a cut, such as "≤ 1.9", if it fits whole."""
        text = " ".join(side(cut, branch, axis.variable, BRIEF))
        if writer.width(text) + 3 <= self._room:
            self._label(writer, text, x + _BRUSH + 2, y, self._room)

    def _draw_brush(self, panel: int, axis: ParallelAxis, x: float) -> None:
        painter, condition = self._painter, self._scene.brushes[axis.name]
        painter.setRenderHint(QPainter.Antialiasing)
        painter.setPen(pen(self._ink.text, 1.5))
        painter.setBrush(colour(self._ink.text, 0.22))
        for low, high in self._picture.bands(panel, axis, condition):
            rect = QRectF(QPointF(x - _BRUSH, high), QPointF(x + _BRUSH, low))
            painter.drawRoundedRect(rect, 2, 2)
        if isinstance(axis, NumberAxis) and axis.bands(replace(condition, or_missing=False)):
            self._draw_limits(panel, axis, x, condition)

    def offer_handles(self, name: str) -> None:
        """Draw the handles of an axis on which the edited rule has no condition yet."""
        picture, scene = self._picture, self._scene
        if scene.edited is None or name in scene.edited_conditions:
            return
        for axis, x in zip(picture.axes, picture.xs.tolist(), strict=True):
            for panel in range(len(scene.panels)) if axis.name == name else ():
                self._draw_handles(panel, axis, x, None)

    def _draw_handles(
        self, panel: int, axis: ParallelAxis, x: float, condition: Condition | None
    ) -> None:
        painter, ink, left = self._painter, self._ink, x - HANDLE_SHIFT
        painter.setRenderHint(QPainter.Antialiasing)
        rgb, edge = (ink.text, ink.text) if condition else (ink.faint, ink.muted)
        if isinstance(axis, NumberAxis):
            for place, cut in limit_places(axis, condition).values():
                y = float(self._picture.y(panel, place))
                painter.setPen(pen(ink.text if cut else ink.muted, 1))
                painter.setBrush(colour(ink.text if cut else ink.base))
                corners = np.array([(left - 4, y - 5), (left - 4, y + 5), (left + 7, y)])
                painter.drawPolygon(polygon(corners))
        last = np.inf
        for name, place in sorted(switches(axis), key=lambda each: each[1]):
            y = float(self._picture.y(panel, place))
            size = min(10.0, max(last - y - 1, 4))
            fill = rgb if allows(condition, name) else ink.base
            Mark("square", round(size), fill, edge).draw_one(painter, left, y, self._exporting)
            last = y

    def _draw_thresholds(self, panel: int, axis: NumberAxis, x: float) -> None:
        """Mark a tree's thresholds on an axis; those nearest to the root are labelled first."""
        assert self._scene.tree is not None
        outline, painter = self._scene.tree.outline, self._painter
        cuts = [
            (len(path), node.split.threshold, node.split)
            for node, path in zip(outline.nodes, outline.paths, strict=True)
            if isinstance(node.split, Cut)
            and node.split.attribute == axis.name
            and not node.split.asks_if_known
        ]
        heights: dict[int, Cut] = {}
        for *_, cut in sorted(cuts, key=lambda each: each[:2])[:200]:
            heights.setdefault(round(float(self._picture.y(panel, axis.edge(cut)))), cut)
        painter.setPen(pen(self._ink.text, 2))
        for y in heights:
            painter.drawLine(QLineF(x - 6, y, x + 6, y))
        writer = Writer(painter, self._font, self._ink.text, bold=True)
        for y, cut in heights.items():
            self._label_cut(writer, axis, cut, 0, x, y)

    def _draw_ticks(
        self, panel: int, axis: ParallelAxis, x: float, condition: Condition | None
    ) -> None:
        picture, writer = self._picture, Writer(self._painter, self._font, self._ink.text, SMALL)
        ticks = [(sum(MISSING) / 2, "?")] if axis.span.has_missing else []
        if isinstance(axis, CategoryAxis):
            # Where few names fit, they must be those that the rule asks for.
            common = sorted(axis.slots, key=lambda n: (not allows(condition, n), -axis.counts[n]))
            ticks += [(sum(axis.slots[name]) / 2, name) for name in common[:200]]
        elif isinstance(axis, NumberAxis):
            values = self._tick_values(panel, axis)
            ticks += [(axis.place(v), t) for v, t in values if writer.width(t) + 3 <= self._room]
        among = tuple(axis.slots) if isinstance(axis, CategoryAxis) else ()
        for place, text in ticks:
            y = float(picture.y(panel, place))
            if (
                y < picture.frame.height
                and self._label(writer, text, x + _BRUSH + 1, y, self._room, among)
                and isinstance(axis, NumberAxis)
            ):
                self._painter.drawLine(QLineF(x, y, x + 4, y))

    def _tick_values(self, panel: int, axis: NumberAxis) -> list[tuple[float, str]]:
        span, (top, bottom) = axis.span, self._picture.rows[panel]
        if not len(axis.distinct):
            return []
        ends = [(v, number(axis.variable, v, 3)) for v in dict.fromkeys((span.high, span.low))]
        if span.size <= abs(span.low) * 1e-9:
            return ends
        count = int(min((bottom - top) / 60, span.size / span.step if span.step else 60, 60))
        return ends + ticker_of(axis.variable)(span.low, span.high, count) * (count > 1)

    def draw_names(self) -> None:
        """Write the axes' names, which stay at the top however the plot is zoomed."""
        picture, painter, scene = self._picture, self._painter, self._scene
        painter.fillRect(QRectF(0, 0, picture.frame.width, self._header), colour(self._ink.base))
        own = {n for i in scene.chosen for n in scene.rules[i].conditions} if scene.rules else set()
        for axis, x in zip(picture.axes, picture.xs.tolist(), strict=True):
            rgb = self._ink.muted if own and axis.name not in own else self._ink.text
            writer = Writer(painter, self._font, rgb, bold=axis.name in own)
            room = min(picture.pitch, 260) - 6
            left = max(x - room / 2, 0) if x >= 0 else x - room / 2
            room = x + room / 2 - left
            if room < 14:
                continue
            name = one_line(axis.name + " ↓" * axis.flipped)
            lines = wrap(name, writer.metrics, int(room), 2)
            for place, text in enumerate(lines, 2 - len(lines)):
                width = min(writer.width(text), room)
                start = min(max(x - width / 2, left), left + room - width)
                rect = QRectF(start, place * self._line, width, self._line)
                writer.at(rect.left(), rect.center().y(), width, text, CENTRE)
                self.labels.append((rect, text))
