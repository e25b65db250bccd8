"""The state of a widget that owns a threshold: its scores and its operating point, with undo."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal

from ...core.columns import spellings
from ...core.risk.cases import RankedCases
from ...core.risk.inputs import ScoringInputs
from ...core.risk.ranking import rank_all
from ...core.risk.scores import Scores
from ...core.risk.threshold_params import ThresholdParams
from ...core.selection import Mode
from ...core.undo import UndoStack
from ...core.wording import listed
from ..background import Workers
from ..options import Options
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
        #: The scores of each model that gave any, and a sentence on each that failed.
        self.candidates: Sequence[Scores] = ()
        self.failures: Sequence[str] = ()
        self.cases_by_model: Sequence[RankedCases] = ()
        self.cases: RankedCases | None = None
        self.error: Exception | None = None
        self.history: UndoStack[ThresholdParams] = UndoStack()
        self.linked = LinkController(options)

    @property
    def busy(self) -> bool:
        return self._scoring.busy or self._ranking.busy

    @property
    def scores(self) -> Scores | None:
        """The scores of the active model."""
        return next((each for each in self.candidates if each.name == self.params.model), None)

    def set_inputs(self, inputs: ScoringInputs) -> None:
        """Drop the cases, and score the new inputs in the background if they are complete."""
        self.inputs = inputs
        if inputs.complete:
            self._scoring.run(inputs.score, self._scored, partial(self._set_cases, None))
        else:
            self._scoring.cancel()
        self._ranking.cancel()
        self.candidates = self.failures = self.cases_by_model = ()
        self.params = self.shown = self.requested
        self._set_cases(None)

    def _scored(self, outcome: tuple[list[Scores], list[str]]) -> None:
        self.candidates, self.failures = outcome
        self._apply()

    @property
    def _basis(self) -> ThresholdParams:
        """What a gesture changes. Until a rule is picked, a model keeps its own threshold."""
        return replace(self.params, rule="own") if self.requested.rule == "own" else self.params

    def change(self, **values: Any) -> None:
        """Set some fields of the parameters, as one undoable gesture."""
        params = replace(self._basis, **values)
        if self.cases is not None and not self._ranking.busy:
            params = params.resolved(self.cases).after(self.params)
        self._push(params)

    def set_threshold(self, threshold: float) -> None:
        self.change(rule="manual", threshold=threshold)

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
            self._push(replace(self._basis, model=name, reference=None, pinned=False))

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

    def _apply(self) -> None:
        """Fit the request to the scores, and rank the cases again if the target is another."""
        scored, ranked = self.candidates, self.cases_by_model
        self.params = self.shown = self.requested.fitted_to(scored) if scored else self.requested
        if not scored:
            self._settle()
        elif ranked and ranked[0].target_name == self.params.target:
            self._ranking.cancel()
            self._ranked(ranked)
        else:
            job = partial(rank_all, scored, self.params.model, self.params.target)
            work = sum(len(each) + 1000 * len(each.data.domain) for each in scored)
            at_once = work <= _QUICK_SCORES
            self._ranking.run(job, self._ranked, partial(self._set_cases, None), at_once)
            if not at_once:
                self._set_cases(None)

    def _ranked(self, cases_by_model: Sequence[RankedCases]) -> None:
        cases = next((each for each in cases_by_model if each.scores is self.scores), None)
        if cases is None:
            # The active model could not be ranked for this target; ranking again says why.
            self.cases_by_model = ()
            self._apply()
            return
        self.cases_by_model = cases_by_model
        self.params = self.shown = self.params.resolved(cases)
        if cases is self.cases:
            self._settle()
        else:
            self._set_cases(cases)

    def _set_cases(self, cases: RankedCases | None, error: Exception | None = None) -> None:
        self.cases, self.error = cases, error
        self.replace_link(None if cases is None else Link(cases, self.shown.point))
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
            self.linked.link.move(params.point)

    def _settle(self) -> None:
        self._options.set(stored_choice=self.requested.stored())
        self._show(self.params)
        self.settled.emit()
