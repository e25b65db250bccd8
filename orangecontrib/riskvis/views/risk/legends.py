"""Legends for views of cases. Each takes the same room at every threshold, so plots stay still."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.risk.mosaic import Mosaic
from ...core.risk.picture import VECTOR_LIMIT, plain_tint
from ...core.risk.voronoi_picture import VoronoiStyle
from ..ink import mix
from ..legend import Entry, Key, Stroke, Swatch, shortened
from ..marks import Mark
from .block_painter import block_colours
from .case_marks import RIGHT, WRONG, CaseMarks
from .case_view import CaseView
from .layers import MARKED_LIMIT, boundary_colour
from .mosaic_layers import critical_fill
from .threshold_plot import is_compared
from .voronoi_layers import STRIPE_TINT


def _marks(view: CaseView) -> CaseMarks:
    assert view.cases is not None
    return CaseMarks.of(view.cases, view.ink)


def _fill(view: CaseView, index: int) -> Swatch:
    assert view.cases is not None
    strength = float(plain_tint(view.cases, index))
    return Swatch(mix(view.ink.base, _marks(view).colours[index], strength))


def _cases_groups(view: CaseView, critical: Key | None = None) -> list[list[Entry]]:
    assert view.cases is not None
    marks = _marks(view)
    small = marks.sized(6)
    states = [Entry("selected", small.selected)]
    if view.cases.target is not None:
        label = longest = "would change sides" if view.previewing else "changed sides"
        if critical is not None and view.point.reference is not None and not view.previewing:
            label = "now flagged" if view.point.lowered else "now cleared"
        meaning = "Critical cases: decided otherwise at the reference."
        states.insert(0, Entry(label, critical or small.critical, meaning, room_for=longest))
    if len(view.cases) > VECTOR_LIMIT:
        dot = Mark("square", 4, mix(view.ink.base, view.ink.text, 0.75))
        states.append(Entry("many selected", dot, "Too many to ring, so each is a dot."))
    if view.highlights.subset is not None:
        states.append(Entry("not in the subset", marks.mark(-1, RIGHT, hollow=True)))
    return [marks.class_entries(view.cases), marks.shape_entries(), states]


def _decided(
    view: CaseView, title: str, meaning: str, cleared: list[int] | None = None
) -> list[Entry]:
    cases = view.cases
    assert cases is not None
    names = (*cases.scores.class_var.values, "another class")
    if cleared is None:
        cleared = np.flatnonzero(np.bincount(cases.fallback + 1)[1:]).tolist()
    fills = [Entry(names[index], _fill(view, index), meaning) for index in cleared]
    if cases.target is not None:
        flagged = f"{cases.target_name} (flagged)"
        fills.insert(0, Entry(flagged, _fill(view, cases.target), meaning))
    line = Entry("boundary", Stroke(boundary_colour(view.ink), 1.6), "Where the decision changes.")
    return [Entry(title), *shortened(fills), line]


class Drawn(NamedTuple):
    """Which of the things that come and go a scatter has."""

    errors: bool = True
    misses: bool = True
    mixed: bool = False
    selected: bool = False
    critical: bool = False


def _error_entries(view: CaseView, drawn: Drawn) -> list[Entry]:
    cases, marks = view.cases, _marks(view)
    assert cases is not None
    if cases.target is None or cases.other < 0:
        return [replace(marks.shape_entries()[1], shown=drawn.errors or drawn.misses)]
    missed, alarm = (marks.mark(each, WRONG) for each in (cases.target, cases.other))
    return [
        Entry("missed", missed, "Of the class to find, but not flagged.", "", drawn.misses),
        Entry("false alarm", alarm, "Flagged, but of the other class.", "", drawn.errors),
    ]


def voronoi_legend(
    view: CaseView, style: VoronoiStyle, coinciding: bool, drawn: Drawn
) -> list[list[Entry]]:
    assert view.cases is not None
    ink, colours = view.ink, _marks(view).colours
    classes, _, states = _cases_groups(view)
    meaning = "What the model decided for the nearest case, from all of its attributes."
    decided = _decided(view, "Decided, deeper if surer:" if style.shade else "Decided:", meaning)
    shown = {
        "selected": drawn.selected,
        "many selected": len(view.highlights.selection) > MARKED_LIMIT,
    }
    shown["not in the subset"] = True
    states = [replace(each, shown=shown.get(each.label, drawn.critical)) for each in states]
    if coinciding:
        first = view.cases.target or 0
        mixed = Swatch(
            mix(ink.base, colours[int(not first)], 0.2), mix(ink.base, colours[first], STRIPE_TINT)
        )
        meaning = "Coinciding cases with different decisions."
        states.append(Entry("mixed", mixed, meaning, shown=drawn.mixed))
    if style.only_errors and view.cases.other >= 0:
        classes = []
    labelled = (view.cases.scores.actual >= 0).any()
    states.sort(key=lambda entry: not entry.shown)
    return [[*classes, *_error_entries(view, drawn) * int(labelled)], decided, states]


def drawn_in(view: CaseView) -> Drawn:
    """What a view's own state tells of the things that come and go."""
    return Drawn(selected=len(view.highlights.selection) > 0, critical=is_compared(view.point))


def shared_legend(
    view: CaseView, blocks: bool, only_errors: bool, errors: bool, misses: bool
) -> list[list[Entry]]:
    """The legend of miniatures, scatters and mosaics together."""
    assert view.cases is not None
    style = VoronoiStyle(only_errors=only_errors)
    drawn = drawn_in(view)._replace(errors=errors, misses=misses)
    *groups, states = voronoi_legend(view, style, False, drawn)
    if view.cases.other < 0:
        groups[1].insert(2, Entry("another class", _fill(view, -1), "Not flagged, in a mosaic."))
    return [*groups, *(blocks_groups(view) if blocks else ()), states]


def blocks_groups(view: CaseView, classes: Sequence[int] = (-1,)) -> list[list[Entry]]:
    """The entries for a mosaic's blocks. Without a class to find, there is a bar for `classes`."""
    cases = view.cases
    assert cases is not None
    meaning = "A bar holds a cell's cases of one true class, with the errors at its foot."

    def entries(true: int, *names: str) -> list[Entry]:
        fills = block_colours(view.ink, _marks(view).colours[true])
        return [Entry(n, Swatch(fill), meaning) for n, fill in zip(names, fills, strict=True)]

    if cases.target is None:
        if list(classes) == [-1]:
            return [[Entry("Bars:"), *entries(-1, "wrong", "right")]]
        phrase = cases.scores.class_phrase
        return [[Entry(f"Truly {phrase(c)}:"), *entries(c, "wrong", "right")] for c in classes]
    return [
        [Entry(f"Truly {cases.other_phrase}:"), *entries(cases.other, "false alarms", "cleared")],
        [Entry(f"Truly {cases.target_phrase}:"), *entries(cases.target, "missed", "caught")],
    ]


def mosaic_legend(view: CaseView, mosaic: Mosaic, marks: bool, blocks: bool) -> list[list[Entry]]:
    """The legend of a mosaic in which some cells have `marks`, or `blocks`, or both."""
    cases, groups = mosaic.cases, []
    light = Swatch(critical_fill(view.ink) if marks else view.ink.critical)
    classes, _, states = _cases_groups(view, light)
    if marks:
        meaning = "What the model decided for the cases on this side, from all of their attributes."
        cleared = None if cases.target is None else [cases.other]
        errors = _error_entries(view, Drawn()) if mosaic.bars.classes else []
        groups += [[*classes, *errors], _decided(view, "Decided:", meaning, cleared)]
    if blocks:
        groups += blocks_groups(view, mosaic.bars.classes)
    drawn, many = drawn_in(view), len(view.highlights.selection) > MARKED_LIMIT
    ringed = drawn.selected and (marks or not many)
    shown = {"selected": ringed, "many selected": many, "not in the subset": True}
    states = [replace(each, shown=shown.get(each.label, drawn.critical)) for each in states]
    if blocks:
        shade = Swatch(mix(view.ink.base, view.ink.text, 0.7))
        states = [each for each in states if each.label != "many selected" or mosaic.valued.any()]
        states.append(Entry("selected share", shade, "Too many to mark each.", shown=many))
    return [*groups, *([each] for each in states)]
