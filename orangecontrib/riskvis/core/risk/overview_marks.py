"""The marks that keep a few errors, or a rare class, visible in the overview's miniatures."""

import numpy as np

from ..dots import pack
from .cases import RankedCases
from .picture import PictureColours
from .salient import FEW_SHARE, SalientCases

#: The marks of one kind of case cover at most this share of a miniature, or they would hide it.
_COVER = 0.07
_DOT = np.ones((1, 1), bool)
_SQUARE = np.ones((2, 2), bool)
_TRIANGLE = np.array([[0, 0, 1, 0, 0], [0, 1, 1, 1, 0], [1, 1, 1, 1, 1]], bool)


class OverviewMarks:
    """Stamps cases onto miniatures of `side` pixels, whose dots are `dot` pixels wide.

    `places` has an array for each miniature: the flat index of each case's pixel, by rank, or -1.
    """

    def __init__(
        self,
        cases: RankedCases,
        places: list[np.ndarray],
        side: int,
        dot: int,
        colours: PictureColours,
        only_errors: bool,
    ) -> None:
        self.cases, self.shown, self.risk = cases, cases.order, cases.rising_risk
        self._places, self._dot, self._only_errors = places, dot, only_errors
        self._salient, self._actual = SalientCases(self), cases.scores.actual[cases.order]
        self._room = _COVER * (side / dot) ** 2
        classes = np.array(colours.classes, np.float32).T
        contrast = 255 - np.array(colours.background, np.float32)[:, None]
        self._right, self._wrong = pack(*classes), pack(*(0.6 * classes + 0.4 * contrast))

    def stamp(self, pixels: np.ndarray, threshold: float) -> None:
        """Draw into packed `pixels`. A kind of case that is common is left to the crowd's dots."""
        rare, *errors = self._salient.at(threshold)
        few = min(FEW_SHARE * len(self.shown), self._room)
        if not self._only_errors and len(rare) <= few:
            self._stamp(pixels, rare, (_SQUARE,), self._right)
        for ranks in errors:
            if len(ranks) <= few:
                self._stamp(pixels, ranks, (_TRIANGLE, _SQUARE), self._wrong)
            elif self._only_errors:
                self._stamp(pixels, ranks, (_TRIANGLE, _SQUARE), self._right)

    def _stamp(
        self,
        pixels: np.ndarray,
        ranks: np.ndarray,
        shapes: tuple[np.ndarray, ...],
        colours: np.ndarray,
    ) -> None:
        """Draw cases in the first of `shapes` that there is room for, or else as dots."""
        if not len(ranks) or not self._places:
            return
        shape = next((each for each in shapes if len(ranks) * each.sum() <= self._room), _DOT)
        shape = shape.repeat(self._dot, 0).repeat(self._dot, 1)
        places = np.concatenate([each.take(ranks) for each in self._places])
        fills = np.tile(colours[self._actual[ranks]], len(self._places))[places >= 0]
        centres, last = np.divmod(places[places >= 0], len(pixels)), len(pixels) - 1
        for down, right in np.argwhere(shape) - np.array(shape.shape) // 2:
            pixels[(centres[0] + down).clip(0, last), (centres[1] + right).clip(0, last)] = fills
