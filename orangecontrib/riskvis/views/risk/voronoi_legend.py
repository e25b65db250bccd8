"""The legend of a Voronoi plot. It is the same at every threshold, so a drag never moves it."""

import numpy as np

from ...core.risk.casemap import CaseMap
from ...core.risk.picture import Options
from ..ink import Ink, mix
from ..legend import Entry, Stroke, Swatch
from ..marks import Mark
from .case_marks import RIGHT, CaseMarks, shortened
from .voronoi_layers import STRIPE_TINT, boundary_colour


def voronoi_legend(
    casemap: CaseMap, ink: Ink, options: Options, subset: bool, previewing: bool
) -> list[list[Entry]]:
    cases = casemap.cases
    marks = CaseMarks.of(cases, ink)
    names = cases.scores.class_var.values
    meaning = "What the model decided for the nearest case, from all of its attributes."
    if options.shade:
        meaning += " The colour is stronger where the model is surer."

    def swatch(index: int, strength: float) -> Swatch:
        return Swatch(mix(ink.base, marks.colours[index], strength))

    present = np.flatnonzero(np.bincount(casemap.fallback)).tolist()
    if cases.target is None:
        fills = [Entry(names[index], swatch(index, 0.3), meaning) for index in present]
    else:
        fills = [Entry(f"{names[cases.target]} (flagged)", swatch(cases.target, 0.3), meaning)]
        fills += [Entry(names[index], swatch(index, 0.2), meaning) for index in present]
    decided = [
        Entry("Decided, deeper if surer:" if options.shade else "Decided:"),
        *shortened(fills),
    ]
    if casemap.sites.coinciding:
        stripes = mix(ink.base, marks.colours[cases.target or 0], STRIPE_TINT)
        mixed = Swatch(swatch(present[-1], 0.2).fill, stripes)
        decided.append(Entry("mixed", mixed, "Coinciding cases with different decisions."))
    decided.append(
        Entry("boundary", Stroke(boundary_colour(ink), 1.6), "Where the decision changes.")
    )
    far = Mark("square", 12, ink.base, ink.grid)
    decided.append(Entry("no case near", far, "The picture fades where it knows nothing."))

    small = CaseMarks(ink, marks.colours, 6)
    states = [Entry("selected", small.selected)]
    if cases.target is not None:
        changed = "would change sides" if previewing else "changed sides"
        states.insert(
            0, Entry(changed, small.critical, "Critical cases: flipped by the last move.")
        )
    if subset:
        states.append(Entry("not in the subset", marks.mark(-1, RIGHT, hollow=True)))
    return [marks.class_entries(cases), marks.shape_entries(), states, decided]
