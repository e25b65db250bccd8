"""Restating a test of one of PMML's expressions as a test of what it is computed from."""

import math
from collections.abc import Callable, Iterable

from ..predicates.logic import (
    Among,
    Below,
    IsMissing,
    Predicate,
    Test,
    Truth,
    compared,
    either_way,
    joined,
    negated,
    with_tests,
)
from .elements import XmlElement, local_name
from .values import COMPARISONS, holds, number_of, within

#: Restates a test, whatever field it names, as a test of one particular value.
Restate = Callable[[Test], Predicate]
OfArgument = Callable[[XmlElement], Restate]

#: These change nothing for us, since a category matches in any letter case and with outer spaces.
_RESPELLING = ("lowercase", "uppercase", "trimBlanks")


def in_terms_of_source(element: XmlElement, test: Test) -> Predicate | None:
    """Restate a test of an expression that has one field; None if that cannot be done."""
    place, default = element.place, element.get("defaultValue")
    known: Predicate | None
    if element.tag == "FieldRef":
        if element.get("mapMissingTo") is None:
            return test
        known = test
    elif element.tag == "NormDiscrete":
        has_it = Among("", frozenset([element["value"]]))
        known = either_way(has_it, holds(test, "1", place), holds(test, "0", place))
    elif element.tag == "NormContinuous":
        points = [[number_of(p[key], place) for key in ("orig", "norm")] for p in element.content]
        if len(points) != 2 or element.get("outliers", "asIs") != "asIs":
            return None
        (x0, y0), (x1, y1) = points
        factor = (y1 - y0) / (x1 - x0) if x1 != x0 else 0
        known = _unscaled(test, factor, y0 - factor * x0)
    elif element.tag == "Discretize":
        bins = [
            (within("", b.one("Interval")), b["binValue"]) for b in element.all("DiscretizeBin")
        ]
        known = _looked_up(test, bins, default, place)
    elif element.tag == "MapValues" and len(list(element.all("FieldColumnPair"))) == 1:
        source, result = element.one("FieldColumnPair")["column"], element["outputColumn"]
        keys: dict[Truth, tuple[set[str], str]] = {}
        for row in element.one("InlineTable").all("row"):
            key, value = (row.one(local_name(column)).text for column in (source, result))
            keys.setdefault(holds(test, value, place), (set(), value))[0].add(key)
        cases = [(Among("", frozenset(names)), value) for names, value in keys.values()]
        known = _looked_up(test, cases, default, place)
    else:
        return None
    if_missing = holds(test, element.get("mapMissingTo"), place)
    return known and either_way(IsMissing(""), if_missing, known)


def _looked_up(
    test: Test, cases: Iterable[tuple[Predicate, str]], default: str | None, place: str
) -> Predicate:
    """Restate a test of the value that belongs to whichever of some conditions is true."""
    conditions: dict[Truth, list[Predicate]] = {}
    for condition, value in cases:
        conditions.setdefault(holds(test, value, place), []).append(condition)
    result: Predicate = holds(test, default, place)
    for truth, alike in conditions.items():
        result = either_way(joined("or", alike), truth, result)
    return result


def applied(element: XmlElement, test: Test, of_argument: OfArgument) -> Predicate | None:
    """Restate a test of an Apply; None if that cannot be done."""
    arguments, place = element.content, element.place
    if element.get("mapMissingTo") or element.get("defaultValue"):
        return None
    if element["function"] in _RESPELLING and len(arguments) == 1 and not isinstance(test, Below):
        return of_argument(arguments[0])(test)
    if element["function"] == "if" and len(arguments) == 3:
        condition = _condition(arguments[0], of_argument)
        outcomes = [of_argument(each)(test) for each in arguments[1:]]
    elif (condition := _condition(element, of_argument)) is not None:
        outcomes = [holds(test, each, place) for each in ("true", "false")]
    else:
        return _arithmetic(element, test, of_argument)
    # With an unknown condition, the value is missing.
    if_missing = holds(test, None, place)
    return condition and joined("surrogate", [either_way(condition, *outcomes), if_missing])


def _condition(element: XmlElement, of_argument: OfArgument) -> Predicate | None:
    """Read an Apply that compares its first argument with constants; None for any other."""
    function, arguments = element.get("function"), element.content
    if not arguments or any(each.tag != "Constant" for each in arguments[1:]):
        return None
    values = [each.text for each in arguments[1:]]
    stated: Predicate
    if function in ("isMissing", "isNotMissing"):
        stated = IsMissing("")
    elif function in ("isIn", "isNotIn", "equal", "notEqual"):
        stated = Among("", frozenset(values))
    elif function in (*COMPARISONS, "threshold") and values:
        stated = compared("", COMPARISONS.get(function, ">"), number_of(values[0], element.place))
    else:
        return None
    predicate = with_tests(stated, of_argument(arguments[0]))
    return negated(predicate) if function in ("isNotMissing", "isNotIn", "notEqual") else predicate


def _arithmetic(element: XmlElement, test: Test, of_argument: OfArgument) -> Predicate | None:
    """Restate a test of a sum, difference, product or quotient with a constant."""
    function, arguments = element["function"], element.content
    if len(arguments) != 2 or all(each.tag != "Constant" for each in arguments):
        return None
    first, second = arguments
    is_last = second.tag == "Constant"
    if function not in ("+", "-", "*") and (function != "/" or not is_last):
        return None
    number = number_of((second if is_last else first).text, element.place)
    factor, offset = {
        "+": (1, number),
        "-": (1, -number) if is_last else (-1, number),
        "*": (number, 0),
        "/": (number and 1 / number, 0),
    }[function]
    stated = _unscaled(test, factor, offset)
    return stated and with_tests(stated, of_argument(first if is_last else second))


def _unscaled(test: Test, factor: float, offset: float) -> Predicate | None:
    """Restate a test of `factor * x + offset` as one of x."""
    if isinstance(test, Among) or not 0 < abs(factor) < math.inf:
        return None
    if isinstance(test, IsMissing):
        return test
    bound = (test.bound - offset) / factor
    return (
        Below("", bound, test.strict) if factor > 0 else negated(Below("", bound, not test.strict))
    )
