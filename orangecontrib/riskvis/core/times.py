"""Dates and times in a column's own time zone. A moment is in seconds since 1970, in UTC."""

import math
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import numpy as np
from Orange.data import TimeVariable, Variable

from .ticks import Tick, Ticker

DAY = 86_400

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
#: ISO 8601. The order of "1/2/2020" differs between countries, so it is not read.
_TIME = re.compile(
    r"(?:(?P<year>\d{4})(?:-(?P<month>\d\d?)(?:-(?P<day>\d\d?))?)?(?:T| +|$))?"
    r"(?:(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r" *(?P<zone>Z|UTC|[-+](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?)?"
)


def is_datetime(variable: Variable | None) -> bool:
    """Whether values are dates or times of day. A time column can also hold bare numbers."""
    return isinstance(variable, TimeVariable) and bool(variable.have_date or variable.have_time)


def _local(variable: TimeVariable, moment: float) -> datetime:
    return (_EPOCH + timedelta(seconds=float(moment))).astimezone(variable.timezone)


def zone_offset(variable: TimeVariable, moment: float) -> int:
    """By how many seconds the column's clocks are ahead of UTC."""
    with suppress(OverflowError, ValueError):  # beyond any calendar
        offset = _local(variable, moment).utcoffset()
        return round(offset.total_seconds()) if offset else 0
    return 0


def _moment(variable: TimeVariable, clock: float) -> float:
    """The moment when the column's clocks show `clock`. The second step is for summer time."""
    return clock - zone_offset(variable, clock - zone_offset(variable, clock))


def day_start(variable: TimeVariable, moment: float) -> float:
    """The midnight before a moment, in the column's zone."""
    return _moment(variable, (moment + zone_offset(variable, moment)) // DAY * DAY)


def parse_time(text: str, variable: TimeVariable, day: float | None) -> float | None:
    """The moment that a text names, or None if it names none.

    It is in the column's zone unless it gives one. Without a date, it is on the day of `day`.
    """
    parts = _TIME.fullmatch(re.sub(r"^(\d{4})(\d\d)(\d\d)(?=$|[T ])", r"\1-\2-\3", text.strip()))
    if not parts or not (parts["year"] or (parts["hour"] and day is not None)):
        return None
    date = [int(parts[key] or first) for key, first in (("year", 1970), ("month", 1), ("day", 1))]
    hour, minute, second = (int(parts[key] or 0) for key in ("hour", "minute", "second"))
    try:
        written = datetime(date[0], date[1], date[2], hour, minute, second, tzinfo=UTC)
    except ValueError:
        return None
    clock = (written - _EPOCH).total_seconds()
    if not parts["year"] and day is not None:
        clock += (day + zone_offset(variable, day)) // DAY * DAY
    whole = clock - _stated_offset(parts["zone"]) if parts["zone"] else _moment(variable, clock)
    return float(Decimal(whole) + Decimal(f"0.{parts['fraction'] or 0}"))


def _stated_offset(zone: str) -> int:
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (int(digits[:2]) * 3600 + int(digits[2:]) * 60) * (-1 if zone[0] == "-" else 1)


def time_text(variable: TimeVariable, moment: float, day: float | None) -> str | None:
    """The shortest text that `parse_time` reads as `moment`; None beyond any calendar."""
    whole = math.floor(moment)
    try:
        local = _local(variable, whole)
    except (OverflowError, ValueError):
        return None
    fraction = f"{Decimal(repr(float(moment))) - whole:f}"[1:].rstrip("0").rstrip(".")
    date, clock = local.date().isoformat(), f"{local:%H:%M:%S}{fraction}"
    clock = clock.removesuffix(":00")
    texts = [] if variable.have_time else [date]
    texts += [] if variable.have_date else [clock]
    texts += [f"{date} {clock}", f"{date} {clock}{local:%z}"]
    return next((each for each in texts if parse_time(each, variable, day) == moment), None)


def rounded_times(
    variable: TimeVariable, moments: np.ndarray, step: float
) -> tuple[np.ndarray, list[str]]:
    """Moments `step` or more apart, in the coarsest unit that keeps them so, and their texts."""
    units = (DAY, 3600, 60, 1, 0.1, 0.01, 0.001)
    unit = next((each for each in units if 2 * each <= step), 0) if variable.have_time else DAY
    rounded, texts = [], []
    for moment in moments.tolist():
        if unit:
            # Upwards, so that a cut just above the earliest value stays above it.
            clock = math.ceil(round((moment + zone_offset(variable, moment)) / unit, 3)) * unit
            moment = round(_moment(variable, clock), 3)
        text = time_text(variable, moment, moment) or f"{moment:.12g}"
        rounded.append(moment)
        texts.append(text.removesuffix(" 00:00") if unit == DAY else text)
    return np.array(rounded), texts


def in_zone(ticker: Ticker, variable: TimeVariable) -> Ticker:
    """A ticker of times in UTC, made to follow the column's clocks."""

    def ticks(low: float, high: float, count: int) -> list[Tick]:
        first, last = (end + zone_offset(variable, end) for end in (low, high))
        found = ticker(first, last if last > first else first + high - low, count)
        return [(_moment(variable, clock), text) for clock, text in found]

    return ticks
