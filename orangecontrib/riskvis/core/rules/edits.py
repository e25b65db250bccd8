"""Edits of conditions, of rules, and of their list. Each returns a new one."""

from dataclasses import replace

from Orange.data import Variable

from ..checks import Unsuitable
from ..editing.cases import majority
from ..editing.conditions import Condition, Cut, Interval, Region
from .coverage import Coverage
from .rules import Rule, RuleList, matching


def anything(variable: Variable) -> Condition:
    """The condition that every value meets, even a missing one."""
    return Condition(variable.values if variable.is_discrete else Interval(), True)


def with_condition(region: Region, variable: Variable, condition: Condition) -> Region:
    """Set an attribute's condition in a region.

    Once its last limit or excluded category is gone, a condition goes too.
    """
    allowed, old = condition.allowed, region.get(variable.name)
    whole = allowed == anything(variable).allowed
    if whole and (condition.or_missing or (old is not None and old.allowed != allowed)):
        return {name: each for name, each in region.items() if name != variable.name}
    return {**region, variable.name: condition}


def with_limit(region: Region, variable: Variable, upper: bool, value: float | None) -> Region:
    """Set the upper or the lower limit of a numeric attribute in a region.

    None removes the limit. A new limit includes its value, and shuts out missing ones.
    """
    known = region.get(variable.name, Condition(Interval(), False))
    interval = known.allowed
    assert isinstance(interval, Interval)
    old = interval.below if upper else interval.above
    cut = None if value is None else Cut(variable.name, value, old.strict if old else not upper)
    if cut is None and variable.name not in region:
        return region
    allowed = replace(interval, below=cut) if upper else replace(interval, above=cut)
    return with_condition(region, variable, replace(known, allowed=allowed))


def with_other_operator(region: Region, name: str, upper: bool) -> Region:
    """Make an attribute's upper or lower limit exclude its own value, or include it again."""
    interval = region[name].allowed
    assert isinstance(interval, Interval)
    cut = interval.below if upper else interval.above
    assert cut is not None
    cut = replace(cut, strict=not cut.strict)
    allowed = replace(interval, below=cut) if upper else replace(interval, above=cut)
    return {**region, name: replace(region[name], allowed=allowed)}


def toggled(region: Region, variable: Variable, category: str | None) -> Region:
    """Switch a category on or off; None stands for a missing value."""
    known = region.get(variable.name, anything(variable))
    if category is None:
        return with_condition(region, variable, replace(known, or_missing=not known.or_missing))
    assert isinstance(known.allowed, tuple)
    allowed = tuple(c for c in variable.values if (c in known.allowed) != (c == category))
    or_missing = known.or_missing and variable.name in region
    return with_condition(region, variable, Condition(allowed, or_missing))


def _with_rule(rules: RuleList, index: int, rule: Rule) -> RuleList:
    if index == len(rules.rules):
        return replace(rules, default=rule, leftovers=())
    return replace(rules, rules=(*rules.rules[:index], rule, *rules.rules[index + 1 :]))


def _check(rules: RuleList, index: int) -> None:
    if not 0 <= index < len(rules.rules):
        raise ValueError(f"there is no rule {index} among {len(rules.rules)}, the default aside")


def set_conditions(rules: RuleList, index: int, conditions: Region) -> RuleList:
    """Replace a rule's conditions, which empties its class probabilities."""
    _check(rules, index)
    rule = rules.rules[index]
    if conditions == rule.conditions:
        return rules
    return _with_rule(rules, index, replace(rule, conditions=conditions, shares={}))


def set_decision(rules: RuleList, index: int, decision: str | None) -> RuleList:
    """Set the class of a listed rule; None makes it refuse.

    The default's decision then also holds for a tree's cases that reach no leaf.
    """
    if index != len(rules.rules):
        _check(rules, index)
    rule = rules.listed[index]
    if decision == rule.decision:
        return rules
    return _with_rule(rules, index, replace(rule, decision=decision, shares={}, fixed_class=True))


def add_rule(coverage: Coverage, conditions: Region, index: int) -> RuleList:
    """Insert a rule at `index`, which decides for the majority of its training cases."""
    rules, cases = coverage.rules, coverage.cases
    if not conditions:
        raise Unsuitable("Brush a range or a category first.")
    rows = cases.training_rows(matching(conditions, cases.column, cases.domain, len(cases)))
    rule = Rule(dict(conditions), majority(cases, rows, rules.default.decision))
    return replace(rules, rules=(*rules.rules[:index], rule, *rules.rules[index:]))


def with_fitting_default(rules: RuleList, before: Coverage) -> RuleList:
    """Give the default the majority class of its cases, unless the user chose its class."""
    if rules.default.fixed_class:
        return rules
    cases = before.cases
    left = cases.training_rows(Coverage(rules, cases, before).cases_of(len(rules.rules)))
    return replace(rules, default=Rule({}, majority(cases, left, rules.default.decision)))


def delete_rules(rules: RuleList, indices: list[int]) -> RuleList:
    for index in indices:
        _check(rules, index)
    kept = tuple(rule for index, rule in enumerate(rules.rules) if index not in indices)
    return replace(rules, rules=kept) if indices else rules


def move_rule(rules: RuleList, index: int, place: int) -> RuleList:
    _check(rules, index)
    _check(rules, place)
    order = list(rules.rules)
    order.insert(place, order.pop(index))
    return rules if index == place else replace(rules, rules=tuple(order))
