"""A tree's decisions as Orange tables and results."""

import numpy as np
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table
from Orange.evaluation import Results

from ..columns import conform
from ..editing.cases import SOURCES, TEST, TRAINING
from ..editing.outputs import rows_table
from ..models import attach_model
from ..spreadsheets import cell_name
from ..tables import decision_variable, with_metas
from .margins import Margins
from .model import EditableTree
from .routing import OUTCOMES, RoutedTree


def decided_table(routed: RoutedTree, which: np.ndarray) -> Table:
    """Return some cases with their Leaf, Decision, Outcome, Margin and Nearest Threshold."""
    cases, outline, margins = routed.cases, routed.outline, Margins.of(routed)
    stops = [index for index in np.unique(routed.ends).tolist() if outline.children[index]]
    places = np.zeros(len(outline))
    places[outline.leaves + stops] = np.arange(len(outline.leaves) + len(stops))
    names = [*map(outline.name, outline.leaves), *(f"Stops at {outline.name(i)}" for i in stops)]
    decision = decision_variable("Decision", cases.class_var, routed.root.refuses)
    outcome, nearest = routed.outcome[which], margins.attributes[which]
    columns = [
        (DiscreteVariable("Leaf", names), places[routed.ends[which]]),
        (decision, routed.decided[which]),
        (DiscreteVariable("Outcome", OUTCOMES[:-1]), np.where(outcome < 3, outcome, np.nan)),
        (ContinuousVariable("Margin", number_of_decimals=3), margins.shares[which]),
        (
            DiscreteVariable("Nearest Threshold", list(map(cell_name, margins.names))),
            np.where(nearest < 0, np.nan, nearest),
        ),
    ]
    if cases.size(TEST):
        columns.append((DiscreteVariable("Source", SOURCES[:2]), cases.source[which]))
    return with_metas(rows_table(cases, which), columns)


def evaluation(routed: RoutedTree, model: EditableTree) -> Results | None:
    """Return Orange's results on the labelled test cases, or else on the training cases.

    Refusals are a class that no case has, so Confusion Matrix gives them a column of their own.
    """
    cases, class_var = routed.cases, model.domain.class_var
    labelled = cases.actual < len(cases.classes)
    for source in (TEST, TRAINING):
        start, stop = cases.starts[source : source + 2]
        if len(rows := np.flatnonzero(labelled[start:stop])):
            break
    else:
        return None
    table = cases.tables[source]
    attributes, metas = (
        [variable for variable in part if variable.name != class_var.name]
        for part in (table.domain.attributes, table.domain.metas)
    )
    decided = routed.decided[rows + start]
    results = Results(
        conform(table, Domain(attributes, class_var, metas)),
        row_indices=rows,
        folds=[...],
        actual=cases.actual[rows + start].astype(float),
        predicted=decided[None].astype(float),
        probabilities=model.shares(routed.ends[rows + start], decided)[None],
    )
    attach_model(results, model)
    results.learner_names = [f"{model.name} on {SOURCES[source]} data"]
    return results
