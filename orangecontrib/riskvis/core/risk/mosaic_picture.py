"""A mosaic in the pixels of one frame.

In a cell, `u` runs from 0 to 1 as the risk rises, and `v` runs across. The cases fill lines
across, one after another, and each takes the same area. So a boundary after any number of cases,
with at most one step in it, parts the cell exactly in proportion.
"""

from functools import cached_property, lru_cache

import numpy as np

from ..frame import Frame
from .mosaic import Mosaic
from .mosaic_blocks import Blocks
from .picture import LARGEST_MARK, VECTOR_LIMIT, CasePicture, mark_size
from .salient import SalientCases

MARKS, DOTS, BLOCKS = range(3)

# Which of u0, v0, u1 and v1 give left, top, right and bottom, as risk rises up or to the right.
_UPWARDS, _RIGHTWARDS = np.array([1, 2, 3, 0]), np.array([0, 3, 2, 1])
_SWEPT_CELLS = 12
#: Among dots or small marks, a class or a kind of error is rare up to this number and this share.
_RARE_COUNT, _RARE_SHARE = 300, 0.04
FULL_SIZE = 7.0
_WIDENING = np.array([[-1], [1]])
_GOLDEN = (np.sqrt(5) - 1) / 2


class MosaicPicture(CasePicture):
    """The cells and cases of a mosaic, in the pixels of one frame.

    `kinds`, shape (cells,), says how each cell shows its cases, and `sizes`, shape (shown,), how
    large each case's mark is, in pixels. `summary` says which cells must be blocks; by default,
    the crowded ones. `corners`, shape (cells, 4), has their left, top, right and bottom.
    """

    def __init__(
        self,
        mosaic: Mosaic,
        frame: Frame,
        summary: np.ndarray | bool | None = None,
        ratio: float = 1.0,
    ) -> None:
        self.mosaic = mosaic
        #: A drag step asks for those of the last threshold, the new one and the reference.
        self.cuts = lru_cache(maxsize=3)(mosaic.cuts)
        across = _extents(frame.px(mosaic.columns))
        upward = np.tile(_extents(frame.py(mosaic.rows)), (len(mosaic.x), 1))
        self.corners = np.column_stack([across[:, 0], upward[:, 1], across[:, 1], upward[:, 0]])
        along, beside = (upward, across) if mosaic.upwards else (across, upward)
        self._origin = np.column_stack([along[:, 0], beside[:, 0]])
        self._extent = np.column_stack([along[:, 1], beside[:, 1]]) - self._origin
        self._offsets, self._scales = np.tile(self._origin, 2), np.tile(self._extent, 2)
        self._limits = np.array([frame.width, frame.height] * 2)

        counts, (length, breadth) = mosaic.sizes.clip(min=1), np.abs(self._extent).T.clip(min=1e-9)
        valued = mosaic.valued.copy()
        lines = np.rint(np.sqrt(counts * length / breadth)).clip(1, counts).astype(np.intp)
        room = np.minimum(length / lines, breadth / np.ceil(counts / lines))
        self.kinds = np.full(len(counts), MARKS)
        self.kinds[mosaic.crowded(frame) if summary is None else summary] = BLOCKS
        self._lines = np.where(valued | (self.kinds == BLOCKS), counts, lines)
        #: No boundary has a step, which spares most of the arithmetic when there are many cases.
        self._straight = bool((self._lines == counts).all())

        place = np.empty(len(mosaic), np.intp)
        place[mosaic.ranks] = np.arange(len(mosaic)) - mosaic.starts[mosaic.cell_of[mosaic.ranks]]
        px, py = self._positions(frame, place, valued)
        # A case's place in a block moves with the threshold, so any block in view has all its own.
        left, top, right, bottom = self.corners.T
        seen = (right >= 0) & (left <= frame.width) & (bottom >= 0) & (top <= frame.height)
        inside = (px >= 0) & (px <= frame.width) & (py >= 0) & (py <= frame.height)
        ranks = np.flatnonzero(inside | (seen & (self.kinds == BLOCKS))[mosaic.cell_of])
        super().__init__(mosaic.cases, frame, mosaic.drawn[ranks], px[ranks], py[ranks], ratio)
        cells = mosaic.cell_of[ranks]
        valued &= self.kinds == MARKS
        if (scattered := int(valued[cells].sum())) > VECTOR_LIMIT:
            self.kinds[valued] = DOTS
        sizes = np.where(valued, mark_size(frame, scattered), np.rint(1.36 * room) / 2)
        self.sizes = np.where(self.kinds == MARKS, sizes.clip(1.5, LARGEST_MARK), 0)[cells]
        self.kind_of = self.kinds[cells]
        self._occupied = np.flatnonzero(mosaic.sizes)
        self._sweeps = len(self._occupied) <= _SWEPT_CELLS and (self.kinds == DOTS).all()

    def _positions(
        self, frame: Frame, place: np.ndarray, valued: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Every case's pixel, by rank. In a block it is only a place on its side; see `locate`."""
        mosaic, cell = self.mosaic, self.mosaic.cell_of
        count = mosaic.sizes[cell]
        first, last = _line_of(place, count, self._lines[cell])
        u, v = (first + last) / (2 * count), (place - first + 0.5) / (last - first)
        v = np.where((self.kinds == BLOCKS)[cell], 0.1 + 0.8 * (place * _GOLDEN % 1), v)
        along, beside = (self._origin[cell] + self._extent[cell] * np.column_stack([u, v])).T
        # True values go by the axis, not by the cell, which is drawn in from its band's edges.
        for bands, pixel in ((mosaic.x, frame.px), (mosaic.y, frame.py)):
            if bands.span is not None:
                beside = np.where(valued[cell], pixel(bands.positions), beside)
        return (beside, along) if mosaic.upwards else (along, beside)

    @cached_property
    def blocks(self) -> Blocks:
        cells = np.flatnonzero((self.kinds == BLOCKS) & (self.mosaic.sizes > 0))
        return Blocks(self.mosaic.bars, cells, self.corners[cells], self.frame)

    @cached_property
    def _salient(self) -> SalientCases | None:
        small = (self.kind_of != BLOCKS) & (self.sizes < FULL_SIZE - 2)
        return SalientCases(self) if small.any() else None

    def rare(self, threshold: float) -> list[np.ndarray | None]:
        """The places of a rare class and of each kind of error, which get marks of full size.

        A kind is None while it has too many cases to be lost among dots or small marks.
        """
        most = min(_RARE_COUNT, _RARE_SHARE * len(self.shown))
        return [
            places[self.kind_of[places] != BLOCKS] if len(places) <= most else None
            for places in (self._salient.at(threshold) if self._salient else ())
        ]

    def locate(
        self, places: np.ndarray, threshold: float, middle: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """The pixels of some of the cases in view.

        A case in a summarised cell lies somewhere in its block, or in the block's `middle`.
        """
        px, py = self.px[places], self.py[places]
        if (summarised := self.kind_of[places] == BLOCKS).any():
            cases = self.shown[places[summarised]]
            px[summarised], py[summarised] = self.blocks.locate(cases, threshold, middle)
        return px, py

    def within(self, corners: tuple[float, ...], threshold: float) -> np.ndarray:
        """The cases in a rectangle. A block is taken whole, if its middle is inside."""
        if BLOCKS not in self.kinds:
            return super().within(corners, threshold)
        return self._inside(
            corners, *self.locate(np.arange(len(self.shown)), threshold, middle=True)
        )

    def boxes(self, cells: np.ndarray, parts: np.ndarray) -> np.ndarray:
        """Parts of cells as whole pixels within the frame.

        `parts` is shaped (..., 4, cells), holding u0, v0, u1 and v1. The result is shaped
        (..., cells, 4), holding left, top, right and bottom.
        """
        corners = parts.swapaxes(-1, -2) * self._scales[cells] + self._offsets[cells]
        corners = corners.take(_UPWARDS if self.mosaic.upwards else _RIGHTWARDS, axis=-1)
        return np.minimum(np.maximum(corners + 0.5, 0), self._limits).astype(np.intp)

    def _step(self, cells: np.ndarray, cut: np.ndarray) -> tuple[np.ndarray, ...]:
        """Where a boundary after `cut` cases runs: at `u1` up to `v`, and from there at `u0`."""
        count = self.mosaic.sizes[cells]
        first, last = _line_of(cut, count, self._lines[cells])
        return first / count, last / count, (cut - first) / np.maximum(last - first, 1)

    def runs(self, cells: np.ndarray, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
        """The boxes that runs of cases take: for arrays shaped (runs, cells), (runs, n, 4)."""
        if self._straight:
            parts = np.zeros((len(start), 4, len(cells)))
            sizes = self.mosaic.sizes[cells]
            parts[:, 0], parts[:, 2], parts[:, 3] = start / sizes, stop / sizes, 1
            return self.boxes(cells, parts)
        (a0, b0), (a1, b1), (av, bv) = self._step(cells, np.array([start, stop]))
        one_line, zero = a0 == b0, np.zeros(start.shape)
        pieces = [
            (a0, av, a1, np.where(one_line, bv, 1)),
            (a1, zero, np.maximum(a1, b0), zero + 1),
            (b0, zero, b1, np.where(one_line, 0, bv)),
        ]
        return self.boxes(cells, np.moveaxis(np.array(pieces), 2, 0)).reshape(len(start), -1, 4)

    def swept(self, first: float, second: float) -> np.ndarray | None:
        """Boxes that hold all that differs between two thresholds, if a few narrow ones do."""
        rare = ([each is None for each in self.rare(t)] for t in (first, second))
        if not self._sweeps or next(rare) != next(rare):
            return None
        cells, sizes = self._occupied, self.mosaic.sizes[self._occupied]
        u0, u1 = (self.cuts(t)[cells, 1] / sizes for t in sorted((first, second)))
        return self.boxes(cells, np.array([u0, 0 * u0, u1, 0 * u0 + 1]))

    def boundary(self, cuts: np.ndarray) -> np.ndarray:
        """Thin boxes, shaped (n, 4), between the decisions in each cell that has several."""
        inner = cuts[:, 1:-1]
        parted = (inner > 0) & (inner < cuts[:, -1:]) & (self.kinds != BLOCKS)[:, None]
        cells, side = parted.nonzero()
        cut, zero = inner[cells, side], np.zeros(len(cells))
        if self._straight:
            u = cut / self.mosaic.sizes[cells]
            pieces = [(u, zero, u, zero + 1)]
        else:
            u0, u1, v = self._step(cells, cut)
            u1 = np.where(v > 0, u1, u0)
            pieces = [(u1, zero, u1, v), (u0, v, u1, v), (u0, v, u0, zero + 1)]
        lines = self.boxes(cells, np.array(pieces)).reshape(-1, 2, 2)
        # What lies outside the frame was pushed onto its edge, and stays without width.
        start = lines[:, 0]
        thin = (start == lines[:, 1]) & (start > 0) & (start < self._limits[:2])
        return (lines + thin[:, None] * _WIDENING).reshape(-1, 4)

    def _share_at(self, px: float, py: float) -> tuple[int, float, float] | None:
        """The cell at a pixel, if it has cases, and the pixel's u and v in it."""
        cell = self.mosaic.cell_at(self.frame.x_at(px), self.frame.y_at(py))
        if cell is None or not self.mosaic.sizes[cell]:
            return None
        pixel = (py, px) if self.mosaic.upwards else (px, py)
        u, v = ((pixel - self._origin[cell]) / self._extent[cell]).clip(0, 1 - 1e-9)
        return cell, u, v

    def place_at(self, px: float, py: float) -> tuple[int, int] | None:
        """The cell at a pixel, if it has cases, and the place among them that lies there."""
        if (found := self._share_at(px, py)) is None:
            return None
        cell, u, v = found
        count = int(self.mosaic.sizes[cell])
        first, last = _line_of(np.array(int(u * count)), count, self._lines[cell])
        return cell, int(first + v * (last - first))


def _extents(ends: np.ndarray) -> np.ndarray:
    """The two ends of some bands, drawn in to leave a gap between them."""
    steps = np.diff(ends)
    inset = np.sign(steps) * np.clip(np.abs(steps) / 14, 0.5, 3)
    return ends + np.where(np.abs(steps) > 4 * np.abs(inset), inset, steps / 4) * (1, -1)


def _line_of(
    place: np.ndarray, count: np.ndarray | int, lines: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The first place in the line that holds `place`, and the first in the next line."""
    line = ((place + 1) * lines - 1) // count
    return line * count // lines, (line + 1) * count // lines
