"""Keeping the few rules of a list that matter most."""

from dataclasses import replace

import numpy as np

from ..editing.cases import TRAINING
from ..progress import Progress, unwatched
from .coverage import Coverage
from .deciding import shares_of
from .edits import with_fitting_default
from .rules import RuleList

#: With more matches than this, rules are judged on evenly spread rows.
_MOST_MATCHES = 2_000_000


def simplify(coverage: Coverage, count: int, progress: Progress = unwatched) -> RuleList:
    """Keep `count` rules, in their order, and give the default the majority of what is left.

    Rules are taken one by one: each time the one with which most training cases are right. The
    rules that decide most cases are kept instead, if they do better.
    """
    rules = coverage.rules
    if count >= len(rules.rules):
        return rules
    choice = _Choice(coverage)
    for done in range(count):
        progress(done / count)
        choice.take_best()
    decided = coverage.decided[: len(rules.rules), TRAINING].sum(axis=1)
    lists = []
    for taken in (
        np.flatnonzero(choice.taken),
        np.sort(np.argsort(-decided, kind="stable")[:count]),
    ):
        kept = tuple(rules.rules[index] for index in taken)
        lists.append(with_fitting_default(replace(rules, rules=kept, leftovers=()), coverage))
    return max(lists, key=lambda each: Coverage(each, coverage.cases, coverage).accuracy(TRAINING))


class _Choice:
    """The rules taken so far, and what they decide. All others are tried at once, by match."""

    def __init__(self, coverage: Coverage) -> None:
        cases, rules = coverage.cases, coverage.counted
        self._cases, self._ordered, self._classes = cases, rules.ordered, len(cases.classes)
        count = len(rules.rules)
        stride = 1 + sum(map(len, coverage.members[:count])) // _MOST_MATCHES
        members = [
            cases.training_rows(rows[rows % stride == 0]) for rows in coverage.members[:count]
        ]
        #: A row and a rule for each match.
        self._rows = np.concatenate(members)
        self._rules = np.repeat(np.arange(count), list(map(len, members)))
        self._decisions = np.array([coverage.class_of(index) for index in range(count)])
        self._says = np.array(
            [np.multiply(shares_of(r, cases.classes), r.weight) for r in rules.rules]
        )
        self._default = coverage.class_of(count) if rules.default.fixed_class else None
        self._open = cases.training_rows(np.arange(0, cases.size(TRAINING), stride))
        self.taken = np.zeros(count, bool)
        #: For each row: its decision or -1, its first rule, and its votes.
        self._decided, self._first = np.full(len(cases), -1), np.full(len(cases), count)
        self._votes = np.zeros((len(cases) * (not rules.ordered), self._classes))

    def _with_each(self) -> np.ndarray:
        """Return the decision for each match, if its rule were taken too."""
        rows, rules = self._rows, self._rules
        own, present = self._decisions[rules], self._decided[rows]
        if self._ordered:
            return np.where(rules < self._first[rows], own, present)
        refused = (own == self._classes) | (present == self._classes)
        return np.where(
            refused, self._classes, (self._votes[rows] + self._says[rules]).argmax(axis=1)
        )

    def take_best(self) -> None:
        cases, rows, rules, count = self._cases, self._rows, self._rules, len(self.taken)
        actual, weights, present = cases.actual[rows], cases.weights[rows], self._decided[rows]
        decided, side = self._with_each(), self._classes + 1
        gains = np.bincount(
            rules, weights * ((decided == actual) * 1.0 - (present == actual)), count
        )
        newly = np.bincount(rules * side + actual, weights * (present < 0), count * side)
        newly = newly.reshape(count, side)
        left = np.bincount(cases.actual[self._open], cases.weights[self._open], side) - newly
        right = gains + (left.max(axis=1) if self._default is None else left[:, self._default])
        # Among equals, the rule that takes most cases from the default comes first.
        best = np.lexsort((-newly.sum(axis=1), -right.round(9), self.taken))[0]
        own = rows[rules == best]
        self.taken[best], self._decided[own] = True, decided[rules == best]
        self._first[own] = np.minimum(self._first[own], best)
        self._open = self._open[self._decided[self._open] < 0]
        if not self._ordered:
            self._votes[own] += self._says[best]
