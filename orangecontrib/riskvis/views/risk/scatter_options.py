"""The controls that all of Risk Explorer's scatters share."""

from AnyQt.QtWidgets import QHBoxLayout, QLabel

from ...controllers.options import Options
from ...core.risk.axis_scales import SCALES
from ..option_controls import option_check, option_choice
from ..painted import Painted


class ScatterOptions(Painted):
    """The scale and Only errors, in a row."""

    def __init__(self, options: Options) -> None:
        super().__init__()
        tooltip = "Of the scatters, large and small. “Most cases” draws long tails at the edge."
        self.scale_box = option_choice(options, "scale", tooltip, SCALES)
        tooltip = "Hide the cases that are decided rightly, in the scatters and the overview."
        self.errors_box = option_check(options, "only_errors", "Only errors", tooltip)
        row = QHBoxLayout(self, spacing=4)
        row.setContentsMargins(0, 2, 6, 0)
        row.addWidget(self.errors_box)
        row.addSpacing(6)
        row.addWidget(QLabel("Scale:"))
        row.addWidget(self.scale_box)
