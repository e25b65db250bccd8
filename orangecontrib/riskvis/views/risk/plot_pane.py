"""A large plot under its two axis choosers: a scatter or a mosaic, as the types demand."""

from collections.abc import Sequence
from functools import partial

from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtWidgets import QHBoxLayout, QStackedLayout, QToolButton, QVBoxLayout
from Orange.data import Variable
from Orange.widgets.utils.itemmodels import VariableListModel

from ...controllers.background import Background
from ...core.progress import Progress
from ...core.risk.casemap import CaseMap
from ...core.risk.cases import Cases
from ...core.risk.mosaic import Mosaic
from ...core.risk.overview import needs_mosaic
from ...core.risk.picture import QUICK_CASES
from ...core.wording import cause
from ..controls import combo, set_available, show_variable
from ..painted import Painted
from .case_plot import CasePlot
from .mosaic_plot import MosaicPlot
from .voronoi_plot import VoronoiPlot


def _lay_out(cases: Cases, pair: Sequence[Variable], _progress: Progress) -> CaseMap | Mosaic:
    return Mosaic.prepared(cases, *pair) if needs_mosaic(cases, pair) else CaseMap(cases, *pair)


class PlotPane(Painted):
    pair_chosen = Signal(str, str)
    activated = Signal()
    changed = Signal()

    def __init__(self, number: int, variables: VariableListModel) -> None:
        super().__init__()
        self._variables = variables
        self._wanted: tuple | None = None
        self.background = Background(self)
        self.plots: tuple[CasePlot, CasePlot] = VoronoiPlot(), MosaicPlot()
        self.badge = QToolButton(text=str(number), checkable=True)
        self.badge.setToolTip("The marked plot shows the next pair that you click in the overview.")
        self.badge.clicked.connect(self.activated)
        self.axis_boxes = [combo(tip, self._axis_chosen, 3) for tip in ("Axis x", "Axis y")]

        header, self._stack = QHBoxLayout(spacing=3), QStackedLayout()
        header.setContentsMargins(8, 3, 6, 0)
        header.addWidget(self.badge)
        for box in self.axis_boxes:
            box.setModel(variables)
            header.addWidget(box, 1)
        for plot in self.plots:
            plot.compact = True
            plot.setMinimumSize(150, 150)
            self._stack.addWidget(plot)
        layout = QVBoxLayout(self, spacing=0)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(header)
        layout.addLayout(self._stack, 1)

    @property
    def plot(self) -> CasePlot:
        return self._stack.currentWidget()

    def may_have_blocks(self) -> bool:
        plot = self.plot
        return isinstance(plot, MosaicPlot) and plot.has_axes and plot.may_have_blocks()

    def resizeEvent(self, event: object) -> None:
        self.changed.emit()

    def show_pair(self, cases: Cases | None, pair: Sequence[Variable] = ()) -> None:
        set_available(self.axis_boxes, "" if pair else "There are no attributes to choose from.")
        if (wanted := (cases, *pair)) == self._wanted:
            return
        self._wanted = wanted
        self.background.cancel()
        self._show_text("Placing the cases…" if pair else "")
        if cases is not None and pair:
            for box, variable in zip(self.axis_boxes, pair, strict=True):
                show_variable(box, variable.name)
            job, at_once = partial(_lay_out, cases, pair), len(cases) <= QUICK_CASES
            self.background.run(job, self._laid_out, self._failed, at_once)

    def _show_text(self, text: str) -> None:
        for plot in self.plots:
            plot.show_placeholder(text)

    def _laid_out(self, source: CaseMap | Mosaic) -> None:
        self._stack.setCurrentIndex(int(isinstance(source, Mosaic)))
        self.plot.set_source(source)
        self.changed.emit()

    def _failed(self, error: Exception) -> None:
        self._show_text(cause(error))

    def _axis_chosen(self, _index: int) -> None:
        self.pair_chosen.emit(
            *(self._variables[box.currentIndex()].name for box in self.axis_boxes)
        )
