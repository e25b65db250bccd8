"""Local Pattern without its window: signals, the study, the focus and the shortlist."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
from AnyQt.QtCore import QEvent
from AnyQt.QtWidgets import QApplication
from Orange.base import Model
from Orange.data import Table
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.annotated_data import ANNOTATED_DATA_SIGNAL_NAME
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.widget import Input, Msg, Output, OWWidget

from ...controllers.options import with_latest
from ...core import selection
from ...core.checks import Unsuitable, check_rows
from ...core.columns import misfits
from ...core.copies import FEW_COPIES
from ...core.local.choices import Choices
from ...core.local.focus import Focus
from ...core.local.listing import passing
from ...core.local.material import Material
from ...core.local.outputs import cases_table, neighbours_table
from ...core.local.set_aside import SetAside
from ...core.local.study import Study
from ...core.local.targets import Target, possible_targets, read_target
from ...core.models import input_domain
from ...core.progress import Progress, part
from ...core.selection import NOTHING, Mode
from ...core.wording import counted, listed
from ..shared.base import RiskVisWidget, case_outputs, explain_error, table_output

NO_DATA = "Connect Data with a numeric column to explain; or also a Model, to explain that."
#: A table with up to this many values is worked on at once.
_QUICK_VALUES = 4000


class LocalExplorer(RiskVisWidget, openclass=True):  # type: ignore[call-arg]
    class Inputs:
        data = Input("Data", Table, default=True)
        model = Input("Model", Model, default=True)
        data_subset = Input("Data Subset", Table)

    class Outputs:
        selected_data = Output("Selected Data", Table, default=True)
        annotated_data = Output(ANNOTATED_DATA_SIGNAL_NAME, Table)
        neighbours = Output("Neighbours", Table)
        shortlist = Output("Shortlist", Table)

    class Warning(RiskVisWidget.Warning):
        misfits = Msg("{}")
        one_way = Msg("Neighbours may have only {} {}, so the verdicts are biased.")
        too_few = Msg("No verdict for {}: too few neighbours, or too unlike them.")
        set_aside = Msg(
            "Your choices for {} are set aside, since the values now mean something else.\n"
            "These limits, filters and orders return with the old values."
        )

    class Information(OWWidget.Information):
        missing = Msg("{}")
        copies = Msg("{} of other rows. Equal rows count as one case, and share its verdict.")
        guessed = Msg("The order of {} is guessed from the target. Check it under Neighbours.")
        passed_over = Msg("Left out for now: {}. You can add them under Neighbours.")
        limited = Msg(
            "A limit on {} itself flattens the slopes, and hides most surprises. Lift it, or judge "
            "by the paper's z."
        )
        capped = Msg("The cap applies to {}, of which only the nearest {} neighbours count.")
        weighted = Msg("Row weights are not used.")

    #: The chosen `Target.key` without a model, and with one.
    column_target = Setting("", schema_only=True)
    model_target = Setting("", schema_only=True)
    high_is_good = Setting(False, schema_only=True)
    score = Setting("surprise", schema_only=True)
    #: See `Choices.store`.
    stored_choices: dict[str, Any] = Setting({}, schema_only=True)
    #: See `listing.Filters`.
    filters: dict[str, list] = Setting({}, schema_only=True)
    #: The fields of `SetAside`.
    stored_aside: dict[str, Any] = Setting({}, schema_only=True)
    #: The one case of Data Subset that last took the focus. It does not take it again on reopening.
    stored_followed: dict[str, str] = Setting({}, schema_only=True)
    #: These two are kept for each of the last few tables.
    stored_foci: dict[str, dict[str, str]] = Setting({}, schema_only=True)
    stored_shortlists: dict[str, dict[str, str]] = Setting({}, schema_only=True)

    def __init__(self) -> None:
        super().__init__()
        self.data: Table | None = None
        self.model: Model | None = None
        self.data_subset: Table | None = None
        self.targets: list[Target] = []
        self.choices = Choices.restore(self.stored_choices)
        self.material: Material | None = None
        self.study: Study | None = None
        self.focus: Focus | None = None
        #: The cases that were the focus before, the latest last.
        self.visited: list[int] = []
        self.selection = self.shortlist = self.subset = NOTHING
        self._sources_changed = True
        #: The shortlist's row ids, by which it follows its cases into a changed table.
        self._shortlisted_ids = NOTHING
        self.settingsAboutToBePacked.connect(self._store)

    def studied(self, placeholder: str) -> None:
        """There is a new study, or none."""
        raise NotImplementedError

    def show_scene(self) -> None:
        raise NotImplementedError

    # Inputs.

    @Inputs.data
    @check_sql_input
    def set_data(self, data: Table | None) -> None:
        self.data, self.visited, self._sources_changed = data, [], True

    @Inputs.model
    def set_model(self, model: Model | None) -> None:
        self.model, self._sources_changed = model, True

    @Inputs.data_subset
    @check_sql_input
    def set_data_subset(self, data: Table | None) -> None:
        self.data_subset = data

    def handleNewSignals(self) -> None:
        data = self.data
        subset = self.match_subset(data, self.data_subset)
        self.subset = NOTHING if subset is None else subset
        if self._sources_changed:
            self._sources_changed, self.inputs_unsent = False, True
            self.targets = [] if data is None else possible_targets(data, self.model)
            self._read()
        elif self.study is not None:
            for row in self._newly_followed():
                self.set_focus(row)
            self.show_scene()

    def _newly_followed(self) -> list[int]:
        if self.data is None or len(self.subset) != 1:
            return []
        before, self.stored_followed = self.stored_followed, selection.store(self.subset, self.data)
        return [] if before == self.stored_followed else self.subset.tolist()

    @property
    def target(self) -> Target | None:
        key = self.column_target if self.model is None else self.model_target
        return next(
            (each for each in self.targets if each.key == key), next(iter(self.targets), None)
        )

    def set_target(self, name: str) -> None:
        """By its name in the list of targets."""
        if (target := next((each for each in self.targets if each.name == name), None)) is None:
            raise ValueError(f"“{name}” is neither a numeric column nor the model's output")
        setattr(self, "column_target" if self.model is None else "model_target", target.key)
        self._read()

    def _read(self) -> None:
        data, model, target = self.data, self.model, self.target
        self._store_focus()
        self.material = self.study = self.focus = None
        if data is None:
            self.background.cancel()
            self._begin(None, NO_DATA)
            return

        def read(progress: Progress) -> Material:
            check_rows(data)
            if target is None:
                raise Unsuitable("The data has no numeric column. Connect a Model to explain.")
            column = read_target(data, model, target, part(progress, 0, 2))
            return Material(data, column, part(progress, 1, 2))

        self.studied("Finding neighbours…")
        quick = self._is_small and not (target and target.from_model)
        self.background.run(read, self._study, self._fail, at_once=quick)

    @property
    def _is_small(self) -> bool:
        return self.data is None or len(self.data) * len(self.data.domain) <= _QUICK_VALUES

    def _study(self, material: Material) -> None:
        self.material = material
        self.follow_columns()
        job = partial(Study, material, self.choices)
        self.background.run(job, self._begin, self._fail, at_once=self._is_small)

    def follow_columns(self) -> None:
        """Set aside the limits of columns that have changed, and bring back those that suit."""
        if self.material is None:
            return
        stored = self.choices.store()
        before = {kind: stored[kind] for kind in ("widths", "sides", "orders")}
        before["filters"] = self.filters
        aside, limits = SetAside(**self.stored_aside).follow(self.material, before)
        self.stored_aside, names = asdict(aside), aside.names(self.material, limits)
        self.Warning.set_aside(listed(names), shown=bool(names))
        if limits != before:
            self.filters = limits.pop("filters")
            self.stored_choices = stored | limits
            self.choices = Choices.restore(self.stored_choices)

    def _fail(self, error: Exception) -> None:
        self._begin(None, explain_error(self.Error.unsuitable, error))

    def _begin(self, study: Study | None, placeholder: str = "") -> None:
        self._store_focus()
        self.study, self.focus = study, None
        self.selection = self.shortlist = NOTHING
        if study is not None or placeholder == NO_DATA:
            self.Error.unsuitable.clear()
        if study is not None:
            data = study.space.data
            key = selection.fingerprint(data)
            self.selection = selection.restore(self.stored_selection, data)
            if (stored := self.stored_shortlists.get(key)) is not None:
                self._keep_shortlist(selection.restore(stored, data), data)
            else:
                # Not stored yet, or a few passing tables would push out the one it came from.
                self.shortlist = np.flatnonzero(np.isin(data.ids, self._shortlisted_ids))
            wanted = [
                *self._newly_followed(),
                *selection.restore(self.stored_foci.get(key, {}), data),
            ]
            wanted = wanted or [
                study.most_telling(self.score, self.high_is_good, passing(study, self.filters))
            ]
            self.focus = Focus.of(study, int(wanted[0]))
        self._show_caveats()
        self.studied(placeholder)
        self.commit_when_due()

    def _show_caveats(self) -> None:
        self.Warning.clear(owner=LocalExplorer)
        self.Information.clear()
        self.follow_columns()
        if (study := self.study) is None:
            return
        space, choices, target, info = study.space, study.choices, self.target, self.Information
        name, material = f"“{space.target.name}”", space.material
        if self.model is not None and target is not None and target.from_model:
            unfit = misfits(space.data, input_domain(self.model).attributes)
            self.Warning.misfits("\n".join(unfit), shown=bool(unfit))
        side = choices.sides.get(space.target.name, 0)
        self.Warning.one_way("a higher" if side > 0 else "a lower", name, shown=bool(side))
        unjudged = int(np.isnan(study.patterns.surprise[space.usable]).sum())
        self.Warning.too_few(counted(unjudged, "case"), shown=unjudged > space.usable.sum() / 5)
        copies = counted(space.copies, "row is a copy", "rows are copies")
        info.copies(copies, shown=space.copies > FEW_COPIES * len(space.data))
        info.missing(space.missing_sentence(), shown=not space.usable.all())
        guessed = [c.name for c in space.attributes if c.name in material.guessed_orders]
        guessed = [each for each in guessed if each not in choices.orders]
        info.guessed(listed(guessed), shown=bool(guessed))
        ignored = [each for each in material.passed_over if each not in choices.roles]
        info.passed_over(listed(ignored), shown=bool(ignored))
        limited = choices.shape != "nearest" and np.isfinite(space.width(space.target, choices))
        info.limited(name, shown=bool(limited))
        capped = int(study.patterns.capped.sum())
        info.capped(counted(capped, "case"), choices.most, shown=bool(capped))
        info.weighted(shown=space.data.has_weights())

    # What the user does.

    def _need_focus(self) -> Focus:
        if self.focus is None:
            raise ValueError("there are no cases yet")
        return self.focus

    def _rows(self, rows: Sequence[int] | np.ndarray) -> np.ndarray:
        return selection.checked(rows, len(self._need_focus().space.data))

    def set_choices(self, choices: Choices) -> None:
        """The focal case follows at once, and all others when they are worked out."""
        self.choices, self.stored_choices = choices, choices.store()
        if self.focus is not None and self.study is not None:
            self.focus = self.focus.under(choices)
            self.show_scene()
        if self.material is not None:
            self._study(self.material)
        elif self.background.busy:
            self._read()

    def _store(self) -> None:
        self._store_focus()
        if self.focus is not None and len(self.shortlist):
            self._keep_shortlist(self.shortlist, self.focus.space.data)

    def _store_focus(self) -> None:
        if self.focus is not None:
            data = self.focus.space.data
            stored = selection.store(np.array([self.focus.row]), data)
            self.stored_foci = with_latest(self.stored_foci, selection.fingerprint(data), stored)

    def focus_on(self, row: int) -> Focus:
        assert self.study is not None
        focus = Focus.of(self.study, row)
        return focus if self.choices is self.study.choices else focus.under(self.choices)

    def set_focus(self, row: int) -> None:
        """Pin a case, by its row from 0."""
        before = self._need_focus().row
        if (row := int(self._rows([row])[0])) != before:
            self.visited = [*self.visited[-99:], before]
            self._go_to(row)

    def go_back(self) -> None:
        if self.visited and self.focus is not None:
            self._go_to(self.visited.pop())

    def _go_to(self, row: int) -> None:
        before, self.focus = self._need_focus().row, self.focus_on(row)
        # A case that was selected by the click that pinned it hands its selection on.
        if handed_on := self.selection.tolist() == [before]:
            self._keep_selection(np.array([row]))
        self.show_scene()
        # The picture need not wait for the outputs.
        QApplication.sendPostedEvents(self, QEvent.UpdateRequest)
        if self.auto_send and not handed_on and self.study is not None:
            self.Outputs.neighbours.send(self._neighbours(self.study))
        else:
            self.commit.deferred()

    def set_coefficients(self, changes: dict[int, float]) -> None:
        """Try other slopes, by their attributes' numbers; the intercept's is the next."""
        self.focus = self._need_focus().changed(changes)
        self.show_scene()

    def _keep_selection(self, rows: np.ndarray) -> None:
        self.selection = rows
        self.stored_selection = selection.store(rows, self._need_focus().space.data)

    def select(self, rows: Sequence[int] | np.ndarray, mode: Mode = "replace") -> None:
        if self.focus is None:
            return
        chosen = selection.combine(self.selection, self._rows(rows), mode)
        if not np.array_equal(chosen, self.selection):
            self._keep_selection(chosen)
            self.show_scene()
            self.commit.deferred()

    def _keep_shortlist(self, rows: np.ndarray, data: Table) -> None:
        self.shortlist, self._shortlisted_ids = rows, data.ids[rows]
        key, stored = selection.fingerprint(data), selection.store(rows, data)
        self.stored_shortlists = with_latest(self.stored_shortlists, key, stored)

    def set_shortlist(self, rows: Sequence[int] | np.ndarray, mode: Mode = "replace") -> None:
        data = self._need_focus().space.data
        self._keep_shortlist(selection.combine(self.shortlist, self._rows(rows), mode), data)
        self.show_scene()
        self.commit.deferred()

    # Outputs.

    def _neighbours(self, study: Study) -> Table | None:
        focus = self._need_focus().changed({})
        build = partial(neighbours_table, study, self.score, focus)
        return table_output(build, np.arange(len(focus.neighbours)), study.space.data)

    @gui.deferred
    def commit(self) -> None:
        outputs = {}
        if (study := self.study) is not None:
            data, build = study.space.data, partial(cases_table, study, self.score)
            outputs = case_outputs(build, data, self.selection)
            outputs["neighbours"] = self._neighbours(study)
            outputs["shortlist"] = table_output(build, self.shortlist, data)
        self.send_all(outputs)
