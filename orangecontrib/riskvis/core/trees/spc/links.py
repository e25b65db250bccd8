"""The cases' lines from one panel to the next."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .picture import PlacedPanel, SPCPicture
from .zones import Zone

_CURVE_POINTS = 12
#: A condensed zone's thick lines fan out this far before the next panel.
_FAN = 26.0


@dataclass(frozen=True, eq=False)
class PanelLines:
    """The lines of the cases that go from a zone to the panel that it leads to.

    Points are in pixels, shape (2, cases), and the other arrays have shape (cases,).
    """

    source: PlacedPanel
    zone: Zone
    target: PlacedPanel
    rows: np.ndarray
    kinds: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    #: In a condensed zone each class has one thick line. It reaches as far as the `forks`.
    forks: np.ndarray | None
    #: Which cases end in a condensed zone.
    gathered: np.ndarray

    def some(self, which: np.ndarray | slice) -> "PanelLines":
        """Return the lines of some cases."""
        forks = None if self.forks is None else self.forks[:, which]
        parts = self.rows[which], self.kinds[which], self.starts[:, which], self.ends[:, which]
        return PanelLines(self.source, self.zone, self.target, *parts, forks, self.gathered[which])


def links_of(picture: SPCPicture) -> Iterator[PanelLines]:
    """Yield the lines from each zone to its panel, if that is shown."""
    for source in picture.panels.values():
        for zone in source.square.zones:
            key = picture.onward(source, zone)
            if key is None or (target := picture.panels.get(key)) is None:
                continue
            starts = picture.points(source)[:, picture.run(source, zone)]
            ends = picture.points(target)
            kinds, gathered = picture.kinds_in(target), np.zeros(ends.shape[1], dtype=bool)
            for each in target.square.zones:
                gathered[picture.run(target, each)] |= picture.is_condensed(target, each)
            forks = None
            if picture.is_condensed(source, zone) and len(kinds):
                forks = np.where(gathered, ends, _forks(starts, ends, kinds, target))
            rows = picture.rows(target)
            yield PanelLines(source, zone, target, rows, kinds, starts, ends, forks, gathered)


def _forks(
    starts: np.ndarray, ends: np.ndarray, kinds: np.ndarray, target: PlacedPanel
) -> np.ndarray:
    """Return where each class's thick line fans out, before `target`; shape (2, cases)."""
    counts = np.bincount(kinds).clip(min=1)
    start = np.stack([np.bincount(kinds, each) / counts for each in starts])
    end = np.stack([np.bincount(kinds, each) / counts for each in ends])
    outer = target.outer
    low = np.array([[outer.left - _FAN], [outer.top - _FAN]])
    high = np.array([[outer.right + _FAN], [outer.bottom + _FAN]])
    step = np.where(end == start, 1e-9, end - start)
    entry = np.minimum((low - start) / step, (high - start) / step).max(axis=0).clip(0.2, 1)
    return (start + entry * step)[:, kinds]


def curves(starts: np.ndarray, ends: np.ndarray, smooth: bool) -> np.ndarray:
    """Join points of shape (2, lines) by polylines of shape (lines, points, 2).

    A smooth line leaves and arrives level.
    """
    way = np.linspace(0, 1, _CURVE_POINTS if smooth else 2)
    ways = np.stack([way, way * way * (3 - 2 * way) if smooth else way], axis=-1)
    return starts.T[:, None] + (ends - starts).T[:, None] * ways
