"""Scores that the data already has, such as a lab marker or the total of a checklist."""

from dataclasses import replace

import numpy as np
from Orange.data import Domain, Table, Variable

from ..checks import Unsuitable, check_table
from ..columns import conform, misfits
from ..tables import axis_variables
from ..wording import counted
from .scores import Scores
from .units import ScoreUnits


def score_variables(domain: Domain) -> list[Variable]:
    """The columns that can serve as a score: numbers, and categories in their order."""
    return axis_variables(domain)


def find_units(domain: Domain, name: str, rising: bool) -> ScoreUnits:
    """The units of a named column. Raises `Unsuitable` if it cannot be a score."""
    variable = next((each for each in score_variables(domain) if each.name == name), None)
    if variable is not None:
        return ScoreUnits(name, rising, variable)
    if name not in domain:
        raise Unsuitable(f"The data has no column “{name}” to serve as the score.")
    kind = "the target" if domain[name] in domain.class_vars else "neither numeric nor ordered"
    raise Unsuitable(f"“{name}” cannot be the score, since it is {kind}.")


def read_risks(data: Table, units: ScoreUnits) -> np.ndarray:
    """The risks in a column, which is matched as a model's would be; shape (rows,)."""
    return units.read(conform(data, Domain([units.variable])))


def score_column(data: Table, units: ScoreUnits) -> Scores:
    """A column's values as scores. A row without one is refused."""
    check_table(data, needs_target=True)
    risks = read_risks(data, units)
    class_var, missing = data.domain.class_var, np.isnan(risks)
    problems = tuple(misfits(data, [units.variable]))
    if missing.all():
        raise Unsuitable(" ".join(problems) or f"“{units.name}” has no values.")
    counted_rows = ~missing & ~np.isnan(data.Y)
    weights = data.W.ravel()[counted_rows] if data.has_weights() else None
    shares = np.bincount(data.Y[counted_rows].astype(np.intp), weights, len(class_var.values))
    # Every case gets the classes' shares, so a cleared one takes the commonest other class.
    probabilities = np.where(missing[:, None], np.nan, shares / (shares.sum() or 1))
    return Scores(
        units.name,
        data,
        class_var,
        probabilities,
        np.where(missing, -1, shares.argmax()),
        rows=np.arange(len(data)),
        method=f"a column of {counted(len(data), 'row')}",
        misfits=problems,
        refused=missing,
        units=units,
        risks=risks,
    )


def beside(scores: Scores, units: ScoreUnits) -> Scores:
    """A column's values as scores for the same cases that some results tested."""
    column = score_column(scores.data, units)
    rows = counted(len(np.unique(scores.rows)), "row")
    return replace(
        column, rows=scores.rows, untested_rows=scores.untested_rows, method=f"a column of {rows}"
    )
