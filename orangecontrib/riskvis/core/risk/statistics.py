"""The figures of one operating point."""

import math
from typing import NamedTuple

from ..wording import amount, counted, percent, signed
from .cases import Cases, Point
from .costs import Costs

_Z95 = 1.959963984540054


def wilson_interval(share: float, size: float) -> tuple[float, float]:
    """A 95% interval that stays sound for shares near 0 and 1."""
    prior = _Z95**2 / size
    centre = (share + prior / 2) / (1 + prior)
    reach = _Z95 * math.sqrt(share * (1 - share) / size + prior / (4 * size)) / (1 + prior)
    return (0.0 if share == 0 else centre - reach), (1.0 if share == 1 else centre + reach)


class Tally(NamedTuple):
    tp: float
    fp: float
    tn: float
    fn: float
    fpr: float
    fnr: float
    fpr_interval: tuple[float, float]
    fnr_interval: tuple[float, float]
    precision: float
    cost: float


def counts(cases: Cases, threshold: float) -> tuple[float, float, float, float]:
    """The weights of the four outcomes, in the order of `OUTCOMES`."""
    curve = cases.curve
    index = curve.index_at(threshold)
    fp, fn = float(curve.fp[index]), float(curve.fn[index])
    return curve.positives - fn, fp, curve.negatives - fp, fn


def tally(cases: Cases, threshold: float, costs: Costs) -> Tally:
    curve = cases.curve
    tp, fp, tn, fn = counts(cases, threshold)
    fpr, fnr = fp / curve.negatives, fn / curve.positives
    negatives, positives = cases.effective_sizes
    negative_scale, positive_scale = costs.class_scales(curve)
    flagged = tp * positive_scale + fp * negative_scale
    return Tally(
        *(tp, fp, tn, fn, fpr, fnr),
        wilson_interval(fpr, negatives),
        wilson_interval(fnr, positives),
        precision=tp * positive_scale / flagged if flagged else math.nan,
        cost=costs.total(curve, fp, fn),
    )


def sentence(cases: Cases, threshold: float) -> str:
    def are(count: float) -> str:
        return f"{amount(count)} {'is' if count == 1 else 'are'}"

    tp, fp, tn, fn = counts(cases, threshold)
    targets = counted(tp + fn, f"{cases.target_phrase} case")
    others = counted(tn + fp, f"{cases.other_phrase} one")
    return f"Of {targets}, {are(fn)} missed; of {others}, {are(fp)} flagged."


class Figure(NamedTuple):
    name: str
    value: str
    detail: str
    change: str
    meaning: str

    @property
    def brief(self) -> str:
        return self.detail.replace("95% interval ", "").replace("of the flags are right", "")


def figures(cases: Cases, point: Point) -> list[Figure]:
    """The rates, the precision and the cost, each with its change from the reference."""
    now = tally(cases, point.threshold, point.costs)
    before = now if point.reference is None else tally(cases, point.reference, point.costs)
    prevalence = point.costs.prevalence
    assumed = "" if prevalence is None else f"at {100 * prevalence:g}% prevalence"

    def interval(bounds: tuple[float, float]) -> str:
        return f"95% interval {percent(bounds[0])} – {percent(bounds[1])}"

    def points(change: float) -> str:
        rounded = 0 if math.isnan(change) else round(100 * change, 1)
        return f"{rounded:+.1f} pt".replace("-", "−") if rounded else ""

    return [
        Figure(
            "Miss rate",
            percent(now.fnr),
            interval(now.fnr_interval),
            points(now.fnr - before.fnr),
            f"False negative rate: the share of {cases.target_phrase} cases that are not flagged.",
        ),
        Figure(
            "False alarm rate",
            percent(now.fpr),
            interval(now.fpr_interval),
            points(now.fpr - before.fpr),
            f"False positive rate: the share of {cases.other_phrase} cases that are flagged.",
        ),
        Figure(
            "Precision",
            percent(now.precision),
            assumed or "of the flags are right",
            points(now.precision - before.precision),
            f"The share of flagged cases that really are {cases.target_phrase}.",
        ),
        Figure(
            "Total cost",
            amount(now.cost),
            assumed or _cost_sum(now, point.costs),
            signed(now.cost - before.cost) if now.cost != before.cost else "",
            "Misses times their cost, plus false alarms times theirs.",
        ),
    ]


def _cost_sum(now: Tally, costs: Costs) -> str:
    misses = f"{amount(now.fn)} × {amount(costs.false_negative)}"
    return f"{misses} + {amount(now.fp)} × {amount(costs.false_positive)}"


def consequences(cases: Cases, move: Point) -> str:
    """What moving from `move.reference` to `move.threshold` for one case's sake would do."""
    assert move.reference is not None
    before, after = (tally(cases, t, move.costs) for t in (move.reference, move.threshold))
    others = len(cases.critical(move)) - 1
    company = (
        f"{counted(others, 'other case')} would be {'flagged' if move.lowered else 'cleared'} too."
    )
    return "\n".join(
        [
            company if others else "No other case would change.",
            f"Threshold: {cases.curve.text(move.reference)} → {cases.curve.text(move.threshold)}",
            f"Missed: {amount(before.fn)} → {amount(after.fn)}",
            f"False alarms: {amount(before.fp)} → {amount(after.fp)}",
            f"Total cost: {amount(before.cost)} → {amount(after.cost)}",
        ]
    )
