"""All the views of a threshold in one window, in panes that can be resized and hidden."""

from AnyQt.QtCore import QPointF, Qt
from AnyQt.QtGui import QPainter, QResizeEvent
from AnyQt.QtWidgets import QHBoxLayout, QSizePolicy, QSplitter, QVBoxLayout, QWidget

from ...controllers.background import Workers
from ...controllers.risk.evidence_controller import EvidenceController
from ...controllers.risk.pane_controller import PANES, PLOTS, PaneController
from ...core.risk.cases import OperatingPoint, RankedCases
from ..controls import packed
from ..legend import Entry, Legend
from ..painted import Caption, Painted, plain_tooltip
from .case_view import CaseView
from .dashboard import ThresholdView
from .details import Details
from .legends import shared_legend
from .overview_pane import OverviewPane
from .plot_pane import PlotPane


class SharedLegend(CaseView, Painted):
    """One legend for the matrix and all the plots."""

    def __init__(self) -> None:
        super().__init__()
        self._blocks = False
        self._legend = Legend([], self.fontMetrics(), 1)

    def set_cases(self, cases: RankedCases | None) -> None:
        self.cases = cases
        self.refresh()

    def set_blocks(self, blocks: bool) -> None:
        if blocks != self._blocks:
            self._blocks = blocks
            self.refresh()

    def point_changed(self) -> None:
        pass

    def entries(self) -> list[list[Entry]]:
        return [] if self.cases is None else shared_legend(self, self._blocks)

    def refresh(self) -> None:
        self._legend = Legend(self.entries(), self.fontMetrics(), max(100, self.width() - 24))
        self.setFixedHeight(self._legend.height + 6)
        super().refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.refresh()

    def tooltip_at(self, position: QPointF) -> str:
        return plain_tooltip(self._legend.text_at(position - QPointF(12, 2)))

    def draw_backdrop(self, painter: QPainter, exporting: bool) -> None:
        painter.translate(12, 2)
        self._legend.draw(painter, self.ink)


def _splitter(orientation: Qt.Orientation, *parts: QWidget) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=3, opaqueResize=False)
    splitter.setAutoFillBackground(True)
    for part in parts:
        splitter.addWidget(part)
    return splitter


class ExplorerView(ThresholdView):
    """The main area of Risk Explorer: the overview and the large plots, above the lower panes."""

    def __init__(
        self, evidence: EvidenceController, panes: PaneController, workers: Workers
    ) -> None:
        super().__init__(evidence, Caption(scale=1.15))
        self._pane_controller, self._shown = panes, [*PANES, "evidence"]
        # Before the panes connect, so that each is visible by the time it is filled.
        panes.changed.connect(self._show_panes)
        self.overview, self.legend, self.details = OverviewPane(panes), SharedLegend(), Details()
        self.matrix = self.overview.matrix
        self.plot_panes = [PlotPane(number, panes, workers) for number in PLOTS]
        self.case_plots = [plot for pane in self.plot_panes for plot in pane.plots]
        for view in (self.matrix, *self.case_plots, self.legend, self.details):
            view.follow(self._controller.linked)
        for view in (self.matrix, *self.case_plots):
            view.loader.report_to(workers)
        for pane in self.plot_panes:
            pane.changed.connect(self._explain_blocks)
        self._set_minimum_sizes()
        self._split()
        self.tabs.switched.connect(self._show_panes)

    def _set_minimum_sizes(self) -> None:
        self.curve.compact = True
        self.curve.setMinimumSize(130, 150)
        for panel in (self.counts, self.metrics):
            panel.setMinimumSize(110, 6 * self.fontMetrics().height())
        for panel in (self.matrix, self.critical, self.details):
            panel.setMinimumWidth(110)
        for pane in self.plot_panes:
            pane.setMinimumWidth(125)

    def _split(self) -> None:
        statistics = packed(QVBoxLayout, {self.counts: 5, self.metrics: 6})
        upper = self.overview, *self.plot_panes
        lower = self.curve, statistics, self.critical, self.details
        self.panes: dict[str, QWidget] = dict(zip(PANES, upper + lower, strict=True))
        top, bottom = _splitter(Qt.Horizontal, *upper), _splitter(Qt.Horizontal, *lower)
        # A page of evidence takes the place of all the lower panes but the curve.
        self._lower = packed(QHBoxLayout, {bottom: 1, self.tabs.pane: 3})
        bottom.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Expanding)
        self._bar = packed(QHBoxLayout, {self.tabs: 0, self.source: 1})
        self._rows = (
            packed(QVBoxLayout, {top: 1, self.legend: 0}),
            packed(QVBoxLayout, {self._bar: 0, self._lower: 1}),
        )
        self._splitters = _splitter(Qt.Vertical, *self._rows), top, bottom
        for splitter in self._splitters:
            splitter.splitterMoved.connect(self._panes_resized)

        layout = QVBoxLayout(self, spacing=0)
        layout.setContentsMargins(0, 0, 0, 0)
        for part in (self.sentence, self.note, self._splitters[0]):
            layout.addWidget(part, int(part is self._splitters[0]))
        self._restore_proportions()

    def _explain_blocks(self) -> None:
        self.legend.set_blocks(any(pane.may_have_blocks() for pane in self.plot_panes))

    def _panes_resized(self) -> None:
        # A hidden pane keeps the size that it had.
        proportions = [
            [size or earlier for size, earlier in zip(splitter.sizes(), sizes, strict=True)]
            for splitter, sizes in zip(self._splitters, self._proportions(), strict=True)
        ]
        self._pane_controller.options.set(proportions=proportions)

    def _proportions(self) -> list[list[int]]:
        default = [[355, 280], [310, 350, 350, 350], [280, 250, 230, 280]]
        return self._pane_controller.options.proportions or default

    def _restore_proportions(self) -> None:
        for splitter, each in zip(self._splitters, self._proportions(), strict=True):
            splitter.setSizes(each)
            for index in range(len(each)):
                splitter.setStretchFactor(index, 1)

    def _show_panes(self) -> None:
        panes = self._pane_controller
        names = list(panes.options.panes)
        if panes.cases is None:
            names = ["curve"]  # which holds the placeholder
        elif self.tabs.page is not None:
            names = [name for name in names if name in PANES[:5]] + ["evidence"]
        self._bar.setVisible(panes.cases is not None)
        if names == self._shown:
            return
        self._shown = names
        for name, pane in (*self.panes.items(), ("evidence", self.tabs.pane)):
            pane.setVisible(name in names)
        upper, lower = (any(name in names for name in row) for row in (PANES[:4], PANES[4:]))
        self._rows[0].setVisible(upper)
        self._splitters[2].setVisible(lower)
        self._lower.setVisible(lower or "evidence" in names)
        self._restore_proportions()

    def _show_cases(self, cases: RankedCases | None, point: OperatingPoint) -> None:
        super()._show_cases(cases, point)
        self.legend.set_cases(cases)
        self.details.set_cases(cases)
        self._pane_controller.set_cases(cases)
