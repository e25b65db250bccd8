"""An operating point as Orange tables and results."""

import numpy as np
from Orange.base import Model
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table, Variable
from Orange.evaluation import Results

from ..columns import spellings
from ..models import attach_model
from ..refusal import refusing
from ..tables import decision_variable, with_metas
from .cases import OUTCOMES, OperatingPoint, RankedCases
from .costs import Costs
from .cutoff_model import CutoffModel
from .model import ThresholdModel
from .scores import OwnThreshold

CHANGES = ("now flagged", "now cleared")


def _known(indices: np.ndarray) -> np.ndarray:
    return np.where(indices >= 0, indices, np.nan)


def _decisions(cases: RankedCases, threshold: float, which: np.ndarray | slice) -> np.ndarray:
    """The decided class of some cases. A refusal is numbered after the last class."""
    scores, decisions = cases.scores, cases.decisions(threshold, which)
    if scores.refused is None:
        return decisions
    return np.where(scores.refused[which], len(scores.class_var.values), decisions)


def _decision_columns(
    cases: RankedCases, threshold: float, which: np.ndarray
) -> list[tuple[Variable, np.ndarray]]:
    decision = decision_variable("Decision", cases.scores.class_var, bool(cases.scores.refusals))
    return [
        (ContinuousVariable("Risk", number_of_decimals=3), cases.units.value(cases.risk[which])),
        (decision, _known(_decisions(cases, threshold, which))),
        (DiscreteVariable("Outcome", OUTCOMES), _known(cases.outcomes(threshold, which))),
    ]


def decided_table(cases: RankedCases, threshold: float, which: np.ndarray) -> Table:
    """The given cases with their Risk, Decision and Outcome."""
    return with_metas(cases.scores.data[which], _decision_columns(cases, threshold, which))


def critical_table(cases: RankedCases, point: OperatingPoint, which: np.ndarray) -> Table:
    """Critical cases as in `decided_table`, with the direction in which they moved."""
    change = DiscreteVariable("Change", CHANGES), cases.risk[which] < point.threshold
    columns = [*_decision_columns(cases, point.threshold, which), change]
    return with_metas(cases.scores.data[which], columns)


def curve_table(cases: RankedCases, costs: Costs, which: np.ndarray) -> Table:
    """A row for each of some operating points, with its threshold, rates, counts and cost."""
    curve = cases.points
    fp, fn = curve.fp[which], curve.fn[which]
    columns = {
        "Threshold": cases.units.value(curve.thresholds[which]),
        "False Positive Rate": curve.fpr[which],
        "False Negative Rate": curve.fnr[which],
        "TP": curve.positives - fn,
        "FP": fp,
        "TN": curve.negatives - fp,
        "FN": fn,
        "Cost": costs.total(curve, fp, fn),
    }
    domain = Domain([ContinuousVariable(name) for name in columns])
    table = Table.from_numpy(domain, np.column_stack(list(columns.values())))
    table.name = f"{cases.scores.label}: error curve"
    return table


def _model_target(cases: RankedCases) -> str:
    """The class to find, as the model spells it."""
    assert cases.scores.model is not None
    return spellings([cases.target_name], cases.scores.model.domain.class_var.values)[0]


def why_no_model(cases: RankedCases) -> str:
    """A sentence on why no model with a threshold can be made for these cases; else empty."""
    if cases.units.is_column:
        return ""
    if (model := cases.scores.model) is None:
        return cases.scores.why_no_model
    if _model_target(cases) not in model.domain.class_var.values:
        return f"The model does not know the class “{cases.target_name}”."
    return ""


def threshold_model(cases: RankedCases, threshold: float) -> Model | None:
    """The model that decides new cases as the threshold does these, if one can be made."""
    if why_no_model(cases):
        return None
    scores, units = cases.scores, cases.units
    if not units.is_column:
        return ThresholdModel(scores.model, _model_target(cases), threshold)
    cutoff = cases.target_name, units.value(threshold), units.rising
    model = CutoffModel(
        units.variable, scores.class_var, *cutoff, scores.class_weights.tolist(), cases.sigmoid
    )
    model.name = cases.condition(threshold)
    return model


def redecided_results(cases: RankedCases, threshold: float, model: Model | None) -> Results:
    """Results with the threshold's decisions. Confusion Matrix refuses unlabelled cases.

    Refusals are a class that no case has, so Confusion Matrix gives them a column of their own.
    """
    scores = cases.scores
    data, probabilities, decided = scores.data, cases.probabilities, scores.scored
    if scores.refused is not None and scores.refusals:
        domain, decided = data.domain, decided | scores.refused
        data = data.transform(Domain(domain.attributes, refusing(scores.class_var), domain.metas))
        probabilities = np.column_stack([np.nan_to_num(probabilities), scores.refused])
    rows, folds = _by_fold(np.flatnonzero(decided & (scores.actual >= 0)), scores.folds)
    # Mostly all cases are sent in their own order, and then no array need be copied.
    sent = slice(None) if len(rows) == len(scores) and scores.folds is None else rows
    places = rows
    if scores.repeats:
        # A row that was tested several times stands in the table once.
        _, firsts, place_of = np.unique(scores.rows, return_index=True, return_inverse=True)
        data, places = data[firsts], place_of[rows]
    results = Results(
        data,
        row_indices=places,
        folds=folds,
        score_by_folds=isinstance(folds, list),
        actual=scores.actual[sent].astype(float),
        predicted=_decisions(cases, threshold, sent)[None].astype(float),
        probabilities=probabilities[sent][None],
    )
    if model is not None and not scores.resampled and not scores.model_is_matched:
        attach_model(results, model)
    results.learner_names = [name := f"{scores.label} at {cases.threshold_text(threshold)}"]
    if not cases.units.is_column:
        # So that a further widget of ours starts at this threshold, also where there is no model.
        results.thresholds = {name: (OwnThreshold(cases.target_name, threshold), scores.label)}
    return results


def _by_fold(rows: np.ndarray, folds: np.ndarray | None) -> tuple[np.ndarray, list | np.ndarray]:
    """The rows in the order of their folds, and the folds as Orange's results have them."""
    if folds is None:
        return rows, [...]
    rows = rows[np.argsort(folds[rows], kind="stable")]
    starts = np.unique(folds[rows], return_index=True)[1].tolist()
    if len(starts) == len(rows):
        return rows, np.arange(len(rows))  # leave-one-out
    return rows, list(map(slice, starts, [*starts[1:], len(rows)]))
