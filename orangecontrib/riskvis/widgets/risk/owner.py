"""A widget that owns a threshold: it scores its inputs, moves the point and sends the result."""

from collections.abc import Callable
from dataclasses import replace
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
from Orange.widgets.widget import Input, Msg, MultiInput, Output

from ...controllers.photos import Photos
from ...core.columns import spellings
from ...core.refusal import refuses
from ...core.risk.cases import Cases
from ...core.risk.choice import Choice
from ...core.risk.model import ThresholdModel
from ...core.risk.outputs import critical_table, curve_table, decided_table, redecided_results
from ...core.risk.scores import Scores
from ...core.risk.sources import Sources
from ...core.selection import Mode
from ...core.wording import counted
from ...views.controls import form
from ...views.risk.link import Assessment, Link
from ...views.risk.threshold_plot import ThresholdPlot
from ..shared.base import REFUSALS_ELSEWHERE, case_outputs, table_output
from ..shared.photo_controls import PhotoControls
from .controls import ThresholdControls
from .report import report_point
from .scoring import ScoringWidget
from .steering import Steering


class ThresholdOwner(ScoringWidget, openclass=True):  # type: ignore[call-arg]
    """Subclasses add the views, and implement `show_cases` and `show_placeholder`."""

    class Inputs:
        data = Input("Data", Table)
        model = MultiInput("Model", Model, filter_none=True)
        learner = MultiInput("Learner", Learner, default=True, filter_none=True)
        evaluation_results = Input("Evaluation Results", Results, default=True)

    class Outputs:
        assessment = Output("Assessment", Assessment, default=True)
        model = Output("Model", Model, default=True, dynamic=False)
        evaluation_results = Output("Evaluation Results", Results, default=True)
        critical_cases = Output("Critical Cases", Table, dynamic=False)
        selected_data = Output("Selected Data", Table, dynamic=False)
        annotated_data = Output("Data", Table, dynamic=False)
        curve = Output("Curve", Table, dynamic=False)

    class Warning(ScoringWidget.Warning):
        failed = Msg("{}")
        hard_labels = Msg("“{}” gives only hard labels, so a threshold has almost nothing to move.")
        unlike_folds = Msg(
            "The sent model flags {:,} of these rows, not {:,}.\n"
            "The counts shown come from models that never saw the row they scored, and tell what "
            "to expect on new cases. The sent one was fitted apart, and may know these rows."
        )
        overruled = Msg(
            "A threshold replaces the model's own decisions, also in the sent model.\n"
            "It decided {} against its own probabilities, as a model that was edited by hand does, "
            "and at times an SVM. The star shows the errors that it made as it came in."
        )
        other_model = Msg("The threshold was set for “{}”, which is gone; “{}” has it now.")

    class Information(ScoringWidget.Information):
        no_model = Msg("No model is sent. {}")
        unlabelled = Msg("The class of {} is unknown: these get a decision, but are not counted.")
        matched = Msg(
            "The sent model comes from the connected learner or model, not from the results.\n"
            "It lacks any preprocessor that is connected only to Test and Score."
        )
        rescored = Msg(
            "The model was applied again, since the results' probabilities are not its own.\n"
            "Orange changes them where the data lacks one of its classes, or spells a category "
            "otherwise."
        )
        remark = Msg("{}")
        own_replaced = Msg("The model's own threshold is for “{}”, so this one replaces it.")
        unused_data = Msg("The evaluation results bring their own rows, so Data is not used.")
        refuses = Msg(REFUSALS_ELSEWHERE)
        weighted = Msg("Counts are sums of row weights. Confusion Matrix ignores weights.")

    stored_choice: dict[str, Any] = Setting({}, schema_only=True)
    #: See `PhotoControls`.
    photo_column = Setting("tagged", schema_only=True)

    def __init__(self) -> None:
        super().__init__()
        self._data: Table | None = None
        self._models: list[Model] = []
        self._learners: list[Learner] = []
        self._results: Results | None = None
        self._placeholder = ""
        self._stale = self._new_inputs = False
        self._sent: tuple | None = None

        self.steering = steering = Steering(self, Choice.restored(self.stored_choice))
        self.watch(steering.background)
        steering.cases_changed.connect(self._cases_changed)
        steering.dragged.connect(self._move_link)
        steering.settled.connect(self._settled)
        self.threshold_controls = ThresholdControls(self.controlArea, steering)

    def show_cases(self, link: Link) -> None:
        raise NotImplementedError

    def add_view_box(self) -> QFormLayout:
        """The box for the view's controls, which begins with those for the photos."""
        layout = form(self.controlArea, "View")
        self.photo_controls = PhotoControls(layout, self.options, self._photos_chosen)
        return layout

    def _photos_chosen(self, photos: Photos | None) -> None:
        if self.link is not None:
            self.link.set_photos(photos)

    # What the controls do, for scripts and tests too.

    @property
    def threshold(self) -> float:
        return self.steering.shown.threshold

    def set_target(self, class_name: str) -> None:
        self.steering.set_target(class_name)

    def set_active_model(self, name: str) -> None:
        self.steering.set_model(name)

    def set_threshold(self, t: float) -> None:
        self.steering.change(rule="manual", threshold=float(t))

    def drag_to(self, t: float) -> None:
        """One step of a drag: all views follow, and nothing is sent until `set_threshold`."""
        self.steering.drag_to(float(t))

    def set_costs(self, false_positive: float, false_negative: float) -> None:
        costs = replace(
            self.steering.choice.costs,
            false_positive=float(false_positive),
            false_negative=float(false_negative),
        )
        self.steering.change(costs=costs)

    def set_prevalence(self, share: float | None) -> None:
        prevalence = None if share is None else float(share)
        self.steering.change(costs=replace(self.steering.choice.costs, prevalence=prevalence))

    def choose(self, rule: str, limit: float | None = None) -> None:
        """Follow a rule. The limit is a share for "miss_at_most", a count for "flag_at_most"."""
        limits: dict[str, float] = {}
        if limit is not None and rule == "miss_at_most":
            limits["miss_limit"] = float(limit)
        elif limit is not None and rule == "flag_at_most":
            limits["flag_limit"] = int(limit)
        self.steering.change(rule=rule, **limits)

    def select_outcome(self, outcome: int, mode: Mode = "replace") -> None:
        if (cases := self.steering.cases) is not None:
            self.select(np.flatnonzero(cases.outcomes(self.threshold) == outcome), mode)

    def steer_with(self, plot: ThresholdPlot) -> None:
        plot.dragged.connect(self.drag_to)
        plot.released.connect(self.steering.end_drag)
        plot.abandoned.connect(self.steering.abandon_drag)

    # From inputs to cases.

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

    def handleNewSignals(self) -> None:
        if self._stale:
            self.rescore()

    def rescore(self) -> None:
        self._stale = False
        sources = Sources(self._data, (*self._models,), (*self._learners,), self._results)
        self.Warning.failed.clear()
        if sources.complete:
            self._placeholder = "Scoring the cases…"
            self.background.run(sources.score, self._scored, self._scoring_failed)
        else:
            self._placeholder = _what_to_connect(sources)
            self.background.cancel()
        self._new_inputs = True
        self.steering.set_candidates(())

    def _scored(self, outcome: tuple[list[Scores], list[str]]) -> None:
        candidates, failures = outcome
        self.Warning.failed("\n".join(failures), shown=bool(failures))
        self.steering.set_candidates(candidates)

    def _scoring_failed(self, error: Exception) -> None:
        self.show_placeholder(self.explain(error))
        self.commit.now()

    def link_slots(self, link: Link) -> list[tuple[Any, Callable]]:
        return [*super().link_slots(link), (link.threshold_requested, self.set_threshold)]

    def attach(self, link: Link | None, restoring: bool = True) -> None:
        if self.link is not None:
            self.link.close()
        super().attach(link, restoring)
        self.photo_controls.set_data(
            None if link is None else link.cases.scores.data, self.workflow_folder
        )

    def _cases_changed(self) -> None:
        cases, failure = self.steering.cases, self.steering.failure
        self.Error.unsuitable.clear()
        self.attach(None if cases is None else Link(cases, self.steering.shown.point))
        self._show_messages(cases)
        if self.link is not None:
            self.show_cases(self.link)
        else:
            self.show_placeholder(self._placeholder if failure is None else self.explain(failure))

    def _show_messages(self, cases: Cases | None) -> None:
        self.show_caveats(None if cases is None else cases.scores)
        self.Warning.hard_labels.clear()
        self.Warning.overruled.clear()
        self.Information.clear(owner=ThresholdOwner)
        if cases is None:
            return
        scores = cases.scores
        self.Warning.hard_labels(scores.name, shown=scores.hard_labels)
        self.Warning.overruled(counted(scores.overruled, "case"), shown=bool(scores.overruled))
        self.Information.matched(shown=scores.model_is_matched)
        self.Information.rescored(shown=scores.rescored)
        own = None if self._results is None else self._results.data
        if own is not None and self._data is not None:
            self.Information.unused_data(shown=not np.isin(own.ids, self._data.ids).all())
        self.Information.weighted(shown=scores.data.has_weights())
        if unlabelled := int((scores.actual < 0).sum()):
            self.Information.unlabelled(counted(unlabelled, "row"))
        if reason := _why_no_model(cases):
            self.Information.no_model(reason)
        self.Information.refuses(shown=not reason and refuses(scores.model))

    def _warn_of_the_point(self) -> None:
        cases, wish, choice = self.steering.cases, self.steering.wish, self.steering.choice
        differing = cases and choice.differing_counts(cases)
        self.Warning.unlike_folds(*(differing or (0, 0)), shown=bool(differing))
        remark = "" if cases is None else choice.remark(cases)
        self.Information.remark(remark, shown=bool(remark))
        own = cases and cases.scores.own_threshold
        replaced = bool(own) and wish.rule == "own" != choice.rule
        self.Information.own_replaced(own and own.target, shown=replaced)
        inherited = (
            cases is not None and choice.rule == "manual" and wish.model not in ("", choice.model)
        )
        self.Warning.other_model(wish.model, choice.model, shown=inherited)

    def _move_link(self) -> None:
        if self.link is not None:
            self.link.move(self.steering.shown.point)

    def _settled(self) -> None:
        self.stored_choice = self.steering.wish.stored()
        self._move_link()
        self._warn_of_the_point()
        # New inputs reach the outputs even if auto-send is off, as elsewhere in Orange.
        (self.commit.now if self._new_inputs else self.commit.deferred)()

    # Outputs.

    @gui.deferred
    def commit(self) -> None:
        if self.link is None and (self.background.busy or self.steering.background.busy):
            # Widgets downstream wait, and keep their zoom and selection, until the result is in.
            return
        self._new_inputs = False
        point = self.steering.choice.point
        state = self.link, point
        if self.link is None:
            for output in ("assessment", "model", "evaluation_results", "critical_cases", "curve"):
                getattr(self.Outputs, output).send(None)
        elif state != self._sent:
            self._send_point(self.link)
        self._sent = state
        self._send_selection()

    def _send_point(self, link: Link) -> None:
        cases, point = link.cases, self.steering.choice.point
        scores, model = cases.scores, None
        if not _why_no_model(cases):
            model = ThresholdModel(scores.model, _model_target(cases), point.threshold)
        critical = scores.distinct(cases.critical(point))
        self.Outputs.assessment.send(Assessment(cases, point, link))
        self.Outputs.model.send(model)
        self.Outputs.evaluation_results.send(redecided_results(cases, point.threshold, model))
        self.Outputs.critical_cases.send(
            table_output(partial(critical_table, cases, point), critical, scores.data)
        )
        points = np.arange(len(cases.points))
        self.Outputs.curve.send(table_output(partial(curve_table, cases, point.costs), points))

    def _send_selection(self) -> None:
        outputs = dict.fromkeys(("selected_data", "annotated_data"))
        if self.link is not None:
            cases, rows = self.link.cases, self.selection
            decided = partial(decided_table, cases, self.steering.choice.threshold)
            outputs = case_outputs(decided, cases.scores.data, rows, cases.scores.distinct(rows))
        for name, table in outputs.items():
            getattr(self.Outputs, name).send(table)

    def send_report(self) -> None:
        if self.link is not None:
            report_point(self, self.link.cases, self.steering.shown, getattr(self, self.graph_name))
        self.report_messages()


def _what_to_connect(sources: Sources) -> str:
    if sources.data is not None:
        return "Connect a Learner or a Model, such as Logistic Regression."
    if sources.models or sources.learners:
        return "Connect Data with a categorical target."
    return "Connect Data and a Learner or a Model, or the Evaluation Results of Test and Score."


def _model_target(cases: Cases) -> str:
    """The class to find, as the model spells it."""
    assert cases.scores.model is not None
    return spellings([cases.target_name], cases.scores.model.domain.class_var.values)[0]


def _why_no_model(cases: Cases) -> str:
    model = cases.scores.model
    if model is None:
        return cases.scores.why_no_model
    if _model_target(cases) not in model.domain.class_var.values:
        return f"The model does not know the class “{cases.target_name}”."
    return ""
