"""The user's choice of operating point, with undo."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtWidgets import QUndoCommand, QUndoStack

from ...controllers.background import Background
from ...core.columns import spellings
from ...core.risk.cases import Cases
from ...core.risk.choice import Choice
from ...core.risk.ranking import rank_all
from ...core.risk.scores import Scores
from ...core.wording import listed

#: Up to this many scores are ranked in less time than a user would notice. Judging a column's
#: importance costs as much as a thousand.
_QUICK_SCORES = 200_000


class _Step(QUndoCommand):
    def __init__(self, steering: "Steering", wish: Choice) -> None:
        super().__init__()
        self._steering, self._before, self._after = steering, steering.wish, wish

    def redo(self) -> None:
        self._steering.grant(self._after)

    def undo(self) -> None:
        self._steering.grant(self._before)


class Steering(QObject):
    """Keeps three versions of the choice.

    `wish` is what the user last asked for. Inputs never alter it, so it outlives inputs that
    arrive in stages or go away for a while. `choice` is the wish as the present scores allow.
    `shown` differs from that only during a drag.
    """

    #: `cases` is another object, or None; `failure` then holds the reason, if there is one.
    cases_changed = Signal()
    dragged = Signal()
    settled = Signal()
    #: The stack's own signals also fire while it is being destroyed.
    history_changed = Signal()

    def __init__(self, parent: QObject, wish: Choice) -> None:
        super().__init__(parent)
        self.wish = self.choice = self.shown = wish
        self.candidates: Sequence[Scores] = ()
        self.rivals: Sequence[Cases] = ()
        self.cases: Cases | None = None
        self.failure: Exception | None = None
        self.history = QUndoStack(self)
        self.background = Background(self)

    def set_candidates(self, candidates: Sequence[Scores]) -> None:
        self.candidates, self.rivals = candidates, ()
        if candidates:
            self.grant(self.wish)
        else:
            self.background.cancel()
            self.choice = self.shown = self.wish
            self._take(None)

    @property
    def scores(self) -> Scores | None:
        """The active model's."""
        return next((each for each in self.candidates if each.name == self.choice.model), None)

    @property
    def _basis(self) -> Choice:
        """What a gesture changes. Until a rule is picked, a model keeps its own threshold."""
        return replace(self.choice, rule="own") if self.wish.rule == "own" else self.choice

    def change(self, **values: Any) -> None:
        """One undoable gesture that sets some of the choice's fields."""
        wish = replace(self._basis, **values)
        if self.cases is not None and not self.background.busy:
            wish = wish.settled(self.cases).after(self.choice)
        self._push(wish)

    def set_target(self, target: str) -> None:
        variable = self.choice.variable
        if self.scores is not None:
            (target,) = spellings([target], values := self.scores.class_var.values)
            if target not in values:
                raise ValueError(f"“{target}” is not a class of “{variable}”: {listed(values, 12)}")
        self._push(self._basis.with_target(variable, target))

    def set_model(self, name: str) -> None:
        names = [each.name for each in self.candidates]
        if names and name not in names:
            raise ValueError(f"“{name}” is not among the models: {listed(names, 12)}")
        if name != self.choice.model:
            wish = replace(self._basis, model=name, reference=None, pinned=False)
            self._push(wish)

    def drag_to(self, threshold: float) -> None:
        if self.cases is not None:
            moved = replace(self.choice, rule="manual", threshold=threshold)
            unmoved = threshold == self.choice.threshold
            self.shown = self.choice if unmoved else moved.after(self.choice)
            self.dragged.emit()

    def end_drag(self) -> None:
        self._push(self.shown)

    def abandon_drag(self) -> None:
        if self.shown != self.choice:
            self.shown = self.choice
            self.dragged.emit()

    def _push(self, wish: Choice) -> None:
        if wish in (self.choice, self._basis):
            self.abandon_drag()
        else:
            self.history.push(_Step(self, wish))
            self.history_changed.emit()

    def undo(self) -> None:
        self.history.undo()
        self.history_changed.emit()

    def redo(self) -> None:
        self.history.redo()
        self.history_changed.emit()

    def grant(self, wish: Choice) -> None:
        self.wish = wish
        self.choice = self.shown = wish.fitted_to(self.candidates) if self.candidates else wish
        if not self.candidates:
            self.settled.emit()
        elif self.rivals and self.rivals[0].target_name == self.choice.target:
            self.background.cancel()
            self._ranked(self.rivals)
        else:
            job = partial(rank_all, self.candidates, self.choice.model, self.choice.target)
            work = sum(len(each) + 1000 * len(each.data.domain) for each in self.candidates)
            at_once = work <= _QUICK_SCORES
            self.background.run(job, self._ranked, partial(self._take, None), at_once)
            if not at_once:
                self._take(None)

    def _ranked(self, rivals: Sequence[Cases]) -> None:
        cases = next((each for each in rivals if each.scores is self.scores), None)
        if cases is None:
            # The active model could not be ranked for this target; ranking again says why.
            self.rivals = ()
            self.grant(self.wish)
            return
        self.rivals = rivals
        self.choice = self.shown = self.choice.settled(cases)
        if cases is self.cases:
            self.settled.emit()
        else:
            self._take(cases)

    def _take(self, cases: Cases | None, failure: Exception | None = None) -> None:
        self.cases, self.failure = cases, failure
        self.cases_changed.emit()
        self.settled.emit()
