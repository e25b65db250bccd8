"""Which two attributes separate a model's decisions most cleanly."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, islice

import numpy as np
from Orange.data import Variable
from scipy.spatial import cKDTree

from ..bins import FEW_VALUES, MOST_CATEGORIES
from ..progress import Progress, unwatched
from .axis_scales import Scaling
from .cases import RankedCases
from .coordinates import attribute_coordinate
from .importance import by_importance, sample
from .sites import AttributeRange, Sites

#: An attribute with fewer values than this draws stripes rather than a scatter.
_MANY_VALUES = 10
_OPENING_ATTRIBUTES = 7
_OPENING_CASES = 1000
_NEIGHBOURS = 7


def scatter_variables(variables: Sequence[Variable]) -> list[Variable]:
    """The numeric variables, or all of them if those make no pair."""
    numeric = [variable for variable in variables if variable.is_continuous]
    return numeric if len(numeric) >= 2 else list(variables)


def mosaic_variables(variables: Sequence[Variable]) -> list[Variable]:
    """The categorical variables, or all of them if those leave no pair to choose."""
    categorical = [variable for variable in variables if variable.is_discrete]
    return categorical if len(categorical) > 2 else list(variables)


class PairScorer:
    """Scores attributes and their pairs by how cleanly they separate the decisions.

    It uses the decided cases, or a seeded sample of `most` of them.
    """

    def __init__(
        self, cases: RankedCases, threshold: float, most: int, scaling: Scaling = "whole"
    ) -> None:
        chosen = sample(cases.order, most)
        self._data = data = cases.scores.data[chosen]
        classes = cases.scores.actual[chosen]
        self._numbers = lru_cache(maxsize=256)(
            lambda variable: attribute_coordinate(data, variable, classes, scaling).places
        )
        self._decisions = cases.decisions(threshold, chosen)

    @property
    def chance(self) -> float:
        """The faithfulness of attributes that say nothing of the decisions."""
        return float(((np.bincount(self._decisions) / len(self._decisions)) ** 2).sum())

    def _placed(self, x_var: Variable, y_var: Variable) -> tuple[np.ndarray, ...]:
        x, y = self._numbers(x_var), self._numbers(y_var)
        placed = np.isfinite(x) & np.isfinite(y)
        return x[placed], y[placed], self._decisions[placed]

    def faithfulness(self, x_var: Variable, y_var: Variable) -> float:
        """The share of cases decided as their nearest neighbour; one not drawn counts against."""
        x, y, decisions = self._placed(x_var, y_var)
        if len(x) < 2:
            return 0.0
        agreeing = decisions == decisions[Sites(x, y).neighbours()]
        return float(agreeing.sum() / len(self._decisions))

    def smoothness(self, x_var: Variable, y_var: Variable) -> float:
        """Like `faithfulness`, but over several neighbours, so that luck matters less."""
        x, y, decisions = self._placed(x_var, y_var)
        if len(x) < 2:
            return 0.0
        points = np.column_stack([AttributeRange.of(values).scaled(values) for values in (x, y)])
        near = cKDTree(points).query(points, range(2, min(len(x), _NEIGHBOURS + 1) + 1))[1]
        agreeing = (decisions[near] == decisions[:, None]).mean(axis=1)
        return float(agreeing.sum() / len(self._decisions))

    def by_importance(
        self, variables: Sequence[Variable], progress: Progress = unwatched
    ) -> list[Variable]:
        return by_importance(self._data, self._decisions, variables, progress)

    def distinct_values(self, variable: Variable) -> int:
        values = self._numbers(variable)
        return len(np.unique(values[np.isfinite(values)]))


def default_scatter_pair(
    cases: RankedCases,
    threshold: float,
    variables: Sequence[Variable],
    progress: Progress = unwatched,
) -> tuple[Variable, Variable]:
    """A good pair, found quickly: the smoothest among the most important attributes."""
    scorer = PairScorer(cases, threshold, _OPENING_CASES)
    ranked = scorer.by_importance(scatter_variables(variables), progress)
    for least in (_MANY_VALUES, 2, 1, 0):
        pool = [v for v in ranked[: 5 * _OPENING_ATTRIBUTES] if scorer.distinct_values(v) >= least]
        if len(pool) >= 2:
            pairs = combinations(pool[:_OPENING_ATTRIBUTES], 2)
            return max(pairs, key=lambda pair: scorer.smoothness(*pair))
    return ranked[0], ranked[0]


def default_mosaic_pair(
    cases: RankedCases,
    threshold: float,
    variables: Sequence[Variable],
    progress: Progress = unwatched,
) -> tuple[Variable, Variable]:
    """The two most important attributes, categorical ones first."""
    scorer = PairScorer(cases, threshold, _OPENING_CASES)
    ranked = scorer.by_importance(variables, progress)

    def suits(variable: Variable) -> bool:
        most = MOST_CATEGORIES if variable.is_discrete else FEW_VALUES
        return 2 <= scorer.distinct_values(variable) <= most

    chosen = [*islice(filter(suits, ranked), 2), *ranked[:2]]
    first, second = [*dict.fromkeys(chosen), chosen[0]][:2]
    return first, second
