"""The local pattern of every case."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..copies import is_original, originals_of
from ..cores import cores, one_blas_thread
from ..progress import Progress, unwatched
from .fitting import LEAST_FREEDOM, angles_to_trend, fit, offsets_of
from .neighbours import DEFAULT_CAP, Neighbourhood, NeighbourSearch

#: Among up to this many cases, `local_patterns` takes every neighbour.
_UNCAPPED_ROWS = 5000
#: The values in one block of work, which should stay in the processor's cache.
_BLOCK = 200_000
_CRITICAL_Z = 1.96


@dataclass(frozen=True, eq=False)
class LocalPatterns:
    """The local fit and the anomaly scores of every case. Whatever is unknown is NaN.

    Attributes
    ----------
    slopes, errors : ndarray of shape (rows, attributes)
        The slopes of the least-squares fit to the case's neighbours, without the case itself, and
        their standard errors.
    quality : ndarray of shape (rows,)
        The fit's R².
    expected : ndarray of shape (rows,)
        The target that the fit predicts for the case.
    surprise : ndarray of shape (rows,)
        The studentised error of that prediction: negative if the target is lower than expected.
    z : ndarray of shape (rows,)
        The paper's score: positive if the neighbours lie above the trend through the case.
    counts : ndarray of shape (rows,)
        The number of neighbours used.
    freedom : ndarray of shape (rows,)
        The degrees of freedom of `surprise`.
    capped : ndarray of shape (rows,)
        Whether the case has more neighbours than were used.
    """

    slopes: np.ndarray
    errors: np.ndarray
    quality: np.ndarray
    expected: np.ndarray
    surprise: np.ndarray
    z: np.ndarray
    counts: np.ndarray
    freedom: np.ndarray
    capped: np.ndarray

    @classmethod
    def unknown(cls, rows: int, attributes: int) -> "LocalPatterns":
        """Make a result in which nothing is known yet."""
        slopes, errors = np.full((2, rows, attributes), np.nan)
        quality, expected, surprise, z = np.full((4, rows), np.nan)
        counts, freedom = np.zeros((2, rows), int)
        capped = np.zeros(rows, bool)
        return cls(slopes, errors, quality, expected, surprise, z, counts, freedom, capped)

    def scattered(self, cases: np.ndarray) -> "LocalPatterns":
        """Expand from cases to the table's rows, given each row's case from `distinct_cases`."""
        whole, usable = self.unknown(len(cases), self.slopes.shape[1]), cases >= 0
        for each in fields(self):
            getattr(whole, each.name)[usable] = getattr(self, each.name)[cases[usable]]
        return whole

    def verdicts(self, score: str = "surprise") -> np.ndarray:
        """Judge each case at the 5% level.

        Parameters
        ----------
        score : {"surprise", "z"}
            The score to judge by.

        Returns
        -------
        ndarray of shape (rows,)
            -1 if the target is lower than expected, 1 if higher, 0 if neither, and NaN if unknown.
        """
        if score == "z":
            return -np.sign(self.z) * (np.abs(self.z) > _CRITICAL_Z)
        return np.sign(self.surprise) * (np.abs(self.surprise) > critical_t(self.freedom))


def distinct_cases(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The complete rows that copy no earlier one; and each row's place among them, or -1.

    `columns` has shape (columns, rows).
    """
    usable, originals = np.isfinite(columns).all(axis=0), originals_of(columns)
    rows = np.flatnonzero(usable & is_original(originals))
    return rows, np.where(usable, rows.searchsorted(originals), -1)


def critical_t(freedom: np.ndarray) -> np.ndarray:
    """Student's two-sided 5% critical value for each number of degrees of freedom."""
    values, which = np.unique(freedom, return_inverse=True)
    return special.stdtrit(np.maximum(values, 1), 0.975)[which]


def _z_scores(counts: np.ndarray, sums: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """The paper's z, from each case's number of angles, and their sum and sum of squares."""
    total = max(counts.sum(), 1)
    mean = sums.sum() / total
    deviation = np.sqrt(max(squares.sum() / total - mean**2, 0))
    counts = np.where((counts > 0) & (counts < total), counts, np.nan)
    scale = np.sqrt(counts * total / (total - counts)) / (deviation if deviation > 1e-7 else np.inf)
    return (sums / counts - mean) * scale


def find_patterns(
    search: NeighbourSearch, attributes: int, progress: Progress = unwatched
) -> LocalPatterns:
    """Fit and score every point of a search, in blocks on several cores.

    The points' columns begin with the `attributes`, and the target follows them.
    """
    columns = np.ascontiguousarray(search.points.T[: attributes + 1])
    count = len(search.points)
    result, angles = LocalPatterns.unknown(count, attributes), np.zeros((3, count))

    def work(rows: np.ndarray) -> None:
        neighbours, result.capped[rows] = search.find(rows)
        size = max(1, _BLOCK // (max(neighbours.shape[1], 1) * (attributes + 1)))
        for start in range(0, len(rows), size):
            score(rows[start : start + size], neighbours[start : start + size])

    def score(rows: np.ndarray, neighbours: np.ndarray) -> None:
        offsets, mask = offsets_of(columns, rows, neighbours), neighbours != rows[:, None]
        fits = fit(offsets, mask, columns[-1, rows])
        result.slopes[rows], result.errors[rows] = fits.slopes, fits.errors
        result.quality[rows], result.surprise[rows] = fits.quality, fits.surprise
        result.counts[rows], result.freedom[rows] = mask.sum(axis=1), fits.freedom.clip(min=0)
        expected = columns[-1, rows] + fits.intercept
        result.expected[rows] = np.where(np.isnan(fits.prediction_error), np.nan, expected)
        angle = angles_to_trend(offsets, fits.weights, fits.tolerance)
        absent = np.isnan(angle)
        angle[absent] = 0
        sums = (~absent).sum(axis=1), angle.sum(axis=1), np.einsum("ij,ij->i", angle, angle)
        angles[:, rows] = np.multiply(sums, fits.freedom >= LEAST_FREEDOM)

    blocks, pool = search.blocks(), ThreadPoolExecutor(min(cores(), 8))
    try:
        with one_blas_thread():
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

    Rows with a missing or infinite value take no part. Rows that are equal in `X` and `y` count as
    one case, and share its figures.

    Parameters
    ----------
    X : array-like of shape (rows, attributes) or (rows,)
        The attributes.
    y : array-like of shape (rows,)
        The target.
    half_widths : array-like of shape (attributes + 1,)
        How far a neighbour may lie in each column of `X`, and then in `y`. 0 demands the same
        value, and infinity allows any.
    most : int, optional
        Only so many nearest neighbours count; by default all in up to 5,000 rows, and 200 in more.

    Returns
    -------
    LocalPatterns

    Raises
    ------
    ValueError
        If the shapes disagree, a half-width is negative or NaN, or `most` is below 1.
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
        most = _UNCAPPED_ROWS if len(rows) <= _UNCAPPED_ROWS else DEFAULT_CAP
    if most < 1:
        raise ValueError("most must be at least 1")
    if not len(rows):
        return LocalPatterns.unknown(len(points), attributes)
    box = Neighbourhood("box", widths, np.zeros(len(widths)), most)
    return find_patterns(NeighbourSearch(points[rows], box), attributes).scattered(cases)
