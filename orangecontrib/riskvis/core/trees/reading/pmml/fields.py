"""PMML's fields: restating a test of a derived or treated field as one of the data's own."""

import math

from ...document import TreeFileError
from ...importing import single_precision_bound
from ..parsed import quoted
from ..predicates.columns import DataColumns
from ..predicates.logic import (
    Among,
    Below,
    IsMissing,
    Predicate,
    Test,
    compared,
    negated,
    with_tests,
)
from .elements import XmlElement
from .expressions import Restate, applied, in_terms_of_source
from .inputs import InputField
from .values import COMPARISONS, declared_values, equal_to_any, holds, is_numeric, literal

MOST_NESTED = 30
#: How many fields and expressions may be visited for all tests together.
_MOST_STEPS = 2_000_000


class PmmlFields:
    """The fields of one model: as the data gives them, as they are treated, and as derived."""

    def __init__(self, document: XmlElement, model: XmlElement, columns: DataColumns) -> None:
        def by_name(*elements: XmlElement) -> dict[str, XmlElement]:
            return {each["name"]: each for each in elements}

        self._columns, self._steps = columns, 0
        self._given = by_name(*document.all("DataDictionary", "DataField"))
        self._treated = by_name(*model.all("MiningSchema", "MiningField"))
        self._derived = by_name(
            *document.all("TransformationDictionary", "DerivedField"),
            *model.all("LocalTransformations", "DerivedField"),
        )
        self._inputs: dict[str, InputField] = {}
        uses = {name: each.get("usageType") for name, each in self._treated.items()}
        targets = [name for name, use in uses.items() if use in ("predicted", "target")]
        if len(targets) > 1:
            raise TreeFileError(
                f"{model.place}: this is a multi-output tree, with several targets."
            )
        self.target = targets[0] if targets else ""
        self._classes = InputField(self.target, self._given.get(self.target), None, columns).labels

    def class_name(self, stated: str) -> str:
        return self._classes.get(stated, stated)

    def invalid(self) -> list[Predicate]:
        """Return, for each field that was tested, the values whose treatment is not followed."""
        return [each.not_followed for each in self._inputs.values()]

    def comparison(self, element: XmlElement) -> Predicate:
        """Read a SimplePredicate."""
        field, operator, place = element["field"], element["operator"], element.place
        if operator in ("isMissing", "isNotMissing"):
            predicate = self._of_field(field, IsMissing(field), place, 0)
            return predicate if operator == "isMissing" else negated(predicate)
        if operator in ("equal", "notEqual"):
            predicate = self.membership(field, [element["value"]], place)
            return predicate if operator == "equal" else negated(predicate)
        if operator not in COMPARISONS:
            raise TreeFileError(f"{place}: PMML has no operator {quoted(operator)}.")
        sign, value = COMPARISONS[operator], element["value"]
        declared = self._declaration(field, place)
        order = declared_values(declared, "valid") if declared.get("dataType") == "string" else []
        if value in order:
            count = order.index(value) + (sign in ("<=", ">"))
            lower = self.membership(field, order[:count], place)
            return lower if sign.startswith("<") else negated(lower)
        stated = compared(field, sign, literal(value, declared, place))
        return with_tests(stated, lambda test: self._of_field(field, test, place, 0))

    def membership(self, field: str, values: list[str], place: str) -> Predicate:
        """Return the predicate that a field has one of some values."""
        stated: Predicate = Among(field, frozenset(values))
        if is_numeric(declared := self._declaration(field, place)):
            stated = equal_to_any(field, (literal(each, declared, place) for each in values))
        return with_tests(stated, lambda test: self._of_field(field, test, place, 0))

    def _declaration(self, field: str, place: str) -> XmlElement:
        declared = self._derived.get(field) or self._given.get(field) or XmlElement("", {}, 0)
        if (kind := declared.get("dataType") or "").startswith(("date", "time")):
            raise TreeFileError(
                f"{place}: {quoted(field)} is of the type {quoted(kind)}, which cannot be read."
            )
        return declared

    def _of_field(self, field: str, test: Test, place: str, depth: int) -> Predicate:
        """Restate `test`, whatever field it names, as a test of `field` in the data's terms."""
        declared = self._declaration(field, place)
        if isinstance(test, Below) and declared.get("dataType") == "float":
            last = math.nextafter(test.bound, -math.inf) if test.strict else test.bound
            test = Below(field, single_precision_bound(last))
        if field in self._derived:
            expression = next((each for each in declared.content if each.tag != "Value"), declared)
            return self._of_expression(expression, test, field, depth + 1)
        if field not in self._inputs:
            self._inputs[field] = InputField(
                field, declared, self._treated.get(field), self._columns
            )
        return self._inputs[field].restated(test)

    def _of_expression(self, element: XmlElement, test: Test, name: str, depth: int) -> Predicate:
        """Restate `test` as a test of an expression within the derived field `name`."""
        place, self._steps = element.place, self._steps + 1 + len(element.children)
        if depth > MOST_NESTED or self._steps > _MOST_STEPS:
            raise TreeFileError(f"{place}: {quoted(name)} is derived in too many steps.")

        def of_source(each: Test) -> Predicate:
            source = element.one("FieldColumnPair") if element.tag == "MapValues" else element
            return self._of_field(source["field"], each, place, depth)

        def of_argument(argument: XmlElement) -> Restate:
            return lambda each: self._of_expression(argument, each, name, depth + 1)

        if element.tag == "Constant":
            return holds(test, None if element.get("missing") == "true" else element.text, place)
        if element.tag == "Apply":
            result = applied(element, test, of_argument)
        elif (stated := in_terms_of_source(element, test)) is not None:
            result = with_tests(stated, of_source)
        else:
            result = None
        if result is None:
            raise TreeFileError(
                f"{place}: {quoted(name)} is computed by "
                f"{quoted(element.get('function') or element.tag)} in a way that cannot be read."
            )
        return result
