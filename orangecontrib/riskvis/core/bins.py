"""A column's values as a few named categories or bins."""

from itertools import pairwise

import numpy as np
from Orange.data import Variable

from .times import is_datetime, rounded_times

MISSING = "(missing)"
#: A numeric attribute with at most this many values is taken for a score such as 0, 1, 2.
FEW_VALUES = 6
MOST_CATEGORIES = 100


def is_categorical(variable: Variable, values: np.ndarray, most: int = FEW_VALUES) -> bool:
    """Whether a variable is discrete, or has at most `most` distinct values."""
    if variable.is_discrete:
        return True
    # The first rows nearly always settle it.
    return all(len(np.unique(part[np.isfinite(part)])) <= most for part in (values[:500], values))


def value_name(variable: Variable, value: float) -> str:
    return (
        f"{value:.12g}"
        if variable.is_continuous and not variable.is_time
        else str(variable.str_val(value))
    )


def bins_of(variable: Variable, values: np.ndarray, bins: int) -> tuple[np.ndarray, list[str]]:
    """Round cuts that give bins of about equal counts, and the bins' names.

    A value at a cut belongs above it.
    """
    ordered = np.sort(values)
    cuts = np.unique(ordered[len(ordered) * np.arange(1, bins) // bins])
    if cuts[0] == ordered[0] and ordered[-1] > ordered[0]:
        cuts[0] = ordered[ordered.searchsorted(ordered[0], side="right")]
    step = np.diff(np.unique(np.r_[ordered[0], cuts, ordered[-1]])).min(initial=np.inf)
    texts: list[str] = []
    if is_datetime(variable):
        cuts, texts = rounded_times(variable, cuts, step)
    elif np.isfinite(step):
        digits = 1 - int(np.floor(np.log10(step)))
        cuts = np.array([round(cut, digits) for cut in cuts.tolist()])
    # No bin may be empty.
    below, firsts = np.unique(ordered.searchsorted(cuts), return_index=True)
    kept = firsts[(below > 0) & (below < len(ordered))]
    cuts = cuts[kept]
    texts = [texts[i] for i in kept] if texts else [value_name(variable, cut) for cut in cuts]
    if not texts:
        return cuts, [value_name(variable, ordered[0])]
    middle = [f"{low} to < {high}" for low, high in pairwise(texts)]
    return cuts, [f"< {texts[0]}", *middle, f"≥ {texts[-1]}"]
