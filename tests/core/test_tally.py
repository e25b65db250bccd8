"""The counts of lines between parallel axes, against counting them all afresh."""

from itertools import pairwise

import numpy as np
import pytest

from orangecontrib.riskvis.core.rules.tally import BINS, Segments, Tally, bins_of, halved, outliers

CASES = 20_000


@pytest.fixture(scope="module")
def places():
    return np.random.default_rng(0).normal(0.5, 0.11, (4, CASES)).clip(0, 1)


def gap_of(places, first, second):
    return Segments(bins_of(places[first], 0.0), bins_of(places[second], 0.0))


def histogram(places, first, second, mask, bins=BINS):
    return np.histogram2d(*1 - places[[first, second]][:, mask], bins, [(0, 1), (0, 1)])[0]


@pytest.mark.parametrize("by_kind", [True, False])
def test_counts_are_exact_after_any_change_of_the_cases_or_the_axes(places, by_kind):
    rng = np.random.default_rng(1)
    kinds = rng.integers(0, 3, CASES)
    gaps = {(a, b): gap_of(places, a, b) for a in range(4) for b in range(4)}
    tally, order, limits = Tally(kinds, 3, by_kind), [0, 1, 2, 3], np.array([0.4, 0.6])
    for step in range(60):
        limits = rng.uniform(-0.1, 1.1, 2) if step % 4 == 3 else limits + rng.normal(0, 0.02, 2)
        order = rng.permutation(4).tolist() if step % 7 == 6 else order
        mask, pairs = (
            (places[1] > limits[0]) & (places[1] < limits[1]),
            list(pairwise(order)),
        )
        groups = [mask & (kinds == kind) for kind in range(3)] if by_kind else [mask]
        np.testing.assert_array_equal(
            tally.counts(mask, [gaps[pair] for pair in pairs]),
            [[histogram(places, *pair, group) for group in groups] for pair in pairs],
        )


@pytest.mark.parametrize("share", [0.02, 0.4, 1])
def test_the_outliers_are_the_cases_in_the_emptiest_cells(places, share):
    mask = np.random.default_rng(2).random(CASES) < share
    counts = halved(histogram(places, 0, 1, mask))[None]
    (found,) = outliers([gap_of(places, 0, 1)], mask, counts)
    cells = tuple(((1 - places[:2]) * 16).astype(int).clip(max=15))
    company = histogram(places, 0, 1, mask, 16)[cells]
    assert 10 < len(found) <= 80
    assert sorted(found) == np.flatnonzero(mask & (company <= company[found].max())).tolist()
