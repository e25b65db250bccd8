"""The best place for one threshold, with the rest of the tree left as it is."""

import numpy as np

from ..checks import Unsuitable
from ..editing.conditions import Cut
from ..editing.objective import Objective
from ..tables import LARGEST
from ..ticks import round_between
from .edits import check_unlocked
from .routing import RoutedTree, decide, send_down


def best_threshold(routed: RoutedTree, index: int, objective: Objective) -> float:
    """Find the threshold of node `index` with the least loss on the training cases.

    Among equally good places, it takes the nearest to the present one.
    """
    outline, cases = routed.outline, routed.cases
    cut = outline.nodes[index].split
    if not isinstance(cut, Cut):
        raise Unsuitable("This node has no threshold.")
    check_unlocked(outline.nodes[index])
    rows = routed.training_rows(index)
    rows = rows[np.abs(cases.column(cut.attribute)[rows]) < LARGEST]
    distinct, place = np.unique(cases.column(cut.attribute)[rows], return_inverse=True)
    if not len(distinct):
        return cut.threshold
    sides, ends = [], routed.ends.copy()
    for child in outline.children[index]:
        send_down(outline, cases.column, cases.domain, rows, ends, child)
        decided = decide(outline, cases.column, cases.classes, rows, ends[rows])
        sides.append(objective.losses(cases.actual[rows], decided, len(cases.classes)))

    # Candidate n sends the n lowest values left.
    best = np.arange(len(distinct) + 1)
    for left, right in zip(*sides, strict=True):
        change = cases.weights[rows] * (left.astype(float) - right)
        loss = np.r_[0, np.bincount(place, change, len(distinct)).cumsum()][best]
        best = best[loss <= loss.min() + 1e-11 * np.abs(change).sum()]
    present = int(np.searchsorted(distinct, cut.threshold, "left" if cut.strict else "right"))
    chosen = int(best[np.abs(best - present).argmin()])
    if chosen == present:
        return cut.threshold
    spare = 0.02 * (distinct[-1] - distinct[0]) or max(1.0, abs(distinct[0]) * 1e-6)
    low, high = np.r_[distinct[0] - spare, distinct, distinct[-1] + spare][chosen : chosen + 2]
    threshold = round_between(float(low), float(high)) if low < high else float(low)
    return float(high) if cut.strict and threshold == low else threshold
