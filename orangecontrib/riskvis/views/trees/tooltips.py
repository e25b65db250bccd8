"""The tooltips of a tree's cases and nodes."""

import numpy as np

from ...core.editing.cases import SOURCES
from ...core.editing.conditions import Cut
from ...core.editing.wording import rule_phrases
from ...core.images import is_image
from ...core.tables import value_text
from ...core.trees.regions import region_at
from ...core.trees.routing import OUTCOMES, REFUSED, RIGHT, UNCHECKED, WRONG, RoutedTree
from ...core.trees.scene import TreeScene
from ...core.trees.wording import branch_phrase, limit_phrases
from ...core.wording import amount, counted, percent
from ..tooltips import case_tooltip, tooltip_table, tooltip_text
from .wording import node_title, path_steps, slack_sentence, unseen_sentences, verdict

_LINES = 14


def _few(rows: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Shorten a long list of rows by leaving out its middle."""
    return rows if len(rows) <= _LINES else [*rows[: _LINES // 2], ("…", ""), *rows[-_LINES // 2 :]]


def tree_case_tooltip(scene: TreeScene, which: np.ndarray) -> str:
    """Describe the first of the cases `which`: its decision, path and other values."""
    routed, case = scene.routed, int(which[0])
    cases, margins = routed.cases, scene.margins
    facts = [
        ("True class", (*cases.classes, "unknown")[cases.actual[case]]),
        ("Decision", verdict(routed, case)),
        ("Ends at", routed.outline.name(int(routed.ends[case]))),
    ]
    if margins.nodes[case] >= 0:
        nearest = margins.names[margins.attributes[case]]
        facts.append(("Margin", f"{percent(margins.shares[case])} of the range of {nearest}"))
    steps = path_steps(routed, case)
    table, row = cases.locate(case)
    others = [
        (each.name, value_text(table, row, each))
        for each in (*table.domain.attributes[:_LINES], *table.domain.metas[:_LINES])
        if each.name not in dict(steps) and not is_image(each)
    ]
    path = f"<i>Its path</i>{tooltip_table(_few(steps))}" if steps else ""
    values = tooltip_table(others[: max(4, _LINES - len(steps))]) if others else ""
    return case_tooltip(cases.name(case), facts, path, values, others=len(which) - 1)


def edit_hint(folds: bool) -> str:
    """Say what the mouse can do at a node, which either `folds` or is a leaf."""
    return "Double-click to fold or unfold. " * folds + "Right-click to edit."


def node_tooltip(scene: TreeScene, index: int, hint: str = "") -> str:
    """Describe a node: its rule, its cases by class, and its errors. `hint` is HTML."""
    routed = scene.routed
    outline, cases = routed.outline, routed.cases
    node = outline.nodes[index]
    conditions = rule_phrases(region_at(routed.root, outline.paths[index]), cases.domain)
    rule = [("and" if place else "If", text) for place, text in enumerate(conditions)]
    rule += [("only if", text) for text in limit_phrases(node, cases.domain)]
    parts = [f"<b>{tooltip_text(node_title(routed, index))}</b>{tooltip_table(_few(rule))}"]
    for source in scene.judged:
        counts, outcomes = routed.counts[source, index], routed.outcomes[source, index]
        named = zip((*cases.classes, OUTCOMES[UNCHECKED]), counts, strict=True)
        rows = _few([(name, amount(count)) for name, count in named if count])
        if decided := outcomes[RIGHT] + outcomes[WRONG]:
            errors = outcomes[WRONG]
            rows.append(("errors", f"{amount(errors)} ({percent(errors / decided)})"))
        rows += [("refused", amount(outcomes[REFUSED]))] if outcomes[REFUSED] else []
        heading = counted(counts.sum(), f"{SOURCES[source]} case")
        parts.append(f"<i>{heading}</i>{tooltip_table(rows)}")
    remarks = [] if node.children else unseen_sentences(routed, index)[:4]
    if isinstance(node.split, Cut):
        remarks.append(slack_sentence(routed, index))
    remarks += ["It changes no decision."] * (index in routed.idle) + [
        "It is locked."
    ] * node.locked
    if remarks or hint:
        lines = [*map(tooltip_text, remarks), *([f"<i>{hint}</i>"] if hint else [])]
        parts.append(f"<p style='white-space:pre'>{'<br>'.join(lines)}</p>")
    return "<hr>".join(parts)


def stop_tooltip(routed: RoutedTree, index: int, rows: np.ndarray) -> str:
    """Describe the cases among `rows` that have no place on a split's axis."""
    node, cases = routed.outline.nodes[index], routed.cases
    assert node.split is not None
    name, branch = node.split.attribute, node.split.missing
    unknown = int(np.isnan(cases.column(name)[rows]).sum())
    stopped = int((routed.ends[rows] == index).sum())
    verdict = "are refused" if node.decision is None else f"are decided as {node.decision}"
    if branch is None:
        lines = [f"{counted(unknown, 'case')} with no value of {name}"]
    else:
        taken = branch_phrase(node.split, branch, cases.domain).removeprefix("is ")
        way = "on a branch of their own" if taken == "missing" else f"sent with {taken}"
        lines = [f"{counted(unknown, 'case')} with no value of {name}, {way}"]
    if unplaced := stopped - unknown * (branch is None):
        lines.append(f"{counted(unplaced, 'case')} in a category that has no branch")
    lines += [f"Cases that stop here {verdict}."] if branch is None or bool(unplaced) else []
    if stopped and node.decision is not None:
        errors = int(routed.wrong[rows[routed.ends[rows] == index]].sum())
        lines.append(f"That is wrong for {errors:,} of them ({percent(errors / stopped)}).")
    return f"<p style='white-space:pre'>{'<br>'.join(map(tooltip_text, lines))}</p>"
