"""The tables that Local Pattern sends."""

import numpy as np
from Orange.data import ContinuousVariable, DiscreteVariable, Table, Variable

from ..tables import with_metas
from .analysis import LocalAnalysis
from .focus import Focus
from .wording import VERDICTS

_Added = list[tuple[Variable, np.ndarray]]


def _figures(analysis: LocalAnalysis, score: str, rows: np.ndarray) -> _Added:
    space, patterns = analysis.space, analysis.patterns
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
    figures["Surprise q-value"] = analysis.discoveries.q
    verdict = DiscreteVariable("Verdict", VERDICTS), analysis.verdicts[score][rows] + 1
    return [verdict, *((ContinuousVariable(name), each[rows]) for name, each in figures.items())]


def cases_table(analysis: LocalAnalysis, score: str, rows: np.ndarray) -> Table:
    """Some rows of the data, with their verdicts and fits as metas."""
    return with_metas(analysis.space.data[rows], _figures(analysis, score, rows))


def neighbours_table(analysis: LocalAnalysis, score: str, focus: Focus, which: np.ndarray) -> Table:
    """Some of the focal case's neighbours, by their ranks, with where they lie from it."""
    rows = focus.neighbours[which]
    added = [(ContinuousVariable(k.title()), each[which]) for k, each in focus.measures.items()]
    return with_metas(analysis.space.data[rows], [*added, *_figures(analysis, score, rows)])
