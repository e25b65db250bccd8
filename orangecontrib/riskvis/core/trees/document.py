"""Writing and reading our JSON form of a tree, for files, workflows and saved models.

See docs/formats.md.
"""

import json
from collections.abc import Sequence
from typing import Any

from ..checks import Unsuitable
from ..editing.conditions import Cut
from ..tables import LARGEST
from .nodes import MOST_LEVELS, Groups, Node, Split

FORMAT = "Orange3-RiskVis tree"
VERSION = 1

#: These, and "pruned", serve the editing. Only workflows hold them, and they decide no case.
_MARKS = "locked", "chosen"


class TreeFileError(Unsuitable):
    """A tree cannot be read. The text gives the place and the cause, and is meant for the user."""


def to_json(
    root: Node, name: str = "", target: str = "", classes: Sequence[str] = (), pretty: bool = False
) -> str:
    """Write a tree as JSON: compact, or `pretty` for a file that people may read."""
    head = {"format": FORMAT, "version": VERSION, "name": name, "target": target}
    document = {**head, "classes": list(classes), "root": _plain(root)}
    if pretty:
        return json.dumps(document, ensure_ascii=False, indent=1) + "\n"
    return json.dumps(document, separators=(",", ":"))


def from_json(text: str) -> Node:
    """Read a tree from our JSON, or raise `TreeFileError`."""
    return root_of(parse_json(text))


def _plain(node: Node) -> dict[str, Any]:
    plain: dict[str, Any] = {"decision": node.decision}
    if node.counts:
        plain["counts"] = dict(node.counts)
    if node.limits:
        plain["limits"] = {name: list(ends) for name, ends in node.limits.items()}
    plain |= {name: True for name in _MARKS if getattr(node, name)}
    if node.pruned is not None:
        plain["pruned"] = _plain(node.pruned)
    if (split := node.split) is None:
        return plain
    plain["attribute"] = split.attribute
    if isinstance(split, Cut):
        plain |= {"operator": "<" if split.strict else "<=", "threshold": split.threshold}
    else:
        plain["categories"] = [list(group) for group in split.branches]
    if split.missing is not None:
        plain["missing"] = split.missing
    return {**plain, "children": [_plain(child) for child in node.children]}


def parse_json(text: str) -> Any:
    """Parse any JSON, and turn each failure into a `TreeFileError`."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = f"Line {error.lineno}, column {error.colno}"
        raise TreeFileError(f"{place}: this is not valid JSON ({error.msg}).") from None
    except RecursionError:
        raise too_deep("The JSON") from None
    except ValueError:
        raise TreeFileError("The JSON holds a number with thousands of digits.") from None


def too_deep(place: str) -> TreeFileError:
    return TreeFileError(f"{place}: the tree is deeper than the limit of {MOST_LEVELS} levels.")


def root_of(document: Any) -> Node:
    """Validate a parsed document of our format, and return its tree."""
    version = member(document, "version", int, "The file")
    if version > VERSION:
        raise TreeFileError(
            f"The tree has format version {version}, from a newer Orange3-RiskVis. Please upgrade."
        )
    return _node(member(document, "root", dict, "The file"), "root", 0)


_KINDS = {int: "a whole number", str: "text", list: "a list", dict: "an object"}


def member(holder: Any, key: str, kind: type, place: str, default: Any = ...) -> Any:
    """Return a member of a JSON object, after checking that it is of a `kind`.

    It must be there unless it has a default. `place` says where the object is, for messages.
    """
    if not isinstance(holder, dict):
        raise TreeFileError(f"{place}: expected an object in braces.")
    if holder.get(key) is None:
        if default is ...:
            raise TreeFileError(f"{place}: “{key}” is missing.")
        return default
    if kind is not object and type(holder[key]) is not kind:
        raise TreeFileError(f"{place}: “{key}” must be {_KINDS[kind]}.")
    return holder[key]


def finite(value: Any, what: str, place: str) -> float:
    """Return a JSON value as a float, or raise `TreeFileError` if it is no finite number."""
    if type(value) not in (int, float) or not abs(value) < LARGEST:
        raise TreeFileError(f"{place}: {what} must be a finite number.")
    return float(value)


def texts(values: Any, what: str, place: str) -> tuple[str, ...]:
    """Return a JSON list of strings as a tuple, or raise `TreeFileError`."""
    if not isinstance(values, list) or not all(isinstance(each, str) for each in values):
        raise TreeFileError(f"{place}: {what} must be a list of names.")
    return tuple(values)


def _node(plain: Any, place: str, depth: int) -> Node:
    if depth > MOST_LEVELS:
        raise too_deep("root")
    decision = member(plain, "decision", str, place, None)
    if "decision" not in plain:
        raise TreeFileError(f"{place}: “decision” is missing; write null for a refusal.")
    counts = member(plain, "counts", dict, place, {})
    counts = {name: finite(count, "a count", place) for name, count in counts.items()}
    if any(count < 0 for count in counts.values()):
        raise TreeFileError(f"{place}: a count cannot be negative.")
    marks: dict[str, Any] = {name: plain.get(name) is True for name in _MARKS}
    if not plain.keys() & {"attribute", "children", "threshold", "categories"}:
        limits = member(plain, "limits", dict, place, {})
        ranges = {name: _range(ends, place) for name, ends in limits.items()}
        if pruned := member(plain, "pruned", dict, place, None):
            marks["pruned"] = _node({**pruned, "pruned": None}, f"{place}.pruned", depth)
        return Node(decision, counts=counts, limits=ranges, **marks)
    children = member(plain, "children", list, place)
    split = _split(plain, len(children), place)
    nodes = (_node(each, f"{place}.children[{i}]", depth + 1) for i, each in enumerate(children))
    return Node(decision, split, tuple(nodes), counts, **marks)


def _range(ends: Any, place: str) -> tuple[float, float]:
    if not isinstance(ends, list) or len(ends) != 2:
        raise TreeFileError(f"{place}: a limit must be a list of two numbers.")
    low, high = (finite(end, "a limit", place) for end in ends)
    if low > high:
        raise TreeFileError(f"{place}: a limit's first number exceeds its second.")
    return low, high


def _split(plain: dict, count: int, place: str) -> Split:
    attribute = member(plain, "attribute", str, place)
    missing = member(plain, "missing", int, place, None)
    if missing is not None and not 0 <= missing < count:
        raise TreeFileError(f"{place}: “missing” must be the number of a child, from 0.")
    if "categories" in plain:
        groups = member(plain, "categories", list, place)
        if len(groups) != count or count < 2:
            raise TreeFileError(f"{place}: each of two or more children needs its categories.")
        branches = tuple(texts(group, "a child's categories", place) for group in groups)
        return Groups(attribute, branches, missing)
    operator = member(plain, "operator", str, place)
    if operator not in ("<", "<="):
        raise TreeFileError(f"{place}: “operator” must be < or <=.")
    if count != 2:
        raise TreeFileError(f"{place}: a threshold needs two children, not {count}.")
    threshold = finite(member(plain, "threshold", object, place), "“threshold”", place)
    return Cut(attribute, threshold, operator == "<", missing)
