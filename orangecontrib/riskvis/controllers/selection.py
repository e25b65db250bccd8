"""The selected rows of a widget."""

from collections.abc import Sequence

import numpy as np
from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal
from Orange.data import Table

from ..core.selection import NOTHING, Mode, checked, combine, restore, store
from .options import Options


class SelectionModel(QObject):
    """A selection in one table, or in several whose rows are numbered through.

    Each table's part is stored in one of the named `options`, and comes back with that table.
    """

    changed = Signal()

    def __init__(self, options: Options, names: Sequence[str] = ("stored_selection",)) -> None:
        super().__init__()
        self._options, self._names = options, names
        #: Each table's option, the table, and the number of its first row.
        self._parts: list[tuple[str, Table, int]] = []
        #: Rising row numbers, shape (selected,).
        self.rows = NOTHING

    def set_tables(self, *tables: Table | None) -> None:
        """Turn to other tables, or to none, and restore what was selected in them. No signal."""
        self._parts, start = [], 0
        for name, table in zip(self._names, tables, strict=False):
            if table is not None:
                self._parts.append((name, table, start))
                start += len(table)
        restored = (restore(getattr(self._options, n), t) + first for n, t, first in self._parts)
        self.rows = np.concatenate([NOTHING, *restored])

    def select(self, rows: Sequence[int] | np.ndarray, mode: Mode = "replace") -> None:
        """Replace the selection, add to it or remove from it. Without tables, nothing happens."""
        if self._parts:
            count = sum(len(table) for _, table, _ in self._parts)
            chosen = combine(self.rows, checked(rows, count), mode)
            if not np.array_equal(chosen, self.rows):
                self.keep(chosen)
                self.changed.emit()

    def keep(self, rows: np.ndarray) -> None:
        """Set and store rising row numbers. No signal."""
        self.rows = rows
        for name, table, first in self._parts:
            own = rows[slice(*rows.searchsorted([first, first + len(table)]))] - first
            self._options.set(**{name: store(own, table)})
