"""What an Orange model is called, what it reads, and what it was trained on."""

from collections.abc import Sequence

import numpy as np
from Orange.base import Learner, Model
from Orange.data import Domain, Table, Variable

from .tables import dense, row_keys

_COMPARED_ROWS = 200


def predictor_name(predictor: Model | Learner) -> str:
    return str(getattr(predictor, "name", "") or type(predictor).__name__)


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
    ours, theirs = row_keys(data.transform(training.domain).X), row_keys(training.X)
    if np.array_equal(ours, theirs):
        return len(data)
    equal = int(np.isin(ours, theirs).sum())
    distinctive = len(np.unique(theirs)) >= 0.9 * len(theirs)
    return equal if distinctive and equal >= 0.2 * min(len(ours), len(theirs)) else 0


def _alike(data: Table, ours: np.ndarray, training: Table, theirs: np.ndarray) -> bool:
    spread = slice(None, None, max(1, len(ours) // _COMPARED_ROWS))
    first = dense(data[ours[spread]].transform(training.domain).X)
    second = dense(training.X[theirs[spread]])
    known = ~np.isnan(first) & ~np.isnan(second)
    return bool(known.any() and np.allclose(first[known], second[known]))


def input_domain(model: Model) -> Domain:
    """The columns that the model was given, before its own preprocessing."""
    original = getattr(model, "original_domain", None)
    return model.domain if original is None else original


def absent_columns(model: Model, domain: Domain) -> tuple[str, ...]:
    """The model's attributes that the data lacks, and that Orange would impute in silence."""
    return absent_from(domain, input_domain(model).attributes)


def absent_from(domain: Domain, attributes: Sequence[Variable]) -> tuple[str, ...]:
    absent: dict[str, None] = {}
    waiting, seen = list(attributes), set()
    for variable in waiting:
        if id(variable) in seen or variable in domain:
            continue
        seen.add(id(variable))
        if variable.compute_value is None:
            absent[variable.name] = None
        else:
            waiting += _sources(variable.compute_value)
    return tuple(absent)


def _sources(compute_value: object) -> Sequence[Variable]:
    """What Orange's transformations and projections compute a column from."""
    if isinstance(variable := getattr(compute_value, "variable", None), Variable):
        return [variable]
    projection = getattr(getattr(compute_value, "compute_shared", None), "projection", None)
    domain = getattr(projection, "pre_domain", None)
    return () if domain is None else domain.attributes
