"""Stars and bars that show all of a case's values in one small mark."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from AnyQt.QtCore import QPointF, QRectF, Qt
from AnyQt.QtGui import QPainter

from ...core.dots import Rgb
from ..ink import Ink, colour, mix, pen
from ..marks import draw_boxes, draw_curves, draw_segments, polygon

#: The lowest value still has a ray of this share of the radius. A missing one has none.
_SHORTEST = 0.2


@cache
def ray_directions(count: int) -> np.ndarray:
    """Unit vectors, shape (count, 2), clockwise from the top. Two stand at a right angle."""
    angles = np.arange(count) * 2 * np.pi / (4 if count == 2 else count)
    return np.c_[np.sin(angles), -np.cos(angles)]


def star_tips(centres: np.ndarray, shares: np.ndarray, radii: np.ndarray | float) -> np.ndarray:
    """The rays' ends, shape (stars, rays, 2), from values of 0 to 1, shape (stars, rays)."""
    if shares.shape[1] == 2:  # mirrored into a diamond, or they would enclose nothing
        shares = np.tile(shares, 2)
    lengths = np.fmax(_SHORTEST + (1 - _SHORTEST) * shares, 0) * np.reshape(radii, (-1, 1))
    return centres[:, None] + lengths[..., None] * ray_directions(shares.shape[1])


def rays(centres: np.ndarray, tips: np.ndarray) -> np.ndarray:
    """Segments from the centres to the tips, shape (stars, rays, 2, 2)."""
    return np.stack([np.broadcast_to(centres[:, None], tips.shape), tips], axis=2)


def outlines(tips: np.ndarray) -> np.ndarray:
    """Closed polygons through the tips, shape (stars, rays + 1, 2)."""
    return np.concatenate([tips, tips[:, :1]], axis=1)


def draw_stars(
    painter: QPainter,
    centres: np.ndarray,
    tips: np.ndarray,
    ink: Rgb,
    filled: np.ndarray,
    exporting: bool,
    bold: bool = False,
) -> None:
    """Draw stars in one colour. `filled` has shape (stars,)."""
    if not len(centres):
        return
    around = outlines(tips)
    painter.setRenderHint(QPainter.Antialiasing)
    painter.setPen(Qt.NoPen)
    painter.setBrush(colour(ink, 0.6))
    for corners in around[filled]:
        painter.drawPolygon(polygon(corners))
    draw_curves(painter, rays(centres, tips).reshape(-1, 2, 2), ink, 0.4, 0.7, exporting)
    if bold and not exporting:
        edges = np.stack([around[:, :-1], around[:, 1:]], axis=2).reshape(-1, 2, 2)
        draw_segments(painter, edges, ink, True, exporting)
    else:
        draw_curves(painter, around, ink, 1, 1.5 if bold else 1, exporting)


def draw_arrow(painter: QPainter, x: float, y: float, verdict: float, ink: Rgb) -> None:
    """Draw a triangle, up for higher than expected, so colour is not a verdict's only sign."""
    if verdict in (-1, 1):
        painter.setRenderHint(QPainter.Antialiasing)
        painter.setPen(Qt.NoPen)
        painter.setBrush(colour(ink))
        corners = np.array([(0, -3), (3.3, 2.5), (-3.3, 2.5)]) * (1, verdict) + (x, y)
        painter.drawPolygon(polygon(corners))


def bar_boxes(
    centres: np.ndarray, heights: np.ndarray, radii: np.ndarray, from_middle: bool
) -> np.ndarray:
    """Boxes shaped (glyphs, bars, 4), from heights of up to 1 and each glyph's half size."""
    count, x, y = heights.shape[1], centres[:, :1], centres[:, 1:]
    pitch = np.maximum(2 * (radii[:, :1] - 1) // count, 2)
    left = np.rint(x - (pitch * count - 1) / 2) + pitch * np.arange(count)
    room = (radii[:, 1:] - 2) * (1 if from_middle else 2)
    base = np.rint(y if from_middle else y + room / 2)
    # The least difference still shows.
    lengths = np.sign(heights) * np.maximum(np.rint(np.abs(heights) * room), 2)
    top = base - lengths.clip(min=0)
    bottom = np.maximum(base - lengths.clip(max=0), top + 1)
    return np.stack([left, top, left + pitch - 1, bottom], axis=2).astype(int)


@dataclass(frozen=True)
class StarKey:
    """A star in a legend."""

    ink: Rgb
    filled: bool = False
    verdict: float = 0

    def draw_key(self, painter: QPainter, rect: QRectF) -> None:
        centre = np.array([[rect.center().x() - 2, rect.center().y()]])
        tips = star_tips(centre, np.array([[1, 0.6, 0.9, 0.7, 1]]), 6.5)
        draw_stars(painter, centre, tips, self.ink, np.array([self.filled]), True)
        draw_arrow(painter, rect.right() - 2, rect.top() + 3, self.verdict, self.ink)


@dataclass(frozen=True)
class BarKey:
    """A comparative bar in a legend."""

    ink: Rgb
    #: 1 for a bar above the line, -1 below it.
    direction: int

    def draw_key(self, painter: QPainter, rect: QRectF) -> None:
        x, y = int(rect.center().x()), int(rect.center().y()) + 3 * self.direction
        top, bottom = sorted((y, y - 9 * self.direction))
        draw_boxes(painter, np.array([[x - 2, top, x + 3, bottom]]), colour(self.ink))
        draw_boxes(painter, np.array([[x - 6, y, x + 7, y + 1]]), colour(self.ink))


@dataclass(frozen=True)
class FrameKey:
    """A frame around a glyph, as the legend shows it too."""

    ink: Rgb
    width: float = 1.0
    style: Qt.PenStyle = Qt.SolidLine

    def draw(self, painter: QPainter, rect: QRectF) -> None:
        painter.setRenderHint(QPainter.Antialiasing)
        painter.setPen(pen(self.ink, self.width, self.style))
        painter.setBrush(Qt.NoBrush)
        painter.drawRoundedRect(rect, 3, 3)

    def draw_key(self, painter: QPainter, rect: QRectF) -> None:
        self.draw(painter, QRectF(rect.center() - QPointF(6, 6), rect.center() + QPointF(6, 6)))


@dataclass(frozen=True)
class TileKey:
    """The tints behind the cases that stand out, side by side in a legend."""

    fills: tuple[Rgb, ...]

    def draw_key(self, painter: QPainter, rect: QRectF) -> None:
        width, x, y = 16 / len(self.fills), rect.center().x() - 8, rect.center().y() - 7
        for index, fill in enumerate(self.fills):
            painter.fillRect(QRectF(x + index * width, y, width, 14), colour(fill))


def tint(own: Rgb, ink: Ink) -> Rgb:
    """The background of a case that stands out."""
    return mix(ink.base, own, 0.25)


@lru_cache(maxsize=8)
def verdict_colours(ink: Ink, high_is_good: bool | None) -> tuple[Rgb, ...]:
    """The colours of the ratings: lower, ordinary, higher and unjudged.

    Blue is good and red is bad. Until the user says which is which, they are those of the bars.
    """
    good, bad = ((95, 170, 255), (255, 115, 100)) if ink.dark else ((20, 105, 210), (210, 45, 35))
    ends = {None: (ink.series(1), ink.series(0)), True: (bad, good), False: (good, bad)}
    lower, higher = ends[high_is_good]
    return lower, mix(ink.text, ink.base, 0.5), higher, ink.faint
