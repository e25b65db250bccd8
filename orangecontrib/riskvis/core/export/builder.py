"""What the descriptions of all kinds of model have in common, while one is made."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from Orange.data import DiscreteVariable, Domain
from Orange.data.util import get_unique_names

from ..editing.conditions import Region
from ..refusal import deciding
from ..risk.scores import likeliest_other
from .description import (
    Branch,
    Criteria,
    Criterion,
    Expression,
    Formula,
    Points,
    Quantity,
    SumTerm,
    names_in,
    together,
)
from .inputs import InputColumn
from .preprocessing import RawColumns


class DescriptionBuilder:
    """Gathers the columns and quantities, and applies any threshold on the risk."""

    def __init__(
        self,
        class_var: DiscreteVariable,
        risk_class: str,
        threshold: float | None,
        raw: RawColumns,
    ) -> None:
        self.target, self.classes = class_var.name, deciding(class_var).values
        self.risk_class, self.threshold, self.raw = risk_class, threshold, raw
        self.quantities: dict[str, Quantity] = {}

    def criteria(self, region: Region, domain: Domain) -> Criteria:
        """Conditions on a model's columns as criteria, without those that any value meets."""
        found = together(self.raw(domain[name]).criterion(each) for name, each in region.items())
        return tuple(each for each in found if not self.opposite(each).is_empty)

    def opposite(self, criterion: Criterion) -> Criterion:
        return criterion.opposite(self.raw.columns[criterion.name])

    def end(self, criteria: Criteria, decision: str | None, shares: Sequence[float]) -> Branch:
        """A branch with the model's own decision and probabilities, under any threshold."""
        if decision is None or not np.isfinite(shares).all():  # a leaf can have no weight at all
            return Branch(criteria, decision)
        target = self.classes.index(self.risk_class)
        if self.threshold is not None:
            other = likeliest_other(np.array([shares]), target)[0]
            decision = self.classes[target if shares[target] >= self.threshold else other]
        return Branch(criteria, decision, float(shares[target]), shares=tuple(map(float, shares)))

    def formula(self, name: str, expression: Expression, term: SumTerm | None = None) -> str:
        """Add a quantity, and return the name that it got. Its columns must have been met."""
        return self._add(Formula(name, expression, term))

    def points(
        self, name: str, entries: Iterable[tuple[Criteria, float]], term: SumTerm | None = None
    ) -> str:
        return self._add(Points(name, tuple(entries), term))

    def _add(self, quantity: Quantity) -> str:
        name = get_unique_names([self.target, *self.raw.columns, *self.quantities], quantity.name)
        self.quantities[name] = replace(quantity, name=name)
        return name

    def needed(self, root: Branch) -> tuple[dict[str, InputColumn], tuple[Quantity, ...]]:
        """The columns and the quantities on which the branches depend."""
        names = {each.name for branch in root.walk() for each in branch.criteria}
        names |= {name for branch in root.walk() for name in names_in(branch.risk)}
        for quantity in reversed(self.quantities.values()):
            if quantity.name in names and isinstance(quantity, Formula):
                names.update(names_in(quantity.expression))
            elif quantity.name in names and isinstance(quantity, Points):
                names.update(each.name for criteria, _ in quantity.entries for each in criteria)
        columns = {name: each for name, each in self.raw.columns.items() if name in names}
        return columns, tuple(each for name, each in self.quantities.items() if name in names)
