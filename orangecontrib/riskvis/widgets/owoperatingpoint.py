"""The DET Operating Point widget."""

from AnyQt.QtCore import QSize
from Orange.widgets import gui
from Orange.widgets.settings import Setting

from ..views.risk.dashboard import Dashboard
from ..views.slide import Slide
from .risk.owner import ThresholdOwner
from .risk.report import point_text


class OWOperatingPoint(ThresholdOwner):
    """Sets a classifier's threshold on its DET and cost curves."""

    name = "DET Operating Point"
    description = "Choose a decision threshold, and see whom it affects and what it costs."
    icon = "icons/OperatingPoint.svg"
    priority = 10
    keywords = (
        "threshold, cutoff, det, roc, cost, risk, false positive, false negative, "
        "marker, youden, sensitivity, specificity, fairness, calibration, net benefit"
    )

    settings_version = 2
    normal_deviates = Setting(False)

    graph_name = "slide"

    def __init__(self) -> None:
        super().__init__()
        self.dashboard = board = Dashboard(self.evidence)
        layout = self.add_view(board)
        tooltip = "Stretch the ends of both rates, as DET curves usually do, to see rare errors."
        layout.addRow(
            gui.checkBox(None, self, "normal_deviates", "Normal-deviate axes", tooltip=tooltip)
        )
        self.options.on_change(self._scale_changed, "normal_deviates")
        self.finish_controls([board.curve, board.cost])
        self._scale_changed()
        self.handleNewSignals()
        board.curve.setFocus()

    def sizeHint(self) -> QSize:
        return QSize(1100, 680)

    @property
    def slide(self) -> Slide:
        board = self.dashboard
        plots = [board.curve, board.cost][: 1 + board.cost.has_axes]
        below = board.tabs.figure_rows()
        text = point_text(self.link, self.evidence.evidence if below else None)
        return Slide(text, [plots, *below])

    def slides(self) -> dict[str, Slide]:
        board, text = self.dashboard, point_text(self.link)
        slides = {"figure": self.slide, "curve": Slide(text, [[board.curve]])}
        if board.cost.has_axes:
            slides["cost"] = Slide(text, [[board.cost]])
        return slides

    def _scale_changed(self) -> None:
        self.dashboard.curve.set_deviates(self.normal_deviates)
