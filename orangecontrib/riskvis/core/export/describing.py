"""From a model to the description of its decision."""

from dataclasses import replace

import numpy as np
from Orange.base import Model
from Orange.classification.calibration import ThresholdClassifier
from Orange.classification.logistic_regression import LogisticRegressionClassifier
from Orange.classification.rules import _RuleClassifier
from Orange.classification.scoringsheet import ScoringSheetModel
from Orange.data import Domain, Table
from Orange.tree import TreeModel

from ..base_model import BaseModel
from ..checks import Unsuitable
from ..models import input_domain, predictor_name, training_table
from ..refusal import deciding
from ..risk.cutoff_model import CutoffModel
from ..risk.model import ThresholdModel, own_threshold
from ..rules.importing import import_rules
from ..rules.model import EditableRules
from ..tables import default_target
from ..trees.importing import import_tree
from . import branching, scores
from .builder import DescriptionBuilder
from .description import Branch, Description
from .facts import model_facts, usual_ranges
from .preprocessing import RawColumns

_WHAT_WORKS = (
    "Connect a classification tree, a rule list, a logistic regression or a Scoring Sheet instead. "
    "It may pass through DET Operating Point, whose cut-off on a column can be exported too."
)


def describe(model: Model, data: Table | None = None) -> Description:
    """Raises `Unsuitable` for a model or a column that cannot be exported."""
    if not isinstance(model, Model):
        raise Unsuitable(f"“{predictor_name(model)}” is not a trained model. Give it data first.")
    if model.domain is None or not model.domain.has_discrete_class:
        raise Unsuitable(
            f"“{predictor_name(model)}” does not predict one category, so it cannot be exported. "
            f"{_WHAT_WORKS}"
        )
    inner, loose = model, isinstance(model, BaseModel)
    while isinstance(inner, (ThresholdModel, ThresholdClassifier)):
        inner = inner.base_model
        loose |= isinstance(inner, BaseModel)

    def seen(name: str) -> tuple[str, ...]:
        return getattr(data.domain[name], "values", ()) if data and name in data.domain else ()

    own, class_var = own_threshold(model), inner.domain.class_var
    risk_class, threshold = (
        (own.target, own.threshold) if own else (_class_of_interest(inner), None)
    )
    if risk_class not in deciding(class_var).values:
        raise Unsuitable(f"A threshold on “{risk_class}” cannot be exported. Choose a real class.")
    build = DescriptionBuilder(class_var, risk_class, threshold, RawColumns(loose, seen))
    kind, root = _branches(build, inner, data)
    columns, quantities = build.needed(root)
    order = _order(data.domain if data else input_domain(inner))
    columns = dict(sorted(columns.items(), key=lambda each: order.get(each[0], len(order))))
    name, classes = predictor_name(model), build.classes
    found = Description(name, kind, build.target, classes, risk_class, columns, quantities, root)
    facts = model_facts(found, threshold, model, data)
    usual = usual_ranges(found, data or training_table(model))
    return replace(found, facts=facts, table_names=tuple(order), usual=usual)


def _order(domain: Domain) -> dict[str, int]:
    return {each.name: place for place, each in enumerate(domain.variables + domain.metas)}


def _is_tree(model: Model) -> bool:
    return isinstance(model, TreeModel) or hasattr(getattr(model, "skl_model", None), "tree_")


def _branches(build: DescriptionBuilder, model: Model, data: Table | None) -> tuple[str, Branch]:
    if _is_tree(model):
        return "tree", branching.tree_branches(build, model, *import_tree(model, data))
    if isinstance(model, (EditableRules, _RuleClassifier)):
        rules, domain, _ = import_rules(model, None)
        if rules.ordered:
            return "rules", branching.rule_branches(build, rules, domain)
        return "score", scores.vote_branches(build, rules, domain)
    if isinstance(model, LogisticRegressionClassifier):
        return "score", scores.regression_branches(build, model, data or training_table(model))
    if isinstance(model, ScoringSheetModel):
        return "score", scores.sheet_branches(build, model)
    if isinstance(model, CutoffModel) and build.threshold is None:
        return "cut-off", scores.cutoff_branches(build, model)
    raise Unsuitable(f"“{predictor_name(model)}” cannot be exported. {_WHAT_WORKS}")


def _class_of_interest(model: Model) -> str:
    """The one that our widgets choose by default, as far as the model knows its classes' sizes."""
    if isinstance(model, CutoffModel):
        return model.target
    classes, training = deciding(model.domain.class_var).values, training_table(model)
    sizes: np.ndarray = np.zeros(len(classes))
    if isinstance(model, EditableRules):
        sizes = np.array([model.rules.default.shares.get(name, 0.0) for name in classes])
    elif training is not None:
        actual = training.transform(Domain([], deciding(model.domain.class_var))).Y
        sizes = np.bincount(actual[~np.isnan(actual)].astype(int), minlength=len(classes))
    return classes[default_target(sizes) if sizes.any() else -1]
