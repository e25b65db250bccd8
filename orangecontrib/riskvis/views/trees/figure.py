"""A tree's panes, their legend and their statistics, as one picture."""

from collections.abc import Callable
from typing import Generic, TypeVar

from AnyQt.QtCore import QEvent
from AnyQt.QtWidgets import QHBoxLayout, QVBoxLayout

from ...core.editing.cases import TEST, TRAINING
from ...core.trees.scene import TreeScene
from ..legend import LegendStrip
from ..painted import Painted
from .statistics import StatisticsPanel
from .tree_plot import TreePlot

#: For each way to show training and test data: the sources of each pane.
PANES: dict[str, list[tuple[int, ...]]] = {
    "overlaid": [(TRAINING, TEST)],
    "side by side": [(TRAINING,), (TEST,)],
    "training": [(TRAINING,)],
    "test": [(TEST,)],
}

PlotType = TypeVar("PlotType", bound=TreePlot)


class TreeFigure(Painted, Generic[PlotType]):
    """One or two `TreePlot` panes that zoom together, over a legend and the statistics."""

    def __init__(self, make_plot: Callable[[], PlotType]) -> None:
        super().__init__()
        self.plots = [make_plot(), make_plot()]
        self.legend, self.statistics = LegendStrip(), StatisticsPanel()
        panes, layout = QHBoxLayout(spacing=0), QVBoxLayout(self, spacing=0)
        layout.setContentsMargins(0, 0, 0, 0)
        for plot, other in zip(self.plots, self.plots[::-1], strict=True):
            panes.addWidget(plot, 1)
            plot.zoomed.connect(other.zoom_to)
        layout.addLayout(panes, 1)
        layout.addWidget(self.legend)
        layout.addWidget(self.statistics)

    def show_scene(self, scene: TreeScene, panes: str, dragging: bool = False) -> None:
        """Show a scene in the panes that a key of `PANES` names. A drag keeps the legend."""
        sources = PANES[panes if scene.routed.cases.size(TEST) else "training"]
        for plot, own in zip(self.plots, sources, strict=False):
            plot.show_scene(scene, own)
        if len(sources) == 1:
            self.plots[1].show_placeholder("")
        self.plots[1].setVisible(len(sources) > 1)
        self.statistics.show()
        if not dragging:
            self.explain()

    def explain(self) -> None:
        """Bring the legend up to date."""
        plot = self.plots[0]
        self.legend.show_entries(plot.legend_entries(), plot.spare_entries() if plot.scene else ())

    def show_placeholder(self, text: str) -> None:
        for plot in self.plots:
            plot.show_placeholder(text)
        self.plots[1].hide()
        self.statistics.hide()
        self.explain()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.PaletteChange and self.plots:
            self.plots[0].changeEvent(event)
            self.explain()
