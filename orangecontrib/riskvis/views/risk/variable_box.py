"""Combo boxes of variables."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from Orange.data import Variable
from Orange.widgets.utils.itemmodels import VariableListModel

from ..controls import ChoiceBox


class VariableBox(ChoiceBox):
    """A `ChoiceBox` whose labels may be variables, which it shows with the icons of their types."""

    def __init__(self, tooltip: str, chosen: Callable[[Any], object], least: int = 11) -> None:
        super().__init__(tooltip, chosen, least)
        self.setModel(VariableListModel(parent=self))

    def addItems(self, labels: Iterable[Variable | str]) -> None:
        self.model()[:] = labels


def show_axes(
    boxes: Sequence[VariableBox], offered: list[Variable], pair: Sequence[Variable]
) -> None:
    """Offer variables for both axes. Until there is a `pair`, the boxes show the first."""
    choices = {variable.name: variable for variable in offered}
    for index, box in enumerate(boxes):
        box.show_choices(choices, pair[index].name if pair else next(iter(choices), None))
