"""The tabs that share the lower pane between the counts and the pages of evidence."""

from AnyQt.QtCore import QSignalBlocker, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QPainter
from AnyQt.QtWidgets import QHBoxLayout, QVBoxLayout

from ...controllers.risk.evidence_controller import TABS, EvidenceController
from ..controls import packed
from ..ink import colour
from ..painted import Painted
from ..scrolling import Scrolling
from ..tab_bar import FlatTabBar
from .evidence_pages import (
    CalibrationPage,
    EvidencePage,
    GroupsPage,
    MeasuresPage,
    ModelsPage,
    StabilityPage,
)

_TOOLTIPS = {
    "counts": "The four outcomes, and the cases that changed sides.",
    "measures": "Sensitivity, specificity, PPV, NPV and AUC, also on Test Data.",
    "stability": "How firm the rule's choice is, and what to expect on new cases.",
    "models": "All scores side by side.",
    "groups": "Who bears the errors.",
    "calibration": "Whether the risks come true, and their net benefit.",
}


class EvidenceTabs(Painted):
    """The tab bar. Its owner places `pane`, which has the pages, and shows the counts itself."""

    #: `page` is another one; it is None for the counts.
    switched = Signal()

    def __init__(self, controller: EvidenceController) -> None:
        super().__init__()
        self._controller = controller
        self.pages: dict[str, EvidencePage] = {
            "measures": MeasuresPage(controller),
            "stability": StabilityPage(controller),
            "models": ModelsPage(controller),
            "groups": GroupsPage(controller),
            "calibration": CalibrationPage(controller),
        }
        self.page: EvidencePage | None = None
        self.pane = packed(QVBoxLayout, dict.fromkeys(self.pages.values(), 1))
        self.bar = FlatTabBar()
        for name in TABS:
            self.bar.setTabToolTip(self.bar.addTab(name.capitalize()), _TOOLTIPS[name])
        layout = QHBoxLayout(self, spacing=6)
        layout.setContentsMargins(10, 2, 8, 0)
        layout.addWidget(self.bar, 0, Qt.AlignBottom)
        layout.addStretch(1)
        self.bar.currentChanged.connect(lambda index: controller.show_tab(TABS[index]))
        controller.changed.connect(self._show_evidence)
        controller.spread_changed.connect(self.show_point)
        controller.settled.connect(self.show_point)
        self._show_evidence()

    def _show_evidence(self) -> None:
        controller = self._controller
        with QSignalBlocker(self.bar):
            for index, name in enumerate(TABS):
                if self.bar.isTabVisible(index) != (name in controller.tabs):
                    self.bar.setTabVisible(index, name in controller.tabs)
            self.bar.updateGeometry()
            self.bar.setCurrentIndex(TABS.index(controller.tab))
        self.page = page = self.pages.get(controller.tab)
        for each in self.pages.values():
            each.setVisible(each is page)
        if page is not None:
            page.show_evidence()
        self.switched.emit()

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        painter.fillRect(10, self.height() - 1, self.width() - 18, 1, colour(self.ink.faint))

    def figure_rows(self) -> list[list[Painted]]:
        """The open page's sentence and its views, as rows of a figure, if they have figures."""
        if (page := self.page) is None or self._controller.evidence is None:
            return []
        views = [each for each in page.findChildren(Painted) if each is not page.sentence]
        views = [each for each in views if not each.findChildren(Painted)]
        empty = any(isinstance(each, Scrolling) and not each.row_count() for each in views)
        return [] if empty else [[page.sentence], views]

    def show_point(self) -> None:
        evidence = self._controller.evidence
        # The threshold may have moved on to other cases, of which the evidence is yet to hear.
        if self.page and evidence and evidence.active is self._controller.threshold.cases:
            self.page.show_point()
