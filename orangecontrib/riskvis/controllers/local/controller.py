"""Local Pattern's inputs, analysis, focal case and shortlist."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, fields, replace
from functools import partial
from typing import Any

import numpy as np
from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal
from Orange.base import Model
from Orange.data import Table

from ...core.checks import Unsuitable, check_rows
from ...core.local.analysis import LocalAnalysis
from ...core.local.choices import Choices
from ...core.local.dataset import LocalDataset
from ...core.local.focus import Focus
from ...core.local.listing import ListChoices, Listing
from ...core.local.set_aside import SetAside
from ...core.local.targets import Target, possible_targets, read_target
from ...core.progress import Progress, part
from ...core.selection import NOTHING, Mode, checked, combine, fingerprint, restore, store
from ..background import Job, Workers
from ..options import Options, with_latest
from ..selection import SelectionModel
from .shortlist import ShortlistModel
from .view_state import GlyphStyle, LocalViewState

#: A table with up to this many values is worked on at once.
_QUICK_VALUES = 4000
#: With more rows, the focus is shown before the others are judged, and sorting is a job too.
_LONG_ROWS = 20_000


class LocalController(QObject):
    """Runs the local analysis of a table, and keeps what the user does with it.

    New inputs or a new target give a `dataset`, and that with the `choices` an `analysis`; both are
    background jobs. There is a `focus` and a `state` exactly when there is an analysis. On a long
    table, that is at first one that is not yet judged.

    Attributes
    ----------
    focus : Focus or None
        The pinned case. It follows new choices at once, ahead of the analysis.
    state : LocalViewState or None
        What the views show, which may be a preview of another case or of a drag.
    error : Exception or None
        Why the last job gave no analysis.
    visited : list of int
        The rows that were the focus before, the latest last.
    set_aside : list of str
        The columns whose limits are not in use, since their values now mean something else.
    """

    #: There is a new analysis, or none. `finished` follows unless a job is still to bring one.
    analysis_changed = Signal()
    finished = Signal()
    state_changed = Signal()
    choices_changed = Signal()
    filters_changed = Signal()
    #: With whether the selection has moved too.
    focus_moved = Signal(bool)
    outputs_changed = Signal()

    def __init__(self, options: Options, workers: Workers) -> None:
        super().__init__(workers)
        self.options, self._worker = options, workers.add()
        self.data: Table | None = None
        self.model: Model | None = None
        #: Whether `apply_inputs` has yet to take up the data or the model.
        self.inputs_pending = True
        self.targets: list[Target] = []
        self.choices = Choices.restore(options.stored_choices)
        self.dataset: LocalDataset | None = None
        self.analysis: LocalAnalysis | None = None
        self.focus: Focus | None = None
        self.state: LocalViewState | None = None
        self.error: Exception | None = None
        self.visited: list[int] = []
        self.set_aside: list[str] = []
        self.selection, self.shortlist = SelectionModel(options), ShortlistModel(options)
        self._subset = NOTHING
        self._list_worker = workers.add(holds_outputs=False)
        self._listing: Listing | None = None
        #: Whether the focus was chosen only until the most surprising cases are known.
        self._stands_in = False
        self.selection.changed.connect(self._update_state)
        self.selection.changed.connect(self.outputs_changed)
        options.on_change(lambda: self.set_good(options.high_is_good), "high_is_good")
        options.on_change(self._update_state, "plot_kind", "stored_look")
        options.on_change(self._list_cases, "score", "sort_key", "descending", "only_anomalies")
        options.on_change(lambda: self.outputs_changed.emit(), "score")

    # Inputs and the analysis.

    def set_data(self, data: Table | None) -> None:
        self.data, self.visited, self.inputs_pending = data, [], True

    def set_model(self, model: Model | None) -> None:
        self.model, self.inputs_pending = model, True

    def apply_inputs(self, subset: np.ndarray | None = None) -> None:
        """Take up the data and the model if they are new, and the rows of the data subset."""
        self._subset = NOTHING if subset is None else subset
        if self.inputs_pending:
            self.inputs_pending = False
            self.targets = [] if self.data is None else possible_targets(self.data, self.model)
            self._read_dataset()
        elif self.analysis is not None:
            for row in self._follow_subset():
                self.set_focus(row)
            self._update_state()

    def _follow_subset(self) -> list[int]:
        """The subset's row if it is the only one, and has not taken the focus before."""
        if self.data is None or len(self._subset) != 1:
            return []
        before = self.options.stored_followed
        self.options.set(stored_followed=store(self._subset, self.data))
        return [] if before == self.options.stored_followed else self._subset.tolist()

    @property
    def _target_option(self) -> str:
        return "column_target" if self.model is None else "model_target"

    @property
    def target(self) -> Target | None:
        """The chosen target if these inputs have it, or else the likeliest."""
        key, first = getattr(self.options, self._target_option), next(iter(self.targets), None)
        return next((each for each in self.targets if each.key == key), first)

    def set_target(self, name: str) -> None:
        """Choose one of `targets` by its name."""
        if (target := next((each for each in self.targets if each.name == name), None)) is None:
            raise ValueError(f"“{name}” is neither a numeric column nor the model's output")
        self.options.set(**{self._target_option: target.key})
        self._read_dataset()

    @property
    def high_is_good(self) -> bool | None:
        """What the user has said of the present target, or None."""
        said_of, target = self.options.stored_good_target, self.target
        applies = not said_of or target is None or said_of == target.name
        return self.options.high_is_good if applies else None

    def set_good(self, high_is_good: bool | None) -> None:
        """Say whether the present target's high values are good, or its low ones, or neither."""
        name = self.target.name if self.target and high_is_good is not None else ""
        self.options.set(high_is_good=high_is_good, stored_good_target=name)
        self._update_state()

    @property
    def _is_small(self) -> bool:
        return self.data is None or len(self.data) * len(self.data.domain) <= _QUICK_VALUES

    @property
    def _is_long(self) -> bool:
        return self.data is not None and len(self.data) > _LONG_ROWS

    def _read_dataset(self) -> None:
        data, model, target = self.data, self.model, self.target
        self._store_focus()
        self._list_worker.cancel()
        self.dataset = self.analysis = self.focus = self.state = self.error = None
        if data is None:
            self._worker.cancel()
            self._give_up()
            return

        def read(progress: Progress) -> LocalDataset:
            check_rows(data)
            if target is None:
                raise Unsuitable("The data has no numeric column. Connect a Model to explain.")
            column = read_target(data, model, target, part(progress, 0, 2))
            return LocalDataset(data, column, part(progress, 1, 2))

        self.analysis_changed.emit()
        quick = self._is_small and not (target and target.from_model)
        self._run(read, self._analyse, quick)

    def _run(self, job: Job, done: Callable[[Any], None], at_once: bool) -> None:
        self._worker.run(job, done, self._give_up, at_once)

    def _analyse(self, dataset: LocalDataset) -> None:
        self.dataset = dataset
        self._follow_columns()
        self._run(partial(LocalAnalysis, dataset, self.choices), self._on_prepared, self._is_small)

    def _on_prepared(self, analysis: LocalAnalysis) -> None:
        """On a long table, show the focus first, unless the last analysis can show it meanwhile."""
        shown, new = self.analysis.choices if self.analysis else None, analysis.choices
        serves = shown is not None and (shown.roles, shown.orders) == (new.roles, new.orders)
        (self._judge if serves or not self._is_long else self._open)(analysis)

    def _judge(self, analysis: LocalAnalysis) -> None:
        self._run(analysis.judged, self._open, self._is_small)

    def _open(self, analysis: LocalAnalysis) -> None:
        """List an analysis's cases, and find its default focus; then show it."""
        choices, high_is_good = self._list_choices, self.high_is_good

        def job(_progress: Progress) -> tuple[Listing, int]:
            listing = Listing(analysis, choices)
            return listing, analysis.default_focus(choices.score, high_is_good, listing.passes)

        self._run(job, lambda found: self._show(analysis, *found), not self._is_long)

    def _show(self, analysis: LocalAnalysis, listing: Listing, default: int) -> None:
        self._store_focus()
        self._set_analysis(analysis, listing)
        if self.high_is_good is not None:
            self.options.set(stored_good_target=analysis.space.target.name)
        wanted = self._wanted_focus(analysis.space.data)
        self._stands_in = not wanted and not analysis.is_judged
        self.focus = Focus.of(analysis, wanted[0] if wanted else default)
        self._follow_columns()
        self._list_cases()
        self.analysis_changed.emit()
        if analysis.is_judged:
            # The window gets a turn between a long table's picture and its outputs.
            self._run(lambda _: None, lambda _: self.finished.emit(), not self._is_long)
        else:
            self._judge(analysis)

    def _give_up(self, error: Exception | None = None) -> None:
        self._store_focus()
        self._set_analysis(None, None, error)
        self._follow_columns()
        self.analysis_changed.emit()
        self.finished.emit()

    def _set_analysis(
        self,
        analysis: LocalAnalysis | None,
        listing: Listing | None,
        error: Exception | None = None,
    ) -> None:
        self._list_worker.cancel()
        data = None if analysis is None else analysis.space.data
        self.selection.set_tables(data)
        self.shortlist.set_table(data)
        self.analysis, self._listing, self.error = analysis, listing, error
        self.focus = self.state = None

    def _wanted_focus(self, data: Table) -> list[int]:
        """The rows that go before a default focus: a new subset's only case, and the stored one."""
        stored = restore(self.options.stored_foci.get(fingerprint(data), {}), data)
        return [*self._follow_subset(), *stored.tolist()]

    # Neighbourhood and filters.

    def set_choices(self, choices: Choices) -> None:
        """Change the neighbourhood. The focus follows at once, and other cases after a job."""
        self.choices = choices
        self.options.set(stored_choices=choices.store())
        self.focus = self.focus and self.focus.with_choices(choices)
        self._update_state()
        if self.dataset is not None:
            self._analyse(self.dataset)
        elif self._worker.busy:
            self._read_dataset()
        self.choices_changed.emit()

    def set_filter(self, name: str, low: Any, high: Any) -> None:
        """Limit a column's range. Limits are numbers or categories' names; None is no limit."""
        others = {other: each for other, each in self.options.filters.items() if other != name}
        unlimited = low is None and high is None
        self.options.set(filters=others if unlimited else {**others, name: [low, high]})
        self._follow_columns()
        self._list_cases()
        self.filters_changed.emit()

    def clear_filters(self) -> None:
        self.options.set(filters={})
        self._list_cases()
        self.filters_changed.emit()

    def _follow_columns(self) -> None:
        """Set aside the limits of columns that have changed, and bring back those that suit."""
        if self.dataset is None:
            self.set_aside = []
            return
        options, stored = self.options, self.choices.store()
        before = {kind: stored[kind] for kind in ("widths", "sides", "orders")}
        before["filters"] = options.filters
        aside, limits = SetAside(**options.stored_aside).follow(self.dataset, before)
        options.set(stored_aside=asdict(aside))
        self.set_aside = aside.names(self.dataset, limits)
        if limits != before:
            filters = limits.pop("filters")
            options.set(filters=filters, stored_choices=stored | limits)
            self.choices = Choices.restore(options.stored_choices)

    # Focus, selection and shortlist.

    def require_focus(self) -> Focus:
        if self.focus is None:
            raise ValueError("there are no cases yet")
        return self.focus

    def _focus_on(self, row: int) -> Focus:
        assert self.analysis is not None
        focus = Focus.of(self.analysis, row)
        return focus if self.choices is self.analysis.choices else focus.with_choices(self.choices)

    def set_focus(self, row: int) -> None:
        """Pin a case, by its row from 0."""
        before, self._stands_in = self.require_focus(), False
        if (row := int(checked([row], len(before.space.data))[0])) != before.row:
            self.visited = [*self.visited[-99:], before.row]
            self._move_focus(row)

    def go_back(self) -> None:
        """Return to the previous focus, if there is one."""
        if self.visited and self.focus is not None:
            self._move_focus(self.visited.pop())

    def _move_focus(self, row: int) -> None:
        before, self.focus = self.require_focus().row, self._focus_on(row)
        # A case that was selected by the click that pinned it hands its selection on.
        if handed_on := self.selection.rows.tolist() == [before]:
            self.selection.keep(np.array([row]))
        self._update_state()
        self.focus_moved.emit(handed_on)

    def set_coefficients(self, changes: dict[int, float]) -> None:
        """Try other slopes, by their attributes' numbers; the intercept's is the next."""
        self.focus = self.require_focus().with_coefficients(changes)
        self._update_state()

    def select(self, rows: Sequence[int] | np.ndarray, mode: Mode = "replace") -> None:
        """Change the selection. Without an analysis, nothing happens."""
        if self.analysis is not None:
            self.selection.select(rows, mode)

    def set_shortlist(self, rows: Sequence[int] | np.ndarray, mode: Mode = "replace") -> None:
        data = self.require_focus().space.data
        self.shortlist.keep(combine(self.shortlist.rows, checked(rows, len(data)), mode), data)
        self._update_state()
        self.outputs_changed.emit()

    def add_to_shortlist(self) -> None:
        """Shortlist the selected cases, or else the focal one."""
        selected = self.selection.rows
        self.set_shortlist(selected if len(selected) else [self.require_focus().row], "add")

    def store(self) -> None:
        """Bring the stored focus and shortlist up to date, before a workflow is saved."""
        self._store_focus()
        if self.focus is not None and len(self.shortlist.rows):
            self.shortlist.keep(self.shortlist.rows, self.focus.space.data)

    def _store_focus(self) -> None:
        if self.focus is not None and not self._stands_in:
            data = self.focus.space.data
            key, stored = fingerprint(data), store(np.array([self.focus.row]), data)
            self.options.set(stored_foci=with_latest(self.options.stored_foci, key, stored))

    # What the views show.

    @property
    def style(self) -> GlyphStyle:
        return GlyphStyle(**self.options.stored_look)

    def set_style(self, field: str, value: str) -> None:
        """Change one field of the `GlyphStyle`, and turn to the angle view, which shows it."""
        look = asdict(replace(self.style, **{field: value}))
        self.options.set(stored_look=look, plot_kind="angles")

    def preview(self, row: int | None) -> None:
        """Show another case's neighbours without pinning it; with None, the pinned one's again."""
        if row is not None and row != self.require_focus().row:
            self._update_state(self._focus_on(row))
        elif self.state is not None and self.state.focus is not self.focus:
            self._update_state()

    def drag_choices(self, choices: Choices) -> None:
        """Preview one step of a drag on a limit. Nothing is stored or sent."""
        self._update_state(self.require_focus().with_choices(choices), choices)

    def drag_coefficients(self, changes: dict[int, float]) -> None:
        """Preview one step of a drag on a coefficient."""
        self._update_state(self.require_focus().with_coefficients(changes))

    @property
    def _list_choices(self) -> ListChoices:
        return ListChoices(*(getattr(self.options, each.name) for each in fields(ListChoices)))

    def _list_cases(self) -> None:
        """Bring the listing in step with the options, and the state with it."""
        self._list_worker.cancel()
        if self.analysis is None or self._listing is None:
            return
        if self._listing.choices == self._list_choices:
            self._update_state()
        else:
            job = partial(Listing, self.analysis, self._list_choices)
            self._list_worker.run(job, self._on_listed, self._give_up, not self._is_long)

    def _on_listed(self, listing: Listing) -> None:
        self._listing = listing
        self._update_state()

    def _update_state(self, preview: Focus | None = None, dragged: Choices | None = None) -> None:
        if self.analysis and self.focus and self._listing:
            self.state = LocalViewState(
                self.analysis,
                dragged or self.choices,
                preview or self.focus,
                self.focus.row,
                self.options.score,
                self.high_is_good,
                self.options.plot_kind,
                self.style,
                self._listing,
                self.selection.rows,
                self._subset,
                self.shortlist.rows,
            )
            self.state_changed.emit()
