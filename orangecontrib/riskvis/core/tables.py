"""Reading and extending Orange tables."""

from collections.abc import Sequence

import numpy as np
from Orange.data import Domain, Table, Variable
from Orange.data.util import get_unique_names

#: Larger values overflow when distances are squared, so they count as infinite.
_LARGEST = 1e150


def numbers(data: Table, variable: Variable) -> np.ndarray:
    """A dense column of floats, with NaN for whatever cannot be placed on an axis."""
    values = np.asarray(data.get_column(variable), dtype=float)
    return np.where(np.abs(values) < _LARGEST, values, np.nan)


def axis_variables(domain: Domain) -> list[Variable]:
    return [
        variable
        for variable in domain.attributes + domain.metas
        if variable.is_primitive() and not variable.attributes.get("hidden")
    ]


def name_variable(domain: Domain) -> Variable | None:
    """The column that names the cases: the first text that is not an image."""
    texts = (meta for meta in domain.metas if meta.is_string)
    return next((meta for meta in texts if meta.attributes.get("type") != "image"), None)


def value_text(data: Table, row: int, variable: Variable) -> str:
    index = data.domain.index(variable)
    attributes = len(data.domain.attributes)
    if index < 0:
        value = data.metas[row, -1 - index]
    elif index < attributes:
        value = data.X[row, index]
    else:
        value = data.Y.reshape(len(data), -1)[row, index - attributes]
    if variable.is_primitive() and np.isinf(float(value)):
        return str(float(value))
    return str(variable.str_val(value))


def with_metas(data: Table, columns: Sequence[tuple[Variable, np.ndarray]]) -> Table:
    """A table with further meta columns, renamed where their names are taken."""
    domain = data.domain
    names = get_unique_names(domain, [variable.name for variable, _ in columns])
    added = tuple(var.copy(name=name) for (var, _), name in zip(columns, names, strict=True))
    metas = np.empty((len(data), len(domain.metas) + len(added)), dtype=object)
    old = data.metas.toarray() if hasattr(data.metas, "toarray") else data.metas
    metas[:, : len(domain.metas)] = old
    for index, (_, values) in enumerate(columns, len(domain.metas)):
        metas[:, index] = np.asarray(values, dtype=float)
    extended = Table.from_numpy(
        Domain(domain.attributes, domain.class_vars, domain.metas + added),
        np.empty((len(data), 0)) if not domain.attributes else data.X.copy(),
        data.Y.copy(),
        metas,
        data.W.copy(),
        data.attributes,
        data.ids.copy(),
    )
    extended.name = data.name
    return extended
