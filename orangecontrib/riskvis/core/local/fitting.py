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
    #: NaN where the neighbours cannot tell: an attribute is constant, or follows from others.
    slopes: np.ndarray
    errors: np.ndarray
    #: Slopes that predict, with no NaN. Attributes that move together share their effect.
    weights: np.ndarray
    #: The fit's value at the focal case, less that case's own target.
    intercept: np.ndarray
    #: The standard error of a prediction there; NaN if there is none.
    spread: np.ndarray
    quality: np.ndarray
    freedom: np.ndarray
    #: A difference in the target up to this is rounding.
    tolerance: np.ndarray

    @property
    def surprise(self) -> np.ndarray:
        error = np.where(np.abs(self.intercept) > self.tolerance, -self.intercept, 0)
        return error / self.spread


def offsets_of(columns: np.ndarray, rows: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """`columns` holds each column's values in a row of its own."""
    offsets = columns.take(neighbours, axis=1)
    offsets -= columns[:, rows, None]
    return offsets.transpose(1, 0, 2)


def _combined(factors: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    return (factors[:, None] @ offsets)[:, 0]


def _above_trend(weights: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    return _combined(np.c_[-weights, np.ones(len(weights))], offsets)


def _invert(correlations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pseudo-inverses, and projections onto the directions in which the neighbours do not vary."""
    inverse, blind = np.zeros_like(correlations), np.zeros_like(correlations)
    # Most are plainly regular, and an inverse costs a fraction of the eigenvectors.
    regular = np.linalg.det(correlations) > 1e-6
    inverse[regular] = np.linalg.inv(correlations[regular])
    if regular.all():
        return inverse, blind
    values, vectors = np.linalg.eigh(correlations[~regular])
    seen, turned = values > _NEGLIGIBLE, vectors.transpose(0, 2, 1)
    inverse[~regular] = (vectors / np.where(seen, values, np.inf)[:, None]) @ turned
    blind[~regular] = (vectors * ~seen[:, None]) @ turned
    return inverse, blind


def fit(offsets: np.ndarray, real: np.ndarray, targets: np.ndarray) -> Fits:
    """`real` tells neighbours from padding, and `targets` are the focal cases' own."""
    counts, diagonal = real.sum(axis=1), np.arange(offsets.shape[1] - 1)
    size = np.maximum(counts, 1)
    means = (offsets @ np.ones(offsets.shape[2])) / size[:, None]
    raw = offsets @ offsets.transpose(0, 2, 1)
    moments = raw - size[:, None, None] * means[:, :, None] * means[:, None]
    varies = moments[:, diagonal, diagonal] > _NEGLIGIBLE * raw[:, diagonal, diagonal]
    # In each neighbourhood's own units, so that those of the data do not matter.
    scales = varies / np.sqrt(np.where(varies, moments[:, diagonal, diagonal], 1))
    correlations = moments[:, :-1, :-1] * scales[:, :, None] * scales[:, None]
    correlations[:, diagonal, diagonal] = 1
    inverse, blind = _invert(correlations)
    weights = _combined(moments[:, -1, :-1] * scales, inverse) * scales
    intercept = means[:, -1] - (weights * means[:, :-1]).sum(axis=1)

    residuals = (_above_trend(weights, offsets) - intercept[:, None]) * real
    squares = np.einsum("ij,ij->i", residuals, residuals)
    blindness = blind[:, diagonal, diagonal]
    freedom = counts - 1 - varies.sum(axis=1) + np.rint(blindness.sum(axis=1)).astype(int)
    noise = np.sqrt(squares / np.where(freedom > 0, freedom, np.nan))
    tolerance = 1e-7 * np.sqrt(raw[:, -1, -1] / size) + 1e-13 * np.abs(targets) + 1e-140

    away = means[:, :-1] * scales
    leverage = 1 / size + (_combined(away, inverse) * away).sum(axis=1).clip(min=0)
    # No prediction for a case that differs from its neighbours in a way that they do not.
    foreign = (_combined(away, blind) * away).sum(axis=1) > 1e-8 * leverage
    foreign |= (~varies & (means[:, :-1] != 0)).any(axis=1)
    spread = np.maximum(noise, tolerance) * np.sqrt(1 + leverage)
    known, total = varies & (blindness < 1e-8), moments[:, -1, -1]
    explains = (total > size * tolerance**2) & (freedom > 0)
    return Fits(
        np.where(known, weights, np.nan),
        np.where(known, noise[:, None] * scales * np.sqrt(inverse[:, diagonal, diagonal]), np.nan),
        weights,
        intercept,
        np.where(foreign | (freedom < LEAST_FREEDOM), np.nan, spread),
        (1 - squares / np.where(explains, total, np.nan)).clip(0, 1),
        freedom,
        tolerance,
    )


def tilts(offsets: np.ndarray, weights: np.ndarray, tolerance: np.ndarray) -> np.ndarray:
    """Each neighbour's angle less π/2: positive above the trend, and NaN at no offset."""
    above, least = _above_trend(weights, offsets), tolerance[:, None]
    lengths = np.sqrt(_combined(np.c_[weights**2, np.ones(len(weights))], offsets**2))
    above[np.abs(above) <= least] = 0
    lengths[lengths <= least] = np.nan
    return np.arcsin((above / (lengths * np.sqrt(offsets.shape[1]))).clip(-1, 1))
