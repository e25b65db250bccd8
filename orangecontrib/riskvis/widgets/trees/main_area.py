"""The main area of a tree widget: the picture, and under it the versions."""

from collections.abc import Callable
from functools import partial
from typing import Any

from AnyQt.QtWidgets import QMenu, QVBoxLayout, QWidget

from ...controllers.trees.controller import Edit, TreeController
from ...core.editing.conditions import Cut
from ...core.trees import edits
from ...core.trees.nodes import Path
from ...views.text import menu_text
from ...views.trees.figure import TreeFigure
from ...views.trees.tree_plot import TreePlot
from ...views.trees.versions import VersionTable


class TreeArea(QWidget):
    """Shows a controller's tree, and passes the mouse's gestures on to it."""

    def __init__(
        self,
        controller: TreeController,
        make_plot: Callable[[], TreePlot],
        arrange: Callable[[Any], None],
    ) -> None:
        super().__init__()
        self._controller, self._arrange, self._key = controller, arrange, ""
        self.figure, self.version_table = TreeFigure(make_plot), VersionTable()
        layout = QVBoxLayout(self, spacing=0)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.figure, 1)
        layout.addWidget(self.version_table)

        self.version_table.restore_wanted.connect(controller.restore_version)
        self.version_table.delete_wanted.connect(controller.delete_version)
        self.version_table.renamed.connect(controller.rename_version)
        for plot in self.figure.plots:
            plot.thresholds_dragged.connect(controller.drag_thresholds)
            plot.thresholds_set.connect(controller.set_thresholds)
            plot.drag_abandoned.connect(controller.abandon_drag)
            plot.node_chosen.connect(controller.choose_node)
            plot.picked.connect(controller.inputs.selection.select)
            plot.category_moved.connect(controller.move_category)
            plot.menu_opening.connect(self._fill_menu)
            plot.arranged.connect(lambda arrangement: controller.arrange(arrangement.store()))
            plot.tidy_wanted.connect(self.tidy)
            plot.advised.connect(controller.remarked)
            controller.replacing.connect(plot.cancel_interaction)
        controller.replacing.connect(self._follow_inputs)
        controller.changed.connect(self._show)
        controller.dragged.connect(lambda: self._show(dragging=True))
        controller.arranged.connect(self._show_layout)
        controller.reveal_wanted.connect(self.figure.plots[0].reveal)
        controller.inputs.selection.changed.connect(self._show_scene)

    def _follow_inputs(self) -> None:
        if self._controller.editor.shown is None:
            self.figure.show_placeholder("")
        elif self._controller.key != self._key:
            self._key = self._controller.key
            self.unzoom()
        self._show_layout()

    def unzoom(self) -> None:
        for plot in self.figure.plots:
            if plot.zoom is not None:
                plot.zoom_to(None)

    def _show_layout(self) -> None:
        for plot in self.figure.plots:
            self._arrange(plot)

    def restyle(self) -> None:
        """Follow a change of the options that say how the tree is drawn."""
        self._show_layout()
        self.figure.explain()

    def tidy(self) -> None:
        """Go back to the automatic layout."""
        self._controller.tidy(self.figure.plots[0].arrangement.tidied().store())
        self.figure.plots[0].zoom_to(None)

    def _show_scene(self, dragging: bool = False) -> None:
        self.figure.show_scene(self._controller.scene(), self._controller.panes, dragging)

    def _show(self, dragging: bool = False) -> None:
        controller, editor = self._controller, self._controller.editor
        if editor.shown is not None and editor.original is not None:
            self._show_scene(dragging)
            trees, judged = (editor.shown, editor.original), controller.verdicts.judged
            self.figure.statistics.show_tree(*trees, controller.target, judged)
        if not dragging:
            self.version_table.setVisible(listed := bool(editor.shown and editor.history.versions))
            if listed:
                self.version_table.show_rows(controller.version_rows())

    def _fill_menu(self, menu: QMenu, path: Path) -> None:
        controller = self._controller
        node = controller.routed.root.at(path)

        def offer(into: QMenu, text: str, action: str, edit: Edit) -> Any:
            return into.addAction(menu_text(text), lambda: controller.apply(action, edit, path))

        menu.addAction(
            "Unlock" if node.locked else "Lock", lambda: controller.lock(not node.locked, path)
        )
        if isinstance(node.split, Cut):
            menu.addAction("Best Threshold Here", lambda: controller.find_best_threshold(path))
        if node.split is not None:
            offer(menu, "Prune to a Leaf", "Prune", edits.prune)
            return
        menu.addAction("Split by the Best Suggestion", lambda: controller.grow(1, path))
        decisions = menu.addMenu("Decide As")
        for name in controller.classes:
            edit = partial(edits.set_decision, decision=name)
            action = offer(decisions, name, "Set Decision", edit)
            action.setCheckable(True)
            action.setChecked(name == node.decision)
        offer(menu, "Refuse to Decide", "Set Decision", partial(edits.set_decision, decision=None))
        if node.limits:
            offer(menu, "Remove the Limits", "Remove Limits", edits.loosen)
        else:
            offer(menu, "Tighten to Its Cases", "Tighten", edits.tighten)
