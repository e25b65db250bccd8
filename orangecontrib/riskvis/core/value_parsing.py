"""A column's values as they are typed into a field, and as a field offers them."""

from decimal import Decimal

from Orange.data import Variable

from .tables import LARGEST
from .times import day_start, is_datetime, parse_time, time_text
from .wording import parse_number

#: The lowest and the highest value of a column.
Ends = tuple[float, float]

#: A smaller number on a time column is a slip, rather than seconds since 1970.
_LEAST_TIMESTAMP = 1e8


def parse_value(
    text: str, variable: Variable | None, ends: Ends, present: float | None = None
) -> float:
    """Parse a typed number or time. The ValueError for anything else is meant for the user.

    A time without a date stays on the day of the `present` value.
    """
    if variable is not None and variable.is_time and (is_datetime(variable) or _has_parts(text)):
        value = _parse_moment(text, variable, _day(variable, ends, present))
    else:
        value = parse_number(text)
    if not abs(value) < LARGEST:
        raise ValueError(f"“{text}” is too large.")
    # A column that goes beyond 1 may itself be in percent.
    if "%" in text and value and max(map(abs, ends)) > 1:
        raise ValueError(
            f"“{text}” can be read in two ways. Type {value:.15g} or {100 * value:.15g}."
        )
    return value


def exact_text(value: float, variable: Variable | None, ends: Ends) -> str:
    """The shortest text that `parse_value` reads as `value`."""
    if variable is not None and is_datetime(variable):
        day = _day(variable, ends, value)
        if (text := time_text(variable, value, day)) is not None:
            return text
    return repr(float(value) + 0.0).removesuffix(".0")


def exact_percent(share: float) -> str:
    """A share as a percentage, with all its digits."""
    return f"{Decimal(repr(float(share))).scaleb(2).normalize():f}%"


def _has_parts(text: str) -> bool:
    return ":" in text or text.strip()[1:].count("-") > 1


def _day(variable: Variable, ends: Ends, present: float | None) -> float | None:
    """A moment of the day that a time without a date means."""
    low, high = ends
    if not variable.have_date or day_start(variable, low) == day_start(variable, high):
        return (low + high) / 2
    return present


def _parse_moment(text: str, variable: Variable, day: float | None) -> float:
    if (moment := parse_time(text, variable, day)) is not None:
        return moment
    try:
        seconds = parse_number(text)
    except ValueError:
        seconds = 0
    if abs(seconds) >= _LEAST_TIMESTAMP:
        return seconds
    if variable.have_time and not variable.have_date:
        raise ValueError(f"“{text}” is not a time such as 20:00.")
    raise ValueError(f"“{text}” is not a date such as 2020-12-31{' 20:00' * variable.have_time}.")
