"""A tree as a file states it, before its names are looked up in the data."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from ...tables import LARGEST
from ..document import TreeFileError
from ..nodes import Split

NUMBER = r"[-+−]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
#: Keeps pattern matching quick, whatever a file holds.
LONGEST_LINE = 2000


@dataclass
class Draft:
    #: Where the file has this node, for messages.
    place: str
    split: Split | None = None
    children: list["Draft"] = field(default_factory=list)
    #: Without one, and unless the node `refuses`, its cases' majority decides.
    label: str | None = None
    refuses: bool = False
    counts: Mapping[str, float] = field(default_factory=dict)
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    #: How many training cases the file says that this leaf has.
    size: float | None = None
    #: Class weights in an order that the file does not give.
    weights: tuple[float, ...] = ()
    #: A threshold as scikit-learn printed it, if that is fine enough to restore it.
    printed: str = ""

    def walk(self) -> Iterator["Draft"]:
        waiting = [self]
        while waiting:
            yield (draft := waiting.pop())
            waiting += draft.children[::-1]


@dataclass
class Reading:
    format: str
    root: Draft
    target: str = ""
    classes: tuple[str, ...] = ()
    name: str = ""
    #: Whether columns and classes may be given by number, as scikit-learn does without names.
    numbered: bool = False
    #: Whether the format can say where a missing value goes.
    places_missing: bool = False
    notes: list[str] = field(default_factory=list)


def to_number(text: str, place: str) -> float:
    """With a decimal point or comma."""
    if not re.fullmatch(NUMBER, text := text.strip()):
        raise TreeFileError(f"{place}: {quoted(text)} is not a number.")
    value = float(text.replace(",", ".").replace("−", "-"))
    if not abs(value) < LARGEST:
        raise TreeFileError(f"{place}: the number {quoted(text)} is too large.")
    return value


def quoted(text: str) -> str:
    text = "".join(each if each.isprintable() else " " for each in text[:200]).strip()
    return f"“{text}”" if len(text) <= 70 else f"“{text[:69]}…”"


def check_length(text: str, place: str) -> None:
    if len(text) > LONGEST_LINE:
        raise TreeFileError(f"{place}: a branch is longer than {LONGEST_LINE:,} characters.")
