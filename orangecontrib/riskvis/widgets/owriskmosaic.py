"""The Risk Mosaic widget."""

from collections.abc import Sequence

from Orange.data import Variable
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.widget import Msg

from ..controllers.background import Job
from ..core.progress import Progress
from ..core.risk.bands import MOST_CATEGORIES, Banding
from ..core.risk.cases import Cases
from ..core.risk.mosaic import Mosaic
from ..core.risk.pairs import opening_categories
from ..views.controls import NumberBox, combo, form, set_available
from ..views.risk.mosaic_plot import MosaicPlot
from .risk.follower import Pair, ThresholdFollower

_NUMERIC = {
    "auto": "Automatic",
    "values": "True values",
    "categories": "Each value",
    "bins": "Bins",
}
_ORDERS = {"own": "As in the data", "risk": "By risk", "size": "By size"}


class OWRiskMosaic(ThresholdFollower):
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
        super().__init__(MosaicPlot())
        layout = form(self.controlArea, "Numeric Attributes")
        tip = "Automatic takes a score with few values for categories, and else shows true values."
        self.numeric_boxes = [combo(tip, self._controls_changed) for _ in range(2)]
        for axis, box, wish in zip("xy", self.numeric_boxes, self.numeric, strict=True):
            box.addItems(_NUMERIC.values())
            box.setCurrentIndex(list(_NUMERIC).index(wish))
            layout.addRow(f"On {axis}:", box)
        self.bins_box = NumberBox(
            (2, 40), 0, self._controls_changed, tooltip="Of about equal counts."
        )
        self.bins_box.show_value(self.bins)
        layout.addRow("Bins:", self.bins_box)

        layout = form(self.controlArea, "Cells")
        self.order_box = combo(
            "The order of categories. Numbers keep theirs.", self._controls_changed
        )
        self.order_box.addItems(_ORDERS.values())
        self.order_box.setCurrentIndex(list(_ORDERS).index(self.order))
        layout.addRow("Order:", self.order_box)
        summary = gui.checkBox(
            None, self, "summary", "Four-block summary", callback=self._summarise
        )
        summary.setToolTip("Show each cell's four outcomes as blocks, instead of its cases.")
        layout.addRow(summary)
        self._summarise()
        self.finish_layout()

    def preferred(self, variables: Sequence[Variable]) -> list[Variable]:
        categorical = [variable for variable in variables if variable.is_discrete]
        return categorical if len(categorical) > 2 else list(variables)

    def opening(
        self, cases: Cases, threshold: float, variables: Sequence[Variable], progress: Progress
    ) -> Pair:
        return opening_categories(cases, threshold, variables, progress)

    def layout_job(self, cases: Cases, pair: Pair) -> Job:
        bandings = tuple(
            Banding(wish, self.bins, self.order, not self.summary) for wish in self.numeric
        )
        return lambda _progress: Mosaic.prepared(cases, *pair, bandings)

    def show_placeholder(self, text: str) -> None:
        super().show_placeholder(text)
        self._show_available()

    def source_shown(self) -> None:
        self._show_available()

    def _show_available(self) -> None:
        self.Information.binned.clear()
        if (mosaic := self.plot.source) is None:
            set_available([*self.numeric_boxes, self.bins_box, self.order_box], "Nothing is shown.")
            return
        axes = mosaic.x, mosaic.y
        for box, bands, wish in zip(self.numeric_boxes, axes, self.numeric, strict=True):
            set_available(
                box, "This attribute is categorical." if bands.variable.is_discrete else ""
            )
            if bands.kind == "bins" and wish in ("values", "categories"):
                reason = f"it has over {MOST_CATEGORIES} values"
                if wish == "values":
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

    def _controls_changed(self, _value: float) -> None:
        self.numeric = [list(_NUMERIC)[box.currentIndex()] for box in self.numeric_boxes]
        self.bins, self.order = (
            int(self.bins_box.value()),
            list(_ORDERS)[self.order_box.currentIndex()],
        )
        self.lay_out(keep_zoom=False)

    def _summarise(self) -> None:
        self.plot.set_options(self.summary)
        self.lay_out(keep_zoom=False)
