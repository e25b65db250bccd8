"""Scores from data with a model, or with a learner."""

import copy
import warnings

import numpy as np
from Orange.base import Learner, Model
from Orange.classification import NNClassificationLearner
from Orange.data import DiscreteVariable, Domain, Table
from Orange.modelling import NNLearner
from sklearn.model_selection import StratifiedKFold

from ..checks import Unsuitable
from ..models import absent_columns, predictor_name, training_cases
from ..progress import Progress, part
from ..refusal import deciding
from ..wording import counted
from .scores import Scores

FOLDS = 10
_CHUNK = 20_000


def check_classifier(model: Model, class_var: DiscreteVariable | None) -> None:
    if model.domain is None or not model.domain.has_discrete_class:
        raise Unsuitable("it does not predict a single categorical target")
    predicts = model.domain.class_var
    if class_var is not None and class_var.name != predicts.name:
        raise Unsuitable(f"it predicts “{predicts.name}”, but the target is “{class_var.name}”")
    if class_var is not None and not set(class_var.values) & set(predicts.values):
        raise Unsuitable(f"it knows none of the data's values of “{class_var.name}”")


def score_model(data: Table, model: Model, progress: Progress) -> Scores:
    check_classifier(model, data.domain.class_var)
    data = _with_classes_of(data, model)
    class_var = data.domain.class_var or deciding(model.domain.class_var)
    predicted, probabilities = _predict(model, data, class_var, progress)
    return Scores(
        predictor_name(model),
        data,
        class_var,
        probabilities,
        predicted,
        rows=np.arange(len(data)),
        method=f"applied to {counted(len(data), 'row')}",
        model=model,
        training_cases=training_cases(model, data),
        absent_columns=absent_columns(model, data.domain),
    )


def score_learner(data: Table, learner: Learner, progress: Progress) -> Scores:
    """Out-of-fold scores, on the same folds as Test and Score, and a model from all rows."""
    class_var = data.domain.class_var
    labelled, unlabelled = np.flatnonzero(~np.isnan(data.Y)), np.flatnonzero(np.isnan(data.Y))
    splits = _stratified_splits(data.Y[labelled])
    steps = len(splits) + 1
    predicted = np.full(len(data), -1, np.intp)
    probabilities = np.full((len(data), len(class_var.values)), np.nan)
    folds = np.zeros(len(data), np.intp)

    def score(model: Model, rows: np.ndarray, step: int) -> None:
        watch = part(progress, 2 * step + 1, 2 * steps)
        predicted[rows], probabilities[rows] = _predict(model, data[rows], class_var, watch)

    for fold, (train, test) in enumerate(splits):
        model = fit(learner, data[labelled[train]], part(progress, 2 * fold, 2 * steps))
        score(model, labelled[test], fold)
        folds[labelled[test]] = fold
    final = fit(learner, data, part(progress, 2 * steps - 2, 2 * steps))
    if len(unlabelled):
        score(final, unlabelled, steps - 1)
    return Scores(
        predictor_name(learner),
        data,
        class_var,
        probabilities,
        predicted,
        rows=np.arange(len(data)),
        method=f"{len(splits)}-fold cross-validation on {counted(len(labelled), 'row')}",
        folds=folds,
        resampled=True,
        model=final,
    )


def fit(learner: Learner, data: Table, progress: Progress) -> Model:
    """Fit on the labelled rows, with a copy: other widgets may be using the learner too."""
    progress(0)
    unlabelled = np.isnan(data.Y)
    data = data[~unlabelled] if unlabelled.any() else data
    learner = copy.deepcopy(learner)
    if is_network := isinstance(learner, NNLearner | NNClassificationLearner):
        # It reports to this alone, and could otherwise not be stopped for minutes.
        learner.callback = lambda _epoch: progress(0.5)
    model = learner(data, progress_callback=lambda share, *_: progress(share))
    if is_network:
        model.skl_model.orange_callback = None
    check_classifier(model, data.domain.class_var)
    return model


def _stratified_splits(classes: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    counts = np.unique(classes, return_counts=True)[1]
    if len(counts) < 2:
        raise Unsuitable("learning needs rows of at least two classes")
    if counts.max() < 2:
        raise Unsuitable("cross-validation needs at least two rows of some class")
    splitter = StratifiedKFold(int(min(FOLDS, counts.max())), shuffle=True, random_state=0)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The least populated class")
        return list(splitter.split(classes, classes))


def _with_classes_of(data: Table, model: Model) -> Table:
    """Add the classes that only the model knows; dropping them would distort its scores."""
    domain, known = data.domain, data.domain.class_var
    if known is None:
        return data
    classes = deciding(model.domain.class_var).values
    extra = tuple(value for value in classes if value not in known.values)
    if not extra:
        return data
    class_var = DiscreteVariable(known.name, known.values + extra, known.compute_value)
    return data.transform(Domain(domain.attributes, class_var, domain.metas))


def _predict(
    model: Model, data: Table, class_var: DiscreteVariable, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Decisions and probabilities in the order of `class_var`, matched by the classes' names."""
    classes = deciding(model.domain.class_var).values
    columns = np.array([class_var.values.index(name) for name in classes])
    classless = Domain(data.domain.attributes, None, data.domain.metas)
    predicted = np.full(len(data), -1, np.intp)
    probabilities = np.zeros((len(data), len(class_var.values)))
    for start in range(0, len(data), _CHUNK):
        progress(start / len(data))
        rows = slice(start, start + _CHUNK)
        values, shares = model(data[rows].transform(classless), Model.ValueProbs)
        decided = np.asarray(values, dtype=float) < len(classes)
        predicted[rows][decided] = columns[values[decided].astype(np.intp)]
        probabilities[rows, columns] = shares[:, : len(classes)]
        probabilities[rows][values == len(classes)] = np.nan  # a refusal is no score
    return predicted, probabilities
