"""Decided cases on two axes: what a Voronoi picture needs, whatever the zoom."""

from functools import cached_property, lru_cache

import numpy as np
from Orange.data import Variable

from ..checks import Unsuitable
from ..frame import Frame
from .axis_scales import Scaling
from .cases import RankedCases
from .coordinates import coordinate
from .faithfulness import Faithfulness
from .sites import Sites

#: Enough for the widest jitter.
_MARGIN = 0.05


class CaseMap:
    """The layout of a scatter: the cases that have a decision and both values, and their sites.

    Arrays run by *rank*, the place in `drawn`, which lists those cases by rising risk. `reason`
    is a sentence on why these axes were chosen, if the user did not choose them.
    """

    def __init__(
        self,
        cases: RankedCases,
        x_var: Variable,
        y_var: Variable,
        scaling: Scaling = "whole",
        reason: str = "",
    ) -> None:
        self.cases, self.variables = cases, (x_var, y_var)
        self.scaling, self.reason = scaling, reason
        self.coordinates = [coordinate(cases, variable, scaling) for variable in self.variables]
        x, y = (each.places for each in self.coordinates)
        placed = np.isfinite(x) & np.isfinite(y) & (cases.fallback >= 0)
        if not placed.any():
            raise Unsuitable(f"No case has a value for both “{x_var.name}” and “{y_var.name}”.")
        #: How many cases lie beyond the end of a scale, and so are drawn at its edge.
        self.beyond = int(
            (placed & (self.coordinates[0].beyond | self.coordinates[1].beyond)).sum()
        )
        self.sites = Sites(x[placed], y[placed])
        self.drawn = cases.order[placed[cases.order]]
        self.risk, self.fallback = cases.risk[self.drawn], cases.fallback[self.drawn]
        self._unranked = (np.cumsum(placed) - 1)[self.drawn]
        self.site_of = self.sites.site_of[self._unranked]
        #: Ranks grouped by site, in step with `sites.starts`.
        self.members = np.argsort(self.site_of, kind="stable")
        #: The room that the marks need around each axis's range, as a share of it.
        self.margins = self._margins()
        faithfulness = Faithfulness(self.sites, cases.risk[placed], cases.fallback[placed])
        #: The headings of one step of a drag ask for it several times.
        self.faithfulness = lru_cache(maxsize=1)(faithfulness.__call__)

    def __len__(self) -> int:
        return len(self.drawn)

    @property
    def unplaced(self) -> int:
        """How many decided cases lack a value on one of the axes."""
        return len(self.cases.order) - len(self)

    def _margins(self) -> np.ndarray:
        if not self.sites.coinciding:
            return np.full(2, _MARGIN)
        overhang = np.abs(self.positions(spread=True, jitter=0) - 0.5).max(axis=0) - 0.5
        return np.maximum(_MARGIN, overhang + 0.02)

    def scaled(self, frame: Frame) -> Frame:
        """A frame in the places of the axes, converted to those of the sites."""
        x, y = self.sites.ranges
        edges = x.scaled(frame.left), x.scaled(frame.right), y.scaled(frame.bottom)
        return Frame(*edges, y.scaled(frame.top), frame.width, frame.height)

    def positions(self, spread: bool, jitter: float) -> np.ndarray:
        """Where the marks go, shape (drawn, 2), in shares of each attribute's range.

        Cells always follow the true values.
        """
        positions = self.sites.points[self.site_of]
        if spread and self.sites.coinciding:
            positions += self.sites.spread_offsets[self._unranked]
        if jitter:
            noise = np.random.default_rng(0).uniform(-jitter, jitter, positions.shape)
            positions += noise[self._unranked]
        return positions

    @cached_property
    def site_risk(self) -> np.ndarray:
        """Each site's median risk: at least half its cases are flagged exactly when this is."""
        return self.risk[self.members[self.sites.starts + self.sites.sizes // 2]]

    @cached_property
    def _mixing(self) -> tuple[np.ndarray, np.ndarray, float]:
        """The sorted least and greatest risks of shared sites, and the threshold above which one
        of them has cleared cases of two classes."""
        shared = self.sites.sizes > 1
        first, sizes = self.sites.starts[shared], self.sites.sizes[shared]
        least, most = (
            np.sort(self.risk[self.members[each]]) for each in (first, first + sizes - 1)
        )
        odd = self.fallback != self.fallback[self.members[self.sites.starts]][self.site_of]
        return least, most, float(self.risk[odd].min(initial=np.inf))

    def has_mixed_cells(self, threshold: float) -> bool:
        """Whether any coinciding cases are decided differently."""
        if not self.sites.coinciding:
            return False
        least, most, odd = self._mixing
        return bool(odd < threshold or least.searchsorted(threshold) > most.searchsorted(threshold))

    @cached_property
    def site_fallback(self) -> np.ndarray:
        """The commonest class among each site's cases while they are not flagged."""
        best, most = np.zeros(len(self.sites), np.intp), np.zeros(len(self.sites), np.intp)
        for value in np.flatnonzero(np.bincount(self.fallback)):
            count = np.bincount(self.site_of[self.fallback == value], minlength=len(best))
            best[count > most] = value
            most = np.maximum(most, count)
        return best
