"""A learner that keeps a list's rules. Saved learners name this module, so it must not move."""

from dataclasses import replace

import numpy as np
from Orange.base import Learner
from Orange.data import Domain, Table

from ..editing.cases import TRAINING
from ..editing.train_test import match_tables
from ..versioned import Versioned
from .coverage import Coverage
from .document import from_json, to_json
from .model import EditableRules
from .rules import Rule, RuleList


class EditableRulesLearner(Versioned, Learner):
    """A learner that keeps the conditions, order and hand-made decisions of rules, and recounts.

    Rule Parallel Coords sends one. Every other rule decides for the majority of its rows. The
    conditions are not learned anew, so cross-validation flatters rules that came from these rows.
    Orange cannot score a refusal, so a rule that refuses decides for its majority, too.

    Parameters
    ----------
    coverage : Coverage
        The rules with the cases that they were edited on. Those are not kept.
    name : str
        The name that Orange's widgets show.
    """

    FORMAT_VERSION = 1
    __returns__ = EditableRules
    supports_weights = True

    def __init__(self, coverage: Coverage, name: str) -> None:
        super().__init__()
        self.name, self._domain = name, coverage.cases.domain
        # A decision against the majority here is somebody's choice, too.
        kept = [
            replace(rule, shares={}, fixed_class=rule.fixed_class or decision != rule.decision)
            for rule, decision in zip(coverage.rules.listed, _majorities(coverage), strict=True)
        ]
        self._rules = to_json(_listing(coverage.rules, kept))

    def incompatibility_reason(self, domain: Domain) -> str | None:
        return None if domain.has_discrete_class else "The rules need a categorical target."

    def fit_storage(self, data: Table) -> EditableRules:
        rules = from_json(self._rules)
        cases = match_tables(self._domain, rules.attributes, data, None, None).cases
        coverage = Coverage(rules, cases)
        decided = [
            rule if rule.fixed_class else replace(rule, decision=decision)
            for rule, decision in zip(rules.listed, _majorities(coverage), strict=True)
        ]
        counted = Coverage(_listing(rules, decided), cases, coverage).counted
        return EditableRules(counted, cases.domain, self.name).without_refusal()

    def __repr__(self) -> str:
        return f"EditableRulesLearner({self.name!r})"


def _listing(rules: RuleList, listed: list[Rule]) -> RuleList:
    return replace(rules, rules=tuple(listed[:-1]), default=listed[-1])


def _majorities(coverage: Coverage) -> list[str | None]:
    """Return each listed rule's majority; its own decision, if no class has more cases."""
    counts = (coverage.decided if coverage.rules.ordered else coverage.matched)[:, TRAINING, :-1]
    classes = coverage.cases.classes
    return [
        rule.decision
        if rule.decision is None or own[classes.index(rule.decision)] >= own.max()
        else classes[int(np.argmax(own))]
        for rule, own in zip(coverage.rules.listed, counts, strict=True)
    ]
