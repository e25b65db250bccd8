"""The messages and the sending that the widgets for trees and for rules have in common."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from Orange.widgets.widget import Msg, OWWidget

from ...controllers.edit_controller import EditController
from ...core.editing.cases import TRACED
from ...core.editing.train_test import preprocessed_columns
from ...core.editing.zeros import zeros_note
from ...core.wording import counted, listed
from .base import REFUSALS_ELSEWHERE, RiskVisWidget, explain_error

#: Test and Score shows only a learner's name, so the name must carry the warning.
FIXED_SHAPE = "{} (fixed shape; flattered if shaped on these rows)"


class EditingWarnings(RiskVisWidget.Warning):
    """The warnings that `show_editing_messages` sets."""

    test_unusable = Msg("{} The test data is left out.")
    misfit = Msg("{}")
    overlap = Msg("The training data holds {} too, so the test flatters the model.")
    unread = Msg("{} from a newer Orange3-RiskVis cannot be shown, but will be saved again.")


class EditingInformation(OWWidget.Information):
    """The remarks that `show_editing_messages` sets."""

    unlabelled = Msg("{} drawn in grey, and left out of the statistics.")
    derived = Msg("The model sees {} after preprocessing, not as in Data.")
    refuses = Msg(REFUSALS_ELSEWHERE)
    weighted = Msg("The rows have weights, so counts are sums of weights.")
    zeros = Msg("{}")


def show_editing_messages(
    widget: RiskVisWidget,
    editor: EditController,
    noun: str,
    inputs: Any,
    root: Any,
    notes: Sequence[str] = (),
) -> None:
    """Set the messages above, for `TreeInputs` or `RuleInputs` and their root, or for None.

    `noun` is what a stored root is called, and `notes` are further warnings about the data.
    """
    warning, information = widget.Warning, widget.Information
    for group in (warning, information):
        group.clear()
    warning.unread(counted(editor.history.unread, noun), shown=bool(editor.history.unread))
    if inputs is None:
        return
    samples, cases = inputs.samples, inputs.cases
    used = root.attributes if root else ()
    warning.test_unusable(samples.test_problem, shown=bool(samples.test_problem))
    misfits = [*samples.misfits(used), *notes]
    warning.misfit("\n".join(misfits), shown=bool(misfits))
    warning.overlap(counted(samples.overlap, "test row"), shown=bool(samples.overlap))
    information.refuses(shown=bool(root and root.refuses))
    derived = preprocessed_columns(used, cases.domain, cases.training)
    information.derived(listed(derived), shown=bool(derived))
    unknown = int((cases.actual[: cases.starts[TRACED]] == len(cases.classes)).sum())
    if unknown and cases.classes:
        verb = "is" if unknown == 1 else "are"
        information.unlabelled(f"{counted(unknown, 'row')} with no known class {verb}")
    information.weighted(shown=cases.is_weighted)
    information.zeros(note := zeros_note(cases, used), shown=bool(note))


class OutputSender:
    """Builds a widget's outputs, in the background if they are large, and sends them."""

    def __init__(self, widget: RiskVisWidget) -> None:
        self._widget, self._worker = widget, widget.workers.add(patient=True)
        #: What the model that was last sent was made from.
        self.source: object = None

    def send(self, build: Callable[[], Mapping[str, object]], source: object, quick: bool) -> None:
        """Send the outputs that `build` gives by their names. None empties one; the rest stay."""
        if not quick:
            # Painting is several times slower while another thread runs Python.
            self._widget.mainArea.repaint()

        def send(outputs: Mapping[str, object]) -> None:
            self.source = source
            for signal, value in outputs.items():
                getattr(self._widget.Outputs, signal).send(value)

        def fail(error: Exception) -> None:
            explain_error(self._widget.Error.unsuitable, error)
            self.send_nothing()

        self._worker.run(lambda _progress: build(), send, fail, at_once=quick)

    def send_nothing(self) -> None:
        self._worker.cancel()
        self.source = None
        self._widget.send_all({})
