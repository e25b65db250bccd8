"""What a tooltip says of a case."""

import numpy as np

from ...controllers.local.view_state import LocalViewState
from ...core.local.columns import short_number
from ...core.tables import case_name
from ...core.wording import percent
from ..tooltips import case_tooltip


def local_tooltip(state: LocalViewState, row: int, compared: bool = False) -> str:
    """A case's values, verdict and scores. `compared` adds its differences from the focal case."""
    space, patterns, focal = state.space, state.analysis.patterns, state.focus.row
    lines = []
    for column in space.columns:
        text = column.text(column.values[row])
        difference = column.values[row] - column.values[focal]
        if compared and difference and not np.isnan(difference):
            text += f"   ({column.change_text(difference)})"
        lines.append((column.name, text))
    verdict = state.rating_text(int(state.ratings(row)))
    lines.append(("Verdict", verdict + (", and stands out" if state.stand_out(row) else "")))
    if not np.isnan(patterns.expected[row]):
        lines += [
            ("Expected", space.target.text(patterns.expected[row])),
            ("Surprise", short_number(round(patterns.surprise[row], 2))),
            ("The paper's z", short_number(round(patterns.z[row], 2))),
            ("Its neighbours", f"{patterns.counts[row]}, R² {percent(patterns.quality[row], 0)}"),
        ]
    return case_tooltip(case_name(space.data, row), lines)
