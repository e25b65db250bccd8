"""The Risk Explorer widget."""

from functools import partial

from AnyQt.QtCore import QPoint, QSize, Qt
from AnyQt.QtWidgets import QHBoxLayout, QMenu, QPushButton, QSpinBox, QWidget
from Orange.data import Table, Variable
from Orange.widgets.settings import Setting
from Orange.widgets.utils.itemmodels import VariableListModel
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.widget import Input

from ..core.risk.arrangement import first_pairs, overview_variables
from ..core.tables import axis_variables, check_axes
from ..views.controls import combo, set_available
from ..views.painted import Painted
from ..views.risk.explorer import PANES, Explorer
from ..views.risk.link import Link
from ..views.text import menu_text
from .risk.owner import ThresholdOwner

_ORDERS = {"importance": "By importance", "similarity": "By similarity", "manual": "By hand"}
_MENU_VARIABLES = 40


def _popup(parent: QWidget, position: QPoint, actions: list[tuple[str, partial]]) -> None:
    menu = QMenu(parent, objectName="overview menu")
    menu.setAttribute(Qt.WA_DeleteOnClose)
    for text, action in actions:
        menu.addAction(menu_text(text), action)
    menu.popup(position)


class OWRiskExplorer(ThresholdOwner):
    name = "Risk Explorer"
    description = "Explore a classifier's threshold, its boundary and its cases in one window."
    icon = "icons/RiskExplorer.svg"
    priority = 40
    keywords = "risk assessment, threshold, scatter plot matrix, mosaic, decision boundary, photos"

    class Inputs(ThresholdOwner.Inputs):
        # Explicit, or the Canvas would ask which input every table is meant for.
        data_subset = Input("Data Subset", Table, explicit=True)

    settings_version = 2
    panes: list[str] = Setting([name for name in PANES if name != "plot 3"])
    proportions: list[list[int]] = Setting([], schema_only=True)
    #: The names of each large plot's attributes, where the user chose them.
    pairs: dict[int, list[str]] = Setting({}, schema_only=True)
    overview_order = Setting("importance", schema_only=True)
    overview_size = Setting(6)
    overview_names: list[str] = Setting([], schema_only=True)

    graph_name = "explorer"

    def __init__(self) -> None:
        super().__init__()
        self.variables = VariableListModel()
        self._active = 0
        self.add_flipping()
        self.explorer = explorer = Explorer(self._overview_controls(), self.variables)
        self.mainArea.layout().addWidget(explorer)
        explorer.set_proportions(self.proportions)
        explorer.resized_panes.connect(self._panes_resized)
        self.add_case_views(explorer.case_views())
        self.steer_with(explorer.curve)
        explorer.counts.outcome_picked.connect(self.select_outcome)
        self._connect_plots()
        self._add_view_controls()
        self.finish_controls([plot for pane in explorer.plot_panes for plot in pane.plots])
        self.rescore()

    def _overview_controls(self) -> QWidget:
        tip = "Of the attributes in the overview. Drag a name along the diagonal to order by hand."
        self.order_box = combo(tip, self._order_chosen, 4)
        self.order_box.addItems(_ORDERS.values())
        self.size_box = QSpinBox(
            minimum=2, maximum=12, value=self.overview_size, keyboardTracking=False
        )
        self.size_box.setToolTip("How many attributes the overview shows: the most important ones.")
        self.size_box.valueChanged[int].connect(self._size_chosen)
        controls = QWidget()
        row = QHBoxLayout(controls, spacing=3)
        row.setContentsMargins(8, 3, 6, 0)
        row.addWidget(self.order_box, 1)
        row.addWidget(self.size_box)
        return controls

    def _connect_plots(self) -> None:
        matrix = self.explorer.matrix
        self.watch(matrix.background, lambda: matrix.awaits_first_picture)
        matrix.pair_chosen.connect(lambda x, y: self.show_pair(self._active + 1, x, y))
        matrix.pair_menu_requested.connect(self._offer_plots)
        matrix.name_moved.connect(self._move_name)
        matrix.name_clicked.connect(self._offer_names)
        for number, pane in enumerate(self.explorer.plot_panes, 1):
            self.watch(pane.background)
            pane.pair_chosen.connect(partial(self.show_pair, number))
            pane.activated.connect(partial(self._activate, number - 1))

    def _add_view_controls(self) -> None:
        layout = self.add_view_box()
        self.pane_menu = menu = QMenu(self)
        for name in PANES:
            action = menu.addAction(name.capitalize())
            action.setCheckable(True)
            action.triggered.connect(partial(self.show_pane, name))
        chooser = QPushButton("Panes", autoDefault=False, toolTip="Show or hide panes.")
        chooser.setMenu(menu)
        layout.addRow(chooser)

    def sizeHint(self) -> QSize:
        return QSize(1340, 690)

    def views(self) -> dict[str, Painted]:
        explorer = self.explorer
        plots = {f"plot-{n}": pane.plot for n, pane in enumerate(explorer.plot_panes, 1)}
        return {"overview": explorer.matrix, **plots, "curve": explorer.curve}

    @Inputs.data_subset
    @check_sql_input
    def set_subset(self, subset: Table | None) -> None:
        self.take_subset(subset)

    def show_pair(self, plot: int, x: str, y: str) -> None:
        """Show two attributes, by name, in plot 1, 2 or 3."""
        if plot not in (1, 2, 3):
            raise ValueError(f"there is no plot {plot}")
        if self.link is not None:
            check_axes(self.variables, (x, y))
        self.pairs = {**self.pairs, plot: [x, y]}
        self._active = plot - 1
        self.show_pane(f"plot {plot}")

    def show_pane(self, name: str, shown: bool = True) -> None:
        if name not in PANES:
            raise ValueError(f"unknown pane {name!r}; choose from {', '.join(PANES)}")
        panes = [each for each in PANES if (shown if each == name else each in self.panes)]
        # The last pane stays, or the window would be blank.
        self.panes = panes or self.panes
        self._arrange()

    def _activate(self, index: int) -> None:
        self._active = index
        self._arrange()

    def _panes_resized(self) -> None:
        self.proportions = self.explorer.proportions()

    def _order_chosen(self, index: int) -> None:
        self.overview_order = list(_ORDERS)[index]
        if self.overview_order == "manual" and not self.overview_names:
            self.overview_names = self._matrix_names()
        self._arrange()

    def _size_chosen(self, size: int) -> None:
        self.overview_size = size
        self._arrange()

    def _matrix_names(self) -> list[str]:
        return [variable.name for variable in self.explorer.matrix.variables]

    def _order_by_hand(self, names: list[str]) -> None:
        self.overview_order, self.overview_names = "manual", names
        self._arrange()

    def _move_name(self, start: int, end: int) -> None:
        names = self._matrix_names()
        names.insert(end, names.pop(start))
        self._order_by_hand(names)

    def _offer_names(self, place: int, position: QPoint) -> None:
        assert self.link is not None
        names = self._matrix_names()
        offered = dict.fromkeys((*self.link.cases.key_variables, *self.variables))
        others = [each.name for each in offered if each.name not in names][:_MENU_VARIABLES]
        actions = [
            (name, partial(self._order_by_hand, [*names[:place], name, *names[place + 1 :]]))
            for name in others
        ]
        if actions:
            _popup(self, position, actions)

    def _offer_plots(self, x: str, y: str, position: QPoint) -> None:
        _popup(
            self,
            position,
            [(f"Show in Plot {n}", partial(self.show_pair, n, x, y)) for n in (1, 2, 3)],
        )

    def show_cases(self, link: Link) -> None:
        self.variables[:] = axis_variables(link.cases.scores.data.domain)
        self.explorer.set_cases(link.cases, self.steering.rivals, link.point)
        self._arrange()

    def show_placeholder(self, text: str) -> None:
        self.explorer.show_placeholder(text)
        self.variables[:] = []
        self._arrange()

    def point_moved(self) -> None:
        super().point_moved()
        assert self.link is not None
        self.explorer.set_point(self.link.point)

    def _arrange(self) -> None:
        """Bring the panes in line with the settings. A hidden pane computes nothing."""
        explorer, cases = self.explorer, self.explorer.cases
        for action, name in zip(self.pane_menu.actions(), PANES, strict=True):
            action.setChecked(name in self.panes)
        self.order_box.setCurrentIndex(list(_ORDERS).index(self.overview_order))
        set_available(
            [self.order_box, self.size_box], "" if self.variables else "There are no attributes."
        )
        shown: list[Variable] = []
        pairs: list[tuple[Variable, ...]] = [(), (), ()]
        if cases is not None:
            explorer.show_panes(self.panes)
            shown = overview_variables(
                cases, self.overview_size, self.overview_order, self.overview_names
            )
            pairs = first_pairs(cases, [self.pairs.get(number, ()) for number in (1, 2, 3)])
        explorer.matrix.set_cases(cases if "overview" in self.panes else None, shown)

        visible = [index for index in range(3) if f"plot {index + 1}" in self.panes]
        self._active = self._active if self._active in visible else next(iter(visible), 0)
        for index, pane in enumerate(explorer.plot_panes):
            pane.badge.setChecked(index == self._active)
            pane.show_pair(*((cases, pairs[index]) if index in visible else (None,)))
        explorer.matrix.set_enlarged(
            {i + 1: tuple(v.name for v in pairs[i]) for i in visible if pairs[i]}
        )
