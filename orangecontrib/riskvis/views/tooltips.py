"""Parts of tooltips. Whatever comes from the user stays text."""

from html import escape

from Orange.data import Table, Variable

from ..controllers.thumbnails import Thumbnail
from ..core.images import is_image
from ..core.shortening import shorten
from ..core.tables import value_text
from ..core.wording import counted

_LONGEST = 80
#: A tooltip lies over the plot, so it lists only so many of a case's values.
MOST_VALUES = 5
_PHOTO = 96


def tooltip_text(text: str) -> str:
    """Plain text as HTML, shortened if it is long."""
    return escape(shorten(text[: 10 * _LONGEST], _LONGEST))


def tooltip_table(rows: list[tuple[str, str]]) -> str:
    """An HTML table of names and values, which are given as plain text."""
    cells = "".join(
        f"<tr><td align='right'>{tooltip_text(name)}:&nbsp;</td><td>{tooltip_text(value)}</td></tr>"
        for name, value in rows
    )
    return f"<table cellspacing='0' style='white-space:pre'>{cells}</table>"


def few_values(rows: list[tuple[str, str]], total: int) -> str:
    """An HTML table of the first names and values in `rows`, and a count of the rest of `total`."""
    rows = rows if total <= MOST_VALUES + 1 else rows[:MOST_VALUES]
    more = total - len(rows)
    return tooltip_table(rows) + (f"<i>and {counted(more, 'more column')}</i>" if more > 0 else "")


def values_table(data: Table, row: int, first: tuple[Variable, ...] = ()) -> str:
    """`few_values` of a case's attributes and metas, with the variables in `first` leading."""
    metas = tuple(meta for meta in data.domain.metas if not is_image(meta))
    attributes, most = data.domain.attributes, MOST_VALUES + 1
    variables = list(dict.fromkeys(first + attributes[:most] + metas))[:most]
    rows = [(each.name, value_text(data, row, each)) for each in variables]
    return few_values(rows, len(attributes) + len(metas))


def case_tooltip(
    name: str,
    facts: list[tuple[str, str]],
    *sections: str,
    photo: Thumbnail | None = None,
    others: int = 0,
) -> str:
    """A case's tooltip, as HTML.

    It has the name over the `facts`, then `sections` of HTML, and how many `others` lie there.
    """
    head = f"<b>{tooltip_text(name)}</b>{tooltip_table(facts)}"
    more = f"<i>{counted(others, 'more case')} here</i>" if others else ""
    parts = head if photo is None else with_photo(head, photo), *sections, more
    return "<hr>".join(filter(None, parts))


def with_photo(tooltip: str, photo: Thumbnail) -> str:
    """A tooltip's HTML with a photo to its left."""
    shown = photo.html(_PHOTO) or f"<i>{tooltip_text(f'{photo.name} {photo.problem}')}</i>"
    return f"<table><tr><td>{shown}&nbsp;</td><td>{tooltip}</td></tr></table>"
