"""The signals, settings and wiring that DET Operating Point and Risk Explorer share."""

from functools import partial
from typing import Any

import numpy as np
from AnyQt.QtWidgets import QFormLayout
from Orange.base import Learner, Model
from Orange.data import Table
from Orange.evaluation import Results
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.widget import Input, MultiInput, Output

from ...controllers.photos import Photos
from ...controllers.risk.evidence_controller import EvidenceController
from ...controllers.risk.link import Assessment, Link
from ...controllers.risk.threshold_controller import ThresholdController
from ...core.risk.cases import OperatingPoint
from ...core.risk.inputs import ScoringInputs
from ...core.risk.measures_table import measures_table
from ...core.risk.outputs import (
    critical_table,
    curve_table,
    decided_table,
    redecided_results,
    threshold_model,
)
from ...core.selection import Mode
from ...views.controls import form
from ...views.risk.dashboard import ThresholdView
from ..shared.base import (
    RiskVisWidget,
    case_outputs,
    explain_error,
    table_output,
)
from ..shared.photo_controls import PhotoControls
from .controls import ThresholdControls
from .messages import placeholder
from .owner_messages import (
    OwnerInformation,
    OwnerWarnings,
    show_evidence_messages,
    show_point_messages,
    show_score_messages,
)
from .report import report_point

_WHAT_TO_CONNECT = (
    "Connect a Learner or a Model, such as Logistic Regression,\n"
    "or judge a score that the data already has.",
    "Connect Data with a categorical target.",
    "Connect Data and a Learner or a Model, or the Evaluation Results of Test and Score.",
)


class ThresholdOwner(RiskVisWidget, openclass=True):  # type: ignore[call-arg]
    """A widget that owns a threshold: it scores its inputs, moves the point and sends the result.

    Subclasses call `add_view`, add their own controls, and then call `handleNewSignals`.
    """

    class Inputs:
        data = Input("Data", Table)
        model = MultiInput("Model", Model, filter_none=True)
        learner = MultiInput("Learner", Learner, default=True, filter_none=True)
        evaluation_results = Input("Evaluation Results", Results, default=True)
        # Explicit, or the Canvas would ask which input every table is meant for.
        test_data = Input("Test Data", Table, explicit=True)

    class Outputs:
        assessment = Output("Assessment", Assessment, default=True)
        model = Output("Model", Model, default=True, dynamic=False)
        evaluation_results = Output("Evaluation Results", Results, default=True)
        critical_cases = Output("Critical Cases", Table, dynamic=False)
        selected_data = Output("Selected Data", Table, dynamic=False)
        annotated_data = Output("Data", Table, dynamic=False)
        curve = Output("Curve", Table, dynamic=False)
        measures = Output("Measures", Table, dynamic=False)

    class Warning(OwnerWarnings):
        pass

    class Information(OwnerInformation):
        pass

    stored_choice: dict[str, Any] = Setting({}, schema_only=True)
    #: See `PhotoControls`.
    photo_column = Setting("tagged", schema_only=True)
    #: See `ModelColours`.
    model_colours: dict[str, int] = Setting({}, schema_only=True)
    group_column = Setting("", schema_only=True)
    #: One of `TABS`, or empty until the user picks one.
    evidence_tab = Setting("", schema_only=True)
    evidence_source = Setting("Data", schema_only=True)

    def __init__(self) -> None:
        super().__init__()
        self._data: Table | None = None
        self._models: list[Model] = []
        self._learners: list[Learner] = []
        self._results: Results | None = None
        self._stale = self._new_inputs = True
        #: What the outputs of the point, and Measures, were last made from.
        self._sent: tuple | None = None
        self._measured: tuple | None = None
        self.controller = ThresholdController(self.options, self.workers)
        self.evidence = EvidenceController(self.options, self.workers, self.controller)
        self.linked = self.controller.linked
        self.threshold_controls = ThresholdControls(self.controlArea, self.controller)

    def add_view(self, view: ThresholdView) -> QFormLayout:
        """Fill the main area, and return the box for the view's controls."""
        self._view = view
        self.mainArea.layout().addWidget(view)
        layout = form(self.controlArea, "View")
        self.photo_controls = PhotoControls(layout, self.options, self._photos_chosen)
        self.linked.selected.connect(lambda: self.commit.deferred())
        self.controller.cases_changed.connect(self._cases_changed)
        self.evidence.settled.connect(self._settled)
        return layout

    def _photos_chosen(self, photos: Photos | None) -> None:
        if self.link is not None:
            self.link.set_photos(photos)

    @property
    def link(self) -> Link | None:
        return self.linked.link

    @property
    def is_loading(self) -> bool:
        return self.linked.is_loading

    @property
    def threshold(self) -> float:
        """The threshold that is shown, also during a drag, in the units of the active score."""
        return self.controller.shown.value

    @property
    def selection(self) -> np.ndarray:
        """The selected cases, as rising row indices of shape (selected,)."""
        return self.linked.selection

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

    def set_target(self, class_name: str) -> None:
        """Choose the class to flag, which stands against all the others.

        Parameters
        ----------
        class_name : str
            A value of the target, in any letter case.

        Raises
        ------
        ValueError
            If there are scores, and they lack this class.
        """
        self.controller.set_target(class_name)

    def set_active_model(self, name: str) -> None:
        """Choose the model whose curve carries the point, and which is sent on.

        Parameters
        ----------
        name : str
            As the Model box shows it.

        Raises
        ------
        ValueError
            If there are models, and none has this name.
        """
        self.controller.set_model(name)

    def set_score(self, column_name: str | None, rising: bool = True) -> None:
        """Judge a column of the data as the score. It stands beside any models, and is active.

        Parameters
        ----------
        column_name : str or None
            A numeric column, or a categorical one in its order; metas too. None drops it.
        rising : bool
            Whether values at or above the threshold are flagged, or those at or below it.

        Raises
        ------
        ValueError
            If there is data, and it lacks such a column.
        """
        self.controller.set_column(column_name or "", rising)

    def set_groups(self, column_name: str | None) -> None:
        """Show the rates in each group of cases, and add them to the output Measures.

        Parameters
        ----------
        column_name : str or None
            Any column but the target; a numeric one is binned. None drops the groups.

        Raises
        ------
        ValueError
            If there is data, and it lacks such a column.
        """
        self.evidence.set_groups(column_name or "")
        if column_name:
            self.evidence.show_tab("groups")

    def show_tab(self, name: str) -> None:
        """Bring up a tab of the lower pane, if it has something to show.

        Parameters
        ----------
        name : {"counts", "measures", "stability", "models", "groups", "calibration"}

        Raises
        ------
        ValueError
            If there is no such tab.
        """
        self.evidence.show_tab(name)

    def set_threshold(self, t: float) -> None:
        """Set the threshold by hand, as one undoable step, and send the outputs.

        Parameters
        ----------
        t : float
            A risk at or above this is flagged. For a column, see `set_score`.

        Raises
        ------
        ValueError
            If it is not finite.
        """
        self.controller.set_threshold(self.controller.units.value(float(t)))

    def drag_to(self, t: float) -> None:
        """Take one step of a drag: all views follow, and nothing is sent until `set_threshold`.

        Parameters
        ----------
        t : float
            The threshold to show.
        """
        self.controller.drag_to(self.controller.units.value(float(t)))

    def set_costs(self, false_positive: float, false_negative: float) -> None:
        """Price the two kinds of mistake.

        Parameters
        ----------
        false_positive, false_negative : float
            The cost of one false alarm and of one miss, in any one unit.

        Raises
        ------
        ValueError
            If a cost is negative or not finite.
        """
        self.controller.set_costs(
            false_positive=float(false_positive), false_negative=float(false_negative)
        )

    def set_prevalence(self, share: float | None) -> None:
        """Say how common the target class is where the model will be used.

        Parameters
        ----------
        share : float or None
            It changes the cost and the precision, not the counts. None takes the data's.

        Raises
        ------
        ValueError
            If the share does not lie strictly between 0 and 1.
        """
        self.controller.set_costs(prevalence=None if share is None else float(share))

    def choose(
        self, rule: str, limit: float | None = None, confidence: float | None = None
    ) -> None:
        """Let a rule set the threshold, now and whenever the inputs change.

        Parameters
        ----------
        rule : {"own", "equal_error", "youden", "cheapest", "miss_at_most", "flag_at_most"}
        limit : float, optional
            A share for "miss_at_most", a count for "flag_at_most". By default the last one.
        confidence : float, optional
            For "miss_at_most", how sure it must be that the limit holds on new cases too, such
            as 0.95. By default it holds on these cases alone.

        Raises
        ------
        ValueError
            If the rule is unknown, or the limit or the confidence out of range.
        """
        limits: dict[str, float | None] = {}
        if rule == "miss_at_most":
            limits["confidence"] = None if confidence is None else float(confidence)
        elif confidence is not None:
            raise ValueError(f"only “miss_at_most” takes a confidence, and not “{rule}”")
        if limit is not None and rule == "miss_at_most":
            limits["miss_limit"] = float(limit)
        elif limit is not None and rule == "flag_at_most":
            limits["flag_limit"] = int(limit)
        self.controller.change(rule=rule, **limits)

    @Inputs.data
    @check_sql_input
    def set_data(self, data: Table | None) -> None:
        self._data, self._stale = data, True

    @Inputs.model
    def set_model(self, index: int, model: Model) -> None:
        self._models[index], self._stale = model, True

    @Inputs.model.insert
    def insert_model(self, index: int, model: Model) -> None:
        self._models.insert(index, model)
        self._stale = True

    @Inputs.model.remove
    def remove_model(self, index: int) -> None:
        del self._models[index]
        self._stale = True

    @Inputs.learner
    def set_learner(self, index: int, learner: Learner) -> None:
        self._learners[index], self._stale = learner, True

    @Inputs.learner.insert
    def insert_learner(self, index: int, learner: Learner) -> None:
        self._learners.insert(index, learner)
        self._stale = True

    @Inputs.learner.remove
    def remove_learner(self, index: int) -> None:
        del self._learners[index]
        self._stale = True

    @Inputs.evaluation_results
    def set_results(self, results: Results | None) -> None:
        self._results, self._stale = results, True

    @Inputs.test_data
    @check_sql_input
    def set_test_data(self, data: Table | None) -> None:
        self.evidence.set_test_data(data)
        self._new_inputs = True

    def handleNewSignals(self) -> None:
        if not self._stale:
            self.evidence.update()
        else:
            self._stale, self._new_inputs = False, True
            inputs = ScoringInputs(self._data, (*self._models,), (*self._learners,), self._results)
            self.controller.set_inputs(inputs)

    def _cases_changed(self) -> None:
        controller = self.controller
        self.photo_controls.set_data(self.linked.data, self.workflow_folder)
        self.Error.unsuitable.clear()
        show_score_messages(self, controller)
        if controller.error is not None:
            self._view.show_placeholder(explain_error(self.Error.unsuitable, controller.error))
        elif controller.cases is None:
            waiting = "Ranking the cases…" if controller.candidates else ""
            self._view.show_placeholder(
                waiting or placeholder(controller.inputs, *_WHAT_TO_CONNECT)
            )

    def _settled(self) -> None:
        show_point_messages(self, self.controller)
        show_evidence_messages(self, self.evidence)
        # New inputs reach the outputs even if auto-send is off, as elsewhere in Orange.
        (self.commit.now if self._new_inputs else self.commit.deferred)()

    @gui.deferred
    def commit(self) -> None:
        link, point = self.link, self.controller.point
        if (link is None and self.controller.busy) or self.evidence.busy:
            # Widgets downstream wait, and keep their zoom and selection, until the result is in.
            return
        self._new_inputs = False
        sent, self._sent = self._sent, (link, point)
        if link is None:
            self.send_all({})
            return
        cases, rows = link.cases, self.selection
        outputs = {} if sent == self._sent else _point_outputs(link, point)
        evidence = self.evidence.evidence
        measured, self._measured = self._measured, (evidence, self.controller.params)
        if measured != self._measured:
            outputs["measures"] = evidence and measures_table(evidence, self.controller.params)
        decided = partial(decided_table, cases, point.threshold)
        outputs |= case_outputs(decided, cases.scores.data, rows, cases.scores.distinct(rows))
        for name, value in outputs.items():
            getattr(self.Outputs, name).send(value)

    def send_report(self) -> None:
        if self.link is None:
            self.report_messages()
        else:
            report_point(self, self.link, self.evidence, self.slide)

    def onDeleteWidget(self) -> None:
        self.controller.replace_link(None)
        super().onDeleteWidget()


def _point_outputs(link: Link, point: OperatingPoint) -> dict[str, Any]:
    """The outputs that depend on the operating point, and not on the selection."""
    cases, model = link.cases, threshold_model(link.cases, point.threshold)
    critical, points = cases.scores.distinct(cases.critical(point)), np.arange(len(cases.points))
    return {
        "assessment": Assessment(cases, point, link),
        "model": model,
        "evaluation_results": redecided_results(cases, point.threshold, model),
        "critical_cases": table_output(
            partial(critical_table, cases, point), critical, cases.scores.data
        ),
        "curve": table_output(partial(curve_table, cases, point.costs), points),
    }
