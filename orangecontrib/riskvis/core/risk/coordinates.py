"""What a scatter's axis can show: an attribute, the risk itself, or a blend of attributes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from Orange.data import ContinuousVariable, Table, Variable

from ..checks import Unsuitable
from ..tables import numbers
from .axis_scales import AxisScale, LinearScale, Scaling, fitted_scale
from .cases import RankedCases

#: The axes that come from the model. They stand in lists of variables, but are in no table.
RISK = ContinuousVariable("(Risk)")
MAIN_DIRECTION = ContinuousVariable("(Main direction)")
SECOND_DIRECTION = ContinuousVariable("(Second direction)")
MODEL_AXES = RISK, MAIN_DIRECTION, SECOND_DIRECTION

#: Risks whose median lies below this would crowd at one end of a linear axis.
_RARE_RISK = 0.03


def is_model_axis(variable: Variable) -> bool:
    return any(variable is each for each in MODEL_AXES)


def with_model_axes(variables: Sequence[Variable]) -> list[Variable]:
    """Some attributes, followed by the model's axes. A column keeps a name that both have."""
    names = {variable.name for variable in variables}
    return [*variables, *(each for each in MODEL_AXES if variables and each.name not in names)]


@dataclass(frozen=True, eq=False)
class Coordinate:
    """The values of some cases on one axis, shape (cases,), and the axis's scale and titles.

    The labels of its ticks are those of `variable`.
    """

    variable: Variable
    values: np.ndarray
    scale: AxisScale
    title: str
    short_title: str = ""

    @property
    def places(self) -> np.ndarray:
        return self.scale.place(self.values)

    @property
    def cuts(self) -> list[float]:
        return self.scale.cuts if isinstance(self.scale, LinearScale) else []

    @property
    def beyond(self) -> np.ndarray:
        """Which cases lie beyond the ends of the scale."""
        if isinstance(self.scale, LinearScale):
            return self.scale.beyond(self.values)
        return np.zeros(len(self.values), bool)


def _scaled(
    variable: Variable, values: np.ndarray, classes: np.ndarray, scaling: Scaling, *titles: str
) -> Coordinate:
    if variable.is_discrete or (variable.is_time and scaling != "bulk"):
        scaling = "whole"
    known = np.isfinite(values)
    scale = fitted_scale(scaling, values[known], classes[known])
    suffix = {"log": " (log scale)", "rank": " (by rank)"}.get(scaling, "")
    return Coordinate(variable, values, scale, *(title + suffix for title in titles))


def attribute_coordinate(
    data: Table, variable: Variable, classes: np.ndarray, scaling: Scaling
) -> Coordinate:
    """A column of some rows, whose true `classes` have the shape (rows,)."""
    return _scaled(variable, numbers(data, variable), classes, scaling, variable.name)


def coordinate(cases: RankedCases, variable: Variable, scaling: Scaling) -> Coordinate:
    """An attribute of all the cases, or one of `MODEL_AXES`."""
    data, classes = cases.scores.data, cases.scores.actual
    if not is_model_axis(variable):
        return attribute_coordinate(data, variable, classes, scaling)
    if variable is RISK:
        return _risk_coordinate(cases, scaling)
    if cases.directions is None:
        raise Unsuitable("No attribute varies among the cases, so there is nothing to blend.")
    blend = cases.directions[variable is SECOND_DIRECTION]
    role = "Other differences" if variable is SECOND_DIRECTION else "Towards higher risk"
    titles = f"{role}:  {blend.label(3)}", blend.label(2)
    return _scaled(variable, blend.values(data), classes, scaling, *titles)


def _risk_coordinate(cases: RankedCases, scaling: Scaling) -> Coordinate:
    scores, units = cases.scores, cases.units
    if units.variable is not None:
        return _scaled(units.variable, units.value(cases.risk), scores.actual, scaling, units.name)
    if scaling == "bulk":
        scaling = "log" if np.nanmedian(cases.score) < _RARE_RISK else "whole"
    phrase = cases.target_phrase or scores.class_phrase(len(scores.class_var.values) - 1)
    return _scaled(RISK, cases.score, scores.actual, scaling, f"Risk of {phrase}", "Risk")
