"""Values and conditions in plain words."""

import math

from Orange.data import Domain, Variable

from ..times import day_start, is_datetime
from .conditions import Condition, Cut, Interval, Region

#: Significant digits in pictures, and in rules and files.
BRIEF, FULL = 4, 7


_OPERATORS = {False: ("≤", ">"), True: ("<", "≥")}


def rounded(value: float, digits: int) -> float:
    """Round to some significant digits, but keep every digit before the point, and one after."""
    if value == 0 or not abs(value) < 1e15:
        return float(f"{value:.{digits}g}")
    return round(value, max(1, digits - 1 - math.floor(math.log10(abs(value)))))


def number(variable: Variable, value: float, digits: int = FULL) -> str:
    """A column's value as text: a number, a time or a category."""
    if math.isnan(value):
        return "missing"
    if variable.is_discrete:
        return variable.values[int(value)]
    if is_datetime(variable) and abs(value) < 1e11:
        return str(variable.str_val(round(value)))
    value = rounded(value, digits)
    group = "," if digits < FULL and abs(value) >= 1e4 else ""
    return f"{value + 0.0:{group}.15g}" if abs(value) < 1e15 else f"{value:.{digits}g}"


def side(cut: Cut, branch: int, variable: Variable, digits: int = FULL) -> tuple[str, str]:
    """The operator and the number for one branch of a cut, such as "≤" and "2.45".

    It tells truly where a value equal to the written one goes.
    """
    if cut.asks_if_known:
        return "is", ("known", "missing")[branch]
    written = _written(variable, cut.threshold, digits)
    strict = cut.strict if written == cut.threshold else written > cut.threshold
    return _OPERATORS[strict][branch], number(variable, cut.threshold, digits)


def _written(variable: Variable, value: float, digits: int) -> float:
    """The value that `number` stands for."""
    if not is_datetime(variable):
        return rounded(value, digits)
    return round(value) if variable.have_time else day_start(variable, round(value))


def either(names: tuple[str, ...]) -> str:
    """Categories as "red, green or blue"."""
    if len(names) < 2:
        return names[0] if names else "(no category)"
    return f"{', '.join(names[:-1])} or {names[-1]}"


def condition_phrase(variable: Variable, condition: Condition, digits: int = FULL) -> str:
    """A condition in words, such as "40 < age ≤ 60 (or missing)"."""
    allowed, name = condition.allowed, variable.name
    if isinstance(allowed, Interval) and allowed.below and allowed.below.asks_if_known:
        allowed = Interval(allowed.above)
    if _is_nothing(allowed):
        return f"{name} is {'missing' if condition.or_missing else 'impossible'}"
    if allowed == Interval() or (len(condition.categories) > 1 and allowed == variable.values):
        return f"{name} is {'anything' if condition.or_missing else 'known'}"
    if not isinstance(allowed, Interval):
        text = f"{name} is {either(allowed)}"
    elif allowed.above and allowed.below:
        operator, low = side(allowed.above, 1, variable, digits)
        upper = " ".join(side(allowed.below, 0, variable, digits))
        text = f"{low} {'≤' if operator == '≥' else '<'} {name} {upper}"
    else:
        cut = allowed.above or allowed.below
        assert cut is not None
        text = " ".join((name, *side(cut, int(cut is allowed.above), variable, digits)))
    return f"{text} (or missing)" if condition.or_missing else text


def _is_nothing(allowed: Interval | tuple[str, ...]) -> bool:
    if isinstance(allowed, Interval):
        return bool(allowed.above and allowed.above.asks_if_known)
    return not allowed


def rule_phrases(region: Region, domain: Domain, digits: int = FULL) -> list[str]:
    return [condition_phrase(domain[name], each, digits) for name, each in region.items()]


def range_phrase(variable: Variable, low: float, high: float, digits: int = FULL) -> str:
    ends = dict.fromkeys(number(variable, end, digits) for end in (low, high))
    return " to ".join(ends)
