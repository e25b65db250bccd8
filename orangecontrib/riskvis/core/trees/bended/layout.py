"""Which nodes are shown, and where, so that none overlap. Sizes are pixels at natural scale."""

import heapq
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..nodes import Cut, Outline, Path

LEVEL = 112.0
MOST_SHOWN = 1200

_GAP = 8.0
_NARROWEST_AXIS, _WIDEST_AXIS = 136.0, 520.0
_ARM = 70.0
#: Unfolding stops after this many nodes that do not fit.
_TRIES = 16


@dataclass(frozen=True)
class Arrangement:
    """What the user has done to the layout."""

    #: Unfolded by hand, the latest last.
    opened: tuple[Path, ...] = ()
    closed: frozenset[Path] = frozenset()
    #: Each moves a node with all below it.
    shifts: Mapping[Path, tuple[float, float]] = field(default_factory=dict)

    def opening(self, path: Path) -> "Arrangement":
        opened = (*(each for each in self.opened[-30:] if each != path), path)
        closed = frozenset(each for each in self.closed if each != path[: len(each)])
        return replace(self, opened=opened, closed=closed)

    def closing(self, path: Path) -> "Arrangement":
        opened = tuple(each for each in self.opened if each[: len(path)] != path)
        return replace(self, opened=opened, closed=self.closed | {path})

    def shifted(self, path: Path, x: float, y: float) -> "Arrangement":
        """A node stays well below its parent, so that its cases still run downwards."""
        old_x, old_y = self.shifts.get(path, (0.0, 0.0))
        shift = round(old_x + x, 1), round(max(old_y + y, -0.3 * LEVEL), 1)
        return replace(self, shifts={**self.shifts, path: shift})

    def store(self) -> dict[str, list]:
        return {
            "opened": [list(path) for path in self.opened],
            "closed": [list(path) for path in sorted(self.closed)],
            "shifts": [[list(path), *shift] for path, shift in self.shifts.items()],
        }

    @classmethod
    def restore(cls, stored: Mapping[str, list]) -> "Arrangement":
        return cls(
            tuple(map(tuple, stored.get("opened", ()))),
            frozenset(map(tuple, stored.get("closed", ()))),
            {tuple(path): (x, y) for path, x, y in stored.get("shifts", ())},
        )


@dataclass(frozen=True)
class Box:
    centre: float
    top: float
    width: float


class Layout:
    """A tidy tree: each parent over its children, and subtrees as close as their edges allow."""

    def __init__(
        self,
        outline: Outline,
        unfolded: frozenset[int],
        leaf_width: float,
        shifts: Mapping[Path, tuple[float, float]] | None = None,
    ) -> None:
        self.unfolded = unfolded
        self._outline, self._leaf_width, self._shifts = outline, leaf_width, shifts or {}
        self._widths: dict[int, float] = {}
        self._offsets: dict[int, float] = {0: 0.0}
        self._edges(0)
        #: For each node that is shown, parents first.
        self.boxes: dict[int, Box] = {}
        self._place(0, 0.0, 0.0)
        boxes = self.boxes.values()
        self.left = min(box.centre - box.width / 2 for box in boxes)
        self.top = min(box.top for box in boxes)
        self.width = max(box.centre + box.width / 2 for box in boxes) - self.left
        #: From the top of the first level to the top of the last.
        self.height = max(box.top for box in boxes) - self.top

    def _edges(self, index: int) -> list[tuple[float, float]]:
        """A subtree's left and right edge on each of its levels, from its root's centre."""
        below: list[tuple[float, float]] = []
        width = self._leaf_width
        if index in self.unfolded:
            children, places = self._outline.children[index], []
            for child in children:
                own = self._edges(child)
                place = max(
                    (b[1] - o[0] + _GAP for b, o in zip(below, own, strict=False)), default=0
                )
                own = [(left + place, right + place) for left, right in own]
                shared = [(b[0], o[1]) for b, o in zip(below, own, strict=False)]
                below = shared + max(below, own, key=len)[len(shared) :]
                places.append(place)
            middle = places[-1] / 2
            self._offsets |= {c: place - middle for c, place in zip(children, places, strict=True)}
            below = [(left - middle, right - middle) for left, right in below]
            is_cut = isinstance(self._outline.nodes[index].split, Cut)
            least = _NARROWEST_AXIS if is_cut else max(_NARROWEST_AXIS, _ARM * len(children))
            width = max(least, min(places[-1] + 50, _WIDEST_AXIS))
        self._widths[index] = width
        return [(-width / 2, width / 2), *below]

    def _place(self, index: int, x: float, y: float) -> None:
        shift_x, shift_y = self._shifts.get(self._outline.paths[index], (0.0, 0.0))
        x, y = x + self._offsets[index] + shift_x, y + shift_y
        self.boxes[index] = Box(x, y, self._widths[index])
        for child in self._outline.children[index] if index in self.unfolded else ():
            self._place(child, x, y + LEVEL)


def unfold(
    outline: Outline,
    arrangement: Arrangement,
    leaf_width: float,
    levels: int,
    room: tuple[float, float],
) -> frozenset[int]:
    """The splits to show: those on `levels` levels, or with 0 as many as fit into `room`.

    The node that the user opened last is always shown, and its surroundings come first. So
    opening a branch of a large tree folds others to make room.
    """
    wished = [outline.line(outline.index(path)) for path in arrangement.opened]
    needed = set(wished[-1]) if wished and not levels else {i for line in wished for i in line}
    recency = {index: rank for rank, line in enumerate(wished, 1) for index in line}
    focus = wished[-1][-1] if wished else 0
    unfolded: set[int] = set()
    waiting: list[tuple] = []
    shown, failures = 1, 0

    def offer(index: int) -> None:
        path = outline.paths[index]
        if outline.children[index] and path not in arrangement.closed:
            near = focus <= index < outline.after[focus]
            near = near and len(path) <= len(outline.paths[focus]) + 2
            rank = index not in needed, not near, -recency.get(index, 0)
            heapq.heappush(waiting, (*rank, len(path), -outline.leaf_count(index), index))

    def fits(index: int) -> bool:
        trial = Layout(outline, frozenset({*unfolded, index}), leaf_width)
        return trial.width <= max(room[0], used[0]) and trial.height <= max(room[1], used[1])

    offer(0)
    used = 0.0, 0.0
    while waiting and failures < _TRIES:
        index = heapq.heappop(waiting)[-1]
        forced = index == 0 or index in needed
        if not forced and shown + len(outline.children[index]) > MOST_SHOWN:
            break
        if forced or (len(outline.paths[index]) < levels if levels else fits(index)):
            unfolded.add(index)
            shown += len(outline.children[index])
            for child in outline.children[index]:
                offer(child)
            if forced and not levels:
                so_far = Layout(outline, frozenset(unfolded), leaf_width)
                used = so_far.width, so_far.height
        elif not levels:
            failures += 1
    return frozenset(unfolded)
