"""How near cases lie to thresholds, and how far a leaf reaches beyond its cases."""

import math
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ..editing.cases import TEST, TRAINING
from ..editing.conditions import Cut, Interval
from ..tables import LARGEST
from .regions import region_at
from .routing import RoutedTree


def slack(routed: RoutedTree, index: int) -> tuple[float, float]:
    """Return the nearest training values on either side of a node's threshold.

    The threshold can move between them without changing a path. An end is infinite where that side
    has no case.
    """
    cut, cases = routed.outline.nodes[index].split, routed.cases
    assert isinstance(cut, Cut)

    def sorted_values() -> np.ndarray:
        values = cases.column(cut.attribute)
        own = (routed.reaching(index) & ~np.isnan(values))[: cases.starts[TEST]]
        return np.r_[-np.inf, np.sort(values.compress(own)), np.inf]

    values = routed.fact(index, "sorted values", sorted_values)
    place = int(values[1:-1].searchsorted(cut.threshold, "left" if cut.strict else "right"))
    return float(values[place]), float(values[place + 1])


@dataclass(frozen=True, eq=False)
class Margins:
    """Each case's distance to the nearest threshold on its path.

    The arrays have shape (cases,). A case that meets no threshold has NaN and -1.
    """

    #: The distance, as a share of the attribute's range in the training data.
    shares: np.ndarray
    #: The split, or the leaf whose limit is nearer still.
    nodes: np.ndarray
    #: The attribute, as a number among `names`.
    attributes: np.ndarray
    names: list[str]

    @classmethod
    def of(cls, routed: RoutedTree) -> "Margins":
        """Return a tree's margins, which are cached for as long as the tree lives."""
        if routed not in _known:
            _known[routed] = cls._measure(routed)
        return _known[routed]

    @classmethod
    def _measure(cls, routed: RoutedTree) -> "Margins":
        cases, node_rows, names = routed.cases, routed.node_rows, routed.root.attributes
        shares = np.full(len(cases), np.inf)
        nodes, attributes = np.full((2, len(cases)), -1, np.int32)
        for index, node in enumerate(routed.outline.nodes):
            edges = [(name, end) for name, ends in node.limits.items() for end in ends]
            if isinstance(node.split, Cut) and not node.split.asks_if_known:
                edges = [(node.split.attribute, node.split.threshold)]
            run = node_rows.run(index)
            for name, threshold in edges:
                values = cases.column(name).take(node_rows.rows[run])
                distance = np.abs(values - threshold) / (cases.span(name, TRAINING).size or 1)
                nearer = np.flatnonzero(distance < shares[run])
                shares[run][nearer] = distance[nearer]
                nodes[run][nearer], attributes[run][nearer] = index, names.index(name)
        shares[nodes < 0] = np.nan
        place = np.empty(len(cases), np.intp)
        place[node_rows.rows] = np.arange(len(cases))
        return cls(shares[place], nodes[place], attributes[place], names)


_known: WeakKeyDictionary[RoutedTree, Margins] = WeakKeyDictionary()


@dataclass(frozen=True)
class LeafRange:
    """On one attribute, the range that a leaf decides, and the range of its training cases."""

    attribute: str
    decides: tuple[float, float]
    seen: tuple[float, float]

    def beyond(self, low: float, high: float) -> list[tuple[float, float]]:
        """Return the intervals between `low` and `high` that are decided but were never seen."""
        ends = (max(self.decides[0], low), self.seen[0]), (self.seen[1], min(self.decides[1], high))
        return [(start, stop) for start, stop in ends if start < stop]


def leaf_ranges(routed: RoutedTree, index: int) -> list[LeafRange]:
    """Return a leaf's range on each numeric attribute of its path.

    An attribute is left out if no training case of the leaf has a value of it.
    """
    outline, cases = routed.outline, routed.cases
    rows = routed.node_rows.through(index)
    rows = rows[rows < cases.starts[TEST]]
    found = []
    for name, condition in region_at(routed.root, outline.paths[index]).items():
        if isinstance(allowed := condition.allowed, Interval):
            values = cases.column(name)[rows]
            if len(values := values[np.abs(values) < LARGEST]):
                low, high = outline.nodes[index].limits.get(name, (-math.inf, math.inf))
                decides = max(allowed.low, low), min(allowed.high, high)
                found.append(LeafRange(name, decides, (float(values.min()), float(values.max()))))
    return found
