"""The buttons that round the thresholds of a tree or a rule list."""

from collections.abc import Sequence
from functools import partial

from AnyQt.QtCore import QPoint, Qt
from AnyQt.QtWidgets import QMenu, QWidget

from ...controllers.rounding import RoundingController, RoundingOffer
from ...views.controls import button, row_of, set_available
from ...views.text import menu_text, styled


class RoundingRow:
    """Round, and Coarser, whose menu tells what each coarser rounding costs."""

    def __init__(self, parent: QWidget, rounding: RoundingController) -> None:
        self._rounding = rounding
        tooltip = "Move each threshold to the roundest number that changes no training decision."
        self.round = button("Round Thresholds", tooltip, rounding.round)
        self.coarser = button(
            "Coarser…", "See rounder values, and what they cost.", rounding.offer_coarser
        )
        parent.layout().addWidget(row := row_of(self.round, self.coarser))
        row.layout().setStretch(0, 5)
        row.layout().setStretch(1, 3)
        rounding.offered.connect(self._offer)

    def set_available(self, why_not: str) -> None:
        set_available((self.round, self.coarser), why_not)

    def _offer(self, offers: Sequence[RoundingOffer]) -> None:
        menu = QMenu(self.coarser)
        menu.setAttribute(Qt.WA_DeleteOnClose)
        for offer in offers:
            take = partial(self._rounding.round, offer.coarseness)
            values = menu.addAction(menu_text(offer.examples, 110), take)
            values.setFont(styled(menu.font(), bold=True))
            menu.addAction(offer.cost, take)
            menu.addSeparator()
        if not offers:
            menu.addAction("No threshold has a rounder value nearby.").setEnabled(False)
        menu.popup(self.coarser.mapToGlobal(QPoint(0, self.coarser.height())))
