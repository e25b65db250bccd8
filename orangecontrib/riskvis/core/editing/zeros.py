"""Zeros that may stand for missing values, as a blood pressure of 0 does."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np

from ..tables import LARGEST
from .cases import TEST, TrainTestCases

_LEAST_ZEROS, _LOWEST = 3, 10
#: By column, since every edit asks again.
_counts: WeakKeyDictionary[TrainTestCases, dict[str, int]] = WeakKeyDictionary()


def stray_zeros(values: np.ndarray) -> int:
    """Count the zeros of a column, if they lie far below all its other values.

    Far is five of the usual steps between its lowest values, and a tenth of their median.
    """
    if (zeros := int(np.count_nonzero(values == 0))) < _LEAST_ZEROS:
        return 0
    others = values[(values != 0) & (np.abs(values) < LARGEST)]
    lowest = np.unique(others)[:_LOWEST]
    if len(lowest) < _LOWEST:
        return 0
    far = max(5 * np.median(np.diff(lowest)), np.median(others) / 10)
    return zeros if lowest[0] >= far else 0


def zeros_note(cases: TrainTestCases, names: Iterable[str]) -> str:
    """Name those of some columns that have stray zeros in the training data; empty if none has."""
    counts, found = _counts.setdefault(cases, {}), []
    for name in (each for each in names if not cases.domain[each].is_discrete):
        if name not in counts:
            counts[name] = stray_zeros(cases.column(name)[: cases.starts[TEST]])
        found += [f"“{name}” ({counts[name]:,})"] if counts[name] else []
    if not found:
        return ""
    more = f" and {len(found) - 6} more" * (len(found) > 6)
    return (
        f"Zeros may stand for missing values in {', '.join(found[:6])}{more}.\n"
        "They lie far from all other values, and are treated as numbers."
    )
