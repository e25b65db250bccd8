"""What a mosaic says in words."""

import numpy as np

from ..wording import amount, percent
from .mosaic import Mosaic

#: Standard errors. Wider than usual, since the cell is the worst of many.
_Z = 2.6


def headlines(mosaic: Mosaic, threshold: float) -> tuple[str, ...]:
    """A line for each kind of error, on the cell where its rate stands out."""
    bars, labelled = mosaic.bars, slice(len(mosaic.bars.classes))
    columns = np.array([bars.errors(threshold), bars.weights, bars.stops - bars.starts])
    if not columns[1, :, labelled].any():
        return ("No case has a known class",)
    if mosaic.cases.target is None:
        return (_line(mosaic, "Errors", "cases", *columns[..., labelled].sum(axis=2)),)
    return (
        _line(mosaic, "Misses", f"“{mosaic.cases.target_name}”", *columns[..., 1]),
        _line(mosaic, "False alarms", "others", *columns[..., 0]),
    )


def _line(
    mosaic: Mosaic,
    kind: str,
    among: str,
    errors: np.ndarray,
    weights: np.ndarray,
    counts: np.ndarray,
) -> str:
    if not errors.any():
        return f"No {kind.lower()}"
    overall = errors.sum() / weights.sum()
    rates = errors / np.where(weights > 0, weights, np.inf)
    # By the low end of the interval, so that a cell of two cases cannot win by luck.
    lows = _low_ends(rates, counts)
    if lows[cell := int(lows.argmax())] <= overall:
        return f"{kind}: {percent(overall, 0)} overall, and no cell stands out"
    name, rate = mosaic.cell_name(cell, brief=True), percent(rates[cell], 0)
    share = f"{amount(errors[cell])} of {amount(weights[cell])} {among} ({rate})"
    return f"{kind} are likeliest in “{name}”: {share}; {percent(overall, 0)} overall"


def _low_ends(rates: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The low ends of Wilson's intervals."""
    prior = _Z**2 / np.maximum(counts, 1)
    return (rates + prior / 2 - np.sqrt(prior * (rates * (1 - rates) + prior / 4))) / (1 + prior)
