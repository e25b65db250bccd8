"""Small images, loaded off the GUI thread and only when they are to be shown."""

from collections import OrderedDict
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

from AnyQt.QtCore import QBuffer, QByteArray, QObject, QSize, Qt, QTimer
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QImage, QImageReader

from ..core.images import Address, Unreadable

#: A thumbnail's longer side, and so at most 256 kB of the cache.
SIDE = 256
CACHED = 300
MOST_PIXELS = 60_000_000


@dataclass(frozen=True)
class Thumbnail:
    """An image, or else the problem that a placeholder shows under the file's name."""

    name: str
    image: QImage | None = None
    problem: str = "loading…"

    def html(self, side: int) -> str:
        """An HTML tag that embeds the image at `side` pixels; empty if there is none."""
        if self.image is None:
            return ""
        small = max(self.image.width(), self.image.height()) < side / 2
        mode = Qt.FastTransformation if small else Qt.SmoothTransformation
        buffer = QBuffer()
        self.image.scaled(side, side, Qt.KeepAspectRatio, mode).save(buffer, "PNG")
        return f"<img src='data:image/png;base64,{bytes(buffer.data().toBase64()).decode()}'>"


def load(address: Address, allow_remote: bool) -> Thumbnail:
    """Read and shrink an image. A failure gives a thumbnail that names the problem."""
    try:
        buffer = QBuffer()
        buffer.setData(QByteArray(address.read(allow_remote)))
    except Unreadable as error:
        return Thumbnail(address.name, problem=str(error))
    reader = QImageReader(buffer)
    reader.setAutoTransform(True)
    size = reader.size()
    if size.width() * size.height() > MOST_PIXELS:
        return Thumbnail(address.name, problem="too large")
    if max(size.width(), size.height()) > SIDE:
        reader.setScaledSize(size.scaled(SIDE, SIDE, Qt.KeepAspectRatio).expandedTo(QSize(1, 1)))
    image = reader.read()
    if image.isNull():
        return Thumbnail(address.name, problem="unreadable")
    return Thumbnail(address.name, image.convertToFormat(QImage.Format_ARGB32_Premultiplied), "")


class Thumbnails(QObject):
    """A bounded cache of thumbnails, which loads them in the background.

    `loaded` says that a repaint would show more.
    """

    loaded = Signal()

    def __init__(self, allow_remote: bool = False) -> None:
        super().__init__()
        self._allow_remote = allow_remote
        self._cache: OrderedDict[Address, Thumbnail] = OrderedDict()
        self._loading: dict[Address, Future] = {}
        self._wanted: dict[str, set[Address]] = {}
        self._executor = ThreadPoolExecutor(max_workers=2)
        self._timer = QTimer(self, interval=15, timeout=self._collect)

    def __len__(self) -> int:
        return len(self._cache)

    @property
    def busy(self) -> bool:
        return bool(self._loading)

    def show(self, viewer: str, addresses: Iterable[Address]) -> list[Thumbnail]:
        """The cached thumbnails, with placeholders for those that now begin to load.

        Whatever this `viewer` asked for earlier is no longer waited for.
        """
        addresses = list(addresses)
        self._wanted[viewer] = set(addresses)
        wanted = set().union(*self._wanted.values())
        for address in [each for each in self._loading if each not in wanted]:
            if self._loading[address].cancel():
                del self._loading[address]
        return [self._cached_or_placeholder(address) for address in addresses]

    def stop(self) -> None:
        """Load nothing that has not been begun, and nothing more from the web."""
        self._allow_remote = False
        self._loading = {
            each: future for each, future in self._loading.items() if not future.cancel()
        }

    def _cached_or_placeholder(self, address: Address) -> Thumbnail:
        if address in self._cache:
            self._cache.move_to_end(address)
            return self._cache[address]
        if address not in self._loading:
            self._loading[address] = self._executor.submit(load, address, self._allow_remote)
            if not self._timer.isActive():
                self._timer.start()
        return Thumbnail(address.name)

    def _collect(self) -> None:
        done = [address for address, future in self._loading.items() if future.done()]
        for address in done:
            future = self._loading.pop(address)
            failed = Thumbnail(address.name, problem="unreadable")
            self._cache[address] = failed if future.exception() else future.result()
        # What is on show stays, or a very large gallery would load for ever.
        while len(self._cache) > max(CACHED, 2 * sum(map(len, self._wanted.values()))):
            self._cache.popitem(last=False)
        if not self._loading:
            self._timer.stop()
        if done:
            self.loaded.emit()
