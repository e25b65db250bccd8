"""The figures of each map side by side, and what they add up to."""

from collections.abc import Sequence
from itertools import chain
from math import isnan

from AnyQt.QtCore import QLineF, QPointF, QRectF, QSize
from AnyQt.QtGui import QPainter
from AnyQt.QtWidgets import QSizePolicy
from Orange.data import DiscreteVariable

from ...core.classimap.chart import Chart
from ...core.classimap.quality import Figures, Flattery
from ...core.wording import percent
from ..ink import colour, pen
from ..painted import Painted, plain_tooltip
from ..text import CENTRE, Writer, wrap

#: Each group's title, and for each of its columns the field, the title and what it means.
GROUPS = {
    "Trustworthiness": [
        (
            "trustworthiness",
            "all",
            "Are a case's 10 neighbours on the map near it in the data too? "
            "1 is perfect, and a random map gets 0.5.",
        ),
        (
            "class_trustworthiness",
            "by class",
            "The same, counting only false neighbours of another class. "
            "It is low if the map mixes classes that the data keeps apart.",
        ),
    ],
    "Continuity": [
        (
            "continuity",
            "all",
            "Are a case's 10 neighbours in the data near it on the map too? "
            "1 is perfect, and a random map gets 0.5.",
        ),
        (
            "class_continuity",
            "by class",
            "The same, counting only lost neighbours of its own class. "
            "It is low if the map tears a class apart.",
        ),
    ],
    "Class agreement": [
        ("map_agreement", "map", "The share of a case's 10 neighbours on the map with its class."),
        ("data_agreement", "data", "The same in the data. An honest map shows no more than this."),
        ("chance_agreement", "chance", "What labels dealt at random would give."),
    ],
}
#: The groups that give way in a narrow window, in turn.
_SPARED = ("Continuity", "Trustworthiness")
#: A map whose class agreement is this much under the data's is said to mix the classes.
_MIXES = 0.05


def figure_text(figures: Figures, field: str) -> str:
    value = getattr(figures, field)
    return "–" if isnan(value) else percent(value) if "agreement" in field else f"{value:.3f}"


def flattered(flattery: Flattery, class_var: DiscreteVariable) -> str:
    return "the classes" if flattery.label is None else f"“{class_var.values[flattery.label]}”"


def verdict(charts: Sequence[Chart], class_var: DiscreteVariable | None) -> str:
    """On the first map, and on any other that flatters."""
    figures = charts[0].figures
    if isnan(figures.map_agreement):
        return "There are no classes to compare."
    if figures.flattery is not None:
        whom = flattered(figures.flattery, class_var)
        text = f"separates {whom} better than the data does. Its gaps are exaggerated."
    elif figures.data_agreement - figures.map_agreement > _MIXES:
        text = "mixes the classes more than the data does."
    else:
        text = "separates the classes about as well as the data does."
    rivals = [f"“{chart.title}”" for chart in charts[1:] if chart.figures.flatters]
    also = f" Gaps are exaggerated in {' and '.join(rivals)}." * bool(rivals)
    return f"{charts[0].title} {text}{also}"


class Honesty(Painted):
    def __init__(self) -> None:
        super().__init__()
        self.charts: Sequence[Chart] = ()
        self._remark = ""
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)

    def show_charts(self, charts: Sequence[Chart], remark: str) -> None:
        self.charts, self._remark = charts, remark
        self.updateGeometry()
        self.update()

    @property
    def _line(self) -> int:
        return self.fontMetrics().height() + 3

    def sizeHint(self) -> QSize:
        return QSize(500, (4 + max(1, len(self.charts))) * self._line + 12)

    def _cells(self) -> tuple[dict[str, list], float, float]:
        """The groups that fit, where their first column begins, and each column's width."""
        advance, groups = self.fontMetrics().horizontalAdvance, dict(GROUPS)
        titles = [chart.title for chart in self.charts] if len(self.charts) > 1 else []
        first = min(max(map(advance, titles), default=-14) + 14, self.width() / 3)
        for spared in (*_SPARED, ""):
            cell = (self.width() - first - 8) / sum(map(len, groups.values()))
            if cell >= advance("100.0%") + 4:
                break
            groups.pop(spared, None)
        return groups, first, min(cell, 6 * self._line)

    def tooltip_at(self, position: QPointF) -> str:
        groups, first, cell = self._cells()
        columns, index = list(chain(*groups.values())), int((position.x() - first) // max(cell, 1))
        if 0 <= index < len(columns) and position.y() < (2 + len(self.charts)) * self._line + 6:
            return plain_tooltip(columns[index][2])
        return plain_tooltip(self._remark)

    def _draw_titles(self, painter: QPainter) -> None:
        (groups, left, cell), line = self._cells(), self._line
        for title, group in groups.items():
            width = cell * len(group)
            Writer(painter, self.font(), self.ink.text).at(left, line / 2 + 2, width, title, CENTRE)
            writer = Writer(painter, self.font(), self.ink.muted)
            for index, (_, name, _) in enumerate(group):
                writer.at(left + index * cell, 1.5 * line + 1, cell, name, CENTRE)
            painter.setPen(pen(self.ink.faint))
            painter.drawLine(QLineF(left + 5, 2 * line + 2, left + width - 5, 2 * line + 2))
            left += width

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        (groups, first, cell), line, ink = self._cells(), self._line, self.ink
        self._draw_titles(painter)
        for row, chart in enumerate(self.charts):
            y = (2.5 + row) * line + 5
            if first:
                Writer(painter, self.font(), ink.text).at(6, y, first - 8, chart.title)
            for index, (field, _, _) in enumerate(chain(*groups.values())):
                left = first + index * cell
                if lit := chart.figures.flatters and field == "map_agreement":
                    painter.fillRect(
                        QRectF(left, y - line / 2, cell, line), colour(ink.critical, 0.45)
                    )
                text = figure_text(chart.figures, field)
                Writer(painter, self.font(), ink.text, bold=lit).at(left, y, cell, text, CENTRE)
        warns = any(chart.figures.flatters for chart in self.charts)
        writer, width = (
            Writer(painter, self.font(), ink.text if warns else ink.muted),
            self.width() - 14,
        )
        top = (2.5 + max(1, len(self.charts))) * line + 9
        remark = self._remark + " Widen to see more." * (groups != GROUPS)
        for index, text in enumerate(wrap(remark, writer.metrics, width, 2)):
            writer.at(6, top + index * writer.height, width, text)
