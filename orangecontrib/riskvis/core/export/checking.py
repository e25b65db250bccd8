"""Running an export on the user's data, to see that it decides as the model does."""

import math
import sqlite3
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import cache, partial
from typing import Any

import numpy as np
from Orange.base import Model
from Orange.data import Table

from ..checks import Unsuitable
from ..derivation import keeps_names
from ..models import classless
from ..progress import Progress, unwatched
from ..wording import cause, listed
from .description import Description
from .inputs import EPOCH, InputColumn
from .writers.python import write_python
from .writers.sql import write_sql

#: A decision, which is None for a refusal, and a risk.
Answer = tuple[str | None, float | None]
Rows = Sequence[tuple]
Runner = Callable[[Rows], list[Answer] | None]

PYTHON, SQL = "the Python", "the SQL"
_ROWS_AT_ONCE = 5000
_RISK_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Agreement:
    """What came of running the exports that need no other program."""

    rows: int = 0
    #: Those that were run, and agreed.
    ran: tuple[str, ...] = ()
    #: A sentence on the rows that one decided otherwise.
    mismatch: str = ""
    #: Why none was run.
    obstacle: str = ""

    def sentence(self, subject: str) -> str:
        """What can be said of one export, such as "the workbook"."""
        if self.mismatch or self.obstacle:
            return self.mismatch or f"Not checked: {self.obstacle}"
        rows = "the only row" if self.rows == 1 else f"all {self.rows:,} rows"
        named = subject[0].upper() + subject[1:]
        if subject in self.ran:
            return f"{named} agrees on {rows}{', run in SQLite' * (subject == SQL)}."
        how = "Python, and as SQL in SQLite" if SQL in self.ran else "Python"
        return (
            f"Run as {how}, the export decides as the model does: it agrees on {rows}. "
            f"{named} itself was not run."
        )


def check_agreement(
    description: Description, model: Model, data: Table | None, progress: Progress = unwatched
) -> Agreement:
    if not data:
        return Agreement(obstacle="connect Data with some rows to run it on.")
    columns = description.columns.values()
    if lacking := [each.name for each in columns if not _has(data, each)]:
        return Agreement(
            obstacle=f"the data lacks {listed(lacking)} as it was before any preprocessing."
        )
    runners = {PYTHON: _python(description), SQL: _sqlite(description)}
    for start in range(0, len(data), _ROWS_AT_ONCE):
        progress(start / len(data))
        part = data[start : start + _ROWS_AT_ONCE]
        try:
            wanted = _model_answers(description, model, part)
        except ValueError as error:  # scikit-learn's, for a value that is missing or infinite
            return Agreement(obstacle=f"the model itself fails on the data: {cause(error)}")
        cells = [_cells(each, part) for each in columns]
        rows = list(zip(*cells, strict=True)) or [()] * len(part)
        for name, run in list(runners.items()):
            if (answers := run(rows)) is None:
                del runners[name]
            elif mismatch := _mismatch(name, answers, wanted, start):
                return Agreement(mismatch=mismatch)
    return Agreement(len(data), tuple(runners))


def _has(data: Table, column: InputColumn) -> bool:
    """Whether a table has the raw values. Imputed ones would leave the gaps unchecked."""
    if column.name not in data.domain:
        return False
    found = data.domain[column.name]
    return type(found) is type(column.variable) and keeps_names(found)


def _model_answers(description: Description, model: Model, data: Table) -> list[Answer]:
    decided, probabilities = model(classless(data), Model.ValueProbs)
    names = dict(enumerate(description.classes))
    risks = probabilities[:, description.classes.index(description.risk_class)]
    return [
        (names[number], risk if math.isfinite(risk) else None) if number in names else (None, None)
        for number, risk in zip(decided.tolist(), risks.tolist(), strict=True)
    ]


def _cells(column: InputColumn, data: Table) -> list[str | float | None]:
    """A column as a database would hold it."""
    variable = data.domain[column.name]
    values = np.asarray(data.get_column(variable), dtype=float).tolist()
    if variable.is_discrete:
        return [None if math.isnan(each) else variable.values[int(each)] for each in values]
    spell = partial(_time, column) if column.is_time else float
    return [None if math.isnan(each) else spell(each) for each in values]


def _time(column: InputColumn, moment: float) -> str | float:
    """A time as text, or still as seconds if no text gives it exactly."""
    with suppress(OverflowError):
        since = timedelta(seconds=moment)
        clock = EPOCH + since + timedelta(seconds=column.offset)
        if since.total_seconds() == moment and column.kind != "time":
            return clock.isoformat(" ")
        if since.total_seconds() == moment and clock.date() == EPOCH.date():
            return clock.time().isoformat()
    return moment


def _python(description: Description) -> Runner:
    module: dict[str, Any] = {}
    exec(write_python(description), module)
    assess, names = module["assess"], list(description.columns)
    return lambda rows: [assess(dict(zip(names, row, strict=True))) for row in rows]


def _sqlite(description: Description) -> Runner:
    """It gives None where SQLite cannot hold the rows, as with columns named "age" and "Age"."""
    names = ['"{}"'.format(name.replace('"', '""')) for name in description.columns] or ["nothing_"]
    times = [place for place, each in enumerate(description.columns.values()) if each.is_time]
    query = cache(lambda: write_sql(description))

    def run(rows: Rows) -> list[Answer] | None:
        if any(isinstance(row[place], float) for row in rows for place in times):
            return None
        with closing(sqlite3.connect(":memory:")) as database, suppress(sqlite3.Error, Unsuitable):
            try:
                database.execute("SELECT EXP(0)")
            except sqlite3.OperationalError:  # some builds have no mathematics
                database.create_function("EXP", 1, lambda x: None if x is None else math.exp(x))
            database.execute(f"CREATE TABLE cases ({', '.join(names)})")
            insert = f"INSERT INTO cases VALUES ({', '.join('?' * len(names))})"
            database.executemany(insert, (row or (None,) for row in rows))
            return [row[-2:] for row in database.execute(query())]
        return None

    return run


def _mismatch(name: str, answers: list[Answer], wanted: list[Answer], start: int) -> str:
    def told(answer: Answer) -> str:
        risk = "" if answer[1] is None else f" at a risk of {answer[1]:.7g}"
        return "a refusal" if answer[0] is None else f"“{answer[0]}”{risk}"

    for number, (ours, theirs) in enumerate(zip(answers, wanted, strict=True), start + 1):
        risks = [-1.0 if each[1] is None else each[1] for each in (ours, theirs)]
        if ours[0] != theirs[0] or not abs(risks[0] - risks[1]) <= _RISK_TOLERANCE:
            return (
                f"The export differs from the model, so it is not saved. For row {number:,}, "
                f"{name} gives {told(ours)}, and the model {told(theirs)}."
            )
    return ""
