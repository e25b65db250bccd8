"""Tables so large that a gesture draws a sample, and the whole is drawn in the background."""

import numpy as np
import pytest
from Orange.classification import SklTreeLearner

from orangecontrib.riskvis.core.editing.cases import TEST, TRAINING
from orangecontrib.riskvis.core.editing.verdict import compare
from orangecontrib.riskvis.views.trees import tree_plot
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owspctree import OWSPCTree
from tests.driver import rgb
from tests.tables import blobs
from tests.trees import walk_rows

pytestmark = pytest.mark.parametrize("kind", [OWBendedTree, OWSPCTree])


@pytest.fixture
def large(ui, kind):
    data = blobs(24_000)
    tree = SklTreeLearner(max_depth=3, random_state=0)(data)
    widget = ui.make(kind)
    widget.options.set(levels=3)  # or which splits are folded would depend on the first counts
    return ui.send(widget, tree=tree, data=data, test_data=blobs(3000, seed=1))


def settled_picture(ui, widget):
    for _ in range(2):  # the first painting may change the legend
        widget.figure.grab()
        ui.wait()
    assert not widget.plot.to_draw(False)[0].scene.is_sampled
    return rgb(widget.plot.grab())


def test_a_drag_draws_a_sample_and_counts_every_case(large):
    large.select([5, 77])
    for threshold in (0.9, 1.4, -0.3, 0.2):
        large.drag_to((), threshold)
        picture, _ = large.plot.to_draw(False)
        sample, editor = picture.routed.cases, large.controller.editor
        assert len(sample) < 12_000
        assert sample.rows[picture.scene.selection].tolist() == [5, 77]
        decisions = []
        for source, data in ((TRAINING, large.data), (TEST, large.test_data)):
            ends, decided = walk_rows(editor.shown.outline, data)
            expected = np.histogram2d(data.Y, decided, (2, 3), ((0, 2), (0, 3)))[0]
            shown = large.figure.statistics.comparisons[source].now.matrix
            np.testing.assert_array_equal(shown, expected)
            leaves = editor.shown.outline.leaves
            on_cards = picture.routed.counts[source, leaves].sum(axis=1)
            assert on_cards.tolist() == [(ends == leaf).sum() for leaf in leaves]
            decisions.append(decided)
        both = np.concatenate(decisions), editor.original.decided
        assert large.verdict.startswith(
            compare(sample.whole, *both, large.controller.objective, "tree").sentence
        )


def test_what_a_drag_remembers_looks_as_if_drawn_anew(large):
    for threshold in (0.9, 1.0, 1.1, 1.1):
        large.drag_to((), threshold)
        remembered = rgb(large.plot.grab()).astype(int)
    large.plot.memory.forget()
    large.plot.refresh()
    differing = np.abs(rgb(large.plot.grab()) - remembered).max(axis=2) > 90
    # A zone's name keeps its corner during a drag.
    assert differing.mean() < (0.004 if isinstance(large, OWSPCTree) else 0.0002)


def test_the_drawing_after_a_drag_equals_a_fresh_one(ui, large, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(tree_plot, "_QUICK_CASES", 20_000)
        for threshold in (0.9, 1.4, -0.3, 0.2):
            large.drag_to((), threshold)
            large.plot.grab()
        large.set_threshold((), 0.2)
        assert large.plot.to_draw(False)[0].scene.is_sampled
        from_background = settled_picture(ui, large)
    inputs = {"tree": large.tree, "data": large.data, "test_data": large.test_data}
    fresh = ui.send(ui.reopened(large), **inputs)
    np.testing.assert_array_equal(from_background, settled_picture(ui, fresh))
