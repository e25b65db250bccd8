"""Finding splits in the training cases, by information gain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from Orange.data import Variable
from scipy.special import xlogy

from ..editing.cases import TrainTestCases, class_weights, majority
from ..editing.conditions import Cut
from ..progress import Progress, part, unwatched
from ..tables import LARGEST
from ..ticks import round_between
from .nodes import Groups, Node, Split
from .routing import branches_of

#: Automatic growth leaves no fewer cases in a branch.
LEAST_CASES = 5


@dataclass(frozen=True)
class Suggestion:
    """An attribute's best split, with its relative information gain."""

    split: Split
    #: The share of the uncertainty about the class (its entropy) that the split removes.
    gain: float


def weighted_entropy(counts: np.ndarray) -> np.ndarray:
    """Return entropy in nats times weight, for class weights along the first axis."""
    total = counts.sum(axis=0)
    return xlogy(total, total) - xlogy(counts, counts).sum(axis=0)


def weights_by_value(
    cases: TrainTestCases, rows: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the sorted distinct values, and class weights of shape (classes, values)."""
    distinct, place = np.unique(values, return_inverse=True)
    keys, shape = cases.actual[rows] * len(distinct) + place, (len(cases.classes), len(distinct))
    return distinct, np.bincount(keys, cases.weights[rows], shape[0] * shape[1]).reshape(shape)


def _best_step(counts: np.ndarray, least: float) -> tuple[float, int]:
    """Return the largest gain from cutting `counts` in two, and the first part's last column.

    `counts` has shape (classes, values), and each part must weigh at `least` so much.
    """
    left = counts.cumsum(axis=1)
    left, whole = left[:, :-1], left[:, -1:]
    right = (whole - left).clip(min=0)
    gains = weighted_entropy(whole) - weighted_entropy(left) - weighted_entropy(right)
    gains[np.minimum(left.sum(axis=0), right.sum(axis=0)) < least] = -np.inf
    return float(gains.max()), int(gains.argmax())


def category_split(variable: Variable, order: np.ndarray, last: int) -> Groups:
    """Part the category numbers in `order` into two groups, after position `last`."""
    parts = sorted(sorted(each.astype(int).tolist()) for each in np.split(order, [last + 1]))
    return Groups(variable.name, tuple(tuple(variable.values[i] for i in each) for each in parts))


def best_split(
    cases: TrainTestCases, rows: np.ndarray, name: str, least: float = 0
) -> Suggestion | None:
    """Find the best two-way split of labelled `rows` on one attribute, or None.

    Each branch must weigh at `least` so much. Categories are tried in the order of each class's
    share, which is exact for two classes.
    """
    values, variable = cases.column(name)[rows], cases.domain[name]
    known = np.abs(values) < LARGEST
    distinct, counts = weights_by_value(cases, rows[known], values[known])
    if len(distinct) < 2:
        return None
    split: Split
    if variable.is_discrete:
        shares = counts / counts.sum(axis=0).clip(min=1e-300)
        orders = np.argsort(shares, axis=1, kind="stable")
        steps = [_best_step(counts[:, order], least) for order in orders]
        gain, last = max(steps)
        split = category_split(variable, distinct[orders[steps.index((gain, last))]], last)
    else:
        gain, last = _best_step(counts, least)
        split = Cut(name, round_between(float(distinct[last]), float(distinct[last + 1])))
    whole = float(weighted_entropy(class_weights(cases, rows)))
    return None if gain < -1 else Suggestion(split, max(gain, 0) / whole if whole > 1e-9 else 0)


def suggestions(
    cases: TrainTestCases,
    rows: np.ndarray,
    least: float = 0,
    progress: Progress = unwatched,
    attributes: Sequence[str] = (),
) -> list[Suggestion]:
    """Return the best split on each of `attributes`, or else on all, with the best first.

    A split that gains nothing is left out.
    """
    found, names = [], attributes or [each.name for each in cases.domain.attributes]
    if np.count_nonzero(class_weights(cases, rows)) > 1:
        for done, name in enumerate(names):
            progress(done / len(names))
            if (best := best_split(cases, rows, name, least)) and best.gain > 1e-9:
                found.append(best)
    return sorted(found, key=lambda each: -round(each.gain, 12))


def partition(cases: TrainTestCases, rows: np.ndarray, split: Split) -> list[np.ndarray]:
    """Return the rows that take each branch of a split."""
    branches = branches_of(split, cases.column(split.attribute)[rows], cases.domain)
    count = 2 if isinstance(split, Cut) else len(split.branches)
    return [rows[branches == branch] for branch in range(count)]


def grow_subtree(
    cases: TrainTestCases,
    rows: np.ndarray,
    leaf: Node,
    levels: int,
    progress: Progress = unwatched,
    attributes: Sequence[str] = (),
) -> Node:
    """Grow up to `levels` levels in place of a leaf; return the leaf if no split gains."""
    least = LEAST_CASES * float(cases.weights[rows].mean()) - 1e-9 if len(rows) else 0
    ranked = (
        suggestions(cases, rows, least, part(progress, 0, levels), attributes) if levels else []
    )
    if not ranked:
        return leaf
    children, done = [], 0
    for own in partition(cases, rows, ranked[0].split):
        start, size = done / len(rows), len(own) / len(rows)

        def watch(share: float, start: float = start, size: float = size) -> None:
            progress((1 + (levels - 1) * (start + size * share)) / levels)

        child = Node(majority(cases, own, leaf.decision))
        children.append(grow_subtree(cases, own, child, levels - 1, watch, attributes))
        done += len(own)
    return Node(leaf.decision, ranked[0].split, tuple(children))
