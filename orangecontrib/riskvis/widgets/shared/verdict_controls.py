"""The verdict on edited trees and rules, and their log."""

from AnyQt.QtWidgets import QPushButton, QWidget

from ...controllers.options import Options
from ...controllers.verdict import VerdictController
from ...views.controls import button, set_available
from ...views.edit_log import EditLog
from ...views.headline import Headline
from ...views.option_controls import option_check

_HIDING = "Edits that are steered by the test figures spoil them, so look as seldom as you can."


class VerdictControls:
    """The `headline` with its buttons for the test figures, and the controls of the Log page."""

    def __init__(self, options: Options, verdicts: VerdictController, *offers: QPushButton) -> None:
        """`offers` are further buttons for the headline, which their owner shows or hides."""
        self._options, self._verdicts, self._offers = options, verdicts, offers
        self.check = button(
            "Check", "Show the test figures. This counts as a look.", verdicts.check
        )
        self.hide = button("Hide Test Figures", _HIDING, lambda: options.set(hide_test=True))
        self.headline = Headline(*offers, self.check, self.hide)
        self.hiding = option_check(options, "hide_test", "Hide test figures until Check", _HIDING)
        self.log = EditLog()

    def fill(self, page: QWidget) -> None:
        page.layout().addWidget(self.log, 1)
        page.layout().addWidget(self.hiding)

    def show_message(self, otherwise: str, details: str = "") -> None:
        """Show the verdict, or where there is none to give, another message."""
        verdicts, message = self._verdicts, self._verdicts.message()
        self.headline.show_text(*(message if message[0] else (otherwise, details)))
        offering = any(each.isVisibleTo(self.headline) for each in self._offers)
        self.check.setVisible(verdicts.hidden)
        self.hide.setVisible(verdicts.has_test and not self._options.hide_test and not offering)
        usable = verdicts.has_test or self._options.hide_test
        set_available(self.hiding, "" if usable else "Connect Test Data first.")
