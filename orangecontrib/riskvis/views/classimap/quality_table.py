"""The table of each map's trustworthiness, continuity and class agreement."""

from collections.abc import Sequence
from itertools import chain
from math import isnan

import numpy as np
from AnyQt.QtCore import QLineF, QPointF, QSize
from AnyQt.QtGui import QPainter
from AnyQt.QtWidgets import QSizePolicy
from Orange.data import DiscreteVariable

from ...core.classimap.embedding import Embedding
from ...core.classimap.neighbour_labels import NeighbourLabels
from ...core.classimap.quality import MapQuality
from ...core.wording import percent
from ..ink import pen
from ..painted import Painted, plain_tooltip
from ..text import CENTRE, Writer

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
#: Words for class agreement in the data, by how far it goes from chance to perfect.
_SEPARATIONS = ((0.8, "lie apart"), (0.4, "partly overlap"), (0.1, "mostly overlap"))
_DOMINANT = 0.85
_WARNING = "⚠"


def measure_text(quality: MapQuality, field: str) -> str:
    value = getattr(quality, field)
    return "–" if isnan(value) else percent(value) if "agreement" in field else f"{value:.3f}"


def _rare_class(knn: NeighbourLabels, class_var: DiscreteVariable) -> str:
    """A sentence on the second class, if the first is so common that the mean is all its own."""
    labels = knn.labels[knn.voters]
    counts = np.bincount(labels)
    second, first = np.argsort(counts)[-2:]
    if counts[first] < _DOMINANT * len(labels):
        return ""
    share = percent(float(knn.agreement[labels == second].mean(dtype=float)), 0)
    name, chance = class_var.values[second], percent((counts[second] - 1) / (len(labels) - 1), 0)
    return f" For the rare “{name}” it is {share}, where chance gives {chance}."


def verdict(embeddings: Sequence[Embedding], class_var: DiscreteVariable | None) -> str:
    """How far apart the classes lie, and whether the first map, or any other, misleads about it."""
    quality = embeddings[0].quality
    if isnan(quality.map_agreement):
        return "There are no classes to compare. Cases that are alike lie close together."
    on_map, in_data, chance = (
        quality.map_agreement,
        quality.data_agreement,
        quality.chance_agreement,
    )
    if (found := quality.exaggeration) is not None:
        text = (
            f"{_WARNING} Do not trust the gaps: the map separates {found.subject(class_var)} "
            f"better than the data does. Only {percent(found.in_data, 0)} of "
            f"{'a' if found.label is None else 'such a'} case's neighbours share its class, "
            f"but the map makes it {percent(found.on_map, 0)}."
        )
    else:
        apart = (in_data - chance) / (1 - chance)
        lead = next((words for least, words in _SEPARATIONS if apart >= least), "are mixed")
        shown = "mixes them more" if in_data - on_map > _MIXES else "shows about the same"
        rare = _rare_class(embeddings[0].in_data, class_var)
        text = (
            f"The classes {lead}: {percent(in_data, 0)} of a case's neighbours share its class, "
            f"where chance gives {percent(chance, 0)}.{rare} "
            f"The map {shown} ({percent(on_map, 0)}{' in all' * bool(rare)})."
        )
    others = [f"“{each.title}”" for each in embeddings[1:] if each.quality.exaggeration]
    return text + f" {_WARNING} Gaps are exaggerated in {' and '.join(others)}." * bool(others)


class QualityTable(Painted):
    """A row of quality measures for each map."""

    def __init__(self) -> None:
        super().__init__()
        self.embeddings: Sequence[Embedding] = ()
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)

    def show_maps(self, embeddings: Sequence[Embedding]) -> None:
        self.embeddings = embeddings
        self.updateGeometry()
        self.update()

    @property
    def _line(self) -> int:
        return self.fontMetrics().height() + 3

    def sizeHint(self) -> QSize:
        return QSize(500, (2 + max(1, len(self.embeddings))) * self._line + 10)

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
        return groups, first, min(cell, 7.5 * self._line)

    def tooltip_at(self, position: QPointF) -> str:
        groups, first, cell = self._cells()
        columns, index = list(chain(*groups.values())), int((position.x() - first) // max(cell, 1))
        if 0 <= index < len(columns) and position.y() < (2 + len(self.embeddings)) * self._line + 6:
            return plain_tooltip(_TOOLTIPS[columns[index]])
        return plain_tooltip("Widen the window to see more figures." * (groups != GROUPS))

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
            y, quality = (2.5 + row) * line + 5, embedding.quality
            if first:
                Writer(painter, self.font(), ink.text).at(6, y, first - 8, embedding.title)
            for index, field in enumerate(chain(*groups.values())):
                writer, text = Writer(painter, self.font(), ink.text), measure_text(quality, field)
                if field == "map_agreement" and quality.exaggeration is not None:
                    # The highest figure is the worst here, so it must not look like a winner.
                    figure = percent(quality.map_agreement, 0)
                    text = f"{_WARNING} inflated: {figure}"
                    text = text if writer.width(text) < cell else f"{_WARNING} {figure}"
                writer.at(first + index * cell, y, cell, text, CENTRE)
