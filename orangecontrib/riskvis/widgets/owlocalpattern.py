"""The Local Pattern widget."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
from AnyQt.QtCore import QSize
from Orange.widgets import gui
from Orange.widgets.settings import Setting

from ..core.local import phrases
from ..core.local.choices import Choices
from ..core.local.focus import Focus
from ..core.local.listing import active_filters, in_order, passing
from ..core.models import predictor_name, training_cases
from ..core.selection import NOTHING
from ..core.tables import case_name
from ..core.wording import counted
from ..views.local.figure import LocalFigure
from ..views.local.scene import Look, Scene
from ..views.painted import Painted
from .local.controls import CasePage, FocusRow, LookPage, TargetBox
from .local.explorer import LocalExplorer
from .local.neighbour_page import NeighbourPage


class OWLocalPattern(LocalExplorer):
    name = "Local Pattern"
    description = "What drives a target around one case, and which cases are unusually good or bad."
    icon = "icons/LocalPattern.svg"
    priority = 100
    keywords = "local pattern, neighbours, sensitivity, explain, anomaly, bargain, star glyphs"

    graph_name = "figure"

    #: Version 1 has no `stored_aside`, so its limits belong to the first data that arrives.
    settings_version = 2
    #: See `listing.sort_keys`.
    sort_key = Setting("", schema_only=True)
    descending = Setting(False, schema_only=True)
    only_anomalies = Setting(False, schema_only=True)
    #: The fields of `Look`.
    stored_look: dict[str, str] = Setting({})
    #: The tab under the plots.
    detail = Setting(0, schema_only=True)

    def __init__(self) -> None:
        super().__init__()
        self.look = Look(**self.stored_look)
        self._listed = self._passes = NOTHING
        #: A case under the mouse, or the pinned one in a neighbourhood that is being dragged.
        self._preview: Focus | None = None
        self._dragged: Choices | None = None
        self.figure = LocalFigure()
        self.plot = self.figure.plot
        self.figure.tabs.setCurrentIndex(self.detail)
        self.mainArea.layout().addWidget(self.figure)
        self._add_controls()
        self._connect()
        self.handleNewSignals()

    def _add_controls(self) -> None:
        self.target_box, self.focus_row = TargetBox(self), FocusRow(self)
        self.tabs = gui.tabWidget(self.controlArea)
        self.case_page = CasePage(self, gui.createTabPage(self.tabs, "Cases"))
        self.neighbour_page = NeighbourPage(self, gui.createTabPage(self.tabs, "Neighbours"))
        self.look_page = LookPage(self, gui.createTabPage(self.tabs, "View"))
        self.finish_controls([self.plot])

    def _connect(self) -> None:
        figure = self.figure
        for view in (figure.overview, figure.plot):
            view.picked.connect(self.select)
        for pinned in (figure.overview.pinned, figure.plot.visited, figure.shortlist.pinned):
            pinned.connect(self.set_focus)
        figure.overview.previewed.connect(self.preview)
        figure.shortlist.removed.connect(lambda row: self.set_shortlist([row], "remove"))
        figure.box.dragged.connect(self.drag_choices)
        figure.box.dropped.connect(self.set_choices)
        figure.box.abandoned.connect(lambda: self.preview(None))
        figure.slopes.dragged.connect(self.drag_coefficients)
        figure.slopes.dropped.connect(self.set_coefficients)
        figure.slopes.abandoned.connect(lambda: self.preview(None))
        figure.tabs.currentChanged.connect(lambda index: setattr(self, "detail", index))
        self.tabs.currentChanged.connect(self._page_turned)

    def _page_turned(self, index: int) -> None:
        if self.tabs.tabText(index) == "Neighbours":
            self.figure.tabs.setCurrentIndex(self.figure.details.index(self.figure.box))

    def sizeHint(self) -> QSize:
        return QSize(1200, 700)

    def views(self) -> dict[str, Painted]:
        return {"plot": self.figure}

    # What is shown.

    def studied(self, placeholder: str) -> None:
        if self.study is None:
            self._preview = self._dragged = None
            self.figure.show_placeholder(placeholder)
            self.focus_row.update()
        else:
            self.list_cases()
        for controls in (self.target_box, self.case_page, self.neighbour_page):
            controls.update()

    def list_cases(self) -> None:
        if (study := self.study) is not None:
            shown = self._passes = passing(study, self.filters)
            if self.only_anomalies:
                shown = shown & (np.abs(study.verdicts[self.score]) == 1)
            self._listed = in_order(study, shown, self.sort_key, self.descending)
            self.show_scene()
            self.figure.overview.reveal(self._need_focus().row)

    def scene(self) -> Scene:
        assert self.study is not None
        pinned = self._need_focus()
        return Scene(
            self.study,
            self._dragged or self.choices,
            self._preview or pinned,
            pinned.row,
            self.score,
            self.high_is_good,
            self.look,
            self._listed,
            self.sort_key,
            self._passes,
            self.selection,
            self.subset,
            self.shortlist,
        )

    def show_scene(self) -> None:
        self._preview = self._dragged = None
        if self.study is not None:
            before = self.figure.scene
            self.figure.show_scene(scene := self.scene())
            if before is None:
                self.figure.overview.centre_on(scene.pinned)
            elif before.pinned != scene.pinned:
                self.figure.overview.reveal(scene.pinned)
            self.focus_row.update()
            self.neighbour_page.show_count(scene.focus)

    def _show_preview(self, focus: Focus, choices: Choices | None = None) -> None:
        self._preview, self._dragged = focus, choices
        self.figure.show_scene(self.scene())

    def preview(self, row: int | None) -> None:
        """Show another case's neighbours without pinning it; with None, the pinned one's again."""
        if row is not None and row != self._need_focus().row:
            self._show_preview(self.focus_on(row))
        elif self._preview is not None:
            self.show_scene()

    def drag_choices(self, choices: Choices) -> None:
        """One step of a drag: the focal case follows, and nothing is sent."""
        self._show_preview(focus := self._need_focus().under(choices), choices)
        self.neighbour_page.show_count(focus)

    def drag_coefficients(self, changes: dict[int, float]) -> None:
        self._show_preview(self._need_focus().changed(changes))

    def set_choices(self, choices: Choices) -> None:
        super().set_choices(choices)
        self.neighbour_page.update()

    def set_look(self, **fields: str) -> None:
        self.look = replace(self.look, **fields)
        self.stored_look = asdict(self.look)
        self.look_page.update()
        self.show_scene()

    def set_filter(self, name: str, low: Any, high: Any) -> None:
        """The limits are numbers or categories' names, and None is no limit."""
        others = {other: each for other, each in self.filters.items() if other != name}
        self.filters = others if low is None and high is None else {**others, name: [low, high]}
        self.follow_columns()
        self.list_cases()
        self.case_page.update()

    def score_changed(self) -> None:
        self.list_cases()
        self.commit.deferred()

    def add_to_shortlist(self) -> None:
        """The selected cases, or else the focal one."""
        self.set_shortlist(
            self.selection if len(self.selection) else [self._need_focus().row], "add"
        )
        self.figure.tabs.setCurrentIndex(self.figure.details.index(self.figure.shortlist))

    def _source(self, scene: Scene) -> str:
        target, data = self.target, scene.space.data
        if self.model is None or target is None or not target.from_model:
            return "A column of the data. Each case is left out of its own fit."
        text = f"The output of {predictor_name(self.model)}."
        known = training_cases(self.model, data)
        return (
            f"{text} Its training data holds {counted(known, 'row')} of these." if known else text
        )

    def send_report(self) -> None:
        if self.study is not None:
            scene = self.scene()
            space, focus = scene.space, scene.focus
            ranges = [
                phrases.range_text(*each) for each in active_filters(self.study, self.filters)
            ]
            orders = [(c.name, " < ".join(c.categories)) for c in space.attributes if c.categories]
            slopes = [self.figure.slopes.sentence(scene, n) for n in range(len(space.attributes))]
            self.report_facts(
                [
                    (space.target.name, self._source(scene)),
                    ("Neighbours", phrases.neighbourhood_sentence(space, scene.choices)),
                    *orders,
                    ("Verdicts by", "surprise" if self.score == "surprise" else "the paper's z"),
                    ("Filters", "; ".join(ranges) or "none"),
                    ("Focus", phrases.headline(focus)),
                    ("Slopes as dragged" if focus.changes else "Slopes", "; ".join(slopes)),
                ]
            )
            self.report_view(self.figure)
            if len(self.shortlist):
                titles = ["Case", *(column.name for column in space.columns), "Verdict"]
                self.report_list("Shortlist", titles, self.shortlist, partial(_listed_row, scene))
        self.report_messages()


def _listed_row(scene: Scene, row: int) -> list[str]:
    values = (column.text(column.values[row]) for column in scene.space.columns)
    return [case_name(scene.space.data, row), *values, phrases.verdict_text(scene.verdicts[row])]
