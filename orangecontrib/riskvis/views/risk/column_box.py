"""The choice of a column as the score."""

from ...controllers.risk.threshold_controller import ThresholdController
from ...core.risk.score_column import score_variables
from ..controls import ChoiceBox, set_available


class ScoreColumnBox(ChoiceBox):
    """A list of the columns that can be the score, after an entry for `none` of them."""

    def __init__(self, controller: ThresholdController, none: str) -> None:
        tooltip = "A score that the data already has, such as a lab marker or a checklist's total."
        super().__init__(tooltip, controller.set_column, 11)
        self._controller, self._none = controller, none
        controller.settled.connect(self._show)

    def _show(self) -> None:
        table, chosen = self._controller.table, self._controller.params.column
        names = [] if table is None else [each.name for each in score_variables(table.domain)]
        # A column that the data lacks stays listed, so that it can be dropped.
        self.show_choices({name: name or self._none for name in ("", *names, chosen)}, chosen)
        set_available(self, "" if names or chosen else "There are no columns yet.")
