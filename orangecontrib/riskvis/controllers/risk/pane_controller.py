"""Which panes Risk Explorer shows, and which attributes are in them."""

from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal
from Orange.data import Variable

from ...core.risk.arrangement import first_pairs, overview_variables
from ...core.risk.cases import RankedCases
from ...core.tables import axis_variables, check_axes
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
        #: The attributes of each visible plot, by its number.
        self.pairs: dict[int, tuple[Variable, ...]] = {}
        #: The number of the plot that shows the next pair that is clicked in the overview.
        self.active = 1
        options.on_change(self._update, "overview_size")

    def set_cases(self, cases: RankedCases | None) -> None:
        self.cases = cases
        self.variables = [] if cases is None else axis_variables(cases.scores.data.domain)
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
            pairs = first_pairs(cases, [options.pairs.get(number, ()) for number in PLOTS])
            self.pairs = {number: pairs[number - 1] for number in visible}
        self.changed.emit()
