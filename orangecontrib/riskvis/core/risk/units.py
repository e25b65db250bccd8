"""The units of a score: a model's probabilities, or the values of a column."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from Orange.data import Table, Variable

from ..columns import spellings
from ..frame import Values
from ..tables import numbers
from ..times import is_datetime
from ..value_parsing import exact_text, parse_value
from ..wording import listed, parse_number
from .curve import BEYOND

_NAMED_CATEGORIES = 3


@dataclass(frozen=True)
class ScoreUnits:
    """A column that serves as the score, and which of its ends is risky; or else probabilities.

    Inside, a higher risk is always the riskier, so a column whose low values are risky is negated.
    Users see only values.
    """

    name: str = ""
    rising: bool = True
    variable: Variable | None = field(default=None, compare=False)

    @property
    def is_column(self) -> bool:
        return bool(self.name)

    @property
    def key(self) -> str:
        """A text that is the same exactly for scores that can share a threshold."""
        return f"{'>=' if self.rising else '<='} {self.name}" if self.name else ""

    @classmethod
    def of_key(cls, key: str) -> "ScoreUnits":
        return cls(key[3:], not key.startswith("<="))

    @property
    def sign(self) -> int:
        """The factor between a risk and its value, either way."""
        return 1 if self.rising else -1

    def end_name(self, rising: bool) -> str:
        """What the high end of the column is called, or the low end."""
        if self.variable is None or not self.variable.is_discrete:
            return "high" if rising else "low"
        return f"“{self.variable.values[-1 if rising else 0]}”"

    def value(self, risk: Values) -> Values:
        return self.sign * risk + 0.0

    def read(self, data: Table) -> np.ndarray:
        """The risk of each row, shape (rows,); NaN where the value is missing."""
        return self.value(numbers(data, data.domain[self.name]))

    def thresholds(self, levels: np.ndarray) -> np.ndarray:
        """A threshold at or below each of a column's distinct risks, and one above them all.

        They lie midway, but a total of points is cut at a whole number, and a time at a time.
        """
        whole = bool((levels == np.rint(levels)).all())
        if is_datetime(self.variable):
            inner, step = levels[1:], 86400.0
        elif whole:
            inner, step = np.ceil(levels[:-1] / 2 + levels[1:] / 2), 1.0
        else:
            inner, step = levels[:-1] / 2 + levels[1:] / 2, (levels[-1] - levels[0]) / 100 or 1.0
        # Neighbouring floats have nothing between them.
        above = np.maximum(np.r_[inner, levels[-1] + step], np.nextafter(levels, np.inf))
        return np.r_[levels[0], above]

    def text(self, risk: float) -> str:
        """A column's value, exactly; for categories, the first one that is at least as risky."""
        variable = self.variable
        if variable is not None and variable.is_discrete:
            return next(iter(self._categories(risk)), "none")
        value = self.value(risk)
        return exact_text(value, variable, (value, value))

    def parse(self, text: str, ends: Sequence[float]) -> float:
        """A typed threshold as a risk, given the lowest and highest of the risks.

        The ValueError for anything else is meant for the user.
        """
        if (variable := self.variable) is None:
            if not min(0, ends[0]) <= (risk := parse_number(text)) <= max(1, ends[1]) + BEYOND:
                raise ValueError(f"“{text}” is no risk. Type 0 to 1, or such as 25%.")
            return risk
        if not variable.is_discrete:
            low, high = sorted(map(self.value, ends))
            return self.value(parse_value(text, variable, (low, high)))
        if (name := spellings([text], variable.values)[0]) not in variable.values:
            raise ValueError(f"Type one of {listed(variable.values, 8)}.")
        return self.value(float(variable.values.index(name)))

    def condition(self, threshold: float) -> str:
        """What a flagged case has in the column, such as "marker ≥ 1.23"."""
        if self.variable is None or not self.variable.is_discrete:
            return f"{self.name} {'≥' if self.rising else '≤'} {self.text(threshold)}"
        names = [f"“{name}”" for name in self._categories(threshold)]
        if len(names) > _NAMED_CATEGORIES:
            return f"{self.name} is {names[0]} or {'later' if self.rising else 'earlier'}"
        return f"{self.name} is {' or '.join(names) or 'none of its categories'}"

    def _categories(self, threshold: float) -> list[str]:
        """The categories that a threshold flags, the least risky first."""
        assert self.variable is not None
        ranked = list(enumerate(self.variable.values))[:: self.sign]
        return [name for index, name in ranked if self.sign * index >= threshold]


PROBABILITIES = ScoreUnits()


def are_probabilities(risk: np.ndarray) -> bool:
    """Whether some rising numbers can be read as probabilities, and not just as yes and no."""
    if not len(risk) or risk[0] < 0 or risk[-1] > 1:
        return False
    return bool(risk.searchsorted(0, "right") < risk.searchsorted(1))
