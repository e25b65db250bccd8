"""ClassiMap's controller, without a window."""

import numpy as np
import pytest

from orangecontrib.riskvis import ClassiMap
from orangecontrib.riskvis.controllers.background import Workers
from orangecontrib.riskvis.controllers.classimap.controller import MapController
from orangecontrib.riskvis.widgets.owclassimap import OWClassiMap
from tests.driver import default_options, finish


@pytest.fixture
def workers(application):
    return Workers()


@pytest.fixture
def controller(workers, iris):
    made = MapController(default_options(OWClassiMap, stored_recipe={"normalise": False}), workers)
    made.set_data(iris)
    made.apply_inputs()
    return made


def test_it_makes_and_stores_the_estimators_map(controller, workers, iris):
    finish(workers)
    places = controller.result.embedding.places * controller.inputs.space.unit
    np.testing.assert_array_equal(places, ClassiMap().fit_transform(iris.X, iris.Y))
    assert list(controller.options.stored_maps.values()) == [controller.result.store()]


def test_it_catches_up_with_changes_before_it_finishes(controller, workers, iris):
    finished = []
    controller.finished.connect(lambda: finished.append(controller.new_cases))
    controller.set_radius(2)
    controller.set_comparison("projections")
    controller.set_new_data(iris[::50])
    controller.apply_inputs()
    finish(workers)
    assert [each.votes.tolist() for each in finished] == [[0, 1, 2]]
    found = {each.title: each.pressures.radius for each in controller.embeddings}
    assert found == {"ClassiMap": 2, "PCA": 2, "LDA": 2}


def test_only_another_distance_needs_new_neighbours(controller, workers):
    finish(workers)
    inputs = controller.inputs
    controller.set_params(supervision="none")
    finish(workers)
    assert (controller.inputs, controller.result.supervision) == (inputs, "none")
    controller.set_params(metric="cosine")
    finish(workers)
    assert controller.inputs.space.metric == "cosine"


def test_bad_inputs_drop_the_map_and_the_selection_returns(controller, workers, iris):
    finish(workers)
    controller.selection.select([4, 2])
    for data, selected in ((iris[:2], []), (iris, [2, 4])):
        controller.set_data(data)
        controller.apply_inputs()
        finish(workers)
        assert controller.selection.rows.tolist() == selected
        assert ("at least 3 rows" in str(controller.error)) == (not selected)
        assert (controller.result is None) == (not selected)
