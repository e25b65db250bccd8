"""The report and the figures of Rule Parallel Coords."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...controllers.rules.controller import RuleController
from ...core.editing.cases import SOURCES, TRAINING
from ...core.editing.figures import Comparison
from ...core.editing.history import edited_name
from ...core.editing.wording import FULL
from ...core.rules.coverage import Coverage
from ...core.rules.outputs import rule_name, rule_text
from ...core.rules.rules import sentence
from ...core.rules.scene import RuleScene
from ...core.selection import NOTHING
from ...core.tables import default_target
from ...core.wording import amount, counted
from ...views.rules.figure import RuleFigure
from ...views.rules.strips import MOST_AXES, figure_plots, joint_legend
from ...views.rules.wording import decision_text
from ...views.slide import Slide, SlideText
from ..shared import editing_report as shared
from ..shared.base import RiskVisWidget

#: A title spells out one rule, and a summary up to so many.
_SPELLED_OUT = 4


def _name(controller: RuleController) -> str:
    inputs = controller.inputs.prepared
    assert inputs is not None
    edited = controller.history.edited is not None and inputs.model is not None
    return edited_name(inputs.name) if edited else inputs.name


def _comparisons(controller: RuleController) -> list[Comparison]:
    now, original = controller.coverage, controller.editor.original
    assert original is not None
    decisions = now.decisions.decided, original.decisions.decided
    return shared.compared(now.cases, *decisions, controller.verdicts.judged)


def _size(coverage: Coverage) -> str:
    return counted(len(coverage.rules.rules), "rule")


def _if_then(coverage: Coverage, index: int) -> str:
    decision = coverage.rules.listed[index].decision
    then = decision_text(decision)
    then = then if decision is None else f"{coverage.cases.class_var.name} = {then}"
    return f"If {rule_text(coverage, index, FULL)}, then {then}"


def _tally(coverage: Coverage, index: int, source: int) -> str:
    """How many of the cases that a rule answers for it gets right."""
    weights = (coverage.decided if coverage.rules.ordered else coverage.matched)[index, source]
    right = np.append(weights[:-1], 0)[coverage.class_of(index)]
    return f"{amount(right)} of {amount(weights.sum())}"


def _text(controller: RuleController, scene: RuleScene, sources: tuple[int, ...]) -> SlideText:
    cases, source = scene.cases, shared.source_line(scene.cases, sources)
    if (coverage := scene.coverage) is None or not controller.has_rules:
        within = f"Cases with {sentence(scene.brushes, cases.domain)}" * bool(scene.brushes)
        whole = f"{counted(len(cases), 'case')} on {counted(len(scene.names), 'attribute')}"
        return SlideText(within or whole, "", source)
    name, chosen, judged = _name(controller), scene.chosen, controller.verdicts.judged
    brushes = f" Brushed: {sentence(scene.brushes, cases.domain)}." * bool(scene.brushes)
    source = shared.source_line(cases, judged)
    if scene.uncovered is not None:
        title = f"The cases of “{scene.uncovered}” that no rule of “{name}” finds"
        return SlideText(title, brushes.strip(), source)
    if len(chosen) == 1:
        (index,), verb = chosen, "decides" if coverage.rules.ordered else "matches"
        tallies = " and ".join(f"{_tally(coverage, index, s)} {SOURCES[s]} cases" for s in judged)
        which = f"{rule_name(coverage.rules, index)} of “{name}”"
        summary = f"{which} is right for {tallies} that it {verb}.{brushes}"
        return SlideText(_if_then(coverage, index), summary, source)
    if chosen:
        each = [f"{rule_name(coverage.rules, i)}: {_if_then(coverage, i)}." for i in chosen]
        title = f"{len(chosen):,} of the {_size(coverage)} of “{name}”"
        return SlideText(title, " ".join(each) * (len(each) <= _SPELLED_OUT) + brushes, source)
    title = f"“{name}” decides “{cases.class_var.name}” with {_size(coverage)}"
    return SlideText(title, shared.accuracy_sentence(_comparisons(controller)) + brushes, source)


def rule_slide(controller: RuleController, figure: RuleFigure, plain: bool) -> Slide:
    """The window's plot. A `plain` one has no cases, if there are selected rules to show."""
    plot = figure.shown
    if (scene := plot.scene) is None:
        return Slide(SlideText(""), [[plot]])
    text = _text(controller, scene, scene.sources)
    notes, bare = [], bool(plain and scene.chosen)
    if bare:
        scene = replace(scene, sources=(), picked=NOTHING, subset=NOTHING, brushes={})
        notes.append("A rule matches a case if all its values lie in the shaded area.")
    plots = figure_plots(plot, scene)
    if len(plots) > 1:
        notes.append("Each row of axes continues the one above.")
        if len(scene.names) > MOST_AXES:
            notes.append(f"They are the first {MOST_AXES} of {len(scene.names):,}.")
    text = replace(text, source=" ".join([*notes, text.source]))
    legend = tuple if bare else partial(joint_legend, plots)
    return Slide(text, [[each] for each in plots], legend, legend_under=-1)


def report_rules(widget: RiskVisWidget, controller: RuleController, slide: Slide) -> None:
    """Report the decision, its data, its history, its measures, the warnings and the figure."""
    inputs, verdicts = controller.inputs.prepared, controller.verdicts
    assert inputs is not None
    cases, rows = inputs.cases, controller.inputs.selection.rows
    if not controller.has_rules:
        widget.report_lead(f"{slide.text.title}; there are no rules.")
        widget.report_facts([("Source", slide.text.source)])
        widget.report_messages()
        widget.report_slide(slide)
        widget.report_list("Selected cases", ["Case"], rows, lambda row: [cases.name(row)])
        return
    coverage, comparisons = controller.coverage, _comparisons(controller)
    rules, log, weights = coverage.rules, controller.history.log, comparisons[0].now.matrix.sum(1)
    target = default_target(weights) if weights.any() else len(weights) - 1
    name, edited = _name(controller), controller.history.edited is not None
    widget.report_lead(
        shared.decision_sentence(name, _size(coverage), rules.attributes, comparisons[-1])
    )
    shared.report_data(widget, comparisons, target, verdicts)
    assert inputs.original is not None
    origin = f"“{inputs.name}” as it came in, with {_size(inputs.original)}."
    if inputs.model is None:
        origin = f"“{inputs.original.rules.default.decision}” for every case, before any rule."
    facts = [
        ("Start", origin),
        ("Order", "The first rule that matches decides." if rules.ordered else "All matches vote."),
        ("Edits", shared.edits_phrase(log, edited)),
    ]
    widget.report_facts(facts, "How the rules were chosen")
    shared.report_log(widget, log)
    shared.report_measures(widget, comparisons, target, verdicts, origin * edited)
    shared.report_groups(widget, comparisons, target)
    _report_list(widget, coverage, verdicts.judged)
    widget.report_messages()
    widget.report_slide(slide)
    shared.report_selected(widget, cases, rows, coverage.decisions.decided)


def _report_list(widget: RiskVisWidget, coverage: Coverage, sources: list[int]) -> None:
    rules = coverage.rules
    title, chosen = shared.busiest(coverage.decided[:-1, TRAINING].sum(axis=1))

    def row_of(index: int) -> list[str]:
        then = decision_text(rules.listed[index].decision)
        tallies = (_tally(coverage, index, source) for source in sources)
        return [rule_name(rules, index), rule_text(coverage, index), then, *tallies]

    header = ["Rule", "If", "Then", *(f"Right, {SOURCES[each]}" for each in sources)]
    widget.report_list(title, header, [*chosen, len(rules.rules)], row_of)
