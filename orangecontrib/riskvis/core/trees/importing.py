"""Converting Orange's and scikit-learn's trees to ours, in the attributes before preprocessing."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from Orange import tree as orange
from Orange.base import Model
from Orange.data import Domain, Table, Variable
from Orange.preprocess.impute import ReplaceUnknowns
from Orange.preprocess.transformation import Identity, Indicator, Indicator1, Lookup, Normalizer

from ..checks import Unsuitable
from ..editing.conditions import ALL_KNOWN, Cut
from ..models import input_domain, training_table
from ..refusal import deciding
from .model import EditableTree
from .nodes import MOST_LEVELS, MOST_NODES, Groups, Node, Split


def import_tree(model: Model, data: Table | None = None) -> tuple[Node, Domain]:
    """Return a tree that predicts exactly as `model` does, and the columns it may use.

    Raises `Unsuitable` for a model that is no classification tree with one target.
    """
    if model.domain is not None and len(model.domain.class_vars) > 1:
        raise Unsuitable("This is a multi-output tree. Only a tree with one target can be shown.")
    if model.domain is None or not model.domain.has_discrete_class:
        raise Unsuitable(
            "This is a regression tree. Only a tree that predicts a category can be shown; "
            "Discretize can turn a numeric target into categories."
        )
    if isinstance(model, EditableTree):
        domain = model.domain
        return model.tree, Domain(domain.attributes, deciding(domain.class_var), domain.metas)
    given = input_domain(model)
    # Steps that lie between the data and the learner are undone too.
    known = given if data is None else data.domain
    origins = [_trace(variable, known) for variable in model.domain.attributes]
    if isinstance(model, orange.TreeModel):
        root = _OrangeReader(origins, model.domain.class_var.values).read(model.root, 0)
    elif hasattr(getattr(model, "skl_model", None), "tree_"):
        root = _SklearnReader(origins, model, data).read(0, 0)
    else:
        raise Unsuitable("Only trees from Orange or scikit-learn can be shown.")
    by_name = {(base := _trace(each, known).variable).name: base for each in given.attributes}
    by_name |= {origin.variable.name: origin.variable for origin in origins}
    metas = [meta for meta in given.metas if meta.name not in by_name]
    return root, Domain(list(by_name.values()), model.domain.class_var, metas)


def single_precision_bound(threshold: float) -> float:
    """Return the largest number that is at most `threshold` in single precision.

    scikit-learn compares the rounded value, so with this bound a plain comparison agrees with it.
    """
    if abs(threshold) >= ALL_KNOWN:
        return math.copysign(ALL_KNOWN, threshold)
    below = np.float32(threshold)
    if float(below) > threshold:
        below = np.nextafter(below, np.float32(-np.inf))
    middle = (float(below) + float(np.nextafter(below, np.float32(np.inf)))) / 2
    return middle if np.float32(middle) == below else math.nextafter(middle, -math.inf)


@dataclass
class _Origin:
    """A column before imputing, scaling and one-hot coding, and those steps in their order."""

    variable: Variable
    steps: list[Any]

    def _through_steps(self, values: np.ndarray) -> np.ndarray:
        for step in self.steps:
            values = step.transform(values)
        return values

    @cached_property
    def for_missing(self) -> float:
        """What the steps turn a missing value into."""
        return float(self._through_steps(np.array([np.nan]))[0])

    @cached_property
    def for_categories(self) -> list[float]:
        """What the steps turn each category into."""
        return self._through_steps(np.arange(len(self.variable.values), dtype=float)).tolist()

    def groups(self, branch_of: Callable[[float], int | None], count: int) -> Groups:
        """Make the split that sends each category where `branch_of` sends its coded value."""
        taken = [branch_of(value) for value in self.for_categories]
        branches = tuple(
            tuple(name for name, own in zip(self.variable.values, taken, strict=True) if own == b)
            for b in range(count)
        )
        return Groups(self.variable.name, branches, branch_of(self.for_missing))

    def at_most(self, bound: float, if_missing: int | None) -> Split:
        """Make the split that sends left what the steps turn into `bound` or less."""

        def branch_of(value: float) -> int | None:
            return if_missing if math.isnan(value) else int(value > bound)

        if self.variable.is_discrete:
            return self.groups(branch_of, 2)
        threshold = bound
        for step in reversed(self.steps):
            if type(step) is Normalizer and bound != ALL_KNOWN:
                threshold = _unscaled(threshold, float(step.offset), float(step.factor))
        return Cut(self.variable.name, threshold, missing=branch_of(self.for_missing))


def _unscaled(bound: float, offset: float, factor: float) -> float:
    """Return the largest x with (x - offset) * factor <= bound, rounding errors included."""
    guess = bound / factor + offset
    doubt = 1e-13 * (abs(guess) + abs(offset)) + 1e-300
    low, high = guess - doubt, guess + doubt
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if (middle - offset) * factor <= bound else (low, middle)
    return low


def _trace(variable: Variable, given: Domain) -> _Origin:
    """Follow a variable back through imputing, scaling and coding, towards `given`.

    Other steps, such as discretising, cannot be undone; the tree keeps their columns.
    """
    steps: list[Any] = []
    while variable not in given:
        step = variable.compute_value
        keeps_order = type(step) in (ReplaceUnknowns, Identity) or (
            type(step) is Normalizer and 0 < step.factor < math.inf
        )
        recodes = type(step) in (Indicator, Indicator1, Lookup) and step.variable.is_discrete
        if not keeps_order and not recodes:
            break
        steps.insert(0, step)
        variable = step.variable
    return _Origin(variable, steps)


class _Reader:
    """Builds nodes from class weights, within the limits on a tree's size."""

    def __init__(self, origins: list[_Origin], classes: tuple[str, ...]) -> None:
        self.origins, self.classes, self._count = origins, classes, 0

    def node(
        self, weights: Any, depth: int, split: Split | None = None, children: tuple[Node, ...] = ()
    ) -> Node:
        self._count += 1
        if self._count > MOST_NODES or depth > MOST_LEVELS:
            raise Unsuitable(
                f"The tree exceeds the limits of {MOST_NODES:,} nodes and {MOST_LEVELS} levels. "
                "Limit its depth in the learner."
            )
        weights = np.asarray(weights, dtype=float).tolist()
        counts = {name: each for name, each in zip(self.classes, weights, strict=True) if each}
        return Node(self.classes[weights.index(max(weights))], split, children, counts)


class _OrangeReader(_Reader):
    """Converts the nodes of an Orange `TreeModel`."""

    def read(self, node: orange.Node, depth: int) -> Node:
        present = [child for child in node.children if child is not None]
        if not present or depth > MOST_LEVELS:
            return self.node(node.value, depth)
        origin, split = self.origins[node.attr_idx], None
        # Pythagorean Tree reorders children in place, so each is placed by its own condition.
        if isinstance(node, orange.NumericNode):
            slots = {int(child.description.startswith(">")): child for child in present}
            split = origin.at_most(float(node.threshold), None)
            order = [0, 1]
        else:
            mapping = [int(b) for b in getattr(node, "mapping", range(len(node.attr.values)))]
            slots = {mapping[min(child.condition)]: child for child in present if child.condition}
            # Branches that no case took are dropped, unless the split would be left with one.
            order = sorted(slots if len(slots) > 1 else set(mapping))
            places = {branch: place for place, branch in enumerate(order)}
            if len(order) < 2:
                return self.read(present[0], depth)
            split = origin.groups(
                lambda value: None if math.isnan(value) else places.get(mapping[int(value)]),
                len(order),
            )
        children = tuple(
            self.read(slots[branch], depth + 1) if branch in slots else self.node(node.value, depth)
            for branch in order
        )
        return self.node(node.value, depth, split, children)


class _SklearnReader(_Reader):
    """Converts the arrays of a scikit-learn `tree_`."""

    def __init__(self, origins: list[_Origin], model: Model, data: Table | None) -> None:
        super().__init__(origins, model.domain.class_var.values)
        tree = model.skl_model.tree_
        self._children = np.c_[tree.children_left, tree.children_right].tolist()
        self._columns, self._thresholds = tree.feature.tolist(), tree.threshold.tolist()
        self._missing = np.where(tree.missing_go_to_left, 0, 1).tolist()
        self._weights = np.zeros((tree.node_count, len(self.classes)))
        shares = tree.value[:, 0] / tree.value[:, 0].sum(axis=1, keepdims=True)
        weights = shares * tree.weighted_n_node_samples[:, None]
        whole = np.abs(weights - weights.round()) < 1e-9 * weights
        self._weights[:, _class_numbers(model, data)] = np.where(whole, weights.round(), weights)

    def read(self, index: int, depth: int) -> Node:
        if self._children[index][0] < 0 or depth > MOST_LEVELS:
            return self.node(self._weights[index], depth)
        bound = single_precision_bound(self._thresholds[index])
        split = self.origins[self._columns[index]].at_most(bound, self._missing[index])
        children = tuple(self.read(child, depth + 1) for child in self._children[index])
        return self.node(self._weights[index], depth, split, children)


def _class_numbers(model: Model, data: Table | None) -> np.ndarray:
    """Return the target's value number for each class of a scikit-learn tree.

    A forest's member numbers only the classes that the forest saw, and does not say which.
    """
    numbers = model.skl_model.classes_.astype(int)
    if model.used_vals is not None or len(numbers) == len(model.domain.class_var.values):
        return numbers
    training = training_table(model) or data
    if training is not None:
        column = training.transform(Domain([], model.domain.class_var)).Y
        if len(seen := np.unique(column[~np.isnan(column)])) == len(numbers):
            return seen.astype(int)
    raise Unsuitable(
        "This tree's forest never saw some of the classes, and kept no record of which. "
        "Connect the Data that it was trained on."
    )
