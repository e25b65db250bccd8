"""A tree as an Orange model. Saved models name this module, so it must not move."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from Orange import tree as orange
from Orange.data import Domain, Table

from ..base_model import BaseModel
from ..columns import conform
from ..editing.cases import TrainTestCases
from ..editing.conditions import Cut
from ..editing.wording import rule_phrases
from ..orange_patches import let_viewers_take_empty_splits
from ..refusal import deciding, refusing
from ..tables import dense
from ..versioned import Versioned
from .document import from_json, to_json
from .nodes import Node, Outline
from .regions import region_at
from .routing import NodeRows, RoutedTree, decide, route
from .stops import missing_notes
from .wording import branch_phrase

#: Stands for the cases of a leaf that has none: Orange's viewers divide by the total.
_NEXT_TO_NOTHING = 1e-12


class EditableTree(Versioned, BaseModel, orange.TreeModel):
    """A decision tree as an Orange model, which may refuse to decide.

    `read_tree` returns one, and the tree widgets send one. Call it with a table to predict. The
    probabilities are a leaf's class shares, also where its class was chosen against them. If it can
    refuse, its class variable has the further value "refused".

    Parameters
    ----------
    routed : RoutedTree
        The tree with its cases. Their training rows give the counts that the tree lacks.
    name : str
        The name that Orange's widgets show.
    places_missing : bool, default=True
        False for a tree from a file that does not say where missing values go.

    Attributes
    ----------
    tree : Node
        The root of the tree that predicts. A node has a `decision`, a `split` and `children`.
    root : Orange.tree.Node
        A copy in Orange's own nodes, for Orange's viewers.
    instances : Orange.data.Table
        The training rows, which are saved with the model.
    name : str
        The name that Orange's widgets show.
    """

    FORMAT_VERSION = 1
    tree: Node
    name: str
    _decisive: "EditableTree | None" = None

    def __init__(self, routed: RoutedTree, name: str, places_missing: bool = True) -> None:
        cases = routed.cases
        #: False for a tree from a file that does not say where missing values go.
        self.places_missing = places_missing
        self.tree, self.name = routed.counted(), name
        self._outline = Outline(self.tree)
        class_var = refusing(cases.class_var) if self.tree.refuses else cases.class_var
        domain = Domain(cases.domain.attributes, class_var, cases.domain.metas)
        self._shares = np.array([_counts(n, class_var.values) for n in self._outline.nodes])
        labelled = cases.training_rows(np.arange(len(cases.training)))
        root = self._copy(0, domain, NodeRows(self._outline, routed.ends, labelled))
        self._shares /= self._shares.sum(axis=1, keepdims=True)
        super().__init__(conform(cases.training, domain), root)
        self._describe(root)

    def _copy(self, index: int, domain: Domain, node_rows: NodeRows) -> orange.Node:
        """Copy a subtree to Orange's nodes."""
        node, value = self._outline.nodes[index], self._shares[index].copy()
        rows, split = node_rows.through(index), node.split
        if split is None:
            copy = orange.Node(None, None, value)
        else:
            if not len(rows):
                let_viewers_take_empty_splits()
            variable, column = domain[split.attribute], domain.index(split.attribute)
            children = [self._copy(c, domain, node_rows) for c in self._outline.children[index]]
            if isinstance(split, Cut):
                threshold = split.threshold
                last = math.nextafter(threshold, -math.inf) if split.strict else threshold
                copy = orange.NumericNode(variable, column, last, value)
            else:
                owners = {name: b for b, group in enumerate(split.branches) for name in group}
                mapping = np.array([owners.get(v, len(children)) for v in variable.values])
                copy = orange.MappedDiscreteNode(variable, column, mapping, value)
                children += [None] if len(children) in mapping else []
            copy.children = children
        copy.subset, copy.path = np.sort(rows).astype(np.int32), self._outline.paths[index]
        return copy

    def _describe(self, copy: orange.Node) -> None:
        """Give the branches below one of Orange's nodes the texts that Tree Viewer shows."""
        node = self.tree.at(copy.path)
        for branch, child in enumerate(filter(None, copy.children)):
            if isinstance(node.split, Cut):
                child.description = branch_phrase(node.split, branch, self.domain)
            below = node.children[branch]
            # Tree Viewer names a node's majority, which the user may have overruled.
            majority = self.domain.class_var.values[int(child.value.argmax())]
            if not below.children and below.decision not in (None, majority):
                child.description += f" → {below.decision}"
            self._describe(child)

    def without_refusal(self) -> "EditableTree":
        """Return a model of the same tree that decides every case.

        A leaf that refused gives the likeliest class of its cases, or else of its parent's.
        """
        if not self.tree.refuses:
            return self
        if self._decisive is None:
            routed = _routed(_decisive(self.tree), self.domain, self.instances)
            self._decisive = EditableTree(routed, self.name)
        return self._decisive

    def misfits(self, data: Table, what: str) -> list[str]:
        """Warn of the rows of `data` that the original tree may decide otherwise."""
        if self.places_missing or np.array_equal(data.ids, self.instances.ids):
            return []  # on the rows that it was read with, Load Tree has said so
        return missing_notes(_routed(self.tree, self.domain, data), f" of {what}")

    def rule(self, node: orange.Node) -> list[str]:
        """Return the conditions on the way to one of Orange's nodes, as text."""
        return rule_phrases(region_at(self.tree, node.path), self.domain)

    def leaf_count(self) -> int:
        return self._outline.leaf_count()

    def print_tree(self, node: orange.Node | None = None, level: int = 0) -> str:
        node = node or self.root
        return "".join(
            f"{'    ' * level}{node.attr.name} {child.description}  {child.value}\n"
            + self.print_tree(child, level + 1)
            for child in filter(None, node.children)
        )

    def predict(self, X: Any) -> tuple[np.ndarray, np.ndarray]:
        """Return class numbers, shape (rows,), and probabilities, shape (rows, classes)."""
        read = {
            name: np.ascontiguousarray(dense(X[:, [self.domain.index(name)]])[:, 0], dtype=float)
            for name in self.tree.attributes
        }
        classes, count = deciding(self.domain.class_var).values, X.shape[0]
        ends = route(self._outline, read.__getitem__, self.domain, count)
        decided = decide(self._outline, read.__getitem__, classes, np.arange(count), ends)
        return decided.astype(float), self.shares(ends, decided)

    def shares(self, ends: np.ndarray, decided: np.ndarray) -> np.ndarray:
        """Return the probabilities, shape (cases, classes), for end nodes and decisions."""
        shares, refusal = self._shares[ends], len(deciding(self.domain.class_var).values)
        shares[decided == refusal] = np.arange(shares.shape[1]) == refusal
        return shares

    def __getstate__(self) -> dict[str, Any]:
        """Save only what a later release can surely read; the rest is rebuilt."""
        state = {"tree": to_json(self.tree), "name": self.name, "instances": self.instances}
        return {**state, "format_version": self.FORMAT_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        data: Table = state["instances"]
        EditableTree.__init__(self, _routed(from_json(state["tree"]), data.domain, data), self.name)


def _routed(root: Node, domain: Domain, data: Table) -> RoutedTree:
    real = Domain(domain.attributes, deciding(domain.class_var), domain.metas)
    return RoutedTree(root, TrainTestCases(real, data))


def _decisive(node: Node, inherited: Mapping[str, float] | None = None) -> Node:
    """Return a subtree without refusals or limits."""
    counts = node.counts if any(node.counts.values()) or inherited is None else inherited
    children = tuple(_decisive(child, counts) for child in node.children)
    if node.decision is not None:
        return Node(node.decision, node.split, children, node.counts)
    return Node(max(counts, key=counts.__getitem__), node.split, children, counts)


def _counts(node: Node, values: tuple[str, ...]) -> np.ndarray:
    """Return a node's class weights, shape (values,). Without any, its decision has all."""
    counts = np.array([node.counts.get(name, 0.0) for name in values])
    if node.decision is None or not counts.any():
        total = counts.sum() or _NEXT_TO_NOTHING
        counts[:] = 0
        counts[-1 if node.decision is None else values.index(node.decision)] = total
    return counts
