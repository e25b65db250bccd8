"""What an Orange model is called, what it reads, and what it was trained on."""

import math
from collections.abc import Sequence

import numpy as np
from Orange.base import Learner, Model
from Orange.data import Domain, Table, Variable
from Orange.evaluation import Results

from .columns import conform, misfits, respelled, unknown_classes
from .refusal import refusal_index
from .tables import dense, row_keys

_COMPARED_ROWS = 200


def predictor_name(predictor: Model | Learner) -> str:
    return str(getattr(predictor, "name", "") or type(predictor).__name__)


def attach_model(results: Results, model: Model) -> None:
    """Store the model that gave some results in them.

    Calibration Plot would take a column of refusals for a class and send an inverted model, so
    such results keep theirs where only our widgets look.
    """
    has_refusals = refusal_index(results.domain.class_var) is not None
    setattr(results, "refusing_models" if has_refusals else "models", np.array([[model]], object))


def stored_models(results: Results) -> np.ndarray | None:
    """The models of some results, shape (folds, models), if they kept any."""
    return getattr(results, "refusing_models", results.models)


def training_table(model: Model) -> Table | None:
    """The rows that the model was trained on, if it kept them."""
    for name in ("original_data", "instances"):
        if isinstance(table := getattr(model, name, None), Table):
            return table
    base = getattr(model, "base_model", None)
    return training_table(base) if isinstance(base, Model) else None


def training_cases(model: Model, data: Table) -> int | None:
    """How many rows of `data` the model was trained on; None if it kept no record."""
    training = training_table(model)
    return None if training is None else shared_rows(data, training)


def shared_rows(data: Table, training: Table) -> int:
    """How many rows of `data` are also in `training`."""
    # Ids are counters, so a model from another process can share them by accident,
    _, ours, theirs = np.intersect1d(data.ids, training.ids, return_indices=True)
    if len(ours) and _alike(data, ours, training, theirs):
        return int(np.isin(data.ids, training.ids).sum())
    # and a file that was read twice shares none.
    return _equal_rows(data, training)


def _equal_rows(data: Table, training: Table) -> int:
    """How many rows equal a training row, unless that may well be by chance."""
    ours, theirs = row_keys(conform(data, training.domain).X), row_keys(training.X)
    if np.array_equal(ours, theirs):
        return len(data)
    equal = int(np.isin(ours, theirs).sum())
    distinctive = len(np.unique(theirs)) >= 0.9 * len(theirs)
    # Coarse columns make rows equal across two tables about as often as within either.
    chance = _equal_pair_share(ours, theirs) * len(ours) * len(theirs)
    least = max(0.2 * min(len(ours), len(theirs)), 2 * chance + 4 * math.sqrt(chance))
    return equal if distinctive and equal >= least else 0


def _equal_pair_share(*tables: np.ndarray) -> float:
    """The share of equal pairs among all pairs of row keys from one and the same table."""
    sizes = np.concatenate([np.unique(keys, return_counts=True)[1] for keys in tables])
    pairs = sum(len(keys) * (len(keys) - 1) for keys in tables)
    return float((sizes * (sizes - 1)).sum() / (pairs or 1))


def _alike(data: Table, ours: np.ndarray, training: Table, theirs: np.ndarray) -> bool:
    spread = slice(None, None, max(1, len(ours) // _COMPARED_ROWS))
    first = dense(conform(data[ours[spread]], training.domain).X)
    second = dense(training.X[theirs[spread]])
    known = ~np.isnan(first) & ~np.isnan(second)
    return bool(known.any() and np.allclose(first[known], second[known]))


def input_domain(model: Model) -> Domain:
    """The columns that the model was given, before its own preprocessing."""
    original = getattr(model, "original_domain", None)
    return model.domain if original is None else original


def is_preprocessed_for(model: Model, domain: Domain) -> bool:
    """Whether `domain` has the model's own, preprocessed columns instead of those it was given."""
    own, given = model.domain.attributes, input_domain(model).attributes
    if not own or own is given:
        return False
    return all(each in domain for each in own) and not all(each in domain for each in given)


def _innermost(model: Model) -> Model:
    base = getattr(model, "base_model", None)
    return _innermost(base) if isinstance(base, Model) else model


def read_variables(model: Model, domain: Domain) -> Sequence[Variable]:
    """The columns that a model, or the one that it wraps, reads from a table in `domain`."""
    model = _innermost(model)
    return (model.domain if is_preprocessed_for(model, domain) else input_domain(model)).attributes


def model_misfits(model: Model, data: Table) -> list[str]:
    """A sentence on each way in which `data` fails to give the model its values."""
    general = misfits(data, read_variables(model, data.domain), training=training_table(model))
    classes = unknown_classes(data, model.domain.class_var, "the data")
    return general + classes + own_misfits(model, data, "the data")


def own_misfits(model: Model | None, data: Table, what: str) -> list[str]:
    """The sentences that only the model itself can give, as a tree from a text can."""
    tell = None if model is None else getattr(_innermost(model), "misfits", None)
    return [] if tell is None else tell(data, what)


def classless(data: Table) -> Table:
    """The same rows without their target, so that a model answers in its own classes."""
    return data.transform(Domain(data.domain.attributes, None, data.domain.metas))


def apply_model(model: Model, data: Table) -> tuple[np.ndarray, np.ndarray]:
    """A classifier's decisions, shape (rows,), and probabilities, shape (rows, classes).

    Both follow the model's own classes, whichever the data has.
    """
    if is_preprocessed_for(inner := _innermost(model), data.domain):
        return model(conform(data, inner.domain), Model.ValueProbs)
    return model(respelled(classless(data), input_domain(model).attributes), Model.ValueProbs)
