"""The state of a widget that owns a threshold: its scores and its operating point, with undo."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal
from Orange.data import Table

from ...core.columns import spellings
from ...core.risk.cases import OperatingPoint, RankedCases
from ...core.risk.inputs import ScoringInputs
from ...core.risk.pinning import pinned_at, reference_point
from ...core.risk.ranking import has_curve, rank_all
from ...core.risk.score_column import find_units
from ...core.risk.scores import Scores
from ...core.risk.threshold_params import ThresholdParams
from ...core.risk.units import ScoreUnits
from ...core.selection import Mode
from ...core.undo import UndoStack
from ...core.wording import listed
from ..background import Workers
from ..options import Options
from .candidates import Candidates, ModelColours
from .link import Link
from .link_controller import LinkController

#: Up to this many scores are ranked in less time than a user would notice. Judging a column's
#: importance costs as much as a thousand.
_QUICK_SCORES = 200_000


class ThresholdController(QObject):
    """Scores the inputs, ranks the cases, and moves the operating point of their link.

    It keeps three versions of the parameters. `requested` is what the user last asked for. Inputs
    never alter it, so it outlives inputs that arrive in stages or go away for a while. `params` is
    that request as the present scores allow. `shown` differs from `params` only during a drag.
    """

    #: `cases` is another object, or None; `error` then holds the reason, if there is one.
    cases_changed = Signal()
    dragged = Signal()
    #: A gesture has ended, or new inputs have taken effect.
    settled = Signal()

    def __init__(self, options: Options, workers: Workers) -> None:
        super().__init__(options)
        self._options = options
        self._scoring, self._ranking = workers.add(), workers.add()
        self.requested = self.params = self.shown = ThresholdParams.restored(options.stored_choice)
        self.inputs = ScoringInputs()
        self._candidates, self.colours = Candidates(self.inputs), ModelColours(options)
        self.cases_by_model: Sequence[RankedCases] = ()
        self.cases: RankedCases | None = None
        self.error: Exception | None = None
        self._pin: tuple = ()
        self._pinned = OperatingPoint()
        self.history: UndoStack[ThresholdParams] = UndoStack()
        self.linked = LinkController(options)

    @property
    def busy(self) -> bool:
        return self._scoring.busy or self._ranking.busy

    @property
    def candidates(self) -> Sequence[Scores]:
        """The scores of each model that gave any, and then those of the column."""
        return self._candidates.scores

    @property
    def failures(self) -> Sequence[str]:
        return self._candidates.failures

    @property
    def table(self) -> Table | None:
        """The table whose columns can be chosen, once that is known."""
        return self._candidates.table

    @property
    def scores(self) -> Scores | None:
        """The active scores."""
        return next((each for each in self.candidates if each.name == self.params.model), None)

    @property
    def units(self) -> ScoreUnits:
        """The units of the active scores, also while they are awaited."""
        if self.scores is not None:
            return self.scores.units
        wish = self.params
        if wish.column and wish.model == wish.column:
            return ScoreUnits(wish.column, wish.rising)
        return ScoreUnits()

    @property
    def point(self) -> OperatingPoint:
        """The operating point of `params`, which a drag leaves alone until it ends."""
        return self._point_of(self.params)

    def _point_of(self, params: ThresholdParams) -> OperatingPoint:
        if not params.pinned:
            return params.point
        return replace(self._pinned, threshold=params.threshold, costs=params.costs)

    def set_inputs(self, inputs: ScoringInputs) -> None:
        """Drop the cases, and score the new inputs in the background if they are complete."""
        self.inputs = inputs
        self._ranking.cancel()
        if inputs.complete:
            self._scoring.run(
                inputs.score,
                lambda outcome: self._take(Candidates(inputs, *outcome)),
                lambda error: self._take(Candidates(inputs, error=error)),
            )
        else:
            self._scoring.cancel()
        self._take(Candidates(ScoringInputs() if inputs.complete else inputs))

    def _take(self, candidates: Candidates) -> None:
        self._candidates, self.cases_by_model = candidates, ()
        self._apply(new_inputs=True)

    @property
    def _basis(self) -> ThresholdParams:
        """What a gesture changes. Until a rule is picked, a model keeps its own threshold."""
        return replace(self.params, rule="own") if self.requested.rule == "own" else self.params

    def change(self, **values: Any) -> None:
        """Set some fields of the parameters, as one undoable gesture."""
        self._gesture(replace(self._basis, **values))

    def _gesture(self, params: ThresholdParams) -> None:
        if self.cases is not None and not self._ranking.busy:
            params = params.resolved(self.cases).after(self.params)
        self._push(params)

    def set_threshold(self, threshold: float) -> None:
        """Set the threshold by hand, as a risk; see `ScoreUnits`."""
        moved = self._basis.in_units(self.units.key, threshold)
        self._gesture(replace(moved, rule="manual"))

    def set_pinned(self, pinned: bool) -> None:
        """Pin the present point as the reference, or let the reference follow the moves again."""
        params = self._basis
        if not pinned:
            self._push(replace(params, pinned=False, pin={}, reference=self.point.reference))
        elif self.cases is not None:
            self._push(pinned_at(params, self.cases, params.threshold))

    def set_costs(self, **values: Any) -> None:
        """Set some fields of the `Costs`."""
        self.change(costs=replace(self.params.costs, **values))

    def set_target(self, target: str) -> None:
        variable = self.params.variable
        if self.scores is not None:
            (target,) = spellings([target], values := self.scores.class_var.values)
            if target not in values:
                raise ValueError(f"“{target}” is not a class of “{variable}”: {listed(values, 12)}")
        self._push(self._basis.with_target(variable, target))

    def set_model(self, name: str) -> None:
        names = [each.name for each in self.candidates]
        if names and name not in names:
            raise ValueError(f"“{name}” is not among the models: {listed(names, 12)}")
        if name != self.params.model:
            self._push(self._leaving().with_model(name))

    def set_column(self, name: str, rising: bool = True) -> None:
        """Make a column the active score, in place of any other column; or with "" drop it."""
        if name not in ("", self.params.column) and self.table is not None:
            find_units(self.table.domain, name, rising)
        params = self._basis
        active = name or ("" if params.model == params.column else params.model)
        if (active, rising) != (params.model, params.rising):
            params = self._leaving().with_model(active)
        self._push(replace(params, column=name, rising=bool(rising)))

    def _leaving(self) -> ThresholdParams:
        """The basis for a change of score. A pin from the first version has no decisions yet."""
        params = self._basis
        if params.pinned and not params.pin and self.cases and params.reference is not None:
            return pinned_at(params, self.cases, params.reference)
        return params

    def select_outcome(self, outcome: int, mode: Mode = "replace") -> None:
        """Select the cases in one cell of the confusion matrix, an index into `OUTCOMES`."""
        if self.cases is not None:
            outcomes = self.cases.outcomes(self.shown.threshold)
            self.linked.select(np.flatnonzero(outcomes == outcome), mode)

    def drag_to(self, threshold: float) -> None:
        if self.cases is not None:
            moved = replace(self.params, rule="manual", threshold=threshold)
            unmoved = threshold == self.params.threshold
            self._show(self.params if unmoved else moved.after(self.params))
            self.dragged.emit()

    def end_drag(self) -> None:
        self._push(self.shown)

    def abandon_drag(self) -> None:
        if self.shown != self.params:
            self._show(self.params)
            self.dragged.emit()

    def _push(self, params: ThresholdParams) -> None:
        if params in (self.params, self._basis):
            self.abandon_drag()
        else:
            self.history.push("the last change", self._swap(params))
            self._apply()

    def undo(self) -> None:
        if self.history.to_undo:
            self.history.undo(self._swap)
            self._apply()

    def redo(self) -> None:
        if self.history.to_redo:
            self.history.redo(self._swap)
            self._apply()

    def _swap(self, params: ThresholdParams) -> ThresholdParams:
        earlier, self.requested = self.requested, params
        return earlier

    def _apply(self, new_inputs: bool = False) -> None:
        """Fit the request to the scores, and rank whichever are not yet ranked for its target."""
        self._candidates.set_column(self.requested.column, self.requested.rising)
        scored, error = self.candidates, self._candidates.error
        self.colours.assign(scored)
        self.params = self.shown = self.requested.fitted_to(scored) if scored else self.requested
        if not scored:
            self._ranking.cancel()
            self.cases_by_model = ()
            if new_inputs or self.cases is not None or error is not self.error:
                self._set_cases(None, error)
            else:
                self._settle()
            return
        known = [each for each in self.cases_by_model if each.target_name == self.params.target]
        job = partial(rank_all, scored, self.params.model, self.params.target, known=known)
        done = {cases.scores for cases in known}
        fresh = (
            each for each in scored if each not in done and has_curve(each, self.params.target)
        )
        at_once = sum(len(each) + 1000 * len(each.data.domain) for each in fresh) <= _QUICK_SCORES
        self._ranking.run(job, self._ranked, partial(self._set_cases, None), at_once)
        if not at_once:
            self._set_cases(None)

    def _ranked(self, cases_by_model: Sequence[RankedCases]) -> None:
        cases = next(each for each in cases_by_model if each.scores is self.scores)
        same = cases is self.cases and list(cases_by_model) == list(self.cases_by_model)
        self.cases_by_model = cases_by_model
        self.params = self.shown = self.params.resolved(cases, cases_by_model)
        # Pinned decisions are read from every row, so a move of the threshold keeps them.
        pin = self.params.pinned, self.params.pin, self.params.reference
        if not same or pin != self._pin:
            self._pin, self._pinned = pin, reference_point(self.params, cases, cases_by_model)
        if same:
            self._settle()
        else:
            self._set_cases(cases)

    def _set_cases(self, cases: RankedCases | None, error: Exception | None = None) -> None:
        self.cases, self.error = cases, error
        self.replace_link(None if cases is None else Link(cases, self.point))
        self.cases_changed.emit()
        self._settle()

    def replace_link(self, link: Link | None) -> None:
        """Close the present link, so that its followers know, and turn to another or to none."""
        if self.linked.link is not None:
            self.linked.link.close()
        if link is not None:
            link.threshold_requested.connect(self.set_threshold)
        self.linked.set_link(link)

    def _show(self, params: ThresholdParams) -> None:
        self.shown = params
        if self.linked.link is not None:
            self.linked.link.move(self._point_of(params))

    def _settle(self) -> None:
        self._options.set(stored_choice=self.requested.stored())
        self._show(self.params)
        self.settled.emit()
