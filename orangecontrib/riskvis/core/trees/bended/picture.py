"""A tree and its cases in the pixels of one pane."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...editing.conditions import Cut
from ...frame import Frame
from ...lazy import lazy
from ..regions import region_at
from ..routing import NodeRows
from ..scene import TreeScene
from .flows import Flows
from .layout import LEVEL, BendedLayout
from .shapes import Arms, AxisScale, BentAxis, Card, Fan, NodeBounds, Shape

#: In lines of text.
_WIDEST_CARD = 9


@dataclass(frozen=True)
class BendedStyle:
    """Bended Tree's display options."""

    equal: bool = False
    smooth: bool = False
    slack: bool = False
    borderline: bool = False
    #: Whether to mark where every leaf overgeneralises, and not only the current one.
    reach: bool = False
    #: The levels of splits to show; with 0, as many as stay readable.
    levels: int = 0
    #: Whether the cases' names are listed under each leaf.
    names: bool = False


class BendedPicture:
    """The geometry of one pane: each shown node's shape, and the cases' flows."""

    def __init__(
        self,
        scene: TreeScene,
        sources: tuple[int, ...],
        layout: BendedLayout,
        frame: Frame,
        style: BendedStyle,
        line: float,
        drag_scales: Mapping[int, AxisScale] | None = None,
    ) -> None:
        """Place the shapes of a layout in a frame.

        `line` is the height of text in pixels, and `drag_scales` are those that a drag keeps still.
        """
        self.scene, self.sources, self.frame, self.style = scene, sources, frame, style
        self.layout = layout
        self.routed = scene.routed
        self._line, self._drag_scales = line, drag_scales or {}
        self.pitch = frame.py(-LEVEL) - frame.py(0.0)
        #: Whether there is room for any text.
        self.has_text = self.pitch >= 4.95 * line

    @lazy
    def shapes(self) -> dict[int, Shape]:
        routed, frame, line, style = self.routed, self.frame, self._line, self.style
        outline, cases, layout, sources = routed.outline, routed.cases, self.layout, self.sources
        head, drop = line + 14 if self.has_text else 2, min(0.25 * self.pitch, 4 * line)
        # Where test cases lie over the training cases, they get a line of their own in a card.
        counts, card = routed.counts[sources[0]], (4.3 + 0.9 * len(sources)) * line
        shapes: dict[int, Shape] = {}
        for index, box in layout.boxes.items():
            left, right = (frame.px(box.centre + side * box.width / 2) for side in (-1, 1))
            top, split = frame.py(-box.top), outline.nodes[index].split
            bounds = NodeBounds(left, right, top, top + head, top + head + drop)
            if split is None or index not in layout.unfolded:
                spare = max(0, right - left - _WIDEST_CARD * line) / 2
                apex = top + min(head, 5) + max(0, min(head - 5, self.pitch - card))
                bounds = replace(bounds, left=left + spare, right=right - spare, apex=apex)
                shapes[index] = Card(index, bounds, cases, counts[index])
                continue
            if isinstance(split, Cut):
                scale = self._drag_scales.get(index)
                shape = BentAxis(index, bounds, cases, split, style.equal, style.smooth, scale)
                shapes[index] = shape
            else:
                rows = routed.node_rows.through(index)
                region = region_at(routed.root, outline.paths[index])
                shapes[index] = Fan(index, bounds, cases, split, region, rows)
        return shapes

    @lazy
    def shown(self) -> np.ndarray:
        """A mask of the cases that are drawn, shape (cases,)."""
        return self.scene.shown(self.sources)

    def flows_of(self, rows: np.ndarray) -> Flows:
        routed = self.routed
        return Flows(routed, self.shapes, NodeRows(routed.outline, routed.ends, rows))

    @lazy
    def flows(self) -> Flows:
        if self.shown.all():
            return Flows(self.routed, self.shapes, self.routed.node_rows)
        return self.flows_of(np.flatnonzero(self.shown))

    @lazy
    def in_view(self) -> list[Shape]:
        width, height = self.frame.width, self.frame.height
        level = (each for each in self.shapes.values() if -self.pitch < each.bounds.top < height)
        return [each for each in level if each.bounds.right > 0 and each.bounds.left < width]

    def along(self, arms: Arms, start: float, stop: float) -> np.ndarray:
        """Return the cases that cross a split's arms between two x in pixels."""
        rows, x = self.flows.node_rows.through(arms.index), self.flows.crossings[arms.index]
        low, high = sorted((start, stop))
        inside = (x >= low) & (x <= high)
        if isinstance(arms, BentAxis):
            # By their true values, since equal ones are drawn a little apart.
            values = self.routed.cases.column(arms.split.attribute)[rows]
            exact = arms.scale.x(values)
            inside = np.where(np.isnan(values), inside, (exact >= low) & (exact <= high))
        return np.sort(rows[inside])
