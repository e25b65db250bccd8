"""Which column has the cases' images, and whether they may come from the web."""

from collections.abc import Callable

from AnyQt.QtWidgets import QCheckBox, QFormLayout
from Orange.data import Table, Variable
from Orange.widgets.widget import OWWidget

from ...core.images import image_candidates, is_image
from ...views.controls import combo, set_available
from ...views.photos import Photos


class PhotoControls:
    """The widget's `photo_column` is "tagged", "none", or "column:" followed by a column's name.

    Leave to use the web is never stored: a workflow from someone else must not bring it along.
    """

    def __init__(
        self, layout: QFormLayout, widget: OWWidget, changed: Callable[[Photos | None], None]
    ) -> None:
        self._widget, self._changed = widget, changed
        self._data: Table | None = None
        self._candidates: list[Variable] = []
        self.column = combo("A column of image files, web addresses or data: URIs.", self._chosen)
        self.web = QCheckBox("Load photos from the web")
        self.web.setToolTip("Their servers will see which cases you look at. This is not saved.")
        self.web.clicked.connect(lambda: self.set_data(self._data))
        layout.addRow("Photos:", self.column)
        layout.addRow(self.web)
        self._show_columns()

    def _wished(self) -> Variable | None:
        wish = self._widget.photo_column
        named = [each for each in self._candidates if wish == f"column:{each.name}"]
        tagged = [each for each in self._candidates if is_image(each) and wish != "none"]
        return next(iter(named + tagged), None)

    def _show_columns(self) -> None:
        variable = self._wished()
        self.column.clear()
        self.column.addItems(["(None)", *(each.name for each in self._candidates)])
        self.column.setCurrentIndex(0 if variable is None else 1 + self._candidates.index(variable))
        set_available(self.column, "" if self._candidates else "The data has no text column.")
        set_available(self.web, "No column of photos is chosen." if variable is None else "")

    def set_data(self, data: Table | None) -> None:
        self._data, self._candidates = data, [] if data is None else image_candidates(data.domain)
        self._show_columns()
        if data is None or (variable := self._wished()) is None:
            self._changed(None)
        else:
            folder = self._widget.workflow_folder
            self._changed(Photos(data, variable, self.web.isChecked(), folder))

    def _chosen(self, index: int) -> None:
        self._widget.photo_column = (
            f"column:{self._candidates[index - 1].name}" if index else "none"
        )
        self.set_data(self._data)
