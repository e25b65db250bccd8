"""Least squares among the neighbours of many cases at once, and the neighbours' angles.

Everything is reckoned from the focal case. Offsets are shaped (cases, columns, neighbours), the
target is the last column, and a case with fewer neighbours is padded with zeros.
"""

from dataclasses import dataclass

import numpy as np

#: With fewer degrees of freedom, the scatter around a fit is too uncertain for a verdict.
LEAST_FREEDOM = 3
#: A variance this much smaller than another is rounding.
_NEGLIGIBLE = 1e-11


@dataclass(frozen=True, eq=False)
class Fits:
    """The least-squares fits around several focal cases.

    `slopes`, their standard `errors` and `weights` have shape (cases, attributes), in target units
    per attribute unit. The others have shape (cases,); `quality` is R², and `freedom` the residual
    degrees of freedom.
    """

    #: NaN where the neighbours cannot tell: an attribute is constant, or follows from others.
    slopes: np.ndarray
    errors: np.ndarray
    #: Slopes that predict, with no NaN. Attributes that move together share their effect.
    weights: np.ndarray
    #: The fit's value at the focal case, less that case's own target.
    intercept: np.ndarray
    #: The standard error of a prediction there; NaN if there is none.
    prediction_error: np.ndarray
    quality: np.ndarray
    freedom: np.ndarray
    #: A difference in the target up to this is rounding.
    tolerance: np.ndarray

    @property
    def surprise(self) -> np.ndarray:
        """The studentised prediction error: negative if the target is lower than expected."""
        error = np.where(np.abs(self.intercept) > self.tolerance, -self.intercept, 0)
        return error / self.prediction_error


def offsets_of(columns: np.ndarray, rows: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """Each neighbour's values less its focal case's, shape (cases, columns, neighbours).

    `columns` has shape (columns, all cases), `rows` (cases,), and `neighbours` (cases, neighbours).
    """
    offsets = columns.take(neighbours, axis=1)
    offsets -= columns[:, rows, None]
    return offsets.transpose(1, 0, 2)


def _combined(factors: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    return (factors[:, None] @ offsets)[:, 0]


def _above_trend(weights: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    return _combined(np.c_[-weights, np.ones(len(weights))], offsets)


def _invert(correlations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pseudo-inverses, and projections onto the directions in which the neighbours do not vary."""
    inverse, null = np.zeros_like(correlations), np.zeros_like(correlations)
    # Most are plainly regular, and an inverse costs a fraction of the eigenvectors. No
    # eigenvalue of a correlation matrix is less than a third of its determinant.
    regular = np.linalg.det(correlations) > 100 * _NEGLIGIBLE
    inverse[regular] = np.linalg.inv(correlations[regular])
    if regular.all():
        return inverse, null
    values, vectors = np.linalg.eigh(correlations[~regular])
    seen, turned = values > _NEGLIGIBLE, vectors.transpose(0, 2, 1)
    inverse[~regular] = (vectors / np.where(seen, values, np.inf)[:, None]) @ turned
    null[~regular] = (vectors * ~seen[:, None]) @ turned
    return inverse, null


def fit(offsets: np.ndarray, mask: np.ndarray, targets: np.ndarray) -> Fits:
    """Fit the target's offsets on those of the attributes, around each focal case.

    `mask`, shape (cases, neighbours), tells neighbours from padding. `targets`, shape (cases,), are
    the focal cases' own.
    """
    counts, diagonal = mask.sum(axis=1), np.arange(offsets.shape[1] - 1)
    size = np.maximum(counts, 1)
    means = (offsets @ np.ones(offsets.shape[2])) / size[:, None]
    raw = offsets @ offsets.transpose(0, 2, 1)
    moments = raw - size[:, None, None] * means[:, :, None] * means[:, None]
    varies = moments[:, diagonal, diagonal] > _NEGLIGIBLE * raw[:, diagonal, diagonal]
    # In each neighbourhood's own units, so that those of the data do not matter.
    scales = varies / np.sqrt(np.where(varies, moments[:, diagonal, diagonal], 1))
    correlations = moments[:, :-1, :-1] * scales[:, :, None] * scales[:, None]
    correlations[:, diagonal, diagonal] = 1
    inverse, null = _invert(correlations)
    weights = _combined(moments[:, -1, :-1] * scales, inverse) * scales
    intercept = means[:, -1] - (weights * means[:, :-1]).sum(axis=1)

    residuals = (_above_trend(weights, offsets) - intercept[:, None]) * mask
    squares = np.einsum("ij,ij->i", residuals, residuals)
    nullity = null[:, diagonal, diagonal]
    freedom = counts - 1 - varies.sum(axis=1) + np.rint(nullity.sum(axis=1)).astype(int)
    noise = np.sqrt(squares / np.where(freedom > 0, freedom, np.nan))
    tolerance = 1e-7 * np.sqrt(raw[:, -1, -1] / size) + 1e-13 * np.abs(targets) + 1e-140

    away = means[:, :-1] * scales
    leverage = 1 / size + (_combined(away, inverse) * away).sum(axis=1).clip(min=0)
    # No prediction for a case that differs from its neighbours in a way that they do not.
    outside_span = (_combined(away, null) * away).sum(axis=1) > 1e-8 * leverage
    outside_span |= (~varies & (means[:, :-1] != 0)).any(axis=1)
    prediction_error = np.maximum(noise, tolerance) * np.sqrt(1 + leverage)
    known, total = varies & (nullity < 1e-8), moments[:, -1, -1]
    explains = (total > size * tolerance**2) & (freedom > 0)
    return Fits(
        np.where(known, weights, np.nan),
        np.where(known, noise[:, None] * scales * np.sqrt(inverse[:, diagonal, diagonal]), np.nan),
        weights,
        intercept,
        np.where(outside_span | (freedom < LEAST_FREEDOM), np.nan, prediction_error),
        (1 - squares / np.where(explains, total, np.nan)).clip(0, 1),
        freedom,
        tolerance,
    )


def angles_to_trend(offsets: np.ndarray, weights: np.ndarray, tolerance: np.ndarray) -> np.ndarray:
    """Each neighbour's angle less π/2, in radians, shape (cases, neighbours).

    It is positive above the trend, and NaN at no offset.
    """
    above, least = _above_trend(weights, offsets), tolerance[:, None]
    lengths = np.sqrt(_combined(np.c_[weights**2, np.ones(len(weights))], offsets**2))
    above[np.abs(above) <= least] = 0
    lengths[lengths <= least] = np.nan
    return np.arcsin((above / (lengths * np.sqrt(offsets.shape[1]))).clip(-1, 1))
