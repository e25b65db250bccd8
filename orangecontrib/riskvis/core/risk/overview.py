"""Miniatures of all pairs of some attributes, as one image that a threshold switches."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np
from Orange.data import Variable
from scipy import ndimage

from ..bins import is_categorical
from ..contour import Contours
from ..dots import Rgb, blend_dots, pack
from ..frame import Frame
from ..progress import Progress, unwatched
from ..tables import numbers
from .axis_scales import Scaling
from .cases import CriticalPlaces, OperatingPoint, RankedCases
from .coordinates import attribute_coordinate, is_model_axis
from .mosaic import Mosaic
from .mosaic_picture import MosaicPicture
from .overview_marks import OverviewMarks
from .picture import VECTOR_LIMIT, PictureColours, plain_tint
from .raster import SwitchImage, supported
from .sites import AttributeRange

#: Between miniatures, and the distance in a scatter at which its fill has faded, as shares of one.
_GAP = 0.06
_REACH = 0.14


def needs_mosaic(cases: RankedCases, pair: Sequence[Variable]) -> bool:
    """Whether either attribute has so few values that a mosaic suits it better than a scatter."""
    if any(map(is_model_axis, pair)):
        return False
    return any(is_categorical(variable, numbers(cases.scores.data, variable)) for variable in pair)


class OverviewImage:
    """A matrix of miniature scatters and mosaics, as one image of `size` pixels each way.

    The miniature in column i and row j has attribute i across and j upwards. At this size a cell's
    owner is found to the nearest pixel, and a scatter's line follows the local majority.
    """

    def __init__(
        self,
        cases: RankedCases,
        variables: Sequence[Variable],
        size: int,
        colours: PictureColours,
        scaling: Scaling = "whole",
        only_errors: bool = False,
        progress: Progress = unwatched,
    ) -> None:
        self.cases, self.variables, self.size = cases, variables, size
        self.pitch = size // len(variables)
        self.side = self.side_for(self.pitch)
        self._colours, self._dot = colours, max(1, self.side // 60)
        shape = size, size
        self._owner, self._in_mosaic = np.zeros(shape, np.intp), np.zeros(shape, bool)
        self._certainty, self._count = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
        self._dot_colour = np.zeros((3, *shape), np.float32)
        self._field, self._dot_rank = np.full(shape, np.nan), np.full(shape, -1, np.intp)
        self._rank_of = np.full(len(cases), -1, np.intp)
        self._rank_of[cases.order] = np.arange(len(cases.order))
        # One case stands for each pixel's crowd, and must not be the riskiest every time.
        self._shuffle = np.random.default_rng(0).permutation(len(cases.order))
        self._places: list[np.ndarray] = []
        #: Of the miniatures that have dots, which a mosaic of two categorical attributes has not.
        self._dotted_places: list[np.ndarray] = []

        data, actual = cases.scores.data, cases.scores.actual
        axes = [attribute_coordinate(data, variable, actual, scaling) for variable in variables]
        categorical = [is_categorical(each.variable, each.values[cases.order]) for each in axes]
        values = [each.places[cases.order] for each in axes]
        for step, (i, j) in enumerate(pairs := list(permutations(range(len(variables)), 2))):
            progress(step / len(pairs))
            tile = j * self.pitch, i * self.pitch
            if categorical[i] or categorical[j]:
                self._add_mosaic(tile, Mosaic(cases, variables[i], variables[j]))
            else:
                self._add_scatter(tile, values[i], values[j])
        if only_errors:
            self._count[:] = 0
        self._finish()
        self._marks = OverviewMarks(
            cases, self._dotted_places, self.side, self._dot, colours, only_errors
        )

    @staticmethod
    def side_for(pitch: int) -> int:
        """The side of a miniature, given the distance from one to the next, both in pixels."""
        return max(2, pitch - max(2, round(_GAP * pitch)))

    def _window(self, corner: tuple[int, int]) -> tuple[slice, slice]:
        return slice(corner[0], corner[0] + self.side), slice(corner[1], corner[1] + self.side)

    def _add_dots(self, corner: tuple[int, int], px: np.ndarray, py: np.ndarray) -> np.ndarray:
        """Add the cases, given by rank, and return a case for each pixel (or -1)."""
        window, placed = self._window(corner), np.isfinite(px) & np.isfinite(py)
        column, row = (np.nan_to_num(v).astype(np.int32).clip(0, self.side - 1) for v in (px, py))
        self._places.append(
            np.where(placed, (row + corner[0]) * self.size + column + corner[1], -1)
        )
        palette = np.array(self._colours.classes, np.float32).T
        actual = self.cases.scores.actual[self.cases.order[placed]]
        self._count[window], self._dot_colour[:, *window] = blend_dots(
            column[placed], row[placed], palette[:, actual], (self.side, self.side), self._dot
        )
        ranks = np.full((self.side, self.side), -1, np.intp)
        drawn = self._shuffle[placed[self._shuffle]]
        ranks[row[drawn], column[drawn]] = drawn
        self._dot_rank[window] = ndimage.maximum_filter(ranks, self._dot)
        return ranks

    def _add_scatter(self, corner: tuple[int, int], x: np.ndarray, y: np.ndarray) -> None:
        frame, window = Frame(-0.05, 1.05, -0.05, 1.05, self.side, self.side), self._window(corner)
        x, y = (AttributeRange.of(v[np.isfinite(v)]).scaled(v) for v in (x, y))
        px, py = frame.px(x), frame.py(y)
        ranks = self._add_dots(corner, px, py)
        self._dotted_places.append(self._places[-1])
        if (ranks < 0).all():
            return
        distances, nearest = ndimage.distance_transform_edt(ranks < 0, return_indices=True)
        self._owner[window] = owner = ranks[tuple(nearest)]
        certainty = (1.5 - 1.5 * distances / (_REACH * self.side)).clip(0, 1)
        if (placed := np.isfinite(px + py)).sum() > VECTOR_LIMIT:
            certainty *= supported(px[placed], py[placed], frame, _REACH)
        self._certainty[window] = certainty
        majority = ndimage.median_filter(self.cases.rising_risk[owner], min(9, self.side // 8 | 1))
        self._field[window] = np.where(
            certainty > 0.5, ndimage.gaussian_filter(majority, 1), np.nan
        )

    def _add_mosaic(self, corner: tuple[int, int], mosaic: Mosaic) -> None:
        picture, window = (
            MosaicPicture(mosaic, Frame(0, 1, 0, 1, self.side, self.side), True),
            self._window(corner),
        )
        self._add_dots(corner, picture.px, picture.py)
        if mosaic.valued.any():
            self._dotted_places.append(self._places[-1])
        else:
            self._count[window] = 0
        centres = (np.arange(self.side) + 0.5) / self.side
        (column, across), (row, upward) = (
            _bands_at(bands.edges, places)
            for bands, places in ((mosaic.x, centres), (mosaic.y, centres[::-1]))
        )
        cell = column * len(mosaic.y) + row[:, None]
        count, share = mosaic.sizes[cell], upward[:, None] if mosaic.upwards else across
        inside = (count > 0) & _not_gap(column) & _not_gap(row)[:, None]
        place = (mosaic.starts[cell] + share * count).astype(np.intp).clip(max=len(mosaic) - 1)
        self._owner[window], self._certainty[window] = mosaic.ranks[place], inside
        self._in_mosaic[window] = True
        self._dot_rank[window] = np.where(inside, mosaic.ranks[place], -1)
        self._field[window] = np.where(inside, self.cases.rising_risk[mosaic.ranks[place]], np.nan)

    def _finish(self) -> None:
        cases, colours, owner = self.cases, self._colours, self._owner
        dotted = self._count > 0
        cover = dotted * (
            0.8 - 0.7 * ndimage.uniform_filter(dotted.astype(np.float32), 5 * self._dot)
        )
        background = np.array(colours.background, np.float32)[:, None, None]
        under = background + (self._dot_colour - background) * cover
        shifts = np.array(colours.classes, np.float32).T - background[:, 0]

        def fill(decisions: np.ndarray) -> np.ndarray:
            strength = 1.3 * plain_tint(cases, decisions)
            return pack(
                *(under + shifts[:, decisions] * strength * self._certainty * (1 - cover)).clip(
                    0, 255
                )
            )

        fills = (
            fill(np.full(owner.shape, cases.target)),
            fill(np.where(self._in_mosaic, cases.other, cases.fallback[cases.order[owner]])),
        )
        # The names on the diagonal lie under the image.
        clear = np.equal.outer(*[np.arange(self.size) // self.pitch] * 2)
        self._image = SwitchImage(cases.rising_risk[owner], *(each * ~clear for each in fills))
        self._contours = Contours(self._field)
        dots = np.flatnonzero(self._dot_rank >= 0)
        self._dots = dots[np.argsort(self._dot_rank.ravel()[dots])]
        shown = cases.order[self._dot_rank.ravel()[self._dots]]
        self._critical = CriticalPlaces(cases.risk[shown], shown)

    def pixels(self, point: OperatingPoint) -> np.ndarray:
        """The packed colours at an operating point, shape (size, size), with critical cases lit."""
        self._image.show(point.threshold)
        pixels = self._image.pixels.copy()
        critical = self._critical.at(point)
        pixels.put(self._dots[critical], pack(*np.array(self._colours.critical)))
        self._marks.stamp(pixels, point.threshold)
        return pixels

    def boundary(self, threshold: float) -> np.ndarray:
        """The decision boundary as segments in pixels, shape (n, 2, 2)."""
        return self._contours.at(threshold) + 0.5

    def overlay(self, cases: np.ndarray, colour: Rgb) -> np.ndarray:
        """A transparent image with a dot for each of some cases in all the miniatures."""
        pixels = np.zeros((self.size, self.size), np.uint32)
        x, y = self.places(cases)
        pixels[y.astype(np.intp), x.astype(np.intp)] = pack(*np.array(colour))
        return ndimage.maximum_filter(pixels, self._dot + (len(cases) < self.side**2 / 20))

    def places(self, cases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The distinct pixels, as x and y, on which some cases lie in all the miniatures."""
        ranks, taken = self._rank_of[cases], np.zeros(self.size**2 + 1, bool)
        ranks = np.sort(ranks[ranks >= 0])
        for places in self._places:
            taken[places.take(ranks)] = True
        row, column = np.divmod(np.flatnonzero(taken[:-1]), self.size)
        return column + 0.5, row + 0.5


def _bands_at(edges: np.ndarray, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The band at each place, and the share of the way through it."""
    band = edges.searchsorted(places, side="right") - 1
    return band, (places - edges[band]) / np.diff(edges)[band]


def _not_gap(bands: np.ndarray) -> np.ndarray:
    """Which pixels show their band: all but its first, unless that is nearly all of it."""
    first = np.r_[False, bands[1:] != bands[:-1]]
    return ~(first & (np.bincount(bands)[bands] > 2))
