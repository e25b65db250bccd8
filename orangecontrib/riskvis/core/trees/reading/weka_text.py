"""Parsing the tree that Weka prints for J48, alone or within the rest of its output."""

import re
from dataclasses import dataclass

from ..document import TreeFileError, too_deep
from ..nodes import MOST_LEVELS, MOST_NODES
from .parsed import NUMBER, ParsedNode, ParsedTree, check_length, quoted, to_number, too_large
from .predicates.columns import DataColumns
from .predicates.converting import converted
from .predicates.logic import Among, Predicate, compared, negated
from .predicates.tree import PredicateNode, PredicateTree, Rounding

_HEADING = re.compile(r"J48 (?:un)?pruned tree")
#: How Weka begins to print its other models.
_ENSEMBLES = re.compile(
    r"^(?:Random forest(?= of \d)|RandomForest$|Stacking$|Vote(?= combines)"
    r"|(?:AdaBoostM1|LogitBoost)(?=: Base)|All the base classifiers)",
    re.MULTILINE,
)
_OTHER_MODELS = re.compile(
    r"^(?:REPTree|RandomTree|Logistic model tree|M5 (?:un)?pruned \w+ tree|PART decision list"
    r"|JRIP rules|Decision Stump|J48graft (?:un)?pruned tree|CART Decision Tree|Id3) ?:? ?$"
    r"|^CostSensitiveClassifier(?= using minimized)",
    re.MULTILINE,
)
_OPERATOR = re.compile(r" (<=|>|!=|=) ")
_COUNTS = re.compile(rf" \((?P<size>{NUMBER})(?:/(?P<wrong>{NUMBER}))?\)$")
#: Weka prints six decimals.
_ROUNDING = Rounding(5e-7, midway=False)


@dataclass(frozen=True)
class _Branch:
    """A line, such as "|   age <= 40: good (50.0/3.0)"."""

    depth: int
    field: str
    operator: str
    value: str
    #: Without a class, if the branch goes on.
    leaf: ParsedNode


def _lines(text: str) -> list[tuple[str, str]]:
    lines = (" ".join(line.split()) for line in text.split("\n"))
    return [(f"Line {number}", line) for number, line in enumerate(lines, 1) if line]


def _is_leaf(line: str) -> bool:
    counts = _COUNTS.search(line[-80:])
    return bool(counts and ": " in line and (line[0] == ":" or _OPERATOR.search(line)))


def is_weka(text: str) -> bool:
    if _HEADING.search(text) or re.search("=== (?:Classifier model|Error on training data)", text):
        return True
    if _ENSEMBLES.search(text) or _OTHER_MODELS.search(text):
        return bool(re.search(r"^(?:===|---|Size of the tree)", text, re.MULTILINE))
    return any(_is_leaf(line) for _, line in _lines(text))


def read_weka(text: str, columns: DataColumns) -> ParsedTree:
    lines = _lines(text)
    headings = [index for index, (_, line) in enumerate(lines) if _HEADING.search(line)]
    only = "Of Weka's models, only a single J48 tree can be read."
    if len(headings) > 1:
        raise TreeFileError(f"The text holds {len(headings)} trees, as an ensemble does. {only}")
    for kind, pattern in (("ensemble", _ENSEMBLES), ("model", _OTHER_MODELS)):
        if other := pattern.search(text):
            raise TreeFileError(f"This is Weka's {kind} {quoted(other[0])}. {only}")
    lines = _tree_lines(lines[headings[0] + 1 :] if headings else lines)
    if not lines:
        raise TreeFileError(f"The text has no branches such as “age <= 40: good (50.0)”. {only}")
    if len(lines) > MOST_NODES:
        raise too_large()
    if len(lines) == 1 and lines[0][1].startswith(":"):
        root = PredicateNode(_ending(*lines[0], columns)[1])
    else:
        pending = [_branch(place, line, columns) for place, line in lines][::-1]
        root = PredicateNode(ParsedNode(lines[0][0]))
        _add_children(root, pending, 0)
    tree = PredicateTree("Weka J48 text", root, "Weka divides a row among the branches")
    return converted(tree, columns)


def _tree_lines(lines: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Return the lines from the branch above the first leaf down to the last leaf."""
    if not (leaves := [index for index, (_, line) in enumerate(lines) if _is_leaf(line)]):
        return []
    start, stop = leaves[0], leaves[-1] + 1
    while start and lines[start][1].startswith("|"):
        start -= 1
    # A branch after the last leaf shows that the text was cut off.
    column = _OPERATOR.split(lines[start][1])[0]
    if stop < len(lines) and lines[stop][1].startswith(("|", f"{column} > ", f"{column} = ")):
        stop += 1
    return lines[start:stop]


def _ending(place: str, text: str, columns: DataColumns) -> tuple[str, ParsedNode]:
    """Part a line into its test and its leaf."""
    check_length(text, place)
    if not _is_leaf(text) or not (counts := _COUNTS.search(text)):
        return text, ParsedNode(place)
    text = text[: counts.start()]
    # A category or a class may have a colon too.
    ways = [(text[: at.start()], text[at.end() :]) for at in re.finditer(": ", text)]
    if not ways:
        raise TreeFileError(f"{place}: the leaf {quoted(text)} names no class.")
    test, label = next((each for each in ways if each[1] in columns.all_categories), ways[-1])
    size, wrong = (to_number(counts[name] or "0", place) for name in ("size", "wrong"))
    if not 0 <= wrong <= size:
        raise TreeFileError(f"{place}: a leaf cannot have {wrong:g} errors in {size:g} cases.")
    return test, ParsedNode(place, label=label, size=size, error_rate=size and wrong / size)


def _branch(place: str, line: str, columns: DataColumns) -> _Branch:
    bare = line.lstrip("| ")
    test, leaf = _ending(place, bare, columns)
    ways = [(test[: at.start()], at[1], test[at.end() :]) for at in _OPERATOR.finditer(test)]
    if not ways:
        raise TreeFileError(
            f"{place}: {quoted(line)} is not a branch of J48, such as “age <= 40” or "
            "“colour = red: good (50.0/3.0)”."
        )
    named = (each for each in ways[:10] if columns.find(each[0], place))
    field, operator, value = next(named, ways[0])
    return _Branch(line.count("|", 0, len(line) - len(bare)), field, operator, value, leaf)


def _predicate(branch: _Branch) -> Predicate:
    if branch.operator in ("<=", ">"):
        return compared(branch.field, branch.operator, to_number(branch.value, branch.leaf.place))
    among = Among(branch.field, frozenset([branch.value]))
    return among if branch.operator == "=" else negated(among)


def _add_children(node: PredicateNode, pending: list[_Branch], depth: int) -> None:
    """Parse the branches of one split, and all below them, from the end of `pending`."""
    if depth >= MOST_LEVELS:
        raise too_deep(node.leaf.place)
    branches = []
    while pending and pending[-1].depth >= depth:
        branches.append(branch := pending.pop())
        if branch.depth > depth:
            raise TreeFileError(f"{branch.leaf.place}: the branch has too many “|” before it.")
        node.children.append(child := PredicateNode(branch.leaf, _predicate(branch)))
        if branch.leaf.label is None:
            _add_children(child, pending, depth + 1)
    if not branches:
        raise TreeFileError(f"{node.leaf.place}: the branch has no class, and nothing below it.")
    first, operators = branches[0], [each.operator for each in branches]
    values = {each.value for each in branches}
    is_pair = operators in (["<=", ">"], ["=", "!="]) and len(values) == 1
    is_list = set(operators) == {"="} and len(values) == len(branches) > 1
    if not (is_pair or is_list) or any(each.field != first.field for each in branches):
        test = quoted(f"{first.field} {first.operator} {first.value}")
        raise TreeFileError(
            f"{first.leaf.place}: {test} lacks its other branches, or has wrong ones."
        )
    node.leaf.size = sum(child.leaf.size or 0 for child in node.children)
    node.rounding = _ROUNDING if first.operator == "<=" else None
