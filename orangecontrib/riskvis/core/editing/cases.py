"""The rows that a tree or rule list decides, read in its own columns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from Orange.data import DiscreteVariable, Domain, Table, Variable

from ..columns import respelled
from ..confusion import ConfusionMatrix
from ..tables import LARGEST, case_namer, dense
from .value_index import ValueIndex

#: Where a case comes from. A traced case is one of Data Subset that is in neither table.
TRAINING, TEST, TRACED = range(3)
SOURCES = ("training", "test", "subset")

_FEW_VALUES = 60


@dataclass(frozen=True)
class ValueRange:
    """The range of a numeric attribute's values."""

    low: float
    high: float
    #: The least gap between two values, if there are few different ones; else 0.
    step: float
    has_missing: bool

    @property
    def size(self) -> float:
        return self.high - self.low


class TrainTestCases:
    """Training, test and traced rows, numbered through in that order."""

    def __init__(
        self,
        domain: Domain,
        training: Table,
        test: Table | None = None,
        traced: Table | None = None,
    ) -> None:
        self.domain = domain
        self.class_var: DiscreteVariable = domain.class_var
        #: By source; the last two may be None.
        self.tables: tuple[Table, ...] = training, test, traced
        sizes = [0 if table is None else len(table) for table in self.tables]
        self.starts: list[int] = np.cumsum([0, *sizes]).tolist()
        self.source = np.repeat(np.arange(3, dtype=np.int8), sizes)
        given, wanted = [t for t in self.tables if t is not None], domain.variables + domain.metas
        self._readable = [respelled(table, wanted) for table in given]
        #: Whether some table's columns or categories match only in the wider sense of `columns.py`.
        self.is_respelled = any(a is not b for a, b in zip(given, self._readable, strict=True))
        self._columns: dict[str, np.ndarray] = {}
        self._spans: dict[tuple[str, int], ValueRange] = {}
        self._indices: dict[str, ValueIndex] = {}
        known = self._read(self.class_var)
        #: The true class, shape (cases,); an unknown one is numbered after the last.
        self.actual = np.nan_to_num(known, nan=len(self.classes)).astype(np.intp)
        self.has_unlabelled = bool(np.isnan(known).any())
        self.weights = np.concatenate(
            [t.W if t.has_weights() else np.ones(len(t)) for t in self.tables if t is not None]
        ).astype(float)

    def __len__(self) -> int:
        return self.starts[-1]

    @property
    def training(self) -> Table:
        return self.tables[TRAINING]

    @property
    def classes(self) -> tuple[str, ...]:
        return self.class_var.values

    def size(self, source: int) -> int:
        return self.starts[source + 1] - self.starts[source]

    @property
    def judged(self) -> list[int]:
        """The sources that get statistics."""
        return [TRAINING, TEST] if self.size(TEST) else [TRAINING]

    def training_rows(self, rows: np.ndarray) -> np.ndarray:
        """The labelled training rows among `rows`, from which a model may learn."""
        return rows[(rows < self.starts[TEST]) & (self.actual[rows] < len(self.classes))]

    def confusion(self, decided: np.ndarray, source: int, power: int = 1) -> ConfusionMatrix:
        """Sum a `power` of the weights of one source's cases, given the decisions for all cases."""
        part = slice(*self.starts[source : source + 2])
        weights = self.weights[part] if power == 1 else self.weights[part] ** power
        return ConfusionMatrix.of(self.actual[part], decided[part], weights, len(self.classes))

    @cached_property
    def strata(self) -> np.ndarray:
        """Each case's source and class as one number, an index into a flat `class_counts`."""
        return self.source * np.intp(len(self.classes) + 1) + self.actual

    @cached_property
    def class_counts(self) -> np.ndarray:
        """The number of cases, shape (sources, classes + 1); the unknown class is last."""
        return np.bincount(self.strata, minlength=3 * (len(self.classes) + 1)).reshape(3, -1)

    @cached_property
    def is_weighted(self) -> bool:
        return bool((self.weights != 1).any())

    def _read(self, variable: Variable) -> np.ndarray:
        one = Domain([variable])
        parts = [dense(table.transform(one).X)[:, 0] for table in self._readable]
        return np.concatenate(parts).astype(float, copy=False)

    def column(self, name: str) -> np.ndarray:
        """An attribute's values, shape (cases,), with NaN for a missing one."""
        if name not in self._columns:
            self._columns[name] = self._read(self.domain[name])
        return self._columns[name]

    def span(self, name: str, last: int = TRACED) -> ValueRange:
        """An attribute's range, over the finite values of all sources up to `last`."""
        if (name, count := self.starts[last + 1]) not in self._spans:
            values = self.column(name)[:count]
            finite = values[np.abs(values) < LARGEST]
            low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 0.0)
            distinct = np.unique(finite[:1000])
            if len(distinct) <= _FEW_VALUES:
                distinct = np.unique(finite)
            step = float(np.diff(distinct).min()) if 1 < len(distinct) <= _FEW_VALUES else 0.0
            self._spans[name, count] = ValueRange(low, high, step, bool(np.isnan(values).any()))
        return self._spans[name, count]

    def between(self, name: str, low: float, high: float) -> np.ndarray:
        """The cases whose value of an attribute lies from `low` to `high`, in no set order."""
        if name not in self._indices:
            span = self.span(name)
            self._indices[name] = ValueIndex(self.column(name), span.low, span.high)
        return self._indices[name].between(low, high)

    @cached_property
    def has_gaps(self) -> bool:
        """Whether a table has a missing attribute value, which is quicker to tell than which."""
        return any(table.has_missing_attribute() for table in self.tables if table is not None)

    @cached_property
    def jitter_x(self) -> np.ndarray:
        """A repeatable number from 0 to 1 for each case, to spread those that coincide."""
        return (np.arange(len(self)) * 0.6180339887498949 + 0.5) % 1

    @cached_property
    def jitter_y(self) -> np.ndarray:
        """A second such number, which with `jitter_x` covers a square evenly."""
        return (np.arange(len(self)) * 0.4142135623730951 + 0.5) % 1

    def locate(self, case: int) -> tuple[Table, int]:
        """A case's table, and its row in that."""
        source = int(self.source[case])
        return self.tables[source], case - self.starts[source]

    @cached_property
    def _namers(self) -> list[Callable[[int], str]]:
        return [case_namer(table or self.training) for table in self.tables]

    def name(self, case: int) -> str:
        source = int(self.source[case])
        name = self._namers[source](self.locate(case)[1])
        return name if source == TRAINING else f"{name} ({SOURCES[source]})"


#: An attribute's values for all rows, by its name.
Columns = Callable[[str], np.ndarray]


def class_weights(cases: TrainTestCases, rows: np.ndarray) -> np.ndarray:
    """The total weight of each class, shape (classes,), among some labelled rows."""
    return np.bincount(cases.actual[rows], cases.weights[rows], len(cases.classes))


def majority(cases: TrainTestCases, rows: np.ndarray, otherwise: str | None) -> str | None:
    """The heaviest class among some labelled rows, or `otherwise` if they weigh nothing."""
    weights = class_weights(cases, rows)
    return cases.classes[int(weights.argmax())] if weights.any() else otherwise
