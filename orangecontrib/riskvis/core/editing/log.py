"""The log of edits: what was changed, what it did, and why."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

import numpy as np

from ..confusion import ConfusionMatrix
from ..wording import amount, percent
from .cases import TRAINING, TrainTestCases


@dataclass(eq=False)
class LogEntry:
    """One edit in words. The user may give its `reason` at any time."""

    edit: str
    #: On the training data only, so that reading the log is no look at the test figures.
    effect: str = ""
    reason: str = ""


Log = tuple[LogEntry, ...]


def stored_log(log: Log) -> dict[str, list[dict[str, str]]]:
    """A log as plain values, under its key; nothing if it is empty."""
    return {"log": [asdict(entry) for entry in log]} if log else {}


def restored_log(stored: Iterable[dict[str, str]]) -> Log:
    return tuple(LogEntry(each["edit"], each["effect"], each["reason"]) for each in stored)


def edit_sentence(action: str, changes: Sequence[str]) -> str:
    """Name an action with the first few of its changes."""
    more = f"; and {len(changes) - 4:,} more" * (len(changes) > 4)
    return f"{action}: {'; '.join(changes[:4])}{more}" if changes else action


def effect_sentence(
    cases: TrainTestCases,
    before: np.ndarray,
    after: np.ndarray,
    target: int | None = None,
    matrices: Sequence[ConfusionMatrix] = (),
) -> str:
    """Say what new decisions do on the training data. `target` is the class to find, if any.

    The two `matrices` of those decisions spare the counting, if they are at hand.
    """
    count = cases.size(TRAINING)
    if not (changed := int(np.count_nonzero(before[:count] != after[:count]))):
        return "No training decision changes."
    old, new = matrices or (cases.confusion(each, TRAINING) for each in (before, after))
    figures = [("accuracy", percent(old.accuracy), percent(new.accuracy))]
    if target is not None:
        for name, cell in (("missed", (0, 1)), ("false alarms", (1, 0))):
            was, now = (amount(each.against_rest(target)[cell]) for each in (old, new))
            figures.append((name, was, now))
    if old.refused or new.refused:
        figures.append(("refused", amount(old.refused), amount(new.refused)))
    listed = ", ".join(
        f"{name} {'still' if was == now else f'from {was} to'} {now}" for name, was, now in figures
    )
    return f"{changed:,} training decision{' changes' if changed == 1 else 's change'}: {listed}."
