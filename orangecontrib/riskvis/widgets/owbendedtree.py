"""The Bended Tree widget."""

from typing import Any

from AnyQt.QtWidgets import QWidget
from Orange.widgets.settings import Setting

from ..core.trees.arranging import Arrangement
from ..core.trees.bended.picture import BendedStyle
from ..views.controls import form
from ..views.trees.bended_plot import BendedPlot
from .trees.window import TreeWidget


class OWBendedTree(TreeWidget):
    name = "Bended Tree"
    description = "See every case go down a decision tree, and correct the tree by hand."
    icon = "icons/BendedTree.svg"
    priority = 70
    keywords = "decision tree, edit tree, interactive tree, threshold, prune, bended coordinates"

    settings_version = 2
    equal_arms = Setting(False)
    smooth = Setting(False)
    show_slack = Setting(False)
    show_borderline = Setting(False)
    show_reach = Setting(False)

    plot: BendedPlot

    def __init__(self) -> None:
        super().__init__(BendedPlot)

    def add_view_controls(self, page: QWidget) -> None:
        layout = form(page, "Marks")
        self.add_check(
            layout,
            "show_slack",
            "Slack of thresholds",
            "How far each can move with no training case affected.",
        )
        self.add_check(
            layout, "show_borderline", "Borderline cases", "The cases that lie near a threshold."
        )
        self.add_check(
            layout,
            "show_reach",
            "Overgeneralisation",
            "Where each leaf decides without training cases.",
        )

        layout = form(page, "Tree")
        self.add_check(
            layout, "equal_arms", "Equal arms", "Give both sides of a threshold the same room."
        )
        self.add_check(layout, "smooth", "Smooth bends", "Draw each axis as an arch.")
        self.add_layout_rows(layout)

    def show_arrangement(self, stored: dict[str, Any]) -> None:
        marks = self.show_slack, self.show_borderline, self.show_reach
        look = BendedStyle(self.equal_arms, self.smooth, *marks, self.levels)
        for plot in self.figure.plots:
            plot.arrange(look, Arrangement.restore(stored))
