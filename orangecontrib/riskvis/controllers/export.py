"""The state of Export Model: a model's description, its check, and the file that would be saved."""

from dataclasses import dataclass

from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal
from Orange.base import Model
from Orange.data import Table

from ..core.checks import Unsuitable
from ..core.export.checking import Agreement, check_agreement
from ..core.export.describing import describe
from ..core.export.description import Description
from ..core.export.saving import check_sentence, content_of
from ..core.models import model_misfits
from ..core.progress import Progress
from .background import Workers
from .options import Options


@dataclass(frozen=True)
class CheckedModel:
    """What holds for every format."""

    description: Description
    agreement: Agreement
    #: Sentences on how the data fails to give the model its values.
    misfits: list[str]


def _checked(model: Model, data: Table | None, progress: Progress) -> CheckedModel:
    description = describe(model, data)
    agreement = check_agreement(description, model, data, progress)
    return CheckedModel(description, agreement, model_misfits(model, data) if data else [])


class ExportController(QObject):
    """Prepares the file in the background, so that saving only writes it."""

    changed = Signal()

    def __init__(self, options: Options, workers: Workers) -> None:
        super().__init__(workers)
        self.options, self.worker = options, workers.add()
        self.checked: CheckedModel | None = None
        #: None while there is nothing that may be saved.
        self.content: bytes | None = None
        self.error: Exception | None = None
        self._inputs: tuple[Model, Table | None] | None = None
        options.on_change(self._prepare, "suffix", "dialect", "table_name")

    def set_inputs(self, model: Model | None, data: Table | None) -> None:
        self._inputs, self.checked = None if model is None else (model, data), None
        self._prepare()

    @property
    def verdict(self) -> str:
        """What was checked, for the chosen format."""
        if self.checked is None:
            return ""
        return check_sentence(self.checked.agreement, self.options.suffix, self.options.dialect)

    def _prepare(self) -> None:
        self.content = self.error = None
        inputs, checked, options = self._inputs, self.checked, self.options
        choices = options.suffix, options.dialect, options.table_name
        if inputs is None:
            self.worker.cancel()
        elif checked is None:
            self.worker.run(lambda progress: _checked(*inputs, progress), self._take, self._fail)
        elif checked.agreement.mismatch:
            self.error = Unsuitable(checked.agreement.mismatch)
        else:
            self.worker.run(
                lambda _progress: content_of(checked.description, *choices), self._keep, self._fail
            )
        self.changed.emit()

    def _take(self, checked: CheckedModel) -> None:
        self.checked = checked
        self._prepare()

    def _keep(self, content: bytes) -> None:
        self.content = content
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.error = error
        self.changed.emit()
