"""Moving one case to the other side: a preview, then a request to the threshold's owner."""

from functools import partial

import numpy as np
from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtWidgets import QHBoxLayout, QMenu, QWidget
from Orange.widgets import gui

from ...core.risk.cases import Point
from ...core.risk.statistics import consequences
from ...views.controls import button, plain_label, set_available
from ...views.risk.link import Link

_ACTION = "Move Case to the Other Side"
_LONGEST_NAME = 28


class Flipping(QObject):
    """The controls, and the `preview` that views show in place of the link's point."""

    changed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._link: Link | None = None
        self.preview: Point | None = None
        box = gui.vBox(parent, "Selected Case")
        self.start = button(
            _ACTION, "Preview the least move of the threshold that does it.", self.begin
        )
        self.summary = plain_label()
        self.accept = button("Move Threshold", "Make this the operating point.", self._request)
        self.cancel = button("Cancel", "Leave the threshold where it is.", self.reset)
        self._answers = QWidget()
        row = QHBoxLayout(self._answers)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.accept)
        row.addWidget(self.cancel)
        for part in (self.start, self.summary, self._answers):
            box.layout().addWidget(part)
        self._show()

    def set_link(self, link: Link | None) -> None:
        self._link = link
        self.reset()

    def _link_obstacle(self) -> str:
        link = self._link
        if link is None:
            return "There are no decided cases yet."
        if link.cases.target is None:
            return "Connect the Assessment of DET Operating Point, which owns the threshold."
        if not link.is_open:
            return "The widget that owns the threshold is gone, or has not sent its new cases."
        return ""

    def _obstacle(self) -> str:
        if self._link is None or self._link_obstacle():
            return self._link_obstacle()
        selection = self._link.selection
        single = len(selection) == 1 and self._link.cases.fallback[selection[0]] >= 0
        return "" if single else "Select exactly one case."

    def begin(self) -> None:
        if self._link is None or self._obstacle():
            return
        cases, point, case = self._link.cases, self._link.point, int(self._link.selection[0])
        self.preview = Point(
            cases.threshold_to_flip(case, point.threshold), point.threshold, point.costs
        )
        name = cases.scores.case_name(case)
        name = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        verb = "flag" if self.preview.lowered else "clear"
        self.summary.setText(f"To {verb} {name}:\n{consequences(cases, self.preview)}")
        self._show()
        self.accept.setFocus()
        self.changed.emit()

    def reset(self) -> None:
        """Drop any preview, which a move or another selection makes stale."""
        previewed, self.preview = self.preview, None
        self._show()
        if previewed is not None:
            self.changed.emit()

    def extend_menu(self, menu: QMenu, case: int) -> None:
        action = menu.addAction(f"{_ACTION}…", partial(self._begin_with, case))
        action.setEnabled(not self._link_obstacle())
        action.setToolTip(self._link_obstacle())

    def _begin_with(self, case: int) -> None:
        if self._link is not None:
            self._link.select(np.array([case]))
            self.begin()

    def _request(self) -> None:
        if self._link is not None and self.preview is not None:
            self._link.request_threshold(self.preview.threshold)
        self.reset()

    def _show(self) -> None:
        set_available(self.start, self._obstacle())
        self.start.setVisible(self.preview is None)
        self.summary.setVisible(self.preview is not None)
        self._answers.setVisible(self.preview is not None)
