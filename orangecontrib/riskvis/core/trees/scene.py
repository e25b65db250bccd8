"""The state that the tree plots draw."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..editing.cases import TEST, TRACED, TRAINING
from ..lazy import lazy
from ..selection import NOTHING
from .margins import Margins
from .nodes import Path
from .routing import RoutedTree
from .sample import SAMPLE_SIZE, CaseSample, SampledTree

FILTERS = ("all", "errors", "borderline", "extremes")


@dataclass(frozen=True, eq=False)
class TreeScene:
    """A routed tree with its current node, its selection, and the filters on its cases."""

    routed: RoutedTree
    #: The node that the controls edit.
    current: Path = ()
    selection: np.ndarray = field(default_factory=lambda: NOTHING)
    subset: np.ndarray = field(default_factory=lambda: NOTHING)
    #: One of `FILTERS`.
    only: str = "all"
    #: A case with a smaller margin is borderline.
    margin: float = 0.02
    #: Classes that are not drawn, by name.
    hidden: tuple[str, ...] = ()
    #: The sources whose figures may be told.
    judged: Sequence[int] = (TRAINING,)
    #: Whether it is only passed through, while the size is dragged.
    fleeting: bool = False
    #: Whether it is a step of any drag.
    dragged: bool = False
    #: Whether it is for a figure, which has no handles and marks no node as the current one.
    in_figure: bool = False

    @property
    def is_large(self) -> bool:
        """Whether a gesture draws only a sample of its cases."""
        return len(self.routed.whole.cases) > 2 * SAMPLE_SIZE

    @property
    def is_draft(self) -> bool:
        """Whether it is also drawn with few splits and fewer labels."""
        return self.fleeting and self.is_large

    @property
    def is_sampled(self) -> bool:
        return self.routed is not self.routed.whole

    def sampled(self, sample: CaseSample) -> "TreeScene":
        """Return the scene on a sample, whose special rows are the selection and the subset."""
        routed, (selection, subset) = SampledTree(self.routed, sample), sample.special
        return replace(self, routed=routed, selection=selection, subset=subset)

    @property
    def current_index(self) -> int:
        return self.routed.outline.index(self.current)

    @property
    def marked_index(self) -> int | None:
        """The node that is drawn as the current one."""
        return None if self.in_figure else self.current_index

    @property
    def margins(self) -> Margins:
        return Margins.of(self.routed)

    @lazy
    def borderline(self) -> np.ndarray:
        """A mask of the cases near a threshold, shape (cases,)."""
        return self.margins.shares < self.margin

    def shown(self, sources: tuple[int, ...]) -> np.ndarray:
        """Return a mask of the cases that are drawn for some sources; shape (cases,).

        The selection and the subset pass any filter.
        """
        routed = self.routed
        wanted = np.zeros(len(routed.cases), dtype=bool)
        for source in {*sources, TRACED}:
            wanted[slice(*routed.cases.starts[source : source + 2])] = True
        passing = wanted.copy()
        if self.hidden:
            drawn = np.array([name not in self.hidden for name in (*routed.cases.classes, None)])
            passing &= drawn[routed.cases.actual]
        if self.only in ("errors", "borderline"):
            passing &= routed.wrong if self.only == "errors" else self.borderline
        passing[self.selection] = passing[self.subset] = True
        return wanted & passing

    def extremes(self, sources: tuple[int, ...]) -> np.ndarray:
        """Return each class's central, lowest and highest case, if the filter asks for them.

        They are real cases, judged on the tree's numeric attributes, each scaled to its range.
        """
        cases = self.routed.cases
        if self.only != "extremes":
            return NOTHING
        rows = np.flatnonzero(self.shown(sources)[: cases.starts[TRACED]])
        names = self.routed.root.attributes or [each.name for each in cases.domain.attributes[:2]]
        names = [name for name in names if not cases.domain[name].is_discrete] or names
        scaled = np.zeros((len(rows), len(names)))
        for column, name in zip(scaled.T, names, strict=True):
            span = cases.span(name, TEST)
            values = cases.column(name)[rows].clip(span.low, span.high)
            column[:] = (values - span.low) / (span.size or 1)
        found = []
        for kind in np.unique(cases.actual[rows]).tolist():
            own = np.flatnonzero(cases.actual[rows] == kind)
            whole = own[~np.isnan(scaled[own]).any(axis=1)]
            own = whole if len(whole) else own
            values = np.nan_to_num(scaled[own], nan=0.5)
            distance, level = ((values - values.mean(axis=0)) ** 2).sum(axis=1), values.sum(axis=1)
            found += rows[own[[distance.argmin(), level.argmin(), level.argmax()]]].tolist()
        return np.unique(found).astype(np.intp)
