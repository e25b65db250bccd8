"""Parsing the text that scikit-learn's `export_text` prints."""

import re

from ...editing.conditions import ALL_KNOWN, Cut
from ..document import TreeFileError, too_deep
from ..nodes import MOST_LEVELS
from .parsed import NUMBER, ParsedNode, ParsedTree, check_length, quoted, to_number
from .thresholds import FINE, decimals_of, likeliest_bound, rounding_note

_LINE = re.compile(r"[|\s]*\|-+ (.*)")
_CUT = re.compile(rf"(?P<name>.+?) (?P<operator><=|>) (?P<number>{NUMBER}|inf)")
_LEAF = re.compile(r"(?:weights: \[(?P<weights>[^\]]*)\] )?class: (?P<label>.+)", re.IGNORECASE)


def is_export(text: str) -> bool:
    return bool(re.search(r"\|-+[ \xa0][^|\s]", text))


def read_export(text: str) -> ParsedTree:
    lines = [
        (f"Line {number}", " ".join(line.split()))
        for number, line in enumerate(text.split("\n"), 1)
        if "|" in line
    ]
    pending = []
    for place, line in lines[::-1]:
        check_length(line, place)
        if not (found := _LINE.fullmatch(line)):
            raise TreeFileError(f"{place}: {quoted(line)} does not begin like “|--- ”.")
        pending.append((place, found[1]))
    decimals: list[int] = []
    tree = ParsedTree("scikit-learn text", _node(pending, decimals, 0), numbered=True)
    if pending:
        raise TreeFileError(f"{pending[-1][0]}: {quoted(pending[-1][1])} follows a complete tree.")
    if decimals and min(decimals) < FINE:
        tree.notes.append(rounding_note(min(decimals)))
    _check_weights([parsed for parsed in tree.root.walk() if parsed.weights])
    return tree


def multi_output(place: str, evidence: str) -> TreeFileError:
    return TreeFileError(
        f"{place}: this looks like a multi-output tree, since {evidence}. The text of such a tree "
        "does not give its classes. Fit a tree for one target, and export it with class_names."
    )


def lacks_class_names(tree: ParsedTree) -> bool:
    """Whether scikit-learn's text has only numbers for classes.

    A multi-output tree is printed like any other, with an output's number for each class.
    """
    labels = (parsed.label for parsed in tree.root.walk() if parsed.label is not None)
    return tree.numbered and all(label.isdecimal() for label in labels)


def _check_weights(leaves: list[ParsedNode]) -> None:
    """Give the leaves their sizes, unless the weights are shares, as some releases print them."""
    totals = [sum(leaf.weights) for leaf in leaves]
    are_shares = all(abs(total - 1) <= 0.05 for total in totals)
    are_whole = any(totals) and all(each.is_integer() for leaf in leaves for each in leaf.weights)
    for leaf, total in zip(leaves, totals, strict=True):
        if min(leaf.weights) < 0:
            raise TreeFileError(f"{leaf.place}: a weight cannot be negative.")
        if len(leaf.weights) != len(leaves[0].weights):
            raise TreeFileError(f"{leaf.place}: expected {len(leaves[0].weights)} weights.")
        if are_whole and not total and leaf.label == "0":
            raise multi_output(leaf.place, "a leaf has no weight in any class")
        leaf.size = None if are_shares else total


def _node(pending: list[tuple[str, str]], decimals: list[int], depth: int) -> ParsedNode:
    """Parse a subtree from the end of `pending`, and note each threshold's `decimals`."""
    place, text = pending.pop()
    if depth > MOST_LEVELS:
        raise too_deep(place)
    if leaf := _LEAF.fullmatch(text):
        weights = [to_number(each, place) for each in (leaf["weights"] or "").split(", ") if each]
        return ParsedNode(place, label=leaf["label"], weights=tuple(weights))
    if text.startswith("value:"):
        kind = "multi-output regression" if ", " in text else "regression"
        raise TreeFileError(f"{place}: this is a {kind} tree; only classes can be shown.")
    if text.startswith("truncated branch"):
        raise TreeFileError(f"{place}: a branch is cut off. Export again with a larger max_depth.")
    cut = _CUT.fullmatch(text)
    if cut is None or cut["operator"] != "<=":
        raise TreeFileError(f"{place}: expected “name <= number” or a class, not {quoted(text)}.")

    def below() -> ParsedNode:
        if not pending:
            raise TreeFileError(f"{place}: the text ends before {quoted(text)} has its classes.")
        return _node(pending, decimals, depth + 1)

    left, other = below(), f"{cut['name']} > {cut['number']}"
    if pending and (following := pending.pop())[1] != other:
        raise TreeFileError(
            f"{following[0]}: expected {quoted(other)}, not {quoted(following[1])}."
        )
    if (printed := cut["number"]) == "inf":
        return ParsedNode(place, Cut(cut["name"], ALL_KNOWN, missing=1), [left, below()])
    threshold = to_number(printed, place)
    decimals.append(places := decimals_of(printed))
    if places < FINE:
        return ParsedNode(place, Cut(cut["name"], threshold), [left, below()])
    printed = f"{threshold:.{places}f}"
    split = Cut(cut["name"], likeliest_bound(printed))
    return ParsedNode(place, split, [left, below()], printed=printed)
