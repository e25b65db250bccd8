"""The DET Operating Point widget."""

from AnyQt.QtCore import QSize
from Orange.widgets import gui
from Orange.widgets.settings import Setting

from ..views.painted import Painted
from ..views.risk.dashboard import Dashboard
from ..views.risk.link import Link
from .risk.owner import ThresholdOwner


class OWOperatingPoint(ThresholdOwner):
    name = "DET Operating Point"
    description = "Choose a decision threshold, and see whom it affects and what it costs."
    icon = "icons/OperatingPoint.svg"
    priority = 10
    keywords = "threshold, cutoff, det, roc, cost, risk, false positive, false negative"

    settings_version = 2
    normal_deviates = Setting(False)

    graph_name = "dashboard"

    def __init__(self) -> None:
        super().__init__()
        self.dashboard = board = Dashboard()
        self.mainArea.layout().addWidget(board)
        self.steer_with(board.curve)
        self.steer_with(board.cost)
        board.counts.outcome_picked.connect(self.select_outcome)
        self.add_case_views([board.critical])

        layout = self.add_view_box()
        deviates = gui.checkBox(
            None,
            self,
            "normal_deviates",
            "Normal-deviate axes",
            callback=self._scale_changed,
            tooltip="Stretch the ends of both rates, as DET curves usually do, to see rare errors.",
        )
        layout.addRow(deviates)
        self.finish_controls([board.curve, board.cost])
        self._scale_changed()
        self.rescore()
        board.curve.setFocus()

    def sizeHint(self) -> QSize:
        return QSize(1100, 680)

    def views(self) -> dict[str, Painted]:
        return {"curve": self.dashboard.curve, "cost": self.dashboard.cost}

    def _scale_changed(self) -> None:
        self.dashboard.curve.set_deviates(self.normal_deviates)

    def show_cases(self, link: Link) -> None:
        self.dashboard.set_cases(link.cases, self.steering.rivals, link.point)

    def show_placeholder(self, text: str) -> None:
        self.dashboard.show_placeholder(text)

    def point_moved(self) -> None:
        super().point_moved()
        assert self.link is not None
        self.dashboard.set_point(self.link.point)
