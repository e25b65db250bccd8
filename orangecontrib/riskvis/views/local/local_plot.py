"""One case in the centre, and its neighbours around it."""

import math
from collections.abc import Sequence

import numpy as np
from AnyQt.QtCore import QEvent, QLineF, QPointF, QRectF, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent, QPainter

from ...core.frame import Frame
from ...core.local.columns import Column
from ...core.local.phrases import headline
from ...core.selection import NOTHING, Mode
from ...core.ticks import Tick, Ticker, number_ticks
from ..axes import Axis
from ..ink import colour, mix, pen
from ..legend import Entry
from ..navigation import InteractivePlot
from ..painted import event_position
from ..text import LEFT, RIGHT, Writer, metrics_of, wrap
from .crowd import Crowd, colour_entries, dot
from .scene import BAD, GOOD, Scene, verdict_colours
from .tooltips import case_tip

_ORDERS = {
    "bars": "Bars from the left",
    "profiles": "Bars from the left",
    "stars": "Rays clockwise from the top",
}
_SIZES = {"distance": "Near cases are larger. ", "residual": "Cases far from the fit are larger. "}


def _degrees(low: float, high: float, count: int) -> list[Tick]:
    if high - low < 60:
        return [(value, f"{text}°") for value, text in number_ticks(low, high, count)]
    step = 15 if (high - low) / 15 <= count else 30
    return [(angle, f"{angle}°") for angle in range(0, 181, step) if low <= angle <= high]


def _differences(target: Column) -> Ticker:
    unit = target.period[1]
    return lambda low, high, count: [
        (value * unit, f"+{text}" if value > 0 else text.replace("-", "−"))
        for value, text in number_ticks(low / unit, high / unit, count)
    ]


def _axis(scene: Scene, name: str) -> Axis:
    values, own, target = scene.measure(name), scene.focus.own(name), scene.space.target
    reach = 1.25 * float(np.abs(values - own).max())
    if name == "angle":
        reach = min(max(20, 5 * math.ceil(reach / 5)), 100)
        return Axis(
            "Angle to the trend through the focus", 90 - reach, 90 + reach, _degrees, grid=False
        )
    if name == "distance":
        reach = reach or 1
        return Axis("Distance, in standard deviations", -reach / 10, reach, grid=False)
    reach = max(reach, 1e-6 * target.spread) if reach else target.spread
    title = f"{target.brief} against the {'focus' if name == 'difference' else 'local fit'}"
    title += f", in {target.period[0]}s" if target.period[0] else ""
    return Axis(title, own - reach, own + reach, _differences(target), grid=False)


class LocalPlot(InteractivePlot):
    #: The rows and a selection mode.
    picked = Signal(object, str)
    visited = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.scene: Scene | None = None
        self.hovered: int | None = None
        self._crowd: tuple[Frame, Crowd] | None = None

    def show_scene(self, scene: Scene) -> None:
        before, self.scene = self.scene, scene
        moved = before is None or before.focus.offsets is not scene.focus.offsets
        if moved:
            self.hovered = None
            self.abandon_gesture()
        look = scene.look
        same = before is not None and (before.look.across, before.look.up) == (look.across, look.up)
        self.set_axes(_axis(scene, look.across), _axis(scene, look.up), same and not moved)

    def show_placeholder(self, text: str) -> None:
        self.scene = self.hovered = None
        super().show_placeholder(text)

    def refresh(self) -> None:
        self._crowd = None
        super().refresh()

    def minimumSizeHint(self) -> QSize:
        return QSize(280, 220)

    def crowd(self) -> Crowd:
        assert self.scene is not None
        if self._crowd is None or self._crowd[0] != self.frame:
            self._crowd = self.frame, Crowd(self.scene, self.frame, self.fontMetrics().height())
        return self._crowd[1]

    def heading(self) -> str:
        return "" if self.scene is None else headline(self.scene.focus)

    def legend(self) -> Sequence[Sequence[Entry]]:
        if (scene := self.scene) is None:
            return []
        dots = [
            Entry(
                "crowded case",
                dot(self.ink),
                "A line leads to its glyph. Or point at it, or zoom in.",
            )
        ]
        if not scene.passes.all():
            dots.append(Entry("filtered out", dot(self.ink, True), "It still counts in the fit."))
        return [colour_entries(scene, self.ink), dots]

    def notes(self) -> str:
        if (scene := self.scene) is None:
            return ""
        names = ", ".join(column.brief for column in scene.space.shown)
        return f"{_SIZES.get(scene.look.size, '')}{_ORDERS[scene.look.glyph]}: {names}."

    def quadrants(self, roomy: bool = True) -> list[tuple[int, int, str]]:
        """Each corner's side across and up, from -1 to 1, and its name."""
        assert self.scene is not None
        look = self.scene.look
        if look.up != "difference" or look.across not in ("angle", "residual"):
            return []
        words, name = {-1: "lower", 1: "higher"}, self.scene.space.target.brief
        name = f" {name}" if roomy and len(name) <= 14 else ""
        good = 1 if self.scene.high_is_good else -1
        # "Expected" belongs to the fit, and an angle compares with the focal case instead.
        ending = " for what it is" if roomy else ""
        sides = {good: f"better{ending}", -good: f"worse{ending}"}
        if look.across == "residual":
            sides = {side: f"{word} than expected" for side, word in words.items()}
        return [
            (x, y, f"{words[y].title()}{name}, {'and' if x == y else 'but'} {sides[x]}")
            for x in words
            for y in words
        ]

    def _draw_ground(self, painter: QPainter, scene: Scene, frame: Frame) -> None:
        ink, quadrants = self.ink, self.quadrants()
        x = frame.px(90.0 if scene.look.across == "angle" else 0.0)
        y = frame.py(90.0 if scene.look.up == "angle" else 0.0)
        x, y = (min(max(each, 0), end) for each, end in ((x, frame.width), (y, frame.height)))
        sides = (BAD, GOOD) if scene.high_is_good else (GOOD, BAD)
        tints = dict(zip((-1, 1), (verdict_colours(ink)[kind] for kind in sides), strict=True))
        spans = {-1: (0, x), 1: (x, frame.width - x)}
        for side, (left, width) in spans.items() if quadrants else ():
            tint = colour(mix(ink.base, tints[side], 0.06))
            painter.fillRect(QRectF(left, 0, width, frame.height), tint)
        painter.setPen(pen(ink.faint))
        painter.drawLine(QLineF(round(x), 0, round(x), frame.height))
        painter.drawLine(QLineF(0, round(y), frame.width, round(y)))
        metrics, narrowest = metrics_of(self.font(), 0.9), min(x, frame.width - x) - 10
        if any(metrics.horizontalAdvance(text) > narrowest for *_, text in quadrants):
            quadrants = self.quadrants(roomy=False)
        for side, up, text in quadrants:
            writer = Writer(painter, self.font(), mix(tints[side], ink.text, 0.2), 0.9)
            (left, width), room = spans[side], y if up > 0 else frame.height - y
            lines = wrap(text, metrics, int(width - 10), 2) if width > 40 else []
            height = len(lines) * writer.height
            for index, line in enumerate(lines if room > height else []):
                middle = (2 if up > 0 else frame.height - height - 2) + (
                    index + 0.5
                ) * writer.height
                writer.at(left + 5, middle, width - 10, line, LEFT if side < 0 else RIGHT)

    def overflows(self) -> bool:
        return self._zoom is not None

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        if self.scene is not None:
            self._draw_ground(painter, self.scene, frame)
            self.crowd().draw(painter, self.ink, exporting)

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        if self.hovered is not None and not exporting:
            self.crowd().draw_hovered(painter, self.hovered, self.ink)

    def describe(self, position: QPointF) -> str:
        crowd = self.crowd()
        if (index := crowd.at(position.x(), position.y())) is None:
            return ""
        return case_tip(crowd.scene, int(crowd.rows[index]), compared=True)

    def select_at(self, position: QPointF, mode: Mode) -> None:
        index = self.crowd().at(position.x(), position.y())
        self.picked.emit(NOTHING if index is None else self.crowd().rows[[index]], mode)

    def select_within(self, rect: QRectF, mode: Mode) -> None:
        corners = rect.getCoords()
        self.picked.emit(self.crowd().within(corners[:2], corners[2:]), mode)

    def _index_at(self, event: QMouseEvent) -> int | None:
        if not self.is_in_area(event_position(event)):
            return None
        position = self.in_frame(event_position(event))
        return self.crowd().at(position.x(), position.y())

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
            self.visited.emit(int(self.crowd().rows[index]))
        else:
            super().mouseDoubleClickEvent(event)
