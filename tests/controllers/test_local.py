"""Local Pattern's controller, without a window."""

import numpy as np
import pytest
from Orange.data import Table
from sklearn.linear_model import LinearRegression

from orangecontrib.riskvis.controllers.background import Workers
from orangecontrib.riskvis.controllers.local.controller import LocalController
from orangecontrib.riskvis.core.checks import Unsuitable
from orangecontrib.riskvis.core.local.choices import Choices
from orangecontrib.riskvis.widgets.owlocalpattern import OWLocalPattern
from tests.driver import default_options, finish

HOUSES = Table("housing")[::3]


@pytest.fixture
def workers(application):
    return Workers()


def analysed(workers, data=HOUSES, options=None):
    controller = LocalController(options or default_options(OWLocalPattern), workers)
    controller.set_data(data)
    controller.apply_inputs()
    finish(workers)
    return controller


def test_the_focus_follows_new_choices_with_a_fit_to_its_neighbours(workers):
    controller = analysed(workers)
    roles = {each.name: "ignore" for each in HOUSES.domain.attributes} | {"RM": "attribute"}
    controller.set_focus(4)
    controller.set_choices(Choices(roles=roles).with_width("RM", 0.3))
    finish(workers)
    rooms, focus = HOUSES.get_column("RM"), controller.state.focus
    near = np.setdiff1d(np.flatnonzero(np.abs(rooms - rooms[4]) <= 0.3), 4)
    assert (focus.row, sorted(focus.neighbours)) == (4, near.tolist())
    expected = LinearRegression().fit(rooms[near, None], HOUSES.Y[near]).coef_
    np.testing.assert_allclose(focus.fits.slopes[0], expected)


def test_previews_change_only_the_view_state(workers):
    controller, changes = analysed(workers), []
    controller.set_focus(4)
    controller.options.changed.connect(changes.append)
    controller.outputs_changed.connect(lambda: changes.append("outputs"))
    controller.preview(9)
    assert (controller.state.focus.row, controller.state.pinned) == (9, 4)
    controller.drag_choices(controller.choices.with_width("RM", 0.1))
    assert (controller.state.choices.widths, controller.choices.widths) == ({"RM": 0.1}, {})
    controller.preview(None)
    assert controller.state.focus is controller.focus
    assert changes == []


def test_the_options_sort_the_filtered_cases(workers):
    controller = analysed(workers)
    controller.set_filter("RM", 6, None)
    controller.options.set(sort_key="column:AGE", descending=True)
    rows, ages = np.flatnonzero(HOUSES.get_column("RM") >= 6), HOUSES.get_column("AGE")
    assert controller.state.listed.tolist() == sorted(rows, key=lambda row: -ages[row])


def test_the_options_alone_restore_the_users_work(workers):
    first = analysed(workers)
    first.set_focus(7)
    first.select([1, 2])
    first.add_to_shortlist()
    first.select([3])
    first.store()
    state = analysed(workers, options=first.options).state
    assert (state.pinned, state.shortlist.tolist(), state.selection.tolist()) == (7, [1, 2], [3])


def test_unsuitable_data_gives_an_error_and_no_cases(workers):
    controller = analysed(workers, HOUSES[:0])
    assert isinstance(controller.error, Unsuitable)
    assert controller.state is None
    with pytest.raises(ValueError, match="no cases yet"):
        controller.set_focus(0)


@pytest.fixture
def long_houses(workers, monkeypatch):
    """A controller that takes the houses for a long table, and the states that it has shown."""
    monkeypatch.setattr("orangecontrib.riskvis.controllers.local.controller._LONG_ROWS", 100)
    controller, states = LocalController(default_options(OWLocalPattern), workers), []
    controller.state_changed.connect(lambda: states.append(controller.state))
    controller.set_data(HOUSES)
    return controller, states


def test_a_long_table_shows_the_focus_with_its_own_fit_before_the_others(workers, long_houses):
    controller, states = long_houses
    controller.apply_inputs(np.array([7]))
    finish(workers)
    early, last = states[0], states[-1]
    assert (early.analysis.is_judged, last.analysis.is_judged) == (False, True)
    assert early.pinned == last.pinned == 7
    values, near = early.space.points, early.focus.neighbours
    expected = LinearRegression().fit(values[near, :-1], values[near, -1]).predict(values[[7], :-1])
    np.testing.assert_allclose(early.focus.coefficients[-1], expected[0])
    np.testing.assert_allclose(last.analysis.patterns.expected[7], expected[0])
    states.clear()
    controller.set_choices(controller.choices.with_role("RM", "ignore"))
    finish(workers)
    first = next(each for each in states if each.space is not last.space)
    assert (first.analysis.is_judged, first.pinned) == (False, 7)
    assert "RM" not in [each.name for each in first.space.attributes]


@pytest.mark.parametrize("picked", [None, 0, 9])
def test_the_first_focus_gives_way_to_the_default_unless_one_was_picked(workers, picked, request):
    default = analysed(workers).focus.row
    controller, states = request.getfixturevalue("long_houses")

    def pick():
        if picked is not None and controller.analysis and not controller.analysis.is_judged:
            controller.set_focus(picked)
        controller.store()

    controller.analysis_changed.connect(pick)
    controller.apply_inputs()
    finish(workers)
    assert states[0].pinned == 0 != default
    assert controller.state.pinned == (default if picked is None else picked)


def test_a_long_table_is_sorted_in_the_background(workers, long_houses):
    controller, _ = long_houses
    controller.apply_inputs()
    finish(workers)
    controller.options.set(sort_key="column:AGE")
    controller.set_filter("RM", 6, None)
    assert (controller.state.order, workers.hold_outputs) == (("rank", False), False)
    finish(workers)
    rows, ages = np.flatnonzero(HOUSES.get_column("RM") >= 6), HOUSES.get_column("AGE")
    assert controller.state.listed.tolist() == sorted(rows, key=lambda row: ages[row])
