"""The signals of Rule Parallel Coords, and the editing of its rules."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from Orange.base import Model
from Orange.data import Table
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.annotated_data import ANNOTATED_DATA_SIGNAL_NAME
from Orange.widgets.widget import Input, Msg, Output

from ...core.base_model import BaseModel
from ...core.editing.cases import TRACED
from ...core.editing.conditions import Region
from ...core.editing.history import History, edited_name
from ...core.editing.profiles import change_phrase, changed_columns, incompatible_columns
from ...core.rules import edits
from ...core.rules.coverage import Coverage
from ...core.rules.document import from_json, to_json
from ...core.rules.inputs import RuleInputs, prepare_rules
from ...core.rules.model import EditableRules
from ...core.rules.outputs import decided_table, rules_table
from ...core.rules.rules import RuleList, fits, respelled_rules
from ..shared.base import case_outputs
from ..shared.editing import EditingWidget
from ..shared.sampled import QUICK_VALUES


class RuleEditor(EditingWidget, openclass=True):  # type: ignore[call-arg]
    class Inputs(EditingWidget.Inputs):
        model = Input("Model", Model, default=True)

    class Outputs:
        model = Output("Model", Model, default=True, dynamic=False)
        selected_data = Output("Selected Data", Table, default=True)
        annotated_data = Output(ANNOTATED_DATA_SIGNAL_NAME, Table)
        rules = Output("Rules", Table)

    class Information(EditingWidget.Information):
        set_aside = Msg(
            "{}. Your edited rules are kept, and return with the inputs that they "
            "were made for. If they fit these too, Earlier Edits brings them here."
        )

    #: See `History.store`.
    stored_rules: dict[str, Any] = Setting({}, schema_only=True)

    def __init__(self) -> None:
        super().__init__()
        self.model: Model | None = None
        self.start: RuleInputs | None = None
        #: The rules as they are sent, and as they are shown, which is ahead during a drag.
        self.coverage: Coverage | None = None
        self.shown: Coverage | None = None
        self.history: History[RuleList] = History(self.stored_rules, to_json, from_json)
        self.settingsAboutToBePacked.connect(self._store)

    def _store(self) -> None:
        self.stored_rules = self.history.store()

    @Inputs.model
    def set_model(self, model: Model | None) -> None:
        self.model = model

    # For the subclass that has the picture.

    def started(self, placeholder: str) -> None:
        raise NotImplementedError

    def rules_changed(self, chosen: Sequence[int] | None) -> None:
        """Show the new rules, with these chosen; or with None, the same numbers as before."""
        raise NotImplementedError

    def show_scene(self, dragging: bool = False) -> None:
        raise NotImplementedError

    def selected_cases(self) -> np.ndarray:
        raise NotImplementedError

    # Inputs.

    def handleNewSignals(self) -> None:
        prompt = "Connect Data; and, to see its rules, a Model from CN2 or a tree."
        self.gather(self.model, prepare_rules, self._begin, prompt, row_cost=30)

    def _begin(self, start: RuleInputs | None, placeholder: str = "") -> None:
        self.start, self.coverage, self.shown = start, None, None
        self.take_samples(start.samples if start else None)
        if start is not None and start.original is not None:
            cases, domain = start.cases, start.cases.domain
            self.history.rewrite(partial(respelled_rules, domain=domain))
            if aside := self.history.begin(
                start.key, start.name, partial(fits, domain=domain), cases
            ):
                changed = changed_columns(aside.columns, cases)
                why = f"{change_phrase(changed)} now" if changed else "The inputs changed"
                self.Information.set_aside(why)
            elif self.history.edited is not None:
                self.Information.set_aside.clear()
            self._cover()
        self.show_unread("stored rule list")
        self.started(placeholder)
        self._show_rule_caveats()
        self.commit.now()

    def _show_rule_caveats(self) -> None:
        if self.coverage is None:
            self.show_caveats(())
        else:
            self.show_caveats(self.coverage.rules.attributes, self.coverage.rules.refuses)

    @property
    def has_rules(self) -> bool:
        """Whether there is a model, or the user has begun one."""
        edited = self.coverage is not None and self.history.edited is not None
        return edited or (self.start is not None and self.start.model is not None)

    # Edits.

    @property
    def is_editable(self) -> bool:
        return self.coverage is not None

    def _need_rules(self) -> Coverage:
        if self.coverage is None:
            raise ValueError("there are no classes to make rules for")
        return self.coverage

    def _cover(self) -> None:
        assert self.start is not None
        rules, original = self.history.edited, self.start.original
        self.coverage = self.shown = (
            original if rules is None else Coverage(rules, self.start.cases, self.shown or original)
        )

    def history_changed(self, chosen: Sequence[int] | None = None) -> None:
        self._cover()
        self.Information.set_aside.clear()
        self._show_rule_caveats()
        self.rules_changed(chosen)
        self.commit.deferred()

    def _apply(self, action: str, rules: RuleList, chosen: Sequence[int] | None = None) -> None:
        if rules is self._need_rules().rules:
            self.abandon_drag()
        else:
            if self.model is None:
                rules = edits.with_fitting_default(rules, self._need_rules())
            self.history.record(action, rules)
            self.history_changed(chosen)

    def drag_conditions(self, index: int, conditions: Region) -> None:
        """One step of a drag: the picture and the counts follow, and nothing is sent."""
        coverage = self._need_rules()
        self.shown = Coverage(
            edits.set_conditions(coverage.rules, index, conditions), coverage.cases, coverage
        )
        self.show_scene(dragging=True)

    def abandon_drag(self) -> None:
        self.shown = self.coverage
        self.show_scene()

    def set_conditions(self, index: int, conditions: Region) -> None:
        self._apply(
            "Change Rule", edits.set_conditions(self._need_rules().rules, index, conditions)
        )

    def set_decision(self, index: int, decision: str | None) -> None:
        """None refuses to decide."""
        coverage = self._need_rules()
        if decision is not None and decision not in coverage.cases.classes:
            raise ValueError(f"there is no class “{decision}”")
        self._apply("Set Decision", edits.set_decision(coverage.rules, index, decision))

    def add_rule(self, conditions: Region) -> None:
        """Before a model's rules, where it takes effect; after the user's own, in their order."""
        coverage = self._need_rules()
        index = len(coverage.rules.rules) if self.model is None else 0
        self._apply("Add Rule", edits.add_rule(coverage, conditions, index), [index])

    def delete_rules(self, indices: Sequence[int]) -> None:
        self._apply("Delete Rules", edits.delete_rules(self._need_rules().rules, list(indices)), [])

    def move_rule(self, index: int, place: int) -> None:
        self._apply("Move Rule", edits.move_rule(self._need_rules().rules, index, place), [place])

    def reset_rules(self) -> None:
        if self.is_editable and self.history.edited is not None:
            self.history.record("Reset", None)
            self.history_changed([])

    def earlier_edits(self) -> RuleList | None:
        """The latest list that was set aside, if it fits the present data."""
        if self.coverage is not None:
            cases = self.coverage.cases
            for each in self.history.versions[::-1]:
                if fits(each.root, cases.domain) and not incompatible_columns(each.columns, cases):
                    return each.root
        return None

    def restore_earlier_edits(self) -> None:
        if (rules := self.earlier_edits()) is not None:
            self._apply("Restore Earlier Edits", rules, [])

    # Outputs.

    @gui.deferred
    def commit(self) -> None:
        if (start := self.start) is None:
            self.send_nothing()
            return
        coverage, chosen = self.coverage if self.has_rules else None, self.selected_cases()
        source, edited = (start, coverage), self.history.edited is not None
        anew = source != self.sent

        def build() -> dict[str, object]:
            cases, table = start.cases, partial(decided_table, start.cases, coverage)
            outputs = case_outputs(table, cases.training, chosen, count=cases.starts[TRACED])
            return outputs | _rule_outputs(start, coverage, edited) if anew else outputs

        self.send_built(build, source, len(start.cases) * 10 <= QUICK_VALUES)


def _rule_outputs(start: RuleInputs, coverage: Coverage | None, edited: bool) -> dict[str, object]:
    if coverage is None:
        return {"model": None, "rules": None}
    name = edited_name(start.name) if edited and start.model is not None else start.name
    # Orange's own model would not match the categories that the window has matched.
    as_it_came = not edited and (isinstance(start.model, BaseModel) or not start.cases.is_respelled)
    model = start.model if as_it_came else EditableRules(coverage.counted, start.cases.domain, name)
    return {"model": model, "rules": rules_table(coverage, name)}
