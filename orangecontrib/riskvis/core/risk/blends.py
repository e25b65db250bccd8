"""A model's main direction: the weighted blend of attributes along which its risk rises."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from Orange.data import Table, Variable
from scipy.special import expit

from ..tables import numbers

_MOST_CATEGORIES = 40
_RIDGE = 1e-4
_STEPS = 12


@dataclass(frozen=True, eq=False)
class Term:
    """An attribute's columns in a blend: a standardised number, or an indicator for each category.

    A missing value counts as the mean, or as none of the categories.
    """

    variable: Variable
    centre: np.ndarray
    spread: float = 1.0
    categories: np.ndarray | None = None

    @classmethod
    def of(cls, variable: Variable, values: np.ndarray) -> "Term | None":
        """The term for some values, unless they are all alike."""
        known = values[np.isfinite(values)]
        if not len(known) or np.ptp(known) <= np.abs(known).max() * 1e-12:
            return None
        if variable.is_continuous:
            return cls(variable, np.array([known.mean()]), float(known.std()) or 1.0)
        counts = np.bincount(known.astype(np.intp))
        common = np.argsort(-counts, kind="stable")[: min(_MOST_CATEGORIES, (counts > 0).sum())]
        return cls(variable, counts[common] / len(values), categories=common)

    def columns(self, values: np.ndarray) -> np.ndarray:
        """The centred columns, shape (rows, columns)."""
        if self.categories is None:
            return np.nan_to_num((values[:, None] - self.centre) / self.spread)
        return (values[:, None] == self.categories) - self.centre

    def weighted(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """`columns` times weights, without making the columns of many categories."""
        if self.categories is None:
            return self.columns(values)[:, 0] * weights[0]
        by_category = np.zeros(len(self.variable.values) + 1)
        by_category[self.categories] = weights
        return by_category[np.nan_to_num(values, nan=-1).astype(np.intp)] - self.centre @ weights

    def signed_name(self, weights: np.ndarray) -> str:
        """Such as "+ age", or for categories the one that counts most: "+ smoker = no"."""
        if self.categories is None:
            return f"{'+' if weights[0] > 0 else '−'} {self.variable.name}"
        effects = weights - self.centre @ weights / self.centre.sum()
        strongest = int(np.argmax(self.centre * effects**2))
        value = self.variable.values[self.categories[strongest]]
        return f"{'+' if effects[strongest] > 0 else '−'} {self.variable.name} = {value}"


@dataclass(frozen=True, eq=False)
class Blend:
    """A weighted sum of attributes, in standard deviations from its mean."""

    terms: Sequence[Term]
    weights: Sequence[np.ndarray]
    #: The standard deviation of each term's part in the sum.
    strengths: np.ndarray

    @classmethod
    def of(cls, terms: Sequence[Term], columns: Sequence[np.ndarray], flat: np.ndarray) -> "Blend":
        """A blend from its terms, their columns, and one weight for each of all those columns."""
        weights = np.split(flat, np.cumsum([each.shape[1] for each in columns])[:-1])
        parts = np.array([each @ own for each, own in zip(columns, weights, strict=True)])
        spread = parts.sum(axis=0).std()
        spread = spread if spread > 1e-9 else np.inf
        return cls(terms, [own / spread for own in weights], parts.std(axis=1) / spread)

    def values(self, data: Table) -> np.ndarray:
        """The blend of each row, shape (rows,)."""
        total = np.zeros(len(data))
        for term, weights in zip(self.terms, self.weights, strict=True):
            total += term.weighted(numbers(data, term.variable), weights)
        return total

    def label(self, most: int) -> str:
        """The strongest attributes with their signs, such as "+ age + income …"."""
        order = np.argsort(-self.strengths, kind="stable")
        order = order[self.strengths[order] > 0.02 * self.strengths.max()]
        names = [self.terms[i].signed_name(self.weights[i]) for i in order[:most]]
        return "  ".join([*names, "…"] if len(order) > most else names) or "constant"


def main_directions(
    data: Table, variables: Sequence[Variable], risk: np.ndarray
) -> tuple[Blend, Blend] | None:
    """The blend that follows some risks from 0 to 1, and the one that varies most beside it.

    The first is a logistic regression on the risks. The second is the first principal component of
    what the first leaves, so the two are uncorrelated. None if no attribute varies.
    """
    offered = (Term.of(variable, numbers(data, variable)) for variable in variables)
    if not (terms := [term for term in offered if term is not None]):
        return None
    columns = [term.columns(numbers(data, term.variable)) for term in terms]
    matrix = np.hstack(columns)
    main = _logistic_weights(matrix, risk)
    along = matrix @ main
    slopes = along @ matrix / max(along @ along, 1e-300)
    left = matrix - np.outer(along, slopes)
    component = np.linalg.eigh(left.T @ left)[1][:, -1]
    second = component - main * (slopes @ component)
    second *= np.sign(second[np.abs(second).argmax()])
    return Blend.of(terms, columns, main), Blend.of(terms, columns, second)


def _logistic_weights(matrix: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Newton's method with a slight ridge. scikit-learn's fit takes classes, not shares."""
    design = np.column_stack([matrix, np.ones(len(matrix))])
    ridge = _RIDGE * len(design) * max(shares.mean() * (1 - shares.mean()), 1e-6)

    def loss(weights: np.ndarray) -> float:
        logits = design @ weights
        return float(
            (np.logaddexp(0, logits) - shares * logits).sum() + ridge / 2 * weights @ weights
        )

    weights = np.zeros(design.shape[1])
    for _ in range(_STEPS):
        fitted = expit(design @ weights)
        hessian = (design.T * (fitted * (1 - fitted))) @ design + ridge * np.eye(len(weights))
        step = np.linalg.solve(hessian, design.T @ (shares - fitted) - ridge * weights)
        before = loss(weights)
        while loss(weights + step) > before and np.abs(step).max() > 1e-9:
            step /= 2
        weights += step
        if np.abs(step).max() < 1e-3:
            break
    return weights[:-1]
