"""The parts of a report that trees and rules have in common."""

from collections.abc import Sequence

import numpy as np

from ...controllers.verdict import VerdictController
from ...core.editing.cases import SOURCES, TEST, TRAINING, TrainTestCases
from ...core.editing.figures import MEANINGS, Comparison, rates
from ...core.editing.log import Log
from ...core.grouping import Grouping
from ...core.wording import amount, class_phrase, counted, listed, percent, table_phrase
from .base import RiskVisWidget


def compared(
    cases: TrainTestCases, now: np.ndarray, before: np.ndarray, sources: Sequence[int]
) -> list[Comparison]:
    """The present decisions beside the baseline's, shape (cases,) each, for some sources."""
    return [Comparison(cases, s, now, before, cases.confusion(before, s)) for s in sources]


def decision_phrase(name: str, size: str, attributes: list[str], cases: TrainTestCases) -> str:
    """What a model decides, and from what."""
    by = f" from {listed(attributes)}" * bool(attributes)
    return f"“{name}” decides “{cases.class_var.name}”{by} with {size}"


def decision_sentence(name: str, size: str, attributes: list[str], last: Comparison) -> str:
    """What a model decides, by what, and how well it does on the cases of `last`."""
    text = decision_phrase(name, size, attributes, last.cases)
    if not last.now.total:
        return f"{text}."
    cases = counted(last.now.total, f"{SOURCES[last.source]} case")
    return f"{text}, and gets {percent(last.now.accuracy)} of {cases} right{_refusals(last)}."


def _refusals(comparison: Comparison) -> str:
    """Refused cases count as not right, so an accuracy is never given without them."""
    return f" ({amount(comparison.now.refused)} refused)" * bool(comparison.now.refused)


def accuracy_sentence(comparisons: list[Comparison]) -> str:
    """How many of each source's cases are decided right; empty if none has a known class."""
    parts = [
        f"{percent(each.now.accuracy)} of {counted(each.now.total, f'{SOURCES[each.source]} case')}"
        + _refusals(each)
        for each in comparisons
        if each.now.total
    ]
    return f"It is right for {' and '.join(parts)}." * bool(parts)


def source_line(cases: TrainTestCases, sources: Sequence[int]) -> str:
    """The tables that a figure rests on."""
    return " ".join(
        f"{SOURCES[each].title()} data: {table_phrase(cases.tables[each])}." for each in sources
    )


def report_data(
    widget: RiskVisWidget, comparisons: list[Comparison], target: int, verdicts: VerdictController
) -> None:
    """Report the tables, and how common the class to find is in each."""
    cases = comparisons[0].cases
    whom = class_phrase(cases.class_var.name, cases.classes[target])
    texts = ["", "Its figures are hidden." if verdicts.hidden else "None; training data flatters."]
    for each in comparisons:
        count = amount(each.now.matrix[target].sum())
        texts[each.source] = f"{table_phrase(cases.tables[each.source])}; {count} {whom}."
    facts = [("Training data", texts[TRAINING]), ("Test data", texts[TEST])]
    if looks := verdicts.looks:
        flatter = " They may flatter, since edits can be aimed at them." * (looks > 1)
        facts.append(("Looks at the test figures", f"{looks:,}.{flatter}"))
    widget.report_facts(facts, "Data")


def edits_phrase(log: Log, edited: bool) -> str:
    """What stands above the log. Edits from before there were logs have none."""
    return (
        f"{len(log):,}{', in this order' * (len(log) > 1)}."
        if log
        else "Not recorded."
        if edited
        else "None."
    )


def report_log(widget: RiskVisWidget, log: Log) -> None:
    if log:
        rows = [
            [f"{number}. {each.edit}", each.effect, each.reason or "None given"]
            for number, each in enumerate(log, 1)
        ]
        widget.report_rows("", [["Edit", "Effect", "Reason"], *rows])


def report_measures(
    widget: RiskVisWidget,
    comparisons: list[Comparison],
    target: int,
    verdicts: VerdictController,
    baseline: str,
) -> None:
    """Report the verdict and the figures. `baseline` names what was edited, if anything was."""
    cases = comparisons[0].cases
    facts = [
        ("Class to find", f"{cases.class_var.name} = {cases.classes[target]}"),
        ("Baseline", baseline),
        ("Verdict", verdicts.for_record()),
    ]
    widget.report_facts(facts, "Measures, with 95% intervals")
    columns = [["", *MEANINGS, "Missed", "False alarms", "Refused"]]
    for each in comparisons:
        figures = [figure.as_percent() for figure, _ in each.figures(target).values()]
        shown = [(f"{each.title} data", each.now, figures)]
        if baseline:
            before = rates(each.original, each.original, target).values()
            title = f"Baseline, {SOURCES[each.source]}"
            shown.append((title, each.original, [percent(figure.value) for figure in before]))
        for title, matrix, texts in shown:
            two = matrix.against_rest(target)
            columns.append([title, *texts, *map(amount, (two[0, 1], two[1, 0], matrix.refused))])
    refuses = any(each.now.refused or each.original.refused for each in comparisons)
    widget.report_rows("", list(zip(*columns, strict=True))[: None if refuses else -1])


def report_groups(widget: RiskVisWidget, comparisons: list[Comparison], target: int) -> None:
    """Report the figures in each group of the widget's `group_column`.

    They are those of the test data, if its figures are in view and it has the column.
    """
    cases, column = comparisons[0].cases, widget.options.group_column
    if not column or column not in cases.training.domain:
        return
    grouping = Grouping(cases.training, column)
    shown = [each for each in comparisons if grouping.fits(cases.tables[each.source])][-1]
    lines = [
        (name, total, [figure.as_percent() for figure in figures.values()])
        for name, total, figures in shown.by_group(grouping, target)
    ]
    widget.report_groups(f"By “{column}”, on the {SOURCES[shown.source]} data", MEANINGS, lines)


def report_selected(
    widget: RiskVisWidget, cases: TrainTestCases, rows: np.ndarray, decided: np.ndarray
) -> None:
    """List the cases that the user selected."""
    actual, decisions = (*cases.classes, "unknown"), (*cases.classes, "refused")
    widget.report_list(
        "Selected cases",
        ["Case", "True class", "Decision"],
        rows,
        lambda row: [cases.name(row), actual[cases.actual[row]], decisions[decided[row]]],
    )


def busiest(weights: np.ndarray, most: int = 12) -> tuple[str, list[int]]:
    """A title, and the numbers of the rules to list, given the training weight of each."""
    if len(weights) <= most:
        return "Rules", list(range(len(weights)))
    chosen = np.sort(np.argsort(-weights, kind="stable")[:most])
    share = percent(weights[chosen].sum() / (weights.sum() or 1), 0)
    title = f"The {most} busiest of {len(weights):,} rules, which decide {share} of training cases"
    return title, chosen.tolist()
