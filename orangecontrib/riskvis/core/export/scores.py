"""Describing the models that compute a score: cut-offs, regressions, sheets and voting rules."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from Orange.base import Model
from Orange.data import Domain, Table
from scipy.special import expit

from ..editing.conditions import Condition, Cut, Interval
from ..models import apply_model
from ..refusal import refuses
from ..risk.cutoff_model import CutoffModel
from ..rules.deciding import shares_of
from ..rules.rules import RuleList
from ..tables import LARGEST
from .branching import can_match, default_branch, rule_branch
from .builder import DescriptionBuilder
from .description import Branch, Criterion, Expression, SumTerm
from .inputs import after, before
from .preprocessing import Derivation, first_number

#: Orange's own sums differ in their last bits from one call to the next. So that a case on a
#: regression's threshold is flagged in every program, one this near counts as on it.
_SLACK = 1e-12
#: Databases limit how deep an expression is, and a sum is as deep as it is long.
_LONGEST_SUM = 100


def _at_least(name: str, bound: float) -> tuple[Criterion]:
    return (Criterion(name, ((bound, math.inf),)),)


def _at_most(name: str, bound: float) -> tuple[Criterion]:
    return (Criterion(name, ((-math.inf, bound),)),)


def _logistic(negative_odds: Expression) -> Expression:
    return ("/", 1.0, ("+", 1.0, ("exp", negative_odds)))


def _sum(terms: Sequence[Expression]) -> Expression:
    return ("+", *terms) if len(terms) > 1 else terms[0] if terms else 0.0


def _weighted(
    build: DescriptionBuilder,
    derivations: Sequence[Derivation],
    weights: Sequence[float],
    constant: float = 0.0,
    group: str = "points",
) -> Expression:
    """A weighted sum of a model's columns, with one term for all the codes of a raw column."""
    terms: list[Expression] = [constant] * bool(constant)
    tables: dict[tuple[Criterion, ...], np.ndarray] = {}
    for derivation, weight in zip(derivations, map(float, weights), strict=True):
        if weight and derivation.is_linear:
            term = SumTerm(derivation.raw.name, group)
            terms.append(
                build.formula(f"{group} for {term.column}", derivation.times(weight), term)
            )
        elif weight:
            pieces, values = zip(*derivation.pieces, strict=True)
            tables[pieces] = tables.get(pieces, 0) + weight * np.nan_to_num(values)
    for pieces, points in tables.items():
        entries: dict[float, Criterion] = {}
        for piece, value in zip(pieces, (points + 0.0).tolist(), strict=True):
            entries[value] = entries[value] | piece if value in entries else piece
        ordered = sorted(entries.items(), key=lambda entry: entry[1].or_missing)
        if len(ordered) == 1:
            terms.append(ordered[0][0])
        else:
            term, lines = SumTerm(pieces[0].name, group), (((each,), n) for n, each in ordered)
            terms.append(build.points(f"{group} for {term.column}", lines, term))
    return _sum([_sum(terms[n : n + _LONGEST_SUM]) for n in range(0, len(terms), _LONGEST_SUM)])


def _unscored(derivations: Sequence[Derivation], decision: str | None) -> list[Branch]:
    """Branches for the missing values that no step replaces."""
    gaps = (
        Criterion(each.raw.name, or_missing=True) if each.is_linear else each.where(np.isnan)
        for each in derivations
        if not each.is_linear or math.isnan(each.for_missing)
    )
    return [Branch((gap,), decision) for gap in dict.fromkeys(gaps) if not gap.is_empty]


def _root(branches: Sequence[Branch]) -> Branch:
    return Branch((), branches[-1].decision, branches=tuple(branches))


def _two_sides(name: str, bound: float, low: str, high: str, risk: str | float) -> list[Branch]:
    """The class `high` from a bound of a quantity on, and `low` below it."""
    if math.isinf(bound):
        return [Branch((), high if bound < 0 else low, risk, reason="the same for every case")]
    return [
        Branch(_at_least(name, bound), high, risk),
        Branch(_at_most(name, before(bound)), low, risk),
    ]


def _risk_phrases(threshold: float | None) -> list[str]:
    """The reasons for flagging a case, and for clearing it."""
    if threshold is None:
        return ["risk is above 50%", "risk is at most 50%"]
    return [f"risk is {side} {100 * threshold:.6g}%" for side in ("at least", "below")]


def _bound(build: DescriptionBuilder, second: Callable[[float], float], rises: bool) -> float:
    """The least score that gives the second of two classes, given that class's probability."""
    threshold = build.threshold
    assert threshold is not None
    if rises:
        return first_number(lambda score: second(score) >= threshold)
    return first_number(lambda score: 1 - second(score) < threshold)


def _contest(
    build: DescriptionBuilder, scores: Mapping[str, Expression], risk: str | float, what: str
) -> list[Branch]:
    """The class with the highest score, or the first such. A threshold goes before that."""
    branches, names = [], list(scores)
    if build.threshold is not None:
        names = [name for name in names if name != build.risk_class] or names
    for place, name in enumerate(names):
        others = " other" * (build.threshold is not None)
        branch = Branch((), name, risk, reason=f"no{others} class has {what} than {name}")
        if rivals := [scores[each] for each in names[place + 1 :]]:
            leads = build.formula(f"{name} leads", ("leads", scores[name], *rivals))
            branch = replace(branch, criteria=_at_least(leads, 1.0))
        branches.append(branch)
    return branches


def _flagging(build: DescriptionBuilder, risk: str, others: list[Branch], slack: float) -> list:
    """The class of interest from the threshold on, and `others` below it."""
    if build.threshold is None:
        return others
    bound = build.threshold * (1 - slack)
    below, told = _root(others) if len(others) > 1 else others[0], _risk_phrases(build.threshold)
    return [
        Branch(_at_least(risk, bound), build.risk_class, risk, reason=told[0]),
        replace(below, criteria=_at_most(risk, before(bound)), reason=told[1]),
    ]


def _slack(build: DescriptionBuilder, model: Model, data: Table | None) -> float:
    """`_SLACK`, turned round if the known cases that are so near all lie below the threshold."""
    if build.threshold is None or not data:
        return _SLACK
    try:
        risks = apply_model(model, data)[1][:, build.classes.index(build.risk_class)]
    except ValueError:  # scikit-learn's, for a value that is missing or infinite
        return _SLACK
    near = risks[np.abs(risks - build.threshold) < _SLACK * build.threshold]
    return -_SLACK if len(near) and near.max() < build.threshold else _SLACK


def regression_branches(build: DescriptionBuilder, model: Model, data: Table | None) -> Branch:
    fitted, derivations = model.skl_model, [build.raw(each) for each in model.domain.attributes]
    classes = [build.classes[int(number)] for number in fitted.classes_]
    intercepts = np.broadcast_to(fitted.intercept_, len(fitted.coef_)).tolist()
    unscored, slack = _unscored(derivations, None), _slack(build, model, data)
    if len(classes) == 2 and build.risk_class in classes:
        rises = build.risk_class == classes[1]
        sign, other = 1 if rises else -1, classes[0 if rises else 1]
        terms = _weighted(build, derivations, sign * fitted.coef_[0], sign * intercepts[0])
        odds = build.formula("log-odds", terms)
        risk = build.formula("the risk", _logistic(("*", -1.0, odds)))
        if build.threshold is None:
            bound = after(0.0) if rises else 0.0
        else:
            bound = sign * _bound(build, expit, rises)
            bound -= slack * max(1.0, abs(bound)) if math.isfinite(bound) else 0
        sides = _two_sides(odds, bound, other, build.risk_class, risk)
        told = _risk_phrases(build.threshold) if len(sides) > 1 else [sides[0].reason]
        return _root(unscored + [replace(s, reason=t) for s, t in zip(sides, told, strict=True)])

    scores: dict[str, Expression] = dict.fromkeys(classes, 0.0)
    for name, weights, intercept in zip(
        classes[-len(intercepts) :], fitted.coef_, intercepts, strict=True
    ):
        terms = _weighted(build, derivations, weights, intercept, f"points of {name}")
        scores[name] = build.formula(f"score of {name}", terms)
    share: Expression = 0.0
    if build.risk_class in scores and fitted.solver == "liblinear":  # one against the rest
        own = {name: _logistic(("*", -1.0, score)) for name, score in scores.items()}
        share = ("/", own[build.risk_class], _sum(list(own.values())))
    elif build.risk_class in scores:
        score = scores[build.risk_class]
        odds_against = [("exp", ("-", each, score)) for each in scores.values() if each != score]
        share = ("/", 1.0, ("+", 1.0, *odds_against))
    risk = build.formula("the risk", share)
    contest = _contest(build, scores, risk, "a higher score")
    return _root(unscored + _flagging(build, risk, contest, slack))


def sheet_branches(build: DescriptionBuilder, model: Model) -> Branch:
    sheet, derivations = model.model, [build.raw(each) for each in model.domain.attributes]
    intercept, multiplier = float(sheet.intercept), float(sheet.multiplier)
    rises = build.risk_class == build.classes[1]
    total = build.formula("total points", _weighted(build, derivations, sheet.coefficients))
    odds = ("/", ("+", total, intercept), -multiplier if rises else multiplier)
    risk = build.formula("the risk", _logistic(odds))
    if build.threshold is None:
        bound = first_number(lambda points: intercept + points > 0)
    else:
        bound = _bound(
            build, lambda sum_: 1 / (1 + np.exp(-(intercept + sum_) / multiplier)), rises
        )
    steps = [
        math.nan if each.is_linear else weight * np.nan_to_num(value)
        for each, weight in zip(derivations, sheet.coefficients, strict=True)
        for _, value in ([(None, 0)] if each.is_linear else each.pieces)
    ]
    if math.isfinite(bound) and all(step % 1 == 0 for step in steps):
        bound = float(math.ceil(bound))
    sides = _two_sides(total, bound, build.classes[0], build.classes[1], risk)
    return _root(_unscored(derivations, build.classes[0]) + sides)


def vote_branches(build: DescriptionBuilder, rules: RuleList, domain: Domain) -> Branch:
    """The same sums in the same order as the model's, so that even ties fall alike."""
    listed = [rule_branch(build, r, domain, f"rule {n}") for n, r in enumerate(rules.rules, 1)]
    refusals, weights = [], []
    votes: dict[str, list[Expression]] = {name: [] for name in build.classes}
    for number, (rule, branch) in enumerate(zip(rules.rules, listed, strict=True), 1):
        if can_match(branch) and rule.decision is None:
            refusals.append(branch)
        elif can_match(branch) and rule.weight:
            match = build.points(f"rule {number}", [(branch.criteria, 1.0), ((), 0.0)])
            weights.append(("*", float(rule.weight), match))
            for name, share in zip(build.classes, shares_of(rule, build.classes), strict=True):
                votes[name] += [("*", float(share * rule.weight), match)] * bool(share)
    default = default_branch(build, rules)
    if not weights:
        return _root([*refusals, default])
    total = build.formula("all votes", _sum(weights))
    shares = {
        name: build.formula(f"share of {name}", ("share", _sum(each), total))
        for name, each in votes.items()
    }
    risk = shares[build.risk_class]
    decided = _flagging(build, risk, _contest(build, shares, risk, "more votes"), 0.0)
    return _root([*refusals, replace(default, criteria=_at_most(total, 0.0)), *decided])


def cutoff_branches(build: DescriptionBuilder, model: CutoffModel) -> Branch:
    derivation, name, sign = build.raw(model.variable), model.variable.name, model.units.sign
    if derivation.is_linear:
        lowest, highest = Cut(name, -LARGEST), Cut(name, LARGEST, True)
        cut = Cut(name, model.threshold, model.rising)
        sides = [Interval(cut, highest), Interval(lowest, cut)][::sign]
        flagged, cleared = (derivation.criterion(Condition(side, False)) for side in sides)
    else:
        flagged = derivation.where(lambda values: sign * values >= sign * model.threshold)
        cleared = derivation.where(lambda values: sign * values < sign * model.threshold)
    if model.sigmoid is None:
        share: Expression = ("clip", _weighted(build, [derivation], [sign]))
    else:
        centre, intercept, slope = model.sigmoid
        distance = ("-", _weighted(build, [derivation], [sign]), centre)
        share = _logistic(("-", ("*", -slope, distance), intercept))
    risk, weights = build.formula("the risk", share), np.array(model.class_weights)
    others = np.where(np.array(build.classes) == model.target, -1, weights)
    unknown = build.opposite(flagged | cleared)
    branches = [
        Branch((flagged,), model.target, risk),
        Branch((cleared,), build.classes[others.argmax()], risk),
        Branch((unknown,), None)
        if refuses(model)
        else build.end((unknown,), build.classes[weights.argmax()], weights / weights.sum()),
    ]
    return _root([each for each in branches if can_match(each)])
