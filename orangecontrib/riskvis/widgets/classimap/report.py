"""ClassiMap's report."""

from functools import partial

from ...controllers.classimap.controller import MapController
from ...core.classimap.doubtful_cases import KINDS
from ...core.wording import amount, counted
from ...views.classimap.doubtful_list import heading, line_texts
from ...views.classimap.figure import GUIDES, MapFigure
from ...views.classimap.quality_table import GROUPS, measure_text, verdict
from ..shared.base import RiskVisWidget
from .controls import METRIC_NAMES


def report_map(widget: RiskVisWidget, controller: MapController, figure: MapFigure) -> None:
    """Report how the map was made, its picture, its quality and the doubtful cases."""
    if (result := controller.result) is None:
        return
    inputs, embeddings, params = result.inputs, controller.embeddings, controller.params
    distance = METRIC_NAMES[params.metric] + ", normalised" * params.normalise
    ranked = result.embedding.quality.ranked
    sample = f" Ranks are those of {counted(ranked, 'case')}." * (ranked < len(inputs.data))
    facts = {
        "Map": f"{counted(len(inputs.data), 'case')}, {GUIDES[result.supervision]}",
        "Distance": "as given" if inputs.encoding is None else distance,
        "Radius": amount(result.reach),
        "Verdict": verdict(embeddings, inputs.class_var),
        "Figures": f"From the training data of the map itself.{sample}",
    }
    widget.report_facts(facts.items())
    widget.report_view(figure)
    rows = [
        [f"{group}, {name}", *(measure_text(each.quality, field) for each in embeddings)]
        for group, columns in GROUPS.items()
        for field, name in columns.items()
    ]
    widget.report_rows("Honesty", [["", *(each.title for each in embeddings)], *rows])
    header = "Case and label", "In the data", ""
    for kind in KINDS if inputs.has_classes else ():
        lines = range(len(getattr(inputs.doubtful, kind)))
        widget.report_list(heading(inputs, kind), header, lines, partial(line_texts, inputs, kind))
