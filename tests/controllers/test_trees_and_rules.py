"""Trees and rules are edited without any window."""

import numpy as np
import pytest
from Orange.classification import TreeLearner

from orangecontrib.riskvis.controllers.background import Workers
from orangecontrib.riskvis.controllers.rules.controller import RuleController
from orangecontrib.riskvis.controllers.rules.view_state import RuleViewState
from orangecontrib.riskvis.controllers.trees.controller import TreeController
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel
from tests.driver import default_options, finish


@pytest.fixture
def workers(application):
    return Workers()


def test_a_drag_is_shown_and_only_its_end_is_an_edit(workers, iris):
    options, model, heard = default_options(OWBendedTree), TreeLearner(max_depth=1)(iris), []
    tree = TreeController(options, workers)
    tree.inputs.load(model, iris, None, None)
    finish(workers)
    tree.dragged.connect(lambda: heard.append("dragged"))
    tree.edited.connect(lambda: heard.append("edited"))
    tree.drag_thresholds({(): 4.0})
    assert tree.routed is tree.editor.original
    np.testing.assert_array_equal(tree.editor.shown.decided == 0, iris.X[:, 2] <= 4)
    tree.set_thresholds({(): 4.0})
    assert heard == ["dragged", "edited"]

    tree.store()
    again = TreeController(options, workers)
    again.inputs.load(model, iris, None, None)
    assert again.routed.root.split.threshold == 4
    tree.editor.undo()
    np.testing.assert_array_equal(tree.routed.decided, model(iris))


def test_the_selected_rule_is_followed_through_undo(workers, iris):
    rules = RuleController(default_options(OWRuleParallel), workers)
    state = RuleViewState(rules, workers)
    rules.inputs.load(TreeLearner(max_depth=2)(iris), iris, None, None)
    finish(workers)
    rules.move_rule(0, 2)
    assert state.chosen == (2,)
    rules.editor.undo()
    assert state.chosen == (0,)
    np.testing.assert_array_equal(state.scene().selection, np.arange(50))
