"""The names of classes on a map, so that colour is not all that tells them apart."""

import numpy as np
from AnyQt.QtCore import QRectF
from AnyQt.QtGui import QFont, QPainter

from ...core.classimap.chart import Chart
from ...core.frame import Frame
from ..ink import Ink, colour, mix, pen
from ..text import CENTRE, Writer, metrics_of, one_line
from .scene import Scene

#: A class is named if its cases' agreement on the map goes this far from chance to perfect.
_COMPACT = 0.6
_MOST_CLASSES = 30
#: How many of a class's cases are tried as the place of its name, and how many show what it hides.
_TRIED, _COUNTED = 60, 3000


def class_seats(chart: Chart) -> dict[int, np.ndarray]:
    """For each class that lies together, some rows amid it, the most central first.

    A name on a mixed crowd would suggest a cluster.
    """
    evidence, seats = chart.drawn.evidence, {}
    rows = np.flatnonzero(evidence.voters)
    labels = evidence.labels[rows]
    present = np.unique(labels).tolist()
    for label in present if 1 < len(present) <= _MOST_CLASSES else ():
        own = labels == label
        agreement, chance = evidence.agreement[own], own.mean()
        if agreement.mean() >= chance + _COMPACT * (1 - chance):
            core = rows[own][agreement >= np.median(agreement)]
            places = chart.places[core]
            core = core[
                np.argsort(np.hypot(*(places - np.median(places, axis=0)).T), kind="stable")
            ]
            seats[label] = core[: -(-len(core) * 9 // 10) : -(-len(core) // _TRIED)]
    return seats


def _spots(seats: np.ndarray, cases: np.ndarray, half: np.ndarray) -> np.ndarray:
    """Centres for a name on or beside the seats: first those that hide least, and lie central."""
    sides = np.array([(0, 0), (0, -1), (0, 1), (-1, 0), (1, 0)]) * (half + 4)
    spots = (seats[:, None] + sides).reshape(-1, 2)
    cases = cases[((cases > spots.min(axis=0) - half) & (cases < spots.max(axis=0) + half)).all(1)]
    across, down = (np.abs(spots[:, [n]] - cases[:, n]) < half[n] + 2 for n in (0, 1))
    costs = (across & down).sum(axis=1) + np.hypot(*(spots - seats[0]).T) / (2 * half[1])
    return spots[np.argsort(costs, kind="stable")]


def draw_class_names(
    painter: QPainter,
    frame: Frame,
    scene: Scene,
    seats: dict[int, np.ndarray],
    places: np.ndarray,
    ink: Ink,
) -> list[tuple[QRectF, str]]:
    font, placed = QFont(painter.font()), list[tuple[QRectF, str]]()
    metrics, bounds = metrics_of(font, bold=True), QRectF(0, 0, frame.width, frame.height)
    cases = places[scene.study.space.order[:_COUNTED]]
    if scene.newcomers is not None:
        cases = np.vstack([cases, np.repeat(scene.newcomers.places[:100], 10, axis=0)])
    painter.setRenderHint(QPainter.Antialiasing)
    for label, rows in seats.items():
        name, height = scene.class_name(label), metrics.height() + 2
        width = min(metrics.horizontalAdvance(one_line(name)) + 10, frame.width / 4)
        half = np.array([width, height]) / 2
        corners = _spots(frame.to_pixels(places[rows]), frame.to_pixels(cases), half) - half
        for x, y in corners[:_TRIED].tolist():
            rect = QRectF(x, y, width, height)
            if bounds.contains(rect) and not any(rect.intersects(other) for other, _ in placed):
                painter.setPen(pen(mix(scene.class_colour(label), ink.text, 0.25), 1.4))
                painter.setBrush(colour(ink.base, 0.8))
                painter.drawRoundedRect(rect, 5, 5)
                writer = Writer(painter, font, ink.text, bold=True)
                writer.name_at(x + 3, y + height / 2, width - 6, name, CENTRE)
                placed.append((rect, name))
                break
    painter.setFont(font)
    return placed
