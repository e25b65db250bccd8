"""The tooltips of mapped cases and of new ones."""

import numpy as np

from ...core.classimap.checkviz import FULL_PRESSURE
from ...core.classimap.embedding import Embedding
from ...core.classimap.inputs import MapInputs
from ...core.classimap.out_of_sample import NewCases
from ...core.tables import case_name
from ...core.wording import percent
from ..tooltips import case_tooltip, values_table
from .view_state import MapViewState


def _shares_text(inputs: MapInputs, shares: np.ndarray) -> str:
    leading = [each for each in np.argsort(-shares, kind="stable")[:3].tolist() if shares[each]]
    return ", ".join(f"{percent(shares[each], 0)} “{inputs.class_name(each)}”" for each in leading)


def map_tooltip(
    state: MapViewState, row: int, embedding: Embedding | None = None, others: int = 0
) -> str:
    """A case's label, neighbours and values, and with an `embedding` how it fares there."""
    inputs, data, facts = state.inputs, state.inputs.data, []
    knn = inputs.knn if embedding is None else embedding.in_data
    if inputs.has_classes:
        kind = "Label" if knn is inputs.knn else "Shuffled label"
        facts.append((kind, inputs.class_name(knn.labels[row])))
        facts.append(("Its neighbours", _shares_text(inputs, knn.shares[row])))
    if embedding is not None:
        tear, false = embedding.pressures.tears[row], embedding.pressures.false[row]
        if max(tear, false) >= FULL_PRESSURE / 2:
            fault = "too far from cases like it" if tear > false else "too close to unlike cases"
            facts.append(("On this map", fault))
    photo = None if state.photos is None else state.photos.of("tooltip", [row])[0]
    values = values_table(data, row)
    return case_tooltip(case_name(data, row), facts, values, photo=photo, others=others)


def new_case_tooltip(inputs: MapInputs, new: NewCases, row: int) -> str:
    """A new case's votes and values."""
    facts = []
    if (vote := new.votes[row]) >= 0:
        facts = [
            ("Vote in the data", f"{inputs.class_name(vote)} ({percent(new.shares[row], 0)})"),
            ("Vote on the map", inputs.class_name(new.map_votes[row])),
        ]
    return case_tooltip(f"New: {case_name(new.data, row)}", facts, values_table(new.data, row))
