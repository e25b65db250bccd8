"""Parsing our own JSON, and that of the paper's Bended Tree program."""

import re
from typing import Any

from ...editing.conditions import Cut
from ..document import FORMAT, TreeFileError, finite, member, parse_json, root_of, texts, too_deep
from ..nodes import MOST_LEVELS, Node
from .parsed import ParsedNode, ParsedTree, quoted, to_number

#: For each operator: whether the cut is strict, and whether "true" means the higher values.
_OPERATORS = {"<": (True, False), "<=": (False, False), ">": (False, True), ">=": (True, True)}


def is_json(text: str) -> bool:
    """Whether the text begins like JSON, and not like R's "[1] ..."."""
    return bool(re.match(r"\s*(?:\{|\[(?!1\] ))", text))


def read_json(text: str) -> ParsedTree:
    document = parse_json(text)
    if isinstance(document, dict) and document.get("format") == FORMAT:
        root = _from_node(root_of(document), "root")
        classes = texts(document.get("classes", []), "“classes”", "The file")
        target, name = (member(document, key, str, "The file", "") for key in ("target", "name"))
        return ParsedTree("Risk Vis tree", root, target, classes, name, places_missing=True)
    if isinstance(document, dict) and "tree_root" in document:
        return ParsedTree("Bended Tree JSON", _from_bended(document["tree_root"], "tree_root", 0))
    raise TreeFileError(
        f"This JSON holds no tree: it has no “tree_root”, nor the format “{FORMAT}”."
    )


def _from_node(node: Node, place: str, parent: Node | None = None) -> ParsedNode:
    """Restate a subtree of our own format, so that it is bound like any other."""
    children = [_from_node(c, f"{place}.children[{i}]", node) for i, c in enumerate(node.children)]
    refuses = node.decision is None
    # In Orange's trees, a branch that no row took has its parent's counts.
    counted = node.counts and not children and not (parent and parent.counts == node.counts)
    size = sum(node.counts.values()) if counted else None
    return ParsedNode(
        place, node.split, children, node.decision, refuses, node.counts, node.limits, size
    )


def _from_bended(plain: Any, place: str, depth: int) -> ParsedNode:
    """Parse a subtree of the Bended Tree program's JSON."""
    if depth > MOST_LEVELS:
        raise too_deep("tree_root")
    label = member(plain, "leaf_class", object, place, None)
    if not plain.get("child_left") and not plain.get("child_right"):
        if type(label) not in (str, int, float) or label == "":
            raise TreeFileError(f"{place}: a node needs two children, or a “leaf_class”.")
        return ParsedNode(place, label=str(label))
    attribute = member(plain, "attribute", str, place)
    operator = member(plain, "operator", str, place, "<").strip() or "<"
    if operator not in _OPERATORS:
        raise TreeFileError(f"{place}: the operator {quoted(operator)} is not <, <=, > or >=.")
    stated = member(plain, "threshold", object, place)
    stated = to_number(stated, place) if isinstance(stated, str) else stated
    threshold = finite(stated, "“threshold”", place)
    strict, flipped = _OPERATORS[operator]
    children = [
        _from_bended(member(plain, key, dict, place), f"{place}.{key}", depth + 1)
        for key in ("child_left", "child_right")
    ]
    cut = Cut(attribute, threshold, strict)
    return ParsedNode(place, cut, children[::-1] if flipped else children)
