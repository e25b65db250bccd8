"""Routing, statistics, searches and edits, against brute force and scikit-learn."""

import itertools

import numpy as np
import pytest
from Orange.classification import TreeLearner
from Orange.data import TimeVariable
from sklearn import metrics
from sklearn.tree import DecisionTreeClassifier

from orangecontrib.riskvis.core.checks import Unsuitable
from orangecontrib.riskvis.core.editing.cases import TEST, TRAINING, TrainTestCases
from orangecontrib.riskvis.core.editing.conditions import Cut
from orangecontrib.riskvis.core.editing.figures import PairedComparison
from orangecontrib.riskvis.core.editing.history import History
from orangecontrib.riskvis.core.editing.objective import OBJECTIVES, Objective
from orangecontrib.riskvis.core.editing.wording import side
from orangecontrib.riskvis.core.trees import edits, splitting
from orangecontrib.riskvis.core.trees.document import from_json, to_json
from orangecontrib.riskvis.core.trees.margins import Margins, leaf_ranges, slack
from orangecontrib.riskvis.core.trees.nodes import Groups, Node
from orangecontrib.riskvis.core.trees.outputs import decided_table
from orangecontrib.riskvis.core.trees.routing import RoutedTree
from orangecontrib.riskvis.core.trees.threshold_search import best_threshold
from orangecontrib.riskvis.core.trees.wording import if_then_text
from orangecontrib.riskvis.core.value_parsing import parse_value
from tests.tables import blobs, table
from tests.trees import MIXED, mixed, random_tree, routed, walk_row


def all_rows(tree):
    return [*tree.cases.tables[TRAINING], *tree.cases.tables[TEST]]


def cuts(tree):
    return [i for i, node in enumerate(tree.outline.nodes) if isinstance(node.split, Cut)]


def with_threshold(tree, index, threshold):
    return RoutedTree(edits.move_threshold(tree, tree.outline.paths[index], threshold), tree.cases)


@pytest.mark.parametrize("seed", range(6))
def test_routing_and_counts(seed):
    tree = random_tree(seed)
    paths, decisions = zip(*(walk_row(tree.root, row) for row in all_rows(tree)), strict=True)
    assert [tree.outline.paths[end] for end in tree.ends] == list(paths)
    assert [[*"abc", None][each] for each in tree.decided] == list(decisions)
    for index, path in enumerate(tree.outline.paths):
        passing = [case for case, own in enumerate(paths) if own[: len(path)] == path]
        assert sorted(tree.node_rows.through(index)) == passing
        assert tree.counts[:, index].sum() == tree.outcomes[:, index].sum() == len(passing)
    assert from_json(to_json(tree.counted())) == tree.counted()


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_drag_step_equals_routing_afresh(seed, weighted):
    tree, rng = random_tree(seed), np.random.default_rng(seed)
    tables = [each.copy() for each in tree.cases.tables[:2]]
    for data in tables:
        with data.unlocked():
            data.Y[::17] = np.nan
            if weighted:
                data.set_weights(rng.random(len(data)))
    tree = original = RoutedTree(tree.root, cases := TrainTestCases(tree.cases.domain, *tables))
    tree.paired_with(original)
    for index in rng.choice(cuts(tree), 20):
        values = tree.cases.column(tree.outline.nodes[index].split.attribute)
        rerouted = with_threshold(tree, index, rng.choice(values[~np.isnan(values)]))
        tree = tree.moved(rerouted.root, index)
        np.testing.assert_array_equal(tree.ends, rerouted.ends)
        assert [slack(tree, i) for i in cuts(tree)] == [slack(rerouted, i) for i in cuts(tree)]
        for source in (TRAINING, TEST):
            shown = PairedComparison(tree.paired_with(original), source)
            now, before = (cases.confusion(each.decided, source) for each in (rerouted, original))
            for found in (tree.confusion(source), shown.now):
                np.testing.assert_allclose(found.matrix, now.matrix)
            np.testing.assert_allclose(shown.original.matrix, before.matrix)
            for node in range(len(tree.outline)):
                rows = np.flatnonzero(rerouted.reaching(node) & (cases.source == source))
                for sums, kinds in ((tree.counts, cases.actual), (tree.outcomes, rerouted.outcome)):
                    expected = np.bincount(kinds[rows], cases.weights[rows], 4)
                    assert np.abs(sums[source, node] - expected).max() < 1e-8


@pytest.mark.parametrize("seed", range(4))
def test_figures_equal_scikit_learns_with_refusals_never_right(seed):
    weights = np.random.default_rng(seed).random(120)
    tree = routed(TreeLearner(max_depth=3)(blobs(120, 3, seed)), blobs(120, 3, 9, weights=weights))
    tree = RoutedTree(edits.set_decision(tree, tree.outline.paths[-1], None), tree.cases)
    confusion, pair = tree.confusion(TRAINING), (tree.cases.actual, tree.decided)
    assert confusion.refused == pytest.approx(weights[tree.refused].sum())
    assert confusion.refused > 0
    assert confusion.accuracy == pytest.approx(metrics.accuracy_score(*pair, sample_weight=weights))
    expected = metrics.precision_recall_fscore_support(
        *pair, labels=[0, 1], sample_weight=weights, zero_division=np.nan
    )
    ours = [
        [figure(c) for c in (0, 1)]
        for figure in (confusion.precision, confusion.recall, confusion.f1)
    ]
    np.testing.assert_allclose(ours, expected[:3])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", OBJECTIVES)
def test_best_threshold_equals_trying_all(seed, kind):
    tree, objective = random_tree(seed, 8), Objective(kind, 1, 5, 2)

    def loss(each):
        matrix = each.confusion(TRAINING).matrix
        missed, refused = matrix[1, [0, 2]].sum(), matrix[:, 3].sum()
        not_right = matrix.sum() - np.trace(matrix)
        cost = 5 * missed + 2 * (not_right - missed - refused) + 2 * refused
        return {"accuracy": 0, "no_miss": missed, "costs": cost}[kind], not_right

    for index in cuts(tree)[:3]:
        values = tree.cases.column(tree.outline.nodes[index].split.attribute)[
            tree.training_rows(index)
        ]
        tried = [-1e9, *np.unique(values[~np.isnan(values)])]
        best = with_threshold(tree, index, best_threshold(tree, index, objective))
        assert loss(best) == min(loss(with_threshold(tree, index, t)) for t in tried)
        assert best_threshold(best, index, objective) == best.outline.nodes[index].split.threshold


@pytest.mark.parametrize("seed", range(5))
def test_growth_equals_scikit_learns(seed):
    data = blobs(300, 3, seed)
    tree = routed(None, data)
    ours = RoutedTree(edits.grow(tree, (), 2), tree.cases)
    theirs = DecisionTreeClassifier(criterion="entropy", max_depth=2, min_samples_leaf=5)
    leaves = theirs.fit(data.X, data.Y).apply(data.X)
    assert metrics.adjusted_rand_score(leaves, ours.ends) == 1
    np.testing.assert_array_equal(ours.decided, theirs.predict(data.X))


@pytest.mark.parametrize("seed", range(5))
def test_category_suggestion_is_the_best_of_all_groupings(seed):
    data = mixed(seed, missing=0)
    tree = routed(None, data[data.Y < 2])
    rows, colours = tree.training_rows(0), tree.cases.column("colour")
    actual = tree.cases.actual
    gains = [
        metrics.mutual_info_score(actual, np.isin(colours, group))
        for size in (1, 2)
        for group in itertools.combinations(range(5), size)
    ]
    found = splitting.best_split(tree.cases, rows, "colour")
    assert found.gain == pytest.approx(max(gains) / metrics.mutual_info_score(actual, actual))
    ranked = splitting.suggestions(tree.cases, rows)
    assert [each.gain for each in ranked] == sorted((each.gain for each in ranked), reverse=True)


def test_round_between_stays_between():
    assert splitting.round_between(1.9, 3.0) == 2.5
    assert splitting.round_between(2, 3) == 2.5
    rng = np.random.default_rng(0)
    for low in rng.normal(size=200) * 10.0 ** rng.integers(-12, 12, 200):
        for high in (np.nextafter(low, np.inf), low + abs(low) * rng.random()):
            assert low <= splitting.round_between(float(low), float(high)) < high


@pytest.mark.parametrize("seed", range(3))
def test_slack_is_where_no_training_path_changes(seed):
    tree = random_tree(seed)
    for index in cuts(tree):
        low, high = slack(tree, index)
        inside = [max(low, -1e9), np.nextafter(min(high, 1e9), -np.inf)]
        outside = [t for t in (np.nextafter(low, -np.inf), high) if np.isfinite(t)]
        for threshold in inside + outside:
            same = (with_threshold(tree, index, threshold).ends == tree.ends)[:300].all()
            assert same == (threshold in inside)


def test_margins_in_the_annotated_data():
    tree = random_tree(3)
    ranges = np.nanmax(tree.cases.training.X, axis=0) - np.nanmin(tree.cases.training.X, axis=0)
    annotated = decided_table(tree, np.arange(380))
    for row, out in zip(all_rows(tree), annotated, strict=True):
        path, decision = walk_row(tree.root, row)
        splits = [tree.root.at(path[:depth]).split for depth in range(len(path) + 1)]
        edges = [(each.attribute, each.threshold) for each in splits if isinstance(each, Cut)]
        edges += [(n, end) for n, ends in tree.root.at(path).limits.items() for end in ends]
        near = [
            (abs(row[n] - t) / ranges[MIXED.index(n)], n) for n, t in edges if not np.isnan(row[n])
        ]
        margin, name = min(near, key=lambda each: each[0], default=(np.nan, "?"))
        assert float(out["Margin"]) == pytest.approx(margin, nan_ok=True)
        assert (str(out["Nearest Threshold"]), str(out["Decision"])) == (
            name,
            decision or "refused",
        )
        assert str(out["Leaf"]).startswith("Stops" if tree.root.at(path).children else "Leaf")
    assert annotated.get_column("Source").tolist() == [0] * 300 + [1] * 80
    assert np.isnan(Margins.of(routed(None, blobs())).shares).all()


def test_tightening_refuses_beyond_the_training_range():
    training, test = (
        table([[1.5], [2.5], [6], [8]], [0, 0, 1, 1]),
        table([[0], [2], [3], [9]], [0] * 4),
    )
    tree = routed(None, training, test)
    tree = RoutedTree(edits.split_with(tree, (), Cut("x0", 4)), tree.cases)
    assert leaf_ranges(tree, 1)[0].beyond(0, 9) == [(0, 1.5), (2.5, 4)]
    tight = RoutedTree(edits.tighten(tree, (0,)), tree.cases)
    assert tight.refused.tolist() == [False] * 4 + [True, False, True, False]
    assert leaf_ranges(tight, 1)[0].beyond(0, 9) == []
    assert edits.loosen(tight, (0,)) == tree.root
    with pytest.raises(Unsuitable, match="no numeric split"):
        edits.tighten(routed(None, training), ())


def test_moving_categories():
    tree = routed(None, mixed(0))
    branches = (("red",), ("green", "blue"), ("grey",))
    tree = RoutedTree(edits.split_with(tree, (), Groups("colour", branches, missing=0)), tree.cases)

    def moved(category, branch, start=tree):
        return edits.move_category(start, (), category, branch)

    assert moved("blue", 0).split.branches == (("red", "blue"), ("green",), ("grey",))
    assert moved("rare", 3).split.branches == (*branches, ("rare",))
    assert moved("red", 2).split == Groups("colour", (("green", "blue"), ("red", "grey")), 1)
    assert moved("red", 3) is moved("red", 0) is tree.root
    two = RoutedTree(moved("red", 1), tree.cases)
    assert moved("grey", 0, two) == two.root.children[0]


def test_changing_the_attribute_keeps_the_subtrees_on_their_better_sides():
    data = blobs(300)
    data = table(np.c_[data.X, -data.X[:, 0]], data.Y)
    tree = routed(None, data)
    tree = RoutedTree(edits.grow(tree, (), 3), tree.cases)
    assert tree.root.split.attribute == "x0"
    mirrored = RoutedTree(edits.split_by(tree, (), "x3"), tree.cases)
    assert mirrored.root.split.attribute == "x3"
    np.testing.assert_array_equal(mirrored.decided, tree.decided)


@pytest.mark.parametrize(
    ("cut", "expected"),
    [
        (Cut("smooth", 2.5), ("≤", "2.5")),
        (Cut("smooth", 2.5, strict=True), ("<", "2.5")),
        (Cut("smooth", 2.4499999), ("<", "2.45")),
        (Cut("smooth", 2.4500001, strict=True), ("≤", "2.45")),
        (Cut("smooth", 123456789.5), ("≤", "123456789.5")),
    ],
)
def test_a_rounded_threshold_keeps_a_true_operator(cut, expected):
    assert side(cut, 0, MIXED["smooth"]) == expected


def test_round_numbers_are_written_as_typed():
    for text in (f"{hundredths / 100:g}" for hundredths in range(1, 10_000, 7)):
        assert side(Cut("smooth", float(text)), 0, MIXED["smooth"]) == ("≤", text)


@pytest.mark.parametrize(
    ("text", "highest", "expected"),
    [
        ("0,125", 18_000, 0.125),
        ("1,234,567.5", 8, 1234567.5),
        (" −2,5 ", 8, -2.5),
        ("12 000", 18_000, 12_000),
    ],
)
def test_typed_numbers(text, highest, expected):
    assert parse_value(text, MIXED["smooth"], (0.1, highest)) == expected


def test_typing_a_time_leaves_its_variable_alone():
    day = TimeVariable("day", have_date=1)
    assert parse_value("1970-01-02 12:00", day, (0, 1)) == 1.5 * 86400
    assert not day.have_time


def test_safeguards_survive_other_edits():
    tree = routed(None, blobs(300))
    tree = RoutedTree(edits.split_by(tree, (), "x0"), tree.cases)
    tree = RoutedTree(edits.tighten(tree, (0,)), tree.cases)
    limits = tree.root.at((0,)).limits
    for root in (edits.grow(tree, (0,), 2), edits.split_by(tree, (0,), "x1")):
        assert all(node.limits == limits for node in root.at((0,)).walk() if not node.children)
    tree = RoutedTree(edits.set_decision(tree, (1,), None), tree.cases)
    changed = edits.split_by(tree, (), "x1").children
    assert sorted((bool(each.limits), each.decision is None) for each in changed) == [
        (0, 1),
        (1, 0),
    ]


def test_if_then_text():
    inner = Node(
        "a", Cut("tenths", 4, missing=1), (Node("b", limits={"tenths": (2.5, 4)}), Node(None))
    )
    colours = Node("c", Groups("colour", (("red",), ("green", "blue"))), (Node("a"), Node("c")))
    root = Node("a", Cut("tenths", 2, strict=True, missing=1), (colours, inner))
    assert if_then_text(root, MIXED, "Mine").split("\n\n") == [
        "Mine: 5 rules for kind (4 for leaves, 1 for cases that reach no leaf)",
        "Leaf 1\n  IF   tenths < 2\n  AND  colour is red\n  THEN kind = a",
        "Leaf 2\n  IF   tenths < 2\n  AND  colour is green or blue\n  THEN kind = c",
        "Leaf 3\n  IF   2 ≤ tenths ≤ 4\n  THEN kind = b, but refuse unless tenths is 2.5 to 4",
        "Leaf 4\n  IF   tenths > 4 (or missing)\n  THEN refuse to decide",
        "No leaf\n  IF   tenths < 2\n  AND  colour is grey, rare or missing\n  THEN kind = c\n",
    ]


def test_history_sets_edits_aside_and_resumes_them():
    history, mine = History({}, to_json, from_json), Node("b")
    history.begin("first", "Tree", bool)
    history.record("Prune", mine)
    history.undo()
    assert (history.edited, history.to_redo) == (None, "Prune")
    history.redo()
    assert history.begin("second", "Tree", bool).root is mine
    assert (history.edited, history.to_undo) == (None, "")
    history = History(history.store(), to_json, from_json)
    assert [each.name for each in history.versions] == ["Tree (edited)"]
    assert history.begin("first", "Tree", lambda _root: False) is None
    assert history.edited is None
    history.begin("first", "Tree", bool)
    assert (history.edited, history.versions) == (mine, [])


def test_history_keeps_what_a_later_release_stored():
    later = to_json(Node("b")).replace('"version":1', '"version":99')
    history = History(
        {"key": "k", "name": "Tree", "edited": later, "versions": []}, to_json, from_json
    )
    assert history.unread == 1
    assert history.store()["versions"] == [{"name": "Tree", "tree": later, "waits_for": "k"}]
