"""The axes of a mosaic, which name its bands."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...core.risk.bands import Bands
from ...core.ticks import Tick
from ..axes import Axis, ticker_of


def band_axis(bands: Bands, ends: Callable[[], np.ndarray]) -> Axis:
    """The axis of some bands. `ends` gives each one's two ends, which may depend on the zoom."""
    title = "" if bands.kind == "whole" else bands.variable.name
    return Axis(title, 0, 1, partial(_ticks, bands, ends), names=bands.span is None, grid=False)


def _ticks(
    bands: Bands, ends: Callable[[], np.ndarray], low: float, high: float, count: int
) -> list[Tick]:
    """A name in the middle of what shows of each band, and numbers along the true values."""
    starts, stops = ends().clip(low, high).T
    named = [
        i
        for i in np.argsort(starts - stops, kind="stable")
        if bands.names[i] and stops[i] > starts[i]
    ]
    ticks = [(float(starts[i] + stops[i]) / 2, bands.names[i]) for i in named]
    if bands.span is not None:
        first, last = bands.value(starts[-1]), bands.value(stops[-1])
        if last - first > 1e-13 * abs(last):
            ticker = ticker_of(bands.variable)
            ticks += [(bands.position(value), text) for value, text in ticker(first, last, count)]
    return ticks
