"""The detection error trade-off: misses against false alarms."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from AnyQt.QtCore import QPointF, QRect, Qt
from AnyQt.QtGui import QPainter, QRegion

from ...core.frame import Frame
from ...core.risk.cases import OperatingPoint, RankedCases
from ...core.risk.curve import ErrorCurve
from ...core.risk.scales import RateScale
from ...core.risk.threshold_rules import equal_error
from ...core.wording import amount
from ..axes import Axis
from ..ink import colour, mix, pen
from ..legend import Entry, Stroke
from ..marks import Mark, draw_line
from .threshold_plot import ThresholdPlot, cheapest_entry, cheapest_mark, is_compared

#: With so few operating points each gets a dot, to show that nothing between can be reached.
_DOTTED_POINTS = 60
_NAMED_MODELS = 8
_DASHES = (Qt.SolidLine, Qt.DashLine, Qt.DashDotLine, Qt.DashDotDotLine)


class CurvePlot(ThresholdPlot):
    """The DET curve of each model, with a point to drag on the active one's."""

    rightwards = -1

    def __init__(self) -> None:
        super().__init__()
        #: Each score's cases, with the number of its colour.
        self._curves: Mapping[RankedCases, int] = {}
        self._deviates = False
        self._scale = RateScale()
        self._equal_error = 0

    def set_cases(
        self, cases: RankedCases, curves: Mapping[RankedCases, int], point: OperatingPoint
    ) -> None:
        """Show the active model's `cases`, which are among `curves`, and their point."""
        same_data = cases in self._curves
        self.show_cases(cases, point)
        self._curves, self._equal_error = curves, equal_error(cases.points)
        self._set_scale(keep_zoom=same_data)

    def show_placeholder(self, text: str) -> None:
        super().show_placeholder(text)
        self._curves = {}

    def set_deviates(self, deviates: bool) -> None:
        self._deviates = deviates
        self._set_scale(keep_zoom=False)

    def _set_scale(self, keep_zoom: bool) -> None:
        if (cases := self.cases) is None:
            return
        larger_class = int(max(cases.is_target.sum(), cases.is_other.sum()))
        self._scale = RateScale.deviates(larger_class) if self._deviates else RateScale()
        self.set_axes(*self._rate_axes(self.compact), keep_zoom)

    def _rate_axes(self, compact: bool) -> tuple[Axis, Axis]:
        x, y = (
            Axis(
                short if compact else f"{short} ({rate} rate)",
                *self._scale.ends,
                self._scale.ticks,
                short_title=short,
            )
            for short, rate in (("False alarms", "false positive"), ("Misses", "false negative"))
        )
        return x, y

    def heading(self) -> str:
        return (
            "Drag the point" if self.compact else "Drag the point to trade misses for false alarms"
        )

    def figure_headings(self) -> list[str]:
        return ["Misses against false alarms, at each threshold"]

    def figure_state(self) -> dict[str, object]:
        return {"compact": False, "_axes": self._axes and self._rate_axes(compact=False)}

    def _stroke(self, cases: RankedCases) -> Stroke:
        index = self._curves[cases]
        if cases is self.cases:
            return Stroke(self.ink.series(index), 2.2)
        return Stroke(mix(self.ink.series(index), self.ink.base, 0.25), 1.1, _DASHES[index % 4])

    def _marks(self) -> tuple[Mark, Mark, Mark]:
        """The chosen point, the reference and the equal-error point."""
        assert self.cases is not None
        ink = self.ink
        return (
            Mark("circle", 13, None, self._stroke(self.cases).ink, 3),
            Mark("circle", 13, None, ink.muted, 1.2),
            Mark("diamond", 8, ink.text, ink.base),
        )

    def legend(self) -> list[list[Entry]]:
        ink, (chosen, reference, equal) = self.ink, self._marks()
        named = [c for i, c in enumerate(self._curves) if i < _NAMED_MODELS or c is self.cases]
        alone = len(self._curves) == 1
        models = [Entry(c.scores.label if alone else c.scores.name, self._stroke(c)) for c in named]
        if more := len(self._curves) - len(named):
            models.append(Entry(f"and {more} more"))
        guides = [
            Entry("equal error", equal, "Where both rates are most nearly the same."),
            Entry("equal cost", self._cost_stroke(), "Costs as much as the cheapest point."),
            Entry("guessing", self._guess_stroke(), "What flagging cases at random would give."),
        ]
        before = "The point before the last move, or the pinned one."
        baseline = "baseline" if self.in_figure else "reference"
        entries = [
            *[Entry("this threshold", chosen)] * self.in_figure,
            cheapest_entry(ink),
            *([] if self.compact else guides),
            self.spread_entry(),
            Entry(baseline, reference, before, shown=is_compared(self.point)),
        ]
        if self.cases is not None and (errors := self.cases.own_errors):
            false_alarms, misses = map(amount, errors)
            meaning = f"As it came in: {misses} missed, and {false_alarms} flagged falsely."
            entries.insert(0, Entry("model's own", self._own_mark(), meaning))
        if self.compact:
            return [[entry] for entry in (models if len(models) > 1 else []) + entries]
        return [[entry] for entry in models + entries]

    def _own_mark(self) -> Mark:
        return Mark("star", 13, self.ink.text, self.ink.base)

    def _cost_stroke(self) -> Stroke:
        return Stroke(self.ink.cost, 1, Qt.DashLine)

    def _guess_stroke(self) -> Stroke:
        return Stroke(self.ink.muted, 1, Qt.DotLine)

    def pixels(self, indices: np.ndarray | int, curve: ErrorCurve | None = None) -> np.ndarray:
        """Where operating points lie in the frame."""
        assert self.cases is not None
        curve = curve or self.cases.curve
        return self._scale.pixels(self.frame, curve.fpr[indices], curve.fnr[indices])

    def threshold_at(self, position: QPointF) -> float:
        assert self.cases is not None
        curve = self.cases.points
        indices = self._scale.distinct_points(curve, self.frame)
        distances = np.hypot(*(self.pixels(indices, curve) - (position.x(), position.y())).T)
        return float(curve.thresholds[indices[distances.argmin()]])

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        assert self.cases is not None

        def line(points: np.ndarray, stroke: Stroke) -> None:
            # Qt is slow to dash a line that runs far outside a zoomed frame.
            segments = frame.clip(np.stack([points[:-1], points[1:]], axis=1))[0]
            if len(segments):
                points = np.vstack([segments[:, 0], segments[-1:, 1]])
                draw_line(painter, points, pen(stroke.ink, stroke.width, stroke.style))

        self._moving_marks, self._fixed_marks = self._marks()[:2], self._marked_points()
        if self.spread is not None:
            first, last = map(self.cases.points.index_at, (self.spread.low, self.spread.high))
            indices = self._scale.distinct_points(self.cases.points, frame)
            indices = np.r_[first, indices[(indices > first) & (indices < last)], last]
            line(self.pixels(indices, self.cases.points), Stroke(self.spread_colour(), 13))
        if not self.compact:
            ends = np.array([0.0, 1.0])
            line(self._scale.pixels(frame, ends, 1 - ends), self._guess_stroke())
            line(self._scale.pixels(frame, *self._equal_cost()), self._cost_stroke())
        for cases in sorted(self._curves, key=lambda each: each is self.cases):
            indices = self._scale.distinct_points(cases.points, frame)
            line(self.pixels(indices, cases.points), self._stroke(cases))
        if len(points := self.cases.points) <= _DOTTED_POINTS:
            dot = Mark("circle", 5.5, self._stroke(self.cases).ink)
            px, py = self.pixels(np.arange(len(points)), points).T
            dot.draw(painter, px, py, exporting=True)

    def _marked_points(self) -> list[tuple[Mark, tuple[float, float]]]:
        """The marks that stay during a drag, with their places."""
        assert self.cases is not None
        points = self.cases.points
        wanted = [(cheapest_mark(self.ink), self.cheapest)]
        wanted += [] if self.compact else [(self._marks()[2], self._equal_error)]
        marked = [(mark, self._place_rates(points.fpr[i], points.fnr[i])) for mark, i in wanted]
        if errors := self.cases.own_errors:
            rates = errors[0] / points.negatives, errors[1] / points.positives
            marked.append((self._own_mark(), self._place_rates(*rates)))
        return marked

    def _equal_cost(self) -> tuple[np.ndarray, np.ndarray]:
        """Both rates along the line on which the cost is that of the cheapest point."""
        assert self.cases is not None
        curve, costs, at = self.cases.points, self.point.costs, self.cheapest
        per_fpr, per_fnr = (
            costs.total(curve, curve.negatives, 0),
            costs.total(curve, 0, curve.positives),
        )
        start, step = np.array([curve.fpr[at], curve.fnr[at]]), np.array([per_fnr, -per_fpr])
        step = step / (np.abs(step).max() or 1)
        inside, kept = Frame(0, 1, 0, 1, 1, 1).clip(np.array([[start - step, start + step]]))
        first, last = inside[0] if kept[0] else (start, start)
        # Dense at the ends, where normal deviates stretch the line most.
        shares = np.sin(np.linspace(0, np.pi / 2, 120))[:, None] ** 4
        shares = np.vstack([shares[:-1] / 2, 1 - shares[::-1] / 2])
        fpr, fnr = (first + shares * (last - first)).clip(0, 1).T
        return fpr, fnr

    def _place(self, threshold: float) -> tuple[float, float]:
        """The pixel of one threshold's point, never far outside the frame."""
        assert self.cases is not None
        index = (curve := self.cases.curve).index_at(threshold)
        return self._place_rates(curve.fpr[index], curve.fnr[index])

    def _place_rates(self, fpr: Any, fnr: Any) -> tuple[float, float]:
        frame, place = self.frame, self._scale.place
        x, y = frame.px(float(place(fpr))), frame.py(float(place(fnr)))
        return min(max(x, -20), frame.width + 20), min(max(y, -20), frame.height + 20)

    def _guides(self, x: float, y: float) -> tuple[QRect, QRect]:
        frame = QRect(0, 0, self.frame.width, self.frame.height)
        across, down = (
            QRect(0, int(y), max(int(x), 0), 1),
            QRect(int(x), int(y), 1, frame.height() + 20),
        )
        return across & frame, down & frame

    def swept(self, start: float, end: float) -> QRegion:
        region = QRegion()
        for threshold in (start, end):
            x, y = self._place(threshold)
            for rect in (*self._guides(x, y), QRect(int(x) - 11, int(y) - 11, 22, 22)):
                region += rect.adjusted(-1, -1, 1, 1)
        return region

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        chosen, reference = self._moving_marks
        here = self._place(self.point.threshold)
        for guide in self._guides(*here):
            painter.fillRect(guide, colour(self.ink.faint))
        if self.point.reference is not None:
            reference.draw_one(painter, *self._place(self.point.reference), exporting)
        elif self.point.pinned is not None:
            tp, fp, tn, fn = self.point.pinned.counts
            place = self._place_rates(fp / (fp + tn or 1), fn / (fn + tp or 1))
            reference.draw_one(painter, *place, exporting)
        Mark("circle", 13, self.ink.base).draw_one(painter, *here, exporting)
        for mark, place in self._fixed_marks:
            mark.draw_one(painter, *place, exporting)
        chosen.draw_one(painter, *here, exporting)
