"""Legends for views of cases. Each is the same at every threshold, so a drag never moves it."""

import numpy as np

from ...core.risk.picture import VECTOR_LIMIT, plain_tint
from ..ink import mix
from ..legend import Entry, Key, Stroke, Swatch, shortened
from ..marks import Mark
from .case_marks import RIGHT, CaseMarks
from .case_view import CaseView
from .layers import boundary_colour
from .mosaic_layers import block_colours, critical_fill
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


def voronoi_legend(view: CaseView, shade: bool, coinciding: bool) -> list[list[Entry]]:
    assert view.cases is not None
    ink, colours = view.ink, _marks(view).colours
    meaning = "What the model decided for the nearest case, from all of its attributes."
    decided = _decided(view, "Decided, deeper if surer:" if shade else "Decided:", meaning)
    if coinciding:
        first = view.cases.target or 0
        mixed = Swatch(
            mix(ink.base, colours[int(not first)], 0.2), mix(ink.base, colours[first], STRIPE_TINT)
        )
        decided.append(Entry("mixed", mixed, "Coinciding cases with different decisions."))
    far = Mark("square", 12, ink.base, ink.faint, 0.5)
    decided.append(Entry("no case near", far, "The picture fades where it knows nothing."))
    return [*_cases_groups(view), decided]


def shared_legend(view: CaseView, blocks: bool) -> list[list[Entry]]:
    """The legend of scatters and mosaics together."""
    assert view.cases is not None
    groups = voronoi_legend(view, shade=False, coinciding=True)
    if view.cases.other < 0:
        groups[-1].insert(2, Entry("another class", _fill(view, -1), "Not flagged, in a mosaic."))
    return [*groups, blocks_group(view)] if blocks else groups


def blocks_group(view: CaseView) -> list[Entry]:
    """The entries for a mosaic's summary blocks."""
    cases = view.cases
    assert cases is not None
    colours = _marks(view).colours
    meaning = "A block's share of its cell is its share of the cases."
    if cases.target is None:
        right, wrong = block_colours(view.ink, colours, -1, -1)
        named = {"right, in its class's colour": right, "wrong": wrong}
    else:
        cleared, missed = block_colours(view.ink, colours, cases.other, cases.target)
        caught, alarm = block_colours(view.ink, colours, cases.target, cases.other)
        named = {"cleared": cleared, "missed": missed, "caught": caught, "false alarm": alarm}
    selected = Swatch(mix(view.ink.base, view.ink.text, 0.7))
    return [
        Entry("Blocks:"),
        *(Entry(name, swatch, meaning) for name, swatch in named.items()),
        Entry("selected share", selected, "Where too many cases are selected to mark each."),
    ]


def mosaic_legend(view: CaseView, blocks: bool) -> list[list[Entry]]:
    cases = view.cases
    assert cases is not None
    meaning = "What the model decided for the cases on this side, from all of their attributes."
    decided = _decided(view, "Decided:", meaning, None if cases.target is None else [cases.other])
    groups = [*_cases_groups(view, Swatch(critical_fill(view.ink))), decided]
    return [*groups, blocks_group(view)] if blocks else groups
