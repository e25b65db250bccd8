"""Numbers and names as they are written for people."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress


def amount(value: float) -> str:
    """A count, weight or cost, with decimals only where they matter."""
    if abs(value) >= 1000 or value == round(value):
        return f"{value:,.0f}"
    return f"{value:.1f}".removesuffix(".0") if abs(value) >= 10 else f"{value:.3g}"


def signed(value: float) -> str:
    return ("+" if value > 0 else "−" if value < 0 else "") + amount(abs(value))


def percent(share: float, decimals: int = 1) -> str:
    """A share that is never rounded to "none" or "all" unless it is."""
    if math.isnan(share):
        return "–"
    step = 10.0**-decimals
    if 0 < 100 * share < step / 2:
        return f"<{step:.{decimals}f}%"
    if 0 < 100 * (1 - share) <= step / 2:
        return f">{100 - step:.{decimals}f}%"
    return f"{100 * share:.{decimals}f}%"


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{amount(count)} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 4) -> str:
    shown = ", ".join(f"“{name}”" for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def class_phrase(variable: str, value: str) -> str:
    """A class as an adjective: "bad" reads well alone, but "1" and "yes" need their variable."""
    if value[:1].isalpha() and value.lower() not in {"yes", "no", "true", "false", "y", "n"}:
        return value
    return f"“{variable} = {value}”"


def cause(error: BaseException) -> str:
    """The first line of an exception's text, or its kind if it has none."""
    return str(error).strip().partition("\n")[0] or type(error).__name__


def parse_number(text: str) -> float:
    """Read "0.15", "0,15", "1 500" or "1,500", which is how we write fifteen hundred."""
    cleaned = "".join(text.split()).replace("−", "-")
    grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", cleaned)
    with suppress(ValueError):
        if math.isfinite(value := float(cleaned.replace(",", "" if grouped else "."))):
            return value
    raise ValueError(f"“{text}” is not a number.")


def parse_share(text: str) -> float:
    """Read "0.25", "0,25" or "25%"; raise ValueError for anything else."""
    cleaned = text.strip().replace(",", ".")
    value = float(cleaned[:-1]) / 100 if cleaned.endswith("%") else float(cleaned)
    if not math.isfinite(value):
        raise ValueError(f"not a finite number: {text}")
    return value
