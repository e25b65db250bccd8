"""Round numbers: where an axis is labelled, and where a threshold is put."""

import math
from collections.abc import Callable, Sequence

import numpy as np

Tick = tuple[float, str]

#: Gives the ticks between two values, about as many as asked for, the most important first.
Ticker = Callable[[float, float, int], list[Tick]]


def round_values(low: float, high: float, count: int) -> tuple[np.ndarray, float]:
    """At most `count` + 1 multiples of a round step, and that step."""
    rough = (high - low) / max(count, 2)
    power = 10.0 ** math.floor(math.log10(rough))
    step = power * next(factor for factor in (1, 2, 5, 10) if factor * power >= rough * 0.999)
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return (first + np.arange(last - first + 1, dtype=float)) * step, step


def round_between(low: float, high: float) -> float:
    """A short number near the middle, that is at least `low` and below `high`."""
    middle, room = (low + high) / 2, (high - low) / 8
    first = -math.floor(math.log10(high - low)) - 1
    for places in range(first, first + 4):
        if abs((short := round(middle, places)) - middle) <= room and low <= short < high:
            return short
    return middle if middle < high else low


def number_ticks(low: float, high: float, count: int) -> list[Tick]:
    """Ticks at round numbers, all written with the same precision."""
    values, step = round_values(low, high, count)
    places = -math.floor(math.log10(step) + 1e-9)
    largest = max(abs(low), abs(high))
    if largest >= 1e9 or largest < 1e-4:
        digits = max(1, math.floor(math.log10(largest)) + places + 1)
        return [(value, f"{value:.{digits}g}") for value in values]
    group = "," if largest >= 1e4 else ""
    return [(value, f"{value:{group}.{max(places, 0)}f}") for value in values]


def percent_ticks(low: float, high: float, count: int) -> list[Tick]:
    """Ticks for shares from 0 to 1, written as percentages."""
    ticks = number_ticks(100 * low, 100 * high, count)
    return [(value / 100, f"{text}%") for value, text in ticks if -1e-9 <= value <= 100 + 1e-9]


def category_ticks(names: Sequence[str]) -> Ticker:
    """A ticker that puts the names at 0, 1, 2 and so on."""
    return lambda low, high, _count: [
        (float(index), name) for index, name in enumerate(names) if low <= index <= high
    ]
