"""Describing trees and ordered lists of rules."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from operator import or_

import numpy as np
from Orange.base import Model
from Orange.data import Domain

from ..editing.conditions import Condition, Cut, Interval
from ..rules.deciding import shares_of
from ..rules.rules import Rule, RuleList
from ..trees.model import EditableTree
from ..trees.nodes import Node, Outline
from ..trees.regions import narrowed
from .builder import DescriptionBuilder
from .description import Branch, Criteria, together
from .wording import criteria_phrase


def tree_branches(build: DescriptionBuilder, model: Model, root: Node, domain: Domain) -> Branch:
    outline = Outline(root)
    shares = _probabilities(model, outline, build.classes)

    def branch(index: int, criteria: Criteria, above: Criteria) -> Branch:
        node = outline.nodes[index]
        own = build.end(criteria, node.decision, shares[index].tolist())
        own = replace(own, counts=tuple(node.counts.items()))
        if node.split is None:
            return _limited(build, own, node, domain)
        derivation, region = build.raw(domain[node.split.attribute]), together(above + criteria)
        tests = [
            derivation.criterion(narrowed({}, node.split, number)[node.split.attribute])
            for number in range(len(node.children))
        ]
        children: list[int | None] = [*outline.children[index], None]
        reached = [
            (child, test)
            for child, test in zip(
                children, [*tests, build.opposite(reduce(or_, tests))], strict=True
            )
            if not any(each.is_empty for each in together((*region, test)))
        ]
        if len(reached) == 1:
            return own if reached[0][0] is None else branch(reached[0][0], criteria, above)
        below = (
            replace(own, criteria=(test,), is_stop=True, counts=())
            if child is None
            else branch(child, (test,), region)
            for child, test in reached
        )
        return replace(own, branches=tuple(below), is_split=True)

    return branch(0, (), ())


def _probabilities(model: Model, outline: Outline, classes: tuple[str, ...]) -> np.ndarray:
    """Those of each node, shape (nodes, classes). To the last bit, for a threshold equal to one."""
    if isinstance(model, EditableTree):
        nodes = np.arange(len(outline))
        return model.shares(nodes, np.zeros_like(nodes))[:, : len(classes)]
    counts = np.array([[node.counts.get(name, 0.0) for name in classes] for node in outline.nodes])
    if not hasattr(model, "skl_model"):
        with np.errstate(invalid="ignore"):
            return counts / counts.sum(axis=1, keepdims=True)
    tree = model.skl_model.tree_

    def in_order(index: int) -> Iterator[int]:
        yield index
        if tree.children_left[index] >= 0:
            yield from in_order(tree.children_left[index])
            yield from in_order(tree.children_right[index])

    own = tree.value[list(in_order(0)), 0]
    counts[counts != 0] = own[own != 0]
    return counts


def _limited(build: DescriptionBuilder, leaf: Branch, node: Node, domain: Domain) -> Branch:
    """A leaf, with a refusal for the cases outside its limits."""
    region = {
        name: Condition(Interval(Cut(name, low, True), Cut(name, high)), True)
        for name, (low, high) in node.limits.items()
    }
    if leaf.decision is None or not (limits := build.criteria(region, domain)):
        return leaf
    reason = f"outside the limits {criteria_phrase(limits, build.raw.columns)}"
    return replace(leaf, branches=(replace(leaf, criteria=limits), Branch((), None, reason=reason)))


def rule_branch(build: DescriptionBuilder, rule: Rule, domain: Domain, title: str) -> Branch:
    criteria = build.criteria(rule.conditions, domain)
    phrase = criteria_phrase(criteria, build.raw.columns)
    end = build.end(criteria, rule.decision, shares_of(rule, build.classes))
    return replace(end, reason=f"{title}: {phrase}" if title else phrase)


def can_match(branch: Branch) -> bool:
    return not any(each.is_empty for each in branch.criteria)


def default_branch(build: DescriptionBuilder, rules: RuleList) -> Branch:
    end = build.end((), rules.default.decision, shares_of(rules.default, build.classes))
    return replace(end, reason="no rule applies")


def rule_branches(build: DescriptionBuilder, rules: RuleList, domain: Domain) -> Branch:
    listed = [rule_branch(build, r, domain, f"rule {n}") for n, r in enumerate(rules.rules, 1)]
    listed += [rule_branch(build, rule, domain, "") for rule in rules.leftovers]
    default = default_branch(build, rules)
    return replace(default, reason="", branches=(*filter(can_match, listed), default))
