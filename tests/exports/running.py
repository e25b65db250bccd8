"""Running exports in the programs that come with Python."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing

_CALLER = """
import json, runpy, sys
module = runpy.run_path(sys.argv[1])
rows = json.load(sys.stdin)
assert [module["decide"](row) for row in rows] == [module["assess"](row)[0] for row in rows]
json.dump([module["assess"](row) for row in rows], sys.stdout)
"""


def in_bare_python(trial, folder):
    """In an interpreter that sees no installed package."""
    (path := folder / "model.py").write_bytes(trial.content(".py"))
    command, rows = (
        [sys.executable, "-I", "-S", "-c", _CALLER, path],
        json.dumps(trial.rows, default=str),
    )
    done = subprocess.run(command, input=rows, capture_output=True, text=True, timeout=120)
    assert not done.returncode, done.stderr
    return json.loads(done.stdout)


def sql_type(variable, moment="TIMESTAMP"):
    if variable.is_time:
        return "TIME" if not variable.have_date else moment if variable.have_time else "DATE"
    return "VARCHAR(100)" if variable.is_discrete else "DOUBLE PRECISION"


def in_database(cursor, trial, dialect="standard", mark="?", moment="TIMESTAMP"):
    """Through any cursor of Python's database interface. Values go in as parameters."""
    quote, variables = "`" if dialect == "mysql" else '"', trial.probe.domain.attributes
    columns = [
        f"{quote}{each.name.replace(quote, 2 * quote)}{quote} {sql_type(each, moment)}"
        for each in variables
    ]
    cursor.execute("DROP TABLE IF EXISTS cases")
    cursor.execute(f"CREATE TABLE cases (number INTEGER, {', '.join(columns)})")
    rows = [[number, *row.values()] for number, row in enumerate(trial.rows)]
    if isinstance(cursor, sqlite3.Cursor):
        rows = [[str(each) if hasattr(each, "isoformat") else each for each in r] for r in rows]
    marks, size = f"({', '.join([mark] * len(rows[0]))})", 20_000 // len(rows[0])
    for part in (rows[start : start + size] for start in range(0, len(rows), size)):
        values = [value for row in part for value in row]
        cursor.execute(f"INSERT INTO cases VALUES {', '.join([marks] * len(part))}", values)
    cursor.execute(trial.content(".sql", dialect).decode())
    found = sorted(cursor.fetchall(), key=lambda row: row[0])
    assert len(found[0]) == len(variables) + 3
    return [tuple(row[-2:]) for row in found]


def in_sqlite(trial):
    with closing(sqlite3.connect(":memory:")) as database:
        return in_database(database.cursor(), trial)
