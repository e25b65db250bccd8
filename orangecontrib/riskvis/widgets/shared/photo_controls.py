"""Which column has the cases' images, and whether they may come from the web."""

from collections.abc import Callable

from AnyQt.QtWidgets import QCheckBox, QFormLayout
from Orange.data import Table

from ...controllers.options import Options
from ...controllers.photos import Photos
from ...core.images import image_candidates, is_image
from ...views.controls import ChoiceBox, show_row


class PhotoControls:
    """The choice of the option `photo_column`: "tagged", "none", or "column:" and a name.

    Leave to use the web is never stored: a workflow from someone else must not bring it along.
    """

    def __init__(
        self, layout: QFormLayout, options: Options, changed: Callable[[Photos | None], None]
    ) -> None:
        self._layout, self._options, self._changed = layout, options, changed
        self._data: Table | None = None
        self._folder = ""
        tooltip = "A column of image files, web addresses or data: URIs."
        self.column = ChoiceBox(tooltip, lambda key: options.set(photo_column=key), 11)
        self.web = QCheckBox("Load photos from the web")
        self.web.setToolTip("Their servers will see which cases you look at. This is not saved.")
        layout.addRow("Photos:", self.column)
        layout.addRow(self.web)
        self.web.clicked.connect(lambda: changed(self._update()))
        options.on_change(lambda: changed(self._update()), "photo_column")
        self._update()

    def set_data(self, data: Table | None, folder: str) -> None:
        """Offer a table's columns. Relative paths start in `folder`, unless they have an origin."""
        self._data, self._folder = data, folder
        self._changed(self._update())

    def _update(self) -> Photos | None:
        data, wish = self._data, self._options.photo_column
        columns = {f"column:{v.name}": v for v in (image_candidates(data.domain) if data else ())}
        tagged = (key for key, each in columns.items() if is_image(each) and wish != "none")
        key = wish if wish in columns else next(tagged, "none")
        self.column.show_choices({"none": "(None)"} | {k: v.name for k, v in columns.items()}, key)
        show_row(self._layout, self.column, bool(columns))
        self.web.setVisible(key in columns)
        if key not in columns:
            return None
        return Photos(data, columns[key], self.web.isChecked(), self._folder)
