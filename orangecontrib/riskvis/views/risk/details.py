"""Everything about the case under the pointer or the selected ones, and what those share."""

from functools import lru_cache, partial
from itertools import chain

import numpy as np
from AnyQt.QtCore import QPointF, QRect, QRectF, QSize, Qt, QTimer
from AnyQt.QtGui import QMouseEvent, QPainter, QShowEvent

from ...controllers.background import Workers
from ...controllers.photos import Photos
from ...controllers.risk.link_controller import Highlights
from ...core.progress import Progress, unwatched
from ...core.risk.cases import RankedCases
from ...core.risk.picture import QUICK_CASES
from ...core.risk.traits import Trait, common_traits, compared_class
from ...core.selection import NOTHING, includes
from ...core.tables import value_text
from ...core.wording import cause, percent
from ..ink import colour
from ..painted import event_position, plain_tooltip
from ..photos import draw_photo
from ..scrolling import Scrolling
from ..text import CENTRE, RIGHT, Writer, write
from .case_view import CaseView
from .tooltips import decision_facts, outcome_counts

_PHOTO = 64
_COLUMN = 76
_NAMES = 96
_QUICK_COLUMNS = 30
#: True class, decision, risk and outcome.
_DECISION_ROWS = 4
_SUMMARY = (
    "What at least half of the selected cases have, and more often than chance explains. "
    "The arrows page through the cases themselves."
)


def _comparison(
    cases: RankedCases, chosen: np.ndarray, progress: Progress = unwatched
) -> tuple[list[Trait], str]:
    """What some cases share, and a name for those that they were compared with."""
    true, names = compared_class(cases, chosen), cases.scores.class_var.values
    others = "other cases" if true is None else f"other “{names[true]}” cases"
    return common_traits(cases, chosen, progress), others


class Details(CaseView, Scrolling):
    """A table of the hovered or the selected cases, with a column for each.

    If more are selected than fit, it opens on what they have in common, and the arrows in the
    heading page through them.
    """

    draws_photos = True

    def __init__(self, workers: Workers) -> None:
        super().__init__()
        self._comparing = workers.add(holds_outputs=False)
        # Traits are first asked for while painting, when no job may start.
        self._later = QTimer(self, singleShot=True, interval=0, timeout=self._compare)
        self._page_number = 0
        self._variables: list = []
        self._traits: list[Trait] | None = None
        self._others = self._no_traits = ""

    def set_cases(self, cases: RankedCases | None) -> None:
        self.cases = cases
        # Each of a case's rows asks for them.
        self._facts = lru_cache(maxsize=32)(decision_facts)
        self._forget_traits()
        self.set_photos(self.photos)

    def set_photos(self, photos: Photos | None) -> None:
        super().set_photos(photos)
        self._variables = []
        if self.cases is not None:
            domain = self.cases.scores.data.domain
            every = self.cases.key_variables, domain.attributes, domain.metas
            named = {variable.name: variable for variable in chain(*every)}
            named.pop(None if photos is None else photos.variable.name, None)
            self._variables = list(named.values())
        self.marks_changed()

    def set_highlights(self, highlights: Highlights) -> None:
        if highlights.selection is not self.highlights.selection:
            self._page_number = 0
            self._forget_traits()
        super().set_highlights(highlights)

    def marks_changed(self) -> None:
        self.fit_bar()
        self.update()

    def point_changed(self) -> None:
        if len(self.shown()) or self.sums_up():
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(280, 180)

    def minimumSizeHint(self) -> QSize:
        return QSize(150, 110)

    def _capacity(self) -> int:
        return max(1, (self.width() - 24 - _NAMES) // _COLUMN)

    def _starts(self) -> range:
        """Where in the selection each page starts. The summary comes before 0."""
        count, capacity = len(self.highlights.selection), self._capacity()
        return range(-capacity if count > max(2, capacity) else 0, max(1, count), capacity)

    @property
    def _first(self) -> int | None:
        """Where in the selection this page starts; None for the summary."""
        starts = self._starts()
        first = starts[self._page_number % len(starts)]
        return None if first < 0 else first

    def _page(self) -> np.ndarray:
        first = self._first
        return NOTHING if first is None else self.highlights.selection[first:][: self._capacity()]

    def sums_up(self) -> bool:
        """Whether the summary is shown. It stays while the pointer passes over cases."""
        return self.cases is not None and self._first is None

    def traits(self) -> list[Trait]:
        """What the selected cases share. Of a large table, nothing until a worker has found it."""
        assert self.cases is not None
        quick = len(self.cases) <= QUICK_CASES and len(self.cases.key_variables) <= _QUICK_COLUMNS
        if self._traits is None and quick:
            self._traits, self._others = _comparison(self.cases, self.highlights.selection)
        elif self._traits is None and not self._comparing.busy:
            self._later.start()
        return self._traits or []

    def _forget_traits(self) -> None:
        self._traits, self._no_traits = None, "No attribute sets them apart."
        self._comparing.cancel()

    def _compare(self) -> None:
        if self.cases is not None and self.sums_up() and self._traits is None:
            job = partial(_comparison, self.cases, self.highlights.selection)
            self._comparing.run(job, self._compared, self._failed)

    def _compared(self, comparison: tuple[list[Trait], str]) -> None:
        self._traits, self._others = comparison
        self.marks_changed()

    def _failed(self, error: Exception) -> None:
        self._no_traits = f"They cannot be compared: {cause(error)}"
        self._compared(([], ""))

    def shown(self) -> np.ndarray:
        if self.cases is None or self.sums_up():
            return NOTHING
        page = self._page()
        hovered = np.array([self.hovered])
        return hovered if self.hovered >= 0 and not includes(page, hovered)[0] else page

    def heading(self) -> str:
        shown, count = self.shown(), len(self.highlights.selection)
        if self.sums_up():
            return f"What the {count:,} selected share"
        if not len(shown):
            return "Details"
        if not np.array_equal(shown, self._page()):
            return "Under the pointer"
        if count == len(shown):
            return "Selected"
        first = self._first or 0
        return f"Selected: {first + 1:,}–{first + len(shown):,} of {count:,}"

    def row(self, index: int) -> list[str]:
        """A name, and its value for each case that is shown; or a trait and its shares."""
        assert self.cases is not None
        if self.sums_up():
            trait = self.traits()[index]
            shares = (percent(share, 0) for share in (trait.share, trait.others))
            return [f"{trait.attribute} {trait.condition}", *shares]
        cases, shown = self.cases, self.shown().tolist()
        if index < _DECISION_ROWS:
            pairs = [
                self._facts(cases, case, self.point.threshold, brief=True)[index] for case in shown
            ]
            return [pairs[0][0], *(value for _, value in pairs)]
        variable = self._variables[index - _DECISION_ROWS]
        return [variable.name, *(value_text(cases.scores.data, case, variable) for case in shown)]

    def header_height(self) -> int:
        line = self.fontMetrics().height()
        if self.sums_up():
            return 3 * line + 20
        return 2 * line + 16 + (0 if self.photos is None else _PHOTO + 2)

    def row_height(self) -> int:
        return self.fontMetrics().height() + 2

    def row_count(self) -> int:
        if self.sums_up():
            return len(self.traits()) if self.isVisibleTo(self.window()) else 0
        return _DECISION_ROWS + len(self._variables) if len(self.shown()) else 0

    def arrow_rect(self, step: int) -> QRect:
        return QRect(
            self.width() - (26 if step > 0 else 48), 4, 20, self.fontMetrics().height() + 5
        )

    def _pages(self) -> bool:
        return len(self.highlights.selection) > self._capacity()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for step in (-1, 1):
            if self._pages() and self.arrow_rect(step).contains(event_position(event).toPoint()):
                self._page_number = (self._page_number + step) % len(self._starts())
                self.rows_changed()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """Ignore the pointer, which must not change whose details these are."""

    def tooltip_at(self, position: QPointF) -> str:
        if self.sums_up():
            index = self.row_at(position.y())
            if index is None:
                return plain_tooltip(_SUMMARY)
            trait, share, others = self.row(index)
            return plain_tooltip(f"{trait}: {share} of these, and {others} of the {self._others}.")
        if self.cases is None or not len(shown := self.shown()):
            return ""
        if (index := self.row_at(position.y())) is not None:
            name, *values = self.row(index)
            return plain_tooltip(f"{name}: {' | '.join(value[:300] for value in values)}")
        places = self._columns(len(shown))
        return self.cases_tooltip(
            shown[[left <= position.x() < left + room for left, room in places]]
        )

    def _columns(self, count: int) -> list[tuple[float, float]]:
        body = self.body()
        names = min(body.width() * 0.5, max(_NAMES, body.width() - count * (_COLUMN + 40)))
        room = (body.width() - names) / count
        return [(body.left() + names + index * room + 4, room - 6) for index in range(count)]

    def _draw_summary(self, painter: QPainter, cases: RankedCases) -> None:
        ink, font, body, height = self.ink, self.font(), self.body(), self.row_height()
        text = Writer(painter, font, ink.text)
        outcomes = outcome_counts(cases, self.highlights.selection, self.point.threshold)
        text.at(body.left() + 5, body.top() - 1.5 * height - 2, body.width() - 5, outcomes)
        room = text.width(">99%") + 10
        lefts = body.right() - 2 * room, body.right() - room
        first = self.bar.value()
        rows = range(first, min(first + self.rows_in_view(), len(self.traits())))
        for index in rows:
            trait, middle = self.traits()[index], body.top() + (index - first + 0.5) * height
            # The attribute's name gives way before its value does.
            width = lefts[0] - body.left() - 5
            name = text.shortened(
                trait.attribute, max(width / 3, width - text.width(trait.condition) - 5)
            )
            taken = text.at(body.left() + 5, middle, width, f"{name} ")
            text.name_at(body.left() + 5 + taken, middle, width - taken, trait.condition)
            for left, share in zip(lefts, self.row(index)[1:], strict=True):
                text.at(left, middle, room, share, RIGHT)
        text, middle = Writer(painter, font, ink.muted), body.top() - height / 2
        if not rows:
            why = "Comparing them with the others…" if self._traits is None else self._no_traits
            text.at(body.left() + 5, middle, body.width(), why)
            return
        titles = f"these | {self._others}"
        text.name_at(body.left(), middle, body.width() - 1, titles, RIGHT)

    def showEvent(self, event: QShowEvent) -> None:
        self.fit_bar()

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        if self.cases is None:
            return
        ink, font, body, shown = self.ink, self.font(), self.body(), self.shown()
        heading = QRect(body.left(), 4, self.width() - 2 * body.left(), self.arrow_rect(1).height())
        if not len(shown) and not self.sums_up():
            write(painter, heading, self.heading(), ink.muted)
            rest = heading.translated(0, heading.height() + 3).adjusted(0, 0, 0, 50)
            hint = "Point at a case, or select some."
            painter.drawText(rest, int(Qt.AlignTop) | int(Qt.TextWordWrap), hint)
            return
        painter.fillRect(heading, colour(ink.grid))
        title = self.heading() + ", in the preview" * self.previewing
        write(painter, heading.adjusted(5, 0, -44 * self._pages(), 0), title, ink.text)
        if self._pages():
            for step, arrow in ((-1, "◀"), (1, "▶")):
                write(painter, self.arrow_rect(step), arrow, ink.text, CENTRE)
        if self.sums_up():
            self._draw_summary(painter, self.cases)
            return

        columns = self._columns(len(shown))
        if self.photos is not None:
            for photo, (left, room) in zip(self.photos.of("details", shown), columns, strict=True):
                side = min(room, _PHOTO if photo.image else room)
                draw_photo(
                    painter, photo, QRectF(left, heading.bottom() + 4, side, _PHOTO), font, ink
                )
        text = Writer(painter, font, ink.text, bold=True)
        for case, (left, room) in zip(shown.tolist(), columns, strict=True):
            text.at(left, body.top() - text.height / 2 - 2, room, self.cases.scores.case_name(case))

        first, height = self.bar.value(), self.row_height()
        rows = [
            self.row(i) for i in range(first, min(first + self.rows_in_view(), self.row_count()))
        ]
        text = Writer(painter, font, ink.muted)
        for place, row in enumerate(rows):
            room = columns[0][0] - body.left() - 8
            text.at(body.left(), body.top() + (place + 0.5) * height, room, row[0], RIGHT)
        text = Writer(painter, font, ink.text)
        for place, row in enumerate(rows):
            for value, (left, room) in zip(row[1:], columns, strict=True):
                text.at(left, body.top() + (place + 0.5) * height, room, value)
