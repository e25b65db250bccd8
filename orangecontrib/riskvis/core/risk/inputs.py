"""From a widget's inputs to scores."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from Orange.base import Learner, Model
from Orange.data import Table
from Orange.data.util import get_unique_names_duplicates
from Orange.evaluation import Results

from ..checks import Unsuitable, check_table
from ..models import predictor_name
from ..progress import Progress, part, unwatched
from ..wording import cause
from .cutoff_model import CutoffModel
from .predicting import (
    check_classifier,
    fit,
    score_learner,
    score_model,
    with_final_model,
)
from .results_reader import ResultsReader
from .scores import Scores

#: A name, the learner or model if it is known, and the job that gives its scores.
_Scorer = tuple[str, object, Callable[[Progress], Scores]]


@dataclass(frozen=True, eq=False)
class ScoringInputs:
    """The inputs of a widget from which scores can be had.

    Evaluation results give the scores if there are any; else each model and learner does.
    """

    data: Table | None = None
    models: Sequence[Model] = ()
    learners: Sequence[Learner] = ()
    results: Results | None = None

    @property
    def complete(self) -> bool:
        has_predictor = bool(self.models or self.learners)
        return self.results is not None or (self.data is not None and has_predictor)

    def score(self, progress: Progress = unwatched) -> tuple[list[Scores], list[str]]:
        """The scores of whatever worked, and a sentence on each failure.

        Raises `Unsuitable` if nothing worked.
        """
        scorers = self._of_predictors() if self.results is None else self._of_results()
        names = get_unique_names_duplicates([scorer[0] for scorer in scorers])
        scored, failures = [], []
        for step, (name, (_, predictor, scorer)) in enumerate(zip(names, scorers, strict=True)):
            try:
                scores = scorer(part(progress, step, len(scorers)))
                scores = replace(scores, name=name, predictor=predictor)
                _ = scores.class_weights, scores.overruled  # here, off the GUI thread
                if not scores.scored.any():
                    refuses = scores.refusals == len(scores)
                    raise Unsuitable("it refuses every row" if refuses else "it gave no scores")
            except Exception as error:  # a learner or model can raise anything
                failures.append(f"“{name}” cannot be used: {cause(error).rstrip('.')}.")
            else:
                scored.append(scores)
        if not scored:
            raise Unsuitable("\n".join(failures))
        return scored, failures

    def _of_predictors(self) -> list[_Scorer]:
        data = self.data
        check_table(data, needs_target=bool(self.learners))
        return [
            *((predictor_name(m), m, partial(score_model, data, m)) for m in self.models),
            *((predictor_name(le), le, partial(score_learner, data, le)) for le in self.learners),
        ]

    def _of_results(self) -> list[_Scorer]:
        reader = ResultsReader(self.results, self.data)
        return [
            (reader.name(index), reader.learner(index), partial(self._with_model, reader, index))
            for index in range(len(reader))
        ]

    def _with_model(self, reader: ResultsReader, index: int, progress: Progress) -> Scores:
        """The results' scores, with a connected model or learner standing in for theirs."""
        progress(0)
        scores = reader.scores(index)
        predictors = [*self.models, *self.learners]
        if scores.model is None and not predictors:
            return scores
        try:
            if scores.model is not None:
                return _rescored(scores, progress)
            model, learner = _counterpart(reader, index, predictors), None
            if isinstance(model, Learner):
                if reader.table is None:
                    raise Unsuitable("the learner needs the data that was evaluated")
                model, learner = fit(model, reader.table, part(progress, 0, 2)), model
            check_classifier(model, scores.class_var)
            matched = with_final_model(scores, model, learner, part(progress, 1, 2))
        except Exception as error:  # the scores are still good
            why = f"For “{scores.name}”, {cause(error)}."
            return replace(scores, model=None, why_no_model=why)
        return replace(matched, model_is_matched=True)


def _rescored(given: Scores, progress: Progress) -> Scores:
    """The scores of the results' own model, which is the one that will be sent.

    The results' may differ: Orange spreads the probability of a class that the data lacks over the
    others, and knows neither refusals nor respelled categories.
    """
    if not given.data.domain.attributes and not isinstance(given.model, CutoffModel):
        return with_final_model(given, given.model, None, progress)
    scores = score_model(given.data, given.model, progress)
    shared = np.s_[given.scored & scores.scored, : len(given.class_var.values)]
    same = len(scores.class_var.values) >= len(given.class_var.values) and np.allclose(
        scores.probabilities[shared], given.probabilities[shared]
    )
    return replace(
        scores,
        rows=given.rows,
        method=given.method,
        untested_rows=given.untested_rows,
        rescored=not same,
    )


def _counterpart(
    reader: ResultsReader, index: int, predictors: Sequence[Model | Learner]
) -> Model | Learner:
    """The predictor that gave these scores: a threshold means nothing for any other."""
    same = [predictor for predictor in predictors if predictor is reader.learner(index)]
    named = [each for each in predictors if predictor_name(each) == reader.name(index)]
    if same:
        return same[0]
    if [reader.name(each) for each in range(len(reader))].count(reader.name(index)) > 1:
        raise Unsuitable("several tested learners have that name; rename them")
    if len(named) == 1 or (
        named and len({isinstance(each, Model) for each in named}) == len(named)
    ):
        return named[0]
    raise Unsuitable(
        "several connected models have that name; rename them"
        if named
        else "no connected learner or model has that name"
    )
