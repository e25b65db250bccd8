"""A column of the data as the score."""

import pickle

import numpy as np
import pytest
from AnyQt.QtCore import Qt
from AnyQt.QtTest import QTest
from Orange import evaluation
from Orange.classification import NaiveBayesLearner
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table, TimeVariable
from Orange.widgets.evaluate.owconfusionmatrix import OWConfusionMatrix
from Orange.widgets.evaluate.owpredictions import OWPredictions
from sklearn.metrics import roc_auc_score

from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owriskexplorer import OWRiskExplorer
from orangecontrib.riskvis.widgets.owriskmosaic import OWRiskMosaic
from orangecontrib.riskvis.widgets.owvoronoiscatter import OWVoronoiScatter
from tests.driver import click, drag, in_plot, messages, pick, type_into
from tests.tables import blobs, table

ST, PULSE = "ST by exercise", "max HR"


def judged(ui, data, column, rising=True, owner=OWOperatingPoint):
    widget = ui.send(ui.make(owner), data=data)
    widget.set_score(column, rising)
    ui.wait()
    return widget


def decided(ui, widget):
    return ui.output(widget, "annotated_data").get_column("Decision")


def measure(ui, widget, name, model):
    (row,) = (each for each in ui.output(widget, "measures") if str(each["Model"]) == model)
    return float(row[name])


@pytest.mark.parametrize("owner", [OWOperatingPoint, OWRiskExplorer])
@pytest.mark.parametrize(("column", "rising", "cut"), [(ST, True, 1.2), (PULSE, False, 140)])
def test_everything_is_in_the_columns_units(ui, heart, owner, column, rising, cut):
    widget, values = judged(ui, heart, column, rising, owner), heart.get_column(column)
    widget.set_threshold(cut)
    flagged = values >= cut if rising else values <= cut
    assert widget.threshold == ui.output(widget, "model").threshold == cut
    assert measure(ui, widget, "Threshold", column) == cut
    np.testing.assert_array_equal(decided(ui, widget), flagged)
    np.testing.assert_array_equal(ui.output(widget, "annotated_data").get_column("Risk"), values)
    np.testing.assert_array_equal(
        pickle.loads(pickle.dumps(ui.output(widget, "model")))(heart), flagged
    )
    view = widget.dashboard if owner is OWOperatingPoint else widget.explorer
    assert view.sentence.text().startswith(
        f"Flag if {column} {'≥' if rising else '≤'} {cut}. Of 139"
    )
    auc = roc_auc_score(heart.Y, values if rising else -values)
    assert measure(ui, widget, "AUC", column) == pytest.approx(auc)
    assert evaluation.AUC(ui.output(widget, "evaluation_results"))[0] == pytest.approx(auc)
    for row in ui.output(widget, "curve"):
        there = values >= row["Threshold"] if rising else values <= row["Threshold"]
        assert row["TP"] + row["FP"] == there.sum()
    assert messages(widget) == ""
    assert ui.send(ui.reopened(widget), data=heart).threshold == cut


def test_the_empty_window_offers_it(ui, heart):
    det = ui.make(OWOperatingPoint)
    assert not det.dashboard.offer.isVisible()
    ui.send(det, data=heart)
    assert det.dashboard.offer.isVisible()
    pick(det.dashboard.offer, PULSE)
    assert not det.dashboard.offer.isVisible()
    assert "“max HR” is worse than guessing (AUC 0.255). Is it risky when low" in messages(det)
    assert "max HR ≥" in det.dashboard.sentence.text()
    pick(det.threshold_controls.direction, "low")
    assert messages(det) == ""
    for _ in range(2):
        click(det.threshold_controls.undo_row.undo)
    assert det.dashboard.offer.isVisible()
    assert ui.output(det, "model") is ui.output(det, "measures") is None


def test_the_mouse_and_the_keys_move_a_falling_cut_off(ui, heart):
    det = judged(ui, heart, PULSE, rising=False)
    cost, field = det.dashboard.cost, det.threshold_controls.threshold
    drag(cost, *(in_plot(cost, cost.frame.px(-value), 20) for value in (160.0, 150.5)))
    assert (det.threshold, field.text()) == (150, "150")
    QTest.keyClick(cost, Qt.Key_Right)
    assert det.threshold == 149
    type_into(field, "120,5")
    np.testing.assert_array_equal(decided(ui, det), heart.get_column(PULSE) <= 120.5)
    assert det.dashboard.critical.heading().endswith("now cleared")
    det.drag_to(130)
    assert det.threshold == 130


def test_missing_scores_are_counted_and_left_undecided(ui, heart):
    column = "major vessels colored"
    det, missing = judged(ui, heart, column), np.isnan(heart.get_column(column))
    assert (det.threshold, missing.sum()) == (1, 4)
    assert "4 are undecided" in det.dashboard.sentence.text()
    assert f"“{column}” is missing in 4 rows" in messages(det, "Warning")
    np.testing.assert_array_equal(decided(ui, det) == 2, missing)
    model = ui.output(det, "model")
    np.testing.assert_array_equal(np.isnan(model(heart)), missing)
    assert sum(measure(ui, det, name, column) for name in ("TP", "FP", "TN", "FN")) == 299
    ui.send(ui.make(OWConfusionMatrix), evaluation_results=ui.output(det, "evaluation_results"))
    stock = ui.send(ui.make(OWPredictions), data=heart, predictors=model)
    assert len(ui.output(stock, "evaluation_results").actual) == 303


def test_it_keeps_its_own_threshold_beside_models(ui, heart):
    det = ui.send(ui.make(OWOperatingPoint), data=heart, learner=NaiveBayesLearner())
    det.set_threshold(0.3)
    det.set_score(PULSE, rising=False)
    det.set_threshold(150)
    for widget in (det, ui.send(ui.reopened(det), data=heart, learner=NaiveBayesLearner())):
        assert widget.threshold == 150
        assert [measure(ui, widget, "Threshold", n) for n in ("naive bayes", PULSE)] == [0.3, 150]
        widget.set_active_model("naive bayes")
        assert widget.threshold == ui.output(widget, "model").threshold == 0.3
        assert ui.output(widget, "critical_cases") is None
        widget.set_active_model(PULSE)
        assert widget.threshold == 150
        widget.set_score(None)
        assert (widget.threshold, len(ui.output(widget, "measures"))) == (0.3, 1)


def test_it_can_be_set_before_the_inputs_are_ready(ui, heart):
    det = ui.make(OWOperatingPoint)
    det.set_score(PULSE, rising=False)
    det.set_threshold(150)
    ui.send(det, data=heart, learner=NaiveBayesLearner())
    np.testing.assert_array_equal(decided(ui, det), heart.get_column(PULSE) <= 150)


def test_it_stands_beside_repeated_tests(ui, heart):
    results = evaluation.ShuffleSplit(n_resamples=3, train_size=0.6, store_data=True)(
        heart, [NaiveBayesLearner()]
    )
    det = ui.send(ui.make(OWOperatingPoint), evaluation_results=results)
    det.set_score(ST)
    rows = results.row_indices
    auc = roc_auc_score(heart.Y[rows], heart.get_column(ST)[rows])
    assert measure(ui, det, "AUC", ST) == pytest.approx(auc)


def test_ordered_categories_in_a_meta(ui):
    def rated(names, grades, y):
        domain = Domain(
            [], DiscreteVariable("class", ("good", "bad")), [DiscreteVariable("grade", names)]
        )
        return Table.from_numpy(domain, np.empty((len(y), 0)), np.array(y, float), np.c_[grades])

    det = judged(ui, rated(("A", "B", "C"), [0, 0, 1, 1, 2, 2], [0, 0, 0, 1, 1, 1]), "grade")
    assert "ranked in the data's order: “A”, “B”, “C”" in messages(det)
    assert det.threshold_controls.direction.currentText() == "“C”"
    type_into(det.threshold_controls.threshold, "b")
    assert det.dashboard.sentence.text().startswith("Flag if grade is “B” or “C”.")
    other = rated(("c", "D", "A", "B"), [0, 1, 2, 3], [0, 0, 0, 0])
    np.testing.assert_array_equal(ui.output(det, "model")(other), [1, np.nan, 0, 1])
    second = ui.send(
        ui.make(OWOperatingPoint), evaluation_results=ui.output(det, "evaluation_results")
    )
    assert second.dashboard.sentence.text() == det.dashboard.sentence.text()


def test_an_outlier_does_not_squeeze_the_cost_view(ui):
    data = blobs(300, classes=3)
    det = judged(ui, table(np.r_[data.X[1:], [[1e9, 0, 0]]], data.Y, ("a", "b", "c")), "x0")
    cost = det.dashboard.cost
    assert cost.frame.right < 10
    assert np.sum(cost.histograms(cost.frame)[1:]) == 299
    assert "cleared cases are all “a”" in messages(det)


def test_a_date_as_the_score(ui):
    variables = [TimeVariable("seen", have_date=True)]
    det = judged(
        ui,
        table(86400 * np.c_[18262:18268], [1, 1, 1, 0, 0, 0], variables=variables),
        "seen",
        False,
    )
    assert det.dashboard.sentence.text().startswith("Flag if seen ≤ 2020-01-03.")
    type_into(det.threshold_controls.threshold, "2020-01-05")
    assert decided(ui, det).tolist() == [1, 1, 1, 1, 1, 0]


@pytest.mark.parametrize("seed", range(8))
def test_the_sent_model_decides_as_shown_at_every_point(ui, seed):
    rng, rising = np.random.default_rng(seed), seed % 2 == 0
    values = rng.normal(rng.choice([0, 1e6]), 1, 14).round(seed % 3) * 10.0 ** rng.integers(-9, 9)
    data = table(np.c_[values], np.arange(14) % 3, ("a", "b", "c"))
    det = judged(ui, data, "x0", rising)
    thresholds = ui.output(det, "curve").get_column("Threshold")
    assert len(thresholds) == len(set(values)) + 1
    for threshold in thresholds:
        det.set_threshold(threshold)
        shown = decided(ui, det)
        np.testing.assert_array_equal(ui.output(det, "model")(data), shown)
        typed = float(det.threshold_controls.threshold.text())
        np.testing.assert_array_equal(values >= typed if rising else values <= typed, shown == 2)


def test_a_sent_cut_off_opens_where_it_was_set(ui, heart):
    first = judged(ui, heart[:200], PULSE, rising=False)
    first.set_threshold(140)
    second = ui.send(ui.make(OWOperatingPoint), data=heart[200:], model=ui.output(first, "model"))
    assert (second.threshold, second.controller.params.rule) == (140, "own")
    np.testing.assert_array_equal(decided(ui, second), heart[200:].get_column(PULSE) <= 140)


@pytest.mark.parametrize("follower", [OWVoronoiScatter, OWRiskMosaic])
@pytest.mark.parametrize("rows", [200, 5000])
def test_linked_views_follow(ui, follower, rows):
    data = blobs(rows)
    det = judged(ui, data, "x0", rising=False)
    view = ui.send(ui.make(follower), assessment=ui.output(det, "assessment"))
    before = view.plot.grab().toImage()
    det.set_threshold(-0.5)
    assert view.plot.grab().toImage() != before
    case = int(data.X[:, 0].argmax())
    assert f"{data[case, 'x0']}" in view.plot.cases_tooltip(np.array([case]))
    view.select([case])
    view.linked.preview_flip()
    view.linked.accept_flip()
    assert det.threshold == data.X[:, 0].max()
    alone = ui.send(ui.make(follower), data=data, model=ui.output(det, "model"))
    assert (alone.link.cases.fallback == 1).all()


def test_a_column_that_cannot_be_the_score_is_named(ui, heart):
    det = judged(ui, heart, ST)
    det.set_threshold(2)
    for name, cause in (("pulse", "no column “pulse”"), ("diameter narrowing", "is the target")):
        with pytest.raises(ValueError, match=cause):
            det.set_score(name)
    ui.send(det, data=blobs())
    assert f"no column “{ST}”" in messages(det, "Error")
    ui.send(det, learner=NaiveBayesLearner())
    assert f"no column “{ST}”" in messages(det, "Warning")
    assert det.threshold < 1
    ui.send(det, data=heart.transform(Domain(heart.domain.attributes)), learner=None)
    assert "no target" in messages(det, "Error")
    ui.send(det, data=table([[np.nan], [np.nan]], [0, 1], variables=[ContinuousVariable(ST)]))
    assert f"no value of “{ST}”" in messages(det, "Error")
    assert (ui.send(det, data=heart).threshold, messages(det)) == (2, "")
