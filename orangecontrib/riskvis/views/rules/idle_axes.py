"""The axes that a drag leaves alone, kept as an image, since their labels are slow to write."""

from AnyQt.QtCore import QSize
from AnyQt.QtGui import QImage, QPainter

from ...core.rules.picture import ParallelPicture
from ..ink import Ink
from .axis_painter import AxisPainter


class IdleAxes:
    """An image of the axes of a single panel that have no brush and no selected rule's limit."""

    def __init__(self) -> None:
        self._key: object = None
        self._image = QImage()

    def draw(self, painter: QPainter, picture: ParallelPicture, ink: Ink) -> set[str]:
        """Draw them, and return the names of the other axes."""
        scene, frame, ratio = picture.scene, picture.frame, painter.device().devicePixelRatioF()
        busy = {*scene.brushes, *(name for n in scene.chosen for name in scene.rules[n].conditions)}
        key = frame, picture.axes, busy, scene.edited, scene.tree, ink, painter.font().key(), ratio
        if key != self._key:
            size = QSize(frame.width, frame.height) * ratio
            self._key, self._image = key, QImage(size, QImage.Format_ARGB32_Premultiplied)
            self._image.setDevicePixelRatio(ratio)
            self._image.setDotsPerMeterX(round(painter.device().logicalDpiX() / 0.0254))
            self._image.setDotsPerMeterY(round(painter.device().logicalDpiY() / 0.0254))
            self._image.fill(0)
            with QPainter(self._image) as own:
                own.setFont(painter.font())
                AxisPainter(own, picture, ink, False).draw_axes(0, set(scene.names) - busy)
        painter.drawImage(0, 0, self._image)
        return busy
