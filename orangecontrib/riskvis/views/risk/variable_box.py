"""Combo boxes of variables."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from AnyQt.QtCore import QAbstractListModel, QModelIndex, QObject, Qt
from Orange.data import Variable
from Orange.widgets import gui
from Orange.widgets.utils.itemmodels import VariableListModel

from ..controls import ChoiceBox


class _Variables(QAbstractListModel):
    """Shows variables as Orange's model does, but without its cost for each of thousands."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._labels: list[Variable | str] = []
        self._tooltip = VariableListModel(parent=self).variable_tooltip

    def show(self, labels: Iterable[Variable | str]) -> None:
        self.beginResetModel()
        self._labels = list(labels)
        self.endResetModel()

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self._labels)

    def data(self, index: QModelIndex, role: int = Qt.DisplayRole) -> Any:
        if not index.isValid():
            return None
        label = self._labels[index.row()]
        if role in (Qt.DisplayRole, Qt.EditRole):
            return label if isinstance(label, str) else label.name
        if isinstance(label, str):
            return None
        if role == Qt.DecorationRole:
            return gui.attributeIconDict[label]
        return self._tooltip(label) if role == Qt.ToolTipRole else None


class VariableBox(ChoiceBox):
    """A `ChoiceBox` whose labels may be variables, which it shows with the icons of their types."""

    def __init__(self, tooltip: str, chosen: Callable[[Any], object], least: int = 11) -> None:
        super().__init__(tooltip, chosen, least)
        self.setModel(_Variables(self))

    def addItems(self, labels: Iterable[Variable | str]) -> None:
        self.model().show(labels)


def show_axes(
    boxes: Sequence[VariableBox], offered: list[Variable], pair: Sequence[Variable]
) -> None:
    """Offer variables for both axes. Until there is a `pair`, the boxes show the first."""
    choices = {variable.name: variable for variable in offered}
    for index, box in enumerate(boxes):
        box.show_choices(choices, pair[index].name if pair else next(iter(choices), None))
