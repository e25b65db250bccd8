"""The Voronoi picture of one frame, prepared for every threshold at once."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..dots import Rgb, RunDots, blend_dots, pack
from ..frame import Frame
from ..progress import Progress, part, unwatched
from .casemap import CaseMap
from .cases import Cases
from .cells import Cells
from .raster import MajorityBoundary, SwitchImage, nearest_sites, pixel_ranks

#: Up to this many cases in view are drawn one by one.
VECTOR_LIMIT = 3000

_FADE_RESOLUTION = 1 / 6
_BOUNDARY_STEP = 6


@dataclass(frozen=True)
class Options:
    shade: bool = False
    edges: bool = False
    spread: bool = True
    jitter: float = 0.0


@dataclass(frozen=True)
class Colours:
    """`classes` ends with the colour of an unknown class, so that index -1 finds it."""

    background: Rgb
    edge: Rgb
    critical: Rgb
    classes: tuple[Rgb, ...]


def tint(cases: Cases, which: np.ndarray, decisions: np.ndarray, shade: bool) -> np.ndarray:
    """How much of its decision's colour a cell takes. Flagged cells are the stronger."""
    if not shade:
        return np.where(decisions == cases.target, 0.3, 0.3 if cases.target is None else 0.2)
    return 0.05 + 0.45 * cases.scores.probabilities[which, decisions].clip(0, 1) ** 2


class Picture:
    """The cases in view, by rising risk, and their pixels. `frame` is in the data's units."""

    def __init__(self, casemap: CaseMap, frame: Frame, positions: np.ndarray) -> None:
        self.casemap, self.frame = casemap, frame
        self.scaled = casemap.scaled(frame)
        ranks = np.flatnonzero(self.scaled.contains(*positions.T))
        self.shown, self.risk = casemap.drawn[ranks], casemap.risk[ranks]
        self.px, self.py = self.scaled.px(positions[ranks, 0]), self.scaled.py(positions[ranks, 1])

    def near(self, px: float, py: float, radius: float) -> np.ndarray:
        """The cases within `radius` pixels, the nearest first."""
        close = np.flatnonzero(np.abs(self.px - px) <= radius)
        distance = np.hypot(self.px[close] - px, self.py[close] - py)
        return self.shown[close[np.argsort(distance, kind="stable")[: (distance <= radius).sum()]]]

    def within(self, left: float, top: float, right: float, bottom: float) -> np.ndarray:
        inside = (self.px >= left) & (self.px <= right) & (self.py >= top) & (self.py <= bottom)
        return self.shown[inside]


class VectorPicture(Picture):
    def __init__(self, casemap: CaseMap, frame: Frame, positions: np.ndarray, shade: bool) -> None:
        super().__init__(casemap, frame, positions)
        sites, self._shade = casemap.sites, shade
        self.cells = Cells(sites, self.scaled)
        ranks = np.flatnonzero(np.isin(casemap.site_of, self.cells.sites))
        self._members = casemap.drawn[ranks]
        self._cell_of = np.searchsorted(self.cells.sites, casemap.site_of[ranks])
        coarse = self.scaled.resampled(_FADE_RESOLUTION).pixel_centres()
        distances = sites.tree.query(coarse, distance_upper_bound=sites.reach)[0]
        self.certainty = sites.certainty(distances)

    def fills(self, threshold: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each cell: its commonest decision, that one's tint, and the next (or -1)."""
        cases, cells = self.casemap.cases, np.arange(len(self.cells.sites))
        decisions = cases.decisions(threshold, self._members)
        shape = len(cells), len(cases.scores.class_var.values)
        slots = self._cell_of * shape[1] + decisions
        counts, tints = (
            np.bincount(slots, weights, shape[0] * shape[1]).reshape(shape)
            for weights in (None, tint(cases, self._members, decisions, self._shade))
        )
        first = counts.argmax(axis=1)
        strength = tints[cells, first] / counts[cells, first]
        counts[cells, first] = 0
        return first, strength, np.where(counts.any(axis=1), counts.argmax(axis=1), -1)


class RasterPicture(Picture):
    """Cells and cases in one image with `ratio` pixels to each of the frame's."""

    def __init__(
        self,
        casemap: CaseMap,
        frame: Frame,
        positions: np.ndarray,
        options: Options,
        colours: Colours,
        ratio: float,
        progress: Progress,
    ) -> None:
        super().__init__(casemap, frame, positions)
        self.ratio, sites = ratio, casemap.sites
        fine = self.scaled.resampled(ratio)
        self.owner, self.certainty = nearest_sites(sites, fine, part(progress, 0, 2))
        self.dot_size = max(1, round(ratio * (1 if len(self.shown) > 200_000 else 2)))

        few_sites = self.scaled.contains(*sites.points.T).sum() <= VECTOR_LIMIT
        self._boundary = (
            Cells(sites, self.scaled)
            if few_sites
            else MajorityBoundary(
                casemap, self.owner, self.certainty, max(1, round(_BOUNDARY_STEP * ratio))
            )
        )
        progress(0.7)
        self._image = self._switch_image(options, colours)
        progress(0.9)
        px, py = self.px * ratio, self.py * ratio
        self._lit = RunDots(px, py, self._image.pixels, self.dot_size, colours.critical)

    @property
    def exact_boundary(self) -> bool:
        return isinstance(self._boundary, Cells)

    def boundary(self, threshold: float) -> np.ndarray:
        if isinstance(self._boundary, MajorityBoundary):
            return self._boundary.at(threshold) / self.ratio
        casemap, sites = self.casemap, self._boundary.sites
        flagged = casemap.site_risk[sites] >= threshold
        return self._boundary.boundary(np.where(flagged, -1, casemap.site_fallback[sites]))

    def pixels(self, threshold: float, critical: slice) -> np.ndarray:
        """The image at a threshold, with a run of the cases in view lit. It is reused."""
        self._lit.redraw(self._image.show(threshold))
        self._lit.show(critical.start, critical.stop)
        return self._lit.pixels

    def dots(self, places: np.ndarray | slice, colours: Colours) -> tuple[np.ndarray, np.ndarray]:
        """The number of cases on each pixel, and the mean colour of their true classes."""
        actual = self.casemap.cases.scores.actual[self.shown[places]]
        px, py = self.px[places] * self.ratio, self.py[places] * self.ratio
        palette = np.array(colours.classes, np.float32).T
        return blend_dots(px, py, palette[:, actual], self.owner.shape, self.dot_size)

    def _switch_image(self, options: Options, colours: Colours) -> SwitchImage:
        casemap, cases = self.casemap, self.casemap.cases
        ranks = pixel_ranks(casemap, self.owner, max(1, round(self.ratio)))
        count, dot_colour = self.dots(slice(None), colours)
        # A lone dot is strong, and a crowd lets the cells under it show.
        covered = ndimage.uniform_filter((count > 0).astype(np.float32), 5 * self.dot_size)
        cover = (count > 0) * (0.95 - 0.5 * covered)

        background = np.array(colours.background, np.float32)[:, None, None]
        under = background + (dot_colour - background) * cover
        showing = self.certainty * (1 - cover)
        if options.edges:
            edge = np.zeros(ranks.shape, np.float32)
            edge[1:][self.owner[1:] != self.owner[:-1]] = 1
            edge[:, 1:][self.owner[:, 1:] != self.owner[:, :-1]] = 1
            edge_colour = np.array(colours.edge, np.float32)[:, None, None]
            under += (edge_colour - background) * (edge * showing)
            showing *= 1 - edge
        shifts = np.array(colours.classes, np.float32).T - background[:, 0]

        def look(decisions: np.ndarray) -> np.ndarray:
            strength = tint(cases, casemap.drawn, decisions, options.shade).astype(np.float32)
            by_case = shifts[:, decisions] * strength
            return pack(*(under + by_case.take(ranks, axis=1) * showing).clip(0, 255))

        cleared = look(casemap.fallback)
        flagged = cleared if cases.target is None else look(np.full(len(casemap), cases.target))
        return SwitchImage(casemap.risk[ranks], flagged, cleared)


def prepare(
    casemap: CaseMap,
    frame: Frame,
    options: Options,
    colours: Colours,
    ratio: float = 1.0,
    progress: Progress = unwatched,
) -> Picture:
    positions = casemap.positions(options.spread, options.jitter)
    scaled = casemap.scaled(frame)
    in_view = max(scaled.contains(*points.T).sum() for points in (positions, casemap.sites.points))
    if in_view <= VECTOR_LIMIT:
        return VectorPicture(casemap, frame, positions, options.shade)
    return RasterPicture(casemap, frame, positions, options, colours, ratio, progress)
