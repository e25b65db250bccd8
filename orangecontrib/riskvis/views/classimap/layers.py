"""The parts of a map: its marks, its background, the new cases and the labels."""

from dataclasses import dataclass

import numpy as np
from AnyQt.QtCore import QRectF
from AnyQt.QtGui import QPainter

from ...core.classimap.checkviz import checkviz_image, haze
from ...core.classimap.embedding import Embedding
from ...core.classimap.out_of_sample import NewCases
from ...core.dots import Rgb, pack
from ...core.frame import Frame
from ..ink import Ink, mix
from ..labels import draw_labels
from ..marks import Mark
from .mark_styles import MarkStyles
from .view_state import MapViewState

_HAZE_PIXEL = 3


def selected_mark(ink: Ink, size: float = 8) -> Mark:
    return Mark("circle", size + 5, None, ink.text, 1.6)


def new_mark(ink: Ink, fill: Rgb | None = None, size: float = 12) -> Mark:
    return Mark("star", size, fill or ink.base, ink.text, 1.1)


def mark_size(marks: MarkStyles, count: int, frame: Frame) -> float:
    """The size of a mark in pixels, which shrinks as more cases are in view."""
    roomy = np.sqrt(min(frame.width, frame.height) ** 2 / max(count, 1)) * 0.55
    return round(2 * float(np.clip(roomy, 3.5, 9)) * 1.2 ** (marks.style.symbol - 4)) / 2


def doubt_mark(ink: Ink, fill: Rgb | None = None, size: float = 8) -> Mark:
    return Mark("diamond", size, fill or ink.base, ink.text, 1.3)


def haze_colour(ink: Ink) -> Rgb:
    """The colour of the thickest haze."""
    return mix(ink.base, ink.text, 0.13)


def background_pixels(
    embedding: Embedding, frame: Frame, ink: Ink, ratio: float, checkviz: bool
) -> np.ndarray:
    """The image of the distortions in a frame. CheckViz has `ratio` pixels for each of its own."""
    ratio = ratio if checkviz else 1 / _HAZE_PIXEL
    fine = frame.resampled(ratio)
    count = max(1, int(frame.contains(*embedding.spread.T).sum()))
    reach = np.clip(2.2 * min(frame.width, frame.height) / np.sqrt(count), 12, 45) * ratio
    pixels, shape = fine.to_pixels(embedding.spread), (fine.height, fine.width)
    if checkviz:
        return checkviz_image(pixels, embedding.pressures, shape, max(1, int(reach)), ink.base)
    shares = haze(pixels, embedding.pressures, shape, max(reach, 20 * ratio))
    ends = zip(ink.base, haze_colour(ink), strict=True)
    return pack(*(np.rint(start + (end - start) * shares) for start, end in ends))


@dataclass(frozen=True)
class MapLayers:
    """Paints over the cases of a `state` at their `places`, shape (rows, 2), in a paint event."""

    painter: QPainter
    frame: Frame
    state: MapViewState
    places: np.ndarray
    ink: Ink
    exporting: bool

    def draw_new_cases(self, new: NewCases) -> None:
        """Stars, in the colours of their votes."""
        state, rows = self.state, np.flatnonzero(self.frame.contains(*new.places.T))
        size = 13 if len(rows) <= 60 else 10 if len(rows) <= 600 else 7
        for vote in np.unique(new.votes[rows]).tolist():
            fill = state.class_colour(vote) if vote >= 0 and state.is_coloured_by_class else None
            pixels = self.frame.to_pixels(new.places[rows[new.votes[rows] == vote]])
            new_mark(self.ink, fill, size).draw_at(self.painter, pixels, self.exporting)

    def draw_case_labels(self, rows: list[int], occupied: list[QRectF]) -> None:
        """The labels of those rows that find room, in their order."""
        state, frame, places = self.state, self.frame, self.places
        if (label_of := state.label_of) is None:
            return
        pixels = frame.to_pixels(places[rows]).tolist()
        labels = ((x, y, label_of(row)) for (x, y), row in zip(pixels, rows, strict=True))
        draw_labels(self.painter, frame, labels, self.ink, occupied)
