"""The formats, and saving a model in one of them."""

import os
import secrets
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from Orange.base import Model
from Orange.data import Table

from ..checks import Unsuitable
from .checking import PYTHON, SQL, Agreement, check_agreement
from .describing import describe
from .description import Description
from .writers.card import write_card
from .writers.pmml import write_pmml
from .writers.python import write_python
from .writers.sql import DIALECTS, write_sql
from .writers.workbook import write_workbook


@dataclass(frozen=True)
class ExportFormat:
    """A kind of file, with the names that users see."""

    label: str
    #: What a sentence calls it.
    subject: str
    purpose: str
    write: Callable[..., str | bytes]


FORMATS = {
    ".html": ExportFormat(
        "Card",
        "the card",
        "A form for one case, with its reasons. It opens offline in any browser, and prints on "
        "one page.",
        write_card,
    ),
    ".xlsx": ExportFormat(
        "Excel workbook",
        "the workbook",
        "Type or paste up to 1,000 cases, and its formulas decide. It has no macros.",
        write_workbook,
    ),
    ".sql": ExportFormat(
        "SQL", SQL, "One SELECT that decides every row of a table in a database.", write_sql
    ),
    ".py": ExportFormat(
        "Python", PYTHON, "A function decide(row) that needs nothing but Python.", write_python
    ),
    ".pmml": ExportFormat(
        "PMML", "the PMML", "The standard file that scoring programs read.", write_pmml
    ),
}


def format_of(path: str | os.PathLike) -> str:
    """The key in `FORMATS` for a file."""
    if (suffix := Path(path).suffix.lower()) not in FORMATS:
        raise Unsuitable(f"The name “{Path(path).name}” must end in one of {', '.join(FORMATS)}.")
    return suffix


def content_of(description: Description, suffix: str, dialect: str, table: str) -> bytes:
    options = (dialect, table) if suffix == ".sql" else ()
    content = FORMATS[suffix].write(description, *options)
    return content if isinstance(content, bytes) else content.encode()


def check_sentence(agreement: Agreement, suffix: str, dialect: str) -> str:
    if suffix == ".sql" and dialect != "standard":
        return agreement.sentence(f"the {DIALECTS[dialect].label} dialect")
    return agreement.sentence(FORMATS[suffix].subject)


def write_whole(path: str | os.PathLike, content: bytes) -> None:
    """Write beside the file and then swap, so that a failure leaves an old one as it was."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        if target.exists():
            # A swap alone would also replace a file that is read-only.
            target.open("ab").close()
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from error
    finally:
        if draft.exists():
            draft.unlink()


def export_model(
    model: Model,
    path: str | os.PathLike,
    data: Table | None = None,
    *,
    dialect: str = "standard",
    table: str = "cases",
) -> str:
    """Save a model as a file that runs without Orange, and holds no training row.

    Parameters
    ----------
    model : Orange.base.Model
        A classification tree, a rule list, a logistic regression or a Scoring Sheet, with or
        without a threshold; or a `CutoffModel`. Its imputing, scaling, one-hot coding and
        discretising are written out, so the export reads the raw columns.
    path : str or path-like
        Its suffix picks the format: .html, .xlsx, .sql, .py or .pmml.
    data : Orange.data.Table, optional
        Raw rows on which the Python and the SQL are run, and compared with the model. If they have
        the target, the export also states the model's figures on them.
    dialect : {"standard", "mysql", "sqlserver", "spark"}, default="standard"
        For SQL. The standard one suits SQLite, DuckDB and PostgreSQL. SQL Server is untried.
    table : str, default="cases"
        The table that the SQL reads, such as "clinic.visits".

    Returns
    -------
    str
        A sentence on what was checked.

    Raises
    ------
    ValueError
        If the model or one of its columns cannot be exported, or the export differs from the
        model on a row of `data`.
    OSError
        If the file cannot be written. After any failure, an existing file is as it was.
    """
    suffix, description = format_of(path), describe(model, data)
    content = content_of(description, suffix, dialect, table)
    agreement = check_agreement(description, model, data)
    if agreement.mismatch:
        raise Unsuitable(agreement.mismatch)
    write_whole(path, content)
    return check_sentence(agreement, suffix, dialect)
