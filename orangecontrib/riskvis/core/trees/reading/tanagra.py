"""Parsing Tanagra's HTML reports, and the bulleted text that a browser copies from them.

Branches come in pre-order and each `<` has its `>=`, so neither nesting nor indentation is needed.
"""

import html
import re
from dataclasses import dataclass, replace

from ...editing.conditions import Cut
from ..document import TreeFileError, too_deep
from ..nodes import MOST_LEVELS, Groups
from .parsed import LONGEST_LINE, NUMBER, ParsedNode, ParsedTree, check_length, quoted, to_number

_ITEM_TAG = re.compile(r"<li\b[^<>]{0,300}>", re.IGNORECASE)
_HEADING = re.compile(r">\s{0,200}Decision\s+tree\s{0,200}</h\d", re.IGNORECASE)
_END = re.compile(r"<hr\b|</body|Computation time", re.IGNORECASE)
#: Comparisons are not escaped in a report, so only known tags are removed.
_TAG = re.compile(
    r"</?(?:ul|li|b|i|p|br|font|span|strong|div|html)(?:\s[^<>]{0,300})?/?>", re.IGNORECASE
)
_SYMBOLS = "•◦▪▫■□○●‣⁃·\uf0b7\uf0a7"
_BULLETS = re.compile(rf"(?:[\s{_SYMBOLS}]|[-*+–]\s|o(?:\t|\s\s)|\d{{1,3}}\.\s)*")
_LEAF = re.compile(r" then (?P<target>[^=]*?) ?= ?(?P<rest>.*)", re.IGNORECASE)
_SIZE = re.compile(r" ?\( ?[\d.,]+ ?% of (?P<size>\d{1,15}) \w+ ?\)", re.IGNORECASE)
_CUT = re.compile(rf"(?P<name>.+?) ?(?P<operator><=|>=|<|>|≤|≥) ?(?P<number>{NUMBER})")
_GROUP = re.compile(r"(?P<name>.+?) in ?\[(?P<categories>.*)\]", re.IGNORECASE)
#: For each operator: whether its branch is the first, and whether the cut is strict.
_SIDES = {"<": (0, True), ">=": (1, True), "≥": (1, True), "<=": (0, False), "≤": (0, False)}
_SIDES[">"] = (1, False)


@dataclass(frozen=True)
class _Item:
    """One bullet of the list: a branch's test, and its leaf if it ends in one."""

    place: str
    text: str
    #: A categorical item has its own branch alone.
    test: Cut | Groups
    side: int
    leaf: ParsedNode | None
    target: str


def is_report(text: str) -> bool:
    return bool(_ITEM_TAG.search(text) or re.search("<html", text[:2000], re.IGNORECASE))


def read_report(text: str) -> ParsedTree:
    """Parse the list under the heading "Decision tree" of an HTML report."""
    heading = _HEADING.search(text)
    start = heading.end() if heading else 0
    first = _ITEM_TAG.search(text, start)
    if first is None:
        raise TreeFileError("The report has no list of branches under the heading “Decision tree”.")
    end = _END.search(text, first.end())
    stop = end.start() if end else len(text)
    tags = list(_ITEM_TAG.finditer(text, first.start(), stop))
    pieces, line, counted_to = [], 1, 0
    for number, (tag, following) in enumerate(zip(tags, [*tags[1:], None], strict=True), 1):
        line, counted_to = line + text.count("\n", counted_to, tag.start()), tag.start()
        piece = text[tag.end() : following.start() if following else stop]
        place = f"Line {line}, branch {number}"
        check_length(piece := " ".join(_TAG.sub("", piece).split()), place)
        pieces.append((place, html.unescape(piece)))
    return _tree("Tanagra report", pieces)


def _lines(text: str) -> list[tuple[str, str]]:
    """Return the place and the text of each line, without its bullet."""
    return [
        (f"Line {number}", bare)
        for number, line in enumerate(text.split("\n"), 1)
        for piece in re.split(f"(?<=\\s)[{_SYMBOLS}](?=\\s)", line)
        if (bare := " ".join(_BULLETS.sub("", piece, count=1).replace("**", "").split()))
    ]


def is_list(text: str) -> bool:
    return any(_looks_like_item(line) for _, line in _lines(text))


def _looks_like_item(line: str) -> bool:
    head = _LEAF.split(line[:LONGEST_LINE], maxsplit=1)[0]
    return bool(_CUT.fullmatch(head) or _GROUP.fullmatch(head))


def read_list(text: str) -> ParsedTree:
    """Parse a bulleted list of branches.

    The rest of a copied report may stand before and after the list.
    """
    lines = _lines(text)
    headings = [i + 1 for i, (_, line) in enumerate(lines) if line.lower() == "decision tree"]
    lines = lines[headings[0] :] if headings else lines
    start = next((i for i, (_, line) in enumerate(lines) if _looks_like_item(line)), 0)
    stop = next((i for i, (_, line) in enumerate(lines) if i > start and _END.match(line)), None)
    return _tree("Tanagra list", lines[start:stop])


def _item(place: str, text: str) -> _Item:
    check_length(text, place)
    head = text = " ".join(text.split())
    leaf, target = None, ""
    if verdict := _LEAF.search(text):
        head, target, label = text[: verdict.start()], verdict["target"], verdict["rest"]
        size = _SIZE.search(label)
        leaf = ParsedNode(place, label=label[: size.start()] if size else label)
        leaf.size = float(size["size"]) if size else None
        if not leaf.label:
            raise TreeFileError(f"{place}: the leaf {quoted(text)} names no class.")
    if group := _GROUP.fullmatch(head):
        names = tuple(name.strip() for name in group["categories"].split(","))
        return _Item(place, head, Groups(group["name"], (names,)), 0, leaf, target)
    if cut := _CUT.fullmatch(head):
        side, strict = _SIDES[cut["operator"]]
        test = Cut(cut["name"], to_number(cut["number"], place), strict)
        return _Item(place, head, test, side, leaf, target)
    raise TreeFileError(
        f"{place}: {quoted(text)} is not a branch such as “age < 40” or “colour in [red,blue]”."
    )


def _tree(name: str, pieces: list[tuple[str, str]]) -> ParsedTree:
    items = [_item(place, text) for place, text in pieces]
    if not items:
        raise TreeFileError("No branch follows the heading “Decision tree”.")
    target = next((item.target for item in items if item.target), "")
    pending = items[::-1]
    root = _node(pending, {}, 0)
    if pending:
        extra = pending[-1]
        raise TreeFileError(f"{extra.place}: {quoted(extra.text)} follows a complete tree.")
    return ParsedTree(name, root, target)


def _node(pending: list[_Item], allowed: dict[str, set[str]], depth: int) -> ParsedNode:
    """Parse one split's branches, and all below them, from the end of `pending`.

    `allowed` has the categories that can reach the split, which show where its branches end.
    """
    first = pending[-1]
    if depth >= MOST_LEVELS:
        raise too_deep(first.place)
    name = first.test.attribute

    def child() -> ParsedNode:
        item = pending.pop()
        if item.leaf is None and not pending:
            raise TreeFileError(
                f"{item.place}: the tree ends before {quoted(item.text)} has a class."
            )
        below = {name: _folded(item.test.branches[0])} if isinstance(item.test, Groups) else {}
        return item.leaf or _node(pending, allowed | below, depth + 1)

    children = [child()]
    if isinstance(first.test, Cut):
        second = pending[-1] if pending else None
        if second is None or not _complete(first, second):
            found = second and f"{second.place.lower()} has {quoted(second.text)}"
            raise TreeFileError(
                f"{first.place}: {quoted(first.text)} lacks its other branch; "
                f"{found or 'the tree ends'} instead."
            )
        children.append(child())
        return ParsedNode(first.place, first.test, children[::-1] if first.side else children)

    groups = list(first.test.branches)
    while pending and isinstance(test := pending[-1].test, Groups) and test.attribute == name:
        own = _folded(test.branches[0])
        if not own <= allowed.get(name, own) or any(own & _folded(group) for group in groups):
            break
        groups.append(test.branches[0])
        children.append(child())
    if len(groups) < 2:
        raise TreeFileError(f"{first.place}: {quoted(first.text)} is its split's only branch.")
    return ParsedNode(first.place, Groups(name, tuple(groups)), children)


def _folded(categories: tuple[str, ...]) -> set[str]:
    return {each.casefold() for each in categories}


def _complete(first: _Item, second: _Item) -> bool:
    """Whether two items are the two sides of one cut."""
    alike = first.test.attribute.casefold() == second.test.attribute.casefold()
    same = replace(second.test, attribute=first.test.attribute) == first.test
    return alike and same and first.side != second.side
