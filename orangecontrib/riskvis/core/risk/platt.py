"""Probabilities for a score that has none, since Orange's widgets need them (Platt scaling)."""

import numpy as np
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

_FITTED_CASES = 5000
#: For each standard deviation. It keeps the score's order even if that is worse than guessing.
_LEAST_SLOPE = 0.01

#: The centre of the scores, and the intercept and the slope of the log odds.
Sigmoid = tuple[float, float, float]


def fit_sigmoid(risk: np.ndarray, positive: np.ndarray, negative: np.ndarray) -> Sigmoid:
    """A rising logistic curve, given each case's weight as a positive and as a negative."""
    sides = []
    for weights in (negative, positive):
        members = np.flatnonzero(weights)
        members = members[:: len(members) // _FITTED_CASES + 1]
        sides.append((risk[members], weights[members] * (weights.sum() / weights[members].sum())))
    x, weights = (np.concatenate(each) for each in zip(*sides, strict=True))
    y = np.arange(len(x)) >= len(sides[0][0])
    centre = float(np.average(x, weights=weights))
    spread = float(np.sqrt(np.average((x - centre) ** 2, weights=weights))) or 1.0
    fitted = LogisticRegression().fit((x[:, None] - centre) / spread, y, weights)
    if (slope := float(fitted.coef_[0, 0])) < _LEAST_SLOPE:
        return centre, float(np.log(positive.sum() / negative.sum())), _LEAST_SLOPE / spread
    return centre, float(fitted.intercept_[0]), slope / spread


def class_probabilities(
    risk: np.ndarray, sigmoid: Sigmoid | None, target: int, class_weights: np.ndarray
) -> np.ndarray:
    """Probabilities shaped (cases, classes). Without a sigmoid the risk already is the target's.

    The other classes share the rest in proportion to their weights.
    """
    if sigmoid is None:
        own = risk.clip(0, 1)
    else:
        centre, intercept, slope = sigmoid
        own = expit(intercept + slope * (risk - centre))
    others = np.where(np.arange(len(class_weights)) == target, 0.0, class_weights)
    probabilities = np.outer(1 - own, others / others.sum())
    probabilities[:, target] = own
    return probabilities
