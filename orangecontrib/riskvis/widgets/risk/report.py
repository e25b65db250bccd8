"""The report of an operating point, and the words around its figures."""

import numpy as np

from ...controllers.risk.evidence_controller import EvidenceController
from ...controllers.risk.link import Link
from ...core.risk import findings
from ...core.risk.cases import OperatingPoint, RankedCases
from ...core.risk.evidence import DATA, TEST_DATA, Evidence
from ...core.risk.measures import MEASURES
from ...core.risk.measures_table import MeasuresRow, measures_rows
from ...core.risk.statistics import (
    errors_sentence,
    reference_counts,
    statistics_at,
    statistics_of,
)
from ...core.risk.threshold_params import ThresholdParams
from ...core.wording import amount, counted, table_phrase
from ...views.slide import Slide, SlideText
from ..shared.base import RiskVisWidget
from .controls import RULE_MEANINGS, RULE_NAMES, promise_text

_OUTCOMES = "Cases caught", "False alarms", "Cases rightly cleared", "Cases missed"


def decision_text(cases: RankedCases, threshold: float) -> str:
    """Whom a threshold flags, as a title."""
    scores = cases.scores
    if cases.target is None:
        return f"How “{scores.label}” decides “{scores.class_var.name}”"
    by = "" if cases.units.is_column else f"“{scores.label}” gives it a "
    return f"Flag a case as {cases.target_phrase} if {by}{cases.condition(threshold)}"


def point_text(link: Link | None, evidence: Evidence | None = None) -> SlideText:
    """The words around a figure of a link's cases, which may also show some `evidence`."""
    if link is None:
        return SlideText("")
    cases, threshold = link.cases, link.point.threshold
    errors = errors_sentence(cases, threshold)
    source = f"Data: {table_phrase(cases.scores.data)}. Scores from {cases.scores.source}"
    if evidence is not None and (tested := evidence.of_active.get(TEST_DATA)) is not None:
        source += f" {TEST_DATA}: {table_phrase(tested.cases.scores.data)}."
    if baseline := _baseline(cases, link.point):
        source += f" Changes are from the baseline, {baseline}."
    return SlideText(decision_text(cases, threshold), errors and f"{errors}.", source)


def _baseline(cases: RankedCases, point: OperatingPoint) -> str:
    """What a point is compared with; empty if there is nothing."""
    if point.pinned is not None:
        return f"the pinned decisions of “{point.pinned.model}”"
    return (
        "" if point.reference is None or cases.target is None else cases.condition(point.reference)
    )


def _data_text(cases: RankedCases) -> str:
    whole = table_phrase(cases.scores.data)
    if cases.target is None:
        return f"{whole}."
    return f"{whole}; {amount(cases.curve.positives)} {cases.target_phrase}."


def report_decision(widget: RiskVisWidget, link: Link, *more: tuple[str, str]) -> None:
    """Begin a report: the decision, the data with `more` facts, and where the scores came from."""
    cases = link.cases
    lead = decision_text(cases, link.point.threshold)
    if cases.target is None:
        lead = f"“{cases.scores.label}” decides “{cases.scores.class_var.name}” by its own rule"
    widget.report_lead(f"{lead}.")
    facts = [(DATA, _data_text(cases)), ("Scores", f"From {cases.scores.source}"), *more]
    widget.report_facts(facts, "Data and scores")


def report_selected(widget: RiskVisWidget, link: Link, rows: np.ndarray) -> None:
    """List the cases that the user selected."""
    cases, scores = link.cases, link.cases.scores
    actual, decisions = ((*scores.class_var.values, last) for last in ("unknown", "none"))
    decided, ranked = cases.decisions(link.point.threshold), cases.target is not None

    def row_of(case: int) -> list[str]:
        texts = [scores.case_name(case), actual[scores.actual[case]], decisions[decided[case]]]
        return [*texts, cases.risk_text(case)] if ranked else texts

    header = ["Case", "True class", "Decision", *[cases.risk_name] * ranked]
    widget.report_list("Selected cases", header, rows, row_of)


def report_point(
    widget: RiskVisWidget, link: Link, controller: EvidenceController, slide: Slide
) -> None:
    """Report the decision, its data, its rule, its measures, the warnings and the figure."""
    cases, params, evidence = link.cases, controller.threshold.shown, controller.evidence
    tested = None if evidence is None else evidence.of_active.get(TEST_DATA)
    test = (
        "None."
        if tested is None
        else f"{_data_text(tested.cases)} No rule for the threshold uses it."
    )
    report_decision(widget, link, (TEST_DATA, test))
    facts = [*_choice(cases, params), ("Baseline", _change(cases, link.point, params.pinned))]
    if controller.spread is not None:
        text = findings.stability_finding(cases, params, controller.spread)
        refit = " This leaves out the refitting of the model." * (not cases.units.is_column)
        facts.append(("Stability", text + refit))
    widget.report_facts(facts, "How the threshold was chosen")
    if evidence is not None:
        rows = list(measures_rows(evidence, params))
        _report_measures(widget, evidence, params, rows)
        _report_groups(widget, evidence, params, rows)
        _report_rivals(widget, evidence, rows)
    widget.report_messages()
    widget.report_slide(slide)
    report_selected(widget, link, cases.scores.distinct(controller.threshold.linked.selection))


def _choice(cases: RankedCases, params: ThresholdParams) -> list[tuple[str, str]]:
    costs, sent = params.costs, cases.flagged_by_final(params.threshold)
    promise = "" if params.confidence is None else f", {promise_text(params.confidence)}"
    limits = {
        "miss_at_most": f" {100 * params.miss_limit:g}%{promise}",
        "flag_at_most": f" {counted(params.flag_limit, 'case')}",
    }
    meaning = "" if params.rule == "manual" else f" {RULE_MEANINGS[params.rule]}"
    total = amount(statistics_at(cases, params.threshold, costs).cost)
    prices = f"A miss costs {costs.false_negative:g} and a false alarm {costs.false_positive:g}"
    prevalence = "" if costs.prevalence is None else f"{100 * costs.prevalence:g}%"
    return [
        ("Rule", f"{RULE_NAMES[params.rule]}{limits.get(params.rule, '')}.{meaning}"),
        ("Costs", f"{prices}; {total} in all on Data."),
        ("Real prevalence", prevalence and f"{prevalence}, which the cost, PPV and NPV assume."),
        ("Final model", "" if sent is None else f"Fitted on all rows, it flags {sent:,} of them."),
    ]


def _change(cases: RankedCases, point: OperatingPoint, pinned: bool) -> str:
    """What the point is compared with, and what has changed since; empty if there is nothing."""
    if (counts := reference_counts(cases, point)) is None:
        return ""
    if point.pinned is not None:
        baseline = f"The pinned decisions of “{point.pinned.model}”"
    else:
        assert point.reference is not None
        which = "The pinned threshold" if pinned else "The threshold before the last move"
        baseline = f"{which}, {cases.condition(point.reference)}"
    before = statistics_of(cases, counts, point.costs)
    now = statistics_at(cases, point.threshold, point.costs)
    changes = ", ".join(
        f"{name} from {amount(getattr(before, field))} to {amount(getattr(now, field))}"
        for name, field in (("misses", "fn"), ("false alarms", "fp"), ("total cost", "cost"))
    )
    changed = counted(len(cases.critical(point)), "decision")
    return f"{baseline}. Against it, {changed} on Data changed: {changes}."


def _whole_rows(rows: list[MeasuresRow]) -> list[MeasuresRow]:
    """The rows for everyone, each of which comes before those of its groups."""
    return list({row.evaluation: row for row in reversed(rows)}.values())[::-1]


def _report_measures(
    widget: RiskVisWidget, evidence: Evidence, params: ThresholdParams, rows: list[MeasuresRow]
) -> None:
    facts = [("Result", findings.measures_finding(evidence, params))]
    if evidence.active.has_probabilities:
        source, last = [*evidence.of_active.items()][-1]
        text = findings.calibration_finding(last, params.threshold, params.costs)
        facts.append((f"Calibration on {source}", text))
    widget.report_facts(facts, "Measures, with 95% intervals")
    columns = [["", *(f"{name}: {plain.lower()}" for name, plain, _ in MEASURES), *_OUTCOMES]]
    columns += [
        [row.evaluation.source, *row.measures.texts(), *map(amount, row.counts)]
        for row in _whole_rows(rows)
        if row.evaluation.chosen_on is evidence.active
    ]
    widget.report_rows("", list(zip(*columns, strict=True)))


def _report_groups(
    widget: RiskVisWidget, evidence: Evidence, params: ThresholdParams, rows: list[MeasuresRow]
) -> None:
    for source, each in evidence.of_active.items():
        if (groups := each.groups) is None:
            continue
        parts = groups.parts(params.threshold)
        finding = findings.groups_finding(groups, parts, groups.largest_gap(parts))
        own = [row for row in rows if row.evaluation is each][1:]
        lines = [(row.group, sum(row.counts), row.measures.texts()[:4]) for row in own]
        names = (name for name, *_ in MEASURES[:4])
        widget.report_groups(f"By “{groups.column}”, on {source}", names, lines, finding)


def _report_rivals(widget: RiskVisWidget, evidence: Evidence, rows: list[MeasuresRow]) -> None:
    if len(evidence.scores) < 2:
        return
    facts = [(f"On {each}", findings.models_finding(evidence, each)) for each in evidence.of_active]
    widget.report_facts(facts, "The other scores")
    lines = [["Score", "Flags if", "On", "Sensitivity", "Specificity", "AUC"]]
    for evaluation, _, threshold, _, measures in _whole_rows(rows):
        if evaluation.chosen_on is not evidence.active:
            caught, cleared, *_, auc = measures.texts()
            condition = evaluation.chosen_on.condition(threshold)
            lines.append([evaluation.name, condition, evaluation.source, caught, cleared, auc])
    widget.report_rows("", lines)
