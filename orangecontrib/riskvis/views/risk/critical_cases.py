"""The cases that changed sides: a gallery if they have images, and else a card each."""

from functools import cache

import numpy as np
from AnyQt.QtCore import QPointF, QRect, QRectF, QSize, Qt
from AnyQt.QtGui import QKeyEvent, QMouseEvent, QPainter

from ...controllers.photos import Photos
from ...core.risk.cases import RankedCases
from ...core.selection import NOTHING, includes
from ...core.tables import text_reader
from ...core.wording import counted
from ..ink import colour, mix, pen
from ..navigation import selection_mode
from ..painted import event_position, plain_tooltip
from ..photos import draw_photo
from ..scrolling import Scrolling
from ..text import RIGHT, Writer, write
from .case_marks import CaseMarks, correctness
from .case_view import CaseView

_PHOTO = 52
_KEY_VALUES = 4
_KEY_LINES = 2


class CriticalCases(CaseView, Scrolling):
    """The list of cases that changed sides. Click one to select it, or the heading for all."""

    draws_photos = True

    def __init__(self) -> None:
        super().__init__()
        self.listed, self._current = NOTHING, -1
        self.setFocusPolicy(Qt.StrongFocus)

    def set_cases(self, cases: RankedCases | None) -> None:
        self.cases = cases
        self.refresh()
        self.point_changed()

    def set_photos(self, photos: Photos | None) -> None:
        super().set_photos(photos)
        self.rows_changed()

    def point_changed(self) -> None:
        self.listed = NOTHING if self.cases is None else self.cases.critical(self.point)
        self._current = -1
        self.rows_changed()

    def refresh(self) -> None:
        if self.cases is not None:
            self._mark = cache(CaseMarks.of(self.cases, self.ink).mark)
            data, score = self.cases.scores.data, self.cases.units.name
            variables = [v for v in self.cases.key_variables if v.name != score][:_KEY_VALUES]
            self._keys = [(each.name, text_reader(data, each)) for each in variables]
        super().refresh()

    def sizeHint(self) -> QSize:
        return QSize(270, 180)

    def minimumSizeHint(self) -> QSize:
        return QSize(150, 110)

    def heading(self) -> str:
        if not len(self.listed):
            return "No case has changed sides"
        if (pinned := self.point.pinned) is not None:
            differ = counted(len(self.listed), "case differs", "cases differ")
            return f"{differ} from pinned “{pinned.model}”"
        verb = "would be" if self.previewing else "now"
        side = "flagged" if self.point.lowered else "cleared"
        return f"{counted(len(self.listed), 'critical case')} {verb} {side}"

    def _score_text(self, cases: RankedCases, case: int) -> str:
        """A case's score, and an arrow that points up if it is now flagged."""
        return f"{cases.risk_text(case)} {'↑' if cases.risk[case] >= self.point.threshold else '↓'}"

    def key_values(self, case: int, letters: int = 200) -> list[str]:
        """A case's most important values, as two lines of about so many letters."""
        lines = [""]
        for name, read in self._keys:
            value = f"{name}: {read(case)}"
            if not lines[-1] or len(lines[-1]) + len(value) + 2 <= letters:
                lines[-1] += f", {value}" if lines[-1] else value
            elif len(lines) < _KEY_LINES:
                lines.append(value)
            else:
                break
        return lines

    def header_height(self) -> int:
        return self.fontMetrics().height() + 12

    def row_height(self) -> int:
        line = self.fontMetrics().height()
        return (1 + _KEY_LINES) * line + 5 if self.photos is None else _PHOTO + line + 7

    def _columns(self) -> int:
        return 1 if self.photos is None else max(1, self.body().width() // (_PHOTO + 14))

    def row_count(self) -> int:
        return -(-len(self.listed) // self._columns())

    def item_rect(self, index: int) -> QRect:
        body, (row, column) = self.body(), divmod(index, self._columns())
        width, height = body.width() // self._columns(), self.row_height()
        top = body.top() + (row - self.bar.value()) * height
        return QRect(body.left() + column * width, top, width, height)

    def _index_at(self, position: QPointF) -> int | None:
        if (row := self.row_at(position.y())) is None:
            return None
        indices = range(row * self._columns(), min((row + 1) * self._columns(), len(self.listed)))
        return next((i for i in indices if self.item_rect(i).contains(position.toPoint())), None)

    def case_at(self, position: QPointF) -> int:
        return -1 if (index := self._index_at(position)) is None else int(self.listed[index])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        position = event_position(event)
        if event.button() != Qt.LeftButton or self.cases is None:
            return
        if (index := self._index_at(position)) is not None:
            self._pick(index, event.modifiers())
        else:
            picked = self.listed if position.y() < self.header_height() else NOTHING
            self.cases_picked.emit(picked, selection_mode(event.modifiers()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        columns = self._columns()
        steps = {Qt.Key_Up: -columns, Qt.Key_Down: columns, Qt.Key_Left: -1, Qt.Key_Right: 1}
        if event.key() not in steps or not len(self.listed):
            super().keyPressEvent(event)
            return
        index = min(max(self._current + steps[event.key()], 0), len(self.listed) - 1)
        self.scroll_to(index // columns)
        self._pick(index, event.modifiers())

    def _pick(self, index: int, modifiers: Qt.KeyboardModifiers) -> None:
        start = self._current if modifiers & Qt.ShiftModifier and self._current >= 0 else index
        self._current = index
        picked = self.listed[min(start, index) : max(start, index) + 1]
        self.cases_picked.emit(picked, selection_mode(modifiers))

    def tooltip_at(self, position: QPointF) -> str:
        if self.cases is None:
            return ""
        if (index := self._index_at(position)) is not None:
            first = tuple(self.cases.key_variables[:_KEY_VALUES])
            return self.cases_tooltip(self.listed[index : index + 1], first)
        return plain_tooltip(
            f"{self.heading()}.\nCritical cases are decided differently here and at the reference "
            "point. The number is their score, and ↑ means now flagged. Click the heading to "
            "select them all."
        )

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        if (cases := self.cases) is None:
            return
        ink, body = self.ink, self.body()
        heading = QRect(body.left(), 4, self.width() - 2 * body.left(), body.top() - 7)
        if not len(self.listed):
            write(painter, heading, self.heading(), ink.muted)
            hint = "Move the point, and those who do will be shown here."
            painter.drawText(body, int(Qt.AlignTop) | int(Qt.TextWordWrap), hint)
            return
        painter.fillRect(heading, colour(mix(ink.base, ink.critical, 0.3)))
        write(painter, heading.adjusted(5, 0, 0, 0), self.heading(), ink.text)

        columns = self._columns()
        first = self.bar.value() * columns
        shown = self.listed[first : first + self.rows_in_view() * columns]
        origin = self.item_rect(first)
        rects = [
            origin.translated(index % columns * origin.width(), index // columns * origin.height())
            for index in range(len(shown))
        ]
        for place in includes(self.highlights.selection, shown).nonzero()[0].tolist():
            painter.fillRect(rects[place], colour(ink.highlight))
        for place in (shown == self.hovered).nonzero()[0].tolist():
            painter.setPen(pen(ink.muted))
            painter.drawRect(rects[place].adjusted(0, 0, -1, -1))
        correct = correctness(cases, shown, self.point.threshold).tolist()
        marks = list(map(self._mark, cases.scores.actual[shown].tolist(), correct))
        if self.photos is None:
            self._draw_cards(painter, cases, shown, rects)
        else:
            self._draw_photos(painter, cases, shown, rects)
        down = self.fontMetrics().height() / 2 + (2 if self.photos is None else _PHOTO + 5)
        for mark, rect in zip(marks, rects, strict=True):
            mark.draw_one(painter, rect.left() + 8, rect.top() + down, exporting)

    def _draw_cards(
        self, painter: QPainter, cases: RankedCases, shown: np.ndarray, rects: list[QRect]
    ) -> None:
        body, font, taken = self.body(), self.font(), 0
        left, width = body.left() + 18, body.width() - 20
        text = Writer(painter, font, self.ink.muted)
        cards = list(
            zip(shown.tolist(), (rect.top() + text.height / 2 + 2 for rect in rects), strict=True)
        )
        letters = int(width / (0.9 * text.width("0")))
        for case, middle in cards:
            taken = text.at(left, middle, width, self._score_text(cases, case), RIGHT)
            for down, line in enumerate(self.key_values(case, letters), 1):
                text.at(left, middle + down * text.height, width, line)
        text = Writer(painter, font, self.ink.text)
        for case, middle in cards:
            text.at(left, middle, width - taken - 6, cases.scores.case_name(case))

    def _draw_photos(
        self, painter: QPainter, cases: RankedCases, shown: np.ndarray, rects: list[QRect]
    ) -> None:
        assert self.photos is not None
        for photo, rect in zip(self.photos.of("gallery", shown), rects, strict=True):
            place = QRectF(rect.left() + 3, rect.top() + 3, rect.width() - 6, _PHOTO)
            draw_photo(painter, photo, place, self.font(), self.ink)
        text = Writer(painter, self.font(), self.ink.text, 0.9)
        for case, rect in zip(shown.tolist(), rects, strict=True):
            middle = rect.top() + _PHOTO + 5 + self.fontMetrics().height() / 2
            text.at(rect.left() + 16, middle, rect.width() - 17, cases.scores.case_name(case))
