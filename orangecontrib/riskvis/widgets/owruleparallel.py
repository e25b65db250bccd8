"""The Rule Parallel Coords widget."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from AnyQt.QtCore import QSize
from AnyQt.QtGui import QHideEvent
from AnyQt.QtWidgets import QVBoxLayout
from Orange.base import Learner, Model
from Orange.data import Table
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.annotated_data import ANNOTATED_DATA_SIGNAL_NAME
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.widget import Input, Msg, Output

from ..controllers.rules.controller import RuleController
from ..controllers.rules.view_state import RuleViewState
from ..controllers.train_test_inputs import QUICK_VALUES
from ..core.base_model import BaseModel
from ..core.editing.cases import TRACED
from ..core.editing.history import edited_name
from ..core.editing.profiles import Profiles, change_phrase
from ..core.rules.coverage import Coverage
from ..core.rules.inputs import RuleInputs
from ..core.rules.learner import EditableRulesLearner
from ..core.rules.model import EditableRules
from ..core.rules.outputs import decided_table, rules_table
from ..core.selection import Mode
from ..views.controls import packed
from ..views.slide import Slide
from .rules.controls import NO_DATA, AxisPage, RulePage, ShorteningPage, ViewControls
from .rules.main_area import RuleArea
from .rules.report import report_rules, rule_slide
from .shared.base import RiskVisWidget, case_outputs, explain_error
from .shared.editing import (
    FIXED_SHAPE,
    EditingInformation,
    EditingWarnings,
    OutputSender,
    show_editing_messages,
)
from .shared.undo_row import UndoRow
from .shared.verdict_controls import VerdictControls

_PROMPT = "Connect Data; and, to see its rules, a Model from CN2 or a tree."
_UNEDITED = "Edit or simplify the rules, and the test cases will tell whether yours do better."


class OWRuleParallel(RiskVisWidget):
    """Parallel coordinates with a list of rules to edit.

    In all methods rules are numbered from 0, and the default rule is the last. Wrong arguments
    raise a ValueError.
    """

    name = "Rule Parallel Coords"
    description = "Parallel coordinates that show what each rule covers, misses and gets wrong."
    icon = "icons/RuleParallel.svg"
    priority = 90
    keywords = "parallel coordinates, rules, cn2, coverage, brush, edit rules, covering algorithm"

    class Inputs:
        data = Input("Data", Table, default=True)
        test_data = Input("Test Data", Table)
        data_subset = Input("Data Subset", Table)
        model = Input("Model", Model, default=True)

    class Outputs:
        model = Output("Model", Model, default=True, dynamic=False)
        selected_data = Output("Selected Data", Table, default=True)
        annotated_data = Output(ANNOTATED_DATA_SIGNAL_NAME, Table)
        rules = Output("Rules", Table)
        learner = Output("Learner", Learner, explicit=True, dynamic=False)

    class Warning(EditingWarnings):
        pass

    class Information(EditingInformation):
        set_aside = Msg(
            "{}. Your edited rules are kept, and return with the inputs that they were made for. "
            "If they fit these too, Earlier Edits brings them here."
        )
        brushes_aside = Msg("{} now. Brushes there are off until the old column returns.")

    settings_version = 2
    view = Setting("lines", schema_only=True)
    #: An attribute's name; empty for the class.
    colour = Setting("", schema_only=True)
    sources = Setting("both")
    split = Setting(False)
    own_axes_first = Setting(True)
    bold_errors = Setting(False, schema_only=True)
    #: See `History.store`.
    stored_rules: dict[str, Any] = Setting({}, schema_only=True)
    #: See `AxisSetup.store`.
    stored_axes: dict[str, Any] = Setting({}, schema_only=True)
    stored_brushes: list[dict[str, Any]] = Setting([], schema_only=True)
    brushed_columns: Profiles = Setting({}, schema_only=True)
    #: The selected rules or the uncovered class, with the key of the model that they belong to.
    stored_choice: dict[str, Any] = Setting({}, schema_only=True)
    stored_test_selection: dict[str, str] = Setting({}, schema_only=True)
    #: Whether a new model's busiest rule is selected.
    opens_on_rule = Setting(True, schema_only=True)
    hide_test = Setting(False, schema_only=True)
    #: The number of looks at the test figures, by the fingerprint of their table.
    stored_looks: dict[str, int] = Setting({}, schema_only=True)
    #: Whether saved images and the report show the selected rules without cases.
    plain_figure = Setting(False, schema_only=True)
    #: The column by whose groups the report gives the measures.
    group_column = Setting("", schema_only=True)

    graph_name = "slide"

    @classmethod
    def migrate_settings(cls, settings: dict[str, Any], version: int) -> None:
        if version == 1:
            # A selected rule would change what a saved workflow shows and sends.
            settings["opens_on_rule"] = False
            settings["bold_errors"] = True

    def __init__(self) -> None:
        super().__init__()
        self.model: Model | None = None
        self.data = self.test_data = self.data_subset = None
        self.controller = controller = RuleController(self.options, self.workers)
        self.state = state = RuleViewState(controller, self.workers)
        self._sender, editor = OutputSender(self), controller.editor

        self.verdict_controls = VerdictControls(self.options, controller.verdicts)
        area = RuleArea(state)
        self.mainArea.layout().addWidget(
            packed(QVBoxLayout, {self.verdict_controls.headline: 0, area: 1})
        )
        self.figure, self.plot, self.rule_table = area.figure, area.figure.plot, area.rule_table
        self.workers.watch(self.plot.counting, lambda: False)
        self.undo_row = UndoRow(
            self.controlArea, editor.undo, editor.redo, lambda: editor.reset([])
        )
        self.view_controls = ViewControls(self.controlArea, state)
        self.tabs = gui.tabWidget(self.controlArea)
        self.axis_page = AxisPage(gui.createTabPage(self.tabs, "Axes"), state)
        self.rule_page = RulePage(page := gui.createTabPage(self.tabs, "Rules"), state)
        gui.rubber(page)
        self.simplify_page = ShorteningPage(page := gui.createTabPage(self.tabs, "Simplify"), state)
        gui.rubber(page)
        self.verdict_controls.fill(gui.createTabPage(self.tabs, "Log"))
        self.finish_controls([self.plot, self.figure.table])

        self.settingsAboutToBePacked.connect(controller.store)
        controller.loaded.connect(self._loaded)
        editor.changed.connect(self._show_messages)
        state.changed.connect(self._show_state)
        state.outdated.connect(self.commit.deferred)
        state.dragged.connect(lambda: self.verdict_controls.show_message(_UNEDITED))
        for part in (state, controller):
            part.failed.connect(partial(explain_error, self.Error.unsuitable))
        self.handleNewSignals()

    def sizeHint(self) -> QSize:
        return QSize(1200, 700)

    @property
    def slide(self) -> Slide:
        return rule_slide(self.controller, self.figure, self.plain_figure)

    def slides(self) -> dict[str, Slide]:
        slides, scene = {"plot": self.slide}, self.figure.shown.scene
        if scene is not None and scene.chosen:
            slides["rule"] = rule_slide(self.controller, self.figure, True)
        return slides

    def hideEvent(self, event: QHideEvent) -> None:
        if self.state.player.isActive():
            self.state.toggle_play()
        super().hideEvent(event)

    def onDeleteWidget(self) -> None:
        self.state.player.stop()
        super().onDeleteWidget()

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

    @Inputs.model
    def set_model(self, model: Model | None) -> None:
        self.model = model

    def handleNewSignals(self) -> None:
        self.Error.unsuitable.clear()
        self.view_controls.report.show_columns(self.data)
        self.controller.inputs.load(self.model, self.data, self.test_data, self.data_subset)

    def _loaded(self) -> None:
        inputs = self.controller.inputs
        if inputs.prepared is None:
            why = inputs.failure and explain_error(self.Error.unsuitable, inputs.failure)
            self.figure.show_placeholder(why or _PROMPT)
        else:
            self.tabs.setCurrentIndex(int(self.controller.has_rules))
        self._show_messages()
        self.commit.now()

    def _show_messages(self) -> None:
        prepared, editor = self.state.prepared, self.controller.editor
        rules = editor.committed and editor.committed.rules
        show_editing_messages(self, editor, "stored rule list", prepared, rules)
        if editor.set_aside is not None:
            self.Information.set_aside(editor.set_aside[1] or "The inputs changed")
        self._show_brushes_aside()

    def _show_brushes_aside(self) -> None:
        aside = self.state.brushes_aside
        self.Information.brushes_aside(change_phrase(aside), shown=bool(aside))

    def _show_state(self) -> None:
        editor = self.controller.editor
        self.undo_row.update(editor.history, "" if editor.committed else NO_DATA)
        self._show_brushes_aside()
        controls, has_rules = self.verdict_controls, self.controller.has_rules
        controls.headline.setVisible(has_rules and self.controller.verdicts.has_test)
        controls.show_message(_UNEDITED)
        controls.log.show_log(editor.history.log if has_rules else ())

    @gui.deferred
    def commit(self) -> None:
        if (prepared := self.state.prepared) is None:
            self._sender.send_nothing()
            return
        coverage = self.controller.coverage if self.controller.has_rules else None
        source, rows = (prepared, coverage), self.state.scene().selection
        rules_changed, edited = (
            source != self._sender.source,
            self.controller.history.edited is not None,
        )

        def build() -> dict[str, object]:
            cases, table = prepared.cases, partial(decided_table, prepared.cases, coverage)
            outputs = case_outputs(table, cases.training, rows, count=cases.starts[TRACED])
            return outputs | _rule_outputs(prepared, coverage, edited) if rules_changed else outputs

        self._sender.send(build, source, len(prepared.cases) * 10 <= QUICK_VALUES)

    def send_report(self) -> None:
        if self.state.prepared is None:
            self.report_messages()
        else:
            report_rules(self, self.controller, self.slide)

    # For scripts; see docs/scripting.md.

    @property
    def selection(self) -> np.ndarray:
        """The picked rows, in rising order. Test rows are numbered on from the training rows."""
        return self.controller.inputs.selection.rows

    def select(self, cases: Sequence[int] | np.ndarray, mode: Mode = "replace") -> None:
        """Pick cases, which take the place of the rules' and the brushes' in the outputs.

        Parameters
        ----------
        cases : array-like of int
            Row numbers, as in `selection`.
        mode : {"replace", "add", "remove"}
        """
        self.state.select(cases, mode)

    def drag_brush(self, name: str, low: float | None, high: float | None) -> None:
        """Take one step of a brush: the picture and its counts follow, and nothing is sent.

        The arguments are those of `set_brush`, which ends the drag.
        """
        self.controller.inputs.finish()
        self.state.drag_brushes(self.state.with_range(name, low, high))

    def set_brush(self, name: str, low: float | None, high: float | None) -> None:
        """Brush a range of a numeric axis, and send the cases within all brushes.

        Parameters
        ----------
        name : str
            The attribute.
        low, high : float or None
            The inclusive limits. None is no limit, and with neither the brush goes.
        """
        self.controller.inputs.finish()
        self.state.set_brushes(self.state.with_range(name, low, high))

    def choose_rules(self, indices: Sequence[int]) -> None:
        """Select the rules with these numbers."""
        self.state.choose_rules(indices)

    def show_uncovered(self, name: str | None) -> None:
        """Show the cases of a class that none of its rules matches; with None, no longer."""
        self.state.show_uncovered(name)

    def step(self, shift: int) -> None:
        """Go through the rules as the covering algorithm made them.

        Parameters
        ----------
        shift : int
            1 for the next rule and -1 for the one before. The last leads to the first.
        """
        self.state.step(shift)

    def set_decision(self, index: int, decision: str | None) -> None:
        """Give a rule another class.

        Parameters
        ----------
        index : int
        decision : str or None
            The class's name; None refuses to decide.
        """
        self.controller.set_decision(index, decision)

    def move_rule(self, index: int, place: int) -> None:
        """Move the rule with one number so that it has the other."""
        self.controller.move_rule(index, place)

    def delete_rules(self, indices: Sequence[int]) -> None:
        """Remove the rules with these numbers."""
        self.controller.delete_rules(indices)

    def simplify(self, rules: int) -> None:
        """Keep so many rules, those that matter most on the training data, and refit the default.

        Successive calls are one step of undo, and a larger number brings rules back.
        """
        self.controller.inputs.finish()
        self.controller.simplify(rules)

    def round_thresholds(self, coarseness: int = 0) -> None:
        """Move each limit to the roundest number at which every training case keeps its rule.

        Parameters
        ----------
        coarseness : {0, 1, 2, 3}
            Above 0, limits move ever further, and decisions can change.
        """
        self.controller.inputs.finish()
        self.controller.rounding.round(coarseness)

    def check(self) -> None:
        """Show the test figures that `hide_test` hides, until the next edit. This is a look."""
        self.controller.verdicts.check()

    @property
    def verdict(self) -> str:
        """The sentence that compares the edited rules with the incoming ones, with the looks.

        It is empty without edits or test data, and while the test figures are hidden.
        """
        return self.controller.verdicts.sentence

    def undo(self) -> None:
        """Take back the last edit."""
        self.controller.editor.undo()

    def redo(self) -> None:
        """Make the edit again that was last taken back."""
        self.controller.editor.redo()


def _rule_outputs(inputs: RuleInputs, coverage: Coverage | None, edited: bool) -> dict[str, object]:
    if coverage is None:
        return {"model": None, "rules": None, "learner": None}
    model, cases = inputs.model, inputs.cases
    name = edited_name(inputs.name) if edited and model is not None else inputs.name
    # Orange's own model would not match the categories that the window has matched.
    if edited or (cases.is_respelled and not isinstance(model, BaseModel)):
        model = EditableRules(coverage.counted, cases.domain, name)
    learner = EditableRulesLearner(coverage, FIXED_SHAPE.format(name))
    return {"model": model, "rules": rules_table(coverage, name), "learner": learner}
