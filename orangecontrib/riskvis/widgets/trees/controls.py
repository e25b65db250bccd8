"""The controls that both tree widgets have."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from AnyQt.QtWidgets import QFormLayout, QSpinBox, QWidget
from Orange.widgets import gui

from ...controllers.trees.controller import TreeController
from ...core.editing.cases import TEST
from ...core.trees.nodes import MOST_LEVELS
from ...core.trees.scene import FILTERS
from ...core.trees.threshold_search import OBJECTIVES
from ...views.controls import CheckList, ChoiceBox, button, form, row_of, set_available
from ...views.option_controls import option_check, option_choice, option_number
from ...views.trees.figure import PANES
from ...views.trees.node_panel import NodePanel
from ..shared.undo_row import UndoRow
from .main_area import TreeArea

NO_TREE = "Connect a Tree or Data first."
_AIMS = dict(zip(OBJECTIVES, ("Accuracy", "Least cost", "No missed case"), strict=True))
_PANES = dict(zip(PANES, ("Overlaid", "Side by side", "Training only", "Test only"), strict=True))
_FILTER_NAMES = "All cases", "Only errors", "Only borderline", "Centre, lowest, highest"


class TreeControls:
    """Undo, the pages Edit and View, and the buttons that keep and save a tree."""

    def __init__(
        self, parent: QWidget, controller: TreeController, area: TreeArea, save: Callable[[], None]
    ) -> None:
        self._parent, self._controller, self._area = parent, controller, area
        self._options, editor = controller.options, controller.editor
        self.undo_row = UndoRow(parent, editor.undo, editor.redo, editor.reset)
        self.tabs = gui.tabWidget(parent)
        parent.layout().setStretchFactor(self.tabs, 100)
        self.edit_page = gui.createTabPage(self.tabs, "Edit")
        self.view_page = gui.createTabPage(self.tabs, "View")
        self.panel = panel = NodePanel()
        self.edit_page.layout().addWidget(panel)
        self._add_aim()
        self._add_cases()
        self.checks: dict[str, QWidget] = {}
        self.keep_button = button(
            "Keep Version", "Keep this tree under a name, to compare it.", self._keep
        )
        self.save_button = button("Save Tree…", "As a JSON file, or as if-then rules.", save)

        panel.edit_wanted.connect(controller.apply)
        panel.best_wanted.connect(controller.find_best_threshold)
        panel.grow_wanted.connect(controller.grow)
        controller.remarked.connect(panel.show_remark)
        controller.suggested.connect(panel.show_suggestions)
        controller.changed.connect(self._show)
        controller.dragged.connect(lambda: self._show(dragging=True))
        self._options.on_change(self._show_aim, "aim")

    def _add_aim(self) -> None:
        options, number = self._options, partial(option_number, limits=(0, 1e6), decimals=3)
        self._aim_form = layout = form(self.edit_page, "Aim")
        # Both lists are equally wide, or the controls would change their width with the node.
        tooltip = "The class whose misses, precision and recall count."
        self.target = ChoiceBox(tooltip, lambda name: options.set(target=name), 10)
        tooltip = "What the best threshold is best at, on the training data."
        self.aim = option_choice(options, "aim", tooltip, _AIMS, 10)
        tooltip = "The cost of giving this class's case another class."
        self.miss_cost = number(options, "miss_cost", tooltip)
        self.alarm_cost = number(options, "alarm_cost", "The cost of any other mistake.")
        layout.addRow("Class to find:", self.target)
        layout.addRow("Best means:", self.aim)
        layout.addRow("A miss costs:", self.miss_cost)
        layout.addRow("Other errors:", self.alarm_cost)

    def _add_cases(self) -> None:
        options, filters = self._options, dict(zip(FILTERS, _FILTER_NAMES, strict=True))
        self.case_form = layout = form(self.view_page, "Cases")
        self.panes = option_choice(
            options, "panes", "How training and test cases are shown.", _PANES
        )
        tooltip = "Selected and subset cases are always drawn."
        self.only = option_choice(options, "only", tooltip, filters)
        self.classes = CheckList("The classes whose cases are drawn.", self._classes_chosen)
        tooltip = "A case is borderline within this share of an attribute's range from a threshold."
        self.margin = option_number(options, "margin", tooltip, (0.1, 50), 1, "%")
        layout.addRow("Test data:", self.panes)
        layout.addRow("Show:", self.only)
        layout.addRow("Classes:", self.classes)
        layout.addRow("Borderline:", self.margin)

    def add_check(self, layout: QFormLayout, option: str, text: str, tooltip: str) -> None:
        """Add a check box for an option of the plot's style."""
        self.checks[option] = option_check(self._options, option, text, tooltip)
        layout.addRow(self.checks[option])
        self._options.on_change(self._area.restyle, option)

    def add_layout_rows(self, layout: QFormLayout) -> None:
        """Add the number of levels, and the way back to the automatic layout."""
        self.levels = QSpinBox(maximum=MOST_LEVELS, value=self._options.levels)
        self.levels.setSpecialValueText("As many as fit")
        self.levels.setToolTip("How many levels of splits are unfolded.")
        self.levels.setKeyboardTracking(False)
        self.levels.valueChanged.connect(lambda levels: self._options.set(levels=levels))
        self._options.on_change(self._levels_chosen, "levels")
        self.automatic = button(
            "Automatic Layout", "Undo all moving, turning and folding.", self._area.tidy
        )
        layout.addRow("Levels:", self.levels)
        layout.addRow(self.automatic)

    def finish(self) -> None:
        """End the pages, and add the buttons under them."""
        for page in (self.edit_page, self.view_page):
            gui.rubber(page)
        self._parent.layout().addWidget(row_of(self.keep_button, self.save_button))

    def _levels_chosen(self) -> None:
        self.levels.setValue(self._options.levels)
        arrangement = (plot := self._area.figure.plots[0]).arrangement
        self._controller.arrange(replace(arrangement.tidied(), shifts=arrangement.shifts).store())
        plot.zoom_to(None)

    def _classes_chosen(self, names: list[str]) -> None:
        self._options.set(hidden_classes=[c for c in self._controller.classes if c not in names])

    def _keep(self) -> None:
        self._controller.keep_version()
        self._area.version_table.name_last()

    def _show(self, dragging: bool = False) -> None:
        controller, shown = self._controller, self._controller.editor.shown
        index = shown.outline.index(controller.current) if shown else 0
        if shown is not None and dragging:
            self.panel.show_threshold(shown, index)
            return
        self.panel.show_node(shown, index)
        classes, why_not = controller.classes, "" if shown else NO_TREE
        self.undo_row.update(controller.history, why_not)
        self.target.show_choices(classes, classes[controller.target] if classes else "")
        drawn = [each for each in classes if each not in self._options.hidden_classes]
        self.classes.show_items(classes, drawn)
        set_available((self.target, self.classes, self.keep_button, self.save_button), why_not)
        untested = "Connect Test Data to compare it with the training data."
        set_available(self.panes, "" if shown and shown.cases.size(TEST) else untested)
        self._show_aim()

    def _show_aim(self) -> None:
        # A leaf has no threshold to aim with, and needs the room for its suggestions.
        routed = self._controller.editor.committed
        aims = routed is None or routed.root.at(self._controller.current).split is not None
        for box in (self.aim, self.miss_cost, self.alarm_cost):
            shown = aims and (box is self.aim or self._options.aim == "costs")
            box.setVisible(shown)
            self._aim_form.labelForField(box).setVisible(shown)
