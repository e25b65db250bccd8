"""Rounding the thresholds of a tree or a rule list, and the coarser values on offer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal

from ..core.editing.rounding import REACHES, check_coarseness
from ..core.progress import Progress, part
from ..core.wording import cause, counted
from .background import Workers
from .edit_controller import EditController
from .train_test_inputs import QUICK_VALUES

_EXAMPLES = 4


@dataclass(frozen=True)
class RoundingOffer:
    """A coarser rounding: its first few thresholds, and what it does on the training data."""

    coarseness: int
    examples: str
    cost: str


class RoundingController(QObject):
    """Rounds the editor's model, in the background if it is large.

    `rounded` is `round_thresholds` for its kind, and gives a root. `tests` words all the
    thresholds of an applied model.
    """

    #: A list of `RoundingOffer`s.
    offered = Signal(object)
    #: A sentence on how it went.
    remarked = Signal(str)

    def __init__(
        self,
        editor: EditController,
        workers: Workers,
        rounded: Callable[[Any, int, Progress], Any],
        tests: Callable[[Any], list[str]],
    ) -> None:
        super().__init__()
        self._editor, self._worker, self._rounded, self._tests = (
            editor,
            workers.add(),
            rounded,
            tests,
        )
        editor.changed.connect(self._worker.cancel)
        editor.begun.connect(self._worker.cancel)

    @property
    def _present(self) -> Any:
        if self._editor.committed is None:
            raise ValueError("there is no model yet")
        return self._editor.committed

    def _run(self, job: Callable[[Progress], Any], done: Callable[[Any], None], times: int) -> None:
        work = times * len(self._tests(self._present)) * (400 + len(self._present.cases) // 20)
        self._worker.run(
            job,
            done,
            lambda error: self.remarked.emit(f"Rounding failed: {cause(error)}"),
            at_once=work <= QUICK_VALUES,
        )

    def _moved(self, before: Any, after: Any) -> list[str]:
        pairs = zip(self._tests(before), self._tests(after), strict=False)
        return [new for old, new in pairs if old != new]

    def round(self, coarseness: int = 0) -> None:
        """Round all thresholds, as one step of undo."""
        check_coarseness(coarseness)
        before = self._present

        def job(progress: Progress) -> tuple[Any, Any]:
            root = self._rounded(before, coarseness, progress)
            return root, self._editor.applied(root, before)

        def done(result: tuple[Any, Any]) -> None:
            if result[1] is before:
                self.remarked.emit("No threshold can be rounder at no cost. Try Coarser.")
                return
            self._editor.commit("Round Thresholds", *result)
            moved = counted(max(1, len(self._moved(before, result[1]))), "threshold")
            self.remarked.emit(f"Rounded {moved}. {self._editor.history.log[-1].effect}")

        self._run(job, done, 1)

    def offer_coarser(self) -> None:
        """Work out the coarser roundings that differ, and emit `offered`."""
        before, editor = self._present, self._editor

        def job(progress: Progress) -> list[RoundingOffer]:
            offers, seen = [], [self._tests(before)]
            for coarseness in range(1, len(REACHES)):
                root = self._rounded(before, coarseness, part(progress, coarseness, len(REACHES)))
                after = editor.applied(root, before)
                if (tests := self._tests(after)) not in seen:
                    seen.append(tests)
                    moved = list(dict.fromkeys(self._moved(before, after)))
                    examples = ", ".join(moved[:_EXAMPLES]) + ", …" * (len(moved) > _EXAMPLES)
                    cost = editor.describe("", before, after).effect
                    offers.append(RoundingOffer(coarseness, examples, cost))
            return offers

        self._run(job, self.offered.emit, len(REACHES))
