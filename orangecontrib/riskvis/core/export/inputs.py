"""The raw columns that an export reads, and how their values are spelled."""

import math
import re
import string
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from Orange.data import Variable

from ..columns import spellings
from ..times import DAY, is_datetime

EPOCH = datetime(1970, 1, 1)
_ASCII_LOWER = str.maketrans(string.ascii_uppercase, string.ascii_lowercase)


@dataclass(frozen=True, eq=False)
class InputColumn:
    """A raw column: numbers, categories, or times, which count as seconds since 1970 in UTC."""

    variable: Variable
    #: Whether a category also matches in another letter case or with spaces around it.
    loose: bool = False
    #: The spellings that the user's data is known to have.
    seen: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.variable.name

    @property
    def categories(self) -> tuple[str, ...]:
        return self.variable.values if self.variable.is_discrete else ()

    @property
    def kind(self) -> str:
        """One of "category", "number", "date", "date and time" and "time"."""
        if not is_datetime(self.variable):
            return "category" if self.variable.is_discrete else "number"
        parts = ["date"] * bool(self.variable.have_date) + ["time"] * bool(self.variable.have_time)
        return " and ".join(parts)

    @property
    def is_time(self) -> bool:
        return is_datetime(self.variable)

    @property
    def offset(self) -> int:
        """By how many seconds the clock of a time column is ahead of UTC."""
        return round(self.variable.timezone.utcoffset(None).total_seconds())

    @cached_property
    def folded(self) -> dict[str, str]:
        """The categories that match loosely, by their text without case or outer spaces."""
        found: dict[str, list[str]] = {}
        for name in self.categories if self.loose else ():
            found.setdefault(name.strip().casefold(), []).append(name)
        return {key: names[0] for key, names in found.items() if len(names) == 1}

    @cached_property
    def lower_spellings(self) -> dict[str, str]:
        """The same for programs that can only trim spaces and turn letters to lower case.

        Some of those know only the letters of ASCII, so each usual way to write others is listed.
        """
        found = {}
        for key, name in self.folded.items():
            bare = name.strip()
            for form in (key, bare, bare.lower(), bare.upper(), bare.title(), bare.capitalize()):
                for lower in (form.lower(), form.translate(_ASCII_LOWER)):
                    if lower.casefold() == key:
                        found[lower] = name
        return found

    @cached_property
    def exact_spellings(self) -> dict[str, str]:
        """The categories by those spellings that `lower_spellings` may not find."""
        names = [*self.categories, *(self.seen if self.loose else ())]
        return {
            name: category
            for name, category in zip(names, spellings(names, self.categories), strict=True)
            if category in self.categories
            if not (name.isascii() and name.strip(" ").lower() in self.lower_spellings)
        }

    def spelled(self, categories: Iterable[str]) -> tuple[list[str], list[str]]:
        """The lower and the exact spellings of some categories."""
        wanted = set(categories)
        lower, exact = (
            [text for text, name in each.items() if name in wanted]
            for each in (self.lower_spellings, self.exact_spellings)
        )
        return lower, exact

    def as_floats(self, categories: Iterable[str]) -> list[str]:
        """Such as "1.0" for the category "1": a column of codes is often stored as floats."""
        texts = (f"{name}.0" for name in categories if re.fullmatch(r"-?[0-9]+", name))
        return [text for text in texts if text not in (*self.categories, *self.seen)]

    def others(self, categories: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in self.categories if name not in categories)

    def clock_text(self, moment: float) -> str:
        """The shortest ISO text of the first microsecond from `moment` on, on the column's clock.

        A time is at or after it exactly if its own text is not before it in the alphabet.
        """
        near = round(max(-1e12, min(moment, 1e12)) * 1e6)
        count = next((n for n in (near - 1, near) if n / 10**6 >= moment), near + 1)
        count += self.offset * 10**6
        if self.kind == "time" and not 0 <= count < DAY * 10**6:
            return "00:00" if count < 0 else "24:00"
        try:
            clock = EPOCH + timedelta(microseconds=count)
        except OverflowError:
            return "0000" if count < 0 else "9999-99"
        text = clock.isoformat(" ", "microseconds").rstrip("0").rstrip(".").removesuffix(":00")
        return text[11:] if self.kind == "time" else text.removesuffix(" 00:00")


def after(number: float) -> float:
    return math.nextafter(number, math.inf)


def before(number: float) -> float:
    return math.nextafter(number, -math.inf)
