"""Copies of rows are no evidence: a table with copies is judged as the plain one is."""

from dataclasses import fields, replace

import numpy as np
import pytest
import scipy.sparse as sp
from Orange.classification import LogisticRegressionLearner
from Orange.data import ContinuousVariable, Domain, Table
from sklearn.linear_model import LinearRegression

from orangecontrib.riskvis import ClassiMap, local_patterns
from orangecontrib.riskvis.core.copies import originals_of
from orangecontrib.riskvis.widgets.owclassimap import OWClassiMap
from orangecontrib.riskvis.widgets.owlocalpattern import OWLocalPattern
from tests.core.test_local_patterns import plane
from tests.driver import messages
from tests.tables import table

FIGURES = ("Verdict", "Expected", "Surprise", "Angle z", "Neighbours", "Fit R²")


def repeats(count, kind):
    """Row numbers in which every row occurs, and first in its own order."""
    rows = np.arange(count)
    some = np.r_[rows, np.random.default_rng(0).choice(20, 300)]
    return {"doubled": np.tile(rows, 2), "tripled": rows.repeat(3), "some": some}[kind]


def numeric(x, y):
    domain = Domain(
        [ContinuousVariable(f"x{n}") for n in range(x.shape[1])], ContinuousVariable("y")
    )
    return Table.from_numpy(domain, x, y)


def figures(ui, widget):
    sent = ui.output(widget, "annotated_data")
    names = [*FIGURES, *(each.name for each in sent.domain.metas if "Slope" in each.name)]
    return np.column_stack([sent.get_column(name) for name in names])


@pytest.mark.parametrize("seed", range(5))
def test_originals_are_the_first_equal_rows(seed):
    rows = np.random.default_rng(seed).choice(
        [-1, -0.0, 0, 1, 1e-9, 1.7e12, 1.7e12 + 1, np.nan], (900, 3)
    )
    equal = ((rows[:, None] == rows) | (np.isnan(rows[:, None]) & np.isnan(rows))).all(axis=2)
    np.testing.assert_array_equal(originals_of(rows.T), equal.argmax(axis=1))


@pytest.mark.parametrize("most", [None, 12])
@pytest.mark.parametrize("kind", ["doubled", "tripled", "some"])
def test_local_patterns(kind, most):
    (x, y), rows, widths = plane(200, 0.2), repeats(200, kind), [0.3, 0.3, 0.3, np.inf]
    x[5, 0] = np.nan
    plain, found = (local_patterns(x[own], y[own], widths, most) for own in (slice(None), rows))
    for each in fields(plain):
        np.testing.assert_array_equal(getattr(found, each.name), getattr(plain, each.name)[rows])


@pytest.mark.parametrize("form", ["dense", "sparse", "numbered"])
def test_doubled_noise_explains_nothing(ui, form):
    values = np.tile(np.random.default_rng(0).normal(size=(7, 12)), (2, 1))
    x = {"sparse": sp.csr_matrix(values[:, 1:]), "numbered": np.c_[values[:, 1:], range(14)]}
    widget = ui.make(OWLocalPattern, {"stored_choices": {"roles": {"x11": "ignore"}}})
    ui.send(widget, data=numeric(x.get(form, values[:, 1:]), values[:, 0]))
    assert "explains" not in widget.figure.slopes.headings(widget.controller.state)[0]
    assert "7 rows are copies" in messages(widget, "Information")
    assert np.isnan(np.delete(figures(ui, widget), FIGURES.index("Neighbours"), axis=1)).all()


@pytest.mark.parametrize("shape", ["nearest", "box", "sphere"])
@pytest.mark.parametrize("kind", ["doubled", "tripled", "some"])
def test_local_pattern(ui, heart, kind, shape):
    rows, model = repeats(len(heart), kind), LogisticRegressionLearner()(heart)
    settings = {"stored_choices": {"shape": shape, "most": 40}}
    plain, copied = (
        ui.send(ui.make(OWLocalPattern, settings), data=data, model=model)
        for data in (heart, heart[rows])
    )
    np.testing.assert_allclose(figures(ui, copied), figures(ui, plain)[rows], atol=1e-7)
    last = int(np.flatnonzero(rows == 3)[-1])
    for widget, row in ((plain, 3), (copied, last)):
        widget.set_focus(row)
    sent = [ui.output(widget, "neighbours").ids.tolist() for widget in (plain, copied)]
    assert sent[0] == sent[1]
    dragged = [
        w.controller.focus.with_choices(replace(w.choices, shape="nearest", nearest=20))
        for w in (plain, copied)
    ]
    assert rows[dragged[1].neighbours].tolist() == dragged[0].neighbours.tolist()
    assert copied.controller.analysis.space.global_fit.quality == pytest.approx(
        plain.controller.analysis.space.global_fit.quality
    )


def test_rows_that_differ_in_an_ignored_attribute_are_no_copies(ui):
    rng = np.random.default_rng(0)
    x = np.c_[np.arange(60) % 2, rng.normal(size=60)]
    y = 1.0 * (rng.random(60) < 0.2 + 0.6 * x[:, 0])
    settings = {"stored_choices": {"roles": {"x1": "ignore"}, "nearest": 59}}
    widget = ui.send(ui.make(OWLocalPattern, settings), data=numeric(x, y))
    expected = LinearRegression().fit(x[1:, :1], y[1:]).coef_[0]
    assert ui.output(widget, "annotated_data")[0]["Slope of x0"] == pytest.approx(expected)


@pytest.mark.parametrize("times", [2, 3, 12])
def test_classimap(ui, times):
    rng = np.random.default_rng(0)
    x, y, rows = rng.normal(size=(100, 10)), np.arange(100) % 2, np.tile(np.arange(100), times)
    new = table(rng.normal(size=(20, 10)), np.zeros(20))
    plain, copied = (
        ui.send(ui.make(OWClassiMap), data=table(x[own], y[own]), new_data=new)
        for own in (slice(None), rows)
    )
    np.testing.assert_array_equal(
        copied.controller.inputs.knn.doubt, plain.controller.inputs.knn.doubt[rows]
    )
    np.testing.assert_array_equal(
        copied.controller.inputs.doubtful.pairs, plain.controller.inputs.doubtful.pairs
    )
    np.testing.assert_array_equal(
        copied.controller.new_cases.shares, plain.controller.new_cases.shares
    )
    ours, theirs = (each.controller.result.embedding.quality for each in (copied, plain))
    assert ours.data_agreement == theirs.data_agreement
    assert ours.chance_agreement == theirs.chance_agreement
    assert ours.map_agreement < 0.55
    assert f"{100 * (times - 1):,} rows are copies" in messages(copied, "Information")
    copied.set_comparison("shuffled")
    ui.wait()
    assert copied.controller.baselines["shuffled"][0].quality.map_agreement < 0.55


def test_a_wrong_label_cannot_vouch_for_itself(iris):
    labels = iris.Y.copy()
    labels[7] = 2
    doubt = ClassiMap().fit(np.tile(iris.X, (3, 1)), np.tile(labels, 3)).label_doubt_
    assert doubt[7::150].tolist() == [1, 1, 1]


def test_equal_cases_with_different_names_are_no_copies(ui):
    zoo = Table("zoo")
    widget = ui.send(ui.make(OWClassiMap), data=zoo)
    assert widget.controller.inputs.knn.voters.all()
    assert (
        ui.send(widget, data=Table.concatenate([zoo, zoo])).controller.inputs.knn.voters.sum()
        == 101
    )
