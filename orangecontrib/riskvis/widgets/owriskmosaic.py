"""The Risk Mosaic widget."""

from functools import partial

from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.widget import Msg

from ..controllers.risk.follower_controller import MOSAIC
from ..core.risk.bands import MOST_CATEGORIES
from ..views.controls import ChoiceBox, form, set_available
from ..views.option_controls import option_choice, option_number
from ..views.risk.mosaic_plot import MosaicPlot
from .risk.follower import ThresholdFollower

_NUMERIC = {
    "auto": "Automatic",
    "values": "True values",
    "categories": "Each value",
    "bins": "Bins",
}
_ORDERS = {"own": "As in the data", "risk": "By risk", "size": "By size"}


class OWRiskMosaic(ThresholdFollower):
    """Shows decided cases in a mosaic of categories or bins."""

    name = "Risk Mosaic"
    description = "See a classifier's decisions on categorical attributes, with every case."
    icon = "icons/RiskMosaic.svg"
    priority = 30
    keywords = "mosaic, categorical, ordinal, checklist, decision boundary, classifier, risk"

    class Information(ThresholdFollower.Information):
        binned = Msg("“{}” is binned: {}.")

    settings_version = 1
    #: How a numeric attribute is shown on each axis; keys of `_NUMERIC`.
    numeric: list[str] = Setting(["auto", "auto"], schema_only=True)
    bins = Setting(5)
    order = Setting("own")
    summary = Setting(False)

    def __init__(self) -> None:
        super().__init__(MosaicPlot(), MOSAIC)
        layout = form(self.controlArea, "Numeric Attributes")
        tooltip = (
            "Automatic takes a score with few values for categories, and else shows true values."
        )
        self.numeric_boxes = [ChoiceBox(tooltip, partial(self._set_numeric, i), 11) for i in (0, 1)]
        for axis, box, numeric in zip("xy", self.numeric_boxes, self.numeric, strict=True):
            box.show_choices(_NUMERIC, numeric)
            layout.addRow(f"On {axis}:", box)
        self.bins_box = option_number(self.options, "bins", "Of about equal counts.", (2, 40), 0)
        layout.addRow("Bins:", self.bins_box)

        layout = form(self.controlArea, "Cells")
        tooltip = "The order of categories. Numbers keep theirs."
        self.order_box = option_choice(self.options, "order", tooltip, _ORDERS, 11)
        layout.addRow("Order:", self.order_box)
        tooltip = "Show each cell's four outcomes as blocks, instead of its cases."
        layout.addRow(gui.checkBox(None, self, "summary", "Four-block summary", tooltip=tooltip))

        self.plot.source_changed.connect(self._show_available)
        self.options.on_change(self._lay_out, "numeric", "bins", "order", "summary")
        self._lay_out()
        self.finish_layout()

    def _set_numeric(self, axis: int, numeric: str) -> None:
        self.numeric = [*self.numeric[:axis], numeric, *self.numeric[axis + 1 :]]

    def _lay_out(self) -> None:
        self.plot.set_style(self.summary)
        self.controller.lay_out(keep_zoom=False)

    def _show_available(self) -> None:
        self.Information.binned.clear()
        if (mosaic := self.plot.source) is None:
            set_available([*self.numeric_boxes, self.bins_box, self.order_box], "Nothing is shown.")
            return
        axes = mosaic.x, mosaic.y
        for box, bands, numeric in zip(self.numeric_boxes, axes, self.numeric, strict=True):
            set_available(
                box, "This attribute is categorical." if bands.variable.is_discrete else ""
            )
            if bands.kind == "bins" and numeric in ("values", "categories"):
                reason = f"it has over {MOST_CATEGORIES} values"
                if numeric == "values":
                    reason = (
                        "blocks have no true values"
                        if self.summary
                        else "one axis must have categories"
                    )
                self.Information.binned(bands.variable.name, reason)
        binned = any(bands.kind == "bins" for bands in axes)
        set_available(self.bins_box, "" if binned else "Neither attribute is binned.")
        named = any(bands.variable.is_discrete for bands in axes)
        set_available(self.order_box, "" if named else "Numbers keep their order.")
