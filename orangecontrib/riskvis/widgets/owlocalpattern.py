"""The Local Pattern widget."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from AnyQt.QtCore import QEvent, QSize
from AnyQt.QtWidgets import QApplication
from Orange.base import Model
from Orange.data import Table
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.annotated_data import ANNOTATED_DATA_SIGNAL_NAME
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.widget import Input, Msg, Output, OWWidget

from ..controllers.local.controller import LocalController
from ..core.columns import misfits
from ..core.copies import FEW_COPIES
from ..core.local.analysis import LocalAnalysis
from ..core.local.choices import Choices
from ..core.local.outputs import cases_table, neighbours_table
from ..core.models import input_domain
from ..core.selection import Mode
from ..core.wording import counted, listed
from ..views.local.figure import LocalFigure
from ..views.slide import Slide
from .local.controls import CasePage, FocusButtons, GlyphStylePage, LocalTargetBox
from .local.neighbour_page import NeighbourPage
from .local.report import local_slide, report_local_pattern
from .shared.base import RiskVisWidget, case_outputs, explain_error, table_output

_NO_DATA = "Connect Data with a numeric column to explain; or also a Model, to explain that."


class OWLocalPattern(RiskVisWidget):
    """Shows what drives a target around one case. A `LocalController` holds the state."""

    name = "Local Pattern"
    description = "What drives a target around one case, and which cases are unusually high or low."
    icon = "icons/LocalPattern.svg"
    priority = 100
    keywords = "local pattern, neighbours, sensitivity, explain, anomaly, bargain, star glyphs"

    graph_name = "slide"

    class Inputs:
        data = Input("Data", Table, default=True)
        model = Input("Model", Model, default=True)
        data_subset = Input("Data Subset", Table)

    class Outputs:
        selected_data = Output("Selected Data", Table, default=True)
        annotated_data = Output(ANNOTATED_DATA_SIGNAL_NAME, Table)
        neighbours = Output("Neighbours", Table)
        shortlist = Output("Shortlist", Table)

    class Warning(RiskVisWidget.Warning):
        misfits = Msg("{}")
        one_way = Msg("Neighbours may have only {} {}, so the paper's z is biased.")
        too_few = Msg("No verdict for {}: too few neighbours, or too unlike them.")
        set_aside = Msg(
            "Your choices for {} are set aside, since the values now mean something else.\n"
            "These limits, filters and orders return with the old values."
        )

    class Information(OWWidget.Information):
        missing = Msg("{}")
        copies = Msg("{} of other rows. Equal rows count as one case, and share its verdict.")
        guessed = Msg("The order of {} is guessed from the target. Check it under Neighbours.")
        left_out = Msg("Left out for now: {}. You can add them under Neighbours.")
        limited = Msg(
            "The limit on {} only chooses the neighbours that are shown, and the paper's z.\n"
            "The slopes, Expected and Surprise come from a fit without it, which it would flatten."
        )
        capped = Msg("The cap applies to {}, of which only the nearest {} neighbours count.")
        weighted = Msg("Row weights are not used.")

    #: Version 1 has no `stored_aside` or `stored_good_target`, so its limits and its
    #: `high_is_good` belong to the first data that arrives.
    settings_version = 2
    #: The chosen `Target.key` without a model, and with one.
    column_target = Setting("", schema_only=True)
    model_target = Setting("", schema_only=True)
    #: None until the user says, and the name of the target that it was said of.
    high_is_good: bool | None = Setting(None, schema_only=True)
    stored_good_target = Setting("", schema_only=True)
    score = Setting("surprise", schema_only=True)
    #: See `Choices.store`.
    stored_choices: dict[str, Any] = Setting({}, schema_only=True)
    #: See `filtering.Filters`.
    filters: dict[str, list] = Setting({}, schema_only=True)
    #: The fields of `SetAside`.
    stored_aside: dict[str, Any] = Setting({}, schema_only=True)
    #: The one case of Data Subset that last took the focus. It does not take it again on reopening.
    stored_followed: dict[str, str] = Setting({}, schema_only=True)
    #: These two are kept for each of the last few tables.
    stored_foci: dict[str, dict[str, str]] = Setting({}, schema_only=True)
    stored_shortlists: dict[str, dict[str, str]] = Setting({}, schema_only=True)
    #: See `filtering.sort_keys`.
    sort_key = Setting("rank", schema_only=True)
    descending = Setting(False, schema_only=True)
    only_anomalies = Setting(False, schema_only=True)
    #: "expected" for actual against expected, or "angles" for the paper's view.
    plot_kind = Setting("expected", schema_only=True)
    #: The fields of `GlyphStyle`.
    stored_look: dict[str, str] = Setting({})
    #: The tab under the plots.
    detail = Setting(0, schema_only=True)

    @classmethod
    def migrate_settings(cls, settings: dict[str, Any], version: int) -> None:
        if version == 1:
            defaults = {"plot_kind": "angles", "sort_key": "", "high_is_good": False}
            settings.update(defaults | settings)

    def __init__(self) -> None:
        super().__init__()
        self.data_subset: Table | None = None
        self.controller = controller = LocalController(self.options, self.workers)
        self.figure = LocalFigure(controller)
        self.plot = self.figure.plot
        self.mainArea.layout().addWidget(self.figure)
        self._add_controls()
        controller.analysis_changed.connect(self._show_placeholder)
        controller.filters_changed.connect(self._warn_set_aside)
        controller.finished.connect(self._show_messages)
        controller.finished.connect(self.commit_when_due)
        controller.outputs_changed.connect(self.commit.deferred)
        self.options.on_change(self._show_messages, "score")
        controller.focus_moved.connect(self._send_focus)
        self.settingsAboutToBePacked.connect(controller.store)
        self.handleNewSignals()

    def _add_controls(self) -> None:
        controller, figure = self.controller, self.figure
        self.target_box = LocalTargetBox(controller, self.controlArea)
        self.focus_buttons = FocusButtons(controller, self.controlArea)
        self.tabs = gui.tabWidget(self.controlArea)
        self.case_page = CasePage(controller, gui.createTabPage(self.tabs, "Cases"))
        self.neighbour_page = NeighbourPage(controller, gui.createTabPage(self.tabs, "Neighbours"))
        self.style_page = GlyphStylePage(controller, gui.createTabPage(self.tabs, "View"))
        self.finish_controls([self.plot])
        self.focus_buttons.add.clicked.connect(lambda: figure.open_detail(figure.shortlist))
        self.tabs.currentChanged.connect(self._page_turned)

    def _page_turned(self, index: int) -> None:
        if self.tabs.tabText(index) == "Neighbours":
            self.figure.open_detail(self.figure.limits)

    def sizeHint(self) -> QSize:
        return QSize(1200, 700)

    @property
    def slide(self) -> Slide:
        return local_slide(self.controller, self.figure)

    # Inputs.

    @Inputs.data
    @check_sql_input
    def set_data(self, data: Table | None) -> None:
        self.controller.set_data(data)

    @Inputs.model
    def set_model(self, model: Model | None) -> None:
        self.controller.set_model(model)

    @Inputs.data_subset
    @check_sql_input
    def set_data_subset(self, data: Table | None) -> None:
        self.data_subset = data

    def handleNewSignals(self) -> None:
        self.inputs_unsent |= self.controller.inputs_pending
        self.controller.apply_inputs(self.match_subset(self.controller.data, self.data_subset))

    # Scripting.

    @property
    def choices(self) -> Choices:
        """The present neighbourhood, whose `with_*` methods give arguments for `set_choices`."""
        return self.controller.choices

    @property
    def selection(self) -> np.ndarray:
        """The selected rows in rising order, shape (selected,)."""
        return self.controller.selection.rows

    def set_target(self, name: str) -> None:
        """Choose what to explain.

        Parameters
        ----------
        name : str
            A numeric column or an output of the model, as the list "Explain" names it.

        Raises
        ------
        ValueError
            If there is no such target.
        """
        self.controller.set_target(name)

    def set_focus(self, row: int) -> None:
        """Make a case the focal one.

        Parameters
        ----------
        row : int
            Its row in the data, from 0.

        Raises
        ------
        ValueError
            If there is no such row, or no cases yet.
        """
        self.controller.set_focus(row)

    def go_back(self) -> None:
        """Return to the previous focal case, if there is one."""
        self.controller.go_back()

    def select(self, rows: Sequence[int] | np.ndarray, mode: Mode = "replace") -> None:
        """Change the selection. Without cases, nothing happens.

        Parameters
        ----------
        rows : sequence of int
            Rows of the data, from 0.
        mode : {"replace", "add", "remove"}

        Raises
        ------
        ValueError
            If there is no such row or mode.
        """
        self.controller.select(rows, mode)

    def set_shortlist(self, rows: Sequence[int] | np.ndarray, mode: Mode = "replace") -> None:
        """Change the shortlist of candidates.

        Parameters
        ----------
        rows : sequence of int
            Rows of the data, from 0.
        mode : {"replace", "add", "remove"}

        Raises
        ------
        ValueError
            If there is no such row or mode, or no cases yet.
        """
        self.controller.set_shortlist(rows, mode)

    def set_choices(self, choices: Choices) -> None:
        """Change the neighbourhood. The focal case follows at once, and others in the background.

        Parameters
        ----------
        choices : Choices
            For example ``widget.choices.with_width("age", 5)``.
        """
        self.controller.set_choices(choices)

    def set_filter(self, name: str, low: Any, high: Any) -> None:
        """Show only the cases within a range. Hidden cases still count in the fits.

        Parameters
        ----------
        name : str
            The column.
        low, high : float, str or None
            The inclusive limits, as numbers or categories' names. None is no limit.
        """
        self.controller.set_filter(name, low, high)

    # Messages.

    def _show_placeholder(self) -> None:
        controller = self.controller
        if controller.error is not None:
            self.figure.show_placeholder(explain_error(self.Error.unsuitable, controller.error))
        elif controller.data is None:
            self.figure.show_placeholder(_NO_DATA)
        elif controller.analysis is None:
            self.figure.show_placeholder("Finding neighbours…")

    def _warn_set_aside(self) -> None:
        names = self.controller.set_aside
        self.Warning.set_aside(listed(names), shown=bool(names))

    def _show_messages(self) -> None:
        if self.controller.error is None:
            self.Error.unsuitable.clear()
        self.Warning.clear(owner=OWLocalPattern)
        self.Information.clear()
        self._warn_set_aside()
        if (analysis := self.controller.analysis) is not None and analysis.is_judged:
            self._show_warnings(analysis)
            self._show_information(analysis)

    def _show_warnings(self, analysis: LocalAnalysis) -> None:
        space, model, target = analysis.space, self.controller.model, self.controller.target
        if model is not None and target is not None and target.from_model:
            unfit = misfits(space.data, input_domain(model).attributes)
            self.Warning.misfits("\n".join(unfit), shown=bool(unfit))
        if self.score == "z" and (side := analysis.choices.sides.get(space.target.name)):
            self.Warning.one_way("a higher" if side > 0 else "a lower", f"“{space.target.name}”")
        unjudged = int(np.isnan(analysis.patterns.surprise[space.usable]).sum())
        self.Warning.too_few(counted(unjudged, "case"), shown=unjudged > space.usable.sum() / 5)

    def _show_information(self, analysis: LocalAnalysis) -> None:
        space, choices, info = analysis.space, analysis.choices, self.Information
        copies = counted(space.copies, "row is a copy", "rows are copies")
        info.copies(copies, shown=space.copies > FEW_COPIES * len(space.data))
        info.missing(space.missing_sentence(), shown=not space.usable.all())
        guessed = [c.name for c in space.attributes if c.name in space.dataset.guessed_orders]
        guessed = [each for each in guessed if each not in choices.orders]
        info.guessed(listed(guessed), shown=bool(guessed))
        ignored = [each for each in space.dataset.left_out if each not in choices.roles]
        info.left_out(listed(ignored), shown=bool(ignored))
        info.limited(f"“{space.target.name}”", shown=analysis.limits_target)
        capped = int(analysis.patterns.capped.sum())
        info.capped(counted(capped, "case"), choices.most, shown=bool(capped))
        info.weighted(shown=space.data.has_weights())

    # Outputs.

    def _neighbours_output(self, analysis: LocalAnalysis) -> Table | None:
        focus = self.controller.require_focus().with_coefficients({})
        build = partial(neighbours_table, analysis, self.score, focus)
        return table_output(build, np.arange(len(focus.neighbours)), analysis.space.data)

    def _send_focus(self, selection_moved: bool) -> None:
        """Send what a new focus changes, which is usually only its neighbours."""
        # The picture need not wait for the outputs.
        QApplication.sendPostedEvents(self, QEvent.UpdateRequest)
        analysis = self.controller.analysis
        if self.auto_send and not selection_moved and analysis and analysis.is_judged:
            self.Outputs.neighbours.send(self._neighbours_output(analysis))
        else:
            self.commit.deferred()

    @gui.deferred
    def commit(self) -> None:
        analysis, outputs = self.controller.analysis, {}
        if analysis is not None and not analysis.is_judged:
            self.inputs_unsent = True
            return
        if analysis is not None:
            data, build = analysis.space.data, partial(cases_table, analysis, self.score)
            outputs = case_outputs(build, data, self.selection)
            outputs["neighbours"] = self._neighbours_output(analysis)
            outputs["shortlist"] = table_output(build, self.controller.shortlist.rows, data)
        self.send_all(outputs)

    def send_report(self) -> None:
        report_local_pattern(self, self.controller, self.figure)
