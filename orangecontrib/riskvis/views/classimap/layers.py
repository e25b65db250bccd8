"""Painting a map: the background, the cases, and the names of the classes."""

import numpy as np
from AnyQt.QtCore import QRectF
from AnyQt.QtGui import QPainter

from ...core.classimap.backdrop import backdrop
from ...core.classimap.chart import Chart
from ...core.dots import Rgb, blend_dots
from ...core.frame import Frame
from ..ink import Ink
from ..labels import draw_labels
from ..marks import Mark, draw_pixels, translucent
from .scene import Scene
from .styling import Styling

#: More cases in view than this become dots in an image, unless they differ in shape or size.
VECTOR_LIMIT, STYLED_LIMIT = 3000, 20_000
_LABELLED = 600


def selected_mark(ink: Ink, size: float = 8) -> Mark:
    return Mark("circle", size + 5, None, ink.text, 1.6)


def new_mark(ink: Ink, fill: Rgb | None = None, size: float = 12) -> Mark:
    return Mark("star", size, fill or ink.base, ink.text, 1.1)


def mark_size(styling: Styling, count: int, frame: Frame) -> float:
    roomy = np.sqrt(min(frame.width, frame.height) ** 2 / max(count, 1)) * 0.55
    return round(2 * float(np.clip(roomy, 3.5, 9)) * 1.2 ** (styling.look.symbol - 4)) / 2


def background_pixels(chart: Chart, frame: Frame, ink: Ink, ratio: float) -> np.ndarray:
    fine = frame.resampled(ratio)
    count = max(1, int(frame.contains(*chart.spread.T).sum()))
    reach = np.clip(2.2 * min(frame.width, frame.height) / np.sqrt(count), 12, 45) * ratio
    pixels, shape = fine.to_pixels(chart.spread), (fine.height, fine.width)
    return backdrop(pixels, chart.pressures, shape, max(1, int(reach)), ink.base)


def _draw_dots(
    painter: QPainter, frame: Frame, pixels: np.ndarray, colours: np.ndarray, opacity: float
) -> None:
    size = 3 if len(pixels) < 15_000 else 2
    shape = frame.height, frame.width
    count, blended = blend_dots(pixels[:, 0], pixels[:, 1], colours.T, shape, size)
    alpha = 1 - (1 - 0.85 * opacity) ** count
    draw_pixels(painter, translucent(blended, alpha), QRectF(0, 0, frame.width, frame.height))


def draw_cases(
    painter: QPainter,
    frame: Frame,
    scene: Scene,
    styling: Styling,
    places: np.ndarray,
    ink: Ink,
    exporting: bool,
) -> None:
    order = scene.study.space.order
    in_view = frame.contains(*places.T)
    rows, pixels = order[in_view[order]], frame.to_pixels(places)
    size = mark_size(styling, len(rows), frame)
    limit = VECTOR_LIMIT if styling.is_coloured_only else STYLED_LIMIT
    filled = np.ones(len(rows), bool) if scene.subset is None else np.isin(rows, scene.subset)
    for own, hollow in ((rows[~filled], True), (rows[filled], False)):
        if len(own) <= limit:
            styling.draw(painter, own, pixels[own], ink, size, hollow, exporting)
        else:
            colours = np.array(styling.palette)[styling.colours[own]]
            opacity = 0.12 if hollow else 0.1 + 0.09 * styling.look.opacity
            _draw_dots(painter, frame, pixels[own], colours, opacity)
    chosen = scene.selection[in_view[scene.selection]]
    if len(chosen) <= VECTOR_LIMIT:
        selected_mark(ink, size).draw_at(painter, pixels[chosen], exporting)
    else:
        _draw_dots(painter, frame, pixels[chosen], np.tile(ink.text, (len(chosen), 1)), 0.4)


def draw_newcomers(
    painter: QPainter, frame: Frame, scene: Scene, ink: Ink, exporting: bool
) -> None:
    if (new := scene.newcomers) is not None:
        rows = np.flatnonzero(frame.contains(*new.places.T))
        size = 13 if len(rows) <= 60 else 10 if len(rows) <= 600 else 7
        for vote in np.unique(new.votes[rows]).tolist():
            fill = scene.class_colour(vote) if vote >= 0 and scene.is_coloured_by_class else None
            pixels = frame.to_pixels(new.places[rows[new.votes[rows] == vote]])
            new_mark(ink, fill, size).draw_at(painter, pixels, exporting)


def draw_case_labels(
    painter: QPainter,
    frame: Frame,
    scene: Scene,
    places: np.ndarray,
    ink: Ink,
    occupied: list[QRectF],
) -> None:
    if (label_of := scene.label_of) is None:
        return
    wanted = [scene.selection] + ([] if scene.subset is None else [scene.subset])
    rows = np.concatenate(wanted + [scene.study.space.order] * scene.look.label_all)
    rows = list(dict.fromkeys(rows[frame.contains(*places[rows].T)][:_LABELLED].tolist()))
    pixels = frame.to_pixels(places[rows]).tolist()
    labels = ((x, y, label_of(row)) for (x, y), row in zip(pixels, rows, strict=True))
    draw_labels(painter, frame, labels, ink, occupied)
