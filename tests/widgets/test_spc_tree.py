"""The paired plots and their gestures."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from AnyQt.QtCore import QEvent, QPointF, Qt
from AnyQt.QtWidgets import QApplication
from Orange.classification import SklTreeLearner, TreeLearner
from Orange.data import Table
from sklearn.datasets import load_wine

from orangecontrib.riskvis import EditableTree
from orangecontrib.riskvis.core.trees.reading import load_bytes
from orangecontrib.riskvis.core.trees.spc.layout import ROW_GAP, Orientation, SPCLayout
from orangecontrib.riskvis.core.trees.spc.links import links_of
from orangecontrib.riskvis.core.trees.spc.picture import SPCPicture
from orangecontrib.riskvis.core.trees.spc.planning import crossing
from orangecontrib.riskvis.tutorials import examples
from orangecontrib.riskvis.views.trees import spc_cases
from orangecontrib.riskvis.views.trees.spc_panels import qrect
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owspctree import OWSPCTree
from tests.driver import (
    choose,
    click,
    context_menu,
    double_click,
    drag,
    hover,
    in_plot,
    mouse,
    pick,
    rgb,
)
from tests.tables import blobs, table
from tests.trees import (
    assert_no_overlap,
    mixed,
    on_thresholds,
    random_edit,
    random_tree,
    tanagra_data,
    tanagra_report,
    walk_row,
)


@pytest.fixture
def widget(ui):
    return ui.make(OWSPCTree, size=(1200, 700))


@pytest.fixture
def flowers(ui, widget, iris):
    """One plot: petal length up to 1.9 is setosa, and petal width parts the rest at 1.7."""
    return ui.send(widget, tree=TreeLearner(max_depth=2)(iris), data=iris)


@pytest.fixture
def hearts(ui, widget, heart):
    return ui.send(widget, tree=TreeLearner(max_depth=4, binarize=True)(heart), data=heart)


def at(widget, first, second, key=0):
    """The place of two values in a plot."""
    placed = widget.plot.picture().panels[key]
    places = [
        ruler.place(v) for ruler, v in zip(placed.square.rulers, (first, second), strict=True)
    ]
    return in_plot(widget.plot, *placed.to_pixels(np.array(places)[:, None])[:, 0])


def empty_spot(widget, placed, zone):
    """A place in a zone that is clear of its cases and borders."""
    rect, (x, y) = (
        widget.plot.picture().main_rect(placed, zone),
        widget.plot.picture().points(placed),
    )
    grid = itertools.product(
        np.linspace(rect.left + 7, rect.right - 7, 9), np.linspace(rect.top + 7, rect.bottom - 7, 9)
    )
    return in_plot(widget.plot, *max(grid, key=lambda p: np.hypot(x - p[0], y - p[1]).min()))


def grey_zone(widget):
    placed = widget.plot.picture().panels[0]
    zones = [z for z in placed.square.zones if z.node in placed.panel.onward and not z.stops]
    return placed, max(
        zones, key=lambda zone: len(widget.controller.routed.node_rows.through(zone.node))
    )


def assert_at_its_values(placed, x, y, row):
    for ruler, place in zip(placed.square.rulers, placed.to_places(x, y), strict=True):
        if not ruler.name:
            continue
        if np.isnan(value := row[ruler.name]):
            low, high = ruler.missing
        elif value.variable.is_discrete:
            low, high = ruler.slots[str(value)]
        else:
            spread = 0.4 * ruler.span.step
            low, high = ruler.place(value - spread) - 0.01, ruler.place(value + spread) + 0.01
        assert low <= place <= high


@pytest.mark.parametrize("seed", range(10))
def test_every_path_ends_in_the_zone_of_its_leaf(ui, seed):
    rng, tree = np.random.default_rng(seed), random_tree(seed, 15)
    widget = ui.make(
        OWSPCTree, {"levels": 99, "sized": seed % 3 == 0, "context": ["flag"] * (seed % 2)}
    )
    probe = on_thresholds(mixed(seed + 7, 25), tree.root)
    ui.send(widget, tree=EditableTree(tree, ""), data=tree.cases.training[:100], test_data=probe)
    for _ in range(4):
        widget.controller.apply("", lambda routed, _path: random_edit(routed, rng).root, ())
        for key in list(widget.plot.picture().panels):
            widget.plot.turn_panel(key, str(rng.choice(Orientation._fields)))
        picture, root = widget.plot.picture(), widget.controller.routed.root
        paths = widget.controller.routed.outline.paths
        for case, row in enumerate([*widget.data, *probe]):
            visits, expected = picture.path_of(case), walk_row(root, row)[0]
            for placed, x, y in visits:
                assert_at_its_values(placed, x, y, row)
            zones = [placed.zone_at(x, y) for placed, x, y in visits]
            assert paths[zones[-1].node] == expected
            assert zones[-1].stops == bool(root.at(expected).children)
            leads = [
                picture.onward(placed, z) for (placed, *_), z in zip(visits, zones, strict=True)
            ]
            assert leads == [*(placed.key for placed, *_ in visits[1:]), None]


def test_attributes_are_paired_and_a_lone_one_gets_a_strip(ui):
    widget = ui.make(OWSPCTree, {"levels": 99})
    ui.send(widget, tree=paper_tree("wbc_id3_fig9", "breast"))
    pairs = sorted(each.panel.attributes for each in widget.plot.picture().panels.values())
    assert pairs == [
        ("bchromatin", "mgadhesion"),
        ("clump",),
        ("clump", "bchromatin"),
        ("clump", "bnuclei"),
        ("normnucl",),
        ("normnucl",),
        ("ucellsize", "bnuclei"),
    ]


def paper_tree(tree, data):
    data = tanagra_data(f"{data}.txt")
    return load_bytes(tanagra_report(f"{tree}.html"), data, "").model


def wine_tree():
    wine = load_wine()
    return SklTreeLearner(max_depth=4, random_state=0)(
        data := table(wine.data, wine.target, "abc")
    ), data


def count_crossings(picture):
    """The pairs of straight lines that cross, among all cases."""
    lines = np.hstack(
        [np.zeros((4, 0)), *(np.r_[each.starts, each.ends] for each in links_of(picture))]
    )
    parts = np.array_split(lines, 1 + lines.shape[1] // 500, axis=1)
    # Rounding must not make two lines cross at the case that they share.
    return sum(int(crossing(shortened(part), shortened(lines)).sum()) for part in parts) // 2


def shortened(lines):
    step = 1e-6 * (lines[2:] - lines[:2])
    return np.r_[lines[:2] + step, lines[2:] - step]


def plain_columns(picture):
    """The same plots unturned, and stacked in the tree's order in a column for each depth."""
    layout = SPCLayout(picture.layout.pairing, frozenset(picture.panels))
    for column in set(layout.columns.values()):
        keys = sorted(key for key in layout.boxes if layout.columns[key] == column)
        top = -sum(layout.boxes[key].height + ROW_GAP for key in keys) / 2
        for key in keys:
            layout.boxes[key] = replace(layout.boxes[key], top=top)
            top += layout.boxes[key].height + ROW_GAP
    return SPCPicture(picture.scene, picture.sources, layout, picture.frame, picture.style, 14)


def assert_plots_apart(widget):
    for first, second in itertools.combinations(widget.plot.picture().panels.values(), 2):
        assert not qrect(first.outer).intersects(qrect(second.outer))


@pytest.mark.parametrize(
    "source",
    [("wbc_id3_fig9", "breast"), ("iris_id3_fig26", "iris"), ("wine_id3_fig30", "wine"), None],
)
def test_the_automatic_layout_halves_the_crossings(ui, source):
    widget = ui.make(OWSPCTree, {"levels": 99}, size=(1200, 700))
    tree, data = (paper_tree(*source), None) if source else wine_tree()
    ui.send(widget, tree=tree, data=data)
    assert "Showing" not in widget.plot.heading()
    assert_no_overlap(widget.plot)
    assert_plots_apart(widget)
    picture = widget.plot.picture()
    automatic, plain = count_crossings(picture), count_crossings(plain_columns(picture))
    print(f"{source}: {automatic} crossings, against {plain} in plain columns")
    assert 0 < automatic <= plain / (2 if source else 1.2)


def test_crossings_equal_solving_each_pair():
    lines = np.random.default_rng(0).random((4, 40))
    found = crossing(lines, lines)
    for i, j in itertools.combinations(range(40), 2):
        (a, b), (c, d) = lines[:, i].reshape(2, 2), lines[:, j].reshape(2, 2)
        shares = np.linalg.solve(np.c_[b - a, c - d], c - a)
        assert found[i, j] == found[j, i] == ((shares > 0) & (shares < 1)).all()


@pytest.mark.parametrize("size", [(800, 560), (1200, 700), (1900, 1000)])
def test_nothing_overlaps_on_heart_disease(ui, heart, size):
    for learner in (TreeLearner(), TreeLearner(binarize=True), SklTreeLearner(random_state=0)):
        widget = ui.send(ui.make(OWSPCTree, size=size), tree=learner(heart), test_data=heart[:50])
        assert_no_overlap(widget.plot)
        assert_plots_apart(widget)


@pytest.mark.parametrize("turn", [None, *Orientation._fields])
def test_dragging_a_border(ui, flowers, iris, turn):
    if turn:
        flowers.plot.turn_panel(0, turn)
    end = at(flowers, 4.25, 0.9)
    drag(flowers.plot, at(flowers, 1.9, 0.9), end, release=False)
    short = iris.X[:, 2] <= 4.25
    assert flowers.figure.statistics.comparisons[0].now.matrix[:, 0].sum() == short.sum()
    assert flowers.controller.history.edited is None
    mouse(flowers.plot, QEvent.MouseButtonRelease, end)
    np.testing.assert_array_equal(ui.output(flowers, "tree")(iris) == 0, short)
    assert flowers.controller.routed.root.at((1,)).split.threshold == 1.7


def test_a_border_snaps_to_a_round_value_unless_shift_is_held(flowers):
    found = []
    for modifiers in (Qt.NoModifier, Qt.ShiftModifier):
        drag(flowers.plot, at(flowers, 1.9, 0.9), at(flowers, 3.97, 0.9), modifiers=modifiers)
        found.append(flowers.controller.routed.root.split.threshold)
        flowers.undo()
    assert found == [4, pytest.approx(3.97, abs=0.011)]


def test_dragging_a_corner_moves_two_thresholds_as_one_edit(flowers):
    drag(flowers.plot, at(flowers, 1.9, 1.7), at(flowers, 2.5, 1.2))
    root = flowers.controller.routed.root
    assert (root.split.threshold, root.at((1,)).split.threshold) == pytest.approx(
        (2.5, 1.2), abs=0.02
    )
    flowers.undo()
    assert flowers.controller.history.edited is None


def test_a_joint_split_and_its_cross(ui, widget):
    x = np.random.default_rng(0).random((300, 4))
    data = table(x, (x[:, 1] > 0.4) ^ (x[:, 3] > 0.6))
    click(ui.send(widget, data=data).spc_controls.best_pair)
    ui.wait()
    np.testing.assert_array_equal(ui.output(widget, "tree")(data), data.Y)
    assert widget.plot.current_panel().attributes == ("x1", "x3")
    cuts = [node.split for node in widget.controller.routed.root.walk() if node.split]
    drag(widget.plot, at(widget, cuts[0].threshold, cuts[1].threshold), at(widget, 0.7, 0.3))
    moved = [node.split.threshold for node in widget.controller.routed.root.walk() if node.split]
    assert moved == pytest.approx([0.7, 0.3, 0.3], abs=0.01)
    widget.choose_node(())
    click(widget.spc_controls.joint)
    ui.wait()
    np.testing.assert_array_equal(ui.output(widget, "tree")(data), data.Y)


@pytest.mark.parametrize("answer", ["Refuse", "Decide as Iris-setosa"])
def test_drawing_a_rectangle(ui, flowers, iris, answer, tmp_path):
    before = flowers.tree(iris)
    click(flowers.tools.buttons["draw"])
    drag(flowers.plot, at(flowers, 5.25, 1.35), at(flowers, 4.45, 1.95))
    choose(QApplication.activePopupWidget(), answer)
    length, width = iris.X[:, 2:].T
    inside = (length > 4.45) & (length < 5.25) & (width > 1.35) & (width < 1.95)
    expected = np.where(inside, np.nan if answer == "Refuse" else 0, before)
    model = ui.output(flowers, "tree")
    flowers.save_tree(tmp_path / "tree.json")
    loaded = load_bytes((tmp_path / "tree.json").read_bytes(), iris, "").model
    bended = ui.send(ui.make(OWBendedTree), tree=model)
    for each in (model, loaded, ui.output(bended, "tree")):
        np.testing.assert_array_equal(each(iris), expected)
    assert list(flowers.plot.picture().panels) == [0]


def test_a_rectangles_side_moves_as_one_line_unless_alt_is_held(flowers):
    flowers.paint_rectangle((), {"petal length": (4, 5.5), "petal width": (1.2, 2.1)}, None)

    def right_sides():
        cuts = (node.split for node in flowers.controller.routed.root.walk() if node.split)
        return sorted(round(each.threshold, 1) for each in cuts if each.threshold > 5)

    drag(flowers.plot, at(flowers, 5.5, 1.45), at(flowers, 6, 1.45))
    assert right_sides() == [6, 6]
    drag(flowers.plot, at(flowers, 6, 1.45), at(flowers, 6.5, 1.45), modifiers=Qt.AltModifier)
    assert right_sides() == [6, 6.5]


def test_the_best_pair_gets_a_plot_of_its_own(ui, widget):
    x = np.random.default_rng(0).normal(size=(400, 4))
    data = table(x, (x[:, 0] > 0) & ((x[:, 2] > 0) ^ (x[:, 3] > 0)))
    ui.send(widget, tree=TreeLearner(max_depth=1)(data), data=data)
    first = widget.plot.pairing()[0].attributes
    widget.split_by_best_pair((1,))
    ui.wait()
    assert set(widget.plot.current_panel().attributes) == {"x2", "x3"}
    assert len(widget.plot.current_panel().ends) == 4
    assert widget.plot.pairing()[0].attributes == first


def test_cases_that_stop_can_be_the_worst_zone(ui, flowers, iris):
    x = iris.X.copy()
    x[60:80, 2] = np.nan
    ui.send(flowers, data=Table.from_numpy(iris.domain, x, iris.Y))
    click(flowers.spc_controls.worst)
    assert (
        "20 errors among 20 cases (100%) that stop here"
        in flowers.tree_controls.panel.remark.text()
    )


def test_a_rectangle_snaps_to_borders_and_edges(flowers):
    click(flowers.tools.buttons["draw"])
    drag(flowers.plot, at(flowers, 5, 1.7) + QPointF(2, 2), at(flowers, 99, 99))
    choose(QApplication.activePopupWidget(), "Refuse")
    assert flowers.controller.routed.outline.leaf_count() == 4


def test_clicks_select_a_case_a_zone_or_a_rectangle(flowers, iris):
    plot, picture = flowers.plot, flowers.plot.picture()
    ((_, x, y),) = picture.path_of(118)
    hover(plot, in_plot(plot, x, y))
    assert plot.heading().startswith("Row 119, Iris-virginica (right)")
    click(plot, in_plot(plot, x, y))
    assert flowers.selection.tolist() == [118]
    zone = at(flowers, 6, 0.5)
    tip = plot.tooltip_at(zone)
    assert all(part in tip for part in ("petal width ≤ 1.7", "54 training cases", "5 (9.3%)"))
    click(plot, zone)
    assert (flowers.controller.current, len(flowers.selection)) == ((1, 0), 54)
    drag(plot, at(flowers, 2.5, 0.7), at(flowers, 4.25, 1.55))
    length, width = iris.X[:, 2:].T
    assert (
        flowers.selection.tolist()
        == np.flatnonzero((length > 2.5) & (length < 4.25) & (width < 1.55)).tolist()
    )


def test_moving_flipping_and_going_back(ui, hearts):
    plot, automatic = hearts.plot, hearts.plot.picture().layout.boxes
    key = plot.picture().layout.children[0][0]
    outer = plot.picture().panels[key].outer
    start = in_plot(plot, (outer.left + outer.right) / 2, outer.bottom - 3)
    context_menu(plot, start, "Flip Up")
    drag(plot, start, start + QPointF(25, 10), release=False)
    assert plot.picture().panels[key].outer[:2] == pytest.approx(
        (outer.left + 25, outer.top + 10), abs=0.5
    )
    mouse(plot, QEvent.MouseButtonRelease, start + QPointF(25, 10))
    changed = plot.picture().layout.boxes
    assert changed[key].turn.flipped_up != automatic[key].turn.flipped_up
    again = ui.send(ui.reopened(hearts), data=hearts.data)
    again.resize(hearts.size())
    assert ui.send(again, tree=hearts.tree).plot.picture().layout.boxes == changed
    context_menu(plot, in_plot(plot, 2, 2), "Automatic")
    assert plot.picture().layout.boxes == automatic


def test_the_layout_stays_when_a_threshold_moves(hearts):
    before, outline = hearts.plot.picture().layout.boxes, hearts.controller.routed.outline
    path = next(
        p
        for p, n in zip(outline.paths, outline.nodes, strict=True)
        if hasattr(n.split, "threshold")
    )
    hearts.set_threshold(path, 2.5)
    assert hearts.plot.picture().layout.boxes == before


def test_condensing_one_zone_and_all(hearts):
    def distinct_starts():
        return {
            each.zone.node: len(np.unique(each.starts, axis=1).T)
            for each in links_of(hearts.plot.picture())
        }

    placed, zone = grey_zone(hearts)
    spread = distinct_starts()
    context_menu(hearts.plot, empty_spot(hearts, placed, zone), "Condense")
    assert distinct_starts() == {**spread, zone.node: 2}
    hearts.plot.grab()
    counts = hearts.controller.routed.counts[0, zone.node, :2]
    assert {f"{count:.0f}" for count in counts} <= {text for _, text in hearts.plot.labels}
    hearts.tree_controls.checks["condense_grey"].click()
    assert max(distinct_starts().values()) == 2


def test_folding_and_the_outline(hearts):
    placed, zone = grey_zone(hearts)
    double_click(hearts.plot, empty_spot(hearts, placed, zone))
    assert zone.node not in hearts.plot.picture().panels
    leaf = hearts.controller.routed.outline.after[zone.node] - 1
    before = rgb(hearts.spc_controls.outline_map.grab())
    click(hearts.spc_controls.outline_map, QPointF(*hearts.spc_controls.outline_map.points()[leaf]))
    assert hearts.controller.current == hearts.controller.routed.outline.paths[leaf]
    assert any(leaf in each.panel.ends for each in hearts.plot.picture().in_view)
    assert (rgb(hearts.spc_controls.outline_map.grab()) != before).any()


def test_the_worst_zones_in_turn(ui, hearts):
    annotated = ui.output(hearts, "annotated_data")
    leaves = [str(row["Leaf"]) for row in annotated if row["Outcome"] == "wrong"]
    errors = []
    for _ in range(3):
        click(hearts.spc_controls.worst)
        errors.append(leaves.count(hearts.tree_controls.panel.title.text().partition(":")[0]))
    assert errors == sorted(map(leaves.count, set(leaves)), reverse=True)[:3]


def test_filters_and_context(flowers, iris):
    flowers.tree_controls.classes.toggle_name("Iris-setosa")
    assert flowers.plot.picture().shown.tolist() == (iris.Y > 0).tolist()
    assert "100 of 150" in flowers.plot.heading()
    pick(flowers.tree_controls.only, "Centre, lowest, highest")
    extremes = flowers.controller.scene().extremes((0,))
    level = iris.X[:, 2] / 5.9 + iris.X[:, 3] / 2.4
    assert len(extremes) == 6
    assert {50 + level[50:100].argmin(), 100 + level[100:].argmax()} < set(extremes)
    for name in ("sepal length", "sepal width"):
        flowers.spc_controls.context.toggle_name(name)
    visited = [placed.panel.attributes for placed, *_ in flowers.plot.picture().path_of(60)]
    assert visited == [("sepal length", "sepal width"), ("petal length", "petal width")]


def test_choosing_the_second_attribute(flowers):
    pick(flowers.spc_controls.second, "sepal width")
    pairs = [each.panel.attributes for each in flowers.plot.picture().panels.values()]
    assert pairs == [("petal length", "sepal width"), ("petal width",)]


def test_shading_by_count_and_purity(flowers):
    def depths():
        picture = rgb(flowers.plot.grab())
        spots = (at(flowers, *values).toPoint() for values in ((1.3, 2), (6, 0.5), (2.7, 2.3)))
        return [255 - picture[spot.y(), spot.x()].min() for spot in spots]

    plain = np.array(depths())
    pick(flowers.spc_controls.shade, "Count")
    setosa, versicolor, virginica = depths() / plain
    assert virginica < setosa < versicolor
    pick(flowers.spc_controls.shade, "Purity")
    setosa, versicolor, virginica = depths() / plain
    assert versicolor < virginica < setosa


def test_density_lies_where_the_lines_do(ui, widget, monkeypatch):
    data = blobs(1500)
    ui.send(widget, tree=SklTreeLearner(max_depth=4, random_state=0)(data), data=data)
    link = max(links_of(widget.plot.picture()), key=lambda each: len(each.rows))
    x = (link.source.rect.right + link.target.outer.left) / 2
    (x0, y0), (x1, y1) = link.starts, link.ends
    y = y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    monkeypatch.setattr(spc_cases, "MOST_MARKS", 100)
    widget.plot.refresh()
    corner = widget.plot.area.topLeft()
    column = rgb(widget.plot.grab())[corner.y() :, corner.x() + int(x)].min(axis=1)
    assert (column[y.astype(int)] < 252).mean() > 0.98
    assert (column < 252).sum() < 0.9 * len(column)


def test_the_example_refuses_in_predictions(opened):
    widgets = opened(examples()["refuse-the-doubtful-cases"])
    results, column = (
        widgets["Predictions"].predictors[0].results,
        widgets["Predictions"].data.get_column,
    )
    size, smoothness = column("worst perimeter"), column("worst smoothness")
    inside = (size > 85) & (size <= 105.9) & (smoothness > 0.1354)
    np.testing.assert_array_equal(results.unmapped_predicted == 2, inside)
    assert not widgets["SPC Tree"].controller.history.versions
