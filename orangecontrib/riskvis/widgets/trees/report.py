"""The report and the figures of a tree widget."""

from collections.abc import Mapping, Sequence

from ...controllers.trees.controller import TreeController
from ...controllers.trees.size import SizeController
from ...core.editing.cases import SOURCES, TRAINING
from ...core.editing.figures import Comparison
from ...core.editing.wording import rule_phrases
from ...core.trees.reading import LoadedTree
from ...core.trees.regions import region_at
from ...core.trees.routing import RIGHT, RoutedTree
from ...core.trees.wording import limit_phrases
from ...core.wording import amount, counted, table_phrase
from ...views.slide import Slide, SlideText
from ...views.trees.figure import TreeFigure
from ...views.trees.flowchart import Flowchart
from ...views.trees.outlook import ASSUMPTIONS, UNTESTED, outlook
from ..shared import editing_report as shared
from ..shared.base import RiskVisWidget

_FLOWCHART_KEY = "A decision gives the cases that it gets right, of those that reach it."


def _size(routed: RoutedTree) -> str:
    return counted(routed.outline.leaf_count(), "leaf", "leaves")


def _comparisons(controller: TreeController) -> list[Comparison]:
    routed, original = controller.routed, controller.editor.original
    assert original is not None
    return shared.compared(
        routed.cases, routed.decided, original.decided, controller.verdicts.judged
    )


def _decision(controller: TreeController) -> str:
    routed, last = controller.routed, _comparisons(controller)[-1]
    name = controller.model_name
    return shared.decision_sentence(name, _size(routed), routed.root.attributes, last)


def tree_slide(controller: TreeController, figure: TreeFigure, plain: bool) -> Slide:
    """The tree as the window shows it, or as a `plain` flowchart."""
    plots = [plot for plot in figure.plots if plot.isVisibleTo(figure)]
    if controller.inputs.prepared is None:
        return Slide(SlideText(""), [plots])
    routed, sources = controller.routed, controller.verdicts.judged
    title = (
        f"“{controller.model_name}” decides “{routed.cases.class_var.name}” with {_size(routed)}"
    )
    summary = shared.accuracy_sentence(_comparisons(controller))
    source = shared.source_line(routed.cases, sources)
    if plain:
        text = SlideText(title, summary, f"{_FLOWCHART_KEY} {source}")
        return Slide(text, [[Flowchart(routed, sources, figure)]])
    return Slide(SlideText(title, summary, source), [plots], figure.drawn_entries)


def report_tree(
    widget: RiskVisWidget, controller: TreeController, sizes: SizeController, slide: Slide
) -> None:
    """Report the decision, its data, its history, its measures, the warnings and the figure."""
    routed, target, verdicts = controller.routed, controller.target, controller.verdicts
    comparisons, origin = _comparisons(controller), _origin(controller)
    widget.report_lead(_decision(controller))
    shared.report_data(widget, comparisons, target, verdicts)
    widget.report_facts(_choice(controller, sizes), "How the tree was chosen")
    shared.report_log(widget, controller.history.log)
    if controller.history.versions:
        widget.report_rows("Versions that were kept", controller.version_rows())
    baseline = origin if routed is not controller.editor.original else ""
    shared.report_measures(widget, comparisons, target, verdicts, baseline)
    shared.report_groups(widget, comparisons, target)
    leaves = routed.outline.leaves
    title, chosen = shared.busiest(routed.outcomes[TRAINING, leaves].sum(axis=1))
    sources = {each: SOURCES[each] for each in verdicts.judged}
    _report_leaves(widget, title, routed, [leaves[each] for each in chosen], sources)
    widget.report_messages()
    widget.report_slide(slide)
    shared.report_selected(widget, routed.cases, controller.inputs.selection.rows, routed.decided)


def report_loaded(widget: RiskVisWidget, loaded: LoadedTree, source: str, summary: str) -> None:
    """Report a tree that was read from a file, whose training rows are not known."""
    routed = loaded.routed
    name, attributes = loaded.model.name, routed.root.attributes
    widget.report_lead(f"{shared.decision_phrase(name, _size(routed), attributes, routed.cases)}.")
    facts = [
        ("Source", source),
        (
            "Data",
            f"{table_phrase(routed.cases.training)}, which the tree may have been trained on.",
        ),
        ("Read as", summary),
    ]
    widget.report_facts(facts, "Data, and where the tree came from")
    widget.report_messages()
    _report_leaves(widget, "Rules", routed, routed.outline.leaves, {TRAINING: "on Data"})


def _origin(controller: TreeController) -> str:
    inputs = controller.inputs.prepared
    assert inputs is not None
    if inputs.from_nothing:
        return f"“{inputs.original.root.decision}” for every case, before any split was made."
    return f"“{inputs.name}” as it came in, with {_size(inputs.original)}."


def _choice(controller: TreeController, sizes: SizeController) -> list[tuple[str, str]]:
    inputs, aim = controller.inputs.prepared, controller.objective
    assert inputs is not None
    aims = {
        "accuracy": "The highest accuracy.",
        "costs": f"The least cost; a miss costs {aim.miss_cost:g}, and another mistake "
        f"{aim.alarm_cost:g}.",
        "no_miss": "No missed case, and then the highest accuracy.",
    }
    facts = [("Start", _origin(controller)), ("Aim", aims[aim.kind])]
    if sizes.estimate is not None:
        expected = outlook(inputs, controller.routed, aim, sizes.estimate, sizes.offer, False)
        assumed = f" {ASSUMPTIONS}" * ("new ones" in expected)
        expected = expected.removesuffix(UNTESTED).replace("Your tree", "This tree")
        facts.append(("Estimate", expected + assumed))
    history = controller.history
    return [*facts, ("Edits", shared.edits_phrase(history.log, history.edited is not None))]


def _report_leaves(
    widget: RiskVisWidget,
    title: str,
    routed: RoutedTree,
    leaves: Sequence[int],
    sources: Mapping[int, str],
) -> None:
    """Report some leaves as rules, with their figures on some named sources."""
    outline, domain = routed.outline, routed.cases.domain

    def row_of(index: int) -> list[str]:
        node = outline.nodes[index]
        conditions = rule_phrases(region_at(routed.root, outline.paths[index]), domain)
        then = "refuse to decide" if node.decision is None else node.decision
        if node.limits:
            then += f", but refuse unless {' and '.join(limit_phrases(node, domain))}"
        outcomes = routed.outcomes[list(sources), index]
        counts = (f"{amount(each[RIGHT])} of {amount(each.sum())}" for each in outcomes)
        return [outline.name(index), " and ".join(conditions) or "always", then, *counts]

    header = ["Leaf", "If", "Then", *(f"Right, {name}" for name in sources.values())]
    widget.report_list(title, header, leaves, row_of)
