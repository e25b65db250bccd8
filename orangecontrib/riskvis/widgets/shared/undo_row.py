"""Undo, Redo and Reset."""

from collections.abc import Callable

from AnyQt.QtGui import QKeySequence
from AnyQt.QtWidgets import QShortcut
from Orange.widgets.widget import OWWidget

from ...core.trees.history import History
from ...views.controls import button, row_of, set_available
from ...views.painted import plain_tooltip


class UndoRow:
    def __init__(self, widget: OWWidget, reset: Callable[[], None]) -> None:
        self.undo, self.redo = button("Undo", "", widget.undo), button("Redo", "", widget.redo)
        self.reset = button("Reset", "Back to the model as it came in. This can be undone.", reset)
        widget.controlArea.layout().addWidget(row_of(self.undo, self.redo, self.reset))
        QShortcut(QKeySequence.Undo, widget, widget.undo)
        QShortcut(QKeySequence.Redo, widget, widget.redo)

    def update(self, history: History, why_not: str) -> None:
        for control, action in ((self.undo, history.to_undo), (self.redo, history.to_redo)):
            idle = "" if action else f"There is nothing to {control.text().lower()}."
            set_available(control, why_not or idle)
            if control.isEnabled():
                control.setToolTip(plain_tooltip(f"{control.text()} {action}"))
        set_available(self.reset, why_not or ("" if history.edited else "Nothing has been edited."))
