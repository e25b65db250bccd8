"""The Voronoi Boundary Scatter widget."""

from Orange.widgets import gui
from Orange.widgets.settings import Setting

from ..controllers.risk.follower_controller import SCATTER
from ..core.risk.axis_scales import SCALES, Scaling
from ..core.risk.voronoi_picture import VoronoiStyle
from ..core.tables import text_reader
from ..views.controls import Disclosure, form, set_available
from ..views.option_controls import option_choice
from ..views.risk.variable_box import VariableBox
from ..views.risk.voronoi_plot import VoronoiPlot
from .risk.follower import ThresholdFollower

_LABEL_KINDS = {"none": "(None)", "name": "(Case name)"}


class OWVoronoiScatter(ThresholdFollower):
    """Shows decided cases in a scatter plot of Voronoi cells."""

    name = "Voronoi Boundary Scatter"
    description = "See any classifier's decision boundary on two axes, with every case."
    icon = "icons/VoronoiScatter.svg"
    priority = 20
    keywords = "decision boundary, voronoi, scatter plot, regions, classifier, risk"

    settings_version = 2
    scale: Scaling = Setting("bulk", schema_only=True)
    only_errors = Setting(False, schema_only=True)
    shade = Setting(False)
    edges = Setting(False)
    spread = Setting(True)
    #: From 0 to 10, which shifts a mark by up to 4% of each axis.
    jitter = Setting(0)
    #: "none", "name", or "column:" followed by a column's name.
    label = Setting("none", schema_only=True)
    label_all = Setting(False)

    plot: VoronoiPlot

    def __init__(self) -> None:
        super().__init__(VoronoiPlot(), SCATTER)
        self._add_controls()
        self.controller.cases_changed.connect(self._show_labels)
        self.options.on_change(self._show_labels, "label", "label_all")
        self.options.on_change(
            self._show_style, "shade", "edges", "spread", "jitter", "only_errors"
        )
        self.options.on_change(self._rescale, "scale")
        self._show_style()
        self.finish_layout()

    def _add_controls(self) -> None:
        def check(name: str, text: str, tooltip: str) -> None:
            layout.addRow(gui.checkBox(None, self, name, text, tooltip=tooltip))

        tooltip = "“Most cases” leaves out long tails, and draws the cases there at the edge."
        self.scale_box = option_choice(self.options, "scale", tooltip, SCALES)
        self.axes_form.insertRow(2, "Scale:", self.scale_box)
        layout = form(self.controlArea, "Cases")
        check("only_errors", "Only errors", "Hide the cases that are decided rightly.")

        self.more = Disclosure("Appearance", "Shading, cell edges, jitter and labels.")
        self.controlArea.layout().addWidget(self.more)
        self.more.button.setChecked(
            any((self.shade, self.edges, not self.spread, self.jitter, self.label != "none"))
        )
        layout = self.more.form
        check("shade", "Shade by score", "Deeper colour where the model is surer.")
        check("edges", "Show cell edges", "A cell is the space that is nearest to its case.")
        check("spread", "Spread coinciding cases", "Lay them out side by side within their cell.")
        slider = gui.hSlider(None, self, "jitter", maxValue=10, createLabel=False)
        slider.setToolTip("Shift each mark a little at random. The cells stay where they are.")
        layout.addRow("Jitter:", slider)
        tooltip = "Labels the selected, critical and subset cases."
        self.label_box = VariableBox(tooltip, lambda key: self.options.set(label=key))
        layout.addRow("Label:", self.label_box)
        check("label_all", "Label all cases", "Not only the selected, critical and subset cases.")

    def _show_labels(self) -> None:
        data = self.linked.data
        columns = () if data is None else data.domain.metas + data.domain.variables
        choices = _LABEL_KINDS | {f"column:{variable.name}": variable for variable in columns}
        key = self.label if self.label in choices else "none"
        self.label_box.show_choices(choices, key)
        set_available(self.controls.label_all, "Choose a label first." if key == "none" else "")
        if self.link is None or key == "none":
            self.plot.set_labels(None, False)
        elif key == "name":
            self.plot.set_labels(self.link.cases.scores.case_name, self.label_all)
        else:
            self.plot.set_labels(text_reader(data, choices[key]), self.label_all)

    def _show_style(self) -> None:
        cells = self.shade, self.edges
        self.plot.set_style(VoronoiStyle(*cells, self.spread, self.jitter / 250, self.only_errors))

    @property
    def scaling(self) -> Scaling:
        return self.scale

    def _rescale(self) -> None:
        self.controller.lay_out(keep_zoom=False)
        self._prepare_ranking()

    @classmethod
    def migrate_settings(cls, settings: dict, version: int | None) -> None:
        # Only a workflow has axes; the rest are a user's defaults for new widgets.
        if version == 1 and "axes" in settings:
            settings.setdefault("scale", "whole")
