"""Rasterising many lines between two parallel axes into their density. Every line counts."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
import scipy.sparse as sp

#: Lines are counted by the bins of their two ends, so the rest costs the same for any number.
BINS = 64
_TEXTURE, _COARSE_TEXTURE = (25, 96), (21, 48)


def _steps(bins: int) -> int:
    """The number of samples along a line: enough that the steepest moves four bins in each."""
    return bins // 4 + 1


@cache
def _crossings(bins: int) -> sp.csr_matrix:
    """For each pair of end bins: the bins that its line passes, at each step of the way."""
    start, end = np.divmod(np.arange(bins * bins), bins)
    way = np.linspace(0, 1, _steps(bins))[:, None]
    place = start * (1 - way) + end * way
    low = np.minimum(place.astype(int), bins - 2)
    rows = (np.arange(_steps(bins))[:, None] * bins + low).ravel()
    columns, beyond = np.tile(np.arange(bins * bins), _steps(bins)), (place - low).ravel()
    entries = np.r_[1 - beyond, beyond], (np.r_[rows, rows + 1], np.r_[columns, columns])
    return sp.csr_matrix(entries, dtype=np.float32)


@lru_cache(maxsize=256)
def _stretch(size: int, to: int, centred: bool) -> np.ndarray:
    """The matrix that interpolates `size` samples to `to`."""
    at = (np.arange(to) + 0.5) * size / to - 0.5 if centred else np.linspace(0, size - 1, to)
    distance = np.abs(at.clip(0, size - 1)[:, None] - np.arange(size))
    return (1 - distance).clip(min=0).astype(np.float32)


def end_range(places: np.ndarray) -> tuple[float, float]:
    """The range of pixels that some lines' ends, shape (lines,), cover on their axis."""
    return float(places.min()) - 0.5, float(places.max()) + 0.5


def _to_bins(values: np.ndarray, low: float, high: float, bins: int) -> np.ndarray:
    return ((values - low) * (bins * (1 - 1e-4) / (high - low))).astype(np.int32)


def count_lines(
    starts: np.ndarray, ends: np.ndarray, kinds: np.ndarray, kind_count: int, bins: int = BINS
) -> np.ndarray:
    """Count lines by kind and by the pair of bins at their ends; shape (kind_count, bins²).

    `starts` and `ends` are bin numbers. They and `kinds` are shaped (lines,).
    """
    keys = (kinds * bins + starts) * bins + ends
    counts = np.bincount(keys, minlength=kind_count * bins**2)
    return counts.reshape(kind_count, -1).astype(np.float32)


def density_images(counts: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """Turn counts shaped (..., bins²) into images of density, shaped (..., rows, columns).

    The unit is lines in a bin's width. The first row lies on the starting axis and the last on the
    other, and both axes span the whole width. Many counts at once cost much less than each alone.
    """
    bins = math.isqrt(counts.shape[-1])
    steps = (_crossings(bins) @ counts.reshape(-1, bins**2).T).reshape(_steps(bins), -1)
    spread = (_stretch(len(steps), shape[0], False) @ steps).reshape(shape[0], bins, -1)
    spread = spread.transpose(2, 0, 1).reshape(-1, bins) @ _stretch(bins, shape[1], True).T
    return spread.reshape(*counts.shape[:-1], *shape)


def textures(
    bundles: Sequence[tuple[np.ndarray, np.ndarray, np.ndarray]],
    colours: np.ndarray,
    coarse: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """Images of bundles of lines, each stretched to a rectangle.

    A bundle is its lines' starts and ends in pixels, and their kinds, shape (lines,) each.
    `colours` is shaped (kinds, 3). Returns the lines in a pixel's width, shape (bundles, rows,
    columns), and their mean colour, shape (3, bundles, rows, columns). If `coarse`, they have half
    the detail each way, which suits a sample of the lines.
    """
    bins, shape = (BINS // 2, _COARSE_TEXTURE) if coarse else (BINS, _TEXTURE)
    ranges = [(end_range(starts), end_range(ends)) for starts, ends, _ in bundles]
    counts = np.stack(
        [
            count_lines(
                _to_bins(starts, *first, bins),
                _to_bins(ends, *second, bins),
                kinds,
                len(colours),
                bins,
            )
            for (starts, ends, kinds), (first, second) in zip(bundles, ranges, strict=True)
        ],
        axis=1,
    )
    present = counts.any(axis=(1, 2))
    mixer = np.c_[colours[present], np.ones(present.sum())].T.astype(np.float32)
    if present.sum() > len(mixer):
        sums = density_images(np.tensordot(mixer, counts[present], 1), shape)
    else:
        sums = np.tensordot(mixer, density_images(counts[present], shape), 1)
    widths = np.diff(ranges)[:, :, None].astype(np.float32)
    way = np.linspace(0, 1, shape[0], dtype=np.float32)[:, None]
    per_pixel = bins * ((1 - way) / widths[:, 0] + way / widths[:, 1])
    return sums[3] * per_pixel, np.minimum(sums[:3] / np.maximum(sums[3], 1e-9), 255)
