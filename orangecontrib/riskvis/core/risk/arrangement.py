"""Which attributes a window of several plots shows, where the user has not said."""

from collections.abc import Sequence
from itertools import combinations

from Orange.data import Variable

from ..tables import axis_variables, numbers
from .bands import is_categorical
from .cases import RankedCases
from .importance import by_similarity

_CONSIDERED = 10


def overview_variables(
    cases: RankedCases, size: int, order: str, names: Sequence[str]
) -> list[Variable]:
    """The most important attributes, by "importance" or "similarity"; or else `names` first."""
    best = cases.key_variables[:size]
    if order == "similarity":
        return by_similarity(cases.sample, best)
    named = {each.name: each for each in axis_variables(cases.sample.domain)}
    chosen = [named[name] for name in names if name in named] if order == "manual" else []
    return list(dict.fromkeys(chosen + best))[:size]


def first_pairs(
    cases: RankedCases, requested_pairs: Sequence[Sequence[str]]
) -> list[tuple[Variable, ...]]:
    """A pair for each plot: the requested one if the data has it, or else a good default.

    The defaults differ in kind: numeric, categorical, mixed.
    """
    named = {each.name: each for each in axis_variables(cases.sample.domain)}
    best = cases.key_variables[:_CONSIDERED]
    groups = [each for each in best if is_categorical(each, numbers(cases.sample, each))]
    values = [each for each in best if each not in groups]
    kinds = [tuple(values[:2]), tuple(groups[:2]), (*groups[:1], *values[:1])]
    offers = [pair for pair in kinds if len(pair) == 2] + list(combinations(best[:3], 2))
    offers = [pair for i, pair in enumerate(offers) if set(pair) not in map(set, offers[:i])]
    offers = offers or [(*best, *best)]
    return [
        tuple(named[name] for name in requested)
        if requested and all(name in named for name in requested)
        else offers[index % len(offers)]
        for index, requested in enumerate(requested_pairs)
    ]
