"""The user's Aim: what a mistake costs when a threshold or a size is chosen."""

from dataclasses import dataclass

import numpy as np

OBJECTIVES = ("accuracy", "costs", "no_miss")


@dataclass(frozen=True)
class Objective:
    """What a search minimises. Its `kind` is one of `OBJECTIVES`."""

    kind: str = "accuracy"
    #: The class whose cases can be missed, as a number.
    target: int = 0
    miss_cost: float = 1.0
    #: The cost of every other mistake.
    alarm_cost: float = 1.0

    def losses(self, actual: np.ndarray, decided: np.ndarray, refusal: int) -> list[np.ndarray]:
        """Return each case's loss, shape (cases,), for each criterion; later ones break ties."""
        not_right, refused = decided != actual, decided == refusal
        missed = not_right & ~refused & (actual == self.target)
        if self.kind == "no_miss":
            return [missed, not_right]
        if self.kind == "costs":
            other = np.where(refused, min(self.miss_cost, self.alarm_cost), self.alarm_cost)
            return [np.where(missed, self.miss_cost, other * not_right), not_right]
        return [not_right]

    def matrices(self, classes: int, weights: np.ndarray) -> np.ndarray:
        """Return the loss to minimise, and the loss to show; shape (2, classes, classes + 1).

        They go by true class and decision, with the refusal last. They differ only if no case may
        be missed: a miss then outweighs all errors on cases of these `weights`, and errors show.
        """
        actual, decided = np.indices((classes, classes + 1))
        first, *others = self.losses(actual, decided, classes)
        if self.kind != "no_miss":
            return np.array([first, first], float)
        heavy = 1 + weights.sum() / weights[weights > 0].min(initial=np.inf)
        return np.array([heavy * first + others[0], others[0]], float)
