"""The marks on focal, selected and shortlisted glyphs, and the figure's legend."""

from functools import lru_cache

import numpy as np
from AnyQt.QtCore import QRectF, Qt
from AnyQt.QtGui import QPainter

from ...controllers.local.view_state import HIGHER, LOWER, ORDINARY, UNJUDGED, LocalViewState
from ...core.selection import includes
from ..ink import Ink, colour
from ..legend import Entry
from ..marks import Mark
from .glyphs import FrameKey, StarKey, TileKey, tint, verdict_colours

_UNJUDGED = "A missing value, or too few neighbours."
_MEANINGS = {
    "surprise": "By its distance from a fit to its neighbours. Chance alone marks one case in 20.",
    "z": "By the paper's test of its neighbours' angles, which marks many ordinary cases too.",
}
_STANDS_OUT = "Surprising even among so many cases. Of those so marked, about one in 20 is chance."


@lru_cache(maxsize=4)
def _keys(ink: Ink) -> tuple[FrameKey, FrameKey, FrameKey, Mark]:
    return (
        FrameKey(ink.text, 2.5),
        FrameKey(ink.text, 1),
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


def draw_tiles(
    painter: QPainter, state: LocalViewState, rows: np.ndarray, boxes: np.ndarray, ink: Ink
) -> None:
    """Tint the boxes of the rows that stand out; see `draw_badges`."""
    colours, which = verdict_colours(ink, state.high_is_good), state.stand_out(rows)
    for rating, box in zip(state.ratings(rows[which]), boxes[which].tolist(), strict=True):
        painter.fillRect(QRectF(*box), colour(tint(colours[rating], ink)))


def _verdict_entries(state: LocalViewState, rows: np.ndarray, ink: Ink) -> list[Entry]:
    colours = verdict_colours(ink, state.high_is_good)
    counts = np.bincount(state.ratings(rows), minlength=UNJUDGED + 1)
    return [
        Entry(
            state.rating_text(rating),
            StarKey(colours[rating], verdict=rating - ORDINARY),
            _UNJUDGED * state.analysis.is_judged if rating == UNJUDGED else _MEANINGS[state.score],
        )
        for rating in (LOWER, HIGHER, ORDINARY, UNJUDGED)
        if counts[rating]
    ]


def _tile_entries(state: LocalViewState, rows: np.ndarray, ink: Ink) -> list[Entry]:
    colours = verdict_colours(ink, state.high_is_good)
    ratings = np.unique(state.ratings(rows[state.stand_out(rows)]))
    tints = tuple(tint(colours[rating], ink) for rating in ratings)
    return [Entry("stands out", TileKey(tints), _STANDS_OUT)] if tints else []


def _badge_entries(state: LocalViewState, ink: Ink) -> list[tuple[Entry, np.ndarray]]:
    """Each badge but the focal case's, with the rows that have it."""
    _, selected, subset, listed = _keys(ink)
    return [
        (Entry("selected", selected), state.selection),
        (Entry("shortlisted", listed), state.shortlist),
        (Entry("data subset", subset), state.subset),
    ]


def legend_entries(state: LocalViewState, ink: Ink) -> tuple[list[list[Entry]], list[Entry]]:
    """The window's legend of the marks in use, and the entry that a click would add to it."""
    focal, selected, *_ = _keys(ink)
    rows = np.append(state.listing.examples, state.pinned)
    filled = StarKey(verdict_colours(ink, state.high_is_good)[ORDINARY], filled=True)
    badges = [(Entry("its neighbour", filled), state.neighbours), *_badge_entries(state, ink)]
    marks = [Entry("focus", focal), *(entry for entry, own in badges if len(own))]
    spare = [] if len(state.selection) else [Entry("selected", selected)]
    return [_tile_entries(state, rows, ink) + _verdict_entries(state, rows, ink), marks], spare


def plot_entries(state: LocalViewState, ink: Ink) -> list[list[Entry]]:
    """The part of that legend which a figure needs, as it has the plot without the star grid."""
    rows = np.r_[state.focus.row, state.focus.neighbours]
    if state.plot_kind == "angles":
        verdicts = _tile_entries(state, rows[:1], ink) + _verdict_entries(state, rows[:1], ink)
    else:
        verdicts = _tile_entries(state, rows[state.passes[rows] | (rows == rows[0])], ink)
    marks = [entry for entry, own in _badge_entries(state, ink) if includes(own, rows).any()]
    return [[*verdicts, Entry("focus", _keys(ink)[0]), *marks]]
