"""Giving a rectangle of a plot its own decision, with ordinary splits."""

from collections.abc import Mapping
from dataclasses import replace

from Orange.data import Domain

from ..checks import Unsuitable
from ..editing.conditions import Cut, Interval, Region
from .nodes import MOST_LEVELS, MOST_NODES, Groups, Node, Outline, Path, Split
from .regions import narrowed, reachable, region_at
from .routing import RoutedTree

#: For each of a plot's attributes: the values above one number and up to another, either of which
#: may be infinite; or a set of categories.
Rectangle = Mapping[str, tuple[float, float] | frozenset[str]]


def paint_rectangle(
    routed: RoutedTree, path: Path, rectangle: Rectangle, decision: str | None
) -> Node:
    """Return the tree with splits that give a rectangle its own decision.

    `path` leads to the plot's first split. Outside the rectangle no decision changes. Where the
    rectangle cuts into a zone that leads on, each remaining part gets its own copy of what follows.
    A missing value lies outside, unless the rectangle spans all that the zone does.
    """
    domain, old = routed.cases.domain, routed.root.at(path)
    if decision is not None and decision not in routed.cases.classes:
        raise ValueError(f"there is no class “{decision}”")

    def paint(node: Node, region: Region) -> Node:
        sides = _sides(rectangle, region, domain)
        if sides is None or (not node.children and node.decision == decision and not node.limits):
            return node
        if node.split is None or node.split.attribute not in rectangle:
            return _carved(node, sides, decision)
        below = enumerate(node.children)
        children = tuple(paint(child, narrowed(region, node.split, b)) for b, child in below)
        if all(new is child for new, child in zip(children, node.children, strict=True)):
            return node
        if not sides and all(child == Node(decision) for child in children):
            return Node(decision, chosen=True)
        return replace(node, children=children)

    new = paint(old, region_at(routed.root, path))
    if new is old:
        raise Unsuitable("The tree already decides so in that rectangle.")
    root = routed.root.changed(path, lambda _old: new)
    outline = Outline(root)
    if len(outline) > MOST_NODES or outline.depth > MOST_LEVELS:
        raise Unsuitable("That rectangle would make the tree too large.")
    return root


def _sides(rectangle: Rectangle, region: Region, domain: Domain) -> list[tuple[Split, int]] | None:
    """Return the splits that cut the rectangle out of a region, each with its inner branch.

    None if the two do not meet.
    """
    sides: list[tuple[Split, int]] = []
    for name, wanted in rectangle.items():
        if isinstance(wanted, frozenset):
            possible = reachable(region, name, domain[name].values)
            inside = tuple(each for each in possible if each in wanted)
            if not inside:
                return None
            if inside != possible:
                outside = tuple(each for each in domain[name].values if each not in inside)
                sides.append((Groups(name, (outside, inside), missing=0), 1))
            continue
        known = region[name].allowed if name in region else Interval()
        assert isinstance(known, Interval)
        low, high = wanted
        if max(low, known.low) >= min(high, known.high):
            return None
        sides += [(Cut(name, float(low), missing=0), 1)] if low > known.low else []
        sides += [(Cut(name, float(high), missing=1), 0)] if high < known.high else []
    return sides


def _carved(node: Node, sides: list[tuple[Split, int]], decision: str | None) -> Node:
    """Return a chain of the splits in `sides`, with a leaf for `decision` innermost.

    Each outer part is a whole copy, so that moving a side later uncovers the old decisions.
    """
    carved, outside = Node(decision, chosen=True), node.uncounted()
    for split, inner in sides[::-1]:
        carved = Node(node.decision, split, (outside, carved) if inner else (carved, outside))
    return carved
