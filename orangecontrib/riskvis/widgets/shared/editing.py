"""A widget whose model can be edited: its history, and the steps through it."""

from typing import Any

from Orange.widgets.widget import Msg

from ...core.editing.history import History
from ...core.wording import counted
from .sampled import SampledWidget


class EditingWidget(SampledWidget, openclass=True):  # type: ignore[call-arg]
    class Warning(SampledWidget.Warning):
        unread = Msg("{} from a newer Orange3-RiskVis cannot be shown, but will be saved again.")

    history: History[Any]

    @property
    def is_editable(self) -> bool:
        raise NotImplementedError

    def history_changed(self) -> None:
        """Show the history's model, and send it."""
        raise NotImplementedError

    def show_unread(self, noun: str) -> None:
        self.Warning.unread(counted(self.history.unread, noun), shown=bool(self.history.unread))

    def undo(self) -> None:
        if self.is_editable and self.history.to_undo:
            self.history.undo()
            self.history_changed()

    def redo(self) -> None:
        if self.is_editable and self.history.to_redo:
            self.history.redo()
            self.history_changed()
