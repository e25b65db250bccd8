"""What the tests on the optional reference data check, on data that is always at hand."""

import re

import numpy as np
import pytest
from Orange.classification import LogisticRegressionLearner
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table
from Orange.evaluation import CrossValidation
from sklearn.datasets import load_breast_cancer, load_iris, load_wine
from sklearn.metrics import confusion_matrix
from sklearn.tree import DecisionTreeClassifier

from orangecontrib.riskvis.core.risk.cases import RankedCases
from orangecontrib.riskvis.core.risk.costs import Costs
from orangecontrib.riskvis.core.risk.inputs import ScoringInputs
from orangecontrib.riskvis.core.risk.statistics import statistics_at
from orangecontrib.riskvis.core.trees.reading import load_bytes
from orangecontrib.riskvis.widgets.owlocalpattern import OWLocalPattern
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel
from orangecontrib.riskvis.widgets.owspctree import OWSPCTree
from tests.core.test_tree_reading import matrix
from tests.driver import pick
from tests.tables import table
from tests.widgets.test_spc_tree import count_crossings, plain_columns
from tools.diamonds import GRADES


def test_cross_validated_costs_equal_brute_force(heart):
    scores = ScoringInputs(heart, learners=[LogisticRegressionLearner()]).score()[0][0]
    cases, costs = RankedCases(scores, 1), Costs(1, 5)
    thresholds = 0.5, 1 / 6, cases.curve.thresholds[costs.cheapest(cases.curve)]
    totals = [statistics_at(cases, threshold, costs).cost for threshold in thresholds]
    stock = CrossValidation(k=10)(heart, [LogisticRegressionLearner()])
    risk, ill = stock.probabilities[0, :, 1], stock.actual == 1
    brute = [5 * (ill & (risk < t)).sum() + (~ill & (risk >= t)).sum() for t in (0.5, 1 / 6, *risk)]
    assert totals == [brute[0], brute[1], min(brute)]


def synthetic_report(fitted, data):
    """A scikit-learn tree, written as Tanagra writes its reports."""
    tree = fitted.tree_

    def below(node):
        if tree.children_left[node] < 0:
            shares = tree.value[node, 0]
            return (
                f" then class = <b>{data.domain.class_var.values[shares.argmax()]}</b>"
                f" ({100 * shares.max():.2f} % of {tree.n_node_samples[node]} examples)"
            )
        name, threshold = data.domain[int(tree.feature[node])].name, tree.threshold[node]
        return (
            f"<UL><LI>{name} < {threshold:.4f}{below(tree.children_left[node])}"
            f"<LI>{name} >= {threshold:.4f}{below(tree.children_right[node])}</UL>"
        )

    return (
        "<HTML><BODY><H3>Classifier performances</H3><TABLE><TR><TH>Error rate</TH><TD>0.0500</TD>"
        f"</TR></TABLE><H3>Decision tree</H3>{below(0)}<HR>Computation time : 0 ms.</BODY></HTML>"
    )


def reformatted(report):
    """The report as an HTML formatter leaves it: escaped, in lower case, a tag on each line."""
    escaped = report.replace(" < ", " &lt; ").replace(" >= ", " &gt;= ")
    return re.sub(r"<[^>]+>", lambda tag: f"\n    {tag[0].lower()}\n    ", escaped)


def fitted_tree(load, leaves, rows=slice(None)):
    """A scikit-learn tree on some rows of a data set, and the table of all rows."""
    source = load()
    # Even whole numbers keep the thresholds exact at four decimals.
    x = 2 * np.round(source.data * 1000)
    fitted = DecisionTreeClassifier(max_leaf_nodes=leaves, random_state=0)
    return fitted.fit(x[rows], source.target[rows]), table(
        x, source.target, source.target_names.tolist()
    )


@pytest.mark.parametrize("leaves", [2, 7, 14])
@pytest.mark.parametrize("load", [load_breast_cancer, load_iris, load_wine])
def test_a_report_decides_as_the_tree_that_it_describes(load, leaves):
    fitted, data = fitted_tree(load, leaves, slice(0, None, 2))
    training, test = data[::2], data[1::2]
    report = synthetic_report(fitted, data)
    loaded = load_bytes(report.encode(), training, "")
    assert loaded.model.leaf_count() == fitted.get_n_leaves()
    assert not loaded.notes
    assert matrix(loaded) == confusion_matrix(training.Y, fitted.predict(training.X)).tolist()
    # A value on a threshold goes right in Tanagra, and left in scikit-learn.
    np.testing.assert_array_equal(loaded.model(test), fitted.predict(test.X + 0.5))
    assert load_bytes(reformatted(report).encode(), training, "").model.tree == loaded.model.tree
    assert "do not fit the data" in load_bytes(report.encode(), data, "").notes[-1]


@pytest.mark.parametrize(("load", "leaves"), [(load_breast_cancer, 14), (load_wine, 7)])
def test_the_layout_of_a_report_halves_the_crossings(ui, load, leaves):
    fitted, data = fitted_tree(load, leaves)
    tree = load_bytes(synthetic_report(fitted, data).encode(), data, "").model
    # The whole tree, since how much of it opens by itself depends on the font.
    picture = ui.send(ui.make(OWSPCTree, {"levels": leaves}, (1200, 700)), tree=tree).plot.picture()
    assert 0 < count_crossings(picture) <= count_crossings(plain_columns(picture)) / 2


def test_the_table_of_categories_names_what_it_leaves_out(ui):
    widget = ui.send(ui.make(OWRuleParallel), data=Table("zoo"))
    pick(widget.view_controls.view, "Table of categories")
    ui.wait()
    assert 1000 < np.prod(widget.figure.table.grid.shape) <= 4096
    assert "Left out" in widget.figure.table.notes()


def test_many_prices_with_grades_in_alphabetical_order(ui):
    rng, rows, order = np.random.default_rng(0), 8000, GRADES["clarity"]
    carat, grade = rng.uniform(0.5, 2, rows), rng.integers(len(order), size=rows)
    price = 3000 * carat + 300 * grade + rng.normal(1000, 100, rows)
    clarity = DiscreteVariable("clarity", sorted(order))
    codes = np.array([clarity.values.index(name) for name in order])[grade]
    domain = Domain([ContinuousVariable("carat"), clarity], ContinuousVariable("price"))
    data = Table.from_numpy(domain, np.c_[carat, codes], price)
    widget = ui.send(ui.make(OWLocalPattern), data=data)
    assert len(widget.controller.state.listed) == rows
    assert np.nanmedian(widget.controller.analysis.patterns.slopes[:, 0]) > 0
    assert widget.controller.dataset.guessed_orders["clarity"] == order
    assert 0.03 < (np.abs(widget.controller.analysis.verdicts["surprise"]) == 1).mean() < 0.08
