"""The scales of a scatter's axes: linear, logarithmic or by rank."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..ticks import Tick, Ticker

#: "bulk" is linear too, but ends where a long tail begins.
Scaling = Literal["bulk", "whole", "log", "rank"]
SCALES = {"bulk": "Most cases", "whole": "Whole range", "log": "Logarithmic", "rank": "By rank"}

_JUDGED_VALUES = 20_000
_FEWEST_IN_CLASS = 10
#: A tail is cut off only if it is longer than this share of the bulk.
_LONG_TAIL = 0.4


def _thinned(values: np.ndarray) -> np.ndarray:
    return values[:: 1 + len(values) // _JUDGED_VALUES]


def _short(value: float) -> str:
    return f"{value:,.10g}" if abs(value) >= 1e4 else f"{value:.10g}"


@dataclass(frozen=True)
class LinearScale:
    """A linear scale from `low` to `high`. Values beyond lie in a narrow strip at that end."""

    low: float = -np.inf
    high: float = np.inf
    size: float = 1.0

    @classmethod
    def of_bulk(cls, values: np.ndarray, classes: np.ndarray) -> "LinearScale":
        """A scale without long tails, that keeps 98% of the values and 80% of each class's.

        A rare class often lies in the tail, and is what the user came for.
        """
        first, lower, upper, last = np.quantile(_thinned(values), [0.01, 0.05, 0.95, 0.99])
        if len(values) < 100:
            first, last = lower, upper
        ends = [first, last, lower - (upper - lower) / 2, upper + (upper - lower) / 2]
        for each in np.flatnonzero(np.bincount(classes + 1)[1:] >= _FEWEST_IN_CLASS)[:50]:
            ends += np.quantile(_thinned(values[classes == each]), [0.1, 0.9]).tolist()
        least, most = float(values.min()), float(values.max())
        low, high = max(least, float(min(ends))), min(most, float(max(ends)))
        if (size := high - low) <= abs(low) * 1e-9:
            return cls()
        tail = _LONG_TAIL * size
        return cls(
            low if low - least > tail else -np.inf, high if most - high > tail else np.inf, size
        )

    @property
    def cuts(self) -> list[float]:
        """The places at which a strip of outliers begins."""
        ends = self.low - 0.015 * self.size, self.high + 0.015 * self.size
        return [end for end in ends if np.isfinite(end)]

    def beyond(self, values: np.ndarray) -> np.ndarray:
        return (values < self.low) | (values > self.high)

    def place(self, values: np.ndarray) -> np.ndarray:
        if not self.cuts:
            return values
        kept = values.clip(self.low, self.high)
        excess = (values - kept) / self.size
        return kept + self.size * (0.03 * np.sign(excess) + 0.02 * excess / (1 + np.abs(excess)))

    def ticker(self, plain: Ticker) -> Ticker:
        return lambda low, high, count: [
            tick for tick in plain(low, high, count) if self.low <= tick[0] <= self.high
        ]


@dataclass(frozen=True)
class LogScale:
    """A logarithmic scale. To hold zero and negative values, it is linear within ±`linear`."""

    linear: float = 0.0

    @classmethod
    def of(cls, values: np.ndarray) -> "LogScale":
        if values.min() > 0:
            return cls()
        sizes = np.abs(_thinned(values[values != 0]))
        return cls(10.0 ** round(math.log10(np.quantile(sizes, 0.1))) if len(sizes) else 1.0)

    def place(self, values: np.ndarray) -> np.ndarray:
        if self.linear:
            return np.arcsinh(values / self.linear) / math.log(10)
        return np.log10(values)

    def _value(self, place: float) -> float:
        place = min(max(place, -300), 300)
        return self.linear * math.sinh(place * math.log(10)) if self.linear else 10.0**place

    def ticker(self, plain: Ticker) -> Ticker:
        def ticks(low: float, high: float, count: int) -> list[Tick]:
            first, last = self._value(low), self._value(high)
            if high - low < 1:
                wanted = [tick for tick in plain(first, last, count) if self.linear or tick[0] > 0]
            else:
                powers = range(
                    math.floor(math.log10(self.linear or first)),
                    math.ceil(math.log10(max(abs(first), abs(last)))) + 1,
                )
                factors = (1, 2, 5) if 3 * (high - low) <= count else (1,)
                sizes = [factor * 10.0**power for factor in factors for power in powers]
                values = [0.0, *(sign * size for size in sizes for sign in (1, -1))]
                wanted = [(value, _short(value)) for value in values if first <= value <= last]
            return [(float(self.place(np.array(value))), text) for value, text in wanted]

        return ticks


class RankScale:
    """A scale on which each case takes equal room. Equal values lie in the middle of theirs."""

    def __init__(self, values: np.ndarray) -> None:
        self._values, counts = np.unique(values, return_counts=True)
        self._places = (np.cumsum(counts) - counts / 2) / len(values)

    def place(self, values: np.ndarray) -> np.ndarray:
        return np.interp(values, self._values, self._places)

    def ticker(self, _plain: Ticker) -> Ticker:
        def ticks(low: float, high: float, count: int) -> list[Tick]:
            found = self._places.searchsorted(np.linspace(low, high, count + 1))
            values = self._values[np.unique(found.clip(max=len(self._values) - 1))]
            rounded = dict.fromkeys(self._rounded(v, (high - low) / count / 4) for v in values)
            placed = ((float(self.place(np.array(value))), _short(value)) for value in rounded)
            return [tick for tick in placed if low <= tick[0] <= high]

        return ticks

    def _rounded(self, value: float, room: float) -> float:
        """A value in as few digits as keep it within `room` of its place."""
        for digits in range(1, 10):
            short = float(f"{value:.{digits}g}")
            moved = np.ptp(self.place(np.array([short, value])))
            if moved <= room and self._values[0] <= short <= self._values[-1]:
                return short
        return value


AxisScale = LinearScale | LogScale | RankScale


def fitted_scale(scaling: Scaling, values: np.ndarray, classes: np.ndarray) -> AxisScale:
    """The scale for some known values. `classes` has their true classes, with -1 for unknown."""
    if scaling == "whole" or not len(values):
        return LinearScale()
    if scaling == "bulk":
        return LinearScale.of_bulk(values, classes)
    return LogScale.of(values) if scaling == "log" else RankScale(values)
