"""The views of an operating point, side by side."""

from collections.abc import Sequence

from AnyQt.QtWidgets import QHBoxLayout, QVBoxLayout

from ...core.risk.cases import Cases, Point
from ...core.risk.statistics import sentence
from ..painted import Caption, Painted
from .cost_plot import CostPlot
from .critical_cases import CriticalCases
from .curve_plot import CurvePlot
from .statistics import CountsPanel, FiguresPanel


class Dashboard(Painted):
    def __init__(self) -> None:
        super().__init__()
        self.cases: Cases | None = None
        self.sentence, self.source = Caption(lines=2, scale=1.2), Caption(muted=True)
        self.curve, self.cost = CurvePlot(), CostPlot()
        self.counts, self.figures, self.critical = CountsPanel(), FiguresPanel(), CriticalCases()
        self.curve.beside, self.cost.beside = self.cost, self.curve
        self._panels = self.counts, self.figures

        plots, panels = QHBoxLayout(spacing=0), QHBoxLayout(spacing=0)
        for row, parts in (
            (plots, (self.curve, self.cost)),
            (panels, (*self._panels, self.critical)),
        ):
            for part in parts:
                row.addWidget(part, 1)
        layout = QVBoxLayout(self, spacing=0)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.sentence)
        layout.addLayout(plots, 1)
        layout.addLayout(panels)
        layout.addWidget(self.source)

    def show_placeholder(self, text: str) -> None:
        self.cases = None
        self.curve.show_placeholder(text)
        self.cost.show_placeholder("")
        for panel in self._panels:
            panel.set_cases(None, Point())
        self.critical.set_cases(None)
        self.sentence.setText("")
        self.source.setText("")
        self._show_all(False)

    def set_cases(self, cases: Cases, rivals: Sequence[Cases], point: Point) -> None:
        self.cases = cases
        self.curve.set_cases(cases, rivals, point)
        self.cost.set_cases(cases, point)
        for panel in self._panels:
            panel.set_cases(cases, point)
        self.critical.set_cases(cases)
        self.source.setText(cases.scores.source)
        self._show_all(True)
        self.set_point(point)

    def _show_all(self, shown: bool) -> None:
        for part in (self.cost, *self._panels, self.critical):
            part.setVisible(shown)

    def set_point(self, point: Point) -> None:
        if self.cases is None:
            return
        self.sentence.setText(sentence(self.cases, point.threshold))
        for part in (self.curve, self.cost, *self._panels):
            part.set_point(point)
