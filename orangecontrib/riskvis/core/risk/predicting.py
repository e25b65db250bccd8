"""Scores from data with a model, or with a learner."""

import copy
import warnings
from dataclasses import replace

import numpy as np
from Orange.base import Learner, Model
from Orange.classification import NNClassificationLearner
from Orange.data import DiscreteVariable, Domain, Table
from Orange.modelling import NNLearner
from sklearn.model_selection import StratifiedKFold

from ..checks import Unsuitable
from ..columns import conform, spellings
from ..models import apply_model, model_misfits, predictor_name, training_cases
from ..progress import Progress, part
from ..refusal import deciding
from ..tables import dense
from ..wording import counted
from .cutoff_model import CutoffModel
from .model import base_name, own_threshold
from .score_column import read_risks
from .scores import FinalScores, OwnThreshold, Scores

FOLDS = 10
_CHUNK = 20_000
_PROBES = 1000
_PROBED_VALUES = 2_000_000
#: For each class, in the two fits that tell whether a learner varies.
_REFITTED_ROWS = 100


def check_classifier(model: Model, class_var: DiscreteVariable | None) -> None:
    """Raise `Unsuitable` unless the model predicts this target, or without one any categories."""
    if model.domain is None or not model.domain.has_discrete_class:
        raise Unsuitable("it does not predict a single categorical target")
    predicts = model.domain.class_var
    if class_var is not None and class_var.name != predicts.name:
        raise Unsuitable(f"it predicts “{predicts.name}”, but the target is “{class_var.name}”")
    if class_var is not None and set(predicts.values).isdisjoint(
        spellings(class_var.values, predicts.values)
    ):
        raise Unsuitable(f"it knows none of the data's values of “{class_var.name}”")


def score_model(data: Table, model: Model, progress: Progress) -> Scores:
    """The scores of a fitted model on the data."""
    check_classifier(model, data.domain.class_var)
    data = _with_classes_of(data, model)
    class_var = data.domain.class_var or deciding(model.domain.class_var)
    predicted, probabilities, refused = _predict(model, data, class_var, progress)
    scores = Scores(
        predictor_name(model),
        data,
        class_var,
        probabilities,
        predicted,
        rows=np.arange(len(data)),
        method=f"applied to {counted(len(data), 'row')}",
        model=model,
        training_cases=training_cases(model, data),
        misfits=tuple(model_misfits(model, data)),
        refused=refused,
        own_threshold=_own_threshold(model, class_var),
        base_name=base_name(model) if own_threshold(model) else "",
    )
    return _in_column_units(scores, model) if isinstance(model, CutoffModel) else scores


def _in_column_units(scores: Scores, model: CutoffModel) -> Scores:
    """The scores of a cut-off as the values of its column, so that it can be moved there."""
    units = model.units
    target = class_names(model, scores.class_var)[model.domain.class_var.values.index(model.target)]
    return replace(
        scores,
        units=units,
        risks=read_risks(scores.data, units),
        own_threshold=OwnThreshold(target, units.value(model.threshold)),
        base_name=units.name,
        training_cases=0,
    )


def score_learner(data: Table, learner: Learner, progress: Progress) -> Scores:
    """Out-of-fold scores, and a model from all rows."""
    class_var = data.domain.class_var
    labelled, unlabelled = np.flatnonzero(~np.isnan(data.Y)), np.flatnonzero(np.isnan(data.Y))
    splits = _stratified_splits(data.Y[labelled])
    steps = len(splits) + 2
    predicted = np.full(len(data), -1, np.intp)
    probabilities = np.full((len(data), len(class_var.values)), np.nan)
    folds = np.zeros(len(data), np.intp)

    def score(model: Model, rows: np.ndarray, step: int) -> None:
        watch = part(progress, 2 * step + 1, 2 * steps)
        predicted[rows], probabilities[rows], _ = _predict(model, data[rows], class_var, watch)

    for fold, (train, test) in enumerate(splits):
        model = fit(learner, data[labelled[train]], part(progress, 2 * fold, 2 * steps))
        score(model, labelled[test], fold)
        folds[labelled[test]] = fold
    final = fit(learner, data, part(progress, 2 * len(splits), 2 * steps))
    if len(unlabelled):
        score(final, unlabelled, len(splits))
    scores = Scores(
        predictor_name(learner),
        data,
        class_var,
        probabilities,
        predicted,
        rows=np.arange(len(data)),
        method=f"{len(splits)}-fold cross-validation on {counted(len(labelled), 'row')}",
        folds=folds,
        resampled=True,
    )
    return with_final_model(scores, final, learner, part(progress, steps - 1, steps))


def with_final_model(
    scores: Scores, model: Model, learner: Learner | None, progress: Progress
) -> Scores:
    """Scores with a model to send that did not give them, and the learner that it is from."""
    data = _with_classes_of(scores.data, model)
    final = None
    if data.domain.attributes:
        cases, probes = (
            _predict(model, rows, data.domain.class_var, part(progress, step, 3))[1]
            for step, rows in enumerate((data, _shuffled(data)))
        )
        final = FinalScores(cases, probes)
    return replace(
        scores,
        model=model,
        why_no_model="",
        final=final,
        misfits=() if learner or final is None else tuple(model_misfits(model, data)),
        own_threshold=_own_threshold(model, scores.class_var) or scores.own_threshold,
        varies=learner is not None and _varies(learner, data, part(progress, 2, 3)),
    )


def _shuffled(data: Table) -> Table:
    """New rows with plausible values: some rows of `data`, with each attribute shuffled."""
    rng = np.random.default_rng(0)
    count = min(_PROBES, 1 + _PROBED_VALUES // len(data.domain.attributes))
    rows = data[rng.integers(len(data), size=count)]
    with rows.unlocked_reference():
        rows.X = rng.permuted(dense(rows.X), axis=0)
    return rows


def _varies(learner: Learner, data: Table, progress: Progress) -> bool:
    """Whether two fits to the same few rows differ. A missing seed alone would not tell."""
    rng = np.random.default_rng(0)
    members = (np.flatnonzero(value == data.Y) for value in np.unique(data.Y))
    sample = data[np.concatenate([rng.permutation(rows)[:_REFITTED_ROWS] for rows in members])]
    probes = _shuffled(sample)
    try:
        first, second = (apply_model(fit(learner, sample, progress), probes)[1] for _ in range(2))
    except Exception:  # a learner may need more rows than these
        return False
    return not np.allclose(first, second, atol=0.01, equal_nan=True)


def _own_threshold(model: Model, class_var: DiscreteVariable) -> OwnThreshold | None:
    if (own := own_threshold(model)) is None:
        return None
    target = class_names(model, class_var)[model.domain.class_var.values.index(own.target)]
    return own._replace(target=target) if target in class_var.values else None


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


def class_names(model: Model, class_var: DiscreteVariable) -> list[str]:
    """The model's real classes, each as `class_var` spells it if it has it."""
    classes = deciding(model.domain.class_var).values
    theirs = dict(zip(spellings(class_var.values, classes), class_var.values, strict=True))
    return [name if name in class_var.values else theirs.get(name, name) for name in classes]


def _with_classes_of(data: Table, model: Model) -> Table:
    """Add the classes that only the model knows; dropping them would distort its scores.

    Two spellings of one of its classes become one.
    """
    domain, known = data.domain, data.domain.class_var
    if known is None:
        return data
    classes = class_names(model, known)
    ours = dict(zip(deciding(model.domain.class_var).values, classes, strict=True))
    names = [ours.get(name, name) for name in spellings(known.values, list(ours))]
    values = tuple(dict.fromkeys(names + classes))
    if values == known.values:
        return data
    class_var = DiscreteVariable(known.name, values, known.compute_value)
    return conform(data, Domain(domain.attributes, class_var, domain.metas))


def _predict(
    model: Model, data: Table, class_var: DiscreteVariable, progress: Progress
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Decisions and probabilities in the order of `class_var`, and which rows are refused."""
    columns = np.array([class_var.values.index(name) for name in class_names(model, class_var)])
    predicted, refused = np.full(len(data), -1, np.intp), np.zeros(len(data), dtype=bool)
    probabilities = np.zeros((len(data), len(class_var.values)))
    for start in range(0, len(data), _CHUNK):
        progress(start / len(data))
        rows = slice(start, start + _CHUNK)
        values, shares = apply_model(model, data[rows])
        decided = np.asarray(values, dtype=float) < len(columns)
        predicted[rows][decided] = columns[values[decided].astype(np.intp)]
        probabilities[rows, columns] = shares[:, : len(columns)]
        refused[rows] = values == len(columns)
    probabilities[refused] = np.nan
    return predicted, probabilities, refused
