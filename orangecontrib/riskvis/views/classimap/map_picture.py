"""A map's cases and background, worked out in pixels. No Qt is needed until they are drawn."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from AnyQt.QtCore import QPointF, QRectF
from AnyQt.QtGui import QPainter

from ...core.classimap.embedding import Embedding
from ...core.dots import blend_dots
from ...core.frame import Frame
from ...core.progress import Progress, unwatched
from ...core.selection import includes
from ..ink import Ink, mix
from ..marks import Mark, draw_pixels, translucent
from .layers import background_pixels, doubt_mark, mark_size, selected_mark
from .view_state import MapViewState

#: More cases in view than this become dots in an image, unless they differ in shape or size.
VECTOR_LIMIT, STYLED_LIMIT = 3000, 20_000
_LABELLED = 600
_RARE_SIZE = 5.5

#: A mark at some pixels, shape (cases, 2); or without a mark, an image of the whole frame.
_Layer = tuple[Mark | None, np.ndarray]


def _seen_in(frame: Frame, other: Frame) -> QRectF:
    """Where the window of an `other` frame lies among a frame's pixels."""
    top_left = QPointF(frame.px(other.left), frame.py(other.top))
    return QRectF(top_left, QPointF(frame.px(other.right), frame.py(other.bottom)))


@dataclass(frozen=True)
class Distortions:
    """A map's background. Two are equal if they look the same."""

    embedding: Embedding
    frame: Frame
    ink: Ink
    ratio: float
    checkviz: bool

    @cached_property
    def pixels(self) -> np.ndarray:
        return background_pixels(self.embedding, self.frame, self.ink, self.ratio, self.checkviz)

    def draw(self, painter: QPainter, frame: Frame) -> None:
        painter.setRenderHint(QPainter.SmoothPixmapTransform, not self.checkviz)
        draw_pixels(painter, self.pixels, _seen_in(frame, self.frame), opaque=True)
        painter.setRenderHint(QPainter.SmoothPixmapTransform, False)


class MapPicture:
    """The cases of a `state` at their `places`, shape (rows, 2), in one frame.

    `labelled` are the rows whose labels are tried: the selected, then the subset, then all.
    """

    def __init__(
        self,
        state: MapViewState,
        places: np.ndarray,
        frame: Frame,
        ink: Ink,
        background: Distortions | None,
        progress: Progress = unwatched,
    ) -> None:
        self._state, self._frame, self._ink, self._background = state, frame, ink, background
        in_view, pixels = frame.contains(*places.T), frame.to_pixels(places)
        self._layers = []
        for layer in self._made_layers(in_view, pixels):
            progress(0.5)
            self._layers.append(layer)
        self.labelled: list[int] = []
        if state.label_of is not None:
            wanted = [state.selection] + ([] if state.subset is None else [state.subset])
            rows = np.concatenate(wanted + [state.inputs.space.order] * state.style.label_all)
            self.labelled = list(dict.fromkeys(rows[in_view[rows]][:_LABELLED].tolist()))
        # The window would otherwise pause for this.
        _ = background and background.pixels

    def _dots(self, pixels: np.ndarray, colours: np.ndarray, opacity: float) -> _Layer:
        size, shape = 3 if len(pixels) < 15_000 else 2, (self._frame.height, self._frame.width)
        count, blended = blend_dots(pixels[:, 0], pixels[:, 1], colours.T, shape, size)
        return None, translucent(blended, 1 - (1 - 0.85 * opacity) ** count)

    def _made_layers(self, in_view: np.ndarray, pixels: np.ndarray) -> Iterator[_Layer]:
        """The cases outside the subset, those in it, the doubtful, and rings on the selected."""
        state, ink = self._state, self._ink
        marks, order = state.marks, state.inputs.space.order
        rows = order[in_view[order]]
        size = mark_size(marks, len(rows), self._frame)
        limit = VECTOR_LIMIT if marks.is_coloured_only else STYLED_LIMIT
        filled = np.ones(len(rows), bool) if state.subset is None else includes(state.subset, rows)
        for own, hollow in ((rows[~filled], True), (rows[filled], False)):
            marked = own
            if len(own) > limit:
                # Dots have no outline, so pale colours need some of its ink.
                palette = [mix(rgb, ink.text, 0.12) for rgb in marks.palette]
                colours = np.array(palette)[marks.colours[own]]
                yield self._dots(pixels[own], colours, 0.12 if hollow else marks.opacity)
                # A rare class would be lost in the blend.
                marked = own[:0] if hollow else marks.rare_among(own)[:limit]
            least = size if marked is own else max(size, _RARE_SIZE)
            for mark, batch in marks.batches(marked, ink, least, hollow):
                yield mark, pixels[batch]
        doubtful = state.doubtful[in_view[state.doubtful]]
        for kind in np.unique(marks.colours[doubtful]).tolist():
            own = pixels[doubtful[marks.colours[doubtful] == kind]]
            yield doubt_mark(ink, marks.palette[kind], max(size, 6) + 2), own
        chosen = state.selection[in_view[state.selection]]
        if len(chosen) <= VECTOR_LIMIT:
            yield selected_mark(ink, size), pixels[chosen]
        else:
            yield self._dots(pixels[chosen], np.tile(ink.text, (len(chosen), 1)), 0.4)

    def draw(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        """Draw it. In another frame than its own, it is moved and stretched to lie right."""
        if self._background is not None:
            self._background.draw(painter, frame)
        own = self._frame
        painter.save()
        if frame != own:
            rect = _seen_in(frame, own)
            painter.translate(rect.topLeft())
            painter.scale(rect.width() / own.width, rect.height() / own.height)
        for mark, pixels in self._layers:
            if mark is None:
                draw_pixels(painter, pixels, QRectF(0, 0, own.width, own.height))
            else:
                mark.draw_at(painter, pixels, exporting)
        painter.restore()
