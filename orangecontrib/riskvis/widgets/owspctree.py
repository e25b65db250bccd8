"""The SPC Tree widget."""

from Orange.widgets.settings import Setting

from ..controllers.trees.spc import SPCController
from ..core.trees.nodes import Path
from ..core.trees.rectangles import Rectangle
from ..core.trees.spc.picture import SPCStyle
from ..views.trees.spc_plot import SPCPlot
from .trees.base import TreeWidget
from .trees.spc_controls import SPCControls


class OWSPCTree(TreeWidget):
    """A tree as linked plots of two attributes each, in shifted paired coordinates."""

    name = "SPC Tree"
    description = "See and edit a decision tree as linked plots of two attributes each."
    icon = "icons/SPCTree.svg"
    priority = 80
    keywords = "decision tree, shifted paired coordinates, edit tree, zones, joint split, refuse"

    settings_version = 2
    smooth = Setting(False)
    sized = Setting(False)
    shade = Setting("plain")
    condense_grey = Setting(False)
    #: Attributes that the tree does not use, by name.
    context: list[str] = Setting([], schema_only=True)
    #: The plots' turns and order, by the key of the incoming tree.
    stored_plans: dict[str, list] = Setting({}, schema_only=True)

    plot: SPCPlot

    def __init__(self) -> None:
        super().__init__(SPCPlot, self._arrange)
        self.spc = spc = SPCController(self.controller, self.plot.pairing)
        self.options.on_change(self.area.restyle, "shade", "context")
        self.spc_controls = SPCControls(self.tree_controls, self.controller, spc, self.figure)
        self.controlArea.layout().addWidget(self.spc_controls.map_row)
        self.settingsAboutToBePacked.connect(spc.store)
        for plot in self.figure.plots:
            plot.rectangle_chosen.connect(spc.paint_rectangle)
        self.finish_window(["draw"])

    def _arrange(self, plot: SPCPlot) -> None:
        marks = self.smooth, self.sized, self.shade, self.condense_grey
        style = SPCStyle(*marks, tuple(self.context), self.levels)
        plot.arrange(style, self.spc.arrangement, self.spc.plan)

    # For scripts; see docs/scripting.md.

    def set_pair(self, path: Path, attributes: tuple[str, ...]) -> None:
        """Choose the attributes of a plot.

        Parameters
        ----------
        path : tuple of int
            The node at which the plot begins.
        attributes : tuple of str
            One or two names; none for the automatic choice.
        """
        self.spc.set_pair(path, attributes)

    def paint_rectangle(self, path: Path, rectangle: Rectangle, decision: str | None) -> None:
        """Give a rectangle in a plot its own decision, with ordinary splits.

        Parameters
        ----------
        path : tuple of int
            The node at which the plot begins.
        rectangle : dict
            For each of the plot's attributes, `(above, up_to)` or a frozenset of categories.
        decision : str or None
            The class's name; None refuses to decide.
        """
        self.spc.paint_rectangle(path, rectangle, decision)

    def split_jointly(self, path: Path | None = None) -> None:
        """Replace a node by the purest four quadrants on its plot's attributes."""
        self.spc.split_jointly(path)

    def split_by_best_pair(self, path: Path | None = None) -> None:
        """Replace a node by the purest four quadrants on any two attributes."""
        self.spc.split_by_best_pair(path)
