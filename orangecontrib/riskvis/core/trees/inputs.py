"""A tree, data and test data, brought together."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from Orange.base import Model
from Orange.data import DiscreteVariable, Domain, Table

from ..checks import Unsuitable, check_table
from ..models import absent_columns, predictor_name, shared_rows, training_table
from ..progress import Progress, unwatched
from ..refusal import deciding, with_values
from ..tables import default_target
from ..wording import listed
from .cases import TRACED, TRAINING, Cases
from .importing import import_tree
from .nodes import Cut, Node
from .routing import Routed
from .splitting import majority

MOST_CLASSES = 100


@dataclass(frozen=True, eq=False)
class Start:
    """The tree before any edit, with its cases."""

    original: Routed
    name: str
    #: Equal for the same incoming tree in any process, so that edits find it again.
    key: str
    #: The cases of Data Subset.
    subset: np.ndarray
    from_nothing: bool
    #: Why the test data cannot be used, if it cannot.
    test_problem: str
    #: How many test rows are training rows too.
    overlap: int

    @property
    def cases(self) -> Cases:
        return self.original.cases

    @cached_property
    def usual_target(self) -> int:
        weights = self.original.counts[TRAINING, 0, :-1]
        return default_target(weights) if weights.any() else len(weights) - 1

    @property
    def learned_elsewhere(self) -> bool:
        """Whether the tree's own counts are of other rows than the training data."""
        own, here = self.original.root.counts, self.original.counts[TRAINING, 0, :-1]
        stated = [own.get(name, 0) for name in self.cases.classes]
        return bool(own) and not np.allclose(stated, here)


def bring_together(
    model: Model | None,
    data: Table | None,
    test: Table | None = None,
    subset: Table | None = None,
    progress: Progress = unwatched,
) -> Start:
    root = None
    if model is None:
        assert data is not None
        check_table(data, needs_target=True)
        domain = data.domain
    else:
        root, domain = import_tree(model, data)
        if data is None and (data := training_table(model)) is None:
            raise Unsuitable("This tree did not keep its training rows. Connect Data.")
        _check_fit(root, domain, data, "the data")
    progress(0.3)
    test_problem = ""
    try:
        if test is not None:
            _check_fit(root, domain, test, "the test data")
    except Unsuitable as error:
        test, test_problem = None, str(error)

    ids = np.concatenate([table.ids for table in (data, test) if table is not None])
    traced = None if subset is None else subset[~np.isin(subset.ids, ids)]
    cases = Cases(_widened(domain, data, test), data, test, traced)
    marked = np.flatnonzero(np.isin(ids, [] if subset is None else subset.ids))
    marked = np.r_[marked, cases.starts[TRACED] : len(cases)].astype(np.intp)
    progress(0.5)
    if root is None:
        decision = majority(cases, cases.teachers(np.arange(len(data))), None)
        if decision is None:
            raise Unsuitable(f"No row has a known value of “{cases.class_var.name}”.")
        name, key, root = "Tree by hand", f"nothing:{cases.class_var.name}", Node(decision)
    else:
        name, key = predictor_name(model), fingerprint(root)
    overlap = shared_rows(test, data) if test is not None and data.domain.attributes else 0
    return Start(Routed(root, cases), name, key, marked, model is None, test_problem, overlap)


def _check_fit(root: Node | None, domain: Domain, table: Table, what: str) -> None:
    try:
        check_table(table, needs_target=False)
    except Unsuitable as error:
        raise Unsuitable(str(error).replace("The data", what.capitalize())) from None
    predicts, target = domain.class_var, table.domain.class_var
    if predicts in table.domain:
        known = table.domain[predicts.name].values
        if known and not set(known) & set(predicts.values):
            raise Unsuitable(f"The tree knows none of the values of “{predicts.name}” in {what}.")
    elif target is not None and predicts.compute_value is None:
        raise Unsuitable(
            f"The tree predicts “{predicts.name}”, but the target of {what} is “{target.name}”."
        )
    if (
        root
        and root.attributes
        and len(lacks := lacking(root, domain, table)) >= len(root.attributes)
    ):
        raise Unsuitable(f"{what.capitalize()} has none of the tree's columns: {listed(lacks)}.")


def lacking(root: Node, domain: Domain, table: Table) -> tuple[str, ...]:
    """The columns that the tree reads and the table cannot supply."""
    return absent_columns(Model(Domain([domain[name] for name in root.attributes])), table.domain)


def computed(root: Node, domain: Domain, table: Table) -> list[str]:
    """The tree's columns that are not the table's own of the same name, but derived from it."""
    return [
        n
        for n in root.attributes
        if n in table.domain and domain[n] not in table.domain and domain[n].compute_value
    ]


def _widened(domain: Domain, data: Table, test: Table | None) -> Domain:
    """The tree's domain, with the classes and columns that only the data has."""
    classes = dict.fromkeys(domain.class_var.values)
    for table in (data, test):
        if table is not None and domain.class_var in table.domain:
            classes |= dict.fromkeys(deciding(table.domain[domain.class_var.name]).values)
    if len(classes) > MOST_CLASSES:
        raise Unsuitable(f"The target has {len(classes):,} classes; the limit is {MOST_CLASSES}.")
    class_var = with_values(domain.class_var, tuple(classes))
    if class_var in data.domain and class_var.values == data.domain[class_var.name].values:
        class_var = data.domain[class_var.name]  # for its colours
    taken = {variable.name for variable in (*domain.attributes, class_var)}
    attributes = domain.attributes + tuple(v for v in data.domain.attributes if v.name not in taken)
    return Domain(attributes, class_var, [v for v in data.domain.metas if v.name not in taken])


def fingerprint(root: Node) -> str:
    """Thresholds are rounded, since a tree fitted on another machine may differ in the last bit."""
    digest = hashlib.sha256()
    for node in root.walk():
        split, test = node.split, ""
        if split is not None:
            place = f"{split.threshold:.9g}" if isinstance(split, Cut) else ascii(split.branches)
            test = f"{split.attribute!a} {place} {split.missing}"
        digest.update(f"{node.decision!a} {test} {dict(node.limits)!a};".encode())
    return digest.hexdigest()[:24]


def misfit(root: Node, domain: Domain) -> str:
    """Why a stored tree cannot be used with these columns; empty if it can."""
    kinds = {each.name: isinstance(each, DiscreteVariable) for each in domain.attributes}
    for node in root.walk():
        if node.decision is not None and node.decision not in domain.class_var.values:
            return f"the data has no class “{node.decision}”"
        needs = dict.fromkeys(node.limits, False)
        if node.split is not None:
            needs[node.split.attribute] = not isinstance(node.split, Cut)
        for name, discrete in needs.items():
            if kinds.get(name) != discrete:
                kind = "categorical" if discrete else "numeric"
                return f"the data has no {kind} attribute “{name}”"
    return ""
