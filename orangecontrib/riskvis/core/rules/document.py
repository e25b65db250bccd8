"""Rules and brushes as plain values, for workflows and saved models."""

import json
from typing import Any

from ..checks import Unsuitable
from ..editing.conditions import Condition, Cut, Interval, Region
from .rules import Rule, RuleList

VERSION = 1


def plain_region(region: Region) -> list[dict[str, Any]]:
    """Conditions as values that JSON can hold, with a dict for each attribute."""
    plain = []
    for name, condition in region.items():
        each: dict[str, Any] = {"attribute": name, "missing": condition.or_missing}
        if isinstance(allowed := condition.allowed, Interval):
            if cut := allowed.above:
                each[">=" if cut.strict else ">"] = cut.threshold
            if cut := allowed.below:
                each["<" if cut.strict else "<="] = cut.threshold
        else:
            each["categories"] = list(allowed)
        plain.append(each)
    return plain


def region_of(plain: list[dict[str, Any]]) -> Region:
    """The conditions that `plain_region` has stored."""

    def allowed(each: dict[str, Any]) -> Interval | tuple[str, ...]:
        def cut(strict: str, other: str) -> Cut | None:
            key = strict if strict in each else other
            return Cut(each["attribute"], each[key], key == strict) if key in each else None

        if "categories" in each:
            return tuple(each["categories"])
        return Interval(cut(">=", ">"), cut("<", "<="))

    return {each["attribute"]: Condition(allowed(each), each["missing"]) for each in plain}


def _plain(rule: Rule) -> dict[str, Any]:
    head = {"if": plain_region(rule.conditions), "then": rule.decision, "shares": dict(rule.shares)}
    return {**head, "weight": rule.weight, "insists": rule.fixed_class}


def _rule(plain: dict[str, Any]) -> Rule:
    conditions = region_of(plain["if"])
    return Rule(conditions, plain["then"], plain["shares"], plain["weight"], plain["insists"])


def to_json(rules: RuleList) -> str:
    document = {
        "version": VERSION,
        "rules": list(map(_plain, rules.rules)),
        "default": _plain(rules.default),
        "ordered": rules.ordered,
        "leftovers": list(map(_plain, rules.leftovers)),
        "kept": rules.kept,
        "by_class": rules.by_class,
    }
    return json.dumps(document, separators=(",", ":"))


def from_json(text: str) -> RuleList:
    """Read what `to_json` wrote. Raises `Unsuitable` if it is damaged or from a newer version."""
    try:
        plain = json.loads(text)
        if plain["version"] <= VERSION:
            rules, leftovers = (tuple(map(_rule, plain[key])) for key in ("rules", "leftovers"))
            default, ordered = _rule(plain["default"]), plain["ordered"]
            return RuleList(rules, default, ordered, leftovers, plain["kept"], plain["by_class"])
    except (KeyError, TypeError, ValueError):
        raise Unsuitable("The stored rules are damaged.") from None
    raise Unsuitable("These rules were saved by a newer Orange3-RiskVis. Please upgrade.")
