"""Selections: sorted arrays of row indices, and their stored form."""

import base64
import zlib
from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np
from Orange.data import Table

from .tables import dense

Mode = Literal["replace", "add", "remove"]

NOTHING = np.empty(0, dtype=np.intp)


def combine(current: np.ndarray, picked: np.ndarray, mode: Mode) -> np.ndarray:
    """The selection after `picked` replaces the `current` rows, joins them or leaves them."""
    if mode not in get_args(Mode):
        raise ValueError(f"the mode must be one of {', '.join(get_args(Mode))}, not {mode!r}")
    mask = np.zeros(max(current.max(initial=-1), picked.max(initial=-1)) + 1, dtype=bool)
    mask[current] = mode != "replace"
    mask[picked] = mode != "remove"
    return np.flatnonzero(mask)


def includes(selection: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """A mask of those `rows` that are selected.

    A few are looked up without reading the whole selection.
    """
    if not len(selection):
        return np.zeros(len(rows), dtype=bool)
    if len(rows) > 1000:
        mask = np.zeros(max(selection[-1], rows.max()) + 1, dtype=bool)
        mask[selection] = True
        return mask[rows]
    return selection[np.searchsorted(selection, rows).clip(max=len(selection) - 1)] == rows


def checked(rows: Sequence[int] | np.ndarray, count: int) -> np.ndarray:
    """Row indices as an array. Raises ValueError unless all are among `count` rows."""
    picked = np.asarray(rows, dtype=np.intp)
    if len(picked) and not 0 <= picked.min() <= picked.max() < count:
        raise ValueError(f"there is no such row; cases are numbered from 0 to {count - 1}")
    return picked


def fingerprint(data: Table) -> str:
    """A checksum that tells tables apart across processes, where row ids do not.

    It takes the first and last rows in single precision, so that a column computed on another
    machine, with other rounding, still matches.
    """
    ends = np.unique(np.r_[: min(50, len(data)), max(0, len(data) - 50) : len(data)])
    values = dense(data.X[ends][:, :50])
    values = np.nan_to_num(np.column_stack([values, data.Y[ends]])).clip(-1e30, 1e30)
    return f"{len(data)}:{zlib.crc32((values.round(4) + 0.0).astype('<f4').tobytes()):08x}"


def store(selection: np.ndarray, data: Table) -> dict[str, str]:
    """A selection as plain values for a workflow file, small even for a million rows."""
    if not len(selection):
        return {}
    mask = np.zeros(len(data), dtype=bool)
    mask[selection] = True
    packed = base64.b64encode(zlib.compress(np.packbits(mask).tobytes()))
    return {"table": fingerprint(data), "rows": packed.decode("ascii")}


def restore(stored: dict[str, str], data: Table) -> np.ndarray:
    """The stored selection if it was made in this table, or else nothing."""
    if not stored or stored.get("table") != fingerprint(data):
        return NOTHING
    try:
        packed = zlib.decompressobj().decompress(base64.b64decode(stored["rows"]), len(data))
    except (KeyError, ValueError, zlib.error):
        return NOTHING
    return np.flatnonzero(np.unpackbits(np.frombuffer(packed, np.uint8))[: len(data)].view(bool))
