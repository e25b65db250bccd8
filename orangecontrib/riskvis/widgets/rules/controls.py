"""The controls of Rule Parallel Coords."""

from dataclasses import replace
from typing import TYPE_CHECKING

from AnyQt.QtCore import QSignalBlocker, Qt, QTimer
from AnyQt.QtWidgets import QListWidget, QListWidgetItem, QSizePolicy, QWidget
from Orange.widgets import gui

from ...core.editing.cases import TEST
from ...core.rules.axes import AxisSetup
from ...views.controls import button, combo, form, row_of, set_available, show_items

if TYPE_CHECKING:
    from ..owruleparallel import OWRuleParallel

NO_DATA = "Connect Data first."
VIEWS = {
    "lines": "Parallel coordinates",
    "tree": "Axes in tree order",
    "table": "Table of categories",
}
SHOWN = {"both": "Overlaid", "training": "Training only", "test": "Test only"}
_MOST_COLOURS = 20
_PLAY_STEP = 1100


class ViewBox:
    def __init__(self, widget: "OWRuleParallel") -> None:
        self._widget, layout = widget, form(widget.controlArea, True)
        self._colours: list[str] = []
        self.view = combo("How cases and rules are drawn.", self._view_chosen, 13)
        self.view.addItems(VIEWS.values())
        self.colour = combo(
            "The attribute that gives the lines their colours.", self._colour_chosen, 8
        )
        self.sources = combo("Which cases are drawn.", self._sources_chosen, 8)
        self.sources.addItems(SHOWN.values())
        layout.addRow("View:", self.view)
        layout.addRow("Colour:", self.colour)
        layout.addRow("Test data:", self.sources)
        tip = "With several rules selected, a panel for each; otherwise one for each colour."
        layout.addRow(
            gui.checkBox(
                None,
                widget,
                "split",
                "A panel for each class or rule",
                callback=widget.show_scene,
                tooltip=tip,
            )
        )

    def _view_chosen(self, index: int) -> None:
        self._widget.view = list(VIEWS)[index]
        self._widget.arrange_axes()

    def _colour_chosen(self, index: int) -> None:
        self._widget.colour = self._colours[index]
        self._widget.show_scene()

    def _sources_chosen(self, index: int) -> None:
        self._widget.sources = list(SHOWN)[index]
        self._widget.focus_changed()

    def update(self) -> None:
        widget, start = self._widget, self._widget.start
        self.view.model().item(1).setEnabled(bool(start and start.tree))
        self.view.setCurrentIndex(list(VIEWS).index(widget.present_view))
        self.sources.setCurrentIndex(list(SHOWN).index(widget.sources))
        set_available(
            self.sources,
            "" if start and start.cases.size(TEST) else "Connect Test Data to see it too.",
        )
        tabled = widget.present_view == "table"
        set_available(widget.controls.split, "The table has no panels." if tabled else "")
        attributes = start.cases.domain.attributes if start else ()
        self._colours = [
            "",
            *(v.name for v in attributes if v.is_discrete and 0 < len(v.values) <= _MOST_COLOURS),
        ]
        first = start.cases.class_var.name if start and start.cases.classes else "(None)"
        show_items(self.colour, [first, *self._colours[1:]], widget.present_colour or first)
        set_available(
            self.colour,
            "Rules need the class's colours." if widget.has_rules else "" if start else NO_DATA,
        )


class AxisPage:
    def __init__(self, widget: "OWRuleParallel", page: QWidget) -> None:
        self._widget = widget
        self.names = QListWidget(uniformItemSizes=True, dragDropMode=QListWidget.InternalMove)
        self.names.setToolTip("Tick the axes to show, and drag them into order.")
        self.names.setHorizontalScrollBarPolicy(Qt.ScrollBarAlwaysOff)
        self.names.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Expanding)
        self.names.itemChanged.connect(self._list_changed)
        self.names.model().rowsMoved.connect(self._list_changed)
        self.buttons = [
            button("All", "Show every column, the metas too.", lambda: self._tick_all(True)),
            button("None", "Hide every axis.", lambda: self._tick_all(False)),
            button(
                "Reset",
                "The data's own order and directions.",
                lambda: widget.set_setup(AxisSetup()),
            ),
            button(
                "Order Automatically",
                "Put related axes side by side, and flip them to agree.",
                widget.order_axes,
            ),
        ]
        page.layout().addWidget(self.names)
        page.layout().addWidget(row_of(*self.buttons[:3]))
        page.layout().addWidget(self.buttons[3])

    def _items(self) -> list[QListWidgetItem]:
        return [self.names.item(row) for row in range(self.names.count())]

    def _choose(self, order: list[str], ticked: set[str]) -> None:
        widget = self._widget
        switched = widget.setup.switched.difference(order) | (ticked ^ set(widget.usual_axes))
        widget.set_setup(replace(widget.setup, order=tuple(order), switched=frozenset(switched)))

    def _tick_all(self, ticked: bool) -> None:
        order = [item.text() for item in self._items()]
        self._choose(order, set(order) if ticked else set())

    def _list_changed(self) -> None:
        items = self._items()
        self._choose(
            [item.text() for item in items],
            {item.text() for item in items if item.checkState() == Qt.Checked},
        )

    def update(self) -> None:
        order, ticked = self._widget.all_axes(), set(self._widget.ticked_axes())
        with QSignalBlocker(self.names):
            if order != [item.text() for item in self._items()]:
                self.names.clear()
                self.names.addItems(order)
            for item in self._items():
                item.setCheckState(Qt.Checked if item.text() in ticked else Qt.Unchecked)
        self.names.viewport().update()
        set_available(self.buttons, "" if order else NO_DATA)


class RulePage:
    def __init__(self, widget: "OWRuleParallel", page: QWidget) -> None:
        self._widget = widget
        self.timer = QTimer(widget, interval=_PLAY_STEP, timeout=lambda: widget.step(1))
        layout = form(page, "Look")
        self.uncovered = combo(
            "The cases of a class that none of its rules matches.", self._uncovered_chosen, 8
        )
        layout.addRow("Uncovered:", self.uncovered)
        tip = "Move the axes that the selected rules use to the left."
        layout.addRow(
            gui.checkBox(
                None,
                widget,
                "own_axes_first",
                "Rule's own axes first",
                callback=widget.arrange_axes,
                tooltip=tip,
            )
        )
        self.back = button("Back", "The rule before.", lambda: widget.step(-1))
        self.play = button(
            "Play",
            "Go through the rules as they were learned, with covered cases fading.",
            self._toggle,
        )
        self.forward = button(
            "Step", "The next rule, on the cases that were left for it.", lambda: widget.step(1)
        )
        layout.addRow(row_of(self.back, self.play, self.forward))

        layout = form(page, "Edit")
        self.add = button(
            "New Rule from Brushes",
            "It decides for the majority of its cases.",
            widget.rule_from_brushes,
        )
        self.decision = combo("The selected rule's class.", self._decision_chosen, 8)
        self.up = button("Up", "Try this rule earlier.", lambda: self._move(-1))
        self.down = button("Down", "Try this rule later.", lambda: self._move(1))
        self.delete = button(
            "Delete", "Remove the selected rules.", lambda: widget.delete_rules(self._own())
        )
        self.earlier = button(
            "Earlier Edits",
            "Go on from the rules that were set aside.",
            widget.restore_earlier_edits,
        )
        layout.addRow(self.add)
        layout.addRow("Then:", self.decision)
        layout.addRow(row_of(self.up, self.down, self.delete))
        layout.addRow(self.earlier)

    def _own(self) -> list[int]:
        """The selected rules, the default aside."""
        coverage = self._widget.coverage
        return [
            index for index in self._widget.chosen if coverage and index < len(coverage.rules.rules)
        ]

    def _move(self, shift: int) -> None:
        self._widget.move_rule(self._own()[0], self._own()[0] + shift)

    def _classes(self) -> list[str]:
        return list(self._widget.coverage.cases.classes) if self._widget.coverage else []

    def _uncovered_chosen(self, index: int) -> None:
        self._widget.show_uncovered([None, *self._classes()][index])

    def _decision_chosen(self, index: int) -> None:
        self._widget.set_decision(self._widget.chosen[0], [*self._classes(), None][index])

    def _toggle(self) -> None:
        if self.timer.isActive():
            self.stop()
            return
        self.play.setText("Pause")
        self.timer.start()
        self._widget.step(1)

    def stop(self) -> None:
        self.timer.stop()
        self.play.setText("Play")

    def update(self) -> None:
        widget, coverage, classes = self._widget, self._widget.coverage, self._classes()
        classless = "" if coverage else "Rules need data with a categorical target."
        ruleless = classless or (
            "" if widget.has_rules else "Connect a Model, or make a rule from brushes."
        )
        show_items(self.uncovered, ["(None)", *classes], "")
        self.uncovered.setCurrentIndex([None, *classes].index(widget.uncovered))
        set_available((self.uncovered, self.back, self.play, self.forward), ruleless)
        set_available(
            self.add, classless or ("" if widget.brushes else "Drag along some axes first.")
        )
        single = ruleless or ("" if len(widget.chosen) == 1 else "Select one rule in the list.")
        show_items(self.decision, [*classes, "(Refuse to decide)"] if classes else [], "")
        if coverage is not None and not single:
            self.decision.setCurrentIndex(
                [*classes, None].index(coverage.rules.listed[widget.chosen[0]].decision)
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
        self.earlier.setVisible(widget.earlier_edits() is not None)
