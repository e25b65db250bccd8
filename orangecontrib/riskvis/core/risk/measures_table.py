"""The measures of every score, source and group, as rows and as an Orange table."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from Orange.data import ContinuousVariable, Domain, StringVariable, Table

from ..grouping import EVERYONE
from .cases import OUTCOMES
from .costs import Costs
from .evidence import Evaluation, Evidence
from .measures import MEASURES, Counts, Measures
from .statistics import counts
from .threshold_params import ThresholdParams


class MeasuresRow(NamedTuple):
    """The counts and measures of one group, in one evaluation, at its score's threshold."""

    evaluation: Evaluation
    group: str
    threshold: float
    counts: Counts
    measures: Measures


def measures_rows(evidence: Evidence, params: ThresholdParams) -> Iterator[MeasuresRow]:
    """A row for everyone and for each group, with every score under the same rule."""
    for cases in evidence.scores:
        threshold = params.threshold_for(cases)
        for each in evidence.evaluations:
            if each.chosen_on is cases:
                yield from _rows(each, threshold, params.costs)


def _rows(evaluation: Evaluation, threshold: float, costs: Costs) -> Iterator[MeasuresRow]:
    whole = counts(evaluation.cases, threshold), evaluation.measures(threshold, costs)
    yield MeasuresRow(evaluation, EVERYONE, threshold, *whole)
    if (groups := evaluation.groups) is None:
        return
    scales = evaluation.scales(costs)
    for group, outcomes in enumerate(groups.counts(threshold).tolist()):
        positives, negatives, _ = groups.sizes[:, group].tolist()
        measures = Measures.of(outcomes, (negatives, positives), groups.aucs[group], scales)
        yield MeasuresRow(evaluation, groups.names[group], threshold, outcomes, measures)


def measures_table(evidence: Evidence, params: ThresholdParams) -> Table:
    """The output Measures. Thresholds are in the units of their scores."""
    rows = list(measures_rows(evidence, params))
    attributes = [ContinuousVariable(name) for name in ("Threshold", *OUTCOMES)]
    attributes += [
        ContinuousVariable(name + end, number_of_decimals=4)
        for name, *_ in MEASURES
        for end in ("", " low", " high")
    ]
    domain = Domain(attributes, None, [StringVariable(n) for n in ("Model", "Source", "Group")])
    values = [
        (row.evaluation.cases.units.value(row.threshold), *row.counts, *np.ravel(row.measures))
        for row in rows
    ]
    names = [(row.evaluation.name, row.evaluation.source, row.group) for row in rows]
    table = Table.from_numpy(domain, np.array(values), metas=np.array(names, dtype=object))
    table.name = "Measures"
    return table
