"""A description in words, and its expressions as text."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import islice

from Orange.data import ContinuousVariable

from ..editing.conditions import ALL_KNOWN, Condition, Cut, Interval
from ..editing.wording import condition_phrase, either
from ..wording import amount, counted, percent
from .description import (
    Branch,
    Criteria,
    Criterion,
    Description,
    Expression,
    Formula,
    Quantity,
    Span,
    comparisons,
    together,
)
from .inputs import InputColumn

Columns = Mapping[str, InputColumn]
#: For an operator, its text given its arguments' texts.
Forms = Mapping[str, Callable[..., str]]

_INFIX = ("+", "-", "*", "/")
_IN_WORDS: Forms = {
    "*": "{} × {}".format,
    "-": "{} − {}".format,
    "share": "({}) / {}".format,
    "exp": "exp({})".format,
    "clip": "{}, kept within 0 and 1".format,
    "fill": "({}, or {} if missing)".format,
}


def written(expression: Expression, leaf: Callable[[float | str], str], forms: Forms) -> str:
    """An expression as text. Arithmetic is written as usual, unless `forms` has another way."""
    if not isinstance(expression, tuple):
        return leaf(expression)
    operator, *arguments = expression
    bare = ("*", "/") if operator in ("+", "-") else ()
    texts = [
        f"({text})" if operator in _INFIX and _operator(each) in set(_INFIX) - set(bare) else text
        for each in arguments
        for text in [written(each, leaf, forms)]
    ]
    return forms[operator](*texts) if operator in forms else f" {operator} ".join(texts)


def _operator(expression: Expression) -> str:
    return expression[0] if isinstance(expression, tuple) else ""


def one_line(text: str) -> str:
    """Text for a comment, which no line break or other control character can end."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def _interval(name: str, span: Span) -> Interval:
    """Bounds that only keep infinite values out are not told."""
    cuts = {
        sign[0]: Cut(name, bound, strict)
        for sign, bound in comparisons(span)
        for strict in [sign in (">=", "<")]
        if abs(bound) < ALL_KNOWN
    }
    return Interval(cuts.get(">"), cuts.get("<"))


def criterion_phrase(criterion: Criterion, columns: Columns) -> str:
    """Such as "age ≤ 60 (or missing)"."""
    name, column = criterion.name, columns.get(criterion.name)
    spans = [span for span in criterion.spans if span[0] < ALL_KNOWN and span[1] > -ALL_KNOWN]
    if not spans and not criterion.categories:
        return f"{name} is {'missing' if criterion.or_missing else 'infinite'}"
    if column and criterion.categories:
        others = column.others(criterion.categories)
        if not others:
            text = f"{name} is known"
        elif len(criterion.categories) > max(3, len(others)):
            text = f"{name} is not {either(others)}"
        else:
            text = f"{name} is {either(criterion.categories)}"
    else:
        variable = column.variable if column else ContinuousVariable(name)
        text = " or ".join(
            condition_phrase(variable, Condition(_interval(name, span), False)) for span in spans
        )
    return f"{text} (or missing)" if criterion.or_missing else text


def criteria_phrase(criteria: Criteria, columns: Columns) -> str:
    return " and ".join(criterion_phrase(each, columns) for each in criteria) or "always"


def branch_phrase(branch: Branch, columns: Columns) -> str:
    return branch.reason or criteria_phrase(branch.criteria, columns)


def reason(path: Sequence[Branch], columns: Columns) -> str:
    """Why the cases that take some branches end where they do."""
    criteria = together(each for branch in path if not branch.reason for each in branch.criteria)
    parts = [criterion_phrase(each, columns) for each in criteria]
    return "; ".join(parts + [branch.reason for branch in path if branch.reason]) or "always"


def number_phrase(number: float) -> str:
    return f"{number + 0.0:.7g}".replace("-", "−", 1 if number < 0 else 0)


def _in_brief(expression: Expression, description: Description) -> Expression:
    """A sum with its terms for columns told as one."""
    if not isinstance(expression, tuple) or expression[0] != "+":
        return expression
    groups = {q.name: f"the sum of the {q.term.group}" for q in description.quantities if q.term}
    terms = (groups.get(each, each) for each in expression[1:])
    numbers = [each for each in expression[1:] if each not in groups]
    return ("+", *numbers, *dict.fromkeys(each for each in terms if each not in numbers))


def _quantity_lines(quantity: Quantity, description: Description) -> list[tuple[str, str]]:
    if not isinstance(quantity, Formula):
        name = quantity.term.group if quantity.term else quantity.name
        return [
            (f"{name} if {criteria_phrase(criteria, description.columns)}", number_phrase(number))
            for criteria, number in quantity.entries
            if number
        ]
    if _operator(quantity.expression) == "leads":
        return []
    text = written(
        _in_brief(quantity.expression, description),
        lambda leaf: leaf if isinstance(leaf, str) else number_phrase(leaf),
        _IN_WORDS,
    )
    for clumsy, plain in (("exp(−1 × ", "exp(−"), (" + −", " − "), ("− −", "+ ")):
        text = text.replace(clumsy, plain)
    return [(quantity.name, text)]


def outcome_phrase(branch: Branch, description: Description) -> str:
    if branch.decision is None:
        return description.refusal
    return f"{description.target} = {branch.decision}"


def support_phrase(branch: Branch) -> str:
    """How many training cases bear a leaf out, as a sentence."""
    counts = dict(branch.counts)
    if branch.decision is None or (total := math.fsum(counts.values())) < 1:
        return ""
    right = amount(counts.get(branch.decision, 0.0))
    return f"This decision was right for {right} of {counted(total, 'such training case')}."


def risk_phrase(branch: Branch) -> str:
    return f"risk {percent(branch.risk, 0)}" if isinstance(branch.risk, float) else ""


def column_phrase(column: InputColumn) -> str:
    """What a column holds."""
    if column.kind == "category":
        return either(column.categories)
    if not column.is_time:
        return "a number"
    return f"a {column.kind}, in {column.variable.timezone}"


def heading(description: Description) -> list[str]:
    """The facts and the columns, as lines for a comment."""
    lines = [f"{label}: {text}" for label, text in description.facts]
    lines += ["", "Reads:"] * bool(description.columns)
    lines += [f"  {name}: {column_phrase(each)}" for name, each in description.columns.items()]
    return [one_line(line) for line in lines]


def computing_lines(description: Description) -> list[tuple[str, str]]:
    """Each quantity with its formula, or with its number under each condition."""
    return [line for each in description.quantities for line in _quantity_lines(each, description)]


def in_words(
    description: Description, most: int | None = None
) -> list[tuple[str, list[tuple[str, str]]]]:
    """The model as titled tables of two columns, with at `most` so many of its ends."""
    columns = description.columns
    decisions = [
        (
            reason(path, columns),
            ", ".join(filter(None, (outcome_phrase(path[-1], description), risk_phrase(path[-1])))),
        )
        for path in islice(description.root.paths(), most)
    ]
    tables = [
        ("The model", list(description.facts)),
        ("What it reads", [(name, column_phrase(each)) for name, each in columns.items()]),
        ("What it computes (0 where no line applies)", computing_lines(description)),
        ("What it decides (by the first line that applies)", decisions),
    ]
    return [table for table in tables if table[1]]
