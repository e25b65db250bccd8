"""The description of a decision, from which every format is written.

It speaks only of raw columns. A case's quantities are computed in their order, and then it goes
down the branches, always taking the first whose criteria it meets. The last one takes any case
that is left. A category that a column does not list counts as missing.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from Orange.data.util import get_unique_names

from .inputs import InputColumn, after, before

#: The numbers from one to another, with both ends. Either may be infinite.
Span = tuple[float, float]
EVERY_NUMBER: Span = (-math.inf, math.inf)

#: A number, the name of a column or quantity, or an operator and its arguments:
#: "+" (from left to right), "-", "*" and "/";
#: "share", a quotient that is missing if the divisor is 0;
#: "exp", of its argument kept within ±700; "clip", its argument kept within 0 and 1;
#: "fill", the first argument, or the second if that is missing;
#: "leads", 1 if no other argument exceeds the first, and else 0.
Expression = float | str | tuple


@dataclass(frozen=True)
class Criterion:
    """The values of a column or quantity that pass."""

    name: str
    spans: tuple[Span, ...] = ()
    categories: tuple[str, ...] = ()
    or_missing: bool = False

    def __and__(self, other: "Criterion") -> "Criterion":
        overlaps = ((max(a, c), min(b, d)) for a, b in self.spans for c, d in other.spans)
        return Criterion(
            self.name,
            tuple((low, high) for low, high in overlaps if low <= high),
            tuple(name for name in self.categories if name in other.categories),
            self.or_missing and other.or_missing,
        )

    def __or__(self, other: "Criterion") -> "Criterion":
        spans: list[Span] = []
        for low, high in sorted(self.spans + other.spans):
            if spans and low <= after(spans[-1][1]):
                spans[-1] = spans[-1][0], max(high, spans[-1][1])
            else:
                spans.append((low, high))
        categories = tuple(dict.fromkeys(self.categories + other.categories))
        return Criterion(self.name, tuple(spans), categories, self.or_missing or other.or_missing)

    @property
    def is_empty(self) -> bool:
        return not (self.spans or self.categories or self.or_missing)

    def opposite(self, column: InputColumn) -> "Criterion":
        if column.kind == "category":
            return Criterion(self.name, (), column.others(self.categories), not self.or_missing)
        lows = [-math.inf, *(after(high) for _, high in self.spans)]
        highs = [*(before(low) for low, _ in self.spans), math.inf]
        gaps = (span for span in zip(lows, highs, strict=True) if span[0] != math.inf)
        spans = tuple(span for span in gaps if span[1] != -math.inf)
        return Criterion(self.name, spans, (), not self.or_missing)


Criteria = tuple[Criterion, ...]


def together(criteria: Iterable[Criterion]) -> Criteria:
    """The same criteria with only one for each name."""
    found: dict[str, Criterion] = {}
    for each in criteria:
        found[each.name] = found[each.name] & each if each.name in found else each
    return tuple(found.values())


def comparisons(span: Span) -> list[tuple[str, float]]:
    """A span as comparisons such as (">", 2.5), each in the form with the shorter number."""
    low, high = span
    forms = [((">=", low), (">", before(low)))] * (low > -math.inf)
    forms += [(("<=", high), ("<", after(high)))] * (high < math.inf)
    return [min(pair, key=lambda form: len(repr(form[1] + 0.0))) for pair in forms]


@dataclass(frozen=True)
class SumTerm:
    """What a quantity is, if it is one column's part in a sum."""

    column: str
    #: The name of all that sum's terms, such as "points".
    group: str


@dataclass(frozen=True)
class Points:
    """A quantity that is the number of the first entry whose criteria hold, or else of the last."""

    name: str
    entries: tuple[tuple[Criteria, float], ...]
    term: SumTerm | None = None


@dataclass(frozen=True)
class Formula:
    """A quantity that is computed. It is missing if it needs a missing value."""

    name: str
    expression: Expression
    term: SumTerm | None = None


Quantity = Points | Formula


def names_in(expression: Expression | None) -> Iterator[str]:
    if isinstance(expression, str):
        yield expression
    elif isinstance(expression, tuple):
        for each in expression[1:]:
            yield from names_in(each)


@dataclass(frozen=True)
class Branch:
    """The cases that meet some criteria, and what is decided for them unless they branch on."""

    criteria: Criteria
    #: None refuses.
    decision: str | None
    #: The probability of the class of interest: a number, or the name of a quantity.
    risk: float | str | None = None
    branches: tuple["Branch", ...] = ()
    #: What to tell instead of the criteria.
    reason: str = ""
    #: Whether its branches test one column, and each case meets the criteria of exactly one.
    is_split: bool = False
    #: Whether it holds the cases for which a split has no branch, and so repeats its parent.
    is_stop: bool = False
    #: In a tree or a list of rules, the probability of each class.
    shares: tuple[float, ...] = ()
    #: The weights of the classes among its training cases, where a tree knows them.
    counts: tuple[tuple[str, float], ...] = ()

    def walk(self) -> Iterator["Branch"]:
        yield self
        for each in self.branches:
            yield from each.walk()

    @property
    def depth(self) -> int:
        return max((each.depth + 1 for each in self.branches), default=0)

    @cached_property
    def size(self) -> int:
        """The number of its ends."""
        return sum(each.size for each in self.branches) or 1

    def chained(self) -> "Branch":
        """The same decisions on few levels: the largest branch goes on in its parent's list.

        So a tree of n ends has about log2(n) levels, however deep it was.
        """
        chain, rest = [], self
        while rest.branches:
            largest = max(reversed(rest.branches), key=lambda each: each.size)
            last = largest if rest.is_split else rest.branches[-1]
            chain += [each.chained() for each in rest.branches if each is not last]
            rest = last
        return replace(self, branches=(*chain, rest), is_split=False) if chain else self

    def flattened(self) -> "Branch":
        """The same decisions as one list."""
        ends = (
            replace(path[-1], criteria=together(c for each in path[1:] for c in each.criteria))
            for path in self.paths()
        )
        return replace(self, branches=tuple(ends), is_split=False) if self.branches else self

    def paths(self) -> Iterator[tuple["Branch", ...]]:
        """The branches on the way to each end, from this one on."""
        if not self.branches:
            yield (self,)
        for each in self.branches:
            yield from ((self, *path) for path in each.paths())


@dataclass(frozen=True, eq=False)
class Description:
    """All that an export states."""

    name: str
    #: "tree", "rules", "cut-off" or "score".
    kind: str
    target: str
    classes: tuple[str, ...]
    #: The class whose probability is the risk.
    risk_class: str
    columns: Mapping[str, InputColumn]
    quantities: tuple[Quantity, ...]
    root: Branch
    #: Sentences about the model, each with a label.
    facts: tuple[tuple[str, str], ...] = ()
    #: All columns that the user's table is known to have.
    table_names: tuple[str, ...] = ()
    #: The round range of most values, for the numeric columns of which enough are known.
    usual: Mapping[str, Span] = field(default_factory=dict)

    @cached_property
    def rules(self) -> tuple[Branch, ...]:
        """The branches as one list, in which the first match decides as they do."""
        return self.root.flattened().branches or (self.root,)

    @property
    def refusal(self) -> str:
        """What stands for a refusal where people read it."""
        return get_unique_names(list(self.classes), "refused")

    def unused_name(self, name: str, others: Iterable[str] = ()) -> str:
        """A name for an output that is not, in any letter case, that of a column."""
        taken = {each.lower() for each in (*self.columns, *others)}
        while name.lower() in taken:
            name = f"model_{name}" if name.islower() else f"Model {name}"
        return name
