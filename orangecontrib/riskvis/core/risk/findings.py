"""What the evidence on a threshold says, in one plain sentence for each kind."""

import math

import numpy as np

from ..times import is_datetime
from ..wording import percent
from .bootstrap import LEAST_CASES, Spread, flags_all
from .calibration import miscalibration
from .cases import RankedCases
from .costs import Costs
from .evidence import DATA, TEST_DATA, Evaluation, Evidence
from .group_rates import MISSED, Gap, GroupRates
from .net_benefit import decision_curve
from .threshold_params import ThresholdParams

_ALPHA = 0.05


def p_text(p: float) -> str:
    if math.isnan(p):
        return ""
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}" if p < 0.1 else f"p = {p:.2f}"


def measures_finding(evidence: Evidence, params: ThresholdParams) -> str:
    """What the threshold does, on Test Data if there is any, and whether a limit holds there."""
    tested = evidence.of_active.get(TEST_DATA)
    shown = tested or evidence.of_active[DATA]
    caught, cleared, *_ = shown.measures(params.threshold, params.costs)
    parts = [
        f"{verb} {percent(rate.value, 0)} of the {whom}"
        for verb, rate, whom in (
            ("catches", caught, "cases to find"),
            ("clears", cleared, "others"),
        )
        if not math.isnan(rate.value)
    ]
    if tested is None:
        where = "Data" if params.rule in ("own", "manual") else "the cases that chose it"
        return f"On {where}, this threshold {' and '.join(parts)}."
    text = f"On Test Data, this threshold {' and '.join(parts)}"
    if params.rule != "miss_at_most" or math.isnan(caught.value):
        return f"{text}."
    if 1 - caught.value <= params.miss_limit + 1e-12:
        return f"{text}: the limit on misses is kept."
    chance = "beyond" if 1 - caught.high > params.miss_limit else "but within"
    return f"{text}: the limit on misses is exceeded, {chance} chance."


def spread_ends(cases: RankedCases, spread: Spread) -> tuple[str, str]:
    """The lowest and the highest threshold of a spread, in the score's units."""
    ends, variable = (spread.low, spread.high)[:: cases.units.sign], cases.units.variable
    if (width := spread.high - spread.low) and not is_datetime(variable):
        # The ends are rough, so a hundredth of the width is precise enough.
        ends = tuple(
            round(end, 2 - math.ceil(math.log10(width))) if end % 1 else end for end in ends
        )
    low, high = map(cases.threshold_text, ends)
    return low, high


def stability_finding(cases: RankedCases, params: ThresholdParams, spread: Spread | None) -> str:
    """How far the rule's threshold could have fallen otherwise, or why that is not known."""
    if spread is not None:
        low, high = spread_ends(cases, spread)
        where = f"could put this threshold anywhere from {low} to {high}"
        where = "would hardly move this threshold" if low == high else where
        return (
            f"Another sample {where}; on new cases, expect "
            f"{percent(spread.miss_rate, 0)} missed and "
            f"{percent(spread.false_alarm_rate, 0)} false alarms."
        )
    if params.rule in ("own", "manual"):
        return "No rule set this threshold. Choose one, to see how firm its choice is."
    if flags_all(params, cases):
        return "The rule flags all these cases, so there is no choice to be firm about."
    if min(cases.effective_sizes) < LEAST_CASES:
        return f"Resampling needs at least {LEAST_CASES} cases of either kind."
    return "Resampling the cases…"


def models_finding(evidence: Evidence, source: str) -> str:
    """How the active score's AUC compares with the others'."""
    active = f"“{evidence.active.scores.name}”"
    rivals = {e.name: e.difference for e in evidence.on(source) if e.difference is not None}
    if not rivals:
        return f"There is no other score to compare {active} with."
    best_first = sorted(rivals, key=lambda name: -np.nan_to_num(rivals[name].estimate.value))
    unclear = [name for name in best_first if not rivals[name].p < _ALPHA]
    ahead = [name for name in best_first if name not in unclear and rivals[name].estimate.value > 0]
    name = (ahead or unclear or best_first)[0]
    if ahead:
        text = f"“{name}” ranks the cases better than {active}"
    elif unclear:
        text = f"There is no clear difference in how well {active} and “{name}” rank the cases"
    else:
        text = f"{active} ranks the cases better than “{name}”" + ", the next best" * (
            len(rivals) > 1
        )
    return f"{text} ({p})." if (p := p_text(rivals[name].p)) else f"{text}."


def groups_finding(groups: GroupRates, parts: np.ndarray, gap: Gap | None) -> str:
    """The `largest_gap` between two groups' errors, or that none is beyond chance."""
    if len(groups) == 1:
        return f"All cases have the same “{groups.column}”."
    if not groups.testable:
        return "No two groups have cases of the same class to compare."
    if gap is None:
        return "No gap between the groups' misses or false alarms is beyond chance."
    worse, better = (
        f"{percent(groups.estimate(parts, gap.rate, group).value, 0)} for “{groups.names[group]}”"
        for group in (gap.worse, gap.better)
    )
    kind = "misses" if gap.rate == MISSED else "false alarms"
    return f"The largest gap beyond chance is in {kind}: {worse} against {better}."


def benefit_at(evaluation: Evaluation, threshold: float, costs: Costs) -> tuple[float, float]:
    """The net benefit of the score at one threshold, and that of flagging all."""
    at, scales = np.array([threshold]).clip(0, 1), evaluation.scales(costs) or (1, 1)
    own, everyone = decision_curve(evaluation.cases.curve, at, scales)[:, 0].tolist()
    return own, everyone


def calibration_finding(evaluation: Evaluation, threshold: float, costs: Costs) -> str:
    """Whether the risks come true, and whether flagging by them is worth more than not."""
    gap, clear = miscalibration(evaluation.bins)
    risks = "The risks match what happened, within chance"
    if clear:
        risks = f"The risks are off by {100 * gap:.{int(gap < 0.1)}f} points on average"
    own, everyone = benefit_at(evaluation, threshold, costs)
    if own > max(everyone, 0) + 1e-12:
        return f"{risks}; at this threshold they do better than flagging all or none."
    rival = "all" if everyone > 0 else "none"
    return f"{risks}; at this threshold they do no better than flagging {rival}."
