"""Which attributes a window of several plots shows, where the user has not said."""

from collections.abc import Sequence
from itertools import combinations

from Orange.data import Variable

from ..bins import is_categorical
from ..tables import axis_variables, numbers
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
    if order != "manual":
        return best
    named = {each.name: each for each in axis_variables(cases.sample.domain)}
    chosen = [named[name] for name in names if name in named]
    return list(dict.fromkeys(chosen + best))[:size]


def scatter_attributes(cases: RankedCases) -> list[Variable]:
    """Those of the most important attributes that have enough values for a scatter."""
    best = cases.key_variables[:_CONSIDERED]
    return [each for each in best if not is_categorical(each, numbers(cases.sample, each))]


def default_pairs(cases: RankedCases, count: int) -> list[tuple[Variable, ...]]:
    """Pairs for so many plots, which differ in kind: numeric, categorical, mixed."""
    best, values = cases.key_variables[:_CONSIDERED], scatter_attributes(cases)
    groups = [each for each in best if each not in values]
    kinds = [tuple(values[:2]), tuple(groups[:2]), (*groups[:1], *values[:1])]
    offers = [pair for pair in kinds if len(pair) == 2] + list(combinations(best[:3], 2))
    offers = [pair for i, pair in enumerate(offers) if set(pair) not in map(set, offers[:i])]
    offers = offers or [(*best, *best)]
    return [offers[index % len(offers)] for index in range(count)]
