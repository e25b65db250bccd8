"""Many cases as dots in an image. Every case counts; none is sampled away."""

from functools import reduce

import numpy as np

Rgb = tuple[int, int, int]

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def sunflower(place: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Positions that fill a disc of radius 1 evenly, shape (n, 2).

    Each is for dot number `place` among `size` dots; both are shaped (n,).
    """
    radius, angle = np.where(size > 1, np.sqrt((place + 0.5) / size), 0), place * _GOLDEN_ANGLE
    return np.column_stack([np.cos(angle), np.sin(angle)]) * radius[:, None]


def pack(red: np.ndarray, green: np.ndarray, blue: np.ndarray) -> np.ndarray:
    """Pack channels from 0 to 255 into opaque 0xAARRGGBB pixels."""
    red, green, blue = (np.asarray(channel).astype(np.uint32) for channel in (red, green, blue))
    return np.uint32(0xFF000000) | red << 16 | green << 8 | blue


def _grid_index(px: np.ndarray, py: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    rows, columns = shape
    return py.astype(np.intp).clip(0, rows - 1) * columns + px.astype(np.intp).clip(0, columns - 1)


def _box_sums(values: np.ndarray, size: int) -> np.ndarray:
    """Sum an image over squares of `size` pixels. For few, shifting is quicker than a filter."""
    (rows, columns), before = values.shape, size // 2
    padded = np.pad(values, (before, size - 1 - before))
    down = reduce(np.add, (padded[shift : shift + rows] for shift in range(size)))
    return reduce(np.add, (down[:, shift : shift + columns] for shift in range(size)))


def blend_dots(
    px: np.ndarray, py: np.ndarray, colours: np.ndarray, shape: tuple[int, int], size: int
) -> tuple[np.ndarray, np.ndarray]:
    """Rasterise square dots of `size` pixels into an image of `shape` (rows, columns).

    Returns how many dots cover each pixel, and their mean colour, shape (3, rows, columns). `px`
    and `py` are shaped (cases,), and `colours` (3, cases). The order of the cases does not matter,
    so no class hides another.
    """
    index = _grid_index(px, py, shape)

    def total(weights: np.ndarray | None) -> np.ndarray:
        sums = np.bincount(index, weights, shape[0] * shape[1]).astype(np.float32).reshape(shape)
        return _box_sums(sums, size)

    count = np.rint(total(None))
    return count, (np.stack([total(row) for row in colours]) / count.clip(min=1)).clip(0, 255)


def cover_dots(px: np.ndarray, py: np.ndarray, shape: tuple[int, int], size: int) -> np.ndarray:
    """Which pixels the dots of `blend_dots` cover, which is far quicker to tell."""
    taken = np.zeros(shape, bool)
    taken.put(_grid_index(px, py, shape), True)
    return _box_sums(taken, size)


def blend_kinds(
    px: np.ndarray,
    py: np.ndarray,
    kinds: np.ndarray,
    colours: np.ndarray,
    shape: tuple[int, int],
    wide: bool = True,
) -> tuple[np.ndarray, np.ndarray]:
    """Rasterise dots as `blend_dots` does, but quicker for few colours.

    `kinds`, shape (cases,), indexes `colours`, shape (kinds, 3). A dot is one pixel, or 2 by 2 if
    it is `wide`.
    """
    if len(colours) > 4:
        return blend_dots(px, py, colours.T[:, kinds], shape, 2 if wide else 1)
    size = shape[0] * shape[1]
    counts = np.bincount(kinds * size + _grid_index(px, py, shape), minlength=len(colours) * size)
    counts = counts.reshape(-1, *shape).astype(np.float32)
    if wide:
        counts[:, :-1] += counts[:, 1:]
        counts[:, :, :-1] += counts[:, :, 1:]
    total = counts.sum(axis=0)
    return total, np.tensordot(colours.T, counts, 1) / np.maximum(total, 1)


class RunDots:
    """Dots for a run of cases, such as the critical ones, over an image that may itself change.

    `pixels` is the result. Moving the run costs only the cases that enter or leave it.
    """

    def __init__(self, px: np.ndarray, py: np.ndarray, under: np.ndarray, size: int, colour: Rgb):
        rows, columns = under.shape
        left, top = (
            (values - (size - 1) / 2).astype(np.intp).clip(0, max(0, limit - size))
            for values, limit in ((px, columns), (py, rows))
        )
        self._corners = top * columns + left
        self._offsets = np.add.outer(np.arange(size) * columns, np.arange(size)).ravel()
        self._counts = np.zeros(under.size, np.int32)
        self._colour = pack(*np.array(colour))
        self._under = under
        self._start = self._stop = 0
        self.pixels = under.copy()

    def show(self, start: int, stop: int) -> None:
        """Put dots on the cases from `start` up to `stop`, and on no others."""
        if start >= self._stop or stop <= self._start:
            if self._stop > self._start:
                self._counts.fill(0)
                self.pixels[:] = self._under
            self._start = self._stop = start
        self._count(start, self._start)
        self._count(self._stop, stop)
        self._start, self._stop = start, stop

    def with_dots(self, cases: np.ndarray) -> np.ndarray:
        """A new image with dots on some cases that are no run."""
        pixels = self._under.copy()
        pixels.put(np.add.outer(self._corners[cases], self._offsets), self._colour)
        return pixels

    def redraw(self, index: np.ndarray) -> None:
        """Bring some pixels, by flat index, up to date with the image under them."""
        dotted = self._counts.take(index) > 0
        self.pixels.put(index, np.where(dotted, self._colour, self._under.take(index)))

    def _count(self, start: int, stop: int) -> None:
        """Add the cases from `start` to `stop`, or remove them if these run backwards."""
        if start != stop:
            corners = self._corners[min(start, stop) : max(start, stop)]
            index = np.add.outer(corners, self._offsets).ravel()
            np.add.at(self._counts, index, np.int32(1 if stop > start else -1))
            if stop > start:
                self.pixels.put(index, self._colour)
            else:
                self.redraw(index)
