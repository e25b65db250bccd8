"""What the widgets that score cases say: how far the scores can be trusted, and what is missing."""

from Orange.widgets.widget import Msg, OWWidget
from orangewidget.utils.signals import PartialSummary, summarize

from ...controllers.risk.link import Assessment
from ...core.risk.inputs import ScoringInputs
from ...core.risk.scores import Scores
from ...core.wording import counted
from ...views.painted import plain_tooltip
from ..shared.base import RiskVisWidget


@summarize.register
def _summarize_assessment(assessment: Assessment) -> PartialSummary:
    cases = assessment.cases
    condition = cases.condition(assessment.point.threshold)
    details = f"{cases.scores.source}\nFlags {cases.target_phrase} cases if {condition}."
    return PartialSummary(len(cases), plain_tooltip(details))


class ScoreWarnings(RiskVisWidget.Warning):
    """The base of a widget's `Warning` group, with the caveats of its scores."""

    training_rows = Msg(
        "The model was trained on {}, so its errors look rarer than they will be.\n"
        "Connect the learner instead of the model to get cross-validated scores."
    )
    misfit = Msg("{}")
    varies = Msg(
        "“{}” gives other results on every run.\n"
        "Fix the seed in its widget, if it has a box for that, such as “Replicable training”. "
        "In a script, set its random_state."
    )
    refused = Msg("The model refuses {}; these are in no count or rate.")
    no_value = Msg("“{}” is missing in {}; these are left undecided, and in no count or rate.")
    unscored = Msg("The model gave no score for {}; these are left out.")


class ScoreInformation(OWWidget.Information):
    """The base of a widget's `Information` group, with the caveats of its scores."""

    untested = Msg("The evaluation never tested {}; these are left out.")


def show_caveats(widget: OWWidget, scores: Scores | None) -> None:
    """Set the messages of `ScoreWarnings` and `ScoreInformation`, or clear them."""
    warn, inform = widget.Warning, widget.Information
    for message in (warn.training_rows, warn.misfit, warn.varies, warn.refused, warn.unscored):
        message.clear()
    warn.no_value.clear()
    inform.untested.clear()
    if scores is None:
        return
    if seen := scores.training_cases:
        warn.training_rows("these same rows" if seen == len(scores) else f"{seen:,} of these rows")
    warn.misfit("\n".join(scores.misfits), shown=bool(scores.misfits))
    warn.varies(scores.name, shown=scores.varies)
    if scores.refusals and scores.units.is_column:
        warn.no_value(scores.units.name, counted(scores.refusals, "row"))
    elif scores.refusals:
        warn.refused(counted(scores.refusals, "row"))
    if unscored := int((~scores.scored).sum()) - scores.refusals:
        warn.unscored(counted(unscored, "row"))
    inform.untested(counted(scores.untested_rows, "row"), shown=bool(scores.untested_rows))


def placeholder(inputs: ScoringInputs, no_model: str, no_data: str, neither: str) -> str:
    """The text of a plot without cases: that they are on their way, or else what to connect."""
    if inputs.complete:
        return "Scoring the cases…"
    if inputs.data is not None:
        return no_model
    return no_data if inputs.models or inputs.learners else neither
