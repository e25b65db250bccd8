"""A column as numbers, and its values and differences in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from Orange.data import Table, Variable

from ..shortening import shorten
from ..tables import numbers
from ..wording import amount, counted, parse_number, percent

#: Products of two larger values would overflow in a fit, so such values count as missing.
_LARGEST = 1e70
_PERIODS = (("year", 31_557_600), ("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1))


def rounded(value: float, digits: int = 2) -> float:
    """Round to significant digits."""
    return float(f"{value:.{digits}g}")


def shortened(name: str, among: Sequence[str] = ()) -> str:
    """Cut a long name, lest it push the number out of its sentence."""
    return shorten(name, 26, among)


def short_number(value: float) -> str:
    """Write a number with three digits, or all those before the point."""
    if math.isnan(value):
        return "–"
    size = abs(value)
    text = f"{size:.3g}" if size >= 1e12 else amount(round(size) if size >= 100 else size)
    return f"−{text}" if value < 0 else text


@dataclass(frozen=True, eq=False)
class Column:
    """One column's values as floats, shape (rows,), with its scale and its ways of writing."""

    name: str
    #: NaN if missing. A category is its place in `categories`.
    values: np.ndarray
    categories: tuple[str, ...] = ()
    #: None for a model's output.
    variable: Variable | None = None
    is_share: bool = False
    #: Whether each row counts for the range and the spread, as copies do not.
    distinct: np.ndarray | bool = True

    @classmethod
    def of(cls, data: Table, variable: Variable, order: Sequence[str] = ()) -> "Column":
        """Read a variable, with its categories in `order`. Those that it lacks come last."""
        values = finite(numbers(data, variable))
        if not variable.is_discrete:
            return cls(variable.name, values, (), variable)
        rank = {name: place for place, name in enumerate(order)}
        names = sorted(variable.values, key=lambda name: rank.get(name, len(rank)))
        place = {name: index for index, name in enumerate(names)}
        places = np.array([*(place[name] for name in variable.values), np.nan])
        codes = np.nan_to_num(values, nan=len(names)).astype(np.intp)
        return cls(variable.name, places[codes], tuple(names), variable)

    @property
    def short_name(self) -> str:
        """A stand-in for the name, where that has been said in full nearby."""
        if self.variable is None:
            return "probability" if self.is_share else "prediction"
        return shortened(self.name)

    @cached_property
    def known(self) -> np.ndarray:
        """The values that are neither missing nor in copied rows."""
        return self.values[~np.isnan(self.values) & self.distinct]

    @cached_property
    def ends(self) -> tuple[float, float]:
        """The lowest and the highest known value."""
        return (float(self.known.min()), float(self.known.max())) if len(self.known) else (0, 0)

    @cached_property
    def robust_range(self) -> tuple[float, float]:
        """The range without its far outliers, which would leave all other glyphs alike."""
        if len(self.known) <= 200:
            return self.ends
        low, high = np.quantile(self.known, [0.005, 0.995], method="nearest")
        return (float(low), float(high)) if low < high and not self.categories else self.ends

    @cached_property
    def spread(self) -> float:
        """The standard deviation within the robust range; never 0."""
        varies = self.ends[0] < self.ends[1]
        return (float(self.known.clip(*self.robust_range).std()) if varies else 0) or 1.0

    @cached_property
    def is_whole(self) -> bool:
        return bool((self.known == self.known.round()).all())

    @property
    def is_time(self) -> bool:
        return self.variable is not None and self.variable.is_time

    @cached_property
    def period(self) -> tuple[str, float]:
        """The name and size of the unit in which differences are written and typed."""
        if self.is_time:
            return next((each for each in _PERIODS if each[1] <= self.spread), _PERIODS[-1])
        return ("step", 1) if self.categories else ("point", 0.01) if self.is_share else ("", 1)

    @cached_property
    def step(self) -> float:
        """A round difference of a usual size, for which slopes are told."""
        unit = self.period[1]
        step = unit * 10.0 ** math.floor(math.log10(self.spread / unit))
        return 1.0 if self.categories else max(step, unit) if self.is_whole else step

    def text(self, value: float) -> str:
        """Write a value, as exactly as the column's spread calls for."""
        if math.isnan(value):
            return "?"
        if self.categories:
            return self.categories[min(max(round(value), 0), len(self.categories) - 1)]
        if self.is_share:
            return percent(value) if 0 <= value <= 1 else f"about {100 * (value > 1)}%"
        if self.variable is not None and self.is_time:
            try:
                return str(self.variable.str_val(value))
            except (OverflowError, ValueError):  # beyond any calendar
                return short_number(value)
        decimals = max(0, 1 - math.floor(math.log10(self.spread / 2)))
        if decimals > 8 or abs(value) >= 1e12:
            return f"{value:.6g}"
        is_year = self.is_whole and 1800 <= self.ends[0] <= self.ends[1] <= 2200
        text = f"{value:{'' if is_year else ','}.{decimals + (not self.is_whole)}f}"
        return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "−")

    def parse_gap(self, text: str) -> float:
        """Read a typed difference, given in the unit of `period`."""
        return abs(parse_number(text.strip("±% "))) * self.period[1]

    def gap_text(self, size: float) -> str:
        """Write a difference without its sign."""
        noun, unit = self.period
        size = abs(size) / unit
        return counted(rounded(size, 3 if size >= 10 else 2), noun) if noun else short_number(size)

    def change_text(self, difference: float) -> str:
        """Write a difference with its sign."""
        if math.isnan(difference):
            return "–"
        sign = "+" if difference > 0 else "−" if difference < 0 else ""
        return sign + self.gap_text(difference)


def finite(values: np.ndarray) -> np.ndarray:
    """Replace infinite and huge values with NaN."""
    return np.where(np.abs(values) < _LARGEST, values, np.nan)
