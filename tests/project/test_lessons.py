"""The lessons' answers, worked out by doing the exercises on the examples."""

import re

import pytest
from Orange.widgets.data.owdatasampler import OWDataSampler
from Orange.widgets.model.owrules import OWRuleLearner

from orangecontrib.riskvis.core.editing.cases import TEST, TRAINING
from orangecontrib.riskvis.core.risk.statistics import statistics_at
from orangecontrib.riskvis.tutorials import examples
from orangecontrib.riskvis.views.classimap.doubtful_list import line_texts
from tools.manual import ROOT


def answers(number):
    (path,) = (ROOT / "docs" / "lessons").glob(f"{number}-*.md")
    exercises, given = (
        re.findall(r"(?m)^\d\. (.*)", part.partition("## With your own")[0])
        for part in path.read_text(encoding="utf-8").split("## Answers")
    )
    assert len(exercises) == len(given)
    return dict(enumerate(given, 1))


@pytest.fixture
def example(ui, opened):
    def widget_of(name, title):
        ui.watched.append(widget := opened(examples()[name])[title])
        return widget

    return widget_of


def test_the_cost_of_a_mistake(example):
    det, answer = example("choose-a-threshold", "DET Operating Point"), answers(1)

    def mistakes():
        found = statistics_at(det.link.cases, det.threshold, det.link.point.costs)
        return round(found.fn), round(found.fp), round(found.cost)

    det.set_threshold(0.5)
    usual = mistakes()
    assert "{} missed and {} false alarms".format(*usual) in answer[1]
    assert "{} × 4 + {} = {}.".format(*usual) in answer[2]
    det.choose("cheapest")
    assert "{} missed and {} false alarms, which cost {}.".format(*mistakes()) in answer[3]
    assert f"from {sum(usual[:2])} to {sum(mistakes()[:2])}:" in answer[3]
    det.choose("miss_at_most", 0)
    assert answer[4].startswith(f"{mistakes()[1]} false alarms")
    det.choose("cheapest")
    det.set_prevalence(0.05)
    assert f"Up, to {det.threshold:.1f}." in answer[5]


def test_a_tree_that_fits_on_a_card(ui, example):
    tree, answer = example("simplify-a-tree", "Bended Tree"), answers(2)
    controls = tree.tree_controls
    ui.wait()
    for figure in re.findall(r"\d+(?:%| leaves)", answer[1]):
        assert figure in controls.verdict.headline.text()
    controls.offer.click()
    assert f"about {tree.controller.routed.outline.leaf_count()} leaves" in answer[2]
    controls.simplify.leaves.setValue(5)
    controls.simplify.rounding.round.click()
    ui.wait()
    entry = tree.controller.history.log[-1]
    assert answer[3] == f"{entry.edit.partition(': ')[2]}. {entry.effect}"
    assert tree.verdict.startswith("No clear difference")
    for figure in re.findall(r"[−+]?\d+\.\d", answer[4]):
        assert figure in tree.verdict
    before = tree.controller.routed.confusion(TEST).against_rest(1)
    controls.verdict.hide.click()
    tree.aim = "costs"
    controls.simplify.plot.chosen.emit(5)
    controls.verdict.check.click()
    after = tree.controller.routed.confusion(TEST).against_rest(1)
    assert f"misses fell from {before[0, 1]:g} to {after[0, 1]:g}," in answer[5]
    assert f"false alarms rose from {before[1, 0]:g} to {after[1, 0]:g}." in answer[5]


def test_reading_rules(example):
    widget, answer = example("read-learned-rules", "Rule Parallel Coords"), answers(3)
    table, before = widget.rule_table.rules, widget.controller.coverage
    # Matched, decided, precision and lift; and the same in the test data.
    rows = [[table.text(row, column) for column in range(3, 11)] for row in range(10)]
    assert "matches {0}, with a precision of {2} in training and {6}".format(*rows[0]) in answer[1]
    assert "matches {} but decides only {}.".format(*rows[8]) in answer[2]
    worst = min(range(10), key=lambda row: float(rows[row][6].rstrip("%")))
    assert f"Rule {worst + 1}, with {rows[worst][6]} on {rows[worst][5]} patients" in answer[3]
    widget.delete_rules([worst])
    for source, way in ((TRAINING, "Training falls"), (TEST, "test rises")):
        old, new = (each.accuracy(source) for each in (before, widget.controller.coverage))
        assert f"{way} from {old:.1%} to {new:.1%}" in answer[4]


def test_when_a_map_lies(ui, example):
    def about(share):
        return f"bout {round(share, 1):.0%}"

    lying, answer = example("when-a-map-lies", "Guided by Labels"), answers(4)
    quality = lying.controller.result.embedding.quality
    assert f"{about(quality.map_agreement)} on the map" in answer[1]
    assert f"{about(quality.data_agreement)} in the data" in answer[1]
    assert lying.Warning.exaggerates.is_shown()
    lying.set_comparison("shuffled")
    ui.wait()
    assert about(lying.controller.baselines["shuffled"][0].quality.map_agreement) in answer[2]
    honest = example("when-a-map-lies", "Guided by Evidence")
    assert about(honest.controller.result.embedding.quality.map_agreement) in answer[3]
    digits = example("find-doubtful-digits", "ClassiMap")
    digits.set_comparison("projections")
    ui.wait()
    ours, pca = (
        digits.controller.result.embedding.quality,
        digits.controller.baselines["projections"][0].quality,
    )
    assert f"itself has {ours.data_agreement:.1%}" in answer[4]
    assert ours.map_agreement == pytest.approx(ours.data_agreement, abs=0.015)
    assert f"PCA has only {pca.map_agreement:.0%}" in answer[4]
    assert line_texts(digits.controller.inputs, "wrong", 0) == (
        "#1553: “8”",
        "among “1”",
        "doubt 1.00",
    )


def test_an_example_does_not_depend_on_the_users_last_settings(example, monkeypatch):
    for widget, name, value in (
        (OWDataSampler, "sampleSizePercentage", 20),
        (OWRuleLearner, "rule_ordering", 1),
    ):
        monkeypatch.setattr(widget.settingsHandler.provider.settings[name], "default", value)
    test_reading_rules(example)


def test_defending_a_cut_off(ui, example):
    det, answer = example("defend-a-cut-off", "DET Operating Point"), answers(5)

    def says(tab):
        det.show_tab(tab)
        ui.wait()
        return det.dashboard.tabs.page.sentence.text()

    def quotes(number, pattern, text):
        return re.search(pattern, text)[0] in answer[number]

    def mistakes():
        return statistics_at(det.link.cases, det.link.point.threshold, det.link.point.costs)

    assert quotes(1, r"Flag if .*?\.", det.dashboard.sentence.text())
    assert quotes(1, r"catches \d+%", says("measures"))
    assert quotes(2, r"anywhere from \d+ to \d+", says("stability"))
    assert quotes(3, r"(?<=in false alarms: ).*", says("groups"))
    precision = mistakes().precision
    det.choose("miss_at_most", 0.1)
    plain = mistakes()
    det.choose("miss_at_most", 0.1, confidence=0.95)
    assert answer[4].startswith(f"It misses {mistakes().fn:.0f}.")
    assert f"from {plain.fp:.0f} to {mistakes().fp:.0f}." in answer[4]
    det.choose("miss_at_most", 0.02, confidence=0.95)
    assert quotes(5, r"needs at least \d+ cases to find", str(det.Warning.too_few))
    det.choose("youden")
    det.set_prevalence(0.05)
    assert f"from {precision:.0%} to {mistakes().precision:.0%}," in answer[6]
