"""The immutable nodes of a tree, and their numbering in pre-order."""

from collections.abc import Callable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field, replace

import numpy as np

from ..editing.conditions import Cut
from ..lazy import lazy

Path = tuple[int, ...]

#: Trees are walked by recursion, here and in Orange.
MOST_LEVELS = 150
MOST_NODES = 100_000


@dataclass(frozen=True)
class Groups:
    """A categorical split: the categories of each branch, and the branch for missing values.

    A case with any other category stops at the split, as does a missing value with no branch.
    """

    attribute: str
    branches: tuple[tuple[str, ...], ...]
    missing: int | None = None


Split = Cut | Groups


@dataclass(frozen=True)
class Node:
    """A leaf, or a split with a child for each branch."""

    #: The class of the cases that end or stop here; None refuses to decide.
    decision: str | None
    split: Split | None = None
    children: tuple["Node", ...] = ()
    #: The class weights that give the probabilities. An edit empties them wherever it may change
    #: them, which means "count the training rows".
    counts: Mapping[str, float] = field(default_factory=dict)
    #: A leaf refuses a case whose value of one of these attributes is outside the closed range.
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    #: Whether Simplify, Merge, Round, Grow and Best must leave it as it is.
    locked: bool = False
    #: Whether the user chose its decision.
    chosen: bool = field(default=False, compare=False)
    #: For a leaf that Simplify made: what stood here, and returns at a larger size.
    pruned: "Node | None" = field(default=None, compare=False, repr=False)

    def at(self, path: Path) -> "Node":
        """Return the node at a path below this one, or raise ValueError."""
        node = self
        for depth, branch in enumerate(path):
            if not 0 <= branch < len(node.children):
                raise ValueError(f"the tree has no node at {tuple(path[: depth + 1])}")
            node = node.children[branch]
        return node

    def changed(self, path: Path, change: Callable[["Node"], "Node"]) -> "Node":
        """Return the tree with `change` applied to one node. Every other branch is shared."""
        if not path:
            return change(self)
        children = list(self.children)
        children[path[0]] = self.at(path[:1]).changed(path[1:], change)
        return replace(self, children=tuple(children))

    def walk(self) -> Iterator["Node"]:
        """Yield all nodes in pre-order: each before its branches."""
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += node.children[::-1]

    def uncounted(self) -> "Node":
        """Return the subtree without its counts, so that they are counted anew."""
        return self._uncounted if self.counts else self

    @lazy
    def _uncounted(self) -> "Node":
        children = tuple(child.uncounted() for child in self.children)
        marks = self.limits, self.locked, self.chosen, self.pruned and self.pruned.uncounted()
        return Node(self.decision, self.split, children, {}, *marks)

    @lazy
    def refuses(self) -> bool:
        """Whether any node of the subtree can refuse to decide."""
        return self.decision is None or bool(self.limits) or any(c.refuses for c in self.children)

    @property
    def attributes(self) -> list[str]:
        """The names that the tree reads, in the order of their first use."""
        return list(self._attributes)

    @lazy
    def _attributes(self) -> tuple[str, ...]:
        used = [self.split.attribute] if self.split else [*self.limits]
        for child in self.children:
            used += child._attributes
        return tuple(dict.fromkeys(used))


class Outline:
    """A tree flattened in pre-order, so that a subtree is a range of node numbers.

    Throughout the package, an `index` is such a number. It indexes the lists `nodes`, `paths`,
    `parents`, `children` and `after`. The root is 0, and its parent -1.
    """

    def __init__(self, root: Node) -> None:
        self.nodes: list[Node] = []
        self.paths: list[Path] = []
        self.parents: list[int] = []
        self.children: list[list[int]] = []
        #: The number after the last of each node's subtree.
        self.after: list[int] = []
        self._add(root, (), -1)
        is_leaf = np.array([not children for children in self.children])
        self._leaves_before = np.r_[0, np.cumsum(is_leaf)]
        self.leaves: list[int] = np.flatnonzero(is_leaf).tolist()
        #: The leaves that have limits.
        self.limited = [index for index, node in enumerate(self.nodes) if node.limits]
        self._decisions: dict[tuple[str, ...], np.ndarray] = {}

    def with_thresholds_of(self, root: Node) -> "Outline":
        """Return the outline of a tree that differs from this one only in thresholds and counts."""
        outline, pending = copy(self), [(0, root)]
        outline.nodes = nodes = self.nodes.copy()
        while pending:
            index, node = pending.pop()
            if node is not nodes[index]:
                nodes[index] = node
                pending += zip(self.children[index], node.children, strict=True)
        return outline

    def decisions(self, classes: tuple[str, ...]) -> np.ndarray:
        """Return each node's class number, shape (nodes,). A refusal comes after the last."""
        if classes not in self._decisions:
            numbers = {name: number for number, name in enumerate((*classes, None))}
            self._decisions[classes] = np.array([numbers[node.decision] for node in self.nodes])
        return self._decisions[classes]

    def _add(self, node: Node, path: Path, parent: int) -> int:
        index = len(self.nodes)
        self.nodes.append(node)
        self.paths.append(path)
        self.parents.append(parent)
        self.children.append([])
        self.after.append(0)
        for branch, child in enumerate(node.children):
            self.children[index].append(self._add(child, (*path, branch), index))
        self.after[index] = len(self.nodes)
        return index

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def root(self) -> Node:
        return self.nodes[0]

    @property
    def depth(self) -> int:
        return max(map(len, self.paths))

    def index(self, path: Path) -> int:
        """Return the number of the node at `path`, or of the last on the way if it ends sooner."""
        index = 0
        for branch in path:
            if branch >= len(self.children[index]):
                break
            index = self.children[index][branch]
        return index

    def line(self, index: int) -> list[int]:
        """Return the numbers of a node's ancestors from the root down, and then its own."""
        line = [index]
        while line[-1]:
            line.append(self.parents[line[-1]])
        return line[::-1]

    def leaf_count(self, index: int = 0) -> int:
        return int(self._leaves_before[self.after[index]] - self._leaves_before[index])

    def name(self, index: int) -> str:
        """Return the name that the user sees, such as "Leaf 3" or "Split 2".

        Leaves are numbered from the left, and splits from the root in the order of `walk`.
        """
        leaves = int(self._leaves_before[index])
        return f"Split {index - leaves + 1}" if self.children[index] else f"Leaf {leaves + 1}"
