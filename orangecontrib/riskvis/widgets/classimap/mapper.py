"""ClassiMap without its window: signals, and the steps from the inputs to a checked map."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
from Orange.data import Table
from Orange.misc import DistMatrix
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.annotated_data import ANNOTATED_DATA_SIGNAL_NAME
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.widget import Input, Msg, Output, OWWidget

from ...controllers.options import with_latest
from ...core import selection
from ...core.classimap import rivals
from ...core.classimap.atlas import Atlas, Run
from ...core.classimap.chart import Chart
from ...core.classimap.newcomers import Newcomers
from ...core.classimap.settling import SUPERVISIONS
from ...core.classimap.study import Recipe, Study, cases_of
from ...core.copies import FEW_COPIES
from ...core.progress import Progress
from ...core.selection import NOTHING, Mode
from ...core.tables import case_namer
from ...core.wording import counted, listed, percent
from ...views.classimap.honesty import flattered
from ..shared.base import RiskVisWidget, case_outputs, explain_error, table_output

NO_DATA = "Connect Data with a categorical target, or Distances."
COMPARISONS = ("", "shuffled", "projections")


class Mapper(RiskVisWidget, openclass=True):  # type: ignore[call-arg]
    class Inputs:
        data = Input("Data", Table, default=True)
        distances = Input("Distances", DistMatrix)
        new_data = Input("New Data", Table)
        data_subset = Input("Data Subset", Table)

    class Outputs:
        selected_data = Output("Selected Data", Table, default=True)
        annotated_data = Output(ANNOTATED_DATA_SIGNAL_NAME, Table)
        placed_data = Output("Placed Data", Table)

    class Warning(RiskVisWidget.Warning):
        flatters = Msg(
            "The map separates {} better than the data does: {} of neighbours agree on the map, "
            "but only {} in the data."
        )
        stopped = Msg("The map was stopped before it had settled.")
        unplaced = Msg("{}")
        misfits = Msg("{}")
        guessed = Msg("Missing values or unknown categories in {} count as average.")
        far = Msg("Far from all the data, perhaps out of view, and so with a doubtful vote: {}.")
        uncompared = Msg("{}")

    class Information(OWWidget.Information):
        no_classes = Msg("Without two classes in a categorical target, the map is unsupervised.")
        unlabelled = Msg("No label guides the place of {}.")
        incomplete = Msg("Missing or infinite values in {} count as average.")
        coinciding = Msg("{} lie on only {}. Equal cases are drawn side by side, as a disc.")
        copies = Msg("{} of other rows, and no further evidence for any label.")
        weighted = Msg("Row weights are not used.")

    #: The fields of `Recipe`.
    stored_recipe: dict[str, Any] = Setting({}, schema_only=True)
    #: `Atlas.store` of the last few maps, by their `Study.key`.
    stored_maps: dict[str, dict[str, Any]] = Setting({}, schema_only=True)
    #: The radius of the pressures, as a multiple of the usual one.
    radius = Setting(1.0, schema_only=True)
    #: One of `COMPARISONS`.
    comparison = Setting("", schema_only=True)

    def __init__(self) -> None:
        super().__init__()
        self.data: Table | None = None
        self.distances: DistMatrix | None = None
        self.new_data: Table | None = None
        self.data_subset: Table | None = None
        self.recipe = Recipe(**self.stored_recipe)
        self.study: Study | None = None
        self.run: Run | None = None
        self.atlas: Atlas | None = None
        self.newcomers: Newcomers | None = None
        #: The maps for each of the `COMPARISONS` that has been made.
        self.rivals: dict[str, list[Chart]] = {}
        self.selection = NOTHING
        self.subset: np.ndarray | None = None
        self.placeholder = NO_DATA
        self._comparer = self.add_worker(holds_outputs=False)
        self._sources_changed = True
        self._placing_is_due = False

    def show_state(self) -> None:
        raise NotImplementedError

    @Inputs.data
    @check_sql_input
    def set_data(self, data: Table | None) -> None:
        self.data, self._sources_changed = data, True

    @Inputs.distances
    def set_distances(self, distances: DistMatrix | None) -> None:
        self.distances, self._sources_changed = distances, True

    @Inputs.new_data
    @check_sql_input
    def set_new_data(self, data: Table | None) -> None:
        self.new_data, self.newcomers = data, None
        self._placing_is_due = self.inputs_unsent = True

    @Inputs.data_subset
    @check_sql_input
    def set_data_subset(self, data: Table | None) -> None:
        self.data_subset = data

    def handleNewSignals(self) -> None:
        if self._sources_changed:
            self._sources_changed, self.inputs_unsent = False, True
            self._read()
        elif self._placing_is_due and self.atlas is not None:
            self._finish()
        self._find_subset()
        self.show_state()

    def _find_subset(self) -> None:
        data = None if self.study is None else self.study.data
        self.subset = self.match_subset(data, self.data_subset)

    # From the inputs to the outputs. Each step starts the next.

    def _read(self) -> None:
        data = cases_of(self.data, self.distances)
        self._start_over("Finding neighbours…")
        if data is None:
            self._give_up(NO_DATA)
        else:
            job = partial(Study, data, self.distances, self.recipe)
            self.background.run(job, self._studied, self._failed)

    def _start_over(self, placeholder: str) -> None:
        self._drop_map()
        self.study, self.run, self.placeholder = None, None, placeholder
        self.selection, self.subset = NOTHING, None
        self.clear_messages()

    def _drop_map(self) -> None:
        self.background.cancel()
        self._comparer.cancel()
        self.atlas, self.newcomers, self.rivals, self._placing_is_due = None, None, {}, True
        self.Warning.clear(owner=Mapper)

    def _failed(self, error: Exception) -> None:
        self._start_over("")
        self._give_up(explain_error(self.Error.unsuitable, error))

    def _give_up(self, placeholder: str) -> None:
        self.placeholder = placeholder
        self.show_state()
        self.commit.now()

    def _studied(self, study: Study) -> None:
        self.study, info = study, self.Information
        self.selection = selection.restore(self.stored_selection, study.data)
        unlabelled, spots = int((~study.evidence.known).sum()), study.space.groups.max() + 1
        info.no_classes(shown=not study.has_classes)
        info.unlabelled(counted(unlabelled, "case"), shown=study.has_classes and unlabelled > 0)
        info.incomplete(counted(study.incomplete, "case"), shown=study.incomplete > 0)
        info.coinciding(
            counted(len(study.data), "case"),
            counted(spots, "spot"),
            shown=spots < 0.9 * len(study.data),
        )
        copies = int(study.evidence.known.sum() - study.evidence.voters.sum())
        info.copies(
            counted(copies, "row is a copy", "rows are copies"),
            shown=copies > FEW_COPIES * len(study.data),
        )
        info.weighted(shown=study.data.has_weights())
        self._find_subset()
        self._begin_run(study)

    def _begin_run(self, study: Study) -> None:
        supervision = self.recipe.supervision
        self._settle(Run(study, supervision, self.stored_maps.get(study.key(supervision))))

    def _settle(self, run: Run) -> None:
        self._drop_map()
        self.run, run.stopping = run, False
        self.background.run(partial(run, self.radius), self._settled, self._failed)
        self.show_state()

    def _settled(self, atlas: Atlas) -> None:
        self.atlas, figures = atlas, atlas.chart.figures
        key = atlas.study.key(atlas.supervision)
        self.stored_maps = with_latest(self.stored_maps, key, atlas.store())
        if (flattery := figures.flattery) is not None:
            agreements = percent(flattery.on_map), percent(flattery.in_data)
            self.Warning.flatters(flattered(flattery, atlas.study.class_var), *agreements)
        self.Warning.stopped(shown=not atlas.has_settled)
        self._compare()
        self._finish()

    def _finish(self) -> None:
        """Catch up with the radius and with New Data, which may have changed meanwhile."""
        assert self.atlas is not None
        self.background.cancel()
        if self.atlas.chart.pressures.radius != self.radius:
            job = partial(self.atlas.with_radius, self.radius)
            self.background.run(job, self._remeasured, self._failed)
        elif self._placing_is_due:
            self._place(self.atlas)
        else:
            self.commit_when_due()
        self.show_state()

    def _remeasured(self, atlas: Atlas) -> None:
        self.atlas = atlas
        self._finish()

    def _place(self, atlas: Atlas) -> None:
        warning = self.Warning
        for message in (warning.unplaced, warning.misfits, warning.guessed, warning.far):
            message.clear()
        if self.new_data:
            job = partial(atlas.place, self.new_data)
            self.background.run(job, self._placed, self._not_placed)
        else:
            self._placed(None)

    def _not_placed(self, error: Exception) -> None:
        explain_error(self.Warning.unplaced, error)
        self._placed(None)

    def _placed(self, new: Newcomers | None) -> None:
        self.newcomers, self._placing_is_due = new, False
        if new is not None:
            self.Warning.misfits("\n".join(new.misfits), shown=bool(new.misfits))
            self.Warning.guessed(counted(new.incomplete, "new case"), shown=new.incomplete > 0)
            far = np.flatnonzero(new.far).tolist()
            self.Warning.far(listed(list(map(case_namer(new.data), far))), shown=bool(far))
            if blank := len(new.data) - len(new.placed):
                self.Warning.unplaced(
                    f"Not placed: {counted(blank, 'new case')} with no known value."
                )
        self._finish()

    def _compare(self) -> None:
        self._comparer.cancel()
        self.Warning.uncompared.clear()
        atlas, kind, radius = self.atlas, self.compared, self.radius
        if atlas is None or not kind:
            return
        made = self.rivals.get(kind)

        def job(progress: Progress) -> list[Chart]:
            if made:
                return [chart.with_radius(radius, progress) for chart in made]
            if kind == "shuffled":
                return rivals.shuffled(atlas.study, atlas.supervision, radius, progress)
            return rivals.projections(atlas.study, radius, progress)

        def done(charts: list[Chart]) -> None:
            self.rivals[kind] = charts
            self.show_state()

        def failed(error: Exception) -> None:
            explain_error(self.Warning.uncompared, error)
            done([])

        self._comparer.run(job, done, failed)

    @property
    def compared(self) -> str:
        """The wished comparison, if the data allows it."""
        unlabelled = self.study is None or not self.study.has_classes
        return "" if self.comparison == "shuffled" and unlabelled else self.comparison

    # What the user does.

    def set_recipe(self, **fields: Any) -> None:
        """Any of `supervision`, `metric` and `normalise`."""
        before, recipe = self.recipe, replace(self.recipe, **fields)
        if recipe.supervision not in SUPERVISIONS or recipe.metric not in Recipe.METRICS:
            raise ValueError(f"no map can be made with {fields}")
        self.recipe, self.stored_recipe = recipe, asdict(recipe)
        if self.study is None or replace(before, supervision=recipe.supervision) != recipe:
            self._read()
        elif before != recipe:
            self._begin_run(self.study)
        self.show_state()

    @property
    def is_settling(self) -> bool:
        return self.run is not None and self.atlas is None

    def stop(self) -> None:
        """Keep the map as it is. Cases that have not joined it yet are placed among the rest."""
        if self.run is not None:
            self.run.stopping = True
            self.show_state()

    def resume(self) -> None:
        if self.run is not None and self.atlas is not None and not self.atlas.has_settled:
            self._settle(self.run)

    def set_radius(self, radius: float) -> None:
        if not 0 < radius < np.inf:
            raise ValueError("the radius must be a positive number")
        self.radius = float(radius)
        if self.atlas is not None:
            self._compare()
            self._finish()

    def set_comparison(self, comparison: str) -> None:
        if comparison not in COMPARISONS:
            raise ValueError(f"“{comparison}” is not one of {COMPARISONS}")
        self.comparison = comparison
        self._compare()
        self.show_state()

    def select(self, rows: Sequence[int] | np.ndarray, mode: Mode = "replace") -> None:
        if self.study is None:
            return
        chosen = selection.combine(
            self.selection, selection.checked(rows, len(self.study.data)), mode
        )
        if not np.array_equal(chosen, self.selection):
            self.selection, self.stored_selection = chosen, selection.store(chosen, self.study.data)
            self.show_state()
            if self.atlas is not None:
                self.commit.deferred()

    @gui.deferred
    def commit(self) -> None:
        if self.atlas is None and self.background.busy:
            self.inputs_unsent = True
            return
        outputs = {}
        if (atlas := self.atlas) is not None:
            outputs = case_outputs(atlas.cases_table, atlas.study.data, self.selection)
            if (new := self.newcomers) is not None:
                build = partial(atlas.newcomers_table, new)
                outputs["placed_data"] = table_output(build, np.arange(len(new.data)), new.data)
        self.send_all(outputs)
