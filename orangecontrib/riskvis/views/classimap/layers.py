"""The layers of a map: the background, the cases, the new cases and the labels."""

from dataclasses import dataclass

import numpy as np
from AnyQt.QtCore import QRectF
from AnyQt.QtGui import QPainter

from ...core.classimap.checkviz import checkviz_image, haze
from ...core.classimap.embedding import Embedding
from ...core.classimap.out_of_sample import NewCases
from ...core.dots import Rgb, blend_dots, pack
from ...core.frame import Frame
from ..ink import Ink, mix
from ..labels import draw_labels
from ..marks import Mark, draw_pixels, translucent
from .mark_styles import MarkStyles
from .view_state import MapViewState

#: More cases in view than this become dots in an image, unless they differ in shape or size.
VECTOR_LIMIT, STYLED_LIMIT = 3000, 20_000
_LABELLED = 600
_HAZE_PIXEL = 3
_RARE_SIZE = 5.5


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
    """Paints the cases of a `state` at their `places`, shape (rows, 2), during one paint event."""

    painter: QPainter
    frame: Frame
    state: MapViewState
    places: np.ndarray
    ink: Ink
    exporting: bool

    def _draw_dots(self, pixels: np.ndarray, colours: np.ndarray, opacity: float) -> None:
        size, height, width = 3 if len(pixels) < 15_000 else 2, self.frame.height, self.frame.width
        count, blended = blend_dots(pixels[:, 0], pixels[:, 1], colours.T, (height, width), size)
        alpha = 1 - (1 - 0.85 * opacity) ** count
        draw_pixels(self.painter, translucent(blended, alpha), QRectF(0, 0, width, height))

    def draw_cases(self) -> None:
        """The cases outside the subset, those in it, the doubtful, and rings on the selected."""
        state, marks, order = self.state, self.state.marks, self.state.inputs.space.order
        in_view = self.frame.contains(*self.places.T)
        rows, pixels = order[in_view[order]], self.frame.to_pixels(self.places)
        size = mark_size(marks, len(rows), self.frame)
        limit = VECTOR_LIMIT if marks.is_coloured_only else STYLED_LIMIT
        filled = np.ones(len(rows), bool) if state.subset is None else np.isin(rows, state.subset)
        for own, hollow in ((rows[~filled], True), (rows[filled], False)):
            marked = own
            if len(own) > limit:
                # Dots have no outline, so pale colours need some of its ink.
                palette = [mix(rgb, self.ink.text, 0.12) for rgb in marks.palette]
                colours = np.array(palette)[marks.colours[own]]
                self._draw_dots(pixels[own], colours, 0.12 if hollow else marks.opacity)
                # A rare class would be lost in the blend.
                marked = own[:0] if hollow else marks.rare_among(own)[:limit]
            least = size if marked is own else max(size, _RARE_SIZE)
            for mark, batch in marks.batches(marked, self.ink, least, hollow):
                mark.draw_at(self.painter, pixels[batch], self.exporting)
        doubtful = state.doubtful[in_view[state.doubtful]]
        for kind in np.unique(marks.colours[doubtful]).tolist():
            own = pixels[doubtful[marks.colours[doubtful] == kind]]
            mark = doubt_mark(self.ink, marks.palette[kind], max(size, 6) + 2)
            mark.draw_at(self.painter, own, self.exporting)
        chosen = state.selection[in_view[state.selection]]
        if len(chosen) <= VECTOR_LIMIT:
            selected_mark(self.ink, size).draw_at(self.painter, pixels[chosen], self.exporting)
        else:
            self._draw_dots(pixels[chosen], np.tile(self.ink.text, (len(chosen), 1)), 0.4)

    def draw_new_cases(self, new: NewCases) -> None:
        """Stars, in the colours of their votes."""
        state, rows = self.state, np.flatnonzero(self.frame.contains(*new.places.T))
        size = 13 if len(rows) <= 60 else 10 if len(rows) <= 600 else 7
        for vote in np.unique(new.votes[rows]).tolist():
            fill = state.class_colour(vote) if vote >= 0 and state.is_coloured_by_class else None
            pixels = self.frame.to_pixels(new.places[rows[new.votes[rows] == vote]])
            new_mark(self.ink, fill, size).draw_at(self.painter, pixels, self.exporting)

    def draw_case_labels(self, occupied: list[QRectF]) -> None:
        """The labels that find room: first of the selected, then of the subset, then of all."""
        state, frame, places = self.state, self.frame, self.places
        if (label_of := state.label_of) is None:
            return
        wanted = [state.selection] + ([] if state.subset is None else [state.subset])
        rows = np.concatenate(wanted + [state.inputs.space.order] * state.style.label_all)
        rows = list(dict.fromkeys(rows[frame.contains(*places[rows].T)][:_LABELLED].tolist()))
        pixels = frame.to_pixels(places[rows]).tolist()
        labels = ((x, y, label_of(row)) for (x, y), row in zip(pixels, rows, strict=True))
        draw_labels(self.painter, frame, labels, self.ink, occupied)
