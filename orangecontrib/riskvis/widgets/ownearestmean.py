"""The Nearest Mean widget."""

from typing import Any

from Orange.base import Model
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.owlearnerwidget import OWBaseLearner

from ..controllers.background import Background
from ..core.risk.nearest_mean import METHODS, NearestMeanLearner
from ..core.wording import table_phrase
from ..views.controls import set_available
from .shared import report_html
from .shared.plain_text import keep_text_plain

#: So many values are fitted in no noticeable time. Preprocessing a column is worth 500 rows.
_QUICK_VALUES, _COLUMN_COST = 100_000, 500
_NAMES = ("Nearest mean", "Fisher's discriminant")
_DECISIONS = (
    "gives a case the class whose mean is nearest",
    "gives a case the likeliest class, allowing for how the attributes vary together",
)


class OWNearestMean(OWBaseLearner):
    """Sends a `NearestMeanLearner`, and its model if there is data."""

    name = "Nearest Mean"
    description = "Classify by the nearest class mean, or by Fisher's linear discriminant."
    icon = "icons/NearestMean.svg"
    priority = 50
    keywords = "nearest mean, centroid, fisher, linear discriminant, lda, classifier"

    LEARNER = NearestMeanLearner

    settings_version = 1
    #: An index into `METHODS`.
    method = Setting(0)
    standardize = Setting(True)

    def __init__(self, preprocessors: Any = None) -> None:
        super().__init__(preprocessors)
        keep_text_plain(self)
        self._fitting = Background(self)
        self._fitting.changed.connect(self._show_progress)

    def add_main_layout(self) -> None:
        tooltips = (
            "A case takes the class whose mean is nearest.",
            "Also allows for how the attributes vary together, and for the classes' sizes.",
        )
        box = gui.radioButtons(
            self.controlArea, self, "method", _NAMES, tooltips, "Method", callback=self._changed
        )
        check = gui.checkBox(
            box, self, "standardize", "Normalise attributes", callback=self._changed
        )
        check.setToolTip("Otherwise the attributes with the largest numbers decide.")
        self._show_method()

    def _show_method(self) -> None:
        fisher = METHODS[self.method] == "fisher"
        set_available(
            self.controls.standardize, "Units do not matter to this method." if fisher else ""
        )
        self.set_default_learner_name("Fisher" if fisher else "")

    def _changed(self) -> None:
        self._show_method()
        self.settings_changed()

    def create_learner(self) -> NearestMeanLearner:
        learner = NearestMeanLearner(METHODS[self.method], self.standardize, self.preprocessors)
        learner.use_default_preprocessors = True
        return learner

    def update_model(self) -> None:
        """Fit in the background, unlike Orange's learner widgets, unless the table is small."""
        self.show_fitting_failed(None)
        self.model = None
        if self.check_data():
            learner, data = self.learner, self.data
            quick = (len(data) + _COLUMN_COST) * len(data.domain) <= _QUICK_VALUES
            self._fitting.run(lambda _: learner(data), self._fitted, self._failed, quick)
        else:
            self.Outputs.model.send(None)
            self._fitting.cancel()

    def _fitted(self, model: Model) -> None:
        model.name, model.instances = self.effective_learner_name(), self.data
        self.model = model
        self.Outputs.model.send(model)

    def _failed(self, error: Exception) -> None:
        self.show_fitting_failed(error)
        self.Outputs.model.send(None)

    def _show_progress(self) -> None:
        if (busy := self._fitting.busy) != bool(self.processingState):
            (self.progressBarInit if busy else self.progressBarFinished)()
        self.setInvalidated(busy)

    def onDeleteWidget(self) -> None:
        self._fitting.cancel()
        super().onDeleteWidget()

    def send_report(self) -> None:
        name = self.effective_learner_name()
        self.report_raw(report_html.lead(f"“{name}” {_DECISIONS[self.method]}."))
        facts = [("Method", _NAMES[self.method])]
        if METHODS[self.method] != "fisher":
            facts.append(("Attributes", "normalised" if self.standardize else "in their own units"))
        if self.data:
            facts.append(("Training data", table_phrase(self.data)))
        self.report_raw(report_html.facts(facts))
        self.report_raw("Warnings", report_html.facts(report_html.messages(self)))
