"""Every field reads numbers and times alike."""

from datetime import datetime

import numpy as np
import pytest
from AnyQt.QtCore import QLocale
from AnyQt.QtWidgets import QWidget
from Orange.classification import SklTreeLearner, TreeLearner
from Orange.data import ContinuousVariable, Domain, Table

from orangecontrib.riskvis.views.controls import Hint, NumberBox
from orangecontrib.riskvis.views.trees.node_panel import NodePanel
from orangecontrib.riskvis.views.trees.tooltips import node_tooltip
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owlocalpattern import OWLocalPattern
from orangecontrib.riskvis.widgets.owspctree import OWSPCTree
from tests.core.test_export_text import with_telling_gaps
from tests.core.test_typed import EAST, at, clocked
from tests.driver import pick, type_into


@pytest.fixture
def window(ui):
    made = QWidget()
    made.resize(300, 200)
    made.show()
    yield made
    made.close()


def hints(window):
    return [each.text() for each in window.findChildren(Hint) if each.isVisible()]


@pytest.mark.parametrize("locale", ["en_US", "de_DE"])
@pytest.mark.parametrize("suffix", ["", "%"])
def test_a_number_box(window, locale, suffix):
    reported = []
    box = NumberBox((0, 1e6), 3, reported.append, suffix)
    box.setParent(window)
    box.setLocale(QLocale(locale))
    box.show()
    for text in ("1,5", "1.500,5", "5.125"):
        type_into(box, text)
    assert (reported, box.text(), hints(window)) == ([1.5, 1500.5, 5.125], f"5.125{suffix}", [])
    for text, hint in (("5,250", "5.25 or 5250"), ("-1", "0 to 1000000"), ("0.0001", "3 decimals")):
        type_into(box, text)
        assert [hint in each for each in hints(window)] == [True]
        assert (box.value(), box.text()) == (5.125, f"5.125{suffix}")


def timed(target):
    times = at(2021, 3, 4, 0) + 3600 * np.arange(60.0)
    domain = Domain([clocked(EAST), ContinuousVariable("dose")], target)
    return Table.from_numpy(domain, np.c_[times, np.arange(60) % 7], 1.0 * (np.arange(60) > 9))


def test_a_tree_s_threshold(ui, iris):
    widget = ui.send(ui.make(OWBendedTree), tree=SklTreeLearner(random_state=0)(iris), data=iris)
    panel, before = widget.findChild(NodePanel), widget.controller.routed.root.split
    type_into(panel.threshold, panel.threshold.text())
    type_into(panel.threshold, "5,250")
    assert "Type 5.25 or 5250" in panel.remark.text()
    assert ui.output(widget, "tree").tree.split == before
    type_into(panel.threshold, "5,25")
    assert ui.output(widget, "tree").tree.split.threshold == 5.25


def test_a_tree_s_time(ui, iris):
    data = timed(iris.domain.class_var)
    widget = ui.send(ui.make(OWSPCTree), tree=TreeLearner()(data), data=data)
    type_into(field := widget.findChild(NodePanel).threshold, "20:00")
    threshold = ui.output(widget, "tree").tree.split.threshold
    assert datetime.fromtimestamp(threshold, EAST).isoformat() == "2021-03-04T20:00:00+02:00"
    assert field.text() == "2021-03-04 20:00"


def test_local_pattern_s_filter(ui):
    widget = ui.send(ui.make(OWLocalPattern), data=timed(ContinuousVariable("level")))
    page = widget.case_page
    pick(page.column, "when")
    type_into(page.numbers[0], "2021-03-04 20:00")
    assert page.numbers[0].text() == "2021-03-04 20:00"
    pick(page.column, "dose")
    type_into(page.numbers[0], "5,250")
    assert "Type 5.25 or 5250" in page.summary.text()
    assert {name: ends[0] for name, ends in widget.filters.items()} == {"when": at(2021, 3, 4, 20)}


@pytest.mark.parametrize("kind", [OWBendedTree, OWSPCTree])
def test_a_split_on_being_missing_shows_no_number(ui, kind):
    data = with_telling_gaps()
    widget = ui.send(ui.make(kind), tree=SklTreeLearner(preprocessors=[])(data), data=data)
    routed, panel = widget.controller.routed, widget.findChild(NodePanel)
    tips = " ".join(node_tooltip(widget.plot.scene, index) for index in range(len(routed.outline)))
    assert ("x is missing" in tips, "x is known" in tips, "e+" in tips) == (True, True, False)
    nodes = routed.outline.nodes
    panel.show_node(routed, next(i for i, n in enumerate(nodes) if n.split.attribute == "x"))
    assert (panel.threshold.text(), panel.missing.currentText()) == ("", "With missing")
