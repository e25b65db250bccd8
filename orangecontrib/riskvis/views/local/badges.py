"""The marks on focal, selected and shortlisted glyphs, and the figure's legend."""

from functools import lru_cache

import numpy as np
from AnyQt.QtCore import QRectF, Qt
from AnyQt.QtGui import QPainter

from ...controllers.local.view_state import BAD, GOOD, ORDINARY, UNJUDGED, LocalViewState
from ...core.selection import includes
from ..ink import Ink
from ..legend import Entry
from ..marks import Mark
from .glyphs import FrameKey, StarKey, verdict_colours

_UNJUDGED = "A missing value, or too few neighbours."
_MEANINGS = {
    "surprise": "By its distance from a fit to its neighbours. Chance alone marks one case in 20.",
    "z": "By the paper's test of its neighbours' angles, which marks many ordinary cases too.",
}


@lru_cache(maxsize=4)
def _keys(ink: Ink) -> tuple[FrameKey, FrameKey, FrameKey, Mark]:
    return (
        FrameKey(ink.series(0), 2.5),
        FrameKey(ink.text, 1.6),
        FrameKey(ink.text, 1, Qt.DashLine),
        Mark("diamond", 7, ink.cost),
    )


def draw_badges(
    painter: QPainter, state: LocalViewState, rows: np.ndarray, boxes: np.ndarray, ink: Ink
) -> None:
    """Frame or flag those of the rows that are focal, selected, in the subset or shortlisted.

    `boxes`, shape (rows, 4), has each glyph's left, top, width and height in pixels.
    """
    marked = len(state.selection) + len(state.subset) + len(state.shortlist)
    if not marked and state.focus.row not in rows:
        return
    focal, selected, subset, listed = _keys(ink)
    for key, which in (
        (selected, includes(state.selection, rows)),
        (subset, includes(state.subset, rows)),
        (focal, rows == state.focus.row),
    ):
        inset = 1.5 if key is focal else 0
        for box in boxes[which].tolist():
            key.draw(painter, QRectF(*box).adjusted(inset, inset, -inset, -inset))
    for x, y, *_ in boxes[includes(state.shortlist, rows)].tolist():
        listed.draw_one(painter, x + 2, y + 2, exporting=True)


def legend_entries(state: LocalViewState, ink: Ink) -> list[list[Entry]]:
    """The figure's legend, in two groups: the verdicts and the badges."""
    colours, (focal, selected, subset, listed) = verdict_colours(ink), _keys(ink)
    verdicts = [
        Entry(
            state.rating_text(rating),
            StarKey(colours[rating], verdict=0 if rating == UNJUDGED else state.verdict_of(rating)),
            _UNJUDGED if rating == UNJUDGED else _MEANINGS[state.score],
        )
        for rating in (GOOD, ORDINARY, BAD, UNJUDGED)
    ]
    marks = [
        Entry("focus", focal),
        Entry("its neighbour", StarKey(colours[ORDINARY], filled=True)),
        Entry("selected", selected),
        Entry("shortlisted", listed),
    ]
    if len(state.subset):
        marks.append(Entry("data subset", subset))
    return [[Entry(f"{state.space.target.short_name}:"), *verdicts], marks]
