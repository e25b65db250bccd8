"""A widget that shows a model on training data, test data and a subset."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from Orange.base import Model
from Orange.data import Table
from Orange.widgets.settings import Setting
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.widget import Input, Msg, OWWidget

from ...core import selection
from ...core.editing.cases import TEST, TRACED
from ...core.editing.train_test import TrainTestData, preprocessed_columns
from ...core.models import training_table
from ...core.selection import NOTHING, Mode
from ...core.wording import counted, listed
from .base import REFUSALS_ELSEWHERE, RiskVisWidget, explain_error

#: Smaller inputs are worked on at once.
QUICK_VALUES = 60_000


class SampledWidget(RiskVisWidget, openclass=True):  # type: ignore[call-arg]
    class Inputs:
        data = Input("Data", Table, default=True)
        test_data = Input("Test Data", Table)
        data_subset = Input("Data Subset", Table)

    class Warning(RiskVisWidget.Warning):
        test_unusable = Msg("{} The test data is left out.")
        misfit = Msg("{}")
        overlap = Msg("The training data holds {} too, so the test flatters the model.")

    class Information(OWWidget.Information):
        unlabelled = Msg("{} drawn in grey, and left out of the statistics.")
        derived = Msg("The model sees {} after preprocessing, not as in Data.")
        refuses = Msg(REFUSALS_ELSEWHERE)
        weighted = Msg("The rows have weights, so counts are sums of weights.")

    stored_test_selection: dict[str, str] = Setting({}, schema_only=True)

    def __init__(self) -> None:
        super().__init__()
        self.data: Table | None = None
        self.test_data: Table | None = None
        self.data_subset: Table | None = None
        self.samples: TrainTestData | None = None
        self.selection = NOTHING
        #: What the model that was last sent was made from.
        self.sent: object = None
        self._sender = self.add_worker()

    @Inputs.data
    @check_sql_input
    def set_data(self, data: Table | None) -> None:
        self.data = data

    @Inputs.test_data
    @check_sql_input
    def set_test_data(self, data: Table | None) -> None:
        self.test_data = data

    @Inputs.data_subset
    @check_sql_input
    def set_data_subset(self, data: Table | None) -> None:
        self.data_subset = data

    def selection_changed(self) -> None:
        raise NotImplementedError

    def gather(
        self,
        model: Model | None,
        bring_together: Callable[..., object],
        begin: Callable[..., None],
        prompt: str,
        row_cost: int,
    ) -> None:
        """Call `begin` with the model and the tables together, or with None and a placeholder."""
        self.Error.unsuitable.clear()
        tables = data, *others = self.data, self.test_data, self.data_subset
        if model is None and data is None:
            self.background.cancel()
            begin(None, prompt)
            return
        own = training_table(model) if data is None else data
        rows = sum(len(table) for table in (own, *others) if table is not None)
        self.background.run(
            lambda progress: bring_together(model, *tables, progress=progress),
            begin,
            lambda error: begin(None, explain_error(self.Error.unsuitable, error)),
            at_once=rows * row_cost <= QUICK_VALUES,
        )

    def take_samples(self, samples: TrainTestData | None) -> None:
        self.samples, self.selection = samples, NOTHING
        if samples is not None:
            cases = samples.cases
            parts = [selection.restore(self.stored_selection, cases.training)]
            if cases.size(TEST):
                tested = selection.restore(self.stored_test_selection, cases.tables[TEST])
                parts.append(tested + cases.starts[TEST])
            self.selection = np.concatenate(parts)

    def show_caveats(
        self, used: Sequence[str], refuses: bool = False, notes: Sequence[str] = ()
    ) -> None:
        """`used` names the columns that the model reads; `notes` are further warnings."""
        for group in (self.Warning, self.Information):
            group.clear(owner=SampledWidget)
        if (samples := self.samples) is None:
            return
        cases = samples.cases
        if samples.test_problem:
            self.Warning.test_unusable(samples.test_problem)
        if misfits := [*samples.misfits(used), *notes]:
            self.Warning.misfit("\n".join(misfits))
        self.Information.refuses(shown=refuses)
        if derived := preprocessed_columns(used, cases.domain, cases.training):
            self.Information.derived(listed(derived))
        if samples.overlap:
            self.Warning.overlap(counted(samples.overlap, "test row"))
        unknown = int((cases.actual[: cases.starts[TRACED]] == len(cases.classes)).sum())
        if unknown and cases.classes:
            verb = "is" if unknown == 1 else "are"
            self.Information.unlabelled(f"{counted(unknown, 'row')} with no known class {verb}")
        if (cases.weights != 1).any():
            self.Information.weighted()

    def keep_selection(self, chosen: np.ndarray) -> None:
        assert self.samples is not None
        cases = self.samples.cases
        self.selection, first = chosen, cases.starts[TEST]
        self.stored_selection = selection.store(chosen[chosen < first], cases.training)
        tested = chosen[chosen >= first] - first
        self.stored_test_selection = selection.store(tested, cases.tables[TEST])

    def select(self, cases: Sequence[int] | np.ndarray, mode: Mode = "replace") -> None:
        """Test rows are numbered on from the training rows."""
        if self.samples is None:
            return
        picked = selection.checked(cases, self.samples.cases.starts[TRACED])
        chosen = selection.combine(self.selection, picked, mode)
        if not np.array_equal(chosen, self.selection):
            self.keep_selection(chosen)
            self.selection_changed()
            self.commit.deferred()

    def send_built(
        self, build: Callable[[], Mapping[str, object]], source: object, quick: bool
    ) -> None:
        """Send the outputs that `build` gives by their names, and remember their `source`."""
        if not quick:
            # Painting is several times slower while another thread runs Python.
            self.mainArea.repaint()

        def send(outputs: Mapping[str, object]) -> None:
            self.sent = source
            for signal, value in outputs.items():
                getattr(self.Outputs, signal).send(value)

        def fail(error: Exception) -> None:
            explain_error(self.Error.unsuitable, error)
            self.send_nothing()

        self._sender.run(lambda _progress: build(), send, fail, at_once=quick)

    def send_nothing(self) -> None:
        self._sender.cancel()
        self.sent = None
        self.send_all({})
