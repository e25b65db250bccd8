"""The signals, settings and wiring of both tree widgets."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path as FilePath
from typing import Any

import numpy as np
from AnyQt.QtCore import QSize
from Orange.base import Learner, TreeModel
from Orange.data import Table
from Orange.evaluation import Results
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.annotated_data import ANNOTATED_DATA_SIGNAL_NAME
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.widget import Input, Msg, Output

from ...controllers.train_test_inputs import COLUMN_COST, QUICK_VALUES
from ...controllers.trees.controller import TreeController
from ...controllers.trees.size import SizeController
from ...core.editing.cases import TRACED
from ...core.selection import Mode
from ...core.trees import edits
from ...core.trees.learner import EditableTreeLearner
from ...core.trees.model import EditableTree
from ...core.trees.nodes import Path
from ...core.trees.outputs import decided_table, evaluation
from ...core.trees.stops import category_notes
from ...core.wording import cause
from ...views.slide import Slide
from ...views.trees.tree_plot import TreePlot
from ..shared.base import RiskVisWidget, case_outputs, explain_error
from ..shared.editing import (
    FIXED_SHAPE,
    EditingInformation,
    EditingWarnings,
    OutputSender,
    show_editing_messages,
)
from .controls import TreeControls
from .files import ask_where, write_tree
from .main_area import TreeArea
from .report import report_tree, tree_slide

_PROMPT = "Connect a Tree to see and edit it, or Data alone to build one by hand."
_QUICK_NODES = 600


class TreeWidget(RiskVisWidget, openclass=True):  # type: ignore[call-arg]
    """A window in which to edit a tree. A subclass gives it a plot, and that plot's options.

    In all methods a path is a tuple of branch numbers, with `()` for the root and None for the
    current node. Each raises a ValueError if there is no tree or no such node.
    """

    class Inputs:
        data = Input("Data", Table, default=True)
        test_data = Input("Test Data", Table)
        data_subset = Input("Data Subset", Table)
        tree = Input("Tree", TreeModel, default=True)

    class Outputs:
        tree = Output("Tree", TreeModel, default=True, dynamic=False)
        evaluation_results = Output("Evaluation Results", Results)
        # The Canvas asks whenever two links weigh the same. So Tree is the only default, which
        # beats Selected Data, and that beats the explicit outputs.
        selected_data = Output("Selected Data", Table)
        annotated_data = Output(ANNOTATED_DATA_SIGNAL_NAME, Table, explicit=True)
        learner = Output("Learner", Learner, explicit=True, dynamic=False)

    class Error(RiskVisWidget.Error):
        not_saved = Msg("“{}” was not saved: {}")

    class Warning(EditingWarnings):
        pass

    class Information(EditingInformation):
        recounted = Msg(
            "The tree learned from other rows than Data. Below your edits, its probabilities are "
            "now counted in Data."
        )
        set_aside = Msg("{}. Your edits are kept as the version “{}”.")

    #: See `History.store`.
    stored_trees: dict[str, Any] = Setting({}, schema_only=True)
    stored_path: list[int] = Setting([], schema_only=True)
    stored_test_selection: dict[str, str] = Setting({}, schema_only=True)
    #: The user's layouts, by the key of the incoming tree.
    stored_layouts: dict[str, dict] = Setting({}, schema_only=True)
    #: The class of interest by name; the rarest if the data has no such.
    target = Setting("", schema_only=True)
    aim = Setting("accuracy", schema_only=True)
    miss_cost = Setting(5.0, schema_only=True)
    alarm_cost = Setting(1.0, schema_only=True)
    #: The attributes to which Grow is limited, by name.
    grow_attributes: list[str] = Setting([], schema_only=True)
    hide_test = Setting(False, schema_only=True)
    #: The number of looks at the test figures, by the fingerprint of their table.
    stored_looks: dict[str, int] = Setting({}, schema_only=True)
    panes = Setting("overlaid")
    only = Setting("all", schema_only=True)
    margin = Setting(0.02)
    hidden_classes: list[str] = Setting([], schema_only=True)
    #: The levels of splits to unfold; with 0, as many as stay readable.
    levels = Setting(0, schema_only=True)
    save_folder = Setting("")
    #: Whether saved images and the report show a flowchart, without cases.
    plain_figure = Setting(False, schema_only=True)
    #: The column by whose groups the report gives the measures.
    group_column = Setting("", schema_only=True)

    graph_name = "slide"

    def __init__(self, make_plot: Callable[[], TreePlot], arrange: Callable[[Any], None]) -> None:
        """`arrange` gives a plot the controller's layout, and the style from the options."""
        super().__init__()
        self.tree: TreeModel | None = None
        self.data = self.test_data = self.data_subset = None
        self.controller = controller = TreeController(self.options, self.workers)
        self.sizes = SizeController(controller, self.workers)
        self.area = TreeArea(controller, make_plot, arrange)
        self.figure, self.plot = self.area.figure, self.area.figure.plots[0]
        self.mainArea.layout().addWidget(self.area)
        self.tree_controls = TreeControls(
            self.controlArea, controller, self.sizes, self.area, self._save
        )
        for plot in self.figure.plots:
            self.workers.watch(plot.loader.worker, lambda: False)
        self._sender = OutputSender(self)
        self.sizes.resizing.connect(self.area.unzoom)
        self.settingsAboutToBePacked.connect(controller.store)
        controller.loaded.connect(self._loaded)
        controller.edited.connect(self._edited)
        controller.history_changed.connect(self._show_messages)
        controller.inputs.selection.changed.connect(lambda: self.commit.deferred())

    def finish_window(self, extra_tools: Sequence[str] = ()) -> None:
        """A subclass calls this after adding its own controls."""
        self.tree_controls.finish()
        self.finish_controls(self.figure.plots, extra_tools)
        self.handleNewSignals()

    def sizeHint(self) -> QSize:
        return QSize(1200, 700)

    @property
    def slide(self) -> Slide:
        return tree_slide(self.controller, self.figure, self.plain_figure)

    def slides(self) -> dict[str, Slide]:
        return {"tree": self.slide, "flowchart": tree_slide(self.controller, self.figure, True)}

    @Inputs.data
    @check_sql_input
    def set_data(self, data: Table | None) -> None:
        self.data = data

    @Inputs.test_data
    @check_sql_input
    def set_test_data(self, data: Table | None) -> None:
        self.test_data = data

    @Inputs.data_subset
    @check_sql_input
    def set_data_subset(self, data: Table | None) -> None:
        self.data_subset = data

    @Inputs.tree
    def set_tree(self, tree: TreeModel | None) -> None:
        self.tree = tree

    def handleNewSignals(self) -> None:
        self.Error.unsuitable.clear()
        self.tree_controls.report.show_columns(self.data)
        self.controller.inputs.load(self.tree, self.data, self.test_data, self.data_subset)

    def _loaded(self) -> None:
        inputs = self.controller.inputs
        if inputs.prepared is None:
            why = inputs.failure and explain_error(self.Error.unsuitable, inputs.failure)
            self.figure.show_placeholder(why or _PROMPT)
        self._show_messages()
        self.commit.now()

    def _edited(self) -> None:
        self._show_messages()
        self.commit.deferred()

    def _show_messages(self) -> None:
        prepared, editor = self.controller.inputs.prepared, self.controller.editor
        root, notes = None, []
        if (routed := editor.committed) is not None:
            root, notes = routed.root, category_notes(routed)
        show_editing_messages(self, editor, "stored tree", prepared, root, notes)
        if prepared and editor.history.edited is not None and prepared.learned_elsewhere:
            self.Information.recounted()
        if editor.set_aside is not None:
            version, why = editor.set_aside
            self.Information.set_aside(why or "The incoming tree changed", version.name)

    @gui.deferred
    def commit(self) -> None:
        controller, rows = self.controller, self.selection
        if (prepared := controller.inputs.prepared) is None:
            self._sender.send_nothing()
            return
        routed, cases, name = controller.routed, prepared.cases, controller.model_name
        tree_changed = routed is not self._sender.source

        def build() -> dict[str, object]:
            outputs: dict[str, object] = {}
            if tree_changed:
                model = EditableTree(routed, name, prepared.places_missing)
                outputs = {"tree": model, "evaluation_results": evaluation(routed, model)}
                outputs["learner"] = EditableTreeLearner(routed, FIXED_SHAPE.format(name))
            table = partial(decided_table, routed)
            return outputs | case_outputs(table, cases.training, rows, count=cases.starts[TRACED])

        work = len(cases) * 10 + len(cases.domain.attributes) * COLUMN_COST
        quick = work <= QUICK_VALUES and len(routed.outline) <= _QUICK_NODES
        self._sender.send(build, routed, quick)

    def send_report(self) -> None:
        if self.controller.inputs.prepared is None:
            self.report_messages()
        else:
            report_tree(self, self.controller, self.sizes, self.slide)

    def _save(self) -> None:
        if path := ask_where(self, self.save_folder, self.controller.model_name):
            self.save_folder = str(path.parent)
            self.save_tree(path)

    # For scripts; see docs/scripting.md.

    def save_tree(self, path: str | os.PathLike) -> None:
        """Write the tree to a file, or show why that failed.

        Parameters
        ----------
        path : str or path-like
            A name that ends in .txt gets if-then rules to read, and any other JSON.
        """
        self.Error.not_saved.clear()
        try:
            if self.controller.inputs.prepared is None:
                raise OSError("there is no tree")
            write_tree(FilePath(path), self.controller)
        except OSError as error:
            self.Error.not_saved(FilePath(path).name, cause(error))

    @property
    def selection(self) -> np.ndarray:
        """The selected rows, in rising order. Test rows are numbered on from the training rows."""
        return self.controller.inputs.selection.rows

    def select(self, cases: Sequence[int] | np.ndarray, mode: Mode = "replace") -> None:
        """Select cases.

        Parameters
        ----------
        cases : array-like of int
            Row numbers, as in `selection`.
        mode : {"replace", "add", "remove"}
        """
        self.controller.inputs.selection.select(cases, mode)

    def choose_node(self, path: Path) -> None:
        """Make a node the current one."""
        self.controller.choose_node(path)

    def set_threshold(self, path: Path, threshold: float) -> None:
        """Move a split's threshold, and send the tree.

        Parameters
        ----------
        path : tuple of int
        threshold : float
            In the attribute's units.
        """
        self.controller.set_thresholds({tuple(path): threshold})

    def drag_to(self, path: Path, threshold: float) -> None:
        """Take one step of a drag. Nothing is sent until `set_threshold`."""
        self.controller.drag_thresholds({tuple(path): threshold})

    def find_best_threshold(self, path: Path | None = None) -> None:
        """Move a split's threshold to where it best meets the Aim, on the training data."""
        self.controller.find_best_threshold(path)

    def set_operator(self, path: Path, operator: str) -> None:
        """Choose where a value equal to a split's threshold goes.

        Parameters
        ----------
        path : tuple of int
        operator : {"<", "<="}
            The test of the first branch.
        """
        edits.set_operator(self.controller.routed, tuple(path), operator)  # raises if it is wrong
        self.controller.apply(
            "Change Operator", partial(edits.set_operator, operator=operator), path
        )

    def round_thresholds(self, coarseness: int = 0) -> None:
        """Move each unlocked threshold to the roundest number that changes no training decision.

        Parameters
        ----------
        coarseness : {0, 1, 2, 3}
            Above 0, thresholds move ever further, and decisions can change.
        """
        self.controller.inputs.finish()
        self.controller.rounding.round(coarseness)

    def simplify(self, leaves: int) -> None:
        """Prune to the best tree for the Aim with at most so many leaves, as far as locks allow.

        Successive calls are one step of undo, and a larger number brings branches back.
        """
        self.controller.inputs.finish()
        self.sizes.simplify(leaves)

    @property
    def suggested_leaves(self) -> int | None:
        """The smallest size within one standard error of the best, by cross-validation.

        Reading it waits for the estimate. It is None if there is too little to estimate.
        """
        self.controller.inputs.finish()
        return self.sizes.await_suggestion()

    def merge_splits(self) -> None:
        """Replace the splits that change no decision by leaves."""
        self.controller.inputs.finish()
        self.controller.merge_splits()

    def lock(self, path: Path | None = None, locked: bool = True) -> None:
        """Lock a node against Simplify, Merge, Round, Grow and Best, or unlock it."""
        self.controller.lock(locked, path)

    def check(self) -> None:
        """Show the test figures that `hide_test` hides, until the next edit. This is a look."""
        self.controller.verdicts.check()

    @property
    def verdict(self) -> str:
        """The sentence that compares the edited tree with the incoming one, with the looks.

        It is empty without edits or test data, and while the test figures are hidden.
        """
        return self.controller.verdicts.sentence

    def grow(
        self, levels: int, path: Path | None = None, attributes: Sequence[str] | None = None
    ) -> None:
        """Split a leaf by information gain.

        Parameters
        ----------
        levels : int
            How many levels of splits to add at most.
        path : tuple of int, optional
        attributes : list of str, optional
            The only ones to split by; by default, those chosen in the window.
        """
        self.controller.grow(levels, path, attributes)

    def move_category(self, path: Path, category: str, branch: int) -> None:
        """Send a category down another branch of a split.

        Parameters
        ----------
        path : tuple of int
        category : str
        branch : int
            Numbered from 0.
        """
        self.controller.move_category(path, category, branch)

    def undo(self) -> None:
        """Take back the last edit."""
        self.controller.editor.undo()

    def redo(self) -> None:
        """Make the edit again that was last taken back."""
        self.controller.editor.redo()

    def reset_tree(self) -> None:
        """Go back to the tree as it came in. This can be undone."""
        self.controller.editor.reset()

    def keep_version(self, name: str = "") -> None:
        """Keep the present tree under a name, or else under a number."""
        self.controller.keep_version(name)

    def restore_version(self, index: int) -> None:
        """Go on from a kept version, numbered from 0. It must fit the present data."""
        self.controller.restore_version(index)
