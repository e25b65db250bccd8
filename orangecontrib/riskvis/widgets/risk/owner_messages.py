"""What DET Operating Point and Risk Explorer say of their scores, their point and its evidence."""

import numpy as np
from Orange.widgets.widget import Msg, OWWidget

from ...controllers.risk.evidence_controller import EvidenceController
from ...controllers.risk.threshold_controller import ThresholdController
from ...core.refusal import refuses
from ...core.risk.cases import RankedCases
from ...core.risk.outputs import why_no_model
from ...core.risk.point_notes import differing_counts, flags_everyone, limit_note
from ...core.wording import counted, listed
from ..shared.base import REFUSALS_ELSEWHERE
from .messages import ScoreInformation, ScoreWarnings, show_caveats


class OwnerWarnings(ScoreWarnings):
    """The warnings of a widget that owns a threshold."""

    failed = Msg("{}")
    hard_labels = Msg("“{}” gives only hard labels, so a threshold has almost nothing to move.")
    unlike_folds = Msg(
        "The output model flags {:,} of these rows, not {:,}. On new cases, expect the rates "
        "shown.\n"
        "The counts shown come from models that never saw the row they scored, and tell what "
        "to expect on new cases. The sent one was fitted apart, and may know these rows."
    )
    overruled = Msg(
        "A threshold replaces the model's own decisions, also in the sent model.\n"
        "It decided {} against its own probabilities, as a model that was edited by hand does, "
        "and at times an SVM. The star shows the errors that it made as it came in."
    )
    other_model = Msg("The threshold was set for “{}”, which is gone; “{}” has it now.")
    worse_than_guessing = Msg("{}")
    too_few = Msg("{}")
    shared_rows = Msg("Test Data shares {} with Data, so it flatters the threshold.")
    evidence = Msg("{}")
    identical = Msg("{}")


class OwnerInformation(ScoreInformation):
    """The notes of a widget that owns a threshold."""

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
    limit_note = Msg("{}")
    own_replaced = Msg("The model's own threshold is for “{}”, so this one replaces it.")
    unused_data = Msg("The evaluation results bring their own rows, so Data is not used.")
    refuses = Msg(REFUSALS_ELSEWHERE)
    weighted = Msg("Counts are sums of row weights. Confusion Matrix ignores weights.")
    one_other_class = Msg(
        "A column tells only one class from the rest, so cleared cases are all “{}”."
    )
    category_order = Msg(
        "The categories are ranked in the data's order: {}.\nEdit Domain can reorder them."
    )


def _say(message: Msg, text: str) -> None:
    message(text, shown=bool(text))


def show_score_messages(widget: OWWidget, controller: ThresholdController) -> None:
    """Set the messages that depend on the cases alone."""
    warn, inform, cases = widget.Warning, widget.Information, controller.cases
    _say(warn.failed, "\n".join(controller.failures))
    for message in (warn.hard_labels, warn.overruled, warn.worse_than_guessing):
        message.clear()
    inform.clear()
    show_caveats(widget, None if cases is None else cases.scores)
    if cases is None:
        return
    scores, inputs, variable = cases.scores, controller.inputs, cases.units.variable
    warn.hard_labels(scores.name, shown=scores.hard_labels)
    warn.overruled(counted(scores.overruled, "case"), shown=bool(scores.overruled))
    poor = [each for each in controller.cases_by_model if each.auc.value < 0.5 - 1e-9]
    _say(warn.worse_than_guessing, "\n".join(map(_worse_than_guessing, poor)))
    inform.matched(shown=scores.model_is_matched)
    inform.rescored(shown=scores.rescored)
    own = None if inputs.results is None else inputs.results.data
    if own is not None and inputs.data is not None:
        inform.unused_data(shown=not np.isin(own.ids, inputs.data.ids).all())
    inform.weighted(shown=scores.data.has_weights())
    if unlabelled := int((scores.actual < 0).sum()):
        inform.unlabelled(counted(unlabelled, "row"))
    _say(inform.no_model, reason := why_no_model(cases))
    refusing = scores.refusals if cases.units.is_column else not reason and refuses(scores.model)
    inform.refuses(shown=bool(refusing))
    if variable is not None and np.count_nonzero(scores.class_weights) > 2:
        inform.one_other_class(scores.class_var.values[cases.fallback[cases.order[0]]])
    if variable is not None and variable.is_discrete and len(variable.values) > 2:
        inform.category_order(listed(variable.values, 8))


def _worse_than_guessing(cases: RankedCases) -> str:
    text = f"“{cases.scores.name}” is worse than guessing (AUC {cases.auc.value:.3f})."
    if not cases.units.is_column:
        return text
    return f"{text} Is it risky when {cases.units.end_name(not cases.units.rising)} instead?"


def show_point_messages(widget: OWWidget, controller: ThresholdController) -> None:
    """Set the messages that depend on the rule and the threshold."""
    warn, inform = widget.Warning, widget.Information
    cases, requested, params = controller.cases, controller.requested, controller.params
    differing = cases and differing_counts(params, cases)
    warn.unlike_folds(*(differing or (0, 0)), shown=bool(differing))
    note = (flags_everyone(params, cases) or limit_note(params, cases)) if cases else ""
    too_few = (
        cases is not None and params.rule == "miss_at_most" and params.allowed_misses(cases) < 0
    )
    _say(warn.too_few, note if too_few else "")
    _say(inform.limit_note, "" if too_few else note)
    own = cases and cases.scores.own_threshold
    replaced = bool(own) and requested.rule == "own" != params.rule
    inform.own_replaced(own and own.target, shown=replaced)
    gone = cases is not None and requested.model not in ("", params.model)
    inherited = gone and params.rule == "manual" and requested.units == params.units
    warn.other_model(requested.model, params.model, shown=inherited)


def show_evidence_messages(widget: OWWidget, controller: EvidenceController) -> None:
    """Set the messages on Test Data, the groups, and scores that are the same."""
    warn, evidence = widget.Warning, controller.evidence
    _say(warn.evidence, "\n".join(evidence.problems) if evidence else controller.failure)
    shared, pairs = (evidence.shared_rows, evidence.identical) if evidence else (0, ())
    warn.shared_rows(counted(shared, "row"), shown=bool(shared))
    _say(warn.identical, "\n".join(f"“{a}” and “{b}” give identical scores." for a, b in pairs[:5]))
