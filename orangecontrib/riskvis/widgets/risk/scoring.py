"""A widget that scores cases, and says how far the scores can be trusted."""

from Orange.widgets.widget import Msg, OWWidget
from orangewidget.utils.signals import PartialSummary, summarize

from ...core.risk.scores import Scores
from ...core.wording import counted
from ...views.painted import plain_tooltip
from ...views.risk.link import Assessment
from ..shared.base import explain_error
from .linked import LinkedWidget


@summarize.register
def _summarize_assessment(assessment: Assessment) -> PartialSummary:
    cases = assessment.cases
    threshold = cases.curve.text(assessment.point.threshold)
    details = (
        f"{cases.scores.source}\nFlags {cases.target_phrase} cases from a risk of {threshold}."
    )
    return PartialSummary(len(cases), plain_tooltip(details))


class ScoringWidget(LinkedWidget, openclass=True):  # type: ignore[call-arg]
    class Warning(LinkedWidget.Warning):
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
        unscored = Msg("The model gave no score for {}; these are left out.")

    class Information(OWWidget.Information):
        untested = Msg("The evaluation never tested {}; these are left out.")

    def explain(self, error: Exception) -> str:
        return explain_error(self.Error.unsuitable, error)

    def show_caveats(self, scores: Scores | None) -> None:
        for group in (self.Warning, self.Information):
            group.clear(owner=ScoringWidget)
        if scores is None:
            return
        if seen := scores.training_cases:
            every = seen == len(scores)
            self.Warning.training_rows("these same rows" if every else f"{seen:,} of these rows")
        self.Warning.misfit("\n".join(scores.misfits), shown=bool(scores.misfits))
        self.Warning.varies(scores.name, shown=scores.varies)
        self.Warning.refused(counted(scores.refusals, "row"), shown=bool(scores.refusals))
        if unscored := int((~scores.scored).sum()) - scores.refusals:
            self.Warning.unscored(counted(unscored, "row"))
        if scores.untested_rows:
            self.Information.untested(counted(scores.untested_rows, "row"))
