"""The views of an operating point, side by side."""

from AnyQt.QtWidgets import QHBoxLayout, QVBoxLayout

from ...controllers.risk.threshold_controller import ThresholdController
from ...core.risk.cases import OperatingPoint, RankedCases
from ...core.risk.statistics import sentence
from ..painted import Caption, Painted
from .cost_plot import CostPlot
from .critical_cases import CriticalCases
from .curve_plot import CurvePlot
from .statistics import CountsPanel, MetricsPanel
from .threshold_plot import ThresholdPlot


class ThresholdView(Painted):
    """The parts that the main area of every threshold's owner has. Subclasses lay them out."""

    def __init__(self, controller: ThresholdController, heading: Caption) -> None:
        super().__init__()
        self._controller = controller
        self.sentence, self.source, self.curve = heading, Caption(muted=True), CurvePlot()
        self.counts, self.metrics, self.critical = CountsPanel(), MetricsPanel(), CriticalCases()
        self._threshold_plots: list[ThresholdPlot] = []
        self._add_plot(self.curve)
        self.critical.follow(controller.linked)
        self.counts.outcome_picked.connect(controller.select_outcome)
        controller.linked.detached.connect(self.show_placeholder)
        controller.cases_changed.connect(self._cases_changed)

    def _add_plot(self, plot: ThresholdPlot) -> None:
        self._threshold_plots.append(plot)
        plot.dragged.connect(self._controller.drag_to)
        plot.released.connect(self._controller.end_drag)
        plot.abandoned.connect(self._controller.abandon_drag)

    def show_placeholder(self, text: str = "") -> None:
        self.curve.show_placeholder(text)
        self._show_cases(None, OperatingPoint())
        self.sentence.setText("")
        self.source.setText("")

    def _cases_changed(self) -> None:
        if (link := self._controller.linked.link) is not None:
            self.curve.set_cases(link.cases, self._controller.cases_by_model, link.point)
            self._show_cases(link.cases, link.point)
            self.source.setText(link.cases.scores.source)
            self._show_point(link.point)
            link.moved.connect(self._show_point)

    def _show_cases(self, cases: RankedCases | None, point: OperatingPoint) -> None:
        self.counts.set_cases(cases, point)
        self.metrics.set_cases(cases, point)
        self.critical.set_cases(cases)

    def _show_point(self, point: OperatingPoint) -> None:
        if (cases := self._controller.cases) is not None:
            self.sentence.setText(sentence(cases, point.threshold))
            for part in (*self._threshold_plots, self.counts, self.metrics):
                part.set_point(point)


class Dashboard(ThresholdView):
    """The main area of DET Operating Point: the error and cost curves, above three panels."""

    def __init__(self, controller: ThresholdController) -> None:
        super().__init__(controller, Caption(lines=2, scale=1.2))
        self.cost = CostPlot()
        self._add_plot(self.cost)
        self.curve.beside, self.cost.beside = self.cost, self.curve

        layout = QVBoxLayout(self, spacing=0)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.sentence)
        rows = {(self.curve, self.cost): 1, (self.counts, self.metrics, self.critical): 0}
        for parts, stretch in rows.items():
            layout.addLayout(row := QHBoxLayout(spacing=0), stretch)
            for part in parts:
                row.addWidget(part, 1)
        layout.addWidget(self.source)

    def _show_cases(self, cases: RankedCases | None, point: OperatingPoint) -> None:
        if cases is None:
            self.cost.show_placeholder("")
        else:
            self.cost.set_cases(cases, point)
        super()._show_cases(cases, point)
        for part in (self.cost, self.counts, self.metrics, self.critical):
            part.setVisible(cases is not None)
