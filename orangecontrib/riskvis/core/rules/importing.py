"""Converting CN2's rules and a tree's leaves into a `RuleList`."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np
from Orange.base import Model, TreeModel
from Orange.classification.rules import Selector, _RuleClassifier
from Orange.data import Domain, Table
from Orange.preprocess.impute import ReplaceUnknowns

from ..checks import Unsuitable
from ..editing.conditions import Condition, Cut, Region
from ..editing.train_test import match_tables
from ..refusal import deciding
from ..trees.importing import import_tree
from ..trees.nodes import Node
from ..trees.regions import narrowed, stopping, walk_regions
from .edits import anything
from .model import EditableRules
from .rules import Rule, RuleList, matching

#: What Orange's weighted learners use, and do not record in the model.
_USUAL_GAMMA = 0.7


def rule_coverage(model: Model, data: Table) -> np.ndarray:
    """Find which rows each rule of a model matches.

    Parameters
    ----------
    model : Orange.base.Model
        A CN2 rule list, an `EditableRules`, or a classification tree.
    data : Orange.data.Table
        The rows to match. They go through the model's own preprocessing.

    Returns
    -------
    numpy.ndarray of bool, shape (rules, rows)
        In the model's order of rules. A rule list's last rule is its default, which matches every
        row. A tree has one rule for each leaf, from the left.

    Raises
    ------
    ValueError
        If the model has no rules, or the data does not fit it.
    """
    rules, domain, tree = import_rules(model, data)
    listed = rules.listed if tree is None else rules.rules
    covered = np.zeros((len(listed), len(data)), dtype=bool)
    if len(data):
        cases = match_tables(domain, rules.attributes, data, None, None).cases
        for row, rule in zip(covered, listed, strict=True):
            row[matching(rule.conditions, cases.column, domain, len(data))] = True
    return covered


def import_rules(model: Model, data: Table | None) -> tuple[RuleList, Domain, Node | None]:
    """The rules, the columns that they read, and the tree if they come from one."""
    if isinstance(model, EditableRules):
        return model.rules, Domain(model.domain.attributes, deciding(model.domain.class_var)), None
    if isinstance(model, _RuleClassifier):
        return _from_cn2(model), Domain(model.domain.attributes, model.domain.class_var), None
    if isinstance(model, TreeModel):
        root, domain = import_tree(model, data)
        return _from_tree(root, domain), domain, root
    raise Unsuitable("This model has no rules. Connect CN2 Rule Induction or a tree.")


def _from_cn2(model: _RuleClassifier) -> RuleList:
    *sources, last = model.rule_list
    ordered, classes = _is_ordered(model), model.domain.class_var.values

    def converted(source: Any, votes: bool) -> Rule:
        shares = dict(zip(classes, source.probabilities.tolist(), strict=True))
        # Only a voting rule stands for a class other than its likeliest.
        decision = classes[source.prediction if votes else source.probabilities.argmax()]
        weight = float(source.curr_class_dist.sum()) * bool(source.selectors)
        return Rule(_conditions(source.selectors, model.domain), decision, shares, weight)

    rules = tuple(converted(each, not ordered) for each in sources)
    by_class = any(each.target_class is not None for each in sources)
    kept = _kept(model, ordered, by_class)
    return RuleList(rules, converted(last, False), ordered, (), kept, by_class)


def _is_ordered(model: _RuleClassifier) -> bool:
    """Whether the first match decides, rather than a vote.

    It is told by which method `predict` calls, since the widget's options are stored translated.
    """
    probe = copy.copy(model)
    probe.ordered_predict, probe.unordered_predict = (lambda _x: True), (lambda _x: False)
    return probe.predict(np.empty((0, len(model.domain.attributes)))) is True


def _kept(model: _RuleClassifier, ordered: bool, by_class: bool) -> float:
    """The share of its weight that a covered case kept while the rules were learned.

    Exclusive covering learns each rule of a round from fewer rows; weighted does not.
    """
    sources = model.rule_list[:-1]
    rounds = {each.target_class for each in sources}
    sizes = {len(each.covered_examples) for each in sources if each.covered_examples is not None}
    if ordered or (by_class and (len(sizes) > 1 or len(sources) == len(rounds))):
        return 0.0
    return float(getattr(model, "params", {}).get("Gamma", _USUAL_GAMMA))


def _conditions(selectors: list, domain: Domain) -> Region:
    region: Region = {}
    for column, operator, value in selectors:
        variable = domain.attributes[column]
        name = variable.name
        can_miss = not isinstance(variable.compute_value, ReplaceUnknowns)
        known = region.get(name, replace(anything(variable), or_missing=can_miss))
        allowed = known.allowed
        if isinstance(allowed, tuple):
            test = Selector.OPERATORS[operator]
            allowed = tuple(each for each in allowed if test(variable.values.index(each), value))
        elif operator == "!=":
            raise Unsuitable(f"A rule excludes one number of “{name}”, which cannot be drawn.")
        else:
            if operator != ">=":
                allowed = allowed.narrowed(Cut(name, float(value)), 0)
            if operator != "<=":
                allowed = allowed.narrowed(Cut(name, float(value), True), 1)
        region[name] = Condition(allowed, known.or_missing and operator == "!=")
    return region


def _from_tree(root: Node, domain: Domain) -> RuleList:
    rules, leftovers = [], []
    for node, region in walk_regions(root, {}):
        total = sum(node.counts.values())
        shares = (
            {c: n / total for c, n in node.counts.items()} if total else {node.decision or "": 1.0}
        )
        rule, split = Rule(region, node.decision, shares, total), node.split
        if split is None:
            rules.append(replace(rule, conditions=_limited(region, node)))
            leftovers += [replace(rule, decision=None)] if node.limits else []
        elif (left := stopping(split, region, domain)).categories or left.or_missing:
            leftovers.append(replace(rule, conditions={**region, split.attribute: left}))
    total = sum(root.counts.values()) or 1
    default = Rule({}, root.decision, {name: count / total for name, count in root.counts.items()})
    return RuleList(tuple(rules), default, leftovers=tuple(leftovers))


def _limited(region: Region, leaf: Node) -> Region:
    """A leaf's region, narrowed to the limits outside which the leaf refuses."""
    for name, (low, high) in leaf.limits.items():
        region = narrowed(region, Cut(name, low, True, 1), 1)
        region = narrowed(region, Cut(name, high, missing=0), 0)
    return region
