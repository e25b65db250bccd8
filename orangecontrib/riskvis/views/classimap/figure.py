"""ClassiMap's main area: the maps, their legend and quality, and the doubtful cases."""

from dataclasses import replace

import numpy as np
from AnyQt.QtCore import QEvent, Qt, QTimer
from AnyQt.QtWidgets import QHBoxLayout, QSplitter, QTabBar, QVBoxLayout

from ...controllers.classimap.controller import MapController
from ...controllers.classimap.style import Channel, channel, label_reader
from ...controllers.photos import Photos
from ...core.classimap.checkviz import SLIGHT_PRESSURE
from ...core.classimap.doubtful_cases import KINDS
from ...core.classimap.inputs import MapInputs
from ...core.classimap.result import TITLE, EmbeddingResult
from ...core.selection import NOTHING
from ..controls import packed
from ..headline import Headline
from ..legend import Entry, LegendStrip, Swatch
from ..painted import Painted
from .doubtful_list import TITLES, DoubtfulList
from .layers import doubt_mark, haze_colour, new_mark, selected_mark
from .map_plot import MapPlot
from .mark_styles import MarkStyles
from .pressure_key import PressureKey
from .quality_table import QualityTable, verdict
from .view_state import MapViewState

GUIDES = {"evidence": "guided by evidence", "labels": "guided by labels", "none": "unsupervised"}
#: So many lines from the top of the list are marked on the map. More would bury it.
_MARKED = 30
_MARKED_AS = dict(zip(KINDS, ("doubtful label", "on a boundary", "in a pair"), strict=True))
_HOW_TO_READ = (
    "Each dot is a case, and cases that are alike lie close together. Directions mean nothing.\n"
    "A case's neighbours are the 10 most like it. Point at it, and lines lead to them."
)
_HAZE = (
    "A flat map cannot keep all distances. The greyer it is, the more the cases there lie too "
    "close to unlike ones, or too far from those like them."
)


class MapFigure(Painted):
    """Shows a `MapController`: a verdict over up to three maps, and the doubtful cases.

    While the optimiser runs, its checkpoints are shown as an `animation`. Without inputs, the
    `placeholder` is shown.
    """

    def __init__(self, controller: MapController) -> None:
        super().__init__()
        self._controller, options = controller, controller.options
        self.state: MapViewState | None = None
        self.photos: Photos | None = None
        self.placeholder, self._shown_step = "", -1
        self._marks: tuple[tuple, MarkStyles] | None = None
        self._channels: dict[str, Channel | None] = {}
        self.animation = QTimer(self, interval=120, timeout=self._show_next_frame)
        self.headline = Headline()
        self.plots = [MapPlot() for _ in range(3)]
        self.legend, self.key, self.quality_table = LegendStrip(), PressureKey(), QualityTable()
        self.doubtful, self.tabs = DoubtfulList(), QTabBar(expanding=False, autoFillBackground=True)
        for title in TITLES.values():
            self.tabs.addTab(title)
        self.tabs.currentChanged.connect(lambda index: options.set(listed=KINDS[index]))
        options.on_change(self._refresh, "listed")
        controller.changed.connect(self._refresh)
        for view in (*self.plots, self.doubtful):
            view.pointed.connect(self._point_at)
            view.picked.connect(controller.selection.select)
        self._lay_out()

    def _lay_out(self) -> None:
        maps = packed(QHBoxLayout, dict.fromkeys(self.plots, 1))
        captions = packed(QVBoxLayout, {self.legend: 0, self.quality_table: 0})
        self._below = packed(QHBoxLayout, {self.key: 0, captions: 1})
        self._lists = packed(QVBoxLayout, {self.tabs: 0, self.doubtful: 1})
        splitter = QSplitter(Qt.Horizontal, childrenCollapsible=False)
        splitter.addWidget(packed(QVBoxLayout, {maps: 1, self._below: 0}))
        splitter.addWidget(self._lists)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([600, 20 * self.fontMetrics().height()])
        layout = QVBoxLayout(self, spacing=0)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.headline)
        layout.addWidget(splitter, 1)

    def _point_at(self, row: int) -> None:
        for plot in self.plots:
            plot.set_hovered(row)

    def _show_doubtful(self) -> None:
        kind = self._controller.options.listed
        self.tabs.setCurrentIndex(KINDS.index(kind))
        self.doubtful.show_state(self.state, kind)

    def set_photos(self, photos: Photos | None) -> None:
        if self.photos is not None:
            self.photos.stop()
        self.photos = photos
        if photos is not None:
            photos.loaded.connect(self.doubtful.update)
        self._refresh()

    def _state_of(self, inputs: MapInputs) -> MapViewState:
        """What the views are to show now. The marks are made anew only if they change."""
        controller, data = self._controller, inputs.data
        result, style = controller.result, controller.style
        keys = style.colour, style.shape, style.size
        measured = result if any(key.startswith("measure:") for key in keys) else None
        if self._marks is None or self._marks[0] != (inputs, measured, style):
            measures = {} if measured is None else measured.measures()
            same_values = self._marks is not None and self._marks[0][:2] == (inputs, measured)
            kept = self._channels if same_values else {}
            self._channels = {key: kept.get(key) or channel(key, data, measures) for key in keys}
            channels = [self._channels[key] for key in keys]
            self._marks = (inputs, measured, style), MarkStyles(style, len(data), channels)
        label_of = label_reader(style.label, data)
        marked = controller.selection.rows, controller.subset, controller.new_cases
        doubtful = NOTHING
        if style.mark_doubtful and result and inputs.has_classes and not controller.comparison:
            doubtful = getattr(inputs.doubtful, controller.options.listed)[:_MARKED].ravel()
        return MapViewState(inputs, self._marks[1], label_of, *marked, self.photos, doubtful)

    def _refresh(self) -> None:
        controller, run = self._controller, self._controller.run
        if controller.result is not None:
            self._show_result(controller.result)
        elif run is not None and (checkpoint := run.checkpoint) is not None:
            self._shown_step = checkpoint.step
            self._show_unfinished(self._state_of(run.inputs), checkpoint.places)
        else:
            self._shown_step, self._marks, self._channels = -1, None, {}
            self._arrange(None, 1)
            text = self.placeholder if controller.inputs is None else "Starting the map…"
            self.plots[0].show_placeholder(text)
        (self.animation.start if controller.is_running else self.animation.stop)()

    def _show_next_frame(self) -> None:
        run = self._controller.run
        checkpoint = None if run is None else run.checkpoint
        if checkpoint is not None and checkpoint.step != self._shown_step and self.isVisible():
            # Drawing takes time from the map, and a large one takes much.
            self.animation.setInterval(120 + len(checkpoint.places) // 100)
            self._refresh()

    def _arrange(self, state: MapViewState | None, maps: int) -> None:
        """Show so many `maps`, and the parts that go with them."""
        self.state = state
        for index, plot in enumerate(self.plots):
            plot.setVisible(index < maps)
            if index >= maps:
                plot.show_placeholder("")
        for part in (self.headline, self._below):
            part.setVisible(state is not None)
        self.key.setVisible(state is not None and state.style.has_checkviz)
        self.quality_table.setVisible(state is not None and (state.style.quality_table or maps > 1))
        self._lists.setVisible(state is not None and state.inputs.has_classes and maps == 1)
        self._show_doubtful()
        self._show_legend()

    def _show_unfinished(self, state: MapViewState, places: np.ndarray) -> None:
        self._arrange(state, 1)
        placed = int(np.isfinite(places[:, 0]).sum())
        title = f"{TITLE} is settling, with {placed:,} of {len(places):,} cases"
        self.plots[0].show_map(state, title, places)
        self.quality_table.show_maps([])
        self.headline.show_text("The map is checked when it has settled, or is stopped.")

    def _show_result(self, result: EmbeddingResult) -> None:
        controller, inputs = self._controller, result.inputs
        embeddings = controller.embeddings
        pending = controller.comparison not in ("", *controller.baselines)
        self._arrange(state := self._state_of(inputs), len(embeddings) + pending)
        title = f"{TITLE}, {GUIDES[result.supervision]}{'' if result.is_finished else '; stopped'}"
        self.plots[0].show_map(state, title, result.embedding)
        for plot, baseline in zip(self.plots[1:], embeddings[1:], strict=False):
            marks = state.marks
            if baseline.in_data is not inputs.knn:
                marks = marks.relabelled(inputs.class_var, baseline.in_data.labels)
            plot.show_map(replace(state, marks=marks, new_cases=None), baseline.title, baseline)
        if pending:
            self.plots[1].show_placeholder("Making the map…")
        self.quality_table.show_maps(embeddings)
        self.headline.show_text(verdict(embeddings, inputs.class_var), _HOW_TO_READ)

    def _show_legend(self) -> None:
        groups, ink = [], self.ink
        if (state := self.state) is not None:
            groups = state.marks.legend(ink)
            if len(state.doubtful):
                kind = self._controller.options.listed
                count = len(getattr(state.inputs.doubtful, kind))
                label = _MARKED_AS[kind] + f" (first {_MARKED} of {count:,})" * (count > _MARKED)
                groups.append([Entry(label, doubt_mark(ink), "They are listed on the right.")])
            if self._has_haze(state):
                groups.append(
                    [Entry("distances mislead most here", Swatch(haze_colour(ink)), _HAZE)]
                )
            if state.subset is not None:
                hollow = state.marks.mark(ink, 8, -1, hollow=True)
                groups.append([Entry("not in the subset", hollow)])
            if state.new_cases is not None:
                label = "new case" + ", in its vote's colour" * state.is_coloured_by_class
                tooltip = "Its 10 nearest labelled neighbours in the data vote."
                groups.append([Entry(label, new_mark(ink, size=10), tooltip)])
        # Room is kept for this entry, or a click would move the map.
        spare = [Entry("selected", selected_mark(ink, 6))]
        if state is not None and len(state.selection):
            groups, spare = [*groups, spare], []
        if groups != self.legend.groups:
            self.legend.show_entries(groups, spare)

    def _has_haze(self, state: MapViewState) -> bool:
        pressures = (each.pressures for each in self._controller.embeddings)
        worst = max((max(each.tears.max(), each.false.max()) for each in pressures), default=0)
        return state.style.background and not state.style.checkviz and worst > SLIGHT_PRESSURE

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.PaletteChange:
            self._show_legend()
