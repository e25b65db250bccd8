"""PMML 4.4 without extensions: a TreeModel, whose derived fields compute any score.

A RegressionModel would predict its likeliest class, whatever the threshold.
"""

import re
from collections.abc import Sequence
from datetime import date
from functools import reduce
from xml.etree.ElementTree import Element, indent, tostring

from Orange.data.util import get_unique_names

from ...checks import Unsuitable
from ...wording import listed
from ..description import (
    Branch,
    Criteria,
    Criterion,
    Description,
    Expression,
    Formula,
    Quantity,
    comparisons,
)
from ..wording import heading

_OPERATORS = {"<": "lessThan", "<=": "lessOrEqual", ">": "greaterThan", ">=": "greaterOrEqual"}
_NUMERIC = {"optype": "continuous", "dataType": "double"}
_TEXT = {"optype": "categorical", "dataType": "string"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _element(tag: str, *children: Element, text: str | None = None, **attributes: str) -> Element:
    made = Element(tag, attributes)
    made.extend(children)
    made.text = text
    return made


def _apply(function: str, *arguments: Element) -> Element:
    return _element("Apply", *arguments, function=function)


def _constant(value: float) -> Element:
    return _element("Constant", text=repr(value), dataType="double")


def _joined(operator: str, parts: Sequence[Element]) -> Element:
    if len(parts) > 1:
        return _element("CompoundPredicate", *parts, booleanOperator=operator)
    return parts[0] if parts else _element("True")


def _simple(field: str, operator: str, **value: str) -> Element:
    return _element("SimplePredicate", field=field, operator=operator, **value)


def _among(field: str, names: list[str], negated: bool) -> Element:
    # Programs differ in how they read quotes and spaces in an array.
    are_plain = all(re.fullmatch(r"[\w.+-]+( [\w.+-]+)*", name) for name in names)
    if len(names) > 1 and are_plain:
        text = " ".join(f'"{name}"' for name in names)
        array = _element("Array", text=text, type="string", n=str(len(names)))
        operator = "isNotIn" if negated else "isIn"
        return _element("SimpleSetPredicate", array, field=field, booleanOperator=operator)
    parts = [_simple(field, "notEqual" if negated else "equal", value=name) for name in names]
    return _joined("and" if negated else "or", parts)


def _expression(expression: Expression) -> Element:
    if isinstance(expression, str):
        return _element("FieldRef", field=expression)
    if not isinstance(expression, tuple):
        return _constant(expression)
    operator, first, *rest = expression
    own, others = _expression(first), [_expression(each) for each in rest]
    if operator == "fill":
        return _apply("if", _apply("isMissing", _expression(first)), *others, own)
    if operator in ("exp", "clip"):
        low, high = (-700.0, 700.0) if operator == "exp" else (0.0, 1.0)
        kept = _apply("min", _apply("max", own, _constant(low)), _constant(high))
        return _apply("exp", kept) if operator == "exp" else kept
    if operator == "share":
        is_positive = _apply("greaterThan", _expression(rest[0]), _constant(0.0))
        return _apply("if", is_positive, _apply("/", own, *others))
    if operator == "leads":
        best = _apply("max", *others) if len(others) > 1 else others[0]
        return _apply("if", _apply("greaterOrEqual", own, best), _constant(1.0), _constant(0.0))
    if len(others) > 1:
        return _apply("sum", own, *others)
    return reduce(lambda left, right: _apply(operator, left, right), others, own)


def _truth(predicate: Element) -> Element:
    """A predicate as an expression, which is false where the predicate is unknown."""
    if predicate.tag == "True":
        return _element("Constant", text="true", dataType="boolean")
    if predicate.tag == "CompoundPredicate":
        return _apply(predicate.attrib["booleanOperator"], *map(_truth, predicate))
    name = predicate.attrib["field"]
    operator = predicate.get("operator") or predicate.attrib["booleanOperator"]
    if operator.endswith("Missing"):
        return _apply(operator, _expression(name))
    if operator in _OPERATORS.values():
        test = _apply(operator, _expression(name), _constant(float(predicate.attrib["value"])))
    else:
        # Not as constants, whose spaces some programs tidy.
        quoted = re.findall('"(.*?)"', predicate.findtext("Array", ""))
        values = quoted or [predicate.attrib["value"]]
        ones = [_element("NormDiscrete", field=name, value=each) for each in values]
        count = _apply("sum", *ones) if len(ones) > 1 else ones[0]
        test = _apply("equal", count, _constant(float(operator in ("equal", "isIn"))))
    false = _element("Constant", text="false", dataType="boolean")
    return _apply("if", _apply("isMissing", _expression(name)), false, test)


class _Document:
    def __init__(self, description: Description) -> None:
        self.description = description
        self.taken = [description.target, *description.columns]
        self.taken += [each.name for each in description.quantities]
        self.lowered = {
            name: self.new_name(f"{name} in lower case")
            for name, column in description.columns.items()
            if column.lower_spellings
        }
        self.has_shares = description.kind in ("tree", "rules")

    def new_name(self, name: str) -> str:
        self.taken.append(get_unique_names(self.taken, name))
        return self.taken[-1]

    def criterion(self, criterion: Criterion) -> Element:
        name, column = criterion.name, self.description.columns.get(criterion.name)
        if column is not None and column.kind == "category":
            # Where no categories are listed, an unknown one does not count as missing by itself.
            negated = criterion.or_missing and column.loose
            wanted = column.others(criterion.categories) if negated else criterion.categories
            sides = zip((self.lowered.get(name, ""), name), column.spelled(wanted), strict=True)
            tests = [_among(field, names, negated) for field, names in sides if names]
            parts = [_joined("and" if negated else "or", tests)] if tests or negated else []
        else:
            parts = [
                _joined(
                    "and",
                    [_simple(name, _OPERATORS[s], value=repr(n)) for s, n in comparisons(span)]
                    or [_simple(name, "isNotMissing")],
                )
                for span in criterion.spans
            ]
        return _joined("or", parts + [_simple(name, "isMissing")] * criterion.or_missing)

    def predicate(self, criteria: Criteria) -> Element:
        return _joined("and", [self.criterion(each) for each in criteria])

    def derived(self, quantity: Quantity) -> Element:
        if isinstance(quantity, Formula):
            value = _expression(quantity.expression)
        else:
            value = _constant(quantity.entries[-1][1])
            for criteria, number in quantity.entries[-2::-1]:
                value = _apply("if", _truth(self.predicate(criteria)), _constant(number), value)
        return _element("DerivedField", value, name=quantity.name, **_NUMERIC)

    def node(self, branch: Branch, is_last: bool) -> Element:
        """A refusal has no score. As a leaf would need one, it gets a child that is never true."""
        is_rest = is_last and self.description.kind != "tree"
        node = _element("Node", self.predicate(() if is_rest else branch.criteria))
        if branch.decision is not None:
            node.set("score", branch.decision)
        if branch.shares and self.has_shares:
            counts = dict(branch.counts)
            for name, share in zip(self.description.classes, branch.shares, strict=True):
                stated = {"recordCount": repr(counts.get(name, 0.0) if counts else share)}
                node.append(
                    _element("ScoreDistribution", value=name, **stated, probability=repr(share))
                )
        below = [each for each in branch.branches if not each.is_stop]
        node.extend(self.node(each, each is branch.branches[-1]) for each in below)
        if branch.decision is None and not below:
            node.append(_element("Node", _element("False"), score=self.description.classes[0]))
        return node

    def outputs(self, derived: list[Element]) -> list[Element]:
        """The decision and the risk, for which a field may be added to `derived`."""
        description = self.description
        names = (description.unused_name(n, [description.target]) for n in ("decision", "risk"))
        decision, risk = map(self.new_name, names)
        found = [_element("OutputField", name=decision, **_TEXT, feature="predictedValue")]
        if self.has_shares:
            how = {"feature": "probability", "value": description.risk_class}
            return [*found, _element("OutputField", name=risk, **_NUMERIC, **how)]
        *rules, last = description.rules
        value = _expression(last.risk) if last.risk is not None else None
        for rule in reversed(rules):
            if rule.risk != last.risk or value is None or value.get("function") == "if":
                missing = _element("Constant", dataType="double", missing="true")
                own = missing if rule.risk is None else _expression(rule.risk)
                otherwise = [] if value is None else [value]
                value = _apply("if", _truth(self.predicate(rule.criteria)), own, *otherwise)
        if value is not None:
            if value.tag != "FieldRef":
                name = self.new_name("the risk, if there is one")
                derived.append(_element("DerivedField", value, name=name, **_NUMERIC))
                value = _expression(name)
            how = {"feature": "transformedValue"}
            found.append(_element("OutputField", value, name=risk, **_NUMERIC, **how))
        return found

    def model(self) -> Element:
        description = self.description
        schema = [_element("MiningField", name=description.target, usageType="target")]
        schema += [
            _element("MiningField", name=name, invalidValueTreatment="asMissing")
            for name in description.columns
        ]
        derived = [
            _element("DerivedField", _apply("lowercase", bare), name=lowered, **_TEXT)
            for name, lowered in self.lowered.items()
            # JPMML's functions refuse a missing text.
            for none in [get_unique_names(list(description.columns[name].lower_spellings), "?")]
            for bare in [_apply("trimBlanks", _element("FieldRef", field=name, mapMissingTo=none))]
        ] + [self.derived(each) for each in description.quantities]
        outputs = self.outputs(derived)
        return _element(
            "TreeModel",
            _element("MiningSchema", *schema),
            _element("Output", *outputs),
            *[_element("LocalTransformations", *derived)] * bool(derived),
            self.node(description.root, False),
            modelName=description.name,
            functionName="classification",
            missingValueStrategy="none",
            noTrueChildStrategy="returnLastPrediction",
        )

    def fields(self) -> list[Element]:
        def field(name: str, kind: dict[str, str], values: Sequence[str]) -> Element:
            known = (_element("Value", value=each) for each in values)
            return _element("DataField", *known, name=name, **kind)

        description = self.description
        # A list of categories would make their other spellings invalid.
        inputs = [
            field(
                name, _TEXT if each.categories else _NUMERIC, () if each.loose else each.categories
            )
            for name, each in description.columns.items()
        ]
        return [*inputs, field(description.target, _TEXT, description.classes)]


def write_pmml(description: Description) -> str:
    names = [description.name, description.target, *description.classes, *description.columns]
    names += [name for each in description.columns.values() for name in each.categories]
    if strange := [ascii(name)[1:-1] for name in names if _NOT_XML.search(name)]:
        raise Unsuitable(
            f"PMML cannot hold the control characters in {listed(strange)}. Use Edit Domain."
        )
    document = _Document(description)
    lines = [line.strip() for line in heading(description) if line]
    if any(each.is_time for each in description.columns.values()):
        lines.append("Give dates and times as seconds since 1970-01-01 00:00 UTC.")
    header = _element(
        "Header",
        _element("Application", name="Orange3-RiskVis"),
        *(_element("Annotation", text=line) for line in lines),
        _element("Timestamp", text=date.today().isoformat()),
    )
    fields = document.fields()
    dictionary = _element("DataDictionary", *fields, numberOfFields=str(len(fields)))
    root = _element("PMML", header, dictionary, document.model(), version="4.4")
    root.set("xmlns", "http://www.dmg.org/PMML-4_4")
    indent(root, " ")
    # XML would read a bare carriage return as a line feed.
    text = tostring(root, "unicode").replace("\r", "&#13;")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'
