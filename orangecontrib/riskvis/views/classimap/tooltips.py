"""What a tooltip says of a case on a map, old or new."""

import numpy as np

from ...core.classimap.chart import Chart
from ...core.tables import case_name
from ...core.wording import counted, percent
from ..tooltips import tooltip_table, tooltip_text, values_table, with_photo
from .scene import Scene


def neighbours_text(scene: Scene, shares: np.ndarray) -> str:
    leading = [each for each in np.argsort(-shares, kind="stable")[:3].tolist() if shares[each]]
    return ", ".join(f"{percent(shares[each], 0)} “{scene.class_name(each)}”" for each in leading)


def case_tip(scene: Scene, row: int, chart: Chart | None = None, others: int = 0) -> str:
    data, lines = scene.study.data, []
    evidence = scene.study.evidence if chart is None else chart.data.evidence
    if scene.study.has_classes:
        kind = "Label" if evidence is scene.study.evidence else "Shuffled label"
        lines.append((kind, scene.class_name(evidence.labels[row])))
        lines.append(("Neighbours in the data", neighbours_text(scene, evidence.shares[row])))
        if chart is not None:
            lines.append(("On the map", neighbours_text(scene, chart.drawn.evidence.shares[row])))
        if evidence.known[row]:
            lines.append(("Label doubt", f"{evidence.doubt[row]:.2f}"))
    if chart is not None:
        lines.append(("Tear pressure", f"{chart.pressures.tears[row]:.2f}"))
        lines.append(("False neighbour pressure", f"{chart.pressures.false[row]:.2f}"))
    head = f"<b>{tooltip_text(case_name(data, row))}</b>{tooltip_table(lines)}"
    if scene.photos is not None:
        head = with_photo(head, scene.photos.of("tooltip", [row])[0])
    parts = [head, values_table(data, row)]
    if others:
        parts.append(f"<i>{counted(others, 'more case')} here</i>")
    return "<hr>".join(parts)


def newcomer_tip(scene: Scene, row: int) -> str:
    new, lines = scene.newcomers, []
    assert new is not None
    if (vote := new.votes[row]) >= 0:
        lines = [
            ("Vote in the data", f"{scene.class_name(vote)} ({percent(new.shares[row], 0)})"),
            ("Vote on the map", scene.class_name(new.map_votes[row])),
        ]
    head = f"<b>New: {tooltip_text(case_name(new.data, row))}</b>{tooltip_table(lines)}"
    return f"{head}<hr>{values_table(new.data, row)}"
