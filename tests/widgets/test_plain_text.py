"""Users' names stay text: on the Canvas, in the status bar, and in a spreadsheet."""

import numpy as np
import pytest
from AnyQt.QtCore import Qt
from AnyQt.QtGui import QTextDocument
from AnyQt.QtWidgets import QLabel
from Orange.classification import TreeLearner
from Orange.data import ContinuousVariable
from orangewidget.utils.signals import summarize
from orangewidget.workflow.widgetsscheme import user_message_from_state

from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel
from tests.driver import messages
from tests.tables import blobs, table
from tests.widgets.test_every_widget import VIEWERS, WIDGETS, feed

IMAGE = '<img src="x.png"> & <b>'


def as_seen(html):
    document = QTextDocument()
    document.setHtml(html)
    return document.toPlainText()


@pytest.mark.parametrize("widget_class", WIDGETS)
def test_messages(ui, widget_class):
    widget, text = ui.make(widget_class), f"“{IMAGE}” is odd."
    widget.clear_messages()
    widget.Warning.add_message("late")
    for show in (
        lambda: widget.Warning.late(text),
        lambda: widget.information(f"{IMAGE}\n{IMAGE}"),
    ):
        show()
        assert messages(widget, "Warning") == text
        assert as_seen(user_message_from_state(widget.Warning).contents) == text
        label = widget.message_bar.findChild(QLabel)
        assert label.textFormat() == Qt.PlainText
        assert widget.message_bar.message.text.startswith(text)
        assert as_seen(widget.message_bar.toolTip()).count(IMAGE) in (1, 4)
    assert as_seen(user_message_from_state(widget.Information).contents) == f"{IMAGE}\n{IMAGE}"
    widget.Warning.late.clear()
    assert not messages(widget, "Warning")


@pytest.mark.parametrize("widget_class", [*VIEWERS, *(w for w in WIDGETS if hasattr(w, "LEARNER"))])
def test_signal_summaries(ui, widget_class):
    variables = [ContinuousVariable(f"{IMAGE} {n}") for n in range(3)]
    data = table(blobs().X, blobs().Y, (f"{IMAGE} a", f"{IMAGE} b"), variables=variables)
    learner = TreeLearner(max_depth=2)
    data.name = learner.name = IMAGE
    widget = ui.make(widget_class, {"learner_name": IMAGE})
    feed(ui, widget, data, learner) if widget_class in VIEWERS else ui.send(widget, data=data)
    signals = (*widget.input_summaries.values(), *widget.output_summaries.values())
    details = [part.details for signal in signals for part in signal.values()]
    assert any(IMAGE in as_seen(each) for each in details)
    assert not any("<img" in each or "&lt;" in as_seen(each) for each in details)
    assert as_seen(summarize(learner).details) == IMAGE


@pytest.mark.parametrize("name", ["x", "=1+1", "-x", "+x", "@x", " \t=x"])
def test_no_rule_is_a_formula(ui, name):
    x = np.arange(-9.0, 9)[:, None]
    data = table(x, (x[:, 0] > -4) & (x[:, 0] <= 2), variables=[ContinuousVariable(name)])
    widget = ui.send(ui.make(OWRuleParallel), data=data, model=TreeLearner()(data))
    cells, shown = ui.output(widget, "rules").get_column("If"), name if name == "x" else f"“{name}”"
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
    assert {f"{shown} ≤ -4", f"{shown} > -4 and {shown} ≤ 2", f"{shown} > 2"} <= set(cells)
