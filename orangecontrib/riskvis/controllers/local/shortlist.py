"""The cases that the user keeps as candidates."""

import numpy as np
from Orange.data import Table

from ...core.selection import NOTHING, fingerprint, restore, store
from ..options import Options, with_latest


class ShortlistModel:
    """The shortlisted rows, stored in the option `stored_shortlists` for the last few tables."""

    def __init__(self, options: Options) -> None:
        self._options = options
        #: Rising row numbers, shape (shortlisted,).
        self.rows = NOTHING
        #: The row ids, by which the shortlist follows its cases into a changed table.
        self._ids = NOTHING

    def set_table(self, data: Table | None) -> None:
        """Turn to another table: restore its shortlist, or else find the same cases in it."""
        if data is None:
            self.rows = NOTHING
        elif (stored := self._options.stored_shortlists.get(fingerprint(data))) is not None:
            self.keep(restore(stored, data), data)
        else:
            # Not stored yet, or a few passing tables would push out the one it came from.
            self.rows = np.flatnonzero(np.isin(data.ids, self._ids))

    def keep(self, rows: np.ndarray, data: Table) -> None:
        """Set and store rising row numbers."""
        self.rows, self._ids = rows, data.ids[rows]
        stored = with_latest(self._options.stored_shortlists, fingerprint(data), store(rows, data))
        self._options.set(stored_shortlists=stored)
