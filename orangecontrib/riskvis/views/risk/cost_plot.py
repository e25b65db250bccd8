"""Total cost against the threshold, over the histograms of both classes' scores."""

import math

import numpy as np
from AnyQt.QtCore import QPointF, QRectF
from AnyQt.QtGui import QPainter, QRegion

from ...core.dots import Rgb
from ...core.frame import Frame
from ...core.risk.cases import OperatingPoint, RankedCases
from ...core.risk.curve import ErrorCurve
from ...core.ticks import Tick, category_ticks, number_ticks
from ...core.wording import amount, counted
from ..axes import Axis, ticker_of
from ..ink import class_colours, colour, mix, pen
from ..legend import Entry, Swatch
from ..marks import Mark, draw_line
from ..text import CENTRE, LEFT, RIGHT, Writer
from .threshold_plot import ThresholdPlot, cheapest_entry, cheapest_mark

_BINS = 25
#: The histograms lie under the cost's zero, so that nobody reads them off its axis.
_BAND = 0.36


def _cost_ticks(low: float, high: float, count: int) -> list[Tick]:
    return [tick for tick in number_ticks(low, high, count) if tick[0] >= 0]


def _bulk(cases: RankedCases) -> tuple[float, float]:
    """The range beyond which a column's values are so far out that they would squeeze the rest."""
    risk = cases.rising_risk
    low, high = risk[len(risk) // 50], risk[-1 - len(risk) // 50]
    reach = 3 * (high - low) if cases.units.is_column and high > low else np.inf
    first, after = risk.searchsorted(low - reach), risk.searchsorted(high + reach, "right")
    return -np.inf if first == 0 else risk[first], np.inf if after == len(risk) else risk[after - 1]


class CostPlot(ThresholdPlot):
    """The total cost at each threshold, with a line to drag."""

    def set_cases(self, cases: RankedCases, point: OperatingPoint) -> None:
        self.show_cases(cases, point)
        self._stepped = self._has_steps()
        self._bulk = (-np.inf, np.inf) if self._stepped else _bulk(cases)
        self.costs_changed()

    def costs_changed(self) -> None:
        assert self.cases is not None
        curve = self.cases.curve
        dearest = float(self.point.costs.total(curve, curve.fp, curve.fn).max()) or 1.0
        self.set_axes(
            self._score_axis(),
            Axis("Total cost", -1.1 * dearest * _BAND / (1 - _BAND), 1.1 * dearest, _cost_ticks),
        )

    def _score_axis(self) -> Axis:
        """The axis of the risks. That of a column is labelled with its values."""
        assert self.cases is not None
        units, (low, high) = self.cases.units, self._ends(self.cases.curve.thresholds)
        margin = 0.035 * (high - low)
        if (variable := units.variable) is None:
            title = f"Threshold on the risk of {self.cases.target_phrase}"
            return Axis(title, low - margin, high + margin)
        ticker = category_ticks(variable.values) if variable.is_discrete else ticker_of(variable)

        def ticks(left: float, right: float, count: int) -> list[Tick]:
            left, right = sorted((units.value(left), units.value(right)))
            return [(units.value(value), text) for value, text in ticker(left, right, count)]

        title = f"Threshold on {units.name}" + (
            "" if units.rising or variable.is_discrete else " (falling)"
        )
        risk = self.cases.rising_risk
        if beyond := int(((risk < self._bulk[0]) | (risk > self._bulk[1])).sum()):
            title += f", with {counted(beyond, 'case')} beyond"
        return Axis(title, low - margin, high + margin, ticks, names=variable.is_discrete)

    def _ends(self, risks: np.ndarray) -> tuple[float, float]:
        """The range of some rising risks; for a model's, at least from 0 to 1."""
        assert self.cases is not None
        if self.cases.units.is_column:
            low, high = np.clip([risks[0], self.cases.curve.thresholds[-1]], *self._bulk).tolist()
            return self._across(low), self._across(high)
        return min(0.0, risks[0]), max(1.0, risks[-1])

    def _across(self, threshold: float) -> float:
        """Where a threshold is drawn. Among a few whole numbers, that is between two of them."""
        return math.ceil(threshold) - 0.5 if self._stepped else threshold

    def _has_steps(self) -> bool:
        """Whether the score is a few whole numbers, which get a pair of bars each."""
        assert self.cases is not None
        levels = self.cases.curve.levels
        few = self.cases.units.is_column and levels[-1] - levels[0] <= 2 * _BINS
        return bool(few and len(levels) <= 2 * _BINS + 1 and (levels == np.rint(levels)).all())

    def heading(self) -> str:
        return "What each threshold costs, and where the cases lie"

    def _bar_colours(self) -> tuple[Rgb, Rgb]:
        """The colours of the other cases' bars, and of the target's."""
        assert self.cases is not None and self.cases.target is not None
        colours = class_colours(self.cases.scores.class_var)
        other = colours[self.cases.other]
        base = self.ink.base
        return mix(base, other, 0.75), mix(base, colours[self.cases.target], 0.75)

    def legend(self) -> list[list[Entry]]:
        assert self.cases is not None
        ink, moved = self.ink, self.point.reference is not None
        light = Swatch(mix(ink.base, ink.critical, 0.3))
        changed = Entry("changed sides", light, "Since the reference.", shown=moved)
        meaning = "How many such cases have each score. Heights compare within a row only."
        return [
            [Entry("Each row of bars has its own scale.", None, meaning)],
            [cheapest_entry(ink)],
            [changed],
        ]

    def threshold_at(self, position: QPointF) -> float:
        assert self.cases is not None
        return self.cases.points.snap(self.frame.x_at(position.x()))

    def _cost_at(self, curve: ErrorCurve, indices: np.ndarray | int) -> np.ndarray:
        return self.point.costs.total(curve, curve.fp[indices], curve.fn[indices])

    def histograms(self, frame: Frame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Bin edges, and the weights of the other and the target cases, read off the curve."""
        assert self.cases is not None
        curve = self.cases.curve
        low, high = self._ends(curve.levels)
        if frame.left < high and frame.right > low:
            low, high = max(low, frame.left), min(high, frame.right)
        edges = np.linspace(low, high, _BINS + 1)
        if self._stepped:
            edges = np.arange(curve.levels[0], curve.levels[-1] + 2) - 0.5
        cuts = np.searchsorted(curve.levels, np.r_[edges[:-1], np.nextafter(edges[-1], np.inf)])
        return edges, -np.diff(curve.fp[cuts]), np.diff(curve.fn[cuts])

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        assert self.cases is not None
        edges, *counts = self.histograms(frame)
        band = QRectF(0, round((1 - _BAND) * frame.height) + 1, frame.width, _BAND * frame.height)
        painter.fillRect(band, colour(self.ink.base))
        if (spread := self.spread) is not None:
            left, right = (self._pixel(frame, each) for each in (spread.low, spread.high))
            painter.fillRect(
                QRectF(left, band.top() - 13, right - left, 12), colour(self.spread_colour())
            )
        width, row = frame.px(edges[1]) - frame.px(edges[0]) - 1, band.height() / 2
        for side, (heights, fill) in enumerate(zip(counts, self._bar_colours(), strict=True)):
            # By itself, or the bars of a rare class would be a pixel high.
            floor, unit = round(frame.height - side * row), (row - 6) / (heights.max() or 1)
            painter.fillRect(0, floor, frame.width, 1, colour(self.ink.grid))
            for left, count in zip(frame.px(edges[:-1]) + 0.5, heights, strict=True):
                height = max(1.0, count * unit) if count > 0 else 0.0
                painter.fillRect(QRectF(left, floor - height, width, height), colour(fill))
            self._name_row(painter, frame, side, heights, floor - row + 4)
        self._cheapest_place = self._place(
            frame, float(self.cases.points.thresholds[self.cheapest])
        )
        draw_line(painter, self._cost_steps(frame), pen(self.ink.text, 1.8))

    def _name_row(
        self, painter: QPainter, frame: Frame, side: int, heights: np.ndarray, top: float
    ) -> None:
        """Give a row of bars its number of cases, over its lowest part."""
        assert self.cases is not None
        names = *self.cases.scores.class_var.values, "other"
        name = self.cases.target_name if side else names[self.cases.other]
        third = int(np.argmin([part.max(initial=0) for part in np.array_split(heights, 3)][::-1]))
        writer, room = Writer(painter, self.font(), self.ink.text), frame.width / 2
        text = f"{amount(float(heights.sum()))} “{name}”"
        align = (RIGHT, CENTRE, LEFT)[third]
        writer.at(4 + (room - 8) * (1 - third / 2), top + 5, room, text, align)

    def _cost_steps(self, frame: Frame) -> np.ndarray:
        """The cost in pixels: every step if there is room, or else a value for each pixel."""
        assert self.cases is not None
        curve = self.cases.points
        first, last = curve.index_at(frame.left), curve.index_at(frame.right)
        if last - first <= frame.width:
            x = np.r_[frame.left, curve.levels[first:last].repeat(2), frame.right]
            indices = np.arange(first, last + 1).repeat(2)
        else:
            x = np.linspace(frame.left, frame.right, frame.width)
            x = np.sort(np.r_[x, curve.thresholds[self.cheapest].clip(frame.left, frame.right)])
            indices = np.searchsorted(curve.levels, x)
        y = frame.py(self._cost_at(curve, indices)).clip(-5, frame.height + 5)
        return np.column_stack([frame.px(x), y])

    def _pixel(self, frame: Frame, threshold: float) -> float:
        return min(max(frame.px(self._across(threshold)), -20), frame.width + 20)

    def _place(self, frame: Frame, threshold: float) -> tuple[float, float]:
        assert self.cases is not None
        cost = self._cost_at(self.cases.curve, self.cases.curve.index_at(threshold))
        return self._pixel(frame, threshold), frame.py(float(cost))

    def swept(self, start: float, end: float) -> QRegion:
        frame = self.frame
        left, right = sorted(int(self._pixel(frame, each)) for each in (start, end))
        # Wide enough for the labels. Qt copies one rectangle far quicker than a smaller T shape.
        reach = max(map(self.fontMetrics().horizontalAdvance, ("cleared", "flagged"))) + 9
        return QRegion(left - reach, 0, right - left + 2 * reach, frame.height)

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        assert self.cases is not None
        ink, (x, y) = self.ink, self._place(frame, self.point.threshold)
        if self.point.reference is not None:
            before = self._pixel(frame, self.point.reference)
            band = QRectF(QPointF(before, 0), QPointF(x, frame.height)).normalized()
            painter.fillRect(band.toRect(), colour(ink.critical, 0.22))
        painter.fillRect(round(x) - 1, 0, 2, frame.height, colour(ink.text))
        text = Writer(painter, self.font(), ink.muted)
        if x > text.width("cleared") + 6:
            text.at(x - 106, text.height / 2, 100, "cleared", RIGHT)
        if frame.width - x > text.width("flagged") + 6:
            text.at(x + 6, text.height / 2, 100, "flagged")
        Mark("circle", 13, ink.base).draw_one(painter, x, y, exporting)
        cheapest_mark(ink).draw_one(painter, *self._cheapest_place, exporting)
        Mark("circle", 13, None, ink.text, 2.5).draw_one(painter, x, y, exporting)
