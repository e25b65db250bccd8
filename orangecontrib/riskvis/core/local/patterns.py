"""The local pattern of every case."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..copies import is_original, originals_of
from ..cores import cores
from ..progress import Progress, unwatched
from .fitting import LEAST_FREEDOM, fit, offsets_of, tilts
from .neighbours import MOST, Finder, Neighbourhood

#: Among up to this many cases, `local_patterns` takes every neighbour.
_UNCAPPED_ROWS = 5000
#: The values in one block of work, which should stay in the processor's cache.
_BLOCK = 400_000
_CRITICAL_Z = 1.96


@dataclass(frozen=True, eq=False)
class LocalPatterns:
    """Arrays with an entry or a row for each case. Whatever is unknown is NaN."""

    #: Of the least-squares fit to the case's neighbours, without the case itself.
    slopes: np.ndarray
    errors: np.ndarray
    #: The fit's R².
    quality: np.ndarray
    #: The target that the fit predicts for the case.
    expected: np.ndarray
    #: The studentised error of that prediction: negative if the target is lower than expected.
    surprise: np.ndarray
    #: The paper's score: positive if the neighbours lie above the trend through the case.
    z: np.ndarray
    counts: np.ndarray
    #: The degrees of freedom of `surprise`.
    freedom: np.ndarray
    #: Whether the case has more neighbours than were used.
    capped: np.ndarray

    @classmethod
    def unknown(cls, rows: int, attributes: int) -> "LocalPatterns":
        slopes, errors = np.full((2, rows, attributes), np.nan)
        quality, expected, surprise, z = np.full((4, rows), np.nan)
        counts, freedom = np.zeros((2, rows), int)
        capped = np.zeros(rows, bool)
        return cls(slopes, errors, quality, expected, surprise, z, counts, freedom, capped)

    def scattered(self, cases: np.ndarray) -> "LocalPatterns":
        """For each row of the table, given its case as `distinct_cases` does."""
        whole, usable = self.unknown(len(cases), self.slopes.shape[1]), cases >= 0
        for each in fields(self):
            getattr(whole, each.name)[usable] = getattr(self, each.name)[cases[usable]]
        return whole

    def verdicts(self, score: str = "surprise") -> np.ndarray:
        """At the 5% level: -1 if the target is lower than expected, 1 if higher, else 0 or NaN."""
        if score == "z":
            return -np.sign(self.z) * (np.abs(self.z) > _CRITICAL_Z)
        return np.sign(self.surprise) * (np.abs(self.surprise) > critical_t(self.freedom))


def distinct_cases(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The complete rows that copy no earlier one; and each row's place among them, or -1."""
    usable, originals = np.isfinite(columns).all(axis=0), originals_of(columns)
    rows = np.flatnonzero(usable & is_original(originals))
    return rows, np.where(usable, rows.searchsorted(originals), -1)


def critical_t(freedom: np.ndarray) -> np.ndarray:
    values, which = np.unique(freedom, return_inverse=True)
    return special.stdtrit(np.maximum(values, 1), 0.975)[which]


def _z_scores(counts: np.ndarray, sums: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """From each case's number of angles, and their sum and sum of squares."""
    total = max(counts.sum(), 1)
    mean = sums.sum() / total
    deviation = np.sqrt(max(squares.sum() / total - mean**2, 0))
    counts = np.where((counts > 0) & (counts < total), counts, np.nan)
    scale = np.sqrt(counts * total / (total - counts)) / (deviation if deviation > 1e-7 else np.inf)
    return (sums / counts - mean) * scale


def find_patterns(finder: Finder, attributes: int, progress: Progress = unwatched) -> LocalPatterns:
    """The finder's points begin with the attributes, and the target follows them."""
    columns = np.ascontiguousarray(finder.points.T[: attributes + 1])
    count = len(finder.points)
    result, angles = LocalPatterns.unknown(count, attributes), np.zeros((3, count))

    def work(rows: np.ndarray) -> None:
        neighbours, result.capped[rows] = finder.find(rows)
        offsets, real = offsets_of(columns, rows, neighbours), neighbours != rows[:, None]
        fits = fit(offsets, real, columns[-1, rows])
        result.slopes[rows], result.errors[rows] = fits.slopes, fits.errors
        result.quality[rows], result.surprise[rows] = fits.quality, fits.surprise
        result.counts[rows], result.freedom[rows] = real.sum(axis=1), fits.freedom.clip(min=0)
        expected = columns[-1, rows] + fits.intercept
        result.expected[rows] = np.where(np.isnan(fits.spread), np.nan, expected)
        tilt = tilts(offsets, fits.weights, fits.tolerance)
        absent = np.isnan(tilt)
        tilt[absent] = 0
        sums = (~absent).sum(axis=1), tilt.sum(axis=1), np.einsum("ij,ij->i", tilt, tilt)
        angles[:, rows] = np.multiply(sums, fits.freedom >= LEAST_FREEDOM)

    size = max(1, _BLOCK // (min(finder.hood.most, count) * (attributes + 1)))
    blocks = np.split(finder.order, range(size, count, size))
    pool = ThreadPoolExecutor(min(cores(), 8))
    try:
        for done, _ in enumerate(pool.map(work, blocks), 1):
            progress(done / len(blocks))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    result.z[:] = _z_scores(*angles)
    return result


def local_patterns(
    X: ArrayLike, y: ArrayLike, half_widths: ArrayLike, most: int | None = None
) -> LocalPatterns:
    """Fit `y` on `X` among the other cases in a box around each case.

    `half_widths` has one for each column of `X` and then the target's: 0 demands the same value,
    and infinity allows any. Only the `most` nearest neighbours count; by default all of them in
    up to 5,000 rows, and 200 in more. Rows with a missing or infinite value take no part.
    Rows that are equal in `X` and `y` count as one case, and share its figures.
    """
    values, targets, widths = (np.asarray(each, dtype=float) for each in (X, y, half_widths))
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or not values.shape[1] or targets.shape != values.shape[:1]:
        raise ValueError("X must have one or more columns, and a row for each value of y")
    attributes = values.shape[1]
    if widths.shape != (attributes + 1,):
        raise ValueError(
            f"half_widths needs {attributes + 1} values: one for each column, then the target's"
        )
    if not (widths >= 0).all():
        raise ValueError("half_widths must not be negative or missing")
    points = np.c_[values, targets]
    rows, cases = distinct_cases(points.T)
    if most is None:
        most = _UNCAPPED_ROWS if len(rows) <= _UNCAPPED_ROWS else MOST
    if most < 1:
        raise ValueError("most must be at least 1")
    if not len(rows):
        return LocalPatterns.unknown(len(points), attributes)
    finder = Finder(points[rows], Neighbourhood("box", widths, np.zeros(len(widths)), most))
    return find_patterns(finder, attributes).scattered(cases)
