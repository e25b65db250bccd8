"""What the splits on the way to a node say about its cases."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from Orange.data import Domain

from .nodes import Cut, Node, Path, Split


@dataclass(frozen=True)
class Interval:
    """The values between two cuts, either of which may be absent."""

    above: Cut | None = None
    below: Cut | None = None

    @classmethod
    def empty(cls, attribute: str) -> "Interval":
        return cls(Cut(attribute, 1), Cut(attribute, 0))

    @property
    def low(self) -> float:
        return self.above.threshold if self.above else -math.inf

    @property
    def high(self) -> float:
        return self.below.threshold if self.below else math.inf

    @property
    def is_empty(self) -> bool:
        if self.above and self.below and self.low == self.high:
            return self.below.strict or not self.above.strict
        return self.low > self.high

    def narrowed(self, cut: Cut, branch: int) -> "Interval":
        tighter = min if branch == 0 else max
        present = self.below if branch == 0 else self.above
        cut = tighter(present or cut, cut, key=lambda each: (each.threshold, not each.strict))
        return replace(self, below=cut) if branch == 0 else replace(self, above=cut)


@dataclass(frozen=True)
class Condition:
    """All that a path asks of one attribute."""

    allowed: Interval | tuple[str, ...]
    or_missing: bool

    @property
    def categories(self) -> tuple[str, ...]:
        return self.allowed if isinstance(self.allowed, tuple) else ()


#: By attribute, in the order of their first use.
Region = dict[str, Condition]


def narrowed(region: Region, split: Split, branch: int) -> Region:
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
    region: Region = {}
    for branch in path:
        assert root.split is not None
        region, root = narrowed(region, root.split, branch), root.children[branch]
    return region


def reachable(region: Region, attribute: str, categories: tuple[str, ...]) -> tuple[str, ...]:
    """Those of `categories` that a case in the region can have."""
    allowed = region[attribute].allowed if attribute in region else categories
    assert isinstance(allowed, tuple)
    return tuple(name for name in categories if name in allowed)


def walk_regions(node: Node, region: Region) -> Iterator[tuple[Node, Region]]:
    yield node, region
    for branch, child in enumerate(node.children):
        assert node.split is not None
        yield from walk_regions(child, narrowed(region, node.split, branch))


def stopping(split: Split, region: Region, domain: Domain) -> Condition:
    """The values that can reach a split but have no branch."""
    known = region.get(split.attribute)
    missing = split.missing is None and (known is None or known.or_missing)
    if isinstance(split, Cut):
        return Condition(Interval.empty(split.attribute), missing)
    possible = known.allowed if known else domain[split.attribute].values
    assert isinstance(possible, tuple)
    placed = {name for group in split.branches for name in group}
    return Condition(tuple(name for name in possible if name not in placed), missing)
