"""Drawing a case's photo."""

from AnyQt.QtCore import QRectF, QSizeF, Qt
from AnyQt.QtGui import QFont, QPainter

from ..controllers.thumbnails import Thumbnail
from .ink import Ink, colour
from .text import CENTRE, Writer


def draw_photo(painter: QPainter, photo: Thumbnail, rect: QRectF, font: QFont, ink: Ink) -> None:
    """Fit a thumbnail into a rectangle, or draw a placeholder with its name and problem."""
    if photo.image is None:
        painter.fillRect(rect, colour(ink.grid))
        text = Writer(painter, font, ink.muted, 0.85)
        for line, shift in ((photo.name, -0.5), (photo.problem, 0.5)):
            middle = rect.center().y() + shift * text.height
            text.at(rect.left() + 1, middle, rect.width() - 2, line, CENTRE)
        return
    size = QSizeF(photo.image.size()).scaled(rect.size(), Qt.KeepAspectRatio)
    fitted = QRectF(rect.topLeft(), size)
    fitted.moveCenter(rect.center())
    # A tiny image, such as a scanned digit, is clearer with sharp pixels.
    painter.setRenderHint(QPainter.SmoothPixmapTransform, 2 * photo.image.width() > fitted.width())
    painter.drawImage(fitted, photo.image)
