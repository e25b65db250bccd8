"""The error curve on linear or normal-deviate axes."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ..frame import Frame
from ..ticks import Tick, percent_ticks
from .curve import ErrorCurve

#: Room for the point's ring at either end, even in a small plot.
_MARGIN = 0.06
# The most telling first, for a plot that is too small for them all.
_DEVIATE_PERCENTS = (50, 1, 99, 10, 90, 0.1, 99.9, 0.01, 99.99, 5, 95, 25, 75, 0.001, 99.999)


@dataclass(frozen=True)
class RateScale:
    """The scale of an axis of error rates.

    It is linear if `floor` is 0. Otherwise it is in normal deviates, with 0 and 1 at the ends.
    """

    floor: float = 0.0

    @classmethod
    def deviates(cls, cases: int) -> "RateScale":
        """A scale that reaches a little beyond a rate of one in `cases`."""
        return cls(min(0.004, 0.4 / cases))

    @property
    def ends(self) -> tuple[float, float]:
        low, high = self.place(np.array([0.0, 1.0]))
        return float(low - _MARGIN * (high - low)), float(high + _MARGIN * (high - low))

    def place(self, rates: np.ndarray) -> np.ndarray:
        return ndtri(np.clip(rates, self.floor, 1 - self.floor)) if self.floor else rates

    def rate(self, places: np.ndarray) -> np.ndarray:
        return ndtr(places) if self.floor else places

    def ticks(self, low: float, high: float, count: int) -> list[Tick]:
        if not self.floor:
            return percent_ticks(low, high, count)
        first, last = float(ndtri(self.floor)), float(-ndtri(self.floor))
        ticks = [(first, "0%"), (last, "100%")]
        if high - low < 1.5:
            even = percent_ticks(float(ndtr(low)), float(ndtr(high)), count)
        else:
            even = [(value / 100, f"{value:g}%") for value in _DEVIATE_PERCENTS]
        ticks += [(float(ndtri(rate)), text) for rate, text in even if 0 < rate < 1]
        return [tick for tick in ticks if max(low, first) <= tick[0] <= min(high, last)]

    def pixels(self, frame: Frame, fpr: np.ndarray, fnr: np.ndarray) -> np.ndarray:
        """Where pairs of rates lie in a frame, shape (points, 2)."""
        return np.stack([frame.px(self.place(fpr)), frame.py(self.place(fnr))], axis=-1)

    def distinct_points(self, curve: ErrorCurve, frame: Frame) -> np.ndarray:
        """The operating points that a frame can tell apart, found without reading them all."""
        if len(curve) <= frame.width + frame.height:
            return np.arange(len(curve))
        across = self.rate(np.linspace(frame.left, frame.right, frame.width))
        upward = self.rate(np.linspace(frame.bottom, frame.top, frame.height))
        crossings = np.r_[
            np.searchsorted(curve.specificity, 1 - across),
            np.searchsorted(curve.fnr, upward),
        ]
        return np.unique(np.r_[0, crossings - 1, crossings, len(curve) - 1].clip(0, len(curve) - 1))
