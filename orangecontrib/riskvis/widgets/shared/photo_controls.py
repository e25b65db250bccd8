"""Which column has the cases' images, and whether they may come from the web."""

from collections.abc import Callable

from AnyQt.QtWidgets import QCheckBox, QFormLayout
from Orange.data import Variable

from ...core.images import image_candidates, is_image
from ...views.controls import combo, set_available
from ...views.risk.link import Link
from ...views.risk.photos import Photos


class PhotoControls:
    """`wish` is "tagged", "none", or "column:" followed by a column's name.

    Leave to use the web is never stored: a workflow from someone else must not bring it along.
    """

    def __init__(
        self,
        layout: QFormLayout,
        wish: str,
        remember: Callable[[str], None],
        folder: Callable[[], str],
    ) -> None:
        self._wish, self._remember, self._folder = wish, remember, folder
        self._link: Link | None = None
        self._candidates: list[Variable] = []
        self.column = combo("A column of image files, web addresses or data: URIs.", self._chosen)
        self.web = QCheckBox("Load photos from the web")
        self.web.setToolTip("Their servers will see which cases you look at. This is not saved.")
        self.web.clicked.connect(lambda: self.set_link(self._link))
        layout.addRow("Photos:", self.column)
        layout.addRow(self.web)
        self.set_link(None)

    def _wished(self) -> Variable | None:
        named = [each for each in self._candidates if self._wish == f"column:{each.name}"]
        tagged = [each for each in self._candidates if is_image(each) and self._wish != "none"]
        return next(iter(named + tagged), None)

    def set_link(self, link: Link | None) -> None:
        self._link = link
        self._candidates = image_candidates(link.cases.scores.data.domain) if link else []
        variable = self._wished()
        self.column.clear()
        self.column.addItems(["(None)", *(each.name for each in self._candidates)])
        self.column.setCurrentIndex(0 if variable is None else 1 + self._candidates.index(variable))
        set_available(self.column, "" if self._candidates else "The data has no text column.")
        set_available(self.web, "No column of photos is chosen." if variable is None else "")
        if link is not None:
            data = link.cases.scores.data
            link.set_photos(
                None
                if variable is None
                else Photos(data, variable, self.web.isChecked(), self._folder())
            )

    def _chosen(self, index: int) -> None:
        self._wish = f"column:{self._candidates[index - 1].name}" if index else "none"
        self._remember(self._wish)
        self.set_link(self._link)
