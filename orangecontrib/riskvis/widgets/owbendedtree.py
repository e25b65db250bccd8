"""The Bended Tree widget."""

from typing import Any

from AnyQt.QtWidgets import QWidget
from Orange.widgets import gui
from Orange.widgets.settings import Setting

from ..core.trees.bended.layout import Arrangement
from ..core.trees.bended.picture import Look
from ..core.trees.nodes import MOST_LEVELS
from ..views.controls import button, form
from ..views.trees.bended_plot import BendedPlot
from .shared.tree_widget import TreeWidget


class OWBendedTree(TreeWidget):
    name = "Bended Tree"
    description = "See every case go down a decision tree, and correct the tree by hand."
    icon = "icons/BendedTree.svg"
    priority = 70
    keywords = "decision tree, edit tree, interactive tree, threshold, prune, bended coordinates"

    settings_version = 1
    equal_arms = Setting(False)
    smooth = Setting(False)
    show_slack = Setting(False)
    show_borderline = Setting(False)
    show_reach = Setting(False)
    #: With 0, as many as stay readable.
    levels = Setting(0, schema_only=True)

    plot: BendedPlot

    def __init__(self) -> None:
        super().__init__(BendedPlot)

    def add_view_controls(self, page: QWidget) -> None:
        def check(name: str, text: str, tooltip: str) -> None:
            layout.addRow(
                gui.checkBox(None, self, name, text, callback=self._restyle, tooltip=tooltip)
            )

        layout = form(page, "Marks")
        check(
            "show_slack",
            "Slack of thresholds",
            "How far each can move with no training case affected.",
        )
        check("show_borderline", "Borderline cases", "The cases that lie near a threshold.")
        check("show_reach", "Overgeneralisation", "Where each leaf decides without training cases.")

        layout = form(page, "Tree")
        check("equal_arms", "Equal arms", "Give both sides of a threshold the same room.")
        check("smooth", "Smooth bends", "Draw each axis as an arch.")
        levels = gui.spin(None, self, "levels", 0, MOST_LEVELS, callback=self._levels_chosen)
        levels.setSpecialValueText("As many as fit")
        levels.setToolTip("How many levels of splits are unfolded.")
        layout.addRow("Levels:", levels)
        self.automatic = button("Automatic Layout", "Undo all moving and folding.", self._tidy)
        layout.addRow(self.automatic)

    def _tidy(self) -> None:
        self.arrange(Arrangement())
        self.plot.zoom_to(None)

    def _levels_chosen(self) -> None:
        self.arrange(Arrangement(shifts=self.plot.arrangement.shifts))
        self.plot.zoom_to(None)

    def _restyle(self) -> None:
        self.show_arrangement(self.plot.arrangement.store())
        self.figure.explain()

    def show_arrangement(self, stored: dict[str, Any]) -> None:
        marks = self.show_slack, self.show_borderline, self.show_reach
        look = Look(self.equal_arms, self.smooth, *marks, self.levels)
        for plot in self.figure.plots:
            plot.arrange(look, Arrangement.restore(stored))
