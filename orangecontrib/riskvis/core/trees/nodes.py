"""The tree itself."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..editing.conditions import Cut

Path = tuple[int, ...]

#: Trees are walked by recursion, here and in Orange.
MOST_LEVELS = 150
MOST_NODES = 100_000


@dataclass(frozen=True)
class Groups:
    """The categories of each branch. A case with any other category stops here."""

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

    def at(self, path: Path) -> "Node":
        node = self
        for depth, branch in enumerate(path):
            if not 0 <= branch < len(node.children):
                raise ValueError(f"the tree has no node at {tuple(path[: depth + 1])}")
            node = node.children[branch]
        return node

    def changed(self, path: Path, change: Callable[["Node"], "Node"]) -> "Node":
        """The tree with `change` applied to one node. Every other branch is shared."""
        if not path:
            return change(self)
        children = list(self.children)
        children[path[0]] = self.at(path[:1]).changed(path[1:], change)
        return replace(self, children=tuple(children))

    def walk(self) -> Iterator["Node"]:
        """All nodes, each before its branches."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += node.children[::-1]

    def uncounted(self) -> "Node":
        if not self.counts:
            return self
        children = tuple(child.uncounted() for child in self.children)
        return Node(self.decision, self.split, children, {}, self.limits)

    @property
    def refuses(self) -> bool:
        return any(node.decision is None or node.limits for node in self.walk())

    @property
    def attributes(self) -> list[str]:
        """The names that the tree reads, in the order of their first use."""
        used: dict[str, None] = {}
        for node in self.walk():
            used |= dict.fromkeys([node.split.attribute] if node.split else node.limits)
        return list(used)


class Outline:
    """A tree's nodes numbered in the order of `walk`, so that a subtree is a range of numbers."""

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
        """The node at `path`, or the last one on the way if the tree ends sooner."""
        index = 0
        for branch in path:
            if branch >= len(self.children[index]):
                break
            index = self.children[index][branch]
        return index

    def line(self, index: int) -> list[int]:
        """The nodes from the root down to one."""
        line = [index]
        while line[-1]:
            line.append(self.parents[line[-1]])
        return line[::-1]

    def leaf_count(self, index: int = 0) -> int:
        return int(self._leaves_before[self.after[index]] - self._leaves_before[index])

    def name(self, index: int) -> str:
        """Leaves are numbered from the left, and splits from the root in the order of `walk`."""
        leaves = int(self._leaves_before[index])
        return f"Split {index - leaves + 1}" if self.children[index] else f"Leaf {leaves + 1}"
