"""ClassiMap's report and figure."""

from functools import partial
from math import isnan

from ...controllers.classimap.controller import MapController
from ...core.classimap.doubtful_cases import KINDS
from ...core.classimap.inputs import MapInputs
from ...core.tables import case_name
from ...core.wording import amount, counted, table_phrase
from ...views.classimap.doubtful_list import TITLES, heading
from ...views.classimap.figure import GUIDES, MapFigure
from ...views.classimap.quality_table import GROUPS, measure_text, verdict
from ...views.slide import Slide, SlideText
from ..shared.base import RiskVisWidget
from .controls import METRIC_NAMES


def map_slide(controller: MapController, figure: MapFigure) -> Slide:
    """The maps that are in view, under the verdict on them."""
    plots = [plot for plot in figure.plots if plot.isVisibleTo(figure)]
    if (result := controller.result) is None:
        return Slide(SlideText(""), [plots])
    inputs = result.inputs
    title = f"A map of {counted(len(inputs.data), 'case')}"
    title += f" by “{inputs.class_var.name}”" if inputs.class_var is not None else ""
    source = f"Data: {table_phrase(inputs.data)}. Distance: {_distance(controller)}."
    text = SlideText(title, verdict(controller.embeddings, inputs.class_var), source)
    key = [[figure.key]] if figure.key.isVisibleTo(figure) else []
    return Slide(text, [plots, *key], lambda: figure.legend.groups)


def _distance(controller: MapController) -> str:
    params = controller.params
    if controller.result is None or controller.result.inputs.encoding is None:
        return "as given"
    return METRIC_NAMES[params.metric] + ", normalised" * params.normalise


def report_map(widget: RiskVisWidget, controller: MapController, figure: MapFigure) -> None:
    """Report the verdict, how the map was made, its quality, the warnings and the figure."""
    if (result := controller.result) is None:
        widget.report_messages()
        return
    inputs, embeddings = result.inputs, controller.embeddings
    widget.report_lead(verdict(embeddings, inputs.class_var))
    facts = [
        ("Data", f"{table_phrase(inputs.data)}."),
        ("Map", f"{GUIDES[result.supervision].capitalize()}; radius {amount(result.reach)}."),
        ("Method", "ClassNeRV's divergence." if result.is_adaptive else "ClassiMap's stress."),
        ("Distance", f"{_distance(controller)}."),
    ]
    widget.report_facts(facts, "Data, and how the map was made")
    ranked = result.embedding.quality.ranked
    sample = f" Ranks are those of {counted(ranked, 'case')}." * (ranked < len(inputs.data))
    facts = [("Source", f"The training data of the map itself.{sample}")]
    facts += [(TITLES[kind], f"{heading(inputs, kind)}.") for kind in KINDS if inputs.has_classes]
    widget.report_facts(facts, "Measures")
    rows = [
        [f"{group}, {name}", *(measure_text(each.quality, field) for each in embeddings)]
        for group, columns in GROUPS.items()
        for field, name in columns.items()
    ]
    widget.report_rows("", [["", *(each.title for each in embeddings)], *rows])
    widget.report_messages()
    widget.report_slide(map_slide(controller, figure))
    header = ["Case", "Label", "Doubt"] if inputs.has_classes else ["Case"]
    widget.report_list("Selected cases", header, controller.selection.rows, partial(_row, inputs))


def _row(inputs: MapInputs, row: int) -> list[str]:
    name, knn = case_name(inputs.data, row), inputs.knn
    if not inputs.has_classes:
        return [name]
    doubt = float(knn.doubt[row])
    return [name, inputs.class_name(knn.labels[row]), "" if isnan(doubt) else f"{doubt:.2f}"]
