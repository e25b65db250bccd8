"""The report of an operating point."""

from ...core.risk.cases import RankedCases
from ...core.risk.statistics import metrics_at, sentence
from ...core.risk.threshold_params import ThresholdParams
from ...core.wording import counted
from ...views.painted import Painted
from ..shared.base import RiskVisWidget
from .controls import RULE_NAMES


def report_point(
    widget: RiskVisWidget, cases: RankedCases, params: ThresholdParams, view: Painted
) -> None:
    """Report the parameters, the rates, the picture and the critical cases."""
    widget.report_facts(_facts(cases, params))
    rows = [(f.name, f.value, f.detail, f.change) for f in metrics_at(cases, params.point)]
    widget.report_rows("", [("Figure", "Value", "", "Change"), *rows])
    widget.report_view(view)
    if len(critical := cases.critical(params.point)):
        scores, moved = cases.scores, "now flagged" if params.point.lowered else "now cleared"
        names = (*scores.class_var.values, "unknown")
        widget.report_list(
            "Critical cases",
            ("Case", "True class", "Risk", "Change"),
            critical,
            lambda i: (scores.case_name(i), names[scores.actual[i]], f"{cases.risk[i]:.3f}", moved),
        )


def _facts(cases: RankedCases, params: ThresholdParams) -> list[tuple[str, str]]:
    costs = params.costs
    limits = {
        "miss_at_most": f" {100 * params.miss_limit:g}%",
        "flag_at_most": f" {counted(params.flag_limit, 'case')}",
    }
    rule = RULE_NAMES[params.rule].lower() + limits.get(params.rule, "")
    sent = cases.flagged_by_final(params.threshold)
    return [
        ("Scores", cases.scores.source),
        ("Class to find", f"{params.variable} = {params.target}"),
        ("Threshold", f"{cases.curve.text(params.threshold)} ({rule})"),
        ("Costs", f"a miss {costs.false_negative:g}, a false alarm {costs.false_positive:g}"),
        ("Result", sentence(cases, params.threshold)),
        *([] if sent is None else [("Sent model", f"flags {sent:,} of these rows")]),
    ]
