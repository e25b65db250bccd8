"""Checking the counts and thresholds that a file states against the data."""

from collections.abc import Mapping

import numpy as np

from ...editing.cases import TRAINING
from ...editing.conditions import Cut
from ...wording import amount, counted, listed
from ..routing import RoutedTree
from .parsed import ParsedNode

#: Fewer rows may well lie on one side of every threshold.
_RANGED_ROWS = 20


def name_weights(
    routed: RoutedTree, parsed_nodes: list[ParsedNode]
) -> list[dict[str, float]] | None:
    """Return each node's counts by class, from its leaves' weights; None if in doubt."""
    outline = routed.outline
    if (order := _class_order(routed, parsed_nodes)) is None:
        return None
    weights = np.zeros((len(outline), len(order)))
    complete = np.zeros(len(outline), bool)
    found = routed.counts[TRAINING][:, [routed.cases.classes.index(name) for name in order]]
    for index in reversed(range(len(outline))):
        if children := outline.children[index]:
            weights[index] = weights[children].sum(axis=0)
            complete[index] = complete[children].all()
        elif any((parsed := parsed_nodes[index]).weights):
            # Shares get their size from the data.
            size = 1 if parsed.size else routed.counts[TRAINING, index, :-1].sum() or 1
            weights[index], complete[index] = np.multiply(parsed.weights, size), True
            if np.allclose(weights[index], found[index], 0, parsed.weights_error):
                weights[index] = found[index]
    return [
        {name: each for name, each in zip(order, row, strict=True) if each} if whole else {}
        for row, whole in zip(weights.tolist(), complete, strict=True)
    ]


def spread_errors(routed: RoutedTree, parsed_nodes: list[ParsedNode]) -> list[dict[str, float]]:
    """Return each node's counts by class, from its leaves' sizes and error rates.

    A leaf's errors are shared among the other classes as they are in its rows of the data.
    """
    outline, classes = routed.outline, routed.cases.classes
    found = routed.counts[TRAINING, :, :-1]
    weights = np.zeros((len(outline), len(classes)))
    for index in reversed(range(len(outline))):
        parsed, decision = parsed_nodes[index], outline.nodes[index].decision
        if children := outline.children[index]:
            weights[index] = weights[children].sum(axis=0)
        elif parsed.error_rate is not None and decision is not None:
            is_own = np.arange(len(classes)) == classes.index(decision)
            choices = (each * ~is_own for each in (found[index], found[0], 1.0))
            others = next((each / each.sum() for each in choices if each.any()), is_own)
            size = found[index].sum() or 1 if parsed.size is None else parsed.size
            weights[index] = size * (is_own * (1 - parsed.error_rate) + others * parsed.error_rate)
    for index in outline.leaves:
        if index and not weights[index].any():
            # As in Weka and in Orange, a branch that no row took has its parent's counts.
            weights[index] = weights[outline.parents[index]]
    return [
        {name: each for name, each in zip(classes, row, strict=True) if each}
        for row in weights.round(9).tolist()
    ]


def _class_order(routed: RoutedTree, parsed_nodes: list[ParsedNode]) -> tuple[str, ...] | None:
    """Work out which class each position in the weights stands for; None if in doubt.

    A leaf's class is that of its largest weight. Classes that win no leaf fill the gaps.
    """
    leaves = [
        (parsed.weights, node.decision or "")
        for parsed, node in zip(parsed_nodes, routed.outline.nodes, strict=True)
        if parsed.weights
    ]
    winners = {(own.index(max(own)), name) for own, name in leaves if own.count(max(own)) == 1}
    known, count = dict(winners), len(leaves[0][0])
    # With costs, as in rpart, a leaf's class need not be its likeliest.
    if in_doubt := not len(winners) == len(known) == len(set(known.values())):
        known = {}
    if len(known) == count:
        return tuple(known[place] for place in range(count))
    found = dict(zip(routed.cases.classes, routed.counts[TRAINING, 0].tolist(), strict=False))
    orders = _filled(known, count, found)
    if len(orders) > 1 or in_doubt:
        totals = np.sum([own for own, _ in leaves], axis=0)
        error = 0.5 + sum(parsed.weights_error for parsed in parsed_nodes)
        orders = {o for o in orders if np.allclose([found[name] for name in o], totals, 0, error)}
    return orders.pop() if len(orders) == 1 else None


def _filled(known: dict[int, str], count: int, found: Mapping[str, float]) -> set[tuple[str, ...]]:
    """Return the complete orders that fit `known`: the data's, and that of the sorted names."""
    others = [name for name in found if name not in known.values()]
    if len(known) + len(others) > count:
        others = [name for name in others if found[name]]
    if len(known) + len(others) != count:
        return set()
    return {
        tuple(known[place] if place in known else next(rest) for place in range(count))
        for rest in (iter(others), iter(sorted(others)))
    }


def size_notes(
    routed: RoutedTree, parsed_nodes: list[ParsedNode], places_missing: bool
) -> list[str]:
    """Warn if leaves have other sizes than the file says, both by weight and by number."""
    cases = routed.cases
    labelled = cases.actual < len(cases.classes)
    weightings = labelled * cases.weights, labelled * 1.0
    by_weighting = (_differing(routed, parsed_nodes, each, places_missing) for each in weightings)
    if not (differing := min(by_weighting, key=len)):
        return []
    index, found = differing[0]
    parsed, stated = parsed_nodes[index], sum(each.size is not None for each in parsed_nodes)
    return [
        f"The stated counts of {len(differing)} of {stated} leaves do not fit the data, so the "
        f"tree was edited, or grown on other rows or weights. {parsed.place} says "
        f"{amount(parsed.size or 0)}, and the data has {amount(found)}."
        + (" The probabilities are still the file's." if parsed.counts else "")
    ]


def _differing(
    routed: RoutedTree, parsed_nodes: list[ParsedNode], weights: np.ndarray, places_missing: bool
) -> list[tuple[int, float]]:
    """Return the number and the true size of each leaf whose stated size is wrong."""
    outline = routed.outline
    ending = np.bincount(routed.ends, weights, len(outline)).tolist()
    # Another program may have sent on the rows that stop above a leaf.
    above = [0.0] * len(outline)
    for index, parent in enumerate(outline.parents):
        if index and not places_missing:
            above[index] = above[parent] + ending[parent]
    return [
        (index, ending[index])
        for index, parsed in enumerate(parsed_nodes)
        if parsed.size is not None and not -0.5 <= parsed.size - ending[index] <= above[index] + 0.5
    ]


def range_notes(routed: RoutedTree) -> list[str]:
    """Warn if all thresholds of a column lie beyond its values, as in other units."""
    cases = routed.cases
    parts_rows: dict[str, bool] = {}
    for node in routed.outline.nodes if len(cases) >= _RANGED_ROWS else ():
        if isinstance(cut := node.split, Cut) and not cut.asks_if_known:
            span = cases.span(cut.attribute)
            inside = not span.size or span.low <= cut.threshold <= span.high
            parts_rows[cut.attribute] = inside or parts_rows.get(cut.attribute, False)
    if not (names := [name for name, inside in parts_rows.items() if not inside]):
        return []
    return [
        f"The thresholds for {listed(names)} lie beyond the values of all {len(cases):,} rows. "
        "Check that the data is in the tree's units, and not normalised."
    ]


def contradiction_notes(routed: RoutedTree) -> list[str]:
    """Warn if many rows lie in leaves that are nearly all of another class."""
    leaves, classes = routed.outline.leaves, routed.cases.classes
    counts = routed.counts[TRAINING, leaves, :-1]
    decided = [classes.index(routed.outline.nodes[leaf].decision or "") for leaf in leaves]
    sizes, right = counts.sum(axis=1), counts[np.arange(len(leaves)), decided]
    contradicted = sizes[(sizes >= 5) & (right <= 0.1 * sizes)].sum()
    if contradicted <= 0.1 * sizes.sum():
        return []
    return [
        f"The leaves of {counted(contradicted, 'row')} have another class than nearly all of their "
        "rows. If this is a multi-output tree, do not use it: its text does not give its classes."
    ]
