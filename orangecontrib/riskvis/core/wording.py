"""Numbers and names as they are written for people."""

import math
import re
import unicodedata
from collections.abc import Sequence, Sized

_TYPED = re.compile(
    r"(?P<sign>[-+]?) *(?P<digits>[\d.,](?:[\d.,'’ ]*[\d.,])?)"
    r"(?:[eE](?P<power>[-+]?\d{1,4}))? *(?P<percent>%?)"
)
#: Thousands with one kind of mark between them. In India the higher groups have two digits.
_GROUPED = re.compile(
    r"[1-9]\d{0,2}(?P<mark>[.,'’ ])(?:(?:\d{3}(?P=mark))*|(?:\d\d,)+)\d{3}(?:(?!(?P=mark))[.,]\d*)?"
)


def amount(value: float) -> str:
    """Write a count, weight or cost, with decimals only where they matter."""
    if abs(value) >= 1000 or value == round(value):
        return f"{value:,.0f}"
    return f"{value:.1f}".removesuffix(".0") if abs(value) >= 10 else f"{value:.3g}"


def signed(value: float) -> str:
    return ("+" if value > 0 else "−" if value < 0 else "") + amount(abs(value))


def percent(share: float, decimals: int = 1) -> str:
    """Write a share as a percentage, never rounded to "none" or "all" unless it is."""
    if math.isnan(share):
        return "–"
    step = 10.0**-decimals
    if 0 < 100 * share < step / 2:
        return f"<{step:.{decimals}f}%"
    if 0 < 100 * (1 - share) <= step / 2:
        return f">{100 - step:.{decimals}f}%"
    return f"{100 * share:.{decimals}f}%"


def counted(count: float, noun: str, plural: str = "") -> str:
    """A count with its noun, such as "1 case" or "3 cases"."""
    return f"{amount(count)} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 4) -> str:
    """The first few names in quotes, and how many more there are."""
    shown = ", ".join(f"“{name}”" for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def reads_alone(value: str) -> bool:
    """Whether a category needs no variable: "bad" reads well alone, but "1" and "yes" do not."""
    return value[:1].isalpha() and value.lower() not in {"yes", "no", "true", "false", "y", "n"}


def class_phrase(variable: str, value: str) -> str:
    """A class as an adjective."""
    return value if reads_alone(value) else f"“{variable} = {value}”"


def table_phrase(table: Sized) -> str:
    """A table's name, if it has one, and its number of rows."""
    name, rows = getattr(table, "name", ""), counted(len(table), "row")
    return rows if name in ("", "untitled") else f"“{name}”, {rows}"


def cause(error: BaseException) -> str:
    """The first line of an exception's text, or its kind if it has none."""
    return str(error).strip().partition("\n")[0] or type(error).__name__


def parse_number(text: str) -> float:
    """Parse a typed number, such as "0,15", "1 500", "1.500,5" or "25%".

    The ValueError for anything else is meant for the user. It is raised for "5,250" too, which is
    about five in some countries and five thousand in others. A lone point is always decimal.
    """
    cleaned = unicodedata.normalize("NFKC", text).strip().replace("−", "-").replace("–", "-")
    if not (parts := _TYPED.fullmatch(cleaned)):
        raise ValueError(f"“{text}” is not a number.")
    sign, unit = parts["sign"], parts["percent"]
    power = int(parts["power"] or 0) - 2 * bool(unit)
    readings = [float(f"{sign}{digits}e{power}") for digits in _readings(parts["digits"])]
    if not readings or not all(map(math.isfinite, readings)):
        raise ValueError(f"“{text}” is not a number.")
    if len(readings) > 1:
        small, large = (f"{each * (100 if unit else 1):.15g}{unit}" for each in readings)
        raise ValueError(f"“{text}” can be read in two ways. Type {small} or {large}.")
    return readings[0]


def _readings(digits: str) -> list[str]:
    """What digits with separators can mean, as Python writes it."""
    found = [digits.replace(",", ".")] if re.fullmatch(r"\d+[.,]?\d*|[.,]\d+", digits) else []
    grouped = _GROUPED.fullmatch(digits)
    if grouped and not (found and grouped["mark"] == "."):
        found.append(digits.replace(grouped["mark"], "").replace(",", "."))
    return found
