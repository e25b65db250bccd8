"""A window in which to edit a tree. A subclass gives it a picture."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path as FilePath
from typing import Any

from AnyQt.QtCore import QSize
from AnyQt.QtWidgets import QFormLayout, QMenu, QWidget
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.widget import Msg

from ...controllers.options import with_latest
from ...core.editing.conditions import Cut
from ...core.trees import edits
from ...core.trees.arranging import Arrangement
from ...core.trees.comparison import VersionComparison
from ...core.trees.inputs import TreeInputs
from ...core.trees.nodes import MOST_LEVELS, Path
from ...core.trees.routing import RoutedTree
from ...core.trees.scene import TreeScene
from ...core.trees.splitting import suggestions
from ...core.wording import cause
from ...views.controls import button, form, row_of, set_available
from ...views.painted import Painted
from ...views.text import menu_text
from ...views.trees.figure import TreeFigure
from ...views.trees.node_panel import NodePanel
from ...views.trees.tree_plot import TreePlot
from ...views.trees.versions import VersionTable
from ..shared.sampled import QUICK_VALUES
from ..shared.undo_row import UndoRow
from .controls import NO_TREE, AimBox, CaseRows
from .editor import TreeEditor
from .files import ask_where, write_tree
from .report import report_tree


class TreeWidget(TreeEditor, openclass=True):  # type: ignore[call-arg]
    class Error(TreeEditor.Error):
        not_saved = Msg("“{}” was not saved: {}")

    graph_name = "figure"

    panes = Setting("overlaid")
    only = Setting("all", schema_only=True)
    margin = Setting(0.02)
    hidden_classes: list[str] = Setting([], schema_only=True)
    #: The levels of splits to unfold; with 0, as many as stay readable.
    levels = Setting(0, schema_only=True)
    #: The user's layouts, by the key of the incoming tree.
    stored_layouts: dict[str, dict] = Setting({}, schema_only=True)
    save_folder = Setting("")

    extra_tools: tuple[str, ...] = ()

    def __init__(self, make_plot: Callable[[], TreePlot]) -> None:
        super().__init__()
        self.figure = TreeFigure(make_plot)
        self.plot = self.figure.plots[0]
        self.version_table, self.panel = VersionTable(), NodePanel()
        self.mainArea.layout().addWidget(self.figure, 1)
        self.mainArea.layout().addWidget(self.version_table)
        self._advising = self.add_worker(holds_outputs=False)
        self._advised: tuple[RoutedTree, int] | None = None
        self._comparer: VersionComparison | None = None
        self._key = ""
        self._add_controls()
        self._connect()
        self.handleNewSignals()

    # For the subclass.

    def add_view_controls(self, page: QWidget) -> None:
        raise NotImplementedError

    def show_arrangement(self, stored: dict[str, Any]) -> None:
        raise NotImplementedError

    def add_check(self, layout: QFormLayout, setting: str, text: str, tooltip: str) -> None:
        layout.addRow(
            gui.checkBox(None, self, setting, text, callback=self.restyle, tooltip=tooltip)
        )

    def add_layout_rows(self, layout: QFormLayout) -> None:
        levels = gui.spin(None, self, "levels", 0, MOST_LEVELS, callback=self._levels_chosen)
        levels.setSpecialValueText("As many as fit")
        levels.setToolTip("How many levels of splits are unfolded.")
        layout.addRow("Levels:", levels)
        self.automatic = button(
            "Automatic Layout", "Undo all moving, turning and folding.", self.tidy
        )
        layout.addRow(self.automatic)

    def _add_controls(self) -> None:
        self.undo_row = UndoRow(self.controlArea, self.undo, self.redo, self.reset_tree)
        self.tabs = gui.tabWidget(self.controlArea)
        self.controlArea.layout().setStretchFactor(self.tabs, 100)
        self.edit_page, view_page = (
            gui.createTabPage(self.tabs, name) for name in ("Edit", "View")
        )
        self.edit_page.layout().addWidget(self.panel)
        self.aim_box = AimBox(self, self.edit_page)
        self.case_form = form(view_page, "Cases")
        self.case_rows = CaseRows(self, self.case_form)
        self.add_view_controls(view_page)
        for page in (self.edit_page, view_page):
            gui.rubber(page)
        self.keep_button = button(
            "Keep Version", "Keep this tree under a name, to compare it.", self._keep
        )
        self.save_button = button("Save Tree…", "As a JSON file, or as if-then rules.", self._save)
        self.controlArea.layout().addWidget(row_of(self.keep_button, self.save_button))
        self.finish_controls(self.figure.plots, self.extra_tools)

    def _connect(self) -> None:
        self.panel.edit_wanted.connect(self.apply)
        self.panel.best_wanted.connect(self.find_best_threshold)
        self.panel.grow_wanted.connect(self.grow)
        self.version_table.restore_wanted.connect(self.restore_version)
        self.version_table.delete_wanted.connect(self.delete_version)
        self.version_table.renamed.connect(self.rename_version)
        for plot in self.figure.plots:
            plot.thresholds_dragged.connect(self.drag_thresholds)
            plot.thresholds_set.connect(self.set_thresholds)
            plot.drag_abandoned.connect(self.abandon_drag)
            plot.node_chosen.connect(self.choose_node)
            plot.picked.connect(self.select)
            plot.category_moved.connect(self.move_category)
            plot.menu_opening.connect(self.fill_menu)
            plot.arranged.connect(self.arrange)
            plot.tidy_wanted.connect(self.tidy)

    def sizeHint(self) -> QSize:
        return QSize(1200, 700)

    def views(self) -> dict[str, Painted]:
        return {"tree": self.figure}

    # Showing.

    def started(self, start: TreeInputs | None, placeholder: str) -> None:
        self.tree_replaced()
        super().started(start, placeholder)
        self._comparer = VersionComparison(start.cases) if start else None
        if start is None:
            self.figure.show_placeholder(placeholder)
        elif start.key != self._key:
            self._key = start.key
            for plot in self.figure.plots:
                plot.zoom_to(None)
        self.show_arrangement(self.stored_layouts.get(self._key, {}))
        self.show_tree()

    def tree_replaced(self) -> None:
        for plot in self.figure.plots:
            plot.let_go()

    def arrange(self, arrangement: Arrangement) -> None:
        self.stored_layouts = with_latest(self.stored_layouts, self._key, arrangement.store())
        self.show_arrangement(self.stored_layouts[self._key])

    def restyle(self) -> None:
        self.show_arrangement(self.plot.arrangement.store())
        self.figure.explain()

    def tidy(self) -> None:
        self.arrange(self.plot.arrangement.tidied())
        self.plot.zoom_to(None)

    def _levels_chosen(self) -> None:
        arrangement = self.plot.arrangement
        self.arrange(replace(arrangement.tidied(), shifts=arrangement.shifts))
        self.plot.zoom_to(None)

    def scene(self) -> TreeScene:
        assert self.shown is not None
        assert self.start is not None
        filters = self.only, self.margin, tuple(self.hidden_classes)
        return TreeScene(
            self.shown, self.current, self.selection, self.start.samples.subset, *filters
        )

    def show_tree(self, dragging: bool = False) -> None:
        shown, start = self.shown, self.start
        index = shown.outline.index(self.current) if shown else 0
        if shown is not None and start is not None:
            self.figure.show_scene(self.scene(), self.panes, dragging)
            self.figure.statistics.show_tree(shown, start.original, self.target_index)
            if dragging:
                self.panel.show_threshold(shown, index)
                return
        self.panel.show_node(shown, index)
        self.undo_row.update(self.history, "" if shown else NO_TREE)
        for controls in (self.aim_box, self.case_rows):
            controls.update()
        set_available((self.keep_button, self.save_button), "" if shown else NO_TREE)
        self.version_table.setVisible(bool(shown and self.history.versions))
        if shown and self.history.versions:
            self.version_table.show_rows(self.version_rows())
        self._advise(index)

    def selection_changed(self) -> None:
        self.figure.show_scene(self.scene(), self.panes)

    def say(self, text: str) -> None:
        self.panel.say(text)

    def edited(self, path: Path) -> None:
        self.plot.reveal(path)

    def version_rows(self) -> list[list[str]]:
        assert self.start is not None
        assert self._comparer is not None
        trees: list = [("As it came in", self.start.original), ("Now", self.routed)]
        trees += [(each.name, each) for each in self.history.versions]
        return self._comparer.rows(trees, self.target_index)

    def _advise(self, index: int) -> None:
        shown = self.shown
        if shown is None or shown.outline.children[index]:
            self._advising.cancel()
            self._advised = None
        elif self._advised != (shown, index):
            self._advised, cases, rows = (shown, index), shown.cases, shown.training_rows(index)
            self.panel.show_suggestions(None)
            self._advising.run(
                lambda progress: suggestions(cases, rows, progress=progress),
                self.panel.show_suggestions,
                lambda error: self.say(f"No suggestions: {cause(error)}"),
                at_once=(len(rows) + 500) * len(cases.domain.attributes) <= QUICK_VALUES,
            )

    # Commands.

    def fill_menu(self, menu: QMenu, path: Path) -> None:
        assert self.routed is not None
        node = self.routed.root.at(path)

        def offer(into: QMenu, text: str, name: str, edit: Callable) -> Any:
            return into.addAction(menu_text(text), lambda: self.apply(name, edit, path))

        if isinstance(node.split, Cut):
            menu.addAction("Best Threshold Here", lambda: self.find_best_threshold(path))
        if node.split is not None:
            offer(menu, "Prune to a Leaf", "Prune", edits.prune)
            return
        menu.addAction("Split by the Best Suggestion", lambda: self.grow(1, path))
        decisions = menu.addMenu("Decide As")
        for name in self.routed.cases.classes:
            action = offer(
                decisions, name, "Set Decision", partial(edits.set_decision, decision=name)
            )
            action.setCheckable(True)
            action.setChecked(name == node.decision)
        offer(menu, "Refuse to Decide", "Set Decision", partial(edits.set_decision, decision=None))
        if node.limits:
            offer(menu, "Remove the Limits", "Remove Limits", edits.loosen)
        else:
            offer(menu, "Tighten to Its Cases", "Tighten", edits.tighten)

    def _keep(self) -> None:
        self.keep_version()
        self.version_table.name_last()

    def _save(self) -> None:
        if path := ask_where(self, self.save_folder, self.model_name()):
            self.save_folder = str(path.parent)
            self.save_tree(path)

    def save_tree(self, path: str | os.PathLike) -> None:
        """As if-then text if the name ends in .txt, and otherwise as JSON."""
        self.Error.not_saved.clear()
        try:
            if self.routed is None:
                raise OSError("there is no tree")
            write_tree(FilePath(path), self.routed, self.model_name())
        except OSError as error:
            self.Error.not_saved(FilePath(path).name, cause(error))

    def send_report(self) -> None:
        report_tree(self)
