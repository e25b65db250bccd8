"""Keeping limits and orders aside while their column means something else, as after Normalize."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..columns import column_signature
from .dataset import LocalDataset

#: By their kind, such as "widths" or "filters", and then by the column's name. All plain values.
Limits = dict[str, dict[str, Any]]


def _signature(dataset: LocalDataset, name: str) -> str | None:
    """Text that changes with a column's meaning; None if the data lacks the column."""
    if name == dataset.target.name:
        variable = dataset.target.variable
    elif (variable := dataset.variables.get(name)) is None:
        return None
    if variable is None:
        return "model"
    kind = "categorical" if variable.is_discrete else "time" if variable.is_time else "numeric"
    return f"{kind}:{column_signature(variable)}"


@dataclass(frozen=True)
class SetAside:
    """The limits that were made for other meanings of their columns, as a workflow stores them."""

    #: What each column was when its present limits were last used.
    signatures: Mapping[str, str] = field(default_factory=dict)
    #: The other limits: by the column's name, its signature then, and their kind.
    waiting: Mapping[str, Mapping[str, Mapping[str, Any]]] = field(default_factory=dict)

    def follow(self, dataset: LocalDataset, limits: Limits) -> tuple["SetAside", Limits]:
        """Swap limits in and out to suit a dataset, and return the new store and the limits.

        Limits that have no signature yet belong to this dataset.
        """
        limits = {kind: dict(each) for kind, each in limits.items()}
        signatures, waiting = {}, {}
        for name in sorted(set(self.waiting).union(*limits.values())):
            before, others = self.signatures.get(name), dict(self.waiting.get(name, {}))
            now = _signature(dataset, name) or before
            if before and now and before != now:
                if own := {kind: each.pop(name) for kind, each in limits.items() if name in each}:
                    others[before] = own
                for kind, limit in others.pop(now, {}).items():
                    limits[kind][name] = limit
            if now:
                signatures[name] = now
            if others:
                waiting[name] = others
        return SetAside(signatures, waiting), limits

    def names(self, dataset: LocalDataset, limits: Limits) -> list[str]:
        """The data's columns that have limits set aside, and none in their place."""
        replaced = set().union(*limits.values())
        return [n for n in self.waiting if n not in replaced and _signature(dataset, n)]
