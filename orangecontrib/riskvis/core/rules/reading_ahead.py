"""Working out beforehand what a large table's first picture needs, so that the window need not."""

from itertools import pairwise

import numpy as np

from ..editing.cases import TRAINING
from ..editing.profiles import profiles_of
from ..editing.zeros import zeros_note
from ..line_density import density_images
from ..progress import Progress
from ..selection import NOTHING
from .axes import AxisSetup, NumberAxis
from .inputs import RuleInputs
from .scene import RuleScene
from .tally import BINS

_FEW_VALUES = 500_000
#: About as many as a wide window shows.
_AXES = 20


def read_ahead(inputs: RuleInputs, setup: AxisSetup, progress: Progress) -> None:
    """Fill the caches of the cases, the rules and the first axes. It changes no result."""
    cases, coverage = inputs.cases, inputs.original
    if len(cases) * max(len(cases.domain.attributes), 10) <= _FEW_VALUES:
        return
    opening: list[str] = []
    if coverage is not None:
        coverage.accuracy(TRAINING)
        coverage.figures(TRAINING)
        _ = coverage.decisions, cases.class_counts
        zeros_note(cases, coverage.rules.attributes)
        opening = list(coverage.rules.listed[coverage.busiest_rule].conditions)
    ticked = setup.switched.symmetric_difference(inputs.usual_axes)
    usual = setup.ordered([each.name for each in cases.domain.attributes if each.name in ticked])
    for names in (usual, list(dict.fromkeys([*opening, *usual]))):
        scene = RuleScene(cases, inputs.axes, setup, tuple(names))
        axes = []
        for name in names[:_AXES]:
            progress(1.0)
            axes.append(axis := inputs.axes.get(name, setup))
            profiles_of(cases, [name])
            _ = axis.imputed, isinstance(axis, NumberAxis) and axis.distinct
        for first, second in pairwise(axes):
            progress(1.0)
            gap = inputs.axes.gap(first, second, scene.floor)
            gap.total(scene.kinds, scene.kind_count)
            gap.members(NOTHING)
    for bins in (BINS, BINS // 2):
        density_images(np.zeros(bins**2, np.float32), (2, bins))
