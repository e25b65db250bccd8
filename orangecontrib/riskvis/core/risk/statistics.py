"""The counts, rates and cost at one operating point, as numbers and as text."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..confusion import ConfusionMatrix
from ..intervals import wilson_interval
from ..wording import amount, counted, percent, signed
from .cases import OperatingPoint, RankedCases
from .costs import Costs
from .measures import Counts


class PointStatistics(NamedTuple):
    """The weighted counts at one threshold, their rates from 0 to 1, and the total cost."""

    tp: float
    fp: float
    tn: float
    fn: float
    fpr: float
    fnr: float
    precision: float
    cost: float


def counts(cases: RankedCases, threshold: float) -> Counts:
    """The weights of the four outcomes, in the order of `OUTCOMES`."""
    curve = cases.curve
    index = curve.index_at(threshold)
    fp, fn = float(curve.fp[index]), float(curve.fn[index])
    return curve.positives - fn, fp, curve.negatives - fp, fn


def errors_sentence(cases: RankedCases, threshold: float) -> str:
    """The errors among all the cases, in words; empty if no case has a known class."""
    if cases.target is None:
        wrong, known = cases.own_error_count
        return f"Wrong for {amount(wrong)} of {counted(known, 'case')}" if known else ""
    tp, fp, tn, fn = counts(cases, threshold)
    if not tp + fp + tn + fn:
        return ""
    return (
        f"Misses {amount(fn)} of the {amount(tp + fn)} {cases.target_phrase} cases, "
        f"and wrongly flags {amount(fp)} of the {amount(fp + tn)} others"
    )


def reference_counts(cases: RankedCases, point: OperatingPoint) -> Counts | None:
    """The `counts` of what a point is compared with, if there is anything."""
    if point.pinned is not None:
        return point.pinned.counts
    return None if point.reference is None else counts(cases, point.reference)


def statistics_at(cases: RankedCases, threshold: float, costs: Costs) -> PointStatistics:
    return statistics_of(cases, counts(cases, threshold), costs)


def statistics_of(cases: RankedCases, outcomes: Counts, costs: Costs) -> PointStatistics:
    """The statistics of some counts. A real prevalence changes only the precision and the cost."""
    tp, fp, tn, fn = outcomes
    matrix = expected = ConfusionMatrix.binary(tp, fp, tn, fn)
    if costs.prevalence is not None:
        negative, positive = costs.class_scales(cases.curve)
        expected = ConfusionMatrix(matrix.matrix * [[positive], [negative]])
    rates = matrix.miss_rate(1), matrix.miss_rate(0), expected.precision(0)
    return PointStatistics(tp, fp, tn, fn, *rates, costs.total(cases.curve, fp, fn))


def rate_intervals(cases: RankedCases, at: PointStatistics) -> list[tuple[float, float]]:
    """The 95% intervals of the false positive rate and of the false negative rate."""
    return list(map(wilson_interval, (at.fpr, at.fnr), cases.effective_sizes))


def sentence(cases: RankedCases, threshold: float) -> str:
    """How many cases a threshold misses and flags falsely, in words."""

    def are(count: float) -> str:
        return f"{amount(count)} {'is' if count == 1 else 'are'}"

    tp, fp, tn, fn = counts(cases, threshold)
    targets = counted(tp + fn, f"{cases.target_phrase} case")
    others = counted(tn + fp, f"{cases.other_phrase} one")
    text = f"Of {targets}, {are(fn)} missed; of {others}, {are(fp)} flagged"
    if not cases.units.is_column:
        return f"{text}."
    if undecided := len(cases) - len(cases.order):
        text += f"; {are(undecided)} undecided, with no value"
    return f"Flag if {cases.condition(threshold)}. {text}."


class Metric(NamedTuple):
    """One row of the table of rates and cost, as text."""

    name: str
    value: str
    detail: str
    change: str
    meaning: str

    @property
    def brief(self) -> str:
        return self.detail.replace("95% interval ", "").replace("of the flags are right", "")


def metrics_at(
    cases: RankedCases, point: OperatingPoint, statistics: Callable = statistics_of
) -> list[Metric]:
    """The rates, the precision and the cost, each with its change from the reference.

    `statistics` may be a cached `statistics_of`.
    """
    now, earlier = (
        statistics(cases, counts(cases, point.threshold), point.costs),
        reference_counts(cases, point),
    )
    before = now if earlier is None else statistics(cases, earlier, point.costs)
    prevalence = point.costs.prevalence
    assumed = "" if prevalence is None else f"at {100 * prevalence:g}% prevalence"
    fpr_interval, fnr_interval = (
        f"95% interval {percent(low)} – {percent(high)}" for low, high in rate_intervals(cases, now)
    )

    def points(change: float) -> str:
        rounded = 0 if math.isnan(change) else round(100 * change, 1)
        return f"{rounded:+.1f} pt".replace("-", "−") if rounded else ""

    return [
        Metric(
            "Miss rate",
            percent(now.fnr),
            fnr_interval,
            points(now.fnr - before.fnr),
            f"False negative rate: the share of {cases.target_phrase} cases that are not flagged.",
        ),
        Metric(
            "False alarm rate",
            percent(now.fpr),
            fpr_interval,
            points(now.fpr - before.fpr),
            f"False positive rate: the share of {cases.other_phrase} cases that are flagged.",
        ),
        Metric(
            "Precision",
            percent(now.precision),
            assumed or "of the flags are right",
            points(now.precision - before.precision),
            f"The share of flagged cases that really are {cases.target_phrase}.",
        ),
        Metric(
            "Total cost",
            amount(now.cost),
            assumed or _cost_sum(now, point.costs),
            signed(now.cost - before.cost) if now.cost != before.cost else "",
            "Misses times their cost, plus false alarms times theirs.",
        ),
    ]


def _cost_sum(now: PointStatistics, costs: Costs) -> str:
    misses = f"{amount(now.fn)} × {amount(costs.false_negative)}"
    return f"{misses} + {amount(now.fp)} × {amount(costs.false_positive)}"


def consequences(cases: RankedCases, move: OperatingPoint) -> str:
    """What moving from `move.reference` to `move.threshold` for one case's sake would do."""
    assert move.reference is not None
    before, after = (statistics_at(cases, t, move.costs) for t in (move.reference, move.threshold))
    others = len(cases.critical(move)) - 1
    company = (
        f"{counted(others, 'other case')} would be {'flagged' if move.lowered else 'cleared'} too."
    )
    return "\n".join(
        [
            company if others else "No other case would change.",
            "Threshold: " + " → ".join(map(cases.threshold_text, (move.reference, move.threshold))),
            f"Missed: {amount(before.fn)} → {amount(after.fn)}",
            f"False alarms: {amount(before.fp)} → {amount(after.fp)}",
            f"Total cost: {amount(before.cost)} → {amount(after.cost)}",
        ]
    )
