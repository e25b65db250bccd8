"""Voronoi cells as pixels, for any number of cases.

The rows are read once. After that a new threshold costs only the pixels that change.
"""

import numpy as np
from scipy import ndimage

from ..contour import Contours
from ..frame import Frame
from ..progress import Progress, unwatched
from .casemap import CaseMap
from .sites import Sites, workers

_STRIPES = 8
_BLOCK = 4
#: Among dots, a fill has its full strength where so many cases lie around.
_FULL_SUPPORT = 6
_CHUNK = 100_000
#: The boundary follows the majority in a window of this many grid points each way.
_WINDOW = 5


def nearest_sites(
    sites: Sites, frame: Frame, progress: Progress = unwatched
) -> tuple[np.ndarray, np.ndarray]:
    """The exact nearest site of each pixel, and the certainty there.

    Where the certainty is 0, the site is arbitrary.
    """
    x, y = frame.x_at(np.arange(frame.width) + 0.5), frame.y_at(np.arange(frame.height) + 0.5)
    owner, unsettled = _block_owners(sites, frame)
    rows, columns = np.nonzero(unsettled)
    for start in range(0, len(rows), _CHUNK):
        progress(start / len(rows))
        row, column = rows[start : start + _CHUNK], columns[start : start + _CHUNK]
        places = np.column_stack([x[column], y[row]])
        owner[row, column] = sites.tree.query(places, workers=workers(len(row)))[1]
    # In place, which halves the time of this step.
    across, upward = (np.ascontiguousarray(each).take(owner) for each in sites.points.T)
    across -= x
    upward -= y[:, None]
    across *= across
    across += np.square(upward, out=upward)
    return owner, sites.certainty(np.sqrt(across, out=across))


def _block_owners(sites: Sites, frame: Frame) -> tuple[np.ndarray, np.ndarray]:
    """Owners for whole blocks of pixels, and which pixels that leaves unsettled.

    Cells are convex, so a block whose corners lie in one cell lies wholly in it.
    """
    x = frame.x_at(np.arange(0.0, frame.width + _BLOCK, _BLOCK))
    y = frame.y_at(np.arange(0.0, frame.height + _BLOCK, _BLOCK))
    beyond = sites.reach + np.hypot(x[1] - x[0], y[1] - y[0])
    corners = sites.tree.query(
        np.stack(np.meshgrid(x, y), axis=-1), distance_upper_bound=beyond, workers=-1
    )[1]
    first, others = corners[:-1, :-1], (corners[:-1, 1:], corners[1:, :-1], corners[1:, 1:])
    split = np.any([first != other for other in others], axis=0) & (first < len(sites))

    def enlarged(blocks: np.ndarray) -> np.ndarray:
        pixels = blocks.repeat(_BLOCK, axis=0).repeat(_BLOCK, axis=1)
        return np.ascontiguousarray(pixels[: frame.height, : frame.width])

    return enlarged(first.clip(max=len(sites) - 1)), enlarged(split)


def support(px: np.ndarray, py: np.ndarray, frame: Frame, reach: float) -> np.ndarray:
    """About how many of some cases lie around each pixel, shape (height, width).

    `reach` is in the units of the frame's axes.
    """
    shape = -(-frame.height // _BLOCK), -(-frame.width // _BLOCK)
    row, column = (
        (values / _BLOCK).astype(np.intp).clip(0, size - 1)
        for values, size in zip((py, px), shape, strict=True)
    )
    counts = np.bincount(row * shape[1] + column, minlength=shape[0] * shape[1]).reshape(shape)
    spans = frame.top - frame.bottom, frame.right - frame.left
    window = [
        min(size, int(reach / span * size)) | 1 for span, size in zip(spans, shape, strict=True)
    ]
    around = counts.astype(np.float32)
    for _ in range(2):
        around = ndimage.uniform_filter(around, window, mode="constant")
    around *= window[0] * window[1]
    return around.repeat(_BLOCK, axis=0).repeat(_BLOCK, axis=1)[: frame.height, : frame.width]


def supported(px: np.ndarray, py: np.ndarray, frame: Frame, reach: float) -> np.ndarray:
    """The share of its strength that a fill keeps among dots, given the `support` of each pixel.

    A lone case would get a halo that is louder than the case, and a boundary around it.
    """
    return (support(px, py, frame, reach) / _FULL_SUPPORT).clip(0.15, 1)


def pixel_ranks(casemap: CaseMap, owner: np.ndarray, stripe: int = 1) -> np.ndarray:
    """The case that colours each pixel.

    Coinciding cases take diagonal stripes of their cell, from the least risky to the most, so
    a cell with different decisions is striped, roughly in proportion.
    """
    sites = casemap.sites
    place = sites.starts[owner]
    if sites.coinciding:
        diagonal = np.add.outer(np.arange(owner.shape[0]), np.arange(owner.shape[1]))
        phase = diagonal // stripe % _STRIPES
        place += (2 * phase * (sites.sizes[owner] - 1) + _STRIPES - 1) // (2 * _STRIPES - 2)
    return casemap.members[place]


class SwitchImage:
    """An image in which each pixel has one colour while its case is flagged and one while not."""

    def __init__(self, risk: np.ndarray, flagged: np.ndarray, cleared: np.ndarray) -> None:
        changing = np.flatnonzero(flagged != cleared)
        self._order = changing[np.argsort(risk.ravel()[changing])]
        self._risk, self._flagged, self._cleared = (
            image.ravel()[self._order] for image in (risk, flagged, cleared)
        )
        self._cut = len(self._order)
        self.pixels = cleared.copy()

    def show(self, threshold: float) -> np.ndarray:
        """Update `pixels`, and return the flat indices of those that changed."""
        cut = int(self._risk.searchsorted(threshold))
        run = slice(*sorted((cut, self._cut)))
        colours = self._flagged if cut < self._cut else self._cleared
        self.pixels.ravel()[self._order[run]] = colours[run]
        self._cut = cut
        return self._order[run]


class MajorityBoundary:
    """The boundary where cells are too small to outline: where the local majority changes.

    Most of a window is flagged exactly when its median risk is, so one filtered image serves
    every threshold. The grid has a point for every `step` pixels.
    """

    def __init__(
        self, casemap: CaseMap, owner: np.ndarray, certainty: np.ndarray, step: int
    ) -> None:
        grid = (slice(step // 2, None, step),) * 2
        owner, unknown = owner[grid], certainty[grid] == 0
        if unknown.any() and not unknown.all():
            nearest = ndimage.distance_transform_edt(
                unknown, return_distances=False, return_indices=True
            )
            owner = owner[tuple(nearest)]
        faded = certainty[grid] < 0.5

        def contours(field: np.ndarray) -> Contours:
            return Contours(np.where(faded, np.nan, ndimage.gaussian_filter(field, 0.7)))

        self._step = step
        risk, self._levels = casemap.site_risk[owner], None
        if casemap.cases.units.is_column and casemap.cases.target is not None:
            # Smoothing would let a column's outliers push the line, so it works on their ranks.
            self._levels = casemap.cases.curve.levels
            risk = self._levels.searchsorted(risk).astype(float)
        if casemap.cases.target is not None:
            risk = ndimage.median_filter(risk, _WINDOW)
        self._moving = contours(risk)

        # The borders among the other classes stay put, and show wherever nothing is flagged.
        fallback = casemap.site_fallback[owner]
        present = np.unique(fallback)
        shares = np.stack([ndimage.uniform_filter(1.0 * (fallback == c), _WINDOW) for c in present])
        leading = shares.argmax(axis=0)
        lines = [contours(1.0 * (leading == index)).at(0.5) for index in range(len(present))]
        self._fixed = np.concatenate(lines[:1] if len(lines) == 2 else lines)
        column, row = self._fixed.mean(axis=1).round().astype(np.intp).T
        self._fixed_risk = risk[row, column]

    def at(self, threshold: float) -> np.ndarray:
        """Segments in pixels, shaped (n, 2, 2)."""
        if self._levels is not None:
            threshold = float(self._levels.searchsorted(threshold)) - 0.5
        segments = [self._moving.at(threshold), self._fixed[self._fixed_risk < threshold]]
        return (np.concatenate(segments) + 0.5) * self._step
