"""A small outline of the whole tree, which shows what is in view."""

from collections.abc import Callable

import numpy as np
from AnyQt.QtCore import QPointF
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent, QPainter
from AnyQt.QtWidgets import QSizePolicy

from ...core.trees.nodes import Outline
from ...core.trees.scene import TreeScene
from ..ink import class_colours, mix
from ..marks import Mark, draw_segments
from ..painted import Painted, event_position, plain_tooltip
from .wording import node_title

_MARGIN = 8


class OutlineMap(Painted):
    """A minimap of the whole tree, in which a click chooses the nearest node."""

    node_chosen = Signal(object)

    def __init__(self, in_view: Callable[[], list[int]]) -> None:
        """Make the map. `in_view` gives the numbers of the nodes that the large plot shows."""
        super().__init__()
        self._in_view = in_view
        self._scene: TreeScene | None = None
        self._places: tuple[Outline, np.ndarray] | None = None
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)
        self.setFixedHeight(4 * self.fontMetrics().height())

    def show_scene(self, scene: TreeScene | None) -> None:
        self._scene = scene
        self.update()

    def points(self) -> np.ndarray:
        """Return each node's pixel, shape (nodes, 2)."""
        assert self._scene is not None
        outline = self._scene.routed.outline
        if self._places is None or self._places[0] is not outline:
            first = np.searchsorted(outline.leaves, np.arange(len(outline)))
            last = np.searchsorted(outline.leaves, outline.after)
            depths = np.array([len(path) for path in outline.paths])
            across = (first + last) / 2 / outline.leaf_count()
            self._places = outline, np.c_[across, depths / max(outline.depth, 1)]
        return _MARGIN + self._places[1] * (self.width() - 2 * _MARGIN, self.height() - 2 * _MARGIN)

    def _node_at(self, position: QPointF) -> int:
        return int(np.hypot(*(self.points() - (position.x(), position.y())).T).argmin())

    def tooltip_at(self, position: QPointF) -> str:
        if self._scene is None:
            return ""
        title = node_title(self._scene.routed, self._node_at(position))
        return plain_tooltip(f"{title}\nThe dark part of the tree is in view. Click to go here.")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._scene is not None:
            index = self._node_at(event_position(event))
            self.node_chosen.emit(self._scene.routed.outline.paths[index])

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        if self._scene is None:
            return
        ink, routed, points = self.ink, self._scene.routed, self.points()
        outline, seen = routed.outline, np.zeros(len(points), dtype=bool)
        seen[self._in_view()] = True
        parents = np.array(outline.parents[1:], dtype=int)
        segments, lit = np.stack([points[parents], points[1:]], axis=1), seen[1:] & seen[parents]
        draw_segments(painter, segments[~lit], ink.faint, False, exporting)
        draw_segments(painter, segments[lit], ink.text, False, exporting)
        names, leaves = (*routed.cases.classes, None), np.array(outline.leaves)
        decisions = np.array([names.index(outline.nodes[leaf].decision) for leaf in outline.leaves])
        colours, size = class_colours(routed.cases.class_var), 6 if len(leaves) <= 40 else 3
        for kind in np.unique(decisions).tolist():
            for shown in (False, True):
                own = leaves[(decisions == kind) & (seen[leaves] == shown)]
                rgb = colours[kind] if shown else mix(colours[kind], ink.base, 0.65)
                Mark("circle", size, rgb).draw(painter, points[own, 0], points[own, 1], exporting)
        x, y = points[self._scene.current_index]
        Mark("circle", 10, None, ink.text, 1.5).draw_one(painter, x, y, exporting)
