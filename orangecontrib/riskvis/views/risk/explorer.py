"""All the views of a threshold in one window, in panes that can be resized and hidden."""

from AnyQt.QtCore import QPointF, Qt
from AnyQt.QtGui import QPainter, QResizeEvent
from AnyQt.QtWidgets import QBoxLayout, QHBoxLayout, QSizePolicy, QSplitter, QVBoxLayout, QWidget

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
from .pane_chooser import PaneChooser
from .plot_pane import PlotPane
from .scatter_options import ScatterOptions
from .threshold_plot import is_compared


class SharedLegend(CaseView, Painted):
    """One legend for the matrix and all the plots."""

    def __init__(self) -> None:
        super().__init__()
        self._kinds = False, False, True, True
        self._state: tuple = ()
        self._legend = Legend([], self.fontMetrics(), 1)

    def set_cases(self, cases: RankedCases | None) -> None:
        self.cases = cases
        self.refresh()

    def set_kinds(self, blocks: bool, only_errors: bool, errors: bool, misses: bool) -> None:
        """Tell whether the plots have blocks, only errors, and marks for each kind of error."""
        if (kinds := (blocks, only_errors, errors, misses)) != self._kinds:
            self._kinds = kinds
            self.refresh()

    def point_changed(self) -> None:
        if (state := (is_compared(self.point), self.highlights)) != self._state:
            self._state = state
            self.refresh()

    marks_changed = point_changed

    def entries(self) -> list[list[Entry]]:
        return [] if self.cases is None else shared_legend(self, *self._kinds)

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


class _Statistics(QWidget):
    """The counts and the rates: side by side if there is room, and else one above the other."""

    def __init__(self, counts: QWidget, metrics: QWidget) -> None:
        super().__init__()
        self._layout = QBoxLayout(QBoxLayout.TopToBottom, self, spacing=0)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSizeConstraint(QBoxLayout.SetNoConstraint)
        self._layout.addWidget(counts, 1)
        self._layout.addWidget(metrics, 1)
        self.setMinimumSize(110, 2 * counts.minimumHeight())

    def resizeEvent(self, event: QResizeEvent) -> None:
        wide = self.width() >= 30 * self.fontMetrics().height()
        self._layout.setDirection(QBoxLayout.LeftToRight if wide else QBoxLayout.TopToBottom)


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
        self._pane_controller = panes
        self._shown: tuple = ()
        # Before the panes connect, so that each is visible by the time it is filled.
        panes.changed.connect(self._show_panes)
        self.overview, self.legend, self.details = (
            OverviewPane(panes),
            SharedLegend(),
            Details(workers),
        )
        self.matrix, self.chooser = self.overview.matrix, PaneChooser(panes)
        self.scatter_options = ScatterOptions(panes.options)
        self.plot_panes = [PlotPane(number, panes, workers) for number in PLOTS]
        self.case_plots = [plot for pane in self.plot_panes for plot in pane.plots]
        for view in (self.matrix, *self.case_plots, self.legend, self.details):
            view.follow(self._controller.linked)
        for view in (self.matrix, *self.case_plots):
            view.loader.report_to(workers)
        for pane in self.plot_panes:
            pane.changed.connect(self._explain_plots)
        panes.changed.connect(self._explain_plots)
        self._set_minimum_sizes()
        self._split()
        self.tabs.switched.connect(self._show_panes)
        self._controller.linked.highlights_changed.connect(self._show_panes)
        self._controller.linked.point_changed.connect(self._show_panes)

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
        statistics = _Statistics(self.counts, self.metrics)
        upper = self.overview, *self.plot_panes
        lower = self.curve, statistics, self.critical, self.details
        self.panes: dict[str, QWidget] = dict(zip(PANES, upper + lower, strict=True))
        top, bottom = _splitter(Qt.Horizontal, *upper), _splitter(Qt.Horizontal, *lower)
        # A page of evidence takes the place of all the lower panes but the curve.
        self._lower = packed(QHBoxLayout, {bottom: 1, self.tabs.pane: 3})
        bottom.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Expanding)
        self._bar = packed(QHBoxLayout, {self.tabs: 0, self.source: 1, self.chooser: 0})
        key = packed(QHBoxLayout, {self.legend: 1, self.scatter_options: 0})
        self._rows = (
            packed(QVBoxLayout, {top: 1, key: 0}),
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

    def _explain_plots(self) -> None:
        mosaics = [pane for pane in self.plot_panes if pane.has_mosaic()]
        scatters = [plot.drawn() for plot, _ in (p.plots for p in self.plot_panes) if plot.has_axes]
        # A mosaic keeps the cases that are decided rightly, and marks both kinds of error.
        only_errors = self._pane_controller.options.only_errors and not mosaics
        both = not scatters or any(pane.plots[1].kinds_drawn()[0] for pane in mosaics)
        self.legend.set_kinds(
            any(pane.has_blocks() for pane in mosaics),
            only_errors,
            errors=both or any(each.errors for each in scatters),
            misses=both or any(each.misses for each in scatters),
        )

    def _waiting(self) -> list[str]:
        """The chosen panes that have nothing to show yet, and lend their room to the statistics.

        So the curve keeps its size when they appear, which may be during a drag.
        """
        chosen, linked = self._pane_controller.options.panes, self._controller.linked
        if "statistics" not in chosen or linked.link is None:
            return []
        filled = {
            "critical cases": is_compared(linked.preview or linked.link.point),
            "details": len(linked.selection) > 0,
        }
        return [name for name, has in filled.items() if name in chosen and not has]

    def _panes_resized(self) -> None:
        earlier = self._proportions()
        sizes = [splitter.sizes() for splitter in self._splitters]
        if sizes[2][1]:
            sharing = [1, *(PANES.index(name) - 4 for name in self._waiting())]
            scale = sizes[2][1] / sum(earlier[2][index] for index in sharing)
            for index in sharing:
                sizes[2][index] = round(earlier[2][index] * scale)
        # A hidden pane keeps the size that it had.
        proportions = [
            [size or old for size, old in zip(*pair, strict=True)]
            for pair in zip(sizes, earlier, strict=True)
        ]
        self._pane_controller.options.set(proportions=proportions)

    def _proportions(self) -> list[list[int]]:
        default = [[415, 225], [370, 620, 620, 620], [320, 240, 230, 280]]
        return self._pane_controller.options.proportions or default

    def _restore_proportions(self) -> None:
        rows, upper, lower = map(list, self._proportions())
        lower[1] += sum(lower[PANES.index(name) - 4] for name in self._waiting())
        for splitter, each in zip(self._splitters, (rows, upper, lower), strict=True):
            splitter.setSizes(each)
            for index in range(len(each)):
                splitter.setStretchFactor(index, 1)

    def _show_panes(self) -> None:
        panes, waiting = self._pane_controller, self._waiting()
        names = [name for name in panes.options.panes if name not in waiting]
        if panes.cases is None:
            names = ["curve"]  # which holds the placeholder
        elif self.tabs.page is not None:
            names = [name for name in names if name in PANES[:5]] + ["evidence"]
        self._bar.setVisible(panes.cases is not None)
        if (names, waiting) == self._shown:
            return
        chosen = {*names, *waiting}
        kept = self._splitters[2].sizes()[0] if chosen == set().union(*self._shown) else 0
        self._shown = names, waiting
        for name, pane in (*self.panes.items(), ("evidence", self.tabs.pane)):
            pane.setVisible(name in names)
        upper, lower = (any(name in names for name in row) for row in (PANES[:4], PANES[4:]))
        self._rows[0].setVisible(upper)
        self._splitters[2].setVisible(lower)
        self._lower.setVisible(lower or "evidence" in names)
        self._restore_proportions()
        if {"curve", "statistics"} <= set(names):
            self._size_curve(kept, chosen)

    def _size_curve(self, kept: int, chosen: set[str]) -> None:
        """Give the curve its `kept` width, or else the one that it has with all `chosen` panes.

        The handles of the panes that come or go would shift it a little.
        """
        splitter = self._splitters[2]
        splitter.refresh()  # or its sizes would not yet allow for a new handle
        stored = zip(PANES[4:], self._proportions()[2], strict=True)
        shares = [share for name, share in stored if name in chosen]
        room = splitter.width() - splitter.handleWidth() * (len(shares) - 1)
        width = kept or round(room * shares[0] / sum(shares))
        curve, statistics, *rest = splitter.sizes()
        splitter.setSizes([width, statistics + curve - width, *rest])

    def _show_cases(self, cases: RankedCases | None, point: OperatingPoint) -> None:
        super()._show_cases(cases, point)
        self.legend.set_cases(cases)
        self.details.set_cases(cases)
        self._pane_controller.set_cases(cases, point.threshold)
