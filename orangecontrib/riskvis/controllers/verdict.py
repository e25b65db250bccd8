"""Whether the test figures are in view, how often they have been, and the verdict on the edits."""

from collections.abc import Callable
from typing import Any

import numpy as np
from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal

from ..core.editing.cases import TEST, TRAINING
from ..core.editing.decision_pairs import DecisionPairs
from ..core.editing.objective import Objective
from ..core.editing.verdict import Verdict, judge, looks_sentence
from ..core.selection import fingerprint
from ..core.wording import counted
from .edit_controller import EditController
from .options import Options, with_latest


class VerdictController(QObject):
    """Hides the test figures on request, counts the looks at them, and compares the models.

    A look is a Check, or an edit that changes a decision while the figures are in view. Looks
    belong to the test table, since neither Undo nor a new model makes them unseen.
    """

    #: The test figures have come into view, or gone.
    changed = Signal()

    def __init__(
        self,
        options: Options,
        editor: EditController,
        decisions: Callable[[Any], np.ndarray],
        objective: Callable[[], Objective],
        noun: str,
        pairs: Callable[[Any, Any], DecisionPairs] | None = None,
    ) -> None:
        """`decisions` gives those of one of the editor's models, which is called a `noun`.

        `pairs` counts them beside another model's, where there is a quicker way than case by case.
        """
        super().__init__()
        self._options, self._editor, self._noun = options, editor, noun
        self._decisions, self._objective = decisions, objective
        self._pairs = pairs or self._count_pairs
        self._checked: object = None
        editor.tried.connect(self._tried)
        options.on_change(self._hiding_changed, "hide_test")

    @property
    def has_test(self) -> bool:
        return self._editor.shown is not None and self._editor.shown.cases.size(TEST) > 0

    @property
    def hidden(self) -> bool:
        """Whether there are test figures that wait for a Check."""
        return self.has_test and self._options.hide_test and self._editor.shown is not self._checked

    @property
    def judged(self) -> list[int]:
        """The sources whose figures are in view."""
        return [TRAINING, TEST] if self.has_test and not self.hidden else [TRAINING]

    def _key(self) -> str:
        assert self._editor.shown is not None
        return fingerprint(self._editor.shown.cases.tables[TEST])

    @property
    def looks(self) -> int:
        """How often the figures of the present test data have been seen."""
        if not self.has_test:
            return 0
        # Edits may have been made before the test data came, and are being looked at now.
        looking = not self.hidden and self._editor.shown is not self._editor.original
        return max(self._options.stored_looks.get(self._key(), 0), int(looking))

    def _count(self, least: int = 1) -> None:
        stored, key = self._options.stored_looks, self._key()
        self._options.set(stored_looks=with_latest(stored, key, max(stored.get(key, 0) + 1, least)))

    def _tried(self, before: object, after: object) -> None:
        in_view = self.has_test and not self._options.hide_test
        if in_view and not np.array_equal(self._decisions(before), self._decisions(after)):
            self._count(least=1 if before is self._editor.original else 2)

    def _hiding_changed(self) -> None:
        editor = self._editor
        if self.has_test and editor.history.edited is not None:
            revealed = not self._options.hide_test and editor.committed is not self._checked
            if revealed or self._key() not in self._options.stored_looks:
                self._count()
        self._checked = None
        self.changed.emit()

    def check(self) -> None:
        """Show the hidden test figures until the next edit."""
        if self.hidden:
            self._checked = self._editor.committed
            self._count()
            self.changed.emit()

    @property
    def verdict(self) -> Verdict | None:
        """The comparison with the incoming model; None without edits or test figures in view."""
        return self._compare(
            "one class for all" if self._editor.from_nothing else "the incoming one"
        )

    def _compare(self, other: str, whose: str = "your") -> Verdict | None:
        shown, original = self._editor.shown, self._editor.original
        if shown is None or shown is original or TEST not in self.judged:
            return None
        return judge(self._pairs(shown, original), self._objective(), self._noun, other, whose)

    def _count_pairs(self, now: Any, before: Any) -> DecisionPairs:
        return DecisionPairs.of(now.cases, self._decisions(now), self._decisions(before))

    @property
    def sentence(self) -> str:
        """The verdict with the number of looks; empty if there is none in view."""
        return "" if self.hidden else self.message()[0]

    def message(self) -> tuple[str, str]:
        """The verdict with the number of looks, and its details; empty if there is none to give."""
        if self.hidden and self._editor.shown is not self._editor.original:
            so_far = f" Looks so far: {self.looks:,}." if self.looks else ""
            return f"The test figures are hidden, so that they do not steer your edits.{so_far}", ""
        if (verdict := self.verdict) is None:
            return "", ""
        return f"{self._unfair()}{verdict.sentence} {looks_sentence(self.looks)}", verdict.details

    def for_record(self) -> str:
        """The verdict for a reader who made none of the edits; empty if there is none in view."""
        verdict = self._compare("the baseline", "the edited")
        return "" if verdict is None else f"{self._unfair()}{verdict.sentence} {verdict.details}"

    def _unfair(self) -> str:
        seen = counted(self._editor.overlap, "test row")
        return f"Not a fair test: the training data holds {seen} too. " * bool(self._editor.overlap)
