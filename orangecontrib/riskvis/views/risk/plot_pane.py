"""A large plot under its two axis choosers: a scatter or a mosaic, as the types demand."""

from AnyQt.QtCore import Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtWidgets import QHBoxLayout, QStackedLayout, QToolButton, QVBoxLayout

from ...controllers.background import Workers
from ...controllers.risk.pane_controller import PaneController
from ...core.risk.casemap import CaseMap
from ...core.risk.mosaic import Mosaic
from ...core.risk.picture import QUICK_CASES
from ...core.risk.voronoi_picture import VoronoiStyle
from ...core.wording import cause
from ..controls import set_available
from ..painted import Painted
from .case_plot import CasePlot
from .mosaic_plot import MosaicPlot
from .variable_box import VariableBox, show_axes
from .voronoi_plot import VoronoiPlot


class PlotPane(Painted):
    """One of Risk Explorer's numbered plots. It emits `changed` with a new layout or size."""

    changed = Signal()

    def __init__(self, number: int, panes: PaneController, workers: Workers) -> None:
        super().__init__()
        self._number, self._panes, self._worker = number, panes, workers.add()
        self._wanted: tuple | None = None
        self._keep_zoom = True
        mosaic = MosaicPlot()
        self.plots = VoronoiPlot(), mosaic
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
        # Queued, as a small picture is prepared while it is being painted.
        self.plots[0].drawn_changed.connect(self.changed, Qt.QueuedConnection)
        layout = QVBoxLayout(self, spacing=0)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(header)
        layout.addLayout(self._stack, 1)
        panes.changed.connect(self._show_pair)
        panes.options.on_change(self._show_style, "only_errors")
        self._show_style()

    @property
    def plot(self) -> CasePlot:
        return self._stack.currentWidget()

    def has_mosaic(self) -> bool:
        return self.plots[1].has_axes

    def has_blocks(self) -> bool:
        return self.has_mosaic() and self.plots[1].kinds_drawn()[1]

    def resizeEvent(self, event: object) -> None:
        self.changed.emit()

    def _show_style(self) -> None:
        self.plots[0].set_style(VoronoiStyle(only_errors=self._panes.options.only_errors))

    def _show_pair(self) -> None:
        panes = self._panes
        self.badge.setChecked(panes.active == self._number)
        # A hidden pane has no pair, and so computes nothing.
        cases, pair = panes.cases, panes.pairs.get(self._number)
        show_axes(self.axis_boxes, panes.variables, pair or ())
        set_available(self.axis_boxes, "There are no attributes to choose from." * (pair is None))
        if (wanted := (cases, pair, panes.options.scale)) == self._wanted:
            return
        self._keep_zoom = self._wanted is None or self._wanted[2] == wanted[2]
        self._wanted, job = wanted, panes.layout_job(self._number)
        self._worker.cancel()
        if cases is None or job is None:
            self._show_text("")
        elif pair:
            self._show_text("Placing the cases…")
            self._worker.run(job, self._laid_out, self._failed, len(cases) <= QUICK_CASES)
        else:
            self._show_text("Looking for axes that show the decisions…")
            self._worker.run(job, self._opened, self._failed)

    def _opened(self, casemap: CaseMap) -> None:
        self._wanted = casemap.cases, casemap.variables, casemap.scaling
        self._panes.opened(casemap.variables)
        self._laid_out(casemap)

    def _show_text(self, text: str) -> None:
        for plot in self.plots:
            plot.show_placeholder(text)

    def _laid_out(self, source: CaseMap | Mosaic) -> None:
        self._stack.setCurrentIndex(int(isinstance(source, Mosaic)))
        self.plot.set_source(source, self._keep_zoom)
        self.changed.emit()

    def _failed(self, error: Exception) -> None:
        self._show_text(cause(error))

    def _axis_chosen(self, _name: str) -> None:
        self._panes.show_pair(self._number, *(box.currentText() for box in self.axis_boxes))
