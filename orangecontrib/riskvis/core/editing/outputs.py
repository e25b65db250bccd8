"""Training and test cases as one Orange table."""

import numpy as np
import scipy.sparse as sp
from Orange.data import Domain, Table, Variable

from ..columns import conform, counterpart, spellings
from ..refusal import with_values
from .cases import TEST, TrainTestCases


def rows_table(cases: TrainTestCases, which: np.ndarray) -> Table:
    """Training and test cases, given in rising order, in the columns of the training data."""
    training, test = cases.tables[:2]
    first, second = which[which < cases.starts[TEST]], which[which >= cases.starts[TEST]]
    if not len(second):
        return training[first]
    domain = _with_test_values(training.domain, test.domain)
    parts = [training[first].transform(domain), conform(test[second - cases.starts[TEST]], domain)]
    if sp.issparse(parts[0].X) != sp.issparse(parts[1].X):
        parts = [part.to_dense() for part in parts]
    if parts[0].has_weights() != parts[1].has_weights():
        parts = [part.copy() for part in parts]
        for part, rows in zip(parts, (first, second), strict=True):
            with part.unlocked():
                part.set_weights(cases.weights[rows])
    # A subclass's own `concatenate` may reorder the rows, as that of Timeseries does.
    joined = Table.concatenate(parts) if len(first) else parts[1]
    joined = type(training).from_table_rows(joined, ...)
    joined.name = training.name
    return joined


def _with_test_values(domain: Domain, test: Domain) -> Domain:
    def widened(variable: Variable) -> Variable:
        if not variable.is_discrete or (theirs := counterpart(variable, test)) is None:
            return variable
        further = spellings(theirs.values, variable.values)
        return with_values(variable, tuple(dict.fromkeys((*variable.values, *further))))

    parts = (domain.attributes, domain.class_vars, domain.metas)
    return Domain(*([widened(variable) for variable in part] for part in parts))
