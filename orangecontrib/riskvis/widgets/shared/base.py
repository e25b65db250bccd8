"""What every Risk Vis widget does: background work, a saved selection, outputs and reports."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import Any

import numpy as np
from AnyQt.QtCore import QSize
from AnyQt.QtGui import QColor, QPalette, QShowEvent
from AnyQt.QtWidgets import QScrollArea
from Orange.data import Table
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.annotated_data import create_annotated_table
from Orange.widgets.widget import Msg, OWWidget
from orangewidget.utils.signals import LazyValue

from ...controllers.background import Workers
from ...controllers.options import Options
from ...core import selection
from ...core.checks import Unsuitable
from ...core.wording import amount, cause, counted
from ...views.ink import UNKNOWN
from ...views.navigation import InteractivePlot, ToolBar
from ...views.slide import Slide
from . import report_html
from .plain_text import keep_text_plain

#: A larger output is built only if a connected widget asks for it.
_EAGER_VALUES = 300_000
#: With more columns, even describing the output takes a noticeable time.
_DESCRIBED_COLUMNS = 500
_REPORTED_ROWS, _REPORTED_GROUPS = 60, 12
_TITLE_BAR = 30

REFUSALS_ELSEWHERE = (
    "Scores from Predictions count a refused case as its likeliest class.\n"
    "Its table shows the refusals, but its Evaluation Results have no place for them. Those that "
    "our widgets send give them a column of their own."
)


def table_output(
    build: Callable[[np.ndarray], Table], rows: np.ndarray, like: Table | None = None
) -> Table | None:
    """The table of some rows, about as wide as `like`, or None if there are no rows."""
    if not len(rows):
        return None
    columns = 10 + (0 if like is None else len(like.domain))
    if columns > _DESCRIBED_COLUMNS:
        return LazyValue[Table](lambda: build(rows), length=len(rows))
    if len(rows) * columns > _EAGER_VALUES:
        return LazyValue[Table](
            lambda: build(rows), length=len(rows), domain=build(rows[:1]).domain
        )
    return build(rows)


def case_outputs(
    build: Callable[[np.ndarray], Table],
    like: Table,
    selected: np.ndarray,
    distinct: np.ndarray | None = None,
    count: int = 0,
) -> dict[str, Table | None]:
    """Selected Data, and all rows with Orange's usual column that tells which are selected.

    Where a row was tested several times, only the `distinct` ones are sent as Selected Data.
    There are as many rows as in `like`, unless `count` says otherwise.
    """

    def annotated(rows: np.ndarray) -> Table:
        return create_annotated_table(build(rows), selection.includes(selected, rows))

    return {
        "selected_data": table_output(build, selected if distinct is None else distinct, like),
        "annotated_data": table_output(annotated, np.arange(count or len(like)), like),
    }


def explain_error(message: Callable[..., None], error: Exception) -> str:
    """Show why the inputs gave nothing, and return the same words for the empty plot."""
    if isinstance(error, Unsuitable):
        message(text := str(error))
    elif isinstance(error, MemoryError):
        message(text := "There is not enough memory. Try fewer rows.")
    else:
        message(text := f"The inputs cannot be used: {cause(error)}", exc_info=error)
    return text


class RiskVisWidget(OWWidget, openclass=True):  # type: ignore[call-arg]
    """The base of our widgets: `options`, `workers`, progress, sending and reports."""

    class Error(OWWidget.Error):
        unsuitable = Msg("{}")

    class Warning(OWWidget.Warning):
        outside_subset = Msg("The subset has {} that the data does not.")

    auto_send = Setting(True)
    stored_selection: dict[str, str] = Setting({}, schema_only=True)

    def __init__(self) -> None:
        super().__init__()
        keep_text_plain(self)
        names = self.settingsHandler.provider.settings
        #: The settings, for controllers and controls. A change of either reaches the other.
        self.options = Options(**{name: getattr(self, name) for name in names})
        self.options.setParent(self)
        self.options.changed.connect(lambda name: setattr(self, name, getattr(self.options, name)))
        self.workers = Workers(self)
        self.workers.changed.connect(self._show_progress)
        #: See `commit_when_due`.
        self.inputs_unsent = True
        # Orange's dark theme leaves hints in text fields black.
        hints = QPalette()
        hints.setColor(QPalette.PlaceholderText, QColor(*UNKNOWN))
        self.setPalette(hints)
        if (scroller := self.left_side.findChild(QScrollArea)) is not None:
            # When its scroll bar comes or goes, Orange does not always make room for it.
            scroller.verticalScrollBar().rangeChanged.connect(scroller.updateGeometry)
        # Qt would open it at two thirds of a laptop's screen. A saved size still overrules this.
        self.resize(self.sizeHint().boundedTo(self.screen().availableSize() - QSize(20, 40)))

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        if name in self.settingsHandler.provider.settings and "options" in self.__dict__:
            self.options.set(**{name: value})

    @property
    def slide(self) -> Slide:
        """The figure that Save Image, Copy and the report give."""
        raise NotImplementedError

    def slides(self) -> dict[str, Slide]:
        """All the widget's figures, by a name that suits a file."""
        return {"plot": self.slide} if self.graph_name else {}

    def _show_progress(self) -> None:
        if (share := self.workers.share) is not None:
            if not self.processingState:
                self.progressBarInit()
            self.progressBarSet(100 * share)
        elif self.processingState:
            self.progressBarFinished()
        self.setInvalidated(self.workers.hold_outputs)

    @property
    def workflow_folder(self) -> str:
        return str(self.workflowEnv().get("basedir") or "")

    def match_subset(self, data: Table | None, subset: Table | None) -> np.ndarray | None:
        """The rows of `data` that are in `subset`, if there are both."""
        if data is None or subset is None:
            self.Warning.outside_subset.clear()
            return None
        outside = int((~np.isin(subset.ids, data.ids)).sum())
        self.Warning.outside_subset(counted(outside, "row"), shown=bool(outside))
        return np.flatnonzero(np.isin(data.ids, subset.ids))

    def commit_when_due(self) -> None:
        """Send the outputs: at once after new inputs, and else when the Send button allows."""
        (self.commit.now if self.inputs_unsent else self.commit.deferred)()
        self.inputs_unsent = False

    def send_all(self, outputs: Mapping[str, object]) -> None:
        """Send outputs by their names, and empty those that are not named."""
        for name, output in vars(self.Outputs).items():
            output.send(outputs.get(name))

    def finish_controls(
        self, plots: Sequence[InteractivePlot], extra_tools: Sequence[str] = ()
    ) -> None:
        """End the controls with the mouse tools for some plots, and then Send."""
        self.tools = ToolBar(plots, extra_tools)
        self.controlArea.layout().addWidget(self.tools)
        gui.rubber(self.controlArea)
        box = gui.auto_send(self.buttonsArea, self, "auto_send")
        box.button.setToolTip("Sends the outputs; not needed while they are sent automatically.")
        box.button.setAutoDefault(False)

    def sizeHint(self) -> QSize:
        return QSize(900, 660)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        # On a low screen Qt puts a tall window at the very top, which can hide its title bar.
        place, room = self.geometry(), self.screen().availableGeometry()
        if not event.spontaneous() and room.top() <= place.top() < room.top() + _TITLE_BAR:
            place.moveTop(room.top() + _TITLE_BAR)
            self.setGeometry(place)

    def onDeleteWidget(self) -> None:
        self.workers.cancel()
        super().onDeleteWidget()

    # Orange's report helpers take HTML, and ours take text.

    def report_lead(self, sentence: str) -> None:
        """Begin the report with its one main sentence."""
        self.report_raw(report_html.lead(sentence))

    def report_facts(self, facts: Iterable[tuple[str, str]], title: str = "") -> None:
        """Report the named texts that are not empty."""
        self.report_name(escape(title))
        self.report_raw(report_html.facts(facts))

    def report_rows(self, title: str, rows: Sequence[Sequence[str]]) -> None:
        self.report_name(escape(title))
        self.report_raw(report_html.table(rows))

    def report_list(
        self, title: str, header: Sequence[str], items: Any, row_of: Callable[[Any], Sequence[str]]
    ) -> None:
        """Report a row for each item, if there are any; of many only the first, and say so."""
        some = f" (the first {_REPORTED_ROWS} of {len(items):,})" * (len(items) > _REPORTED_ROWS)
        if len(items):
            self.report_rows(title + some, [header, *map(row_of, items[:_REPORTED_ROWS])])

    def report_groups(
        self,
        title: str,
        measures: Iterable[str],
        groups: Sequence[tuple[str, float, Sequence[str]]],
        finding: str = "",
    ) -> None:
        """Report each group's name, number of cases and measures; of many, only the largest."""
        facts = [("Result", finding)]
        if len(groups) > _REPORTED_GROUPS:
            facts.append(("Listed", f"The {_REPORTED_GROUPS} largest of {len(groups):,} groups."))
            groups = sorted(groups, key=lambda group: -group[1])[:_REPORTED_GROUPS]
        self.report_facts(facts, title)
        rows = [[name, amount(total), *texts] for name, total, texts in groups]
        self.report_rows("", [["Group", "Cases", *measures], *rows])

    def report_slide(self, slide: Slide) -> None:
        self.report_raw(report_html.figure(slide))

    def report_messages(self) -> None:
        """Report the widget's messages, so that a report is no more reassuring than the window."""
        self.report_facts(report_html.messages(self), "Warnings")
