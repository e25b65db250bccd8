"""Predicates in PMML's logic, where a test of a missing value is neither true nor false."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto

#: A category's name, a number, or None for a missing value.
FieldValue = str | float | None


class Truth(Enum):
    """A predicate that needs no more values."""

    FALSE = auto()
    TRUE = auto()
    UNKNOWN = auto()
    #: It rests on a surrogate. To follow that, the subtrees would be copied for each surrogate.
    SURROGATE = auto()


@dataclass(frozen=True)
class Below:
    """The test that a number is at most `bound`; if `strict`, that it is less."""

    field: str
    bound: float
    strict: bool = False


@dataclass(frozen=True)
class Among:
    """The test that a value is one of `values`."""

    field: str
    values: frozenset[str | float]


@dataclass(frozen=True)
class IsMissing:
    """The test that a field has no value."""

    field: str


@dataclass(frozen=True)
class Compound:
    """Predicates joined by "and", "or", "xor", "surrogate", or "if" with its two outcomes."""

    operator: str
    parts: tuple["Predicate", ...]


Test = Below | Among | IsMissing
Predicate = Truth | Test | Compound


def joined(operator: str, parts: Iterable[Predicate]) -> Predicate:
    """Join predicates, and work out as much as their known truths allow."""
    parts = tuple(parts)
    if operator == "if":
        if not isinstance(parts[0], Truth):
            return Compound(operator, parts)
        return {Truth.TRUE: parts[1], Truth.FALSE: parts[2]}.get(parts[0], parts[0])
    if operator == "surrogate":
        parts = tuple(part for part in parts if part is not Truth.UNKNOWN) or (Truth.UNKNOWN,)
        return parts[0] if isinstance(parts[0], Truth) else Compound(operator, parts)
    trues = sum(part is Truth.TRUE for part in parts)
    rest = tuple(part for part in parts if part is not Truth.TRUE and part is not Truth.FALSE)
    if operator == "or" and trues:
        return Truth.TRUE
    if operator == "and" and trues + len(rest) < len(parts):
        return Truth.FALSE
    odd = operator == "xor" and trues % 2 == 1
    if not rest:
        return Truth.TRUE if odd or operator == "and" else Truth.FALSE
    if all(isinstance(part, Truth) for part in rest):
        return Truth.SURROGATE if Truth.SURROGATE in rest else Truth.UNKNOWN
    kept = (*rest, Truth.TRUE) if odd else rest
    return kept[0] if len(kept) == 1 else Compound(operator, kept)


def negated(predicate: Predicate) -> Predicate:
    return joined("xor", (predicate, Truth.TRUE))


def either_way(condition: Predicate, if_true: Predicate, if_false: Predicate) -> Predicate:
    return joined("if", (condition, if_true, if_false))


def tests_of(predicate: Predicate) -> Iterator[Test]:
    """Yield a predicate's tests from left to right."""
    if isinstance(predicate, Compound):
        for part in predicate.parts:
            yield from tests_of(part)
    elif not isinstance(predicate, Truth):
        yield predicate


def first_field(predicate: Predicate) -> str | None:
    return next((test.field for test in tests_of(predicate)), None)


def with_tests(predicate: Predicate, change: Callable[[Test], Predicate]) -> Predicate:
    """Return a predicate with each of its tests replaced."""
    if isinstance(predicate, Compound):
        return joined(predicate.operator, [with_tests(part, change) for part in predicate.parts])
    return predicate if isinstance(predicate, Truth) else change(predicate)


def truth_of(test: Test, value: FieldValue) -> Truth:
    if isinstance(test, IsMissing):
        holds = value is None
    elif value is None:
        return Truth.UNKNOWN
    elif isinstance(test, Among):
        holds = value in test.values
    else:
        holds = float(value) < test.bound if test.strict else float(value) <= test.bound
    return Truth.TRUE if holds else Truth.FALSE


def given(predicate: Predicate, field: str, value: FieldValue) -> Predicate:
    """Return what remains of a predicate once one field's value is known."""
    return with_tests(predicate, lambda t: truth_of(t, value) if t.field == field else t)


def compared(field: str, operator: str, bound: float) -> Predicate:
    """Return the predicate for one of <, <=, >, >= and =."""
    if operator == "=":
        return joined("and", (compared(field, "<=", bound), compared(field, ">=", bound)))
    below = Below(field, bound, strict=operator in ("<", ">="))
    return below if operator.startswith("<") else negated(below)
