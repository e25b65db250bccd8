"""Trees and their data for the tests, and a slow walk to check ours against."""

import itertools

import numpy as np
from Orange.classification import TreeLearner
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table
from Orange.data.io import TabReader

from orangecontrib.riskvis.core.checks import Unsuitable
from orangecontrib.riskvis.core.editing.conditions import Cut
from orangecontrib.riskvis.core.trees import edits
from orangecontrib.riskvis.core.trees.inputs import prepare_tree
from orangecontrib.riskvis.core.trees.nodes import Groups
from orangecontrib.riskvis.core.trees.routing import RoutedTree
from tests.tables import reference_file

MIXED = Domain(
    [
        ContinuousVariable("smooth"),
        ContinuousVariable("tenths"),
        ContinuousVariable("large"),
        DiscreteVariable("colour", ("red", "green", "blue", "grey", "rare")),
        DiscreteVariable("flag", ("no", "yes")),
    ],
    DiscreteVariable("kind", ("a", "b", "c")),
)


def mixed(seed, rows=300, missing=0.08):
    """Numbers with many ties, categories, missing values, and classes that depend on them all."""
    rng = np.random.default_rng(seed)
    x = np.column_stack(
        [
            rng.normal(size=rows),
            rng.integers(0, 60, rows) / 10,
            rng.integers(0, 9, rows) * 1e6 + rng.random(rows),
            rng.choice(5, rows, p=[0.3, 0.3, 0.2, 0.19, 0.01]),
            rng.integers(0, 2, rows),
        ]
    )
    score = x[:, 0] + x[:, 1] / 2 + x[:, 2] / 4e6 + 1.5 * (x[:, 3] % 2) - x[:, 4]
    y = np.digitize(score + rng.normal(size=rows) / 2, [1.8, 3.4]).astype(float)
    x[rng.random(x.shape) < missing] = np.nan
    return Table.from_numpy(MIXED, x, y)


def on_thresholds(data, root, seed=0):
    """The rows again, with values put on the tree's thresholds and a hair to either side."""
    rng, x = np.random.default_rng(seed), np.tile(data.X, (4, 1))
    for cut in (node.split for node in root.walk() if isinstance(node.split, Cut)):
        t = min(cut.threshold, 1e30)
        near = [t, np.nextafter(t, -np.inf), np.nextafter(t, np.inf), float(np.float32(t))]
        rows = rng.choice(len(x), len(x) // 8)
        x[rows, data.domain.index(cut.attribute)] = rng.choice([*near, round(t, 2)], len(rows))
    return Table.from_numpy(data.domain, x, np.tile(data.Y, 4))


def routed(model, data=None, test=None):
    return prepare_tree(model, data, test).original


def walk_rows(outline, data):
    """Each row's last node and class number, for a tree of thresholds and no missing values."""
    ends = np.zeros(len(data), int)
    for index, node in enumerate(outline.nodes):
        if cut := node.split:
            values, here = data.get_column(cut.attribute), ends == index
            high = values >= cut.threshold if cut.strict else values > cut.threshold
            ends[here] = np.take(outline.children[index], high[here].astype(int))
    classes = data.domain.class_var.values
    return ends, np.array([classes.index(node.decision) for node in outline.nodes])[ends]


def walk_row(root, row):
    """The path and the decision for one Orange row, straight from the definitions."""
    node, path = root, ()
    while (split := node.split) is not None:
        value = row[split.attribute]
        if np.isnan(value):
            branch = split.missing
        elif isinstance(split, Cut):
            below = float(value) < split.threshold
            branch = 0 if below or (float(value) == split.threshold and not split.strict) else 1
        else:
            branch = next(
                (b for b, names in enumerate(split.branches) if str(value) in names), None
            )
        if branch is None:
            break
        node, path = node.children[branch], (*path, branch)
    beyond = any(
        float(row[name]) < low or float(row[name]) > high
        for name, (low, high) in node.limits.items()
    )
    return path, None if beyond else node.decision


def random_edit(tree, rng):
    """Any edit at any node that it suits."""
    index = int(rng.integers(len(tree.outline)))
    path, node, cases = tree.outline.paths[index], tree.outline.nodes[index], tree.cases
    names = [variable.name for variable in cases.domain.attributes]
    choices = [
        lambda: edits.split_by(tree, path, str(rng.choice(names))),
        lambda: edits.set_decision(tree, path, [*cases.classes, None][rng.integers(-1, 2)]),
    ]
    if node.split is None:
        choices += [lambda: edits.grow(tree, path, 2), lambda: edits.tighten(tree, path)]
    else:
        choices.append(lambda: edits.send_missing(tree, path, [None, 0, 1][rng.integers(3)]))
        choices += [lambda: edits.prune(tree, path)] * (len(path) > 1)
    if isinstance(node.split, Cut):
        values = cases.column(node.split.attribute)
        choices.append(
            lambda: edits.move_threshold(tree, path, rng.choice(values[values == values]))
        )
    if isinstance(node.split, Groups):
        category = str(rng.choice(cases.domain[node.split.attribute].values))
        branch = int(rng.integers(len(node.children) + 1))
        choices += [lambda: edits.move_category(tree, path, category, branch)] * 2
    try:
        return RoutedTree(choices[rng.integers(len(choices))](), cases)
    except Unsuitable:
        return tree


def random_tree(seed, steps=25):
    rng = np.random.default_rng(seed)
    tree = routed(None, mixed(seed), mixed(seed + 100, 80))
    tree = RoutedTree(edits.grow(tree, (), 3), tree.cases)
    for _ in range(steps):
        tree = random_edit(tree, rng)
    return tree


def assert_no_overlap(plot):
    plot.grab()
    assert len(plot.labels) > 3
    for (first, one), (second, other) in itertools.combinations(plot.labels, 2):
        assert not first.adjusted(0.1, 0.1, -0.1, -0.1).intersects(second), (one, other)


def tanagra_data(name):
    return TabReader(str(reference_file(f"tanagra/data/{name}"))).read()


def tanagra_report(name):
    return reference_file(f"tanagra/trees/{name}").read_bytes()


def default_tree(data):
    """The tree that Orange's Tree widget gives unless it is told otherwise."""
    return TreeLearner(binarize=True, min_samples_leaf=2, min_samples_split=5, max_depth=100)(data)


def pima():
    data = Table(str(reference_file("data/pima.csv")))
    *attributes, target = data.domain.variables
    return data.transform(Domain(attributes, target))


def listed(widget):
    """The labels in a tree widget's legend, once its plots are painted."""
    widget.figure.grab()
    return {entry.label for group in widget.figure.legend.listed() for entry in group}
