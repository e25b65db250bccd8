"""A node's region: the conditions that the splits above it put on each attribute."""

from collections.abc import Iterator

from Orange.data import Domain

from ..editing.conditions import Condition, Cut, Interval, Region
from .nodes import Node, Path, Split


def narrowed(region: Region, split: Split, branch: int) -> Region:
    """Return the part of a region that takes one branch of a split."""
    known = region.get(split.attribute)
    allowed: Interval | tuple[str, ...]
    if isinstance(split, Cut):
        so_far = known.allowed if known and isinstance(known.allowed, Interval) else Interval()
        allowed = so_far.narrowed(split, branch)
    elif known and isinstance(known.allowed, tuple):
        allowed = tuple(name for name in split.branches[branch] if name in known.allowed)
    else:
        allowed = split.branches[branch]
    or_missing = split.missing == branch and (known is None or known.or_missing)
    return {**region, split.attribute: Condition(allowed, or_missing)}


def region_at(root: Node, path: Path) -> Region:
    """Return the region of the node at `path`."""
    region: Region = {}
    for branch in path:
        assert root.split is not None
        region, root = narrowed(region, root.split, branch), root.children[branch]
    return region


def reachable(region: Region, attribute: str, categories: tuple[str, ...]) -> tuple[str, ...]:
    """Return those of `categories` that a case in the region can have."""
    allowed = region[attribute].allowed if attribute in region else categories
    assert isinstance(allowed, tuple)
    return tuple(name for name in categories if name in allowed)


def walk_regions(node: Node, region: Region) -> Iterator[tuple[Node, Region]]:
    """Yield each node of a subtree with its region, in pre-order."""
    yield node, region
    for branch, child in enumerate(node.children):
        assert node.split is not None
        yield from walk_regions(child, narrowed(region, node.split, branch))


def stopping(split: Split, region: Region, domain: Domain) -> Condition:
    """Return the values that can reach a split but have no branch."""
    known = region.get(split.attribute)
    missing = split.missing is None and (known is None or known.or_missing)
    if isinstance(split, Cut):
        return Condition(Interval.empty(split.attribute), missing)
    possible = known.allowed if known else domain[split.attribute].values
    assert isinstance(possible, tuple)
    placed = {name for group in split.branches for name in group}
    return Condition(tuple(name for name in possible if name not in placed), missing)
