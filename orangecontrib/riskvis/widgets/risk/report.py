"""The report of an operating point."""

from ...controllers.risk.evidence_controller import EvidenceController
from ...controllers.risk.link import Link
from ...core.risk import findings
from ...core.risk.cases import OUTCOMES, RankedCases
from ...core.risk.evidence import Evidence
from ...core.risk.measures import MEASURES
from ...core.risk.measures_table import measures_rows
from ...core.risk.outputs import CHANGES
from ...core.risk.statistics import metrics_at, sentence
from ...core.risk.threshold_params import ThresholdParams
from ...core.wording import amount, counted
from ...views.painted import Painted
from ..shared.base import RiskVisWidget
from .controls import RULE_NAMES, promise_text


def report_point(
    widget: RiskVisWidget, link: Link, controller: EvidenceController, view: Painted
) -> None:
    """Report the parameters, the rates, the picture, the evidence and the critical cases."""
    cases, point, params = link.cases, link.point, controller.threshold.shown
    widget.report_facts(_facts(cases, params))
    rows = [(f.name, f.value, f.detail, f.change) for f in metrics_at(cases, point)]
    widget.report_rows("", [("Figure", "Value", "", "Change"), *rows])
    widget.report_view(view)
    if controller.spread is not None:
        text = findings.stability_finding(cases, params, controller.spread)
        widget.report_facts([("Stability", f"{text} This leaves out the refitting of any model.")])
    if (evidence := controller.evidence) is not None:
        widget.report_facts(_findings(evidence, params))
        _report_measures(widget, evidence, params)
    if len(critical := cases.critical(point)):
        scores, names = cases.scores, (*cases.scores.class_var.values, "unknown")
        widget.report_list(
            "Critical cases",
            ("Case", "True class", cases.risk_name, "Change"),
            critical,
            lambda i: (
                scores.case_name(i),
                names[scores.actual[i]],
                cases.risk_text(i),
                CHANGES[int(cases.risk[i] < point.threshold)],
            ),
        )


def _facts(cases: RankedCases, params: ThresholdParams) -> list[tuple[str, str]]:
    costs = params.costs
    promise = "" if params.confidence is None else f", {promise_text(params.confidence)}"
    limits = {
        "miss_at_most": f" {100 * params.miss_limit:g}%{promise}",
        "flag_at_most": f" {counted(params.flag_limit, 'case')}",
    }
    name = RULE_NAMES[params.rule]
    rule = (name if params.rule == "youden" else name.lower()) + limits.get(params.rule, "")
    sent = cases.flagged_by_final(params.threshold)
    prevalence = [] if costs.prevalence is None else [f"{100 * costs.prevalence:g}%"]
    return [
        ("Scores", cases.scores.source),
        ("Class to find", f"{params.variable} = {params.target}"),
        ("Threshold", f"{cases.threshold_text(params.threshold)} ({rule})"),
        ("Costs", f"a miss {costs.false_negative:g}, a false alarm {costs.false_positive:g}"),
        *(("Real prevalence", each) for each in prevalence),
        ("Result", sentence(cases, params.threshold)),
        *([] if sent is None else [("Sent model", f"flags {sent:,} of these rows")]),
    ]


def _findings(evidence: Evidence, params: ThresholdParams) -> list[tuple[str, str]]:
    found = [("Measures", findings.measures_finding(evidence, params))]
    for source, each in evidence.of_active.items():
        if len(evidence.on(source)) > 1:
            found.append((f"Models on {source}", findings.models_finding(evidence, source)))
        if (groups := each.groups) is not None:
            parts = groups.parts(params.threshold)
            text = findings.groups_finding(groups, parts, groups.largest_gap(parts))
            found.append((f"By “{groups.column}” on {source}", text))
        if evidence.active.has_probabilities:
            text = findings.calibration_finding(each, params.threshold, params.costs)
            found.append((f"Calibration on {source}", text))
    return found


def _report_measures(widget: RiskVisWidget, evidence: Evidence, params: ThresholdParams) -> None:
    """Report the rows of the output Measures. Each score has two tables, so as to fit a page."""
    names = [name for name, *_ in MEASURES]
    widget.report_facts((name, f"{plain.lower()}. {meaning}") for name, plain, meaning in MEASURES)
    rows = list(measures_rows(evidence, params))
    for cases in evidence.scores:
        own = [row for row in rows if row.evaluation.chosen_on is cases]
        counts = [["Source", "Group", *OUTCOMES, names[4]]]
        rates = [["Source", "Group", *names[:4]]]
        for row in own:
            *shares, auc = row.measures.texts()
            counts.append([row.evaluation.source, row.group, *map(amount, row.counts), auc])
            rates.append([row.evaluation.source, row.group, *shares])
        title = f"{cases.scores.name}, if {cases.condition(own[0].threshold)}, with 95% intervals"
        widget.report_rows(title, rates)
        widget.report_rows("", counts)
