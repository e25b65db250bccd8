"""The verdict on the edits: whether the edited model does better on the test cases."""

from dataclasses import dataclass

import numpy as np

from ..intervals import Estimate
from ..wording import amount, class_phrase, counted, percent
from .cases import TEST, TrainTestCases
from .decision_pairs import DecisionPairs
from .objective import Objective
from .paired import mean_difference


@dataclass(frozen=True)
class Verdict:
    """The comparison of two models' losses under an Aim, on the same labelled test cases."""

    #: The incoming model's mean loss, less the edited one's.
    gain: Estimate
    #: The comparison in one sentence.
    sentence: str
    #: What it rests on.
    details: str

    @property
    def outcome(self) -> str:
        """One of "better", "worse" and "no clear difference"."""
        return _outcome(self.gain)


def _outcome(gain: Estimate) -> str:
    return "better" if gain.low > 0 else "worse" if gain.high < 0 else "no clear difference"


def _change(gain: Estimate, scale: float, decimals: int, unit: str = "") -> str:
    value, *ends = (scale * each + 0.0 for each in (gain.value, gain.low, gain.high))
    text = "{:+.{n}f}{}, 95% interval {:+.{n}f} to {:+.{n}f}"
    return text.format(value, unit, *sorted(ends), n=decimals).replace("-", "−")


def compare(
    cases: TrainTestCases, now: np.ndarray, before: np.ndarray, objective: Objective, noun: str
) -> Verdict | None:
    """Judge the decisions `now` against those `before`, each of shape (cases,)."""
    return judge(DecisionPairs.of(cases, now, before), objective, noun)


def judge(
    pairs: DecisionPairs,
    objective: Objective,
    noun: str,
    other: str = "the incoming one",
    whose: str = "your",
) -> Verdict | None:
    """Judge the present decisions against those before.

    The models are called `whose` `noun`, and `other`. None if no test case can tell.
    """
    cases, groups, refusal = pairs.cases, pairs.groups(TEST), len(pairs.cases.classes)
    own = groups.actual == objective.target
    target = class_phrase(cases.class_var.name, cases.classes[objective.target])
    others, kind, whom = groups.some(~own), objective.kind, "test case"
    if kind == "no_miss":
        groups, whom = groups.some(own), f"{target} test case"
    weights = groups.weights
    if not (total := float(weights.sum())):
        return None
    new, old = (
        objective.losses(groups.actual, each, refusal)[0].astype(float)
        for each in (groups.now, groups.before)
    )
    sizes = (objective.miss_cost, objective.alarm_cost) if kind == "costs" else (1.0,)
    gain = mean_difference(old - new, weights, sizes, groups.squares)
    loss, was = float(new @ weights), float(old @ weights)

    if kind == "costs":
        decimals = 3 if max(sizes) < 10 else 1
        figures = f"costs {loss / total:.{decimals}f} a case, against {was / total:.{decimals}f}"
        change = _change(gain, -1, decimals)
    elif kind == "no_miss":
        figures, change = (
            f"misses {amount(loss)}, against {amount(was)}",
            _change(gain, -100, 1, " points"),
        )
    else:
        figures = f"gets {percent(1 - loss / total)} right, against {percent(1 - was / total)}"
        change = _change(gain, 100, 1, " points")
    price = ""
    if kind == "no_miss":
        alarms = (
            others.weights @ (each == objective.target) for each in (others.now, others.before)
        )
        price = ", with {} false alarms against {}".format(*map(amount, alarms))
    if refused := float(weights @ (groups.now == refusal)):
        price += f", and refuses {amount(refused)}"
    sentence = (
        f"{_outcome(gain).capitalize()}: on {counted(total, whom)}, {whose} {noun} {figures} "
        f"for {other} ({change}){price}."
    )
    details = (
        f"It does better on {counted(float(weights @ (new < old)), 'case')} and worse on "
        f"{amount(float(weights @ (new > old)))}. A difference is clear if its interval excludes 0."
    )
    return Verdict(gain, sentence, details)


def looks_sentence(looks: int) -> str:
    """Say how often the user has seen the test figures, which she then tends to aim at."""
    if looks <= 1:
        return "This is your first look at the test figures."
    return f"You have had {looks:,} looks at the test figures, so they may flatter."
