"""The scores that a threshold can be set on: those of the inputs, and that of a chosen column."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from Orange.data import Table

from ...core.checks import Unsuitable
from ...core.risk.inputs import ScoringInputs
from ...core.risk.score_column import beside, find_units, score_column
from ...core.risk.scores import Scores
from ...core.wording import cause
from ..options import Options

_REMEMBERED_COLOURS = 50


class Candidates:
    """What scoring some inputs gave, with a column beside it if one is asked for."""

    def __init__(
        self,
        inputs: ScoringInputs,
        models: Sequence[Scores] = (),
        failures: Sequence[str] = (),
        error: Exception | None = None,
    ) -> None:
        self._given, self._column = (models, failures, error), ("", True)
        self._tested = models[0] if models and inputs.results is not None else None
        #: The table whose columns can be chosen.
        self.table: Table | None = inputs.data if self._tested is None else self._tested.data
        #: Each score, a sentence on each that failed, and the reason if there is none at all.
        self.scores, self.failures, self.error = self._given

    def set_column(self, name: str, rising: bool) -> None:
        if (name, rising) == self._column:
            return
        self._column = name, rising
        self.scores, self.failures, self.error = models, failures, error = self._given
        if not name or self.table is None:
            return
        try:
            units = find_units(self.table.domain, name, rising)
            column = (
                beside(self._tested, units) if self._tested else score_column(self.table, units)
            )
        except Unsuitable as problem:
            if models:
                self.failures = [*failures, str(problem)]
            self.error = None if models else error or problem
            return
        renamed = (replace(m, name=f"{name} (model)") if m.name == name else m for m in models)
        self.scores, self.error = [*renamed, column], None
        self.failures = failures if error is None else [cause(error)]


class ModelColours:
    """Gives each score the number of a colour, which it keeps while others come and go."""

    def __init__(self, options: Options) -> None:
        self._options = options
        #: The last numbers by the identity of the learner or model, whose name may change.
        self._by_predictor: list[tuple[object, int]] = []

    def of(self, name: str) -> int:
        return self._options.model_colours.get(name, 0)

    def assign(self, candidates: Sequence[Scores]) -> None:
        if not candidates:
            return
        stored = self._options.model_colours
        numbers: dict[str, int] = {}
        claims = [
            (scores.name, number)
            for scores in candidates
            for predictor, number in self._by_predictor
            if predictor is scores.predictor is not None
        ]
        # The latest come last, and have the better claim to a colour that two have had.
        names = {scores.name for scores in candidates}
        claims += [claim for claim in reversed(stored.items()) if claim[0] in names]
        for name, number in claims:
            if name not in numbers and number not in numbers.values():
                numbers[name] = number
        for scores in candidates:
            if scores.name not in numbers:
                numbers[scores.name] = next(n for n in count() if n not in numbers.values())
        self._by_predictor = [(scores.predictor, numbers[scores.name]) for scores in candidates]
        absent = [claim for claim in stored.items() if claim[0] not in numbers]
        self._options.set(model_colours=dict(absent[-_REMEMBERED_COLOURS:]) | numbers)
