"""A tree in which a case takes the first child whose predicate is true."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from ..parsed import ParsedNode
from .logic import Predicate, Truth


class Ending(Enum):
    """What the tree's program does with a case that takes no child."""

    #: It gives the class of the node.
    LAST_PREDICTION = auto()
    NO_PREDICTION = auto()
    #: It goes on in a way that our trees cannot, such as down several branches.
    NOT_FOLLOWED = auto()


@dataclass(frozen=True)
class Rounding:
    """How a printed threshold came about."""

    #: How far the true threshold may be from it.
    error: float
    #: Whether the program puts a threshold midway between two values, rather than on one.
    midway: bool


@dataclass(eq=False)
class PredicateNode:
    """A node with the predicate that leads to it."""

    #: The node as it would be as a leaf: its place, class and counts.
    leaf: ParsedNode
    predicate: Predicate = Truth.TRUE
    children: list["PredicateNode"] = field(default_factory=list)
    #: For a child's predicate that is unknown: an ending, a child's number, or None to go on.
    if_unknown: Ending | int | None = Ending.NOT_FOLLOWED
    if_none_is_true: Ending = Ending.NOT_FOLLOWED
    #: Set if the two children are the sides of a rounded threshold.
    rounding: Rounding | None = None

    def walk(self) -> Iterator["PredicateNode"]:
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += node.children[::-1]


@dataclass
class PredicateTree:
    """The nodes, and what else the file says."""

    format: str
    root: PredicateNode
    #: What the program does where it is not followed, as a clause.
    program_does: str
    target: str = ""
    #: How to get thresholds that are not rounded, as a sentence.
    rounding_advice: str = ""
    #: Whether the nodes' counts are only shares, as those from scikit-learn are.
    has_shares: bool = False
    #: Predicates on one field each, for the values that the program does not take as they are.
    invalid: list[Predicate] = field(default_factory=list)
