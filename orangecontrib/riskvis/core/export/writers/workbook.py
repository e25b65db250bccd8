"""An Excel workbook with live formulas: the sheets Cases, Model, Working and Tables."""

from io import BytesIO

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from ..description import Description
from ..inputs import InputColumn
from ..wording import column_phrase, in_words
from .workbook_formulas import ROW, ROWS, Formulas

_CELL_FORMATS = {
    "category": "@",  # or Excel would make a date of "1-2"
    "number": "General",
    "date": "yyyy-mm-dd",
    "date and time": "yyyy-mm-dd hh:mm:ss",
    "time": "hh:mm:ss",
}
_HEADER = {"bold": True, "bottom": 1, "text_wrap": True, "valign": "vcenter"}
_LINE = {"text_wrap": True, "valign": "top", "bottom": 1, "border_color": "#DDDDDD"}
_INPUT, _RESULT = "#DDEBF7", "#F2F2F2"
_HOW = (
    f"On the sheet Cases, type or paste one case in each row, up to {ROWS:,}. Leave an unknown "
    "value empty; if all are unknown, type ? in one. The grey columns follow by themselves. The "
    "hidden sheets Working and Tables compute them."
)
_WIDTHS = (70, 60)


def _lines(text: str, width: int) -> int:
    """About how many lines a text takes. Excel does not fit the rows of a file by itself."""
    return sum(int(len(line) / (width * 0.95)) + 1 for line in text.split("\n"))


def _write_text(sheet: Worksheet, row: int, place: int, text: str, *style: Format) -> None:
    # XlsxWriter would take a text between these tags for its own XML.
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, place, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, place, text, *style)


def _validation(column: InputColumn, formulas: Formulas) -> dict:
    if column.kind == "category":
        rule: dict = {"validate": "list", "source": f"={formulas.categories[column.name]}"}
        message = "The model does not know this category, and will count it as missing."
    else:
        rule = {"validate": "decimal", "criteria": ">", "value": -1e300}
        message = f"This must be {column_phrase(column)}, or empty, or ? if it is unknown."
    return {**rule, "error_type": "warning", "error_message": message}


def _write_cases(book: Workbook, description: Description, formulas: Formulas) -> None:
    sheet, columns = book.add_worksheet("Cases"), description.columns.values()
    header = book.add_format({**_HEADER, "bg_color": _INPUT, "align": "center"})
    for place, column in enumerate(columns):
        width = max(10, min(max(map(len, [column.name, *column.categories])) + 2, 20))
        width = 20 if column.kind == "date and time" else width
        style = book.add_format({"num_format": _CELL_FORMATS[column.kind], "align": "center"})
        sheet.set_column(place, place, width, style)
        _write_text(sheet, 0, place, column.name, header)
        sheet.data_validation(1, place, ROWS, place, _validation(column, formulas))
    longest = max(map(len, [*description.classes, description.refusal]))
    results: tuple[tuple[str, int, dict], ...] = (
        ("Decision", max(12, min(longest + 4, 40)), {"bold": True, "align": "center"}),
        ("Risk", 9, {"num_format": "0.0%", "align": "center"}),
        ("Reason", 80, {"align": "left"}),
    )
    for place, (title, width, look) in enumerate(results, len(columns)):
        style = book.add_format({**look, "bg_color": _RESULT})
        header = book.add_format({**look, **_HEADER, "bg_color": "#D9D9D9"})
        sheet.set_column(place, place, width)
        sheet.write_string(0, place, description.unused_name(title), header)
        # By the row's number, so that sorting, moving or deleting cases breaks nothing.
        formula = f"=IF(ROW()>{ROWS + 1},NA(),INDEX(Working!{formulas.results[title]},ROW()))"
        for row in range(1, ROWS + 1):
            sheet.write_formula(row, place, formula, style, "")
    sheet.set_row(0, 32)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    _fit_to_paper(sheet)


def _write_model(book: Workbook, description: Description) -> None:
    sheet = book.add_worksheet("Model")
    title = book.add_format({"bold": True, "font_size": 13, "bottom": 1})
    styles = [book.add_format({**_LINE, "align": "left", "indent": indent}) for indent in (0, 1)]
    for place, width in enumerate(_WIDTHS):
        sheet.set_column(place, place, width)
    first, *others = in_words(description)
    row = 0
    for heading, lines in [(first[0], [*first[1], ("How to use it", _HOW)]), *others]:
        sheet.write_string(row, 0, heading, title)
        sheet.write_blank(row, 1, None, title)
        for number, line in enumerate(lines, row + 1):
            sheet.set_row(number, min(15 * max(map(_lines, line, _WIDTHS)) + 2, 409))
            for place, words in enumerate(line):
                _write_text(sheet, number, place, words, styles[place])
        row += len(lines) + 2
    sheet.hide_gridlines(2)
    _fit_to_paper(sheet)


def _fit_to_paper(sheet: Worksheet) -> None:
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write_working(book: Workbook, formulas: Formulas) -> None:
    working, tables = book.add_worksheet("Working"), book.add_worksheet("Tables")
    header = book.add_format(_HEADER)
    for place, (title, formula) in enumerate(formulas.working):
        _write_text(working, 0, place, title, header)
        for row in range(1, ROWS + 1):
            # Without a stored value, LibreOffice computes it on opening, as Excel always does.
            working.write_formula(row, place, "=" + formula.replace(ROW, str(row + 1)), None, "")
    for place, (title, values) in enumerate(formulas.tables):
        _write_text(tables, 0, place, title, header)
        for row, value in enumerate(values, 1):
            if isinstance(value, str):
                _write_text(tables, row, place, value)
            else:
                tables.write_number(row, place, value)
    for sheet, count in ((working, len(formulas.working)), (tables, len(formulas.tables))):
        sheet.set_column(f"A:{xl_col_to_name(count)}", 16)
        sheet.protect()
        sheet.hide()


def write_workbook(description: Description) -> bytes:
    formulas, stream = Formulas(description), BytesIO()
    with Workbook(stream, {"in_memory": True}) as book:
        _write_cases(book, description, formulas)
        _write_model(book, description)
        _write_working(book, formulas)
    return stream.getvalue()
