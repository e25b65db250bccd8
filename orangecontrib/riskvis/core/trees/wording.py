"""Trees in plain words."""

from Orange.data import Domain

from ..editing.conditions import Cut
from ..editing.wording import FULL, either, range_phrase, rule_phrases, side
from ..wording import amount, counted, percent
from .nodes import Node, Split
from .regions import stopping, walk_regions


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


def if_then_text(root: Node, domain: Domain, name: str) -> str:
    """Write a tree as if-then rules: one for each leaf, then those for cases that stop."""
    target = domain.class_var.name

    def verdict(node: Node) -> str:
        return "refuse to decide" if node.decision is None else f"{target} = {node.decision}"

    def rule(title: str, conditions: list[str], then: str) -> str:
        tests = "\n  AND  ".join(conditions)
        return f"{title}\n  IF   {tests}\n  THEN {then}" if tests else f"{title}\n  ALWAYS {then}"

    leaves: list[str] = []
    stops: list[str] = []
    for node, region in walk_regions(root, {}):
        conditions = rule_phrases(region, domain)
        if node.split is None:
            total = sum(node.counts.values())
            title = f"Leaf {len(leaves) + 1}: {counted(total, 'training case')}"
            if total and node.decision is not None:
                right = node.counts.get(node.decision, 0)
                title += f", {amount(right)} right ({percent(right / total, 0)})"
            then = verdict(node)
            if node.limits:
                then += f", but refuse unless {' and '.join(limit_phrases(node, domain))}"
            leaves.append(rule(title, conditions, then))
        elif (left := stopping(node.split, region, domain)).categories or left.or_missing:
            values = left.categories + ("missing",) * left.or_missing
            conditions.append(f"{node.split.attribute} is {either(values)}")
            stops.append(rule("No leaf", conditions, verdict(node)))
    heading = f"{name}: {counted(len(leaves), 'rule')} for {target}"
    return "\n\n".join([heading, *leaves, *stops]) + "\n"
