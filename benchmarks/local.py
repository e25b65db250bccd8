"""Local patterns on the 53,940 diamonds, beside a loop of scikit-learn's fits."""

from collections.abc import Callable, Sequence

import numpy as np
from Orange.data import ContinuousVariable, Domain, Table
from sklearn.linear_model import LinearRegression

from orangecontrib.riskvis import local_patterns
from orangecontrib.riskvis.core.local.analysis import LocalAnalysis
from orangecontrib.riskvis.core.local.choices import Choices
from orangecontrib.riskvis.core.local.columns import Column
from orangecontrib.riskvis.core.local.dataset import LocalDataset
from orangecontrib.riskvis.core.local.focus import Focus
from orangecontrib.riskvis.core.local.neighbours import DEFAULT_CAP, Neighbourhood, NeighbourSearch
from orangecontrib.riskvis.core.local.patterns import LocalPatterns, distinct_cases
from orangecontrib.riskvis.widgets.owlocalpattern import OWLocalPattern
from tools.diamonds import GRADES, read_diamonds

from .harness import (
    discard,
    finish,
    peak_megabytes,
    show_goal,
    show_times,
    shown,
    time_steps,
    timed,
)

#: Carat, colour, clarity, cut and price. Most diamonds reach the cap in this box.
WIDTHS = np.array([0.15, 1, 1, 1, np.inf])
MEASURES = "carat", "depth", "table", "x", "y", "z"


def _diamonds(measures: Sequence[str] = MEASURES[:1]) -> np.ndarray:
    return np.array(
        [
            [
                *(float(row[name]) for name in measures),
                *(each.index(row[n]) for n, each in GRADES.items()),
                float(row["price"]),
            ]
            for row in read_diamonds()
        ]
    )


def _table(points: np.ndarray, measures: Sequence[str]) -> Table:
    attributes = list(map(ContinuousVariable, (*measures, *GRADES)))
    domain = Domain(attributes, ContinuousVariable("price"))
    return Table.from_numpy(domain, points[:, :-1], points[:, -1])


def _beside_loop(
    points: np.ndarray,
    neighbourhood: Neighbourhood,
    fit_all: Callable[[], LocalPatterns],
    goal: int,
) -> bool:
    """Time `fit_all`, which includes finding the neighbours, and a loop that is given them."""
    x, y = points[:, :-1], points[:, -1]
    rows, search = np.arange(len(y)), NeighbourSearch(points, neighbourhood)
    neighbours = [search.find(rows[[row]])[0][0] for row in rows]
    slopes, ours, peer = np.full(x.shape, np.nan), [], 0.0

    def loop(part: np.ndarray) -> None:
        for row in part:
            if len(own := neighbours[row]):
                slopes[row] = LinearRegression().fit(x[own], y[own]).coef_

    # They take turns, since a machine's speed drifts.
    for part in np.array_split(rows, 5):
        ours += timed(fit_all)
        peer += timed(lambda own=part: loop(own))[0]
    patterns = fit_all()
    known = ~np.isnan(patterns.slopes).any(axis=1)
    np.testing.assert_allclose(patterns.slopes[known], slopes[known], rtol=1e-6, atol=1e-5)
    print(f"  {patterns.counts.mean():.0f} neighbours on average; {known.sum():,} fits agree")
    ratio = show_times("LinearRegression for each", [peer]) / show_times("all at once", ours)
    return show_goal("times faster", ratio, f"{goal} or more", ratio >= goal)


def local_fits() -> bool:
    """Every diamond's fit in a box. Ours includes the neighbours, which the loop is given."""
    points = _diamonds()
    points = points[distinct_cases(points.T)[0]]  # copies are one case, so neither side gets them
    box = Neighbourhood("box", WIDTHS, np.zeros(5), DEFAULT_CAP)
    return _beside_loop(
        points, box, lambda: local_patterns(points[:, :-1], points[:, -1], WIDTHS), 15
    )


def local_nine() -> bool:
    """The same with all nine attributes and the widget's defaults: the 200 nearest diamonds."""
    points = _diamonds(MEASURES)
    data = _table(points[distinct_cases(points.T)[0]], MEASURES)

    def prepared() -> LocalAnalysis:
        target = Column.of(data, data.domain.class_var)
        return LocalAnalysis(LocalDataset(data, target), Choices())

    show_times("until the focus has its fit", timed(lambda: Focus.of(prepared(), 0), 3))
    space = prepared().space
    nearest = space.neighbourhood(Choices())
    return _beside_loop(space.points, nearest, lambda: prepared().judged().patterns, 15)


def local_focus() -> bool:
    """Pinning another diamond, with 200 neighbours. Views repaint before any output is sent."""
    points = _diamonds()
    widget = shown(OWLocalPattern, stored_choices={"nearest": DEFAULT_CAP})
    widget.set_data(_table(points, MEASURES[:1]))
    widget.handleNewSignals()
    finish(widget)
    figure, rows = widget.figure, np.random.default_rng(0).choice(len(points), 60, replace=False)
    views = [figure.star_grid, figure.focus_star, figure.plot, figure.slopes]
    show_times(
        "change of focus, and then the neighbours sent", time_steps(widget.set_focus, rows, views)
    )
    widget.controls.auto_send.click()
    step = show_times("change of focus, repainted", time_steps(widget.set_focus, rows, views))
    bar = figure.star_grid.bar
    places = np.linspace(1, bar.maximum(), 60).astype(int).tolist()
    show_times("scroll step", time_steps(bar.setValue, places, [figure.star_grid]))
    discard(widget)
    return show_goal("milliseconds", step, "30 or less", step <= 30)


def local_tenfold() -> bool:
    """Ten times the rows. Carats are jittered at both sizes, so that no cases share a search."""
    rng, diamonds, times = np.random.default_rng(0), _diamonds(), []
    for copies in (1, 10):
        points = np.tile(diamonds, (copies, 1))
        points[:, 0] += rng.uniform(-0.005, 0.005, len(points))
        taken = timed(
            lambda own=points: local_patterns(own[:, :-1], own[:, -1], WIDTHS),
            3 if copies == 1 else 1,
        )
        times.append(show_times(f"local_patterns, {len(points):,} rows", taken))
    ratio, peak = times[1] / times[0], peak_megabytes()
    met = show_goal("times as long", ratio, "15 or less", ratio <= 15)
    return show_goal("peak megabytes", peak, "under 2,000", peak < 2000) and met


BENCHMARKS = {
    "local-fits": local_fits,
    "local-nine": local_nine,
    "local-focus": local_focus,
    "local-tenfold": local_tenfold,
}
