"""The table of each map's trustworthiness, continuity and class agreement."""

from collections.abc import Sequence
from itertools import chain
from math import isnan

from AnyQt.QtCore import QLineF, QPointF, QRectF, QSize
from AnyQt.QtGui import QPainter
from AnyQt.QtWidgets import QSizePolicy
from Orange.data import DiscreteVariable

from ...core.classimap.embedding import Embedding
from ...core.classimap.quality import MapQuality
from ...core.wording import percent
from ..ink import colour, pen
from ..painted import Painted, plain_tooltip
from ..text import CENTRE, Writer, wrap

#: Each group's title, and its columns: the fields of `MapQuality` with their titles.
GROUPS = {
    "Trustworthiness": {"trustworthiness": "all", "class_trustworthiness": "by class"},
    "Continuity": {"continuity": "all", "class_continuity": "by class"},
    "Class agreement": {
        "map_agreement": "map",
        "data_agreement": "data",
        "chance_agreement": "chance",
    },
}
_TOOLTIPS = {
    "trustworthiness": "Are a case's 10 neighbours on the map near it in the data too? "
    "1 is perfect, and a random map gets 0.5.",
    "class_trustworthiness": "The same, counting only false neighbours of another class. "
    "It is low if the map mixes classes that the data keeps apart.",
    "continuity": "Are a case's 10 neighbours in the data near it on the map too? "
    "1 is perfect, and a random map gets 0.5.",
    "class_continuity": "The same, counting only lost neighbours of its own class. "
    "It is low if the map tears a class apart.",
    "map_agreement": "The share of a case's 10 neighbours on the map with its class.",
    "data_agreement": "The same in the data. An honest map shows no more than this.",
    "chance_agreement": "What labels dealt at random would give.",
}
#: The groups that give way in a narrow window, in turn.
_OPTIONAL = ("Continuity", "Trustworthiness")
#: A map whose class agreement is this much under the data's is said to mix the classes.
_MIXES = 0.05


def measure_text(quality: MapQuality, field: str) -> str:
    value = getattr(quality, field)
    return "–" if isnan(value) else percent(value) if "agreement" in field else f"{value:.3f}"


def verdict(embeddings: Sequence[Embedding], class_var: DiscreteVariable | None) -> str:
    """A sentence on how the first map shows the classes, and on any other that exaggerates."""
    quality = embeddings[0].quality
    if isnan(quality.map_agreement):
        return "There are no classes to compare."
    if quality.exaggeration is not None:
        whom = quality.exaggeration.subject(class_var)
        text = f"separates {whom} better than the data does. Its gaps are exaggerated."
    elif quality.data_agreement - quality.map_agreement > _MIXES:
        text = "mixes the classes more than the data does."
    else:
        text = "separates the classes about as well as the data does."
    others = [f"“{each.title}”" for each in embeddings[1:] if each.quality.exaggeration]
    also = f" Gaps are exaggerated in {' and '.join(others)}." * bool(others)
    return f"{embeddings[0].title} {text}{also}"


class QualityTable(Painted):
    """A row of quality measures for each map, above a remark."""

    def __init__(self) -> None:
        super().__init__()
        self.embeddings: Sequence[Embedding] = ()
        self._remark = ""
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)

    def show_maps(self, embeddings: Sequence[Embedding], remark: str) -> None:
        self.embeddings, self._remark = embeddings, remark
        self.updateGeometry()
        self.update()

    @property
    def _line(self) -> int:
        return self.fontMetrics().height() + 3

    def sizeHint(self) -> QSize:
        return QSize(500, (4 + max(1, len(self.embeddings))) * self._line + 12)

    def _cells(self) -> tuple[dict[str, dict[str, str]], float, float]:
        """The groups that fit, where their first column begins, and each column's width."""
        advance, groups = self.fontMetrics().horizontalAdvance, dict(GROUPS)
        titles = [each.title for each in self.embeddings] if len(self.embeddings) > 1 else []
        first = min(max(map(advance, titles), default=-14) + 14, self.width() / 3)
        for optional in (*_OPTIONAL, ""):
            cell = (self.width() - first - 8) / sum(map(len, groups.values()))
            if cell >= advance("100.0%") + 4:
                break
            groups.pop(optional, None)
        return groups, first, min(cell, 6 * self._line)

    def tooltip_at(self, position: QPointF) -> str:
        groups, first, cell = self._cells()
        columns, index = list(chain(*groups.values())), int((position.x() - first) // max(cell, 1))
        if 0 <= index < len(columns) and position.y() < (2 + len(self.embeddings)) * self._line + 6:
            return plain_tooltip(_TOOLTIPS[columns[index]])
        return plain_tooltip(self._remark)

    def _draw_titles(self, painter: QPainter) -> None:
        (groups, left, cell), line = self._cells(), self._line
        for title, group in groups.items():
            width = cell * len(group)
            Writer(painter, self.font(), self.ink.text).at(left, line / 2 + 2, width, title, CENTRE)
            writer = Writer(painter, self.font(), self.ink.muted)
            for index, name in enumerate(group.values()):
                writer.at(left + index * cell, 1.5 * line + 1, cell, name, CENTRE)
            painter.setPen(pen(self.ink.faint))
            painter.drawLine(QLineF(left + 5, 2 * line + 2, left + width - 5, 2 * line + 2))
            left += width

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        (groups, first, cell), line, ink = self._cells(), self._line, self.ink
        self._draw_titles(painter)
        for row, embedding in enumerate(self.embeddings):
            y = (2.5 + row) * line + 5
            if first:
                Writer(painter, self.font(), ink.text).at(6, y, first - 8, embedding.title)
            for index, field in enumerate(chain(*groups.values())):
                left = first + index * cell
                if lit := field == "map_agreement" and embedding.quality.exaggeration is not None:
                    rect = QRectF(left, y - line / 2, cell, line)
                    painter.fillRect(rect, colour(ink.critical, 0.45))
                text = measure_text(embedding.quality, field)
                Writer(painter, self.font(), ink.text, bold=lit).at(left, y, cell, text, CENTRE)
        warns = any(embedding.quality.exaggeration for embedding in self.embeddings)
        writer = Writer(painter, self.font(), ink.text if warns else ink.muted)
        width = self.width() - 14
        top = (2.5 + max(1, len(self.embeddings))) * line + 9
        remark = self._remark + " Widen to see more." * (groups != GROUPS)
        for index, text in enumerate(wrap(remark, writer.metrics, width, 2)):
            writer.at(6, top + index * writer.height, width, text)
