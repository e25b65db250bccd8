"""ClassiMap as a scikit-learn estimator. Saved estimators name this module."""

from numbers import Integral
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import check_array, check_random_state
from sklearn.utils.validation import check_is_fitted

from ..tables import dense
from .evidence import NEIGHBOURS, Evidence
from .fixed import FixedMap
from .settling import EXACT_ROWS, SUPERVISIONS, Settling
from .space import METRICS, Space, check_distances, check_size


class ClassiMap(TransformerMixin, BaseEstimator):
    """A 2-D map that keeps distances, and steers what it must distort away from the classes.

    After S. Lespinats and M. Aupetit, "ClassiMap: a Supervised Mapping Technique for Decision
    Support" (2013). Tears go between classes, and false neighbourhoods within them.

    Parameters
    ----------
    supervision : {"evidence", "labels", "none"}
        What says that two cases share a class: their 10 nearest neighbours, their own labels, or
        nothing. "labels" is the paper's method, and separates even random classes.
    random_state : int, RandomState or None
    metric : {"euclidean", "manhattan", "cosine", "precomputed"}
        With "precomputed", `fit` takes a square matrix, and `transform` distances to its cases.
    exact_rows : int
        With more rows than this, far pairs are sampled, and memory grows only linearly.

    Attributes
    ----------
    embedding_ : array of shape (rows, 2), in the units of the distances
    classes_ : the labels that were seen
    label_doubt_ : from 0 to 1 for each row, judged in the original space; NaN without a label
    """

    def __init__(
        self,
        supervision: str = "evidence",
        random_state: Any = 0,
        *,
        metric: str = "euclidean",
        exact_rows: int = EXACT_ROWS,
    ) -> None:
        self.supervision = supervision
        self.random_state = random_state
        self.metric = metric
        self.exact_rows = exact_rows

    def fit(self, X: Any, y: Any = None) -> "ClassiMap":
        """A label is unknown if it is NaN or None, or -1 unless the only other is 1."""
        for name, allowed in (("supervision", SUPERVISIONS), ("metric", METRICS)):
            if (value := getattr(self, name)) not in allowed:
                raise ValueError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")
        values = _numbers(X, least=3)
        if self.metric == "precomputed":
            check_distances(values)
        self.classes_, labels = _numbered(y, len(values))
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        space = Space(values, self.metric, int(seed))
        nearest = space.nearest(None, NEIGHBOURS)
        evidence = Evidence.of(space, labels, len(self.classes_), nearest)
        places = Settling(evidence, nearest, self.supervision, self.exact_rows).run()
        self.map_ = FixedMap(evidence, self.supervision, places)
        self.embedding_, self.label_doubt_ = self.map_.coordinates, evidence.doubt
        self.n_features_in_ = values.shape[1]
        if names := _column_names(X):
            self.feature_names_in_ = np.array(names, dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        return self

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        return self.fit(X, y).embedding_.copy()

    def transform(self, X: Any) -> np.ndarray:
        """Place new cases on the fixed map."""
        check_is_fitted(self)
        values = _numbers(X, least=1)
        if values.shape[1] != self.n_features_in_:
            raise ValueError(
                f"X has {values.shape[1]} features, but ClassiMap is expecting "
                f"{self.n_features_in_} features as input."
            )
        names = _column_names(X)
        if names and names != list(getattr(self, "feature_names_in_", names)):
            raise ValueError("The feature names should match those that were passed during fit.")
        if self.metric == "precomputed" and (values < 0).any():
            raise ValueError("Some distances are negative.")
        return self.map_.place(values)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        check_is_fitted(self)
        return np.array(["classimap0", "classimap1"], dtype=object)

    def _more_tags(self) -> dict[str, bool]:
        """For scikit-learn 1.5. Cross-validation cuts a precomputed matrix both ways."""
        return {"pairwise": self.metric == "precomputed"}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise, tags.input_tags.sparse = self.metric == "precomputed", True
        return tags


def _numbers(X: Any, least: int) -> np.ndarray:
    checked = check_array(
        X, accept_sparse="csr", dtype=np.float64, ensure_min_samples=least, estimator="ClassiMap"
    )
    if not isinstance(checked, np.ndarray):
        check_size(*checked.shape)
    return np.array(dense(checked), order="C")


def _column_names(X: Any) -> list[str] | None:
    names = list(getattr(X, "columns", ()))
    return names if names and all(isinstance(each, str) for each in names) else None


def _is_known(label: Any) -> bool:
    """NaN differs from itself, and pandas' NA will not say."""
    return label is not None and isinstance(same := label == label, bool | np.bool_) and bool(same)


def _numbered(y: Any, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """The classes, and each row's number among them."""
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
