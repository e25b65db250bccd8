"""The names of classes on a map, so that colour is not all that tells them apart."""

import numpy as np
from AnyQt.QtCore import QRectF
from AnyQt.QtGui import QFont, QPainter

from ..ink import colour, mix, pen
from ..labels import LabelPlacer
from ..text import CENTRE, Writer, metrics_of, one_line
from .layers import MapLayers

#: How many places are tried for a class's name, and how many cases show what it hides.
_TRIED, _COUNTED = 60, 3000


def _candidates(anchors: np.ndarray, cases: np.ndarray, half: np.ndarray) -> np.ndarray:
    """Centres for a name on or beside its anchors, shape (centres, 2), all in pixels.

    Those that hide the fewest `cases` and lie central come first. `half` is half the name's size.
    """
    sides = np.array([(0, 0), (0, -1), (0, 1), (-1, 0), (1, 0)]) * (half + 4)
    centres = (anchors[:, None] + sides).reshape(-1, 2)
    low, high = centres.min(axis=0) - half, centres.max(axis=0) + half
    cases = cases[((cases > low) & (cases < high)).all(axis=1)]
    across, down = (np.abs(centres[:, [n]] - cases[:, n]) < half[n] + 2 for n in (0, 1))
    costs = (across & down).sum(axis=1) + np.hypot(*(centres - anchors[0]).T) / (2 * half[1])
    return centres[np.argsort(costs, kind="stable")]


def draw_class_names(layers: MapLayers, anchors: dict[int, np.ndarray]) -> list[tuple[QRectF, str]]:
    """Name the classes near their `name_anchors`, and return each name with its rectangle."""
    painter, frame, state, ink = layers.painter, layers.frame, layers.state, layers.ink
    font, placed = QFont(painter.font()), list[tuple[QRectF, str]]()
    metrics = metrics_of(font, bold=True)
    placer = LabelPlacer(bounds=QRectF(0, 0, frame.width, frame.height))
    cases = layers.places[state.inputs.space.order[:_COUNTED]]
    if state.new_cases is not None:
        cases = np.vstack([cases, np.repeat(state.new_cases.places[:100], 10, axis=0)])
    painter.setRenderHint(QPainter.Antialiasing)
    names = [state.inputs.class_name(label) for label in anchors]
    for label, rows in anchors.items():
        name, height = state.inputs.class_name(label), metrics.height() + 2
        width = min(metrics.horizontalAdvance(one_line(name)) + 10, frame.width / 4)
        half = np.array([width, height]) / 2
        starts = frame.to_pixels(layers.places[rows])
        corners = _candidates(starts, frame.to_pixels(cases), half) - half
        for x, y in corners[:_TRIED].tolist():
            if placer.claim(rect := QRectF(x, y, width, height)):
                painter.setPen(pen(mix(state.class_colour(label), ink.text, 0.25), 1.4))
                painter.setBrush(colour(ink.base, 0.8))
                painter.drawRoundedRect(rect, 5, 5)
                writer = Writer(painter, font, ink.text, bold=True)
                writer.name_at(x + 3, y + height / 2, width - 6, name, CENTRE, names)
                placed.append((rect, name))
                break
    painter.setFont(font)
    return placed
