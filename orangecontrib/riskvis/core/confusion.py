"""The confusion matrix, and the figures that follow from it."""

import math
from dataclasses import dataclass

import numpy as np


def _share(part: float, whole: float) -> float:
    return part / whole if whole else math.nan


@dataclass(frozen=True, eq=False)
class ConfusionMatrix:
    """Sums of case weights. A refused case is counted apart, and is never right."""

    #: Shape (classes, classes + 1), by true class and decision; the last column is refusals.
    matrix: np.ndarray

    @classmethod
    def of(
        cls, actual: np.ndarray, decided: np.ndarray, weights: np.ndarray, classes: int
    ) -> "ConfusionMatrix":
        """Count cases, shape (cases,) each. The number `classes` is unknown, or refused."""
        side = classes + 1
        sums = np.bincount(actual * side + decided, weights, side * side)
        return cls(sums.reshape(side, side)[:-1])

    @classmethod
    def binary(cls, tp: float, fp: float, tn: float, fn: float) -> "ConfusionMatrix":
        """The matrix of two classes without refusals, from its counts. The target is class 0."""
        return cls(np.array([[tp, fn, 0.0], [fp, tn, 0.0]]))

    @property
    def total(self) -> float:
        return float(self.matrix.sum())

    @property
    def refused(self) -> float:
        return float(self.matrix[:, -1].sum())

    @property
    def accuracy(self) -> float:
        return _share(float(np.trace(self.matrix)), self.total)

    def against_rest(self, target: int) -> np.ndarray:
        """The matrix for two classes: `target`, and then all the others as one."""
        own = np.arange(len(self.matrix)) == target
        rows = np.stack([self.matrix[own].sum(axis=0), self.matrix[~own].sum(axis=0)])
        return np.column_stack([rows[:, target], rows[:, :-1][:, ~own].sum(axis=1), rows[:, -1]])

    def missed(self, target: int) -> float:
        """Cases of the class that were given another."""
        return float(self.against_rest(target)[0, 1])

    def precision(self, target: int) -> float:
        return _share(float(self.matrix[target, target]), float(self.matrix[:, target].sum()))

    def recall(self, target: int) -> float:
        return _share(float(self.matrix[target, target]), float(self.matrix[target].sum()))

    def miss_rate(self, target: int) -> float:
        """The share of a class that was given another or refused: one minus its recall."""
        row = self.matrix[target].tolist()
        return _share(sum(row[:target] + row[target + 1 :]), sum(row))

    def f1(self, target: int) -> float:
        both = self.matrix[target].sum() + self.matrix[:, target].sum()
        return _share(2 * float(self.matrix[target, target]), float(both))
