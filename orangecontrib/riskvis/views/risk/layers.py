"""Painting a prepared picture at a threshold: what the scatter and the mosaic share."""

import numpy as np
from AnyQt.QtCore import QRectF
from AnyQt.QtGui import QPainter

from ...controllers.risk.link_controller import Highlights
from ...core.dots import Rgb, pack
from ...core.risk.cases import OperatingPoint, RankedCases
from ...core.risk.picture import CasePicture, PictureColours, mark_size
from ...core.selection import NOTHING, includes
from ..ink import Ink, class_colours, mix
from ..marks import Mark, draw_pixels, draw_segments, translucent
from .case_marks import CaseMarks

#: Among cases without marks, up to this many highlighted ones get one; more become dots.
MARKED_LIMIT = 200


def picture_colours(cases: RankedCases, ink: Ink) -> PictureColours:
    classes = class_colours(cases.scores.class_var)
    return PictureColours(ink.base, mix(ink.text, ink.base, 0.68), ink.critical, classes)


def boundary_colour(ink: Ink) -> Rgb:
    return mix(ink.text, ink.base, 0.15)


class Layers:
    """Paints a prepared picture at an operating point, in the pixels of its own frame.

    Cases go by their place in the picture's `shown`.
    """

    #: Whether every pixel of the frame is painted.
    opaque = False

    def __init__(self, picture: CasePicture, ink: Ink) -> None:
        self.picture, self._ink, self._cases = picture, ink, picture.cases
        self._colours = picture_colours(picture.cases, ink)
        self._rect = QRectF(0, 0, picture.frame.width, picture.frame.height)
        self._marks = CaseMarks(
            ink, self._colours.classes, mark_size(picture.frame, len(picture.shown))
        )
        self._highlights: Highlights | None = None
        self.selected = self.in_subset = NOTHING

    def draw(
        self, painter: QPainter, point: OperatingPoint, highlights: Highlights, exporting: bool
    ) -> None:
        if highlights is not self._highlights:
            self._highlights = highlights
            self._take(highlights)
        self._draw(painter, point, exporting)

    def _draw(self, painter: QPainter, point: OperatingPoint, exporting: bool) -> None:
        raise NotImplementedError

    def _unmarked(self, places: np.ndarray) -> np.ndarray:
        """Those of some cases that have no mark of their own."""
        return NOTHING

    def _dotted(self, places: np.ndarray) -> np.ndarray:
        """Those of some cases that are drawn as dots."""
        return self._unmarked(places)

    def _take(self, highlights: Highlights) -> None:
        """Prepare the marks and the overlay of the selection and the subset."""
        shown, subset = self.picture.shown, highlights.subset
        self.selected = np.flatnonzero(includes(highlights.selection, shown))
        self.in_subset = np.flatnonzero(includes(NOTHING if subset is None else subset, shown))
        self._filled = np.full(len(shown), subset is None)
        self._filled[self.in_subset] = True

        # Highlighted cases that have no mark get one if they are few, and else one overlay.
        groups = self._unmarked(self.in_subset), self._unmarked(self.selected)
        self._raised = [places if len(places) <= MARKED_LIMIT else NOTHING for places in groups]
        in_subset, selected = [
            self._dotted(places) if len(places) > MARKED_LIMIT else NOTHING for places in groups
        ]
        veil = 0.5 if subset is not None and len(self._dotted(np.arange(len(shown)))) else 0.0
        needed = veil or len(in_subset) or len(selected)
        self._overlay = self._overlay_of(in_subset, selected, veil) if needed else None

    def _overlay_of(self, in_subset: np.ndarray, selected: np.ndarray, veil: float) -> np.ndarray:
        """Pixels that darken the selected dots, keep the subset's, and veil all else."""

        def pixel(rgb: Rgb, opacity: float) -> np.ndarray:
            return translucent(np.array(rgb)[:, None, None], np.full((1, 1), opacity))

        rest = pixel(self._ink.base, veil)
        if len(in_subset):
            count, colours = self.picture.dots(in_subset, self._colours)
            rest = np.where(count > 0, pack(*colours), rest)
        return np.where(self.picture.dotted(selected), pixel(self._ink.text, 0.6), rest)

    def _draw_overlay(self, painter: QPainter) -> None:
        if self._overlay is not None:
            draw_pixels(painter, self._overlay, self._rect)

    def _draw_raised(self, painter: QPainter, threshold: float, exporting: bool) -> None:
        for places in self._raised:
            self._draw_cases(painter, places, threshold, exporting)
        self._draw_rings(painter, self._marks.selected, self._raised[1], threshold, exporting)

    def _draw_cases(
        self,
        painter: QPainter,
        places: np.ndarray,
        threshold: float,
        exporting: bool,
        size: float = 0,
    ) -> None:
        if len(places):
            picture, marks = self.picture, self._marks.sized(size) if size else self._marks
            pixels = picture.locate(places, threshold)
            which, filled = picture.shown[places], self._filled[places]
            marks.draw(painter, self._cases, which, pixels, filled, threshold, exporting)

    def _draw_rings(
        self, painter: QPainter, mark: Mark, places: np.ndarray, threshold: float, exporting: bool
    ) -> None:
        if len(places):
            mark.draw(painter, *self.picture.locate(places, threshold), exporting)

    def _draw_boundary(self, painter: QPainter, segments: np.ndarray, exporting: bool) -> None:
        draw_segments(painter, segments, boundary_colour(self._ink), True, exporting)
