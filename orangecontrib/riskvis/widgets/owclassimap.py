"""The ClassiMap widget."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from AnyQt.QtCore import QSize
from Orange.data import Table
from Orange.misc import DistMatrix
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.annotated_data import ANNOTATED_DATA_SIGNAL_NAME
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.widget import Input, Msg, Output, OWWidget

from ..controllers.classimap.controller import MapController
from ..core.classimap.doubtful_cases import KINDS
from ..core.classimap.inputs import MapInputs
from ..core.copies import FEW_COPIES
from ..core.selection import Mode
from ..core.wording import counted, percent
from ..views.classimap.figure import MapFigure
from ..views.slide import Slide
from .classimap.controls import MapPage, MapStylePage
from .classimap.report import map_slide, report_map
from .shared.base import RiskVisWidget, case_outputs, explain_error, table_output

NO_DATA = "Connect Data with a categorical target, or Distances."
#: The fields of `MapParams` and `MapStyle` that give the map and the view of version 1.
_FIRST_PARAMS = {"adaptive": False, "exact_search": True}
_FIRST_LOOK = {
    "checkviz": True,
    "mark_doubtful": False,
    "quality_table": True,
    "opens_on_bulk": False,
}


class OWClassiMap(RiskVisWidget):
    """A supervised map of the cases, with checks on it. `MapController` does the work."""

    name = "ClassiMap"
    description = "A map of the classes that does not invent separation, with checks on it."
    icon = "icons/ClassiMap.svg"
    priority = 110
    keywords = "classimap, checkviz, projection, embedding, mds, t-sne, wrong labels, supervised"

    graph_name = "slide"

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
        exaggerates = Msg(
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

    settings_version = 2
    #: The fields of `MapParams`, and those of `MapStyle`.
    stored_recipe: dict[str, Any] = Setting({}, schema_only=True)
    stored_look: dict[str, Any] = Setting({}, schema_only=True)
    #: `EmbeddingResult.store` of the last few maps, by their `MapInputs.key`.
    stored_maps: dict[str, dict[str, Any]] = Setting({}, schema_only=True)
    #: The radius of the pressures, as a multiple of the usual one.
    radius = Setting(1.0, schema_only=True)
    #: One of the controller's `COMPARISONS`.
    comparison = Setting("", schema_only=True)
    #: Which of the `doubtful_cases.KINDS` is listed.
    listed = Setting(KINDS[0], schema_only=True)
    #: See `PhotoControls`.
    photo_column = Setting("tagged", schema_only=True)

    @classmethod
    def migrate_settings(cls, settings: dict[str, Any], version: int) -> None:
        if version == 1:
            settings["stored_look"] = _FIRST_LOOK | settings.get("stored_look", {})
            settings["stored_recipe"] = _FIRST_PARAMS | settings.get("stored_recipe", {})

    def __init__(self) -> None:
        super().__init__()
        self.data_subset: Table | None = None
        self.controller = controller = MapController(self.options, self.workers)
        self.figure = MapFigure(controller)
        self.plot = self.figure.plots[0]
        for plot in self.figure.plots:
            plot.loader.report_to(self.workers)
        self.mainArea.layout().addWidget(self.figure)
        self.tabs = gui.tabWidget(self.controlArea)
        self.map_page = MapPage(gui.createTabPage(self.tabs, "Map"), controller)
        page = gui.createTabPage(self.tabs, "View")
        self.style_page = MapStylePage(page, controller, self.figure.set_photos)
        self.finish_controls(self.figure.plots)
        controller.inputs_changed.connect(self._on_inputs_changed)
        controller.result_changed.connect(self._show_warnings)
        controller.finished.connect(self._on_finished)
        controller.selection.changed.connect(self._on_selection_changed)
        self.handleNewSignals()

    @Inputs.data
    @check_sql_input
    def set_data(self, data: Table | None) -> None:
        self.inputs_unsent = True
        self.controller.set_data(data)

    @Inputs.distances
    def set_distances(self, distances: DistMatrix | None) -> None:
        self.inputs_unsent = True
        self.controller.set_distances(distances)

    @Inputs.new_data
    @check_sql_input
    def set_new_data(self, data: Table | None) -> None:
        self.inputs_unsent = True
        self.controller.set_new_data(data)

    @Inputs.data_subset
    @check_sql_input
    def set_data_subset(self, data: Table | None) -> None:
        self.data_subset = data

    def handleNewSignals(self) -> None:
        self.controller.apply_inputs()
        self._match_subset()

    def set_recipe(self, **fields: Any) -> None:
        """Change how the map is made, and make it anew.

        Parameters
        ----------
        supervision : {"evidence", "labels", "none"}, optional
            What says that two cases share a class; see `ClassiMap`.
        metric : {"euclidean", "manhattan", "cosine"}, optional
            The distance between cases, unless Distances is connected.
        normalise : bool, optional
            Whether numeric attributes are scaled to the same spread.

        Raises
        ------
        ValueError
            If the supervision or the metric is unknown.
        """
        self.controller.set_params(**fields)

    def stop(self) -> None:
        """Stop the optimiser, and keep the map as it is.

        Cases that have not joined the map yet are placed among the rest.
        """
        self.controller.stop()

    def resume(self) -> None:
        """Go on with a map that was stopped."""
        self.controller.resume()

    def set_radius(self, radius: float) -> None:
        """Set the radius within which the pressures count cases as neighbours.

        Parameters
        ----------
        radius : float
            A multiple of the mean distance to the fifth neighbour.

        Raises
        ------
        ValueError
            If it is not positive and finite.
        """
        self.controller.set_radius(radius)

    def set_comparison(self, comparison: str) -> None:
        """Choose the baselines that are shown beside the map.

        Parameters
        ----------
        comparison : {"shuffled", "projections", ""}
            The same map with shuffled labels, PCA and LDA, or none.

        Raises
        ------
        ValueError
            If it is none of these.
        """
        self.controller.set_comparison(comparison)

    def select(self, rows: Sequence[int] | np.ndarray, mode: Mode = "replace") -> None:
        """Select cases.

        Parameters
        ----------
        rows : sequence of int
            Row indices in the data.
        mode : {"replace", "add", "remove"}, default="replace"
            What to do with the present selection.
        """
        self.controller.selection.select(rows, mode)

    @property
    def selection(self) -> np.ndarray:
        """The rising indices of the selected rows, shape (selected,)."""
        return self.controller.selection.rows

    def _match_subset(self) -> None:
        inputs = self.controller.inputs
        self.controller.set_subset(self.match_subset(inputs and inputs.data, self.data_subset))

    def _on_inputs_changed(self) -> None:
        controller, inputs = self.controller, self.controller.inputs
        self.clear_messages()
        self.figure.placeholder = "Finding neighbours…" if controller.worker.busy else NO_DATA
        if controller.error is not None:
            self.figure.placeholder = explain_error(self.Error.unsuitable, controller.error)
        if inputs is not None:
            self._show_information(inputs)
        self.style_page.set_data(inputs and inputs.data, self.workflow_folder)
        self._match_subset()

    def _show_information(self, inputs: MapInputs) -> None:
        info, knn, count = self.Information, inputs.knn, len(inputs.data)
        unlabelled, spots = int((~knn.known).sum()), inputs.space.groups.max() + 1
        info.no_classes(shown=not inputs.has_classes)
        info.unlabelled(counted(unlabelled, "case"), shown=inputs.has_classes and unlabelled > 0)
        info.incomplete(counted(inputs.incomplete, "case"), shown=inputs.incomplete > 0)
        info.coinciding(counted(count, "case"), counted(spots, "spot"), shown=spots < 0.9 * count)
        if (copies := int(knn.known.sum() - knn.voters.sum())) > FEW_COPIES * count:
            info.copies(counted(copies, "row is a copy", "rows are copies"))
        info.weighted(shown=inputs.data.has_weights())

    def _show_warnings(self) -> None:
        controller, warning, result = self.controller, self.Warning, self.controller.result
        warning.clear(owner=OWClassiMap)
        if result is not None and (found := result.embedding.quality.exaggeration) is not None:
            agreements = percent(found.on_map), percent(found.in_data)
            warning.exaggerates(found.subject(result.inputs.class_var), *agreements)
        warning.stopped(shown=controller.is_stopped)
        if (new := controller.new_cases) is not None:
            warning.misfits("\n".join(new.misfits), shown=bool(new.misfits))
            warning.guessed(counted(new.incomplete, "new case"), shown=new.incomplete > 0)
            warning.far(new.far_names, shown=new.far.any())
            if blank := int(np.isnan(new.places[:, 0]).sum()):
                warning.unplaced(f"Not placed: {counted(blank, 'new case')} with no known value.")
        if controller.placing_error is not None:
            explain_error(warning.unplaced, controller.placing_error)
        if controller.baseline_error is not None:
            explain_error(warning.uncompared, controller.baseline_error)

    def _on_finished(self) -> None:
        # The outputs of a map that is gone do not wait for the Send button.
        (self.commit.now if self.controller.result is None else self.commit_when_due)()

    def _on_selection_changed(self) -> None:
        if self.controller.result is not None:
            self.commit.deferred()

    @gui.deferred
    def commit(self) -> None:
        result, outputs = self.controller.result, {}
        if result is None and self.controller.worker.busy:
            self.inputs_unsent = True
            return
        if result is not None:
            outputs = case_outputs(result.cases_table, result.inputs.data, self.selection)
            if (new := self.controller.new_cases) is not None:
                build = partial(result.new_cases_table, new)
                outputs["placed_data"] = table_output(build, np.arange(len(new.data)), new.data)
        self.send_all(outputs)

    def sizeHint(self) -> QSize:
        return QSize(1200, 700)

    @property
    def slide(self) -> Slide:
        return map_slide(self.controller, self.figure)

    @property
    def is_loading(self) -> bool:
        return self.figure.photos is not None and self.figure.photos.busy

    def onDeleteWidget(self) -> None:
        self.figure.set_photos(None)
        self.figure.animation.stop()
        super().onDeleteWidget()

    def send_report(self) -> None:
        report_map(self, self.controller, self.figure)
