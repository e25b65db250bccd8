"""A rule list on its cases, and its edits."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal

from ...core.editing.conditions import Region
from ...core.editing.history import History
from ...core.editing.objective import Objective
from ...core.editing.profiles import incompatible_columns
from ...core.progress import Progress
from ...core.rules import edits
from ...core.rules.axes import AxisSetup
from ...core.rules.changes import limit_phrases, log_entry
from ...core.rules.coverage import Coverage
from ...core.rules.document import from_json, to_json
from ...core.rules.inputs import RuleInputs, prepare_rules
from ...core.rules.reading_ahead import read_ahead
from ...core.rules.rounding import round_thresholds
from ...core.rules.rules import RuleList, fits, respelled_rules
from ...core.rules.simplifying import simplify
from ..background import Workers
from ..edit_controller import EditController
from ..options import Options
from ..rounding import RoundingController
from ..train_test_inputs import QUICK_VALUES, TrainTestInputs
from ..verdict import VerdictController


class RuleController(QObject):
    """The inputs and the edits of Rule Parallel Coords. Rules are numbered from 0.

    The `focus` of an edit lists the rules to select after it; with None, the same ones stay.
    """

    #: There are new inputs, or none.
    loaded = Signal()
    #: The shown rules have changed in a drag, or are the sent ones again.
    dragged, drag_abandoned = Signal(), Signal()
    failed = Signal(Exception)

    def __init__(self, options: Options, workers: Workers) -> None:
        super().__init__()
        self.options = options
        self.inputs = TrainTestInputs[RuleInputs](options, workers, self._prepare, row_cost=30)
        self.history = History(options.stored_rules, to_json, from_json)
        self.editor = EditController[RuleList, Coverage](
            self.history,
            lambda rules, old: Coverage(rules, old.cases, old),
            lambda rules, domain: "" if fits(rules, domain) else "the inputs changed",
            respelled_rules,
            log_entry,
        )
        self.verdicts = VerdictController(
            options, self.editor, lambda coverage: coverage.decisions.decided, Objective, "list"
        )
        self.rounding = RoundingController(self.editor, workers, round_thresholds, limit_phrases)
        self._simplifying = workers.add()
        for signal in (self.editor.begun, self.editor.changed):
            signal.connect(self._simplifying.cancel)
        self.inputs.loaded.connect(self._begin)

    def _prepare(self, *inputs: Any, progress: Progress) -> RuleInputs:
        prepared = prepare_rules(*inputs, progress=progress)  # type: ignore[misc]
        read_ahead(prepared, AxisSetup.restore(self.options.stored_axes), progress)
        return prepared

    def store(self) -> None:
        """Put the edits into the options."""
        self.options.set(stored_rules=self.history.store())

    def _begin(self) -> None:
        self.editor.begin(self.inputs.prepared)
        self.loaded.emit()

    @property
    def coverage(self) -> Coverage:
        """The rules as they are sent. Without classes, this raises a ValueError."""
        if self.editor.committed is None:
            raise ValueError("there are no classes to make rules for")
        return self.editor.committed

    @property
    def has_model(self) -> bool:
        return self.inputs.prepared is not None and self.inputs.prepared.model is not None

    @property
    def has_rules(self) -> bool:
        """Whether there is a model, or the user has begun one."""
        edited = self.editor.committed is not None and self.history.edited is not None
        return edited or self.has_model

    def _apply(self, action: str, rules: RuleList, focus: Sequence[int] | None = None) -> None:
        if rules is self.coverage.rules:
            self.abandon_drag()
        elif self.has_model:
            self.editor.commit(action, rules, focus=focus)
        else:
            self.editor.commit(
                action, edits.with_fitting_default(rules, self.coverage), focus=focus
            )

    def drag_conditions(self, index: int, conditions: Region) -> None:
        """Take one step of a drag: the picture and the counts follow, and nothing is sent."""
        rules = edits.set_conditions(self.coverage.rules, index, conditions)
        self.editor.shown = Coverage(rules, self.coverage.cases, self.coverage)
        self.dragged.emit()

    def abandon_drag(self) -> None:
        self.editor.abandon()
        self.drag_abandoned.emit()

    def set_conditions(self, index: int, conditions: Region) -> None:
        self._apply("Change Rule", edits.set_conditions(self.coverage.rules, index, conditions))

    def set_decision(self, index: int, decision: str | None) -> None:
        if decision is not None and decision not in self.coverage.cases.classes:
            raise ValueError(f"there is no class “{decision}”")
        self._apply("Set Decision", edits.set_decision(self.coverage.rules, index, decision))

    def add_rule(self, conditions: Region) -> None:
        """Add a rule before a model's, where it takes effect, or after the user's own."""
        index = 0 if self.has_model else len(self.coverage.rules.rules)
        self._apply("Add Rule", edits.add_rule(self.coverage, conditions, index), [index])

    def delete_rules(self, indices: Sequence[int]) -> None:
        self._apply("Delete Rules", edits.delete_rules(self.coverage.rules, list(indices)), [])

    def move_rule(self, index: int, place: int) -> None:
        self._apply("Move Rule", edits.move_rule(self.coverage.rules, index, place), [place])

    @property
    def unsimplified(self) -> Coverage:
        """The list that Simplify chooses from: the one after the last other edit."""
        before, original, log = (
            self.editor.before("Simplify") or self.coverage,
            self.editor.original,
            self.history.log,
        )
        # After undo or reopening, only the log tells that nothing else was done.
        if original and log and all(entry.edit.startswith("Simplify") for entry in log):
            remaining = iter(original.rules.rules)
            if all(rule in remaining for rule in before.rules.rules):
                return original
        return before

    def simplify(self, count: int) -> None:
        """Keep so many rules. Successive sizes are one step of undo."""
        if not isinstance(count, Integral) or count < 0:
            raise ValueError(f"the number of rules must be a whole number from 0, not {count}")
        whole = self.unsimplified

        def done(kept: Coverage) -> None:
            if kept.rules != self.coverage.rules:
                root = None if kept is self.editor.original else kept.rules
                self.editor.commit("Simplify", root, kept, [kept.busiest_rule], continues=True)

        matches = sum(map(len, whole.members))
        self._simplifying.run(
            lambda progress: self.editor.applied(simplify(whole, count, progress), whole),
            done,
            self.failed.emit,
            at_once=count >= len(whole.rules.rules) or count * matches <= 10 * QUICK_VALUES,
        )

    def earlier_edits(self) -> RuleList | None:
        """The latest list that was set aside, if it fits the present data."""
        for each in self.history.versions[::-1] if self.editor.committed else ():
            cases = self.coverage.cases
            if fits(each.root, cases.domain) and not incompatible_columns(each.columns, cases):
                return each.root
        return None

    def restore_earlier_edits(self) -> None:
        if (rules := self.earlier_edits()) is not None:
            self._apply("Restore Earlier Edits", rules, [])
