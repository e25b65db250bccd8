"""The values, numbers and intervals that PMML states."""

import re
from collections.abc import Iterable

import numpy as np

from ....editing.conditions import ALL_KNOWN
from ..parsed import to_number
from ..predicates.columns import as_number
from ..predicates.logic import Among, Below, Predicate, Test, Truth, compared, joined, truth_of
from .elements import XmlElement

COMPARISONS = {"lessThan": "<", "lessOrEqual": "<=", "greaterThan": ">", "greaterOrEqual": ">="}


def holds(test: Test, value: str | None, place: str) -> Truth:
    """Apply a test to a value that the file states."""
    if value is not None and isinstance(test, Below):
        return truth_of(test, number_of(value, place))
    if value is not None and isinstance(test, Among) and (number := as_number(value)) is not None:
        return Truth.TRUE if number in map(as_number, test.values) else Truth.FALSE
    return truth_of(test, value)


def within(field: str, interval: XmlElement) -> Predicate:
    closure, parts = interval["closure"], []
    if left := interval.get("leftMargin"):
        sign = ">" if closure.startswith("open") else ">="
        parts.append(compared(field, sign, number_of(left, interval.place)))
    if right := interval.get("rightMargin"):
        sign = "<" if closure.endswith("Open") else "<="
        parts.append(compared(field, sign, number_of(right, interval.place)))
    return joined("and", parts)


def equal_to_any(field: str, numbers: Iterable[float]) -> Predicate:
    return joined("or", [compared(field, "=", number) for number in numbers])


def is_numeric(declared: XmlElement) -> bool:
    return declared.get("optype") == "continuous" and declared.get("dataType") != "string"


def declared_values(declared: XmlElement, kind: str) -> list[str]:
    return [
        each["value"] for each in declared.all("Value") if each.get("property", "valid") == kind
    ]


def number_of(text: str, place: str) -> float:
    if re.fullmatch(r"[-+]?inf(?:inity)?", text.strip(), re.IGNORECASE):
        return float(text)
    return as_number(text) or 0.0 if text.lower() in ("true", "false") else to_number(text, place)


def literal(text: str, declared: XmlElement, place: str) -> float:
    """Read a number in the precision of the field that it is compared with."""
    number = number_of(text, place)
    is_single = declared.get("dataType") == "float" and abs(number) < ALL_KNOWN
    return float(np.float32(number)) if is_single else number
