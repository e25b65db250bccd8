"""The controls of the Aim, which Best, Simplify and the verdict follow."""

from functools import partial

from AnyQt.QtWidgets import QWidget

from ...controllers.trees.controller import TreeController
from ...core.editing.objective import OBJECTIVES
from ...views.controls import ChoiceBox, form, set_available
from ...views.option_controls import option_choice, option_number

NO_TREE = "Connect a Tree or Data first."
_AIMS = dict(zip(OBJECTIVES, ("Accuracy", "Least cost", "No missed case"), strict=True))


class AimBox:
    """The class to find, what "best" means, and the costs if it means those."""

    def __init__(self, page: QWidget, controller: TreeController) -> None:
        self._controller, options = controller, controller.options
        number = partial(option_number, limits=(0, 1e6), decimals=3)
        self._form = layout = form(page, "Aim")
        # Both lists are equally wide, or the controls would change their width with the node.
        tooltip = "The class whose misses and false alarms count."
        self.target = ChoiceBox(tooltip, lambda name: options.set(target=name), 10)
        tooltip = "What Best and Simplify are best at, and what the verdict compares."
        self.aim = option_choice(options, "aim", tooltip, _AIMS, 10)
        tooltip = "The cost of giving this class's case another class."
        self.miss_cost = number(options, "miss_cost", tooltip)
        self.alarm_cost = number(options, "alarm_cost", "The cost of any other mistake.")
        layout.addRow("Class to find:", self.target)
        layout.addRow("Best means:", self.aim)
        # No label is wider than the first, for the same reason.
        layout.addRow("Miss cost:", self.miss_cost)
        layout.addRow("Other cost:", self.alarm_cost)

    def update(self, whole: bool = True) -> None:
        """Show the present Aim. Unless it is `whole`, only the class to find is shown."""
        controller, classes = self._controller, self._controller.classes
        self.target.show_choices(classes, classes[controller.target] if classes else "")
        set_available(self.target, "" if classes else NO_TREE)
        for box in (self.aim, self.miss_cost, self.alarm_cost):
            shown = whole and (box is self.aim or controller.options.aim == "costs")
            box.setVisible(shown)
            self._form.labelForField(box).setVisible(shown)
