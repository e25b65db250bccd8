"""The controls that move one case to the other side of the threshold."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from AnyQt.QtWidgets import QHBoxLayout, QMenu, QWidget
from Orange.widgets import gui

from ...controllers.risk.link_controller import LinkController
from ...core.risk.statistics import consequences
from ...core.shortening import shorten
from ...views.controls import button, plain_label, set_available
from ...views.risk.case_plot import CasePlot

_ACTION = "Move Case to the Other Side"
_LONGEST_NAME = 28


class FlipControls:
    """The Selected Case box, and the same action in the context menus of `plots`."""

    def __init__(self, parent: QWidget, linked: LinkController, plots: Iterable[CasePlot]) -> None:
        self._linked = linked
        self.box = box = gui.vBox(parent, "Selected Case")
        tooltip = "Preview the least move of the threshold that does it."
        self.start = button(_ACTION, tooltip, linked.preview_flip)
        self.summary = plain_label()
        self.accept = button("Move Threshold", "Make this the operating point.", linked.accept_flip)
        self.cancel = button("Cancel", "Leave the threshold where it is.", linked.cancel_flip)
        self._answers = QWidget()
        row = QHBoxLayout(self._answers)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.accept)
        row.addWidget(self.cancel)
        for part in (self.start, self.summary, self._answers):
            box.layout().addWidget(part)
        for plot in plots:
            plot.menu_opening.connect(self._extend_menu)
        linked.flip_changed.connect(self._show)

    def _extend_menu(self, menu: QMenu, case: int) -> None:
        action = menu.addAction(f"{_ACTION}…", partial(self._preview, case))
        action.setToolTip(why_not := self._linked.why_no_flip(any_case=True))
        action.setEnabled(not why_not)

    def _preview(self, case: int) -> None:
        self._linked.select(np.array([case]))
        self._linked.preview_flip()

    def _show(self) -> None:
        link, preview = self._linked.link, self._linked.preview
        set_available(self.start, self._linked.why_no_flip())
        self.start.setVisible(preview is None)
        self.summary.setVisible(preview is not None)
        self._answers.setVisible(preview is not None)
        if link is not None and preview is not None:
            name = link.cases.scores.case_name(int(link.selection.rows[0]))
            name = shorten(name, _LONGEST_NAME)
            verb = "flag" if preview.lowered else "clear"
            self.summary.setText(f"To {verb} {name}:\n{consequences(link.cases, preview)}")
            self.accept.setFocus()
