"""A list of rules as an Orange model. Saved models name this module, so it must not move."""

from dataclasses import replace
from typing import Any

import numpy as np
from Orange.data import Domain

from ..base_model import BaseModel
from ..refusal import deciding, refusing
from ..tables import dense
from ..versioned import Versioned
from .deciding import decide
from .document import from_json, to_json
from .rules import Rule, RuleList, matching


class EditableRules(Versioned, BaseModel):
    """Its domain has only the attributes that its rules read, and it keeps no training rows."""

    FORMAT_VERSION = 1
    rules: RuleList
    name: str

    def __init__(self, rules: RuleList, domain: Domain, name: str) -> None:
        class_var = refusing(domain.class_var) if rules.refuses else domain.class_var
        super().__init__(Domain([domain[each] for each in rules.attributes], class_var))
        self.rules, self.name = rules, name

    def without_refusal(self) -> "EditableRules":
        """A rule that refused gives the likeliest class of its cases, or else of the default's."""
        rules, class_var = self.rules, deciding(self.domain.class_var)
        if not rules.refuses:
            return self

        def decided(rule: Rule) -> Rule:
            if rule.decision is not None:
                return rule
            shares = rule.shares if any(rule.shares.values()) else rules.default.shares
            return replace(
                rule, decision=max(class_var.values, key=lambda name: shares.get(name, 0))
            )

        decisive = replace(
            rules,
            rules=tuple(map(decided, rules.rules)),
            default=decided(rules.default),
            leftovers=tuple(map(decided, rules.leftovers)),
        )
        return EditableRules(decisive, Domain(self.domain.attributes, class_var), self.name)

    def predict(self, X: Any) -> tuple[np.ndarray, np.ndarray]:
        values, domain = np.asarray(dense(X), dtype=float), self.domain
        columns = dict(zip((each.name for each in domain.attributes), values.T.copy(), strict=True))
        members = [
            matching(rule.conditions, columns.__getitem__, domain, len(values))
            for rule in self.rules.everything
        ]
        classes = deciding(domain.class_var).values
        verdicts = decide(self.rules, members, classes, len(values))
        probabilities = np.zeros((len(values), len(domain.class_var.values)))
        probabilities[:, : len(classes)] = verdicts.probabilities
        probabilities[verdicts.decided == len(classes)] = np.arange(probabilities.shape[1]) == len(
            classes
        )
        return verdicts.decided.astype(float), probabilities

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "rules": to_json(self.rules)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self.rules = from_json(state["rules"])
