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
    """A classifier that decides by a list of if-then rules, as Rule Parallel Coords sends it.

    Call it on a table, like any Orange model. If a rule refuses to decide, the class has the
    further value "refused". The model keeps no training rows.

    Parameters
    ----------
    rules : RuleList
        The rules, with their class probabilities.
    domain : Orange.data.Domain
        The class, and at least the attributes that the rules read.
    name : str
        The name that other widgets show.

    Attributes
    ----------
    rules : RuleList
        The rules, their default, and whether the first match decides or all matches vote.
    domain : Orange.data.Domain
        The class, and only those attributes that the rules read.
    name : str
        The name that other widgets show.
    """

    FORMAT_VERSION = 1
    rules: RuleList
    name: str

    def __init__(self, rules: RuleList, domain: Domain, name: str) -> None:
        class_var = refusing(domain.class_var) if rules.refuses else domain.class_var
        super().__init__(Domain([domain[each] for each in rules.attributes], class_var))
        self.rules, self.name = rules, name

    def without_refusal(self) -> "EditableRules":
        """This model with every refusal replaced by a class.

        A rule that refused gives the likeliest class of its cases, or else of the default's.
        """
        rules, class_var = self.rules, deciding(self.domain.class_var)
        if not rules.refuses:
            return self

        def decided(rule: Rule) -> Rule:
            if rule.decision is not None:
                return rule
            shares = rule.shares if any(rule.shares.values()) else rules.default.shares
            likeliest = max(class_var.values, key=lambda name: shares.get(name, 0))
            return replace(rule, decision=likeliest)

        domain = Domain(self.domain.attributes, class_var)
        return EditableRules(rules.mapped(decided), domain, self.name)

    def predict(self, X: Any) -> tuple[np.ndarray, np.ndarray]:
        """Class numbers, shape (rows,), and probabilities, shape (rows, class values).

        `X` has shape (rows, attributes), in the model's domain.
        """
        values, domain = np.asarray(dense(X), dtype=float), self.domain
        columns = dict(zip((each.name for each in domain.attributes), values.T.copy(), strict=True))
        members = [
            matching(rule.conditions, columns.__getitem__, domain, len(values))
            for rule in self.rules.everything
        ]
        classes = deciding(domain.class_var).values
        decisions, shares = decide(self.rules, members, classes, len(values))
        probabilities = np.zeros((len(values), len(domain.class_var.values)))
        probabilities[:, : len(classes)] = shares
        refusal = np.arange(probabilities.shape[1]) == len(classes)
        probabilities[decisions.decided == len(classes)] = refusal
        return decisions.decided.astype(float), probabilities

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "rules": to_json(self.rules)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self.rules = from_json(state["rules"])
