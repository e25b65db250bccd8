"""The promise, Test Data, and the tabs of evidence in the widgets that own a threshold."""

from html import unescape

import numpy as np
import pytest
from AnyQt.QtCore import QEvent, QPoint, QPointF
from Orange import evaluation
from Orange.classification import LogisticRegressionLearner, NaiveBayesLearner, TreeLearner
from Orange.data import Domain
from sklearn.metrics import confusion_matrix, roc_auc_score

from orangecontrib.riskvis.controllers.risk import evidence_controller
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owriskexplorer import OWRiskExplorer
from orangecontrib.riskvis.widgets.owriskmosaic import OWRiskMosaic
from orangecontrib.riskvis.widgets.owvoronoiscatter import OWVoronoiScatter
from tests.driver import click, drag, in_plot, messages, mouse, on_screen, pick, rgb
from tests.tables import MARKUP, blobs, given_scores, marked_up, table

LOGISTIC, BAYES = "logistic regression", "naive bayes"


@pytest.fixture(params=[OWOperatingPoint, OWRiskExplorer])
def owner(request, ui, heart):
    widget = ui.make(request.param)
    return ui.send(widget, data=heart[:200], learner=LogisticRegressionLearner())


def view_of(widget):
    return widget.dashboard if isinstance(widget, OWOperatingPoint) else widget.explorer


def open_tab(widget, name):
    tabs = view_of(widget).tabs
    click(tabs.bar, tabs.bar.tabRect(evidence_controller.TABS.index(name)).center())
    assert tabs.page is tabs.pages[name]
    assert tabs.page.isVisible()
    return tabs.page


def measures(ui, widget):
    return {tuple(row.metas): row for row in ui.output(widget, "measures")}


def outcomes(row):
    return [row[name] for name in ("TN", "FP", "FN", "TP")]


def flagged(ui, widget):
    return ui.output(widget, "annotated_data").get_column("Decision") == 1


# The promise.


def test_only_a_new_widget_promises(ui, owner, heart):
    controls, missed = owner.threshold_controls, []
    assert not controls.promise.isVisible()
    click(controls.rules["miss_at_most"])
    assert controls.promise.isVisible()
    assert controls.promise.isChecked()
    stored = {"stored_choice": {"target": "1", "rule": "miss_at_most"}, "__version__": 1}
    for widget in (ui.reopened(owner), ui.make(type(owner), stored)):
        ui.send(widget, data=heart[:200], learner=LogisticRegressionLearner())
        missed.append(measures(ui, widget)[LOGISTIC, "Data", "All"]["FN"])
    assert not widget.threshold_controls.promise.isChecked()
    assert (heart[:200].Y.sum(), missed) == (91, [4, 9])
    owner.choose("miss_at_most", 0.1)
    assert owner.threshold == widget.threshold
    with pytest.raises(ValueError, match="between 0 and 1, not 95"):
        owner.choose("miss_at_most", 0.1, confidence=95)


def test_too_few_cases_are_named(ui):
    data, model = given_scores(np.linspace(0.1, 0.9, 56), np.arange(56) >= 28)
    det = ui.send(ui.make(OWOperatingPoint), data=data, model=model)
    det.choose("miss_at_most", 0.1, confidence=0.95)
    assert flagged(ui, det).all()
    assert messages(det, "Warning") == (
        "This promise needs at least 29 cases to find, and there are 28. So all these cases are "
        "flagged. The nearest useful point, risk ≥ 0.5, misses 0% of these cases, with 0% false "
        "alarms."
    )
    assert det.dashboard.note.isVisible()
    assert det.dashboard.note.text() == messages(det, "Warning")
    assert "no choice" in open_tab(det, "stability").sentence.text()
    det.choose("miss_at_most", 0, confidence=0.95)
    assert "No number of cases" in messages(det, "Warning")
    det.choose("miss_at_most", 0.11, confidence=0.95)
    assert (flagged(ui, det).sum(), messages(det)) == (28, "")
    assert not det.dashboard.note.isVisible()


def test_the_spread_is_drawn_and_told(ui, owner):
    page, curve = open_tab(owner, "stability"), view_of(owner).curve
    spread = owner.evidence.spread
    assert spread.low < owner.threshold < spread.high
    assert page.sentence.text().startswith("Another sample could put this threshold anywhere from")
    assert (rgb(curve.grab(curve.area)) == curve.spread_colour()).all(axis=-1).sum() > 30
    owner.set_threshold(0.9)
    ui.wait()
    assert page.sentence.text().startswith("No rule set this threshold")
    assert (rgb(curve.grab(curve.area)) == curve.spread_colour()).all(axis=-1).sum() < 30


# Test Data.


def test_test_data_is_only_judged(ui, owner, heart):
    test, link, threshold = heart[200:], owner.link, owner.threshold
    assert view_of(owner).tabs.page is None
    ui.send(owner, test_data=test)
    assert (owner.link, owner.threshold, messages(owner)) == (link, threshold, "")
    page = view_of(owner).tabs.page
    assert page.table.header[1:] == ("Data", "Test Data")
    owner.set_threshold(0.25)
    model, rows = ui.output(owner, "model"), measures(ui, owner)
    row = rows[LOGISTIC, "Test Data", "All"]
    assert outcomes(row) == confusion_matrix(test.Y, model(test)).ravel().tolist()
    assert row["AUC"] == pytest.approx(roc_auc_score(test.Y, model(test, model.Probs)[:, 1]))
    assert page.table.rows[0].cells[1].startswith(f"{100 * row['Sensitivity']:.1f}% (")
    assert (
        f"On Test Data, this threshold catches {100 * row['Sensitivity']:.0f}%"
        in page.sentence.text()
    )
    owner.set_prevalence(0.01)
    caught, cleared = row["Sensitivity"], row["Specificity"]
    ppv = measures(ui, owner)[LOGISTIC, "Test Data", "All"]["PPV"]
    assert ppv == pytest.approx(caught / (caught + 99 * (1 - cleared)))
    assert list(measures(ui, ui.send(owner, test_data=None))) == [(LOGISTIC, "Data", "All")]


def test_the_output_has_the_promised_columns(ui, owner):
    domain, rates = (
        ui.output(owner, "measures").domain,
        ("Sensitivity", "Specificity", "PPV", "NPV", "AUC"),
    )
    expected = ["Model", "Source", "Group", "Threshold", "TP", "FP", "TN", "FN"]
    expected += [name + end for name in rates for end in ("", " low", " high")]
    assert [each.name for each in domain.metas + domain.attributes] == expected


def test_test_data_that_does_not_fit_is_named(ui, heart, iris):
    det = ui.send(ui.make(OWOperatingPoint), data=heart[:200], learner=NaiveBayesLearner())
    det.set_groups("gender")
    test, domain = heart[200:], heart.domain
    for table_, words, judged in (
        (heart[150:], "shares 50 rows with Data", True),
        (
            test.transform(Domain(domain.attributes[2:], domain.class_var)),
            "Test Data lacks “age”",
            True,
        ),
        (
            test.transform(Domain(domain.attributes[2:], domain.class_var)),
            "no column like “gender”",
            True,
        ),
        (test[test.Y == 0], "", True),
        (test.transform(Domain(domain.attributes)), "no target", False),
        (test[:0], "no rows", False),
        (iris, "its target is “iris”", False),
    ):
        ui.send(det, test_data=table_)
        assert words in messages(det, "Warning")
        assert ((BAYES, "Test Data", "All") in measures(ui, det)) == judged
        det.evidence.show_source("Test Data")
        for name in det.evidence.tabs:
            det.show_tab(name)
            det.grab()
    results = evaluation.CrossValidation(store_data=True)(heart[:200], [NaiveBayesLearner()])
    ui.send(det, learner=None, evaluation_results=results, test_data=test)
    assert "connect its learner" in messages(det, "Warning")
    ui.send(det, evaluation_results=None, model=NaiveBayesLearner()(test))
    assert "was trained on 103 rows of Test Data" in messages(det, "Warning")


def test_large_evidence_is_gathered_in_the_background(ui, owner, monkeypatch):
    monkeypatch.setattr(evidence_controller, "_QUICK_CASES", 0)
    owner.set_groups("gender")
    owner.set_threshold(0.2)
    assert owner.isInvalidated()
    ui.wait()
    assert [row["Threshold"] for row in measures(ui, owner).values()] == [0.2] * 3
    assert ui.output(owner, "model").threshold == 0.2


# Models.


def test_models_stand_side_by_side_under_one_rule(ui, owner):
    assert "models" not in owner.evidence.tabs
    ui.send(owner, key=1, learner=TreeLearner(max_depth=1))
    owner.choose("youden")
    page, rows = open_tab(owner, "models"), measures(ui, owner)
    assert page.sentence.text() == f"“{LOGISTIC}” ranks the cases better than “tree” (p < 0.001)."
    click(page.table, QPoint(60, page.table.header_height() + page.table.row_height() + 5))
    assert (
        owner.threshold
        == rows["tree", "Data", "All"]["Threshold"]
        != rows[LOGISTIC, "Data", "All"]["Threshold"]
    )
    assert ui.output(owner, "model").name.startswith("tree")


def test_a_model_keeps_its_colour(ui, heart):
    det, deep = ui.make(OWOperatingPoint), TreeLearner()
    for key, learner in enumerate((NaiveBayesLearner(), TreeLearner(max_depth=2), deep)):
        ui.send(det, key=key, data=heart, learner=learner)

    def colour(widget, name):
        widget.set_active_model(name)
        entries = (entry for group in widget.dashboard.curve.legend() for entry in group)
        return next(entry.key.ink for entry in entries if entry.label == name)

    before = [colour(det, name) for name in (BAYES, "tree (1)", "tree (2)")]
    assert len(set(before)) == 3
    ui.send(det, key=0, learner=None)
    assert [colour(det, name) for name in ("tree (1)", "tree (2)")] == before[1:]
    ui.send(det, key=1, learner=None)
    again = ui.send(ui.reopened(det), data=heart, learner=deep)
    assert colour(det, "tree") == colour(again, "tree") == before[2]
    assert colour(ui.send(det, key=0, learner=NaiveBayesLearner()), BAYES) == before[0]


def test_identical_scores_are_pointed_out(ui, heart):
    det = ui.send(ui.make(OWOperatingPoint), data=heart, learner=NaiveBayesLearner())
    ui.send(det, key=1, learner=NaiveBayesLearner())
    assert messages(det) == f"“{BAYES} (1)” and “{BAYES} (2)” give identical scores."
    assert "no clear difference" in open_tab(det, "models").sentence.text()


def test_a_pin_survives_a_change_of_model(ui, owner, heart):
    data = heart[:200]
    ui.send(owner, key=1, learner=NaiveBayesLearner())
    click(owner.threshold_controls.pin)
    pinned = flagged(ui, owner)

    def check(widget):
        critical, now = ui.output(widget, "critical_cases"), flagged(ui, widget)
        assert set(critical.ids) == set(data.ids[now != pinned])
        assert len(view_of(widget).critical.listed) == len(critical)
        cleared = np.isin(critical.ids, data.ids[~now])
        np.testing.assert_array_equal(critical.get_column("Change"), cleared)

    owner.set_active_model(BAYES)
    check(owner)
    assert view_of(owner).critical.heading().endswith(f"differ from pinned “{LOGISTIC}”")
    owner.set_score("max HR", rising=False)
    owner.set_threshold(150)
    check(owner)
    check(ui.send(ui.reopened(owner), data=data))
    owner.set_active_model(LOGISTIC)
    owner.choose("equal_error")
    assert ui.output(owner, "critical_cases") is None
    check(ui.send(owner, key=0, learner=LogisticRegressionLearner(C=0.001)))
    click(owner.threshold_controls.pin)
    assert ui.output(owner, "critical_cases") is None


@pytest.mark.parametrize("follower", [OWVoronoiScatter, OWRiskMosaic])
@pytest.mark.parametrize("rows", [200, 6000])
def test_linked_views_light_the_disagreements(ui, follower, rows):
    det = ui.send(ui.make(OWOperatingPoint), data=blobs(rows))
    det.set_score("x0")
    click(det.threshold_controls.pin)
    det.set_score("x1")
    ui.wait()
    plot = ui.send(ui.make(follower), assessment=ui.output(det, "assessment")).plot

    def lit():
        red, green, blue = rgb(plot.grab(plot.area)).transpose(2, 0, 1)
        return ((red > 240) & (green > 180) & (blue < 130)).sum()

    critical = plot.picture().shown[plot.picture().critical(plot.point)]
    assert set(det.linked.data.ids[critical]) == set(ui.output(det, "critical_cases").ids)
    assert lit() > len(critical)
    click(det.threshold_controls.pin)
    assert lit() == 0


# Groups.


def test_groups_follow_a_drag_and_a_click_selects(ui, owner, heart):
    data, page = heart[:200], open_tab(owner, "groups")
    assert page.sentence.text() == "Choose a column, to see who bears the errors."
    pick(page.column, "gender")
    ui.wait()
    plot, curve, before = page.plot, view_of(owner).curve, on_screen(page.plot)
    here = owner.link.cases.curve.index_at(owner.threshold)
    points = [in_plot(curve, *curve.pixels(here + steps)) for steps in (0, 40)]
    drag(curve, *points, release=False)
    assert (on_screen(plot) != before).any()
    np.testing.assert_array_equal(on_screen(plot), rgb(plot.grab()))
    mouse(curve, QEvent.MouseButtonRelease, points[-1])

    male, now = data.get_column("gender") == 1, flagged(ui, owner)
    row = measures(ui, owner)[LOGISTIC, "Data", "male"]
    assert outcomes(row) == confusion_matrix(data.Y[male], now[male]).ravel().tolist()
    down = plot.header_height() + 1.5 * plot.row_height()
    for rate, cases in enumerate((~now & (data.Y == 1), now & (data.Y == 0), now)):
        click(plot, at := QPointF(plot.panel(rate).center().x(), down))
        assert owner.selection.tolist() == np.flatnonzero(male & cases).tolist()
        assert f", {len(owner.selection)} of " in plot.tooltip_at(at)
    click(plot, QPointF(20, down))
    assert len(ui.output(owner, "selected_data")) == male.sum()
    assert "which are few" in plot.tooltip_at(QPointF(20, down - plot.row_height()))
    again = ui.send(ui.reopened(owner), data=data, learner=LogisticRegressionLearner())
    assert view_of(again).tabs.page.plot.groups.names == ["female", "male"]


def test_the_sentence_names_only_a_real_gap(ui):
    rng = np.random.default_rng(0)
    y, side, noise = rng.integers(2, size=(3, 1000))
    data = table(np.column_stack([rng.normal(2 * y - 1.5 * y * side), side, noise]), y)
    det = ui.send(ui.make(OWOperatingPoint), data=data)
    det.set_target("bad")
    det.set_score("x0")
    det.set_groups("x1")
    sentence = det.dashboard.tabs.page.sentence
    worse, better = (100 * (~flagged(ui, det))[(y == 1) & (side == s)].mean() for s in (1, 0))
    assert sentence.text().endswith(
        f"in misses: {worse:.0f}% for “1” against {better:.0f}% for “0”."
    )
    det.set_groups("x2")
    assert sentence.text().startswith("No gap")
    with pytest.raises(ValueError, match="“x9” is not a column"):
        det.set_groups("x9")
    ui.send(det, data=table(data.X[:, :2], y))
    assert "no column “x2” to group by" in messages(det)


# Calibration, the report, and the windows.


def test_calibration_is_for_probabilities_and_marks_the_threshold(ui, owner):
    page = open_tab(owner, "calibration")
    owner.set_threshold(0.3)
    ui.wait()
    assert page.sentence.text().endswith("they do better than flagging all or none.")
    for plot in page.plots:
        line = on_screen(plot)[plot.area.top() + 2, plot.area.left() + round(plot.frame.px(0.3))]
        assert tuple(line) == plot.ink.text
    owner.set_score("age")
    assert "calibration" not in owner.evidence.tabs
    assert view_of(owner).counts.isVisible()


def test_the_report_has_the_measures_as_text(ui):
    data = marked_up()
    det = ui.send(
        ui.make(OWOperatingPoint), data=data[:40], test_data=data[40:], learner=NaiveBayesLearner()
    )
    det.set_score(f"{MARKUP} 0")
    det.set_groups(f"{MARKUP} name")
    ui.wait()
    det.create_report_html()
    assert "<b>bold" not in det.report_html
    text, rows = unescape(det.report_html), measures(ui, det)
    assert len(rows) == 2 * 62
    for (_, _, group), row in rows.items():
        assert group != "All" or f"{row['AUC']:.3f} ({row['AUC low']:.3f} – " in text
    # Twelve groups of each source are listed, and the rest are counted.
    assert sum(group in text for group in {group for *_, group in rows} - {"All"}) == 2 * 12
    assert all(f"The 12 largest of {count} groups" in text for count in (40, 20))


@pytest.mark.parametrize("follower", [OWVoronoiScatter, OWRiskMosaic])
def test_two_linked_windows_fit_a_laptop(ui, owner, heart, follower):
    ui.send(owner, key=1, learner=NaiveBayesLearner(), test_data=heart[200:])
    owner.set_groups("age")
    beside = ui.send(ui.make(follower, size=(590, 700)), assessment=ui.output(owner, "assessment"))
    width = 683 if isinstance(owner, OWOperatingPoint) else 776
    for name in evidence_controller.TABS:
        owner.show_tab(name)
        owner.resize(width, 700)
        ui.wait()
        assert (owner.width(), owner.height(), beside.width()) == (width, 700, 590)
        bar = view_of(owner).tabs.bar
        assert bar.tabRect(len(evidence_controller.TABS) - 1).right() <= bar.width()
