"""What a list of rules decides, given the rows that each rule matches."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .rules import Rule, RuleList


@dataclass(frozen=True, eq=False)
class RuleDecisions:
    """What a rule list decides for each row, and by which rule."""

    #: The class of each row, shape (rows,); a refusal is numbered after the last.
    decided: np.ndarray
    #: The deciding rule, as a number in `RuleList.everything`. Among voting rules, it is the one
    #: that gives most to the winner, and one for that class if there is any.
    deciders: np.ndarray


def first_matches(rules: RuleList, members: Sequence[np.ndarray], count: int) -> np.ndarray:
    """The first rule that matches each of `count` rows, or else the default; shape (count,).

    `members` has the rows of each of `rules.everything`, and the result numbers rules likewise.
    """
    default = len(rules.rules)
    deciders = np.full(count, default, np.int32)
    for index in (*range(len(members) - 1, default, -1), *range(default - 1, -1, -1)):
        deciders[members[index].astype(np.intp)] = index
    return deciders


def shares_of(rule: Rule, classes: tuple[str, ...]) -> list[float]:
    """A rule's probability of each class; without any, it is certain of its own."""
    shares = [rule.shares.get(name, 0.0) for name in classes]
    return shares if any(shares) else [float(name == rule.decision) for name in classes]


def classes_of(rules: RuleList, classes: tuple[str, ...]) -> np.ndarray:
    """The class of each of `rules.everything`; a refusal is numbered after the last."""
    numbers = {name: index for index, name in enumerate((*classes, None))}
    return np.array([numbers[rule.decision] for rule in rules.everything])


def decide(
    rules: RuleList, members: Sequence[np.ndarray], classes: tuple[str, ...], count: int
) -> tuple[RuleDecisions, np.ndarray]:
    """Decide `count` rows, by the first match or by vote.

    `members` has the rows that each of `rules.everything` matches. Returns the probabilities too,
    shape (rows, classes).
    """
    shares = np.array([shares_of(rule, classes) for rule in rules.everything])
    decisions = classes_of(rules, classes)
    if rules.ordered:
        deciders = first_matches(rules, members, count)
        return RuleDecisions(decisions[deciders], deciders), shares[deciders]

    # The same sums in the same order as Orange's, so that even ties fall alike.
    default = len(rules.rules)
    members = [rows.astype(np.intp) for rows in members[:default]]
    votes, total = np.zeros((len(classes), count)), np.zeros(count)
    for rule, rows, own in zip(rules.rules, members, shares, strict=False):
        for sums, amount in zip((*votes, total), (*own * rule.weight, rule.weight), strict=True):
            np.add.at(sums, rows, amount)
    silent = np.flatnonzero(total <= 0)
    with np.errstate(invalid="ignore"):
        votes /= total
    votes[:, silent] = shares[default][:, None]
    decided = votes.argmax(axis=0)
    decided[silent] = decisions[default]
    deciders, most = np.full(count, default, np.int32), np.zeros(count)
    for index, (rule, rows) in enumerate(zip(rules.rules, members, strict=True)):
        # A rule that refuses overrules all votes.
        winners = decided.take(rows)
        given = np.inf
        if rule.decision is not None:
            given = (shares[index] * rule.weight).take(winners, mode="clip")
        given = given + (given > 0) * (winners == decisions[index]) * total.take(rows)
        stronger = np.flatnonzero(given > most.take(rows))
        most[rows.take(stronger)] = given.take(stronger)
        deciders[rows.take(stronger)] = index
    decided[np.isinf(most)] = len(classes)
    return RuleDecisions(decided, deciders), votes.T
