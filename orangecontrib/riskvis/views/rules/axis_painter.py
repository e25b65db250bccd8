"""Drawing the axes with their labels, brushes, and a rule's area and handles."""

from collections import Counter
from dataclasses import replace

import numpy as np
from AnyQt.QtCore import QLineF, QPointF, QRectF, Qt
from AnyQt.QtGui import QFont, QPainter, QPainterPath

from ...core.dots import Rgb
from ...core.editing.conditions import Condition, Cut, Interval
from ...core.editing.wording import BRIEF, number, side
from ...core.rules.axes import MISSING, CategoryAxis, NumberAxis, ParallelAxis
from ...core.rules.picture import ParallelPicture
from ...core.rules.rules import allows
from ..axes import ticker_of
from ..ink import Ink, class_colours, colour, mix, pen
from ..marks import Mark, polygon
from ..text import CENTRE, LEFT, SMALL, Writer, one_line, wrap

#: A rule's handles stand this far left of the axis.
HANDLE_SHIFT = 13
_BRUSH = 6
#: About how much of a shortened name can be read.
_READ_LETTERS = 8


def rule_colour(picture: ParallelPicture, index: int) -> Rgb:
    scene = picture.scene
    assert scene.coverage is not None
    decision = scene.rules[index].decision
    return class_colours(scene.cases.class_var)[(*scene.cases.classes, None).index(decision)]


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
    def __init__(
        self, painter: QPainter, picture: ParallelPicture, ink: Ink, exporting: bool
    ) -> None:
        self._painter, self._picture, self._ink, self._exporting = painter, picture, ink, exporting
        self._scene, self._font = picture.scene, QFont(painter.font())
        self._line = painter.fontMetrics().height()
        #: The places and texts of all labels.
        self.labels: list[tuple[QRectF, str]] = []
        self._near: list[QRectF] = []

    def draw_area(self, panel: int, index: int, strength: float = 1.0) -> None:
        coverage, painter = self._scene.coverage, self._painter
        assert coverage is not None
        if index == len(coverage.rules.rules):
            return
        path = QPainterPath()
        path.setFillRule(Qt.WindingFill)
        for corners in self._picture.area(panel, coverage.rules.rules[index].conditions):
            path.addPolygon(polygon(corners))
            path.closeSubpath()
        painter.setRenderHint(QPainter.Antialiasing)
        painter.fillPath(path, colour(rule_colour(self._picture, index), 0.17 * strength))

    def _put(
        self, writer: Writer, text: str, x: float, y: float, room: float, alike: bool = False
    ) -> bool:
        """A label that begins at x, unless another is in the way. One `alike` keeps its end."""
        room = min(room, self._picture.frame.width - x) if text[:1].isalpha() else room
        width, height = min(writer.width(one_line(text)) + 3, room), writer.height - 2
        rect = QRectF(x, y - height / 2, width, height)
        if (
            room < 9
            or rect.top() < self.header
            or any(rect.intersects(each) for each in self._near)
        ):
            return False
        self._near.append(rect)
        self.labels.append((rect, text))
        self._painter.fillRect(rect.toRect(), colour(self._ink.base, 0.72))
        (writer.name_at if alike else writer.at)(rect.left() + 1, y, width - 1, text, LEFT)
        return True

    @property
    def header(self) -> float:
        return 2 * self._line + 2

    def draw_axes(self, panel: int) -> None:
        picture, scene = self._picture, self._scene
        rules = scene.panels[panel].rules
        single = rules[0] if len(rules) == 1 and scene.coverage is not None else None
        conditions = scene.rules[single].conditions if single is not None else {}
        self._near = []
        self._title(panel)
        for axis, x in zip(picture.axes, picture.xs.tolist(), strict=True):
            self._near = [each for each in self._near if each.right() > x - picture.pitch]
            self._spine(panel, axis, x)
            for index in rules:
                self._bands(panel, axis, x, index)
            if axis.name in scene.brushes:
                self._brush(panel, axis, x)
            if single is not None and isinstance(axis, NumberAxis) and axis.name in conditions:
                self._limits(panel, axis, x, conditions[axis.name])
            if single is not None and single == scene.edited:
                self._handles(panel, axis, x, conditions.get(axis.name))
            if scene.tree is not None and isinstance(axis, NumberAxis):
                self._thresholds(panel, axis, x)
            self._ticks(panel, axis, x, conditions.get(axis.name))

    def _title(self, panel: int) -> None:
        if title := self._scene.panels[panel].title:
            writer = Writer(self._painter, self._font, self._ink.text, bold=True)
            self._put(writer, title, 2, self._picture.rows[panel][0] - self._line / 2 - 3, 300)

    def _spine(self, panel: int, axis: ParallelAxis, x: float) -> None:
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

    def _bands(self, panel: int, axis: ParallelAxis, x: float, index: int) -> None:
        coverage = self._scene.coverage
        assert coverage is not None
        if (condition := coverage.rules.listed[index].conditions.get(axis.name)) is not None:
            rgb = mix(rule_colour(self._picture, index), self._ink.text, 0.25)
            self._painter.setPen(pen(rgb, 6))
            for low, high in self._picture.y(
                panel, np.reshape(axis.bands(condition), (-1, 2))
            ).tolist():
                self._painter.drawLine(QLineF(x, low + 0.5, x, high - 0.5))

    def _limits(self, panel: int, axis: NumberAxis, x: float, condition: Condition) -> None:
        writer = Writer(self._painter, self._font, self._ink.text, bold=True)
        for upper, (place, cut) in limit_places(axis, condition).items():
            if cut is not None and not cut.asks_if_known:
                text = " ".join(side(cut, int(not upper), axis.variable, BRIEF))
                if writer.width(text) + 3 <= self._room:
                    self._put(
                        writer,
                        text,
                        x + _BRUSH + 2,
                        float(self._picture.y(panel, place)),
                        self._room,
                    )

    @property
    def _room(self) -> float:
        """For a label between its axis and the next one's handles."""
        return (
            min(self._picture.pitch, 260)
            - _BRUSH
            - 4
            - (HANDLE_SHIFT + 7) * (self._scene.edited is not None)
            - 6
        )

    def _brush(self, panel: int, axis: ParallelAxis, x: float) -> None:
        painter, condition = self._painter, self._scene.brushes[axis.name]
        painter.setRenderHint(QPainter.Antialiasing)
        painter.setPen(pen(self._ink.text, 1.5))
        painter.setBrush(colour(self._ink.text, 0.22))
        for low, high in self._picture.y(
            panel, np.reshape(axis.bands(condition), (-1, 2))
        ).tolist():
            painter.drawRoundedRect(
                QRectF(QPointF(x - _BRUSH, high), QPointF(x + _BRUSH, low)), 2, 2
            )
        if isinstance(axis, NumberAxis) and axis.bands(replace(condition, or_missing=False)):
            self._limits(panel, axis, x, condition)

    def _handles(
        self, panel: int, axis: ParallelAxis, x: float, condition: Condition | None
    ) -> None:
        painter, ink, left = self._painter, self._ink, x - HANDLE_SHIFT
        painter.setRenderHint(QPainter.Antialiasing)
        rgb = ink.text if condition else ink.faint
        if isinstance(axis, NumberAxis):
            for place, cut in limit_places(axis, condition).values():
                y = float(self._picture.y(panel, place))
                painter.setPen(pen(ink.text if cut else ink.muted, 1))
                painter.setBrush(colour(ink.text if cut else ink.base))
                painter.drawPolygon(
                    polygon(np.array([(left - 4, y - 5), (left - 4, y + 5), (left + 7, y)]))
                )
        last = np.inf
        for name, place in sorted(switches(axis), key=lambda each: each[1]):
            y = float(self._picture.y(panel, place))
            size = min(10.0, max(last - y - 1, 4))
            on = allows(condition, name)
            Mark(
                "square", round(size), rgb if on else ink.base, ink.text if condition else ink.muted
            ).draw_one(painter, left, y, self._exporting)
            last = y

    def _thresholds(self, panel: int, axis: NumberAxis, x: float) -> None:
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
            if writer.width(text := " ".join(side(cut, 0, axis.variable, BRIEF))) + 3 <= self._room:
                self._put(writer, text, x + _BRUSH + 2, y, self._room)

    def _ticks(self, panel: int, axis: ParallelAxis, x: float, condition: Condition | None) -> None:
        picture, writer = self._picture, Writer(self._painter, self._font, self._ink.text, SMALL)
        ticks = [(sum(MISSING) / 2, "?")] if axis.span.has_missing else []
        if isinstance(axis, CategoryAxis):
            # Where few names fit, they must be those that the rule asks for.
            common = sorted(axis.slots, key=lambda n: (not allows(condition, n), -axis.counts[n]))[
                :200
            ]
            ticks += [(sum(axis.slots[name]) / 2, name) for name in common]
        elif isinstance(axis, NumberAxis):
            ticks += [
                (axis.place(v), text)
                for v, text in self._values(panel, axis)
                if writer.width(text) + 3 <= self._room
            ]
        beginnings = Counter(text[:_READ_LETTERS] for _, text in ticks)
        for place, text in ticks:
            y, alike = float(picture.y(panel, place)), beginnings[text[:_READ_LETTERS]] > 1
            if (
                y < picture.frame.height
                and self._put(writer, text, x + _BRUSH + 1, y, self._room, alike)
                and isinstance(axis, NumberAxis)
            ):
                self._painter.drawLine(QLineF(x, y, x + 4, y))

    def _values(self, panel: int, axis: NumberAxis) -> list[tuple[float, str]]:
        span, (top, bottom) = axis.span, self._picture.rows[panel]
        if np.isnan(axis.values).all():
            return []
        ends = [
            (end, number(axis.variable, end, 3)) for end in dict.fromkeys((span.high, span.low))
        ]
        if span.size <= abs(span.low) * 1e-9:
            return ends
        count = int(min((bottom - top) / 60, span.size / span.step if span.step else 60, 60))
        return ends + ticker_of(axis.variable)(span.low, span.high, count) * (count > 1)

    def draw_names(self) -> None:
        """They stay at the top however the plot is zoomed."""
        picture, painter, scene = self._picture, self._painter, self._scene
        painter.fillRect(QRectF(0, 0, picture.frame.width, self.header), colour(self._ink.base))
        own = (
            {n for i in scene.chosen for n in scene.rules[i].conditions}
            if scene.coverage
            else set()
        )
        for axis, x in zip(picture.axes, picture.xs.tolist(), strict=True):
            rgb = self._ink.muted if own and axis.name not in own else self._ink.text
            writer, room = (
                Writer(painter, self._font, rgb, bold=axis.name in own),
                min(picture.pitch, 260) - 6,
            )
            left = max(x - room / 2, 0) if x >= 0 else x - room / 2
            room = x + room / 2 - left
            if room < 14:
                continue
            lines = wrap(
                one_line(axis.name + (" ↓" if axis.flipped else "")), writer.metrics, int(room), 2
            )
            for place, text in enumerate(lines, 2 - len(lines)):
                width = min(writer.width(text), room)
                rect = QRectF(
                    min(max(x - width / 2, left), left + room - width),
                    place * self._line,
                    width,
                    self._line,
                )
                writer.at(rect.left(), rect.center().y(), width, text, CENTRE)
                self.labels.append((rect, text))
