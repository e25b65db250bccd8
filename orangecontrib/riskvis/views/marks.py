"""Drawing many points, lines and pixels quickly on screen, and as vectors in files."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
from AnyQt.QtCore import QPointF, QRectF, Qt
from AnyQt.QtGui import QImage, QPainter, QPainterPath, QPen, QPolygonF

from ..core.dots import Rgb
from .ink import colour, pen

_OUTLINES = {
    "triangle": [(0, -0.72), (0.66, 0.44), (-0.66, 0.44)],
    "diamond": [(0, -0.65), (0.65, 0), (0, 0.65), (-0.65, 0)],
    "square": [(-0.44, -0.44), (0.44, -0.44), (0.44, 0.44), (-0.44, 0.44)],
}
_ONE_ROW = np.zeros(1)


@dataclass(frozen=True)
class Mark:
    shape: str
    size: float
    fill: Rgb | None = None
    outline: Rgb | None = None
    width: float = 1.0
    opacity: float = 1.0

    def draw(self, painter: QPainter, px: np.ndarray, py: np.ndarray, exporting: bool) -> None:
        if exporting:
            self._draw_vectors(painter, px, py)
            return
        ratio = painter.device().devicePixelRatioF()
        sprite = _sprite(self, ratio)
        left, top = (np.rint(v * ratio - sprite.width() / 2) / ratio for v in (px, py))
        for corner in map(QPointF, left.tolist(), top.tolist()):
            painter.drawImage(corner, sprite)

    def draw_one(self, painter: QPainter, x: float, y: float) -> None:
        self._draw_vectors(painter, _ONE_ROW + x, _ONE_ROW + y)

    def draw_key(self, painter: QPainter, rect: QRectF) -> None:
        self.draw_one(painter, rect.center().x(), rect.center().y())

    def _draw_vectors(self, painter: QPainter, px: np.ndarray, py: np.ndarray) -> None:
        painter.setRenderHint(QPainter.Antialiasing)
        painter.setPen(Qt.NoPen if self.outline is None else pen(self.outline, self.width))
        painter.setBrush(Qt.NoBrush if self.fill is None else colour(self.fill, self.opacity))
        corners = polygon(np.array(_OUTLINES.get(self.shape, [(0, 0)])) * self.size)
        for centre in map(QPointF, px.tolist(), py.tolist()):
            if self.shape == "circle":
                painter.drawEllipse(centre, self.size / 2, self.size / 2)
            else:
                painter.drawPolygon(corners.translated(centre))


@lru_cache(maxsize=512)
def _sprite(mark: Mark, ratio: float) -> QImage:
    side = int(np.ceil((1.5 * mark.size + mark.width + 1) * ratio))
    image = QImage(side, side, QImage.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(0)
    with QPainter(image) as painter:
        mark.draw_one(painter, side / ratio / 2, side / ratio / 2)
    return image


def polygon(points: np.ndarray) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points.tolist()])


def _path(points: np.ndarray, connect: str) -> QPainterPath:
    x, y = np.ascontiguousarray(points.reshape(-1, 2).T, dtype=float)
    return pg.arrayToQPath(x, y, connect=connect)


def draw_line(painter: QPainter, points: np.ndarray, line: QPen) -> None:
    """A line through pixels shaped (n, 2)."""
    painter.setRenderHint(QPainter.Antialiasing)
    painter.strokePath(_path(points, "all"), line)


def draw_segments(
    painter: QPainter, segments: np.ndarray, ink: Rgb, bold: bool, exporting: bool
) -> None:
    """Separate segments, shaped (n, 2, 2)."""
    if not len(segments):
        return
    painter.setRenderHint(QPainter.Antialiasing)
    path = _path(segments, "pairs")
    if exporting:
        line = pen(ink, 1.5 if bold else 0.6)
        line.setCapStyle(Qt.RoundCap)
        painter.strokePath(path, line)
        return
    # Qt draws hairlines many times faster than wide lines, so a bold line is several of them.
    ratio = painter.device().devicePixelRatioF()
    reach = 0.75 - 0.5 / ratio
    offsets = [(-reach, -reach), (reach, reach), (-reach, reach), (reach, -reach), (0, 0)]
    for offset in offsets[: 2 if ratio < 1.5 else 5] if bold else offsets[-1:]:
        painter.strokePath(path.translated(*offset), pen(ink, 0))


def draw_pixels(painter: QPainter, pixels: np.ndarray, rect: QRectF, opaque: bool = False) -> None:
    """Draw contiguous, premultiplied 0xAARRGGBB pixels without copying them."""
    rows, columns = pixels.shape
    kind = QImage.Format_RGB32 if opaque else QImage.Format_ARGB32_Premultiplied
    image = QImage(pixels.data, columns, rows, 4 * columns, kind)
    painter.drawImage(rect, image)


def translucent(colours: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    """Pixels for `draw_pixels`, from colours shaped (3, ...) and opacities from 0 to 1."""
    red, green, blue = (np.rint(channel * alpha).astype(np.uint32) for channel in colours)
    return np.rint(255 * alpha).astype(np.uint32) << 24 | red << 16 | green << 8 | blue
