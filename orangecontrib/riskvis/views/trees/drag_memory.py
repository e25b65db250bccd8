"""What stays the same from one step of a drag to the next, and need not be made again."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from AnyQt.QtCore import QRect, QRectF
from AnyQt.QtGui import QImage, QPainter

Value = TypeVar("Value")


class DragMemory:
    """Values and painted parts, each kept for as long as every step asks for its key."""

    def __init__(self) -> None:
        self._last: dict[Hashable, Any] = {}
        self._now: dict[Hashable, Any] = {}

    def next_step(self, continues: bool) -> None:
        """Begin a painting. Unless it `continues` a drag, everything is made afresh."""
        self._last, self._now = self._now if continues else {}, {}

    def forget(self) -> None:
        self._last, self._now = {}, {}

    def recall(self, key: Hashable, make: Callable[[], Value]) -> Value:
        self._now[key] = value = self._last[key] if key in self._last else make()
        return value

    def paint(
        self, painter: QPainter, key: Hashable, room: QRectF, draw: Callable[[QPainter], None]
    ) -> None:
        """Have `draw` paint within `room`; or if the last step had this key too, copy an image."""
        if key not in self._last:
            self._now[key] = None
            draw(painter)
            return
        rect = room.toAlignedRect() & painter.clipBoundingRect().toAlignedRect()
        if self._last[key] is None:
            self._last[key] = _rendered(painter, rect, draw)
        self._now[key] = self._last[key]
        painter.drawImage(rect.topLeft(), self._now[key])


def _rendered(like: QPainter, rect: QRect, draw: Callable[[QPainter], None]) -> QImage:
    device = like.device()
    image = QImage(rect.size() * device.devicePixelRatioF(), QImage.Format_ARGB32_Premultiplied)
    if not image.isNull():
        image.setDevicePixelRatio(device.devicePixelRatioF())
        image.setDotsPerMeterX(round(device.logicalDpiX() / 0.0254))
        image.setDotsPerMeterY(round(device.logicalDpiY() / 0.0254))
        image.fill(0)
        with QPainter(image) as painter:
            painter.setRenderHints(like.renderHints())
            painter.translate(-rect.topLeft())
            draw(painter)
    return image
