"""Whether a model's scores can be taken at face value."""

import numpy as np
from Orange.base import Model
from Orange.data import Domain, Table, Variable

_COMPARED_ROWS = 200


def training_cases(model: Model, data: Table) -> int | None:
    """How many rows of `data` the model was trained on; None if it kept no record."""
    records = (getattr(model, name, None) for name in ("original_data", "instances"))
    training = next((table for table in records if isinstance(table, Table)), None)
    if training is None:
        base = getattr(model, "base_model", None)
        return training_cases(base, data) if isinstance(base, Model) else None

    # Ids are counters, so a model from another process can share them by accident,
    _, ours, theirs = np.intersect1d(data.ids, training.ids, return_indices=True)
    if len(ours) and _alike(data, ours, training, theirs):
        return int(np.isin(data.ids, training.ids).sum())
    # and a file that was read twice shares none.
    every = np.arange(len(data))
    return len(data) if len(data) == len(training) and _alike(data, every, training, every) else 0


def _alike(data: Table, ours: np.ndarray, training: Table, theirs: np.ndarray) -> bool:
    spread = slice(None, None, max(1, len(ours) // _COMPARED_ROWS))
    first = data[ours[spread]].transform(training.domain).X
    second = training.X[theirs[spread]]
    first, second = (x.toarray() if hasattr(x, "toarray") else x for x in (first, second))
    known = ~np.isnan(first) & ~np.isnan(second)
    return bool(known.any() and np.allclose(first[known], second[known]))


def input_domain(model: Model) -> Domain:
    """The columns that the model was given, before its own preprocessing."""
    original = getattr(model, "original_domain", None)
    return model.domain if original is None else original


def absent_columns(model: Model, domain: Domain) -> tuple[str, ...]:
    """The model's attributes that the data lacks, and that Orange would impute in silence."""

    def absent(variable: Variable) -> bool:
        return variable not in domain and variable.compute_value is None

    needed = input_domain(model).attributes
    return tuple(variable.name for variable in needed if absent(variable))
