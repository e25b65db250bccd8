"""The report of a tree widget."""

from typing import TYPE_CHECKING

from ...core.editing.cases import TRAINING
from ...core.editing.wording import rule_phrases
from ...core.trees.regions import region_at
from ...core.trees.routing import WRONG, RoutedTree
from ...core.trees.wording import limit_phrases
from ...core.wording import amount, counted, percent
from ...views.trees.statistics import points
from ..shared.base import RiskVisWidget

if TYPE_CHECKING:
    from .window import TreeWidget


def report_tree(widget: "TreeWidget") -> None:
    if (routed := widget.routed) is not None:
        outline, target = routed.outline, widget.target_index
        size = (
            f"{counted(outline.leaf_count(), 'leaf', 'leaves')}, {counted(outline.depth, 'level')}"
        )
        facts = [("Tree", widget.model_name()), ("Size", size)]
        widget.report_facts([*facts, ("Class to find", routed.cases.classes[target])])
        widget.report_view(widget.figure)
        rows = [
            ["Measured on", "Cases", "Accuracy", "Precision", "Recall", "F1", "Missed", "Refused"]
        ]
        for each in widget.figure.statistics.comparisons:
            figures = [
                f"{percent(value)} ({points(change)})" if points(change) else percent(value)
                for value, change in each.figures(target).values()
            ]
            counts = amount(each.now.missed(target)), amount(each.now.refused)
            rows.append([f"{each.title.lower()} data", amount(each.now.total), *figures, *counts])
        widget.report_rows("Results, with the change from the original tree", rows)
        if widget.history.versions:
            widget.report_rows("Versions", widget.version_rows())
        report_leaves(widget, routed)
    widget.report_messages()


def report_leaves(widget: RiskVisWidget, routed: RoutedTree) -> None:
    outline, domain = routed.outline, routed.cases.domain

    def row_of(index: int) -> list[str]:
        node, outcomes = outline.nodes[index], routed.outcomes[TRAINING, index]
        conditions = rule_phrases(region_at(routed.root, outline.paths[index]), domain)
        then = "refuse to decide" if node.decision is None else node.decision
        if node.limits:
            then += f", but refuse unless {' and '.join(limit_phrases(node, domain))}"
        counts = amount(outcomes.sum()), amount(outcomes[WRONG])
        return [outline.name(index), " and ".join(conditions) or "always", then, *counts]

    header = ["Leaf", "If", "Then", "Training cases", "Errors"]
    widget.report_list("Rules", header, outline.leaves, row_of)
