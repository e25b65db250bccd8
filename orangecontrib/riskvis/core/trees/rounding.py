"""Rounding all thresholds of a tree."""

import math
from dataclasses import replace

import numpy as np

from ..editing.cases import TRAINING, TrainTestCases
from ..editing.conditions import Cut
from ..editing.rounding import bounds, reach_of, rounded_cut
from ..progress import Progress, part, unwatched
from .nodes import Node
from .routing import RoutedTree, branches_of

#: A moved threshold can make room for one above it, so the tree is gone through again.
_MOST_PASSES = 8


def round_thresholds(
    routed: RoutedTree, coarseness: int = 0, progress: Progress = unwatched
) -> Node:
    """Move each unlocked threshold to the roundest number that changes no training decision.

    With a `coarseness`, it first goes to the roundest within that one of `REACHES`.
    """
    cases, root = routed.cases, routed.root
    reaches = {name: reach_of(cases, name, coarseness) for name in root.attributes}
    for done in range(_MOST_PASSES):
        rounder = _Rounder(cases, {} if done else reaches, part(progress, done, _MOST_PASSES))
        root, before = rounder.rounded(root, np.arange(cases.size(TRAINING))), root
        if root is before:
            break
    return root


class _Rounder:
    """One pass over a tree, from the root down."""

    def __init__(
        self, cases: TrainTestCases, reaches: dict[str, float], progress: Progress
    ) -> None:
        self._cases, self._reaches, self._progress = cases, reaches, progress

    def _branches(self, node: Node, rows: np.ndarray) -> np.ndarray:
        assert node.split is not None
        return branches_of(
            node.split, self._cases.column(node.split.attribute)[rows], self._cases.domain
        )

    def _decided(self, node: Node, rows: np.ndarray) -> np.ndarray:
        """Return a subtree's decisions, with -1 for a refusal."""
        own = -1 if node.decision is None else self._cases.classes.index(node.decision)
        decided = np.full(len(rows), own, np.int8)
        for name, (low, high) in node.limits.items():
            values = self._cases.column(name)[rows]
            decided[(values < low) | (values > high)] = -1
        if node.children and len(rows):
            branches = self._branches(node, rows)
            for branch, child in enumerate(node.children):
                decided[branches == branch] = self._decided(child, rows[branches == branch])
        return decided

    def _cut(self, node: Node, cut: Cut, rows: np.ndarray) -> Cut:
        left, right = (self._decided(child, rows) for child in node.children)
        values = self._cases.column(cut.attribute)[rows]
        if (ends := bounds(cut, values, left != right)) is None:
            return cut
        # It passes no threshold of its attribute below it, which would leave a branch impossible.
        lower, upper = (_thresholds(child, cut.attribute) for child in node.children)
        floor = max((each for each in lower if each < cut.threshold), default=-math.inf)
        ceiling = min((each for each in upper if each > cut.threshold), default=math.inf)
        floor = max(math.nextafter(floor, math.inf), np.nanmin(values))
        ceiling = min(math.nextafter(ceiling, -math.inf), np.nanmax(values))
        reach = self._reaches.get(cut.attribute, 0)
        nearby = max(cut.threshold - reach, floor), min(cut.threshold + reach, ceiling)
        # On the outermost value itself, a threshold could leave a branch empty.
        nearby = math.nextafter(nearby[0], math.inf), math.nextafter(nearby[1], -math.inf)
        low, high = max(ends[0], floor), min(ends[1], ceiling)
        return rounded_cut(
            cut, low, high, self._cases.domain[cut.attribute], nearby if reach else None
        )

    def rounded(self, node: Node, rows: np.ndarray) -> Node:
        if not node.children:
            return node
        self._progress(0)
        cut = node.split
        if isinstance(cut, Cut) and not (node.locked or cut.asks_if_known):
            new = self._cut(node, cut, rows)
            node = node if new == cut else replace(node, split=new).uncounted()
        branches = self._branches(node, rows)
        children = tuple(self.rounded(c, rows[branches == b]) for b, c in enumerate(node.children))
        same = all(new is old for new, old in zip(children, node.children, strict=True))
        return node if same else replace(node, children=children)


def _thresholds(subtree: Node, attribute: str) -> list[float]:
    splits = (node.split for node in subtree.walk())
    return [
        each.threshold for each in splits if isinstance(each, Cut) and each.attribute == attribute
    ]
