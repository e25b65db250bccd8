"""Parts of tooltips. Whatever comes from the user stays text."""

from html import escape

from Orange.data import Table, Variable

from ..core.images import is_image
from ..core.tables import value_text
from ..core.wording import counted
from .thumbnails import Thumbnail

_LONGEST = 80
MOST_VALUES = 16
_PHOTO = 96


def tip_text(text: str) -> str:
    return escape(text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…")


def tip_table(rows: list[tuple[str, str]]) -> str:
    cells = "".join(
        f"<tr><td align='right'>{tip_text(name)}:&nbsp;</td><td>{tip_text(value)}</td></tr>"
        for name, value in rows
    )
    return f"<table cellspacing='0' style='white-space:pre'>{cells}</table>"


def values_tip(data: Table, row: int, first: tuple[Variable, ...] = ()) -> str:
    """A case's attributes and metas, with the variables in `first` leading."""
    domain = data.domain
    metas = tuple(meta for meta in domain.metas if not is_image(meta))
    variables = list(dict.fromkeys(first + domain.attributes[:MOST_VALUES] + metas))[:MOST_VALUES]
    table = tip_table([(each.name, value_text(data, row, each)) for each in variables])
    more = len(domain.attributes) + len(metas) - len(variables)
    return f"{table}<i>and {counted(more, 'more column')}</i>" if more > 0 else table


def with_photo(tip: str, photo: Thumbnail) -> str:
    shown = photo.html(_PHOTO) or f"<i>{tip_text(f'{photo.name} {photo.problem}')}</i>"
    return f"<table><tr><td>{shown}&nbsp;</td><td>{tip}</td></tr></table>"
