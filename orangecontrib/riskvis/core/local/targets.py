"""What can be explained: a numeric column, or what a model predicts."""

import re
from dataclasses import dataclass

import numpy as np
from Orange.base import Model
from Orange.data import Table

from ..checks import Unsuitable
from ..columns import absent_columns, conform
from ..models import input_domain
from ..progress import Progress
from ..refusal import deciding
from ..tables import axis_variables, default_target, numbers
from ..wording import class_phrase, listed
from .columns import Column, finite

_BATCH = 20_000


@dataclass(frozen=True)
class Target:
    """One entry in the list of what can be explained."""

    #: How a workflow stores it: "column:", "class:" or "prediction:", and a name.
    key: str
    name: str

    @property
    def from_model(self) -> bool:
        return not self.key.startswith("column:")


def _predicted(data: Table, model: Model) -> list[Target]:
    variable = input_domain(model).class_var
    if variable is None:
        return []
    if not variable.is_discrete:
        return [Target(f"prediction:{variable.name}", f"predicted {variable.name}")]
    values = list(deciding(variable).values)[::-1]
    if variable in data.domain and len(known := Column.of(data, variable).known):
        sizes = np.bincount(known.astype(np.intp))
        default = variable.values[default_target(sizes)]
        values.sort(key=lambda value: value != default)
    return [
        Target(f"class:{each}", f"probability of {class_phrase(variable.name, each)}")
        for each in values
    ]


def possible_targets(data: Table, model: Model | None) -> list[Target]:
    """List what can be explained, the likeliest first.

    That is the model's output, the data's own target, a price, or the last numeric column.
    """
    domain = data.domain
    numeric = [each for each in domain.attributes if each.is_continuous and not each.is_time]
    numeric = [each for each in numeric if each.name.lower() not in ("year", "id")]
    prices = [each for each in numeric if re.search("price|cost|target", each.name.lower())]
    variables = (*domain.class_vars, *prices[:1], *numeric[-1:], *axis_variables(domain))
    names = dict.fromkeys(each.name for each in variables if each.is_continuous)
    own = [Target(f"column:{name}", name) for name in names]
    return own if model is None else _predicted(data, model) + own


def read_target(data: Table, model: Model | None, target: Target, progress: Progress) -> Column:
    """Read a target's values from the data, or have the model predict them."""
    kind, _, name = target.key.partition(":")
    if model is None or kind == "column":
        return Column(name, finite(numbers(data, data.domain[name])), (), data.domain[name])
    domain = input_domain(model)
    absent = absent_columns(domain.attributes, data.domain)
    if absent and len(absent) >= len(domain.attributes):
        raise Unsuitable(
            f"The model predicts “{domain.class_var.name}” from columns that the data lacks: "
            f"{listed(absent)}."
        )
    parts = []
    for start in range(0, len(data), _BATCH):
        progress(start / len(data))
        rows = conform(data[start : start + _BATCH], domain)
        if kind == "class":
            parts.append(model(rows, Model.Probs)[:, domain.class_var.values.index(name)])
        else:
            parts.append(model(rows))
    values = finite(np.concatenate(parts).astype(float))
    return Column(target.name, values, is_share=kind == "class")
