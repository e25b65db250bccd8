"""Sentences about a case's path, and about a node."""

import numpy as np
from Orange.data import DiscreteVariable

from ...core.editing.conditions import Cut
from ...core.editing.wording import BRIEF, FULL, number, range_phrase, rounded
from ...core.trees.margins import leaf_ranges, slack
from ...core.trees.routing import OUTCOMES, REFUSED, RoutedTree
from ...core.trees.wording import branch_phrase
from ...core.wording import class_phrase


def path_steps(routed: RoutedTree, case: int, digits: int = FULL) -> list[tuple[str, str]]:
    """Return (attribute, the value and where it leads) for each split that a case meets."""
    outline, cases = routed.outline, routed.cases
    end = int(routed.ends[case])
    steps = []
    for index in outline.line(end):
        if (split := outline.nodes[index].split) is None:
            break
        value = float(cases.column(split.attribute)[case])
        text = number(cases.domain[split.attribute], value, digits)
        if index == end:
            text += ", so it stops" if np.isnan(value) else " has no branch, so it stops"
        elif isinstance(split, Cut) and not np.isnan(value):
            branch = outline.paths[end][len(outline.paths[index])]
            text += f" {branch_phrase(split, branch, cases.domain, digits)}"
        steps.append((split.attribute, text))
    return steps


def verdict(routed: RoutedTree, case: int) -> str:
    """Word a case's decision with its outcome, such as "benign (right)"."""
    outcome, node = routed.outcome[case], routed.outline.nodes[routed.ends[case]]
    if outcome == REFUSED:
        return "refused" if node.decision is None else "refused, as beyond the leaf's limits"
    return f"{node.decision} ({OUTCOMES[outcome]})"


def path_sentence(routed: RoutedTree, case: int) -> str:
    steps = [f"{name}: {text}" for name, text in path_steps(routed, case, BRIEF)]
    return f"{routed.cases.name(case)}, {verdict(routed, case)}.   {'  →  '.join(steps)}"


def slack_sentence(routed: RoutedTree, index: int) -> str:
    """Say how far a threshold can move before a training case changes sides."""
    cut = routed.outline.nodes[index].split
    assert isinstance(cut, Cut)
    if cut.asks_if_known:
        return "It only asks if the value is known or missing."
    variable, ends = routed.cases.domain[cut.attribute], slack(routed, index)
    digits = next((n for n in range(BRIEF, 15) if len({rounded(end, n) for end in ends}) > 1), 15)
    low, high = (number(variable, end, digits) if np.isfinite(end) else "" for end in ends)
    if low and high:
        return f"No training case changes sides between {low} and {high}."
    if low or high:
        return f"No training case changes sides {'above' if low else 'below'} {low or high}."
    return "No training case is here."


def unseen_sentences(routed: RoutedTree, index: int) -> list[str]:
    """Say on which attributes a leaf overgeneralises noticeably, the worst first."""
    cases, found = routed.cases, []
    for each in leaf_ranges(routed, index):
        span, variable = cases.span(each.attribute), cases.domain[each.attribute]
        gaps = [stop - start for start, stop in each.beyond(span.low, span.high)]
        if (widest := max(gaps, default=0)) > max(0.02 * span.size, 0.99 * span.step):
            seen = range_phrase(variable, *each.seen, BRIEF)
            found.append((widest / span.size, f"It has seen {each.attribute} only at {seen}."))
    return [text for _, text in sorted(found, reverse=True)]


def node_title(routed: RoutedTree, index: int) -> str:
    node, name = routed.outline.nodes[index], routed.outline.name(index)
    if node.split is not None:
        return f"{name}: {node.split.attribute}"
    return f"{name}: {'refuses to decide' if node.decision is None else node.decision}"


def decision_forms(class_var: DiscreteVariable, decision: str) -> list[str]:
    """Word a decision in ever shorter forms.

    One such as "yes" needs its variable, and a bare number would look like a count.
    """
    if class_phrase(class_var.name, decision) == decision:
        return [decision]
    numbered = [f"class {decision}"] * decision[:1].isdigit()
    return [f"{class_var.name}: {decision}", *numbered, decision]
