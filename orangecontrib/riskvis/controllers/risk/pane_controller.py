"""Which panes Risk Explorer shows, and which attributes are in them."""

from collections.abc import Sequence
from functools import partial

from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal
from Orange.data import Variable

from ...core.risk.arrangement import default_pairs, overview_variables, scatter_attributes
from ...core.risk.casemap import CaseMap
from ...core.risk.cases import RankedCases
from ...core.risk.coordinates import is_model_axis, with_model_axes
from ...core.risk.mosaic import Mosaic
from ...core.risk.opening import opening_map
from ...core.risk.overview import needs_mosaic
from ...core.tables import axis_variables, check_axes
from ..background import Job
from ..options import Options

PLOTS = (1, 2, 3)
_LOWER_PANES = ("curve", "statistics", "critical cases", "details")
PANES = ("overview", *(f"plot {number}" for number in PLOTS), *_LOWER_PANES)


class PaneController(QObject):
    """Keeps the options of the panes, and what follows from them for the present cases."""

    changed = Signal()

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.options = options
        self.cases: RankedCases | None = None
        #: The variables that an axis can show, and those that the overview does.
        self.variables: list[Variable] = []
        self.overview: list[Variable] = []
        #: The axes of each visible plot, by its number; none while plot 1 has yet to find its own.
        self.pairs: dict[int, tuple[Variable, ...]] = {}
        #: The number of the plot that shows the next pair that is clicked in the overview.
        self.active = 1
        self._threshold = 0.5
        #: Whether plot 1 opened on axes that come from the present model.
        self._provisional = False
        options.on_change(self._update, "overview_size", "scale", "only_errors")

    def set_cases(self, cases: RankedCases | None, threshold: float = 0.5) -> None:
        if self._provisional and cases is not self.cases:
            # Another model may well do with a pair of attributes.
            self.options.set(opened_on=[])
            self._provisional = False
        self.cases, self._threshold = cases, threshold
        columns = [] if cases is None else axis_variables(cases.scores.data.domain)
        self.variables = with_model_axes(columns)
        self._update()

    def layout_job(self, plot: int) -> Job | None:
        """The job that lays out a plot's cases, on the best axes if it has none yet."""
        cases, pair, scale = self.cases, self.pairs.get(plot), self.options.scale
        if cases is None or pair is None:
            return None
        if not pair:
            return partial(opening_map, cases, self._threshold, scatter_attributes(cases), scale)
        names = [variable.name for variable in pair]
        found = plot == 1 and names == self.options.opened_on and names != self.options.pairs.get(1)
        reason = "Opened on the best axes that were found." if found else ""
        return lambda _progress: (
            Mosaic.prepared(cases, *pair)
            if needs_mosaic(cases, pair)
            else CaseMap(cases, pair[0], pair[1], scale, reason)
        )

    def opened(self, pair: Sequence[Variable]) -> None:
        """Keep the axes that plot 1 has found."""
        self.options.set(opened_on=[variable.name for variable in pair])
        self._provisional = any(map(is_model_axis, pair))
        self._update()

    def show_pair(self, plot: int, x: str, y: str) -> None:
        if plot not in PLOTS:
            raise ValueError(f"there is no plot {plot}")
        if self.cases is not None:
            check_axes(self.variables, (x, y))
        self.options.set(pairs={**self.options.pairs, plot: [x, y]})
        self.active = plot
        self.show_pane(f"plot {plot}")

    def show_pane(self, name: str, shown: bool = True) -> None:
        if name not in PANES:
            raise ValueError(f"unknown pane {name!r}; choose from {', '.join(PANES)}")
        panes = [each for each in PANES if (shown if each == name else each in self.options.panes)]
        # The last pane stays, or the window would be blank.
        self.options.set(panes=panes or self.options.panes)
        self._update()

    def activate(self, plot: int) -> None:
        self.active = plot
        self._update()

    def set_order(self, order: str, names: list[str] | None = None) -> None:
        """Order the overview by "importance" or "similarity", or "manual" with `names` first."""
        if order == "manual":
            present = [variable.name for variable in self.overview]
            self.options.set(overview_names=names or self.options.overview_names or present)
        self.options.set(overview_order=order)
        self._update()

    def move_name(self, start: int, end: int) -> None:
        """Move an attribute along the overview's diagonal."""
        names = [variable.name for variable in self.overview]
        names.insert(end, names.pop(start))
        self.set_order("manual", names)

    def _update(self) -> None:
        options, cases = self.options, self.cases
        visible = [number for number in PLOTS if f"plot {number}" in options.panes]
        self.active = self.active if self.active in visible else next(iter(visible), 1)
        self.overview, self.pairs = [], {}
        if cases is not None:
            self.overview = overview_variables(
                cases, options.overview_size, options.overview_order, options.overview_names
            )
            self.pairs = self._pairs_of(cases, visible)
        self.changed.emit()

    def _pairs_of(self, cases: RankedCases, plots: list[int]) -> dict[int, tuple[Variable, ...]]:
        named = {variable.name: variable for variable in self.variables}

        def found(names: Sequence[str]) -> tuple[Variable, ...]:
            return tuple(map(named.__getitem__, names)) if set(names) <= set(named) else ()

        defaults = default_pairs(cases, len(PLOTS))
        if self.options.opened_on is not None and len(scatter_attributes(cases)) >= 2:
            defaults[0] = found(self.options.opened_on)
        pairs = {n: found(self.options.pairs.get(n, ())) or defaults[n - 1] for n in plots}
        # Only an opening plot may lack a pair.
        return {n: pair for n, pair in pairs.items() if pair or cases.key_variables}
