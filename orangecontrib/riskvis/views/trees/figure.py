"""A tree's panes, their legend and their statistics, as one picture."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from AnyQt.QtGui import QImage, QPainter
from AnyQt.QtWidgets import QHBoxLayout, QVBoxLayout

from ...core.editing.cases import TEST, TRAINING
from ...core.trees.scene import TreeScene
from ..legend import Entry, LegendStrip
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
            plot.marks_changed.connect(self._omit_undrawn)
        self.plots[0].recoloured.connect(self.explain)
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
        self.legend.show_entries(self.plots[0].legend_entries())
        self._omit_undrawn()

    def _undrawn(self, groups: Sequence[Sequence[Entry]]) -> list[Entry]:
        drawn = {label for plot in self.plots if plot.scene for label in plot.marks}
        return [entry for group in groups[1:] for entry in group if entry.label not in drawn]

    def _omit_undrawn(self) -> None:
        self.legend.omit(self._undrawn(self.legend.groups))

    def drawn_entries(self) -> list[list[Entry]]:
        """Return the legend of a figure, for which the plots are posed and not yet painted."""
        scratch = QImage(1, 1, QImage.Format_RGB32)
        for plot in self.plots:
            with QPainter(scratch) as painter:
                plot.draw(painter, exporting=False)
        undrawn = self._undrawn(groups := self.plots[0].legend_entries())
        return [[entry for entry in group if entry not in undrawn] for group in groups]

    def show_placeholder(self, text: str) -> None:
        for plot in self.plots:
            plot.show_placeholder(text)
        self.plots[1].hide()
        self.statistics.hide()
        self.explain()
