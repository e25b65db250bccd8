"""ClassiMap as a scikit-learn estimator. Saved estimators name this module."""

from numbers import Integral
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import check_random_state, validation

from ..checks import Unsuitable
from ..tables import dense
from .evidence import NEIGHBOURS, Evidence
from .fixed import FixedMap
from .settling import EXACT_ROWS, SUPERVISIONS, Settling
from .space import METRICS, Space, check_distances, check_size

#: It is a method in scikit-learn 1.5.
_validate_data = getattr(validation, "validate_data", None) or BaseEstimator._validate_data


class ClassiMap(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """A 2-D map that keeps distances, and steers what it must distort away from the classes.

    After S. Lespinats and M. Aupetit, "ClassiMap: a Supervised Mapping Technique for Decision
    Support" (2013). Tears go between classes, and false neighbourhoods within them.

    Parameters
    ----------
    supervision : {"evidence", "labels", "none"}
        What says that two cases share a class: their 10 nearest neighbours, their own labels, or
        nothing. "labels" is the paper's method, and beyond two dimensions separates even random
        classes.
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
        values = self._numbers(X, fitting=True)
        if self.metric == "precomputed":
            check_distances(values)
        self.classes_, labels = _numbered(y, len(values))
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        try:
            space = Space(values, self.metric, int(seed))
        except Unsuitable as error:
            raise Unsuitable(f"{error} X has {values.shape[1]} feature(s).") from None
        nearest = space.nearest(None, NEIGHBOURS)
        evidence = Evidence.of(space, labels, len(self.classes_), nearest)
        places = Settling(evidence, nearest, self.supervision, self.exact_rows).run()
        self.map_ = FixedMap(evidence, self.supervision, places)
        self.embedding_, self.label_doubt_ = self.map_.coordinates, evidence.doubt
        return self

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        return self.fit(X, y).embedding_.copy()

    def transform(self, X: Any) -> np.ndarray:
        """Place new cases on the fixed map."""
        validation.check_is_fitted(self, "map_")
        return self.map_.place(self._numbers(X, fitting=False))

    def _numbers(self, X: Any, fitting: bool) -> np.ndarray:
        """A dense copy. The columns' number and names are noted when fitting, and else checked."""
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
        """For scikit-learn 1.5. Cross-validation cuts a precomputed matrix both ways."""
        return dict.fromkeys(("pairwise", "requires_positive_X"), self.metric == "precomputed")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        tags.input_tags.sparse = True
        return tags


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
