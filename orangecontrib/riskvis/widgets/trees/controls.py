"""The controls that both tree widgets have."""

from collections.abc import Callable
from dataclasses import replace

from AnyQt.QtWidgets import QFormLayout, QSpinBox, QWidget
from Orange.widgets import gui

from ...controllers.trees.controller import TreeController
from ...controllers.trees.size import SizeController
from ...core.trees.nodes import MOST_LEVELS
from ...core.trees.scene import FILTERS
from ...core.wording import counted
from ...views.controls import CheckList, button, form, row_of, set_available
from ...views.option_controls import option_check, option_choice, option_number
from ...views.trees.figure import PANES
from ...views.trees.node_panel import NodePanel
from ...views.trees.outlook import ASSUMPTIONS, outlook
from ..shared.report_controls import ReportControls
from ..shared.undo_row import UndoRow
from ..shared.verdict_controls import VerdictControls
from .aim_box import NO_TREE, AimBox
from .main_area import TreeArea
from .simplify_page import SimplifyPage

_PANES = dict(zip(PANES, ("Overlaid", "Side by side", "Training only", "Test only"), strict=True))
_FILTER_NAMES = "All cases", "Only errors", "Only borderline", "Centre, lowest, highest"


class TreeControls:
    """The headline, Undo, the four pages, and the buttons that keep and save a tree."""

    def __init__(
        self,
        parent: QWidget,
        controller: TreeController,
        sizes: SizeController,
        area: TreeArea,
        save: Callable[[], None],
    ) -> None:
        self._parent, self._controller, self._area = parent, controller, area
        self._sizes = sizes
        self._options, editor = controller.options, controller.editor
        self.undo_row = UndoRow(parent, editor.undo, editor.redo, editor.reset)
        self.tabs = gui.tabWidget(parent)
        parent.layout().setStretchFactor(self.tabs, 100)
        self.edit_page = gui.createTabPage(self.tabs, "Edit")
        self.view_page = gui.createTabPage(self.tabs, "View")
        self.simplify_tab = gui.createTabPage(self.tabs, "Simplify")
        self.simplify = SimplifyPage(self.simplify_tab, controller, sizes)
        tooltip = "Prune the tree to the suggested size. This can be undone."
        self.offer = button("", tooltip, self._take_offer)
        self.verdict = VerdictControls(self._options, controller.verdicts, self.offer)
        self.verdict.fill(gui.createTabPage(self.tabs, "Log"))
        area.layout().insertWidget(0, self.verdict.headline)
        self.panel = panel = NodePanel()
        self.edit_page.layout().addWidget(panel)
        self._aim_box = AimBox(self.edit_page, controller)
        self.target, self.aim = self._aim_box.target, self._aim_box.aim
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
        panel.lock_wanted.connect(controller.lock)
        panel.attributes_chosen.connect(lambda names: self._options.set(grow_attributes=names))
        sizes.changed.connect(self._show_headline)
        for plot in area.figure.plots:
            plot.node_chosen.connect(self._node_chosen)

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
        """Add the number of levels, the way back to the automatic layout, and the report's."""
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
        tooltip = "Save Image, Copy and the report then give boxes and arrows, without cases."
        self.report = ReportControls(layout, self._options, "Save as a flowchart", tooltip)

    def finish(self) -> None:
        """End the pages, and add the buttons under them."""
        for page in (self.edit_page, self.view_page, self.simplify_tab):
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
        self._show_headline()
        if shown is not None and dragging:
            if not controller.is_previewing:
                self.panel.show_threshold(shown, index)
            return
        self.panel.show_node(shown, index)
        classes, why_not = controller.classes, "" if shown else NO_TREE
        self.undo_row.update(controller.history, why_not)
        self.verdict.log.show_log(controller.history.log if shown else ())
        attributes = shown.cases.domain.attributes if shown else ()
        self.panel.show_usable([each.name for each in attributes], controller.grow_attributes)
        drawn = [each for each in classes if each not in self._options.hidden_classes]
        self.classes.show_items(classes, drawn)
        set_available((self.classes, self.keep_button, self.save_button), why_not)
        untested = "Connect Test Data to compare it with the training data."
        hiding = (
            "Test cases are not drawn while their figures are hidden." * self._options.hide_test
        )
        set_available(self.panes, hiding if controller.verdicts.has_test else untested)
        # A leaf has no threshold to aim with, and needs the room for its suggestions.
        self._aim_box.update(whole=shown is not None and bool(shown.outline.children[index]))

    def _show_headline(self) -> None:
        controller, sizes = self._controller, self._sizes
        inputs, shown, offer = controller.inputs.prepared, controller.editor.shown, sizes.offer
        self.verdict.headline.setVisible(shown is not None)
        self.offer.setVisible(offer is not None)
        self.offer.setText(f"Simplify to {counted(offer or 0, 'Leaf', 'Leaves')}")
        text = ""
        if inputs is not None and shown is not None:
            text = outlook(inputs, shown, controller.objective, sizes.estimate, offer, sizes.busy)
        self.verdict.show_message(text, ASSUMPTIONS)

    def _take_offer(self) -> None:
        self.tabs.setCurrentWidget(self.simplify_tab)
        self.simplify.take_suggestion()

    def _node_chosen(self) -> None:
        if self.tabs.currentWidget() is not self.view_page:
            self.tabs.setCurrentWidget(self.edit_page)
