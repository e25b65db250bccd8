"""The inputs, messages, selection and outputs of a widget that shows a tree."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from Orange.base import TreeModel
from Orange.data import Table
from Orange.evaluation import Results
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.annotated_data import ANNOTATED_DATA_SIGNAL_NAME, create_annotated_table
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.widget import Input, Msg, Output, OWWidget

from ...core import selection
from ...core.models import training_table
from ...core.selection import NOTHING, Mode
from ...core.trees.cases import SOURCES, TEST, TRACED, TRAINING
from ...core.trees.inputs import Start, bring_together, computed, lacking
from ...core.trees.model import EditableTree
from ...core.trees.outputs import decided_table, evaluation
from ...core.trees.routing import Routed
from ...core.wording import counted, listed
from .base import RiskVisWidget, explain_error, table_output

#: Smaller inputs are worked on at once.
QUICK_VALUES = 60_000
_QUICK_NODES = 600


class TreeSource(RiskVisWidget, openclass=True):  # type: ignore[call-arg]
    class Inputs:
        tree = Input("Tree", TreeModel, default=True)
        data = Input("Data", Table, default=True)
        test_data = Input("Test Data", Table)
        data_subset = Input("Data Subset", Table)

    class Outputs:
        tree = Output("Tree", TreeModel, default=True, dynamic=False)
        evaluation_results = Output("Evaluation Results", Results)
        selected_data = Output("Selected Data", Table, default=True)
        annotated_data = Output(ANNOTATED_DATA_SIGNAL_NAME, Table)

    class Error(OWWidget.Error):
        unsuitable = Msg("{}")

    class Warning(OWWidget.Warning):
        test_unusable = Msg("{} The test data is left out.")
        lacks = Msg("{}, so these values count as missing.")
        overlap = Msg("The training data holds {} too, so the test flatters the tree.")

    class Information(OWWidget.Information):
        unlabelled = Msg("{} drawn in grey, and left out of the statistics.")
        derived = Msg("The tree sees {} after preprocessing, not as in Data.")
        weighted = Msg("The rows have weights, so counts are sums of weights.")

    stored_test_selection: dict[str, str] = Setting({}, schema_only=True)

    def __init__(self) -> None:
        super().__init__()
        self.tree: TreeModel | None = None
        self.data: Table | None = None
        self.test_data: Table | None = None
        self.data_subset: Table | None = None
        self.start: Start | None = None
        #: The tree as it is sent. During a drag the picture is ahead of it.
        self.routed: Routed | None = None
        self.selection = NOTHING
        self._sent: Routed | None = None
        self._sender = self.add_worker()

    @Inputs.tree
    def set_tree(self, tree: TreeModel | None) -> None:
        self.tree = tree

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

    def started(self, start: Start | None, placeholder: str) -> None:
        """Set `routed`, and show it."""
        raise NotImplementedError

    def selection_changed(self) -> None:
        raise NotImplementedError

    def model_name(self) -> str:
        raise NotImplementedError

    def handleNewSignals(self) -> None:
        self.Error.unsuitable.clear()
        inputs = tree, data, *others = self.tree, self.data, self.test_data, self.data_subset
        if tree is None and data is None:
            self.background.cancel()
            self._begin(
                None, "Connect a Tree to see and edit it, or Data alone to build one by hand."
            )
            return
        own = training_table(tree) if data is None else data
        size = sum(len(table) * 10 for table in (own, *others) if table is not None)
        self.background.run(
            lambda progress: bring_together(*inputs, progress=progress),
            self._begin,
            lambda error: self._begin(None, explain_error(self.Error.unsuitable, error)),
            at_once=size <= QUICK_VALUES,
        )

    def _begin(self, start: Start | None, placeholder: str = "") -> None:
        self.start, self.selection = start, NOTHING
        if start is not None:
            cases = start.cases
            parts = [selection.restore(self.stored_selection, cases.training)]
            if cases.size(TEST):
                tested = selection.restore(self.stored_test_selection, cases.tables[TEST])
                parts.append(tested + cases.starts[TEST])
            self.selection = np.concatenate(parts)
        self.started(start, placeholder)
        self.show_caveats()
        self.commit.now()

    def show_caveats(self) -> None:
        for group in (self.Warning, self.Information):
            group.clear(owner=TreeSource)
        if self.start is None or self.routed is None:
            return
        start, cases = self.start, self.start.cases
        if start.test_problem:
            self.Warning.test_unusable(start.test_problem)
        absences = [
            f"the {SOURCES[source]} data lacks {listed(names)}"
            for source in (TRAINING, TEST, TRACED)
            if cases.size(source)
            and (names := lacking(self.routed.root, cases.domain, cases.tables[source]))
        ]
        if absences:
            self.Warning.lacks(f"T{' and '.join(absences)[1:]}")
        if derived := computed(self.routed.root, cases.domain, cases.training):
            self.Information.derived(listed(derived))
        if start.overlap:
            self.Warning.overlap(counted(start.overlap, "test row"))
        if unknown := int((cases.actual[: cases.starts[TRACED]] == len(cases.classes)).sum()):
            verb = "is" if unknown == 1 else "are"
            self.Information.unlabelled(f"{counted(unknown, 'row')} with no known class {verb}")
        if (cases.weights != 1).any():
            self.Information.weighted()

    def select(self, cases: Sequence[int] | np.ndarray, mode: Mode = "replace") -> None:
        """Test rows are numbered on from the training rows."""
        if self.start is None:
            return
        picked, known = np.asarray(cases, dtype=np.intp), self.start.cases
        if len(picked) and not 0 <= picked.min() <= picked.max() < known.starts[TRACED]:
            raise ValueError("there is no such row")
        chosen = selection.combine(self.selection, picked, mode)
        if np.array_equal(chosen, self.selection):
            return
        self.selection, first = chosen, known.starts[TEST]
        self.stored_selection = selection.store(chosen[chosen < first], known.training)
        self.stored_test_selection = selection.store(
            chosen[chosen >= first] - first, known.tables[TEST]
        )
        self.selection_changed()
        self.commit.deferred()

    @gui.deferred
    def commit(self) -> None:
        routed, chosen = self.routed, self.selection
        if routed is None:
            self._send_nothing()
            return
        name = None if routed is self._sent else self.model_name()
        quick = len(routed.cases) * 10 <= QUICK_VALUES and len(routed.outline) <= _QUICK_NODES
        if not quick:
            # Painting is several times slower while another thread runs Python.
            self.mainArea.repaint()

        def send(outputs: dict[str, object]) -> None:
            self._sent = routed
            for signal, value in outputs.items():
                getattr(self.Outputs, signal).send(value)

        def fail(error: Exception) -> None:
            explain_error(self.Error.unsuitable, error)
            self._send_nothing()

        self._sender.run(
            lambda _progress: _outputs(routed, chosen, name), send, fail, at_once=quick
        )

    def _send_nothing(self) -> None:
        self._sender.cancel()
        self._sent = None
        for output in vars(self.Outputs).values():
            output.send(None)


def _outputs(routed: Routed, chosen: np.ndarray, name: str | None) -> dict[str, object]:
    """Without a name for the model, only what a new selection changes."""
    cases, outputs = routed.cases, {}
    if name is not None:
        model = EditableTree(routed, name)
        outputs = {"tree": model, "evaluation_results": evaluation(routed, model)}

    def annotated(rows: np.ndarray) -> Table:
        return create_annotated_table(decided_table(routed, rows), selection.includes(chosen, rows))

    return outputs | {
        "selected_data": table_output(partial(decided_table, routed), chosen, cases.training),
        "annotated_data": table_output(annotated, np.arange(cases.starts[TRACED]), cases.training),
    }
