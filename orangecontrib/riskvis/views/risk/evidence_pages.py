"""The pages of evidence on a threshold, each headed by one sentence."""

from AnyQt.QtCore import Qt
from AnyQt.QtGui import QResizeEvent
from AnyQt.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ...controllers.risk.evidence_controller import EvidenceController
from ...core.risk import findings
from ...core.risk.evidence import DATA, Evaluation, Evidence
from ...core.risk.measures import MEASURES
from ...core.risk.threshold_params import ThresholdParams
from ...core.wording import percent
from ..controls import ChoiceBox, packed
from ..legend import Stroke
from ..painted import Caption, Painted
from ..text_table import TextRow, TextTable
from .calibration_plots import CalibrationPlot, DecisionCurvePlot
from .group_plot import GroupPlot

#: A narrow page has its controls under the sentence, and a wide one a sentence of one line.
_NARROW, _WIDE = 560, 1050


class EvidencePage(Painted):
    """The base of the pages: a sentence and any controls, above a body."""

    #: Whether it shows one source at a time.
    has_source = True

    def __init__(self, controller: EvidenceController, body: QWidget, *controls: QWidget) -> None:
        super().__init__()
        self.controller, self.sentence = controller, Caption()
        self.source = ChoiceBox("The cases that this tab shows.", controller.show_source, 8)
        row = QHBoxLayout(spacing=4)
        row.setContentsMargins(10, 0, 8, 0)
        for control in (*controls, self.source):
            row.addWidget(control)
        self._top = QHBoxLayout(spacing=0)
        self._top.addWidget(self.sentence, 1)
        self._top.addLayout(row)
        layout = QVBoxLayout(self, spacing=0)
        layout.setContentsMargins(0, 3, 0, 0)
        layout.addLayout(self._top)
        layout.addWidget(body, 1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        narrow = self.width() < _NARROW
        self._top.setDirection(QHBoxLayout.TopToBottom if narrow else QHBoxLayout.LeftToRight)
        self._top.setStretch(0, int(not narrow))
        self.sentence.set_lines(1 if self.width() >= _WIDE else 2)

    @property
    def evaluation(self) -> Evaluation | None:
        """The active score on the source that is shown."""
        evidence = self.controller.evidence
        return None if evidence is None else evidence.of_active[self.controller.source]

    def show_evidence(self) -> None:
        """Show other evidence, or that it is awaited."""
        self.source.show_choices(sources := self.controller.sources, self.controller.source)
        self.source.setVisible(self.has_source and len(sources) > 1)
        self.show_point()

    def show_point(self) -> None:
        """Follow a move of the threshold."""
        if (evidence := self.controller.evidence) is None:
            self.sentence.setText(self.controller.failure or "Counting…")
        else:
            text = self.fill(evidence, self.controller.threshold.shown)
            tested = self.has_source and self.controller.source != DATA
            self.sentence.setText(f"Test Data: {text}" if tested else text)

    def fill(self, evidence: Evidence, params: ThresholdParams) -> str:
        """Fill the body for a threshold, and return the sentence."""
        raise NotImplementedError


class TablePage(EvidencePage):
    """The base of the pages that have a table."""

    def __init__(self, controller: EvidenceController) -> None:
        self.table = TextTable()
        super().__init__(controller, self.table)

    def show_evidence(self) -> None:
        if self.controller.evidence is None:
            self.table.show_rows((), ())
        super().show_evidence()


class MeasuresPage(TablePage):
    """The measures to report, on Data and on Test Data side by side."""

    has_source = False

    def fill(self, evidence: Evidence, params: ThresholdParams) -> str:
        sources, prevalence = evidence.of_active, params.costs.prevalence
        columns = [
            each.measures(params.threshold, params.costs).texts() for each in sources.values()
        ]
        assumed = "" if prevalence is None else f" at {100 * prevalence:g}% prevalence"
        rows = [
            TextRow(name, cells, plain.lower() + assumed * name.endswith("PV"), meaning)
            for (name, plain, meaning), *cells in zip(MEASURES, *columns, strict=True)
        ]
        self.table.show_rows(("95% intervals", *sources), rows)
        return findings.measures_finding(evidence, params)


class StabilityPage(TablePage):
    """The threshold and its rates beside what resampling gives."""

    has_source = False

    def fill(self, evidence: Evidence, params: ThresholdParams) -> str:
        cases, spread = evidence.active, self.controller.spread
        if params.rule == "manual" or spread is None:
            self.table.show_rows((), ())
            return findings.stability_finding(cases, params, None)
        caught, cleared, *_ = evidence.of_active[DATA].measures(params.threshold, params.costs)
        meaning = (
            f"The rule was applied again to {spread.resamples} resamples of the cases. Each time, "
            "the rates were counted on the cases that the resample left out. The range holds "
            "95% of the thresholds. With a learner they vary more, since its model would too."
        )
        cells = {
            "Threshold": (
                cases.threshold_text(params.threshold),
                " to ".join(dict.fromkeys(findings.spread_ends(cases, spread))),
            ),
            "Miss rate": (percent(1 - caught.value), percent(spread.miss_rate)),
            "False alarm rate": (percent(1 - cleared.value), percent(spread.false_alarm_rate)),
        }
        fixed = "" if cases.units.is_column else "Without refitting the model"
        rows = [TextRow(name, each, meaning=meaning) for name, each in cells.items()]
        self.table.show_rows((fixed, "On these cases", "Resampled, on cases left out"), rows)
        return findings.stability_finding(cases, params, spread)


class ModelsPage(TablePage):
    """A row for each score under the same rule. A click makes it the active one."""

    def __init__(self, controller: EvidenceController) -> None:
        super().__init__(controller)
        self.table.setCursor(Qt.PointingHandCursor)
        self.table.row_picked.connect(
            lambda row: controller.threshold.set_model(self.table.rows[row].name)
        )

    def fill(self, evidence: Evidence, params: ThresholdParams) -> str:
        source = self.controller.source
        header = (
            "Each at its threshold" if params.rule == "manual" else "Under the same rule",
            "Miss rate",
            "False alarms",
            "AUC",
            "Threshold",
            "AUC difference",
        )
        self.table.show_rows(header, [self._row(each, params) for each in evidence.on(source)])
        return findings.models_finding(evidence, source)

    def _row(self, evaluation: Evaluation, params: ThresholdParams) -> TextRow:
        threshold = params.threshold_for(evaluation.chosen_on)
        caught, cleared, *_, auc = evaluation.measures(threshold, params.costs)
        cells = [percent(1 - caught.value), percent(1 - cleared.value), auc.as_decimal()]
        cells += [evaluation.chosen_on.threshold_text(threshold), ""]
        meaning = "The active score."
        if (difference := evaluation.difference) is not None:
            cells[-1] = (
                f"{difference.estimate.value:+.3f} ({findings.p_text(difference.p)})".replace(
                    "-", "−"
                )
            )
            meaning = (
                f"Its AUC minus the active score's is {difference.estimate.as_decimal()}, on "
                "the same cases. The test is DeLong's, and allows for the number of scores. Click "
                "to make this the active one."
            )
        hue = self.ink.series(self.controller.threshold.colours.of(evaluation.name))
        chosen = evaluation.name == params.model
        return TextRow(evaluation.name, cells, "", meaning, Stroke(hue, 2.2), chosen)


class GroupsPage(EvidencePage):
    """The rates in each group, with the choice of the column."""

    def __init__(self, controller: EvidenceController) -> None:
        self.plot = GroupPlot()
        self.column = ChoiceBox("The column that divides the cases.", controller.set_groups, 10)
        super().__init__(controller, self.plot, self.column)
        self.plot.cases_picked.connect(controller.threshold.linked.select)
        controller.threshold.linked.selected.connect(self.plot.drop_pick)

    def show_evidence(self) -> None:
        controller, chosen = self.controller, self.controller.group_column
        none = "(None)" if chosen else "Group by…"
        names = "", *controller.group_columns, chosen
        self.column.show_choices({name: name or none for name in names}, chosen)
        groups = None if self.evaluation is None else self.evaluation.groups
        self.plot.set_groups(
            groups, controller.threshold.shown.threshold, controller.source == DATA
        )
        super().show_evidence()

    def fill(self, evidence: Evidence, params: ThresholdParams) -> str:
        if (groups := self.plot.groups) is None and self.controller.group_column:
            return "There is no such column."
        if groups is None:
            return "Choose a column, to see who bears the errors."
        parts = groups.parts(params.threshold)
        self.plot.show_rates(params.threshold, parts, gap := groups.largest_gap(parts))
        return findings.groups_finding(groups, parts, gap)


class CalibrationPage(EvidencePage):
    """The calibration plot beside the decision curve."""

    def __init__(self, controller: EvidenceController) -> None:
        self.plots = calibration, benefit = CalibrationPlot(), DecisionCurvePlot()
        calibration.beside, benefit.beside = benefit, calibration
        super().__init__(controller, packed(QHBoxLayout, {calibration: 1, benefit: 1}))

    def show_evidence(self) -> None:
        threshold = self.controller.threshold
        series = threshold.colours.of(threshold.params.model)
        for plot in self.plots:
            plot.set_evaluation(self.evaluation, series, threshold.shown.point)
        super().show_evidence()

    def fill(self, evidence: Evidence, params: ThresholdParams) -> str:
        for plot in self.plots:
            plot.set_point(params.point)
        shown = evidence.of_active[self.controller.source]
        return findings.calibration_finding(shown, params.threshold, params.costs)
