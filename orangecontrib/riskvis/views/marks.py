"""Drawing many points, lines and pixels quickly on screen, and as vectors in files."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from AnyQt.QtCore import QLineF, QPointF, QRectF, Qt
from AnyQt.QtGui import QBrush, QColor, QImage, QPaintEngine, QPainter, QPen, QPixmap, QPolygonF

from ..core.dots import Rgb
from .ink import Ink, colour, pen

_OUTLINES = {
    "triangle": [(0, -0.72), (0.66, 0.44), (-0.66, 0.44)],
    "diamond": [(0, -0.65), (0.65, 0), (0, 0.65), (-0.65, 0)],
    "square": [(-0.44, -0.44), (0.44, -0.44), (0.44, 0.44), (-0.44, 0.44)],
    "wedge": [(0, 0.72), (0.66, -0.44), (-0.66, -0.44)],
    "cross": [
        (sign * x, sign * y)
        for sign in (1, -1)
        for x, y in ((-0.2, -0.6), (0.2, -0.6), (0.2, -0.2), (0.6, -0.2), (0.6, 0.2), (0.2, 0.2))
    ],
    "star": [
        (reach * np.sin(turn * np.pi / 5), -reach * np.cos(turn * np.pi / 5))
        for turn, reach in enumerate((0.72, 0.32) * 5)
    ],
}

_FEW_BOXES, _FEW_POINTS = 300, 40
_BOLD_PASSES = np.tile([(-1, -1), (1, 1), (-1, 1), (1, -1), (0, 0)], 2)


class _PlainArray:
    """A slower stand-in for pyqtgraph's `PrimitiveArray`, which makes a Qt object for each row."""

    def __init__(self, kind: type, count: int, fields: int) -> None:
        self._make = _fragment if kind is QPainter.PixmapFragment else kind
        self._rows = np.empty((count, fields))

    def ndarray(self) -> np.ndarray:
        return self._rows

    def drawargs(self) -> tuple[list]:
        return ([self._make(*row) for row in self._rows.tolist()],)


def _fragment(x: float, y: float, *rest: float) -> QPainter.PixmapFragment:
    return QPainter.PixmapFragment.create(QPointF(x, y), QRectF(*rest[:4]), *rest[4:])


def _primitives(kind: type, count: int, fields: int = 4) -> Any:
    """An array of Qt's lines, rectangles or pixmap fragments, that numpy fills and Qt draws."""
    try:
        array = pg.Qt.internals.PrimitiveArray(kind, fields)
    except AttributeError:  # it is no public part of pyqtgraph, so a release may drop it
        return _PlainArray(kind, count, fields)
    array.resize(count)
    return array


@dataclass(frozen=True)
class Mark:
    """A point symbol: "circle" or one of `_OUTLINES`, with its size and line width in pixels.

    On screen it is copied from a cached pixmap, and in files it is a vector shape.
    """

    shape: str
    size: float
    fill: Rgb | None = None
    outline: Rgb | None = None
    width: float = 1.0
    opacity: float = 1.0

    def draw(self, painter: QPainter, px: np.ndarray, py: np.ndarray, exporting: bool) -> None:
        """Draw the mark at many pixels; `px` and `py` are shaped (n,)."""
        if exporting:
            self._draw_vectors(painter, px.tolist(), py.tolist())
            return
        ratio = painter.device().devicePixelRatioF()
        sprite = _sprite(self, ratio)
        # One call for all: a call for each costs more than the drawing.
        fragments = _primitives(QPainter.PixmapFragment, len(px), 10)
        rows, side = fragments.ndarray(), sprite.width()
        for column, values in enumerate((px, py)):
            rows[:, column] = (np.rint(values * ratio - side / 2) + side / 2) / ratio
        rows[:, 2:] = 0, 0, side, side, 1 / ratio, 1 / ratio, 0, 1
        if len(px):
            painter.drawPixmapFragments(*fragments.drawargs(), sprite)

    def draw_at(self, painter: QPainter, pixels: np.ndarray, exporting: bool) -> None:
        """Draw the mark at pixels shaped (n, 2)."""
        self.draw(painter, pixels[:, 0], pixels[:, 1], exporting)

    def draw_one(self, painter: QPainter, x: float, y: float, exporting: bool) -> None:
        if exporting:
            self._draw_vectors(painter, [float(x)], [float(y)])
        else:
            ratio = painter.device().devicePixelRatioF()
            sprite = _sprite(self, ratio)
            half = sprite.width() / 2
            left, top = round(x * ratio - half) / ratio, round(y * ratio - half) / ratio
            painter.drawPixmap(QPointF(left, top), sprite)

    def draw_key(self, painter: QPainter, rect: QRectF) -> None:
        self.draw_one(painter, rect.center().x(), rect.center().y(), exporting=True)

    def _draw_vectors(self, painter: QPainter, px: list[float], py: list[float]) -> None:
        painter.setRenderHint(QPainter.Antialiasing)
        painter.setPen(Qt.NoPen if self.outline is None else pen(self.outline, self.width))
        painter.setBrush(Qt.NoBrush if self.fill is None else colour(self.fill, self.opacity))
        for centre in map(QPointF, px, py):
            if self.shape == "circle":
                painter.drawEllipse(centre, self.size / 2, self.size / 2)
            else:
                painter.drawPolygon(_outline(self.shape, self.size).translated(centre))


def wrong_mark(fill: Rgb, ink: Ink, size: float = 8) -> Mark:
    """The mark of a case whose decision is wrong, in both pictures of a tree."""
    return Mark("triangle", size, fill, ink.text, 0.8)


def hover_mark(ink: Ink) -> Mark:
    """The frame around the case under the pointer."""
    return Mark("square", 20, None, ink.text, 1.4)


@lru_cache(maxsize=64)
def _outline(shape: str, size: float) -> QPolygonF:
    return polygon(np.array(_OUTLINES[shape]) * size)


@lru_cache(maxsize=512)
def _sprite(mark: Mark, ratio: float) -> QPixmap:
    side = int(np.ceil((1.5 * mark.size + mark.width + 1) * ratio))
    image = QImage(side, side, QImage.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(0)
    with QPainter(image) as painter:
        mark.draw_one(painter, side / ratio / 2, side / ratio / 2, exporting=True)
    return QPixmap.fromImage(image)


def polygon(points: np.ndarray) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points.tolist()])


def draw_line(painter: QPainter, points: np.ndarray, line: QPen) -> None:
    """Draw a polyline through pixels shaped (n, 2)."""
    painter.setRenderHint(QPainter.Antialiasing)
    if len(points) <= _FEW_POINTS:
        painter.setPen(line)
        painter.drawPolyline(polygon(points))
        return
    x, y = np.ascontiguousarray(points.T, dtype=float)
    painter.strokePath(pg.arrayToQPath(x, y), line)


def draw_segments(
    painter: QPainter, segments: np.ndarray, ink: Rgb, bold: bool, exporting: bool
) -> None:
    """Draw separate segments, in pixels shaped (n, 2, 2)."""
    if not len(segments):
        return
    painter.setRenderHint(QPainter.Antialiasing)
    lines = _primitives(QLineF, len(segments))
    # Qt draws hairlines many times faster than wide lines, so on screen a bold line is several.
    line = pen(ink, (1.5 if bold else 0.6) if exporting else 0)
    line.setCapStyle(Qt.RoundCap if exporting else Qt.FlatCap)
    painter.setPen(line)
    ratio = painter.device().devicePixelRatioF()
    passes = _BOLD_PASSES[-1:] if exporting or not bold else _BOLD_PASSES[: 2 if ratio < 1.5 else 5]
    for offset in passes * (0.75 - 0.5 / ratio):
        np.add(segments.reshape(-1, 4), offset, out=lines.ndarray())
        painter.drawLines(*lines.drawargs())


def draw_curves(
    painter: QPainter,
    curves: np.ndarray,
    ink: Rgb,
    opacity: float,
    width: float,
    exporting: bool,
    style: Qt.PenStyle = Qt.SolidLine,
) -> None:
    """Draw polylines, in pixels shaped (n, points, 2), which darken where they overlap.

    On screen, those up to a pixel wide are hairlines, which Qt draws much faster.
    """
    if not len(curves):
        return
    painter.setRenderHint(QPainter.Antialiasing)
    ratio = 1 if exporting else painter.device().devicePixelRatioF()
    if exporting:  # a line of no length makes a faulty PDF
        curves = curves[np.ptp(curves, axis=1).max(axis=1) > 1e-6]
    # Into a picture, Qt takes a hundred times longer for a long thin line than for its pieces.
    piecewise = style == Qt.SolidLine and painter.paintEngine().type() == QPaintEngine.Raster
    if width > 1 or (exporting and not piecewise):
        painter.setPen(QPen(colour(ink, opacity), width, style, Qt.FlatCap, Qt.RoundJoin))
        for curve in curves:
            painter.drawPolyline(pg.functions.arrayToQPolygonF(curve[:, 0], curve[:, 1]))
        return
    lines = _primitives(QLineF, len(curves) * (curves.shape[1] - 1))
    rows = lines.ndarray().reshape(len(curves), -1, 4)
    rows[..., :2], rows[..., 2:] = curves[:, :-1], curves[:, 1:]
    # A hairline is one device pixel wide, so on a fine screen it must be darker.
    shade = colour(ink, 1 - (1 - opacity) ** ratio)
    painter.setPen(QPen(shade, width if exporting else 0, Qt.SolidLine, Qt.FlatCap))
    painter.drawLines(*lines.drawargs())


def draw_boxes(
    painter: QPainter, boxes: np.ndarray, fill: QColor | QBrush, tiny: bool = False
) -> None:
    """Fill rectangles in whole pixels, shape (n, 4): left, top, right and bottom.

    Some may be empty.
    """
    if len(boxes) <= _FEW_BOXES and not tiny:
        # Unless it is tiny, Qt fills a single rectangle much faster than one of a batch.
        fill_rect = painter.fillRect
        for x0, y0, x1, y1 in boxes.tolist():
            if x0 != x1 and y0 != y1:
                fill_rect(x0, y0, x1 - x0, y1 - y0, fill)
    elif len(boxes := boxes[(boxes[:, :2] != boxes[:, 2:]).all(axis=1)]):
        rects = _primitives(QRectF, len(boxes))
        rects.ndarray()[:] = np.hstack([boxes[:, :2], boxes[:, 2:] - boxes[:, :2]])
        painter.setRenderHint(QPainter.Antialiasing, False)
        painter.setPen(Qt.NoPen)
        painter.setBrush(fill)
        painter.drawRects(*rects.drawargs())


def as_image(pixels: np.ndarray, opaque: bool = False) -> QImage:
    """A `QImage` over contiguous, premultiplied 0xAARRGGBB pixels, shape (rows, columns).

    The pixels are shared, so they must outlive it.
    """
    rows, columns = pixels.shape
    kind = QImage.Format_RGB32 if opaque else QImage.Format_ARGB32_Premultiplied
    return QImage(pixels.data, columns, rows, 4 * columns, kind)


def draw_pixels(painter: QPainter, pixels: np.ndarray, rect: QRectF, opaque: bool = False) -> None:
    painter.drawImage(rect, as_image(pixels, opaque))


def translucent(colours: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    """Pixels for `draw_pixels`, from colours shaped (3, ...) and opacities from 0 to 1."""
    red, green, blue = (np.rint(channel * alpha).astype(np.uint32) for channel in colours)
    return np.rint(255 * alpha).astype(np.uint32) << 24 | red << 16 | green << 8 | blue


#: Classes take turns in this many passes, so that none hides another.
_PASSES = 4


def interleaved(rows: np.ndarray, kinds: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """Interleave the classes for drawing, as pairs of a class and a mask of some of its cases.

    `rows`, `kinds` and the masks are shaped (cases,).
    """
    count = int(kinds.max(initial=0)) + 1
    turns = rows % _PASSES * count + kinds
    return [(turn % count, turns == turn) for turn in np.unique(turns).tolist()]
