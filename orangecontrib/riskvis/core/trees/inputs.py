"""Preparing the tree widgets' inputs, and checking stored trees against them."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from Orange.base import Model
from Orange.data import DiscreteVariable, Domain, Table

from ..checks import Unsuitable, check_table
from ..columns import spelled_in
from ..editing.cases import TRAINING, TrainTestCases, majority
from ..editing.conditions import Cut
from ..editing.history import Version
from ..editing.profiles import change_phrase, incompatible_columns
from ..editing.train_test import TrainTestData, match_tables
from ..models import predictor_name, training_table
from ..progress import Progress, unwatched
from ..tables import default_target
from .importing import import_tree
from .nodes import Groups, Node
from .routing import RoutedTree


@dataclass(frozen=True, eq=False)
class TreeInputs:
    """The incoming tree before any edit, routed on its training and test cases."""

    original: RoutedTree
    name: str
    #: Equal for the same incoming tree in any process, so that edits find it again.
    key: str
    samples: TrainTestData
    from_nothing: bool
    #: See `EditableTree`.
    places_missing: bool

    @property
    def cases(self) -> TrainTestCases:
        return self.original.cases

    @cached_property
    def usual_target(self) -> int:
        """The number of the default class of interest."""
        weights = self.original.counts[TRAINING, 0, :-1]
        return default_target(weights) if weights.any() else len(weights) - 1

    @property
    def learned_elsewhere(self) -> bool:
        """Whether the tree's own counts are of other rows than the training data."""
        own, here = self.original.root.counts, self.original.counts[TRAINING, 0, :-1]
        stated = [own.get(name, 0) for name in self.cases.classes]
        # Weka divides the cases with a missing value, so its classes add up only roughly.
        same = np.isclose(sum(stated), here.sum(), rtol=0.002) and np.allclose(stated, here, 0.05)
        return bool(own) and not same


def prepare_tree(
    model: Model | None,
    data: Table | None,
    test: Table | None = None,
    subset: Table | None = None,
    progress: Progress = unwatched,
) -> TreeInputs:
    """Import `model` and route the cases; without a model, begin with one leaf.

    Without `data`, the model's own training rows serve. Raises `Unsuitable` if the inputs do not
    fit together.
    """
    root = None
    if model is None:
        assert data is not None
        check_table(data, needs_target=True)
        if not data.domain.class_var.values:
            raise Unsuitable(f"No row has a known value of “{data.domain.class_var.name}”.")
        domain = data.domain
    else:
        root, domain = import_tree(model, data)
        if data is None and (data := training_table(model)) is None:
            raise Unsuitable("This tree did not keep its training rows. Connect Data.")
    progress(0.3)
    samples = match_tables(domain, root.attributes if root else (), data, test, subset, model)
    cases = samples.cases
    progress(0.5)
    if root is None:
        decision = majority(cases, cases.training_rows(np.arange(len(data))), None)
        if decision is None:
            raise Unsuitable(f"No row has a known value of “{cases.class_var.name}”.")
        name, key, root = "Tree by hand", f"nothing:{cases.class_var.name}", Node(decision)
    else:
        name, key = predictor_name(model), fingerprint(root)
    places_missing = getattr(model, "places_missing", True)
    return TreeInputs(RoutedTree(root, cases), name, key, samples, model is None, places_missing)


def fingerprint(root: Node) -> str:
    """Return a hash of a tree's splits, decisions and limits.

    Thresholds are rounded, since a tree fitted on another machine may differ in the last bit.
    """
    digest = hashlib.sha256()
    for node in root.walk():
        split, test = node.split, ""
        if split is not None:
            place = f"{split.threshold:.9g}" if isinstance(split, Cut) else ascii(split.branches)
            test = f"{split.attribute!a} {place} {split.missing}"
        digest.update(f"{node.decision!a} {test} {dict(node.limits)!a};".encode())
    return digest.hexdigest()[:24]


def version_misfit(version: Version[Node], cases: TrainTestCases) -> str:
    """Say why a version cannot be restored on these cases; empty if it can."""
    if why := misfit(version.root, cases.domain):
        return why
    names = incompatible_columns(version.columns, cases)
    return f"{change_phrase(names)} now" if names else ""


def misfit(root: Node, domain: Domain) -> str:
    """Say why a stored tree cannot be used with these columns; empty if it can."""
    kinds = {each.name: isinstance(each, DiscreteVariable) for each in domain.attributes}
    for node in root.walk():
        if node.decision is not None and node.decision not in domain.class_var.values:
            return f"the data has no class “{node.decision}”"
        needs = dict.fromkeys(node.limits, False)
        if node.split is not None:
            needs[node.split.attribute] = not isinstance(node.split, Cut)
        for name, discrete in needs.items():
            if kinds.get(name) != discrete:
                kind = "categorical" if discrete else "numeric"
                return f"the data has no {kind} attribute “{name}”"
        if isinstance(split := node.split, Groups):
            known = set(domain[split.attribute].values)
            if known and all(map(known.isdisjoint, split.branches)):
                return f"“{split.attribute}” has other categories now"
    return ""


def respelled_tree(node: Node, domain: Domain) -> Node:
    """Return the tree with its classes and categories as `domain` spells them."""
    target, split = domain.class_var.name, node.split
    if isinstance(split, Groups):
        branches = tuple(tuple(spelled_in(domain, split.attribute, g)) for g in split.branches)
        # Two categories that the tree parts cannot become one.
        distinct = len(set().union(*branches)) == sum(map(len, branches))
        split = replace(split, branches=branches) if distinct else split
    decision = node.decision and spelled_in(domain, target, [node.decision])[0]
    counts = dict(zip(spelled_in(domain, target, node.counts), node.counts.values(), strict=True))
    children = tuple(respelled_tree(child, domain) for child in node.children)
    pruned = node.pruned and respelled_tree(node.pruned, domain)
    pairs = zip((*children, pruned), (*node.children, node.pruned), strict=True)
    same = all(new is old for new, old in pairs)
    if same and (decision, split, counts) == (node.decision, node.split, node.counts):
        return node
    return replace(
        node, decision=decision, split=split, children=children, counts=counts, pruned=pruned
    )
