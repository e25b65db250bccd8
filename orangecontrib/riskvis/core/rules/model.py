"""A list of rules as an Orange model. Saved models name this module, so it must not move."""

from typing import Any

import numpy as np
from Orange.data import Domain

from ..refusal import Refusing, deciding, refusing
from ..tables import dense
from ..versioned import Versioned
from .deciding import decide
from .document import from_json, to_json
from .rules import RuleList, matching


class EditableRules(Versioned, Refusing):
    """Its domain has only the attributes that its rules read, and it keeps no training rows."""

    FORMAT_VERSION = 1
    rules: RuleList
    name: str

    def __init__(self, rules: RuleList, domain: Domain, name: str) -> None:
        class_var = refusing(domain.class_var) if rules.refuses else domain.class_var
        super().__init__(Domain([domain[each] for each in rules.attributes], class_var))
        self.rules, self.name = rules, name

    def data_to_model_domain(self, data: Any, *_progress: object) -> Any:
        # Orange would refuse a row whose few attributes all happen to be missing.
        return data.transform(self.domain)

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
