"""A map's distortions as pixels: CheckViz's coloured Voronoi cells, or a grey haze."""

from functools import lru_cache

import numpy as np
from scipy import ndimage

from ..dots import Rgb, pack
from .pressures import Pressures

#: The pressure that gets the full colour.
FULL_PRESSURE = 0.6
#: The pressure from which there is a haze.
SLIGHT_PRESSURE = 0.1
_LEVELS = 33
_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
_TO_WHITE = _TO_XYZ / _TO_XYZ.sum(axis=1, keepdims=True)
_TO_LAB = np.array([[0, 116, 0], [500, -500, 0], [0, 200, -200]])
#: What a full tear, a full false neighbourhood and the two together add, as L*, a* and b*.
_TEAR, _FALSE, _BOTH = np.array([(20, -42, 34), (26, 32, -30), (14, 10, -4)])


def _to_lab(rgb: Rgb) -> np.ndarray:
    """Convert an sRGB colour to CIELAB, shape (3,), with 16 added to the lightness."""
    values = np.array(rgb) / 255
    xyz = _TO_WHITE @ np.where(values > 0.04045, ((values + 0.055) / 1.055) ** 2.4, values / 12.92)
    return _TO_LAB @ np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)


def _to_rgb(lab: np.ndarray) -> np.ndarray:
    """The inverse of `_to_lab`, for shape (..., 3). Channels run from 0 to 255."""
    roots = lab @ np.linalg.inv(_TO_LAB).T
    xyz = np.where(roots > 0.206893, roots**3, (roots - 16 / 116) / 7.787)
    linear = (xyz @ np.linalg.inv(_TO_WHITE).T).clip(0, 1)
    curved = np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)
    return np.rint(255 * curved)


@lru_cache(maxsize=4)
def colour_table(base: Rgb) -> np.ndarray:
    """The 2-D colour map: packed pixels, shape (false neighbourhood levels, tear levels).

    The colours are blended in CIELAB, from `base` where there is no pressure.
    """
    false, tear = np.mgrid[0 : 1 : _LEVELS * 1j, 0 : 1 : _LEVELS * 1j][..., None]
    shift = tear * _TEAR + false * _FALSE + tear * false * _BOTH
    start = _to_lab(base)
    shift *= (-1, 1, 1) if start[0] > 66 else 0.75
    return np.ascontiguousarray(pack(*np.moveaxis(_to_rgb(start + shift), -1, 0)))


def haze(
    pixels: np.ndarray, pressures: Pressures, shape: tuple[int, int], reach: float
) -> np.ndarray:
    """How distorted the map is around each pixel, from 0 to 1, in an array of `shape`.

    It is a smooth mean of the greater pressure, of cases at `pixels` that lie within about `reach`.
    Edges would look like the borders of classes.
    """
    worst = np.maximum(pressures.tears, pressures.false)
    # In many dimensions all is somewhat distorted, and an even grey would point at nothing.
    least = max(SLIGHT_PRESSURE, float(np.median(worst)))
    worst = ((worst - least) / max(FULL_PRESSURE - least, SLIGHT_PRESSURE)).clip(0, 1)
    (x, y), limits, sigma = pixels.T, [(0, size) for size in shape], reach / 2
    sums, counts = (
        ndimage.gaussian_filter(
            np.histogram2d(y, x, shape, limits, weights=weights)[0], sigma, mode="constant"
        )
        for weights in (worst, None)
    )
    # One more case without pressure everywhere lets the haze fade where there are none.
    return sums / (counts + 1 / (2 * np.pi * sigma**2))


def checkviz_image(
    pixels: np.ndarray, pressures: Pressures, shape: tuple[int, int], reach: int, base: Rgb
) -> np.ndarray:
    """The background as packed pixels of the given `shape`, for cases at `pixels`, shape (rows, 2).

    Cells fade out `reach` pixels from their case. Cases on one pixel share their mean pressure.
    """
    table, (rows, columns) = colour_table(base), (size + 2 * reach for size in shape)
    x, y = (pixels + reach).T
    inside = (x >= 0) & (x < columns) & (y >= 0) & (y < rows)
    if not inside.any():
        return np.full(shape, table[0, 0])
    index = y[inside].astype(np.intp) * columns + x[inside].astype(np.intp)
    seeds, which, counts = np.unique(index, return_inverse=True, return_counts=True)
    number = np.full((rows, columns), -1, np.int32)
    number.put(seeds, np.arange(len(seeds)))
    row, column = ndimage.distance_transform_edt(
        number < 0, return_distances=False, return_indices=True
    )[:, reach:-reach, reach:-reach]
    owner = number[row, column]
    down = row - np.arange(reach, rows - reach, dtype=np.float32)[:, None]
    across = column - np.arange(reach, columns - reach, dtype=np.float32)
    fade = (2 - 2 / reach * np.sqrt(down * down + across * across)).clip(0, 1)

    def levels(values: np.ndarray) -> np.ndarray:
        shares = (np.bincount(which, values[inside]) / counts / FULL_PRESSURE).clip(max=1)
        return (shares[owner] * fade * (_LEVELS - 1) + 0.5).astype(np.intp)

    return table[levels(pressures.false), levels(pressures.tears)]
