"""The evidence on a widget's threshold: Test Data, the groups, and how firm the choice is."""

from dataclasses import replace
from functools import partial

from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal
from Orange.data import Table

from ...core.grouping import group_variables
from ...core.risk.bootstrap import Spread, bootstrap, can_resample
from ...core.risk.evidence import DATA, TEST_DATA, Evidence, EvidenceInputs
from ...core.wording import cause
from ..background import Workers
from ..options import Options
from .threshold_controller import ThresholdController

TABS = ("counts", "measures", "stability", "models", "groups", "calibration")
#: The evidence on up to this many cases, of all scores together, takes no noticeable time.
_QUICK_CASES = 200_000


class EvidenceController(QObject):
    """Follows a `ThresholdController`, and gathers the evidence on its cases in the background."""

    #: `evidence`, `tab` or `source` may be another.
    changed = Signal()
    spread_changed = Signal()
    #: The threshold has settled, or the evidence has; unless `busy`, they agree.
    settled = Signal()

    def __init__(self, options: Options, workers: Workers, threshold: ThresholdController) -> None:
        super().__init__(options)
        self._options, self.threshold = options, threshold
        self._gathering, self._resampling = workers.add(), workers.add(holds_outputs=False)
        self._inputs: EvidenceInputs | None = None
        self._resampled: tuple | None = None
        self._tested: dict = {}
        self.test_data: Table | None = None
        self.evidence: Evidence | None = None
        self.spread: Spread | None = None
        self.failure = ""
        threshold.settled.connect(self.update)
        options.on_change(self.update, "group_column")
        options.on_change(self.changed.emit, "evidence_tab", "evidence_source")

    @property
    def busy(self) -> bool:
        return self._gathering.busy

    @property
    def tabs(self) -> list[str]:
        """Those of `TABS` that have something to show."""
        cases, models = self.threshold.cases, self.threshold.cases_by_model
        useful = {"models": len(models) > 1, "calibration": bool(cases and cases.has_probabilities)}
        return [name for name in TABS if useful.get(name, True)]

    @property
    def tab(self) -> str:
        """The tab to show. Until the user picks one, Test Data brings up its measures."""
        if self._options.evidence_tab in self.tabs:
            return self._options.evidence_tab
        return "counts" if self.test_data is None else "measures"

    @property
    def sources(self) -> list[str]:
        return list(self.evidence.of_active) if self.evidence else []

    @property
    def source(self) -> str:
        """The cases that the tabs for models, groups and calibration show."""
        return TEST_DATA if self._options.evidence_source == TEST_DATA in self.sources else DATA

    @property
    def group_column(self) -> str:
        return self._options.group_column

    @property
    def group_columns(self) -> list[str]:
        table = self.threshold.table
        return [] if table is None else [each.name for each in group_variables(table.domain)]

    def show_tab(self, name: str) -> None:
        if name not in TABS:
            raise ValueError(f"unknown tab {name!r}; choose from {', '.join(TABS)}")
        self._options.set(evidence_tab=name)

    def show_source(self, source: str) -> None:
        self._options.set(evidence_source=source)

    def set_groups(self, name: str) -> None:
        known = "", self.group_column, *self.group_columns
        if self.threshold.table is not None and name not in known:
            raise ValueError(f"“{name}” is not a column of the data that can give groups")
        self._options.set(group_column=name)

    def set_test_data(self, data: Table | None) -> None:
        """Take Test Data. It takes effect with the next `update`."""
        self.test_data, self._tested, self._inputs = data, {}, None

    def update(self) -> None:
        threshold, inputs = self.threshold, None
        if threshold.cases is not None:
            models = tuple(threshold.cases_by_model)
            inputs = EvidenceInputs(threshold.cases, models, self.group_column, self.test_data)
        self._resample()
        if inputs is None:
            self._inputs = None
            self._gathering.cancel()
            self._take(None)
        elif inputs == self._inputs:
            self.settled.emit()
        else:
            self._gather(inputs)

    def _gather(self, inputs: EvidenceInputs) -> None:
        self._inputs, test, models = inputs, inputs.test_data, inputs.cases_by_model
        rows = len(inputs.active) + (0 if test is None else len(test))
        predicts = test is not None and any(
            each.scores.model is not None and each.scores not in self._tested for each in models
        )
        at_once = not predicts and rows * len(models) <= _QUICK_CASES
        self._gathering.run(partial(inputs.gather, self._tested), self._take, self._fail, at_once)
        if not at_once:
            self._take(None)

    def _take(self, evidence: Evidence | None, failure: str = "") -> None:
        self.evidence, self.failure = evidence, failure
        if evidence is not None:
            self._tested = dict(evidence.tested)
        elif not self.threshold.candidates:
            self._tested = {}
        self.changed.emit()
        self.settled.emit()

    def _fail(self, error: Exception) -> None:
        self._take(None, f"The measures cannot be computed: {cause(error)}")

    def _resample(self) -> None:
        cases, params = self.threshold.cases, self.threshold.params
        wanted = None
        if cases is not None and can_resample(params, cases):
            wanted = cases, replace(params, reference=None, pinned=False, pin={})
        if wanted == self._resampled:
            return
        self._resampled = wanted
        self._resampling.cancel()
        self._take_spread(None)
        if cases is not None and wanted is not None:
            self._resampling.run(partial(bootstrap, params, cases), self._take_spread, self._fail)

    def _take_spread(self, spread: Spread | None) -> None:
        self.spread = spread
        self.spread_changed.emit()
