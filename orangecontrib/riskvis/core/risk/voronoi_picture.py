"""The Voronoi picture of one frame, prepared for every threshold at once."""

from dataclasses import dataclass

import numpy as np

from ..dots import RunDots, pack
from ..frame import Frame
from ..progress import Progress, part, unwatched
from .casemap import CaseMap
from .cells import Cells
from .picture import VECTOR_LIMIT, CasePicture, PictureColours, tint
from .raster import MajorityBoundary, SwitchImage, nearest_sites, pixel_ranks, supported

_FADE_RESOLUTION = 1 / 6
_BOUNDARY_STEP = 6


@dataclass(frozen=True)
class VoronoiStyle:
    """How cells and marks are drawn. `jitter` is a share of each axis."""

    shade: bool = False
    edges: bool = False
    spread: bool = True
    jitter: float = 0.0
    only_errors: bool = False


class VoronoiPicture(CasePicture):
    """The cases of a scatter that lie in one frame."""

    def __init__(self, casemap: CaseMap, frame: Frame, positions: np.ndarray, ratio: float = 1.0):
        self.casemap, self.scaled = casemap, casemap.scaled(frame)
        ranks = np.flatnonzero(self.scaled.contains(*positions.T))
        px, py = self.scaled.px(positions[ranks, 0]), self.scaled.py(positions[ranks, 1])
        super().__init__(casemap.cases, frame, casemap.drawn[ranks], px, py, ratio)


class VectorPicture(VoronoiPicture):
    """A scatter with few enough cases in view to draw each cell as a polygon."""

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


class RasterPicture(VoronoiPicture):
    """Cells and cases in one image with `ratio` pixels to each of the frame's."""

    def __init__(
        self,
        casemap: CaseMap,
        frame: Frame,
        positions: np.ndarray,
        style: VoronoiStyle,
        colours: PictureColours,
        ratio: float,
        progress: Progress,
    ) -> None:
        super().__init__(casemap, frame, positions, ratio)
        sites = casemap.sites
        fine = self.scaled.resampled(ratio)
        self.owner, self.certainty = nearest_sites(sites, fine, part(progress, 0, 2))

        self.certainty *= supported(self.px * ratio, self.py * ratio, fine, sites.reach)

        few_sites = self.scaled.contains(*sites.points.T).sum() <= VECTOR_LIMIT
        self._boundary = (
            Cells(sites, self.scaled)
            if few_sites
            else MajorityBoundary(
                casemap, self.owner, self.certainty, max(1, round(_BOUNDARY_STEP * ratio))
            )
        )
        progress(0.7)
        self._image = self._switch_image(style, colours)
        progress(0.9)
        px, py = self.px * ratio, self.py * ratio
        self._lit = RunDots(px, py, self._image.pixels, self.dot_size, colours.critical)

    def boundary(self, threshold: float) -> np.ndarray:
        """The decision boundary as segments in the frame's pixels, shape (n, 2, 2)."""
        if isinstance(self._boundary, MajorityBoundary):
            return self._boundary.at(threshold) / self.ratio
        casemap, sites = self.casemap, self._boundary.sites
        flagged = casemap.site_risk[sites] >= threshold
        return self._boundary.boundary(np.where(flagged, -1, casemap.site_fallback[sites]))

    def pixels(self, threshold: float, critical: slice | np.ndarray) -> np.ndarray:
        """The image at a threshold, with some of the cases in view lit. It is reused."""
        self._lit.redraw(self._image.show(threshold))
        if not isinstance(critical, slice):
            return self._lit.with_dots(critical)
        self._lit.show(critical.start, critical.stop)
        return self._lit.pixels

    def _switch_image(self, style: VoronoiStyle, colours: PictureColours) -> SwitchImage:
        casemap, cases = self.casemap, self.casemap.cases
        ranks = pixel_ranks(casemap, self.owner, max(1, round(self.ratio)))
        cover, dot_colour = self.dot_cover(slice(0 if style.only_errors else None), colours)
        background = np.array(colours.background, np.float32)[:, None, None]
        under = background + (dot_colour - background) * cover
        showing = self.certainty * (1 - cover)
        if style.edges:
            edge = np.zeros(ranks.shape, np.float32)
            edge[1:][self.owner[1:] != self.owner[:-1]] = 1
            edge[:, 1:][self.owner[:, 1:] != self.owner[:, :-1]] = 1
            edge_colour = np.array(colours.edge, np.float32)[:, None, None]
            under += (edge_colour - background) * (edge * showing)
            showing *= 1 - edge
        shifts = np.array(colours.classes, np.float32).T - background[:, 0]

        def fill(decisions: np.ndarray) -> np.ndarray:
            strength = tint(cases, casemap.drawn, decisions, style.shade).astype(np.float32)
            by_case = shifts[:, decisions] * strength
            return pack(*(under + by_case.take(ranks, axis=1) * showing).clip(0, 255))

        cleared = fill(casemap.fallback)
        flagged = cleared if cases.target is None else fill(np.full(len(casemap), cases.target))
        return SwitchImage(casemap.risk[ranks], flagged, cleared)


def prepare(
    casemap: CaseMap,
    frame: Frame,
    style: VoronoiStyle,
    colours: PictureColours,
    ratio: float = 1.0,
    progress: Progress = unwatched,
) -> CasePicture:
    """The picture of one frame: vectors if few cases are in view, and else pixels."""
    positions = casemap.positions(style.spread, style.jitter)
    scaled = casemap.scaled(frame)
    in_view = max(scaled.contains(*points.T).sum() for points in (positions, casemap.sites.points))
    if in_view <= VECTOR_LIMIT:
        return VectorPicture(casemap, frame, positions, style.shade)
    return RasterPicture(casemap, frame, positions, style, colours, ratio, progress)
