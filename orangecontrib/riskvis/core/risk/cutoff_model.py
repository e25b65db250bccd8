"""A cut-off on one column. Saved models name this module, so it must not move."""

from collections.abc import Sequence

import numpy as np
from Orange.data import DiscreteVariable, Domain, Variable

from ..base_model import BaseModel
from ..refusal import deciding, refusal_index, refusing
from ..tables import LARGEST, dense
from ..versioned import Versioned
from .platt import Sigmoid, class_probabilities
from .units import ScoreUnits


class CutoffModel(Versioned, BaseModel):
    """A classifier that predicts one class from a chosen value of a column on.

    Any other case takes the commonest other class, and one without a value is refused. It holds
    no training rows.

    Attributes
    ----------
    variable : Orange.data.Variable
        The column.
    target : str
        The class to flag.
    threshold : float
        In the column's units; for categories, a place in their order.
    rising : bool
        Whether the values at or above the threshold are flagged, or those at or below it.
    """

    FORMAT_VERSION = 1

    def __init__(
        self,
        variable: Variable,
        class_var: DiscreteVariable,
        target: str,
        threshold: float,
        rising: bool,
        class_weights: Sequence[float],
        sigmoid: Sigmoid | None,
    ) -> None:
        super().__init__(Domain([variable], refusing(class_var)))
        self.variable, self.target = variable, target
        self.threshold, self.rising = float(threshold), bool(rising)
        self._class_weights, self._sigmoid = tuple(map(float, class_weights)), sigmoid
        self.name = self.units.condition(self.units.value(threshold))

    @property
    def units(self) -> ScoreUnits:
        return ScoreUnits(self.variable.name, self.rising, self.variable)

    @property
    def class_weights(self) -> tuple[float, ...]:
        return self._class_weights

    @property
    def sigmoid(self) -> Sigmoid | None:
        """What turns a value into a probability; None if it already is one."""
        return self._sigmoid

    def without_refusal(self) -> "CutoffModel":
        """The same model, except that a case without a value takes the commonest class."""
        decisive = CutoffModel.__new__(CutoffModel)
        decisive.__dict__.update(self.__dict__)
        domain = Domain(self.domain.attributes, deciding(self.domain.class_var))
        decisive.domain = decisive.original_domain = domain
        return decisive

    def predict(self, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values, weights = dense(X)[:, 0].astype(float), np.array(self._class_weights)
        known, sign = np.abs(values) < LARGEST, self.units.sign
        risk = sign * np.where(known, values, 0)
        target = self.domain.class_var.values.index(self.target)
        other = np.where(np.arange(len(weights)) == target, -1, weights).argmax()
        decisions = np.where(risk >= sign * self.threshold, target, other).astype(float)
        probabilities = class_probabilities(risk, self._sigmoid, target, weights)
        if (refusal := refusal_index(self.domain.class_var)) is None:
            decisions[~known], probabilities[~known] = weights.argmax(), weights / weights.sum()
            return decisions, probabilities
        decisions[~known], probabilities[~known] = refusal, 0
        return decisions, np.column_stack([probabilities, ~known])
