"""A table's local patterns under the user's choices."""

from functools import cached_property

import numpy as np

from ..checks import Unsuitable
from ..progress import Progress, unwatched
from ..wording import counted, listed
from .choices import Choices
from .columns import Column, rounded
from .fitting import Fits, fit
from .material import Material
from .neighbours import MOST, Finder, Neighbourhood
from .patterns import distinct_cases, find_patterns

MOST_ATTRIBUTES = 30
#: The default box is measured around this many cases.
_PROBES = 40


class Space:
    """The columns in use, and the cases: the rows that have a value in all, less their copies."""

    def __init__(self, material: Material, choices: Choices) -> None:
        self.material, self.data, self.target = material, material.data, material.target
        self.attributes, self.matched = (
            [
                material.column(name, choices.orders.get(name, ()))
                for name in material.variables
                if choices.role(material, name) == role
            ]
            for role in ("attribute", "match")
        )
        if not self.attributes:
            raise Unsuitable(
                f"No attribute is left to explain “{self.target.name}” with. Constant and mostly "
                "missing columns are ignored at first."
            )
        if len(self.attributes) > MOST_ATTRIBUTES:
            raise Unsuitable(f"At most {MOST_ATTRIBUTES} attributes can be used. Ignore some.")
        #: What a glyph shows.
        self.shown = [*self.attributes, self.target]
        self.columns = [*self.shown, *self.matched]
        self.values = np.stack([column.values for column in self.columns])
        #: The first row of each case, and each row's place among these.
        self.rows, self.cases = distinct_cases(np.vstack([self.values, material.identities]))
        self.usable = self.cases >= 0
        self.copies = int(self.usable.sum()) - len(self.rows)
        if not len(self.rows):
            raise Unsuitable(f"Every row lacks a value in {listed(self.incomplete())}.")
        self.points = self.values[:, self.rows].T
        self.spreads = np.array([column.spread for column in self.attributes])

    def shares(self, rows: np.ndarray) -> np.ndarray:
        """For each row, its place in the usual range of each shown column, from 0 to 1."""
        low, high = np.transpose([column.usual for column in self.shown])
        offsets = self.values[: len(low), rows].T - (low + high) / 2
        return (0.5 + offsets / np.where(low < high, high - low, 1)).clip(0, 1)

    def incomplete(self) -> list[str]:
        return [column.name for column in self.columns if np.isnan(column.values).any()]

    def missing_sentence(self) -> str:
        if not (count := int((~self.usable).sum())):
            return ""
        return (
            f"No verdict for {counted(count, 'row')} with a missing value in "
            f"{listed(self.incomplete())}. Such rows are nobody's neighbours."
        )

    @property
    def usual_count(self) -> int:
        """More for more slopes or rows, but not most of the table unless a fit needs them."""
        slopes, others = len(self.attributes), len(self.rows) - 1
        wanted = max(30, 6 * slopes, round(others**0.5))
        return max(1, min(wanted, max(others // 2, slopes + 5), others, MOST))

    @cached_property
    def _usual_radii(self) -> dict[str, float]:
        """In standard deviations: within these, most cases have the usual count of neighbours."""
        rng, count = np.random.default_rng(0), len(self.rows)
        sample = self.points[rng.permutation(count)[:20_000]]
        places = sample[:, : len(self.attributes)] / self.spreads
        rank = min(max(self.usual_count * len(sample) // count, 5), len(sample) - 1)
        radii = {}
        for shape, norm in (("box", np.inf), ("sphere", 2)):
            distances = [np.linalg.norm(places - each, norm, axis=1) for each in places[:_PROBES]]
            radii[shape] = float(np.quantile(np.partition(distances, rank)[:, rank], 0.8)) or 0.5
        return radii

    def width(self, column: Column, choices: Choices) -> float:
        """How far a neighbour in a box or sphere may lie."""
        if column in self.matched:
            return 0
        if column.name in choices.widths or column is self.target:
            return choices.widths.get(column.name, np.inf)
        width = self._usual_radii["sphere" if choices.shape == "sphere" else "box"] * column.spread
        unit = column.period[1]
        if not column.is_whole or column.is_time:
            return unit * rounded(width / unit)
        # Whole steps: a box loses no case by rounding down, but a sphere would.
        return float(max(1, (np.ceil if choices.shape == "sphere" else np.floor)(rounded(width))))

    def neighbourhood(self, choices: Choices) -> Neighbourhood:
        sides = np.array([choices.sides.get(column.name, 0) for column in self.columns])
        if choices.shape == "nearest":
            units = np.r_[self.spreads, np.inf, np.zeros(len(self.matched))]
            return Neighbourhood("nearest", units, sides, choices.nearest or self.usual_count)
        widths = np.array([self.width(column, choices) for column in self.columns], float)
        # A width too small to divide by is a match.
        widths[widths < 1e-30 * np.array([column.spread for column in self.columns])] = 0
        return Neighbourhood(choices.shape, widths, sides, choices.most)

    @cached_property
    def whole_fit(self) -> Fits:
        """One fit to all cases."""
        values = self.points.T[: len(self.shown)]
        centre = values.mean(axis=1)
        offsets = (values - centre[:, None])[None]
        return fit(offsets, np.ones((1, len(self.rows)), bool), centre[-1:])

    @cached_property
    def ranking(self) -> list[int]:
        """The attributes' numbers, from the strongest in the fit to all cases."""
        effects = np.abs(self.whole_fit.weights[0] * self.spreads)
        return np.argsort(-effects, kind="stable").tolist()


class Study:
    def __init__(
        self, material: Material, choices: Choices, progress: Progress = unwatched
    ) -> None:
        self.choices, self.space = choices, Space(material, choices)
        space = self.space
        self.finder = Finder(space.points, space.neighbourhood(choices))
        found = find_patterns(self.finder, len(space.attributes), progress)
        self.patterns = found.scattered(space.cases)
        self.verdicts = {score: self.patterns.verdicts(score) for score in ("surprise", "z")}
        # The window would otherwise pause for these.
        _ = space.whole_fit, space.width(space.attributes[0], choices)
        _ = [(column.step, column.usual) for column in space.columns]

    def neighbours(self, row: int) -> np.ndarray:
        """Those behind the row's figures, the nearest first."""
        space = self.space
        if not space.usable[row]:
            return np.empty(0, np.intp)
        return space.rows[self.finder.find(space.cases[[row]])[0][0]]

    def most_telling(self, score: str, high_is_good: bool, allowed: np.ndarray) -> int:
        """A case to open on: unusually good, and with as many known slopes as may be."""
        good = 1 if high_is_good else -1
        keys = (
            np.nan_to_num(good * self.patterns.surprise, nan=-np.inf),
            (~np.isnan(self.patterns.slopes)).sum(axis=1),
            self.verdicts[score] == good,
            self.space.usable,
            allowed,
        )
        return int(np.lexsort(keys)[-1])
