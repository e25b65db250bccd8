"""The mapping between a plot's values and its pixels."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

Values = TypeVar("Values", float, np.ndarray)


@dataclass(frozen=True)
class Frame:
    """A window onto the plane, `width` by `height` pixels, with pixel (0, 0) at the top left."""

    left: float
    right: float
    bottom: float
    top: float
    width: int
    height: int

    def px(self, x: Values) -> Values:
        return (x - self.left) * (self.width / (self.right - self.left))

    def py(self, y: Values) -> Values:
        return (self.top - y) * (self.height / (self.top - self.bottom))

    def x_at(self, px: Values) -> Values:
        return self.left + px * ((self.right - self.left) / self.width)

    def y_at(self, py: Values) -> Values:
        return self.top - py * ((self.top - self.bottom) / self.height)

    def contains(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return (x >= self.left) & (x <= self.right) & (y >= self.bottom) & (y <= self.top)

    def cropped(self, left: float, top: float, right: float, bottom: float) -> "Frame":
        """The frame that shows the given rectangle of pixels at full size."""
        window = self.x_at(left), self.x_at(right), self.y_at(bottom), self.y_at(top)
        return Frame(*window, self.width, self.height)

    def resampled(self, ratio: float) -> "Frame":
        """The same window with `ratio` times as many pixels each way."""
        width, height = (max(1, round(size * ratio)) for size in (self.width, self.height))
        return replace(self, width=width, height=height)

    def pixel_centres(self) -> np.ndarray:
        """The values at the centre of each pixel, shape (height, width, 2)."""
        x, y = self.x_at(np.arange(self.width) + 0.5), self.y_at(np.arange(self.height) + 0.5)
        return np.stack(np.meshgrid(x, y), axis=-1)

    def to_pixels(self, points: np.ndarray) -> np.ndarray:
        """Convert points, shape (..., 2), from values to pixels."""
        return np.stack([self.px(points[..., 0]), self.py(points[..., 1])], axis=-1)

    def clip(self, segments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Cut pixel segments, shaped (n, 2, 2), to the frame; return them and which remain."""
        start, step = segments[:, 0], segments[:, 1] - segments[:, 0]
        step = np.where(step == 0, 1e-12, step)
        at_zero, at_size = -start / step, ((self.width, self.height) - start) / step
        enter = np.minimum(at_zero, at_size).max(axis=1).clip(min=0)
        leave = np.maximum(at_zero, at_size).min(axis=1).clip(max=1)
        kept = enter < leave
        shares = np.stack([enter, leave], axis=1)[kept, :, None]
        return start[kept, None] + shares * step[kept, None], kept
