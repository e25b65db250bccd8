"""A tree or a rule list, together with its training data, test data and subset."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal
from Orange.base import Model
from Orange.data import Table

from ..core.editing.cases import TEST
from ..core.models import training_table
from .background import Workers
from .options import Options
from .selection import SelectionModel

#: Work on up to this many values is done at once, rather than in the background.
QUICK_VALUES = 60_000
#: Matching a column takes as long as so many values, however few rows it has.
COLUMN_COST = 50

#: `TreeInputs` or `RuleInputs`.
Prepared = TypeVar("Prepared")


class TrainTestInputs(QObject, Generic[Prepared]):
    """Prepares a widget's inputs in the background, and keeps the selection among their rows.

    `prepare` takes the model and the three tables. It reads about `row_cost` values of each row.
    """

    #: `prepared` is new; or it is None, and `failure` has the reason if there were inputs.
    loaded = Signal()

    def __init__(
        self, options: Options, workers: Workers, prepare: Callable[..., Prepared], row_cost: int
    ) -> None:
        super().__init__()
        self._worker = workers.add(patient=True)
        self._prepare, self._row_cost = prepare, row_cost
        self.prepared: Prepared | None = None
        self.failure: Exception | None = None
        #: Test rows are numbered on from the training rows.
        self.selection = SelectionModel(options, ("stored_selection", "stored_test_selection"))

    def load(self, model: Model | None, data: Table | None, *others: Table | None) -> None:
        """Take new inputs. The `others` are the test data and the subset."""
        if model is None and data is None:
            self._worker.cancel()
            self._take(None)
            return
        own = training_table(model) if data is None else data
        rows = sum(len(table) for table in (own, *others) if table is not None)
        columns = 0 if own is None else len(own.domain.attributes)
        work = rows * max(self._row_cost, columns / 10) + columns * COLUMN_COST
        self._worker.run(
            lambda progress: self._prepare(model, data, *others, progress=progress),
            self._take,
            lambda error: self._take(None, error),
            at_once=work <= QUICK_VALUES,
        )

    def finish(self) -> None:
        """Wait for inputs that are on their way, so that a script does not edit the last ones."""
        self._worker.finish()

    def _take(self, prepared: Any, failure: Exception | None = None) -> None:
        self.prepared, self.failure = prepared, failure
        self.selection.set_tables(*(prepared.cases.tables[: TEST + 1] if prepared else ()))
        self.loaded.emit()
