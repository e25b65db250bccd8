"""A pinned reference. It keeps its decisions, so that it outlives the model that made them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .. import selection
from .cases import OperatingPoint, PinnedDecisions, RankedCases
from .threshold_params import ThresholdParams

_SIDES = ("cleared", "flagged")


def _flags(cases: RankedCases, threshold: float) -> np.ndarray:
    return np.where(np.isnan(cases.risk), -1, cases.risk >= threshold).astype(np.int8)


def pinned_at(params: ThresholdParams, cases: RankedCases, threshold: float) -> ThresholdParams:
    """The parameters with a threshold of these cases as their pinned reference."""
    flags, scores = _flags(cases, threshold), cases.scores
    sides = {
        name: selection.store(np.flatnonzero(flags == side), scores.data)
        for side, name in enumerate(_SIDES)
    }
    pin = {"model": scores.name, "units": cases.units.key, **sides}
    return replace(params, pinned=True, reference=threshold, pin=pin)


def reference_point(
    params: ThresholdParams, cases: RankedCases, cases_by_model: Sequence[RankedCases]
) -> OperatingPoint:
    """The operating point, with its pinned reference as a threshold or else as decisions."""
    pin, reference = params.pin, params.reference
    if not (params.pinned and pin) or reference is None:
        return params.point
    flags = np.full(len(cases), -1, np.int8)
    for side, name in enumerate(_SIDES):
        flags[selection.restore(pin[name], cases.scores.data)] = side
    if (flags < 0).all():
        # These are other rows, which the pinned model must decide anew.
        alike = [each for each in (cases, *cases_by_model) if each.units.key == pin["units"]]
        named = [each for each in alike if each.scores.name == pin["model"]]
        if not alike:
            return replace(params.point, reference=None)
        flags = _flags((named or alike)[0], reference)
    if cases.units.key == pin["units"] and np.array_equal(flags, _flags(cases, reference)):
        return params.point
    weights, target, other = (
        cases.scores.weights * ~np.isnan(cases.risk),
        cases.is_target,
        cases.is_other,
    )
    tp, fp, tn, fn = (
        float(weights @ (members & (flags == side)))
        for members, side in ((target, 1), (other, 1), (other, 0), (target, 0))
    )
    pinned = PinnedDecisions(pin["model"], flags, (tp, fp, tn, fn))
    return replace(params.point, reference=None, pinned=pinned)
