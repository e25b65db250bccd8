"""What some cases have in common, which sets them apart from the others."""

from dataclasses import dataclass

import numpy as np
from Orange.data import Variable
from scipy.stats import hypergeom

from ..bins import bins_of, is_categorical, value_name
from ..progress import Progress, unwatched
from ..tables import numbers
from .cases import RankedCases

_MOST_VARIABLES, _MOST_CASES = 60, 5000
_BINS = 10
#: A trait is had by at least this share of the cases, and by this much more than of the others.
_LEAST_SHARE, _LEAST_EXCESS = 0.5, 0.1
_LEVEL = 0.05


@dataclass(frozen=True)
class Trait:
    """A condition on one attribute, with the shares of the chosen and other cases that meet it."""

    attribute: str
    condition: str
    share: float
    others: float


def compared_class(cases: RankedCases, chosen: np.ndarray) -> int | None:
    """The true class of some cases, if they have just one and it has other cases too.

    Misses, say, are best set against the caught: against everyone, they would only show the class.
    """
    actual, ids = cases.scores.actual, cases.scores.data.ids
    first = int(actual[chosen[0]])
    if first < 0 or (actual[chosen] != first).any():
        return None
    return None if np.isin(ids[actual == first], ids[chosen]).all() else first


def common_traits(
    cases: RankedCases, chosen: np.ndarray, progress: Progress = unwatched
) -> list[Trait]:
    """Each attribute's most telling condition, the strongest first.

    The others are those of the `compared_class`, or else all. A condition must beat chance in
    Fisher's exact test, with Bonferroni's correction for all that were tried. A row that was
    tested several times counts once.
    """
    data = cases.scores.data
    rows = cases.scores.distinct(np.arange(len(data)))
    if (true := compared_class(cases, chosen)) is not None:
        rows = rows[cases.scores.actual[rows] == true]
    inside = np.isin(data.ids[rows], data.ids[chosen])
    size, rest = int(inside.sum()), int((~inside).sum())
    if not size or not rest:
        return []
    best, tried = [], 0
    for step, variable in enumerate(variables := cases.key_variables[:_MOST_VARIABLES]):
        progress(step / len(variables))
        texts, within, without = _conditions(variable, numbers(data, variable)[rows], inside)
        tried += len(texts)
        excess = (within / size - without / rest) * (within >= _LEAST_SHARE * size)
        if excess.max() >= _LEAST_EXCESS:
            at = int(excess.argmax())
            chance = hypergeom.sf(within[at] - 1, len(rows), within[at] + without[at], size)
            trait = Trait(variable.name, texts[at], within[at] / size, without[at] / rest)
            best.append((chance, trait))
    traits = [trait for chance, trait in best if chance * tried < _LEVEL]
    return sorted(traits, key=lambda trait: trait.others - trait.share)


def _conditions(
    variable: Variable, values: np.ndarray, inside: np.ndarray
) -> tuple[list[str], np.ndarray, np.ndarray]:
    """Conditions on a column, and how many rows meet each: of those `inside`, and of the others."""
    known = np.isfinite(values)
    present, inside, unknown = values[known], inside[known], inside[~known]
    if is_categorical(variable, present):
        distinct, codes = np.unique(present, return_inverse=True)
        texts = [f"= {value_name(variable, value)}" for value in distinct]
        counts = [np.bincount(codes[side], minlength=len(texts)) for side in (inside, ~inside)]
    else:
        some = present[:: 1 + len(present) // _MOST_CASES]
        cuts, names = bins_of(variable, some, _BINS)
        starts = [name.removeprefix("≥ ").partition(" to < ")[0] for name in names[1:]]
        texts = [f"{sign} {start}" for sign in "<≥" for start in starts]
        codes, counts = cuts.searchsorted(present, side="right"), []
        for side in (inside, ~inside):
            below = np.cumsum(np.bincount(codes[side], minlength=len(names)))[:-1]
            counts.append(np.r_[below, side.sum() - below])
    return (
        [*texts, "is missing"],
        np.r_[counts[0], unknown.sum()],
        np.r_[counts[1], (~unknown).sum()],
    )
