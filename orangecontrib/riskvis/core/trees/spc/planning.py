"""Orienting and ordering panels so that few lines cross, or run through other zones."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..nodes import Path
from ..routing import RoutedTree
from .layout import COLUMN_GAP, ROW_GAP, Orientation, default_orientation, has_long_list, size_of
from .panels import Pairing, SPCPanel
from .zones import UnitSquare

#: So many panels are planned at once, shown or not, so that the window's size does not matter.
_HORIZON = 20
#: Lines of a bundle that stand for it.
_LINES = 40
_GRID, _PROBES = 24, 8
#: The price of a line that runs a panel's whole width in foreign zones, and that of a reversed or
#: swapped axis for each case. Crossing every other line costs 1.
_FOREIGN, _UNUSUAL = 0.2, 0.01
_MOST_PERMUTED = 5

_Name = tuple[Path, tuple[str, ...]]


def crossing(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return a mask of the segments of two sets that cross, shape (..., n, m).

    The sets have shapes (4, ..., n) and (4, ..., m), as x0, y0, x1 and y1.
    """
    (ax, ay, bx, by), (cx, cy, dx, dy) = first[..., None], second[..., None, :]
    ux, uy, vx, vy, wx, wy = bx - ax, by - ay, dx - cx, dy - cy, cx - ax, cy - ay
    cross, c_side, a_side = ux * vy - uy * vx, ux * wy - uy * wx, vy * wx - vx * wy
    return (c_side * (c_side + cross) < 0) & (a_side * (a_side - cross) < 0)


class PanelPlan:
    """Each panel's orientation, and its rank among its siblings. Once made, a choice stays."""

    def __init__(self, stored: Iterable[Sequence[Any]] = ()) -> None:
        self._choices: dict[_Name, tuple[Orientation, float]] = {
            (tuple(path), tuple(names)): (Orientation(*turn), rank)
            for path, names, turn, rank in stored
        }

    def store(self) -> list[list]:
        return [[list(p), list(names), list(t), r] for (p, names), (t, r) in self._choices.items()]

    def choice(self, pairing: Pairing, key: int) -> tuple[Orientation, float] | None:
        return self._choices.get((pairing.path(key), pairing[key].attributes))

    def turn(self, pairing: Pairing, key: int) -> Orientation:
        return (self.choice(pairing, key) or (default_orientation(pairing[key]), 0))[0]

    def rank(self, pairing: Pairing, key: int) -> float:
        return (self.choice(pairing, key) or (None, 0))[1]

    def choose(
        self, pairing: Pairing, key: int, turn: Orientation, rank: float | None = None
    ) -> None:
        rank = self.rank(pairing, key) if rank is None else rank
        self._choices[pairing.path(key), pairing[key].attributes] = turn, rank

    def complete(self, routed: RoutedTree, pairing: Pairing, shown: frozenset[int]) -> None:
        """Choose orientations and ranks for the shown panels that have none."""
        if all(self.choice(pairing, key) for key in {*range(pairing.first, 1), *shown}):
            return
        keys = [pairing.first]
        for key in keys:
            keys += [k for k in pairing[key].onward if len(keys) < _HORIZON or k in shown]
        _Search(self, routed, pairing, keys).run()


def _total(order: Sequence[int], costs: dict[tuple, float]) -> float:
    """Sum the costs of each pair of panels in an order."""
    return sum(costs.get(pair, 0) for pair in itertools.combinations(order, 2))


class _Search:
    """Minimises crossings by dynamic programming, on a sample of the lines.

    A panel's best orientation depends only on its parent's and its children's, so the tree is
    solved from the leaves up. A bundle is the lines from a panel to one child.
    """

    def __init__(
        self, plan: PanelPlan, routed: RoutedTree, pairing: Pairing, keys: list[int]
    ) -> None:
        self._plan, self._routed, self._pairing, self._keys = plan, routed, pairing, keys
        self._squares = {key: UnitSquare(pairing[key], routed) for key in keys}
        self._turns = {key: self._options(pairing[key]) for key in keys}
        self._children = {key: [k for k in pairing[key].onward if k in keys] for key in keys}
        self._maps = {key: self._zone_maps(key) for key in keys}
        self._total = max(len(routed.cases), 1)

    def _options(self, panel: SPCPanel) -> list[Orientation]:
        if known := self._plan.choice(self._pairing, panel.key):
            return [known[0]]
        if len(panel.attributes) < 2:
            return [
                default_orientation(panel),
                default_orientation(panel)._replace(flipped_up=True),
            ]
        swaps = [default_orientation(panel).swapped] if has_long_list(panel) else [False, True]
        return [
            Orientation(*each) for each in itertools.product(swaps, (False, True), (False, True))
        ]

    def _zone_maps(self, key: int) -> np.ndarray:
        """Return the zones' numbers on a grid, shape (orientations, columns, rows)."""
        grid = np.full((_GRID, _GRID), -1)
        for number, zone in enumerate(self._squares[key].zones):
            for rect in zone.rects:
                first, second = (slice(round(a * _GRID), round(b * _GRID)) for a, b in rect)
                grid[first, second] = number
        maps = []
        for turn in self._turns[key]:
            turned = grid.T if turn.swapped else grid
            across, down = -1 if turn.flipped_across else 1, 1 if turn.flipped_up else -1
            maps.append(turned[::across, ::down])
        return np.array(maps)

    def _count(self, key: int) -> int:
        return len(self._routed.node_rows.through(self._pairing[key].top))

    def _sample(self, key: int) -> np.ndarray:
        rows = self._routed.node_rows.through(self._pairing[key].top)
        return rows[np.linspace(0, len(rows) - 1, min(len(rows), _LINES)).astype(int)]

    def _shares(self, key: int, rows: np.ndarray) -> np.ndarray:
        """Return cases' places as shares of the panel's size, shape (2, orientations, rows)."""
        places = self._squares[key].places(rows)
        return np.stack([turn.to_screen(places) for turn in self._turns[key]], axis=1)

    def _middle(self, key: int, child: int) -> np.ndarray:
        """Return the middle of the zone that leads to `child`, shape (2, orientations, 1).

        Stands for the cases of a zone that has none, so that its arrow crosses few others.
        """
        zones = (each for each in self._squares[key].zones if each.node == child and each.rects)
        place = next((np.mean(each.rects[0], axis=1) for each in zones), np.full(2, 0.5))[:, None]
        return np.stack([turn.to_screen(place) for turn in self._turns[key]], axis=1)

    def _size(self, key: int) -> np.ndarray:
        return np.array(size_of(self._pairing[key], self._turns[key][0]))[:, None, None]

    def _foreign(self, key: int, shares: np.ndarray, towards: np.ndarray) -> np.ndarray:
        """Measure how far lines run in other zones on their way out; shape (orientations,)."""
        step = towards - shares
        step /= np.abs(step).max(axis=0).clip(min=1e-9)
        probes = shares[..., None] + step[..., None] * np.arange(_PROBES + 1) / _PROBES
        inside = ((probes >= 0) & (probes <= 1)).all(axis=0)
        column, row = (probes * _GRID).astype(int).clip(0, _GRID - 1)
        zones = self._maps[key][np.arange(shares.shape[1])[:, None, None], column, row]
        return ((zones != zones[..., :1]) & inside).sum(axis=(1, 2)) / _PROBES

    def _stacking_costs(self, key: int, starts: dict[int, np.ndarray]) -> dict[tuple, np.ndarray]:
        """Count the crossings for each (upper, lower) pair of children, by orientation."""
        width, height = self._size(key).ravel()

        def lines(child: int, share: float) -> np.ndarray:
            end = np.array([width + COLUMN_GAP + 40, share * height])[:, None, None]
            return np.concatenate([starts[child], np.broadcast_to(end, starts[child].shape)])

        costs = {}
        for upper, lower in itertools.permutations(starts, 2):
            crossed = crossing(lines(upper, 0.1), lines(lower, 0.9))
            pairs = (self._count(upper) + 1) * (self._count(lower) + 1) / crossed[0].size
            costs[upper, lower] = crossed.sum(axis=(1, 2)) * pairs / self._total
        return costs

    def _order(self, heights: dict[int, float], costs: dict[tuple, float]) -> list[int]:
        """Order the children from the top down. Many simply follow the heights of their zones."""
        pairing = self._pairing
        if all(self._plan.choice(pairing, child) for child in heights):
            return sorted(heights, key=lambda child: self._plan.rank(pairing, child))
        order = sorted(heights, key=heights.__getitem__)
        if not costs:
            return order
        return list(min(itertools.permutations(order), key=lambda each: _total(each, costs)))

    def _orders(self, key: int, starts: dict[int, np.ndarray]) -> list[tuple[list[int], float]]:
        """Return the children's order and the cost of their crossings, for each orientation."""
        stacking = self._stacking_costs(key, starts) if len(starts) <= _MOST_PERMUTED else {}
        found = []
        for turn in range(len(self._turns[key])):
            costs = {pair: float(each[turn]) for pair, each in stacking.items()}
            heights = {c: each[1, turn].mean() for c, each in starts.items()}
            order = self._order(heights, costs)
            found.append((order, _total(order, costs)))
        return found

    def _solve(
        self, key: int, below: dict[int, np.ndarray]
    ) -> tuple[np.ndarray, list[dict[int, int]]]:
        """Return, for each orientation, the least cost of a panel's subtree and how to get it.

        That is a dictionary from the children, in order, to the numbers of their orientations.
        """
        size = self._size(key)
        samples = {child: self._sample(child) for child in self._children[key]}
        shares = {child: self._shares(key, rows) for child, rows in samples.items()}
        starts = {c: (s if s.size else self._middle(key, c)) * size for c, s in shares.items()}
        orders = self._orders(key, starts)
        plain = default_orientation(self._pairing[key])
        unusual = np.array([np.not_equal(turn, plain).sum() for turn in self._turns[key]])
        costs = np.array([cost for _, cost in orders]) + _UNUSUAL * (self._count(key) + 1) * unusual
        tops = []
        for order, _ in orders:
            edges = np.cumsum([0, *(self._size(child)[1, 0, 0] + ROW_GAP for child in order)])
            tops.append(dict(zip(order, edges - edges[-1] / 2 + size[1, 0, 0] / 2, strict=False)))
        picks = [dict.fromkeys(order, 0) for order, _ in orders]
        for child, rows in samples.items():
            corners = np.array([(size[0, 0, 0] + COLUMN_GAP, top[child]) for top in tops]).T
            table = self._bundle(key, child, shares[child], rows, corners[..., None]) + below[child]
            costs += table.min(axis=1)
            for pick, best in zip(picks, table.argmin(axis=1).tolist(), strict=True):
                pick[child] = best
        return costs, picks

    def _bundle(
        self, key: int, child: int, shares: np.ndarray, rows: np.ndarray, corners: np.ndarray
    ) -> np.ndarray:
        """Return one bundle's cost, shape (parent's orientations, child's orientations)."""
        size, own_size, own = self._size(key), self._size(child), self._shares(child, rows)
        weight = self._count(child) / max(len(rows), 1)
        starts = (shares * size)[:, :, None]
        ends = corners[:, :, None] + (own * own_size)[:, None]
        lines = np.concatenate(np.broadcast_arrays(starts, ends)).astype(np.float32)
        crossings = crossing(lines, lines).sum(axis=(2, 3)) / 2 * weight**2 / self._total
        leaving = self._foreign(key, shares, (corners + own_size / 2) / size)
        parent_middle = ((size / 2 - corners) / own_size).mean(axis=1, keepdims=True)
        entering = self._foreign(child, own, parent_middle)
        return crossings + _FOREIGN * weight * (leaving[:, None] + entering)

    def run(self) -> None:
        """Solve, and write the choices into the plan."""
        costs: dict[int, np.ndarray] = {}
        picks = {}
        for key in self._keys[::-1]:
            costs[key], picks[key] = self._solve(key, costs)
        first = self._keys[0]
        chosen = {first: (int(costs[first].argmin()), 0.0)}
        for key in self._keys:
            turn, rank = chosen[key]
            self._plan.choose(self._pairing, key, self._turns[key][turn], rank)
            pick = picks[key][turn]
            for child, own_rank in zip(pick, self._ranks(list(pick)), strict=True):
                chosen[child] = pick[child], own_rank

    def _ranks(self, order: list[int]) -> list[float]:
        """Return a rank for each of some sibling panels.

        New panels go between the old, whose ranks stay for when an edit is undone.
        """
        known = [self._plan.choice(self._pairing, key) for key in order]
        places = [place for place, each in enumerate(known) if each]
        ranks = sorted(each[1] for each in known if each) or [0.0]
        ends = [ranks[0] - len(order), *ranks[: len(places)], ranks[-1] + len(order)]
        between = np.interp(np.arange(len(order)), [-1, *places, len(order)], ends).tolist()
        return [each[1] if each else rank for each, rank in zip(known, between, strict=True)]
