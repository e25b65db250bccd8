"""What scikit-learn's `export_text` prints."""

import re

from ..document import TreeFileError, too_deep
from ..importing import single_precision_bound
from ..nodes import MOST_LEVELS, Cut
from .drafts import NUMBER, Draft, Reading, check_length, quoted, to_number

_LINE = re.compile(r"[|\s]*\|-+ (.*)")
_CUT = re.compile(rf"(?P<name>.+?) (?P<operator><=|>) (?P<number>{NUMBER})")
_LEAF = re.compile(r"(?:weights: \[(?P<weights>[^\]]*)\] )?class: (?P<label>.+)", re.IGNORECASE)
#: With this many decimals, a threshold is printed more precisely than it is compared.
_EXACT = 9


def is_export(text: str) -> bool:
    return bool(re.search(r"\|-+[ \xa0][^|\s]", text))


def read_export(text: str) -> Reading:
    lines = [
        (f"Line {number}", " ".join(line.split()))
        for number, line in enumerate(text.split("\n"), 1)
        if "|" in line
    ]
    waiting = []
    for place, line in lines[::-1]:
        check_length(line, place)
        if not (found := _LINE.fullmatch(line)):
            raise TreeFileError(f"{place}: {quoted(line)} does not begin like “|--- ”.")
        waiting.append((place, found[1]))
    decimals: list[int] = []
    reading = Reading("scikit-learn text", _node(waiting, decimals, 0), numbered=True)
    if waiting:
        raise TreeFileError(f"{waiting[-1][0]}: {quoted(waiting[-1][1])} follows a complete tree.")
    if decimals and max(decimals) < _EXACT:
        reading.notes.append(
            f"The text rounds its thresholds to {max(decimals)} decimals, so a case near one may "
            f"take the other branch. Export with decimals={_EXACT} or more to avoid that."
        )
    return reading


def _node(waiting: list[tuple[str, str]], decimals: list[int], depth: int) -> Draft:
    place, text = waiting.pop()
    if depth > MOST_LEVELS:
        raise too_deep(place)
    if leaf := _LEAF.fullmatch(text):
        weights = [to_number(each, place) for each in (leaf["weights"] or "").split(", ") if each]
        # Some releases print shares in place of weights.
        return Draft(place, label=leaf["label"], size=sum(weights) if sum(weights) > 1.05 else None)
    if text.startswith("value:"):
        raise TreeFileError(f"{place}: this is a regression tree; only classes can be shown.")
    if text.startswith("truncated branch"):
        raise TreeFileError(f"{place}: a branch is cut off. Export again with a larger max_depth.")
    cut = _CUT.fullmatch(text)
    if cut is None or cut["operator"] != "<=":
        raise TreeFileError(f"{place}: expected “name <= number” or a class, not {quoted(text)}.")

    def below() -> Draft:
        if not waiting:
            raise TreeFileError(f"{place}: the text ends before {quoted(text)} has its classes.")
        return _node(waiting, decimals, depth + 1)

    left, other = below(), f"{cut['name']} > {cut['number']}"
    if waiting and (following := waiting.pop())[1] != other:
        raise TreeFileError(
            f"{following[0]}: expected {quoted(other)}, not {quoted(following[1])}."
        )
    threshold = to_number(cut["number"], place)
    decimals.append(len(cut["number"].replace(",", ".").partition(".")[2]))
    if decimals[-1] >= _EXACT:
        threshold = single_precision_bound(threshold)
    return Draft(place, Cut(cut["name"], threshold), [left, below()])
