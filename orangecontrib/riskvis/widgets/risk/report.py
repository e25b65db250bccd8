"""The report of an operating point."""

from ...core.risk.cases import Cases
from ...core.risk.choice import Choice
from ...core.risk.statistics import figures, sentence
from ...core.wording import counted
from ...views.painted import Painted
from ..shared.base import RiskVisWidget
from .controls import RULE_NAMES


def report_point(widget: RiskVisWidget, cases: Cases, choice: Choice, view: Painted) -> None:
    widget.report_facts(_facts(cases, choice))
    rows = [(f.name, f.value, f.detail, f.change) for f in figures(cases, choice.point)]
    widget.report_rows("", [("Figure", "Value", "", "Change"), *rows])
    widget.report_view(view)
    if len(critical := cases.critical(choice.point)):
        scores, moved = cases.scores, "now flagged" if choice.point.lowered else "now cleared"
        names = (*scores.class_var.values, "unknown")
        widget.report_list(
            "Critical cases",
            ("Case", "True class", "Risk", "Change"),
            critical,
            lambda i: (scores.case_name(i), names[scores.actual[i]], f"{cases.risk[i]:.3f}", moved),
        )


def _facts(cases: Cases, choice: Choice) -> list[tuple[str, str]]:
    costs = choice.costs
    limits = {
        "miss_at_most": f" {100 * choice.miss_limit:g}%",
        "flag_at_most": f" {counted(choice.flag_limit, 'case')}",
    }
    rule = RULE_NAMES[choice.rule].lower() + limits.get(choice.rule, "")
    sent = cases.flagged_by_final(choice.threshold)
    return [
        ("Scores", cases.scores.source),
        ("Class to find", f"{choice.variable} = {choice.target}"),
        ("Threshold", f"{cases.curve.text(choice.threshold)} ({rule})"),
        ("Costs", f"a miss {costs.false_negative:g}, a false alarm {costs.false_positive:g}"),
        ("Result", sentence(cases, choice.threshold)),
        *([] if sent is None else [("Sent model", f"flags {sent:,} of these rows")]),
    ]
