"""Export Model: its check, its preview, and the habits of Orange's Save widgets."""

import ast
import runpy
import time
from html import escape
from pathlib import Path

import pytest
from AnyQt.QtTest import QTest
from AnyQt.QtWidgets import QMessageBox
from Orange.classification import RandomForestLearner, TreeLearner
from Orange.preprocess import Normalize
from Orange.widgets.utils.save.owsavebase import OWSaveBase

from orangecontrib.riskvis.core.export import checking
from orangecontrib.riskvis.tutorials import examples
from orangecontrib.riskvis.widgets.owexportmodel import OWExportModel
from tests.driver import click, messages, pick, type_into
from tests.tables import MARKUP, marked_up


@pytest.fixture
def widget(ui, iris):
    return ui.send(ui.make(OWExportModel), model=TreeLearner()(iris), data=iris)


@pytest.fixture
def answers(monkeypatch):
    """The names that the user will give in the file dialog."""
    names = []
    monkeypatch.setattr(OWSaveBase, "get_save_filename", lambda w: (str(names.pop()), w.filter))
    return names


def choose_format(ui, widget, suffix):
    click(widget.format_buttons[suffix])
    ui.wait()


def test_it_says_what_to_connect_and_what_cannot_be_exported(ui, iris):
    widget = ui.make(OWExportModel)
    assert widget.heading.text().startswith("Connect a Model")
    assert not widget.bt_save.isEnabled()
    assert not messages(widget)
    ui.send(widget, model=RandomForestLearner()(iris))
    assert "“random forest” cannot be exported" in messages(widget, "Error")
    assert "cannot be exported" in widget.bt_save.toolTip()
    ui.send(widget, model=TreeLearner()(iris))
    assert widget.heading.text().startswith("Not checked")
    assert widget.bt_save.isEnabled()
    assert not messages(widget)
    assert widget.minimumSizeHint().width() < 800
    assert not ui.send(widget, model=None).preview.text()


def test_each_format_has_its_preview_and_its_check(ui, widget):
    assert "agrees on all 150 rows" in widget.heading.text()
    assert "The card itself was not run" in widget.heading.text()
    assert "petal length ≤ 1.9\niris = Iris-setosa" in widget.preview.text()
    assert not widget.table_field.isVisible()
    choose_format(ui, widget, ".sql")
    assert widget.heading.text() == "The SQL agrees on all 150 rows, run in SQLite."
    pick(widget.dialect_box, "SQL Server (untried)")
    type_into(widget.table_field, "dbo.flowers")
    ui.wait()
    assert widget.preview.text().endswith("FROM [dbo].[flowers] AS c\n")
    assert "itself was not run" in widget.heading.text()
    type_into(widget.table_field, " ")
    ui.wait()
    assert "not the name of a table" in messages(widget, "Error")
    choose_format(ui, widget, ".pmml")
    assert "<TreeModel" in widget.preview.text()
    assert not messages(widget)


def test_data_that_cannot_check_it_is_named(ui, widget, iris):
    ui.send(widget, data=Normalize()(iris))
    assert "not checked: the data lacks “sepal length”" in messages(widget, "Warning")
    assert "agrees" not in widget.heading.text()


def test_saving(ui, widget, answers, tmp_path):
    assert Path(widget.initial_start_dir()).name == "tree.html"
    answers.append(tmp_path / "card")
    click(widget.bt_save)
    assert "Iris-setosa" in (tmp_path / "card.html").read_text(encoding="utf-8")
    assert widget.saved_label.text() == "Saved card.html."
    # Another format needs another name, and a typed suffix picks the format.
    choose_format(ui, widget, ".xlsx")
    assert (widget.filename, widget.bt_save.text()) == ("", "Save")
    answers.append(tmp_path / "iris.py")
    click(widget.bt_save)
    assert runpy.run_path(tmp_path / "iris.py")["decide"]({"petal length": 1}) == "Iris-setosa"
    assert widget.format_buttons[".py"].isChecked()
    assert widget.bt_save.text() == "Save as iris.py"
    answers.append(tmp_path / "gone" / "iris.py")
    widget.save_file_as()
    assert "gone" in messages(widget, "Error")
    assert not widget.saved_label.isVisible()


def test_it_asks_before_an_added_suffix_replaces_a_file(widget, answers, tmp_path, monkeypatch):
    (tmp_path / "card.html").write_text("old")
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.No)
    answers.append(tmp_path / "card")
    click(widget.bt_save)
    assert (tmp_path / "card.html").read_text() == "old"


def test_saving_at_once_after_new_inputs_waits_for_them(ui, widget, heart, tmp_path):
    widget.filename = str(tmp_path / "model.py")
    ui.send(widget, model=TreeLearner()(heart), data=heart, wait=False)
    widget.save_file()
    assert "diameter narrowing" in (tmp_path / "model.py").read_text(encoding="utf-8")


def test_autosave_never_writes_a_mismatch(ui, widget, iris, tmp_path, monkeypatch):
    path = tmp_path / "model.py"
    widget.filename = str(path)
    click(widget.controls.auto_save)
    ui.send(widget, model=TreeLearner(max_depth=1)(iris))
    saved = path.read_bytes()
    usual = checking.write_python
    monkeypatch.setattr(checking, "write_python", lambda d: usual(d).replace("<= 1.9", "< 1.9"))
    ui.send(widget, model=TreeLearner()(iris))
    widget.save_file()
    assert "differs from the model" in messages(widget, "Error")
    assert not widget.bt_save.isEnabled()
    assert path.read_bytes() == saved


def test_a_reopened_widget_keeps_its_choices_but_does_not_write_elsewhere(ui, widget, tmp_path):
    choose_format(ui, widget, ".sql")
    pick(widget.dialect_box, "Spark")
    type_into(widget.table_field, "flowers")
    widget.filename, widget.auto_save = str(tmp_path / "model.sql"), True
    settings = ast.literal_eval(repr(widget.settingsHandler.pack_data(widget)))
    again = ui.send(ui.make(OWExportModel, settings), model=widget.data, data=widget.rows)
    assert (again.preview.text(), again.filename) == (widget.preview.text(), widget.filename)
    assert "Auto save disabled" in messages(again, "Warning")
    assert list(tmp_path.iterdir()) == []


def test_names_stay_text(ui, widget):
    model = TreeLearner(max_depth=2)(data := marked_up())
    model.name = MARKUP
    ui.send(widget, model=model, data=data).create_report_html()
    assert f"{MARKUP} class = {MARKUP} a" in widget.preview.text()
    assert escape(MARKUP) in widget.report_html
    assert "<b>bold" not in widget.report_html
    assert "agrees on all 60 rows" in widget.report_html


def test_the_example_runs_from_a_default_tree_to_a_card(ui, opened, answers, tmp_path):
    widgets = opened(examples()["export-a-card"])
    ui.watched += widgets.values()
    editor, exporter = widgets["Bended Tree"], widgets["Export Model"]
    assert editor.controller.routed.outline.leaf_count() > 4
    editor.simplify(4)
    editor.round_thresholds()
    deadline = time.monotonic() + 60
    while exporter.data.tree != editor.controller.routed.counted() and time.monotonic() < deadline:
        QTest.qWait(20)
    answers.append(tmp_path / "card.html")
    exporter.save_file()
    card = (tmp_path / "card.html").read_text(encoding="utf-8")
    assert card.count('<div class="end">') == 4
    assert "not used in training:</b> 142 rows" in card
    assert "agrees on all 142 rows" in exporter.heading.text()
