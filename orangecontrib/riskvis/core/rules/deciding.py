"""What a list of rules decides, given the rows that each rule matches."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .rules import Rule, RuleList


@dataclass(frozen=True, eq=False)
class RuleDecisions:
    """What a rule list decides for each row, by which rule, and with which probabilities."""

    #: The class of each row, shape (rows,); a refusal is numbered after the last.
    decided: np.ndarray
    #: The deciding rule, as a number in `RuleList.everything`. Among voting rules, it is the one
    #: that gives most to the winner, and one for that class if there is any.
    deciders: np.ndarray
    #: Shape (rows, classes).
    probabilities: np.ndarray


def first_matches(rules: RuleList, members: Sequence[np.ndarray], count: int) -> np.ndarray:
    """The first rule that matches each of `count` rows, or else the default; shape (count,).

    `members` has the rows of each of `rules.everything`, and the result numbers rules likewise.
    """
    default = len(rules.rules)
    deciders = np.full(count, default, np.int32)
    for index in (*range(len(members) - 1, default, -1), *range(default - 1, -1, -1)):
        deciders[members[index]] = index
    return deciders


def shares_of(rule: Rule, classes: tuple[str, ...]) -> list[float]:
    """A rule's probability of each class; without any, it is certain of its own."""
    shares = [rule.shares.get(name, 0.0) for name in classes]
    return shares if any(shares) else [float(name == rule.decision) for name in classes]


def decide(
    rules: RuleList, members: Sequence[np.ndarray], classes: tuple[str, ...], count: int
) -> RuleDecisions:
    """Decide `count` rows, by the first match or by vote.

    `members` has the rows that each of `rules.everything` matches.
    """
    shares = np.array([shares_of(rule, classes) for rule in rules.everything])
    numbers = {name: index for index, name in enumerate((*classes, None))}
    decisions = np.array([numbers[rule.decision] for rule in rules.everything])
    if rules.ordered:
        deciders = first_matches(rules, members, count)
        return RuleDecisions(decisions[deciders], deciders, shares[deciders])

    # The same sums in the same order as Orange's, so that even ties fall alike.
    default = len(rules.rules)
    votes, total = np.zeros((count, len(classes))), np.zeros(count)
    for rule, rows, own in zip(rules.rules, members, shares, strict=False):
        votes[rows] += own * rule.weight
        total[rows] += rule.weight
    voted = total > 0
    votes[voted] /= total[voted, None]
    votes[~voted] = shares[default]
    decided = np.where(voted, votes.argmax(axis=1), decisions[default])
    deciders, most = np.full(count, default, np.int32), np.zeros(count)
    for index, (rule, rows) in enumerate(zip(rules.rules, members, strict=False)):
        # A rule that refuses overrules all votes.
        winners = decided[rows].clip(max=len(classes) - 1)
        given = np.inf if rule.decision is None else shares[index, winners] * rule.weight
        given = given + (given > 0) * (decided[rows] == decisions[index]) * total[rows]
        stronger = given > most[rows]
        most[rows] = np.maximum(most[rows], given)
        deciders[rows[stronger]] = index
    decided[np.isinf(most)] = len(classes)
    return RuleDecisions(decided, deciders, votes)
