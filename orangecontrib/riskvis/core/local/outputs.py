"""The tables that Local Pattern sends."""

import numpy as np
from Orange.data import ContinuousVariable, DiscreteVariable, Table, Variable

from ..tables import with_metas
from .focus import Focus
from .phrases import VERDICTS
from .study import Study

_Added = list[tuple[Variable, np.ndarray]]


def _figures(study: Study, score: str, rows: np.ndarray) -> _Added:
    space, patterns = study.space, study.patterns
    figures = {
        "Expected": patterns.expected,
        "Surprise": patterns.surprise,
        "Angle z": patterns.z,
        "Neighbours": patterns.counts,
        "Fit R²": patterns.quality,
    }
    if space.target.variable is None:
        figures = {space.target.name: space.target.values, **figures}
    for index, column in enumerate(space.attributes):
        figures[f"Slope of {column.name}"] = patterns.slopes[:, index]
        figures[f"Slope error of {column.name}"] = patterns.errors[:, index]
    verdict = DiscreteVariable("Verdict", VERDICTS), study.verdicts[score][rows] + 1
    return [verdict, *((ContinuousVariable(name), each[rows]) for name, each in figures.items())]


def cases_table(study: Study, score: str, rows: np.ndarray) -> Table:
    return with_metas(study.space.data[rows], _figures(study, score, rows))


def neighbours_table(study: Study, score: str, focus: Focus, which: np.ndarray) -> Table:
    """Some of the focal case's neighbours, by their ranks, with where they lie from it."""
    rows = focus.neighbours[which]
    added = [(ContinuousVariable(k.title()), each[which]) for k, each in focus.measures.items()]
    return with_metas(study.space.data[rows], [*added, *_figures(study, score, rows)])
