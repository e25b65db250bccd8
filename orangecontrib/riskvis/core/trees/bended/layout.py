"""Where the shown nodes stand, so that none overlap. Sizes are pixels at natural scale."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...editing.conditions import Cut
from ..arranging import pack
from ..nodes import Outline, Path

LEVEL = 112.0
MOST_SPLITS = 500

_GAP = 8.0
_NARROWEST_AXIS, _WIDEST_AXIS = 136.0, 520.0


@dataclass(frozen=True)
class NodeBox:
    """A node's place in the layout."""

    centre: float
    top: float
    width: float


class BendedLayout:
    """The boxes of a tree's shown nodes, with the splits in `unfolded` open.

    If it is `listing` cases, the level under each leaf is kept free.
    """

    def __init__(
        self,
        outline: Outline,
        unfolded: frozenset[int],
        leaf_width: float,
        shifts: Mapping[Path, tuple[float, float]] | None = None,
        listing: bool = False,
    ) -> None:
        def children(index: int) -> list[int]:
            return outline.children[index] if index in unfolded else []

        def with_list(index: int) -> list[int]:
            """Give a leaf a child that stands for its list, with a negative number."""
            return [~index] if listing and index >= 0 and is_leaf(index) else children(index)

        def is_leaf(index: int) -> bool:
            return not outline.children[index]

        def width(index: int, spread: float) -> float:
            if index not in unfolded:
                return leaf_width
            arms = 0 if isinstance(outline.nodes[index].split, Cut) else len(children(index))
            return max(
                _NARROWEST_AXIS, (leaf_width + _GAP) * arms - _GAP, min(spread + 50, _WIDEST_AXIS)
            )

        def place(index: int, x: float, y: float) -> None:
            shift_x, shift_y = (shifts or {}).get(outline.paths[index], (0.0, 0.0))
            offset, breadth = packed[index]
            self.boxes[index] = box = NodeBox(x + offset + shift_x, y + shift_y, breadth)
            for child in children(index):
                place(child, box.centre, box.top + LEVEL)

        self.unfolded, packed = unfolded, pack(0, with_list, width, _GAP)
        #: For each node that is shown, parents first.
        self.boxes: dict[int, NodeBox] = {}
        place(0, 0.0, 0.0)
        boxes = self.boxes.values()
        self.left = min(box.centre - box.width / 2 for box in boxes)
        self.top = min(box.top for box in boxes)
        self.width = max(box.centre + box.width / 2 for box in boxes) - self.left
        #: From the top of the first level to the top of the last.
        tops = (box.top + LEVEL * (~index in packed) for index, box in self.boxes.items())
        self.height = max(tops) - self.top
