"""One axis of a mosaic, cut into bands: categories, bins, or one band of true values."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from Orange.data import Variable

from ..frame import Values
from .sites import AttributeRange

MISSING = "(missing)"
#: A numeric attribute with at most this many values is taken for a score such as 0, 1, 2.
FEW_VALUES = 6
MOST_CATEGORIES = 100
#: The share of its band that is left free at each end of the true values.
_PADDING = 0.03


@dataclass(frozen=True)
class Banding:
    """How one axis of a mosaic is to be cut into bands.

    `numeric` is "auto", "values", "categories" or "bins"; `order` is "own", "risk" or "size".
    """

    numeric: str = "auto"
    bins: int = 5
    order: str = "own"
    #: Blocks would seem to lie at the values of the axis under them.
    allow_values: bool = True


def is_categorical(variable: Variable, values: np.ndarray, most: int = FEW_VALUES) -> bool:
    """Whether a variable is discrete, or has at most `most` distinct values."""
    if variable.is_discrete:
        return True
    # The first rows nearly always settle it.
    return all(len(np.unique(part[np.isfinite(part)])) <= most for part in (values[:500], values))


def band_kind(variable: Variable, values: np.ndarray, banding: Banding) -> str:
    """How a variable is shown: as "categories", "values" or "bins".

    That is the kind which `banding` requests, as far as the variable allows it.
    """
    requested = banding.numeric
    most = (
        MOST_CATEGORIES if requested == "categories" else FEW_VALUES if requested == "auto" else 0
    )
    if is_categorical(variable, values, most):
        return "categories"
    return "values" if requested in ("auto", "values") and banding.allow_values else "bins"


class Bands:
    """The bands of one axis of a mosaic.

    `band_of`, shape (cases,), gives each case's band, and `edges`, shape (bands + 1,), their places
    from 0 to 1. Widths follow the counts, but none is too narrow to see. With true values, the last
    band holds them, and `positions` gives each case's place on the axis.
    """

    def __init__(
        self, variable: Variable, values: np.ndarray, score: np.ndarray, banding: Banding
    ) -> None:
        self.variable, self.kind = variable, band_kind(variable, values, banding)
        known = np.isfinite(values)
        self.span: AttributeRange | None = None
        if self.kind == "values":
            self.span = AttributeRange.of(values[known])
            self.band_of = known.astype(np.intp) - int(known.all())
            self.names = [""] if known.all() else [MISSING, ""]
            missing = min(max((~known).mean(), 0.06), 0.3)
            self.edges = np.array([0.0, 1.0] if known.all() else [0.0, missing, 1.0])
            self.positions = self.position(values)
            return
        if self.kind == "bins":
            cuts, names = bins_of(variable, values[known], banding.bins)
            codes = cuts.searchsorted(values[known], side="right")
        else:
            codes, names = _categories(variable, values[known], score[known], banding.order)
        self.band_of = np.full(len(values), len(names), np.intp)
        self.band_of[known] = codes
        self.names = names if known.all() else [*names, MISSING]
        self.edges = _edges(np.bincount(self.band_of))

    def __len__(self) -> int:
        return len(self.names)

    @property
    def valued(self) -> np.ndarray:
        """Which band, if any, holds the true values."""
        return (np.arange(len(self)) == len(self) - 1) & (self.span is not None)

    def position(self, value: Values) -> Values:
        """Where a true value lies on the axis."""
        assert self.span is not None
        across = _PADDING + (1 - 2 * _PADDING) * self.span.scaled(value)
        return self.edges[-2] + (1 - self.edges[-2]) * across

    def value(self, position: float) -> float:
        """The true value at a place on the axis; the inverse of `position`."""
        assert self.span is not None
        across = (position - self.edges[-2]) / (1 - self.edges[-2])
        return float(self.span.low + self.span.size * (across - _PADDING) / (1 - 2 * _PADDING))

    def coordinates(self) -> np.ndarray:
        """A number for each case, by which cases in one band are the nearest."""
        if self.span is None:
            return self.band_of.astype(float)
        return np.nan_to_num(self.positions, nan=-1.0)


def _edges(counts: np.ndarray) -> np.ndarray:
    """The bands' edges from 0 to 1, in proportion to their counts but with a least width."""
    least = min(0.03, 0.85 / len(counts))
    narrow = np.zeros(len(counts), bool)
    while True:
        widths = np.where(
            narrow, least, counts * (1 - least * narrow.sum()) / counts[~narrow].sum()
        )
        if not (widths < least).any():
            return np.r_[0, np.cumsum(widths)[:-1], 1]
        narrow |= widths < least


def value_name(variable: Variable, value: float) -> str:
    return (
        f"{value:.12g}"
        if variable.is_continuous and not variable.is_time
        else str(variable.str_val(value))
    )


def _categories(
    variable: Variable, values: np.ndarray, score: np.ndarray, order: str
) -> tuple[np.ndarray, list[str]]:
    """Each value's band, and the bands' names. The rarest of too many share one band."""
    distinct, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    kept = np.arange(len(distinct))
    if len(kept) > MOST_CATEGORIES:
        kept = np.sort(np.argsort(-counts, kind="stable")[: MOST_CATEGORIES - 1])
    if variable.is_discrete and order != "own":
        key = np.bincount(codes, score) / counts if order == "risk" else -counts
        kept = kept[np.argsort(key[kept], kind="stable")]
    band = np.full(len(distinct), len(kept))
    band[kept] = np.arange(len(kept))
    names = [value_name(variable, value) for value in distinct[kept]]
    if rarer := len(distinct) - len(kept):
        names.append(f"({rarer} rarer)")
    return band[codes], names


def bins_of(variable: Variable, values: np.ndarray, bins: int) -> tuple[np.ndarray, list[str]]:
    """Round cuts that give bins of about equal counts, and the bins' names.

    A value at a cut belongs above it.
    """
    ordered = np.sort(values)
    cuts = np.unique(ordered[len(ordered) * np.arange(1, bins) // bins])
    if cuts[0] == ordered[0] and ordered[-1] > ordered[0]:
        cuts[0] = ordered[ordered.searchsorted(ordered[0], side="right")]
    step = np.diff(np.unique(np.r_[ordered[0], cuts, ordered[-1]])).min(initial=np.inf)
    if np.isfinite(step) and not variable.is_time:
        digits = 1 - int(np.floor(np.log10(step)))
        cuts = np.array([round(cut, digits) for cut in cuts.tolist()])
    # No bin may be empty.
    below, firsts = np.unique(ordered.searchsorted(cuts), return_index=True)
    cuts = cuts[firsts][(below > 0) & (below < len(ordered))]
    texts = [value_name(variable, cut) for cut in cuts]
    if not texts:
        return cuts, [value_name(variable, ordered[0])]
    middle = [f"{low} to < {high}" for low, high in pairwise(texts)]
    return cuts, [f"< {texts[0]}", *middle, f"≥ {texts[-1]}"]
