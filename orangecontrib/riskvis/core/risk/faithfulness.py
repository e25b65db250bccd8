"""How much two axes tell of the decisions, at any threshold."""

import numpy as np

from .sites import Sites

#: Axes are good enough if they come this far on the way from chance to perfect.
GOOD_ENOUGH = 0.5


def above_chance(share: float, chance: float) -> float:
    """How far a faithfulness lies on the way from chance to perfect: Cohen's kappa."""
    return 1.0 if chance > 1 - 1e-12 else (share - chance) / (1 - chance)


class Faithfulness:
    """The share of cases that are decided like their nearest neighbour, at any threshold.

    It sorts the thresholds at which neighbours part and rejoin, so that a drag only searches.
    """

    def __init__(self, sites: Sites, risk: np.ndarray, fallback: np.ndarray) -> None:
        other = sites.neighbours()
        self._parting = np.sort(np.minimum(risk, risk[other]))
        self._rejoining = np.sort(np.maximum(risk, risk[other])[fallback == fallback[other]])
        present = np.flatnonzero(np.bincount(fallback))
        self._risk_by_fallback = [np.sort(risk[fallback == value]) for value in present]

    def __call__(self, threshold: float) -> tuple[float, float]:
        """The share of cases decided as their nearest neighbour is, and that share by chance."""
        total = len(self._parting)
        apart = self._parting.searchsorted(threshold) - self._rejoining.searchsorted(threshold)
        cleared = [int(risk.searchsorted(threshold)) for risk in self._risk_by_fallback]
        chance = sum((count / total) ** 2 for count in (*cleared, total - sum(cleared)))
        return 1 - int(apart) / total, chance
