"""A model's rules, or none, with the data that they are shown on."""

import hashlib
from dataclasses import dataclass

import numpy as np
from Orange.base import Model
from Orange.data import DiscreteVariable, Domain, Table
from Orange.data.util import get_unique_names

from ..checks import Unsuitable
from ..editing.cases import TrainTestCases, majority
from ..editing.conditions import Interval
from ..editing.train_test import MOST_CLASSES, TrainTestData, match_tables
from ..models import predictor_name, training_table
from ..progress import Progress, unwatched
from ..tables import axis_variables
from ..trees.routing import RoutedTree
from .axes import ParallelAxes
from .coverage import Coverage
from .importing import import_rules
from .rules import Rule, RuleList


@dataclass(frozen=True, eq=False)
class RuleInputs:
    """The rule widget's inputs, checked and matched: the cases, and the rules as they came."""

    samples: TrainTestData
    #: None if the data has no classes to make rules for.
    original: Coverage | None
    model: Model | None
    name: str
    #: Equal for the same incoming rules in any process, so that edits find them again.
    key: str
    tree: RoutedTree | None
    #: The axes that are shown until the user chooses: not the metas.
    usual_axes: list[str]
    axes: ParallelAxes

    @property
    def cases(self) -> TrainTestCases:
        return self.samples.cases


def prepare_rules(
    model: Model | None,
    data: Table | None,
    test: Table | None = None,
    subset: Table | None = None,
    progress: Progress = unwatched,
) -> RuleInputs:
    """Import a model's rules and match the tables to them. Without a model the list is empty.

    Raises `Unsuitable` for inputs that cannot be shown.
    """
    rules, domain, root = (None, None, None) if model is None else import_rules(model, data)
    if data is None and (data := training_table(model)) is None:
        raise Unsuitable("This model did not keep its training rows. Connect Data.")
    domain, usual = _with_all_columns(domain, data.domain)
    if not domain.attributes:
        raise Unsuitable("The data has no numeric or categorical column to draw.")
    samples = match_tables(domain, rules.attributes if rules else (), data, test, subset, model)
    cases = samples.cases
    if rules is None:
        name, key = "Rules by hand", f"nothing:{cases.class_var.name}"
        rows = cases.training_rows(np.arange(len(data)))
        decision = majority(cases, rows, None) if cases.classes else None
        rules = None if decision is None else RuleList((), Rule({}, decision))
    else:
        name, key = predictor_name(model), _fingerprint(rules)
    original = None if rules is None else Coverage(rules, cases, progress=progress)
    tree = RoutedTree(root, cases) if root else None
    return RuleInputs(samples, original, model, name, key, tree, usual, ParallelAxes(cases))


def _with_all_columns(own: Domain | None, data: Domain) -> tuple[Domain, list[str]]:
    """A domain with every drawable column as an attribute, and the names of the usual axes.

    The model's columns take the place of the data's of the same name.
    """
    if own is not None:
        class_var = own.class_var
    elif data.has_discrete_class and 0 < len(data.class_var.values) <= MOST_CLASSES:
        class_var = data.class_var
    else:
        class_var = DiscreteVariable(get_unique_names(data, "class"), ())
    drawable = {
        v.name: v for v in (*axis_variables(data), *data.class_vars) if v.name != class_var.name
    }
    metas = {each.name for each in data.metas}
    if own is not None:
        drawable |= {each.name: each for each in own.attributes}
        metas -= {each.name for each in own.attributes}
    usual = [name for name in drawable if name not in metas]
    return Domain(list(drawable.values()), class_var), usual if len(usual) > 1 else list(drawable)


def _fingerprint(rules: RuleList) -> str:
    """A hash of the rules' conditions and decisions.

    Limits are rounded, since rules learned on another machine may differ in the last bit.
    """
    digest = hashlib.sha256(ascii(rules.ordered).encode())
    for rule in rules.listed:
        for name, condition in rule.conditions.items():
            what: object = condition.allowed
            if isinstance(what, Interval):
                what = f"{what.low:.9g} {what.high:.9g}"
            digest.update(ascii((name, what, condition.or_missing)).encode())
        digest.update(f"{rule.decision!a};".encode())
    return digest.hexdigest()[:24]
