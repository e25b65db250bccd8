"""The neighbourhood as a range on each column, with limits to drag."""

import math
from collections.abc import Sequence

import numpy as np
from AnyQt.QtCore import QRectF
from AnyQt.QtGui import QPainter

from ...controllers.local.view_state import LocalViewState
from ...core.local.choices import Choices
from ...core.local.columns import Column, rounded
from ...core.local.wording import limit_text, neighbour_count
from ...core.tables import case_name
from ..ink import colour, mix, pen
from ..marks import Mark, draw_curves, draw_line
from ..text import LEFT, RIGHT, Writer
from .slider_list import SliderList

#: A limit dropped this many pixels past the case closes its side; as far past the end, it goes.
_PAST = 10
#: The track's share at each end that lies beyond the column's range.
_SPARE = 0.03


def _range(state: LocalViewState, column: Column) -> tuple[float, float]:
    """The values at a track's ends. Far outliers lie there too, unless the focal case is one."""
    low, high = column.robust_range
    own = column.values[state.focus.row]
    return float(np.fmin(low, own)), float(np.fmax(high, own))


def _places(state: LocalViewState, column: Column, values: np.ndarray) -> np.ndarray:
    """Where values lie along a column's track, from 0 to 1."""
    low, high = _range(state, column)
    shares = (values - (low + high) / 2) / ((high - low) or 1)
    return (0.5 + (1 - 2 * _SPARE) * shares).clip(0, 1)


class LimitSliders(SliderList):
    """The Neighbourhood tab: a range slider for each column. A drag gives new `Choices`."""

    def row_count(self) -> int:
        return 0 if self.state is None else len(self.state.space.columns)

    def headings(self, state: LocalViewState) -> tuple[str, str]:
        start = f"{case_name(state.space.data, state.focus.row)} has {neighbour_count(state.focus)}"
        if state.choices.shape == "nearest":
            text, hint = f"{start}, the nearest.", "Drag a limit to use a box instead."
        else:
            text = f"{start} in its {state.choices.shape}. The same limits hold around every case."
            hint = (
                "Drag a limit past the case to close that side, or off the axis to allow any value."
            )
        return text, "" if self.in_figure else hint

    def sentence(self, state: LocalViewState, row: int) -> str:
        column = state.space.columns[row]
        value = column.text(column.values[state.focus.row])
        return f"{column.short_name} is {value}: {limit_text(state.space, column, state.choices)}"

    def handles(self, state: LocalViewState, row: int) -> Sequence[float]:
        space, choices, column = state.space, state.choices, state.space.columns[row]
        own = column.values[state.focus.row]
        if column in space.matched or not space.usable[state.focus.row]:
            return []
        if choices.shape == "nearest" and column is not space.target:
            values = np.r_[own, column.values[state.focus.neighbours]]
            reaches = np.array([values.min(), values.max()]) - own
        else:
            width = np.inf if choices.shape == "nearest" else space.width(column, choices)
            reaches = np.array([-width, width])
        side = choices.sides.get(column.name, 0)
        reaches = np.where(side * reaches.clip(-1, 1) < 0, 0, reaches)
        low, centre, high = _places(state, column, own + np.insert(reaches, 1, 0))
        # The two stay apart, so that either can be taken.
        least = 2 / max(self.span[1], 1)
        return [min(low, centre - least), max(high, centre + least)]

    def moved(self, state: LocalViewState, row: int, handle: int, place: float) -> Choices:
        column, choices, side = state.space.columns[row], state.choices, 2 * handle - 1
        (low, high), past = _range(state, column), _PAST / max(self.span[1], 1)
        gap = side * (place - _places(state, column, column.values[[state.focus.row]])[0])
        if gap < -past:
            return choices.with_side(column.name, -side)
        if choices.sides.get(column.name) == -side:
            choices = choices.with_side(column.name, 0)
        if not -past < place < 1 + past:
            return choices.with_width(column.name, math.inf)
        width, unit = max(gap, 0) * ((high - low) or 1) / (1 - 2 * _SPARE), column.period[1]
        width = unit * rounded(width / unit)
        return choices.with_width(column.name, round(width) if column.is_whole else width)

    def draw_rows(self, painter: QPainter, state: LocalViewState, exporting: bool) -> None:
        ink, rows, (start, length) = self.ink, self.rows_shown(), self.span
        own, cases = ink.series(0), np.r_[state.focus.row, state.focus.neighbours]
        columns = [state.space.columns[row] for row in rows]
        handles = {row: [self.x_of(each) for each in self.handles(state, row)] for row in rows}
        for row, ends in handles.items():
            if ends:
                band = QRectF(ends[0], self.middle(row) - 5, ends[1] - ends[0], 10)
                painter.fillRect(band, colour(mix(ink.base, own, 0.22)))
        self.draw_tracks(painter)
        xs = np.transpose([start + length * _places(state, c, c.values[cases]) for c in columns])
        ys = np.broadcast_to([self.middle(row) for row in rows], xs.shape)
        lines = np.stack([xs, ys], axis=2)
        if len(rows) > 1:
            draw_curves(painter, lines[1:], ink.muted, min(0.5, 0.08 + 6 / len(xs)), 0.8, exporting)
        known = lines[0][~np.isnan(xs[0])]
        draw_line(painter, known, pen(ink.text, 1.5))
        for row, ends in handles.items():
            for x in ends:
                painter.fillRect(QRectF(round(x) - 2, self.middle(row) - 7, 4, 14), colour(own))
        Mark("circle", 7, ink.text, ink.base).draw(painter, known[:, 0], known[:, 1], exporting)
        room = min(0.14 * self.width(), 90)
        for row, column in zip(rows, columns, strict=True):
            self.write_sentence(painter, state, row, start - room - 24)
            writer, y = Writer(painter, self.font(), ink.muted, 0.85), self.middle(row)
            low, high = map(column.text, _range(state, column))
            writer.at(start - room - 8, y, room, low, RIGHT)
            writer.at(start + length + 8, y, room - 8, high, LEFT)
