"""What Rule Parallel Coords shows of its rules and cases: axes, brushes and selected rules."""

import math
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real

import numpy as np
from AnyQt.QtCore import QObject, QTimer
from AnyQt.QtCore import pyqtSignal as Signal

from ...core.editing.cases import TEST, TRAINING
from ...core.editing.conditions import Condition, Cut, Interval, Region
from ...core.editing.profiles import changed_columns, profiles_of
from ...core.rules.axes import AxisSetup
from ...core.rules.document import plain_region, region_of
from ...core.rules.inputs import RuleInputs
from ...core.rules.ordering import ordered_axes
from ...core.rules.rules import Rule, misfit, respelled_region
from ...core.rules.scene import RuleScene
from ...core.selection import NOTHING, Mode
from ..background import Workers
from ..train_test_inputs import QUICK_VALUES
from .controller import RuleController

#: Of a wider table's columns, only the first are shown until the user ticks others.
_USUAL_AXES = 500
_SOURCES = {"both": (TRAINING, TEST), "training": (TRAINING,), "test": (TEST,)}
#: In milliseconds.
_PLAY_STEP = 1100


class RuleViewState(QObject):
    """Follows a `RuleController`, and gives the `scene` that the views draw."""

    #: The views must redraw: after a change, or after a step of a drag.
    changed, dragged = Signal(), Signal()
    #: The rules or the selected ones are about to change, so a drag must end.
    interrupted = Signal()
    #: The axes were arranged anew. It is true if a zoom would now hide what is new.
    arranged = Signal(bool)
    #: The outputs must be sent again.
    outdated = Signal()
    failed = Signal(Exception)

    def __init__(self, rules: RuleController, workers: Workers) -> None:
        super().__init__()
        self.rules, self.options, self._selection = rules, rules.options, rules.inputs.selection
        self.setup = AxisSetup.restore(self.options.stored_axes)
        self.brushes: Region = {}
        #: The columns whose brushes are off, since they have changed.
        self.brushes_aside: list[str] = []
        #: The selected rules, or else the class whose uncovered cases are shown.
        self.chosen: tuple[int, ...] = ()
        self.uncovered: str | None = None
        self.player = QTimer(self, interval=_PLAY_STEP, timeout=lambda: self.step(1))
        self._stepping = False
        self._listed: tuple[Rule, ...] = ()
        self._names: tuple[str, ...] = ()
        self._arranged_for: RuleInputs | None = None
        self._ordering = workers.add(holds_outputs=False)
        rules.loaded.connect(self._begin)
        rules.dragged.connect(self.dragged)
        rules.drag_abandoned.connect(self._restore_brushes)
        rules.drag_abandoned.connect(self.changed)
        rules.editor.changed.connect(self._edited)
        self._selection.changed.connect(self.changed)
        self._selection.changed.connect(self.outdated)
        self.options.on_change(self._arrange, "view", "own_axes_first")
        self.options.on_change(self.changed.emit, "colour", "split", "bold_errors")
        rules.verdicts.changed.connect(self.changed)
        self.options.on_change(self._drop_picked, "sources", "hide_test")

    @property
    def prepared(self) -> RuleInputs | None:
        return self.rules.inputs.prepared

    @property
    def has_scene(self) -> bool:
        """Whether there are inputs, and the axes are theirs. New ones end a drag before that."""
        return self.prepared is not None and self.prepared is self._arranged_for

    @property
    def view(self) -> str:
        """The chosen view, if it is possible."""
        possible = self.options.view != "tree" or (self.prepared and self.prepared.tree)
        return self.options.view if possible else "lines"

    @property
    def colour(self) -> str | None:
        """The attribute that gives the colours, if it is not the class."""
        if self.prepared is None or self.rules.has_rules:
            return None
        attributes, name = self.prepared.cases.domain.attributes, self.options.colour
        return next((v.name for v in attributes if v.name == name and v.is_discrete), None)

    def scene(self, dragged: bool = False) -> RuleScene:
        prepared, shown = self.prepared, self.rules.editor.shown
        assert prepared is not None
        draws_test = prepared.cases.size(TEST) and not self.options.hide_test
        return RuleScene(
            prepared.cases,
            prepared.axes,
            self.setup,
            self._names,
            shown if self.rules.has_rules else None,
            self.chosen,
            self.uncovered,
            self._stepping,
            self.brushes,
            self._selection.rows,
            prepared.samples.subset,
            _SOURCES[self.options.sources if draws_test else "training"],
            self.colour,
            self.options.split,
            # Edited rules are no longer that tree, and its thresholds would contradict them.
            prepared.tree if self.view == "tree" and shown is prepared.original else None,
            self.options.bold_errors,
            dragged,
        )

    def _begin(self) -> None:
        self.player.stop()
        self._ordering.cancel()
        # Ending a drag redraws, and the selected rules may be gone by now.
        self.chosen, self.uncovered, self._stepping = (), None, False
        self.interrupted.emit()
        prepared, stored = self.prepared, self.options.stored_choice
        self._names = self._names if prepared else ()
        self._listed = self.rules.coverage.rules.listed if self.rules.has_rules else ()
        self._restore_brushes()
        if prepared and self.rules.has_rules and stored.get("key") == prepared.key:
            self.chosen = self._existing(stored["rules"])
            self._stepping = stored["stepping"] and bool(self.chosen)
            known = stored["uncovered"] in prepared.cases.classes
            self.uncovered = stored["uncovered"] if known else None
        elif self.rules.has_model and self.options.opens_on_rule and not self.brushes:
            self.chosen = (self.rules.coverage.busiest_rule,)
        self._arranged_for = prepared
        self._arrange()

    def _edited(self, focus: Sequence[int] | None) -> None:
        before, now = self._listed, self.rules.coverage.rules.listed
        self._listed = now if self.rules.has_rules else ()
        if focus is None:
            # Undo may renumber the rules, and the next edit must not hit another one.
            places, same = {id(rule): i for i, rule in enumerate(now)}, len(now) == len(before)
            focus = [places.get(id(before[i]), i if same else -1) for i in self.chosen]
            if self._listed and self._existing(focus) == self.chosen:
                # While a rule is being changed, its axes stay where they are.
                self.interrupted.emit()
                self._store_choice()
                self._names = tuple(dict.fromkeys([*self._names, *self._chosen_axes()]))
                self.changed.emit()
                self.outdated.emit()
                return
        self._choose(focus)

    # Axes.

    @property
    def usual_axes(self) -> list[str]:
        return self.prepared.usual_axes[:_USUAL_AXES] if self.prepared else []

    def all_axes(self) -> list[str]:
        attributes = self.prepared.cases.domain.attributes if self.prepared else ()
        return self.setup.ordered([each.name for each in attributes])

    def ticked_axes(self) -> list[str]:
        ticked = self.setup.switched.symmetric_difference(self.usual_axes)
        return [name for name in self.all_axes() if name in ticked]

    def _chosen_axes(self) -> list[str]:
        return [name for index in self.chosen for name in self._listed[index].conditions]

    def _arrange(self) -> None:
        """Order the axes. None of a selected rule or brush is hidden, or its area would lie."""
        names, before, own = self.ticked_axes(), self._names, self._chosen_axes()
        if self.prepared and self.prepared.tree and self.view == "tree":
            outline = self.prepared.tree.outline
            splits = sorted(
                (len(path), path, node.split.attribute)
                for path, node in zip(outline.paths, outline.nodes, strict=True)
                if node.split
            )
            names = [name for *_, name in splits] or names
        first = own * (self.options.own_axes_first and self.view != "tree")
        now = self._names = tuple(dict.fromkeys([*first, *names, *own, *self.brushes]))
        self.arranged.emit(now[:1] != before[:1] or set(now) != set(before) or bool(first))
        self.changed.emit()

    def set_setup(self, setup: AxisSetup) -> None:
        self.setup = setup
        self.options.set(stored_axes=setup.store())
        self._arrange()

    def move_axis(self, name: str, before: str | None) -> None:
        """Put an axis before another, or last. The order in view becomes the user's own."""
        shown = AxisSetup(tuple(dict.fromkeys([*self._names, *self.all_axes()])))
        if self.chosen or self.view == "tree":
            self.options.set(own_axes_first=False, view="lines")
        self.set_setup(replace(self.setup, order=shown.moved(self.all_axes(), name, before).order))

    def order_axes(self) -> None:
        """Put related axes side by side, in the background."""
        assert self.prepared is not None
        cases, names, setup = self.prepared.cases, self.ticked_axes()[:_USUAL_AXES], self.setup
        self._ordering.run(
            lambda progress: ordered_axes(cases, names, setup, progress),
            self.set_setup,
            self.failed.emit,
            at_once=len(cases) * len(names) <= QUICK_VALUES,
        )

    # Picked cases and brushes.

    def select(self, rows: Sequence[int] | np.ndarray, mode: Mode = "replace") -> None:
        """Pick cases, which take the place of the rules' and the brushes' in the outputs."""
        if mode != "replace" and self.prepared is not None:
            self._selection.rows = self.scene().selection
        self._selection.select(rows, mode)

    def _drop_picked(self) -> None:
        if self.prepared is not None:
            self._selection.keep(NOTHING)
            self.changed.emit()
            self.outdated.emit()

    def _restore_brushes(self) -> None:
        self.brushes, self.brushes_aside = {}, []
        if self.prepared is None:
            return
        cases, profiles = self.prepared.cases, self.options.brushed_columns
        stored = respelled_region(region_of(self.options.stored_brushes), cases.domain)
        self.brushes_aside = changed_columns(profiles, cases)
        self.brushes = {
            name: each
            for name, each in stored.items()
            if name not in self.brushes_aside and not misfit({name: each}, cases.domain)
        }
        # Brushes from version 1 of the settings take the profiles of their first data.
        self.options.set(brushed_columns=profiles_of(cases, self.brushes) | profiles)

    def _store_brushes(self, brushes: Region) -> None:
        self.brushes, self.brushes_aside = brushes, []
        profiles = profiles_of(self.prepared.cases, brushes) if self.prepared else {}
        self.options.set(stored_brushes=plain_region(brushes), brushed_columns=profiles)

    def _begin_next_rule(self) -> None:
        """Among rules by hand, a brush drafts the next one rather than narrow the selected."""
        if not self.rules.has_model and self.brushes and self.chosen:
            self.chosen, self._stepping = (), False
            self._store_choice()

    def drag_brushes(self, brushes: Region) -> None:
        """Take one step of a drag: the picture follows, and nothing is sent."""
        self.brushes = brushes
        self._begin_next_rule()
        self._names = tuple(dict.fromkeys([*self._names, *brushes]))
        self.dragged.emit()

    def set_brushes(self, brushes: Region) -> None:
        self._store_brushes(brushes)
        self._begin_next_rule()
        self._names = tuple(dict.fromkeys([*self._names, *brushes]))
        self._drop_picked()

    def with_range(self, name: str, low: float | None, high: float | None) -> Region:
        """The brushes with that of a numeric axis between two limits; without both, it goes."""
        attributes = self.prepared.cases.domain.attributes if self.prepared else ()
        if not any(each.name == name and each.is_continuous for each in attributes):
            raise ValueError(f"there is no numeric axis “{name}”")
        limits = [each for each in (low, high) if each is not None]
        if not all(isinstance(each, Real) and math.isfinite(each) for each in limits):
            raise ValueError(f"the limits must be finite numbers or None, not {low} and {high}")
        if limits != sorted(limits):
            raise ValueError(f"the lower limit, {low}, is above the upper one, {high}")
        if not limits:
            return {other: each for other, each in self.brushes.items() if other != name}
        above = None if low is None else Cut(name, float(low), strict=True)
        below = None if high is None else Cut(name, float(high))
        return {**self.brushes, name: Condition(Interval(above, below), False)}

    def rule_from_brushes(self) -> None:
        brushes = self.brushes
        self._store_brushes({})
        self.rules.add_rule(brushes)

    # Selected rules.

    def _existing(self, indices: Sequence[int]) -> tuple[int, ...]:
        return tuple(sorted({int(index) for index in indices if 0 <= index < len(self._listed)}))

    def _store_choice(self) -> None:
        assert self.prepared is not None
        choice = {"key": self.prepared.key, "rules": list(self.chosen), "uncovered": self.uncovered}
        self.options.set(stored_choice=choice | {"stepping": self._stepping})

    def _choose(
        self, chosen: Sequence[int], uncovered: str | None = None, stepping: bool = False
    ) -> None:
        self.interrupted.emit()
        self.chosen, self.uncovered, self._stepping = self._existing(chosen), uncovered, stepping
        self._store_choice()
        if not stepping:
            self.player.stop()
        self._selection.keep(NOTHING)
        self._arrange()
        self.outdated.emit()

    def choose_rules(self, indices: Sequence[int]) -> None:
        if len(self._existing(indices)) != len(set(indices)):
            raise ValueError("there is no such rule")
        self._choose(indices)

    def show_uncovered(self, name: str | None) -> None:
        if name is not None and name not in self.rules.coverage.cases.classes:
            raise ValueError(f"there is no class “{name}”")
        self._choose((), name)

    def step(self, shift: int) -> None:
        count = len(self.rules.coverage.rules.listed)
        # The rule that the list opened on is not the user's choice of where to begin.
        own = len(self.chosen) == 1 and self.options.stored_choice.get("rules") == list(self.chosen)
        index = (self.chosen[0] + shift * self._stepping) % count if own else 0
        if index == count - 1:
            self.player.stop()
        self._choose([index], stepping=True)

    def toggle_play(self) -> None:
        """Start or stop stepping through the rules by the clock."""
        if self.player.isActive():
            self.player.stop()
            self.changed.emit()
        else:
            self.player.start()
            self.step(1)
