"""The controls of Rule Parallel Coords."""

from dataclasses import replace

from AnyQt.QtCore import QSignalBlocker, Qt
from AnyQt.QtWidgets import QListWidget, QListWidgetItem, QSizePolicy, QSpinBox, QWidget

from ...controllers.rules.view_state import RuleViewState
from ...core.editing.cases import TEST
from ...core.rules.axes import AxisSetup
from ...core.rules.rounding import limits_of
from ...views.controls import ChoiceBox, button, form, plain_label, row_of, set_available
from ...views.option_controls import option_check, option_choice
from ..shared.report_controls import ReportControls
from ..shared.rounding_row import RoundingRow

NO_DATA = "Connect Data first."
VIEWS = {
    "lines": "Parallel coordinates",
    "tree": "Axes in tree order",
    "table": "Table of categories",
}
SHOWN = {"both": "Overlaid", "training": "Training only", "test": "Test only"}
_MOST_COLOURS = 20


class ViewControls:
    """How the cases are drawn, and which."""

    def __init__(self, parent: QWidget, state: RuleViewState) -> None:
        self._state, options, layout = state, state.options, form(parent, True)
        self.view = option_choice(options, "view", "How cases and rules are drawn.", VIEWS, 13)
        tooltip = "The attribute that gives the lines their colours."
        self.colour = ChoiceBox(tooltip, lambda name: options.set(colour=name))
        self.sources = option_choice(options, "sources", "Which cases are drawn.", SHOWN)
        tooltip = "With several rules selected, a panel for each; otherwise one for each colour."
        self.split = option_check(options, "split", "A panel for each class or rule", tooltip)
        layout.addRow("View:", self.view)
        layout.addRow("Colour:", self.colour)
        layout.addRow("Test data:", self.sources)
        layout.addRow(self.split)
        tooltip = "Save Image, Copy and the report then show the selected rules alone."
        self.report = ReportControls(layout, options, "Save without cases", tooltip)
        state.changed.connect(self._show)

    def _show(self) -> None:
        state, prepared = self._state, self._state.prepared
        self.view.model().item(1).setEnabled(bool(prepared and prepared.tree))
        self.view.show_choice(state.view)
        tested = prepared and prepared.cases.size(TEST)
        hiding = (
            "Test cases are not drawn while their figures are hidden." * state.options.hide_test
        )
        set_available(self.sources, hiding if tested else "Connect Test Data to see it too.")
        set_available(self.split, "The table has no panels." if state.view == "table" else "")
        colours = {
            "": prepared.cases.class_var.name if prepared and prepared.cases.classes else "(None)"
        }
        for each in prepared.cases.domain.attributes if prepared else ():
            if each.is_discrete and 0 < len(each.values) <= _MOST_COLOURS:
                colours[each.name] = each.name
        self.colour.show_choices(colours, state.colour or "")
        taken = "Rules need the class's colours." if state.rules.has_rules else ""
        set_available(self.colour, taken if prepared else NO_DATA)


class AxisPage:
    """Which axes are shown, and in which order."""

    def __init__(self, page: QWidget, state: RuleViewState) -> None:
        self._state = state
        self.names = QListWidget(uniformItemSizes=True, dragDropMode=QListWidget.InternalMove)
        self.names.setToolTip("Tick the axes to show, and drag them into order.")
        self.names.setHorizontalScrollBarPolicy(Qt.ScrollBarAlwaysOff)
        self.names.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Expanding)
        self.names.itemChanged.connect(self._list_changed)
        self.names.model().rowsMoved.connect(self._list_changed)
        reset = "The data's own order and directions."
        automatic = "Put related axes side by side, and flip them to agree."
        self.buttons = [
            button("All", "Show every column, the metas too.", lambda: self._tick_all(True)),
            button("None", "Hide every axis.", lambda: self._tick_all(False)),
            button("Reset", reset, lambda: state.set_setup(AxisSetup())),
            button("Order Automatically", automatic, state.order_axes),
        ]
        page.layout().addWidget(self.names)
        page.layout().addWidget(row_of(*self.buttons[:3]))
        page.layout().addWidget(self.buttons[3])
        state.arranged.connect(lambda _zoomed: self._show())

    def _items(self) -> list[QListWidgetItem]:
        return [self.names.item(row) for row in range(self.names.count())]

    def _choose(self, ticked: set[str]) -> None:
        state, order = self._state, tuple(item.text() for item in self._items())
        switched = state.setup.switched.difference(order) | (ticked ^ set(state.usual_axes))
        state.set_setup(replace(state.setup, order=order, switched=frozenset(switched)))

    def _tick_all(self, ticked: bool) -> None:
        self._choose({item.text() for item in self._items() if ticked})

    def _list_changed(self) -> None:
        self._choose({item.text() for item in self._items() if item.checkState() == Qt.Checked})

    def _show(self) -> None:
        order, ticked = self._state.all_axes(), set(self._state.ticked_axes())
        with QSignalBlocker(self.names):
            if order != [item.text() for item in self._items()]:
                self.names.clear()
                self.names.addItems(order)
            for item in self._items():
                item.setCheckState(Qt.Checked if item.text() in ticked else Qt.Unchecked)
        self.names.viewport().update()
        set_available(self.buttons, "" if order else NO_DATA)


class RulePage:
    """Going through the rules, and editing their list."""

    def __init__(self, page: QWidget, state: RuleViewState) -> None:
        self._state, rules = state, state.rules
        layout = form(page, "Look")
        tooltip = "The cases of a class that none of its rules matches."
        self.uncovered = ChoiceBox(tooltip, state.show_uncovered)
        text, tooltip = (
            "Rule's own axes first",
            "Move the axes that the selected rules use to the left.",
        )
        self.own_axes_first = option_check(state.options, "own_axes_first", text, tooltip)
        tooltip = "Draw a rule's wrong cases bold and on top. They then look more than they are."
        self.bold_errors = option_check(state.options, "bold_errors", "Emphasise errors", tooltip)
        self.back = button("Back", "The rule before.", lambda: state.step(-1))
        tooltip = "Go through the rules as they were learned, with covered cases fading."
        self.play = button("Play", tooltip, state.toggle_play)
        tooltip = "The next rule, on the cases that were left for it."
        self.forward = button("Step", tooltip, lambda: state.step(1))
        layout.addRow("Uncovered:", self.uncovered)
        layout.addRow(self.own_axes_first)
        layout.addRow(self.bold_errors)
        layout.addRow(row_of(self.back, self.play, self.forward))

        layout = form(page, "Edit")
        tooltip = "It decides for the majority of its cases."
        self.add = button("New Rule from Brushes", tooltip, state.rule_from_brushes)
        self.decision = ChoiceBox(
            "The selected rule's class.", lambda name: rules.set_decision(state.chosen[0], name)
        )
        self.up = button("Up", "Try this rule earlier.", lambda: self._move(-1))
        self.down = button("Down", "Try this rule later.", lambda: self._move(1))
        tooltip = "Remove the selected rules."
        self.delete = button("Delete", tooltip, lambda: rules.delete_rules(self._own()))
        tooltip = "Go on from the rules that were set aside."
        self.earlier = button("Earlier Edits", tooltip, rules.restore_earlier_edits)
        layout.addRow(self.add)
        layout.addRow("Then:", self.decision)
        layout.addRow(row_of(self.up, self.down, self.delete))
        layout.addRow(self.earlier)
        state.changed.connect(self._show)

    def _own(self) -> list[int]:
        """The selected rules, the default aside."""
        return [i for i in self._state.chosen if i < len(self._state.rules.coverage.rules.rules)]

    def _move(self, shift: int) -> None:
        self._state.rules.move_rule(self._own()[0], self._own()[0] + shift)

    def _show(self) -> None:
        state, coverage = self._state, self._state.rules.editor.committed
        classes: dict[str | None, str] = {
            name: name for name in (coverage.cases.classes if coverage else ())
        }
        classless = "" if coverage else "Rules need data with a categorical target."
        ruleless = classless or (
            "" if state.rules.has_rules else "Connect a Model, or make a rule from brushes."
        )
        single = ruleless or ("" if len(state.chosen) == 1 else "Select one rule in the list.")
        self.play.setText("Pause" if state.player.isActive() else "Play")
        self.uncovered.show_choices({None: "(None)", **classes}, state.uncovered)
        set_available((self.uncovered, self.back, self.play, self.forward), ruleless)
        unbrushed = "" if state.brushes else "Drag along some axes first."
        set_available(self.add, classless or unbrushed)
        self.decision.show_choices(
            {**classes, None: "(Refuse to decide)"} if classes else {},
            coverage.rules.listed[state.chosen[0]].decision if coverage and not single else -1,
        )
        set_available(self.decision, single)
        own, count = self._own(), len(coverage.rules.rules) if coverage else 0
        fixed = single or ("" if own else "The default is always last.")
        fixed = fixed or (
            "" if coverage and coverage.rules.ordered else "Voting rules have no order."
        )
        set_available(self.up, fixed or ("" if own[0] else "This is the first rule."))
        set_available(self.down, fixed or ("" if own[0] < count - 1 else "This is the last rule."))
        set_available(self.delete, ruleless or ("" if own else "Select rules in the list."))
        self.earlier.setVisible(state.rules.earlier_edits() is not None)


class ShorteningPage:
    """Keeping only the rules that matter most, and rounding their limits."""

    def __init__(self, page: QWidget, state: RuleViewState) -> None:
        self._rules = rules = state.rules
        self.count = QSpinBox(keyboardTracking=False, alignment=Qt.AlignRight)
        self.count.setToolTip(
            "Keep the rules that get most training cases right, and refit the default."
        )
        form(page, True).addRow("Rules to keep:", self.count)
        self.rounding, self.remark = RoundingRow(page, rules.rounding), plain_label()
        page.layout().addWidget(self.remark)
        self.count.valueChanged.connect(rules.simplify)
        rules.rounding.remarked.connect(self.remark.setText)
        rules.loaded.connect(self._show)
        rules.editor.changed.connect(self._show)

    def _show(self) -> None:
        rules = self._rules
        listed = rules.coverage.rules.rules if rules.has_rules else ()
        most = len(rules.unsimplified.rules.rules) if rules.has_rules else 0
        with QSignalBlocker(self.count):
            self.count.setMaximum(most)
            self.count.setSuffix(f" of {most}")
            self.count.setValue(len(listed))
        set_available(self.count, "" if most else "There are no rules yet.")
        numeric = any(any(limits_of(rule)) for rule in listed)
        self.rounding.set_available("" if numeric else "No rule has a limit on a number.")
        self.remark.clear()
