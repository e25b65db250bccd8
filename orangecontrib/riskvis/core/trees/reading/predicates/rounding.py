"""Undoing the rounding of a printed threshold, with the rows that the tree was grown on."""

from dataclasses import replace

import numpy as np

from .columns import DataColumns
from .logic import Below, tests_of, with_tests
from .tree import PredicateNode


def unrounded(
    node: PredicateNode, columns: DataColumns, rows: np.ndarray
) -> tuple[PredicateNode, np.ndarray]:
    """Return a node with its true threshold if `rows` show that, and the rows left in doubt."""
    test = next(tests_of(node.children[0].predicate), None)
    if node.rounding is None or not isinstance(test, Below):
        return node, rows[:0]
    column, printed = columns.values(test.field), test.bound
    error = node.rounding.error * (1 + 1e-6)
    known = np.sort(column[rows][np.isfinite(column[rows])])
    pool = (known[1:] + known[:-1])[known[1:] > known[:-1]] / 2 if node.rounding.midway else column
    candidates = np.unique(pool[np.abs(pool - printed) <= error]).tolist()

    # The threshold is sure if it gives the two children the sizes that the file states.
    low, high = node.children[:: 1 if node.children[0].predicate == test else -1]
    for bound in (*candidates, printed):
        below = int(np.searchsorted(known, bound, "left" if test.strict else "right"))
        if (below, len(known) - below) == (low.leaf.size, high.leaf.size):
            return _moved(node, bound), rows[:0]
    if len(candidates) == 1 and not node.rounding.midway:
        return _moved(node, candidates[0]), rows[:0]
    near = np.abs(column[rows] - printed) <= error
    # A short number such as 2.5 is exact, whereas the middle of 4.9 and 5 need not be 4.95.
    if (printed * 4).is_integer() and float(f"{printed:.4g}") == printed and error < 1e-3:
        near &= column[rows] != printed
    return node, rows[near]


def _moved(node: PredicateNode, bound: float) -> PredicateNode:
    def move(child: PredicateNode) -> PredicateNode:
        predicate = with_tests(
            child.predicate, lambda t: replace(t, bound=bound) if isinstance(t, Below) else t
        )
        return replace(child, predicate=predicate)

    return replace(node, children=[move(child) for child in node.children])
