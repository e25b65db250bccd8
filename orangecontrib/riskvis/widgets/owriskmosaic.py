"""The Risk Mosaic widget."""

from functools import partial
from typing import Any

from Orange.data import Variable
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.widget import Msg

from ..controllers.risk.follower_controller import MOSAIC
from ..core.bins import MOST_CATEGORIES
from ..views.controls import ChoiceBox, form, set_available, show_row
from ..views.option_controls import option_check, option_choice, option_number
from ..views.risk.mosaic_plot import MosaicPlot
from .risk.follower import ThresholdFollower

_NUMERIC = {
    "auto": "Automatic",
    "values": "True values",
    "categories": "Each value",
    "bins": "Bins",
}
_ORDERS = {"own": "As in the data", "risk": "By risk", "size": "By size", "manual": "By hand"}


class OWRiskMosaic(ThresholdFollower):
    """Shows decided cases in a mosaic of categories or bins."""

    name = "Risk Mosaic"
    description = "See a classifier's decisions on categorical attributes, with every case."
    icon = "icons/RiskMosaic.svg"
    priority = 30
    keywords = "mosaic, categorical, ordinal, checklist, decision boundary, classifier, risk"

    class Information(ThresholdFollower.Information):
        binned = Msg("“{}” is binned: {}.")

    settings_version = 2
    #: How a numeric attribute is shown on each axis; keys of `_NUMERIC`.
    numeric: list[str] = Setting(["auto", "auto"], schema_only=True)
    bins = Setting(5)
    order = Setting("own")
    #: For the order "manual": the names of the categories, by their attribute's name.
    category_orders: dict[str, list[str]] = Setting({}, schema_only=True)
    summary = Setting(False)
    proportional = Setting(True, schema_only=True)

    @classmethod
    def migrate_settings(cls, settings: dict[str, Any], version: int) -> None:
        # Only a workflow has axes. The user's defaults pass through here too.
        if version == 1 and "axes" in settings:
            settings["proportional"] = False

    def __init__(self) -> None:
        super().__init__(MosaicPlot(can_reorder=True), MOSAIC)
        self._numeric_form = layout = form(self.controlArea, "Numeric Attributes")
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
        tooltip = "The order of categories. Drag their names along an axis to order them by hand."
        self.order_box = option_choice(self.options, "order", tooltip, _ORDERS, 11)
        layout.addRow("Order:", self.order_box)
        tooltip = "Otherwise the cells line up in a grid, whatever their counts."
        self.areas_box = option_check(self.options, "proportional", "Areas follow counts", tooltip)
        layout.addRow(self.areas_box)
        tooltip = "Show each cell's miss rate and false alarm rate as blocks, instead of its cases."
        layout.addRow(gui.checkBox(None, self, "summary", "Error rates only", tooltip=tooltip))

        self.plot.source_changed.connect(self._show_available)
        self.plot.reordered.connect(self._reorder)
        self.options.on_change(
            self._lay_out, "numeric", "bins", "order", "category_orders", "summary", "proportional"
        )
        self._lay_out()
        self.finish_layout()

    def _show_axes(self, pair: list[Variable]) -> None:
        super()._show_axes(pair)
        offered = {variable.name: variable for variable in self.controller.variables}
        if pair:
            y_name = "" if pair[0] == pair[1] else pair[1].name
            del offered[pair[0].name]
            self.axis_boxes[1].show_choices({"": "(None)", **offered}, y_name)

    def _axis_chosen(self, _name: str) -> None:
        x_box, y_box = self.axis_boxes
        self.set_axes(x_box.currentText(), (y_box if y_box.currentIndex() else x_box).currentText())

    def _reorder(self, name: str, categories: list[str]) -> None:
        # The other axis keeps the order that it shows.
        shown = {b.variable.name: b.movable for b in (self.plot.source.y, self.plot.source.x)}
        orders = self.category_orders | {key: names for key, names in shown.items() if names}
        self.options.set(order="manual", category_orders=orders | {name: categories})

    def _set_numeric(self, axis: int, numeric: str) -> None:
        self.numeric = [*self.numeric[:axis], numeric, *self.numeric[axis + 1 :]]

    def _lay_out(self) -> None:
        self.plot.set_style(self.summary)
        self.controller.lay_out(keep_zoom=False)

    def _show_available(self) -> None:
        self.Information.binned.clear()
        if (mosaic := self.plot.source) is None:
            self._numeric_form.parentWidget().hide()
            set_available([self.order_box, self.areas_box], "Nothing is shown.")
            return
        axes = mosaic.x, mosaic.y
        numeric_axes = [b.variable.is_continuous and b.kind != "whole" for b in axes]
        self._numeric_form.parentWidget().setVisible(any(numeric_axes))
        for box, shown in zip(self.numeric_boxes, numeric_axes, strict=True):
            show_row(self._numeric_form, box, shown)
        for bands, numeric in zip(axes, self.numeric, strict=True):
            if bands.kind == "bins" and numeric in ("values", "categories"):
                reason = f"it has over {MOST_CATEGORIES} values"
                if numeric == "values":
                    reason = (
                        "blocks have no true values"
                        if self.summary
                        else "one axis must have categories"
                    )
                self.Information.binned(bands.variable.name, reason)
        show_row(self._numeric_form, self.bins_box, any(bands.kind == "bins" for bands in axes))
        set_available(self.areas_box, "An axis has true values." * bool(mosaic.valued.any()))
        named = any(bands.variable.is_discrete for bands in axes)
        set_available(self.order_box, "" if named else "Numbers keep their order.")
