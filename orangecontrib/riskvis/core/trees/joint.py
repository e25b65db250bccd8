"""Splitting on two attributes at once, at the point whose four quadrants are purest."""

import itertools
from dataclasses import dataclass

import numpy as np

from ..checks import Unsuitable
from ..editing.cases import TrainTestCases, majority
from ..editing.conditions import Cut
from ..progress import Progress, unwatched
from ..tables import LARGEST
from ..ticks import round_between
from .edits import check_unlocked, levels_left, put_below
from .nodes import Node, Path, Split
from .routing import RoutedTree
from .splitting import category_split, partition, suggestions

#: Every pair of thresholds is tried, unless that takes more counts than this.
EXACT_COUNTS = 1_500_000
#: With more attributes, pairs are sought among those that split best alone.
MOST_PAIRED = 40

_BINS, _ROUGH_BINS = 128, 12
_ROUGH_ROWS = 20_000
_FINALISTS = 3


@dataclass(frozen=True)
class JointSplit:
    """Two splits, on two attributes, that part cases into four quadrants."""

    first: Split
    second: Split
    #: The Gini impurity, times weight, that the four quadrants remove.
    gain: float


class _Ranks:
    """An attribute's values as ranks, with -1 for a missing one."""

    def __init__(self, cases: TrainTestCases, rows: np.ndarray, name: str) -> None:
        self.variable, values = cases.domain[name], cases.column(name)[rows]
        known = np.abs(values) < LARGEST
        self.distinct, place = np.unique(values[known], return_inverse=True)
        if self.variable.is_discrete and len(place):
            # Categories stand in the order of the commonest class's share.
            actual = cases.actual[rows[known]]
            shares = np.bincount(place, actual == np.bincount(actual).argmax()) / np.bincount(place)
            order = np.argsort(shares, kind="stable")
            self.distinct, place = self.distinct[order], np.argsort(order)[place]
        self.ranks = np.full(len(rows), -1)
        self.ranks[known] = place

    def __len__(self) -> int:
        return len(self.distinct)

    def bins(self, most: int) -> np.ndarray:
        """Return the bin of each rank, for up to `most` bins of about equal counts."""
        if len(self) <= most:
            return np.arange(len(self))
        counts = np.bincount(self.ranks[self.ranks >= 0])
        bins = (counts.cumsum() - counts / 2) * most // counts.sum()
        return np.unique(bins, return_inverse=True)[1]

    def split(self, last: int) -> Split:
        """Make the split that sends the ranks up to `last` one way."""
        if not self.variable.is_discrete:
            return Cut(self.variable.name, round_between(*self.distinct[last : last + 2].tolist()))
        return category_split(self.variable, self.distinct, last)


def _purity(counts: np.ndarray) -> np.ndarray:
    """Return weight less Gini impurity, for class weights along the first axis."""
    return (counts * counts).sum(axis=0) / np.maximum(counts.sum(axis=0), 1e-9)


def _best_point(
    first: np.ndarray, second: np.ndarray, actual: np.ndarray, weights: np.ndarray
) -> tuple[float, int, int]:
    """Find the best pair of cuts for two arrays of bin numbers, each of shape (cases,).

    Returns the gain, or -1 if either is constant, and the last bin each way of the first quadrant.
    A summed-area table gives any quadrant from four sums.
    """
    if not len(first) or first.min() == first.max() or second.min() == second.max():
        return -1.0, 0, 0
    shape = int(actual.max()) + 1, int(first.max()) + 1, int(second.max()) + 1
    keys = (actual * shape[1] + first) * shape[2] + second
    sums = np.bincount(keys, weights, np.prod(shape)).reshape(shape).cumsum(axis=1).cumsum(axis=2)
    both, left = sums[:, :-1, :-1], sums[:, :-1, -1:]
    low, whole = sums[:, -1:, :-1], sums[:, -1:, -1:]
    quadrants = both, left - both, low - both, whole - left - low + both
    gains = np.sum([_purity(each) for each in quadrants], axis=0) - _purity(whole)
    i, j = np.unravel_index(gains.argmax(), gains.shape)
    return float(gains[i, j]), int(i), int(j)


def _joint(
    first: _Ranks, second: _Ranks, actual: np.ndarray, weights: np.ndarray
) -> JointSplit | None:
    """Find the best joint split: exactly, or on bins and then by coordinate descent."""
    known = (first.ranks >= 0) & (second.ranks >= 0)
    x, y, actual, weights = first.ranks[known], second.ranks[known], actual[known], weights[known]
    if not len(x):
        return None
    exact = len(first) * len(second) * (actual.max() + 1) <= EXACT_COUNTS
    x_bins, y_bins = (each.bins(len(each) if exact else _BINS) for each in (first, second))
    gain, i, j = _best_point(x_bins[x], y_bins[y], actual, weights)
    if gain < 0:
        return None
    i = int(np.searchsorted(x_bins, i, "right")) - 1
    j = int(np.searchsorted(y_bins, j, "right")) - 1
    # From the best bins, each threshold in turn goes to its best place among all values.
    for _ in range(0 if exact else 4):
        before = i, j
        i = _best_point(x, (y > j).astype(np.intp), actual, weights)[1]
        gain, _, j = _best_point((x > i).astype(np.intp), y, actual, weights)
        if (i, j) == before:
            break
    return JointSplit(first.split(i), second.split(j), gain)


def joint_split(
    cases: TrainTestCases, rows: np.ndarray, pair: tuple[str, str]
) -> JointSplit | None:
    """Find the best joint split of labelled `rows`; None unless both attributes vary."""
    first, second = (_Ranks(cases, rows, name) for name in pair)
    return _joint(first, second, cases.actual[rows], cases.weights[rows])


def best_pair(
    cases: TrainTestCases, rows: np.ndarray, progress: Progress = unwatched
) -> JointSplit | None:
    """Find the pair of attributes with the best joint split of labelled `rows`.

    All pairs are tried roughly, since two attributes may tell nothing alone; a few are then tried
    exactly.
    """
    few = rows
    if len(rows) > _ROUGH_ROWS:
        few = rows[np.sort(np.argsort(cases.jitter_x[rows])[:_ROUGH_ROWS])]
    names = [each.name for each in cases.domain.attributes]
    if len(names) > MOST_PAIRED:
        ranked = suggestions(cases, few, progress=lambda share: progress(share / 3))
        names = [each.split.attribute for each in ranked[:MOST_PAIRED]]
    binned = {}
    for name in names:
        ranks = _Ranks(cases, few, name)
        binned[name] = np.r_[ranks.bins(_ROUGH_BINS), -1][ranks.ranks]
    actual, weights, rough = cases.actual[few], cases.weights[few], []
    pairs = list(itertools.combinations(names, 2))
    for done, pair in enumerate(pairs):
        progress((1 + done / len(pairs)) / 3)
        x, y = binned[pair[0]], binned[pair[1]]
        known = (x >= 0) & (y >= 0)
        rough.append(_best_point(x[known], y[known], actual[known], weights[known])[0])
    found = []
    for done, index in enumerate(np.argsort(-np.array(rough), kind="stable")[:_FINALISTS]):
        progress((2 + done / _FINALISTS) / 3)
        found.append(joint_split(cases, rows, pairs[index]))
    return max(filter(None, found), key=lambda each: each.gain, default=None)


def split_jointly(
    routed: RoutedTree, path: Path, pair: tuple[str, str] | None, progress: Progress = unwatched
) -> Node:
    """Put four leaves in a node's place, on `pair` or else on the best pair."""
    cases, decision = routed.cases, routed.root.at(path).decision
    rows = routed.training_rows(routed.outline.index(path))
    levels_left(path, needed=2)
    check_unlocked(*routed.root.at(path).walk())
    joint = joint_split(cases, rows, pair) if pair else best_pair(cases, rows, progress)
    if joint is None or joint.gain <= 1e-9:
        raise Unsuitable("No point on two attributes makes these cases purer.")
    halves = []
    for half in partition(cases, rows, joint.first):
        usual = majority(cases, half, decision)
        leaves = (Node(majority(cases, own, usual)) for own in partition(cases, half, joint.second))
        halves.append(Node(usual, joint.second, tuple(leaves)))
    return put_below(routed, path, Node(decision, joint.first, tuple(halves)))
