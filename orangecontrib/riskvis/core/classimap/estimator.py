"""ClassiMap as a scikit-learn estimator. Saved estimators name this module."""

from numbers import Integral
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import check_random_state, validation

from ..checks import Unsuitable
from ..tables import dense
from .fixed import FixedMap
from .metric_space import METRICS, MetricSpace, check_distances, check_size
from .neighbour_labels import NeighbourLabels
from .optimizer import EXACT_ROWS, SUPERVISIONS, Optimizer

#: It is a method in scikit-learn 1.5.
_validate_data = getattr(validation, "validate_data", None) or BaseEstimator._validate_data


class ClassiMap(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Supervised 2-D embedding that keeps neighbourhoods and large distances.

    Whatever the map must distort is steered away from the classes: tears go between classes, and
    false neighbourhoods within them. The data is neither normalised nor imputed.

    Parameters
    ----------
    supervision : {"evidence", "labels", "none"}, default="evidence"
        What says that two cases share a class: the labels of their 10 nearest neighbours, their
        own labels, or nothing. "labels" is the paper's method, and beyond two dimensions
        separates even random classes.
    random_state : int, RandomState instance or None, default=0
        Determines the order in which cases join the map, and the landmarks. Pass an int for
        reproducible results.
    metric : {"euclidean", "manhattan", "cosine", "precomputed"}, default="euclidean"
        The distance in the original space. With "precomputed", `fit` takes a square matrix, and
        `transform` takes distances to the fitted samples.
    exact_rows : int, default=3000
        With more samples than this, landmarks stand in for most pairs, and memory grows only
        linearly.
    adaptive : bool, default=True
        Whether each sample's neighbourhood adapts to its density, as in ClassNeRV. That keeps
        neighbours better, and is faster. False gives the paper's stress, as "labels" and fewer than
        300 samples always do.

    Attributes
    ----------
    embedding_ : ndarray of shape (n_samples, 2)
        The coordinates of the training samples, in the units of the distances.
    classes_ : ndarray of shape (n_classes,)
        The labels seen during `fit`.
    label_doubt_ : ndarray of shape (n_samples,)
        From 0, if all of a sample's neighbours in the original space have its label, to 1, if
        all have one other label. NaN for an unlabelled sample.
    n_features_in_ : int
        Number of features seen during `fit`.
    feature_names_in_ : ndarray of shape (n_features_in_,)
        Names of the features seen during `fit`. Defined only if they are all strings.

    Notes
    -----
    A fitted estimator keeps its training samples, also when it is pickled.

    References
    ----------
    S. Lespinats and M. Aupetit, "ClassiMap: a Supervised Mapping Technique for Decision
    Support", 2013.

    B. Colange, J. Peltonen, M. Aupetit, D. Dutykh and S. Lespinats, "Steering Distortions to
    Preserve Classes and Neighbors in Supervised Dimensionality Reduction", 2020.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from orangecontrib.riskvis import ClassiMap
    >>> X, y = load_iris(return_X_y=True)
    >>> ClassiMap().fit_transform(X, y).shape
    (150, 2)
    """

    def __init__(
        self,
        supervision: str = "evidence",
        random_state: Any = 0,
        *,
        metric: str = "euclidean",
        exact_rows: int = EXACT_ROWS,
        adaptive: bool = True,
    ) -> None:
        self.supervision = supervision
        self.random_state = random_state
        self.metric = metric
        self.exact_rows = exact_rows
        self.adaptive = adaptive

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"adaptive": False, **state})

    def fit(self, X: Any, y: Any = None) -> "ClassiMap":
        """Compute the embedding of `X`.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            At least three samples. If the metric is "precomputed", their distances, of shape
            (n_samples, n_samples).
        y : array-like of shape (n_samples,), default=None
            Class labels. One is unknown if it is NaN or None, or -1 unless the only other
            label is 1. Without labels, the map is unsupervised.

        Returns
        -------
        self : ClassiMap
            The fitted estimator.

        Raises
        ------
        ValueError
            If a parameter is unknown, `X` has missing values or only equal samples, or `y`
            is continuous.
        """
        for name, allowed in (("supervision", SUPERVISIONS), ("metric", METRICS)):
            if (value := getattr(self, name)) not in allowed:
                raise ValueError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")
        values = self._validated(X, fitting=True)
        if self.metric == "precomputed":
            check_distances(values)
        self.classes_, labels = _encode_labels(y, len(values))
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        try:
            space = MetricSpace(values, self.metric, int(seed))
        except Unsuitable as error:
            raise Unsuitable(f"{error} X has {values.shape[1]} feature(s).") from None
        knn = NeighbourLabels.of(space, labels, len(self.classes_))
        optimizer = Optimizer(knn, self.supervision, self.adaptive, self.exact_rows)
        self.map_ = FixedMap(knn, self.supervision, optimizer.run(), optimizer.landmarks)
        self.embedding_, self.label_doubt_ = self.map_.coordinates, knn.doubt
        return self

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        """Compute the embedding of `X`, and return it.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            As for `fit`.
        y : array-like of shape (n_samples,), default=None
            As for `fit`.

        Returns
        -------
        X_new : ndarray of shape (n_samples, 2)
            A copy of `embedding_`.
        """
        return self.fit(X, y).embedding_.copy()

    def transform(self, X: Any) -> np.ndarray:
        """Place new samples on the fitted map, which stays as it is.

        Each is placed by itself. One that equals a training sample gets its coordinates.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_queries, n_features)
            New samples. If the metric is "precomputed", their distances to the training
            samples, of shape (n_queries, n_samples).

        Returns
        -------
        X_new : ndarray of shape (n_queries, 2)
            Their coordinates.
        """
        validation.check_is_fitted(self, "map_")
        return self.map_.place(self._validated(X, fitting=False))

    def _validated(self, X: Any, fitting: bool) -> np.ndarray:
        """Validate `X`, and return a dense copy.

        The columns' number and names are noted when fitting, and else checked.
        """
        checked = _validate_data(
            self,
            X,
            reset=fitting,
            accept_sparse="csr",
            dtype=np.float64,
            ensure_min_samples=3 if fitting else 1,
        )
        if not isinstance(checked, np.ndarray):
            check_size(*checked.shape)
        values = np.array(dense(checked), order="C")
        # Distances that were computed may fall below zero by a rounding error.
        if self.metric == "precomputed" and values.min() < -1e-9 * values.max():
            raise Unsuitable("Negative values in data: a distance cannot be negative.")
        return values

    @property
    def _n_features_out(self) -> int:
        return self.embedding_.shape[1]

    def _more_tags(self) -> dict[str, bool]:
        """The tags for scikit-learn 1.5. Cross-validation cuts a precomputed matrix both ways."""
        return dict.fromkeys(("pairwise", "requires_positive_X"), self.metric == "precomputed")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        tags.input_tags.sparse = True
        return tags


def _is_known(label: Any) -> bool:
    """Whether a label is not missing. NaN differs from itself, and pandas' NA will not say."""
    return label is not None and isinstance(same := label == label, bool | np.bool_) and bool(same)


def _encode_labels(y: Any, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """The classes in `y`, and each row's number among them, or -1."""
    labels = np.full(rows, -1)
    if y is None:
        return np.empty(0), labels
    given = np.asarray(y, dtype=object if isinstance(y, list | tuple) else None)
    if given.shape not in ((rows,), (rows, 1)):
        raise ValueError(f"y must have one label for each of the {rows} rows")
    values = given.ravel().tolist()
    # Two classes may well be called -1 and 1.
    marker = None if set(filter(_is_known, values)) <= {-1, 1} else -1
    known = np.array([_is_known(each) and each != marker for each in values])
    named = np.array(given.ravel()[known].tolist())
    if named.dtype.kind == "f" and (named != named.round()).any():
        raise ValueError("y must hold classes, not continuous values")
    classes, labels[known] = np.unique(named, return_inverse=True)
    check_size(rows, len(classes))
    return classes, labels
