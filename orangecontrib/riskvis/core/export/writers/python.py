"""A Python module that needs only the standard library."""

import math
from collections.abc import Iterator, Sequence

from ..description import Branch, Criteria, Criterion, Description, Formula, comparisons
from ..inputs import InputColumn
from ..wording import Forms, heading, one_line, written

#: A deeper tree is rearranged, since Python limits indentation.
_DEEPEST = 12

_FORMS: Forms = {
    "+": lambda *terms: (
        "(\n        " + "\n        + ".join(terms) + "\n    )"
        if len(terms) > 2
        else " + ".join(terms)
    ),
    "share": "(({}) / ({} or math.nan))".format,
    "exp": "math.exp(min(max({}, -700), 700))".format,
    "clip": "min(max({}, 0.0), 1.0)".format,
    "fill": "fill({}, {})".format,
    "leads": lambda own, *rivals: f"float({' and '.join(f'{own} >= {each}' for each in rivals)})",
}

_OPENING = '''"""A decision exported from Orange.

decide(row) takes a dict of one case's values by column name, and returns the name of its class,
or None if the model refuses to decide. assess(row) returns the risk too. A value is missing if it
is absent, None, NaN, "" or "?", and so is a category that the model does not know.
"""

'''
_DECIDE = '''
def decide(row):
    """The name of the case's class, or None for a refusal."""
    return assess(row)[0]


def assess(row):
    """The decision and the risk."""
'''
_NUMBER = '''
def number(row, name):
    """A missing value is NaN, for which no comparison holds."""
    value = row.get(name)
    if value is None or str(value).strip() in ("", "?", "NA", "<NA>", "NaT"):
        return math.nan
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ValueError(f"{name!r} must be a number, not {value!r}") from None
'''
_SECONDS = '''
def seconds(row, name, offset):
    """A date, a time or their ISO text, as seconds since 1970. A number is that already.

    Unless it names its zone, it is `offset` seconds ahead of UTC.
    """
    try:
        return number(row, name)
    except ValueError:
        text = str(row[name]).strip().replace("Z", "+00:00")
    try:
        moment = datetime.fromisoformat("1970-01-01 " + text if text[2:3] == ":" else text)
    except ValueError:
        raise ValueError(f"{name!r} must be written as 2021-03-04 20:00, not {text!r}") from None
    return moment.replace(tzinfo=moment.tzinfo or timezone(timedelta(seconds=offset))).timestamp()
'''
_CATEGORY = '''
def category(row, name, known):
    """One of the `known` categories, or None."""
    value = row.get(name)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return None
    text = str(value)
    if text not in known and isinstance(value, float) and value.is_integer():
        text = str(int(value))
'''
_EXACTLY = """    return text if text in known else None
"""
_LOOSELY = """    if text in known:
        return text
    alike = [each for each in known if each.strip().casefold() == text.strip().casefold()]
    return alike[0] if len(alike) == 1 else None
"""
_FILL = """
def fill(value, instead):
    return instead if math.isnan(value) else value
"""


def _value(leaf: float | str | None) -> str:
    return f"case[{leaf!r}]" if isinstance(leaf, str) else repr(leaf)


def _reading(column: InputColumn) -> str:
    if column.kind == "category":
        return f"category(row, {column.name!r}, {list(column.categories)!r})"
    if column.is_time:
        return f"seconds(row, {column.name!r}, offset={column.offset})"
    return f"number(row, {column.name!r})"


def _alternatives(criterion: Criterion, column: InputColumn | None) -> list[str]:
    subject = _value(criterion.name)
    if column is not None and column.kind == "category":
        names = [*criterion.categories, *[None] * criterion.or_missing]
        if len(names) > 1:
            return [f"{subject} in {tuple(names)!r}"]
        return [f"{subject} {'is' if criterion.or_missing else '=='} {names[0]!r}"]
    parts = [
        " and ".join(f"{subject} {sign} {bound!r}" for sign, bound in comparisons(span))
        or f"not math.isnan({subject})"
        for span in criterion.spans
    ]
    return parts + [f"math.isnan({subject})"] * criterion.or_missing


def _test(criteria: Criteria, description: Description) -> str:
    parts = [_alternatives(each, description.columns.get(each.name)) for each in criteria]
    form = "({})" if len(parts) > 1 else "{}"
    texts = (form.format(" or ".join(each)) if len(each) > 1 else each[0] for each in parts)
    return " and ".join(texts) or "True"


def _dates(criteria: Criteria, description: Description) -> str:
    """A comment that tells which times some seconds stand for."""
    times = [
        column.clock_text(bound)
        for each in criteria
        if (column := description.columns.get(each.name)) and column.is_time
        for span in each.spans
        for _, bound in comparisons(span)
        if math.fabs(bound) < 1e11
    ]
    return f"  # {', '.join(times)}" if times else ""


def _branches(branches: Sequence[Branch], description: Description, indent: str) -> Iterator[str]:
    for place, branch in enumerate(branches, 1 - len(branches)):
        inner = indent + "    " * bool(place)
        if branch.reason:
            yield f"{indent}# {one_line(branch.reason)}"
        if place:
            test = _test(branch.criteria, description)
            yield f"{indent}if {test}:{_dates(branch.criteria, description)}"
        if branch.branches:
            yield from _branches(branch.branches, description, inner)
        else:
            yield f"{inner}return {branch.decision!r}, {_value(branch.risk)}"


def _body(description: Description) -> Iterator[str]:
    yield "    case = {"
    yield from (f"        {name!r}: {_reading(c)}," for name, c in description.columns.items())
    yield "    }"
    for quantity in description.quantities:
        target = _value(quantity.name)
        if isinstance(quantity, Formula):
            yield f"    {target} = {written(quantity.expression, _value, _FORMS)}"
            continue
        # The first entry that holds is assigned last. A chain of "elif" would be limited in length.
        yield f"    {target} = {quantity.entries[-1][1]!r}"
        for criteria, number in quantity.entries[-2::-1]:
            yield f"    if {_test(criteria, description)}:{_dates(criteria, description)}"
            yield f"        {target} = {number!r}"
    root = description.root
    yield from _branches([root.chained() if root.depth > _DEEPEST else root], description, "    ")


def write_python(description: Description) -> str:
    columns, body = description.columns.values(), "\n".join(_body(description))
    has_times = any(each.is_time for each in columns)
    helpers = [_NUMBER] * any(each.kind != "category" for each in columns)
    helpers += [_SECONDS] * has_times + [_FILL] * ("fill(" in body)
    if any(each.kind == "category" for each in columns):
        helpers.append(_CATEGORY + (_LOOSELY if any(each.loose for each in columns) else _EXACTLY))
    comment = "".join(f"# {line}".rstrip() + "\n" for line in heading(description))
    imports = "import math\n" + "from datetime import datetime, timedelta, timezone\n" * has_times
    return "\n".join([f"{_OPENING}{comment}\n{imports}", f"{_DECIDE}{body}\n", *helpers])
