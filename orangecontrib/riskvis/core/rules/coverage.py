"""A list of rules with the cases that each matches and decides."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..checks import Unsuitable
from ..confusion import ConfusionMatrix
from ..editing.cases import TEST, TRAINING, TrainTestCases
from ..editing.conditions import Condition, Interval, Region
from ..progress import Progress, unwatched
from .deciding import RuleDecisions, classes_of, decide, first_matches
from .rules import Rule, RuleList, matching, passes

#: The matches of all rules together, at four bytes each.
MOST_MATCHES = 100_000_000
#: Conditions, the rows that meet them, and those rows' weights by source and class.
_Matches = tuple[Region, np.ndarray, np.ndarray]


@dataclass(frozen=True)
class CaseExplanation:
    """Why a case is decided as it is: the rules that match it, and its nearest miss.

    Rules go by their numbers in `RuleList.listed`.
    """

    matches: list[int]
    decider: int
    #: The rule that it fails most narrowly, and the attributes on which it does.
    nearest: int | None
    failing: list[str]


class Coverage:
    """A rule list applied to cases: what each rule matches and decides, and how well.

    Rules whose conditions are unchanged since the coverage `before` are not matched again, and
    among voting rules only the cases of those that have changed are decided again.
    """

    def __init__(
        self,
        rules: RuleList,
        cases: TrainTestCases,
        before: "Coverage | None" = None,
        progress: Progress = unwatched,
    ) -> None:
        self.rules, self.cases = rules, cases
        known = {} if before is None else before._known_for(rules)
        self._known: dict[int, _Matches] = {}
        everything, size = rules.everything, 0
        for done, rule in enumerate(everything):
            progress(done / len(everything))
            key = id(rule.conditions)
            if key not in known:
                rows = matching(rule.conditions, cases.column, cases.domain, len(cases))
                known[key] = rule.conditions, rows, self._class_weights(rows)
            self._known[key] = known[key]
            if (size := size + len(known[key][1])) > MOST_MATCHES:
                raise Unsuitable(f"The rules have over {MOST_MATCHES:,} matches. Use fewer rows.")
        #: For each of `rules.everything`, its rows in rising order.
        self.members = [self._known[id(rule.conditions)][1] for rule in everything]
        # Not `before` itself, which would keep every earlier coverage alive.
        voted = before is not None and not before.rules.ordered and "decisions" in vars(before)
        self._vote = (
            (before.counted, before.members, before.decisions) if before and voted else None
        )

    def _known_for(self, rules: RuleList) -> dict[int, _Matches]:
        """The matches that are known, by the identity of their conditions in other rules."""
        known = dict(self._known)
        new = [each.conditions for each in rules.everything if id(each.conditions) not in known]
        if len(new) > 1:  # as in a stored list, whose conditions are mostly copies
            equal = {tuple(each[0].items()): each[1:] for each in known.values()}
            known |= {id(c): (c, *equal[key]) for c in new if (key := tuple(c.items())) in equal}
        return known

    @property
    def root(self) -> RuleList:
        """The rules, under the name that `EditController` knows."""
        return self.rules

    def _class_weights(self, rows: np.ndarray) -> np.ndarray:
        """Sum some cases' weights, shape (sources, classes + 1); the unknown class is last."""
        cases, side = self.cases, len(self.cases.classes) + 1
        weights = cases.weights.take(rows) if cases.is_weighted else None
        return np.bincount(cases.strata.take(rows), weights, 3 * side).reshape(3, side) * 1.0

    def _weights_by(self, groups: np.ndarray, count: int) -> np.ndarray:
        """Sum all cases' weights in `count` groups, shape (count, sources, classes + 1)."""
        cases, side = self.cases, len(self.cases.classes) + 1
        keys = groups * np.intp(3 * side)
        keys += cases.strata
        weights = cases.weights if cases.is_weighted else None
        return np.bincount(keys, weights, count * 3 * side).reshape(count, 3, side) * 1.0

    @cached_property
    def _deciders(self) -> np.ndarray:
        """`RuleDecisions.deciders`. In an ordered list they need no probabilities."""
        if self.rules.ordered:
            return first_matches(self.rules, self.members, len(self.cases))
        return self.decisions.deciders

    @cached_property
    def _decided(self) -> np.ndarray:
        """The weight that each of `rules.everything` decides."""
        return self._weights_by(self._deciders, len(self.rules.everything))

    @cached_property
    def matched(self) -> np.ndarray:
        """The weight that each rule matches, shape (listed rules, sources, classes + 1).

        The default matches what no other rule does.
        """
        own = [self._known[id(rule.conditions)][2] for rule in self.rules.rules]
        if self.rules.ordered:
            return np.array([*own, self.decided[-1]])
        return np.array([*own, self._class_weights(self.cases_of(len(own)))])

    @cached_property
    def decided(self) -> np.ndarray:
        """The weight that each rule decides, shaped like `matched`."""
        default = len(self.rules.rules)
        return np.array([*self._decided[:default], self._decided[default:].sum(axis=0)])

    @cached_property
    def match_counts(self) -> np.ndarray:
        """How many rules match each case, the default aside; shape (cases,)."""
        counts = np.zeros(len(self.cases), np.int32)
        for rows in self.members[: len(self.rules.rules)]:
            np.add.at(counts, rows, np.int32(1))
        return counts

    @property
    def busiest_rule(self) -> int:
        """The rule that decides most training cases; the default only if there is no other."""
        return int(self.decided[: max(len(self.rules.rules), 1), TRAINING].sum(axis=1).argmax())

    def class_of(self, index: int) -> int:
        """The number of a listed rule's class; a refusal is numbered after the last."""
        rules = self.rules
        rule = rules.rules[index] if index < len(rules.rules) else rules.default
        return (*self.cases.classes, None).index(rule.decision)

    def cases_of(self, index: int) -> np.ndarray:
        """The cases that a listed rule matches."""
        is_default = index >= len(self.rules.rules)
        return np.flatnonzero(self.match_counts == 0) if is_default else self.members[index]

    @cached_property
    def counted(self) -> RuleList:
        """The list with class probabilities for the rules whose edits have emptied them.

        They are counted on the training rows, and smoothed as CN2's are.
        """
        rules, classes = self.rules, self.cases.classes
        if all(rule.shares for rule in rules.listed):
            return rules
        counts = self.decided if rules.ordered else self.matched
        unlabelled = not counts[:, TRAINING, :-1].any()

        def filled(rule: Rule, weights: np.ndarray) -> Rule:
            if rule.shares:
                return rule
            if unlabelled and rule.decision is not None:
                return replace(rule, shares={rule.decision: 1.0}, weight=rule.weight or 1.0)
            shares = (weights + 1) / (weights.sum() + len(classes))
            if rule.fixed_class and not rules.ordered and rule.decision is not None:
                own = classes.index(rule.decision)
                shares[[own, shares.argmax()]] = shares[[shares.argmax(), own]]
            by_name = dict(zip(classes, shares.tolist(), strict=True))
            return replace(rule, shares=by_name, weight=float(weights.sum()))

        *listed, default = map(filled, rules.listed, counts[:, TRAINING, :-1])
        return replace(rules, rules=tuple(listed), default=default)

    @cached_property
    def decisions(self) -> RuleDecisions:
        """The decision and the deciding rule for every case."""
        classes = self.cases.classes
        if self.rules.ordered:
            return RuleDecisions(
                classes_of(self.rules, classes).take(self._deciders), self._deciders
            )
        return (
            self._voted_again() or decide(self.counted, self.members, classes, len(self.cases))[0]
        )

    def _voted_again(self) -> RuleDecisions | None:
        """The earlier vote, held again for the cases of the changed rules; or None."""
        if self._vote is None or self._vote[0].default != self.counted.default:
            return None
        (old, members, decisions), new = self._vote, self.counted
        places = {tuple(rule.conditions.items()): n for n, rule in enumerate(new.rules)}
        touched, kept = np.zeros(len(self.cases), dtype=bool), [-1]
        renumbered = np.full(len(old.listed), len(new.rules), np.int32)
        for index, rule in enumerate(old.rules):
            place = places.get(tuple(rule.conditions.items()), -1)
            # Those that stay must keep their order, on which the sums and the ties depend.
            if place > kept[-1] and new.rules[place] == rule:
                kept.append(place)
                renumbered[index] = place
            else:
                touched[members[index]] = True
        for place in set(range(len(new.rules))).difference(kept):
            touched[self.members[place]] = True
        rows, numbers = np.flatnonzero(touched), np.empty(len(touched), np.int32)
        numbers[rows] = np.arange(len(rows))
        among = [
            numbers.take(own.compress(touched.take(own))) for own in self.members[: len(new.rules)]
        ]
        part, _ = decide(new, among, self.cases.classes, len(rows))
        decided, deciders = decisions.decided.copy(), renumbered.take(decisions.deciders)
        decided[rows], deciders[rows] = part.decided, part.deciders
        return RuleDecisions(decided, deciders)

    @cached_property
    def _outcomes(self) -> np.ndarray:
        """The weight by decision, source and true class. Refusals and unknown classes are last."""
        side = len(self.cases.classes) + 1
        if not self.rules.ordered:
            return self._weights_by(self.decisions.decided, side)
        outcomes = np.zeros((side, 3, side))
        np.add.at(outcomes, classes_of(self.rules, self.cases.classes), self._decided)
        return outcomes

    def accuracy(self, source: int) -> float:
        """The weighted share of a source's cases that is decided rightly; a refusal is not."""
        return ConfusionMatrix(self._outcomes[:, source, :-1].T).accuracy

    def figures(self, source: int) -> np.ndarray:
        """Matched weight, decided weight, precision and lift, shape (listed rules, 4).

        In an ordered list a rule answers for the cases that it decides, and else for all matches.
        """
        classes = self.cases.classes
        matched, decided = self.matched[:, source], self.decided[:, source]
        judged = (decided if self.rules.ordered else matched)[:, :-1]
        whole = decided.sum(axis=0)[:-1]
        own = np.array([[name == rule.decision for name in classes] for rule in self.rules.listed])
        with np.errstate(invalid="ignore", divide="ignore"):
            right = np.where(own.any(axis=1), (judged * own).sum(axis=1), np.nan)
            precision = right / judged.sum(axis=1)
            lift = precision / (own @ whole / whole.sum())
        return np.c_[matched.sum(axis=1), decided.sum(axis=1), precision, lift]

    def uncovered(self, name: str) -> np.ndarray:
        """The cases of a class that none of that class's rules matches."""
        left = self.cases.actual == self.cases.classes.index(name)
        for rule, rows in zip(self.rules.rules, self.members, strict=False):
            if rule.decision == name:
                left[rows] = False
        return np.flatnonzero(left)

    def remaining(self, step: int) -> np.ndarray:
        """Each case's weight when the covering algorithm came to a listed rule.

        The shape is (cases,), and the weights run from 0 to 1.
        """
        rules, cases = self.rules, self.cases
        weights, current = np.ones(len(cases)), rules.listed[step]
        own_round = rules.by_class and step < len(rules.rules)
        for rule, rows in zip(rules.rules[:step], self.members, strict=False):
            if rules.by_class:
                if rule.decision is None or (own_round and rule.decision != current.decision):
                    continue
                rows = rows[cases.actual[rows] == cases.classes.index(rule.decision)]
            weights[rows] *= rules.kept
        return weights

    def explanation(self, case: int) -> CaseExplanation:
        """Find the rules that match a case, the one that decides it, and the nearest miss."""
        cases, matches = self.cases, []
        misses: list[tuple[int, float, int, list[str]]] = []
        for index, rule in enumerate(self.rules.rules):
            rows = self.members[index]
            if (place := rows.searchsorted(case)) < len(rows) and rows[place] == case:
                matches.append(index)
                continue
            gaps: dict[str, float] = {}
            for name, condition in rule.conditions.items():
                if (gap := _gap(cases, name, condition, case)) is not None:
                    gaps[name] = gap
                    if misses and len(gaps) > min(misses)[0]:
                        break
            misses = [min([*misses, (len(gaps), sum(gaps.values()), index, list(gaps))])]
        decider = min(int(self.decisions.deciders[case]), len(self.rules.rules))
        return CaseExplanation(matches, decider, *(misses[0][2:] if misses else (None, [])))


def _gap(cases: TrainTestCases, name: str, condition: Condition, case: int) -> float | None:
    """How far a case is from meeting a condition, as a share of the range; None if it meets it."""
    values, allowed = cases.column(name)[case : case + 1], condition.allowed
    if passes(condition, values, cases.domain[name])[0]:
        return None
    if not isinstance(allowed, Interval) or not math.isfinite(value := float(values[0])):
        return 1.0
    return max(allowed.low - value, value - allowed.high, 0) / (cases.span(name, TEST).size or 1)
