"""The marks that both pictures of a tree have, and their names in the legend."""

from dataclasses import dataclass

from AnyQt.QtCore import QRectF, Qt
from AnyQt.QtGui import QPainter

from ...core.trees.routing import RoutedTree
from ..ink import Ink, colour, pen
from ..legend import Entry, Stroke

#: The legend's labels, by which painters also tell what they have drawn.
IDLE, LOCKED, MISSING = "changes no decision", "locked", "? = value missing"
TEST_CASE, WRONG_CASE = "test case", "decided wrongly"
WRONG_CASES = "decided wrongly (larger: more cases)"


@dataclass(frozen=True)
class Padlock:
    """The mark of a locked node, which is also its own legend key."""

    ink: Ink

    def draw(self, painter: QPainter, x: float, y: float) -> None:
        painter.save()
        painter.setRenderHint(QPainter.Antialiasing)
        painter.setPen(Qt.NoPen)
        painter.setBrush(colour(self.ink.base, 0.85))
        painter.drawRoundedRect(QRectF(x - 6, y - 7.5, 12, 14), 3, 3)
        painter.fillRect(QRectF(x - 4.5, y - 1.5, 9, 6.5), colour(self.ink.text))
        painter.setPen(pen(self.ink.text, 1.4))
        painter.setBrush(Qt.NoBrush)
        painter.drawRoundedRect(QRectF(x - 2.7, y - 6, 5.4, 9), 2.7, 2.7)
        painter.restore()

    def draw_key(self, painter: QPainter, rect: QRectF) -> None:
        self.draw(painter, rect.center().x(), rect.center().y())


def split_style(routed: RoutedTree, index: int) -> Qt.PenStyle:
    """Return the style of a split's line, which is dashed if it changes no decision."""
    return Qt.DashLine if index in routed.idle else Qt.SolidLine


def node_mark_entries(routed: RoutedTree, ink: Ink) -> list[Entry]:
    """Return the legend's entries for those of the marks that a tree has."""
    entries = []
    if routed.idle:
        meaning = "All leaves below such a split decide alike. Merge them on the Simplify page."
        entries.append(Entry(IDLE, Stroke(ink.text, 1.5, Qt.DashLine), meaning))
    if any(node.locked for node in routed.outline.nodes):
        entries.append(
            Entry(LOCKED, Padlock(ink), "Simplify, Round, Grow and Best leave it alone.")
        )
    return entries
