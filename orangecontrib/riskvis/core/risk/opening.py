"""The axes on which a new scatter opens."""

from collections.abc import Sequence
from contextlib import suppress

from Orange.data import Variable

from ..checks import Unsuitable
from ..progress import Progress, unwatched
from .axis_scales import Scaling
from .casemap import CaseMap
from .cases import RankedCases
from .coordinates import MAIN_DIRECTION, RISK, SECOND_DIRECTION
from .faithfulness import GOOD_ENOUGH, above_chance
from .pairs import PairScorer, default_scatter_pair

#: Among more cases, a pair that is far from good enough on a sample is not laid out at all.
_SCREENED_CASES = 5000


def opening_map(
    cases: RankedCases,
    threshold: float,
    variables: Sequence[Variable],
    scaling: Scaling,
    progress: Progress = unwatched,
) -> CaseMap:
    """The first layout that is faithful enough: a pair of attributes, the blends, or the risk.

    If none is, as can be among many classes, it is the most faithful one.
    """
    pair = default_scatter_pair(cases, threshold, variables, progress)
    offers = {
        "on two attributes that show the decisions well enough": pair,
        "on blends of attributes, as no pair shows the decisions well": (
            MAIN_DIRECTION,
            SECOND_DIRECTION,
        ),
        "on the risk, as no pair or blend of attributes shows the decisions well": (pair[0], RISK),
    }
    if len(cases) > 4 * _SCREENED_CASES:
        scorer = PairScorer(cases, threshold, _SCREENED_CASES, scaling)
        if above_chance(scorer.faithfulness(*pair), scorer.chance) < GOOD_ENOUGH / 2:
            del offers[next(iter(offers))]
    tried = []
    for reason, axes in offers.items():
        progress(1)
        with suppress(Unsuitable):
            casemap = CaseMap(cases, *axes, scaling, reason=f"Opened {reason}.")
            if (gain := above_chance(*casemap.faithfulness(threshold))) >= GOOD_ENOUGH:
                return casemap
            tried.append((gain, casemap))
    if not tried:
        return CaseMap(cases, *pair, scaling)
    best = max(tried, key=lambda each: each[0])[1]
    best.reason = "Opened on the best axes that were found."
    return best
