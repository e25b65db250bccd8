"""The Risk Explorer widget."""

from typing import Any

from AnyQt.QtCore import QSize
from Orange.data import Table
from Orange.widgets.settings import Setting
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.widget import Input

from ..controllers.risk.pane_controller import PANES, PaneController
from ..core.risk.axis_scales import Scaling
from ..views.painted import Painted
from ..views.risk.explorer import ExplorerView
from ..views.slide import Slide
from .risk.flip_controls import FlipControls
from .risk.owner import ThresholdOwner
from .risk.report import point_text


class OWRiskExplorer(ThresholdOwner):
    """Sets a threshold, with the boundary and the cases in linked panes of one window."""

    name = "Risk Explorer"
    description = "Explore a classifier's threshold, its boundary and its cases in one window."
    icon = "icons/RiskExplorer.svg"
    priority = 40
    keywords = "risk assessment, threshold, scatter plot matrix, mosaic, decision boundary, photos"

    class Inputs(ThresholdOwner.Inputs):
        # Explicit, or the Canvas would ask which input every table is meant for.
        data_subset = Input("Data Subset", Table, explicit=True)

    settings_version = 2
    panes: list[str] = Setting([name for name in PANES if name not in ("plot 2", "plot 3")])
    proportions: list[list[int]] = Setting([], schema_only=True)
    #: The names of each large plot's attributes, where the user chose them.
    pairs: dict[int, list[str]] = Setting({}, schema_only=True)
    #: The axes that plot 1 found for itself. With None it takes the two most important attributes.
    opened_on: list[str] | None = Setting([], schema_only=True)
    scale: Scaling = Setting("bulk", schema_only=True)
    only_errors = Setting(False, schema_only=True)
    overview_order = Setting("importance", schema_only=True)
    overview_size = Setting(4)
    overview_names: list[str] = Setting([], schema_only=True)

    graph_name = "slide"

    @classmethod
    def migrate_settings(cls, settings: dict[str, Any], version: int | None) -> None:
        # Only a workflow has pairs; the rest are a user's defaults for new widgets.
        if (version or 1) < 2 and "pairs" in settings:
            settings.update(scale="whole", opened_on=None)

    def __init__(self) -> None:
        super().__init__()
        self._subset: Table | None = None
        self.pane_controller = PaneController(self.options)
        self.explorer = ExplorerView(self.evidence, self.pane_controller, self.workers)
        self.flip_controls = FlipControls(self.controlArea, self.linked, self.explorer.case_plots)
        self._view_box = self.add_view(self.explorer).parentWidget()
        self.finish_controls(self.explorer.case_plots)
        self.controller.cases_changed.connect(self._show_subset)
        self.controller.cases_changed.connect(self._show_boxes)
        self.linked.flip_changed.connect(self._show_boxes)
        self.handleNewSignals()

    def _show_boxes(self) -> None:
        """Hide the boxes that have nothing to offer, so that the others fit a laptop's screen."""
        self._view_box.setHidden(self.photo_controls.column.isHidden())
        self.flip_controls.box.setVisible(len(self.selection) == 1)

    def sizeHint(self) -> QSize:
        return QSize(1340, 690)

    def _pictures(self) -> dict[str, Painted]:
        """The pictures that are in view, by a name that suits a file."""
        explorer = self.explorer
        plots = {f"plot-{n}": pane.plot for n, pane in enumerate(explorer.plot_panes, 1)}
        views = {"overview": explorer.matrix, **plots, "curve": explorer.curve}
        return {name: view for name, view in views.items() if view.isVisibleTo(explorer)}

    def _slide_of(self, views: list[Painted], *below: list[Painted]) -> Slide:
        explorer = self.explorer
        legend = tuple if views == [explorer.curve] else explorer.legend.entries
        text = point_text(self.link, self.evidence.evidence if below else None)
        return Slide(text, [views, *below], legend)

    @property
    def slide(self) -> Slide:
        """The large plots; without any, the overview, or else the curve. An open tab follows."""
        pictures = self._pictures()
        plots = [view for name, view in pictures.items() if name.startswith("plot")]
        views = plots or [pictures.get("overview", self.explorer.curve)]
        return self._slide_of(views, *self.explorer.tabs.figure_rows())

    def slides(self) -> dict[str, Slide]:
        alone = {name: self._slide_of([view]) for name, view in self._pictures().items()}
        return {"figure": self.slide, **alone}

    @Inputs.data_subset
    @check_sql_input
    def set_subset(self, subset: Table | None) -> None:
        self._subset = subset
        self._show_subset()

    def _show_subset(self) -> None:
        self.linked.set_subset(self.match_subset(self.linked.data, self._subset))

    def show_pair(self, plot: int, x: str, y: str) -> None:
        """Show two attributes in one of the large plots, which appears if it was hidden.

        Parameters
        ----------
        plot : {1, 2, 3}
        x, y : str
            The names of numeric or categorical columns, or "(Risk)", "(Main direction)" or
            "(Second direction)".

        Raises
        ------
        ValueError
            If there is no such plot, or there are cases and they lack such a column.
        """
        self.pane_controller.show_pair(plot, x, y)

    def show_pane(self, name: str, shown: bool = True) -> None:
        """Show or hide a pane. The last one stays.

        Parameters
        ----------
        name : str
            "overview", "plot 1" to "plot 3", "curve", "statistics", "critical cases" or "details".
        shown : bool

        Raises
        ------
        ValueError
            If there is no such pane.
        """
        self.pane_controller.show_pane(name, shown)
