"""Rules, and which values pass them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from Orange.data import Domain, Variable

from ..columns import spelled_in
from ..editing.cases import Columns
from ..editing.conditions import Condition, Interval, Region
from ..editing.wording import FULL, condition_phrase, either, number


@dataclass(frozen=True)
class Rule:
    """An if-then rule: conditions on attributes, and the class that it decides for."""

    conditions: Region
    #: None refuses to decide.
    decision: str | None
    #: Its class probabilities. An edit empties them, which means "count the training rows".
    shares: Mapping[str, float] = field(default_factory=dict)
    #: Its say in an unordered list.
    weight: float = 0.0
    #: Whether the user chose its class, which it then backs even against its cases' majority.
    fixed_class: bool = False


@dataclass(frozen=True)
class RuleList:
    """Rules with a default, and how they combine into a decision."""

    rules: tuple[Rule, ...]
    #: Decides where no rule does.
    default: Rule
    #: The first match decides; or else all matches vote.
    ordered: bool = True
    #: A tree's cases that reach no leaf. These are tried after the rules, and count as the default.
    leftovers: tuple[Rule, ...] = ()
    #: How the covering algorithm went on after each rule: the share of its weight that a covered
    #: case kept, and whether each class had a round of its own.
    kept: float = 0.0
    by_class: bool = False

    @property
    def listed(self) -> tuple[Rule, ...]:
        """The rules that the user sees, with the default last."""
        return (*self.rules, self.default)

    @property
    def everything(self) -> tuple[Rule, ...]:
        """The listed rules, and then the leftovers."""
        return (*self.rules, self.default, *self.leftovers)

    @property
    def attributes(self) -> list[str]:
        return list(dict.fromkeys(name for rule in self.everything for name in rule.conditions))

    @property
    def refuses(self) -> bool:
        return any(rule.decision is None for rule in self.everything)

    def mapped(self, change: Callable[[Rule], Rule]) -> "RuleList":
        """The list with `change` applied to each rule, the default and the leftovers too."""
        rules, leftovers = tuple(map(change, self.rules)), tuple(map(change, self.leftovers))
        return replace(self, rules=rules, default=change(self.default), leftovers=leftovers)


def passes(condition: Condition, values: np.ndarray, variable: Variable) -> np.ndarray:
    """Which of a column's values meet a condition; both are shaped (rows,)."""
    allowed = condition.allowed
    if isinstance(allowed, Interval):
        # A missing value fails every comparison.
        cut = allowed.above
        passing = values > cut.threshold if cut and not cut.strict else values >= allowed.low
        if cut := allowed.below:
            passing &= values < cut.threshold if cut.strict else values <= cut.threshold
    else:
        table = np.array([*(name in allowed for name in variable.values), False])
        passing = table[np.where(np.isnan(values), -1, values).astype(np.intp)]
    return passing | np.isnan(values) if condition.or_missing else passing


def allows(condition: Condition | None, category: str | None) -> bool:
    """Whether a category meets a condition.

    None stands for no condition, and for a missing value.
    """
    if condition is None or category is None:
        return condition is None or condition.or_missing
    return isinstance(condition.allowed, tuple) and category in condition.allowed


def matching(conditions: Region, columns: Columns, domain: Domain, count: int) -> np.ndarray:
    """The rows, among `count`, that meet all conditions."""
    rows = None
    for name, condition in conditions.items():
        values = columns(name) if rows is None else columns(name).take(rows)
        passing = np.flatnonzero(passes(condition, values, domain[name]))
        rows = passing if rows is None else rows.take(passing)
    return np.arange(count, dtype=np.int32) if rows is None else rows.astype(np.int32)


def phrase(variable: Variable, condition: Condition, digits: int = FULL) -> str:
    """A condition in words, such as "colour is not red"."""
    allowed, name = condition.allowed, variable.name
    if isinstance(allowed, Interval):
        nothing, everything = allowed.is_empty, allowed == Interval()
    else:
        others = tuple(each for each in variable.values if each not in allowed)
        nothing, everything = not allowed, not others
        if others and len(others) < len(allowed):
            return f"{name} is not {either(others)}{' (or missing)' * condition.or_missing}"
    if nothing:
        return f"{name} is {'missing' if condition.or_missing else 'impossible'}"
    if everything:
        return f"{name} is {'anything' if condition.or_missing else 'known'}"
    if isinstance(allowed, Interval) and allowed.above and allowed.below:
        ends = {number(variable, cut.threshold, digits) for cut in (allowed.above, allowed.below)}
        digits = FULL if len(ends) == 1 else digits
    return condition_phrase(variable, condition, digits)


def sentence(conditions: Region, domain: Domain, digits: int = FULL) -> str:
    """A rule's conditions in words, joined by "and"."""
    parts = (phrase(domain[name], each, digits) for name, each in conditions.items())
    return " and ".join(parts) or "always"


def misfit(conditions: Region, domain: Domain) -> bool:
    """Whether some condition's attribute is absent, or of another kind."""
    kinds = {each.name: each.is_discrete for each in domain.attributes}
    return any(kinds.get(n) != isinstance(each.allowed, tuple) for n, each in conditions.items())


def respelled_region(conditions: Region, domain: Domain) -> Region:
    """The conditions with their categories as `domain` spells them."""
    return {
        name: replace(each, allowed=tuple(dict.fromkeys(spelled_in(domain, name, each.allowed))))
        if isinstance(each.allowed, tuple)
        else each
        for name, each in conditions.items()
    }


def respelled_rules(rules: RuleList, domain: Domain) -> RuleList:
    """The list with its classes and categories as `domain` spells them."""

    def respelled(rule: Rule) -> Rule:
        target = domain.class_var.name
        classes = spelled_in(domain, target, rule.shares)
        return replace(
            rule,
            conditions=respelled_region(rule.conditions, domain),
            decision=rule.decision and spelled_in(domain, target, [rule.decision])[0],
            shares=dict(zip(classes, rule.shares.values(), strict=True)),
        )

    changed = rules.mapped(respelled)
    return rules if changed == rules else changed


def fits(rules: RuleList, domain: Domain) -> bool:
    """Whether a domain has all the attributes and classes that the rules name."""
    known = {*domain.class_var.values, None}
    together = {n: each for rule in rules.everything for n, each in rule.conditions.items()}
    return not misfit(together, domain) and all(r.decision in known for r in rules.everything)
