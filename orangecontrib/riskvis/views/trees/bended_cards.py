"""Drawing the leaves and the folded branches of a bended tree, as cards that say what they hold."""

from functools import partial

import numpy as np
from AnyQt.QtCore import QRectF, Qt
from AnyQt.QtGui import QFont, QPainter

from ...core.editing.cases import TEST
from ...core.trees.bended.picture import BendedPicture
from ...core.trees.bended.shapes import Card
from ...core.trees.routing import REFUSED, RIGHT, WRONG
from ...core.wording import amount, counted, percent
from ..ink import Ink, class_colours, colour, mix, pen
from ..marks import Mark, wrong_mark
from ..text import CENTRE, SMALL, Writer, metrics_of, one_line
from .drag_memory import DragMemory
from .node_marks import WRONG_CASES
from .wording import decision_forms

_BAR = 7
#: In lines of text: a narrower card has only its decision, written upright.
_NARROW = 2.2


def card_rect(card: Card, picture: BendedPicture, font: QFont) -> QRectF:
    """Return a card's rectangle, which is lower if it has no room for text."""
    bounds, line = card.bounds, metrics_of(font).height()
    has_text = picture.has_text and bounds.right - bounds.left >= 0.7 * line
    is_leaf = not picture.routed.outline.children[card.index]
    tested = is_leaf and len(picture.sources) > 1 and picture.routed.counts[TEST, card.index].any()
    lines = line + (3 if tested else 2) * metrics_of(font, SMALL).height()
    height = _BAR + (lines + 3 if has_text else min(10, picture.pitch / 4))
    return QRectF(bounds.left, bounds.apex, bounds.right - bounds.left, height)


def _inside(card: QRectF) -> QRectF:
    """Return the room for text, under a card's bar."""
    return card.adjusted(1, _BAR + 1, -1, -2)


class CardPainter:
    """Paints the cards of a `BendedPicture`. A card's bar and its figures count the same cases."""

    def __init__(
        self, painter: QPainter, picture: BendedPicture, ink: Ink, exporting: bool
    ) -> None:
        self._painter, self._picture, self._ink, self._exporting = painter, picture, ink, exporting
        self._routed, self._font = picture.routed, QFont(painter.font())
        self._classes = picture.routed.cases.classes
        self._colours = class_colours(picture.routed.cases.class_var)
        #: The places and texts of all labels.
        self.labels: list[tuple[QRectF, str]] = []
        #: The legend's labels of the marks that were drawn.
        self.marks: set[str] = set()

    def draw(self, memory: DragMemory) -> None:
        picture = self._picture
        self._painter.setRenderHint(QPainter.Antialiasing)
        for card in (each for each in picture.in_view if isinstance(each, Card)):
            rect = card_rect(card, picture, self._font)
            key = "card", card.index, rect.getRect(), picture.scene.marked_index
            room, titled = rect.adjusted(-3, -3, 3, 6), partial(self._titled_box, card, rect)
            memory.paint(self._painter, key, room, titled)
            self._bar(card, rect)
            if rect.height() < _BAR + 12 or self._is_narrow(rect):
                continue
            self._figures(card, _inside(rect))
            listing = picture.style.names and not picture.scene.is_sampled
            if listing and not self._routed.outline.children[card.index]:
                self._names(card, rect)

    def _is_narrow(self, rect: QRectF) -> bool:
        return rect.width() < _NARROW * metrics_of(self._font).height()

    def _titled_box(self, card: Card, rect: QRectF, painter: QPainter) -> None:
        """Draw the part of a card that no count changes."""
        self._box(card, rect, painter)
        if rect.height() >= _BAR + 12:
            title = self._upright_title if self._is_narrow(rect) else self._title
            title(card, _inside(rect), painter)

    def _box(self, card: Card, rect: QRectF, painter: QPainter) -> None:
        ink, node = self._ink, self._routed.outline.nodes[card.index]
        folded = bool(node.children)
        plain = folded or node.decision is None
        rgb = ink.muted if plain else self._colours[self._classes.index(node.decision or "")]
        current = card.index == self._picture.scene.marked_index
        style = Qt.DashLine if plain and not folded else Qt.SolidLine
        painter.setBrush(colour(mix(ink.base, rgb, 0.08 if plain else 0.2)))
        painter.setPen(pen(rgb, 1, style))
        if folded:
            painter.drawRoundedRect(rect.adjusted(3, 3, -3, 3), 3, 3)
        painter.setPen(pen(ink.text, 2.2, style) if current else pen(rgb, 1, style))
        painter.drawRoundedRect(rect, 3, 3)

    def _bar(self, card: Card, rect: QRectF) -> None:
        edges = card.edges.tolist()
        for kind in card.counts.nonzero()[0].tolist():
            bar = QRectF(edges[kind], rect.top() + 0.5, edges[kind + 1] - edges[kind], _BAR - 0.5)
            self._painter.fillRect(bar, colour(self._colours[kind]))

    def _title_forms(self, card: Card) -> list[str]:
        """Word a card's title, in ever shorter forms."""
        outline = self._routed.outline
        if outline.children[card.index]:
            return [f"+ {outline.leaf_count(card.index):,} leaves", "+"]
        if (decision := outline.nodes[card.index].decision) is None:
            return ["refuses"]
        return [one_line(each) for each in decision_forms(self._routed.cases.class_var, decision)]

    def _upright_title(self, card: Card, rect: QRectF, painter: QPainter) -> None:
        writer = Writer(painter, self._font, self._ink.text, SMALL)
        text = writer.shortened(self._title_forms(card)[-1], rect.height(), self._classes)
        writer.upwards(rect, text)
        self.labels.append((rect, text))

    def _title(self, card: Card, rect: QRectF, painter: QPainter) -> None:
        font, room = self._font, rect.width()
        is_leaf, forms = not self._routed.outline.children[card.index], self._title_forms(card)
        fitting = (
            (text, scale, is_leaf)
            for text in forms
            for scale in (1.0, SMALL)
            if metrics_of(font, scale, is_leaf).horizontalAdvance(text) <= room
        )
        title, scale, bold = next(fitting, (forms[-1], SMALL, False))
        writer = Writer(painter, font, self._ink.text, scale, bold)
        line = QRectF(rect.left(), rect.top(), room, metrics_of(font).height())
        self._write(writer, line, writer.shortened(title, room, self._classes))

    def _figures(self, card: Card, rect: QRectF) -> None:
        is_leaf, room = not self._routed.outline.children[card.index], rect.width()
        line = QRectF(rect.left(), rect.top(), room, metrics_of(self._font).height())
        writer = Writer(self._painter, self._font, self._ink.text, SMALL)
        lines = self._leaf_lines(card) if is_leaf else [self._majority(card, writer, room)]
        total = float(card.counts.sum())
        sizes = [counted(total, "case"), amount(total)] + [f"{total / 1000:,.0f}k"] * (total >= 1e4)
        for forms in (sizes, *lines):
            line = QRectF(rect.left(), line.bottom(), room, writer.height)
            # A cut-off number would be a wrong one.
            if text := next((each for each in forms if writer.width(each) <= room), ""):
                self._write(writer, line, text)

    def _write(self, writer: Writer, rect: QRectF, text: str) -> None:
        writer.at(rect.left(), rect.center().y(), rect.width(), text, CENTRE)
        self.labels.append((rect, text))

    def _majority(self, card: Card, writer: Writer, room: float) -> list[str]:
        """Word the longest part of a folded branch's bar."""
        if not (counts := card.counts[:-1]).any():
            return []
        share, name = percent(counts.max() / counts.sum(), 0), self._classes[int(counts.argmax())]
        spare = room - writer.width(f"{share} “”")
        short = writer.shortened(name, spare, self._classes)
        return [f"{share} are “{one_line(name)}”"] + [f"{share} “{short}”"] * (short != "…")

    def _leaf_lines(self, card: Card) -> list[list[str]]:
        """Word how many cases a leaf gets right: a line for each source, in ever shorter forms."""
        lines: list[list[str]] = []
        for source in self._picture.sources:
            outcomes = self._routed.outcomes[source, card.index]
            right, decided = outcomes[RIGHT], outcomes[RIGHT] + outcomes[WRONG]
            if not decided:
                lines.append(
                    [f"test: {counted(outcomes.sum(), 'case')}"] * bool(lines and outcomes.any())
                )
                continue
            share, refused = percent(right / decided, 0), outcomes[REFUSED]
            if lines:
                few = [f"test: {amount(right)} of {amount(decided)} right"] * bool(decided < 10)
                lines.append([*few, f"test: {share} right", f"test: {share}"])
            else:
                forms = [f"{share}, {amount(refused)} refused"] * bool(refused)
                lines.append([*forms, f"{share} right", share])
        return lines

    def _names(self, card: Card, rect: QRectF) -> None:
        """List a leaf's cases under its card, the wrong ones first, as far as there is room."""
        picture, routed, ink = self._picture, self._routed, self._ink
        rows, line = picture.flows.node_rows.through(card.index), metrics_of(self._font, SMALL)
        bottom = min(card.bounds.top + 2 * picture.pitch - 6, picture.frame.height)
        most = max(int((bottom - rect.bottom() - 3) // line.height()), 0)
        shown = rows[
            np.argsort(~routed.wrong[rows], kind="stable")[: most - (len(rows) > most > 0)]
        ]
        names = [routed.cases.name(case) for case in shown.tolist()]
        rest = [f"and {len(rows) - len(shown):,} more"] * (len(rows) > most > 0)
        for place, name in enumerate(names + rest):
            row = QRectF(rect.left() + 12, rect.bottom() + 3, rect.width() - 12, line.height())
            row.translate(0, place * line.height())
            if place < len(shown):
                rgb, wrong = (
                    self._colours[routed.cases.actual[shown[place]]],
                    routed.wrong[shown[place]],
                )
                mark = wrong_mark(rgb, ink, 7) if wrong else Mark("circle", 6, rgb)
                mark.draw_one(self._painter, rect.left() + 6, row.center().y(), self._exporting)
                self.marks |= {WRONG_CASES} if wrong else set()
            writer = Writer(
                self._painter, self._font, ink.text if place < len(shown) else ink.muted, SMALL
            )
            writer.name_at(row.left(), row.center().y(), row.width(), name, among=names)
            self.labels.append((row, name))
