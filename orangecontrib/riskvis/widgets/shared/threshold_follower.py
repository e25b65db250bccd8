"""A widget that shows decided cases on two attributes, and follows a threshold if it has one."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from Orange.base import Learner, Model
from Orange.data import Table, Variable
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.annotated_data import ANNOTATED_DATA_SIGNAL_NAME
from Orange.widgets.utils.itemmodels import VariableListModel
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.visualize.utils.vizrank import VizRankMixin
from Orange.widgets.widget import Input, Msg, Output

from ...core.progress import Progress
from ...core.risk.cases import Cases, Point
from ...core.risk.pairs import opening_pair, rankable
from ...core.risk.scores import Unsuitable
from ...core.risk.sources import Sources
from ...core.tables import axis_variables
from ...core.wording import counted
from ...views.risk.link import Assessment, Link
from .base import annotated_output, table_output
from .controls import combo, form, set_available
from .flipping import Flipping
from .scoring import QUICK_CASES, ScoringWidget
from .vizrank import DecisionVizRank

Pair = tuple[Variable, Variable]


class ThresholdFollower(ScoringWidget, VizRankMixin(DecisionVizRank), openclass=True):  # type: ignore[misc, call-arg]
    """Subclasses add the view, and say how a pair of attributes is laid out in it."""

    class Inputs:
        data = Input("Data", Table, default=True)
        model = Input("Model", Model)
        learner = Input("Learner", Learner, default=True)
        assessment = Input("Assessment", Assessment, default=True)
        data_subset = Input("Data Subset", Table)

    class Outputs:
        selected_data = Output("Selected Data", Table, default=True)
        annotated_data = Output(ANNOTATED_DATA_SIGNAL_NAME, Table)

    class Warning(ScoringWidget.Warning):
        outside_subset = Msg("The subset has {} that the data does not.")

    class Information(ScoringWidget.Information):
        ignored = Msg("The {} gives the decisions, so the other inputs are not used.")

    #: The names of the attributes that are shown.
    axes: list[str] = Setting([], schema_only=True)

    def __init__(self) -> None:
        super().__init__()
        self._data: Table | None = None
        self._model: Model | None = None
        self._learner: Learner | None = None
        self._subset: Table | None = None
        self._assessment: Assessment | None = None
        self._stale = True
        self._shown: tuple | None = None
        self._ranked: tuple | None = None
        self.variables = VariableListModel()

        layout = form(self.controlArea, "Axes")
        self.axis_boxes = [combo("", self._axis_chosen) for _ in range(2)]
        for label, box in zip(("Axis x:", "Axis y:"), self.axis_boxes, strict=True):
            box.setModel(self.variables)
            layout.addRow(label, box)
        layout.addRow(rank := self.vizrank_button("Find Informative Projections"))
        rank.setAutoDefault(False)
        self.vizrankSelectionChanged.connect(self._ranked_pair_chosen)
        self.flipping = Flipping(self.controlArea)
        self.flipping.changed.connect(self._show_point)

    def lay_out(self, cases: Cases, pair: Pair) -> Any:
        """Whatever `show_layout` needs. This runs in the background."""
        raise NotImplementedError

    def show_layout(self, layout: Any, keep_zoom: bool) -> None:
        raise NotImplementedError

    def show_placeholder(self, text: str) -> None:
        raise NotImplementedError

    def show_point(self, point: Point, previewing: bool) -> None:
        raise NotImplementedError

    def show_highlights(self, selection: np.ndarray, subset: np.ndarray | None) -> None:
        raise NotImplementedError

    def preferred(self, variables: Sequence[Variable]) -> list[Variable]:
        """The variables that this view suits best, for the opening pair and the ranking."""
        return rankable(variables)

    @Inputs.data
    @check_sql_input
    def set_data(self, data: Table | None) -> None:
        self._data, self._stale = data, True

    @Inputs.model
    def set_model(self, model: Model | None) -> None:
        self._model, self._stale = model, True

    @Inputs.learner
    def set_learner(self, learner: Learner | None) -> None:
        self._learner, self._stale = learner, True

    @Inputs.assessment
    def set_assessment(self, assessment: Assessment | None) -> None:
        self._assessment, self._stale = assessment, True

    @Inputs.data_subset
    @check_sql_input
    def set_subset(self, subset: Table | None) -> None:
        self._subset = subset

    def handleNewSignals(self) -> None:
        self._find_subset()
        if self._stale:
            self._stale = False
            self._take_inputs()
        self._show_highlights()

    def _take_inputs(self) -> None:
        assessment, model, learner = self._assessment, self._model, self._learner
        if assessment is not None:
            others = any(each is not None for each in (self._data, model, learner))
            self.Information.ignored("assessment", shown=others)
            if assessment.link is self.link:
                # Only the threshold has moved, and the link has told of that already.
                self._prepare_ranking()
            else:
                self._follow(assessment.link)
            return
        self.Information.ignored("model", shown=model is not None and learner is not None)
        if model is not None:
            sources = Sources(self._data, models=[model])
        else:
            sources = Sources(self._data, learners=[] if learner is None else [learner])
        self._follow(None)
        if sources.complete:
            self.show_placeholder("Scoring the cases…")
            self.background.run(partial(_decide, sources), self._decided, self._failed)
        else:
            self.show_placeholder(_what_to_connect(sources))

    def _decided(self, cases: Cases) -> None:
        self._follow(Link(cases, Point()))

    def _failed(self, error: Exception) -> None:
        self.show_placeholder(self.explain(error))

    def link_slots(self, link: Link) -> list[tuple[Any, Callable]]:
        return [*super().link_slots(link), (link.closed, self.flipping.reset)]

    def _follow(self, link: Link | None) -> None:
        self.background.cancel()
        self.Error.unsuitable.clear()
        self.attach(link)
        self.flipping.set_link(link)
        self.show_caveats(link and link.cases.scores)
        self.variables[:] = axis_variables(link.cases.scores.data.domain) if link else []
        set_available(self.axis_boxes, "" if self.variables else "There are no attributes yet.")
        self.cases_changed()
        self._find_subset()
        self._prepare_ranking()
        if link is not None:
            self.show_placeholder("Placing the cases…")
            self._show_highlights()
            self._show_point()
            self._lay_out()
        self.commit.now()

    def cases_changed(self) -> None:
        """Called when the link, and so the table, is another."""

    def set_axes(self, x: str, y: str) -> None:
        """Show the attributes with these names."""
        names = [variable.name for variable in self.variables]
        for name in (x, y):
            if self.link is not None and name not in names:
                raise ValueError(f"“{name}” is not a numeric or categorical column of the data")
        self.axes = [x, y]
        if self.link is not None:
            self._lay_out()

    def _axis_chosen(self, _index: int) -> None:
        self.set_axes(*(self.variables[box.currentIndex()].name for box in self.axis_boxes))

    def _ranked_pair_chosen(self, pair: Sequence[Variable]) -> None:
        self.set_axes(*(variable.name for variable in pair))

    def _lay_out(self) -> None:
        assert self.link is not None
        cases, threshold = self.link.cases, self.link.point.threshold
        named = {variable.name: variable for variable in self.variables}
        self.Error.unsuitable.clear()
        if not named:
            text = "The data has no attributes to plot. Evaluation results may lack their data."
            self._failed(Unsuitable(text))
        elif len(self.axes) == 2 and all(name in named for name in self.axes):
            pair = named[self.axes[0]], named[self.axes[1]]
            for box, variable in zip(self.axis_boxes, pair, strict=True):
                box.setCurrentIndex(self.variables.indexOf(variable))
            self.background.run(
                lambda _progress: self.lay_out(cases, pair),
                partial(self._laid_out, pair),
                self._failed,
                at_once=len(cases) <= QUICK_CASES,
            )
        else:
            job = partial(opening_pair, cases, threshold, self._candidates())
            self.background.run(job, self._ranked_pair_chosen, self._failed)

    def _laid_out(self, pair: Pair, layout: Any) -> None:
        assert self.link is not None
        ids = self.link.cases.scores.data.ids
        shown = (*(variable.name for variable in pair), len(ids), ids[0], ids[-1])
        self.show_layout(layout, keep_zoom=shown == self._shown)
        self._shown = shown

    def _candidates(self) -> list[Variable]:
        """Attributes before metas, which may be row numbers or an earlier model's output."""
        assert self.link is not None
        features = set(self.link.cases.scores.data.domain.attributes)
        attributes = [variable for variable in self.variables if variable in features]
        return self.preferred(attributes if len(attributes) >= 2 else list(self.variables))

    def _prepare_ranking(self) -> None:
        link = self.link
        if link is None or len(self.variables) < 2:
            self._ranked = None
            self.disable_vizrank("Ranking needs decided cases with at least two attributes.")
        elif (ranked := (link, link.point.threshold)) != self._ranked:
            self._ranked = ranked
            self.init_vizrank(link.cases, link.point.threshold, self._candidates())

    def _find_subset(self) -> None:
        self._in_subset: np.ndarray | None = None
        self.Warning.outside_subset.clear()
        if self.link is not None and self._subset is not None:
            ids = self.link.cases.scores.data.ids
            self._in_subset = np.flatnonzero(np.isin(ids, self._subset.ids))
            if outside := int((~np.isin(self._subset.ids, ids)).sum()):
                self.Warning.outside_subset(counted(outside, "row"))

    def _show_highlights(self) -> None:
        self.show_highlights(self.selection, self._in_subset)

    def _show_point(self) -> None:
        if self.link is not None:
            preview = self.flipping.preview
            self.show_point(preview or self.link.point, preview is not None)

    def point_moved(self) -> None:
        if self.flipping.preview is not None:
            self.flipping.reset()
        self._show_point()

    def selection_changed(self) -> None:
        self.flipping.reset()
        self._show_highlights()
        self.commit.deferred()

    @gui.deferred
    def commit(self) -> None:
        data, rows = self._data, self.selection
        if self.link is not None:
            data, rows = self.link.cases.scores.data, self.link.cases.scores.distinct(rows)
        selected = annotated = None
        if data is not None:
            selected = table_output(data.__getitem__, rows)
            annotated = annotated_output(data.__getitem__, len(data), self.selection)
        self.Outputs.selected_data.send(selected)
        self.Outputs.annotated_data.send(annotated)


def _decide(sources: Sources, progress: Progress) -> Cases:
    return Cases(sources.score(progress)[0][0])


def _what_to_connect(sources: Sources) -> str:
    if sources.data is not None:
        return "Connect a Model or a Learner, whose decisions will be shown."
    if sources.models or sources.learners:
        return "Connect Data."
    return "Connect the Assessment of DET Operating Point, or Data with a Model or a Learner."
