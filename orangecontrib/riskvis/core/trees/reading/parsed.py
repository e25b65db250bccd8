"""A tree as a file states it, before its names are looked up in the data."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from ...tables import LARGEST
from ..document import TreeFileError
from ..nodes import MOST_NODES, Split

NUMBER = r"[-+−]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
#: Keeps pattern matching quick, whatever a file holds.
LONGEST_LINE = 2000


@dataclass
class ParsedNode:
    """A node as a file states it, in the file's own names."""

    #: Where the file has this node, for messages.
    place: str
    split: Split | None = None
    children: list["ParsedNode"] = field(default_factory=list)
    #: Without one, and unless the node `refuses`, its cases' majority decides.
    label: str | None = None
    refuses: bool = False
    counts: Mapping[str, float] = field(default_factory=dict)
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    #: How many training cases the file says that this leaf has.
    size: float | None = None
    #: Class weights in an order that the file does not give.
    weights: tuple[float, ...] = ()
    #: How far rounding may have moved each of them.
    weights_error: float = 0.0
    #: The share of a leaf's training cases that are of another class, if that is all it tells.
    error_rate: float | None = None
    #: A threshold as scikit-learn printed it, if that is fine enough to restore it.
    printed: str = ""

    def walk(self) -> Iterator["ParsedNode"]:
        pending = [self]
        while pending:
            yield (parsed := pending.pop())
            pending += parsed.children[::-1]


@dataclass
class ParsedTree:
    """What a format's parser returns: the nodes, and what else the file says."""

    format: str
    root: ParsedNode
    target: str = ""
    classes: tuple[str, ...] = ()
    name: str = ""
    #: Whether columns and classes may be given by number, as scikit-learn does without names.
    numbered: bool = False
    #: Whether the format can say where a missing value goes.
    places_missing: bool = False
    notes: list[str] = field(default_factory=list)
    #: Whether the splits are in the data's names already, and `notes` tell of the rows that stop.
    is_matched: bool = False


def number_value(text: str) -> float:
    """Convert a text that matches `NUMBER`.

    Unlike in a typed number, which `parse_number` reads, a comma is always decimal: programs write
    no thousands marks, so "5,250" is not in doubt.
    """
    return float(text.replace(",", ".").replace("−", "-"))


def to_number(text: str, place: str) -> float:
    """Read a file's number, with a decimal point or comma, or raise `TreeFileError`."""
    if not re.fullmatch(NUMBER, text := text.strip()):
        raise TreeFileError(f"{place}: {quoted(text)} is not a number.")
    value = number_value(text)
    if not abs(value) < LARGEST:
        raise TreeFileError(f"{place}: the number {quoted(text)} is too large.")
    return value


def quoted(text: str) -> str:
    """Quote a file's text for a message, shortened and without control characters."""
    text = "".join(each if each.isprintable() else " " for each in text[:200]).strip()
    return f"“{text}”" if len(text) <= 70 else f"“{text[:69]}…”"


def check_length(text: str, place: str, longest: int = LONGEST_LINE) -> None:
    if len(text) > longest:
        raise TreeFileError(f"{place}: a branch is longer than {longest:,} characters.")


def too_large() -> TreeFileError:
    return TreeFileError(f"The tree has more nodes than the limit of {MOST_NODES:,}.")
