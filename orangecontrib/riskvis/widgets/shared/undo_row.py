"""Undo, Redo and Reset, which stand first among a widget's controls."""

from collections.abc import Callable

from AnyQt.QtGui import QKeySequence
from AnyQt.QtWidgets import QAction, QWidget

from ...core.editing.history import History
from ...views.controls import button, row_of, set_available
from ...views.painted import plain_tooltip

Action = Callable[[], None]


class UndoRow:
    """A row of buttons in `parent`, with the usual keyboard shortcuts."""

    def __init__(
        self, parent: QWidget, undo: Action, redo: Action, reset: Action | None = None
    ) -> None:
        self.undo, self.redo = button("Undo", "", undo), button("Redo", "", redo)
        buttons = [self.undo, self.redo]
        for control, keys in zip(buttons, (QKeySequence.Undo, QKeySequence.Redo), strict=True):
            action = QAction(control.text(), parent.window(), triggered=control.click)
            action.setShortcuts(keys)
            parent.window().addAction(action)
        if reset is not None:
            self.reset = button(
                "Reset", "Back to the model as it came in. This can be undone.", reset
            )
            buttons.append(self.reset)
        parent.layout().addWidget(row_of(*buttons))

    def show_steps(self, to_undo: str, to_redo: str, why_not: str = "") -> None:
        """Name the actions that the buttons would undo and redo, or disable them."""
        for control, step in ((self.undo, to_undo), (self.redo, to_redo)):
            idle = "" if step else f"There is nothing to {control.text().lower()}."
            set_available(control, why_not or idle)
            if control.isEnabled():
                control.setToolTip(plain_tooltip(f"{control.text()} {step}"))

    def update(self, history: History, why_not: str) -> None:
        """Show the steps of a tree's or a rule list's history, and whether it can be reset."""
        self.show_steps(history.to_undo, history.to_redo, why_not)
        set_available(self.reset, why_not or ("" if history.edited else "Nothing has been edited."))
