"""Models that may refuse to decide.

Such a model's class has one more value, the last. Orange's widgets then show it by name, whereas
a missing prediction would make all their scores fail.
"""

from typing import Any

import numpy as np
from Orange.base import Model
from Orange.data import DiscreteVariable, Table
from Orange.data.util import get_unique_names

_MARK = "refusal"


def refusal_index(class_var: DiscreteVariable) -> int | None:
    values = class_var.values
    return len(values) - 1 if values and class_var.attributes.get(_MARK) == values[-1] else None


def with_values(variable: DiscreteVariable, values: tuple[str, ...]) -> DiscreteVariable:
    """The same column, which Orange converts to and from by the values' names."""
    if values == variable.values:
        return variable
    changed = DiscreteVariable(variable.name, values, variable.compute_value)
    changed.attributes = {key: each for key, each in variable.attributes.items() if key != _MARK}
    return changed


def refusing(class_var: DiscreteVariable) -> DiscreteVariable:
    name = get_unique_names(list(class_var.values), "refused")
    extended = with_values(class_var, (*class_var.values, name))
    extended.attributes[_MARK] = name
    return extended


def deciding(class_var: DiscreteVariable) -> DiscreteVariable:
    """The real classes alone."""
    return with_values(class_var, class_var.values[: refusal_index(class_var)])


class Refusing(Model):
    """Keeps a refusal where Orange would put the likeliest of the data's classes."""

    def __call__(self, data: Any, ret: int = Model.Value) -> Any:
        """For data with classes, which have no value for it, a refusal is NaN."""
        result = super().__call__(data, ret)
        classed = isinstance(data, Table) and data.domain.has_discrete_class
        if classed and ret != Model.Probs and refusal_index(self.domain.class_var) is not None:
            values = result if ret == Model.Value else result[0]
            values[values >= len(data.domain.class_var.values)] = np.nan
        return result

    def backmap_value(
        self, value: np.ndarray, mapped_probs: Any, n_values: list[int], backmappers: Any
    ) -> np.ndarray:
        """Predictions scores these values, so a refusal becomes a class that no case has."""
        mapped = super().backmap_value(value.copy(), mapped_probs, n_values, backmappers)
        if backmappers is not None and (index := refusal_index(self.domain.class_var)) is not None:
            mapped[value == index] = n_values[0]
        return mapped
