"""What a tooltip says of a case."""

import numpy as np

from ...core.local.columns import short
from ...core.tables import case_name
from ...core.wording import percent
from ..tooltips import tooltip_table, tooltip_text
from .scene import Scene


def case_tip(scene: Scene, row: int, compared: bool = False) -> str:
    """`compared` adds each value's difference from the focal case's."""
    space, patterns, focal = scene.space, scene.study.patterns, scene.focus.row
    lines = []
    for column in space.columns:
        text, difference = (
            column.text(column.values[row]),
            column.values[row] - column.values[focal],
        )
        if compared and difference and not np.isnan(difference):
            text += f"   ({column.change(difference)})"
        lines.append((column.name, text))
    lines.append(("Verdict", scene.kind_text(int(scene.kinds(np.array([row]))[0]))))
    if not np.isnan(patterns.expected[row]):
        lines += [
            ("Expected", space.target.text(patterns.expected[row])),
            ("Surprise", short(round(patterns.surprise[row], 2))),
            ("The paper's z", short(round(patterns.z[row], 2))),
            ("Its neighbours", f"{patterns.counts[row]}, R² {percent(patterns.quality[row], 0)}"),
        ]
    return f"<b>{tooltip_text(case_name(space.data, row))}</b>{tooltip_table(lines)}"
