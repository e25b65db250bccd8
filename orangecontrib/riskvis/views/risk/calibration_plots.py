"""The calibration plot and the decision curve, each with a line at the threshold."""

import numpy as np
from AnyQt.QtCore import QLineF, QPointF, QSize, Qt
from AnyQt.QtGui import QPainter, QRegion

from ...core.frame import Frame
from ...core.risk.cases import OperatingPoint
from ...core.risk.evidence import Evaluation
from ...core.risk.findings import benefit_at
from ...core.risk.net_benefit import decision_curve
from ...core.ticks import percent_ticks
from ...core.wording import counted, percent
from ..axes import Axis
from ..ink import colour, pen
from ..legend import Entry, Stroke
from ..marks import Mark, draw_line
from ..painted import plain_tooltip
from ..plot import Plot

_ENDS = -0.03, 1.03


class RiskAxisPlot(Plot):
    """The base of plots that have the risk across, and mark the threshold on it."""

    def __init__(self) -> None:
        super().__init__()
        self.evaluation: Evaluation | None = None
        self.point, self._series = OperatingPoint(), 0

    def set_evaluation(
        self, evaluation: Evaluation | None, series: int, point: OperatingPoint
    ) -> None:
        """Show a score in the colour that is numbered `series`."""
        self.evaluation, self._series, self.point = evaluation, series, point
        if evaluation is None:
            self.show_placeholder("")
        else:
            self.set_axes(*self.axes())

    def axes(self) -> tuple[Axis, Axis]:
        raise NotImplementedError

    def set_point(self, point: OperatingPoint) -> None:
        earlier, self.point = self.point, point
        if self.evaluation is not None and point.costs != earlier.costs:
            self.set_axes(*self.axes())
        elif self.has_axes:
            left, right = sorted(self._x(each.threshold) for each in (earlier, point))
            self.repaint_moving(QRegion(left - 2, 0, right - left + 4, self.frame.height))

    def _x(self, threshold: float) -> int:
        return round(self.frame.px(min(max(threshold, _ENDS[0]), _ENDS[1])))

    def _threshold_entry(self) -> Entry:
        return Entry("threshold", Stroke(self.ink.text, 2))

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        painter.fillRect(
            self._x(self.point.threshold) - 1, 0, 2, frame.height, colour(self.ink.text)
        )

    def sizeHint(self) -> QSize:
        return QSize(300, 16 * self.fontMetrics().height())

    def minimumSizeHint(self) -> QSize:
        return QSize(150, 11 * self.fontMetrics().height())


class CalibrationPlot(RiskAxisPlot):
    """The observed share of the target against the predicted risk, in bins with intervals."""

    def axes(self) -> tuple[Axis, Axis]:
        return Axis("Predicted risk", *_ENDS, percent_ticks), Axis(
            "Observed", -0.06, 1.06, percent_ticks
        )

    def heading(self) -> str:
        return "Do the risks come true?"

    def _dot(self) -> Mark:
        return Mark("circle", 7, self.ink.series(self._series))

    def _ideal(self) -> Stroke:
        return Stroke(self.ink.muted, 1, Qt.DotLine)

    def legend(self) -> list[list[Entry]]:
        cases = Entry("similar cases", self._dot(), "Cases of similar risk, with the 95% interval.")
        return [[cases], [Entry("ideal", self._ideal())], [self._threshold_entry()]]

    def describe(self, position: QPointF) -> str:
        assert self.evaluation is not None
        risk = self.frame.x_at(position.x())
        nearest = min(self.evaluation.bins, key=lambda each: abs(each.predicted - risk))
        return plain_tooltip(
            f"{counted(nearest.weight, 'case')}\nmean risk: {percent(nearest.predicted)}\n"
            f"observed: {nearest.observed.as_percent()}"
        )

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        assert self.evaluation is not None
        ideal = self._ideal()
        draw_line(
            painter, frame.to_pixels(np.array([[0.0, 0], [1, 1]])), pen(ideal.ink, 1, ideal.style)
        )
        for predicted, (observed, low, high), *_ in self.evaluation.bins:
            x = frame.px(predicted)
            painter.setPen(pen(self.ink.series(self._series), 1.4))
            painter.drawLine(QLineF(x, frame.py(low), x, frame.py(high)))
            self._dot().draw_one(painter, x, frame.py(observed), exporting=True)


class DecisionCurvePlot(RiskAxisPlot):
    """The net benefit of the score at each threshold, beside those of flagging all and none."""

    def _curves(self, thresholds: np.ndarray) -> np.ndarray:
        assert self.evaluation is not None
        scales = self.evaluation.scales(self.point.costs) or (1, 1)
        return decision_curve(self.evaluation.cases.curve, thresholds, scales)

    def axes(self) -> tuple[Axis, Axis]:
        most = float(self._curves(np.zeros(1)).max()) or 1.0
        return Axis("Threshold", *_ENDS, percent_ticks), Axis(
            "Net benefit", -0.3 * most, 1.1 * most
        )

    def heading(self) -> str:
        return "Is flagging by them worth it?"

    def heading_tooltip(self) -> str:
        return (
            "Net benefit is the share of all cases that are caught, less the false alarms. Each of "
            "those counts as the threshold's odds: at 20%, four false alarms cancel one catch."
        )

    def _strokes(self) -> dict[str, Stroke]:
        return {
            "this score": Stroke(self.ink.series(self._series), 2),
            "flag all": Stroke(self.ink.muted, 1.2, Qt.DashLine),
            "flag none": Stroke(self.ink.muted, 1.2),
        }

    def legend(self) -> list[list[Entry]]:
        return [[Entry(name, stroke)] for name, stroke in self._strokes().items()]

    def describe(self, position: QPointF) -> str:
        assert self.evaluation is not None
        threshold = min(max(self.frame.x_at(position.x()), 0), 0.99)
        own, everyone = benefit_at(self.evaluation, threshold, self.point.costs)
        return plain_tooltip(
            f"Net benefit at {percent(threshold, 0)}\nthis score: {own:.3f}\n"
            f"flag all: {everyone:.3f}\nflag none: 0\n{self.heading_tooltip()}"
        )

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        thresholds = np.linspace(0, 0.99, max(frame.width, 2))
        lines = *self._curves(thresholds), np.zeros(len(thresholds))
        for benefits, stroke in list(zip(lines, self._strokes().values(), strict=True))[::-1]:
            # A line ends where it leaves the plot, and starts again if it returns.
            points = frame.to_pixels(np.column_stack([thresholds, benefits.clip(frame.bottom)]))
            for run in np.split(points, np.flatnonzero(benefits < frame.bottom) + 1):
                if len(run) > 1:
                    draw_line(painter, run, pen(stroke.ink, stroke.width, stroke.style))
