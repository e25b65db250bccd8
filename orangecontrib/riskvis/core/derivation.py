"""How Orange computes a column from others, read from its `compute_value`."""

import zlib
from collections.abc import Sequence

import numpy as np
from Orange.data import Variable
from Orange.preprocess.impute import ReplaceUnknowns, ReplaceUnknownsModel, ReplaceUnknownsRandom
from Orange.preprocess.transformation import Identity, Lookup

IMPUTERS = (ReplaceUnknowns, ReplaceUnknownsModel, ReplaceUnknownsRandom)
#: The attributes in which Orange's transformations keep what they do.
_PARAMETERS = ("points", "offset", "factor", "value", "expression", "feature")


def sources(variable: Variable) -> Sequence[Variable]:
    """The columns that a transformation, formula or projection reads; none if it does not tell."""
    step = variable.compute_value
    if isinstance(source := getattr(step, "variable", None), Variable):
        return [source]
    if hasattr(step, "expression"):
        return [each for _name, each in getattr(step, "args", ())]
    domain = getattr(_projection(step), "pre_domain", None)
    return () if domain is None else domain.attributes


def _projection(step: object) -> object:
    return getattr(getattr(step, "compute_shared", None), "projection", None)


def _keeps_meaning(variable: Variable) -> bool:
    """Imputing, renaming and purging leave each known value what it was."""
    step = variable.compute_value
    return isinstance(step, (*IMPUTERS, Identity)) or (
        isinstance(step, Lookup) and variable.is_discrete
    )


def keeps_names(variable: Variable) -> bool:
    """Whether a column is a raw one, or has only had its categories purged or sorted."""
    step = variable.compute_value
    if not isinstance(step, Lookup) or not variable.is_discrete:
        return step is None
    pairs = zip(step.variable.values, step.lookup_table, strict=False)
    same = all(np.isnan(place) or variable.values[int(place)] == name for name, place in pairs)
    return same and keeps_names(step.variable)


def column_signature(variable: Variable) -> str:
    """A text that changes with a column's bins, scaling or formula, and is empty for a raw one.

    It is the same in any process. The part before the colon names the steps, and the rest is a
    checksum of their parameters.
    """
    steps: list[str] = []
    parameters: list[str] = []
    waiting = [variable]
    for each in waiting:
        if (step := each.compute_value) is None:
            continue
        if not _keeps_meaning(each):
            steps.append(type(step).__name__)
            parameters += [_rounded(getattr(step, name, "")) for name in _PARAMETERS]
        if (projection := _projection(step)) is None:
            waiting += sources(each)
        else:
            parameters.append(_rounded(getattr(projection, "components_", "")))
    checksum = zlib.crc32(ascii(parameters).encode())
    return f"{'+'.join(dict.fromkeys(steps))}:{checksum:08x}" if steps else ""


def _rounded(parameter: object) -> str:
    """Coarsely, since another machine may compute other last digits."""
    if isinstance(parameter, str):
        return parameter
    try:
        numbers = np.asarray(parameter, dtype=float).ravel()[:100]
    except (TypeError, ValueError):
        return ""
    return " ".join(f"{number:.5g}" for number in numbers.round(9) + 0.0)
