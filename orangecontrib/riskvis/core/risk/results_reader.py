"""Scores from Orange's Evaluation Results."""

import numpy as np
from Orange.base import Learner, Model
from Orange.data import DiscreteVariable, Domain, Table
from Orange.evaluation import Results

from ..checks import Unsuitable, check_table
from ..models import predictor_name, stored_models
from ..refusal import deciding, refusal_index
from ..wording import cause, counted
from .scores import Scores

_SEVERAL_MODELS = (
    "These results keep no single model. Connect the learner or its model to this widget too."
)


class ResultsReader:
    """Reads Evaluation Results of any kind as scores, with the cases in their table's order."""

    def __init__(self, results: Results, data: Table | None) -> None:
        if results.actual is None or results.predicted is None or not results.predicted.size:
            raise Unsuitable("The evaluation results are empty.")
        self.results = results
        count = len(results.actual)
        rows = np.arange(count) if results.row_indices is None else np.asarray(results.row_indices)
        self._order = np.argsort(rows, kind="stable")
        self._rows = rows[self._order]
        self.table = results.data if results.data is not None else _matching(data, results, rows)
        if self.table is None:
            self._cases = _classes_only(results, self._order)
        elif np.array_equal(self._rows, np.arange(len(self.table))):
            self._cases = self.table
        else:
            self._cases = self.table[self._rows]
        check_table(self._cases, needs_target=True)
        domain = self._cases.domain
        self._refusal = refusal_index(domain.class_var)
        if self._refusal is not None:
            real = Domain(domain.attributes, deciding(domain.class_var), domain.metas)
            self._cases = self._cases.transform(real)

    def __len__(self) -> int:
        return len(self.results.predicted)

    def learner(self, index: int) -> Learner | None:
        return None if self.results.learners is None else self.results.learners[index]

    def name(self, index: int) -> str:
        if names := getattr(self.results, "learner_names", None):
            return str(names[index])
        learner = self.learner(index)
        return f"Model {index + 1}" if learner is None else predictor_name(learner)

    def scores(self, index: int) -> Scores:
        results, class_var = self.results, self._cases.domain.class_var
        # A failed learner's probabilities are uninitialised memory.
        if results.failed is not None and (failure := results.failed[index]):
            raise Unsuitable(cause(failure) if isinstance(failure, Exception) else "it failed")
        predicted = np.nan_to_num(results.predicted[index][self._order], nan=-1).astype(np.intp)
        refused = predicted >= len(class_var.values)
        predicted[refused] = -1
        if results.probabilities is not None:
            probabilities = np.asarray(results.probabilities[index][self._order], dtype=float)
            probabilities = np.where(refused[:, None], np.nan, probabilities[:, : self._refusal])
        else:
            probabilities = np.eye(len(class_var.values))[predicted]
            probabilities[predicted < 0] = np.nan
        model = self._model(index)
        distinct = len(np.unique(self._rows))
        resampled = results.folds is not None and len(results.folds) > 1
        # Only results that we sent have this; see `redecided_results`.
        own, base_name = getattr(results, "thresholds", {}).get(self.name(index), (None, ""))
        return Scores(
            self.name(index),
            self._cases,
            class_var,
            probabilities,
            predicted,
            self._rows,
            method=f"evaluation results, {self._method(distinct)}",
            folds=self._folds(),
            resampled=resampled,
            model=model,
            why_no_model="" if model else _SEVERAL_MODELS,
            training_cases=0 if resampled else None,
            untested_rows=0 if self.table is None else len(self.table) - distinct,
            refused=refused,
            own_threshold=own,
            base_name=base_name,
        )

    def _model(self, index: int) -> Model | None:
        models = stored_models(self.results)
        if models is None or len(models) != 1:
            return None
        if len(models[0]) == len(self):
            return models[0][index]
        # Predictions keeps its failed models, but not their scores.
        named = [model for model in models[0] if predictor_name(model) == self.name(index)]
        return named[0] if len(named) == 1 else None

    def _folds(self) -> np.ndarray | None:
        folds = self.results.folds
        if isinstance(folds, np.ndarray) and len(folds) == len(self._order):
            return np.arange(len(folds))  # leave-one-out
        if folds is None or not all(isinstance(fold, slice) for fold in folds):
            return None
        numbers = np.zeros(len(self._order), np.intp)
        for number, fold in enumerate(folds):
            numbers[fold] = number
        return numbers[self._order]

    def _method(self, distinct: int) -> str:
        folds = 1 if self.results.folds is None else len(self.results.folds)
        rows = counted(distinct, "row")
        if distinct < len(self._rows):
            return f"{len(self._rows):,} tests of {rows} by repeated sampling"
        if folds == 1:
            return f"tested on {rows}"
        if self.table is not None and distinct < len(self.table):
            return f"tested on {rows} by sampling"
        if folds == distinct:
            return f"leave-one-out on {rows}"
        return f"{folds}-fold cross-validation on {rows}"


def _matching(data: Table | None, results: Results, rows: np.ndarray) -> Table | None:
    """`data`, if it is the table that results without data were computed on."""
    if data is None or data.domain != results.domain or rows.max() >= len(data):
        return None
    return data if np.array_equal(data.Y[rows], results.actual, equal_nan=True) else None


def _classes_only(results: Results, order: np.ndarray) -> Table:
    if results.domain is not None:
        class_vars = results.domain.class_vars
    elif results.probabilities is not None:
        values = [str(index) for index in range(results.probabilities.shape[2])]
        class_vars = (DiscreteVariable("class", values),)
    else:
        raise Unsuitable("The evaluation results have neither classes nor probabilities.")
    actual = np.asarray(results.actual, dtype=float)[order]
    return Table.from_numpy(Domain([], class_vars), np.empty((len(order), 0)), actual)
