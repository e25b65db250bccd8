"""What must be said when an operating point is not what its rule leads one to expect."""

import numpy as np

from ..wording import amount, counted, percent
from .cases import RankedCases
from .threshold_params import ThresholdParams
from .threshold_rules import cases_needed, miss_at_most, whole_cases

#: The sent model is unlike its folds if they differ in this share of all cases, or of the flagged.
_UNLIKE_OF_ALL, _UNLIKE_OF_FLAGGED = 0.05, 0.2
_UNLIKE_AT_LEAST = 5

_FLAGS_EVERYONE = {
    "miss_at_most": "Only flagging every case keeps this limit.",
    "cheapest": "Flagging every case is the cheapest, at these costs.",
    "youden": "By Youden's index, no threshold does better than flagging every case.",
}


def differing_counts(params: ThresholdParams, cases: RankedCases) -> tuple[int, int] | None:
    """How many cases the sent model flags and how many its folds do, if the gap matters."""
    if (sent := cases.flagged_by_final(params.threshold)) is None:
        return None
    shown = int((cases.rising_risk >= params.threshold).sum())
    gap = min(_UNLIKE_OF_ALL * len(cases), _UNLIKE_OF_FLAGGED * max(sent, shown))
    over_limit = params.rule == "flag_at_most" and sent > max(params.flag_limit, shown)
    matters = over_limit or abs(sent - shown) >= max(gap, _UNLIKE_AT_LEAST)
    return (sent, shown) if matters else None


def flags_everyone(params: ThresholdParams, cases: RankedCases) -> str:
    """Why the rule flags every case, and the nearest point that does not; else empty."""
    points = cases.points
    if params.rule not in _FLAGS_EVERYONE or points.fpr[points.index_at(params.threshold)] < 1:
        return ""
    reason = _FLAGS_EVERYONE[params.rule]
    if params.rule == "miss_at_most" and params.allowed_misses(cases) < 0:
        reason = f"{_too_few(params, cases)} So all these cases are flagged."
    # Of the points with the fewest misses that clear anyone rightly, the one that clears most.
    useful = miss_at_most(points, points.fnr[np.argmax(points.fpr < 1)])
    if points.fnr[useful] == 1:
        return f"{reason} No threshold on this score is more useful."
    return (
        f"{reason} The nearest useful point, {cases.condition(points.thresholds[useful])}, misses "
        f"{percent(points.fnr[useful], 0)} of these cases, with {percent(points.fpr[useful], 0)} "
        "false alarms."
    )


def _too_few(params: ThresholdParams, cases: RankedCases) -> str:
    assert params.confidence is not None
    if not params.miss_limit:
        return "No number of cases can promise that none is ever missed."
    needed, size = cases_needed(params.miss_limit, params.confidence), cases.effective_sizes[1]
    have = "there are" if size == cases.curve.positives else "these are worth"
    return (
        f"This promise needs at least {counted(needed, 'case')} to find, and {have} "
        f"{whole_cases(size):,}."
    )


def limit_note(params: ThresholdParams, cases: RankedCases) -> str:
    """A sentence on a number to flag that gives another point than one would expect; else empty."""
    if params.rule != "flag_at_most" or not params.flag_limit:
        return ""
    if cases.points.index_at(params.threshold) == len(cases.points) - 1:
        group = amount(cases.flagged[-2])
        return f"No case is flagged, since the riskiest {group} can only be flagged together."
    if cases.scores.repeats:
        rows = counted(len(np.unique(cases.scores.rows[cases.risk >= params.threshold])), "row")
        return f"The limit counts tests, and the flagged ones are of only {rows}."
    return ""
