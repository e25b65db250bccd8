"""Decided cases in a grid of cells: what a mosaic needs, whatever the zoom."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from Orange.data import Variable

from ..tables import numbers
from .bands import Banding, Bands, band_kind
from .cases import RankedCases
from .faithfulness import Faithfulness
from .sites import Sites

#: With less room than this each way, in pixels, a case is too small to see.
LEAST_ROOM = 4.0


class Mosaic:
    """The layout of a mosaic: the decided cases in a grid of cells, on two attributes.

    Within a cell, cases stand in the order of their risk and never move; the boundary does.
    `members` lists the cases cell by cell, from `starts`. Cells are numbered column by column.
    A cell's *sides* are its runs of one decision: cleared and flagged, or else one for each
    class that the model decides on.
    """

    def __init__(
        self,
        cases: RankedCases,
        x_var: Variable,
        y_var: Variable,
        bandings: tuple[Banding, Banding] = (Banding(), Banding()),
    ) -> None:
        self.cases, self.variables, self.drawn = cases, (x_var, y_var), cases.order
        x, y = (numbers(cases.scores.data, variable)[self.drawn] for variable in self.variables)
        across, upward = bandings
        if band_kind(x_var, x, across) == band_kind(y_var, y, upward) == "values":
            if across.numeric == "values" and upward.numeric == "auto":
                upward = replace(upward, numeric="bins")
            else:
                across = replace(across, numeric="bins")
        score = cases.score[self.drawn]
        self.x, self.y = Bands(x_var, x, score, across), Bands(y_var, y, score, upward)
        #: Risk rises to the right in each cell, or upwards if x has the true values.
        self.upwards = self.x.span is not None

        self.cell_of = self.x.band_of * len(self.y) + self.y.band_of
        self.ranks = np.argsort(self.cell_of.astype(np.int16), kind="stable")
        self.members = self.drawn[self.ranks]
        self.sizes = np.bincount(self.cell_of, minlength=len(self.x) * len(self.y))
        self.starts = np.cumsum(self.sizes) - self.sizes
        #: Which cells show true values.
        self.valued = np.logical_or.outer(self.x.valued, self.y.valued).ravel()
        self._keys = self.cell_of[self.ranks] * (len(self) + 1) + self.ranks
        self._bases = np.arange(len(self.sizes))[:, None] * (len(self) + 1)

        actual, fallback = cases.scores.actual[self.members], cases.fallback[self.drawn]
        if cases.target is None:
            self.sides = np.flatnonzero(np.bincount(fallback)).tolist()
            self._fixed = np.r_[fallback.searchsorted(self.sides), len(self)]
            right = np.where(actual < 0, 2, actual != cases.fallback[self.members]).astype(np.int8)
            #: For each side, the block that each of the `members` takes while it is on that side.
            self.block_of = [right] * len(self.sides)
        else:
            self.sides, target = [cases.other, cases.target], actual == cases.target
            self.block_of = [
                np.where(actual < 0, 2, wrong).astype(np.int8) for wrong in (target, ~target)
            ]
        self._running = self.running()

    @classmethod
    def prepared(cls, cases: RankedCases, *arguments: Any) -> "Mosaic":
        """Make a mosaic and work out its faithfulness, which a miniature does without."""
        mosaic = cls(cases, *arguments)
        _ = mosaic.faithfulness
        return mosaic

    def crowded(self, pixels: float) -> bool:
        """Whether, in a plot of this area, some cell of categories has too little room."""
        areas = np.outer(np.diff(self.x.edges), np.diff(self.y.edges)).ravel() * pixels
        return bool(((areas < self.sizes * LEAST_ROOM**2) & ~self.valued).any())

    def __len__(self) -> int:
        return len(self.drawn)

    @cached_property
    def faithfulness(self) -> Faithfulness:
        by_row = np.argsort(self.drawn)
        sites = Sites(self.x.coordinates()[by_row], self.y.coordinates()[by_row])
        rows = self.drawn[by_row]
        return Faithfulness(sites, self.cases.risk[rows], self.cases.fallback[rows])

    def cuts(self, threshold: float) -> np.ndarray:
        """How many of each cell's cases precede each side, and last how many it has.

        The shape is (cells, sides + 1).
        """
        if self.cases.target is None:
            ranks = self._fixed
        else:
            ranks = np.array([0, self.cases.rising_risk.searchsorted(threshold), len(self)])
        return self._keys.searchsorted(self._bases + ranks) - self.starts[:, None]

    def block_sizes(
        self, cuts: np.ndarray, running: Sequence[np.ndarray] | None = None
    ) -> np.ndarray:
        """The sizes of the blocks, shaped (sides, 3, cells): right, wrong and unlabelled.

        With the `running` counts of some of the cases, only those are counted.
        """
        ends, sides = self.starts + cuts.T, running or self._running
        at_ends = [counts.take(ends[side : side + 2], axis=1) for side, counts in enumerate(sides)]
        return np.array([counts[:, 1] - counts[:, 0] for counts in at_ends])

    def running(self, counted: np.ndarray | bool = True) -> list[np.ndarray]:
        """For each side, how many of the `members` so far would be in each of its blocks."""
        totals: dict[int, np.ndarray] = {}
        for blocks in self.block_of:
            if id(blocks) not in totals:
                totals[id(blocks)] = counts = np.zeros((3, len(self) + 1), np.int32)
                np.cumsum((blocks == np.arange(3)[:, None]) & counted, axis=1, out=counts[:, 1:])
        return [totals[id(blocks)] for blocks in self.block_of]

    def cell_cases(self, cell: int) -> np.ndarray:
        return self.members[self.starts[cell] : self.starts[cell] + self.sizes[cell]]

    def cell_at(self, x: float, y: float) -> int | None:
        if not (0 <= x < 1 and 0 <= y < 1):
            return None
        column, row = (b.edges.searchsorted(v, "right") - 1 for b, v in ((self.x, x), (self.y, y)))
        return int(column * len(self.y) + row)

    def cell_name(self, cell: int) -> str:
        named = zip((self.x, self.y), divmod(cell, len(self.y)), strict=True)
        return ", ".join(f"{b.variable.name}: {b.names[i]}" for b, i in named if b.names[i])
