"""Undoing the rounding of scikit-learn's printed thresholds.

It puts a threshold midway between two single-precision values, and rounds each case to single
precision too. So 4.9 can lie exactly on a threshold, whose last digits then decide.
"""

from dataclasses import replace

import numpy as np

from ...editing.conditions import ALL_KNOWN, Cut
from ..importing import single_precision_bound
from ..margins import slack
from ..nodes import Node
from ..routing import RoutedTree
from .parsed import ParsedNode

#: A threshold with fewer decimals is taken as it is written.
FINE = 9


def decimals_of(printed: str) -> int:
    return len(printed.lower().partition("e")[0].replace(",", ".").partition(".")[2])


def rounding_note(decimals: int) -> str:
    return (
        f"The text rounds its thresholds to {decimals} decimals, so a case near one may take the "
        f"other branch. Export with decimals={max(20, 2 * decimals)} to avoid that."
    )


def _single(value: float) -> float:
    """Round to single precision."""
    return float(np.float32(min(max(value, -ALL_KNOWN), ALL_KNOWN)))


def _prints_as(value: float, printed: str) -> bool:
    return f"{value:.{decimals_of(printed)}f}" == printed


def likeliest_bound(printed: str) -> float:
    """Guess a threshold from its printed text alone.

    If a single-precision number prints the same, it is taken to be that.
    """
    value = float(printed)
    if not value and printed.startswith("-"):
        return -(10.0 ** -min(decimals_of(printed) + 1, 300))
    return single_precision_bound(_single(value) if _prints_as(_single(value), printed) else value)


def _is_in_doubt(printed: str) -> bool:
    """Whether several single-precision numbers print the same. Only zero itself is likely."""
    value = abs(float(printed))
    return 0 < value < 1 and float(np.spacing(np.float32(value))) < 10.0 ** -decimals_of(printed)


def restore_thresholds(
    routed: RoutedTree, parsed_nodes: list[ParsedNode]
) -> tuple[Node, list[str]]:
    """Return the tree with the exact thresholds that its training rows give.

    The second result has a note if some stay in doubt.
    """
    outline, doubts = routed.outline, []

    def exact(index: int) -> Node:
        node, printed = outline.nodes[index], parsed_nodes[index].printed
        if printed and isinstance(cut := node.split, Cut):
            low, high = slack(routed, index)
            middle = (_single(low) + _single(high)) / 2
            if np.isfinite([low, high]).all() and _prints_as(middle, printed):
                node = replace(node, split=replace(cut, threshold=single_precision_bound(middle)))
            elif _is_in_doubt(printed):
                doubts.append(decimals_of(printed))
        return replace(node, children=tuple(map(exact, outline.children[index])))

    return exact(0), [rounding_note(min(doubts))] if doubts else []
