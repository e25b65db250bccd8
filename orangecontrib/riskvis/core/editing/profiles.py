"""What a column was like when it was edited on, to tell when its name means something else."""

from collections.abc import Iterable
from typing import Any
from weakref import WeakKeyDictionary

from Orange.data import Domain, Table

from ..columns import bulk, conform, lies_apart, spaced_rows, spellings
from ..derivation import column_signature
from ..wording import listed
from .cases import TRAINING, TrainTestCases

#: Plain values by the column's name: its "signature", and "categories" or "range" and "bulk".
Profiles = dict[str, dict[str, Any]]

#: Fewer rows say too little about a column's range.
_LEAST_ROWS = 10
#: Both by column, since every edit and every step of undo asks again.
_samples: WeakKeyDictionary[TrainTestCases, dict[str, Table]] = WeakKeyDictionary()
_known: WeakKeyDictionary[TrainTestCases, Profiles] = WeakKeyDictionary()


def profiles_of(cases: TrainTestCases, names: Iterable[str]) -> Profiles:
    """The present profiles of those of some columns that the cases have."""
    known, names = _known.setdefault(cases, {}), [each for each in names if each in cases.domain]
    known.update({name: _profile(cases, name) for name in names if name not in known})
    return {name: known[name] for name in names}


def _profile(cases: TrainTestCases, name: str) -> dict[str, Any]:
    variable = cases.domain[name]
    profile: dict[str, Any] = {"signature": column_signature(variable)}
    if variable.is_discrete:
        profile["categories"] = list(variable.values)
    elif cases.size(TRAINING) >= _LEAST_ROWS and (span := cases.span(name, TRAINING)).size:
        profile["range"] = [span.low, span.high]
        profile["bulk"] = bulk(_sample(cases, name), variable)
    return profile


def _sample(cases: TrainTestCases, name: str) -> Table:
    if name not in (known := _samples.setdefault(cases, {})):
        known[name] = conform(spaced_rows(cases.training), Domain([cases.domain[name]])).to_dense()
    return known[name]


def changed_columns(profiles: Profiles, cases: TrainTestCases) -> list[str]:
    """The columns that now have other bins, scaling, units or categories."""
    return [
        name
        for name, now in profiles_of(cases, profiles).items()
        if (old := profiles[name])["signature"] != now["signature"]
        or _is_recoded(old, now)
        or _has_moved(old, now)
        or ("range" in now and lies_apart(_sample(cases, name).X[:, 0], old.get("bulk", ())))
    ]


def incompatible_columns(profiles: Profiles, cases: TrainTestCases) -> list[str]:
    """Those of `changed_columns` on which the old thresholds and categories cannot even be tried.

    They can on other rows, and on a column that is scaled in the same way for another sample.
    """
    return [
        name
        for name, now in profiles_of(cases, profiles).items()
        if _steps(profiles[name]) != _steps(now) or _is_recoded(profiles[name], now)
    ]


def _steps(profile: dict[str, Any]) -> str:
    return profile["signature"].partition(":")[0]


def _is_recoded(old: dict[str, Any], now: dict[str, Any]) -> bool:
    """Whether categories went, and at least half of the present ones are new."""
    before = set(old.get("categories", ()))
    after = set(spellings(now.get("categories", ()), list(before)))
    return bool(before - after and after) and 2 * len(after - before) >= len(after)


def _has_moved(old: dict[str, Any], now: dict[str, Any]) -> bool:
    """Whether the ranges have little in common, and neither is a part of the other."""
    if "range" not in old or "range" not in now:
        return False
    (low, high), (first, last) = old["range"], now["range"]
    overlap, union = min(high, last) - max(low, first), max(high, last) - min(low, first)
    return overlap < 0.75 * min(high - low, last - first) and overlap < 0.5 * union


def change_phrase(names: list[str]) -> str:
    """The words for columns that have changed."""
    return f"{listed(names)} {'has' if len(names) == 1 else 'have'} other bins, units or categories"
