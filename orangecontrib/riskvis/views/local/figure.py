"""Local Pattern's main area."""

from AnyQt.QtCore import QEvent, Qt
from AnyQt.QtWidgets import QSplitter, QTabBar, QVBoxLayout, QWidget

from ...controllers.local.controller import LocalController
from ...controllers.local.view_state import LocalViewState
from ...core.local.wording import flag_summary
from ..controls import packed
from ..headline import Headline
from ..legend import LegendStrip
from ..painted import Painted
from ..tab_bar import FlatTabBar
from .badges import legend_entries
from .focus_star import FocusStar
from .limit_sliders import LimitSliders
from .list_pane import ListPane
from .local_plot import LocalPlot
from .shortlist import ShortlistPane
from .slope_sliders import SlopeSliders
from .star_grid import StarGrid

_MOST_SLIDERS = 7
_PLOTS = {"expected": "Actual against expected", "angles": "Angle view"}
_FLAGS = (
    "A case is flagged if its target lies outside the 95% range that its neighbours suggest, which "
    "happens to one ordinary case in 20. It stands out if it also passes a control of the false "
    "discovery rate at 5%."
)


def _splitter(orientation: Qt.Orientation, stretches: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False)
    for index, (part, stretch) in enumerate(stretches.items()):
        splitter.addWidget(part)
        splitter.setStretchFactor(index, stretch)
    return splitter


class LocalFigure(Painted):
    """A headline over the star grid and the local plot, above a choice of three details.

    It passes the controller's state to these views, and their signals to the controller.
    """

    def __init__(self, controller: LocalController) -> None:
        super().__init__()
        self._controller = controller
        self.state: LocalViewState | None = None
        self.star_grid, self.focus_star, self.plot = StarGrid(), FocusStar(), LocalPlot()
        self.slopes, self.limits, self.shortlist = SlopeSliders(), LimitSliders(), ShortlistPane()
        self.legend, self.tabs = LegendStrip(), QTabBar(expanding=False, autoFillBackground=True)
        self.details = self.slopes, self.limits, self.shortlist
        for title in ("Sensitivity", "Neighbourhood", "Shortlist"):
            self.tabs.addTab(title)
        self.tabs.currentChanged.connect(self._show_detail)
        self.headline, self.plot_tabs = Headline(), FlatTabBar()
        for title in _PLOTS.values():
            self.plot_tabs.addTab(title)
        right = packed(QVBoxLayout, {self.plot_tabs: 0, self.plot: 1})
        self._left = packed(QVBoxLayout, {self.star_grid: 1, self.focus_star: 0})
        self._lower = packed(QVBoxLayout, {self.tabs: 0, **dict.fromkeys(self.details, 1)})
        self._across = _splitter(Qt.Horizontal, {self._left: 1, right: 2})
        upper = packed(QVBoxLayout, {self.headline: 0, self._across: 1, self.legend: 0})
        self._down = _splitter(Qt.Vertical, {upper: 1, self._lower: 0})
        self._across.setSizes([3200, 6000])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._down)
        self._show_detail(0)
        self._slider_count = 0
        self.tabs.setCurrentIndex(controller.options.detail)
        self._connect(controller)

    def _connect(self, controller: LocalController) -> None:
        controller.state_changed.connect(self._follow_state)
        for view in (self.star_grid, self.plot):
            view.picked.connect(controller.select)
        for pinned in (self.star_grid.pinned, self.plot.pinned, self.shortlist.pinned):
            pinned.connect(controller.set_focus)
        self.star_grid.previewed.connect(controller.preview)
        self.shortlist.removed.connect(lambda row: controller.set_shortlist([row], "remove"))
        self.limits.dragged.connect(controller.drag_choices)
        self.limits.dropped.connect(controller.set_choices)
        self.slopes.dragged.connect(controller.drag_coefficients)
        self.slopes.dropped.connect(controller.set_coefficients)
        for sliders in (self.limits, self.slopes):
            sliders.abandoned.connect(lambda: controller.preview(None))
        self.tabs.currentChanged.connect(lambda index: controller.options.set(detail=index))
        self.plot_tabs.currentChanged.connect(
            lambda index: controller.options.set(plot_kind=list(_PLOTS)[index])
        )

    def open_detail(self, pane: ListPane) -> None:
        """Turn to the tab of one of the `details`."""
        self.tabs.setCurrentIndex(self.details.index(pane))

    def _show_detail(self, index: int) -> None:
        for place, pane in enumerate(self.details):
            pane.setVisible(place == index)

    def _show_panes(self, state: LocalViewState | None) -> None:
        self.state = state
        for pane in (self.star_grid, self.focus_star, *self.details):
            pane.show_state(state)
        for part in (self.headline, self.plot_tabs, self._left, self._lower, self.legend):
            part.setVisible(state is not None)

    def _follow_state(self) -> None:
        before, state = self.state, self._controller.state
        assert state is not None
        self._show_panes(state)
        self.plot.show_state(state)
        self.plot_tabs.setCurrentIndex(int(state.plot_kind == "angles"))
        if before is None or before.listed is not state.listed:
            summary = flag_summary(state.analysis, state.score, state.passes)
            self.headline.show_text(summary, _FLAGS)
        self._show_legend()
        title = f"Shortlist ({len(state.shortlist):,})" if len(state.shortlist) else "Shortlist"
        if title != self.tabs.tabText(2):
            self.tabs.setTabText(2, title)
        self._fit_details(min(max(len(state.space.columns), 4), _MOST_SLIDERS))
        if before is None:
            self.star_grid.centre_on(state.pinned)
        elif before.order != state.order:
            self.star_grid.scroll_to_top()
        elif before.pinned != state.pinned or before.listed is not state.listed:
            self.star_grid.reveal(state.pinned)

    def _fit_details(self, sliders: int) -> None:
        """Make room for so many sliders. The user's own split stays until their number changes."""
        if sliders != self._slider_count:
            self._slider_count = sliders
            lower = self.limits.header_height() + sliders * self.limits.row_height() + 6
            lower += self.tabs.sizeHint().height()
            lower = min(lower, max(self.height() * 2 // 5, 150))
            self._down.setSizes([max(self.height() - self._down.handleWidth() - lower, 1), lower])

    def _show_legend(self) -> None:
        entries, spare = ([], []) if self.state is None else legend_entries(self.state, self.ink)
        if entries != self.legend.groups:
            self.legend.show_entries(entries, spare)

    def show_placeholder(self, text: str) -> None:
        self._show_panes(None)
        self.plot.show_placeholder(text)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.PaletteChange:
            self._show_legend()
