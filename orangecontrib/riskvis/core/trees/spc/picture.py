"""The shown panels and their cases, in the pixels of one pane."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...frame import Frame
from ...lazy import lazy
from ..nodes import Path
from ..routing import NodeRows
from ..scene import TreeScene
from .layout import PanelBox, SPCLayout
from .panels import SPCPanel
from .rulers import CategoryRuler
from .zones import UnitSquare, Zone

SHADES = ("plain", "count", "purity")


@dataclass(frozen=True)
class SPCStyle:
    """SPC Tree's display options."""

    smooth: bool = False
    #: Whether coinciding cases are one mark, sized by their count, rather than spread out.
    sized: bool = False
    #: One of `SHADES`.
    shade: str = "plain"
    condense_grey: bool = False
    context: tuple[str, ...] = ()
    #: The levels of splits to show; with 0, as many as stay readable.
    levels: int = 0


class Rect(NamedTuple):
    """A rectangle in pixels, with y growing downwards."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    def holds(self, x: Any, y: Any, spare: float = 0) -> Any:
        """Whether a point lies inside, or within `spare` pixels; a mask for arrays of points."""
        across = (x >= self.left - spare) & (x <= self.right + spare)
        return across & (y >= self.top - spare) & (y <= self.bottom + spare)

    def is_in_view(self, frame: Frame) -> bool:
        return self.right > 0 < self.bottom and self.left < frame.width and self.top < frame.height


def _outer(box: PanelBox, frame: Frame) -> Rect:
    top_left = frame.px(box.left), frame.py(-box.top)
    return Rect(*top_left, frame.px(box.left + box.width), frame.py(-box.top - box.height))


class PlacedPanel:
    """A panel in pixels: `rect` is its plotting area, and `outer` includes its labels."""

    def __init__(
        self, square: UnitSquare, box: PanelBox, frame: Frame, line: float, last: bool, name: str
    ) -> None:
        self.square, self.turn, self.name = square, box.turn, name
        self.panel, self.key = square.panel, square.panel.key
        outer = _outer(box, frame)
        #: The rulers that run across and up.
        self.across, self.up = square.rulers[::-1] if box.turn.swapped else square.rulers
        side = 3.9 * line * bool(self.up.name)
        if isinstance(self.up, CategoryRuler):
            side = line * min(1.9 + 0.5 * max(map(len, self.up.categories), default=1), 7.4)
        side = min(side, max(2.2 * line, outer.width - 2.2 * line))
        under = 2 * line + 2 if self.across.name else line + 4
        self.has_text = outer.width - side >= 1.3 * line and outer.height - under >= 2.2 * line
        side, under = (side, under) if self.has_text else (0, 0)
        #: A last panel has its labels on the right, where no lines run.
        self.labels_right = last
        left, right = (outer.left, outer.right - side) if last else (outer.left + side, outer.right)
        self.outer, self.rect = outer, Rect(left, outer.top, right, outer.bottom - under)

    @lazy
    def geometry(self) -> tuple:
        """All that its axes, borders and zones depend on during the drag of a threshold."""
        nodes = self.square.routed.outline.nodes
        borders = tuple((each.place, nodes[each.node].split) for each in self.square.borders)
        return self.key, self.outer, self.turn, self.across.scale, self.up.scale, borders

    def to_pixels(self, places: np.ndarray) -> np.ndarray:
        """Map places in the unit square to pixels. Both have shape (2, ...)."""
        x, y = shares = self.turn.to_screen(places)
        x *= self.rect.width
        x += self.rect.left
        y *= self.rect.height
        y += self.rect.top
        return shares

    def to_places(self, x: float, y: float) -> tuple[float, float]:
        """Map a pixel to its place in the unit square."""
        rect = self.rect
        return self.turn.from_screen((x - rect.left) / rect.width, (y - rect.top) / rect.height)

    def rect_of(self, stretches: tuple) -> Rect:
        """Return the pixels that a (start, stop) on each axis of the unit square covers."""
        turn, rect = self.turn, self.rect
        (x0, x1), (y0, y1) = stretches[::-1] if turn.swapped else stretches
        left, right = (1 - x1, 1 - x0) if turn.flipped_across else (x0, x1)
        top, bottom = (y0, y1) if turn.flipped_up else (1 - y1, 1 - y0)
        x, y, width, height = rect.left, rect.top, rect.width, rect.height
        return Rect(x + left * width, y + top * height, x + right * width, y + bottom * height)

    def zone_at(self, x: float, y: float) -> Zone | None:
        return self.square.zone_at(*self.to_places(x, y))


def letters(number: int) -> str:
    """Return a panel's name: A, B, ..., Z, AA, AB and so on."""
    return (letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)


class SPCPicture:
    """The geometry of one pane: the shown panels, and their cases' points."""

    def __init__(
        self,
        scene: TreeScene,
        sources: tuple[int, ...],
        layout: SPCLayout,
        frame: Frame,
        style: SPCStyle,
        line: float,
        condensed: frozenset[Path] = frozenset(),
    ) -> None:
        self.scene, self.sources, self.frame, self.style = scene, sources, frame, style
        self.routed, self.layout, self._condensed = scene.routed, layout, condensed
        self._line = line
        self._points: dict[int, np.ndarray] = {}

    @lazy
    def panels(self) -> dict[int, PlacedPanel]:
        layout, panels = self.layout, {}
        for number, (key, box) in enumerate(layout.boxes.items(), layout.pairing.first):
            square = UnitSquare(layout.pairing[key], self.routed)
            name = letters(number) if key >= 0 else ""
            last = not layout.children[key] and key > 0
            panels[key] = PlacedPanel(square, box, self.frame, self._line, last, name)
        return panels

    @lazy
    def shown(self) -> np.ndarray:
        """A mask of the cases that are drawn, shape (cases,)."""
        return self.scene.shown(self.sources)

    @lazy
    def node_rows(self) -> NodeRows:
        routed = self.routed
        if self.shown.all():
            return routed.node_rows
        return NodeRows(routed.outline, routed.ends, np.flatnonzero(self.shown))

    @lazy
    def kinds(self) -> np.ndarray:
        """The true classes, in the order of `node_rows`."""
        return self.routed.cases.actual.take(self.node_rows.rows).astype(np.int32)

    @lazy
    def in_view(self) -> list[PlacedPanel]:
        return [each for each in self.panels.values() if each.outer.is_in_view(self.frame)]

    def panels_in_view(self) -> list[SPCPanel]:
        """Return the panels of `in_view`, which takes no look at the cases."""
        keys = (key for key in self.layout.boxes if self.outer(key).is_in_view(self.frame))
        return [self.layout.pairing[key] for key in keys]

    def outer(self, key: int) -> Rect:
        """Return a panel's place with its labels."""
        return _outer(self.layout.boxes[key], self.frame)

    def onward(self, placed: PlacedPanel, zone: Zone) -> int | None:
        """Return the key of the panel, shown or folded, that a zone leads to, if any."""
        if placed.key < 0:
            return placed.key + 1
        return zone.node if zone.node in placed.panel.onward and not zone.stops else None

    def is_condensed(self, placed: PlacedPanel, zone: Zone) -> bool:
        """Whether a zone draws the cases of each class as one point."""
        if zone.stops or placed.key < 0:
            return False
        by_default = self.style.condense_grey and zone.node in placed.panel.onward
        return by_default != (self.routed.outline.paths[zone.node] in self._condensed)

    def run(self, placed: PlacedPanel, zone: Zone) -> slice:
        """Return where a zone's cases lie among its panel's `rows`."""
        run = self.node_rows.within(placed.panel.top, zone.node)
        stop = run.start + len(self.node_rows.ending(zone.node)) if zone.stops else run.stop
        return slice(run.start, stop)

    def rows(self, placed: PlacedPanel) -> np.ndarray:
        return self.node_rows.through(placed.panel.top)

    def kinds_in(self, placed: PlacedPanel) -> np.ndarray:
        return self.kinds[self.node_rows.run(placed.panel.top)]

    def points(self, placed: PlacedPanel) -> np.ndarray:
        """Return the pixels of a panel's cases, shape (2, cases)."""
        if placed.key not in self._points:
            points = placed.to_pixels(placed.square.places(self.rows(placed), not self.style.sized))
            for zone in placed.square.zones:
                if self.is_condensed(placed, zone) and zone.rects:
                    run, rect = self.run(placed, zone), self.main_rect(placed, zone)
                    _condense(points[:, run], self.kinds_in(placed)[run], rect)
            self._points[placed.key] = points
        return self._points[placed.key]

    def main_rect(self, placed: PlacedPanel, zone: Zone) -> Rect:
        """Return the largest part of a zone."""
        return max(map(placed.rect_of, zone.rects), key=lambda rect: rect.width * rect.height)

    def panel_at(self, x: float, y: float) -> PlacedPanel | None:
        return next((each for each in self.in_view[::-1] if each.outer.holds(x, y, 3)), None)

    def near(self, x: float, y: float, reach: float) -> np.ndarray:
        """Return the cases at the mark nearest to a point, within `reach` pixels."""
        if (placed := self.panel_at(x, y)) is None:
            return self.node_rows.rows[:0]
        px, py = self.points(placed)
        distance = np.hypot(px - x, py - y)
        nearest = distance <= min(reach, distance.min(initial=np.inf) + 1e-6)
        return np.sort(self.rows(placed)[nearest])

    def within(self, rect: Rect) -> np.ndarray:
        parts = [self.rows(each)[rect.holds(*self.points(each))] for each in self.in_view]
        return np.unique(np.concatenate([self.node_rows.rows[:0], *parts]))

    def path_of(self, case: int) -> list[tuple[PlacedPanel, float, float]]:
        """Return a case's point in each shown panel that it visits."""
        end, after, found = int(self.routed.ends[case]), self.routed.outline.after, []
        for placed in self.panels.values():
            if placed.panel.top <= end < after[placed.panel.top]:
                for x, y in self.points(placed)[:, self.rows(placed) == case].T.tolist():
                    found.append((placed, x, y))
        return found


def _condense(points: np.ndarray, kinds: np.ndarray, rect: Rect) -> None:
    """Move each class's cases to one point, in a row along the zone's longer side."""
    present, place = np.unique(kinds, return_inverse=True)
    if not len(present):
        return
    along = int(rect.height >= rect.width)
    means = np.bincount(place, points[along]) / np.bincount(place)
    start, size = (rect.top, rect.height) if along else (rect.left, rect.width)
    ranks = np.argsort(np.argsort(means, kind="stable"))
    points[along] = (start + size * (ranks + 0.5) / len(present))[place]
    points[1 - along] = (rect.left + rect.right) / 2 if along else (rect.top + rect.bottom) / 2
