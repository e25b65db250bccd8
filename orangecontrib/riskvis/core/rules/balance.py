"""Keeping each class's share of the ink near its share of the lines.

Equal lines do not give equal ink. Those in a bundle hide each other, while scattered or steep ones
show in full, and a rule's errors tend to be scattered.
"""

from collections.abc import Callable

import numpy as np

#: The opacity of a spot, from the summed strength of the lines through it and from their number.
Tone = Callable[[np.ndarray, np.ndarray], np.ndarray]

#: A class's share of the ink may be off by this much, which leaves a rare class visible.
_SLACK = 0.03
_WEAKEST = 0.04
_ROUNDS = 8
_WAYS = np.array([0.1, 0.35, 0.65, 0.9], np.float32)[:, None, None]
_GROWTH = 1.15


def crossings(heights: np.ndarray, kinds: np.ndarray, count: int, pitch: float) -> np.ndarray:
    """How many lines of each kind pass through some spots between the axes, shape (count, spots).

    `heights`, shape (lines, axes), and the `pitch` of the axes are in units of a line's width.
    """
    heights = (heights - heights.min()).astype(np.float32)
    rises, size = np.diff(heights), int(heights.max()) + 2
    half = np.hypot(1, rises / pitch) / 2
    middles = heights[:, :-1] + rises * _WAYS + 0.5
    columns = np.arange(middles[:, 0].size).reshape(len(_WAYS), 1, -1)
    starts = (kinds[:, None] * columns.size + columns) * size
    steps = np.zeros(count * columns.size * size, np.intp)
    for sign in (1, -1):
        edges = starts + (middles - sign * half + 0.5).clip(0, size - 1).astype(np.intp)
        steps += sign * np.bincount(edges.ravel(), minlength=len(steps))
    lines = np.cumsum(steps).reshape(count, -1)
    return lines[:, lines.any(axis=0)].astype(np.float32)


def balanced(
    lines: np.ndarray, shares: np.ndarray, tone: Tone, more: np.ndarray | float
) -> np.ndarray:
    """The strength, up to 1, of each kind's lines at which its ink is near its share.

    `lines` are their `crossings`. `more` is further ink that each kind has at full strength, as a
    number of spots in each column. It, `shares` and the result are shaped (kinds,).
    """
    strengths, count = np.ones(len(shares), np.float32), lines.sum(axis=0)
    for _ in range(_ROUNDS):
        total = strengths @ lines
        ink = strengths * (lines @ (tone(total, count) / total) + more * len(_WAYS)) + 1e-9
        ink /= ink.sum()
        if np.abs(ink - shares).max() <= 1.2 * _SLACK:
            break
        strengths *= (ink.clip(shares - _SLACK, shares + _SLACK) / ink) ** 1.3
        strengths = (strengths / strengths[shares > 0].max()).clip(_WEAKEST, 1)
    return strengths


def turns(kinds: np.ndarray) -> list[np.ndarray]:
    """The lines in the order of drawing, as batches of indices that each have one kind.

    The kinds take turns in proportion to their counts. The last lines hide most, so towards the end
    the turns get shorter.
    """
    batches: list[tuple[float, np.ndarray]] = []
    for kind in np.unique(kinds).tolist():
        own = np.flatnonzero(kinds == kind)
        own = own[np.argsort(own * 0.7548776662466927 % 1)]
        above = (np.arange(len(own)) + 0.5) * len(kinds) / len(own)
        _, starts = np.unique(np.log(above + 4) // np.log(_GROWTH), return_index=True)
        depths = np.add.reduceat(above, starts) / np.diff(starts, append=len(own))
        batches += zip(depths.tolist(), np.split(own, starts[1:]), strict=True)
    return [batch for _, batch in sorted(batches, key=lambda each: -each[0])]
