"""Decided cases in a grid of cells: what a mosaic needs, whatever the zoom."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from Orange.data import Variable

from ..bins import is_categorical
from ..frame import Frame
from ..tables import numbers
from .bands import Banding, Bands, band_kind, edges_of
from .cases import RankedCases
from .faithfulness import Faithfulness
from .mosaic_blocks import Bars
from .sites import Sites

#: With less room than this each way, in pixels, a case is too small to see.
LEAST_ROOM = 4.0
#: The same where all cells are equally dense, so that small marks would fill the whole plot.
_LEAST_EVEN_ROOM = 8.0
#: As shares of an axis: the least size of a cell, and the room for names between two rows.
_LEAST_SHARE, _NAME_ROOM = 0.012, 0.036
_NAMED_ROWS = 8
_READABLE_CELLS = 16


class Mosaic:
    """The layout of a mosaic: the decided cases in a grid of cells, on two attributes.

    Within a cell, cases stand in the order of their risk and never move; the boundary does.
    `members` lists the cases cell by cell, from `starts`. Cells are numbered column by column.
    A cell's *sides* are its runs of one decision: cleared and flagged, or else one for each
    class that the model decides on.

    The same attribute twice stands alone. If the mosaic is `proportional`, each row is divided by
    its own counts; otherwise the cells line up in a grid. `columns`, shape (cells, 2), and `rows`,
    shape (rows, 2), have their two ends from 0 to 1.
    """

    def __init__(
        self,
        cases: RankedCases,
        x_var: Variable,
        y_var: Variable,
        bandings: tuple[Banding, Banding] = (Banding(), Banding()),
        proportional: bool = False,
    ) -> None:
        self.cases, self.variables, self.drawn = cases, (x_var, y_var), cases.order
        x, y = (numbers(cases.scores.data, variable)[self.drawn] for variable in self.variables)
        across, upward = bandings
        self.alone = x_var == y_var
        if self.alone:
            across = replace(across, allow_values=across.allow_values and across.numeric != "auto")
        elif band_kind(x_var, x, across) == band_kind(y_var, y, upward) == "values":
            if across.numeric == "values" and upward.numeric == "auto":
                upward = replace(upward, numeric="bins")
            else:
                across = replace(across, numeric="bins")
        score = cases.score[self.drawn]
        self.x = Bands(x_var, x, score, across)
        self.y = Bands.whole(y_var, len(y)) if self.alone else Bands(y_var, y, score, upward)
        #: Risk rises to the right in each cell, or upwards if x has the true values.
        self.upwards = self.x.span is not None

        self.cell_of = self.x.band_of * len(self.y) + self.y.band_of
        fallback = cases.fallback[self.drawn]
        shuffled = _ties_shuffled(score, fallback if cases.target is None else 0 * fallback)
        self.ranks = shuffled[np.argsort(self.cell_of[shuffled].astype(np.int16), kind="stable")]
        self.members = self.drawn[self.ranks]
        self.sizes = np.bincount(self.cell_of, minlength=len(self.x) * len(self.y))
        self.starts = np.cumsum(self.sizes) - self.sizes
        #: Which cells show true values.
        self.valued = np.logical_or.outer(self.x.valued, self.y.valued).ravel()
        self.proportional = proportional and not self.valued.any()
        self.columns, self.rows = self._ends()
        # Out of order only among ties, which no search parts.
        self._keys = self.cell_of[self.ranks] * (len(self) + 1) + self.ranks
        self._bases = np.arange(len(self.sizes))[:, None] * (len(self) + 1)

        if cases.target is None:
            self.sides = np.flatnonzero(np.bincount(fallback)).tolist()
            self._fixed = np.r_[fallback.searchsorted(self.sides), len(self)]
        else:
            self.sides = [cases.other, cases.target]

    def _ends(self) -> tuple[np.ndarray, np.ndarray]:
        counts = self.sizes.reshape(len(self.x), len(self.y))
        across, upward, gap = np.tile(self.x.edges, (len(self.y), 1)), self.y.edges, 0.0
        if self.proportional:
            across = np.array([edges_of(row, _LEAST_SHARE) for row in counts.T])
            gap = _NAME_ROOM if len(self.y) <= _NAMED_ROWS else 0.0
            upward = edges_of(counts.sum(axis=0), _LEAST_SHARE) * (1 - gap * (len(self.y) - 1))
        rows = np.column_stack([upward[:-1], upward[1:]]) + gap * np.arange(len(self.y))[:, None]
        return np.column_stack([across.T[:-1].ravel(), across.T[1:].ravel()]), rows

    @classmethod
    def prepared(cls, cases: RankedCases, *arguments: Any) -> "Mosaic":
        """Make a mosaic with its bars and its faithfulness, which a miniature does without."""
        mosaic = cls(cases, *arguments)
        _ = mosaic.bars, mosaic.faithfulness
        return mosaic

    def crowded(self, frame: Frame) -> np.ndarray:
        """Which cells of categories have too little room for their cases, shape (cells,).

        If that goes for most of the cases, it goes for all: one kind of picture is easier to read.
        """
        zoom = (frame.right - frame.left) * (frame.top - frame.bottom)
        areas = np.diff(self.columns)[:, 0] * np.tile(np.diff(self.rows)[:, 0], len(self.x))
        least = _LEAST_EVEN_ROOM if self.proportional else LEAST_ROOM
        crowded = areas * (frame.width * frame.height / zoom) < self.sizes * least**2
        return (crowded | (2 * (self.sizes @ crowded) > len(self))) & ~self.valued

    def __len__(self) -> int:
        return len(self.drawn)

    @cached_property
    def bars(self) -> Bars:
        return Bars(self.cases, self.cell_of, len(self.sizes))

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

    def cell_cases(self, cell: int) -> np.ndarray:
        return self.members[self.starts[cell] : self.starts[cell] + self.sizes[cell]]

    def row_at(self, y: float) -> int:
        """The row at a height, or the nearest one above it."""
        return min(int(self.rows[:, 1].searchsorted(y, "right")), len(self.y) - 1)

    def columns_in(self, row: int) -> np.ndarray:
        """The two ends of each cell in a row."""
        return self.columns[row :: len(self.y)]

    def cell_at(self, x: float, y: float) -> int | None:
        if not (0 <= x < 1 and 0 <= y < 1):
            return None
        row = self.row_at(y)
        return int(self.columns_in(row)[:, 1].searchsorted(x, "right")) * len(self.y) + row

    def cell_name(self, cell: int, brief: bool = False) -> str:
        named = zip((self.x, self.y), divmod(cell, len(self.y)), strict=True)
        return ", ".join(bands.phrase(index, brief) for bands, index in named if bands.names[index])


def readable_pair(cases: RankedCases, pair: Sequence[Variable]) -> Sequence[Variable]:
    """Two attributes if they are categories that make few cells, and else the first alone."""
    columns = (numbers(cases.scores.data, variable) for variable in pair)
    sizes = [
        len(np.unique(values[np.isfinite(values)])) if is_categorical(variable, values) else np.inf
        for variable, values in zip(pair, columns, strict=True)
    ]
    if np.prod(sizes) > _READABLE_CELLS:
        return pair[0], pair[0]
    # Fewer rows are higher ones.
    return pair if sizes[0] >= sizes[1] else pair[::-1]


def _ties_shuffled(*keys: np.ndarray) -> np.ndarray:
    """The places of some sorted keys, with equal ones in a seeded random order.

    In the table's order, which is often by class, they would line up in streaks.
    """
    differs = np.r_[True, np.any([key[1:] != key[:-1] for key in keys], axis=0)]
    if differs.all():
        return np.arange(len(differs))
    return np.argsort(np.cumsum(differs) + np.random.default_rng(0).random(len(differs)) / 2)
