"""Simplifying a tree: its best pruning of each size.

A leaf that Simplify makes keeps what it replaced in `Node.pruned`, so the size can go back up.
"""

from dataclasses import replace

import numpy as np
from Orange.data import Domain

from ..editing.cases import TRAINING
from ..editing.objective import Objective
from ..progress import Progress, unwatched
from .inputs import misfit
from .nodes import Node
from .routing import RoutedTree
from .size_table import SizeTable


def unpruned(node: Node, domain: Domain) -> Node:
    """Return a tree with the branches that Simplify took; the same one if there are none."""
    if node.pruned is not None and not node.locked and not misfit(node.pruned, domain):
        return node.pruned
    children = tuple(unpruned(child, domain) for child in node.children)
    same = all(new is old for new, old in zip(children, node.children, strict=True))
    return node if same else replace(node, children=children)


class Prunings:
    """The best prunings of a tree for an objective, on its training cases.

    Each leaf takes the class that serves the objective best, unless its decision is hand-made or
    locked. No locked node is removed.
    """

    def __init__(
        self, routed: RoutedTree, objective: Objective, progress: Progress = unwatched
    ) -> None:
        cases, root = routed.cases, unpruned(routed.root, routed.cases.domain)
        self.full = full = routed if root is routed.root else RoutedTree(root, cases)
        self.objective, outline = objective, full.outline
        rows = cases.training_rows(np.arange(cases.size(TRAINING)))
        weights, counts = cases.weights[rows], full.counts[TRAINING, :, :-1]
        matrices = objective.matrices(len(cases.classes), weights)

        own = matrices[:, cases.actual[rows], full.decided[rows]] * weights
        as_it_is = np.array([np.bincount(full.ends[rows], each, len(outline)) for each in own]).T
        self._decisions = self._cheapest(counts @ matrices[0, :, :-1])
        as_leaf = (matrices[:, :, self._decisions] * counts.T).sum(axis=1).T
        locked = np.array([node.locked for node in outline.nodes])
        locks = np.r_[0, locked.cumsum()]
        as_leaf[locks[outline.after] > locks[:-1], 0] = np.inf
        is_leaf = np.array([not children for children in outline.children])
        limited = np.array([bool(node.limits) for node in outline.nodes])
        self._kept = is_leaf & (locked | limited | full.hand_made)
        as_leaf[self._kept] = as_it_is[self._kept]

        self._table = SizeTable(outline.children, as_leaf, as_it_is, progress)
        self._made: dict[tuple[int, int], Node] = {}
        total, most = float(weights.sum()) or 1.0, outline.leaf_count()
        least, whole = self._table.losses[self._table.sizes[-1] - 1, 0], as_it_is.sum(axis=0)
        self._ends_whole = bool(whole[0] <= least * (1 + 1e-12) + 1e-9)
        #: The sizes on offer, rising: each that beats all smaller ones, and the whole tree's.
        self.sizes = np.union1d(self._table.sizes, [most] * self._ends_whole).astype(int)
        #: The mean loss to show for each of `sizes`.
        self.losses = self._table.losses[self._table.at_most(self.sizes) - 1, 1] / total

    def _cheapest(self, losses: np.ndarray) -> np.ndarray:
        """Return each node's class of least loss; among equals, the one that it has."""
        numbers = {name: number for number, name in enumerate(self.full.cases.classes)}
        present = np.array(
            [numbers.get(node.decision or "", 0) for node in self.full.outline.nodes]
        )
        will_do = losses[np.arange(len(losses)), present] <= losses.min(axis=1) * (1 + 1e-12)
        return np.where(will_do, present, losses.argmin(axis=1))

    def size_for(self, leaves: int) -> int:
        """Return the size that a limit gives. It is larger only if locked nodes need more."""
        return int(self.sizes[max(0, int(np.searchsorted(self.sizes, leaves, "right")) - 1)])

    def size_after(self, leaves: int, steps: int) -> int:
        """Return the size that lies so many places above another, or below it."""
        place = int(np.searchsorted(self.sizes, leaves + (steps > 0))) - (steps > 0)
        return int(self.sizes[min(max(place + steps, 0), len(self.sizes) - 1)])

    def tree(self, leaves: int) -> RoutedTree:
        """Return the best pruning with at most so many leaves; of equally good ones, the smallest.

        At its own size, the whole tree comes back as it was, unless a pruning does better.
        """
        size = self.size_for(leaves)
        if self._ends_whole and size == self.full.outline.leaf_count():
            return self.full
        return self.full.cut_back(self._node(0, size))

    def _node(self, index: int, leaves: int) -> Node:
        if (index, leaves) not in self._made:
            outline = self.full.outline
            made = node = outline.nodes[index]
            decision = self.full.cases.classes[self._decisions[index]]
            if leaves > 1:
                shares = zip(
                    outline.children[index], self._table.branches(index, leaves), strict=True
                )
                made = replace(node, children=tuple(self._node(*each) for each in shares))
            elif node.children or (decision != node.decision and not self._kept[index]):
                made = Node(decision, counts=node.counts, pruned=node)
            self._made[index, leaves] = made
        return self._made[index, leaves]
