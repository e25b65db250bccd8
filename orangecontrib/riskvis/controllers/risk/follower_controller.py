"""The state of a widget that shows decided cases on two attributes."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal
from Orange.data import Variable

from ...core.checks import Unsuitable
from ...core.progress import Progress
from ...core.risk import pairs
from ...core.risk.bands import Banding
from ...core.risk.casemap import CaseMap
from ...core.risk.cases import OperatingPoint, RankedCases
from ...core.risk.coordinates import is_model_axis, with_model_axes
from ...core.risk.inputs import ScoringInputs
from ...core.risk.mosaic import Mosaic, readable_pair
from ...core.risk.opening import opening_map
from ...core.risk.picture import QUICK_CASES
from ...core.tables import axis_variables, check_axes, feature_variables
from ..background import Job, Workers
from ..options import Options
from ..photos import Photos
from .link import Link
from .link_controller import LinkController

Pair = Sequence[Variable]


class PlotKind(NamedTuple):
    """What differs between a scatter and a mosaic, apart from their drawing."""

    #: Picks the variables that suit the plot best, which are the ones that it ranks.
    rankable: Callable[[Sequence[Variable]], list[Variable]]
    #: Adds to the data's columns whatever else an axis can show.
    offered: Callable[[Sequence[Variable]], list[Variable]]
    #: Makes the job that chooses the first axes among some attributes, given the threshold. It
    #: gives their layout, or only the pair.
    opening_job: Callable[[RankedCases, float, Sequence[Variable], Options], Job]
    #: Makes the job that lays out the cases. Neither job may itself read the options.
    layout_job: Callable[[RankedCases, Pair, Options], Job]


def _scatter_opening(
    cases: RankedCases, threshold: float, variables: Sequence[Variable], options: Options
) -> Job:
    return partial(opening_map, cases, threshold, variables, options.scale)


def _mosaic_opening(
    cases: RankedCases, threshold: float, variables: Sequence[Variable], _options: Options
) -> Job:
    best = partial(pairs.default_mosaic_pair, cases, threshold, variables)
    return lambda progress: readable_pair(cases, best(progress))


def _scatter_job(cases: RankedCases, pair: Pair, options: Options) -> Job:
    scale, reason = options.scale, options.axes_reason
    return lambda _progress: CaseMap(cases, pair[0], pair[1], scale, reason)


def _mosaic_job(cases: RankedCases, pair: Pair, options: Options) -> Job:
    shared = options.bins, options.order, not options.summary
    bandings = tuple(
        Banding(numeric, *shared, options.category_orders.get(variable.name, ()))
        for numeric, variable in zip(options.numeric, pair, strict=True)
    )
    arguments = cases, pair[0], pair[1], bandings, options.proportional
    return lambda _progress: Mosaic.prepared(*arguments)


SCATTER = PlotKind(pairs.scatter_variables, with_model_axes, _scatter_opening, _scatter_job)
MOSAIC = PlotKind(pairs.mosaic_variables, list, _mosaic_opening, _mosaic_job)


class FollowerController(QObject):
    """Follows another widget's link, or else scores its own inputs, and lays out the cases."""

    cases_changed = Signal()
    #: The pair of variables that is being laid out; empty while there is none.
    axes_changed = Signal(object)
    #: A `CaseMap` or a `Mosaic`, and whether the plot may keep its zoom.
    laid_out = Signal(object, bool)
    failed = Signal(object)

    def __init__(self, options: Options, workers: Workers, kind: PlotKind) -> None:
        super().__init__(options)
        self._options, self._worker, self.kind = options, workers.add(), kind
        self._had_link = False
        #: Whether the axes come from the model, and the user did not choose them.
        self._provisional = False
        self.inputs = ScoringInputs()
        self.variables: list[Variable] = []
        self.linked = LinkController(options)

    def follow(self, link: Link) -> None:
        """Show the cases of a widget that owns a threshold."""
        # Such a link has its own selection, unless the workflow has only just opened.
        self._set_link(link, restoring=not self._had_link)

    def set_inputs(self, inputs: ScoringInputs, folder: str = "") -> None:
        """Show a model's own decisions. Relative paths of photos start in `folder`."""

        def decide(progress: Progress) -> RankedCases:
            return RankedCases(inputs.score(progress)[0][0])

        def show(cases: RankedCases) -> None:
            link = Link(cases, OperatingPoint())
            link.set_photos(Photos.tagged(cases.scores.data, folder))
            self._set_link(link)

        self.inputs = inputs
        self._set_link(None)
        if inputs.complete:
            self._worker.run(decide, show, self.failed.emit)

    def _set_link(self, link: Link | None, restoring: bool = True) -> None:
        self._worker.cancel()
        self.linked.set_link(link, restoring)
        if self._had_link and link is not None:
            self._options.set(axes_reason="")
        self._had_link |= link is not None
        columns = axis_variables(link.cases.scores.data.domain) if link else []
        self.variables = self.kind.offered(columns)
        self.cases_changed.emit()
        # Another model may well do with a pair of attributes.
        self.lay_out(choose=self._provisional)

    def set_axes(self, x: str, y: str) -> None:
        if self.linked.link is not None:
            check_axes(self.variables, (x, y))
        self._options.set(axes=[x, y], axes_reason="")
        self._provisional = False
        self.lay_out()

    def set_pair(self, pair: Pair) -> None:
        self.set_axes(*(variable.name for variable in pair))

    def _opened(self, found: CaseMap | Pair) -> None:
        if not isinstance(found, CaseMap):
            self.set_pair(found)
            return
        names = [variable.name for variable in found.variables]
        self._options.set(axes=names, axes_reason=found.reason)
        self._provisional = any(map(is_model_axis, found.variables))
        self.axes_changed.emit(list(found.variables))
        self.laid_out.emit(found, False)

    def lay_out(self, keep_zoom: bool = True, choose: bool = False) -> None:
        """Lay out the cases on the stored axes. If the data lacks those, `choose` others."""
        named = {each.name: each for each in self.variables}
        axes = [] if choose else self._options.axes
        pair = [named[name] for name in axes] if len(axes) == 2 and set(axes) <= set(named) else []
        self.axes_changed.emit(pair)
        if (link := self.linked.link) is None:
            return
        cases, run = link.cases, partial(self._worker.run, failed=self.failed.emit)
        if pair:
            job, at_once = (
                self.kind.layout_job(cases, pair, self._options),
                len(cases) <= QUICK_CASES,
            )
            run(job, lambda layout: self.laid_out.emit(layout, keep_zoom), at_once=at_once)
        elif named:
            features = feature_variables(cases.scores.data.domain)
            job = self.kind.opening_job(cases, link.point.threshold, features, self._options)
            run(job, self._opened)
        else:
            text = "The data has no attributes to plot. Evaluation results may lack their data."
            self.failed.emit(Unsuitable(text))
