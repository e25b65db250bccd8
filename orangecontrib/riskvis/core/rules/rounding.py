"""Rounding all limits of a rule list."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..editing.cases import TRAINING
from ..editing.conditions import Cut, Interval
from ..editing.rounding import bounds, reach_of, rounded_cut
from ..progress import Progress, unwatched
from .coverage import Coverage
from .rules import Rule, RuleList, matching


def limits_of(rule: Rule) -> Iterator[Cut]:
    """Yield a rule's numeric limits."""
    for condition in rule.conditions.values():
        if isinstance(allowed := condition.allowed, Interval):
            yield from (
                cut for cut in (allowed.above, allowed.below) if cut and not cut.asks_if_known
            )


def _plain(cut: Cut) -> Cut:
    return replace(cut, missing=None)


def _with_limit(rule: Rule, old: Cut, new: Cut | None) -> Rule:
    """Return a rule with one limit in place of another; None removes it."""
    condition = rule.conditions[old.attribute]
    allowed = condition.allowed
    assert isinstance(allowed, Interval)
    ends = (new if end and _plain(end) == old else end for end in (allowed.above, allowed.below))
    changed = replace(condition, allowed=Interval(*ends))
    return replace(rule, conditions={**rule.conditions, old.attribute: changed})


def round_thresholds(
    coverage: Coverage, coarseness: int = 0, progress: Progress = unwatched
) -> RuleList:
    """Move each limit to the roundest number at which every training case keeps its rule.

    Equal limits move together, so no gap opens between the rules of a tree. With a `coarseness`,
    a limit goes to the roundest number within that one of `REACHES`.
    """
    cases, rules, count = (
        coverage.cases,
        list(coverage.rules.everything),
        coverage.cases.size(TRAINING),
    )
    listed, deciders = len(coverage.rules.rules), coverage.decisions.deciders
    reaches = {name: reach_of(cases, name, coarseness) for name in coverage.rules.attributes}
    users: dict[Cut, list[int]] = {}
    for index, rule in enumerate(rules):
        for cut in dict.fromkeys(map(_plain, limits_of(rule))):
            users.setdefault(cut, []).append(index)
    moved = False
    for done, (cut, indices) in enumerate(users.items()):
        progress(done / len(users))
        fixed = np.zeros(len(cases), bool)
        for index in indices:
            without = _with_limit(rules[index], cut, None).conditions
            rows = matching(without, cases.column, cases.domain, len(cases))
            # In an ordered list, a case that an earlier rule decides never comes here.
            fixed[
                rows[deciders[rows] >= min(index, listed)] if coverage.rules.ordered else rows
            ] = True
        if (ends := bounds(cut, cases.column(cut.attribute)[:count], fixed[:count])) is None:
            continue
        reach = reaches[cut.attribute]
        nearby = (cut.threshold - reach, cut.threshold + reach) if reach else None
        new = rounded_cut(cut, *ends, cases.domain[cut.attribute], nearby)
        changed = {index: _with_limit(rules[index], cut, new) for index in indices}
        if new != cut and not any(_is_empty(rule, cut.attribute) for rule in changed.values()):
            moved = True
            for index, rule in changed.items():
                rules[index] = replace(rule, shares={}) if reach and index < listed else rule
    if not moved:
        return coverage.rules
    return replace(
        coverage.rules, rules=tuple(rules[:listed]), leftovers=tuple(rules[listed + 1 :])
    )


def _is_empty(rule: Rule, name: str) -> bool:
    allowed = rule.conditions[name].allowed
    return isinstance(allowed, Interval) and allowed.is_empty
