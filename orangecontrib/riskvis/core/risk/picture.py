"""What every picture of decided cases has: the cases in view, and where they are."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..dots import Rgb, blend_dots, cover_dots
from ..frame import Frame
from .cases import CriticalPlaces, OperatingPoint, RankedCases

#: Up to this many scattered cases in view are drawn one by one.
VECTOR_LIMIT = 3000
LARGEST_MARK = 9.0
#: Up to this many cases are laid out in less time than a user would notice.
QUICK_CASES = 5000


@dataclass(frozen=True)
class PictureColours:
    """The RGB colours of a picture.

    `classes` ends with the colour of an unknown class, so that index -1 finds it.
    """

    background: Rgb
    edge: Rgb
    critical: Rgb
    classes: tuple[Rgb, ...]


def plain_tint(cases: RankedCases, decisions: np.ndarray | int) -> np.ndarray:
    """How much of its decision's colour a fill takes. Flagged fills are the stronger."""
    return np.where((decisions == cases.target) | (cases.target is None), 0.3, 0.2)


def tint(cases: RankedCases, which: np.ndarray, decisions: np.ndarray, shade: bool) -> np.ndarray:
    """How much of its decision's colour each case's fill takes.

    With `shade` it is deeper where the model is surer.
    """
    if not shade:
        return plain_tint(cases, decisions)
    return 0.05 + 0.45 * cases.probabilities[which, decisions].clip(0, 1) ** 2


def mark_size(frame: Frame, count: int) -> float:
    """The size of a case's mark in pixels, when so many share a frame."""
    room = (frame.width * frame.height / max(1, count)) ** 0.5
    return min(max(round(0.6 * room) / 2, 4.5), LARGEST_MARK)


class CasePicture:
    """The cases in view and their pixels: the base of a scatter's and a mosaic's picture.

    `shown`, `risk`, `actual`, `px` and `py` have the shape (cases in view,), by rising risk. Images
    have `ratio` pixels to each of the frame's.
    """

    def __init__(
        self,
        cases: RankedCases,
        frame: Frame,
        shown: np.ndarray,
        px: np.ndarray,
        py: np.ndarray,
        ratio: float,
    ) -> None:
        self.cases, self.frame, self.ratio = cases, frame, ratio
        self.shown, self.risk, self.px, self.py = shown, cases.risk[shown], px, py
        self.actual = cases.scores.actual[shown]
        self._critical = CriticalPlaces(self.risk, shown)
        density = len(shown) / (frame.width * frame.height)
        self.dot_size = max(1, round(ratio * (1 if density > 0.45 else 2 if density > 0.02 else 3)))

    def near(self, px: float, py: float, radius: float) -> np.ndarray:
        """The places in `shown` within `radius` pixels, the nearest first."""
        close = np.flatnonzero(np.abs(self.px - px) <= radius)
        distance = np.hypot(self.px[close] - px, self.py[close] - py)
        within = distance <= radius
        return close[within][np.argsort(distance[within], kind="stable")]

    def critical(self, point: OperatingPoint) -> slice | np.ndarray:
        """The places in `shown` of the cases that changed sides."""
        return self._critical.at(point)

    def locate(self, places: np.ndarray, threshold: float) -> tuple[np.ndarray, np.ndarray]:
        """The pixels of some of the cases in view."""
        return self.px[places], self.py[places]

    def within(self, corners: tuple[float, ...], threshold: float) -> np.ndarray:
        """The cases in a rectangle, given as left, top, right and bottom."""
        return self._inside(corners, self.px, self.py)

    def _inside(self, corners: tuple[float, ...], px: np.ndarray, py: np.ndarray) -> np.ndarray:
        left, top, right, bottom = corners
        return self.shown[(px >= left) & (px <= right) & (py >= top) & (py <= bottom)]

    def dots(
        self, places: np.ndarray | slice, colours: PictureColours
    ) -> tuple[np.ndarray, np.ndarray]:
        """The number of cases on each pixel, and the mean colour of their true classes."""
        px, py, shape = self._in_image(places)
        own = np.array(colours.classes, float).T.take(self.actual[places], axis=1)
        return blend_dots(px, py, own, shape, self.dot_size)

    def dotted(self, places: np.ndarray) -> np.ndarray:
        """Which pixels the dots of some cases cover."""
        return cover_dots(*self._in_image(places), self.dot_size)

    def _in_image(
        self, places: np.ndarray | slice
    ) -> tuple[np.ndarray, np.ndarray, tuple[int, int]]:
        fine = self.frame.resampled(self.ratio)
        return self.px[places] * self.ratio, self.py[places] * self.ratio, (fine.height, fine.width)

    def dot_cover(
        self, places: np.ndarray | slice, colours: PictureColours
    ) -> tuple[np.ndarray, np.ndarray]:
        """The dots' opacity and colour. A lone dot is strong; a crowd lets the fill show."""
        count, colour = self.dots(places, colours)
        covered = ndimage.uniform_filter((count > 0).astype(np.float32), 5 * self.dot_size)
        return (count > 0) * (0.95 - 0.5 * covered), colour
