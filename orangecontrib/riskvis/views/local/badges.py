"""The marks that tell a glyph's standing, in the overview and the local view alike."""

from functools import lru_cache

import numpy as np
from AnyQt.QtCore import QRectF, Qt
from AnyQt.QtGui import QPainter

from ...core.selection import includes
from ..ink import Ink
from ..legend import Entry
from ..marks import Mark
from .glyphs import FrameKey, StarKey
from .scene import BAD, GOOD, UNJUDGED, USUAL, Scene, verdict_colours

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
    painter: QPainter, scene: Scene, rows: np.ndarray, boxes: np.ndarray, ink: Ink
) -> None:
    """`boxes` has each row's left, top, width and height."""
    if not (
        len(scene.selection) + len(scene.subset) + len(scene.shortlist) or scene.focus.row in rows
    ):
        return
    focal, selected, subset, listed = _keys(ink)
    for key, which in (
        (selected, includes(scene.selection, rows)),
        (subset, includes(scene.subset, rows)),
        (focal, rows == scene.focus.row),
    ):
        inset = 1.5 if key is focal else 0
        for box in boxes[which].tolist():
            key.draw(painter, QRectF(*box).adjusted(inset, inset, -inset, -inset))
    corners = boxes[includes(scene.shortlist, rows)]
    for x, y, *_ in corners.tolist():
        listed.draw_one(painter, x + 2, y + 2, exporting=True)


def legend_entries(scene: Scene, ink: Ink) -> list[list[Entry]]:
    colours, (focal, selected, subset, listed) = verdict_colours(ink), _keys(ink)
    verdicts = [
        Entry(
            scene.kind_text(kind),
            StarKey(colours[kind], verdict=0 if kind == UNJUDGED else scene.verdict_of(kind)),
            "A missing value, or too few neighbours."
            if kind == UNJUDGED
            else _MEANINGS[scene.score],
        )
        for kind in (GOOD, USUAL, BAD, UNJUDGED)
    ]
    marks = [
        Entry("focus", focal),
        Entry("its neighbour", StarKey(colours[USUAL], filled=True)),
        Entry("selected", selected),
        Entry("shortlisted", listed),
    ]
    if len(scene.subset):
        marks.append(Entry("data subset", subset))
    return [[Entry(f"{scene.space.target.brief}:"), *verdicts], marks]
