"""The confusion matrix and its figures, for training and test data, beside the original's."""

import math
from dataclasses import dataclass

import numpy as np
from AnyQt.QtCore import QPointF, QRectF
from AnyQt.QtGui import QPainter
from AnyQt.QtWidgets import QSizePolicy

from ...core.confusion import ConfusionMatrix
from ...core.editing.cases import SOURCES
from ...core.trees.routing import RoutedTree
from ...core.wording import amount, class_phrase, counted, percent, signed
from ..ink import colour, mix, pen
from ..painted import Painted, plain_tooltip
from ..text import CENTRE, LEFT, RIGHT, SMALL, Writer, wrap

#: With more classes, the matrix shows the class of interest against the rest.
_MOST_CLASSES = 7
_MARGIN = 12
_FLATTERY = "Training cases flatter a tree. Connect Test Data to see how it does on new ones."
_FIGURES = {
    "Accuracy": "The share of all cases that are decided right. A refused case is not right.",
    "Precision": "Of the cases decided as {}, the share that truly are.",
    "Recall": "Of the true {} cases, the share that are found.",
    "F1": "The harmonic mean of precision and recall for {}.",
}


@dataclass(frozen=True)
class Comparison:
    """The confusion matrices of the present and the original tree, on one source."""

    title: str
    now: ConfusionMatrix
    original: ConfusionMatrix

    def figures(self, target: int) -> dict[str, tuple[float, float]]:
        """Return accuracy, precision, recall and F1 by name, each with its change."""
        now, before = (
            (each.accuracy, each.precision(target), each.recall(target), each.f1(target))
            for each in (self.now, self.original)
        )
        return {name: (a, a - b) for name, a, b in zip(_FIGURES, now, before, strict=True)}


def percentage_points(change: float) -> str:
    """Write a change of a share in percentage points; empty if there is none."""
    if math.isnan(change) or abs(change) < 1e-12:
        return ""
    return f"{'+' if change > 0 else '−'}{100 * abs(change):.{1 if abs(change) >= 5e-4 else 2}f}"


class StatisticsPanel(Painted):
    """Paints a confusion matrix and its figures for each source of cases."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)
        self.comparisons: list[Comparison] = []
        self._classes: tuple[str, ...] = ()
        self._target, self._phrase, self._refuses = 0, "", False
        self._original: tuple[RoutedTree, list[ConfusionMatrix]] | None = None
        self._tooltips: list[tuple[QRectF, str]] = []

    def show_tree(self, routed: RoutedTree, original: RoutedTree, target: int = 0) -> None:
        """Compare a tree with the original. `target` is the number of the class of interest."""
        cases = routed.cases
        if self._original is None or self._original[0] is not original:
            self._original = original, [original.confusion(source) for source in cases.judged]
        self.comparisons = [
            Comparison(SOURCES[source].title(), routed.confusion(source), before)
            for source, before in zip(cases.judged, self._original[1], strict=True)
        ]
        self._classes, self._target = cases.classes, target
        self._phrase = class_phrase(cases.class_var.name, cases.classes[target])
        self._refuses = routed.root.refuses or any(c.original.refused for c in self.comparisons)
        rows = len(self._classes) if len(self._classes) <= _MOST_CLASSES else 2
        self.setFixedHeight(self._line * (2 + max(rows, 3)) + 10)
        self.update()

    @property
    def _line(self) -> int:
        return self.fontMetrics().height() + 2

    def matrix(
        self, comparison: Comparison, whole: bool
    ) -> tuple[list[str], np.ndarray, np.ndarray]:
        """Return the classes' names, the counts by true and decided class, and their change.

        Unless it is `whole`, the matrix has the class of interest against the rest.
        """
        matrices, names = (comparison.now, comparison.original), list(self._classes)
        if whole:
            now, before = (each.matrix for each in matrices)
        else:
            now, before = (each.against_rest(self._target) for each in matrices)
            names = [names[self._target], "any other"]
        columns = len(names) + self._refuses
        return names, now[:, :columns], (now - before)[:, :columns].round(9)

    def tooltip_at(self, position: QPointF) -> str:
        texts = (text for rect, text in self._tooltips if rect.contains(position))
        return plain_tooltip(next(texts, ""))

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        self._tooltips = []
        if not self.comparisons:
            return
        painter.setPen(pen(self.ink.grid))
        painter.drawLine(_MARGIN, 0, self.width() - _MARGIN, 0)
        each = (self.width() - _MARGIN) / 2 if len(self.comparisons) > 1 else self.width() - _MARGIN
        for place, comparison in enumerate(self.comparisons):
            self._block(painter, comparison, _MARGIN + place * each, each - 2 * _MARGIN)

    def _block(self, painter: QPainter, comparison: Comparison, left: float, width: float) -> None:
        """Draw one source's title, matrix and figures."""
        measure, line = self.fontMetrics().horizontalAdvance, self._line
        figures = min(measure("Precision 100.0% +10.0") + 22, width * 0.45)
        room = width - figures - _MARGIN
        count = len(self._classes)
        fits = count <= _MOST_CLASSES and room / (count + 1.3 + self._refuses) >= 42
        names, counts, changes = self.matrix(comparison, whole=count <= 2 or fits)
        label = min(max(measure("true \\ decided"), *map(measure, names)) + 8, room * 0.33)
        widest = max(84, *(measure(name) + 8 for name in names))
        cell = min((room - label) / counts.shape[1], widest)
        after = left + label + cell * counts.shape[1] + _MARGIN
        total, title = comparison.now.total, f"{comparison.title} data"
        bold = Writer(painter, self.font(), self.ink.text, bold=True)
        taken = bold.at(left, 4 + line / 2, width, title)
        muted = Writer(painter, self.font(), self.ink.muted)
        cases = counted(total, "labelled case")
        muted.at(left + taken + 8, 4 + line / 2, after - left - taken - 12, cases)
        if len(self.comparisons) == 1:
            start = after + figures + 4 * _MARGIN
            self._tooltips.append((QRectF(left, 4, after - left, line), _FLATTERY))
            if (spare := int(left + width - start)) > 110:
                for place, text in enumerate(wrap(_FLATTERY, muted.metrics, spare, 5)):
                    muted.at(start, 4 + (place + 0.5) * line, spare, text)
        self._matrix(painter, QRectF(left, 4 + line, label, line), cell, names, counts, changes)
        self._figures(painter, comparison, after, figures)

    def _matrix(
        self,
        painter: QPainter,
        corner: QRectF,
        cell: float,
        names: list[str],
        counts: np.ndarray,
        changes: np.ndarray,
    ) -> None:
        ink, line = self.ink, corner.height()
        headings = Writer(painter, self.font(), ink.muted, SMALL)
        headings.at(corner.left(), corner.center().y(), corner.width(), "true \\ decided")
        for column, name in enumerate([*names, "refused"][: counts.shape[1]]):
            headings.at(corner.right() + column * cell, corner.center().y(), cell - 2, name, CENTRE)
        for row, name in enumerate(names):
            middle = corner.center().y() + (row + 1) * line
            headings.at(corner.left(), middle, corner.width() - 3, name)
        for (row, column), count in np.ndenumerate(counts):
            left, top = corner.right() + column * cell, corner.bottom() + row * line
            rect = QRectF(left, top, cell - 2, line - 1)
            change, right = float(changes[row, column]), row == column
            painter.fillRect(rect, colour(mix(ink.base, ink.text, 0.1 if right else 0.035)))
            decided = f"decided as {names[column]}" if column < len(names) else "refused"
            since = f"\n{signed(change)} from the original tree" if change else ""
            tooltip = f"{counted(count, 'case')} of {names[row]}, {decided}{since}"
            self._tooltips.append((rect, tooltip))
            better = None if column == len(names) else (change > 0) == right
            self._pair(painter, rect, amount(count), signed(change) if change else "", better)

    def _pair(
        self, painter: QPainter, rect: QRectF, text: str, change: str, better: bool | None
    ) -> None:
        """Write a number, and its change if there is room for both."""
        ink, middle = self.ink, rect.center().y()
        writer = Writer(painter, self.font(), ink.text)
        needed = writer.width(text)
        if needed > rect.width():
            return
        room = rect.width() - needed - 6
        edge = rect.left() + max(needed + 2, rect.width() * 0.6)
        if not change or writer.width(change) * SMALL > room:
            writer.at(rect.left(), middle, min(edge - rect.left(), rect.width()), text, RIGHT)
            return
        edge = min(edge, rect.right() - writer.width(change) * SMALL - 4)
        writer.at(rect.left(), middle, edge - rect.left(), text, RIGHT)
        rgb = ink.muted if better is None else ink.cost if better else ink.series(1)
        Writer(painter, self.font(), rgb, SMALL).at(edge + 3, middle, 200, change, LEFT)

    def _figures(
        self, painter: QPainter, comparison: Comparison, left: float, width: float
    ) -> None:
        line, label = self._line, self.fontMetrics().horizontalAdvance("Precision") + 4
        label = min(label, width * 0.4)
        muted = Writer(painter, self.font(), self.ink.muted, SMALL)
        muted.at(left, 4 + 1.5 * line, width + _MARGIN, f"To find {self._classes[self._target]}:")
        for place, (name, (value, change)) in enumerate(comparison.figures(self._target).items()):
            rect = QRectF(left, 4 + (place + bool(place)) * line, width, line)
            Writer(painter, self.font(), self.ink.text).at(left, rect.center().y(), label, name)
            cell = rect.adjusted(label, 0, 0, 0)
            self._pair(painter, cell, percent(value), percentage_points(change), change > 0)
            since = (
                f"\n{percentage_points(change)} points from the original tree."
                if percentage_points(change)
                else ""
            )
            self._tooltips.append((rect, _FIGURES[name].format(self._phrase) + since))
