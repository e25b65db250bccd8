"""The overview and the local view, above a choice of three details."""

from AnyQt.QtCore import QEvent, Qt
from AnyQt.QtWidgets import QSplitter, QTabBar, QVBoxLayout

from ..controls import packed
from ..legend import LegendStrip
from ..painted import Painted
from .badges import legend_entries
from .box_rails import BoxRails
from .key_star import KeyStar
from .local_plot import LocalPlot
from .overview import Overview
from .scene import Scene
from .shortlist import Shortlist
from .slope_rails import SlopeRails

_MOST_RAILS = 8


class LocalFigure(Painted):
    def __init__(self) -> None:
        super().__init__()
        self.scene: Scene | None = None
        self.overview, self.key, self.plot = Overview(), KeyStar(), LocalPlot()
        self.slopes, self.box, self.shortlist = SlopeRails(), BoxRails(), Shortlist()
        self.legend, self.tabs = LegendStrip(), QTabBar(expanding=False, autoFillBackground=True)
        self.details = self.slopes, self.box, self.shortlist
        for title in ("Sensitivity", "Neighbourhood", "Shortlist"):
            self.tabs.addTab(title)
        self.tabs.currentChanged.connect(self._show_detail)
        self._left = packed(QVBoxLayout, {self.overview: 1, self.key: 0})
        self._lower = packed(QVBoxLayout, {self.tabs: 0, **dict.fromkeys(self.details, 1)})
        self._across = QSplitter(Qt.Horizontal, childrenCollapsible=False)
        self._down = QSplitter(Qt.Vertical, childrenCollapsible=False)
        for splitter, parts, stretches in (
            (self._across, (self._left, self.plot), (1, 2)),
            (
                self._down,
                (packed(QVBoxLayout, {self._across: 1, self.legend: 0}), self._lower),
                (1, 0),
            ),
        ):
            for index, (part, stretch) in enumerate(zip(parts, stretches, strict=True)):
                splitter.addWidget(part)
                splitter.setStretchFactor(index, stretch)
        self._across.setSizes([3200, 6000])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._down)
        self._show_detail(0)
        self._rails = 0

    def _show_detail(self, index: int) -> None:
        for place, pane in enumerate(self.details):
            pane.setVisible(place == index)

    def _show_panes(self, scene: Scene | None) -> None:
        self.scene = scene
        for pane in (self.overview, self.key, *self.details):
            pane.show_scene(scene)
        for part in (self._left, self._lower, self.legend):
            part.setVisible(scene is not None)

    def show_scene(self, scene: Scene) -> None:
        self._show_panes(scene)
        self.plot.show_scene(scene)
        self._show_legend()
        title = f"Shortlist ({len(scene.shortlist):,})" if len(scene.shortlist) else "Shortlist"
        if title != self.tabs.tabText(2):
            self.tabs.setTabText(2, title)
        if (rails := min(max(len(scene.space.columns), 4), _MOST_RAILS)) != self._rails:
            self._rails = rails
            lower = self.box.header_height() + rails * self.box.row_height() + 6
            lower += self.tabs.sizeHint().height()
            lower = min(lower, max(self.height() * 2 // 5, 150))
            self._down.setSizes([max(self.height() - self._down.handleWidth() - lower, 1), lower])

    def _show_legend(self) -> None:
        entries = [] if self.scene is None else legend_entries(self.scene, self.ink)
        if entries != self.legend.groups:
            self.legend.show_entries(entries)

    def show_placeholder(self, text: str) -> None:
        self._show_panes(None)
        self.plot.show_placeholder(text)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.PaletteChange:
            self._show_legend()
