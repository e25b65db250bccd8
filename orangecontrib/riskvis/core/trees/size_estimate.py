"""How trees of each size do on new cases, estimated by regrowing and pruning them on folds."""

import math
from dataclasses import dataclass

import numpy as np
from sklearn.tree import DecisionTreeClassifier

from ..editing.cases import TRAINING, TrainTestCases
from ..editing.objective import Objective
from ..progress import Progress, part, unwatched
from ..tables import LARGEST
from .routing import RoutedTree
from .size_table import SizeTable

FOLDS = 5
LEAST_ROWS = 2 * FOLDS

#: Folds are tried, in up to three rounds, until they have held out this many cases.
_HELD_OUT, _ROUNDS = 10_000, 3
_MOST_VALUES = 30_000_000
_MOST_INDICATORS = 30


@dataclass(frozen=True)
class GrowthLimits:
    """The limits within which trees are regrown. A tree keeps no record of its learner's."""

    leaves: int
    levels: int
    #: The fewest rows in a leaf.
    least: int
    #: The largest share of one class in a node that was still split.
    purity: float = 1.0

    @classmethod
    def of(cls, routed: RoutedTree) -> "GrowthLimits":
        outline = routed.outline
        sizes = np.bincount(routed.ends[: routed.cases.size(TRAINING)], minlength=len(outline))
        least = min((size for size in sizes[outline.leaves].tolist() if size), default=1)
        split = routed.counts[TRAINING, [bool(each) for each in outline.children], :-1]
        purity = float((split.max(axis=1) / split.sum(axis=1).clip(1e-300)).max(initial=0))
        return cls(outline.leaf_count(), outline.depth, round(least * (1 - 1 / FOLDS)), purity)


@dataclass(frozen=True, eq=False)
class SizeEstimate:
    """Cross-validated mean losses. In the arrays, entry n is for at most n + 1 leaves."""

    losses: np.ndarray
    standard_errors: np.ndarray
    #: Of the trees as they were grown.
    unpruned: float
    #: How many rows took part.
    rows: int

    def loss(self, leaves: int | np.ndarray) -> np.ndarray:
        return self.losses[np.minimum(leaves, len(self.losses)) - 1]

    def suggested(self, sizes: np.ndarray) -> int:
        """Return the smallest of the rising `sizes` within one standard error of the best."""
        losses = self.loss(sizes)
        best = min(int(sizes[losses.argmin()]), len(self.losses))
        return int(sizes[np.argmax(losses <= losses.min() + self.standard_errors[best - 1])])


def estimate_sizes(
    cases: TrainTestCases,
    limits: GrowthLimits,
    objective: Objective,
    progress: Progress = unwatched,
) -> SizeEstimate | None:
    """Cross-validate growing and pruning on the training cases; None if there is too little."""
    rng, attributes = np.random.default_rng(0), cases.domain.attributes
    rows = cases.training_rows(np.arange(cases.size(TRAINING)))
    rows = rows[cases.weights[rows] > 0]
    if len(rows) < LEAST_ROWS or limits.leaves < 2 or not attributes:
        return None
    rows = rng.permutation(rows)[: max(_MOST_VALUES // len(attributes), 1000)]
    matrices = objective.matrices(len(cases.classes), cases.weights[rows])
    fits = min(math.ceil(_HELD_OUT * FOLDS / len(rows)), _ROUNDS * FOLDS)
    sums, tested, weight = np.zeros((limits.leaves + 1, 2)), np.zeros(len(cases), bool), 0.0
    for fit in range(fits):
        if fit % FOLDS == 0:
            rows = rng.permutation(rows)
            rows = rows[np.argsort(cases.actual[rows], kind="stable")]
        held = np.arange(len(rows)) % FOLDS == fit % FOLDS
        sums += _fold_losses(cases, rows, held, limits, matrices, part(progress, fit, fits))
        tested[rows[held]], weight = True, weight + float(cases.weights[rows[held]].sum())
    means, squares = sums.T / weight
    size = cases.weights[tested].sum() ** 2 / (cases.weights[tested] ** 2).sum()
    errors = np.sqrt((squares - means**2).clip(min=0) / size)
    return SizeEstimate(means[:-1], errors[:-1], float(means[-1]), len(rows))


def _fold_losses(
    cases: TrainTestCases,
    rows: np.ndarray,
    held: np.ndarray,
    limits: GrowthLimits,
    matrices: np.ndarray,
    progress: Progress,
) -> np.ndarray:
    """Return the sums of the `held` rows' losses and of their squares, shape (leaves + 1, 2).

    There is an entry for each limit of size, and a last one for the unpruned tree.
    """
    x, actual, weights = (
        _coded(cases, rows, ~held, progress),
        cases.actual[rows],
        cases.weights[rows],
    )
    grown = DecisionTreeClassifier(
        criterion="entropy",
        max_depth=limits.levels,
        max_leaf_nodes=limits.leaves,
        min_samples_leaf=limits.least,
        random_state=0,
    ).fit(x[~held], actual[~held], weights[~held])
    progress(0.9)
    pairs = np.c_[grown.tree_.children_left, grown.tree_.children_right].tolist()
    children: list[list[int]] = [pair if pair[0] > 0 else [] for pair in pairs]
    counts = np.zeros((len(children), 2, len(cases.classes)))
    np.add.at(counts, (grown.apply(x), held.astype(np.intp), actual), weights)
    for index in range(len(children) - 1, -1, -1):
        if children[index]:
            counts[index] = counts[children[index][0]] + counts[children[index][1]]

    if not np.array_equal(*matrices):
        # If no case may be missed, all hangs on whether the learner split off the last few.
        for index in np.flatnonzero(
            counts[:, 0].max(axis=1) > limits.purity * counts[:, 0].sum(axis=1)
        ):
            children[index] = []

    def held_losses(decisions: np.ndarray) -> np.ndarray:
        each = matrices[1].T[decisions]
        return np.stack([(counts[:, 1] * each**power).sum(axis=1) for power in (1, 2)], axis=1)

    training = counts[:, 0] @ matrices[0, :, :-1]
    as_leaf = np.c_[training.min(axis=1), held_losses(training.argmin(axis=1))]
    table = SizeTable(children, as_leaf, np.zeros_like(as_leaf))
    pruned = table.losses[table.at_most(1 + np.arange(limits.leaves)) - 1, 1:]
    whole = held_losses(counts[:, 0].argmax(axis=1))[[pair[0] < 0 for pair in pairs]].sum(axis=0)
    return np.vstack([pruned, whole])


def _coded(
    cases: TrainTestCases, rows: np.ndarray, taught: np.ndarray, progress: Progress
) -> np.ndarray:
    """Return the rows' attributes as numbers for scikit-learn, shape (rows, columns).

    For two classes, a category becomes one class's share among its `taught` rows, so that a split
    can group categories. For more, the commonest categories get a column each.
    """
    columns, attributes = [], cases.domain.attributes
    for done, variable in enumerate(attributes):
        progress(0.3 * done / len(attributes))
        values = cases.column(variable.name)[rows]
        known = np.abs(values) < LARGEST
        if not variable.is_discrete:
            # Single precision would merge large values that lie close together, such as times.
            middle = np.median(values[known][:200]) if known.any() else 0
            columns.append(np.where(known, (values - middle).clip(-1e30, 1e30), np.nan))
            continue
        size = len(variable.values) + 1
        codes = np.where(known, values, size - 1).astype(np.intp)
        totals = np.bincount(codes[taught], minlength=size)
        if len(cases.classes) > 2:
            columns += [
                codes == each for each in np.argsort(-totals, kind="stable")[:_MOST_INDICATORS]
            ]
        else:
            second = np.bincount(codes[taught], cases.actual[rows[taught]], size)
            columns.append(((second + 1e-3 * second.sum() / totals.sum()) / (totals + 1e-3))[codes])
    return np.array(columns, np.float32).T
