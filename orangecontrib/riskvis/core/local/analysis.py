"""Every case's local regression, for a table and the user's choices."""

from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..checks import Unsuitable
from ..progress import Progress, part, unwatched
from ..wording import counted, listed
from .choices import Choices, Role
from .columns import Column, rounded
from .dataset import LocalDataset
from .discoveries import Discoveries
from .fitting import Fits, fit
from .neighbours import DEFAULT_CAP, Neighbourhood, NeighbourSearch
from .patterns import LocalPatterns, distinct_cases, find_patterns

MOST_ATTRIBUTES = 30
#: The default box is measured around this many cases.
_PROBES = 40
#: The opening focus is one of so many most surprising cases.
_CANDIDATES = 20


def _with_role(dataset: LocalDataset, choices: Choices, role: Role) -> list[Column]:
    names = (name for name in dataset.variables if choices.role(dataset, name) == role)
    return [dataset.column(name, choices.orders.get(name, ())) for name in names]


class FeatureSpace:
    """The columns in use and the cases, as points among which neighbours are sought.

    The cases are the rows that have a value in all these columns, less their copies. `values` has
    shape (columns, rows) and `points` (cases, columns), both in the data's units. The columns are
    the attributes, then the target, then those that must match.
    """

    def __init__(self, dataset: LocalDataset, choices: Choices) -> None:
        self.dataset, self.data, self.target = dataset, dataset.data, dataset.target
        self.attributes = _with_role(dataset, choices, "attribute")
        self.matched = _with_role(dataset, choices, "match")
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
        self.rows, self.cases = distinct_cases(np.vstack([self.values, dataset.identities]))
        self.usable = self.cases >= 0
        self.copies = int(self.usable.sum()) - len(self.rows)
        if not len(self.rows):
            raise Unsuitable(f"Every row lacks a value in {listed(self.incomplete)}.")
        self.points = self.values.take(self.rows, axis=1).T
        self.spreads = np.array([column.spread for column in self.attributes])

    @cached_property
    def ignored(self) -> list[Column]:
        """The table's attributes that are not in use; of a very wide one, the first few."""
        unused = self.dataset.variables.keys() - {column.name for column in self.columns}
        names = [each.name for each in self.data.domain.attributes if each.name in unused]
        return [Column.of(self.data, self.data.domain[name]) for name in names[:MOST_ATTRIBUTES]]

    def normalised(self, rows: np.ndarray) -> np.ndarray:
        """Scale rows to each shown column's robust range: 0 to 1, shape (rows, shown)."""
        low, high = np.transpose([column.robust_range for column in self.shown])
        offsets = self.values[: len(low), rows].T - (low + high) / 2
        return (0.5 + offsets / np.where(low < high, high - low, 1)).clip(0, 1)

    @cached_property
    def incomplete(self) -> list[str]:
        """The names of the columns in use that have missing values."""
        return [column.name for column in self.columns if np.isnan(column.values).any()]

    def missing_sentence(self) -> str:
        count = int((~self.usable).sum())
        return (
            f"No verdict for {counted(count, 'row')} with a missing value in "
            f"{listed(self.incomplete)}. Such rows are nobody's neighbours."
        )

    @property
    def default_count(self) -> int:
        """The default number of nearest neighbours.

        More for more slopes or rows, but not most of the table unless a fit needs them.
        """
        slopes, others = len(self.attributes), len(self.rows) - 1
        wanted = max(30, 6 * slopes, round(others**0.5))
        return max(1, min(wanted, max(others // 2, slopes + 5), others, DEFAULT_CAP))

    @cached_property
    def _default_radii(self) -> dict[str, float]:
        """Radii, in standard deviations, within which most cases have the default count."""
        rng, count = np.random.default_rng(0), len(self.rows)
        sample = self.points[rng.permutation(count)[:20_000]]
        places = sample[:, : len(self.attributes)] / self.spreads
        rank = min(max(self.default_count * len(sample) // count, 5), len(sample) - 1)
        radii = {}
        for shape, norm in (("box", np.inf), ("sphere", 2)):
            distances = [np.linalg.norm(places - each, norm, axis=1) for each in places[:_PROBES]]
            radii[shape] = float(np.quantile(np.partition(distances, rank)[:, rank], 0.8)) or 0.5
        return radii

    def width(self, column: Column, choices: Choices) -> float:
        """How far a neighbour in a box or sphere may lie, in the column's units."""
        if column in self.matched:
            return 0
        if column.name in choices.widths or column is self.target:
            return choices.widths.get(column.name, np.inf)
        radius = self._default_radii["sphere" if choices.shape == "sphere" else "box"]
        width, unit = radius * column.spread, column.period[1]
        if not column.is_whole or column.is_time:
            return unit * rounded(width / unit)
        # Whole steps: a box loses no case by rounding down, but a sphere would.
        return float(max(1, (np.ceil if choices.shape == "sphere" else np.floor)(rounded(width))))

    def neighbourhood(self, choices: Choices) -> Neighbourhood:
        """The user's choices as arrays over `columns`, with the defaults filled in."""
        sides = np.array([choices.sides.get(column.name, 0) for column in self.columns])
        if choices.shape == "nearest":
            units = np.r_[self.spreads, np.inf, np.zeros(len(self.matched))]
            return Neighbourhood("nearest", units, sides, choices.nearest or self.default_count)
        widths = np.array([self.width(column, choices) for column in self.columns], float)
        # A width too small to divide by is a match.
        widths[widths < 1e-30 * np.array([column.spread for column in self.columns])] = 0
        return Neighbourhood(choices.shape, widths, sides, choices.most)

    @cached_property
    def global_fit(self) -> Fits:
        """One fit to all cases."""
        values = self.points.T[: len(self.shown)]
        centre = values.mean(axis=1)
        offsets = (values - centre[:, None])[None]
        return fit(offsets, np.ones((1, len(self.rows)), bool), centre[-1:])

    @cached_property
    def ranking(self) -> list[int]:
        """The attributes' numbers, from the strongest in the fit to all cases."""
        effects = np.abs(self.global_fit.weights[0] * self.spreads)
        return np.argsort(-effects, kind="stable").tolist()


class LocalAnalysis:
    """The local fits and verdicts of all rows, with the searches that found their neighbours.

    A new one has only the searches, which is enough for a `Focus`; `judged` does the long work.

    A limit on the target would flatten the fits, so they are made without it. It chooses only the
    neighbours that are shown and counted, and those behind the paper's z.
    """

    def __init__(
        self, dataset: LocalDataset, choices: Choices, _progress: Progress = unwatched
    ) -> None:
        self.choices, self.space = choices, FeatureSpace(dataset, choices)
        space, attributes = self.space, len(self.space.attributes)
        chosen = space.neighbourhood(choices)
        self.limits_target = chosen.limits(attributes)
        self._search = self._fit_search = NeighbourSearch(space.points, chosen)
        if self.limits_target:
            self._fit_search = NeighbourSearch(space.points, chosen.without_limit(attributes))
        self.is_judged = False
        self._keep(LocalPatterns.unknown(len(space.data), attributes))
        # The window would otherwise pause for these.
        _ = space.global_fit, space.width(space.attributes[0], choices), space.incomplete
        _ = [(column.step, column.ends) for column in (*space.columns, *space.ignored)]

    def _keep(self, patterns: LocalPatterns) -> None:
        self.patterns = patterns
        self.discoveries = Discoveries.of(patterns, self.space.rows, self.space.cases)
        self.verdicts = {score: patterns.verdicts(score) for score in ("surprise", "z")}

    def judged(self, progress: Progress = unwatched) -> "LocalAnalysis":
        """A copy with every case's fit and verdict."""
        attributes = len(self.space.attributes)
        found = find_patterns(self._search, attributes, part(progress, 0, 1 + self.limits_target))
        if self.limits_target:
            fitted = find_patterns(self._fit_search, attributes, part(progress, 1, 2))
            found = replace(fitted, z=found.z, counts=found.counts, capped=found.capped)
        whole = copy(self)
        whole._keep(found.scattered(self.space.cases))
        whole.is_judged = True
        return whole

    def is_capped(self, row: int) -> bool:
        """Whether a row has more neighbours than are used."""
        if self.is_judged or not self.space.usable[row]:
            return bool(self.patterns.capped[row])
        return bool(self._search.find(self.space.cases[[row]])[1][0])

    def neighbours(self, row: int, fitted: bool = False) -> np.ndarray:
        """A row's neighbours, the nearest first; if `fitted`, those that its fit was made from."""
        space, search = self.space, self._fit_search if fitted else self._search
        if not space.usable[row]:
            return np.empty(0, np.intp)
        return space.rows[search.find(space.cases[[row]])[0][0]]

    def _remoteness(self, row: int) -> float:
        """A row's mean distance from its neighbours, in standard deviations."""
        values = self.space.values[: len(self.space.attributes)]
        offsets = values[:, self.neighbours(row, fitted=True)].T - values[:, row]
        return float(np.linalg.norm(offsets / self.space.spreads, axis=1).mean())

    def _telling_case(self, flagged: np.ndarray) -> int:
        """One of some flagged rows that stands out, if any does, and makes a clear picture."""
        found, target = self.discoveries, self.space.target
        rows = flagged[found.stand_out[flagged]] if found.stand_out[flagged].any() else flagged
        if target.variable is None:
            # With no noise, a model's most surprising output can be a hair off the trend.
            expected = self.patterns.expected[rows]
            possible = expected.clip(*target.ends) == expected
            return int(rows[np.argmax(np.abs(expected - target.values[rows]) * possible)])
        # The very first often has a slip in an attribute, and so no case that is like it.
        return int(min(rows[found.ranks[rows].argsort()[:_CANDIDATES]], key=self._remoteness))

    def default_focus(self, score: str, high_is_good: bool | None, allowed: np.ndarray) -> int:
        """A row to open on: a surprising one, and a good one if it is known which are.

        `allowed`, shape (rows,), tells which pass the filters.
        """
        if not self.is_judged:
            return int(np.argmax(2 * allowed + self.space.usable))
        flagged = np.flatnonzero(allowed & (np.abs(self.verdicts["surprise"]) == 1))
        if high_is_good is None and len(flagged):
            return self._telling_case(flagged)
        good = 1 if high_is_good else -1
        keys = (
            np.nan_to_num(good * self.patterns.surprise, nan=-np.inf),
            (~np.isnan(self.patterns.slopes)).sum(axis=1),
            self.verdicts[score] == good,
            self.space.usable,
            allowed,
        )
        return int(np.lexsort(keys)[-1])
