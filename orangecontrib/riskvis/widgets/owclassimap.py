"""The ClassiMap widget."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

from AnyQt.QtCore import QSize, QTimer
from Orange.widgets import gui
from Orange.widgets.settings import Setting

from ..controllers.photos import Photos
from ..core.classimap.atlas import TITLE, Atlas
from ..core.classimap.chart import Chart
from ..core.classimap.study import Study
from ..core.classimap.suspects import KINDS
from ..core.wording import amount, counted
from ..views.classimap.figure import MapFigure
from ..views.classimap.honesty import GROUPS, figure_text, verdict
from ..views.classimap.scene import Scene
from ..views.classimap.styling import Look, Styling, channel, label_reader
from ..views.classimap.suspect_list import heading, line_texts
from ..views.painted import Painted
from .classimap.controls import METRIC_NAMES, LookPage, MapPage
from .classimap.mapper import Mapper

_GUIDES = {"evidence": "guided by evidence", "labels": "guided by labels", "none": "unsupervised"}


class OWClassiMap(Mapper):
    name = "ClassiMap"
    description = "A map of the classes that does not invent separation, with checks on it."
    icon = "icons/ClassiMap.svg"
    priority = 110
    keywords = "classimap, checkviz, projection, embedding, mds, t-sne, wrong labels, supervised"

    graph_name = "figure"

    settings_version = 1
    #: The fields of `Look`.
    stored_look: dict[str, Any] = Setting({}, schema_only=True)
    #: Which of the `suspects.KINDS` is listed.
    listed = Setting(KINDS[0], schema_only=True)
    #: See `PhotoControls`.
    photo_column = Setting("tagged", schema_only=True)

    def __init__(self) -> None:
        super().__init__()
        self.look = Look(**self.stored_look)
        self.photos: Photos | None = None
        self._styled: tuple[tuple, Styling] | None = None
        self._shown_step = -1
        self.figure = MapFigure()
        self.plot = self.figure.plots[0]
        self.figure.tabs.setCurrentIndex(KINDS.index(self.listed))
        self.figure.tabs.currentChanged.connect(lambda index: setattr(self, "listed", KINDS[index]))
        for view in (*self.figure.plots, self.figure.suspects):
            view.picked.connect(self.select)
        self.mainArea.layout().addWidget(self.figure)

        self.tabs = gui.tabWidget(self.controlArea)
        self.map_page = MapPage(self, gui.createTabPage(self.tabs, "Map"))
        self.look_page = LookPage(self, gui.createTabPage(self.tabs, "View"))
        self.finish_controls(self.figure.plots)
        self._film = QTimer(self, interval=120, timeout=self._show_next_frame)
        self.handleNewSignals()

    def sizeHint(self) -> QSize:
        return QSize(1200, 700)

    def views(self) -> dict[str, Painted]:
        return {"plot": self.figure}

    @property
    def is_loading(self) -> bool:
        return self.photos is not None and self.photos.busy

    def set_look(self, **fields: Any) -> None:
        self.look = replace(self.look, **fields)
        self.stored_look = asdict(self.look)
        self.show_state()

    def set_photos(self, photos: Photos | None) -> None:
        if self.photos is not None:
            self.photos.stop()
        self.photos = photos
        if photos is not None:
            photos.loaded.connect(self.figure.suspects.update)
        self._show_figure()

    def _scene(self, study: Study) -> Scene:
        look, data, atlas = self.look.fitted(study.data), study.data, self.atlas
        if self._styled is None or self._styled[0] != (study, atlas, look):
            measures = {} if atlas is None else atlas.measures()
            channels = [
                channel(key, data, measures) for key in (look.colour, look.shape, look.size)
            ]
            self._styled = (study, atlas, look), Styling(look, len(data), channels)
        label_of = label_reader(look.label, data)
        marked = self.selection, self.subset, self.newcomers
        return Scene(study, self._styled[1], label_of, *marked, self.photos)

    def _charts(self, atlas: Atlas) -> list[Chart]:
        return [atlas.chart, *self.rivals.get(self.compared, ())]

    def show_state(self) -> None:
        self.map_page.update()
        self.look_page.update()
        self._show_figure()
        (self._film.start if self.is_settling else self._film.stop)()

    def _show_figure(self) -> None:
        study, atlas = self.study, self.atlas
        stage = None if self.run is None else self.run.stage
        if study is not None and atlas is not None:
            title = (
                f"{TITLE}, {_GUIDES[atlas.supervision]}{'' if atlas.has_settled else '; stopped'}"
            )
            awaited = self.compared and self.compared not in self.rivals
            self.figure.show_charts(
                self._scene(study), title, self._charts(atlas), "Making the map…" if awaited else ""
            )
        elif study is not None and stage is not None:
            self._shown_step = stage.step
            self.figure.show_settling(self._scene(study), stage.places)
        else:
            self._shown_step, self._styled = -1, None
            self.figure.show_placeholder(self.placeholder if study is None else "Starting the map…")

    def _show_next_frame(self) -> None:
        stage = None if self.run is None else self.run.stage
        if stage is not None and stage.step != self._shown_step and self.isVisible():
            # Drawing takes time from the map, and a large one takes much.
            self._film.setInterval(120 + len(stage.places) // 100)
            self._show_figure()

    def onDeleteWidget(self) -> None:
        self._film.stop()
        if self.photos is not None:
            self.photos.stop()
        super().onDeleteWidget()

    def send_report(self) -> None:
        if (atlas := self.atlas) is not None:
            study, charts, recipe = atlas.study, self._charts(atlas), self.recipe
            scene, ranked = self._scene(study), atlas.chart.figures.ranked
            distance = METRIC_NAMES[recipe.metric] + ", normalised" * recipe.normalise
            sample = f" Ranks are those of {counted(ranked, 'case')}." * (ranked < len(study.data))
            self.report_facts(
                [
                    ("Map", f"{counted(len(study.data), 'case')}, {_GUIDES[atlas.supervision]}"),
                    ("Distance", "as given" if study.encoding is None else distance),
                    ("Radius", amount(atlas.chart.reach * study.space.unit)),
                    ("Verdict", verdict(charts, study.class_var)),
                    ("Figures", f"From the training data of the map itself.{sample}"),
                ]
            )
            self.report_view(self.figure)
            self._report_figures(charts)
            for kind in KINDS if study.has_classes else ():
                self.report_list(
                    heading(scene, kind),
                    ("Case and label", "In the data", ""),
                    range(len(getattr(study.suspects, kind))),
                    partial(line_texts, scene, kind),
                )
        self.report_messages()

    def _report_figures(self, charts: list[Chart]) -> None:
        rows = [
            [f"{group}, {name}", *(figure_text(chart.figures, field) for chart in charts)]
            for group, columns in GROUPS.items()
            for field, name, _ in columns
        ]
        self.report_rows("Honesty", [["", *(chart.title for chart in charts)], *rows])
