"""Ordering axes and categories so that few lines cross."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.stats import rankdata

from ..editing.cases import TEST, TrainTestCases
from ..progress import Progress, unwatched
from .axes import AxisSetup

_ROWS = 2000


def by_class(cases: TrainTestCases, name: str) -> tuple[str, ...]:
    """An attribute's categories by the mean number of their cases' class; without one, by size."""
    values, column = cases.domain[name].values, cases.column(name)[: cases.starts[TEST]]
    known = ~np.isnan(column)
    numbers, actual = column[known].astype(np.intp), cases.actual[: cases.starts[TEST]][known]
    counts = np.bincount(numbers, minlength=len(values))
    means = np.bincount(numbers, actual, len(values)) / counts.clip(min=1)
    return tuple(values[index] for index in np.lexsort((-counts, means.round(9))))


def by_size(cases: TrainTestCases, name: str) -> tuple[str, ...]:
    """An attribute's categories, the commonest first."""
    values, column = cases.domain[name].values, cases.column(name)
    counts = np.bincount(column[~np.isnan(column)].astype(np.intp), minlength=len(values))
    return tuple(values[index] for index in np.argsort(-counts, kind="stable"))


def ordered_axes(
    cases: TrainTestCases, names: Sequence[str], setup: AxisSetup, progress: Progress = unwatched
) -> AxisSetup:
    """Order and flip axes, and order their categories, by correlation.

    Each axis is followed by the one that is most correlated with it, flipped to agree. The first is
    the one most correlated with the class. Correlations are of ranks, on a sample.
    """
    rows = np.arange(0, cases.starts[TEST], 1 + cases.starts[TEST] // _ROWS)
    categories, columns = dict(setup.categories), [cases.actual[rows].astype(float)]
    for done, name in enumerate(names):
        progress(done / len(names))
        values = cases.column(name)[rows]
        if (variable := cases.domain[name]).is_discrete:
            categories[name] = by_class(cases, name)
            ranks = np.array([*map(categories[name].index, variable.values), np.nan])
            values = ranks[np.nan_to_num(values, nan=-1).astype(np.intp)]
        columns.append(values)
    ranks = rankdata(np.array(columns), axis=1, nan_policy="omit")
    ranks = np.nan_to_num(ranks - (np.isfinite(ranks).sum(axis=1, keepdims=True) + 1) / 2)
    ranks /= np.linalg.norm(ranks, axis=1, keepdims=True).clip(min=1e-12)
    correlations = ranks @ ranks.T
    left, last, sign = list(range(1, len(columns))), 0, 1.0
    order: list[str] = []
    flipped: set[str] = set()
    while left:
        following = left.pop(int(np.abs(correlations[last, left]).round(9).argmax()))
        # The first axis keeps its direction, and so does one that hardly correlates.
        agreement = sign * correlations[last, following]
        sign, last = -1.0 if order and agreement < -0.1 else 1.0, following
        order.append(names[following - 1])
        flipped |= {order[-1]} if sign < 0 else set()
    order += [name for name in setup.order if name not in set(names)]
    flipped |= setup.flipped.difference(names)
    return replace(setup, order=tuple(order), flipped=frozenset(flipped), categories=categories)
