"""A learner that keeps a tree's structure. Saved learners name this module, so it must not move."""

import numpy as np
from Orange.base import Learner
from Orange.data import Domain, Table

from ..editing.cases import TRAINING
from ..editing.train_test import match_tables
from ..versioned import Versioned
from .document import from_json, to_json
from .model import EditableTree
from .nodes import Node
from .routing import RoutedTree


class EditableTreeLearner(Versioned, Learner):
    """A learner that keeps a tree's splits and hand-made decisions, and recounts its leaves.

    The tree widgets send one. Every other leaf decides for the majority of its rows. Only the
    leaves are learned anew, so cross-validation flatters a tree that was shaped on the same rows.
    Orange cannot score a refusal, so a leaf that refuses decides for its majority, too.

    Parameters
    ----------
    routed : RoutedTree
        The tree with the cases that it was edited on. They are not kept.
    name : str
        The name that Orange's widgets show.
    """

    FORMAT_VERSION = 1
    __returns__ = EditableTree
    supports_weights = True

    def __init__(self, routed: RoutedTree, name: str) -> None:
        super().__init__()
        self.name, self._domain = name, routed.cases.domain
        self._tree = to_json(_marked(routed, 0))

    def incompatibility_reason(self, domain: Domain) -> str | None:
        return None if domain.has_discrete_class else "The tree needs a categorical target."

    def fit_storage(self, data: Table) -> EditableTree:
        root = from_json(self._tree)
        cases = match_tables(self._domain, root.attributes, data, None, None).cases
        routed = RoutedTree(root, cases)
        recounted = RoutedTree(_recounted(routed, 0), cases, routed.ends)
        return EditableTree(recounted, self.name).without_refusal()

    def __repr__(self) -> str:
        return f"EditableTreeLearner({self.name!r})"


def _marked(routed: RoutedTree, index: int) -> Node:
    """Return a subtree without counts, in which the decisions to keep are `chosen`."""
    node = routed.outline.nodes[index]
    children = tuple(_marked(routed, child) for child in routed.outline.children[index])
    kept = bool(routed.hand_made[index]) or (node.locked and not children)
    return Node(node.decision, node.split, children, {}, node.limits, chosen=kept)


def _recounted(routed: RoutedTree, index: int) -> Node:
    """Return a subtree with its majorities. In a tie, or without cases, a decision stays."""
    node, counts = routed.outline.nodes[index], routed.counts[TRAINING, index, :-1]
    children = tuple(_recounted(routed, child) for child in routed.outline.children[index])
    outvoted = routed.hand_made[index] and not node.chosen
    decision = routed.cases.classes[int(np.argmax(counts))] if outvoted else node.decision
    return Node(decision, node.split, children, {}, node.limits)
