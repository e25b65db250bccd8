"""Our own JSON, and that of the paper's Bended Tree program."""

from typing import Any

from ...editing.conditions import Cut
from ..document import FORMAT, TreeFileError, finite, member, parse_json, root_of, texts, too_deep
from ..nodes import MOST_LEVELS, Node
from .drafts import Draft, Reading, quoted, to_number

#: For each operator: whether the cut is strict, and whether "true" means the higher values.
_OPERATORS = {"<": (True, False), "<=": (False, False), ">": (False, True), ">=": (True, True)}


def is_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "["))


def read_json(text: str) -> Reading:
    document = parse_json(text)
    if isinstance(document, dict) and document.get("format") == FORMAT:
        root = _own(root_of(document), "root")
        classes = texts(document.get("classes", []), "“classes”", "The file")
        target, name = (member(document, key, str, "The file", "") for key in ("target", "name"))
        return Reading("Risk Vis tree", root, target, classes, name, places_missing=True)
    if isinstance(document, dict) and "tree_root" in document:
        return Reading("Bended Tree JSON", _authors(document["tree_root"], "tree_root", 0))
    raise TreeFileError(
        f"This JSON holds no tree: it has no “tree_root”, nor the format “{FORMAT}”."
    )


def _own(node: Node, place: str, parent: Node | None = None) -> Draft:
    children = [_own(each, f"{place}.children[{i}]", node) for i, each in enumerate(node.children)]
    refuses = node.decision is None
    # In Orange's trees, a branch that no row took has its parent's counts.
    counted = node.counts and not children and not (parent and parent.counts == node.counts)
    size = sum(node.counts.values()) if counted else None
    return Draft(
        place, node.split, children, node.decision, refuses, node.counts, node.limits, size
    )


def _authors(plain: Any, place: str, depth: int) -> Draft:
    if depth > MOST_LEVELS:
        raise too_deep("tree_root")
    label = member(plain, "leaf_class", object, place, None)
    if not plain.get("child_left") and not plain.get("child_right"):
        if type(label) not in (str, int, float) or label == "":
            raise TreeFileError(f"{place}: a node needs two children, or a “leaf_class”.")
        return Draft(place, label=str(label))
    attribute = member(plain, "attribute", str, place)
    operator = member(plain, "operator", str, place, "<").strip() or "<"
    if operator not in _OPERATORS:
        raise TreeFileError(f"{place}: the operator {quoted(operator)} is not <, <=, > or >=.")
    stated = member(plain, "threshold", object, place)
    threshold = (
        to_number(stated, place)
        if isinstance(stated, str)
        else finite(stated, "“threshold”", place)
    )
    strict, flipped = _OPERATORS[operator]
    children = [
        _authors(member(plain, key, dict, place), f"{place}.{key}", depth + 1)
        for key in ("child_left", "child_right")
    ]
    return Draft(place, Cut(attribute, threshold, strict), children[::-1] if flipped else children)
