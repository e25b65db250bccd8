"""What each value of one column leads to, among the children of a node."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ....editing.conditions import ALL_KNOWN, Cut, Interval, Region
from ...regions import reachable
from .columns import DataColumns
from .logic import Among, Below, FieldValue, Predicate, Test, Truth, first_field, given, tests_of
from .tree import Ending, PredicateNode


class Candidate(NamedTuple):
    """The child that a case takes if `predicate`, the undecided rest of its own, is true."""

    child: int
    predicate: Predicate


Outcome = Candidate | Ending


def outcome_of(
    node: PredicateNode, start: Candidate, field: str = "", value: FieldValue = None
) -> Outcome:
    """Go through a node's children for as long as one field's value, if any, tells how."""
    child, predicate = start
    while True:
        if first_field(predicate) == field:
            predicate = given(predicate, field, value)
        if predicate is Truth.SURROGATE:
            return Ending.NOT_FOLLOWED
        if predicate is Truth.UNKNOWN and (instead := node.if_unknown) is not None:
            return instead if isinstance(instead, Ending) else Candidate(instead, Truth.TRUE)
        if predicate is not Truth.FALSE and predicate is not Truth.UNKNOWN:
            return Candidate(child, predicate)
        if (child := child + 1) == len(node.children):
            return node.if_none_is_true
        predicate = node.children[child].predicate


@dataclass(frozen=True)
class Question:
    """The next column to look at, with one value for each way in which it can be answered."""

    field: str
    #: The categories that can reach the node, or a number from each interval between `cuts`.
    values: tuple[str, ...] | tuple[float, ...]
    cuts: list[Cut]
    can_be_missing: bool
    #: The tests that the file makes from here until it turns to another column.
    tests: list[Test]

    @classmethod
    def at(
        cls, node: PredicateNode, start: Candidate, region: Region, columns: DataColumns
    ) -> "Question":
        field, tests = first_field(start.predicate) or "", list(tests_of(start.predicate))
        for child in range(start.child + 1, len(node.children)):
            if first_field(predicate := node.children[child].predicate) not in (field, None):
                break
            tests += tests_of(predicate)
        condition = region.get(field)
        can_be_missing = condition is None or condition.or_missing
        if columns.data.domain[field].is_discrete:
            categories = reachable(region, field, columns.categories(field))
            return cls(field, categories, [], can_be_missing, tests)
        interval = condition.allowed if condition else Interval()
        assert isinstance(interval, Interval)
        own = [test for test in tests if test.field == field]
        return cls(field, *_numbers(field, own, interval, columns), can_be_missing, tests)


def _last_below(cut: Cut) -> float:
    return math.nextafter(cut.threshold, -math.inf) if cut.strict else cut.threshold


def _numbers(
    field: str, tests: list[Test], interval: Interval, columns: DataColumns
) -> tuple[tuple[float, ...], list[Cut]]:
    """Return a number from each part of `interval` that the tests tell apart, and the cuts."""
    low = _last_below(interval.above) if interval.above else -ALL_KNOWN
    high = _last_below(interval.below) if interval.below else ALL_KNOWN
    if codes := {float(n) for test in tests if isinstance(test, Among) for n in test.values}:
        numbers = sorted(n for n in codes.union(columns.codes(field).tolist()) if low < n <= high)
        return tuple(numbers), [Cut(field, (a + b) / 2) for a, b in pairwise(numbers)]
    stated = (Cut(field, test.bound, test.strict) for test in tests if isinstance(test, Below))
    cuts = {last: cut for cut in stated if low < (last := _last_below(cut)) < high}
    return (*sorted(cuts), *[high] * (low < high)), [cuts[last] for last in sorted(cuts)]
