"""One axis of a mosaic, cut into bands: categories, bins, or one band of true values."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from Orange.data import Variable

from ..bins import FEW_VALUES, MISSING, MOST_CATEGORIES, bins_of, is_categorical, value_name
from ..frame import Values
from ..wording import reads_alone
from .sites import AttributeRange

#: The share of its band that is left free at each end of the true values.
_PADDING = 0.03


@dataclass(frozen=True)
class Banding:
    """How one axis of a mosaic is to be cut into bands.

    `numeric` is "auto", "values", "categories" or "bins"; `order` is "own", "risk", "size" or
    "manual", which puts the categories in `names` first.
    """

    numeric: str = "auto"
    bins: int = 5
    order: str = "own"
    #: Blocks would seem to lie at the values of the axis under them.
    allow_values: bool = True
    names: Sequence[str] = ()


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
            codes, names = _categories(variable, values[known], score[known], banding)
        self.band_of = np.full(len(values), len(names), np.intp)
        self.band_of[known] = codes
        self.names = names if known.all() else [*names, MISSING]
        self.edges = edges_of(np.bincount(self.band_of))

    @classmethod
    def whole(cls, variable: Variable, count: int) -> "Bands":
        """One nameless band of all the cases, for the other axis of an attribute alone."""
        same = np.zeros(count)
        bands = cls(variable, same, same, Banding())
        bands.names, bands.kind = [""], "whole"
        return bands

    def __len__(self) -> int:
        return len(self.names)

    def phrase(self, band: int, brief: bool) -> str:
        """A band with its attribute's name, which a `brief` one drops if it reads well alone."""
        name, attribute = self.names[band], self.variable.name
        if not brief:
            return f"{attribute}: {name}"
        if self.kind == "bins" and name != MISSING:
            return f"{attribute} {name}"
        return name if reads_alone(name) else f"{attribute} = {name}"

    @property
    def movable(self) -> list[str]:
        """The first bands, which are categories of their own and can be put in any order."""
        own = self.variable.values if self.variable.is_discrete else ()
        return [name for name in self.names if name in own]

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


def edges_of(counts: np.ndarray, least: float = 0.03) -> np.ndarray:
    """The bands' edges from 0 to 1, in proportion to their counts but with a least width.

    An empty band has none.
    """
    least = min(least, 0.85 / np.count_nonzero(counts))
    narrow = np.zeros(len(counts), bool)
    while True:
        widths = np.where(
            narrow, least, counts * (1 - least * narrow.sum()) / counts[~narrow].sum()
        )
        if not (too_narrow := (widths < least) & (counts > 0)).any():
            return np.r_[0, np.cumsum(widths)[:-1], 1]
        narrow |= too_narrow


def _categories(
    variable: Variable, values: np.ndarray, score: np.ndarray, banding: Banding
) -> tuple[np.ndarray, list[str]]:
    """Each value's band, and the bands' names. The rarest of too many share one band."""
    distinct, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    kept = np.arange(len(distinct))
    if len(kept) > MOST_CATEGORIES:
        kept = np.sort(np.argsort(-counts, kind="stable")[: MOST_CATEGORIES - 1])
    if variable.is_discrete and banding.order != "own":
        key = np.bincount(codes, score) / counts if banding.order == "risk" else -counts
        if banding.order == "manual":
            places = {name: place for place, name in enumerate(banding.names)}
            key = np.array([places.get(value_name(variable, v), len(places)) for v in distinct])
        kept = kept[np.argsort(key[kept], kind="stable")]
    band = np.full(len(distinct), len(kept))
    band[kept] = np.arange(len(kept))
    names = [value_name(variable, value) for value in distinct[kept]]
    if rarer := len(distinct) - len(kept):
        names.append(f"({rarer} rarer)")
    return band[codes], names
