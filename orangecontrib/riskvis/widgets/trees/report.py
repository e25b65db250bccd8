"""The report of a tree widget."""

from ...controllers.trees.controller import TreeController
from ...core.editing.cases import TRAINING
from ...core.editing.wording import rule_phrases
from ...core.trees.regions import region_at
from ...core.trees.routing import WRONG, RoutedTree
from ...core.trees.wording import limit_phrases
from ...core.wording import amount, counted, percent
from ...views.trees.figure import TreeFigure
from ...views.trees.statistics import percentage_points
from ..shared.base import RiskVisWidget


def report_tree(widget: RiskVisWidget, controller: TreeController, figure: TreeFigure) -> None:
    """Report the tree's size, picture, results, versions and rules."""
    outline, target = controller.routed.outline, controller.target
    size = f"{counted(outline.leaf_count(), 'leaf', 'leaves')}, {counted(outline.depth, 'level')}"
    facts = [("Tree", controller.model_name), ("Size", size)]
    widget.report_facts([*facts, ("Class to find", controller.classes[target])])
    widget.report_view(figure)
    rows = [["Measured on", "Cases", "Accuracy", "Precision", "Recall", "F1", "Missed", "Refused"]]
    for each in figure.statistics.comparisons:
        figures = [
            f"{percent(value)} ({percentage_points(change)})"
            if percentage_points(change)
            else percent(value)
            for value, change in each.figures(target).values()
        ]
        counts = amount(each.now.missed(target)), amount(each.now.refused)
        rows.append([f"{each.title.lower()} data", amount(each.now.total), *figures, *counts])
    widget.report_rows("Results, with the change from the original tree", rows)
    if controller.history.versions:
        widget.report_rows("Versions", controller.version_rows())
    report_leaves(widget, controller.routed)


def report_leaves(widget: RiskVisWidget, routed: RoutedTree) -> None:
    """Report each leaf as a rule."""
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
