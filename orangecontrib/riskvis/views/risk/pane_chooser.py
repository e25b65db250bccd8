"""The button that shows and hides the panes of Risk Explorer."""

from functools import partial

from AnyQt.QtWidgets import QMenu, QPushButton

from ...controllers.risk.pane_controller import PANES, PaneController

_WHEN = {
    "critical cases": "It appears once the point has moved.",
    "details": "It appears once cases are selected.",
}


class PaneChooser(QPushButton):
    """A menu with a tick for each pane."""

    def __init__(self, panes: PaneController) -> None:
        super().__init__("Panes", autoDefault=False, toolTip="Show or hide panes.")
        self._panes = panes
        self.setMenu(QMenu(self, toolTipsVisible=True))
        for name in PANES:
            action = self.menu().addAction(name.capitalize())
            action.setCheckable(True)
            action.setToolTip(_WHEN.get(name, ""))
            action.triggered.connect(partial(panes.show_pane, name))
        panes.changed.connect(self._tick)

    def _tick(self) -> None:
        for action, name in zip(self.menu().actions(), PANES, strict=True):
            action.setChecked(name in self._panes.options.panes)
