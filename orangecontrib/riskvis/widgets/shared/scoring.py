"""A widget that scores cases, and says how far the scores can be trusted."""

from collections.abc import Callable
from typing import Any

import numpy as np
from Orange.widgets.widget import Msg, OWWidget
from orangewidget.utils.signals import PartialSummary, summarize

from ...core.risk.scores import Scores, Unsuitable
from ...core.selection import NOTHING, Mode, combine, restore, store
from ...core.wording import cause, counted, listed
from ...views.painted import plain_tooltip
from ...views.risk.link import Assessment, Link
from .base import RiskVisWidget

#: Up to this many cases are sorted or mapped in less time than a user would notice.
QUICK_CASES = 5000


@summarize.register
def _summarize_assessment(assessment: Assessment) -> PartialSummary:
    cases = assessment.cases
    threshold = cases.curve.text(assessment.point.threshold)
    details = (
        f"{cases.scores.source}\nFlags {cases.target_phrase} cases from a risk of {threshold}."
    )
    return PartialSummary(len(cases), plain_tooltip(details))


class ScoringWidget(RiskVisWidget, openclass=True):  # type: ignore[call-arg]
    """Holds the link to the cases that it shows, and through it the selection."""

    class Error(OWWidget.Error):
        unsuitable = Msg("{}")

    class Warning(OWWidget.Warning):
        training_rows = Msg(
            "The model was trained on {}, so its errors look rarer than they will be.\n"
            "Connect the learner instead of the model to get cross-validated scores."
        )
        absent_columns = Msg("The data lacks {}, so the model guesses these values.")
        unscored = Msg("The model gave no score for {}; these are left out.")

    class Information(OWWidget.Information):
        untested = Msg("The evaluation never tested {}; these are left out.")

    def __init__(self) -> None:
        super().__init__()
        self.link: Link | None = None

    @property
    def selection(self) -> np.ndarray:
        return NOTHING if self.link is None else self.link.selection

    def select(self, cases: np.ndarray, mode: Mode = "replace") -> None:
        """Select cases here and in every linked view."""
        if self.link is not None:
            self.link.select(combine(self.selection, np.asarray(cases, np.intp), mode))

    def link_slots(self, link: Link) -> list[tuple[Any, Callable]]:
        """The link's signals that this widget hears, each with its slot."""
        return [(link.moved, self.point_moved), (link.selected, self._selected)]

    def attach(self, link: Link | None) -> None:
        if self.link is not None:
            for signal, slot in self.link_slots(self.link):
                signal.disconnect(slot)
        self.link = link
        if link is None:
            return
        if not len(link.selection):
            link.select(restore(self.stored_selection, link.cases.scores.data))
        else:
            self._store_selection()
        for signal, slot in self.link_slots(link):
            signal.connect(slot)

    def point_moved(self) -> None:
        raise NotImplementedError

    def selection_changed(self) -> None:
        raise NotImplementedError

    def _selected(self) -> None:
        self._store_selection()
        self.selection_changed()

    def _store_selection(self) -> None:
        assert self.link is not None
        self.stored_selection = store(self.selection, self.link.cases.scores.data)

    def explain(self, error: Exception) -> str:
        """Show why the inputs gave nothing, and return the same words for the empty plot."""
        if isinstance(error, Unsuitable):
            self.Error.unsuitable(text := str(error))
        elif isinstance(error, MemoryError):
            self.Error.unsuitable(text := "There is not enough memory. Try fewer rows.")
        else:
            self.Error.unsuitable(
                text := f"The inputs cannot be used: {cause(error)}", exc_info=error
            )
        return text

    def show_caveats(self, scores: Scores | None) -> None:
        for group in (self.Warning, self.Information):
            group.clear(owner=ScoringWidget)
        if scores is None:
            return
        if seen := scores.training_cases:
            every = seen == len(scores)
            self.Warning.training_rows("these same rows" if every else f"{seen:,} of these rows")
        if scores.absent_columns:
            self.Warning.absent_columns(listed(scores.absent_columns))
        if unscored := int((~scores.scored).sum()):
            self.Warning.unscored(counted(unscored, "row"))
        if scores.untested_rows:
            self.Information.untested(counted(scores.untested_rows, "row"))

    def onDeleteWidget(self) -> None:
        self.attach(None)
        super().onDeleteWidget()
