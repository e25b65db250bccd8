"""What the tree views show."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..selection import NOTHING
from .cases import TRACED
from .margins import Margins
from .nodes import Path
from .routing import Routed

FILTERS = ("all", "errors", "borderline")


@dataclass(frozen=True, eq=False)
class Scene:
    routed: Routed
    #: The node that the controls edit.
    current: Path = ()
    selection: np.ndarray = field(default_factory=lambda: NOTHING)
    subset: np.ndarray = field(default_factory=lambda: NOTHING)
    #: One of `FILTERS`.
    only: str = "all"
    #: A case with a smaller margin is borderline.
    margin: float = 0.02

    @property
    def current_index(self) -> int:
        return self.routed.outline.index(self.current)

    @cached_property
    def margins(self) -> Margins:
        return Margins.of(self.routed)

    @cached_property
    def borderline(self) -> np.ndarray:
        return self.margins.shares < self.margin

    def shown(self, sources: tuple[int, ...]) -> np.ndarray:
        """Which cases are drawn for some sources. The selection and the subset pass any filter."""
        routed = self.routed
        wanted = np.zeros(len(routed.cases), dtype=bool)
        for source in {*sources, TRACED}:
            wanted[slice(*routed.cases.starts[source : source + 2])] = True
        if self.only == "all":
            return wanted
        passing = (routed.wrong if self.only == "errors" else self.borderline).copy()
        passing[self.selection] = passing[self.subset] = True
        return wanted & passing
