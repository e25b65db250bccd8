"""Local patterns in plain words."""

import math

import numpy as np

from ..tables import case_name
from ..wording import amount, counted
from .analysis import FeatureSpace, LocalAnalysis
from .choices import Choices
from .columns import Column, rounded, shortened
from .fitting import LEAST_FREEDOM
from .focus import Focus

VERDICTS = ("lower than expected", "as expected", "higher than expected")
_SHORT_NAME = 14


def verdict_text(verdict: float) -> str:
    return "no verdict" if math.isnan(verdict) else VERDICTS[int(verdict) + 1]


def neighbour_count(focus: Focus) -> str:
    text = counted(len(focus.neighbours), "neighbour")
    if not focus.capped:
        return text
    return f"{text} (of {focus.within:,})" if focus.within else f"{text} (the cap)"


def why_no_verdict(focus: Focus) -> str:
    if not focus.space.usable[focus.row]:
        return "it has a missing value"
    if focus.fits.freedom[0] < LEAST_FREEDOM:
        return f"{counted(focus.fitted_count, 'neighbour is', 'neighbours are')} too few"
    return "it differs from its neighbours in a way that they do not"


def headline(focus: Focus) -> str:
    """The focal case's target, and what its neighbours suggest or why they cannot."""
    target, name = focus.space.target, case_name(focus.space.data, focus.row)
    start = f"{shortened(name)}: {target.short_name} is {target.text(focus.target)}"
    if np.isnan(focus.fits.prediction_error[0]):
        return f"{start}. No verdict: {why_no_verdict(focus)}."
    expected = target.text(focus.target + focus.fits.intercept[0])
    if expected == target.text(focus.target) and abs(focus.fits.intercept[0]) > focus.usual_gap:
        # A flag would otherwise stand beside two equal numbers.
        gap = focus.fits.intercept[0]
        expected = f"{target.gap_text(gap)} {'more' if gap > 0 else 'less'}"
    return f"{start}; {counted(focus.fitted_count, 'similar case')} suggest {expected}."


def _standing_out(target: Column, shown: int, hidden: int) -> str:
    name = target.short_name
    if shown:
        return (
            f"{counted(shown, 'case stands', 'cases stand')} out: "
            f"{'its' if shown == 1 else 'their'} {name} is too far from that of similar cases to "
            f"be chance.{f' The filters hide {hidden:,} more.' if hidden else ''}"
        )
    if hidden:
        those = "one that does" if hidden == 1 else f"{hidden:,} that do"
        return f"No listed case stands out: the filters hide the {those}."
    return "No case stands out beyond chance: among so many, a few odd ones are to be expected."


def flag_summary(analysis: LocalAnalysis, score: str, passes: np.ndarray) -> str:
    """How many cases stand out, how many are flagged, and how many chance alone would flag.

    `passes`, shape (rows,), tells which pass the filters. The flags are those of all rows, since a
    filter on the target would change what chance gives.
    """
    verdicts, found, target = analysis.verdicts[score], analysis.discoveries, analysis.space.target
    if not analysis.is_judged:
        cases = counted(len(verdicts), "case")
        return f"The focus has its fit. Flags follow when all {cases} have been judged…"
    if not (judged := int((~np.isnan(verdicts)).sum())):
        return "No case has a verdict: the neighbours are too few, or too unlike each case."
    flagged = f"{amount(int((np.abs(verdicts) == 1).sum()))} of {counted(judged, 'case')}"
    flagged += " with a verdict" * (judged < len(verdicts))
    if score == "z":
        return (
            f"The paper's z flags {flagged}: chance alone can make it flag over half. Judge by "
            f"Surprise to see whose {target.short_name} stands out."
        )
    shown, hidden = (int(np.count_nonzero(found.stand_out & rows)) for rows in (passes, ~passes))
    flags = f"Colour flags {flagged} as unusual, and chance alone about {round(found.by_chance):,}."
    return f"{_standing_out(target, shown, hidden)} {flags}"


def step_text(column: Column, own: float) -> str:
    """The step for which a slope is told, such as "0.1 more carat".

    For categories, it is the step up from the case's own, or to it if it is the highest.
    """
    if len(column.categories) > 1 and not math.isnan(own):
        low = min(int(own), len(column.categories) - 2)
        first, second = (shortened(c, column.categories) for c in column.categories[low : low + 2])
        return f"{column.short_name} {second} rather than {first}"
    more = "later in" if column.is_time else "more"
    return f"{column.gap_text(column.step)} {more} {column.short_name}"


def effect_text(target: Column, effect: float, margin: float) -> str:
    """A signed effect on the target: with one digit if within its margin, else two or three."""
    unit, size = target.period[1], abs(effect)
    digits = 1 if size <= margin else 2 if size <= 50 * margin else 3
    return target.change_text(unit * rounded(effect / unit, digits))


def slope_sentence(focus: Focus, index: int) -> str:
    """What one step in an attribute does to the target around the focal case."""
    column, target = focus.space.attributes[index], focus.space.target
    if np.isnan(focus.fits.slopes[0, index]) and index not in focus.changes:
        varies = focus.fitted_count > 1 and np.ptp(focus.fitted[0, index])
        reason = "cannot be told from other attributes" if varies else "does not vary"
        return f"Unknown: {column.short_name} {reason} here"
    step = step_text(column, column.values[focus.row])
    effect = focus.coefficients[index] * column.step
    if abs(effect) <= focus.fits.tolerance[0]:
        return f"{step} makes no difference"
    margin = 0 if index in focus.changes else focus.margins[index] * column.step
    if margin and not focus.reliable[index]:
        if math.isnan(margin):
            return f"{step}: uncertain"
        low, high = (effect_text(target, effect + each, 2 * margin) for each in (-margin, margin))
        return f"{step}: uncertain, {low} to {high}"
    verb, link = ("adds", "to") if effect > 0 else ("takes", "off")
    # A heading names the target too, so a long name is left to that.
    named = target.variable is not None and len(target.name) <= _SHORT_NAME
    ending = f" {link} {target.name}" if named else " off" if effect < 0 else ""
    return f"{step} {verb} {effect_text(target, effect, margin)[1:]}{ending}"


def limit_text(space: FeatureSpace, column: Column, choices: Choices) -> str:
    """What a neighbour's value must be."""
    if column in space.matched:
        return "must match"
    width = math.inf if choices.shape == "nearest" else space.width(column, choices)
    side = {-1: "only lower", 1: "only higher"}.get(choices.sides.get(column.name, 0), "")
    if not width:
        return "the same"
    reach = f"within {column.gap_text(width)}" if math.isfinite(width) else ""
    unlimited = "near" if choices.shape == "nearest" and column is not space.target else "any"
    return ", ".join(filter(None, (side, reach))) or unlimited


def neighbourhood_sentence(space: FeatureSpace, choices: Choices) -> str:
    """The shape of the neighbourhood, and its limits."""
    limits = [(column.name, limit_text(space, column, choices)) for column in space.columns]
    listed = "; ".join(f"{name} {text}" for name, text in limits if text not in ("any", "near"))
    if choices.shape == "nearest":
        start = f"The {choices.nearest or space.default_count} nearest cases"
    else:
        start = f"Up to {counted(choices.most, 'case')} in a {choices.shape}"
    return f"{start}: {listed}" if listed else start


def range_text(column: Column, low: float, high: float) -> str:
    if math.isinf(low) or math.isinf(high):
        limit = f"up to {column.text(high)}" if math.isinf(low) else f"from {column.text(low)}"
        return f"{column.name} {limit}"
    return f"{column.name} from {column.text(low)} to {column.text(high)}"
