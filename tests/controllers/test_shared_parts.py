"""The parts that all controllers use."""

import random

import numpy as np
import pytest
from AnyQt.QtWidgets import QUndoCommand, QUndoStack

from orangecontrib.riskvis.controllers.options import Options
from orangecontrib.riskvis.controllers.selection import SelectionModel
from orangecontrib.riskvis.core.undo import UndoStack
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree


def test_options_signal_only_real_changes_and_after_all_are_set(application):
    options, heard = Options(a=1, b=2), []
    options.on_change(lambda: heard.append((options.a, options.b)), "a")
    options.set(a=1, b=3)
    options.set(a=4, b=5)
    assert heard == [(4, 5)]
    with pytest.raises(AttributeError, match="no option 'c'"):
        options.set(c=1)


def test_settings_options_and_controls_stay_in_step(ui):
    widget = ui.make(OWBendedTree)
    box = widget.tree_controls.checks["smooth"]
    widget.smooth = True
    assert widget.options.smooth and box.isChecked()
    box.click()
    assert widget.settingsHandler.pack_data(widget)["smooth"] is False


def test_a_selection_spans_tables_and_returns_with_them(application, iris):
    options = Options(first={}, second={})
    selection = SelectionModel(options, ("first", "second"))
    selection.select([1])
    assert not len(selection.rows)
    selection.set_tables(iris[:100], iris[100:])
    selection.select([3, 99, 100, 149])
    selection.select([99], "remove")
    with pytest.raises(ValueError, match="no such row"):
        selection.select([150])
    selection.set_tables(iris[:90], iris[100:])
    np.testing.assert_array_equal(selection.rows, [90, 139])
    selection.set_tables(iris[:100], None)
    np.testing.assert_array_equal(selection.rows, [3])


@pytest.mark.parametrize("seed", range(5))
def test_undo_agrees_with_qt(application, seed):
    rng, ours, theirs, state = random.Random(seed), UndoStack(), QUndoStack(), {0: 0, 1: 0}

    class Step(QUndoCommand):
        def __init__(self, value):
            super().__init__(f"Set {value}")
            self.values = state[1], value

        def undo(self):
            state[1] = self.values[0]

        def redo(self):
            state[1] = self.values[1]

    def swap(value):
        left, state[0] = state[0], value
        return left

    for value in range(200):
        if (action := rng.choice(["push", "undo", "redo"])) == "push":
            ours.push(f"Set {value}", swap(value))
            theirs.push(Step(value))
        else:
            getattr(ours, action)(swap)
            getattr(theirs, action)()
        assert (state[0], ours.to_undo, ours.to_redo) == (
            state[1],
            theirs.undoText(),
            theirs.redoText(),
        )
