"""One SELECT, in the dialect of a database.

Quantities are written out wherever they are used, since a subquery would add them to the table's
columns.
"""

import math
import re
import sqlite3
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache, partial

from ...checks import Unsuitable
from ..description import Branch, Criteria, Criterion, Description, Formula, Span, comparisons
from ..inputs import InputColumn, after
from ..wording import Forms, heading, written

#: SQL Server allows ten levels of CASE, and a value may need two.
_DEEPEST = 7
_DAYS_BEFORE_MONTHS = "000031059090120151181212243273304334"


def _quoted(text: str, left: str, right: str) -> str:
    return left + text.replace(right, right * 2) + right


def _mysql_text(text: str) -> str:
    # What a backslash means depends on the server's mode, and other letters on the connection.
    if "\\" in text or not text.isprintable():
        return f"_utf8mb4 X'{text.encode().hex()}'"
    return "_utf8mb4" * (not text.isascii()) + _quoted(text, "'", "'")


def _spark_text(text: str) -> str:
    # Spark would replace ${name} even within quotes.
    escaped = re.sub(
        r"[\x00-\x1f]|\$(?=\{)", lambda found: f"\\u{ord(found[0]):04x}", text.replace("\\", "\\\\")
    )
    return "'" + escaped.replace("'", "\\'") + "'"


@dataclass(frozen=True)
class Dialect:
    """What differs between databases. The templates take one SQL expression."""

    label: str
    quotes: str = '""'
    text: Callable[[str], str] = lambda text: _quoted(text, "'", "'")
    #: Quoted names with points between them, as they can stand in the query.
    path: Callable[[str], str] = str
    as_text: str = "CAST({} AS VARCHAR)"
    time_as_text: str = "REPLACE(CAST({} AS VARCHAR), 'T', ' ')"
    #: Text that is compared letter for letter, whatever the table's collation.
    exactly: str = "{}"
    as_integer: str = "CAST({} AS INTEGER)"
    as_double: str = "CAST({} AS DOUBLE PRECISION)"
    number: str = "{}"
    substring: str = "SUBSTR"
    has_least: bool = False


DIALECTS = {
    "standard": Dialect("SQLite, DuckDB, PostgreSQL"),
    "mysql": Dialect(
        "MySQL and MariaDB",
        "``",
        _mysql_text,
        as_text="CONVERT({} USING utf8mb4)",
        time_as_text="REPLACE(CAST({} AS CHAR), 'T', ' ')",
        exactly="CAST({} AS BINARY)",
        as_integer="CAST({} AS SIGNED)",
        as_double="CAST({} AS DOUBLE)",
        has_least=True,
    ),
    "sqlserver": Dialect(
        "SQL Server (untried)",
        "[]",
        lambda text: "N" + _quoted(text, "'", "'"),
        as_text="CAST({} AS NVARCHAR(4000))",
        time_as_text="REPLACE(CONVERT(VARCHAR(40), {}, 121), 'T', ' ')",
        exactly="{} COLLATE Latin1_General_100_BIN2",
        as_double="CAST({} AS FLOAT)",
        substring="SUBSTRING",
    ),
    "spark": Dialect(
        "Spark",
        "``",
        _spark_text,
        lambda path: f"IDENTIFIER({_spark_text(path)})" if "${" in path else path,
        as_text="CAST({} AS STRING)",
        time_as_text="REPLACE(CAST({} AS STRING), 'T', ' ')",
        as_double="CAST({} AS DOUBLE)",
        number="NANVL({}, NULL)",
        has_least=True,
    ),
}


@lru_cache(maxsize=4096)
def _number(number: float) -> str:
    """A double. Without an exponent it would be a decimal, which some databases round twice."""
    if number.is_integer() and abs(number) < 1e9:
        return f"{number + 0.0:.0f}"
    shortest = repr(number).upper() if "e" in repr(number) else f"{number!r}E0"
    # SQLite misreads the last bit of about one number in a thousand, unless it has more digits.
    with closing(sqlite3.connect(":memory:")) as database:
        texts = (shortest, *(f"{number:.{digits}E}" for digits in (16, 17, 18)))
        exact = (t for t in texts if database.execute(f"SELECT {t}").fetchone()[0] == number)
        return next(exact, shortest)


def _any(parts: Sequence[str]) -> str:
    return f"({' OR '.join(parts)})" if len(parts) > 1 else parts[0]


class _Query:
    def __init__(self, description: Description, dialect: Dialect) -> None:
        self.columns, self.dialect = description.columns, dialect
        self.forms: Forms = {
            "+": lambda *terms: ("\n      + " if len(terms) > 2 else " + ").join(terms),
            "share": "(({}) / NULLIF({}, 0))".format,
            "exp": self.exp,
            "clip": partial(self.within, low=0, high=1),
            "fill": "COALESCE({}, {})".format,
            "leads": lambda own, *rivals: (
                f"CASE WHEN {' AND '.join(f'{own} >= {each}' for each in rivals)} THEN 1 ELSE 0 END"
            ),
        }
        self.quantities: dict[str, str] = {}
        for each in description.quantities:
            if isinstance(each, Formula):
                text = f"({written(each.expression, self.value, self.forms)})"
            else:
                entries = [(criteria, _number(number)) for criteria, number in each.entries]
                text = dialect.as_double.format(self.case(entries, " "))
            self.quantities[each.name] = text

    def name(self, name: str) -> str:
        return _quoted(name, *self.dialect.quotes)

    def cell(self, name: str) -> str:
        # SQLite would read a bare name as text if the table lacked that column.
        return self.dialect.path(f"c.{self.name(name)}")

    def within(self, value: str, low: int, high: int) -> str:
        if self.dialect.has_least:
            return f"LEAST(GREATEST({value}, {low}), {high})"
        ends = f"WHEN {value} < {low} THEN {low} WHEN {value} > {high} THEN {high}"
        return f"CASE {ends} ELSE {value} END"

    def exp(self, value: str) -> str:
        return f"EXP({self.within(value, -700, 700)})"

    def value(self, leaf: float | str) -> str:
        if not isinstance(leaf, str):
            # Whole numbers would make whole-number arithmetic, which can overflow.
            return _number(leaf) if "E" in _number(leaf) else f"{_number(leaf)}E0"
        if leaf in self.quantities:
            return self.quantities[leaf]
        if self.columns[leaf].is_time:
            return self.seconds(self.columns[leaf])
        return self.dialect.as_double.format(self.dialect.number.format(self.cell(leaf)))

    def seconds(self, column: InputColumn) -> str:
        """A time as seconds since 1970, from its text: no function for that is common to all."""
        dialect, text = self.dialect, self.dialect.time_as_text.format(self.cell(column.name))

        def part(start: int, length: int, cast: str = dialect.as_integer) -> str:
            digits = f"{dialect.substring}({text}, {start}, {length})"
            return cast.format(f"CASE WHEN {digits} = '' THEN '0' ELSE {digits} END")

        at = 1 if column.kind == "time" else 12
        clock = f"3600 * {part(at, 2)} + 60 * {part(at + 3, 2)}"
        clock += f" + {part(at + 6, 9, dialect.as_double)} - ({column.offset})"
        if column.kind == "time":
            return f"({clock})"
        year, month = part(1, 4), part(6, 2)
        leap = f"({year} - CASE WHEN {month} < 3 THEN 1 ELSE 0 END)"
        leaps = [f"({leap} - {leap} % {years}) / {years}E0" for years in (4, 100, 400)]
        earlier = f"{dialect.substring}('{_DAYS_BEFORE_MONTHS}', 3 * {month} - 2, 3)"
        days = f"365 * {year} + {leaps[0]} - {leaps[1]} + {leaps[2]}"
        days += f" + {dialect.as_integer.format(earlier)} + {part(9, 2)} - 719528"
        return f"(86400 * ({days}) + {clock})"

    def among(self, column: InputColumn, categories: tuple[str, ...]) -> str:
        text = self.dialect.as_text.format(self.cell(column.name))
        lower, exact = column.spelled(categories)
        (lower or exact).extend(column.as_floats(categories))
        sides = (f"LOWER(TRIM({text}))", lower), (text, exact)
        listed = (
            (side, ", ".join(map(self.dialect.text, names))) for side, names in sides if names
        )
        return _any([f"{self.dialect.exactly.format(side)} IN ({names})" for side, names in listed])

    def between(self, subject: str, span: Span, column: InputColumn | None) -> str:
        if column is not None and column.is_time:
            text, ends = self.dialect.time_as_text.format(subject), (span[0], after(span[1]))
            parts = [
                f"{text} {sign} '{column.clock_text(end)}'"
                for sign, end in zip((">=", "<"), ends, strict=True)
                if math.isfinite(end)
            ]
        else:
            parts = [f"{subject} {sign} {_number(bound)}" for sign, bound in comparisons(span)]
        return " AND ".join(parts) or f"{subject} IS NOT NULL"

    def criterion(self, criterion: Criterion) -> str:
        name, column = criterion.name, self.columns.get(criterion.name)
        subject = self.quantities[name] if column is None else self.cell(name)
        if column is not None and column.kind == "category":
            if not criterion.or_missing:
                return self.among(column, criterion.categories)
            others = self.among(column, column.others(criterion.categories))
            return f"({subject} IS NULL OR NOT ({others}))"
        if column is not None and column.kind == "number":
            subject = self.dialect.number.format(subject)
        parts = [self.between(subject, span, column) for span in criterion.spans]
        return _any(parts + [f"{subject} IS NULL"] * criterion.or_missing)

    def case(self, entries: Sequence[tuple[Criteria, str]], gap: str) -> str:
        """The value of the first entry whose criteria hold, or else of the last."""
        *tested, (_, otherwise) = entries
        while tested and tested[-1][1] == otherwise:
            tested.pop()
        both = f"{gap}  AND " if "\n" in gap else " AND "
        whens = [
            f"{gap}WHEN {both.join(map(self.criterion, criteria)) or '1 = 1'} THEN {value}"
            for criteria, value in tested
        ]
        end = gap.removesuffix("  ")
        return f"CASE{''.join(whens)}{gap}ELSE {otherwise}{end}END" if whens else otherwise

    def branches(self, top: Branch, value: Callable[[Branch], str | None], level: int = 1) -> str:
        """A value of the end that a case reaches."""
        if not top.branches:
            return value(top) or "NULL"
        below = (top.flattened() if level == _DEEPEST else top).branches
        entries = [(each.criteria, self.branches(each, value, level + 1)) for each in below]
        return self.case(entries, "\n  " + "  " * level)


def write_sql(description: Description, dialect: str = "standard", table: str = "cases") -> str:
    """Points in `table` part the names of a database, a schema and a table."""
    if dialect not in DIALECTS:
        raise Unsuitable(f"There is no SQL dialect “{dialect}”. Choose {', '.join(DIALECTS)}.")
    if not all(part.strip() for part in table.split(".")):
        raise Unsuitable(f"“{table}” is not the name of a table. Give one such as cases.")
    query, root = _Query(description, DIALECTS[dialect]), description.root
    root, text_of = root.chained() if root.depth > _DEEPEST else root, query.dialect.text
    decision = query.branches(
        root, lambda end: None if end.decision is None else text_of(end.decision)
    )
    risk = query.branches(root, lambda end: None if end.risk is None else query.value(end.risk))
    taken = (description.target, *description.table_names)
    lines = [
        *heading(description),
        "",
        "A missing value is NULL, and an unknown category counts as one. A refusal gives NULL.",
        *["Dates and times are of such a type, or text such as 2021-03-04 20:00."]
        * any(each.is_time for each in description.columns.values()),
        f"Written for {query.dialect.label}.",
    ]
    # In Spark, a backslash at the end of a line would continue its comment.
    comment = "".join(f"-- {line}".rstrip() + " " * line.endswith("\\") + "\n" for line in lines)
    text = (
        f"{comment.replace('${', '$ {')}SELECT\n  c.*,\n"
        f"  {decision} AS {description.unused_name('decision', taken)},\n"
        f"  {query.dialect.as_double.format(risk)} AS {description.unused_name('risk', taken)}\n"
        f"FROM {query.dialect.path('.'.join(map(query.name, table.split('.'))))} AS c\n"
    )
    if "\0" in text:
        raise Unsuitable("A name holds a null character, which SQL cannot. Use Edit Domain.")
    return text
