"""Where the shown panels stand, and which way round. Sizes are pixels at natural scale."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from ..arranging import Arrangement, pack
from ..nodes import Path
from .panels import Pairing, SPCPanel

MOST_PANELS = 80

SQUARE = 208.0, 180.0
STRIP = 140.0, 160.0
COLUMN_GAP, ROW_GAP = 60.0, 12.0
_NAMES, _CATEGORY, _TALLEST = 46.0, 19.0, 420.0
#: The tree's first panel has all the cases and a column to itself, so it is larger: more so
#: beside a taller column.
_FIRST, _FIRST_AT_MOST = 1.55, (1.8, 2.6)


class Orientation(NamedTuple):
    """A panel's orientation: whether its axes are swapped, and which are reversed.

    By default the first attribute runs to the right and the second upwards.
    """

    swapped: bool = False
    flipped_across: bool = False
    flipped_up: bool = False

    def to_screen(self, places: np.ndarray) -> np.ndarray:
        """Map places in the unit square, shape (2, ...), to shares of the width and height."""
        x, y = places[::-1] if self.swapped else places
        return np.stack([1 - x if self.flipped_across else x, y if self.flipped_up else 1 - y])

    def from_screen(self, x: float, y: float) -> tuple[float, float]:
        x, y = 1 - x if self.flipped_across else x, y if self.flipped_up else 1 - y
        return (y, x) if self.swapped else (x, y)


def has_long_list(panel: SPCPanel) -> bool:
    """Whether an axis has more categories than can be named side by side."""
    return max(panel.categories, default=0) > 3


def default_orientation(panel: SPCPanel) -> Orientation:
    """Return a panel's default orientation.

    A lone attribute stands upright, where lines reach each zone directly; so do many names.
    """
    first_is_long = has_long_list(panel) and panel.categories[0] == max(panel.categories)
    return Orientation(swapped=len(panel.attributes) < 2 or first_is_long)


@dataclass(frozen=True)
class SPCArrangement(Arrangement):
    """An arrangement that also has the user's attribute pairs and condensed zones."""

    pairs: Mapping[Path, tuple[str, ...]] = field(default_factory=dict)
    #: Zones that are condensed, by the paths of their nodes.
    condensed: frozenset[Path] = frozenset()

    def store(self) -> dict[str, Any]:
        return {
            **super().store(),
            "pairs": [[list(path), list(names)] for path, names in self.pairs.items()],
            "condensed": [list(path) for path in sorted(self.condensed)],
        }

    @classmethod
    def restore(cls, stored: Mapping[str, Any]) -> Self:
        return replace(
            super().restore(stored),
            pairs={tuple(path): tuple(names) for path, names in stored.get("pairs", ())},
            condensed=frozenset(map(tuple, stored.get("condensed", ()))),
        )


@dataclass(frozen=True)
class PanelBox:
    """A panel's place in the layout, including its labels."""

    left: float
    top: float
    width: float
    height: float
    turn: Orientation


def size_of(panel: SPCPanel, turn: Orientation, spread: float = 0) -> tuple[float, float]:
    """Return a panel's width and height, including its labels.

    `spread` is the distance between the highest and the lowest panel that follow.
    """
    across = up = 1.0
    if panel.key == 0:
        across, up = (min(max(_FIRST, spread / SQUARE[1]), most) for most in _FIRST_AT_MOST)
    most = max(panel.categories, default=0)
    names, height = _NAMES * bool(most), (SQUARE if len(panel.attributes) == 2 else STRIP)[1]
    up = max(up, min(_CATEGORY * most + 30, _TALLEST) / height)
    if len(panel.attributes) == 2:
        return SQUARE[0] * across + names, SQUARE[1] * up
    return (STRIP[0] + names, STRIP[1] * up) if turn.swapped else (SQUARE[0] * across, STRIP[0])


class SPCLayout:
    """The boxes of the shown panels.

    A column for each step from the first panel. Within one, branches keep together.
    """

    def __init__(
        self,
        pairing: Pairing,
        shown: frozenset[int],
        turn_of: Callable[[SPCPanel], Orientation] = default_orientation,
        ordered: Callable[[Sequence[int]], Sequence[int]] = sorted,
        shifts: Mapping[Path, tuple[float, float]] | None = None,
    ) -> None:
        self.pairing = pairing
        keys = [pairing.first]
        #: For each panel that is shown, parents first: those that follow it, from the top down.
        self.children: dict[int, Sequence[int]] = {}
        self.columns = {pairing.first: 0}
        for key in keys:
            own = ordered([k for k in pairing[key].onward if k <= 0 or k in shown])
            self.children[key] = own
            self.columns |= dict.fromkeys(own, self.columns[key] + 1)
            keys += own
        turns = {key: turn_of(pairing[key]) for key in keys}
        sizes: dict[int, tuple[float, float]] = {}

        def height_of(key: int, spread: float) -> float:
            sizes[key] = size_of(pairing[key], turns[key], spread)
            return sizes[key][1]

        packed = pack(pairing.first, self.children.__getitem__, height_of, ROW_GAP)
        widths = np.zeros(max(self.columns.values()) + 1)
        np.maximum.at(widths, [self.columns[key] for key in keys], [sizes[key][0] for key in keys])
        lefts = np.r_[0, (widths + COLUMN_GAP).cumsum()].tolist()
        middles = {pairing.first: 0.0}
        self.boxes: dict[int, PanelBox] = {}
        for key in keys:
            middles |= {child: middles[key] + packed[child][0] for child in self.children[key]}
            x, y = (shifts or {}).get(pairing.path(key), (0.0, 0.0))
            width, height = sizes[key]
            left, top = lefts[self.columns[key]] + x, middles[key] - height / 2 + y
            self.boxes[key] = PanelBox(left, top, width, height, turns[key])

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, top, width and height."""
        boxes = self.boxes.values()
        left, top = min(box.left for box in boxes), min(box.top for box in boxes)
        right, bottom = max(b.left + b.width for b in boxes), max(b.top + b.height for b in boxes)
        return left, top, right - left, bottom - top
