"""A widget whose views show the cases of a link, and all the state that the link shares."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from Orange.data import Table

from ...core.selection import NOTHING, Mode, checked, combine, restore, store
from ...views.risk.case_plot import CasePlot
from ...views.risk.case_view import CaseView, Highlights
from ...views.risk.link import Link
from ..shared.base import RiskVisWidget
from .flipping import Flipping


class LinkedWidget(RiskVisWidget, openclass=True):  # type: ignore[call-arg]
    def __init__(self) -> None:
        super().__init__()
        self.link: Link | None = None
        self.flipping: Flipping | None = None
        self._case_views: list[CaseView] = []
        self._subset: Table | None = None
        self._in_subset: np.ndarray | None = None

    def add_case_views(self, views: Iterable[CaseView]) -> None:
        for view in views:
            self._case_views.append(view)
            view.cases_picked.connect(self.select)
            view.case_hovered.connect(self._hover)
            if isinstance(view, CasePlot):
                self.watch(view.background, lambda plot=view: plot.awaits_first_picture)  # type: ignore[misc]
                if self.flipping is not None:
                    view.menu_opening.connect(self.flipping.extend_menu)

    def add_flipping(self) -> None:
        self.flipping = Flipping(self.controlArea)
        self.flipping.changed.connect(self._show_point)

    @property
    def selection(self) -> np.ndarray:
        return NOTHING if self.link is None else self.link.selection

    def select(self, cases: np.ndarray, mode: Mode = "replace") -> None:
        """Select cases here and in every linked view."""
        if self.link is None:
            return
        self.link.select(combine(self.selection, checked(cases, len(self.link.cases)), mode))

    def _hover(self, case: int) -> None:
        if self.link is not None:
            self.link.hover(case)

    @property
    def is_loading(self) -> bool:
        return self.link is not None and self.link.photos is not None and self.link.photos.busy

    def link_slots(self, link: Link) -> list[tuple[Any, Callable]]:
        """The link's signals that this widget hears, each with its slot."""
        return [
            (link.moved, self.point_moved),
            (link.selected, self._selected),
            (link.hovered, self._show_hovered),
            (link.photos_changed, self._show_photos),
            (link.photo_loaded, self._photo_loaded),
            (link.closed, self.link_closed),
        ]

    def attach(self, link: Link | None, restoring: bool = True) -> None:
        if self.link is not None:
            for signal, slot in self.link_slots(self.link):
                signal.disconnect(slot)
        self.link = link
        # Views must let go of the old cases before they hear of the new ones' state.
        self.show_placeholder("")
        if link is not None:
            if len(link.selection) or not restoring:
                self._store_selection()
            else:
                link.select(restore(self.stored_selection, link.cases.scores.data))
            for signal, slot in self.link_slots(link):
                signal.connect(slot)
        if self.flipping is not None:
            self.flipping.set_link(link)
        self._show_subset()
        self._show_point()
        self._show_hovered()
        self._show_photos()

    def show_placeholder(self, text: str) -> None:
        raise NotImplementedError

    def take_subset(self, subset: Table | None) -> None:
        self._subset = subset
        self._show_subset()

    def _show_subset(self) -> None:
        data = None if self.link is None else self.link.cases.scores.data
        self._in_subset = self.match_subset(data, self._subset)
        self._show_highlights()

    def point_moved(self) -> None:
        if self.flipping is not None and self.flipping.preview is not None:
            self.flipping.reset()
        else:
            self._show_point()

    def link_closed(self) -> None:
        self._drop_preview()

    def _drop_preview(self) -> None:
        if self.flipping is not None:
            self.flipping.reset()

    def _selected(self) -> None:
        self._store_selection()
        self._drop_preview()
        self._show_highlights()
        self.commit.deferred()

    def _store_selection(self) -> None:
        assert self.link is not None
        self.stored_selection = store(self.selection, self.link.cases.scores.data)

    def _show_point(self) -> None:
        if self.link is not None:
            preview = None if self.flipping is None else self.flipping.preview
            for view in self._case_views:
                view.set_point(preview or self.link.point, preview is not None)

    def _show_highlights(self) -> None:
        highlights = Highlights(self.selection, self._in_subset)
        for view in self._case_views:
            view.set_highlights(highlights)

    def _show_hovered(self) -> None:
        for view in self._case_views:
            view.set_hovered(-1 if self.link is None else self.link.pointed)

    def _show_photos(self) -> None:
        for view in self._case_views:
            view.set_photos(None if self.link is None else self.link.photos)

    def _photo_loaded(self) -> None:
        for view in self._case_views:
            view.photo_loaded()

    def onDeleteWidget(self) -> None:
        self.attach(None)
        super().onDeleteWidget()
