"""Nearest mean and Fisher's discriminant. Saved models name this module, so it must not move."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from Orange.classification import SklLearner, SklModel
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax, softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import euclidean_distances
from sklearn.preprocessing import StandardScaler

from ..base_model import BaseModel
from ..versioned import Versioned

METHODS = ("nearest_mean", "fisher")
_MOST_VALUES = 200_000_000
_FISHER_COLUMNS = 5000


class MeansClassifier(ClassifierMixin, BaseEstimator):
    """Decides for the class with the nearest mean, plainly or in Fisher's metric.

    Probabilities fall off with the squared distances, at the rate that fits the training classes
    best. The rate changes no decision, but keeps scores from all rounding to 0 and 1.
    """

    def __init__(self, method: str = "nearest_mean", standardize: bool = True) -> None:
        self.method, self.standardize = method, standardize

    def fit(
        self, X: Any, y: np.ndarray, sample_weight: np.ndarray | None = None
    ) -> "MeansClassifier":
        if self.method not in METHODS:
            raise ValueError(f"unknown method {self.method!r}; choose from {', '.join(METHODS)}")
        weights = np.ones(len(y)) if sample_weight is None else np.asarray(sample_weight, float)
        X, y, weights = _dense(X)[weights > 0], np.asarray(y)[weights > 0], weights[weights > 0]
        self.classes_, classes = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError("learning needs rows of at least two classes")
        scale = self.standardize or self.method == "fisher"
        self.scaler_ = StandardScaler(with_std=scale).fit(X, sample_weight=weights)
        X = self.scaler_.transform(X)
        members = [classes == index for index in range(len(self.classes_))]
        self.means_ = np.array([np.average(X[m], axis=0, weights=weights[m]) for m in members])
        if self.method == "fisher":
            self.fisher_ = _weighted_discriminant(X, classes, weights, self.means_)
        self.rate_ = _best_rate(self._closeness(X), classes, weights)
        return self

    def _closeness(self, X: np.ndarray) -> np.ndarray:
        """How near each row is to each class, shape (rows, classes): 0 for the nearest, or less."""
        if self.method == "fisher":
            scores = self.fisher_.decision_function(X)
            scores = np.column_stack([0 * scores, scores]) if scores.ndim == 1 else scores
        else:
            scores = -euclidean_distances(X, self.means_, squared=True)
        return scores - scores.max(axis=1, keepdims=True)

    def predict_proba(self, X: Any) -> np.ndarray:
        return softmax(self.rate_ * self._closeness(self.scaler_.transform(_dense(X))), axis=1)

    def predict(self, X: Any) -> np.ndarray:
        return self.classes_[self.predict_proba(X).argmax(axis=1)]


def _weighted_discriminant(
    X: np.ndarray, classes: np.ndarray, weights: np.ndarray, means: np.ndarray
) -> LinearDiscriminantAnalysis:
    """Fit a linear discriminant to weighted rows.

    scikit-learn's takes no weights, so it gets rows with the weighted means and covariances.
    """
    if X.shape[1] > _FISHER_COLUMNS:
        raise ValueError(f"Fisher's discriminant takes up to {_FISHER_COLUMNS:,} columns")
    totals, centres = np.bincount(classes, weights), means[classes]
    offsets = (X - centres) * np.sqrt(weights / (totals / np.bincount(classes))[classes])[:, None]
    # A trace of shrinkage copes with constant and collinear columns.
    analysis = LinearDiscriminantAnalysis("lsqr", shrinkage=1e-6, priors=totals / totals.sum())
    return analysis.fit(np.vstack([centres + offsets, centres - offsets]), np.tile(classes, 2))


def _dense(X: Any) -> np.ndarray:
    if not sp.issparse(X):
        return np.asarray(X, dtype=float)
    if X.shape[0] * X.shape[1] > _MOST_VALUES:
        raise ValueError(f"sparse data can have up to {_MOST_VALUES:,} values, zeros included")
    return X.toarray()


def _best_rate(closeness: np.ndarray, classes: np.ndarray, weights: np.ndarray) -> float:
    """The rate at which probabilities fall off with distance.

    It is fitted by maximum likelihood with Platt's softened targets, so that separable data stays
    graded.
    """
    count = closeness.shape[1]
    sizes = np.bincount(classes)[classes, None]
    targets = (np.eye(count)[classes] * sizes + 1) / (sizes + count) * weights[:, None]
    unit = -closeness.mean() or 1.0

    def loss(exponent: float) -> float:
        return -float((targets * log_softmax(closeness * np.exp(exponent) / unit, axis=1)).sum())

    return float(np.exp(minimize_scalar(loss, bounds=(-6, 8), method="bounded").x) / unit)


class NearestMeanModel(Versioned, BaseModel, SklModel):
    """A fitted `MeansClassifier` as an Orange model."""

    FORMAT_VERSION = 1


class NearestMeanLearner(SklLearner):
    """Classify by the nearest class mean, or by Fisher's linear discriminant.

    Calling it on a table gives a `NearestMeanModel`, or raises a `ValueError` if the method is
    unknown or the rows have fewer than two classes.

    Parameters
    ----------
    method : {"nearest_mean", "fisher"}
    standardize : bool
        Whether attributes are scaled to unit variance. Units do not matter to "fisher".
    preprocessors : list of Orange.preprocess.Preprocess, optional
        By default, those of Orange's other scikit-learn learners.
    """

    __wraps__ = MeansClassifier
    __returns__ = NearestMeanModel
    supports_weights = True

    def __init__(
        self, method: str = "nearest_mean", standardize: bool = True, preprocessors: Any = None
    ) -> None:
        super().__init__(preprocessors=preprocessors)
        self.params = {"method": method, "standardize": standardize}
        self.name = "fisher" if method == "fisher" else "nearest mean"
