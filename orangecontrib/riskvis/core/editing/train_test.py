"""Training data, test data and a subset, checked against the model that will read them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from Orange.base import Model
from Orange.data import Domain, Table, Variable
from Orange.preprocess.impute import ReplaceUnknowns

from ..checks import Unsuitable, check_rows, check_table
from ..columns import (
    absent_columns,
    counterpart,
    misfits,
    shares_a_column,
    spellings,
    unknown_classes,
)
from ..models import own_misfits, shared_rows, training_table
from ..refusal import deciding, with_values
from ..wording import listed
from .cases import SOURCES, TRACED, TrainTestCases

MOST_CLASSES = 100


@dataclass(frozen=True, eq=False)
class TrainTestData:
    """The cases of a model's tables, with what is amiss in them."""

    cases: TrainTestCases
    #: The cases of Data Subset.
    subset: np.ndarray
    #: Why the test data cannot be used, if it cannot.
    test_problem: str
    #: How many test rows are training rows too.
    overlap: int
    #: What the incoming model has to say of the tables.
    notes: tuple[str, ...]
    #: The rows that it learned from, or else the training data.
    learned_from: Table

    def misfits(self, used: Sequence[str]) -> list[str]:
        """A sentence on each way in which a table fails to give the `used` columns."""
        cases = self.cases
        variables = [cases.domain[name] for name in used]
        found = (
            misfits(table, variables, what, self.learned_from)
            for table, what in _named_tables(cases)
        )
        return [*(sentence for each in found for sentence in each), *self.notes]


def _named_tables(cases: TrainTestCases) -> list[tuple[Table, str]]:
    return [(t, f"the {name} data") for t, name in zip(cases.tables, SOURCES, strict=True) if t]


def match_tables(
    domain: Domain,
    used: Sequence[str],
    data: Table,
    test: Table | None,
    subset: Table | None,
    model: Model | None = None,
) -> TrainTestData:
    """Read the tables in a model's `domain`, of which it reads the `used` columns.

    Data that cannot be used raises `Unsuitable`; such test data is left out.
    """
    _check_fit(domain, used, data, "the data")
    test_problem = ""
    try:
        if test is not None:
            _check_fit(domain, used, test, "the test data")
    except Unsuitable as error:
        test, test_problem = None, str(error)
    ids = np.concatenate([table.ids for table in (data, test) if table is not None])
    traced = None if subset is None else subset[~np.isin(subset.ids, ids)]
    cases = TrainTestCases(_widened(domain, data, test), data, test, traced)
    marked = np.flatnonzero(np.isin(ids, [] if subset is None else subset.ids))
    marked = np.r_[marked, cases.starts[TRACED] : len(cases)].astype(np.intp)
    overlap = shared_rows(test, data) if test is not None and data.domain.attributes else 0
    notes = (
        note
        for table, what in _named_tables(cases)
        for note in unknown_classes(table, domain.class_var, what) + own_misfits(model, table, what)
    )
    learned_from = (model and training_table(model)) or data
    return TrainTestData(cases, marked, test_problem, overlap, tuple(notes), learned_from)


def _check_fit(domain: Domain, used: Sequence[str], table: Table, what: str) -> None:
    """Raise `Unsuitable` unless a table has the model's target and some of its columns.

    A class with no values stands for none, and then any target will do.
    """
    predicts, target = domain.class_var, None
    try:
        check_rows(table)
        if predicts.values:
            check_table(table, needs_target=False)
            target = table.domain.class_var
    except Unsuitable as error:
        raise Unsuitable(str(error).replace("The data", what.capitalize())) from None
    if (column := counterpart(predicts, table.domain)) is not None:
        known = spellings(column.values, predicts.values)
        if known and not set(known) & set(predicts.values):
            raise Unsuitable(f"The model knows none of the values of “{predicts.name}” in {what}.")
    elif target is not None and target.name == predicts.name:
        if not shares_a_column([predicts], table.domain):
            raise Unsuitable(f"“{target.name}” is derived otherwise in {what} than in the model.")
    elif target is not None and predicts.compute_value is None:
        raise Unsuitable(
            f"The model predicts “{predicts.name}”, but the target of {what} is “{target.name}”."
        )
    variables = [domain[name] for name in used]
    lacks = absent_columns(variables, table.domain)
    if lacks and not shares_a_column(variables, table.domain):
        otherwise = " as the model knows them" * any(name in table.domain for name in lacks)
        raise Unsuitable(
            f"{what.capitalize()} has none of the model's columns{otherwise}: {listed(lacks)}."
        )


def preprocessed_columns(used: Sequence[str], domain: Domain, table: Table) -> list[str]:
    """The model's columns that differ from the table's of the same name by more than imputing."""

    def differs(variable: Variable) -> bool:
        while variable not in table.domain and type(variable.compute_value) is ReplaceUnknowns:
            variable = variable.compute_value.variable
        return variable not in table.domain and variable.compute_value is not None

    return [name for name in used if name in table.domain and differs(domain[name])]


def _widened(domain: Domain, data: Table, test: Table | None) -> Domain:
    """The model's domain, with the classes and columns that only the data has."""
    classes = dict.fromkeys(domain.class_var.values)
    for table in (data, test):
        if table is not None and (own := counterpart(domain.class_var, table.domain)) is not None:
            classes |= dict.fromkeys(spellings(deciding(own).values, list(classes)))
    if len(classes) > MOST_CLASSES:
        raise Unsuitable(f"The target has {len(classes):,} classes; the limit is {MOST_CLASSES}.")
    class_var = with_values(domain.class_var, tuple(classes))
    if class_var in data.domain and class_var.values == data.domain[class_var.name].values:
        class_var = data.domain[class_var.name]  # for its colours
    taken = {variable.name for variable in (*domain.attributes, class_var)}
    attributes = domain.attributes + tuple(v for v in data.domain.attributes if v.name not in taken)
    return Domain(attributes, class_var, [v for v in data.domain.metas if v.name not in taken])
