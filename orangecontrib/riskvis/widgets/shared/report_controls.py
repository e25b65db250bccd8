"""The controls for what a tree's or a rule list's figure and report hold."""

from AnyQt.QtWidgets import QFormLayout
from Orange.data import Table

from ...controllers.options import Options
from ...core.grouping import group_variables
from ...views.controls import ChoiceBox
from ...views.option_controls import option_check


class ReportControls:
    """A check for a figure without cases, and the column by whose groups the report counts."""

    def __init__(self, layout: QFormLayout, options: Options, plain: str, tooltip: str) -> None:
        self._options, self._names = options, list[str]()
        self.plain = option_check(options, "plain_figure", plain, tooltip)
        self.groups = ChoiceBox(
            "The report then also gives the measures in each group of this column.",
            lambda name: options.set(group_column=name),
        )
        layout.addRow(self.plain)
        layout.addRow("Report by:", self.groups)
        options.on_change(self._show, "group_column")
        self._show()

    def show_columns(self, data: Table | None) -> None:
        self._names = [] if data is None else [each.name for each in group_variables(data.domain)]
        self._show()

    def _show(self) -> None:
        chosen = self._options.group_column
        choices = {"": "(No groups)", **{name: name for name in self._names}}
        self.groups.show_choices(choices, chosen if chosen in choices else "")
