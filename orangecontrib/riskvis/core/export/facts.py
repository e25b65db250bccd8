"""What every export states about its model: the name, target, date and known figures."""

import math
from datetime import date

import numpy as np
from Orange.base import Model
from Orange.data import Domain, Table

from ..columns import absent_columns, conform, counterpart
from ..confusion import ConfusionMatrix
from ..intervals import Estimate
from ..models import apply_model, read_variables, training_cases, training_table
from ..refusal import deciding
from ..tables import numbers
from ..wording import amount, counted
from .description import Description, Span

#: With fewer values, the ends of a range would come close to telling single cases.
_LEAST_VALUES = 50


def model_facts(
    description: Description, threshold: float | None, model: Model, data: Table | None
) -> tuple[tuple[str, str], ...]:
    interest = f"{description.target} = {description.risk_class}"
    risk = f"The probability of {interest}."
    if threshold is not None:
        risk += f" That class is decided from a risk of {100 * threshold:.6g}% on."
    figures = []
    if training := training_table(model):
        found = _figures(description, model, training)
        figures.append(("On its training data", found and f"{found} Expect less on new cases."))
    if data:
        shared = training_cases(model, data) if training else None
        if shared is None:
            source = "on which it may have been trained"
        else:
            source = f"with {counted(shared, 'training row')}" if shared else "not used in training"
        if not (training and shared == len(data) == len(training)):
            name = f"“{data.name}”" if data.name and data.name != "untitled" else "other data"
            figures.append((f"On {name}, {source}", _figures(description, model, data)))
    return (
        ("Model", description.name),
        ("Target", description.target),
        ("Risk", risk),
        *([each for each in figures if each[1]] or [("Figures", "None are known.")]),
        ("Exported", f"{date.today().isoformat()}, by Orange3-RiskVis"),
    )


def usual_ranges(description: Description, data: Table | None) -> dict[str, Span]:
    """The middle 96% of each numeric column, widened to round numbers."""
    ranges = {}
    for name, column in description.columns.items():
        if (
            data
            and column.kind == "number"
            and name in data.domain
            and data.domain[name].is_continuous
        ):
            values = numbers(data, data.domain[name])
            known = values[~np.isnan(values)]
            low, high = np.quantile(known, (0.02, 0.98)) if len(known) >= _LEAST_VALUES else (0, 0)
            if low < high:
                digits = -math.floor(math.log10((high - low) / 3))
                step = 10.0**-digits
                ends = math.floor(low / step), math.ceil(high / step)
                ranges[name] = round(ends[0] * step, digits), round(ends[1] * step, digits)
    return ranges


def _figures(description: Description, model: Model, data: Table) -> str:
    """Accuracy, sensitivity and specificity; empty if the table cannot give them."""
    class_var, count = deciding(model.domain.class_var), len(description.classes)
    lacking = set(absent_columns(read_variables(model, data.domain), data.domain))
    if lacking & set(description.columns) or absent_columns([class_var], data.domain):
        return ""
    if class_var.name in data.domain and counterpart(class_var, data.domain) is None:
        data = data.transform(Domain(data.domain.attributes, class_var, data.domain.metas))
    try:
        decided = apply_model(model, data)[0]
    except ValueError:  # scikit-learn's, for a value that is missing or infinite
        return ""
    actual = conform(data, Domain([], class_var)).Y
    known = ~np.isnan(actual)
    weights = (data.W if data.has_weights() else np.ones(len(data)))[known]
    if not weights.sum() > 0:
        return ""
    labels = (np.nan_to_num(each[known], nan=count).astype(int) for each in (actual, decided))
    matrix = ConfusionMatrix.of(*labels, weights, count)  # type: ignore[call-arg]
    sides = matrix.against_rest(description.classes.index(description.risk_class))
    worth = weights.sum() / (weights**2).sum()
    parts = [
        f"{name} {Estimate.of_share(part, whole, whole * worth).as_percent()}"
        for name, part, whole in (
            ("accuracy", np.trace(matrix.matrix), matrix.total),
            ("sensitivity", sides[0, 0], sides[0].sum()),
            ("specificity", sides[1, 1], sides[1].sum()),
        )
        if whole
    ]
    refused = f" The {amount(matrix.refused)} refused count as not right." * bool(matrix.refused)
    return f"{counted(int(known.sum()), 'row')}: {', '.join(parts)}, with 95% intervals.{refused}"
