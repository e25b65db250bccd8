"""Layout that both tree plots share: folding branches, and packing subtrees side by side."""

import heapq
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from ..editing.cases import TRAINING
from .nodes import Path
from .routing import RoutedTree

#: Unfolding stops after this many nodes that do not fit.
_TRIES = 16
#: Unless the whole tree fits, a split with a smaller share of the cases stays folded.
_SLIGHT = 0.03

Size = tuple[float, float]


@dataclass(frozen=True)
class Arrangement:
    """The user's changes to a tree's layout: unfolded, folded and moved nodes, by path."""

    #: Unfolded by hand, the latest last.
    opened: tuple[Path, ...] = ()
    closed: frozenset[Path] = frozenset()
    #: Each moves a node with all below it.
    shifts: Mapping[Path, tuple[float, float]] = field(default_factory=dict)

    def opening(self, path: Path) -> Self:
        """Return a copy in which a node, and every node above it, is unfolded."""
        opened = (*(each for each in self.opened[-30:] if each != path), path)
        closed = frozenset(each for each in self.closed if each != path[: len(each)])
        return replace(self, opened=opened, closed=closed)

    def closing(self, path: Path) -> Self:
        """Return a copy in which a node is folded."""
        opened = tuple(each for each in self.opened if each[: len(path)] != path)
        return replace(self, opened=opened, closed=self.closed | {path})

    def shifted(self, path: Path, x: float, y: float, highest: float = -math.inf) -> Self:
        """Return a copy with a node moved by pixels at natural scale, upwards to `highest`."""
        old_x, old_y = self.shifts.get(path, (0.0, 0.0))
        shift = round(old_x + x, 1), round(max(old_y + y, highest), 1)
        return replace(self, shifts={**self.shifts, path: shift})

    def tidied(self) -> Self:
        """Return a copy without the user's folds and moves."""
        return replace(self, opened=(), closed=frozenset(), shifts={})

    def store(self) -> dict[str, Any]:
        """Return the arrangement as plain values, for a setting."""
        return {
            "opened": [list(path) for path in self.opened],
            "closed": [list(path) for path in sorted(self.closed)],
            "shifts": [[list(path), *shift] for path, shift in self.shifts.items()],
        }

    @classmethod
    def restore(cls, stored: Mapping[str, Any]) -> Self:
        return cls(
            tuple(map(tuple, stored.get("opened", ()))),
            frozenset(map(tuple, stored.get("closed", ()))),
            {tuple(path): (x, y) for path, x, y in stored.get("shifts", ())},
        )


def pack(
    root: int,
    children: Callable[[int], Sequence[int]],
    size: Callable[[int, float], float],
    gap: float,
) -> dict[int, tuple[float, float]]:
    """Lay out a tidy tree along one axis, and return each node's (offset from parent, breadth).

    Each parent stands at its children's middle, and subtrees are as close as `gap` allows. `size`
    gives a node's breadth from the distance between its outer children.
    """
    offsets, sizes = {root: 0.0}, {}

    def edges(index: int) -> list[Size]:
        """Return a subtree's two edges on each of its levels."""
        below: list[Size] = []
        places = []
        for child in children(index):
            own = edges(child)
            place = max((b[1] - o[0] + gap for b, o in zip(below, own, strict=False)), default=0.0)
            own = [(start + place, stop + place) for start, stop in own]
            shared = [(b[0], o[1]) for b, o in zip(below, own, strict=False)]
            below = shared + max(below, own, key=len)[len(shared) :]
            places.append(place)
        spread = places[-1] if places else 0.0
        offsets.update(zip(children(index), (place - spread / 2 for place in places), strict=True))
        sizes[index] = breadth = size(index, spread)
        return [(-breadth / 2, breadth / 2), *((a - spread / 2, b - spread / 2) for a, b in below)]

    edges(root)
    return {index: (offsets[index], breadth) for index, breadth in sizes.items()}


def unfold(
    routed: RoutedTree,
    arrangement: Arrangement,
    levels: int,
    room: Size,
    below: Callable[[int], Sequence[int]],
    measure: Callable[[frozenset[int]], Size],
    most: int,
) -> frozenset[int]:
    """Choose the splits to show: those on `levels` levels, or with 0 as many as fit `room`.

    Opening a split offers those `below` it, and `measure` gives the size with some splits open. The
    one that the user opened last is always open, and its surroundings come first. So opening a
    branch of a large tree folds others to make room. Otherwise those with most cases come first.
    """
    outline, weights = routed.outline, routed.counts[TRAINING].sum(axis=1).tolist()
    requested = [outline.line(outline.index(path)) for path in arrangement.opened]
    needed = {index for line in (requested if levels else requested[-1:]) for index in line}
    recency = {index: rank for rank, line in enumerate(requested, 1) for index in line}
    focus = requested[-1][-1] if requested else 0
    unfolded: set[int] = set()
    pending: list[tuple] = []

    def offer(index: int) -> None:
        path = outline.paths[index]
        if outline.children[index] and path not in arrangement.closed:
            near = bool(requested) and focus <= index < outline.after[focus]
            near = near and len(path) <= len(outline.paths[focus]) + 2
            rank = index not in needed, not near, -recency.get(index, 0)
            heapq.heappush(pending, (*rank, -weights[index], len(path), index))

    def fits(index: int) -> bool:
        width, height = measure(frozenset({*unfolded, index}))
        return width <= room[0] and height <= room[1]

    offer(0)
    failures = 0
    slight: set[int] = set()
    while pending and failures < _TRIES:
        _, far, *_, index = heapq.heappop(pending)
        forced = index == 0 or index in needed
        if not forced and len(unfolded) >= most:
            break
        if forced or (len(outline.paths[index]) < levels if levels else fits(index)):
            unfolded.add(index)
            wanted = forced or levels or index in recency or not far
            if not wanted and weights[index] < _SLIGHT * weights[0]:
                slight.add(index)
            for each in below(index):
                offer(each)
            if forced and not levels:
                width, height = measure(frozenset(unfolded))
                room = max(room[0], width), max(room[1], height)
        elif not levels:
            failures += 1
    return frozenset(unfolded - slight if failures or pending else unfolded)
