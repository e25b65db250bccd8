"""Tables and models for the tests."""

import os
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from Orange.base import Model
from Orange.data import (
    ContinuousVariable,
    DiscreteVariable,
    Domain,
    StringVariable,
    Table,
    TimeVariable,
)

from orangecontrib.riskvis.core.risk.cases import RankedCases
from orangecontrib.riskvis.core.risk.inputs import ScoringInputs

MARKUP = "<b>bold</b> & <15.75"


def reference_file(name):
    """The path of a file of the optional reference data. Without it, the test is skipped."""
    folder = os.environ.get("RISKVIS_REFERENCE_DATA")
    if not folder or not Path(folder, name).exists():
        pytest.skip(f"set RISKVIS_REFERENCE_DATA to a folder with {name}; see CONTRIBUTING.md")
    return Path(folder, name)


def reference_table(name, target):
    data = Table(str(reference_file(f"data/{name}")))
    features = [each for each in data.domain.attributes if each.name != target]
    return data.transform(Domain(features, data.domain[target], data.domain.metas))


def table(x, y, classes=("good", "bad"), weights=None, variables=None):
    x = x if sp.issparse(x) else np.array(x, dtype=float)
    variables = variables or [ContinuousVariable(f"x{index}") for index in range(x.shape[1])]
    domain = Domain(variables, DiscreteVariable("class", classes))
    return Table.from_numpy(domain, x, np.array(y, dtype=float), W=weights)


def blobs(rows=120, classes=2, seed=0, **options):
    rng = np.random.default_rng(seed)
    y = np.arange(rows) % classes
    x = rng.normal(size=(rows, 3)) + np.outer(y, [1.2, 0.7, 0])
    names = ("good", "bad") if classes == 2 else [f"class {index}" for index in range(classes)]
    return table(x, y, names, **options)


class LastColumn(Model):
    """Gives the last attribute as the risk of the second class."""

    name = "last column"

    def predict(self, X):
        return np.column_stack([1 - X[:, -1], X[:, -1]])


def given_scores(risk, y, points=None, weights=None):
    """Data and a model with exactly these scores."""
    points = np.random.default_rng(0).random((len(risk), 2)) if points is None else points
    data = table(np.column_stack([points, risk]), y, weights=weights)
    return data, LastColumn(data.domain)


def given_cases(*arguments, **options):
    data, model = given_scores(*arguments, **options)
    return RankedCases(ScoringInputs(data, [model]).score()[0][0], 1)


def marked_up():
    """Every name looks like HTML."""
    data = blobs(60)
    domain = Domain(
        [ContinuousVariable(f"{MARKUP} {index}") for index in range(3)],
        DiscreteVariable(f"{MARKUP} class", (f"{MARKUP} a", f"{MARKUP} b")),
        [StringVariable(f"{MARKUP} name")],
    )
    names = np.array([[f"{MARKUP} {row} {{}}"] for row in range(60)], dtype=object)
    return Table.from_numpy(domain, data.X.copy(), data.Y.copy(), names)


def _changed(column=slice(None), rows=slice(None), value=np.nan):
    data = blobs()
    x = data.X.copy()
    x[rows, column] = value
    return table(x, data.Y)


def _retargeted(*class_vars):
    data = blobs()
    y = np.tile(data.Y[:, None], len(class_vars))
    return Table.from_numpy(Domain(data.domain.attributes, class_vars), data.X.copy(), y)


def _awkward():
    x, y = blobs().X, blobs().Y
    two = ("a", "b")
    numeric = [ContinuousVariable(name) for name in ("u", "v")]
    times = [TimeVariable("when", have_date=True, have_time=True), *numeric]
    categories = DiscreteVariable("place", [f"place number {index}" for index in range(50)])
    long_names = [ContinuousVariable(name * 60) for name in ("血圧", "давление ", "ضغط\n")]
    return {
        "empty": (blobs()[:0], False),
        "one row": (blobs()[:1], False),
        "six rows": (blobs()[:6], True),
        "one class": (table(x, 0 * y), False),
        "absent class": (table(x, 2 * y, ("a", "never", "c")), True),
        "12 classes": (blobs(240, 12), True),
        "no target": (_retargeted(), False),
        "numeric target": (_retargeted(ContinuousVariable("y")), False),
        "double target": (
            _retargeted(DiscreteVariable("y", two), DiscreteVariable("z", two)),
            False,
        ),
        "no known class": (table(x, y * np.nan), False),
        "some unknown classes": (table(x, np.where(np.arange(120) % 7, y, np.nan)), True),
        "missing values": (_changed(0, slice(0, None, 3)), True),
        "infinite values": (_changed(0, slice(0, 3), np.inf), None),
        "huge values": (_changed(0, slice(0, 3), 1e140), None),
        "constant column": (_changed(0, value=7), True),
        "all constant": (_changed(value=7), True),
        "all-missing column": (_changed(0), True),
        "all missing": (_changed(), None),
        "no attributes": (table(x[:, :0], y, variables=()), None),
        "one attribute": (table(x[:, :1], y), True),
        "duplicates": (table(x.round(), y), True),
        "collinear": (table(np.outer(x[:, 0], [1, 2, 3]), y), True),
        "times": (table(x * (3e6, 1, 1) + (1.7e9, 0, 0), y, variables=times), True),
        "sparse": (table(sp.csr_matrix(x * (x > 0)), y), True),
        "weights": (blobs(weights=np.arange(120) % 4 / 2), True),
        "negative weights": (blobs(weights=-np.ones(120)), False),
        "50 categories": (
            table(np.c_[np.arange(120) % 50, x[:, :2]], y, variables=[categories, *numeric]),
            True,
        ),
        "only categories": (Table("titanic")[::9], True),
        "long names": (table(x, y, ("很长" * 80, "x" * 300), variables=long_names), True),
        "markup": (marked_up(), True),
    }


#: Each table, and whether it must give a picture (True), a message (False), or either.
AWKWARD = _awkward()


def respelt(data, spell=lambda name: f" {name.upper()}", classes=False):
    """The same rows from a file that spells its categories otherwise."""

    def changed(variable):
        if not variable.is_discrete or (variable in data.domain.class_vars and not classes):
            return variable
        return DiscreteVariable(variable.name, [spell(name) for name in variable.values])

    parts = data.domain.attributes, data.domain.class_vars, data.domain.metas
    domain = Domain(*([changed(variable) for variable in part] for part in parts))
    return Table.from_numpy(domain, data.X.copy(), data.Y.copy(), data.metas.copy())


def classless(data):
    return data.transform(Domain(data.domain.attributes, None, data.domain.metas))


def with_classes(data, values):
    class_var = DiscreteVariable(data.domain.class_var.name, values)
    return data.transform(Domain(data.domain.attributes, class_var))
