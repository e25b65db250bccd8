"""Parts of tooltips. Whatever comes from the user stays text."""

from html import escape

_LONGEST = 80


def tip_text(text: str) -> str:
    return escape(text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…")


def tip_table(rows: list[tuple[str, str]]) -> str:
    cells = "".join(
        f"<tr><td align='right'>{tip_text(name)}:&nbsp;</td><td>{tip_text(value)}</td></tr>"
        for name, value in rows
    )
    return f"<table cellspacing='0' style='white-space:pre'>{cells}</table>"
