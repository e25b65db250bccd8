"""The tree widgets beside dtreeviz and Scatter Plot."""

import logging
import shutil
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from Orange.classification import SklTreeLearner, TreeLearner
from Orange.data import Table
from Orange.widgets.visualize.owscatterplot import OWScatterPlot

from orangecontrib.riskvis.core.trees.inputs import prepare_tree
from orangecontrib.riskvis.core.trees.joint import split_jointly
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owspctree import OWSPCTree

from .harness import (
    Contender,
    discard,
    finish,
    flush,
    race,
    show_goal,
    show_times,
    shown,
    standard_table,
    time_steps,
)

ROWS, DEPTH, LEAVES = 100_000, 4, 1000


def _tree(data: Table) -> Any:
    return SklTreeLearner(max_depth=DEPTH, random_state=0)(data)


def _empty(widget_class: type) -> Any:
    """Set to fold nothing, however small the window."""
    return shown(widget_class, levels=DEPTH)


def _feed(widget: Any, tree: Any, data: Table) -> None:
    widget.set_tree(tree)
    widget.set_data(data)
    widget.handleNewSignals()
    # The cross-validation of sizes goes on in the background, and holds up nothing.
    flush()
    while widget.isInvalidated() or widget.plot.is_waiting:
        time.sleep(0.002)
        flush()


def _check_whole(widget: Any) -> None:
    splits = sum(map(bool, widget.controller.routed.outline.children))
    assert widget.plot.shown_splits() == splits, "part of the tree is folded"
    assert widget.plot.picture().shown.all()


def _dtreeviz(tree: Any, data: Table) -> Callable[[], str]:
    try:
        import dtreeviz
    except ImportError:
        sys.exit("This benchmark needs dtreeviz: `python dev.py bench` installs it.")
    if not shutil.which("dot"):
        sys.exit("dtreeviz needs Graphviz. On Debian and Ubuntu: sudo apt-get install graphviz")
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    names = [each.name for each in data.domain.attributes]
    labels = {"target_name": "class", "class_names": list(data.domain.class_var.values)}
    x, y = data.X, data.Y.astype(int)
    return lambda: dtreeviz.model(tree.skl_model, x, y, feature_names=names, **labels).view().svg()


def _first_picture(widget_class: type) -> bool:
    data = standard_table(ROWS)
    tree = _tree(data)
    draw_peer, ours, peers = _dtreeviz(tree, data), [], []
    for _ in range(3):
        widget = _empty(widget_class)
        ours += time_steps(lambda _, w=widget: _feed(w, tree, data), [0], [widget.plot])
        _check_whole(widget)
        finish(widget)
        discard(widget)
        start = time.perf_counter()
        assert "<svg" in draw_peer()
        peers.append(1000 * (time.perf_counter() - start))
    own = show_times(f"{widget_class.name}, {ROWS:,} rows, depth {DEPTH}", ours)
    ratio = show_times("dtreeviz, to SVG", peers) / own
    return show_goal("times faster", ratio, "15 or more", ratio >= 15)


def _root_drag(widget_class: type, data: Table) -> Contender:
    widget = _empty(widget_class)
    _feed(widget, _tree(data), data)
    finish(widget)
    _check_whole(widget)
    values = np.sort(data.get_column(widget.controller.routed.root.split.attribute))

    def step(share: float) -> None:
        """Each step sends one case in a hundred down the other branch.

        Its figures count every case, and its picture is drawn from 10,000 of them.
        """
        widget.drag_to((), float(values[int(share * len(values))]))

    views = [widget.plot, widget.figure.statistics]
    return Contender(f"{widget.name}, {len(data):,} rows", step, views, [widget])


def _recolour(data: Table) -> Contender:
    peer = shown(OWScatterPlot)
    peer.set_data(data)
    peer.handleNewSignals()
    finish(peer)
    return Contender(
        f"Scatter Plot, recolour, {len(data):,} rows",
        lambda _share: peer.graph.update_colors(),
        [peer.graph.plot_widget.viewport()],
        [peer],
    )


def _drag(widget_class: type) -> bool:
    data = standard_table(ROWS)
    ours, peer = race(_root_drag(widget_class, data), _recolour(data))
    return show_goal("times faster", peer / ours, "50 or more", peer / ours >= 50)


def million_drag() -> bool:
    """A drag step at the root with 1,000,000 rows, beside our own with 100,000."""
    tables, met = [standard_table(rows) for rows in (ROWS, 10 * ROWS)], []
    for widget_class in (OWBendedTree, OWSPCTree):
        fewer, more = race(*(_root_drag(widget_class, data) for data in tables))
        met.append(show_goal("times as long", more / fewer, "1.5 or less", more <= 1.5 * fewer))
    return all(met)


def bended_first_picture() -> bool:
    """From a tree and its data to the painted picture, with the outputs sent."""
    return _first_picture(OWBendedTree)


def bended_drag() -> bool:
    """A drag step at the root, repainted and with its statistics."""
    return _drag(OWBendedTree)


def spc_first_picture() -> bool:
    """From a tree and its data to the laid-out, painted plots, with the outputs sent."""
    return _first_picture(OWSPCTree)


def spc_drag() -> bool:
    """A drag step of the root's border, repainted and with its statistics."""
    return _drag(OWSPCTree)


def _size_step(widget_class: type, tree: Any, data: Table) -> bool:
    widget = shown(widget_class)
    controls = widget.tree_controls
    controls.tabs.setCurrentWidget(controls.simplify_tab)
    _feed(widget, tree, data)
    finish(widget)
    assert widget.controller.routed.outline.leaf_count() == LEAVES
    sizes = sorted({widget.sizes.prunings.size_for(n) for n in np.geomspace(2, LEAVES - 1, 40)})
    views = [widget.plot, widget.figure.statistics, controls.simplify.plot]
    times = time_steps(controls.simplify.plot.dragged.emit, sizes[::-1] + sizes[1:], views)
    discard(widget)
    step = show_times(f"{widget_class.name}, {LEAVES:,} leaves, {ROWS:,} rows", times)
    return show_goal("ms for a step", step, "50 or less", step <= 50)


def size_step() -> bool:
    """A step of the size control, from the whole tree to two leaves and back, all repainted."""
    data = standard_table(ROWS)
    tree = SklTreeLearner(max_leaf_nodes=LEAVES, random_state=0)(data)
    met = [_size_step(widget_class, tree, data) for widget_class in (OWBendedTree, OWSPCTree)]
    return all(met)


def joint_split() -> bool:
    """The best pair of attributes and its purest point, beside Orange's Tree."""
    data, ours, peers = standard_table(ROWS), [], []
    for _ in range(3):
        tree = prepare_tree(None, data).original
        start = time.perf_counter()
        assert len(split_jointly(tree, (), None).children) == 2
        middle = time.perf_counter()
        TreeLearner(max_depth=DEPTH)(data)
        ours.append(1000 * (middle - start))
        peers.append(1000 * (time.perf_counter() - middle))
    own = show_times(f"Joint split over all 45 pairs, {ROWS:,} rows", ours)
    ratio = show_times(f"Orange's Tree, fitted to depth {DEPTH} only", peers) / own
    return show_goal("times faster", ratio, "over 1", ratio > 1)


BENCHMARKS = {
    "bended-first-picture": bended_first_picture,
    "bended-drag": bended_drag,
    "spc-first-picture": spc_first_picture,
    "spc-drag": spc_drag,
    "tree-million": million_drag,
    "size-step": size_step,
    "joint-split": joint_split,
}
