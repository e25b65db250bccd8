"""A tree as a plain flowchart without cases, for figures. It is read from left to right."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from AnyQt.QtCore import QPointF, QRectF, QSize
from AnyQt.QtGui import QPainter

from ...core.editing.cases import SOURCES
from ...core.editing.wording import FULL
from ...core.trees.routing import RIGHT, RoutedTree
from ...core.trees.wording import branch_phrase, limit_phrases
from ...core.wording import amount, counted
from ..ink import class_colours, colour, mix, pen
from ..marks import draw_line, polygon
from ..painted import Painted
from ..text import CENTRE, LEFT, Writer, metrics_of, one_line, wrap

#: Deeper branches are folded, since no page or screen could show more.
MOST_ENDS = 250
_MARGIN, _PADDING, _GAP = 12, 7, 8
#: In lines of text.
_WIDEST_NAME, _WIDEST_NOTE = 12, 20


@dataclass
class _Box:
    """A node's words and place. `label` is on the arrow that leads to it."""

    title: list[str]
    notes: list[str]
    label: list[str]
    rect: QRectF


class Flowchart(Painted):
    """Boxes that name an attribute, arrows with its values, and at the ends the decisions.

    `sources` are those whose figures the leaves give. `like` lends its font and colours.
    """

    def __init__(self, routed: RoutedTree, sources: Sequence[int], like: Painted) -> None:
        super().__init__()
        self.look_like(like)
        self._routed, self._sources, outline = routed, sources, routed.outline
        self._line = self.fontMetrics().height()
        self._open = self._unfolded()
        shown = [i for i in range(len(outline)) if not i or outline.parents[i] in self._open]
        self.boxes = {index: self._box(index) for index in shown}
        self._bottom = 0.0
        self._place(0, _MARGIN)

    def _unfolded(self) -> set[int]:
        """The splits that are drawn as such: level by level, as many as `MOST_ENDS` allows."""
        outline, ends, unfolded = self._routed.outline, 1, set[int]()
        for index in sorted(range(len(outline)), key=lambda each: len(outline.paths[each])):
            more = len(outline.children[index]) - 1
            reached = not index or outline.parents[index] in unfolded
            if more >= 0 and reached and (not index or ends + more <= MOST_ENDS):
                unfolded.add(index)
                ends += more
        return unfolded

    def _wrapped(self, text: str, lines: int, bold: bool = False) -> list[str]:
        return wrap(one_line(text), metrics_of(self.font(), bold=bold), lines * self._line, 20)

    def _box(self, index: int) -> _Box:
        outline = self._routed.outline
        node = outline.nodes[index]
        if node.split is None:
            title, notes = _decision(node.decision), self._leaf_notes(index)
        elif index in self._open:
            title, notes = node.split.attribute, []
            if len(self._routed.node_rows.ending(index)):
                notes = [f"else {_decision(node.decision)}"]
        else:
            title, notes = counted(outline.leaf_count(index), "more leaf", "more leaves"), []
        titles = self._wrapped(title, _WIDEST_NAME, bold=True)
        notes = [line for note in notes for line in self._wrapped(note, _WIDEST_NOTE)]
        widths = [*map(metrics_of(self.font(), bold=True).horizontalAdvance, titles)]
        widths += map(self.fontMetrics().horizontalAdvance, notes)
        size = max(widths, default=0) + 2 * _PADDING, len(widths) * self._line + _PADDING
        return _Box(titles, notes, self._label(index), QRectF(0, 0, *size))

    def _leaf_notes(self, index: int) -> list[str]:
        routed = self._routed
        node, tallies = routed.outline.nodes[index], []
        for source in self._sources:
            outcomes = routed.outcomes[source, index]
            right = f"{amount(outcomes[RIGHT])} of " * (node.decision is not None)
            tallies.append(f"{SOURCES[source]} {right}{amount(outcomes.sum())}")
        limits = " and ".join(limit_phrases(node, routed.cases.domain))
        return [f"but refuse unless {limits}"] * bool(limits) + [", ".join(tallies)]

    def _label(self, index: int) -> list[str]:
        if not index:
            return []
        outline, cases = self._routed.outline, self._routed.cases
        split, branch = outline.nodes[outline.parents[index]].split, outline.paths[index][-1]
        assert split is not None
        text = branch_phrase(split, branch, cases.domain, FULL)
        takes_missing = split.missing == branch and not text.endswith("missing")
        if takes_missing and np.isnan(cases.column(split.attribute)).any():
            text += " or missing"
        return self._wrapped(text, _WIDEST_NAME)

    def _place(self, index: int, left: float) -> None:
        """Stack the ends from the top, and put each split midway between its outer branches."""
        box = self.boxes[index]
        box.rect.moveLeft(left)
        # A label stands on its arrow, so it needs room above the box's middle.
        above = max(box.rect.height() / 2, len(box.label) * self._line + 2)
        middle = self._bottom + _GAP + above
        if index in self._open:
            children = self._routed.outline.children[index]
            labels = (line for child in children for line in self.boxes[child].label)
            room = max(map(self.fontMetrics().horizontalAdvance, labels), default=0)
            for child in children:
                self._place(child, box.rect.right() + room + 4 * _PADDING)
            ends = (self.boxes[child].rect.center().y() for child in (children[0], children[-1]))
            middle = max(middle, sum(ends) / 2)
        box.rect.moveTop(round(middle - box.rect.height() / 2))
        self._bottom = max(self._bottom, box.rect.bottom())

    def _extent(self) -> QSize:
        right = max(box.rect.right() for box in self.boxes.values())
        return QSize(int(right) + _MARGIN, int(self._bottom) + _GAP)

    def figure_size(self, room: QSize) -> QSize:
        return self._extent().expandedTo(QSize(room.width(), 0))

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        painter.setRenderHint(QPainter.Antialiasing)
        for index, box in self.boxes.items():
            if index:
                self._draw_arrow(painter, self.boxes[self._routed.outline.parents[index]], box)
            self._draw_box(painter, index, box)

    def _draw_arrow(self, painter: QPainter, parent: _Box, box: _Box) -> None:
        ink, start = self.ink, QPointF(parent.rect.right(), parent.rect.center().y())
        turn, end, y = start.x() + _PADDING, box.rect.left(), box.rect.center().y()
        way = [(start.x(), start.y()), (turn, start.y()), (turn, y), (end - 4, y)]
        draw_line(painter, np.array(way), pen(ink.muted, 1.2))
        painter.setBrush(colour(ink.muted))
        painter.drawPolygon(
            polygon(np.array([(end - 1, y), (end - 6, y - 2.5), (end - 6, y + 2.5)]))
        )
        writer = Writer(painter, self.font(), ink.text)
        for place, line in enumerate(box.label, -len(box.label)):
            writer.at(turn + _PADDING, y + (place + 0.5) * self._line - 1, end - turn, line)

    def _draw_box(self, painter: QPainter, index: int, box: _Box) -> None:
        ink, node, cases = self.ink, self._routed.outline.nodes[index], self._routed.cases
        edge, fill = ink.muted, ink.base
        if node.split is None:
            edge = class_colours(cases.class_var)[(*cases.classes, None).index(node.decision)]
            fill = mix(ink.base, edge, 0.2)
        painter.setPen(pen(edge, 1.2))
        painter.setBrush(colour(fill))
        painter.drawRoundedRect(box.rect, 4, 4)
        left, room = box.rect.left() + _PADDING, box.rect.width() - 2 * _PADDING
        for place, line in enumerate(box.title + box.notes):
            writer = Writer(painter, self.font(), ink.text, bold=place < len(box.title))
            middle = box.rect.top() + _PADDING / 2 + (place + 0.5) * self._line
            writer.at(left, middle, room, line, CENTRE if node.split else LEFT)


def _decision(decision: str | None) -> str:
    return "refuse to decide" if decision is None else decision
