"""A painted list that reads only the rows in view, so that its length costs nothing."""

from AnyQt.QtCore import QRect, QSize, Qt, QTimer
from AnyQt.QtGui import QResizeEvent, QWheelEvent
from AnyQt.QtWidgets import QApplication, QScrollBar

from .painted import Painted

_MOST_IN_FIGURE = 250


class Scrolling(Painted):
    """The base of painted lists: rows of one height under a fixed header, with a scroll bar."""

    def __init__(self) -> None:
        super().__init__()
        self.bar = QScrollBar(Qt.Vertical, self, visible=False, autoFillBackground=True)
        self.bar.setAttribute(Qt.WA_OpaquePaintEvent)
        self.bar.valueChanged.connect(self._scrolled)
        # Styles draw a scroll bar slowly, and during a drag its handle hardly changes.
        self._refit = QTimer(self, singleShot=True, interval=100, timeout=self.fit_bar)

    def header_height(self) -> int:
        raise NotImplementedError

    def footer_height(self) -> int:
        return 2

    def row_height(self) -> int:
        raise NotImplementedError

    def row_count(self) -> int:
        raise NotImplementedError

    def rows_in_view(self) -> int:
        room = self.height() - self.header_height() - self.footer_height()
        return max(1, room // self.row_height())

    def body(self) -> QRect:
        """The rectangle of the rows. The bar's room is always kept, so that rows never reflow."""
        top = self.header_height()
        return QRect(8, top, self.width() - 10 - self.bar.width(), self.height() - top)

    def row_at(self, y: float) -> int | None:
        row = int(y - self.header_height()) // self.row_height()
        listed = 0 <= row < min(self.rows_in_view(), self.row_count() - self.bar.value())
        return row + self.bar.value() if listed else None

    def rows_changed(self) -> None:
        """Scroll to the top and repaint, for new rows."""
        self.bar.setValue(0)
        if self.bar.isHidden() or self.row_count() <= self.rows_in_view():
            self.fit_bar()
        elif not self._refit.isActive():
            self._refit.start()
        self.update()

    def fit_bar(self) -> None:
        width, top = self.bar.sizeHint().width(), self.header_height()
        self.bar.setGeometry(self.width() - width, top, width, self.height() - top)
        self.bar.setPageStep(self.rows_in_view())
        self.bar.setMaximum(max(0, self.row_count() - self.rows_in_view()))
        self.bar.setVisible(self.bar.maximum() > 0)

    def scroll_to(self, row: int) -> None:
        self.fit_bar()
        self.bar.setValue(min(max(self.bar.value(), row + 1 - self.rows_in_view()), row))

    def figure_size(self, room: QSize) -> QSize:
        rows = min(self.row_count(), _MOST_IN_FIGURE) * self.row_height()
        return QSize(room.width(), self.header_height() + rows + self.footer_height())

    def left_out(self) -> str:
        rows = self.row_count()
        return f"The list has its first {_MOST_IN_FIGURE} rows of {rows:,}." * (
            rows > _MOST_IN_FIGURE
        )

    def figure_state(self) -> dict[str, object]:
        # A bar of its own stands at the top, and leaves the user's where it is.
        bar = QScrollBar()
        bar.resize(0, 0)
        return {"bar": bar}

    def _scrolled(self) -> None:
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.bar.resize(self.bar.sizeHint())
        self.fit_bar()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.fit_bar()
        QApplication.sendEvent(self.bar, event)
