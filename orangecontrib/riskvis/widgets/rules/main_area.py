"""The main area of Rule Parallel Coords: the picture, and under it the list of rules."""

from AnyQt.QtCore import Qt
from AnyQt.QtWidgets import QSplitter

from ...controllers.rules.view_state import RuleViewState
from ...views.rules.figure import RuleFigure
from ...views.rules.rule_table import RuleTable
from ...views.rules.wording import accuracy_sentence


class RuleArea(QSplitter):
    """Shows a `RuleViewState`, and passes the mouse's gestures on to it."""

    def __init__(self, state: RuleViewState) -> None:
        super().__init__(Qt.Vertical, childrenCollapsible=False)
        self._state, rules = state, state.rules
        self.figure, self.rule_table = RuleFigure(), RuleTable()
        for part, stretch in ((self.figure, 1), (self.rule_table, 0)):
            self.addWidget(part)
            self.setStretchFactor(self.count() - 1, stretch)
        self.setSizes([480, 180])

        plot = self.figure.plot
        for each in (plot, self.figure.table):
            each.picked.connect(state.select)
            state.interrupted.connect(each.cancel_interaction)
        plot.brushes_dragged.connect(state.drag_brushes)
        plot.brushes_set.connect(state.set_brushes)
        plot.conditions_dragged.connect(lambda new: rules.drag_conditions(state.chosen[0], new))
        plot.conditions_set.connect(lambda new: rules.set_conditions(state.chosen[0], new))
        plot.drag_abandoned.connect(rules.abandon_drag)
        plot.setup_changed.connect(state.set_setup)
        plot.axis_moved.connect(state.move_axis)
        self.rule_table.chosen.connect(state.choose_rules)
        state.arranged.connect(self._unzoom)
        state.changed.connect(self._show)
        state.dragged.connect(lambda: self._show(dragging=True))

    def _unzoom(self, plot_too: bool) -> None:
        self.figure.table.zoom_to(None)
        if plot_too:
            self.figure.plot.zoom_to(None)

    def _show(self, dragging: bool = False) -> None:
        state, editor = self._state, self._state.rules.editor
        shown, picked = editor.shown, state.rules.inputs.selection.rows
        if state.has_scene:
            self.figure.show_scene(state.scene(dragging), state.view == "table")
        if not dragging:
            # First, since a hidden list cannot scroll to its selected rule.
            self.rule_table.setVisible(state.rules.has_rules)
        if shown is not None and editor.original is not None and state.rules.has_rules:
            explanation = shown.explanation(int(picked[0])) if len(picked) == 1 else None
            judged = state.rules.verdicts.judged
            summary = accuracy_sentence(shown, editor.original, judged)
            self.rule_table.show_rules(shown, state.chosen, explanation, summary, judged)
        else:
            self.rule_table.show_rules(None, (), None, "")
