"""What one model made of each case."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from Orange.base import Model
from Orange.data import DiscreteVariable, Table

from ..tables import case_namer
from ..wording import class_phrase, counted
from .units import PROBABILITIES, ScoreUnits


class OwnThreshold(NamedTuple):
    """The threshold that a model came with, and the class that it flags."""

    target: str
    threshold: float


class FinalScores(NamedTuple):
    """The probabilities of the model that is sent, where other models scored the cases."""

    #: Shape (cases, classes).
    cases: np.ndarray
    #: Shape (rows, classes), for rows that it has never seen: the cases with each column shuffled.
    probes: np.ndarray


@dataclass(frozen=True, eq=False)
class Scores:
    """Class probabilities for cases, with an account of where they came from.

    A case is a row of `data`. Repeated sampling tests a row of the user's table several times;
    each test is a case of its own, and `rows` tells which row it was. `probabilities` has the shape
    (cases, classes), and the other arrays (cases,).
    """

    name: str
    data: Table
    class_var: DiscreteVariable
    probabilities: np.ndarray
    predicted: np.ndarray
    rows: np.ndarray
    method: str
    folds: np.ndarray | None = None
    model: Model | None = None
    why_no_model: str = ""
    #: Whether the cases were scored by several models, each trained on other rows.
    resampled: bool = False
    #: Whether `model` did not come with the results, but was matched to them.
    model_is_matched: bool = False
    #: How many of the cases the model had seen; None if that is not recorded.
    training_cases: int | None = 0
    #: A sentence on each way in which the data does not fit the model.
    misfits: tuple[str, ...] = ()
    untested_rows: int = 0
    #: Which cases the model refused; these have no probabilities.
    refused: np.ndarray | None = None
    own_threshold: OwnThreshold | None = None
    #: The name without that threshold.
    base_name: str = ""
    final: FinalScores | None = None
    #: Whether the learner gives another model each time that it is fitted.
    varies: bool = False
    #: Whether evaluation results had other scores than their model gives.
    rescored: bool = False
    #: The learner or model that was connected, by which it is known when its name changes.
    predictor: object = None
    #: For a column, `risks` has its values, and the probabilities only name the other class.
    units: ScoreUnits = PROBABILITIES
    risks: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.data)

    @cached_property
    def actual(self) -> np.ndarray:
        if not self.data.domain.has_discrete_class:
            return np.full(len(self), -1, np.intp)
        return np.nan_to_num(self.data.Y, nan=-1).astype(np.intp)

    @cached_property
    def weights(self) -> np.ndarray:
        return self.data.W.ravel() if self.data.has_weights() else np.ones(len(self), np.int64)

    @cached_property
    def scored(self) -> np.ndarray:
        return np.isfinite(self.probabilities).all(axis=1)

    @cached_property
    def class_weights(self) -> np.ndarray:
        """The total weight of each true class among the scored cases."""
        known = self.scored & (self.actual >= 0)
        return np.bincount(self.actual[known], self.weights[known], len(self.class_var.values))

    @cached_property
    def hard_labels(self) -> bool:
        between = (self.probabilities > 0) & (self.probabilities < 1)
        return self.risks is None and not between.any()

    @property
    def refusals(self) -> int:
        return 0 if self.refused is None else int(self.refused.sum())

    @cached_property
    def overruled(self) -> int:
        """How many decisions follow neither from the probabilities nor from an own threshold."""
        if self.own_threshold is not None:
            return 0
        decided = np.flatnonzero(self.scored & (self.predicted >= 0))
        chosen = self.probabilities[decided, self.predicted[decided]]
        return int((chosen < self.probabilities[decided].max(axis=1) - 1e-9).sum())

    def own_threshold_for(self, target: str) -> float | None:
        """The threshold for a class that gives the model's own decisions, if there is one."""
        if (own := self.own_threshold) is None or own.target == target:
            return own and own.threshold
        if self.units.is_column:
            return None
        # A case at the threshold stays on the side of the class that it was set for.
        return 1 - own.threshold + 1e-12 if len(self.class_var.values) == 2 else None

    @property
    def label(self) -> str:
        """The name to show beside a threshold of ours."""
        return self.base_name or self.name

    @cached_property
    def repeats(self) -> bool:
        return bool((self.rows[1:] == self.rows[:-1]).any())

    @property
    def source(self) -> str:
        """One sentence on where the numbers come from."""
        text = f"{self.label}: {self.method}"
        if self.training_cases is None:
            return f"{text}; whether it was trained on them is not recorded."
        if self.training_cases == len(self):
            return f"{text}, all from its own training data."
        if self.training_cases:
            return f"{text}, with {counted(self.training_cases, 'training row')} among them."
        return f"{text}."

    def class_phrase(self, index: int) -> str:
        return class_phrase(self.class_var.name, self.class_var.values[index])

    @cached_property
    def case_name(self) -> Callable[[int], str]:
        return case_namer(self.data, self.rows)

    def effective_size(self, cases: np.ndarray) -> float:
        """How many independent cases some are worth (Kish); each row's tests count as one."""
        weights = self.weights[cases].astype(float)
        if self.repeats:
            weights = np.bincount(self.rows[cases], weights)
        return float(weights.sum() ** 2 / (weights @ weights or 1))

    def distinct(self, cases: np.ndarray) -> np.ndarray:
        """`cases` in the same order, with only the first test of each row."""
        if not self.repeats:
            return cases
        return cases[np.sort(np.unique(self.rows[cases], return_index=True)[1])]


def likeliest_other(probabilities: np.ndarray, target: int) -> np.ndarray:
    """Each row's likeliest class apart from `target`, for a shape of (rows, classes)."""
    others = np.nan_to_num(probabilities)
    others[:, target] = -1
    return others.argmax(axis=1)
