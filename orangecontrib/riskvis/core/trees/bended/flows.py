"""The cases' curves from node to node, and which of them pass a place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...lazy import lazy
from ...line_density import end_range
from ..routing import NodeRows, RoutedTree
from .shapes import Arms, Card, NodeBounds, Shape

_BEND_POINTS = 9


def _ease(way: np.ndarray) -> np.ndarray:
    """Apply the smoothstep function, after clipping to 0 to 1."""
    way = np.minimum(np.maximum(way, 0), 1)
    return way * way * (3 - 2 * way)


@dataclass(frozen=True, eq=False)
class Flow:
    """The curves of one branch's cases, from the `source` node to the `target` node.

    Each drops from its arm at `x0`, swings over, and drops to `x1`. The arrays have shape (cases,),
    and places are in pixels.
    """

    source: Shape
    target: Shape
    rows: np.ndarray
    #: The cases' true classes.
    kinds: np.ndarray
    x0: np.ndarray
    x1: np.ndarray

    def some(self, which: np.ndarray) -> "Flow":
        """Return the flow of some cases, given as a mask or as positions."""
        parts = self.rows, self.kinds, self.x0, self.x1
        return Flow(self.source, self.target, *(part[which] for part in parts))

    @property
    def band(self) -> tuple[float, float]:
        """The heights between which the curves swing over."""
        top = self.source.bounds.base
        return top, max(top + 1, self.target.bounds.apex)

    def _swing(self, y: np.ndarray) -> np.ndarray:
        top, bottom = self.band
        return _ease((y - top) / (bottom - top))

    @lazy
    def rails(self) -> tuple[tuple[float, float], ...]:
        """The range of x at each end."""
        return end_range(self.x0), end_range(self.x1)

    @lazy
    def bounds(self) -> tuple[float, float, float, float]:
        """The left, top, right and bottom of all curves."""
        (left0, right0), (left1, right1) = self.rails
        bottom = (
            self.target.bounds.apex if isinstance(self.target, Card) else self.target.bounds.base
        )
        return min(left0, left1), self.source.bounds.apex, max(right0, right1), bottom

    def meets(self, left: float, top: float, right: float, bottom: float) -> bool:
        own = self.bounds
        return own[0] <= right and own[2] >= left and own[1] <= bottom and own[3] >= top

    def curves(self, fine: bool = False) -> np.ndarray:
        """Return the curves as polylines in pixels, shape (cases, points, 2)."""
        y = np.linspace(*self.band, _BEND_POINTS * (2 if fine else 1))
        points = np.empty((len(self.rows), len(y) + 2, 2))
        points[:, 1:-1, 0] = self.x0[:, None] + (self.x1 - self.x0)[:, None] * self._swing(y)
        points[:, 1:-1, 1] = y
        points[:, 0] = np.c_[self.x0, self.source.y_at(self.x0)]
        points[:, -1] = np.c_[self.x1, self.target.y_at(self.x1)]
        return points

    def through(self, left: float, top: float, right: float, bottom: float) -> np.ndarray:
        """Return a mask of the curves that pass through a rectangle; shape (cases,)."""
        enter = np.maximum(self.source.y_at(self.x0), top)
        leave = np.minimum(self.target.y_at(self.x1), bottom)
        first, last = (self.x0 + (self.x1 - self.x0) * self._swing(y) for y in (enter, leave))
        across = (np.minimum(first, last) <= right) & (np.maximum(first, last) >= left)
        return across & (enter <= leave)

    def distances(self, x: float, y: float, reach: float) -> np.ndarray:
        """Return the pixels from a point to each curve; infinite if surely beyond `reach`."""
        here, next_row = self._swing(np.array([y, y + 1]))
        shift = self.x1 - self.x0
        distance = np.abs(self.x0 + shift * here - x) / np.hypot(1, shift * (next_row - here))
        near = np.flatnonzero(distance <= reach)
        above = self.source.y_at(self.x0[near]) - y
        below = y - self.target.y_at(self.x1[near])
        found = np.full(len(distance), np.inf)
        found[near] = np.hypot(distance[near], np.maximum(above, below).clip(min=0))
        return found

    def warp(self, texture: np.ndarray, width: int, height: int) -> tuple[int, int, np.ndarray]:
        """Bend a density texture to the flow, and return its left, top and pixels.

        The result is clipped to `width` and `height`. The texture's first and last columns are
        empty, and stand for whatever is beside it.
        """
        left, top, right, bottom = self.bounds
        left, top = max(0, int(left)), max(0, int(top))
        x = np.arange(left, min(width, right), dtype=np.float32) + 0.5
        y = np.arange(top, min(height, bottom), dtype=np.float32) + 0.5
        (left0, right0), (left1, right1) = self.rails
        swing, upper, lower = self._swing(y), right0 - left0, right1 - left1
        wide = upper + swing * (lower - upper)
        # On the straightened ribbon a line is further along where the far rail is the wider.
        row = np.rint(swing * (lower * (len(texture) - 1)) / wide)
        columns = texture.shape[1] - 2
        place = x - (left0 + swing * (left1 - left0))[:, None]
        place *= (columns / wide)[:, None]
        place += 1
        index = place.clip(0, columns + 1, out=place).astype(np.int32)
        index += (row.astype(np.int32) * (columns + 2))[:, None]
        pixels = texture.take(index)
        first, last = y.searchsorted(self.band)
        pixels[:first][y[:first, None] < self.source.y_at(x)] = 0
        if last < len(y):
            pixels[last:][y[last:, None] > self.target.y_at(x)] = 0
        return left, top, pixels


def links(pairs: Sequence[tuple[Arms, float, Shape]]) -> np.ndarray:
    """Return a curve from each (split, tip's x, child), along the way that a case would take.

    The points are in pixels, shape (pairs, points, 2).
    """
    x0, y0, top = np.array([(x, arms.y_at(x), arms.bounds.base) for arms, x, _ in pairs]).T[
        ..., None
    ]
    ends = [(getattr(child, "bend", child.bounds.centre), child.bounds.apex) for *_, child in pairs]
    x1, bottom = np.array(ends).T[..., None]
    way = np.linspace(0, 1, 2 * _BEND_POINTS)
    swinging = x0 + (x1 - x0) * _ease(way), top + (bottom - top) * way
    return np.stack([np.hstack([x0, swinging[0]]), np.hstack([y0, swinging[1]])], axis=-1)


class Flows:
    """The flows of some cases along all branches that are shown."""

    def __init__(
        self, routed: RoutedTree, shapes: Mapping[int, Shape], node_rows: NodeRows
    ) -> None:
        self.node_rows = node_rows
        #: For each split, the x of its cases, in the order of `node_rows.through`.
        self.crossings = {
            index: shape.cross(node_rows.through(index)).astype(np.float32)
            for index, shape in shapes.items()
            if isinstance(shape, Arms)
        }
        self.flows: list[Flow] = []
        self.kinds = routed.cases.actual.take(node_rows.rows).astype(np.int32)
        for index, target in shapes.items():
            if not len(rows := node_rows.through(index)):
                continue
            if index:
                parent = routed.outline.parents[index]
                source, x0 = shapes[parent], self.crossings[parent][node_rows.within(parent, index)]
            elif isinstance(target, Card):
                source, x0 = _source_above(target, rows)
            else:
                continue
            kinds = self.kinds[node_rows.run(index)]
            if isinstance(target, Card):
                low, high = source.reach(routed.outline.paths[index][-1] if index else 0)
                x1 = target.land(kinds, ((x0 - low + 0.5) / (high - low + 1)).clip(0, 1))
            else:
                x1 = self.crossings[index]
            self.flows.append(Flow(source, target, rows, kinds, x0, x1))

    def of_case(self, case: int) -> list[Flow]:
        """Return one case's part of each flow that it takes."""
        parts = (flow.some(np.flatnonzero(flow.rows == case)) for flow in self.flows)
        return [part for part in parts if len(part.rows)]

    def within(self, left: float, top: float, right: float, bottom: float) -> np.ndarray:
        """Return the cases whose curves pass through a rectangle."""
        rect = left, top, right, bottom
        parts = [flow.rows[flow.through(*rect)] for flow in self.flows if flow.meets(*rect)]
        return np.unique(np.concatenate([self.node_rows.rows[:0], *parts]))

    def near(self, x: float, y: float, reach: float) -> np.ndarray:
        """Return the case nearest to a point, and any that all but coincide with it there."""
        flows = [f for f in self.flows if f.meets(x - reach, y - reach, x + reach, y + reach)]
        rows = np.concatenate([self.node_rows.rows[:0], *(flow.rows for flow in flows)])
        distance = np.concatenate([[], *(flow.distances(x, y, reach) for flow in flows)])
        close = np.flatnonzero(distance <= min(reach, distance.min(initial=np.inf) + 1e-6))
        return np.unique(rows[close])


def _source_above(card: Card, rows: np.ndarray) -> tuple[Shape, np.ndarray]:
    """Return a source above a lone leaf, and the x at which each case leaves it.

    In a tree that is one leaf, the cases come from a line above it.
    """
    bounds, cases = card.bounds, card.cases
    reach, y = 1.2 * (bounds.right - bounds.left), bounds.apex - 4 * (bounds.base - bounds.apex)
    line = NodeBounds(bounds.centre - reach, bounds.centre + reach, y, y, y)
    return Card(-1, line, cases, np.ones(1)), bounds.centre + reach * (2 * cases.jitter_x[rows] - 1)
