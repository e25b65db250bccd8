"""The rows of controls that both tree widgets have."""

from typing import TYPE_CHECKING

from AnyQt.QtWidgets import QFormLayout, QWidget

from ...core.editing.cases import TEST
from ...core.trees.scene import FILTERS
from ...core.trees.threshold_search import OBJECTIVES
from ...views.controls import (
    CheckList,
    NumberBox,
    combo,
    form,
    set_available,
    show_items,
)
from ...views.trees.figure import PANES

if TYPE_CHECKING:
    from .window import TreeWidget

NO_TREE = "Connect a Tree or Data first."


class AimBox:
    def __init__(self, widget: "TreeWidget", parent: QWidget) -> None:
        self._widget = widget
        self._layout = layout = form(parent, "Aim")
        # Both lists are equally wide, or the controls would change their width with the node.
        self.target = combo(
            "The class whose misses, precision and recall count.", self._target_chosen, 10
        )
        self.aim = combo(
            "What the best threshold is best at, on the training data.", self._aim_chosen, 10
        )
        self.aim.addItems(["Accuracy", "Least cost", "No missed case"])
        self.miss_cost = self._cost_box(
            "miss_cost", "The cost of giving this class's case another class."
        )
        self.alarm_cost = self._cost_box("alarm_cost", "The cost of any other mistake.")
        layout.addRow("Class to find:", self.target)
        layout.addRow("Best means:", self.aim)
        layout.addRow("A miss costs:", self.miss_cost)
        layout.addRow("Other errors:", self.alarm_cost)

    def _cost_box(self, setting: str, tooltip: str) -> NumberBox:
        box = NumberBox(
            (0, 1e6), 3, lambda cost: setattr(self._widget, setting, cost), tooltip=tooltip
        )
        box.show_value(getattr(self._widget, setting))
        return box

    def _target_chosen(self, _index: int) -> None:
        self._widget.target = self.target.currentText()
        self._widget.show_tree()

    def _aim_chosen(self, index: int) -> None:
        self._widget.aim = OBJECTIVES[index]
        self.update()

    def update(self) -> None:
        widget = self._widget
        classes = list(widget.start.cases.classes) if widget.start else []
        show_items(self.target, classes, classes[widget.target_index] if classes else "")
        set_available(self.target, "" if classes else NO_TREE)
        self.aim.setCurrentIndex(OBJECTIVES.index(widget.aim))
        # A leaf has no threshold to aim with, and needs the room for its suggestions.
        aims = widget.routed is None or widget.routed.root.at(widget.current).split is not None
        for box in (self.aim, self.miss_cost, self.alarm_cost):
            shown = aims and (box is self.aim or widget.aim == "costs")
            box.setVisible(shown)
            self._layout.labelForField(box).setVisible(shown)


class CaseRows:
    """Which cases are drawn."""

    def __init__(self, widget: "TreeWidget", layout: QFormLayout) -> None:
        self._widget = widget
        self.panes = combo("How training and test cases are shown.", self._panes_chosen, 8)
        self.panes.addItems(["Overlaid", "Side by side", "Training only", "Test only"])
        self.only = combo("Selected and subset cases are always drawn.", self._only_chosen, 8)
        self.only.addItems(
            ["All cases", "Only errors", "Only borderline", "Centre, lowest, highest"]
        )
        near = "A case is borderline within this share of an attribute's range from a threshold."
        self.margin = NumberBox((0.1, 50), 1, self._margin_typed, "%", near)
        self.margin.show_value(100 * widget.margin)
        layout.addRow("Test data:", self.panes)
        layout.addRow("Show:", self.only)
        self.classes = CheckList("The classes whose cases are drawn.", self._classes_chosen)
        layout.addRow("Classes:", self.classes)
        layout.addRow("Borderline:", self.margin)

    def _panes_chosen(self, index: int) -> None:
        self._widget.panes = list(PANES)[index]
        self._widget.show_tree()

    def _only_chosen(self, index: int) -> None:
        self._widget.only = FILTERS[index]
        self._widget.show_tree()

    def _classes(self) -> tuple[str, ...]:
        return self._widget.start.cases.classes if self._widget.start else ()

    def _classes_chosen(self, names: list[str]) -> None:
        self._widget.hidden_classes = [each for each in self._classes() if each not in names]
        self._widget.show_tree()

    def _margin_typed(self, value: float) -> None:
        self._widget.margin = value / 100
        self._widget.show_tree()

    def update(self) -> None:
        widget = self._widget
        self.panes.setCurrentIndex(list(PANES).index(widget.panes))
        self.only.setCurrentIndex(FILTERS.index(widget.only))
        classes = self._classes()
        self.classes.show_items(
            classes, [each for each in classes if each not in widget.hidden_classes]
        )
        set_available(self.classes, "" if classes else NO_TREE)
        tested = widget.start is not None and widget.start.cases.size(TEST)
        set_available(
            self.panes, "" if tested else "Connect Test Data to compare it with the training data."
        )
