"""Local Pattern's report."""

from functools import partial

from Orange.data import Table

from ...controllers.local.controller import LocalController
from ...controllers.local.view_state import LocalViewState
from ...core.local import wording
from ...core.local.filtering import active_filters
from ...core.models import predictor_name, training_cases
from ...core.tables import case_name
from ...core.wording import counted
from ...views.local.figure import LocalFigure
from ..shared.base import RiskVisWidget


def _target_source(controller: LocalController, data: Table) -> str:
    target, model = controller.target, controller.model
    if model is None or target is None or not target.from_model:
        return "A column of the data. Each case is left out of its own fit."
    text, known = f"The output of {predictor_name(model)}.", training_cases(model, data)
    return f"{text} Its training data holds {counted(known, 'row')} of these." if known else text


def _shortlist_row(state: LocalViewState, row: int) -> list[str]:
    values = (column.text(column.values[row]) for column in state.space.columns)
    return [case_name(state.space.data, row), *values, wording.verdict_text(state.verdicts[row])]


def report_local_pattern(
    report: RiskVisWidget, controller: LocalController, figure: LocalFigure
) -> None:
    """Report the choices, the focal case's slopes, the figure, the shortlist and the messages."""
    if (state := controller.state) is not None:
        space, focus = state.space, state.focus
        filters = active_filters(state.analysis, controller.options.filters)
        slopes = [figure.slopes.sentence(state, row) for row in range(len(space.attributes))]
        facts = [
            (space.target.name, _target_source(controller, space.data)),
            ("Neighbours", wording.neighbourhood_sentence(space, state.choices)),
            *((c.name, " < ".join(c.categories)) for c in space.attributes if c.categories),
            ("Verdicts by", "surprise" if state.score == "surprise" else "the paper's z"),
            ("Filters", "; ".join(wording.range_text(*each) for each in filters) or "none"),
            ("Focus", wording.headline(focus)),
            ("Slopes as dragged" if focus.changes else "Slopes", "; ".join(slopes)),
        ]
        report.report_facts(facts)
        report.report_view(figure)
        if len(state.shortlist):
            titles = ["Case", *(column.name for column in space.columns), "Verdict"]
            report.report_list("Shortlist", titles, state.shortlist, partial(_shortlist_row, state))
    report.report_messages()
