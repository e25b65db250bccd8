"""A widget that shows decided cases on two attributes, and follows a threshold if it has one."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from Orange.base import Learner, Model
from Orange.data import Table, Variable
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.annotated_data import ANNOTATED_DATA_SIGNAL_NAME
from Orange.widgets.utils.itemmodels import VariableListModel
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.visualize.utils.vizrank import VizRankMixin
from Orange.widgets.widget import Input, Msg, Output

from ...controllers.background import Job
from ...controllers.photos import Photos
from ...core.checks import Unsuitable
from ...core.progress import Progress
from ...core.risk.cases import Cases, Point
from ...core.risk.picture import QUICK_CASES
from ...core.risk.sources import Sources
from ...core.tables import axis_variables, check_axes, feature_variables
from ...views.controls import combo, form, set_available, show_variable
from ...views.painted import Painted
from ...views.risk.case_plot import CasePlot
from ...views.risk.link import Assessment, Link
from ..shared.base import case_outputs
from .scoring import ScoringWidget
from .vizrank import DecisionVizRank

Pair = tuple[Variable, Variable]


class ThresholdFollower(ScoringWidget, VizRankMixin(DecisionVizRank), openclass=True):  # type: ignore[misc, call-arg]
    """Subclasses add the view, and say how a pair of attributes is laid out in it."""

    class Inputs:
        data = Input("Data", Table, default=True)
        model = Input("Model", Model)
        learner = Input("Learner", Learner, default=True)
        assessment = Input("Assessment", Assessment, default=True)
        data_subset = Input("Data Subset", Table)

    class Outputs:
        selected_data = Output("Selected Data", Table, default=True)
        annotated_data = Output(ANNOTATED_DATA_SIGNAL_NAME, Table)

    class Information(ScoringWidget.Information):
        unlinked = Msg(
            "This no longer follows its threshold. Its owner is busy, gone, or waits for Send."
        )
        ignored = Msg("The {} gives the decisions, so the other inputs are not used.")

    #: The names of the attributes that are shown.
    axes: list[str] = Setting([], schema_only=True)

    graph_name = "plot"

    def __init__(self, plot: CasePlot) -> None:
        super().__init__()
        self._data: Table | None = None
        self._model: Model | None = None
        self._learner: Learner | None = None
        self._assessment: Assessment | None = None
        self._stale = self._opening = True
        self._ranked: tuple | None = None
        self.variables = VariableListModel()

        layout = form(self.controlArea, "Axes")
        self.axis_boxes = [combo("", self._axis_chosen) for _ in range(2)]
        for label, box in zip(("Axis x:", "Axis y:"), self.axis_boxes, strict=True):
            box.setModel(self.variables)
            layout.addRow(label, box)
        layout.addRow(rank := self.vizrank_button("Find Informative Projections"))
        rank.setAutoDefault(False)
        self.vizrankSelectionChanged.connect(self._pair_chosen)
        self.add_flipping()
        self.plot = plot
        self.mainArea.layout().addWidget(plot)
        self.add_case_views([plot])

    def finish_layout(self) -> None:
        """Subclasses call this after adding their own controls."""
        self.finish_controls([self.plot])
        self.handleNewSignals()

    def layout_job(self, cases: Cases, pair: Pair) -> Job:
        """A job that gives the plot's source. It must not touch the widget."""
        raise NotImplementedError

    def opening(
        self, cases: Cases, threshold: float, variables: Sequence[Variable], progress: Progress
    ) -> Pair:
        """The pair to show at first. This runs in the background."""
        raise NotImplementedError

    def preferred(self, variables: Sequence[Variable]) -> list[Variable]:
        """The variables that this view suits best, which are the ones it ranks."""
        raise NotImplementedError

    def cases_changed(self) -> None:
        """Called when the link, and so the table, is another."""

    def source_shown(self) -> None:
        pass

    def views(self) -> dict[str, Painted]:
        return {"plot": self.plot}

    def show_placeholder(self, text: str) -> None:
        self.plot.show_placeholder(text)

    @Inputs.data
    @check_sql_input
    def set_data(self, data: Table | None) -> None:
        self._data, self._stale = data, True

    @Inputs.model
    def set_model(self, model: Model | None) -> None:
        self._model, self._stale = model, True

    @Inputs.learner
    def set_learner(self, learner: Learner | None) -> None:
        self._learner, self._stale = learner, True

    @Inputs.assessment
    def set_assessment(self, assessment: Assessment | None) -> None:
        self._assessment, self._stale = assessment, True

    @Inputs.data_subset
    @check_sql_input
    def set_subset(self, subset: Table | None) -> None:
        self.take_subset(subset)

    def handleNewSignals(self) -> None:
        if self._stale:
            self._stale = False
            self._take_inputs()

    def _take_inputs(self) -> None:
        assessment, model, learner = self._assessment, self._model, self._learner
        if assessment is not None:
            others = any(each is not None for each in (self._data, model, learner))
            self.Information.ignored("assessment", shown=others)
            if assessment.link is self.link:
                # Only the threshold has moved, and the link has told of that already.
                self._prepare_ranking()
            else:
                self._follow(assessment.link)
            return
        self.Information.ignored("model", shown=model is not None and learner is not None)
        if model is not None:
            sources = Sources(self._data, models=[model])
        else:
            sources = Sources(self._data, learners=[] if learner is None else [learner])
        self._follow(None)
        if sources.complete:
            self.show_placeholder("Scoring the cases…")
            self.background.run(partial(_decide, sources), self._decided, self._failed)
        else:
            self.show_placeholder(_what_to_connect(sources))

    def _decided(self, cases: Cases) -> None:
        link = Link(cases, Point())
        link.set_photos(Photos.tagged(cases.scores.data, self.workflow_folder))
        self._follow(link)

    def _failed(self, error: Exception) -> None:
        self.show_placeholder(self.explain(error))

    def link_closed(self) -> None:
        super().link_closed()
        self.Information.unlinked(shown=self.link is not None and not self.link.is_open)

    def _follow(self, link: Link | None) -> None:
        self.background.cancel()
        self.Error.unsuitable.clear()
        # Another widget's link has its own selection, unless the workflow has only just opened.
        self.attach(link, restoring=self._assessment is None or self._opening)
        self._opening &= link is None
        self.link_closed()
        self.show_caveats(link and link.cases.scores)
        self.variables[:] = axis_variables(link.cases.scores.data.domain) if link else []
        set_available(self.axis_boxes, "" if self.variables else "There are no attributes yet.")
        self.cases_changed()
        self._prepare_ranking()
        self.show_placeholder("Placing the cases…")
        self.lay_out()
        self.commit.now()

    def set_axes(self, x: str, y: str) -> None:
        """Show the attributes with these names."""
        if self.link is not None:
            check_axes(self.variables, (x, y))
        self.axes = [x, y]
        self.lay_out()

    def _axis_chosen(self, _index: int) -> None:
        self._pair_chosen([self.variables[box.currentIndex()] for box in self.axis_boxes])

    def _pair_chosen(self, pair: Sequence[Variable]) -> None:
        self.set_axes(*(variable.name for variable in pair))

    def lay_out(self, keep_zoom: bool = True) -> None:
        if self.link is None:
            return
        cases, threshold = self.link.cases, self.link.point.threshold
        named = {variable.name: variable for variable in self.variables}
        self.Error.unsuitable.clear()
        if not named:
            text = "The data has no attributes to plot. Evaluation results may lack their data."
            self._failed(Unsuitable(text))
        elif len(self.axes) == 2 and all(name in named for name in self.axes):
            pair = named[self.axes[0]], named[self.axes[1]]
            for box, variable in zip(self.axis_boxes, pair, strict=True):
                show_variable(box, variable.name)
            job, at_once = self.layout_job(cases, pair), len(cases) <= QUICK_CASES
            self.background.run(job, partial(self._laid_out, keep_zoom), self._failed, at_once)
        else:
            job = partial(
                self.opening, cases, threshold, feature_variables(cases.scores.data.domain)
            )
            self.background.run(job, self._pair_chosen, self._failed)

    def _laid_out(self, keep_zoom: bool, source: Any) -> None:
        self.plot.set_source(source, keep_zoom)
        self.source_shown()

    def _prepare_ranking(self) -> None:
        link = self.link
        if link is None or len(self.variables) < 2:
            self._ranked = None
            self.disable_vizrank("Ranking needs decided cases with at least two attributes.")
        elif (ranked := (link, link.point.threshold)) != self._ranked:
            self._ranked = ranked
            variables = self.preferred(feature_variables(link.cases.scores.data.domain))
            self.init_vizrank(link.cases, link.point.threshold, variables)

    @gui.deferred
    def commit(self) -> None:
        data, rows = self._data, self.selection
        if self.link is not None:
            data, rows = self.link.cases.scores.data, self.link.cases.scores.distinct(rows)
        self.send_all(
            {} if data is None else case_outputs(data.__getitem__, data, self.selection, rows)
        )

    def send_report(self) -> None:
        if (source := self.plot.source) is not None:
            cases = source.cases
            facts = [("Scores", cases.scores.source), ("Axes", ", ".join(self.axes))]
            if cases.target is not None:
                threshold = cases.curve.text(self.plot.point.threshold)
                facts.append(("Flagged", f"{cases.target_phrase} from a risk of {threshold}"))
            self.report_facts([*facts, ("Faithfulness", self.plot.heading())])
            self.report_view(self.plot)
        self.report_messages()


def _decide(sources: Sources, progress: Progress) -> Cases:
    return Cases(sources.score(progress)[0][0])


def _what_to_connect(sources: Sources) -> str:
    if sources.data is not None:
        return "Connect a Model or a Learner, whose decisions will be shown."
    if sources.models or sources.learners:
        return "Connect Data."
    return "Connect the Assessment of DET Operating Point, or Data with a Model or a Learner."
