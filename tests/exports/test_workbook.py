"""The workbook decides as the model does, when LibreOffice Calc computes it."""

import csv
import re
import subprocess
import zipfile
from datetime import date, datetime, time, timedelta
from io import BytesIO
from xml.sax.saxutils import escape

from Orange.classification import TreeLearner
from xlsxwriter.utility import xl_col_to_name

from .conftest import program
from .trials import Trial


def _serial(value):
    """A date or time as spreadsheets count it."""
    if isinstance(value, time):
        value = datetime.combine(date(1899, 12, 30), value)
    elif not isinstance(value, datetime):
        value = datetime.combine(value, time())
    return (value - datetime(1899, 12, 30)) / timedelta(days=1)


def _cell(place, value):
    if isinstance(value, str):
        text = f'<is><t xml:space="preserve">{escape(value)}</t></is>'
        return f'<c r="{place}" t="inlineStr">{text}</c>'
    return f'<c r="{place}"><v>{value if isinstance(value, float) else _serial(value)!r}</v></c>'


def _fill(content, rows, path):
    """Put rows into the sheet Cases. The libraries for that would drop a float's last digit."""

    def with_cells(start):
        number = int(start[1])
        row = rows[number - 2] if 2 <= number < len(rows) + 2 else []
        cells = [(f"{xl_col_to_name(place)}{number}", value) for place, value in enumerate(row)]
        return start[0] + "".join(_cell(*each) for each in cells if each[1] is not None)

    with zipfile.ZipFile(BytesIO(content)) as empty, zipfile.ZipFile(path, "w") as filled:
        for name in empty.namelist():
            text = empty.read(name).decode()
            if name == "xl/worksheets/sheet1.xml":
                text = re.sub(r'<row r="(\d+)"[^>]*>', with_cells, text)
            filled.writestr(name, text)


def _computed(books, folder):
    """For pairs of a trial and its rows: Decision, Risk and Reason in all 1,000 rows."""
    paths = [folder / f"{number}.xlsx" for number in range(len(books))]
    for (trial, rows), path in zip(books, paths, strict=True):
        cells = [[row.get(name) for name in trial.description.columns] for row in rows]
        _fill(trial.content(".xlsx"), cells, path)
    unrounded = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,false"
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", unrounded, *paths]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=1200)
    for path in paths:
        with path.with_suffix(".csv").open(encoding="utf-8", newline="") as stream:
            yield [row[-3:] for row in list(csv.reader(stream))[1:]]


def _answer(decision, risk, reason):
    assert reason
    share = float(risk.removesuffix("%")) / (100 if "%" in risk else 1) if risk else None
    return None if decision == "refused" else decision, share


def test_libreoffice(every_trial, tmp_path):
    # A last case that is all empty could not be told from no case.
    books = [(each, [*each.rows, dict.fromkeys(each.rows[0], "?")]) for each in every_trial]
    for trial, results in zip(every_trial, _computed(books, tmp_path), strict=True):
        count = len(trial.rows)
        trial.assert_agrees([_answer(*each) for each in results[:count]])
        assert results[count][0]
        assert results[count + 1 :] == [["", "", ""]] * (999 - count)


def test_the_last_row_and_values_that_cannot_be_read(heart, tmp_path):
    trial = Trial("heart", TreeLearner(max_depth=3, binarize=True)(heart), heart, heart)
    case = {"thal": "normal", "major vessels colored": 0.0, "age": 58.0}
    rows = [case | {"age": "sixty"}, case | {"thal": "norml"}, *[{}] * 997, case]
    (results,) = _computed([(trial, rows)], tmp_path)
    assert results[0] == ["", "", "The value of age cannot be read"]
    assert results[1][2] == "thal is missing. An unknown category of thal counts as missing"
    assert results[999][::2] == ["0", "thal is normal; major vessels colored ≤ 0; age > 57"]
