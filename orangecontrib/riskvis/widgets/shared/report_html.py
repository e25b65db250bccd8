"""The parts of a report as HTML. All take plain text.

Styles are inline, since the page belongs to Orange.
"""

from collections.abc import Iterable, Sequence
from html import escape

from AnyQt.QtCore import QBuffer, QIODevice
from Orange.widgets.widget import OWWidget

from ...views.painted import FIGURE_RATIO
from ...views.slide import Slide

#: A cell with more letters may take several lines.
_SHORT = 24
_CELL = "padding:2px 14px 2px 0; vertical-align:top; border-bottom:1px solid #ddd; white-space:"


def lead(sentence: str) -> str:
    return f"<p style='font-size:130%; margin:0; padding:8px 0'><b>{escape(sentence)}</b></p>\n"


def facts(named: Iterable[tuple[str, str]]) -> str:
    """A line for each text that is not empty, after its name."""
    return "".join(
        f"<p style='margin:3px 0; padding:0'>{name and f'<b>{escape(name)}:</b> '}"
        f"{escape(text)}</p>\n"
        for name, text in named
        if text
    )


def messages(widget: OWWidget) -> list[tuple[str, str]]:
    """What a widget's status bar shows, for `facts`."""
    groups = {"Error": widget.Error, "Warning": widget.Warning, "Note": widget.Information}
    shown = [(kind, str(each)) for kind, group in groups.items() for each in group.active]
    return shown or [("", "None was showing.")]


def table(rows: Sequence[Sequence[str]]) -> str:
    """A table whose first row is its header."""

    def line(cells: Sequence[str], tag: str) -> str:
        styles = (_CELL + ("normal" if len(cell) > _SHORT else "nowrap") for cell in cells)
        parts = zip(styles, map(escape, cells), strict=True)
        return "<tr>" + "".join(f"<{tag} style='{s}'>{text}</{tag}>" for s, text in parts) + "</tr>"

    body = "\n".join(line(row, "td") for row in rows[1:])
    style = "border-collapse:collapse; margin:8px 0" + "; break-inside:avoid" * (len(rows) < 12)
    return f"<table style='{style}'><thead>{line(rows[0], 'th')}</thead>\n{body}</table>\n"


def figure(slide: Slide) -> str:
    """A figure at its full resolution, and no wider than the page."""
    file = QBuffer()
    file.open(QIODevice.WriteOnly)
    slide.grab().save(file, "PNG")
    size = f"width:{slide.width() // FIGURE_RATIO}px; max-width:100%; object-fit:contain"
    source = f"data:image/png;base64,{file.data().toBase64().data().decode()}"
    alt = escape(slide.text.title)
    return f'<img style="{size}; margin:16px 0" alt="{alt}" src="{source}"/>\n'
