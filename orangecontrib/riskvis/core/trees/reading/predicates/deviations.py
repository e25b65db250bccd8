"""Counting the rows that a tree may decide otherwise than its program does."""

from collections import Counter

import numpy as np

from ....wording import counted, listed
from .columns import DataColumns
from .logic import Among, Below, Predicate, Truth, first_field, given, tests_of
from .tree import Ending, PredicateTree


class Deviations:
    """The rows of the data on which a converted tree needs a remark."""

    def __init__(self) -> None:
        self.unpredicted = 0
        self.near_thresholds: set[int] = set()
        #: For a missing value and for a known one, the rows that are not followed, by column.
        self._stopped: dict[bool, Counter[str]] = {True: Counter(), False: Counter()}

    def add(self, ending: object, column: str | None, is_missing: bool, rows: int) -> None:
        """Count rows that have no branch for their value of a column."""
        if ending is Ending.NO_PREDICTION:
            self.unpredicted += rows
        elif ending is Ending.NOT_FOLLOWED and rows:
            self._stopped[is_missing][column or ""] += rows

    def notes(self, tree: PredicateTree) -> list[str]:
        notes = []
        if missing := self._stopped[True]:
            notes.append(
                f"{_in_doubt(missing.total(), 'with a missing value')} Such a row stops at a split "
                f"on {listed(list(missing))} and takes its majority, whereas {tree.program_does}."
            )
        if unplaced := self._stopped[False]:
            notes.append(
                f"{_in_doubt(unplaced.total(), 'whose category has no branch')} Such a row takes "
                f"the majority at a split on {listed(list(unplaced))}."
            )
        if near := len(self.near_thresholds):
            notes.append(
                f"{_in_doubt(near, 'near a rounded threshold')} {tree.rounding_advice}".strip()
            )
        if self.unpredicted:
            notes.append(
                f"The tree refuses {counted(self.unpredicted, 'row')}, for which the file gives "
                "no prediction."
            )
        return notes


def _in_doubt(rows: int, which: str) -> str:
    return f"{counted(rows, 'row')} {which} may be decided otherwise than by the tree's program."


def invalid_notes(tree: PredicateTree, columns: DataColumns) -> list[str]:
    """Warn of the rows with a value that the file's program would not take as it is."""
    found: dict[str, np.ndarray] = {}
    for stated in tree.invalid:
        predicate = columns.matched(stated, tree.root.leaf.place)
        if (name := first_field(predicate)) and (rows := _holds(predicate, name, columns)).any():
            found[name] = rows | found.get(name, False)
    if not found:
        return []
    count = int(np.any(list(found.values()), axis=0).sum())
    return [
        f"{_in_doubt(count, 'with an invalid value')} The file declares some values of "
        f"{listed(list(found))} invalid or missing, and here they are taken as they are."
    ]


def _holds(predicate: Predicate, name: str, columns: DataColumns) -> np.ndarray:
    """Return a mask of the rows with a known value for which a predicate on one column is true."""
    values, variable = columns.values(name), columns.data.domain[name]
    known, tests = np.flatnonzero(~np.isnan(values)), list(tests_of(predicate))
    kinds = values[known]
    if not any(isinstance(test, Among) for test in tests):
        # All values between two bounds are alike.
        bounds = sorted(test.bound for test in tests if isinstance(test, Below))
        kinds = np.searchsorted(bounds, kinds, "left") + np.searchsorted(bounds, kinds, "right")
    _, first, kind = np.unique(kinds, return_index=True, return_inverse=True)
    samples = values[known[first]].tolist()
    named = (variable.values[int(each)] if variable.is_discrete else each for each in samples)
    mask = np.zeros(len(values), bool)
    mask[known] = np.array([given(predicate, name, each) is Truth.TRUE for each in named])[kind]
    return mask
