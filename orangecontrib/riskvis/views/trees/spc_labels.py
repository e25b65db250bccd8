"""The labels of paired plots. No label overlaps another: what lacks room is left out."""

from collections.abc import Iterator
from copy import copy
from functools import partial

import numpy as np
from AnyQt.QtCore import QLineF, QRectF
from AnyQt.QtGui import QFont, QPainter

from ...core.dots import Rgb
from ...core.editing.conditions import Cut
from ...core.editing.wording import BRIEF, number
from ...core.trees.spc.picture import PlacedPanel, SPCPicture
from ...core.trees.spc.rulers import CategoryRuler, NumberRuler, Ruler
from ...core.trees.spc.zones import Zone
from ...core.wording import counted
from ..axes import ticker_of
from ..ink import Ink, colour, pen
from ..labels import LabelPlacer
from ..text import CENTRE, SMALL, Writer, one_line
from .drag_memory import DragMemory
from .spc_cases import MOST_MARKS
from .spc_panels import PanelPainter, qrect
from .wording import decision_forms

#: The scale of the names of categories that lie close together.
_TINY = 0.72


class _Margin:
    """The room for one axis's labels, beside or under a plot."""

    def __init__(self, placed: PlacedPanel, upright: bool, line: float) -> None:
        rect, outer = placed.rect, placed.outer
        self._upright, self._line = upright, line
        if upright:
            self._outwards = 1 if placed.labels_right else -1
            self._edge = rect.right if placed.labels_right else rect.left
            far = outer.right if placed.labels_right else outer.left
            self._start, self.length = rect.top, rect.height
            self._ends = rect.top - 4, rect.bottom + 5
            self._title_end = outer.bottom - (line + 3) * bool(placed.across.name)
        else:
            self._outwards, self._edge, far = 1, rect.bottom, outer.bottom
            self._start, self.length = rect.left, rect.width
            self._ends = rect.left - 4, rect.right + 4
            self._title_end = self._ends[1]
        #: How far from the plot the ticks' labels may reach, and still keep clear of the title.
        self.depth = abs(far - self._edge) - line - (5 if upright else 3)

    def _place(self, along: float, size: float, offset: float, depth: float) -> QRectF:
        near = self._edge + offset if self._outwards > 0 else self._edge - offset - depth
        if self._upright:
            return QRectF(near, along, depth, size)
        return QRectF(along, near, size, depth)

    def cell(self, middle: float, size: float, depth: float) -> QRectF:
        """Return the rectangle for a tick's label, centred on `middle` if it can be.

        `size` is measured along the axis, and `depth` away from it.
        """
        along = min(max(middle - size / 2, self._ends[0]), self._ends[1] - size)
        return self._place(along, size, 3, depth)

    def title_cell(self, size: float) -> QRectF:
        size = min(size, self._title_end - self._ends[0])
        centred = self._start + (self.length - size) / 2
        along = min(max(centred, self._ends[0]), self._title_end - size)
        return self._place(along, size, self.depth + (6 if self._upright else 4), self._line - 1)

    def tick(self, at: float) -> QLineF:
        inner, outer = self._edge, self._edge + 2 * self._outwards
        return QLineF(inner, at, outer, at) if self._upright else QLineF(at, inner, at, outer)


class LabelPainter:
    """Paints the axis titles, ticks, zone names and counts of an `SPCPicture`."""

    def __init__(
        self,
        painter: QPainter,
        picture: SPCPicture,
        ink: Ink,
        panels: PanelPainter,
        memory: DragMemory,
    ) -> None:
        self._painter, self._picture, self._ink, self._panels = painter, picture, ink, panels
        self._routed, self._font = picture.routed, QFont(painter.font())
        self._line, self._current = painter.fontMetrics().height(), picture.scene.marked_index
        self._totals = picture.routed.counts[list(picture.sources)].sum(axis=(0, 2))
        #: The places and texts of all labels.
        self.labels: list[tuple[QRectF, str]] = []
        self._placer, self._memory = LabelPlacer(), memory

    def _put(
        self,
        writer: Writer,
        rect: QRectF,
        text: str,
        upright: bool = False,
        backing: float = 0.7,
        fill: Rgb | None = None,
    ) -> bool:
        """Write a label if its place is free, and return whether it was."""
        if not self._placer.claim(rect, *((0, 1) if upright else (2, 0))):
            return False
        self.labels.append((rect, text))
        painter = self._painter
        if backing:
            painter.fillRect(rect.toRect(), colour(fill or self._ink.base, backing))
        if upright:
            writer.upwards(rect, text)
        else:
            writer.at(rect.left(), rect.center().y(), rect.width(), text, CENTRE)
        return True

    def _lettered(self) -> Iterator[PlacedPanel]:
        """Yield each panel with room for text, with the placer set to the labels near it."""
        for placed in self._picture.in_view:
            if placed.has_text:
                room = qrect(placed.outer).adjusted(-6, -6, 6, 6)
                self._placer = LabelPlacer(rect for rect, _ in self.labels if rect.intersects(room))
                yield placed

    def draw(self, condensed: list[tuple[float, float, float, int]]) -> None:
        """Draw all labels, over the cases. `condensed` has (x, y, size, count)."""
        for placed in self._lettered():
            room, margins = (
                qrect(placed.outer).adjusted(-8, -8, 8, 8),
                partial(self._margins, placed),
            )
            self._memory.paint(self._painter, (placed.geometry, self._current), room, margins)
            self._counts(placed, [each for each in condensed if placed.rect.holds(*each[:2])])
            # The zones that lead on come first, since a leaf's colour tells its decision too.
            onward = placed.panel.onward
            for zone in sorted(placed.square.zones, key=lambda each: each.node not in onward):
                wanted = zone.node in onward or not self._picture.scene.is_draft
                if placed.key >= 0 and zone.rects and not zone.stops and wanted:
                    self._zone_name(placed, zone)

    def _margins(self, placed: PlacedPanel, painter: QPainter) -> None:
        """Draw a plot's letter and axes, with a painter that may be another than the plot's."""
        own = copy(self)
        own._painter = painter
        own._badge(placed)
        own._axis(placed, placed.across, upright=False)
        own._axis(placed, placed.up, upright=True)

    def _badge(self, placed: PlacedPanel) -> None:
        if not placed.name:
            return
        ink, painter, rect = self._ink, self._painter, badge_rect(placed, self._line)
        holding = self._picture.layout.pairing.holding
        current = self._current is not None and holding(self._current).key == placed.key
        painter.setRenderHint(QPainter.Antialiasing)
        painter.setPen(pen(ink.text if current else ink.muted, 1.8 if current else 1))
        painter.setBrush(colour(self._panels.greys.get(placed.key, ink.base)))
        painter.drawRoundedRect(rect, 3, 3)
        self._put(Writer(painter, self._font, ink.text, bold=True), rect, placed.name, backing=0)

    def _ticks(
        self, placed: PlacedPanel, ruler: Ruler, length: float
    ) -> list[tuple[float, str, float, bool]]:
        """Return each tick's place, text, share of the axis if it may be cut, and boldness."""
        ticks = [(sum(ruler.missing) / 2, "?", 0.0, False)] if ruler.missing else []
        if isinstance(ruler, CategoryRuler):
            return ticks + [((a + b) / 2, c, b - a, False) for c, (a, b) in ruler.slots.items()]
        assert isinstance(ruler, NumberRuler)
        variable, span = self._routed.cases.domain[ruler.name], ruler.span
        borders = sorted(placed.square.borders, key=lambda each: each.node != self._current)
        for border in borders:
            cut = self._routed.outline.nodes[border.node].split
            if not isinstance(cut, Cut) or cut.attribute != ruler.name:
                continue
            on_axis = ruler.low <= cut.threshold <= ruler.high
            if cut.asks_if_known and ruler.missing:
                ticks[0] = (ticks[0][0], "missing", 0.0, True)
            elif on_axis and ruler.place(cut.threshold) == border.place:
                ticks.append((border.place, number(variable, cut.threshold, BRIEF), 0.0, True))
        ticks += [
            (ruler.place(value), f"{sign} {number(variable, value, 3)}", 0.0, False)
            for sign, value in ruler.open_ends
        ]
        if self._picture.scene.is_draft:
            return ticks
        low, high = max(ruler.low, ruler.seen[0]), min(ruler.high, ruler.seen[1])
        values = [(end, number(variable, end, 3)) for end in (low, high)]
        if high - low > abs(low) * 1e-9:
            most = (high - low) / span.step if span.step else 40
            values = [*ticker_of(variable)(low, high, int(min(length / 45, most))), *values]
        return ticks + [(ruler.place(value), text, 0.0, False) for value, text in values]

    def _axis(self, placed: PlacedPanel, ruler: Ruler, upright: bool) -> None:
        if not ruler.name:
            return
        painter, ink, line = self._painter, self._ink, self._line
        margin = _Margin(placed, upright, line)
        title = Writer(painter, self._font, ink.text, SMALL if margin.length < 130 else 1, True)
        flipped = placed.turn.flipped_up if upright else placed.turn.flipped_across
        name = one_line(ruler.name)
        if flipped and isinstance(ruler, NumberRuler):
            fits = title.width(f"{name} (reversed)") <= margin.length
            name = f"{name} (reversed)" if fits else f"← {name}"
        self._put(title, margin.title_cell(title.width(name) + 3), name, upright)
        ticks = self._ticks(placed, ruler, margin.length)
        names = [text for _, text, share, _ in ticks if share]
        places = np.zeros((2, len(ticks)))
        places[placed.square.rulers.index(ruler)] = [place for place, *_ in ticks]
        pixels = placed.to_pixels(places)[int(upright)].tolist()
        for at, (_, text, share, bold) in zip(pixels, ticks, strict=True):
            rgb = ink.text if bold or share else ink.muted
            tight = upright and 0 < share * margin.length < line - 3
            writer = Writer(painter, self._font, rgb, _TINY if tight else SMALL, bold)
            width, height = writer.width(one_line(text)) + 1, writer.height - 3
            if tight and share * margin.length >= 0.65 * writer.height:
                # The letters need less than a line's height.
                height = min(height, int(share * margin.length))
            # A name may be cut short; a number that is too wide is turned instead.
            turned = upright and width > margin.depth and not share
            if upright and not turned:
                cell = margin.cell(at, height, min(width, margin.depth))
            else:
                size = min(width, share * margin.length - 2) if share else width
                if size < min(width, 22) or size > margin.length:
                    continue
                cell = margin.cell(at, size, height)
            short = writer.shortened(text, cell.width(), names) if share else text
            if self._put(writer, cell, short, turned) and not share:
                painter.drawLine(margin.tick(at))
            elif share * margin.length > 3:
                # Every category has its marks, also one whose name finds no room.
                for edge in (-0.5, 0.5):
                    painter.drawLine(margin.tick(at + edge * share * margin.length))

    def _counts(self, placed: PlacedPanel, points: list[tuple[float, float, float, int]]) -> None:
        writer = Writer(self._painter, self._font, self._ink.text, SMALL)
        for x, y, size, count in points:
            width, height = writer.width(text := f"{count:,}") + 2, writer.height - 3
            across, up = (size + width) / 2 + 1, (size + height) / 2 + 1
            for shift_x, shift_y in ((-across, 0), (0, up), (across, 0), (0, -up)):
                rect = QRectF(x + shift_x - width / 2, y + shift_y - height / 2, width, height)
                if qrect(placed.rect).contains(rect) and self._put(writer, rect, text, backing=0.5):
                    break

    def _zone_name(self, placed: PlacedPanel, zone: Zone) -> None:
        """Name a zone, in the corner where that hides fewest cases."""
        picture, outline = self._picture, self._routed.outline
        onward, decision = picture.onward(placed, zone), outline.nodes[zone.node].decision
        writer = Writer(self._painter, self._font, self._ink.text, SMALL)
        rect = picture.main_rect(placed, zone)
        if onward is None and decision is not None:
            class_var = self._routed.cases.class_var
            room = max(rect.width - 6, 3 * writer.height)
            forms = decision_forms(class_var, one_line(decision))
            forms.append(writer.shortened(decision, room, class_var.values))
        elif onward is None:
            forms = ["refuses"]
        elif onward in picture.panels:
            forms = [f"to {picture.panels[onward].name}", picture.panels[onward].name]
        else:
            forms = [f"+ {outline.leaf_count(zone.node):,} leaves", "+"]
        held, count = self._totals[[placed.panel.top, zone.node]].tolist()
        if (held if picture.scene.is_sampled else len(picture.rows(placed))) > MOST_MARKS:
            # A cloud does not tell how many cases it has.
            forms.insert(0, f"{forms[0]} ({counted(count, 'case')})")
        fill, height = self._panels.swatch(placed, zone).fill, writer.height - 2
        sizes = [(text, writer.width(text) + 2) for text in forms]
        boxes = [(text, width, height, False) for text, width in sizes]
        boxes += [(text, height, width, True) for text, width in sizes]
        fitting = [box for box in boxes if box[1] <= rect.width - 4 and box[2] <= rect.height - 3]
        if not fitting:
            if onward is not None:
                width = sizes[-1][1]
                left = (rect.left + rect.right - width) / 2
                top = (rect.top + rect.bottom - height) / 2
                self._put(writer, QRectF(left, top, width, height), forms[-1], False, 1, fill)
            return
        text, width, height, upright = fitting[0]
        spots = [
            (left, top)
            for top in (rect.top + 2, rect.bottom - 1 - height)
            for left in (rect.left + 3, rect.right - 2 - width)
        ]

        def emptiest_first() -> list[int]:
            x, y = picture.points(placed)[:, picture.run(placed, zone)]
            x, y = x[:: 1 + len(x) // 300], y[:: 1 + len(y) // 300]
            lefts, tops = np.array(spots).T[:, :, None]
            across = np.abs(x - lefts - width / 2) < width / 2 + 3
            hidden = (across & (np.abs(y - tops - height / 2) < height / 2 + 3)).sum(axis=1)
            return np.argsort(hidden, kind="stable").tolist()

        for spot in self._memory.recall(("corners", zone.node), emptiest_first):
            if self._put(writer, QRectF(*spots[spot], width, height), text, upright, 0.9, fill):
                break


def badge_rect(placed: PlacedPanel, line: float) -> QRectF:
    """Return the place of a plot's letter, in the corner between its axes' labels."""
    width, outer = line * (0.6 + 0.7 * len(placed.name)), placed.outer
    if not placed.across.name:
        left = (placed.rect.left + placed.rect.right - width) / 2
    elif placed.up.name:
        left = outer.right - width - 2 if placed.labels_right else outer.left + 2
    else:
        left = outer.left
    return QRectF(left, outer.bottom - line - 1, width, line + 1)
