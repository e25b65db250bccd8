"""Local Pattern's report and figure."""

from functools import partial

from Orange.data import Table

from ...controllers.local.controller import LocalController
from ...controllers.local.view_state import LocalViewState
from ...core.local import wording
from ...core.local.columns import Column
from ...core.local.filtering import active_filters
from ...core.models import predictor_name, training_cases
from ...core.tables import case_name
from ...core.wording import counted, table_phrase
from ...views.local.badges import plot_entries
from ...views.local.figure import LocalFigure
from ...views.slide import Slide, SlideText
from ..shared.base import RiskVisWidget


def _target_source(controller: LocalController, data: Table) -> str:
    target, model = controller.target, controller.model
    if model is None or target is None or not target.from_model:
        return "A column of the data. Each case is left out of its own fit."
    text, known = f"The output of {predictor_name(model)}.", training_cases(model, data)
    return f"{text} Its training data holds {counted(known, 'row')} of these." if known else text


def _listed_columns(state: LocalViewState) -> list[Column]:
    return [*state.space.columns, *state.space.ignored]


def _shortlist_row(state: LocalViewState, row: int) -> list[str]:
    values = (column.text(column.values[row]) for column in _listed_columns(state))
    expected = state.space.target.text(state.analysis.patterns.expected[row])
    verdict = wording.verdict_text(state.verdicts[row])
    return [case_name(state.space.data, row), *values, expected, verdict]


def local_slide(controller: LocalController, figure: LocalFigure) -> Slide:
    """The plot of the focal case, above the open tab."""
    if (state := controller.state) is None:
        return Slide(SlideText(""), [[figure.plot]])
    space = state.space
    neighbours = wording.neighbourhood_sentence(space, state.choices)
    source = f"Data: {table_phrase(space.data)}. Neighbours: {neighbours}."
    detail = figure.details[figure.tabs.currentIndex()]
    name = space.target.name
    summary = "" if name == space.target.short_name else f"The target is {name}."
    text = SlideText(wording.headline(state.focus), summary, source)
    return Slide(text, [[figure.plot], [detail]], partial(plot_entries, state, figure.ink))


def report_local_pattern(
    report: RiskVisWidget, controller: LocalController, figure: LocalFigure
) -> None:
    """Report the focal case, the data, the choices, the warnings, the figure and the shortlist."""
    if (state := controller.state) is None:
        report.report_messages()
        return
    space, focus = state.space, state.focus
    filters = active_filters(state.analysis, controller.options.filters)
    report.report_lead(wording.headline(focus))
    facts = [
        ("Data", f"{table_phrase(space.data)}."),
        (space.target.name, _target_source(controller, space.data)),
        *((c.name, " < ".join(c.categories)) for c in space.attributes if c.categories),
    ]
    report.report_facts(facts, "Data")
    facts = [
        ("Neighbours", wording.neighbourhood_sentence(space, state.choices)),
        ("Verdicts by", "surprise" if state.score == "surprise" else "the paper's z"),
        ("Flags", wording.flag_summary(state.analysis, state.score, state.passes)),
        ("Filters", "; ".join(wording.range_text(*each) for each in filters)),
    ]
    report.report_facts(facts, "How the cases were compared")
    slopes = [("", figure.slopes.sentence(state, row)) for row in range(len(space.attributes))]
    report.report_facts(slopes, "Slopes, as dragged" if focus.changes else "Slopes at this case")
    report.report_messages()
    report.report_slide(local_slide(controller, figure))
    titles = ["Case", *(column.name for column in _listed_columns(state)), "Expected", "Verdict"]
    report.report_list("Shortlist", titles, state.shortlist, partial(_shortlist_row, state))
