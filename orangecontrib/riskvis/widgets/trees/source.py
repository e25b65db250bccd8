"""The signals of a widget that shows a tree."""

from functools import partial

import numpy as np
from Orange.base import TreeModel
from Orange.data import Table
from Orange.evaluation import Results
from Orange.widgets import gui
from Orange.widgets.utils.annotated_data import ANNOTATED_DATA_SIGNAL_NAME
from Orange.widgets.widget import Input, Output

from ...core.editing.cases import TRACED
from ...core.trees.inputs import TreeInputs, prepare_tree
from ...core.trees.model import EditableTree
from ...core.trees.outputs import decided_table, evaluation
from ...core.trees.routing import RoutedTree
from ...core.trees.stops import category_notes
from ..shared.base import case_outputs
from ..shared.editing import EditingWidget
from ..shared.sampled import QUICK_VALUES

_QUICK_NODES = 600


class TreeSource(EditingWidget, openclass=True):  # type: ignore[call-arg]
    class Inputs(EditingWidget.Inputs):
        tree = Input("Tree", TreeModel, default=True)

    class Outputs:
        tree = Output("Tree", TreeModel, default=True, dynamic=False)
        evaluation_results = Output("Evaluation Results", Results)
        selected_data = Output("Selected Data", Table, default=True)
        annotated_data = Output(ANNOTATED_DATA_SIGNAL_NAME, Table)

    def __init__(self) -> None:
        super().__init__()
        self.tree: TreeModel | None = None
        self.start: TreeInputs | None = None
        #: The tree as it is sent. During a drag the picture is ahead of it.
        self.routed: RoutedTree | None = None

    @Inputs.tree
    def set_tree(self, tree: TreeModel | None) -> None:
        self.tree = tree

    def started(self, start: TreeInputs | None, placeholder: str) -> None:
        """Set `routed`, and show it."""
        raise NotImplementedError

    def model_name(self) -> str:
        raise NotImplementedError

    def handleNewSignals(self) -> None:
        prompt = "Connect a Tree to see and edit it, or Data alone to build one by hand."
        self.gather(self.tree, prepare_tree, self._begin, prompt, row_cost=10)

    def _begin(self, start: TreeInputs | None, placeholder: str = "") -> None:
        self.start = start
        self.take_samples(start.samples if start else None)
        self.started(start, placeholder)
        self.show_tree_caveats()
        self.commit.now()

    def show_tree_caveats(self) -> None:
        if (routed := self.routed) is None:
            self.show_caveats(())
        else:
            self.show_caveats(routed.root.attributes, routed.root.refuses, category_notes(routed))

    @gui.deferred
    def commit(self) -> None:
        routed, chosen = self.routed, self.selection
        if routed is None:
            self.send_nothing()
            return
        name = None if routed is self.sent else self.model_name()
        quick = len(routed.cases) * 10 <= QUICK_VALUES and len(routed.outline) <= _QUICK_NODES
        places_missing = self.start is None or self.start.places_missing
        self.send_built(partial(_outputs, routed, chosen, name, places_missing), routed, quick)


def _outputs(
    routed: RoutedTree, chosen: np.ndarray, name: str | None, places_missing: bool
) -> dict[str, object]:
    """Without a name for the model, only what a new selection changes."""
    cases, outputs = routed.cases, {}
    if name is not None:
        model = EditableTree(routed, name, places_missing)
        outputs = {"tree": model, "evaluation_results": evaluation(routed, model)}
    build = partial(decided_table, routed)
    return outputs | case_outputs(build, cases.training, chosen, count=cases.starts[TRACED])
