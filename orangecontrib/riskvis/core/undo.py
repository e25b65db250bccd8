"""Undo and redo."""

from collections.abc import Callable
from typing import Generic, TypeVar

State = TypeVar("State")


class UndoStack(Generic[State]):
    """The states to go back and forward to, each with the name of the action between.

    Unlike with QUndoStack, steps can be rewritten or dropped when the inputs change.
    """

    def __init__(self) -> None:
        self._done: list[tuple[str, State]] = []
        self._undone: list[tuple[str, State]] = []

    @property
    def to_undo(self) -> str:
        """The action that `undo` would take back; empty if there is none."""
        return self._done[-1][0] if self._done else ""

    @property
    def to_redo(self) -> str:
        return self._undone[-1][0] if self._undone else ""

    def push(self, action: str, before: State) -> None:
        """Record an action, with the state that it left."""
        self._done.append((action, before))
        self._undone.clear()

    def undo(self, swap: Callable[[State], State]) -> None:
        """Take a step back, if there is one. `swap` enters a state, and returns the one it left."""
        _move(self._done, self._undone, swap)

    def redo(self, swap: Callable[[State], State]) -> None:
        _move(self._undone, self._done, swap)

    def forget_undone(self) -> None:
        self._undone.clear()

    def revise(self, change: Callable[[State], State | None]) -> None:
        """Replace each stored state, or drop it where `change` gives None."""
        for steps in (self._done, self._undone):
            steps[:] = [(name, new) for name, old in steps if (new := change(old)) is not None]


def _move(source: list, sink: list, swap: Callable) -> None:
    if source:
        action, state = source.pop()
        sink.append((action, swap(state)))
