"""The card decides as the model does, in Chromium, and prints on one page."""

import re

import pytest
from Orange.classification import CN2Learner, LogisticRegressionLearner, TreeLearner

from orangecontrib.riskvis import ThresholdModel, export_model
from tests.tables import blobs
from tests.trees import default_tree

#: Sets each field as typing does, presses Decide and reads the page. Real keys would take minutes.
_TRY_ROWS = """(rows) => rows.map((row) => {
    const fields = document.querySelectorAll("input, select");
    row.forEach((text, place) => { fields[place].value = text; });
    document.querySelector("button[type=submit]").click();
    const part = (id) => document.getElementById(id);
    return [part("decision").textContent, Number(part("risk").dataset.value)];
})"""


def _typed(value):
    if value is None or isinstance(value, str):
        return value or ""
    return repr(value) if isinstance(value, float) else value.isoformat()


def _pages(page, paper):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))


def _open(page, path, model):
    export_model(model, path)
    page.goto(path.as_uri())


def test_chromium(page, every_trial, tmp_path):
    for place, trial in enumerate(every_trial):
        (path := tmp_path / f"{place}.html").write_bytes(trial.content(".html"))
        page.goto(path.as_uri())
        columns = trial.description.columns
        # A list of categories offers no other spelling.
        numbers = [
            number
            for number, row in enumerate(trial.rows)
            if all(row[n] in (None, *c.categories) for n, c in columns.items() if c.categories)
        ]
        rows = [[_typed(trial.rows[number][name]) for name in columns] for number in numbers]
        shown = page.evaluate(_TRY_ROWS, rows)
        answers = [(None, None) if each[0] == "refused" else each for each in shown]
        trial.assert_agrees(answers, numbers)
        labels = page.locator("label").all_text_contents()
        assert all(label.startswith(name) for label, name in zip(labels, columns, strict=True))
        assert _pages(page, "A4") == 1, trial.label


def test_a_case_by_keys_and_clicks(page, heart, tmp_path):
    _open(page, tmp_path / "card.html", TreeLearner(max_depth=3, binarize=True)(heart))
    result, age = page.locator("#result"), page.get_by_label("age", exact=True)
    assert result.inner_text() == "Fill in what is known of the case."
    page.get_by_label("thal").select_option("normal")
    assert "Decided without major vessels colored." in result.inner_text()
    page.get_by_label("major vessels colored").press_sequentially("0")
    age.press_sequentially("57,5")
    page.get_by_role("button", name="Decide").click()
    reasons = ["thal is normal", "major vessels colored ≤ 0", "age > 57"]
    assert page.locator("#reasons li").all_inner_texts() == reasons
    assert page.locator("#outcome").inner_text() == "diameter narrowing: 0"
    assert "28.6%" in result.inner_text()
    assert "without" not in result.inner_text()
    assert page.locator(".taken > .edge").all_inner_texts() == ["normal", "≤ 0", "> 57"]
    for text, advice in (("5,250", "type 5250 or 5.250"), ("old", "type a number")):
        age.fill(text)
        assert result.inner_text() == f"For age, {advice}."
    page.get_by_role("button", name="Clear").click()
    assert age.input_value() == ""
    assert not page.locator(".taken").count()
    assert not page.locator("#outcome").is_visible()


@pytest.mark.parametrize(
    ("learn", "is_whole"),
    [
        (default_tree, True),
        (lambda data: CN2Learner()(data[::3]), True),
        (lambda data: ThresholdModel(LogisticRegressionLearner()(data), "1", 0.3), True),
        (lambda _data: default_tree(blobs(4000)), False),
    ],
)
def test_it_prints_on_one_page(page, heart, tmp_path, learn, is_whole):
    _open(page, tmp_path / "card.html", learn(heart))
    page.get_by_role("button", name="Decide").click()
    assert [_pages(page, paper) for paper in ("A4", "Letter")] == [1, 1]
    assert page.get_by_role("button", name="Print").is_visible()
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#model").is_visible() == is_whole
    assert page.get_by_text("too large for one page").is_visible() != is_whole


def test_a_number_in_other_units_is_pointed_out(page, heart, tmp_path):
    _open(page, tmp_path / "card.html", TreeLearner(max_depth=3, binarize=True)(heart))
    result, age = page.locator("#result"), page.get_by_label("age", exact=True)
    assert age.get_attribute("placeholder") == "mostly 30 to 70"
    age.fill("57")
    assert "Check age" not in result.inner_text()
    age.fill("684")
    assert "Check age: it is mostly from 30 to 70." in result.inner_text()
