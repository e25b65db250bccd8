"""The evidence on a threshold: each score on Data and on Test Data, with its groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from Orange.data import Table

from ..checks import Unsuitable, check_table
from ..columns import spellings
from ..grouping import Grouping
from ..models import shared_rows
from ..progress import Progress, part
from ..wording import cause, counted
from .calibration import RiskBin, risk_bins
from .cases import RankedCases
from .comparison import AucDifference, auc_differences, identical_pairs
from .costs import Costs
from .group_rates import GroupRates
from .measures import Measures
from .predicting import score_model
from .score_column import score_column
from .scores import Scores
from .statistics import counts

DATA, TEST_DATA = SOURCES = "Data", "Test Data"


@dataclass(frozen=True, eq=False)
class Evaluation:
    """One score on one source. Its threshold is always chosen on `chosen_on`, which is of Data."""

    source: str
    cases: RankedCases
    chosen_on: RankedCases
    groups: GroupRates | None = None
    #: Its AUC minus the active score's, with a p-value that allows for the number of scores.
    difference: AucDifference | None = None

    @property
    def name(self) -> str:
        return self.chosen_on.scores.name

    @cached_property
    def bins(self) -> list[RiskBin]:
        return risk_bins(self.cases)

    def scales(self, costs: Costs) -> tuple[float, float] | None:
        """The weights of the negatives and the positives that give a real prevalence, if any."""
        if costs.prevalence is None:
            return None
        curve = self.cases.curve
        return costs.class_scales(curve) if curve.positives and curve.negatives else (0, 0)

    def measures(self, threshold: float, costs: Costs) -> Measures:
        cases, scales = self.cases, self.scales(costs)
        return Measures.of(counts(cases, threshold), cases.effective_sizes, cases.auc, scales)


@dataclass(frozen=True, eq=False)
class Evidence:
    """The evaluations of all scores, those on Data first, and what stood in their way."""

    active: RankedCases
    evaluations: Sequence[Evaluation]
    #: A sentence on each thing that is wrong with Test Data, or with the groups.
    problems: Sequence[str] = ()
    shared_rows: int = 0
    identical: Sequence[tuple[str, str]] = ()
    #: Each score on Test Data, or why there is none; kept so as not to predict twice.
    tested: Mapping[Scores, Scores | str] = field(default_factory=dict)

    @property
    def scores(self) -> list[RankedCases]:
        """Each score's cases of Data."""
        return [each.cases for each in self.on(DATA)]

    def on(self, source: str) -> list[Evaluation]:
        return [each for each in self.evaluations if each.source == source]

    @cached_property
    def of_active(self) -> dict[str, Evaluation]:
        """The active score's evaluations, by their source."""
        return {each.source: each for each in self.evaluations if each.chosen_on is self.active}


@dataclass(frozen=True)
class EvidenceInputs:
    """All that the evidence depends on, which the threshold is not. Tables are not compared."""

    active: RankedCases
    cases_by_model: tuple[RankedCases, ...]
    group_column: str
    test_data: Table | None = field(compare=False)

    def gather(self, known: Mapping[Scores, Scores | str], progress: Progress) -> Evidence:
        """Evaluate every score. `known` is `tested` of earlier evidence on the same Test Data."""
        data, models = self.active.scores.data, self.cases_by_model
        problems: list[str] = []
        grouping = Grouping(data, self.group_column) if self.group_column in data.domain else None
        if self.group_column and grouping is None:
            problems.append(f"The data has no column “{self.group_column}” to group by.")
        evaluations = self._evaluate(DATA, {c: c for c in models}, grouping, part(progress, 0, 3))
        evidence = Evidence(self.active, evaluations, problems, identical=identical_pairs(models))
        if (test := self.test_data) is None:
            return evidence
        try:
            check_table(test, needs_target=True)
        except Unsuitable as error:
            return replace(evidence, problems=[*problems, f"Test Data cannot be used. {error}"])

        tested, ranked = {}, {}
        for step, cases in enumerate(models):
            watch = part(part(progress, 1, 3), step, len(models))
            scores = tested[cases.scores] = known.get(cases.scores) or _test(
                cases.scores, test, watch
            )
            found = scores if isinstance(scores, str) else _ranked(scores, cases.target_name)
            if isinstance(found, str):
                problems.append(f"“{cases.scores.name}” cannot be judged on Test Data: {found}.")
            else:
                ranked[cases] = found
        shared = shared_rows(test, data)
        problems += [
            f"“{chosen_on.scores.name}” was trained on {counted(seen, 'row')} of Test Data, so its "
            "errors there look rarer than they will be."
            for chosen_on, cases in ranked.items()
            if (seen := cases.scores.training_cases or 0) > shared
        ]
        if self.active in ranked:
            problems += _test_caveats(ranked[self.active])
        if grouping is not None and not grouping.fits(test):
            problems.append(f"Test Data has no column like “{grouping.name}” to group by.")
            grouping = None
        evaluations += self._evaluate(TEST_DATA, ranked, grouping, part(progress, 2, 3))
        return replace(evidence, tested=tested, shared_rows=shared)

    def _evaluate(
        self,
        source: str,
        ranked: Mapping[RankedCases, RankedCases],
        grouping: Grouping | None,
        progress: Progress,
    ) -> list[Evaluation]:
        active = ranked.get(self.active)
        differences = {} if active is None else auc_differences(list(ranked.values()), active)
        evaluations = []
        for step, (chosen_on, cases) in enumerate(ranked.items()):
            progress(step / len(ranked))
            groups = None if grouping is None else GroupRates(cases, grouping)
            evaluations.append(Evaluation(source, cases, chosen_on, groups, differences.get(cases)))
            # Computed here, off the GUI thread, rather than at the first paint.
            _ = cases.auc, cases.curve, cases is active and evaluations[-1].bins
        return evaluations


def _test(scores: Scores, data: Table, progress: Progress) -> Scores | str:
    """The scores that the sent model gives Test Data, or else why it gives none."""
    if (theirs := data.domain.class_var.name) != scores.class_var.name:
        return f"its target is “{theirs}”, and not “{scores.class_var.name}”"
    try:
        if scores.model is not None:
            return score_model(data, scores.model, progress)
        if scores.units.is_column:
            return score_column(data, scores.units)
    except Exception as error:  # a model can raise anything
        text = cause(error).rstrip(".")
        return text[0].lower() + text[1:]
    return "the results keep no model, so connect its learner too"


def _ranked(scores: Scores, target: str) -> RankedCases | str:
    values = scores.class_var.values
    if not scores.class_weights.any():
        return "no row has both a score and a known class"
    names = spellings(values, [target])
    if target not in names:
        return f"“{target}” is not among its classes"
    return RankedCases(scores, names.index(target))


def _test_caveats(cases: RankedCases) -> list[str]:
    """A sentence on each way in which Test Data does not fit, or is not counted."""
    scores = cases.scores
    sentences = [
        each.replace("The data", "Test Data").replace("the data", "Test Data")
        for each in scores.misfits
    ]
    if undecided := len(cases) - len(cases.order):
        sentences.append(
            f"Test Data has {counted(undecided, 'undecided row')}, in no count or rate."
        )
    if unlabelled := int((scores.actual[cases.order] < 0).sum()):
        sentences.append(
            f"Test Data has {counted(unlabelled, 'row')} of unknown class, not counted."
        )
    return sentences
