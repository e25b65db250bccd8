"""The signals, settings and wiring that Voronoi Boundary Scatter and Risk Mosaic share."""

import numpy as np
from Orange.base import Learner, Model
from Orange.data import Table, Variable
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.annotated_data import ANNOTATED_DATA_SIGNAL_NAME
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.visualize.utils.vizrank import VizRankMixin
from Orange.widgets.widget import Input, Msg, Output

from ...controllers.risk.follower_controller import FollowerController, PlotKind
from ...controllers.risk.link import Assessment, Link
from ...core.risk.axis_scales import Scaling
from ...core.risk.inputs import ScoringInputs
from ...core.selection import Mode
from ...core.tables import axis_variables, feature_variables
from ...views.controls import form, set_available
from ...views.risk.case_plot import CasePlot
from ...views.risk.variable_box import VariableBox, show_axes
from ...views.slide import Slide
from ..shared.base import RiskVisWidget, case_outputs, explain_error
from .flip_controls import FlipControls
from .messages import ScoreInformation, ScoreWarnings, placeholder, show_caveats
from .report import point_text, report_decision, report_selected
from .vizrank import DecisionVizRank

_WHAT_TO_CONNECT = (
    "Connect a Model or a Learner, whose decisions will be shown.",
    "Connect Data.",
    "Connect the Assessment of DET Operating Point, or Data with a Model or a Learner.",
)


class ThresholdFollower(RiskVisWidget, VizRankMixin(DecisionVizRank), openclass=True):  # type: ignore[misc, call-arg]
    """A widget that shows decided cases on two attributes, and follows a threshold if it has one.

    Subclasses give the plot and its kind, add their own controls, and call `finish_layout`.
    """

    class Inputs:
        data = Input("Data", Table, default=True)
        model = Input("Model", Model)
        learner = Input("Learner", Learner, default=True)
        assessment = Input("Assessment", Assessment, default=True)
        data_subset = Input("Data Subset", Table)

    class Outputs:
        selected_data = Output("Selected Data", Table, default=True)
        annotated_data = Output(ANNOTATED_DATA_SIGNAL_NAME, Table)

    class Warning(ScoreWarnings):
        pass

    class Information(ScoreInformation):
        unlinked = Msg(
            "This no longer follows its threshold. Its owner is busy, gone, or waits for Send."
        )
        ignored = Msg("The {} gives the decisions, so the other inputs are not used.")

    #: The names of the attributes that are shown.
    axes: list[str] = Setting([], schema_only=True)
    #: Why the widget chose them, if it did.
    axes_reason = Setting("", schema_only=True)

    graph_name = "slide"

    def __init__(self, plot: CasePlot, kind: PlotKind) -> None:
        super().__init__()
        self._data: Table | None = None
        self._model: Model | None = None
        self._learner: Learner | None = None
        self._assessment: Assessment | None = None
        self._subset: Table | None = None
        self._stale = True
        self._ranked: tuple | None = None
        self.controller = controller = FollowerController(self.options, self.workers, kind)
        self.linked, self.plot = controller.linked, plot

        self.axes_form = layout = form(self.controlArea, "Axes")
        self.axis_boxes = [VariableBox("", self._axis_chosen) for _ in range(2)]
        for label, box in zip(("Axis x:", "Axis y:"), self.axis_boxes, strict=True):
            layout.addRow(label, box)
        layout.addRow(rank := self.vizrank_button("Find Informative Projections"))
        rank.setAutoDefault(False)
        self.flip_controls = FlipControls(self.controlArea, self.linked, [plot])
        self.mainArea.layout().addWidget(plot)

        plot.follow(self.linked)
        plot.loader.report_to(self.workers)
        self.vizrankSelectionChanged.connect(controller.set_pair)
        self.linked.detached.connect(lambda: plot.show_placeholder(""))
        self.linked.closed.connect(self.Information.unlinked)
        self.linked.selected.connect(lambda: self.commit.deferred())
        controller.cases_changed.connect(self._cases_changed)
        controller.axes_changed.connect(self._show_axes)
        controller.laid_out.connect(plot.set_source)
        controller.failed.connect(self._failed)

    def finish_layout(self) -> None:
        self.finish_controls([self.plot])
        self.handleNewSignals()

    @property
    def slide(self) -> Slide:
        return Slide(point_text(self.link), [[self.plot]])

    @property
    def link(self) -> Link | None:
        return self.linked.link

    @property
    def scaling(self) -> Scaling:
        """The scale of the axes, on which pairs are ranked too."""
        return "whole"

    @property
    def is_loading(self) -> bool:
        return self.linked.is_loading

    @property
    def selection(self) -> np.ndarray:
        """The selected cases, as rising row indices of shape (selected,)."""
        return self.linked.selection

    @property
    def faithfulness(self) -> float | None:
        """The share of cases that are decided like their nearest neighbour in the plot, if any."""
        source = self.plot.source
        return None if source is None else source.faithfulness(self.plot.point.threshold)[0]

    def select(self, cases: np.ndarray, mode: Mode = "replace") -> None:
        """Select cases, here and in every linked widget.

        Parameters
        ----------
        cases : array-like of int
            Row indices.
        mode : {"replace", "add", "remove"}

        Raises
        ------
        ValueError
            If there is no such row or mode.
        """
        self.linked.select(cases, mode)

    def set_axes(self, x: str, y: str) -> None:
        """Show two attributes.

        Parameters
        ----------
        x, y : str
            The names of numeric or categorical columns. The scatter also takes "(Risk)",
            "(Main direction)" and "(Second direction)".

        Raises
        ------
        ValueError
            If there are cases, and they lack such a column.
        """
        self.controller.set_axes(x, y)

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
        self._subset = subset
        self.linked.set_subset(self.match_subset(self.linked.data, subset))

    def handleNewSignals(self) -> None:
        if not self._stale:
            return
        self._stale = False
        given = [each for each in (self._model, self._learner) if each is not None]
        if self._assessment is None:
            self.Information.ignored("model", shown=len(given) == 2)
            models, learners = ([], given) if self._model is None else (given[:1], [])
            inputs = ScoringInputs(self._data, models, learners)
            self.controller.set_inputs(inputs, self.workflow_folder)
            return
        self.Information.ignored("assessment", shown=bool(given) or self._data is not None)
        if self._assessment.link is self.link:
            # Only the threshold has moved, and the link has told of that already.
            self._prepare_ranking()
        else:
            self.controller.follow(self._assessment.link)

    def _cases_changed(self) -> None:
        link = self.link
        self.linked.set_subset(self.match_subset(self.linked.data, self._subset))
        self.Error.unsuitable.clear()
        self.Information.unlinked(shown=link is not None and not link.is_open)
        show_caveats(self, None if link is None else link.cases.scores)
        self._prepare_ranking()
        waiting = placeholder(self.controller.inputs, *_WHAT_TO_CONNECT)
        self.plot.show_placeholder("Placing the cases…" if link else waiting)
        self.commit.now()

    def _show_axes(self, pair: list[Variable]) -> None:
        if self.link is not None:
            self.Error.unsuitable.clear()
        show_axes(self.axis_boxes, variables := self.controller.variables, pair)
        set_available(self.axis_boxes, "" if variables else "There are no attributes yet.")

    def _axis_chosen(self, _name: str) -> None:
        self.set_axes(*(box.currentText() for box in self.axis_boxes))

    def _failed(self, error: Exception) -> None:
        self.plot.show_placeholder(explain_error(self.Error.unsuitable, error))

    def _prepare_ranking(self) -> None:
        link, controller = self.link, self.controller
        if link is None or len(axis_variables(link.cases.scores.data.domain)) < 2:
            self._ranked = None
            self.disable_vizrank("Ranking needs decided cases with at least two attributes.")
        elif (ranked := (link, link.point.threshold, self.scaling)) != self._ranked:
            self._ranked = ranked
            variables = controller.kind.rankable(feature_variables(link.cases.scores.data.domain))
            self.init_vizrank(link.cases, link.point.threshold, variables, self.scaling)

    @gui.deferred
    def commit(self) -> None:
        data, rows = self._data, self.selection
        if self.link is not None:
            data, rows = self.linked.data, self.link.cases.scores.distinct(rows)
        self.send_all(
            {} if data is None else case_outputs(data.__getitem__, data, self.selection, rows)
        )

    def send_report(self) -> None:
        if (link := self.link) is None or self.plot.source is None:
            self.report_messages()
            return
        report_decision(self, link)
        slide = self.slide
        facts = [
            ("Result", slide.text.summary),
            ("Axes", ", ".join(dict.fromkeys(each.name for each in self.plot.source.variables))),
            ("Faithfulness", self.plot.faithfulness_text()),
        ]
        self.report_facts(facts, "What the figure shows")
        self.report_messages()
        self.report_slide(slide)
        report_selected(self, link, link.cases.scores.distinct(self.selection))

    def onDeleteWidget(self) -> None:
        self.linked.set_link(None)
        super().onDeleteWidget()
