"""Trees in plain words."""

from collections.abc import Sequence

from Orange.data import Domain

from ..editing.cases import SOURCES, TRAINING
from ..editing.conditions import Cut
from ..editing.wording import FULL, either, range_phrase, rule_phrases, side
from ..wording import amount, counted, percent
from .nodes import Node, Split
from .regions import stopping, walk_regions
from .routing import REFUSED, RIGHT, UNCHECKED, RoutedTree


def branch_phrase(split: Split, branch: int, domain: Domain, digits: int = FULL) -> str:
    """Describe a branch without its attribute: "≤ 2.45", or "red or green"."""
    if isinstance(split, Cut):
        return " ".join(side(split, branch, domain[split.attribute], digits))
    if split.missing == 1 and split.branches[1:] == ((),):
        return ("known", "missing")[branch]
    return either(split.branches[branch])


def limit_phrases(node: Node, domain: Domain) -> list[str]:
    """Describe the range that a tightened leaf accepts, for each attribute."""
    return [f"{name} is {range_phrase(domain[name], *ends)}" for name, ends in node.limits.items()]


def counted_text(routed: RoutedTree, name: str, sources: Sequence[int] = (TRAINING,)) -> str:
    """Write `if_then_text`, with each rule's cases and right decisions in some sources."""
    outline, figures = routed.outline, []
    for index, node in enumerate(outline.nodes):
        # A split answers only for the cases that stop there.
        own = routed.outcomes[:, index] - routed.outcomes[:, outline.children[index]].sum(axis=1)
        parts = []
        for source in sources:
            outcomes = own[source].round(6) + 0.0
            text = counted(outcomes.sum(), f"{SOURCES[source]} case")
            if (known := outcomes.sum() - outcomes[UNCHECKED]) and node.decision is not None:
                text += f", {amount(outcomes[RIGHT])} right ({percent(outcomes[RIGHT] / known, 0)})"
                text += f", {amount(outcomes[REFUSED])} refused" * bool(outcomes[REFUSED])
                text += f", {amount(outcomes[UNCHECKED])} unlabelled" * bool(outcomes[UNCHECKED])
            parts.append(text)
        figures.append("; ".join(parts))
    return if_then_text(routed.root, routed.cases.domain, name, figures)


def if_then_text(root: Node, domain: Domain, name: str, figures: Sequence[str] = ()) -> str:
    """Write a tree as if-then rules: one for each leaf, then those for cases that stop.

    `figures` has a remark for each node, in pre-order.
    """
    target = domain.class_var.name

    def verdict(node: Node) -> str:
        return "refuse to decide" if node.decision is None else f"{target} = {node.decision}"

    def rule(title: str, conditions: list[str], then: str) -> str:
        tests = "\n  AND  ".join(conditions)
        return f"{title}\n  IF   {tests}\n  THEN {then}" if tests else f"{title}\n  ALWAYS {then}"

    leaves: list[str] = []
    stops: list[str] = []
    for index, (node, region) in enumerate(walk_regions(root, {})):
        remark = f": {figures[index]}" if figures else ""
        conditions = rule_phrases(region, domain)
        if node.split is None:
            then = verdict(node)
            if node.limits:
                then += f", but refuse unless {' and '.join(limit_phrases(node, domain))}"
            leaves.append(rule(f"Leaf {len(leaves) + 1}{remark}", conditions, then))
        elif (left := stopping(node.split, region, domain)).categories or left.or_missing:
            values = left.categories + ("missing",) * left.or_missing
            conditions.append(f"{node.split.attribute} is {either(values)}")
            stops.append(rule(f"No leaf{remark}", conditions, verdict(node)))
    heading = f"{name}: {counted(len(leaves) + len(stops), 'rule')} for {target}"
    if stops:
        heading += f" ({len(leaves):,} for leaves, {len(stops):,} for cases that reach no leaf)"
    return "\n\n".join([heading, *leaves, *stops]) + "\n"
