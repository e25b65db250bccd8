"""Voronoi cells as polygons, for views with few enough sites to draw each."""

import numpy as np
from scipy.spatial import Voronoi

from ..frame import Frame
from .sites import Sites

# Four far points close every cell, and spare Qhull the collinear and the too few.
_GUARDS = 8.0 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
#: The boundary ends where the fill has lost half its strength.
_BOUNDARY_REACH = 0.65


class Cells:
    """The cells that show in a frame, in its pixels.

    `sites` lists them. Each of the `ridges` parts the two cells in its row of `between`, given
    as places in `sites`.
    """

    def __init__(self, sites: Sites, frame: Frame) -> None:
        inside = np.flatnonzero(frame.contains(*sites.points.T))
        # Cells are convex, so one that reaches in from outside crosses the frame's edge.
        self.sites = np.union1d(inside, sites.tree.query(_edge_points(frame))[1])
        centre = np.array([frame.left + frame.right, frame.bottom + frame.top]) / 2
        points = sites.points[self.sites] - centre
        scale = max(np.abs(points).max(), frame.right - frame.left, frame.top - frame.bottom)
        self._diagram = Voronoi(np.vstack([points / scale, _GUARDS]))
        self._vertices = frame.to_pixels(self._diagram.vertices * scale + centre)

        real = (self._diagram.ridge_points < len(points)).all(axis=1)
        ends = np.array(self._diagram.ridge_vertices)[real]
        self.ridges, shown = frame.clip(self._vertices[ends])
        self.between = self._diagram.ridge_points[real][shown]
        owners = sites.points[self.sites[self._diagram.ridge_points[real, 0]]]
        ridges = self._diagram.vertices[ends] * scale + centre
        parts, near = _near(ridges, owners, _BOUNDARY_REACH * sites.reach)
        self._near_ridges, shown = frame.clip(frame.to_pixels(parts[near]))
        self._near_between = self._diagram.ridge_points[real][near][shown]

    def polygons(self) -> list[np.ndarray]:
        """Each cell's corners in pixels, shape (corners, 2)."""
        regions = self._diagram.point_region[: len(self.sites)]
        return [self._vertices[self._diagram.regions[region]] for region in regions]

    def boundary(self, decisions: np.ndarray) -> np.ndarray:
        """The ridges between cells with different decisions, but not through empty space."""
        first, second = self._near_between.T
        return self._near_ridges[decisions[first] != decisions[second]]


def _near(segments: np.ndarray, points: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """The part of each segment within `reach` of its point, and which segments have one."""
    start, step = segments[:, 0], segments[:, 1] - segments[:, 0]
    squared = (step**2).sum(axis=1).clip(min=1e-300)
    foot = ((points - start) * step).sum(axis=1) / squared
    gap = ((start + foot[:, None] * step - points) ** 2).sum(axis=1)
    half = np.sqrt((reach**2 - gap).clip(min=0) / squared)
    shares = np.column_stack([foot - half, foot + half]).clip(0, 1)
    return start[:, None] + shares[..., None] * step[:, None], shares[:, 0] < shares[:, 1]


def _edge_points(frame: Frame) -> np.ndarray:
    x = np.linspace(frame.left, frame.right, frame.width + 1)
    y = np.linspace(frame.bottom, frame.top, frame.height + 1)
    across = [np.column_stack([x, np.full_like(x, edge)]) for edge in (frame.bottom, frame.top)]
    upright = [np.column_stack([np.full_like(y, edge), y]) for edge in (frame.left, frame.right)]
    return np.vstack(across + upright)
