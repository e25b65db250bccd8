"""The local equation in words, and as coefficients to drag."""

from collections.abc import Sequence

import numpy as np
from AnyQt.QtCore import QLineF, QPointF, QRectF
from AnyQt.QtGui import QPainter

from ...controllers.local.view_state import LocalViewState
from ...core.local.focus import Focus, slope_margins
from ...core.local.wording import effect_text, slope_sentence
from ...core.tables import case_name
from ...core.wording import percent
from ..ink import colour, mix, pen
from ..legend import Entry, Legend, Swatch
from ..marks import Mark
from ..painted import plain_tooltip
from ..text import RIGHT, Writer
from .slider_list import SliderList


def _order(state: LocalViewState) -> list[int]:
    """The coefficients' numbers, in the order of their rows."""
    return [*state.focus.order, len(state.space.attributes)]


def _scale(focus: Focus, index: int) -> tuple[float, float]:
    """The value in the middle of a coefficient's track, and how far each end lies from it."""
    space = focus.space
    if index == len(space.attributes):
        error, spread = focus.fits.intercept[0], np.nan_to_num(focus.fits.prediction_error[0])
        return focus.target + error, max(3 * spread, 1.3 * abs(error), 0.1 * space.target.spread)
    return 0, max(1.3 * focus.largest_effect, 0.01 * space.target.spread) / space.spreads[index]


def _place(focus: Focus, index: int, value: float) -> float:
    middle, reach = _scale(focus, index)
    return 0.5 + (value - middle) / (2 * reach)


class SlopeSliders(SliderList):
    """The Sensitivity tab: a slider for each coefficient. A drag gives new `Focus.changes`.

    The slopes share one scale, the effect of a standard deviation. The intercept comes last.
    """

    def row_count(self) -> int:
        return 0 if self.state is None else len(self.state.space.shown)

    def headings(self, state: LocalViewState) -> tuple[str, str]:
        focus, space = state.focus, state.space
        start = f"What drives {space.target.name} around {case_name(space.data, focus.row)}"
        if focus.changes:
            return f"{start}: as set by hand, not as fitted.", ""
        local, whole = (percent(each.quality[0], 0) for each in (focus.fits, space.global_fit))
        if np.isnan(focus.fits.quality[0]):
            return f"{start}.", ""
        if not focus.reliable.any():
            return f"{start} is uncertain: no slope is surely other than zero.", ""
        return f"{start}. The fit explains {local} here, and one fit to all cases {whole}.", ""

    def sentence(self, state: LocalViewState, row: int) -> str:
        focus, index = state.focus, _order(state)[row]
        if index < len(state.space.attributes):
            return slope_sentence(focus, index)
        if not focus.known[index]:
            return "Too little is known to expect a value"
        expected = state.space.target.text(focus.coefficients[-1])
        return f"Expected for this case (the intercept): {expected}"

    def handles(self, state: LocalViewState, row: int) -> Sequence[float]:
        focus, index = state.focus, _order(state)[row]
        return [_place(focus, index, focus.coefficients[index])] if focus.known[index] else []

    def moved(self, state: LocalViewState, row: int, handle: int, place: float) -> dict[int, float]:
        index = _order(state)[row]
        middle, reach = _scale(state.focus, index)
        # It snaps to the middle, which a hand would never hit.
        share = 0 if abs(place - 0.5) * self.span[1] < 2 else 2 * min(max(place, 0), 1) - 1
        return {**state.focus.changes, index: float(middle + share * reach)}

    def _keys(self) -> tuple[Mark, Mark, Mark, Swatch]:
        ink, own = self.ink, self.ink.series(0)
        return (
            Mark("circle", 10, own, ink.base),
            Mark("circle", 9, ink.base, ink.muted, 1.3),
            Mark("triangle", 7, ink.text),
            Swatch(mix(ink.base, own, 0.25)),
        )

    def describe(self, state: LocalViewState, position: QPointF) -> str:
        row, space, focus = self.row_at(position.y()), state.space, state.focus
        if row is None or row == len(space.attributes) or not self.handles(state, row):
            return super().describe(state, position)
        index = _order(state)[row]
        column = space.attributes[index]
        order = f": {' < '.join(column.categories[:12])}" if column.categories else ""
        margin = focus.margins[index] * column.step
        fitted = index not in focus.changes and focus.reliable[index] and not np.isnan(margin)
        interval = f", give or take {space.target.gap_text(margin)}" if fitted else ""
        return plain_tooltip(
            f"{column.name}{order}\n{slope_sentence(focus, index)}{interval}.\n"
            "The further from the middle, the more it matters. Drag to try another slope."
        )

    def _draw_legend(self, painter: QPainter, focus: Focus, slopes: dict[int, int]) -> None:
        """Name the marks in the rows that are in view."""
        indices, (sure, unsure, whole, interval) = list(slopes.values()), self._keys()
        known = focus.known[indices]
        reliable = focus.reliable[indices] | np.isin(indices, list(focus.changes))
        has_intercept = len(indices) < len(self.rows_shown()) and focus.known[-1]
        has_global = not np.isnan(focus.space.global_fit.slopes[0, indices]).all()
        here = "here" if self.in_figure else "here (drag it)"
        used = {
            Entry(here, sure): has_intercept or (known & reliable).any(),
            Entry("uncertain", unsure): (known & ~reliable).any(),
            Entry("95% interval", interval): known.any(),
            Entry("all cases", whole): has_global,
        }
        entries = [entry for entry, drawn in used.items() if drawn]
        left, y = self.span[0] - 8, self.fontMetrics().height() + 9
        room = int(self.width() - left - 75)
        while (legend := Legend([entries], self.fontMetrics(), room)).height > y and entries:
            entries.pop()
        painter.save()
        painter.translate(left, y)
        legend.draw(painter, self.ink)
        painter.restore()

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

    def _draw_global_fit(
        self, painter: QPainter, focus: Focus, slopes: dict[int, int], exporting: bool
    ) -> None:
        space, left = focus.space, self.x_of(1) + 8
        room = self.width() - self.bar.width() - left - 4
        writer = Writer(painter, self.font(), self.ink.muted)
        writer.at(left, self.header_height() - writer.height / 2 - 2, room, "All cases", RIGHT)
        known = {row: i for row, i in slopes.items() if not np.isnan(space.global_fit.slopes[0, i])}
        margins = slope_margins(space.global_fit)
        for row, index in known.items():
            slope, step = space.global_fit.slopes[0, index], space.attributes[index].step
            text = effect_text(space.target, slope * step, margins[index] * step)
            sure = abs(slope) > margins[index]
            writer.at(left, self.middle(row), room, text if sure else "uncertain", RIGHT)
        for row, index in known.items():
            x = self.x_of(_place(focus, index, space.global_fit.slopes[0, index]))
            self._keys()[2].draw_one(painter, x, self.middle(row) + 6, exporting)

    def draw_rows(self, painter: QPainter, state: LocalViewState, exporting: bool) -> None:
        focus, order = state.focus, _order(state)
        slopes = {row: order[row] for row in self.rows_shown() if row < len(order) - 1}
        handles = {row: self.x_of(p) for row in self.rows_shown() for p in self.handles(state, row)}
        self.draw_tracks(painter)
        self._draw_intervals(painter, focus, slopes)
        self._draw_legend(painter, focus, slopes)
        self._draw_global_fit(painter, focus, slopes, exporting)
        reliable, (sure, unsure, *_) = [*focus.reliable, True], self._keys()
        for row in self.rows_shown():
            trusted = reliable[order[row]] or order[row] in focus.changes
            self.write_sentence(painter, state, row, self.x_of(0) - 22, faint=not trusted)
            if row in handles:
                mark = sure if trusted else unsure
                mark.draw_one(painter, handles[row], self.middle(row), exporting)
