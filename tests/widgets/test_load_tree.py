import ast

import pytest
from AnyQt.QtCore import QMimeData, QPointF, Qt, QUrl
from AnyQt.QtGui import QDropEvent
from AnyQt.QtTest import QTest
from AnyQt.QtWidgets import QApplication, QFileDialog

from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owloadtree import OWLoadTree
from tests.core.test_tree_reading import BULLETS, J48, PMML, REPORT, RPART
from tests.driver import click, messages
from tests.tables import AWKWARD, MARKUP, marked_up
from tools.workflows import Builder


@pytest.fixture
def widget(ui):
    return ui.make(OWLoadTree, size=(620, 480))


def right(ui, widget, data):
    return (ui.output(widget, "tree")(data) == data.Y).sum()


def test_it_says_what_is_lacking(ui, widget, iris):
    assert "Connect Data" in widget.summary.text()
    assert "paste a tree" in ui.send(widget, data=iris).summary.text()
    assert not messages(widget)
    assert "No file" in widget.reload_button.toolTip()


def test_pasting(ui, widget, iris):
    ui.send(widget, data=iris)
    QApplication.clipboard().setText(BULLETS)
    widget.editor.paste()
    QTest.qWait(600)
    assert right(ui, widget, iris) == 144
    assert widget.summary.text().startswith("Tanagra list: 3 leaves, 2 levels. Right for 96.0%")
    assert "IF   petal length < 2.45" in widget.rules.toPlainText()
    tree = ui.send(ui.make(OWBendedTree), tree=ui.output(widget, "tree"))
    assert tree.figure.statistics.comparisons[0].now.accuracy == 0.96


@pytest.mark.parametrize(
    ("text", "kind"), [(PMML, "PMML"), (RPART, "rpart text"), (J48, "Weka J48 text")]
)
def test_other_programs_trees_are_pasted_and_kept(ui, widget, iris, text, kind):
    QApplication.clipboard().setText("## " + text.replace("\n", "\r\n## "))
    widget.editor.paste()
    again = ui.send(ui.reopened(widget), data=iris)
    assert (right(ui, again, iris), messages(again)) == (144, "")
    assert again.summary.text().startswith(f"{kind}: 3 leaves, 2 levels.")
    tree = ui.send(ui.make(OWBendedTree), tree=ui.output(again, "tree"))
    assert right(ui, tree, iris) == 144


def test_a_large_file_opens_on_its_rules_and_a_faulty_one_on_its_text(ui, widget, iris, tmp_path):
    ui.send(widget, data=iris)
    for text, page in ((PMML, widget.rules), (PMML.replace("TreeM", "MiningM"), widget.editor)):
        (tmp_path / "tree.pmml").write_text(text + "\n" * 30_000)
        widget.open_file(tmp_path / "tree.pmml")
        ui.wait()
        assert widget.tabs.currentWidget() is page
    assert "this is an ensemble" in widget.summary.text()


def test_the_workflow_opens_without_the_file(ui, widget, iris, tmp_path, monkeypatch):
    path = tmp_path / "flowers.txt"
    path.write_text(REPORT, encoding="utf-16")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    click(widget.open_button)
    path.unlink()
    settings = ast.literal_eval(repr(widget.settingsHandler.pack_data(widget)))
    again = ui.send(ui.make(OWLoadTree, settings), data=iris)
    assert (right(ui, again, iris), ui.output(again, "tree").name) == (144, "flowers")
    click(again.reload_button)
    assert "“flowers.txt” cannot be opened" in messages(again, "Error")
    assert right(ui, again, iris) == 144
    path.write_text(REPORT.replace("1.8000", "1.0"))
    click(again.reload_button)
    assert right(ui, again, iris) == 100
    assert not messages(again, "Error")
    assert "do not fit the data" in messages(again, "Warning")


def test_text_typed_just_before_saving_is_kept(ui, widget, iris):
    widget.editor.setPlainText(BULLETS)
    assert right(ui, ui.send(ui.reopened(widget), data=iris), iris) == 144


def test_dropping_a_file(ui, widget, iris, tmp_path):
    (tmp_path / "tree.html").write_text(REPORT)
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(tmp_path / "tree.html"))])
    ui.send(widget, data=iris)
    widget.dropEvent(QDropEvent(QPointF(), Qt.CopyAction, dropped, Qt.LeftButton, Qt.NoModifier))
    assert right(ui, widget, iris) == 144


def test_an_error_keeps_the_text_and_other_data_recovers(ui, widget, iris, heart):
    widget.set_text(BULLETS)
    ui.send(widget, data=heart)
    assert "Line" in messages(widget, "Error")
    assert ui.output(widget, "tree") is None
    assert widget.editor.toPlainText() == BULLETS
    assert right(ui, ui.send(widget, data=iris), iris) == 144
    assert not messages(widget)


@pytest.mark.parametrize("name", AWKWARD)
def test_any_table(ui, widget, name):
    widget.set_text("x0 < 0.5 then class = good\nx0 >= 0.5 then class = bad")
    ui.send(widget, data=AWKWARD[name][0])
    assert (ui.output(widget, "tree") is None) == bool(messages(widget, "Error"))
    assert not any(each.tb for each in widget.Error.active)
    widget.create_report_html()


def test_names_stay_text(ui, widget):
    lines = (
        f"{MARKUP} 0 {test} 1 then {MARKUP} class = {MARKUP} {c}"
        for test, c in (("<", "a"), (">=", "b"))
    )
    widget.set_text("\n".join(lines))
    ui.send(widget, data=marked_up())
    assert ui.output(widget, "tree").tree.split.attribute == f"{MARKUP} 0"
    widget.create_report_html()
    assert "&lt;b&gt;bold" in widget.report_html
    assert "<b>bold" not in widget.report_html


def test_a_report_says_that_it_lists_only_some_rules(ui, iris):
    lines = [
        f"{'|   ' * n}|--- sepal length <= {n}.5\n{'|   ' * n}|   |--- class: 0\n"
        f"{'|   ' * n}|--- sepal length >  {n}.5\n"
        for n in range(69)
    ]
    widget = ui.send(ui.make(OWLoadTree), data=iris)
    widget.set_text("".join(lines) + "|   " * 69 + "|--- class: 1")
    ui.wait()
    widget.create_report_html()
    assert "Rules (the first 60 of 70)" in widget.report_html


def test_reload_follows_a_moved_workflow(ui, opened, iris, tmp_path, monkeypatch):
    (tmp_path / "old" / "trees").mkdir(parents=True)
    text = (
        "petal length < {0} then iris = Iris-setosa\npetal length >= {0} then iris = Iris-virginica"
    )
    (tmp_path / "old" / "trees" / "mine.txt").write_text(text.format(2))
    widget, flow = ui.make(OWLoadTree), Builder("")
    monkeypatch.setattr(widget, "workflowEnv", lambda: {"basedir": str(tmp_path / "old")})
    widget.open_file(tmp_path / "old" / "trees" / "mine.txt")
    node = flow.node("OWLoadTree", **widget.settingsHandler.pack_data(widget))
    flow.link(flow.file("iris.tab"), "Data", node)
    flow.save(tmp_path / "old" / "flow.ows")
    new = (tmp_path / "old").rename(tmp_path / "new")
    (new / "trees" / "mine.txt").write_text(text.format(3))
    again = opened(new / "flow.ows")["Load Tree"]
    assert again.loaded.routed.root.split.threshold == 2
    again.reload_button.click()
    assert again.loaded.routed.root.split.threshold == 3
