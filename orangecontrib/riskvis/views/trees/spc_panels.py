"""Drawing paired plots: their zones, borders and arrows."""

import itertools
import math
from functools import partial

import numpy as np
from AnyQt.QtCore import QLineF, QPointF, QRectF, Qt
from AnyQt.QtGui import QPainter, QPolygonF

from ...core.dots import Rgb
from ...core.trees.routing import RIGHT, WRONG
from ...core.trees.spc.picture import PlacedPanel, Rect, SPCPicture
from ...core.trees.spc.rulers import NumberRuler
from ...core.trees.spc.zones import Zone, ZoneBorder
from ..ink import Ink, class_colours, colour, mix, pen
from ..legend import Swatch
from ..marks import Mark
from .bended_nodes import unseen_colour
from .drag_memory import DragMemory
from .node_marks import IDLE, LOCKED, MISSING, Padlock, split_style

_GREYS = 0.05, 0.13, 0.09, 0.17
_TINT = 0.24
#: The legend's labels.
DECIDES, LEADS_ON = "zone, in its decision's colour", "needs another plot"
REFUSES, LIMITS = "refuses to decide", "limits"
SHADE_LABELS = {"count": "deeper: more cases", "purity": "deeper: purer"}


def qrect(rect: Rect) -> QRectF:
    return QRectF(rect.left, rect.top, rect.width, rect.height)


def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


def grey(ink: Ink, rank: int) -> Rgb:
    return mix(ink.base, ink.text, _GREYS[rank % len(_GREYS)])


def refusal_swatch(ink: Ink) -> Swatch:
    return Swatch(ink.base, mix(ink.muted, ink.base, 0.4))


def corner_mark(ink: Ink) -> Mark:
    return Mark("circle", 7, ink.base, ink.text, 1.4)


def border_lines(placed: PlacedPanel, border: ZoneBorder) -> list[QLineF]:
    """Return a border's segments in pixels."""
    at = border.place, border.place
    rects = (placed.rect_of((each, at) if border.axis else (at, each)) for each in border.stretches)
    return [QLineF(*rect) for rect in rects]


def corners(placed: PlacedPanel) -> set[tuple[float, float]]:
    """Return the places in the unit square where two thresholds meet."""

    def reaches(border: ZoneBorder, place: float) -> bool:
        return any(start - 1e-9 <= place <= stop + 1e-9 for start, stop in border.stretches)

    first, second = ([b for b in placed.square.borders if b.axis == axis] for axis in (0, 1))
    pairs = itertools.product(first, second)
    return {(a.place, b.place) for a, b in pairs if reaches(a, b.place) and reaches(b, a.place)}


class PanelPainter:
    """Paints the zones, borders and arrows of an `SPCPicture`."""

    def __init__(self, painter: QPainter, picture: SPCPicture, ink: Ink, exporting: bool) -> None:
        self._painter, self._picture, self._ink, self._exporting = painter, picture, ink, exporting
        self._routed = picture.routed
        self._colours = class_colours(picture.routed.cases.class_var)
        self._current = picture.scene.marked_index
        self._outcomes = self._routed.outcomes[list(picture.sources)].sum(axis=0)
        #: The legend's labels of the marks that were drawn.
        self.marks = {SHADE_LABELS.get(picture.style.shade, "")}
        #: For each plot, the grey of the zone that leads to it.
        self.greys = {
            key: grey(ink, rank)
            for placed in picture.panels.values()
            for rank, key in enumerate(placed.panel.onward)
        }

    def _strength(self, zone: Zone) -> float:
        """Return the depth of a zone's shade, from 0 to 1, by its count or its purity."""
        outcomes, shade = self._outcomes[zone.node], self._picture.style.shade
        if shade == "count":
            return math.sqrt(outcomes.sum() / (self._outcomes[0].sum() or 1))
        counts = self._routed.counts[list(self._picture.sources), zone.node, :-1].sum(axis=0)
        if self._routed.outline.children[zone.node]:
            share = counts.max() / (counts.sum() or 1)
        else:
            share = outcomes[RIGHT] / ((outcomes[RIGHT] + outcomes[WRONG]) or 1)
        chance = 1 / max(len(counts), 2)
        return max(0.0, (share - chance) / (1 - chance)) ** 2

    def swatch(self, placed: PlacedPanel, zone: Zone) -> Swatch:
        """Return a zone's fill."""
        ink, decision = self._ink, self._routed.outline.nodes[zone.node].decision
        onward, plain = self._picture.onward(placed, zone), self._picture.style.shade == "plain"
        if onward is not None:
            if plain or placed.key < 0:
                return Swatch(self.greys[onward])
            return Swatch(mix(ink.base, ink.text, 0.03 + 0.3 * self._strength(zone)))
        if decision is None:
            return refusal_swatch(ink)
        tint = 0.1 if zone.stops else _TINT if plain else 0.06 + 0.5 * self._strength(zone)
        rgb = self._colours[self._routed.cases.classes.index(decision)]
        return Swatch(mix(ink.base, rgb, tint))

    def draw_zones(self) -> None:
        painter = self._painter
        painter.setRenderHint(QPainter.Antialiasing, False)
        painter.setBrush(Qt.NoBrush)
        painter.setPen(pen(self._ink.faint, 0))
        for placed in self._picture.in_view:
            for zone in placed.square.zones:
                brushes = self.swatch(placed, zone).brushes(self._exporting)
                if self._picture.onward(placed, zone) is not None:
                    self.marks.add(LEADS_ON)
                elif zone.rects:
                    refuses = self._routed.outline.nodes[zone.node].decision is None
                    self.marks.add(REFUSES if refuses else DECIDES)
                for rect in map(qrect, map(placed.rect_of, zone.rects)):
                    for brush in brushes:
                        painter.fillRect(rect, brush)
                    painter.drawRect(rect)

    def draw_borders(self, memory: DragMemory) -> None:
        for placed in self._picture.in_view:
            idle = tuple(each.node in self._routed.idle for each in placed.square.borders)
            key = "borders", placed.geometry, idle, self._current
            room = qrect(placed.rect).adjusted(-6, -6, 6, 6)
            memory.paint(self._painter, key, room, partial(self._borders, placed))

    def _borders(self, placed: PlacedPanel, painter: QPainter) -> None:
        ink = self._ink
        painter.setRenderHint(QPainter.Antialiasing, False)
        painter.setBrush(Qt.NoBrush)
        painter.setPen(pen(ink.muted, 1, Qt.SolidLine if placed.key >= 0 else Qt.DashLine))
        painter.drawRect(qrect(placed.rect))
        painter.setPen(pen(ink.muted, 1, Qt.DotLine))
        for axis, ruler in enumerate(placed.square.rulers):
            if ruler.missing:
                self.marks.add(MISSING)
                edge = ZoneBorder(-1, axis, ruler.missing[1], [(0, 1)])
                painter.drawLine(border_lines(placed, edge)[0])
        for border in placed.square.borders:
            style = split_style(self._routed, border.node)
            self.marks |= {IDLE} if border.node in self._routed.idle else set()
            painter.setPen(pen(ink.text, 2 if border.node == self._current else 1, style))
            for line in border_lines(placed, border):
                painter.drawLine(line)
        for zone in placed.square.zones:
            if placed.key >= 0 and not self._routed.outline.children[zone.node]:
                self._leaf(placed, zone, painter)
        handles = placed.has_text and not self._picture.scene.in_figure
        if handles and (meeting := corners(placed)):
            x, y = placed.to_pixels(np.array(sorted(meeting)).T)
            # Where corners crowd, their marks would hide the zones between them.
            apart = (np.hypot(x - x[:, None], y - y[:, None]) < 16).sum(axis=1) == 1
            x, y = x[apart], y[apart]
            corner_mark(ink).draw(painter, x, y, self._exporting)

    def _leaf(self, placed: PlacedPanel, zone: Zone, painter: QPainter) -> None:
        """Outline a leaf's zone if it is the current one, and draw its limits if it has any."""
        limits = self._routed.outline.nodes[zone.node].limits
        within = [
            [ruler.place(end) for end in limits[ruler.name]]
            if isinstance(ruler, NumberRuler) and ruler.name in limits
            else (0, 1)
            for ruler in placed.square.rulers
        ]
        for rect in map(qrect, map(placed.rect_of, zone.rects)):
            if zone.node == self._current:
                painter.setPen(pen(self._ink.text, 2))
                painter.drawRect(rect.adjusted(1, 1, -1, -1))
            if limits:
                self.marks.add(LIMITS)
                painter.setPen(pen(unseen_colour(self._ink), 1.5, Qt.DashLine))
                painter.drawRect(qrect(placed.rect_of(tuple(within))).adjusted(-3, -3, 3, 3) & rect)

    def draw_locks(self) -> None:
        """Mark a locked split in the middle of its border, and a locked leaf in its zone."""
        outline, padlock = self._routed.outline, Padlock(self._ink)
        for placed in (each for each in self._picture.in_view if each.has_text and each.key >= 0):
            places = {}
            for zone in placed.square.zones:
                node = outline.nodes[zone.node]
                if node.locked and zone.rects and not node.children:
                    places[zone.node] = qrect(self._picture.main_rect(placed, zone)).center()
            for border in placed.square.borders:
                if outline.nodes[border.node].locked and border.stretches:
                    places[border.node] = border_lines(placed, border)[0].center()
            for place in places.values():
                self.marks.add(LOCKED)
                padlock.draw(self._painter, place.x(), place.y())

    def draw_arrows(self) -> None:
        picture, painter = self._picture, self._painter
        painter.setRenderHint(QPainter.Antialiasing)
        for placed in picture.panels.values():
            for zone in placed.square.zones:
                key = picture.onward(placed, zone)
                if key in picture.panels and zone.rects:
                    assert key is not None
                    heights = picture.points(placed)[1, picture.run(placed, zone)]
                    self._arrow(picture.main_rect(placed, zone), heights, picture.panels[key].outer)

    def _arrow(self, zone: Rect, heights: np.ndarray, target: Rect) -> None:
        """Draw an arrow from a zone to the next panel.

        It leaves the zone level with its cases, so that it runs along their lines.
        """
        middle = (target.left + target.right) / 2, (target.top + target.bottom) / 2
        side, down = min(zone.width / 2, 7), min(zone.height / 2, 7)
        level = float(heights.mean()) if len(heights) else (zone.top + zone.bottom) / 2
        x = _clip(middle[0], zone.left + side, zone.right - side)
        y = _clip(level, zone.top + down, zone.bottom - down)
        ys = target.top - 3, target.bottom + 3
        if x < target.left - 12:
            ys = target.top + target.height / 4, middle[1]
        start = QPointF(x, y)
        end = QPointF(_clip(x, target.left - 3, target.right + 3), _clip(y, *ys))
        if (length := QLineF(start, end).length()) < 14:
            return
        along = (end - start) / length
        across, neck = QPointF(-along.y(), along.x()) * 3.6, end - along * 9
        painter, ink = self._painter, self._ink
        for rgb, width in ((ink.base, 3.5), (ink.text, 1.3)):
            painter.setPen(pen(rgb, width))
            painter.drawLine(QLineF(start, neck))
        painter.setPen(pen(ink.base, 0.8))
        painter.setBrush(colour(ink.text))
        painter.drawPolygon(QPolygonF([end, neck + across, neck - across]))
        painter.drawEllipse(start, 2.6, 2.6)
