"""The confusion matrix and its figures, for training and test data, beside the original's."""

import math
from collections.abc import Sequence

import numpy as np
from AnyQt.QtCore import QPointF, QRectF
from AnyQt.QtGui import QPainter
from AnyQt.QtWidgets import QSizePolicy

from ...core.dots import Rgb
from ...core.editing.figures import MEANINGS, PairedComparison, interval_texts
from ...core.trees.routing import RoutedTree
from ...core.wording import amount, class_phrase, counted, percent, signed
from ..ink import colour, mix, pen
from ..painted import Painted, plain_tooltip
from ..text import CENTRE, RIGHT, SMALL, Writer

#: With more classes, the matrix shows the class of interest against the rest.
_MOST_CLASSES = 7
_MARGIN = 12
_FLATTERY = "Training cases flatter a tree. Only new cases tell how well it does."
_CELLS = ("missed", "caught", ""), ("cleared", "false alarm", "")
_CHANCE = " That is within chance."


def percentage_points(change: float) -> str:
    """Write a change of a share in percentage points; empty if there is none."""
    if math.isnan(change) or abs(change) < 1e-12:
        return ""
    return f"{'+' if change > 0 else '−'}{100 * abs(change):.{1 if abs(change) >= 5e-4 else 2}f}"


class StatisticsPanel(Painted):
    """Paints a confusion matrix and its figures for each source of cases.

    Two classes are laid out as in DET Operating Point. More keep their order in rows and columns.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)
        self.comparisons: list[PairedComparison] = []
        #: The changes that were last drawn, each with whether it is better; None within chance.
        self.changes: list[tuple[str, bool | None]] = []
        self._classes: tuple[str, ...] = ()
        self._target, self._phrase, self._refuses, self._blocks = 0, "", False, 1
        self._tooltips: list[tuple[QRectF, str]] = []

    def show_tree(
        self, routed: RoutedTree, original: RoutedTree, target: int, sources: Sequence[int]
    ) -> None:
        """Compare a tree with the original on some sources. `target` is the class to find."""
        cases, pairs = routed.cases, routed.paired_with(original)
        self.comparisons = [PairedComparison(pairs, source) for source in sources]
        self._classes, self._target, self._blocks = cases.classes, target, len(cases.judged)
        self._phrase = class_phrase(cases.class_var.name, cases.classes[target])
        self._refuses = routed.root.refuses or any(c.original.refused for c in self.comparisons)
        rows = len(self._classes) if len(self._classes) <= _MOST_CLASSES else 2
        self.setFixedHeight(max(round(5.5 * self._line), self._line + (rows + 2) * self._row) + 6)
        self.update()

    @property
    def _line(self) -> int:
        return self.fontMetrics().height() + 2

    @property
    def _row(self) -> int:
        """The height of a row in the matrix of all classes."""
        return self.fontMetrics().height() - 1

    def groups(self, whole: bool) -> tuple[list[list[int]], list[list[int]]]:
        """Return the class numbers of each row and of each column. A refusal is the last.

        Unless it is `whole`, the matrix has the class to find against the rest.
        """
        others = [each for each in range(len(self._classes)) if each != self._target]
        rows = [[each] for each in range(len(self._classes))] if whole else [[self._target], others]
        return rows, (rows if whole else rows[::-1]) + [[len(self._classes)]] * self._refuses

    def _name(self, group: list[int]) -> str:
        return (*self._classes, "refused")[group[0]] if len(group) == 1 else "other"

    def _cells(self, rows: Sequence[int], columns: Sequence[int]) -> np.ndarray:
        """Return a mask of the confusion matrix."""
        mask = np.zeros((len(self._classes), len(self._classes) + 1), bool)
        mask[np.ix_(np.array(rows, int), np.array(columns, int))] = True
        return mask

    def tooltip_at(self, position: QPointF) -> str:
        texts = (text for rect, text in self._tooltips if rect.contains(position))
        return plain_tooltip(next(texts, ""))

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        self._tooltips, self.changes = [], []
        if not self.comparisons:
            return
        painter.setPen(pen(self.ink.grid))
        painter.drawLine(_MARGIN, 0, self.width() - _MARGIN, 0)
        each = (self.width() - _MARGIN) / self._blocks
        for place, comparison in enumerate(self.comparisons):
            self._block(painter, comparison, _MARGIN + place * each, each - 1.5 * _MARGIN)
        if len(self.comparisons) < self._blocks:
            self._title(painter, _MARGIN + each, each, "Test data", "hidden until you press Check")

    def _title(self, painter: QPainter, left: float, width: float, title: str, rest: str) -> None:
        middle = 4 + self._line / 2
        taken = 8 + Writer(painter, self.font(), self.ink.text, bold=True).at(
            left, middle, width, title
        )
        Writer(painter, self.font(), self.ink.muted).at(left + taken, middle, width - taken, rest)

    def _block(
        self, painter: QPainter, comparison: PairedComparison, left: float, width: float
    ) -> None:
        """Draw one source's title, matrix and figures."""
        measure, line, count = self.fontMetrics().horizontalAdvance, self._line, len(self._classes)
        figures = min(measure("False alarm rate 100.0% 10.0–10.0% +10.0"), width * 0.53)
        room = width - figures - _MARGIN
        whole = 2 < count <= _MOST_CLASSES and room / (count + 1.3 + self._refuses) >= 36
        rows, columns = self.groups(whole)
        names = [measure(self._name(each)) + 6 for each in rows]
        label = min(max(measure("truly") + 4, *names), room * 0.3)
        cell = min((room - label) / len(columns), max(84, *names))
        after = left + label + cell * len(columns) + _MARGIN
        cases = counted(
            comparison.now.total, "labelled case" if comparison.cases.has_unlabelled else "case"
        )
        self._title(painter, left, after - left - 4, f"{comparison.title} data", cases)
        if not comparison.source:
            self._tooltips.append((QRectF(left, 4, after - left, line), _FLATTERY))
        self._matrix(painter, comparison, QRectF(left, 4 + line, label, line), cell, whole)
        self._figures(painter, comparison, after, min(figures + 10, left + width - after))

    def _matrix(
        self,
        painter: QPainter,
        comparison: PairedComparison,
        corner: QRectF,
        cell: float,
        whole: bool,
    ) -> None:
        ink, (rows, columns) = self.ink, self.groups(whole)
        height = self._row if whole else 1.75 * corner.height()
        headings = Writer(painter, self.font(), ink.muted, SMALL)
        if whole:
            across = corner.right(), corner.top() + height / 2, cell * len(columns) - 2
            headings.at(*across, "decided as", CENTRE)
            corner = QRectF(corner.left(), corner.top() + height, corner.width(), height)
        headings.at(corner.left(), corner.center().y(), corner.width(), "truly")
        titles = list(map(self._name, columns)) if whole else ["cleared", "flagged", "refused"]
        for column, title in enumerate(titles[: len(columns)]):
            headings.name_at(
                corner.right() + column * cell, corner.center().y(), cell - 2, title, CENTRE, titles
            )
        for row, group in enumerate(rows):
            middle = corner.bottom() + (row + 0.5) * height
            headings.name_at(
                corner.left(), middle, corner.width() - 3, self._name(group), among=self._classes
            )
        for row, column in np.ndindex(len(rows), len(columns)):
            rect = QRectF(
                corner.right() + column * cell, corner.bottom() + row * height, cell - 2, height - 1
            )
            word = "" if whole else _CELLS[row][column]
            self._cell(painter, comparison, rect, (rows[row], columns[column]), word)

    def _cell(
        self,
        painter: QPainter,
        comparison: PairedComparison,
        rect: QRectF,
        groups: tuple,
        word: str,
    ) -> None:
        ink, (actual, decided), cells = self.ink, groups, self._cells(*groups)
        count = float(comparison.now.matrix[cells].sum())
        change = round(count - float(comparison.original.matrix[cells].sum()), 9)
        right, refused = actual == decided, decided == [len(self._classes)]
        clear = bool(change) and comparison.is_clear(cells)
        painter.fillRect(rect, colour(mix(ink.base, ink.text, 0.1 if right else 0.035)))
        what = "refused" if refused else f"decided as {self._name(decided)}"
        since = f"\n{signed(change)} from the incoming tree.{_CHANCE * (not clear)}" * bool(change)
        self._tooltips.append(
            (rect, f"{counted(count, 'case')} of {self._name(actual)}, {what}{since}")
        )
        middle = rect.center().y() + 0.4 * self._line * bool(word)
        if word:
            small = Writer(painter, self.font(), ink.muted, SMALL)
            small.at(rect.left(), middle - 0.8 * self._line, rect.width(), word, CENTRE)
        writer = Writer(painter, self.font(), ink.text if count or word else ink.faint)
        text, added = amount(count), signed(change)
        if (needed := writer.width(text)) > rect.width():
            return
        beside = writer.width(added) * SMALL + 4 if change else 0
        beside *= needed + beside <= rect.width()
        left = rect.center().x() - (needed + beside) / 2
        writer.at(left, middle, needed, text)
        if beside:
            better = (change > 0) == right if clear and not refused else None
            self._change(painter, left + needed + 3, middle, added, better)

    def _change(
        self, painter: QPainter, x: float, y: float, text: str, better: bool | None
    ) -> None:
        ink = self.ink
        rgb: Rgb = ink.muted if better is None else ink.cost if better else ink.series(1)
        Writer(painter, self.font(), rgb, SMALL).at(x, y, 200, text)
        self.changes.append((text, better))

    def _figures(
        self, painter: QPainter, comparison: PairedComparison, left: float, width: float
    ) -> None:
        """Draw each figure with its change, and its interval if there is room."""
        measure, ink, line = self.fontMetrics().horizontalAdvance, self.ink, self._line
        ((own, others), _), count = self.groups(whole=False), len(self._classes)
        counted_in = {
            "Accuracy": np.eye(count, count + 1, dtype=bool),
            "Miss rate": self._cells(own, others),
            "False alarm rate": self._cells(others, own),
        }
        number, spare = measure("100.0%") + 2, measure("−10.0") * SMALL + 4
        label = min(measure("False alarm rate") + 2, width - number - spare)
        edge = left + label + number
        ranges = edge + spare, left + width - edge - spare
        small = Writer(painter, self.font(), ink.muted, SMALL)
        figures = comparison.figures(self._target)
        texts = interval_texts([figure for figure, _ in figures.values()])
        if roomy := max(map(small.width, texts)) <= ranges[1]:
            small.at(left, 4 + line / 2, width, "95% interval", RIGHT)
        if count > 2:
            small.at(left, 4 + line / 2, label + number + spare, f"To find {self._name(own)}:")
        for place, (name, (figure, change)) in enumerate(figures.items()):
            rect = QRectF(left, 4 + (1 + 1.1 * place) * line, width, 1.1 * line)
            middle, points = rect.center().y(), percentage_points(change)
            writer = Writer(painter, self.font(), ink.text)
            writer.at(left, middle, label, name)
            writer.at(left + label, middle, number, percent(figure.value), RIGHT)
            if roomy:
                Writer(painter, self.font(), ink.muted, SMALL).at(
                    ranges[0], middle, ranges[1], texts[place], RIGHT
                )
            tooltip = MEANINGS[name].format(self._phrase)
            tooltip += f"\nWith its 95% interval: {figure.as_percent()}"
            if points:
                clear = name in counted_in and comparison.is_clear(counted_in[name])
                better = (change > 0) == (name == "Accuracy") if clear else None
                self._change(painter, edge + 3, middle, points, better)
                tooltip += f"\n{points} points from the incoming tree."
                tooltip += _CHANCE * (name in counted_in and not clear)
            self._tooltips.append((rect, tooltip))
