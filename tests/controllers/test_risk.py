"""The risk widgets' controllers, without any window."""

import numpy as np
import pytest
from Orange.classification import NaiveBayesLearner
from Orange.data import Table

from orangecontrib.riskvis.controllers.background import Workers
from orangecontrib.riskvis.controllers.risk.follower_controller import SCATTER, FollowerController
from orangecontrib.riskvis.controllers.risk.pane_controller import PaneController
from orangecontrib.riskvis.controllers.risk.threshold_controller import ThresholdController
from orangecontrib.riskvis.core.risk.inputs import ScoringInputs
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owriskexplorer import OWRiskExplorer
from orangecontrib.riskvis.widgets.owvoronoiscatter import OWVoronoiScatter
from tests.driver import default_options, finish

pytestmark = pytest.mark.usefixtures("ui")


def scored(options):
    data, workers = Table("heart_disease"), Workers(options)
    owner = ThresholdController(options, workers)
    owner.set_inputs(ScoringInputs(data, [NaiveBayesLearner()(data)]))
    finish(workers)
    return owner


def following(owner, options):
    workers = Workers(options)
    follower = FollowerController(options, workers, SCATTER)
    follower.follow(owner.linked.link)
    finish(workers)
    return follower


def test_a_drag_is_one_undoable_step_and_is_stored_when_it_ends():
    options = default_options(OWOperatingPoint)
    owner = scored(options)
    link, start = owner.linked.link, owner.params.threshold
    for threshold in (0.2, 0.1):
        owner.drag_to(threshold)
    assert (link.point.threshold, options.stored_choice["rule"]) == (0.1, "own")
    owner.end_drag()
    assert (options.stored_choice["threshold"], link.point.reference) == (0.1, start)
    owner.undo()
    assert (link.point.threshold, owner.history.to_undo) == (start, "")
    owner.redo()
    assert link.point.threshold == 0.1


def test_the_request_outlives_the_inputs_and_the_link_closes():
    owner = scored(default_options(OWOperatingPoint))
    link = owner.linked.link
    owner.set_threshold(0.3)
    owner.set_inputs(ScoringInputs())
    assert (owner.cases, link.is_open, owner.requested.threshold) == (None, False, 0.3)


def test_linked_controllers_share_and_store_one_selection():
    ours, theirs = default_options(OWOperatingPoint), default_options(OWVoronoiScatter)
    owner = scored(ours)
    following(owner, theirs).linked.select([5, 2])
    assert owner.linked.selection.tolist() == [2, 5]
    assert ours.stored_selection == theirs.stored_selection
    assert len(theirs.axes) == 2
    again = scored(default_options(OWOperatingPoint, stored_selection=ours.stored_selection))
    assert again.linked.selection.tolist() == [2, 5]


def test_a_flip_is_private_until_it_is_accepted():
    owner = scored(default_options(OWOperatingPoint))
    linked, start = following(owner, default_options(OWVoronoiScatter)).linked, owner.params
    risk = owner.cases.risk
    case = int(np.flatnonzero(risk < start.threshold)[0])
    linked.select([case])
    linked.preview_flip()
    assert (owner.params, owner.linked.preview) == (start, None)
    linked.accept_flip()
    assert risk[risk < risk[case]].max() < owner.params.threshold <= risk[case]


def test_only_visible_plots_have_a_pair_and_the_last_pane_stays():
    options = default_options(OWRiskExplorer, panes=["plot 2"])
    panes = PaneController(options)
    panes.set_cases(scored(options).cases)
    panes.show_pane("plot 2", False)
    assert (options.panes, list(panes.pairs), panes.active) == (["plot 2"], [2], 2)
    panes.show_pair(3, "age", "gender")
    assert [variable.name for variable in panes.pairs[3]] == ["age", "gender"]
