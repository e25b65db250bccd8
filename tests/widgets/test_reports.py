"""The record for a reader who was not there."""

import re
from html import unescape

import numpy as np
import pytest
from Orange.classification import NaiveBayesLearner, TreeLearner
from Orange.data import DiscreteVariable
from scipy.stats import binomtest

from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owloadtree import OWLoadTree
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel
from tests.driver import pick
from tests.widgets.test_every_widget import VIEWERS, feed, report


def sections(widget):
    """The report's HTML by heading, with the opening under an empty one."""
    parts = re.split(r"<h2>(.*?)</h2>", re.sub(r'src="[^"]*"', "", report(widget)))
    return dict(zip(["", *map(unescape, parts[1::2])], parts[::2], strict=True))


def text_of(html):
    return " ".join(unescape(re.sub(r"<h1>.*?</h1>|<[^>]*>", " ", html)).split())


def table_of(html):
    rows = (re.findall(r"<t[hd] [^>]*>(.*?)</t", row) for row in html.split("<tr>")[1:])
    return {unescape(name): [*map(unescape, cells)] for name, *cells in rows}


def wilson(hits):
    low, high = binomtest(int(hits.sum()), len(hits)).proportion_ci(method="wilson")
    return f"{hits.mean():.1%} ({100 * low:.1f} – {100 * high:.1f})"


@pytest.fixture(params=[OWBendedTree, OWRuleParallel], ids=lambda each: each.__name__)
def editor(request, ui, heart):
    widget, training = ui.make(request.param), heart[::2]
    model = {"tree" if request.param is OWBendedTree else "model": TreeLearner()(training)}
    ui.send(widget, data=training, test_data=heart[1::2], **model)
    widget.simplify(4)
    ui.wait()
    widget.sent = ui.output(widget, *model)
    return widget


@pytest.mark.parametrize("widget_class", VIEWERS, ids=lambda each: each.__name__)
def test_a_report_is_short_with_its_warnings_and_no_unasked_cases(ui, widget_class, heart):
    widget = feed(ui, ui.make(widget_class), heart, NaiveBayesLearner())
    widget.Warning.outside_subset("7 rows")
    parts = sections(widget)
    assert 3 < len(text_of(parts[""]).split()) < 45
    assert "“heart_disease”, 303 rows" in text_of(list(parts.values())[1])
    assert "The subset has 7 rows that the data does not." in parts["Warnings"]
    assert "<img" in parts["Warnings"]
    assert "Selected cases" not in parts
    text = text_of("".join(parts.values()))
    assert len(text.split()) < 800
    # Messages are quoted as they were shown.
    own = text.replace(text_of(parts["Warnings"]), "")
    assert not re.search(r"(?i)\b(you|your|drag|click)\b", own)
    if not hasattr(widget, "set_shortlist"):
        widget.select([3, 5])
        assert list(table_of(sections(widget)["Selected cases"])) == ["Case", "Row 4", "Row 6"]


def test_a_thresholds_record(ui, heart):
    test = heart[1::2]
    det = ui.send(ui.make(OWOperatingPoint), data=heart[::2], test_data=test)
    det.set_score("ST by exercise")
    det.set_groups("gender")
    for threshold in (2, 1):
        ui.wait()
        det.set_threshold(threshold)
    ui.wait()
    parts, flagged, ill = sections(det), test.get_column("ST by exercise") >= 1, test.Y == 1
    assert text_of(parts[""]) == "Flag a case as “diameter narrowing = 1” if ST by exercise ≥ 1."
    assert list(parts)[1:] == [
        "Data and scores",
        "How the threshold was chosen",
        "Measures, with 95% intervals",
        "By “gender”, on Data",
        "By “gender”, on Test Data",
        "Warnings",
    ]
    assert "before the last move, ST by exercise ≥ 2." in parts["How the threshold was chosen"]
    measures = table_of(parts["Measures, with 95% intervals"])
    assert measures["Sensitivity: caught"][1] == wilson(flagged[ill])
    men = table_of(parts["By “gender”, on Test Data"])["male"]
    assert men[1] == wilson(flagged[ill & (test.get_column("gender") == 1)])


def test_an_editors_record_names_its_baseline_and_counts_by_group(editor):
    test, decided = editor.test_data, editor.sent(editor.test_data)
    assert not [title for title in sections(editor) if title.startswith("By ")]
    controls = getattr(editor, "tree_controls", None) or editor.view_controls
    pick(controls.report.groups, "gender")
    parts, right = sections(editor), decided == test.Y
    assert text_of(parts[""]).endswith(f"gets {right.mean():.1%} of 151 test cases right.")
    measures = parts["Measures, with 95% intervals"]
    assert "Baseline: “tree” as it came in" in text_of(measures)
    before = TreeLearner()(editor.data)(test) == test.Y
    assert table_of(measures)["Accuracy"][2:] == [wilson(right), f"{before.mean():.1%}"]
    groups = table_of(parts["By “gender”, on the test data"])
    for code, name in enumerate(test.domain["gender"].values):
        own = test.get_column("gender") == code
        missed = decided[own & (test.Y == 1)] == 0
        assert groups[name][:3] == [str(own.sum()), wilson(right[own]), wilson(missed)]


def test_an_accuracy_comes_with_its_refusals(ui, iris):
    widget = ui.send(ui.make(OWRuleParallel), data=iris, model=TreeLearner(max_depth=1)(iris))
    widget.set_decision(1, None)
    widget.choose_rules([])
    ui.wait()
    assert text_of(sections(widget)[""]).endswith(
        "33.3% of 150 training cases right (100 refused)."
    )
    assert widget.slide.text.summary.endswith("33.3% of 150 training cases (100 refused).")


def test_groups_do_not_give_hidden_test_figures_away(editor):
    editor.group_column, editor.hide_test = "gender", True
    assert [title for title in sections(editor) if title.startswith("By ")] == [
        "By “gender”, on the training data"
    ]
    editor.group_column = "gone"
    assert not [title for title in sections(editor) if title.startswith("By ")]


def test_of_many_groups_the_largest_are_listed(ui, heart):
    codes = np.minimum(np.arange(len(heart)) % 40, 29)
    wards = DiscreteVariable("ward", [f"ward {n}" for n in range(30)])
    data = heart.add_column(wards, codes, to_metas=True)
    det = ui.send(ui.make(OWOperatingPoint), data=data, learner=NaiveBayesLearner())
    det.set_groups("ward")
    ui.wait()
    groups = sections(det)["By “ward”, on Data"]
    assert "The 12 largest of 30 groups." in groups
    assert list(table_of(groups))[:2] == ["Group", "ward 29"]


def test_the_if_then_text_has_test_figures_and_counts_its_rules(ui, heart, tmp_path):
    training, test = heart[::2], heart[1::2]
    tree = TreeLearner(max_depth=3)(training)
    widget = ui.send(ui.make(OWBendedTree), data=training, test_data=test, tree=tree)
    widget.save_tree(tmp_path / "tree.txt")
    text = (tmp_path / "tree.txt").read_text(encoding="utf-8")
    assert text.startswith(f"tree: {text.count('  THEN ')} rules")
    for name, data in (("training", training), ("test", test)):
        counts = re.findall(rf"(\d+) {name} cases?(?:, (\d+) right)?", text)
        assert sum(int(cases) for cases, _ in counts) == len(data)
        assert sum(int(right or 0) for _, right in counts) == (tree(data) == data.Y).sum()


def test_a_loaded_trees_record_begins_with_its_decision(ui, iris):
    widget = ui.send(ui.make(OWLoadTree), data=iris)
    widget.set_text(
        "petal length < 2.45 then iris = Iris-setosa\n"
        "petal length >= 2.45 then iris = Iris-virginica"
    )
    ui.wait()
    parts = sections(widget)
    assert text_of(parts[""]).endswith("decides “iris” from “petal length” with 2 leaves.")
    assert table_of(parts["Rules"])["Leaf 2"][-1] == "50 of 100"
