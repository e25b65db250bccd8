"""Thresholds that people use: the roundest number in a range."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from Orange.data import Variable

from ..tables import LARGEST
from ..times import DAY, is_datetime, zone_offset
from .cases import TEST, TrainTestCases
from .conditions import Cut

#: How far a threshold may move at each coarseness, as a share of its column's usual range.
REACHES = 0.0, 0.02, 0.05, 0.12

_TIME_STEPS = DAY, 3600, 900, 60, 1


def _multiples(low: float, high: float, variable: Variable | None) -> Iterator[list[float]]:
    """Yield the numbers from `low` to `high` on ever finer grids: 100, 50, 10, 5, 1, 0.5 …"""
    if is_datetime(variable):
        shift = zone_offset(variable, low)
        for unit in _TIME_STEPS:
            first, last = math.ceil((low + shift) / unit), math.floor((high + shift) / unit)
            some = np.unique(np.linspace(first, last, 41).round()) if first <= last else ()
            yield [float(each * unit - shift) for each in some]
    top = math.floor(math.log10(max(abs(low), abs(high), 1e-280))) + 1
    for power in range(top, top - 15, -1):
        for factor in (10, 5):
            step = factor * 10.0 ** (power - 1)
            first = math.floor(low / step)
            counts = range(first, min(math.ceil(high / step), first + 12) + 1)
            # By way of text, so that three tenths are 0.3 exactly.
            values = (float(f"{count * factor}e{power - 1}") for count in counts)
            yield [value for value in values if low <= value <= high]


def roundest(low: float, high: float, near: float, variable: Variable | None = None) -> float:
    """Return the roundest number from `low` to `high`; of several, the one nearest to `near`."""
    values = next(filter(None, _multiples(low, high, variable)), [near])
    return min(values, key=lambda value: abs(value - near))


def rounded_cut(
    cut: Cut, low: float, high: float, variable: Variable, also: tuple[float, float] | None = None
) -> Cut:
    """Return the roundest cut that sends `low` to its first branch and `high` to its second.

    Its operator changes only if that admits a rounder number, as from ≤ 29.9 to < 30. Any number
    in the range `also` will do as well.
    """

    def cut_at(value: float) -> Cut:
        strict = value == high or (cut.strict and value != low)
        return replace(cut, threshold=value, strict=strict)

    def rank(each: Cut) -> tuple[bool, bool, float]:
        parts = low <= each.threshold <= high
        return not parts, each.strict != cut.strict, abs(each.threshold - cut.threshold)

    if not low < high:
        return cut
    ends = low, high, *(also or ())
    for values in _multiples(min(ends), max(ends), variable):
        if values:
            return min(map(cut_at, values), key=rank)
    return cut


def bounds(cut: Cut, values: np.ndarray, fixed: np.ndarray) -> tuple[float, float] | None:
    """Return the nearest values on the two sides of a cut that must not change sides.

    Those are the `fixed` ones among `values`, and the outermost, so that no side is emptied.
    None if a side is empty already.
    """
    known = np.abs(values) < LARGEST
    values, fixed = values[known], fixed[known]
    upper = values >= cut.threshold if cut.strict else values > cut.threshold
    if upper.all() or not upper.any():
        return None
    low = values[fixed & ~upper].max(initial=values.min())
    return float(low), float(values[fixed & upper].min(initial=values.max()))


def check_coarseness(coarseness: int) -> None:
    if coarseness not in range(len(REACHES)):
        raise ValueError(f"the coarseness must be a whole number from 0 to {len(REACHES) - 1}")


def reach_of(cases: TrainTestCases, name: str, coarseness: int) -> float:
    """Return how far a threshold on a column may move. Outliers do not widen its usual range."""
    if not coarseness:
        return 0.0
    values = cases.column(name)[: cases.starts[TEST] : 1 + cases.starts[TEST] // 5000]
    values = values[np.abs(values) < LARGEST]
    return (
        REACHES[coarseness] * float(np.ptp(np.quantile(values, (0.05, 0.95)))) if len(values) else 0
    )
