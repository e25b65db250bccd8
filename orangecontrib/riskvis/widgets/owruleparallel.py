"""The Rule Parallel Coords widget."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from AnyQt.QtCore import QSize, Qt
from AnyQt.QtGui import QHideEvent
from AnyQt.QtWidgets import QSplitter
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.widget import Msg

from ..core.editing.cases import TEST, TRAINING
from ..core.editing.conditions import Region
from ..core.editing.profiles import Profiles, change_phrase, changed_columns, profiles_of
from ..core.rules.axes import AxisSetup, ParallelAxes
from ..core.rules.document import plain_region, region_of
from ..core.rules.ordering import ordered_axes
from ..core.rules.rules import misfit, respelled_region
from ..core.rules.scene import RuleScene
from ..core.selection import NOTHING, Mode
from ..views.painted import Painted
from ..views.rules.figure import RuleFigure
from ..views.rules.rule_table import RuleTable
from ..views.rules.wording import accuracy_sentence
from .rules.controls import NO_DATA, AxisPage, RulePage, ViewBox
from .rules.editor import RuleEditor
from .rules.report import report_rules
from .shared.base import explain_error
from .shared.sampled import QUICK_VALUES
from .shared.undo_row import UndoRow

#: Of a wider table's columns, only the first are shown until the user ticks others.
_USUAL_AXES = 500
_SOURCES = {"both": (TRAINING, TEST), "training": (TRAINING,), "test": (TEST,)}


class OWRuleParallel(RuleEditor):
    name = "Rule Parallel Coords"
    description = "Parallel coordinates that show what each rule covers, misses and gets wrong."
    icon = "icons/RuleParallel.svg"
    priority = 90
    keywords = "parallel coordinates, rules, cn2, coverage, brush, edit rules, covering algorithm"

    class Information(RuleEditor.Information):
        brushes_aside = Msg("{} now. Brushes there are off until the old column returns.")

    graph_name = "figure"

    settings_version = 2
    view = Setting("lines", schema_only=True)
    #: An attribute's name; empty for the class.
    colour = Setting("", schema_only=True)
    sources = Setting("both")
    split = Setting(False)
    own_axes_first = Setting(True)
    #: See `AxisSetup.store`.
    stored_axes: dict[str, Any] = Setting({}, schema_only=True)
    stored_brushes: list[dict[str, Any]] = Setting([], schema_only=True)
    brushed_columns: Profiles = Setting({}, schema_only=True)
    #: The selected rules or the uncovered class, with the key of the model that they belong to.
    stored_choice: dict[str, Any] = Setting({}, schema_only=True)

    def __init__(self) -> None:
        super().__init__()
        self.setup = AxisSetup.restore(self.stored_axes)
        self.brushes: Region = {}
        self.chosen: tuple[int, ...] = ()
        self.uncovered: str | None = None
        self._stepping = False
        self._names: tuple[str, ...] = ()
        self._axes: ParallelAxes | None = None
        self._ordering = self.add_worker(holds_outputs=False)
        self.figure, self.rule_table = RuleFigure(), RuleTable()
        self.plot = self.figure.plot
        self._lay_out()
        self._connect()
        self.handleNewSignals()

    def _lay_out(self) -> None:
        splitter = QSplitter(Qt.Vertical, childrenCollapsible=False)
        for part, stretch in ((self.figure, 1), (self.rule_table, 0)):
            splitter.addWidget(part)
            splitter.setStretchFactor(splitter.count() - 1, stretch)
        splitter.setSizes([480, 180])
        self.mainArea.layout().addWidget(splitter)
        self.undo_row = UndoRow(self.controlArea, self.undo, self.redo, self.reset_rules)
        self.view_box = ViewBox(self)
        self.tabs = gui.tabWidget(self.controlArea)
        self.axis_page = AxisPage(self, gui.createTabPage(self.tabs, "Axes"))
        self.rule_page = RulePage(self, page := gui.createTabPage(self.tabs, "Rules"))
        gui.rubber(page)
        self.finish_controls([self.plot, self.figure.table])

    def _connect(self) -> None:
        plot = self.plot
        for each in (plot, self.figure.table):
            each.picked.connect(self.select)
        plot.brushes_dragged.connect(self.drag_brushes)
        plot.brushes_set.connect(self.set_brushes)
        plot.conditions_dragged.connect(lambda region: self.drag_conditions(self.chosen[0], region))
        plot.conditions_set.connect(lambda region: self.set_conditions(self.chosen[0], region))
        plot.drag_abandoned.connect(self.abandon_drag)
        plot.setup_changed.connect(self.set_setup)
        plot.axis_moved.connect(self.move_axis)
        self.rule_table.chosen.connect(self.choose_rules)

    def sizeHint(self) -> QSize:
        return QSize(1200, 700)

    def views(self) -> dict[str, Painted]:
        return {"plot": self.figure}

    # What is shown.

    @property
    def present_view(self) -> str:
        return (
            "lines" if self.view == "tree" and not (self.start and self.start.tree) else self.view
        )

    @property
    def present_colour(self) -> str | None:
        attributes = self.start.cases.domain.attributes if self.start and not self.has_rules else ()
        return next((v.name for v in attributes if v.name == self.colour and v.is_discrete), None)

    def _let_go(self) -> None:
        for plot in (self.plot, self.figure.table):
            plot.let_go()

    def started(self, placeholder: str) -> None:
        self.rule_page.stop()
        self._ordering.cancel()
        start, self._axes = self.start, None
        self._let_go()
        self.brushes, self.chosen, self.uncovered, self._stepping = {}, (), None, False
        if start is None:
            self._names = ()
            self.Information.brushes_aside.clear()
            self.figure.show_placeholder(placeholder)
        else:
            self._axes, domain = ParallelAxes(start.cases), start.cases.domain
            self._restore_brushes()
            if self.has_rules and self.stored_choice.get("key") == start.key:
                self.chosen = self._existing(self.stored_choice["rules"])
                self._stepping = self.stored_choice["stepping"] and bool(self.chosen)
                self.uncovered = next(
                    (c for c in domain.class_var.values if c == self.stored_choice["uncovered"]),
                    None,
                )
            self.tabs.setCurrentIndex(int(self.has_rules))
        self.arrange_axes()

    def _restore_brushes(self) -> None:
        assert self.start is not None
        cases = self.start.cases
        stored = respelled_region(region_of(self.stored_brushes), cases.domain)
        changed = changed_columns(self.brushed_columns, cases)
        self.brushes = {
            name: each
            for name, each in stored.items()
            if name not in changed and not misfit({name: each}, cases.domain)
        }
        # Brushes from version 1 of the settings take the profiles of their first data.
        self.brushed_columns = profiles_of(cases, self.brushes) | self.brushed_columns
        self.Information.brushes_aside(change_phrase(changed), shown=bool(changed))

    def _store_brushes(self, brushes: Region) -> None:
        self.brushes, self.stored_brushes = brushes, plain_region(brushes)
        self.brushed_columns = profiles_of(self.start.cases, brushes) if self.start else {}
        self.Information.brushes_aside.clear()

    def _existing(self, indices: Sequence[int]) -> tuple[int, ...]:
        count = len(self.coverage.rules.listed) if self.coverage and self.has_rules else 0
        return tuple(sorted({int(index) for index in indices if 0 <= index < count}))

    def scene(self) -> RuleScene:
        start = self.start
        assert start is not None
        assert self._axes is not None
        return RuleScene(
            start.cases,
            self._axes,
            self.setup,
            self._names,
            self.shown if self.has_rules else None,
            self.chosen,
            self.uncovered,
            self._stepping,
            self.brushes,
            self.selection,
            start.samples.subset,
            _SOURCES[self.sources if start.cases.size(TEST) else "training"],
            self.present_colour,
            self.split,
            # Edited rules are no longer that tree, and its thresholds would contradict them.
            start.tree if self.present_view == "tree" and self.shown is start.original else None,
        )

    def show_scene(self, dragging: bool = False) -> None:
        shown, start = self.shown if self.has_rules else None, self.start
        if self._axes is not None:
            self.figure.show_scene(self.scene(), self.present_view == "table", dragging)
        if shown is not None and start is not None and start.original is not None:
            account = shown.account(int(self.selection[0])) if len(self.selection) == 1 else None
            self.rule_table.show_rules(
                shown, self.chosen, account, accuracy_sentence(shown, start.original)
            )
        else:
            self.rule_table.show_rules(None, (), None, "")
        if not dragging:
            self.rule_table.setVisible(shown is not None)
            self.undo_row.update(self.history, "" if self.coverage else NO_DATA)
            self.view_box.update()
            self.rule_page.update()

    # Axes.

    @property
    def usual_axes(self) -> list[str]:
        return self.start.usual_axes[:_USUAL_AXES] if self.start else []

    def all_axes(self) -> list[str]:
        return (
            self.setup.ordered([v.name for v in self.start.cases.domain.attributes])
            if self.start
            else []
        )

    def ticked_axes(self) -> list[str]:
        ticked = self.setup.switched.symmetric_difference(self.usual_axes)
        return [name for name in self.all_axes() if name in ticked]

    def arrange_axes(self) -> None:
        """No condition of a selected rule or brush is ever hidden, or its area would lie."""
        names, before = self.ticked_axes(), self._names
        if self.start is not None and self.start.tree is not None and self.present_view == "tree":
            outline = self.start.tree.outline
            splits = sorted(
                (len(p), p, n.split.attribute)
                for p, n in zip(outline.paths, outline.nodes, strict=True)
                if n.split
            )
            names = [name for *_, name in splits] or names
        own = [name for i in self.chosen for name in self._need_rules().rules.listed[i].conditions]
        first = own * (self.own_axes_first and self.present_view != "tree")
        self._names = tuple(dict.fromkeys([*first, *names, *own, *self.brushes]))
        if self._names[:1] != before[:1] or set(self._names) != set(before) or first:
            self.plot.zoom_to(None)
        self.figure.table.zoom_to(None)
        self.axis_page.update()
        self.show_scene()

    def set_setup(self, setup: AxisSetup) -> None:
        self.setup, self.stored_axes = setup, setup.store()
        self.arrange_axes()

    def move_axis(self, name: str, before: str | None) -> None:
        """The order in view becomes the user's own."""
        shown = AxisSetup(tuple(dict.fromkeys([*self._names, *self.all_axes()])))
        if self.chosen or self.present_view == "tree":
            self.own_axes_first, self.view = False, "lines"
        self.set_setup(replace(self.setup, order=shown.moved(self.all_axes(), name, before).order))

    def order_axes(self) -> None:
        assert self.start is not None
        cases, names, setup = self.start.cases, self.ticked_axes()[:_USUAL_AXES], self.setup
        self._ordering.run(
            lambda progress: ordered_axes(cases, names, setup, progress),
            self.set_setup,
            lambda error: explain_error(self.Error.unsuitable, error),
            at_once=len(cases) * len(names) <= QUICK_VALUES,
        )

    # What stands out.

    def selected_cases(self) -> np.ndarray:
        return self.scene().selection

    def select(self, cases: Sequence[int] | np.ndarray, mode: Mode = "replace") -> None:
        """Picked cases take the place of the rules' and the brushes' in the outputs."""
        if mode != "replace" and self.start is not None:
            self.selection = self.selected_cases()
        super().select(cases, mode)

    def selection_changed(self) -> None:
        self.show_scene()

    def focus_changed(self) -> None:
        if self.start is not None:
            self.keep_selection(NOTHING)
            self.show_scene()
            self.commit.deferred()

    def _begin_next_rule(self) -> None:
        """Among rules by hand, a brush drafts the next one rather than narrow the selected."""
        if self.model is None and self.brushes and self.chosen:
            self.chosen, self._stepping = (), False
            self.stored_choice = {**self.stored_choice, "rules": [], "stepping": False}

    def drag_brushes(self, brushes: Region) -> None:
        """One step of a drag: the picture follows, and nothing is sent."""
        self.brushes = brushes
        self._begin_next_rule()
        self.show_scene(dragging=True)

    def set_brushes(self, brushes: Region) -> None:
        self._store_brushes(brushes)
        self._begin_next_rule()
        self._names = tuple(dict.fromkeys([*self._names, *brushes]))
        self.focus_changed()

    def abandon_drag(self) -> None:
        if self._axes is not None:
            self._restore_brushes()
        super().abandon_drag()

    def _choose(
        self, chosen: Sequence[int], uncovered: str | None = None, stepping: bool = False
    ) -> None:
        assert self.start is not None
        self._let_go()
        self.chosen, self.uncovered, self._stepping = self._existing(chosen), uncovered, stepping
        self.stored_choice = {
            "key": self.start.key,
            "rules": list(self.chosen),
            "uncovered": uncovered,
            "stepping": stepping,
        }
        if not stepping:
            self.rule_page.stop()
        self.keep_selection(NOTHING)
        self.arrange_axes()
        self.commit.deferred()

    def choose_rules(self, indices: Sequence[int]) -> None:
        """By their numbers from 0; the default is the last."""
        if len(self._existing(indices)) != len(set(indices)):
            raise ValueError("there is no such rule")
        self._choose(indices)

    def show_uncovered(self, name: str | None) -> None:
        if name is not None and name not in self._need_rules().cases.classes:
            raise ValueError(f"there is no class “{name}”")
        self._choose((), name)

    def step(self, shift: int) -> None:
        """Go through the rules as the covering algorithm made them. The last leads to the first."""
        count = len(self._need_rules().rules.listed)
        index = (self.chosen[0] + shift * self._stepping) % count if len(self.chosen) == 1 else 0
        if index == count - 1:
            self.rule_page.stop()
        self._choose([index], stepping=True)

    def rule_from_brushes(self) -> None:
        brushes = self.brushes
        self._store_brushes({})
        self.add_rule(brushes)
        self.tabs.setCurrentIndex(1)

    def rules_changed(self, chosen: Sequence[int] | None) -> None:
        """While a rule is being changed, its axes stay where they are."""
        if chosen is not None or self._existing(self.chosen) != self.chosen or not self.has_rules:
            self._choose(self.chosen if chosen is None else chosen)
            return
        self._let_go()
        own = (name for i in self.chosen for name in self._need_rules().rules.listed[i].conditions)
        self._names = tuple(dict.fromkeys([*self._names, *own]))
        self.show_scene()

    def undo(self) -> None:
        self._keeping_choice(super().undo)

    def redo(self) -> None:
        self._keeping_choice(super().redo)

    def _keeping_choice(self, step: Callable[[], None]) -> None:
        """A step may renumber the rules, and the next edit must not hit another one."""
        before, chosen = self.coverage.rules.listed if self.coverage else (), self.chosen
        step()
        if self.coverage is not None and chosen:
            now = self.coverage.rules.listed
            places = {id(rule): index for index, rule in enumerate(now)}
            moved = [
                places.get(id(before[i]), i if len(now) == len(before) else -1) for i in chosen
            ]
            if self._existing(moved) != self.chosen:
                self._choose(moved)

    def hideEvent(self, event: QHideEvent) -> None:
        self.rule_page.stop()
        super().hideEvent(event)

    def onDeleteWidget(self) -> None:
        self.rule_page.stop()
        super().onDeleteWidget()

    def send_report(self) -> None:
        report_rules(self)
