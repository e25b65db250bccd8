"""The Voronoi Boundary Scatter widget."""

from collections.abc import Sequence

from Orange.data import Variable
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.itemmodels import VariableListModel

from ..controllers.background import Job
from ..core.progress import Progress
from ..core.risk.casemap import CaseMap
from ..core.risk.cases import Cases
from ..core.risk.pairs import opening_pair, rankable
from ..core.risk.voronoi_picture import Options
from ..core.tables import text_reader
from ..views.controls import combo, form, set_available
from ..views.risk.voronoi_plot import VoronoiPlot
from .risk.follower import Pair, ThresholdFollower

_LABEL_KINDS = {"none": "(None)", "name": "(Case name)"}


class OWVoronoiScatter(ThresholdFollower):
    name = "Voronoi Boundary Scatter"
    description = "See any classifier's decision boundary on two attributes, with every case."
    icon = "icons/VoronoiScatter.svg"
    priority = 20
    keywords = "decision boundary, voronoi, scatter plot, regions, classifier, risk"

    settings_version = 1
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
        super().__init__(VoronoiPlot())
        self._add_controls()
        self._options_changed()
        self.finish_layout()

    def _add_controls(self) -> None:
        def check(name: str, text: str, tooltip: str) -> None:
            box = gui.checkBox(None, self, name, text, callback=self._options_changed)
            box.setToolTip(tooltip)
            layout.addRow(box)

        layout = form(self.controlArea, "Cells")
        check("shade", "Shade by score", "Deeper colour where the model is surer.")
        check("edges", "Show cell edges", "A cell is the space that is nearest to its case.")

        layout = form(self.controlArea, "Cases")
        check("spread", "Spread coinciding cases", "Lay them out side by side within their cell.")
        slider = gui.hSlider(
            None, self, "jitter", maxValue=10, createLabel=False, callback=self._options_changed
        )
        slider.setToolTip("Shift each mark a little at random. The cells stay where they are.")
        layout.addRow("Jitter:", slider)
        self._labels = VariableListModel()
        self.label_box = combo(
            "Labels the selected, critical and subset cases.", self._label_chosen
        )
        self.label_box.setModel(self._labels)
        layout.addRow("Label:", self.label_box)
        check("label_all", "Label all cases", "Not only the selected, critical and subset cases.")

    def preferred(self, variables: Sequence[Variable]) -> list[Variable]:
        return rankable(variables)

    def opening(
        self, cases: Cases, threshold: float, variables: Sequence[Variable], progress: Progress
    ) -> Pair:
        return opening_pair(cases, threshold, variables, progress)

    def layout_job(self, cases: Cases, pair: Pair) -> Job:
        return lambda _progress: CaseMap(cases, *pair)

    def cases_changed(self) -> None:
        columns: tuple = ()
        if self.link is not None:
            domain = self.link.cases.scores.data.domain
            columns = domain.metas + domain.variables
        self._labels[:] = [*_LABEL_KINDS.values(), *columns]
        self._show_labels()

    def _label_keys(self) -> list[str]:
        columns = self._labels[len(_LABEL_KINDS) :]
        return [*_LABEL_KINDS, *(f"column:{variable.name}" for variable in columns)]

    def _label_chosen(self, index: int) -> None:
        self.label = self._label_keys()[index]
        self._show_labels()

    def _show_labels(self) -> None:
        keys = self._label_keys()
        index = keys.index(self.label) if self.label in keys else 0
        self.label_box.setCurrentIndex(index)
        set_available(self.controls.label_all, "" if index else "Choose a label first.")
        if self.link is None or index == 0:
            self.plot.set_labels(None, False)
        elif keys[index] == "name":
            self.plot.set_labels(self.link.cases.scores.case_name, self.label_all)
        else:
            text = text_reader(self.link.cases.scores.data, self._labels[index])
            self.plot.set_labels(text, self.label_all)

    def _options_changed(self) -> None:
        self.plot.set_options(Options(self.shade, self.edges, self.spread, self.jitter / 250))
        self._show_labels()
