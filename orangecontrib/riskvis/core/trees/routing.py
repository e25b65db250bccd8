"""Sending cases down a tree: where each ends, and what is decided for it.

A case ends at a leaf, or stops at a split that has no branch for its value.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from Orange.data import Domain

from ..confusion import ConfusionMatrix
from ..editing.cases import SOURCES, TRAINING, Columns, TrainTestCases
from ..editing.conditions import Cut
from ..editing.decision_pairs import DecisionPairs
from ..lazy import lazy
from .nodes import Node, Outline, Split

Fact = TypeVar("Fact")

STOP = -1

OUTCOMES = ("right", "wrong", "refused", "class unknown")
RIGHT, WRONG, REFUSED, UNCHECKED = range(4)


def branches_of(split: Split, values: np.ndarray, domain: Domain) -> np.ndarray:
    """Return the branch that each of `values` takes, or `STOP`; shape (values,)."""
    unknown = np.isnan(values)
    if isinstance(split, Cut):
        taken = values >= split.threshold if split.strict else values > split.threshold
        branches = taken.astype(np.int16)
    else:
        owners = {name: index for index, group in enumerate(split.branches) for name in group}
        table = [owners.get(name, STOP) for name in domain[split.attribute].values]
        branches = np.array([*table, STOP], np.int16)[np.where(unknown, -1, values).astype(np.intp)]
    branches[unknown] = STOP if split.missing is None else split.missing
    return branches


def send_down(
    outline: Outline, columns: Columns, domain: Domain, rows: np.ndarray, ends: np.ndarray, top: int
) -> None:
    """Write into `ends` the node where each of `rows` ends, when it starts at node `top`."""
    pending = [(top, rows)]
    while pending:
        index, rows = pending.pop()
        if (split := outline.nodes[index].split) is None:
            ends[rows] = index
            continue
        branches = branches_of(split, columns(split.attribute).take(rows), domain)
        for branch, child in enumerate((index, *outline.children[index]), STOP):
            if len(taken := rows.compress(branches == branch)):
                if branch == STOP:
                    ends[taken] = index
                else:
                    pending.append((child, taken))


def decide(
    outline: Outline, columns: Columns, classes: tuple[str, ...], rows: np.ndarray, ends: np.ndarray
) -> np.ndarray:
    """Return the class number for each of `rows`, which end at the nodes `ends`.

    All three have the same shape. A refusal is numbered after the last class.
    """
    decided = outline.decisions(classes).take(ends)
    for index in outline.limited:
        here = np.flatnonzero(ends == index)
        for name, (low, high) in outline.nodes[index].limits.items():
            values = columns(name)[rows[here]]
            decided[here[(values < low) | (values > high)]] = len(classes)
    return decided


def route(outline: Outline, columns: Columns, domain: Domain, count: int) -> np.ndarray:
    """Return the number of the node where each of `count` rows ends; shape (count,)."""
    # Short numbers are sorted in linear time.
    ends = np.zeros(count, np.int16 if len(outline) < 2**15 else np.int32)
    send_down(outline, columns, domain, np.arange(count), ends, 0)
    return ends


class NodeRows:
    """Some cases, sorted by where they end, so that those which pass any node are one slice."""

    def __init__(self, outline: Outline, ends: np.ndarray, rows: np.ndarray | None = None) -> None:
        ends = ends if rows is None else ends[rows]
        order = np.argsort(ends, kind="stable")
        self.rows = order if rows is None else rows[order]
        self._starts = np.searchsorted(ends[order], np.arange(len(outline) + 1)).tolist()
        self._after = outline.after

    def run(self, index: int) -> slice:
        """Return the slice of `rows` that passes a node."""
        return slice(self._starts[index], self._starts[self._after[index]])

    def within(self, parent: int, child: int) -> slice:
        """Return where a child's cases lie among its parent's."""
        run, start = self.run(child), self._starts[parent]
        return slice(run.start - start, run.stop - start)

    def through(self, index: int) -> np.ndarray:
        """Return the cases that pass a node or end at it."""
        return self.rows[self.run(index)]

    def ending(self, index: int) -> np.ndarray:
        """Return the cases that end at a node. They come first in `through`."""
        return self.rows[self._starts[index] : self._starts[index + 1]]


class RoutedTree:
    """A tree with all cases sent down it, and the counts that follow from that.

    `ends`, of shape (cases,), has the number of the node where each case ends.
    """

    def __init__(
        self,
        root: Node,
        cases: TrainTestCases,
        ends: np.ndarray | None = None,
        outline: Outline | None = None,
    ) -> None:
        self.root, self.cases = root, cases
        self.outline = outline or Outline(root)
        if ends is None:
            ends = route(self.outline, cases.column, cases.domain, len(cases))
        self.ends = ends
        self._pairs: DecisionPairs | None = None
        self._facts: dict[tuple[int, str], Any] = {}

    @property
    def whole(self) -> "RoutedTree":
        """The tree on all cases, which is this one unless it is a `SampledTree`."""
        return self

    def moved(self, root: Node, index: int) -> "RoutedTree":
        """Route a tree that differs from this one only in the threshold of node `index`.

        Only the cases between the two thresholds are sent and counted anew, so a drag is quick.
        """
        cases, after = self.cases, self.outline.after[index]
        moved = RoutedTree(root, cases, self.ends.copy(), self.outline.with_thresholds_of(root))
        old, new = self.outline.nodes[index].split, moved.outline.nodes[index].split
        assert isinstance(old, Cut)
        assert isinstance(new, Cut)
        rows = cases.between(old.attribute, *sorted((old.threshold, new.threshold)))
        ends = self.ends.take(rows)
        rows = rows[(ends >= index) & (ends < after)]
        send_down(moved.outline, cases.column, cases.domain, rows, moved.ends, index)
        was, now = self._decide(rows), moved._decide(rows)
        moved.tally = self.tally - self._tally(rows, was) + moved._tally(rows, now)
        if cases.is_weighted:  # or rounding would leave a trace of weight in an emptied leaf
            moved.tally[moved.tally < 1e-12 * self.tally.sum()] = 0
        moved._pairs = self._pairs and self._pairs.changed(rows, was, now)
        moved._facts = {k: v for k, v in self._facts.copy().items() if not index < k[0] < after}
        return moved

    def settled(self) -> "RoutedTree":
        """Return the tree at the end of a drag. Weights are summed anew, since sums drift."""
        if self.cases.is_weighted:
            return RoutedTree(self.root, self.cases, self.ends, self.outline)
        return self

    def fact(self, index: int, name: str, find: Callable[[], Fact]) -> Fact:
        """Return what `find` tells of the cases at a node.

        It is remembered by `name`, also through a drag that leaves the node those cases.
        """
        if (index, name) not in self._facts:
            self._facts[index, name] = find()
        return self._facts[index, name]

    def cut_back(self, root: Node) -> "RoutedTree":
        """Route a pruning of this tree, which needs no look at the cases' values."""
        pruned = RoutedTree(root, self.cases, self.ends)
        kept = [0]
        for parent, path in zip(pruned.outline.parents[1:], pruned.outline.paths[1:], strict=True):
            kept.append(self.outline.children[kept[parent]][path[-1]])
        # In pre-order, the nodes that went follow the leaf that took their place.
        numbers = np.searchsorted(kept, np.arange(len(self.outline)), "right") - 1
        pruned.ends = numbers.astype(self.ends.dtype).take(self.ends)
        return pruned

    @lazy
    def decided(self) -> np.ndarray:
        """Each case's decided class, shape (cases,). A refusal is numbered after the last."""
        if self.outline.limited:
            return self._decide(np.arange(len(self.cases)))
        return self.outline.decisions(self.cases.classes).take(self.ends)

    def _decide(self, rows: np.ndarray) -> np.ndarray:
        cases = self.cases
        return decide(self.outline, cases.column, cases.classes, rows, self.ends.take(rows))

    def paired_with(self, other: "RoutedTree") -> DecisionPairs:
        """Count the cases by this tree's decisions and another's."""
        if self._pairs is None or self._pairs.before is not other.decided:
            self._pairs = DecisionPairs.of(self.cases, self.decided, other.decided)
        return self._pairs

    @lazy
    def refused(self) -> np.ndarray:
        return self.decided == len(self.cases.classes)

    @lazy
    def wrong(self) -> np.ndarray:
        """A mask of the misclassified cases, shape (cases,).

        Neither a refused case nor one of unknown class is wrong.
        """
        actual = self.cases.actual
        return (self.decided != actual) & ~self.refused & (actual < len(self.cases.classes))

    @lazy
    def node_rows(self) -> NodeRows:
        return NodeRows(self.outline, self.ends)

    def reaching(self, index: int) -> np.ndarray:
        """Return a mask of the cases that reach a node, which needs no sort; shape (cases,)."""
        return (self.ends >= index) & (self.ends < self.outline.after[index])

    def training_rows(self, index: int) -> np.ndarray:
        """Return the labelled training cases that reach a node."""
        return self.cases.training_rows(self.node_rows.through(index))

    def _tally(self, rows: np.ndarray | slice, decided: np.ndarray) -> np.ndarray:
        cases, side = self.cases, len(self.cases.classes) + 1
        keys = self.ends[rows] * np.intp(len(SOURCES) * side) + cases.strata[rows]
        keys = 2 * keys + (decided == side - 1)
        weights = cases.weights[rows] if cases.is_weighted else None
        sums = np.bincount(keys, weights, len(self.outline) * len(SOURCES) * side * 2)
        return sums.astype(float).reshape(-1, len(SOURCES), side, 2).swapaxes(0, 1)

    @lazy
    def tally(self) -> np.ndarray:
        """The weights that end at each node, from which all counts follow.

        The shape is (sources, nodes, classes + 1, 2): by true class, and decided or refused.
        """
        return self._tally(slice(None), self.decided)

    @lazy
    def _deciding(self) -> np.ndarray:
        """Shape (nodes, classes + 1), with a 1 at each node's decision."""
        classes = self.cases.classes
        return np.eye(len(classes) + 1)[self.outline.decisions(classes)]

    def confusion(self, source: int) -> ConfusionMatrix:
        decided, refused = self.tally[source, :, :-1].T
        matrix = decided @ self._deciding
        matrix[:, -1] = refused.sum(axis=1)
        return ConfusionMatrix(matrix)

    def _with_subtrees(self, ending: np.ndarray) -> np.ndarray:
        """Add to each node the weights that end below it. The shape is (sources, nodes, any)."""
        running = np.concatenate([np.zeros_like(ending[:, :1]), ending.cumsum(axis=1)], axis=1)
        return (running[:, self.outline.after] - running[:, :-1]).round(9) + 0.0

    @lazy
    def counts(self) -> np.ndarray:
        """Weights by true class, shape (sources, nodes, classes + 1), with the unknown last."""
        return self._with_subtrees(self.tally.sum(axis=3))

    @lazy
    def outcomes(self) -> np.ndarray:
        """Weights by outcome, shape (sources, nodes, len(OUTCOMES))."""
        labelled, own = self.tally[:, :, :-1, 0], self._deciding[:, :-1]
        right, wrong = ((labelled * each).sum(axis=2) for each in (own, 1 - own))
        refused, unchecked = self.tally[..., 1].sum(axis=2), self.tally[:, :, -1, 0]
        return self._with_subtrees(np.stack([right, wrong, refused, unchecked], axis=2))

    @lazy
    def outcome(self) -> np.ndarray:
        """Each case's number in `OUTCOMES`, shape (cases,)."""
        outcome = self.wrong.astype(np.int8)
        outcome[self.cases.actual == len(self.cases.classes)] = UNCHECKED
        outcome[self.refused] = REFUSED
        return outcome

    @lazy
    def hand_made(self) -> np.ndarray:
        """A mask of the nodes whose decision the user chose, or that is not their majority's."""
        numbers = {name: number for number, name in enumerate((*self.cases.classes, None))}
        nodes, counts = self.outline.nodes, self.counts[TRAINING]
        own = counts[np.arange(len(nodes)), [numbers[node.decision] for node in nodes]]
        chosen = [node.chosen or node.decision is None for node in nodes]
        return (own < counts[:, :-1].max(axis=1)) | chosen

    @lazy
    def idle(self) -> frozenset[int]:
        """The splits that change no decision, since all leaves below them decide alike.

        So must the split itself, if a training case stops there.
        """
        outline, is_split = self.outline, np.ones(len(self.outline), dtype=bool)
        is_split[outline.leaves] = False
        decides = ~is_split | (self.tally[TRAINING].sum(axis=(1, 2)) > 1e-6)
        decisions = self._deciding * decides[:, None]
        decisions[outline.limited] = 1
        below = np.count_nonzero(self._with_subtrees(decisions[None])[0], axis=1)
        return frozenset(np.flatnonzero(is_split & (below == 1)).tolist())

    def counted(self, index: int = 0, recount: bool = False) -> Node:
        """Return the tree with counts from the training rows, for the nodes that lack them.

        With `recount`, the counts that it has are replaced too.
        """
        node = self.outline.nodes[index]
        classes, weights = self.cases.classes, self.counts[TRAINING, index, :-1].tolist()
        found = {name: weight for name, weight in zip(classes, weights, strict=True) if weight}
        counts = ({} if recount else node.counts) or found or {classes[0]: 0.0}
        children = tuple(self.counted(child, recount) for child in self.outline.children[index])
        return Node(node.decision, node.split, children, counts, node.limits)
