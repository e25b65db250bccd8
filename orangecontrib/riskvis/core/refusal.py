"""Models that may refuse to decide.

Such a model's class has one more value, the last. Orange's widgets then show it by name, whereas
a missing prediction would make all their scores fail.
"""

from Orange.base import Model
from Orange.data import DiscreteVariable
from Orange.data.util import get_unique_names

_MARK = "refusal"


def refusal_index(class_var: DiscreteVariable) -> int | None:
    """The number of the value that stands for a refusal, if the class has one."""
    values = class_var.values
    return len(values) - 1 if values and class_var.attributes.get(_MARK) == values[-1] else None


def refuses(model: Model) -> bool:
    return refusal_index(model.domain.class_var) is not None


def with_values(variable: DiscreteVariable, values: tuple[str, ...]) -> DiscreteVariable:
    """The same column, which Orange converts to and from by the values' names."""
    if values == variable.values:
        return variable
    changed = DiscreteVariable(variable.name, values, variable.compute_value)
    changed.attributes = {key: each for key, each in variable.attributes.items() if key != _MARK}
    return changed


def refusing(class_var: DiscreteVariable) -> DiscreteVariable:
    """The class with a further value for refusals."""
    name = get_unique_names(list(class_var.values), "refused")
    extended = with_values(class_var, (*class_var.values, name))
    extended.attributes[_MARK] = name
    return extended


def deciding(class_var: DiscreteVariable) -> DiscreteVariable:
    """The class without its value for refusals."""
    return with_values(class_var, class_var.values[: refusal_index(class_var)])
