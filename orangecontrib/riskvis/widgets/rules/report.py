"""The report of Rule Parallel Coords."""

from typing import TYPE_CHECKING

from ...core.rules.outputs import figure_names
from ...core.rules.rules import sentence

if TYPE_CHECKING:
    from ..owruleparallel import OWRuleParallel


def report_rules(widget: "OWRuleParallel") -> None:
    if (start := widget.start) is not None:
        facts = [("Shown", widget.figure.shown.heading())]
        if widget.brushes:
            facts.append(("Brushes", sentence(widget.brushes, start.cases.domain)))
        if widget.has_rules:
            facts.append((start.name, widget.rule_table.summary.text()))
        widget.report_facts(facts)
        widget.report_view(widget.figure)
        if widget.has_rules:
            table = widget.rule_table.rules
            widget.report_list(
                "Rules",
                ["#", "If", "Then", *figure_names(start.cases)],
                range(table.rowCount()),
                lambda row: [table.text(row, column) for column in range(table.columnCount())],
            )
    widget.report_messages()
