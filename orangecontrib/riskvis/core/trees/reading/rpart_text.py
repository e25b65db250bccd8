"""Parsing the tree that R prints for an rpart model.

The children of node n are numbered 2n and 2n + 1, so indentation is not needed.
"""

import math
import re
from dataclasses import dataclass
from itertools import islice, product

from Orange.data import Variable

from ..document import TreeFileError
from ..nodes import MOST_NODES
from .parsed import (
    NUMBER,
    ParsedNode,
    ParsedTree,
    check_length,
    number_value,
    quoted,
    to_number,
    too_large,
)
from .predicates.columns import DataColumns
from .predicates.converting import converted
from .predicates.logic import Among, Predicate, compared
from .predicates.tree import PredicateNode, PredicateTree, Rounding

_ROOT = re.compile(r"^[^\S\n]*1\)[^\S\n]+root[^\S\n]+\d", re.MULTILINE)
_NODE = re.compile(r"(?P<number>\d{1,12})\) (?P<rest>.*)")
_SHARES = re.compile(r"(?P<words>.*) \( ?(?P<shares>[\d.,eE+\- ]+)\)(?P<star> ?\*)?")
_CUT = re.compile(rf"(?P<name>.+?) ?(?P<operator><|>=) ?(?P<number>{NUMBER})")
_WRAPPED = re.compile(r"(?:as\.)?(?:factor|numeric|ordered)\((.+)\)|`(.+)`|[\w.]+\$(.+)")
_USUAL_DIGITS = 7


@dataclass(frozen=True)
class _Line:
    """A node's line, such as "2) age< 40 50 3 good (0.94 0.06) *"."""

    place: str
    #: The split, the number of cases, the loss and the class; the first and last may have spaces.
    words: list[str]
    shares: list[str]
    is_leaf: bool

    def readings(self) -> list[tuple[str, float, str]]:
        """Return the first few ways to part the words into the split, the size and the class."""
        words = self.words
        ways = (
            (" ".join(words[:at]), to_number(words[at], self.place), " ".join(words[at + 2 :]))
            for at in range(len(words) - 3, 0, -1)
            if re.fullmatch(NUMBER, words[at]) and re.fullmatch(NUMBER, words[at + 1])
        )
        if not (found := list(islice(ways, 10))):
            raise TreeFileError(f"{self.place}: expected a split, two numbers and a class.")
        return found


def is_rpart(text: str) -> bool:
    return bool(_ROOT.search(text)) or "node), split, n," in text


def read_rpart(text: str, columns: DataColumns) -> ParsedTree:
    if len(roots := list(_ROOT.finditer(text))) != 1:
        raise TreeFileError(
            f"The text holds {len(roots)} of rpart's trees. Only a single tree can be read."
            if roots
            else "The text lacks the line “1) root”, with which rpart's tree begins."
        )
    if re.search(r"split, n, deviance, yval, \(yprob\)", text):
        raise TreeFileError("This was printed by R's package “tree”. Only rpart's can be read.")
    lines = _lines(text, roots[0].start())
    if 1 not in lines:
        raise TreeFileError("The line “1) root” of rpart's tree is damaged.")
    reader = _LineReader(lines, columns)
    _, size, label = lines[1].readings()[-1]
    root = reader.node(1, size, label)
    if lines:
        raise TreeFileError(f"{next(iter(lines.values())).place}: this node has no parent.")
    tree = PredicateTree(
        "rpart text",
        root,
        "rpart uses surrogate splits",
        rounding_advice="Print with digits=17 to avoid that.",
    )
    return converted(tree, columns)


def _lines(text: str, start: int) -> dict[int, _Line]:
    """Return the nodes by their numbers. Whatever else follows them ends the tree."""
    lines: dict[int, _Line] = {}
    for row, line in enumerate(text[start:].split("\n"), text.count("\n", 0, start) + 1):
        place, line = f"Line {row}", " ".join(line.split())
        if not line:
            continue
        if not (node := _NODE.fullmatch(line)):
            break
        check_length(line, place, 50_000)  # a split may list hundreds of categories
        if not (found := _SHARES.fullmatch(node["rest"])):
            if not lines and re.fullmatch(rf"root(?: {NUMBER}){{3}}(?: \*)?", node["rest"]):
                raise TreeFileError(
                    f"{place}: this is a regression tree; only classes can be shown. "
                    'Fit it with method="class".'
                )
            raise TreeFileError(f"{place}: {quoted(line)} does not end with its probabilities.")
        if (number := int(node["number"])) in lines:
            raise TreeFileError(f"{place}: node {number} is given twice.")
        if len(lines) == MOST_NODES:
            raise too_large()
        lines[number] = _Line(
            place, found["words"].split(), found["shares"].split(), bool(found["star"])
        )
    return lines


def _significant(printed: str) -> int:
    return len(re.sub(r"\D", "", printed.lower().partition("e")[0]).lstrip("0"))


def _rounding_error(value: float, digits: int) -> float:
    return 0.5 * 10.0 ** (math.floor(math.log10(abs(value))) - digits + 1) if value else 0.0


class _LineReader:
    """Takes lines from `lines` as it makes their nodes."""

    def __init__(self, lines: dict[int, _Line], columns: DataColumns) -> None:
        self._lines, self._columns = lines, columns
        self._classes = len(lines[1].shares)
        shares = {s: to_number(s, line.place) for line in lines.values() for s in line.shares}
        least = min((s for s in shares if 0 < shares[s] < 1), key=shares.__getitem__, default=None)
        #: The digits of the probabilities. For five classes or more, rpart prints only two.
        self._share_digits = max(_significant(least), 2) if least else _USUAL_DIGITS
        cuts = (_CUT.fullmatch(line.readings()[0][0]) for line in lines.values())
        #: Those of the thresholds, which drop their last zeros.
        self._digits = max(
            self._share_digits if self._classes < 5 else _USUAL_DIGITS,
            *(_significant(cut["number"]) if cut else 0 for cut in cuts),
        )

    def node(self, number: int, size: float, label: str) -> PredicateNode:
        line = self._lines.pop(number)
        node = PredicateNode(ParsedNode(line.place, label=label, size=size))
        below = [self._lines.get(2 * number + side) for side in (0, 1)]
        if not any(below) and (line.is_leaf or (number == 1 and not self._lines)):
            return self._weighed(node, line)
        if below[0] is None or below[1] is None:
            lacking = 2 * number + (below[0] is not None)
            raise TreeFileError(f"{line.place}: node {number} lacks its child, node {lacking}.")
        pairs = list(product(below[0].readings(), below[1].readings()))
        pair = next((each for each in pairs if each[0][1] + each[1][1] == size), pairs[0])
        for side, (_, own_size, own_label) in enumerate(pair):
            node.children.append(self.node(2 * number + side, own_size, own_label))
        self._add_split(node, pair[0][0], pair[1][0])
        return node

    def _weighed(self, node: PredicateNode, line: _Line) -> PredicateNode:
        """Give a leaf its class weights: whole numbers, if the rounded shares leave no doubt."""
        shares, size = [number_value(each) for each in line.shares], node.leaf.size or 0
        if len(shares) != self._classes or min(shares) < 0 or size < 0:
            raise TreeFileError(f"{line.place}: expected a size and {self._classes} probabilities.")
        error = size * _rounding_error(0.5, self._share_digits) * (1 + 1e-6)
        weights = [share * size for share in shares]
        if error < 0.5 and all(abs(each - round(each)) <= error for each in weights):
            weights = [float(round(each)) for each in weights]
        node.leaf.weights, node.leaf.weights_error = tuple(weights), error
        return node

    def _add_split(self, node: PredicateNode, *texts: str) -> None:
        """Give a node's two children their predicates."""
        first, second = (_CUT.fullmatch(text) for text in texts)
        if first and second and first["name"] == second["name"]:
            bound = to_number(first["number"], place := node.children[0].leaf.place)
            same = to_number(second["number"], place) == bound
            if same and first["operator"] != second["operator"]:
                for child, cut in zip(node.children, (first, second), strict=True):
                    child.predicate = compared(self._field(cut["name"], place), cut[2], bound)
                node.rounding = Rounding(_rounding_error(bound, self._digits), midway=True)
                return
        places = [child.leaf.place for child in node.children]
        joints = [at.start() for at in re.finditer("(?<!>)=", texts[0][:500])]
        names = [texts[0][:at] for at in joints if texts[1].startswith(texts[0][: at + 1])]
        if not names:
            raise TreeFileError(
                f"{places[1]}: {quoted(texts[1])} is not the other side of {quoted(texts[0])}."
            )
        name = next((each for each in names if self._columns.find(each, places[0])), names[0])
        for child, text, place in zip(node.children, texts, places, strict=True):
            child.predicate = self._among(self._field(name, place), text[len(name) + 1 :], place)

    def _field(self, term: str, place: str) -> str:
        """Return the column in a formula's term, such as factor(x), `x` or data$x."""
        while not self._columns.find(term, place) and (wrapped := _WRAPPED.fullmatch(term)):
            term = wrapped[wrapped.lastindex or 0]
        return term

    def _among(self, field: str, text: str, place: str) -> Predicate:
        """Read a list of categories, which may have commas of their own, as "(0,5]" does."""
        variable, pieces, names = self._columns.find(field, place), text.split(","), []
        while pieces:
            runs = (",".join(pieces[:count]) for count in range(min(len(pieces), 8), 1, -1))
            name = next((r for r in runs if self._is_category(variable, r, place)), pieces[0])
            names.append(name)
            del pieces[: name.count(",") + 1]
        return Among(field, frozenset(names))

    def _is_category(self, variable: Variable | None, run: str, place: str) -> bool:
        # "1,0" is two categories, although it would match "1" as a number with a decimal comma.
        found = self._columns.category(variable, run, place)
        return found is not None and "," in found
