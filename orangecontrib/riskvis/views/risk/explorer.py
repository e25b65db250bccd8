"""All the views of a threshold in one window, in panes that can be resized and hidden."""

from collections.abc import Sequence

from AnyQt.QtCore import QPointF, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QPainter, QResizeEvent
from AnyQt.QtWidgets import QSplitter, QVBoxLayout, QWidget
from Orange.widgets.utils.itemmodels import VariableListModel

from ...core.risk.cases import Cases, Point
from ...core.risk.statistics import sentence
from ..legend import Legend
from ..painted import Caption, Painted, plain_tooltip
from .case_view import CaseView
from .critical_cases import CriticalCases
from .curve_plot import CurvePlot
from .details import Details
from .legends import shared_legend
from .matrix import Matrix
from .plot_pane import PlotPane
from .statistics import CountsPanel, FiguresPanel

PANES = (
    "overview",
    "plot 1",
    "plot 2",
    "plot 3",
    "curve",
    "statistics",
    "critical cases",
    "details",
)


class SharedLegend(CaseView, Painted):
    """One legend for the matrix and all the plots."""

    def __init__(self) -> None:
        super().__init__()
        self._blocks = False
        self._legend = Legend([], self.fontMetrics(), 1)

    def set_cases(self, cases: Cases | None) -> None:
        self.cases = cases
        self.refresh()

    def set_blocks(self, blocks: bool) -> None:
        if blocks != self._blocks:
            self._blocks = blocks
            self.refresh()

    def point_changed(self) -> None:
        pass

    def refresh(self) -> None:
        groups = [] if self.cases is None else shared_legend(self, self._blocks)
        self._legend = Legend(groups, self.fontMetrics(), max(100, self.width() - 24))
        self.setFixedHeight(self._legend.height + 6)
        super().refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.refresh()

    def tooltip_at(self, position: QPointF) -> str:
        return plain_tooltip(self._legend.text_at(position - QPointF(12, 2)))

    def draw_backdrop(self, painter: QPainter, exporting: bool) -> None:
        painter.translate(12, 2)
        self._legend.draw(painter, self.ink)


def _column(*parts: QWidget, stretches: tuple[int, ...]) -> Painted:
    column = Painted()
    layout = QVBoxLayout(column, spacing=0)
    layout.setContentsMargins(0, 0, 0, 0)
    for part, stretch in zip(parts, stretches, strict=True):
        layout.addWidget(part, stretch)
    return column


def _splitter(orientation: Qt.Orientation, *parts: QWidget) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=3, opaqueResize=False)
    splitter.setAutoFillBackground(True)
    for part in parts:
        splitter.addWidget(part)
    return splitter


class Explorer(Painted):
    resized_panes = Signal()

    def __init__(self, matrix_controls: QWidget, variables: VariableListModel) -> None:
        super().__init__()
        self.cases: Cases | None = None
        self._shown = list(PANES)
        self.sentence, self.source = Caption(scale=1.15), Caption(muted=True)
        self.matrix, self.legend = Matrix(), SharedLegend()
        self.plot_panes = [PlotPane(number, variables) for number in (1, 2, 3)]
        self.curve, self.counts, self.figures = CurvePlot(), CountsPanel(), FiguresPanel()
        self.critical, self.details = CriticalCases(), Details()
        self.curve.compact = True
        self.curve.setMinimumSize(130, 150)
        for panel in (self.counts, self.figures):
            panel.setMinimumSize(110, 6 * self.fontMetrics().height())
        for panel in (self.matrix, self.critical, self.details):
            panel.setMinimumWidth(110)
        for pane in self.plot_panes:
            pane.setMinimumWidth(125)
            pane.changed.connect(self._explain_blocks)

        overview = _column(matrix_controls, self.matrix, stretches=(0, 1))
        statistics = _column(self.counts, self.figures, stretches=(5, 6))
        lower = self.curve, statistics, self.critical, self.details
        self.panes: dict[str, QWidget] = dict(
            zip(PANES, (overview, *self.plot_panes, *lower), strict=True)
        )
        top, bottom = (
            _splitter(Qt.Horizontal, overview, *self.plot_panes),
            _splitter(Qt.Horizontal, *lower),
        )
        self._rows = _column(top, self.legend, stretches=(1, 0)), bottom
        self._splitters = _splitter(Qt.Vertical, *self._rows), top, bottom
        for splitter in self._splitters:
            splitter.splitterMoved.connect(self._panes_resized)

        layout = QVBoxLayout(self, spacing=0)
        layout.setContentsMargins(0, 0, 0, 0)
        for part in (self.sentence, self._splitters[0], self.source):
            layout.addWidget(part, int(part is self._splitters[0]))
        self.set_proportions([])

    def _explain_blocks(self) -> None:
        self.legend.set_blocks(any(pane.may_have_blocks() for pane in self.plot_panes))

    def _panes_resized(self) -> None:
        self._proportions = self.proportions()
        self.resized_panes.emit()

    def case_views(self) -> list[CaseView]:
        plots = [plot for pane in self.plot_panes for plot in pane.plots]
        return [self.matrix, *plots, self.legend, self.critical, self.details]

    def proportions(self) -> list[list[int]]:
        """The panes' sizes; a hidden pane keeps the one it had."""
        return [
            [size or earlier for size, earlier in zip(splitter.sizes(), sizes, strict=True)]
            for splitter, sizes in zip(self._splitters, self._proportions, strict=True)
        ]

    def set_proportions(self, sizes: list[list[int]]) -> None:
        self._proportions = sizes or [[345, 265], [310, 350, 350, 350], [280, 250, 230, 280]]
        for splitter, each in zip(self._splitters, self._proportions, strict=True):
            splitter.setSizes(each)
            for index in range(len(each)):
                splitter.setStretchFactor(index, 1)

    def show_panes(self, names: Sequence[str]) -> None:
        if list(names) == self._shown:
            return
        self._shown = list(names)
        for name, pane in self.panes.items():
            pane.setVisible(name in names)
        for row, members in zip(self._rows, (PANES[:4], PANES[4:]), strict=True):
            row.setVisible(any(name in names for name in members))
        self.set_proportions(self._proportions)

    def show_placeholder(self, text: str) -> None:
        self.cases = None
        self.show_panes(["curve"])
        self.curve.show_placeholder(text)
        self._show_cases(None, Point())
        self.sentence.setText("")
        self.source.setText("")

    def set_cases(self, cases: Cases, rivals: Sequence[Cases], point: Point) -> None:
        self.cases = cases
        self.curve.set_cases(cases, rivals, point)
        self._show_cases(cases, point)
        self.source.setText(cases.scores.source)
        self.set_point(point)

    def _show_cases(self, cases: Cases | None, point: Point) -> None:
        for panel in (self.counts, self.figures):
            panel.set_cases(cases, point)
        for view in (self.legend, self.critical, self.details):
            view.set_cases(cases)

    def set_point(self, point: Point) -> None:
        if self.cases is not None:
            self.sentence.setText(sentence(self.cases, point.threshold))
            for part in (self.curve, self.counts, self.figures):
                part.set_point(point)
