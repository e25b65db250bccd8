"""The controls of a widget that owns a threshold."""

from AnyQt.QtCore import Qt
from AnyQt.QtWidgets import (
    QButtonGroup,
    QCheckBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QRadioButton,
    QWidget,
)

from ...controllers.risk.threshold_controller import ThresholdController
from ...core.risk.threshold_params import CONFIDENCE
from ...core.risk.units import ScoreUnits
from ...views.controls import ChoiceBox, NumberBox, form, set_available, show_hint, show_row
from ...views.risk.column_box import ScoreColumnBox
from ..shared.undo_row import UndoRow

RULE_NAMES = {
    "own": "The model's own",
    "equal_error": "Equal error rates",
    "youden": "Youden's index",
    "cheapest": "Cheapest",
    "miss_at_most": "Miss at most",
    "flag_at_most": "Flag at most",
    "manual": "Set by hand",
}
RULE_MEANINGS = {
    "own": "The threshold that the model came with.",
    "equal_error": "Misses and false alarms are as nearly equal in rate as they can be.",
    "youden": "The least sum of both error rates: the highest sensitivity plus specificity.",
    "cheapest": "The lowest total cost, for the costs below.",
    "miss_at_most": "The fewest false alarms that keep the miss rate within this limit.",
    "flag_at_most": "The riskiest cases, up to this many. Tied cases are flagged all or none.",
    "manual": "Drag the point, use the arrow keys on a plot, or type a threshold here.",
}


def promise_text(confidence: float) -> str:
    return f"on new cases too, {100 * confidence:g}% sure"


def _add_row(layout: QFormLayout, left: QWidget, right: QWidget | None) -> QHBoxLayout:
    row = QHBoxLayout()
    row.addWidget(left, 1)
    if right is not None:
        row.addWidget(right)
    layout.addRow(row)
    return row


class ThresholdControls:
    """Undo and Redo, and the boxes for the scores, the threshold's rule and the costs."""

    def __init__(self, parent: QWidget, controller: ThresholdController) -> None:
        self._controller = controller
        self.undo_row = UndoRow(parent, controller.undo, controller.redo)
        self._add_scores(form(parent, "Scores"))
        self._add_rules(form(parent, "Threshold"), parent.window())
        self._add_costs(form(parent, "Costs"))
        controller.dragged.connect(self._show_threshold)
        controller.settled.connect(self.refresh)

    def _add_scores(self, layout: QFormLayout) -> None:
        tooltip = "The class to flag. It stands against all the others."
        self.target = ChoiceBox(tooltip, self._controller.set_target, 11)
        tooltip = "The model or column whose curve carries the point, and which is sent on."
        self.model = ChoiceBox(tooltip, self._controller.set_model, 11)
        self.column = ScoreColumnBox(self._controller, "(None)")
        self.direction = ChoiceBox(
            "Which end of the column is flagged.", self._direction_chosen, 11
        )
        layout.addRow("Class to find:", self.target)
        layout.addRow("Model:", self.model)
        layout.addRow("Score column:", self.column)
        layout.addRow("Risky when:", self.direction)
        self._scores_layout = layout

    def _direction_chosen(self, rising: bool) -> None:
        self._controller.set_column(self._controller.params.column, rising)

    def _add_rules(self, layout: QFormLayout, window: QWidget) -> None:
        change = self._controller.change
        self.miss_limit = NumberBox(
            (0, 100), 2, lambda x: change(rule="miss_at_most", miss_limit=x / 100), "%"
        )
        self.flag_limit = NumberBox(
            (0, 1e9), 0, lambda x: change(rule="flag_at_most", flag_limit=int(x))
        )
        self.threshold = QLineEdit(alignment=Qt.AlignRight)
        # Opaque, so that a drag does not repaint the boxes behind it.
        self.threshold.setAutoFillBackground(True)
        self.threshold.setFixedWidth(self.flag_limit.width())
        self.threshold.editingFinished.connect(self._threshold_typed)
        fields = {
            "miss_at_most": self.miss_limit,
            "flag_at_most": self.flag_limit,
            "manual": self.threshold,
        }
        self.promise = QCheckBox(promise_text(CONFIDENCE))
        self.promise.setToolTip(
            "Leave a margin for chance. Without it, new cases exceed the limit half of the time."
        )
        self.promise.clicked.connect(lambda sure: change(confidence=CONFIDENCE if sure else None))
        self.rules: dict[str, QRadioButton] = {}
        group = QButtonGroup(window)
        for rule, name in RULE_NAMES.items():
            radio = self.rules[rule] = QRadioButton(name, toolTip=RULE_MEANINGS[rule])
            radio.clicked.connect(lambda _checked, rule=rule: change(rule=rule))
            group.addButton(radio)
            _add_row(layout, radio, fields.get(rule))
            if rule == "miss_at_most":
                _add_row(layout, self.promise, None).insertSpacing(0, 18)
        for rule, field in fields.items():
            field.setToolTip(RULE_MEANINGS[rule])

        self.pin = QCheckBox("Pin this point as the reference")
        self.pin.setToolTip("Compare every later point with this one, also of another model.")
        self.pin.clicked.connect(self._controller.set_pinned)
        layout.addRow(self.pin)

    def _add_costs(self, layout: QFormLayout) -> None:
        set_costs = self._controller.set_costs
        self.miss_cost = NumberBox(
            (0, 1e9), 4, lambda x: set_costs(false_negative=x), "", "For a false negative."
        )
        self.alarm_cost = NumberBox(
            (0, 1e9), 4, lambda x: set_costs(false_positive=x), "", "For a false positive."
        )
        self.use_prevalence = QCheckBox("Real prevalence")
        self.use_prevalence.setToolTip(
            "How common the flagged class is where the model will be used, if the data does not "
            "reflect it. It changes the cost and the predictive values, not the counts."
        )
        self.use_prevalence.clicked.connect(self._prevalence_changed)
        self.prevalence = NumberBox((0.001, 99.999), 3, self._prevalence_changed, "%")
        self.prevalence.show_value(10)
        _add_row(layout, QLabel("A miss costs:"), self.miss_cost)
        _add_row(layout, QLabel("A false alarm costs:"), self.alarm_cost)
        _add_row(layout, self.use_prevalence, self.prevalence)

    def _prevalence_changed(self, _value: float) -> None:
        wanted = self.use_prevalence.isChecked()
        self._controller.set_costs(prevalence=self.prevalence.value() / 100 if wanted else None)

    def _threshold_typed(self) -> None:
        field, cases = self.threshold, self._controller.cases
        if not field.isModified() or cases is None:
            return
        field.setModified(False)
        try:
            threshold = cases.units.parse(field.text(), cases.curve.levels[[0, -1]].tolist())
        except ValueError as error:
            show_hint(field, str(error))
        else:
            self._controller.set_threshold(threshold)
        self._show_threshold()

    def _show_threshold(self) -> None:
        shown, cases = self._controller.shown, self._controller.cases
        waits = shown.rule == "own" and self.rules["own"].isHidden()
        self.rules["equal_error" if waits else shown.rule].setChecked(True)
        self.threshold.setText("" if cases is None else cases.threshold_text(shown.threshold))
        self.threshold.setCursorPosition(0)

    def refresh(self) -> None:
        controller = self._controller
        params, scores, costs = controller.params, controller.scores, controller.params.costs
        history = controller.history
        self.undo_row.show_steps(history.to_undo, history.to_redo and "what was undone")
        self.target.show_choices(scores.class_var.values if scores else [], params.target)
        self.model.show_choices([each.name for each in controller.candidates], params.model)
        columns = (each.units for each in controller.candidates if each.name == params.column)
        units = next(columns, ScoreUnits())
        self.direction.show_choices(
            {end: units.end_name(end) for end in (True, False)}, params.rising
        )
        show_row(self._scores_layout, self.model, len(controller.candidates) > 1)
        show_row(self._scores_layout, self.direction, bool(params.column))
        self.promise.setVisible(params.rule == "miss_at_most")
        self.promise.setChecked(params.confidence is not None)
        self.promise.setText(promise_text(params.confidence or CONFIDENCE))
        own = None if scores is None else scores.own_threshold_for(params.target)
        self.rules["own"].setVisible(own is not None)
        self._show_threshold()
        self.miss_limit.show_value(100 * params.miss_limit)
        self.flag_limit.show_value(params.flag_limit)
        self.pin.setChecked(params.pinned)
        self.miss_cost.show_value(costs.false_negative)
        self.alarm_cost.show_value(costs.false_positive)
        self.use_prevalence.setChecked(costs.prevalence is not None)
        if costs.prevalence is not None:
            self.prevalence.show_value(100 * costs.prevalence)

        set_available([self.target, self.model], "" if scores else "There are no scores yet.")
        set_available(
            [
                *self.rules.values(),
                self.miss_limit,
                self.flag_limit,
                self.threshold,
                self.pin,
                self.promise,
            ],
            "There is no curve yet." if controller.cases is None else "",
        )
        unused = "Tick “Real prevalence” to set it." if costs.prevalence is None else ""
        set_available(self.prevalence, unused)
