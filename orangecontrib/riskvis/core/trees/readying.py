"""Working out in the background what the window will ask of a tree, so that it need not wait."""

from ..editing.conditions import Cut
from ..editing.profiles import profiles_of
from ..editing.zeros import zeros_note
from .margins import slack
from .nodes import Path
from .routing import RoutedTree


def readied(routed: RoutedTree, original: RoutedTree, current: Path) -> RoutedTree:
    """Fill the caches of a tree and of its cases, and return the tree."""
    cases, names, index = routed.cases, routed.root.attributes, routed.outline.index(current)
    for name in names:
        cases.span(name)
    profiles_of(cases, names)
    zeros_note(cases, names)
    routed.paired_with(original)
    _ = routed.idle, routed.outcomes, routed.node_rows, routed.root.refuses
    # A moved threshold drops the counts below it.
    _ = routed.root.uncounted().attributes, routed.root.uncounted().refuses
    if isinstance(routed.outline.nodes[index].split, Cut):
        slack(routed, index)
    return routed
