"""A large plot under its two axis choosers: a scatter or a mosaic, as the types demand."""

from collections.abc import Sequence
from functools import partial

from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtWidgets import QHBoxLayout, QStackedLayout, QToolButton, QVBoxLayout
from Orange.data import Variable

from ...controllers.background import Workers
from ...controllers.risk.pane_controller import PaneController
from ...core.progress import Progress
from ...core.risk.casemap import CaseMap
from ...core.risk.cases import RankedCases
from ...core.risk.mosaic import Mosaic
from ...core.risk.overview import needs_mosaic
from ...core.risk.picture import QUICK_CASES
from ...core.wording import cause
from ..controls import set_available
from ..painted import Painted
from .case_plot import CasePlot
from .mosaic_plot import MosaicPlot
from .variable_box import VariableBox, show_axes
from .voronoi_plot import VoronoiPlot


def _lay_out(cases: RankedCases, pair: Sequence[Variable], _progress: Progress) -> CaseMap | Mosaic:
    return Mosaic.prepared(cases, *pair) if needs_mosaic(cases, pair) else CaseMap(cases, *pair)


class PlotPane(Painted):
    """One of Risk Explorer's numbered plots. It emits `changed` with a new layout or size."""

    changed = Signal()

    def __init__(self, number: int, panes: PaneController, workers: Workers) -> None:
        super().__init__()
        self._number, self._panes, self._worker = number, panes, workers.add()
        self._wanted: tuple | None = None
        mosaic = MosaicPlot()
        self.plots: tuple[CasePlot, CasePlot] = VoronoiPlot(), mosaic
        self.badge = QToolButton(text=str(number), checkable=True)
        self.badge.setToolTip("The marked plot shows the next pair that you click in the overview.")
        self.badge.clicked.connect(lambda: panes.activate(number))
        self.axis_boxes = [
            VariableBox(tooltip, self._axis_chosen, 3) for tooltip in ("Axis x", "Axis y")
        ]

        header, self._stack = QHBoxLayout(spacing=3), QStackedLayout()
        header.setContentsMargins(8, 3, 6, 0)
        header.addWidget(self.badge)
        for box in self.axis_boxes:
            header.addWidget(box, 1)
        for plot in self.plots:
            plot.compact = True
            plot.setMinimumSize(150, 150)
            self._stack.addWidget(plot)
        mosaic.summary_changed.connect(self.changed)
        layout = QVBoxLayout(self, spacing=0)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(header)
        layout.addLayout(self._stack, 1)
        panes.changed.connect(self._show_pair)

    @property
    def plot(self) -> CasePlot:
        return self._stack.currentWidget()

    def has_blocks(self) -> bool:
        plot = self.plot
        return isinstance(plot, MosaicPlot) and plot.has_axes and plot.kinds_drawn()[1]

    def resizeEvent(self, event: object) -> None:
        self.changed.emit()

    def _show_pair(self) -> None:
        # A hidden pane has no pair, and so computes nothing.
        cases, pair = self._panes.cases, self._panes.pairs.get(self._number, ())
        self.badge.setChecked(self._panes.active == self._number)
        set_available(self.axis_boxes, "" if pair else "There are no attributes to choose from.")
        if (wanted := (cases, *pair)) == self._wanted:
            return
        self._wanted = wanted
        show_axes(self.axis_boxes, self._panes.variables, pair)
        self._worker.cancel()
        self._show_text("Placing the cases…" if pair else "")
        if cases is not None and pair:
            job, at_once = partial(_lay_out, cases, pair), len(cases) <= QUICK_CASES
            self._worker.run(job, self._laid_out, self._failed, at_once)

    def _show_text(self, text: str) -> None:
        for plot in self.plots:
            plot.show_placeholder(text)

    def _laid_out(self, source: CaseMap | Mosaic) -> None:
        self._stack.setCurrentIndex(int(isinstance(source, Mosaic)))
        self.plot.set_source(source)
        self.changed.emit()

    def _failed(self, error: Exception) -> None:
        self._show_text(cause(error))

    def _axis_chosen(self, _name: str) -> None:
        self._panes.show_pair(self._number, *(box.currentText() for box in self.axis_boxes))
