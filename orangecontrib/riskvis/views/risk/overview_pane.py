"""The overview matrix of Risk Explorer, with its controls and menus."""

from functools import partial

from AnyQt.QtCore import QPoint, Qt
from AnyQt.QtWidgets import QHBoxLayout, QMenu, QSpinBox, QVBoxLayout, QWidget

from ...controllers.risk.pane_controller import PLOTS, PaneController
from ...core.risk.coordinates import is_model_axis
from ..controls import ChoiceBox, set_available
from ..painted import Painted
from ..text import menu_text
from .matrix import OverviewMatrix

_ORDERS = {"importance": "By importance", "similarity": "By similarity", "manual": "By hand"}
_MENU_VARIABLES = 40


class OverviewPane(Painted):
    """The matrix, under the boxes for the order and the number of its attributes."""

    def __init__(self, panes: PaneController) -> None:
        super().__init__()
        self._panes = panes
        self.order_box = ChoiceBox(
            "Of the attributes in the overview. Drag a name along the diagonal to order by hand.",
            panes.set_order,
            4,
        )
        self.size_box = QSpinBox(minimum=2, maximum=12, keyboardTracking=False)
        self.size_box.setValue(panes.options.overview_size)
        self.size_box.setToolTip("How many attributes the overview shows: the most important ones.")
        self.size_box.valueChanged[int].connect(lambda size: panes.options.set(overview_size=size))
        self.matrix = matrix = OverviewMatrix()
        matrix.pair_chosen.connect(lambda x, y: panes.show_pair(panes.active, x, y))
        matrix.pair_menu_requested.connect(self._offer_plots)
        matrix.name_moved.connect(panes.move_name)
        matrix.name_clicked.connect(self._offer_names)
        panes.changed.connect(self._show_options)

        layout = QVBoxLayout(self, spacing=0)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(header := QWidget())
        layout.addWidget(matrix, 1)
        row = QHBoxLayout(header, spacing=3)
        row.setContentsMargins(8, 3, 6, 0)
        row.addWidget(self.order_box, 1)
        row.addWidget(self.size_box)

    def _show_options(self) -> None:
        panes, options = self._panes, self._panes.options
        self.order_box.show_choices(_ORDERS, options.overview_order)
        why_not = "" if panes.variables else "There are no attributes."
        set_available([self.order_box, self.size_box], why_not)
        self.matrix.set_style(options.scale, options.only_errors)
        # A hidden pane computes nothing.
        self.matrix.set_cases(panes.cases if "overview" in options.panes else None, panes.overview)
        self.matrix.set_enlarged({n: [v.name for v in p] for n, p in panes.pairs.items() if p})

    def _offer_names(self, place: int, position: QPoint) -> None:
        panes = self._panes
        assert panes.cases is not None
        names = [variable.name for variable in panes.overview]
        columns = (each for each in panes.variables if not is_model_axis(each))
        offered = dict.fromkeys(v.name for v in (*panes.cases.key_variables, *columns))
        actions = {
            name: partial(panes.set_order, "manual", [*names[:place], name, *names[place + 1 :]])
            for name in [each for each in offered if each not in names][:_MENU_VARIABLES]
        }
        if actions:
            self._pop_up(position, actions)

    def _offer_plots(self, x: str, y: str, position: QPoint) -> None:
        show = self._panes.show_pair
        self._pop_up(position, {f"Show in Plot {n}": partial(show, n, x, y) for n in PLOTS})

    def _pop_up(self, position: QPoint, actions: dict[str, partial]) -> None:
        menu = QMenu(self.window(), objectName="overview menu")
        menu.setAttribute(Qt.WA_DeleteOnClose)
        for text, action in actions.items():
            menu.addAction(menu_text(text), action)
        menu.popup(position)
