"""The Bended Tree widget."""

from functools import partial

from Orange.widgets.settings import Setting

from ..core.trees.arranging import Arrangement
from ..core.trees.bended.picture import BendedStyle
from ..views.controls import form
from ..views.trees.bended_plot import BendedPlot
from .trees.base import TreeWidget


class OWBendedTree(TreeWidget):
    """A tree whose splits are axes, bent at their thresholds."""

    name = "Bended Tree"
    description = "See every case go down a decision tree, and correct the tree by hand."
    icon = "icons/BendedTree.svg"
    priority = 70
    keywords = (
        "decision tree, edit tree, interactive tree, threshold, prune, simplify, bended coordinates"
    )

    settings_version = 2
    equal_arms = Setting(True)
    smooth = Setting(False)
    show_slack = Setting(False)
    show_borderline = Setting(False)
    show_reach = Setting(False)
    show_names = Setting(False)

    def __init__(self) -> None:
        super().__init__(BendedPlot, self._arrange)
        controls = self.tree_controls
        add = partial(controls.add_check, form(controls.view_page, "Marks"))
        tooltip = "How far each can move with no training case affected."
        add("show_slack", "Slack of thresholds", tooltip)
        add("show_borderline", "Borderline cases", "The cases that lie near a threshold.")
        add("show_reach", "Overgeneralisation", "Where each leaf decides without training cases.")
        add("show_names", "Names of the cases", "List each leaf's cases, the wrong ones first.")
        add = partial(controls.add_check, layout := form(controls.view_page, "Tree"))
        add("equal_arms", "Equal arms", "Give both sides of a threshold the same room.")
        add("smooth", "Smooth bends", "Draw each axis as an arch.")
        controls.add_layout_rows(layout)
        self.finish_window()

    def _arrange(self, plot: BendedPlot) -> None:
        marks = self.show_slack, self.show_borderline, self.show_reach
        style = BendedStyle(self.equal_arms, self.smooth, *marks, self.levels, self.show_names)
        plot.arrange(style, Arrangement.restore(self.controller.layout))
