"""The local equation in words, and as coefficients to drag."""

from collections.abc import Sequence

import numpy as np
from AnyQt.QtCore import QLineF, QPointF, QRectF
from AnyQt.QtGui import QPainter

from ...core.local.focus import Focus
from ...core.local.phrases import slope_sentence
from ...core.tables import case_name
from ...core.wording import percent
from ..ink import colour, mix, pen
from ..legend import Entry, Key, Legend, Swatch
from ..marks import Mark, draw_line
from ..painted import plain_tooltip
from ..text import RIGHT, Writer
from .rails import Rails
from .scene import Scene


def _order(scene: Scene) -> list[int]:
    """The coefficients' numbers. A new focus moves no row."""
    return [*scene.space.ranking, len(scene.space.attributes)]


def _scale(focus: Focus, index: int) -> tuple[float, float]:
    """The value in the middle of a coefficient's rail, and how far each end lies from it."""
    space = focus.space
    if index == len(space.attributes):
        error, spread = focus.fits.intercept[0], np.nan_to_num(focus.fits.spread[0])
        return focus.target + error, max(3 * spread, 1.3 * abs(error), 0.1 * space.target.spread)
    return 0, max(1.3 * focus.largest_effect, 0.01 * space.target.spread) / space.spreads[index]


def _place(focus: Focus, index: int, value: float) -> float:
    middle, reach = _scale(focus, index)
    return 0.5 + (value - middle) / (2 * reach)


class SlopeRails(Rails):
    """The slopes share one scale, the effect of a standard deviation. The intercept comes last."""

    def row_count(self) -> int:
        return 0 if self.scene is None else len(self.scene.space.shown)

    def headings(self, scene: Scene) -> tuple[str, str]:
        focus, space = scene.focus, scene.space
        start = f"What drives {space.target.name} around {case_name(space.data, focus.row)}"
        if focus.changes:
            return f"{start}: as you dragged it, not as fitted.", ""
        local, whole = (percent(each.quality[0], 0) for each in (focus.fits, space.whole_fit))
        if np.isnan(focus.fits.quality[0]):
            return f"{start}.", ""
        return f"{start}. The fit explains {local} here, and one fit to all cases {whole}.", ""

    def sentence(self, scene: Scene, row: int) -> str:
        focus, index = scene.focus, _order(scene)[row]
        if index < len(scene.space.attributes):
            fitted = focus.known[index] and index not in focus.changes
            doubt = " (uncertain)" if fitted and not focus.reliable[index] else ""
            return slope_sentence(focus, index) + doubt
        if not focus.known[index]:
            return "Too little is known to expect a value"
        expected = scene.space.target.text(focus.coefficients[-1])
        return f"Expected for this case (the intercept): {expected}"

    def handles(self, scene: Scene, row: int) -> Sequence[float]:
        focus, index = scene.focus, _order(scene)[row]
        return [_place(focus, index, focus.coefficients[index])] if focus.known[index] else []

    def moved(self, scene: Scene, row: int, handle: int, place: float) -> dict[int, float]:
        index = _order(scene)[row]
        middle, reach = _scale(scene.focus, index)
        # It snaps to the middle, which a hand would never hit.
        share = 0 if abs(place - 0.5) * self.span[1] < 2 else 2 * min(max(place, 0), 1) - 1
        return {**scene.focus.changes, index: float(middle + share * reach)}

    def _keys(self) -> tuple[Mark, Mark, Mark, Swatch]:
        ink, own = self.ink, self.ink.series(0)
        return (
            Mark("circle", 10, own, ink.base),
            Mark("circle", 9, ink.base, ink.muted, 1.3),
            Mark("triangle", 7, ink.text),
            Swatch(mix(ink.base, own, 0.25)),
        )

    def describe(self, scene: Scene, position: QPointF) -> str:
        row, space, focus = self.row_at(position.y()), scene.space, scene.focus
        if row is None or row == len(space.attributes) or not self.handles(scene, row):
            return super().describe(scene, position)
        index = _order(scene)[row]
        column = space.attributes[index]
        order = f": {' < '.join(column.categories[:12])}" if column.categories else ""
        margin = focus.margins[index] * column.step
        fitted = index not in focus.changes and not np.isnan(margin)
        interval = f", give or take {space.target.gap(margin)}" if fitted else ""
        return plain_tooltip(
            f"{column.name}{order}\n{slope_sentence(focus, index)}{interval}.\n"
            "The further from the middle, the more it matters. Drag to try another slope."
        )

    def draw_backdrop(self, painter: QPainter, exporting: bool) -> None:
        """The legend, which is the same for every focus."""
        keys: Sequence[Key] = self._keys()
        labels = "here (drag it)", "uncertain", "all cases", "95% interval"
        entries = [Entry(label, key) for label, key in zip(labels, keys, strict=True)]
        left, y = self.span[0] - 8, self.fontMetrics().height() + 9
        room = int(self.width() - left - 75)
        while (legend := Legend([entries], self.fontMetrics(), room)).height > y and entries:
            entries.pop()
        painter.translate(left, y)
        legend.draw(painter, self.ink)

    def _draw_intervals(self, painter: QPainter, focus: Focus, slopes: dict[int, int]) -> None:
        reaches, half = np.fmin(focus.margins, np.inf), self.row_height() / 2
        painter.setPen(pen(self.ink.muted))
        for row, index in slopes.items():
            y, slope = self.middle(row), focus.fits.slopes[0, index]
            if not np.isnan(slope):
                ends = slope - reaches[index], slope + reaches[index]
                low, high = (self.x_of(_place(focus, index, end)) for end in ends)
                painter.fillRect(QRectF(low, y - 4, high - low, 8), colour(self._keys()[3].fill))
            painter.drawLine(QLineF(self.x_of(0.5), y - half, self.x_of(0.5), y + half))

    def _draw_whole_fit(
        self, painter: QPainter, focus: Focus, slopes: dict[int, int], exporting: bool
    ) -> None:
        space, left = focus.space, self.x_of(1) + 8
        room = self.width() - self.bar.width() - left - 4
        writer = Writer(painter, self.font(), self.ink.muted)
        writer.at(left, self.header_height() - writer.height / 2 - 2, room, "All cases", RIGHT)
        known = {row: i for row, i in slopes.items() if not np.isnan(space.whole_fit.slopes[0, i])}
        for row, index in known.items():
            effect = space.whole_fit.slopes[0, index] * space.attributes[index].step
            writer.at(left, self.middle(row), room, space.target.change(effect), RIGHT)
        for row, index in known.items():
            x = self.x_of(_place(focus, index, space.whole_fit.slopes[0, index]))
            self._keys()[2].draw_one(painter, x, self.middle(row) + 6, exporting)

    def draw_rows(self, painter: QPainter, scene: Scene, exporting: bool) -> None:
        focus, ink, order = scene.focus, self.ink, _order(scene)
        slopes = {row: order[row] for row in self.rows_shown() if row < len(order) - 1}
        knobs = {row: self.x_of(p) for row in self.rows_shown() for p in self.handles(scene, row)}
        self.draw_rails(painter)
        self._draw_intervals(painter, focus, slopes)
        points = [(x, self.middle(row)) for row, x in knobs.items() if row in slopes]
        draw_line(painter, np.reshape(points, (-1, 2)), pen(mix(ink.base, ink.series(0), 0.5), 1.2))
        self._draw_whole_fit(painter, focus, slopes, exporting)
        reliable, (sure, unsure, *_) = [*focus.reliable, True], self._keys()
        for row in self.rows_shown():
            trusted = reliable[order[row]] or order[row] in focus.changes
            self.write_sentence(painter, scene, row, self.x_of(0) - 22, faint=not trusted)
            if row in knobs:
                (sure if trusted else unsure).draw_one(
                    painter, knobs[row], self.middle(row), exporting
                )
