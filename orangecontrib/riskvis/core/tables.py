"""Reading and extending Orange tables."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from Orange.data import DiscreteVariable, Domain, Table, Variable
from Orange.data.util import get_unique_names

from .images import Address, is_image, is_image_path
from .refusal import refusing

#: Larger values overflow when distances are squared, so they count as infinite.
LARGEST = 1e150
_MISSING_KEY = -0.7390851332
_READ_NAMES = 10


def dense(matrix: Any) -> np.ndarray:
    return matrix.toarray() if sp.issparse(matrix) else matrix


def numbers(data: Table, variable: Variable) -> np.ndarray:
    """A dense column of floats, with NaN for whatever cannot be placed on an axis."""
    values = np.asarray(data.get_column(variable), dtype=float)
    return np.where(np.abs(values) < LARGEST, values, np.nan)


def row_keys(matrix: np.ndarray) -> np.ndarray:
    """A hash of each row, shape (rows,): equal for equal rows, and all but surely else not."""
    weights = np.random.default_rng(0).uniform(0.5, 1.5, (matrix.shape[1],))
    if sp.issparse(matrix):
        return np.nan_to_num(matrix @ weights, nan=_MISSING_KEY)
    keys = np.zeros(len(matrix))
    # Column by column, since a matrix product may round a row by its place in the table.
    for column, weight in zip(matrix.T, weights, strict=True):
        known = np.abs(column) < np.float64(LARGEST)
        keys += weight * np.where(known, column, np.float64(_MISSING_KEY))
    return keys


def axis_variables(domain: Domain) -> list[Variable]:
    """The numeric and categorical attributes and metas that are not hidden."""
    # Attributes are always primitive, and asking thousands of them takes long.
    primitive = (*domain.attributes, *(meta for meta in domain.metas if meta.is_primitive()))
    return [variable for variable in primitive if not variable.attributes.get("hidden")]


def check_axes(variables: Sequence[Variable], names: Sequence[str]) -> None:
    """Raise ValueError if a name is not among the variables."""
    for name in set(names) - {variable.name for variable in variables}:
        raise ValueError(f"“{name}” is not a numeric or categorical column of the data")


def feature_variables(domain: Domain) -> list[Variable]:
    """The columns to use as features: the attributes, and the metas if those are too few.

    Metas may be row numbers or an earlier model's output.
    """
    variables, metas = axis_variables(domain), {meta.name for meta in domain.metas}
    attributes = [variable for variable in variables if variable.name not in metas]
    return attributes if len(attributes) >= 2 else variables


def default_target(class_weights: np.ndarray) -> int:
    """The default target class, given each class's weight.

    It is the rarest, as risks tend to be; among those about as rare, the last.
    """
    sizes = np.where(class_weights > 0, class_weights, np.inf)
    return int(np.flatnonzero(sizes <= 1.2 * sizes.min())[-1])


def name_variables(data: Table) -> list[Variable]:
    """The columns that could name the cases: texts that are neither tagged nor embedded images."""
    texts = (meta for meta in data.domain.metas if meta.is_string and not is_image(meta))
    return [each for each in texts if not value_text(data, 0, each).startswith("data:")]


def _name_reader(data: Table) -> Callable[[int], str] | None:
    """A function from a row to its text in the first column of names, if there is one.

    Paths of photos all begin alike. So they come last, and give only their files' names, if those
    differ.
    """
    files = None
    for variable in name_variables(data):
        text = text_reader(data, variable)
        paths = set(filter(is_image_path, map(text, range(min(len(data), _READ_NAMES)))))
        if not paths:
            return text
        if files is None and len({Address(each).name for each in paths}) == len(paths):
            files = text
    return None if files is None else lambda row: Address(files(row)).name


def text_reader(data: Table, variable: Variable) -> Callable[[int], str]:
    """A quick function from a row's index to its value in a column, as text."""
    index, attributes = data.domain.index(variable), len(data.domain.attributes)
    if index < 0:
        matrix, column = data.metas, -1 - index
    elif index < attributes:
        matrix, column = data.X, index
    else:
        matrix, column = data.Y.reshape(len(data), -1), index - attributes
    numeric = variable.is_continuous

    def text(row: int) -> str:
        value = matrix[row, column]
        return str(float(value) if numeric and math.isinf(value) else variable.str_val(value))

    return text


def value_text(data: Table, row: int, variable: Variable) -> str:
    return text_reader(data, variable)(row)


def case_namer(data: Table, file_rows: np.ndarray | None = None) -> Callable[[int], str]:
    """A quick function from a row's index to its name.

    A row without a name goes by its number, or by its number in `file_rows`.
    """
    text = _name_reader(data)

    def name(row: int) -> str:
        given = text(row).strip() if text else ""
        number = row if file_rows is None else file_rows[row]
        return given if given not in ("", "?") else f"Row {number + 1}"

    return name


def case_name(data: Table, row: int) -> str:
    return case_namer(data)(row)


def decision_variable(
    name: str, class_var: DiscreteVariable, refuses: bool = False
) -> DiscreteVariable:
    """A column for decisions, with the class's values and colours but none of its computation."""
    decision = DiscreteVariable(name, (refusing(class_var) if refuses else class_var).values)
    if "colors" in class_var.attributes:
        decision.attributes["colors"] = class_var.attributes["colors"]
    return decision


def with_metas(data: Table, columns: Sequence[tuple[Variable, np.ndarray]]) -> Table:
    """A table with further meta columns, renamed where their names are taken."""
    domain = data.domain
    names = get_unique_names(domain, [variable.name for variable, _ in columns])
    added = tuple(var.copy(name=name) for (var, _), name in zip(columns, names, strict=True))
    metas = np.empty((len(data), len(domain.metas) + len(added)), dtype=object)
    metas[:, : len(domain.metas)] = dense(data.metas)
    for index, (_, values) in enumerate(columns, len(domain.metas)):
        metas[:, index] = np.asarray(values, dtype=float)
    # Through `transform`, since a subclass such as Timeseries has more to keep than its arrays.
    # The new columns join afterwards, or those with a `compute_value` would be computed again.
    extended = data.transform(Domain(domain.attributes, domain.class_vars, domain.metas))
    extended.domain = Domain(domain.attributes, domain.class_vars, domain.metas + added)
    with extended.unlocked_reference():
        extended.metas = metas
    return extended
