"""The maps with their legend and figures, and beside them the cases to check."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from AnyQt.QtCore import QEvent, Qt
from AnyQt.QtWidgets import QHBoxLayout, QSplitter, QTabBar, QVBoxLayout, QWidget

from ...core.classimap.atlas import TITLE
from ...core.classimap.chart import Chart
from ...core.classimap.suspects import KINDS
from ..controls import packed
from ..legend import Entry, LegendStrip, Stroke
from ..painted import Painted
from .honesty import Honesty, verdict
from .layers import new_mark, selected_mark
from .map_plot import MapPlot
from .pressure_key import PressureKey
from .scene import Scene
from .suspect_list import TITLES, SuspectList


class MapFigure(Painted):
    def __init__(self) -> None:
        super().__init__()
        self.scene: Scene | None = None
        self.plots = [MapPlot() for _ in range(3)]
        self.legend, self.key, self.honesty = LegendStrip(), PressureKey(), Honesty()
        self.suspects, self.tabs = SuspectList(), QTabBar(expanding=False, autoFillBackground=True)
        for title in TITLES.values():
            self.tabs.addTab(title)
        self.tabs.currentChanged.connect(lambda _: self._show_suspects())
        for view in (*self.plots, self.suspects):
            view.pointed.connect(self._point_at)
        maps = packed(QHBoxLayout, dict.fromkeys(self.plots, 1))
        self._checks = packed(QHBoxLayout, {self.key: 0, self.honesty: 1})
        self._lists = packed(QVBoxLayout, {self.tabs: 0, self.suspects: 1})
        splitter = QSplitter(Qt.Horizontal, childrenCollapsible=False)
        parts: list[QWidget] = [
            packed(QVBoxLayout, {maps: 1, self.legend: 0, self._checks: 0}),
            self._lists,
        ]
        for index, part in enumerate(parts):
            splitter.addWidget(part)
            splitter.setStretchFactor(index, 1 - index)
        splitter.setSizes([600, 20 * self.fontMetrics().height()])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(splitter)

    def _point_at(self, row: int) -> None:
        for plot in self.plots:
            plot.set_hovered(row)

    def _show_suspects(self) -> None:
        self.suspects.show_scene(self.scene, KINDS[self.tabs.currentIndex()])

    def _arrange(self, scene: Scene | None, maps: int) -> None:
        self.scene = scene
        for index, plot in enumerate(self.plots):
            plot.setVisible(index < maps)
            if index >= maps:
                plot.show_placeholder("")
        for part in (self.legend, self._checks):
            part.setVisible(scene is not None)
        self.key.setVisible(scene is not None and scene.look.background)
        self._lists.setVisible(scene is not None and scene.study.has_classes and maps == 1)
        self._show_suspects()
        self._show_legend()

    def show_placeholder(self, text: str) -> None:
        self._arrange(None, 1)
        self.plots[0].show_placeholder(text)

    def show_settling(self, scene: Scene, places: np.ndarray) -> None:
        self._arrange(scene, 1)
        placed = int(np.isfinite(places[:, 0]).sum())
        title = f"{TITLE} is settling, with {placed:,} of {len(places):,} cases"
        self.plots[0].show_map(scene, scene.styling, title, places)
        self.honesty.show_charts([], "The map is checked when it has settled, or is stopped.")

    def show_charts(
        self, scene: Scene, title: str, charts: Sequence[Chart], awaited: str = ""
    ) -> None:
        """The first chart is ours. `awaited` stands in for the others while they are made."""
        self._arrange(scene, len(charts) + bool(awaited))
        self.plots[0].show_map(scene, scene.styling, title, charts[0])
        for plot, chart in zip(self.plots[1:], charts[1:], strict=False):
            styling = scene.styling
            if chart.data is not scene.study.view:
                styling = styling.relabelled(scene.study.class_var, chart.data.evidence.labels)
            plot.show_map(replace(scene, newcomers=None), styling, chart.title, chart)
        if awaited:
            self.plots[1].show_placeholder(awaited)
        self.honesty.show_charts(charts, verdict(charts, scene.study.class_var))

    def _show_legend(self) -> None:
        groups, ink = [], self.ink
        if (scene := self.scene) is not None:
            groups = scene.styling.legend(ink)
            groups.append([Entry("selected", selected_mark(ink, 6))])
            if scene.subset is not None:
                groups.append(
                    [Entry("not in the subset", scene.styling.mark(ink, 8, -1, hollow=True))]
                )
            if scene.newcomers is not None:
                label = "new case" + ", in its vote's colour" * scene.is_coloured_by_class
                meaning = "Its 10 nearest labelled neighbours in the data vote."
                groups.append([Entry(label, new_mark(ink, size=10), meaning)])
            meaning = "Point at a case: lines go to its 10 nearest neighbours in the data."
            groups.append([Entry("true neighbours", Stroke(ink.text, 1.2), meaning)])
            if scene.look.background:
                meaning = "Point at a case: within this circle, cases count as its neighbours."
                groups[-1].append(Entry("radius", Stroke(ink.text, 1, Qt.DotLine), meaning))
        if groups != self.legend.groups:
            self.legend.show_entries(groups)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.PaletteChange:
            self._show_legend()
