"""Restating what a model asks of its preprocessed columns in terms of the raw ones.

Orange's own steps are run to find what they make of a value, so no rounding can differ.
"""

import math
import struct
from collections.abc import Callable, Iterable
from datetime import timezone
from functools import cached_property, reduce
from itertools import takewhile
from operator import or_

import numpy as np
from Orange.data import TimeVariable, Variable
from Orange.preprocess.discretize import Discretizer
from Orange.preprocess.impute import (
    IsDefined,
    ReplaceUnknowns,
    ReplaceUnknownsModel,
    ReplaceUnknownsRandom,
)
from Orange.preprocess.transformation import Identity, Indicator, Indicator1, Lookup, Normalizer

from ..checks import Unsuitable
from ..editing.conditions import Condition, Interval
from ..rules.rules import passes
from .description import EVERY_NUMBER, Criterion, Expression
from .inputs import InputColumn, after, before

_KEEP_ORDER = (Identity, ReplaceUnknowns, Normalizer)
_STEPS = (*_KEEP_ORDER, Discretizer, IsDefined, Indicator, Indicator1, Lookup)


def first_number(holds: Callable[[float], bool]) -> float:
    """The least float for which something holds that then holds for all greater ones."""

    def number(place: int) -> float:
        return math.copysign(struct.unpack("d", struct.pack("q", abs(place)))[0], place)

    high = struct.unpack("q", struct.pack("d", math.inf))[0]
    low = -high - 1
    with np.errstate(all="ignore"):
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if holds(number(middle)) else (middle, high)
    return number(high)


def _through(steps: Iterable, values: Iterable[float]) -> np.ndarray:
    column = np.array(list(values), dtype=float)
    with np.errstate(all="ignore"):
        for step in steps:
            column = np.asarray(step.transform(column), dtype=float)
    return column


def _refusal(variable: Variable) -> Unsuitable:
    step = variable.compute_value
    if isinstance(step, (ReplaceUnknownsModel, ReplaceUnknownsRandom)):
        how = "by a model" if isinstance(step, ReplaceUnknownsModel) else "at random"
        return Unsuitable(
            f"The column “{variable.name}” is imputed {how}, which cannot be exported. "
            "Impute the average, a fixed value or a distinct value."
        )
    how = "a formula" if hasattr(step, "expression") else type(step).__name__
    return Unsuitable(
        f"The column “{variable.name}” is computed by {how}, which cannot be exported. Imputing, "
        "scaling, one-hot coding and discretising can. To make it a raw column, save the data "
        "with Save Data, and train on that file."
    )


def _on_a_fixed_clock(variable: Variable) -> Variable:
    """A time column whose zone has summer time is read in UTC, which every program knows."""
    if not variable.is_time or isinstance(variable.timezone, timezone):
        return variable
    return TimeVariable(variable.name, have_date=variable.have_date, have_time=variable.have_time)


class Derivation:
    """A model's column, with the raw one that it comes from. Raises `Unsuitable` if it cannot."""

    def __init__(self, variable: Variable) -> None:
        self.variable, self._steps = variable, []  # type: ignore[var-annotated]
        while (step := variable.compute_value) is not None:
            turns = type(step) is Normalizer and not 0 < step.factor < math.inf
            if type(step) not in _STEPS or turns or not step.variable.is_primitive():
                raise _refusal(variable)
            self._steps.insert(0, step)
            variable = step.variable
        self.raw = _on_a_fixed_clock(variable)
        self._ordered = list(takewhile(lambda step: type(step) in _KEEP_ORDER, self._steps))
        self._scales = [step for step in self._ordered if type(step) is Normalizer]
        #: Whether it has many values, which rise with the raw column's.
        self.is_linear = self.raw.is_continuous and len(self._ordered) == len(self._steps)
        self.for_missing = float(_through(self._steps, [math.nan])[0])

    def _start(self, bound: float) -> float:
        """The least raw number that the steps which keep the order turn into `bound` or more."""
        if not self._scales or math.isinf(bound):
            return float(bound)
        return first_number(lambda number: _through(self._scales, [number])[0] >= bound)

    @cached_property
    def pieces(self) -> list[tuple[Criterion, float]]:
        """Unless it is linear: the raw values that give each of its values, the missing last."""
        name = self.raw.name
        if self.raw.is_discrete:
            criteria = [Criterion(name, categories=(each,)) for each in self.raw.values]
            values = _through(self._steps, range(len(criteria)))
        else:
            points = getattr(self._steps[len(self._ordered)], "points", ())
            lows = [-math.inf, *map(self._start, points)]
            spans = zip(lows, [*map(before, lows[1:]), math.inf], strict=True)
            criteria = [Criterion(name, (span,)) for span in spans if span[0] <= span[1]]
            values = _through(self._steps, (each.spans[0][0] for each in criteria))
        missing = Criterion(name, or_missing=True), self.for_missing
        return [*zip(criteria, values.tolist(), strict=True), missing]

    def where(self, holds: Callable[[np.ndarray], np.ndarray]) -> Criterion:
        """Unless it is linear: the raw values for which something holds of its own."""
        passing = holds(np.array([value for _, value in self.pieces]))
        chosen = (piece for (piece, _), passed in zip(self.pieces, passing, strict=True) if passed)
        return reduce(or_, chosen, Criterion(self.raw.name))

    def criterion(self, condition: Condition) -> Criterion:
        """The raw values that meet a condition on the model's column."""
        if not self.is_linear:
            return self.where(lambda values: passes(condition, values, self.variable))
        allowed, (low, high) = condition.allowed, EVERY_NUMBER
        assert isinstance(allowed, Interval)
        if cut := allowed.above:
            low = self._start(cut.threshold if cut.strict else after(cut.threshold))
        if cut := allowed.below:
            end = self._start(cut.threshold if cut.strict else after(cut.threshold))
            high = end if end == math.inf else before(end)
        missing = passes(condition, np.array([self.for_missing]), self.variable)[0]
        return Criterion(self.raw.name, ((low, high),) * (low <= high), (), bool(missing))

    def times(self, weight: float) -> Expression:
        """If it is linear: a multiple of its value."""
        centre, factor, fill = 0.0, 1.0, math.nan
        for step in self._steps:
            if type(step) is Normalizer:
                centre, factor = centre + float(step.offset) / factor, factor * float(step.factor)
            elif type(step) is ReplaceUnknowns and math.isnan(fill):
                fill = centre + float(step.value) / factor
        value: Expression = self.raw.name if math.isnan(fill) else ("fill", self.raw.name, fill)
        value = ("-", value, centre) if centre else value
        return value if weight * factor == 1 else ("*", weight * factor, value)


class RawColumns:
    """The derivations of a model's columns, and the raw columns that those have met."""

    def __init__(self, loose: bool, seen: Callable[[str], tuple[str, ...]]) -> None:
        self._loose, self._seen = loose, seen
        self._derivations: dict[int, Derivation] = {}
        self.columns: dict[str, InputColumn] = {}

    def __call__(self, variable: Variable) -> Derivation:
        if id(variable) not in self._derivations:
            raw = self._derivations.setdefault(id(variable), Derivation(variable)).raw
            known = self.columns.setdefault(
                raw.name, InputColumn(raw, self._loose, self._seen(raw.name))
            )
            if set(known.categories) != set(getattr(raw, "values", ())):
                raise Unsuitable(
                    f"The model reads two different columns named “{raw.name}”. Rename one."
                )
        return self._derivations[id(variable)]
