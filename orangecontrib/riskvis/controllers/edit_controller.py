"""Editing a tree or a rule list: previews, edits, undo, and what new inputs do to them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar

from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal
from Orange.data import Domain

from ..core.editing.history import History, Root, Version
from ..core.editing.log import LogEntry
from ..core.editing.profiles import change_phrase, changed_columns

#: A root on its cases: `RoutedTree` or `Coverage`.
Applied = TypeVar("Applied")


class EditController(QObject, Generic[Root, Applied]):
    """Keeps a model as it came in (`original`), as it is sent (`committed`), and as it is `shown`.

    The last two differ only during a drag. `apply` puts a root on the cases of an applied one.
    `misfit` says why a root does not suit a domain, and `respell` gives it the domain's spelling.
    `describe` words an action for the log, from the applied models before and after it.
    """

    #: `committed` has changed. It carries what the caller of `commit` or `reset` gave as `focus`.
    changed = Signal(object)
    #: There are new inputs, or none.
    begun = Signal()
    #: The user has made an edit, or given one up after seeing it. It carries both applied models.
    tried = Signal(object, object)

    def __init__(
        self,
        history: History[Root],
        apply: Callable[[Root, Applied], Applied],
        misfit: Callable[[Root, Domain], str],
        respell: Callable[[Root, Domain], Root],
        describe: Callable[[str, Applied, Applied], LogEntry],
    ) -> None:
        super().__init__()
        self.history, self._apply, self._misfit, self._respell = history, apply, misfit, respell
        self.describe = describe
        #: Whether no model came in, so that the original gives all cases one class.
        self.from_nothing = False
        #: How many test rows are training rows too.
        self.overlap = 0
        #: The action that the next may continue, and what was there before it.
        self._run: tuple[str, Applied] | None = None
        #: The names and categories with which all stored roots agree.
        self._spelling: list[tuple] = []
        self.original: Applied | None = None
        self.committed: Applied | None = None
        self.shown: Applied | None = None
        #: The version in which new inputs have put the edits, and why, unless it is a new model.
        self.set_aside: tuple[Version[Root], str] | None = None

    def begin(self, inputs: Any) -> None:
        """Turn to new `TreeInputs` or `RuleInputs`, or to None. It emits only `begun`."""
        self._run = None
        self.begun.emit()
        self.from_nothing = bool(inputs) and inputs.key.startswith("nothing:")
        self.overlap = inputs.samples.overlap if inputs else 0
        self.original = self.committed = self.shown = inputs and inputs.original
        if self.original is None:
            return
        cases, domain = inputs.cases, inputs.cases.domain
        columns = domain.variables + domain.metas
        spelling = [(each.name, getattr(each, "values", ())) for each in columns]
        if spelling != self._spelling:
            self.history.rewrite(lambda root: self._respell(root, domain))
        self._spelling = spelling
        aside = self.history.begin(
            inputs.key, inputs.name, lambda root: not self._misfit(root, domain), cases
        )
        if aside is not None:
            why = self._misfit(aside.root, domain) if aside.waits_for == inputs.key else ""
            if changed := changed_columns(aside.columns, cases):
                why = f"{change_phrase(changed)} now"
            self.set_aside = aside, why[:1].upper() + why[1:]
        elif self.history.edited is not None:
            self.set_aside = None
        self._follow_history()

    def applied(self, root: Root, beside: Any) -> Applied:
        """Put a root on the cases of an applied model, unless it is that model's own."""
        return beside if root is beside.root else self._apply(root, beside)

    def before(self, action: str) -> Applied | None:
        """The model before the last step, if `action` would continue it; else the present."""
        if self._run is not None and self._run[0] == action == self.history.to_undo:
            return self._run[1]
        return self.committed

    def commit(
        self,
        action: str,
        root: Root | None,
        applied: Applied | None = None,
        focus: object = None,
        continues: bool = False,
    ) -> None:
        """Make an edit, as one step of undo. `applied` spares the work, if it is at hand.

        One that `continues` takes the place of a last step of the same action.
        """
        before, reason = self.before(action) if continues else self.committed, ""
        after = self.original if root is None else applied or self.applied(root, self.shown)
        assert before is not None and after is not None
        self.tried.emit(self.committed, after)
        if before is not self.committed:
            reason = self.history.log[-1].reason if self.history.log else ""
            self.history.retract()
        if after is not before:
            self.history.record(
                action, root, replace(self.describe(action, before, after), reason=reason)
            )
        self._announce(
            after, focus, (action, before) if continues and after is not before else None
        )

    def abandon(self) -> None:
        """Show the sent model again, in place of one that was only tried."""
        if self.shown is not self.committed:
            self.tried.emit(self.committed, self.shown)
            self.shown = self.committed

    def reset(self, focus: object = None) -> None:
        """Go back to the original, as an edit that can be undone."""
        if self.committed is not None and self.history.edited is not None:
            self.commit("Reset", None, focus=focus)

    def undo(self) -> None:
        if self.committed is not None and self.history.to_undo:
            self.history.undo()
            self._announce()

    def redo(self) -> None:
        if self.committed is not None and self.history.to_redo:
            self.history.redo()
            self._announce()

    def _announce(
        self,
        applied: Applied | None = None,
        focus: object = None,
        run: tuple[str, Applied] | None = None,
    ) -> None:
        self.set_aside, self._run = None, run
        self._follow_history(applied)
        self.changed.emit(focus)

    def _follow_history(self, applied: Applied | None = None) -> None:
        assert self.shown is not None
        root = self.history.edited
        self.committed = self.shown = (
            self.original if root is None else applied or self._apply(root, self.shown)
        )
