"""An operating point as Orange tables and results."""

import numpy as np
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table, Variable
from Orange.evaluation import Results

from ..tables import decision_variable, with_metas
from .cases import OUTCOMES, Cases, Point
from .costs import Costs
from .model import ThresholdModel

CHANGES = ("now flagged", "now cleared")


def _known(indices: np.ndarray) -> np.ndarray:
    return np.where(indices >= 0, indices, np.nan)


def _decision_columns(
    cases: Cases, threshold: float, which: np.ndarray
) -> list[tuple[Variable, np.ndarray]]:
    decision = decision_variable("Decision", cases.scores.class_var)
    return [
        (ContinuousVariable("Risk", number_of_decimals=3), cases.risk[which]),
        (decision, _known(cases.decisions(threshold, which))),
        (DiscreteVariable("Outcome", OUTCOMES), _known(cases.outcomes(threshold, which))),
    ]


def decided_table(cases: Cases, threshold: float, which: np.ndarray) -> Table:
    """The given cases with their Risk, Decision and Outcome."""
    return with_metas(cases.scores.data[which], _decision_columns(cases, threshold, which))


def critical_table(cases: Cases, point: Point, which: np.ndarray) -> Table:
    """Critical cases as in `decided_table`, with the direction in which they moved."""
    change = DiscreteVariable("Change", CHANGES), np.full(len(which), not point.lowered)
    columns = [*_decision_columns(cases, point.threshold, which), change]
    return with_metas(cases.scores.data[which], columns)


def curve_table(cases: Cases, costs: Costs, which: np.ndarray) -> Table:
    curve = cases.curve
    fp, fn = curve.fp[which], curve.fn[which]
    columns = {
        "Threshold": curve.thresholds[which],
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
    table.name = f"{cases.scores.name}: error curve"
    return table


def redecided_results(cases: Cases, threshold: float, model: ThresholdModel | None) -> Results:
    """Results with the threshold's decisions. Confusion Matrix refuses unlabelled cases."""
    scores = cases.scores
    rows = np.flatnonzero(scores.scored & (scores.actual >= 0))
    folds: list = [...]
    if scores.folds is not None:
        rows = rows[np.argsort(scores.folds[rows], kind="stable")]
        starts = np.unique(scores.folds[rows], return_index=True)[1].tolist()
        folds = list(map(slice, starts, [*starts[1:], len(rows)]))
    results = Results(
        scores.data,
        row_indices=rows,
        folds=folds,
        actual=scores.actual[rows].astype(float),
        predicted=cases.decisions(threshold, rows)[None].astype(float),
        probabilities=scores.probabilities[rows][None],
    )
    if model is not None and scores.folds is None:
        results.models = np.array([[model]], dtype=object)
    results.learner_names = [f"{scores.name} at {cases.curve.text(threshold)}"]
    return results
