"""The views of an operating point, side by side."""

from AnyQt.QtCore import Qt
from AnyQt.QtGui import QResizeEvent
from AnyQt.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout

from ...controllers.risk.evidence_controller import EvidenceController
from ...core.risk.cases import OperatingPoint, RankedCases
from ...core.risk.point_notes import flags_everyone
from ...core.risk.statistics import sentence
from ..controls import packed
from ..painted import Caption, Painted
from .column_box import ScoreColumnBox
from .cost_plot import CostPlot
from .critical_cases import CriticalCases
from .curve_plot import CurvePlot
from .evidence_tabs import EvidenceTabs
from .statistics import CountsPanel, MetricsPanel
from .threshold_plot import ThresholdPlot

#: Under this width the dashboard has room for one plot and two panels.
_NARROW = 480


class ThresholdView(Painted):
    """The parts that the main area of every threshold's owner has. Subclasses lay them out."""

    def __init__(self, evidence: EvidenceController, heading: Caption) -> None:
        super().__init__()
        self._evidence, self._controller = evidence, evidence.threshold
        controller = self._controller
        self.sentence, self.source, self.curve = heading, Caption(muted=True), CurvePlot()
        self.counts, self.metrics, self.critical = CountsPanel(), MetricsPanel(), CriticalCases()
        #: Why the rule flags everyone, which is too long and too weighty for the status bar.
        self.note, self.tabs = Caption(lines=2, lit=True), EvidenceTabs(evidence)
        self._add_offer()
        self._threshold_plots: list[ThresholdPlot] = []
        self._add_plot(self.curve)
        self.critical.follow(controller.linked)
        self.counts.outcome_picked.connect(controller.select_outcome)
        controller.linked.detached.connect(self.show_placeholder)
        controller.cases_changed.connect(self._cases_changed)
        controller.settled.connect(self._show_note)
        evidence.spread_changed.connect(self._show_spread)

    def _add_offer(self) -> None:
        """Offer a column as the score, under the words of the empty plot."""
        self.offer = ScoreColumnBox(self._controller, "Choose a Score Column…")
        self.offer.setMinimumContentsLength(20)
        layout = QVBoxLayout(self.curve)
        layout.setContentsMargins(0, 6 * self.fontMetrics().height(), 0, 0)
        layout.addWidget(self.offer, 0, Qt.AlignCenter)
        layout.setSizeConstraint(QVBoxLayout.SetNoConstraint)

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
        controller = self._controller
        idle = controller.cases is None and not controller.busy and not controller.inputs.complete
        self.offer.setVisible(idle and controller.table is not None)
        if (link := controller.linked.link) is not None:
            series = {c: controller.colours.of(c.scores.name) for c in controller.cases_by_model}
            self.curve.set_cases(link.cases, series, link.point)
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
            self.tabs.show_point()

    def _show_note(self) -> None:
        cases = self._controller.cases
        self.note.setText(flags_everyone(self._controller.params, cases) if cases else "")
        self.note.setVisible(bool(self.note.text()))

    def _show_spread(self) -> None:
        for plot in self._threshold_plots:
            plot.set_spread(self._evidence.spread)


class Dashboard(ThresholdView):
    """The main area of DET Operating Point: the error and cost curves, above a pane with tabs."""

    def __init__(self, evidence: EvidenceController) -> None:
        super().__init__(evidence, Caption(lines=2, scale=1.2))
        self.cost = CostPlot()
        self._add_plot(self.cost)
        self._panels = packed(QHBoxLayout, {self.counts: 1, self.metrics: 1, self.critical: 1})
        self._lower = packed(QVBoxLayout, {self.tabs: 0, self._panels: 1, self.tabs.pane: 1})
        self._lower.setSizePolicy(QSizePolicy.Preferred, QSizePolicy.Fixed)
        # No page is lower than the counts, so that a change of tab seldom moves the plots.
        self.tabs.pane.setMinimumHeight(self.counts.sizeHint().height())

        layout = QVBoxLayout(self, spacing=0)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.sentence)
        layout.addWidget(self.note)
        layout.addWidget(packed(QHBoxLayout, {self.curve: 1, self.cost: 1}), 1)
        layout.addWidget(self._lower)
        layout.addWidget(self.source)
        self.setMinimumWidth(380)
        self.tabs.switched.connect(self._arrange)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        shown, wide = self.counts.cases is not None, self.width() >= _NARROW
        self.sentence.set_lines(*((2, 1.2) if self.width() >= 700 else (3, 1.0)))
        self.note.set_lines(2 if self.width() >= 700 else 4)
        self._lower.setVisible(shown)
        self.cost.setVisible(shown and wide)
        self.metrics.setVisible(wide)
        self._panels.setVisible(self.tabs.page is None)
        self.tabs.pane.setVisible(self.tabs.page is not None)
        if (self.curve.beside is not None) != wide:
            self.curve.beside, self.cost.beside = (self.cost, self.curve) if wide else (None, None)
            self.curve.refresh()

    def _show_cases(self, cases: RankedCases | None, point: OperatingPoint) -> None:
        if cases is None:
            self.cost.show_placeholder("")
        else:
            self.cost.set_cases(cases, point)
        super()._show_cases(cases, point)
        self._arrange()
