"""The report of a tree widget."""

from ...controllers.trees.controller import TreeController
from ...controllers.trees.size import SizeController
from ...core.editing.cases import TRAINING
from ...core.editing.figures import MEANINGS
from ...core.editing.wording import rule_phrases
from ...core.trees.regions import region_at
from ...core.trees.routing import WRONG, RoutedTree
from ...core.trees.wording import limit_phrases
from ...core.wording import amount, counted
from ...views.trees.figure import TreeFigure
from ...views.trees.outlook import ASSUMPTIONS, outlook
from ...views.trees.statistics import percentage_points
from ..shared.base import RiskVisWidget
from ..shared.verdict_controls import report_log, verdict_facts


def report_tree(
    widget: RiskVisWidget, controller: TreeController, sizes: SizeController, figure: TreeFigure
) -> None:
    """Report the tree's size, verdict, picture, results, log, versions and rules."""
    inputs, routed, target = controller.inputs.prepared, controller.routed, controller.target
    assert inputs is not None
    outline = routed.outline
    size = f"{counted(outline.leaf_count(), 'leaf', 'leaves')}, {counted(outline.depth, 'level')}"
    facts = [
        ("Tree", controller.model_name),
        ("Size", size),
        ("Class to find", controller.classes[target]),
    ]
    facts += verdict_facts(controller.verdicts)
    if sizes.estimate is not None:
        expected = outlook(inputs, routed, controller.objective, sizes.estimate, sizes.offer, False)
        facts.append(("Estimate", f"{expected} {ASSUMPTIONS}"))
    widget.report_facts(facts)
    widget.report_view(figure)
    rows = [["Measured on", "Cases", *MEANINGS, "Missed", "False alarms", "Refused"]]
    for each in figure.statistics.comparisons:
        figures = [
            f"{figure.as_percent()} {percentage_points(change)}".strip()
            for figure, change in each.figures(target).values()
        ]
        two = each.now.against_rest(target)
        counts = map(amount, (two[0, 1], two[1, 0], each.now.refused))
        rows.append([f"{each.title.lower()} data", amount(each.now.total), *figures, *counts])
    widget.report_rows("Results, with 95% intervals and the change from the incoming tree", rows)
    report_log(widget, controller.history.log)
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
