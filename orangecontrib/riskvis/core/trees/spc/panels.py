"""Grouping a tree's splits into panels of two attributes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from Orange.data import Domain

from ...editing.cases import TrainTestCases
from ..nodes import Outline, Path
from ..splitting import best_split

MOST_CONTEXT = 8


@dataclass(frozen=True)
class SPCPanel:
    """One plot of SPC Tree: its attributes, and the nodes that it holds, by number."""

    #: The number of its first node. Panels of context attributes have negative keys.
    key: int
    #: None, one or two.
    attributes: tuple[str, ...]
    splits: tuple[int, ...]
    #: The nodes that have a zone: leaves, and splits on other attributes.
    ends: tuple[int, ...]
    #: The keys of the panels that follow.
    onward: tuple[int, ...]
    #: For each attribute, the number of its categories, whose names need more room than numbers.
    categories: tuple[int, ...]

    @property
    def top(self) -> int:
        """The number of the node whose cases the panel shows."""
        return max(self.key, 0)


def opening_pair(cases: TrainTestCases) -> tuple[str, ...]:
    """Return the two attributes that split best alone, judged on some rows and columns."""
    rows = cases.training_rows(np.arange(0, len(cases), 1 + len(cases) // 1000))
    names = [each.name for each in cases.domain.attributes[:100]]
    gains = {name: best.gain if (best := best_split(cases, rows, name)) else -1 for name in names}
    return tuple(sorted(names, key=gains.__getitem__, reverse=True)[:2])


class Pairing:
    """A tree's panels, by key.

    A panel takes a split, a second attribute, and all further splits on those two. The second
    attribute is the one with which it takes most, unless `pairs` says otherwise; a split with a
    pair of its own begins a panel. No threshold matters, so a drag changes no panel.
    """

    def __init__(
        self,
        outline: Outline,
        domain: Domain,
        pairs: Mapping[Path, tuple[str, ...]],
        opening: Sequence[str] = (),
        context: Sequence[str] = (),
    ) -> None:
        """Begin with the panels of the `context` attributes; the rest are made on demand.

        A tree that is one leaf is shown on the `opening` attributes.
        """
        self.outline, self._pairs, self._opening = outline, pairs, tuple(opening)
        self._domain = domain
        groups = [tuple(context[start : start + 2]) for start in range(0, len(context), 2)]
        self.first = -len(groups)
        self._panels = {
            key: SPCPanel(key, names, (), (0,), (key + 1,), self._categories(names))
            for key, names in enumerate(groups, self.first)
        }

    def _categories(self, names: Sequence[str]) -> tuple[int, ...]:
        return tuple(len(getattr(self._domain[name], "values", ())) for name in names)

    def _absorbed(self, top: int, names: Sequence[str]) -> tuple[list[int], list[int]]:
        """Return the splits that a panel on `names` takes from `top` down, and its end nodes."""
        splits, ends, pending = [], [], [top]
        while pending:
            split = self.outline.nodes[index := pending.pop()].split
            own = set(self._pairs.get(self.outline.paths[index], ())) if index != top else set()
            apart = split is not None and split.attribute in own and own != set(names)
            if split is not None and split.attribute in names and not apart:
                splits.append(index)
                pending += self.outline.children[index][::-1]
            else:
                ends.append(index)
        return splits, ends

    def _attributes(self, top: int) -> tuple[str, ...]:
        """Choose the attributes of the panel that begins at node `top`."""
        outline = self.outline
        split, chosen = outline.nodes[top].split, self._pairs.get(outline.paths[top], ())
        if split is None:
            return chosen or self._opening
        if split.attribute in chosen:
            return chosen
        merits: dict[tuple[str, ...], tuple[int, int]] = {(split.attribute,): (0, 0)}
        for end in self._absorbed(top, [split.attribute])[1]:
            if (next_split := outline.nodes[end].split) is not None:
                pair = split.attribute, next_split.attribute
                leaves = merits.get(pair, (0, 0))[1] + outline.leaf_count(end)
                merits[pair] = len(self._absorbed(top, pair)[0]), leaves
        return max(merits, key=merits.__getitem__)

    def __getitem__(self, key: int) -> SPCPanel:
        if key not in self._panels:
            names = self._attributes(key)
            splits, ends = self._absorbed(key, names)
            onward = tuple(end for end in ends if self.outline.children[end])
            categories = self._categories(names)
            self._panels[key] = SPCPanel(key, names, tuple(splits), tuple(ends), onward, categories)
        return self._panels[key]

    def holding(self, index: int) -> SPCPanel:
        """Return the panel with a split's border, or with a leaf's zone."""
        panel = self[0]
        while following := [key for key in panel.onward if key <= index < self.outline.after[key]]:
            panel = self[following[0]]
        return panel

    def path(self, key: int) -> Path:
        """Return the path that stands for a panel in a stored layout."""
        return self.outline.paths[key] if key >= 0 else (key,)
